"""Fit the marsh to its published baseline, through the parameters that the paper itself calibrated."""

from collections.abc import Mapping
from math import hypot, log, sqrt

from fishcore.experiments.calibration import WORST_MISFIT, Calibration
from fishcore.experiments.scorecard import Target
from marsh_abm.paper.baseline import BASELINE, PEAK_TOLERANCE_D, SMALL_MARSH, measure, run_paper_year
from marsh_abm.parameters.schema import CATALOGUE

__all__ = ["calibrate", "read_targets"]

SEEDS = (101, 102)

# Each knob's start, and the relative change that shows through the noise. The starts are rounded from trial fits to the
# same targets on a small marsh, because Table 5.5 as printed leaves no shrimp recruits, and so no slope to follow.
_FOOD = {
    "grass_shrimp.juvenile.half_saturation_scale": (7.6, 0.02),
    "grass_shrimp.adult.half_saturation_scale": (7.1, 0.03),
    "grass_shrimp.as_prey_scale": (90.0, 0.25),
    "inland_silverside.juvenile.half_saturation_scale": (11.5, 0.06),
    "inland_silverside.adult.half_saturation_scale": (6.0, 0.1),
    "bay_anchovy.juvenile.half_saturation_scale": (2.6, 0.03),
    "sheepshead_minnow.juvenile.half_saturation_scale": (6.2, 0.05),
    "sheepshead_minnow.adult.half_saturation_scale": (6.9, 0.06),
    "gulf_killifish.juvenile.half_saturation_scale": (3.8, 0.04),
    "gulf_killifish.adult.half_saturation_scale": (4.2, 0.06),
    "blue_crab.small_juvenile.half_saturation_ratio": (1.85, 0.05),
    "blue_crab.juvenile.half_saturation_scale": (2.1, 0.04),
    "blue_crab.adult.half_saturation_scale": (1.5, 0.1),
    "blue_crab.as_prey_scale": (37.0, 0.2),
    "blue_crab.juvenile.half_saturation_g.blue_crab": (3.5, 0.4),
    "blue_crab.adult.half_saturation_g.blue_crab": (150.0, 0.5),
}
_DEATH = {
    "grass_shrimp.larva.mortality_per_h": (0.0059, 0.04),
    "grass_shrimp.juvenile.mortality_per_h": (0.00027, 0.25),
    "inland_silverside.larva.mortality_per_h": (0.0027, 0.15),
    "inland_silverside.juvenile.mortality_per_h": (0.001, 0.2),
    "bay_anchovy.larva.mortality_per_h": (0.003, 0.1),
    "sheepshead_minnow.larva.mortality_per_h": (0.0033, 0.1),
    "gulf_killifish.larva.mortality_per_h": (0.0038, 0.1),
}
_KNOBS = {
    key: {"start": start, "step": step, "pull": pull}
    for knobs, pull in ((_FOOD, 0.03), (_DEATH, 0.4))
    for key, (start, step) in knobs.items()
}
# These patterns are hardly moved by any knob, or only at the cost of a total, so they must not outvote the totals.
_WEIGHTS = {name: 0.2 for name in BASELINE if "density" in name} | {
    "inland_silverside.died_starvation": 0.2,
    "grass_shrimp: % of 9 to 20 mm in August": 0.5,
}


def _error(name: str, target: Target, aim: float | None, measured: Mapping[str, float]) -> float:
    """How far a result is from its aim, in units of its tolerance. The aim of a range is its geometric middle."""
    if name.endswith(".peak_day"):
        day, spread = (measured[name.replace("peak_day", own)] for own in ("smooth_peak_day", "peak_spread_d"))
        return hypot(day - (aim or 0), spread) / PEAK_TOLERANCE_D if day > 0 else WORST_MISFIT
    low, high = target.tolerance.low, target.tolerance.high
    offset = low / 4 or high / 2  # so that a count of zero is a finite miss
    aim = sqrt(low * high) if aim is None else aim
    error = log((measured[name] + offset) / (aim + offset)) / (log((high + offset) / (low + offset)) / 2)
    return error if error > -WORST_MISFIT else -WORST_MISFIT


def _misfit(
    aims: Mapping[str, float], size: Mapping[str, float], seed: int, values: Mapping[str, float]
) -> dict[str, float]:
    measured = measure(run_paper_year("baseline", {**size, **values}, seed))
    return {name: _error(name, target, aims.get(name, target.published), measured) for name, target in BASELINE.items()}


_CALIBRATION = Calibration(
    CATALOGUE,
    _KNOBS,
    BASELINE,
    _misfit,
    rough={**SMALL_MARSH, "agents.worth": 20.0},
    full={"agents.worth": 40.0},
    fine={},
    seeds=SEEDS,
    weights=_WEIGHTS,
    stiffness=1.0,
    trials=4,
)
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
