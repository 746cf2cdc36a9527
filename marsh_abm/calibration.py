"""Fit the marsh to its published baseline, through the parameters that the paper itself calibrated."""

from collections.abc import Callable, Mapping
from functools import partial
from math import isfinite, log
from pathlib import Path
from typing import Any

from fishcore.calibration import Fit, Knob, fit
from fishcore.errors import InputError, unknown
from fishcore.parameters import flatten
from fishcore.readers import read_toml
from marsh_abm.baseline import BASELINE, PEAK_TOLERANCE_D, SMALL_MARSH, measure, run_paper_year
from marsh_abm.parameters import CATALOGUE

__all__ = ["calibrate", "read_targets"]

CALIBRATION_SEED = 101
_WORST_MISFIT = 20.0  # for a quantity that is zero or undefined, as when a species has died out

_FOOD, _DEATH = {"step": 0.08, "pull": 0.1}, {"step": 0.15, "pull": 0.4}
_KNOBS = {
    "grass_shrimp.juvenile.half_saturation_scale": _FOOD,
    "grass_shrimp.adult.half_saturation_scale": _FOOD,
    "grass_shrimp.as_prey_scale": {"step": 0.3, "pull": 0.1},
    "grass_shrimp.larva.mortality_per_h": {"step": 0.05, "pull": 1.0},
    "grass_shrimp.juvenile.mortality_per_h": {"step": 0.3, "pull": 0.4},
    "inland_silverside.juvenile.half_saturation_scale": _FOOD,
    "inland_silverside.adult.half_saturation_scale": _FOOD,
    "inland_silverside.larva.mortality_per_h": {"step": 0.3, "pull": 0.2},
    "inland_silverside.juvenile.mortality_per_h": _DEATH,
    "bay_anchovy.juvenile.half_saturation_scale": _FOOD,
    "bay_anchovy.larva.mortality_per_h": _DEATH,
    "sheepshead_minnow.juvenile.half_saturation_scale": _FOOD,
    "sheepshead_minnow.adult.half_saturation_scale": _FOOD,
    "sheepshead_minnow.larva.mortality_per_h": _DEATH,
    "gulf_killifish.juvenile.half_saturation_scale": _FOOD,
    "gulf_killifish.adult.half_saturation_scale": _FOOD,
    "gulf_killifish.larva.mortality_per_h": _DEATH,
    "blue_crab.juvenile.half_saturation_scale": _FOOD,
    "blue_crab.adult.half_saturation_scale": {"step": 0.15, "pull": 0.1},
    "blue_crab.as_prey_scale": {"step": 0.3, "pull": 0.1},
}


def calibrate(
    targets: Mapping[str, float] | None = None,
    *,
    trials: int = 8,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[], object] | None = None,
) -> Fit:
    """Improve on the current defaults, using baseline runs alone.

    Each trial is a full marsh, or an eighth of one if `quick`. Slopes always come from the eighth.
    `targets` replaces published values, by the names on the scorecard.
    """
    aims = {name: target.published or 0.0 for name, target in BASELINE.items()} | _checked(targets or {})
    knobs = [
        Knob(key, CATALOGUE.entries[key].value, CATALOGUE.uncalibrated[key].value, **settings)
        for key, settings in _KNOBS.items()
    ]
    small, full = partial(_misfit, aims, SMALL_MARSH), partial(_misfit, aims, {})
    return fit(small if quick else full, knobs, rough_misfit=small, trials=trials, workers=workers, on_run=on_run)


def read_targets(path: Path | str) -> dict[str, float]:
    """A TOML file of lines such as `gulf_killifish.october_recruit_weight_g = 0.7`."""
    document = read_toml(path)
    try:
        return _checked(flatten(document))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _checked(targets: Mapping[str, Any]) -> dict[str, float]:
    for name, value in targets.items():
        if name not in BASELINE:
            raise unknown("target", name, BASELINE)
        if isinstance(value, bool) or not (isinstance(value, int | float) and isfinite(value) and value > 0):
            raise InputError(f"The target {name} must be a positive number, not {value!r}.")
    return dict(targets)


def _misfit(aims: Mapping[str, float], size: Mapping[str, int], values: Mapping[str, float]) -> dict[str, float]:
    measured = measure(run_paper_year("baseline", {**size, **values}, CALIBRATION_SEED))
    misfits = {}
    for name, aim in aims.items():
        if name.endswith(".peak_day"):
            misfits[name] = (measured[name.replace("peak", "smooth_peak")] - aim) / PEAK_TOLERANCE_D
        else:
            tolerance = BASELINE[name].tolerance
            half_width = log(tolerance.high / tolerance.low) / 2
            misfits[name] = log(measured[name] / aim) / half_width if measured[name] > 0 else -_WORST_MISFIT
    return misfits
