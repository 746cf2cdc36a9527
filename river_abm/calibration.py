"""Fit the river to its published baseline, through capture and the predation of the young."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from fishcore.calibration import CALIBRATION_SEED, Fit, check_targets, fit, knobs, log_misfits, read_target_file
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


def calibrate(
    targets: Mapping[str, float] | None = None,
    *,
    trials: int = 8,
    quick: bool = False,
    workers: int | None = None,
    on_run: Callable[[], object] | None = None,
) -> Fit:
    """Improve on the current defaults, using baseline runs alone.

    Each trial is 30 years, or 8 if `quick`. Slopes always come from 8. `targets` may replace `smolts`,
    `smolt_weight_g` and `age1_percent`.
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
    """A TOML file of lines such as `smolts = 2000`."""
    return read_target_file(path, _AIMS)


def _misfit(aims: Mapping[str, float], years: int, values: Mapping[str, float]) -> dict[str, float]:
    return log_misfits(measure_run("baseline", values, CALIBRATION_SEED, years), _AIMS, aims)
