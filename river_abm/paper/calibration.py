"""Fit the river to its published baseline, through capture, the predation of the young and the variation in drift."""

from collections.abc import Mapping

from fishcore.experiments.calibration import Calibration, knob_table, log_misfits
from fishcore.experiments.scorecard import Target, Tolerance
from fishcore.experiments.search import Stage
from river_abm.paper.baseline import AUTUMN_WEIGHT, BASELINE, measure_run
from river_abm.parameters.schema import CATALOGUE

__all__ = ["calibrate", "read_targets"]

_ROUGH, _FULL = (20, 200), (80, 500)  # years, and agents in an age: years differ so much that a mean needs many
# Each knob's start, its plausible range, and a relative change that shows through the noise.
_KNOBS = knob_table(
    {
        "mortality.young_multiplier": (1.0, 0.3, 3, 0.08),
        "parr.capture_scale": (0.025, 0.01, 0.1, 0.05),
        "yearling.capture_scale": (0.4, 0.1, 1, 0.08),
        "feeding.off_season_scale": (2.0, 1, 5, 0.1),
        "drift.noise_cv": (0.2, 0.05, 0.5, 0.15),
    },
    pull=0.05,
)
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


_STAGES = Stage(_ROUGH, rounds=7, runs=4, reach=2), Stage(_FULL, rounds=2, runs=3, scatter=0)
_CALIBRATION = Calibration(CATALOGUE, _KNOBS, _AIMS, _misfit, rough=_ROUGH, full=_FULL, stages=_STAGES)
calibrate, read_targets, SEEDS = _CALIBRATION.calibrate, _CALIBRATION.read_targets, _CALIBRATION.seeds_seen
