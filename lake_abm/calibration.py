"""Fit the lake to its published baseline, through feeding, spawning temperature and fishing."""

from collections.abc import Mapping

from fishcore.calibration import Calibration, log_misfits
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


def _misfit(aims: Mapping[str, float], years: int, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    return log_misfits(measure_run("baseline", values, seed, years), _AIMS, aims)


_CALIBRATION = Calibration(CATALOGUE, _KNOBS, _AIMS, _misfit, rough=_ROUGH_YEARS, full=_TRIAL_YEARS)
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
