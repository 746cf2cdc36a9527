"""Fit the cohort model to Table II of Jensen (1999), through the one value of its mortality that he does not give."""

from collections.abc import Mapping

from fishcore.experiments.calibration import Calibration, log_misfits
from fishcore.experiments.search import Stage
from lake_abm.cohorts.parameters import CATALOGUE
from lake_abm.cohorts.validation import STATES, measure_states

__all__ = ["calibrate", "read_targets"]

_YEARS = 500
_STAGES = Stage(_YEARS, rounds=5, runs=3, reach=4), Stage(_YEARS, rounds=3, runs=4)
_KNOBS = {"mortality.dry_share": {"start": 0.25, "limits": (0.15, 0.35), "step": 0.005}}


def _misfit(aims: Mapping[str, float], years: int, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    measured = {
        name: one for case in CATALOGUE.scenarios for name, one in measure_states(case, values, seed, years).items()
    }
    return log_misfits(measured, STATES, aims)


_CALIBRATION = Calibration(CATALOGUE, _KNOBS, STATES, _misfit, rough=120, full=_YEARS, seeds=(101, 102), stages=_STAGES)
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
