"""Fit the marsh to all that its paper states: the baseline, and the response to each treatment."""

from collections.abc import Mapping
from math import hypot, log, sqrt
from typing import Any, NamedTuple

from fishcore.experiments.calibration import WORST_MISFIT, Calibration, knob_table, linear_misfit
from fishcore.experiments.scorecard import LARGE, NEAR_ZERO, Target
from fishcore.experiments.search import Stage
from marsh_abm.names import SPECIES
from marsh_abm.paper.baseline import BASELINE, PATTERNS, PEAK_TOLERANCE_D, SMALL_MARSH, measure, run_paper_year
from marsh_abm.paper.published import TREATMENTS
from marsh_abm.paper.responses import AVOIDANCE, RESPONSES, STARVATION, responses
from marsh_abm.parameters.schema import CATALOGUE

__all__ = ["calibrate", "read_targets"]

# Each knob's start, its plausible range, and the relative change that shows through the noise. The starts are rounded
# from earlier fits and trials, because Table 5.5 as printed leaves no shrimp recruits, and so no slope to follow.
_FOOD = {
    "grass_shrimp.juvenile.half_saturation_scale": (7.7, 1, 15, 0.015),
    "grass_shrimp.adult.half_saturation_scale": (7.5, 1, 15, 0.04),
    "grass_shrimp.as_prey_scale": (70.0, 1, 200, 0.25),
    "inland_silverside.juvenile.half_saturation_scale": (10.4, 1, 15, 0.05),
    "inland_silverside.adult.half_saturation_scale": (7.0, 1, 15, 0.1),
    "bay_anchovy.juvenile.half_saturation_scale": (2.15, 1, 15, 0.03),
    "sheepshead_minnow.juvenile.half_saturation_scale": (6.5, 1, 15, 0.05),
    "sheepshead_minnow.adult.half_saturation_scale": (7.0, 1, 15, 0.06),
    "gulf_killifish.juvenile.half_saturation_scale": (3.9, 1, 15, 0.04),
    "gulf_killifish.adult.half_saturation_scale": (4.2, 1, 15, 0.06),
    "blue_crab.small_juvenile.half_saturation_ratio": (2.0, 0.5, 4, 0.06),
    "blue_crab.juvenile.half_saturation_scale": (2.0, 1, 15, 0.05),
    "blue_crab.adult.half_saturation_scale": (1.8, 0.5, 15, 0.15),
    "blue_crab.as_prey_scale": (15.0, 1, 200, 0.2),
    "blue_crab.juvenile.half_saturation_g.blue_crab": (15.0, 0.5, 200, 0.15),
    "blue_crab.adult.half_saturation_g.blue_crab": (50.0, 0.5, 200, 0.15),
}
_RATES = {
    "grass_shrimp.larva.mortality_per_h": (0.0052, 0.0045, 0.01, 0.04),
    "grass_shrimp.juvenile.mortality_per_h": (0.00033, 0.0001, 0.0006, 0.25),
    "inland_silverside.larva.mortality_per_h": (0.0024, 0.001, 0.007, 0.15),
    "inland_silverside.juvenile.mortality_per_h": (0.0008, 0.0003, 0.002, 0.2),
    "inland_silverside.respiration.a": (0.00313, 0.00313, 0.0258, 0.12),  # from Table 5.4's to the later model's
    "bay_anchovy.larva.mortality_per_h": (0.003, 0.0015, 0.007, 0.1),
    "sheepshead_minnow.larva.mortality_per_h": (0.005, 0.0015, 0.007, 0.1),
    "gulf_killifish.larva.mortality_per_h": (0.0027, 0.0025, 0.01, 0.1),
    "prey.small_zooplankton.turnover.0": (0.032, 0.01, 0.0329, 0.12),
    "prey.large_zooplankton.turnover.0": (0.03, 0.01, 0.0329, 0.12),
    "prey.small_benthos.habitat_multiplier.1": (1.13, 1, 1.2, 0.04),  # the creeks', from Table 5.2's to the edge's
    "prey.medium_benthos.habitat_multiplier.1": (1.1, 1, 1.2, 0.04),
}
_STRESS = {
    "oxygen.stress_by_habitat.0": (0.7, 0.3, 1.5, 0.12),
    "oxygen.stress_by_habitat.1": (1.15, 0.3, 1.5, 0.15),
    "oxygen.stress_by_habitat.2": (1.4, 0.3, 1.5, 0.15),
    "oxygen.stress_by_habitat.3": (0.55, 0.2, 1.5, 0.25),
    "oxygen.stress_floor_mg_l": (0.95, 0.5, 2, 0.2),
}
_PELAGIC = ("bay_anchovy", "inland_silverside")
_BENTHIC = tuple(name for name in SPECIES if name not in _PELAGIC)
# Each species' own values are taken to move only its own results. What they do to the others is corrected as it shows.
_AFFECTS = {name: (name,) for name in SPECIES} | {"zooplankton": _PELAGIC, "benthos": _BENTHIC, "oxygen": ()}
_KNOBS = {
    key: knob | {"affects": _AFFECTS[min((word for word in _AFFECTS if word in key), key=key.find)]}
    for key, knob in (knob_table(_FOOD, pull=0.03) | knob_table(_RATES | _STRESS, pull=0.3)).items()
}
# The densities contradict the totals, and the numbers that starve are too few and erratic to outvote a weight.
_GROUPS = {LARGE: 1.5, AVOIDANCE: 1.5, NEAR_ZERO: 1.0, STARVATION: 0.15}
_WEIGHTS = {name: _GROUPS[one.group] for name, one in RESPONSES.items()} | dict.fromkeys(PATTERNS, 0.2)
_WEIGHTS |= {  # no values met these without losing several others
    "degraded: inland_silverside.october_recruit_weight_g, % change": 0.3,
    "degraded: grass_shrimp.died_predation, % change": 0.3,
    "low-oxygen: inland_silverside.october_recruit_weight_g, % change": 0.3,
    "low-oxygen: inland_silverside.eggs, % change": 0.3,
}
_WEIGHTS |= {
    "low-oxygen-degraded: grass_shrimp.eggs, % change": 3.0,  # which changes little with any value
    # So few recruits live here that a run with large super-individuals may have none to weigh.
    "low-oxygen-degraded, no avoidance: grass_shrimp.october_recruit_weight_g, % change": 0.05,
}


class _Size(NamedTuple):
    marsh: Mapping[str, Any]
    treatments: tuple[str, ...]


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


def _misfit(aims: Mapping[str, float], size: _Size, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    measured = {
        name: measure(run_paper_year(scenario, {**size.marsh, **values, "movement.avoidance": avoids}, seed))
        for name, (scenario, avoids) in TREATMENTS.items()
        if name in ("baseline", *size.treatments)
    }
    errors = {
        name: _error(name, one, aims.get(name, one.published), measured["baseline"]) for name, one in BASELINE.items()
    }
    return errors | {name: linear_misfit(change, RESPONSES[name]) for name, change in responses(measured).items()}


_SMALL = {**SMALL_MARSH, "agents.worth": 20.0}
_STRESSES = tuple(name for name in TREATMENTS if "baseline" not in name)
_CALIBRATION = Calibration(
    CATALOGUE,
    _KNOBS,
    BASELINE,
    _misfit,
    rough=_Size(_SMALL, ()),
    full=_Size({"agents.worth": 40.0}, (*TREATMENTS,)),
    weights=_WEIGHTS,
    sites="marsh_abm.sites",
    stages=(  # the small marsh has the slopes of the full one but not its levels, so the search moves little there
        Stage(_Size(_SMALL, _STRESSES), rounds=1, runs=13, scatter=0.5, reach=0.05),
        Stage(_Size({"agents.worth": 40.0}, _STRESSES), rounds=2, runs=2, scatter=0, reach=0.175),
    ),
    far_stages=(
        Stage(_Size(_SMALL, _STRESSES), rounds=6, runs=6, scatter=0.5, reach=1.2),
        Stage(_Size({"agents.worth": 40.0}, _STRESSES), rounds=3, runs=2, scatter=0, reach=0.8),
    ),
)
calibrate, read_targets, SEEDS = _CALIBRATION.calibrate, _CALIBRATION.read_targets, _CALIBRATION.seeds_seen
