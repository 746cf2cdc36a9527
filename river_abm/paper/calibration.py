"""Fit the river to its published baseline, through capture, the predation of the young and the variation in drift."""

from collections.abc import Mapping

from fishcore.experiments.calibration import Calibration, log_misfits
from fishcore.experiments.scorecard import Target, Tolerance
from river_abm.paper.baseline import AUTUMN_WEIGHT, BASELINE, measure_run
from river_abm.parameters.schema import CATALOGUE

__all__ = ["calibrate", "read_targets"]

_ROUGH, _FULL = (15, 300), (80, 500)  # years, and agents in an age: years differ so much that a mean needs many
_KNOBS = {
    "mortality.young_multiplier": {"step": 0.05, "pull": 0.05},
    "parr.capture_scale": {"step": 0.04, "pull": 0.05},
    "yearling.capture_scale": {"step": 0.06, "pull": 0.05},
    "feeding.off_season_scale": {"step": 0.08, "pull": 0.05},
    "drift.noise_cv": {"step": 0.15, "pull": 0.05},
}
_AIMS = {name: BASELINE[name] for name in ("smolts", "smolt_weight_g", "smolts_sd", "smolt_weight_sd_g")} | {
    # The thesis has mostly age-2 smolts at half the flow, and mostly age-1 at one and a half times it.
    "age1_percent": Target("age1_percent", 50, Tolerance.factor(50, 1.5), "fitted"),
    AUTUMN_WEIGHT: Target(AUTUMN_WEIGHT, 1, Tolerance.factor(1, 1.2), "fitted"),
}


def _misfit(
    aims: Mapping[str, float], size: tuple[int, int], seed: int, values: Mapping[str, float]
) -> dict[str, float]:
    years, agents = size
    return log_misfits(measure_run("baseline", {**values, "agents.per_age": agents}, seed, years), _AIMS, aims)


_CALIBRATION = Calibration(CATALOGUE, _KNOBS, _AIMS, _misfit, rough=_ROUGH, full=_FULL, seeds=(101, 102), trials=5)
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
