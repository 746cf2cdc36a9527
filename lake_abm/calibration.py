"""Fit the lake to its published baseline, through feeding, spawning temperature and fishing."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from fishcore.calibration import CALIBRATION_SEED, Fit, check_targets, fit, knobs, log_misfits, read_target_file
from fishcore.scorecard import Target, Tolerance
from lake_abm.baseline import BASELINE, measure_run
from lake_abm.names import SPECIES
from lake_abm.parameters import CATALOGUE

__all__ = ["calibrate", "read_targets"]

_TRIAL_YEARS, _ROUGH_YEARS = 135, 45
_FOOD, _RISK = {"step": 0.025, "pull": 0.05}, {"step": 0.05, "pull": 0.05}
_KNOBS = {
    **{f"{species}.spawning.temperature_c": {"step": 0.05, "pull": 1.0} for species in SPECIES},
    **{
        f"{species}.{stage}.half_saturation_scale": _FOOD
        for species in SPECIES
        for stage in ("juvenile", "yearling", "adult")
    },
    **{f"{species}.{stage}.as_prey_scale": _RISK for species in SPECIES for stage in ("juvenile", "yearling")},
    "yellow_perch.larva.half_saturation_scale": _FOOD,
    "prey.zooplankton.capacity_g_m3": _FOOD,
    "walleye.adult.half_saturation_doubling_mm": {"step": 0.08, "pull": 0.1},
    "walleye.adult.skill_sd": {"step": 0.05, "pull": 0.1},
    "fishing.most_per_y": _RISK,
}
# No size of young fish is published, and without one their food and their risk could trade off freely.
_ASSUMED_G = {"yellow_perch.age1.weight_g": 3.0, "walleye.age1.weight_g": 30.0, "walleye.age2.weight_g": 110.0}
_AIMS = BASELINE | {name: Target(name, g, Tolerance.factor(g, 1.5), "fitted") for name, g in _ASSUMED_G.items()}


def calibrate(
    targets: Mapping[str, float] | None = None,
    *,
    trials: int = 8,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[], object] | None = None,
) -> Fit:
    """Improve on the current defaults, using baseline runs alone.

    Each trial is 135 years, or 45 if `quick`. Slopes always come from 45. `targets` replaces published values,
    by the names on the scorecard.
    """
    aims = check_targets(targets or {}, _AIMS)
    rough, full = partial(_misfit, aims, _ROUGH_YEARS), partial(_misfit, aims, _TRIAL_YEARS)
    return fit(
        rough if quick else full,
        knobs(CATALOGUE, _KNOBS),
        rough_misfit=rough,
        trials=trials,
        workers=workers,
        on_run=on_run,
    )


def read_targets(path: Path | str) -> dict[str, float]:
    """A TOML file of lines such as `walleye.spawners = 40`."""
    return read_target_file(path, _AIMS)


def _misfit(aims: Mapping[str, float], years: int, values: Mapping[str, float]) -> dict[str, float]:
    return log_misfits(measure_run("baseline", values, CALIBRATION_SEED, years), _AIMS, aims)
