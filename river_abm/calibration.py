"""Fit the river to its published baseline, through capture and the predation of the young."""

from collections.abc import Mapping

from fishcore.calibration import Calibration, log_misfits
from fishcore.scorecard import Target, Tolerance
from river_abm.baseline import BASELINE, measure_run
from river_abm.parameters import CATALOGUE

__all__ = ["calibrate", "read_targets"]

_TRIAL_YEARS, _ROUGH_YEARS = 30, 8
_KNOBS = {
    "mortality.young_multiplier": {"step": 0.05, "pull": 0.05},
    "parr.capture_scale": {"step": 0.03, "pull": 0.05},
    "yearling.capture_scale": {"step": 0.03, "pull": 0.05},
}
# The thesis has mostly age-2 smolts at half the flow, and mostly age-1 at one and a half times it.
_EVEN_AGES = Target("age1_percent", 50, Tolerance.factor(50, 1.5), "fitted")
_AIMS = {name: BASELINE[name] for name in ("smolts", "smolt_weight_g")} | {"age1_percent": _EVEN_AGES}


def _misfit(aims: Mapping[str, float], years: int, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    return log_misfits(measure_run("baseline", values, seed, years), _AIMS, aims)


_CALIBRATION = Calibration(CATALOGUE, _KNOBS, _AIMS, _misfit, rough=_ROUGH_YEARS, full=_TRIAL_YEARS)
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
