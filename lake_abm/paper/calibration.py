"""Fit the lake to its published baseline: the means, their variation among years, and the relations among them."""

from collections.abc import Mapping
from math import asinh, isfinite

from fishcore.experiments.calibration import WORST_MISFIT, Calibration, log_misfits
from fishcore.experiments.scorecard import Target, Tolerance
from lake_abm.paper.baseline import AMONG_YEARS, BASELINE, SPREADS, measure_run
from lake_abm.paper.relations import FIRST_YEAR, MAIN
from lake_abm.parameters.schema import CATALOGUE

__all__ = ["calibrate", "read_targets"]

SEEDS = (101, 102)

# Each knob's start, and the relative change that shows through the noise. The starts are rounded from trial fits to the
# same targets, because at values far from these one species dies out, and leaves no slope to follow.
_STARTS = {
    "yellow_perch.spawning.temperature_c": (8.09, 0.05),
    "yellow_perch.larva.half_saturation_scale": (0.811, 0.03),
    "yellow_perch.larva.mortality_per_d": (0.0102, 0.15),
    "yellow_perch.larva.hunger_exponent": (2.03, 0.04),
    "yellow_perch.larva.skill_sd": (0.699, 0.06),
    "yellow_perch.juvenile.half_saturation_scale": (0.309, 0.04),
    "yellow_perch.juvenile.half_saturation_g_m3.zooplankton": (0.0921, 0.1),
    "yellow_perch.juvenile.as_prey_scale": (0.481, 0.05),
    "yellow_perch.yearling.half_saturation_scale": (0.459, 0.04),
    "yellow_perch.yearling.as_prey_scale": (0.614, 0.05),
    "yellow_perch.adult.half_saturation_scale": (0.481, 0.025),
    "yellow_perch.adult.half_saturation_doubling_mm": (209.0, 0.15),
    "walleye.spawning.temperature_c": (5.83, 0.05),
    "walleye.juvenile.half_saturation_scale": (0.868, 0.04),
    "walleye.juvenile.half_saturation_g_m3.forage_fish": (0.626, 0.1),
    "walleye.juvenile.as_prey_scale": (0.896, 0.08),
    "walleye.yearling.half_saturation_scale": (0.874, 0.05),
    "walleye.yearling.as_prey_scale": (1.02, 0.1),
    "walleye.adult.half_saturation_scale": (1.37, 0.03),
    "walleye.adult.half_saturation_g_m3.forage_fish": (0.851, 0.05),
    "walleye.adult.half_saturation_doubling_mm": (830.0, 0.12),
    "walleye.adult.skill_sd": (0.228, 0.1),
    "walleye.adult.activity": (1.51, 0.03),
    "prey.zooplankton.capacity_g_m3": (0.174, 0.03),
    "prey.benthos.growth_per_d": (0.0182, 0.15),
    "prey.forage_fish.capacity_g_m3": (2.17, 0.04),
    "prey.forage_fish.growth_per_d": (0.00573, 0.06),
    "fishing.most_per_y": (1.12, 0.08),
    "fishing.halving_forage_g_m3": (0.67, 0.05),
    "fishing.steepness": (4.0, 0.15),
}
_KNOBS = {key: {"start": start, "step": step, "pull": 0.1} for key, (start, step) in _STARTS.items()}

# No size of young fish is published, and without one their food and their risk could trade off freely.
_ASSUMED_G = {
    "yellow_perch.age1.weight_g": 4.0,
    "yellow_perch.age2.weight_g": 48.0,
    "walleye.age1.weight_g": 30.0,
    "walleye.age2.weight_g": 120.0,
}
_SPREADS = {name: one for name, one in AMONG_YEARS.items() if one.group == SPREADS and one.kind == "fitted"}
_AIMS = (
    BASELINE | _SPREADS | {name: Target(name, g, Tolerance.factor(g, 1.5), "fitted") for name, g in _ASSUMED_G.items()}
)
_RELATIONS = (*MAIN, FIRST_YEAR)
_WEIGHTS = dict.fromkeys(BASELINE, 1.5) | dict.fromkeys(_SPREADS, 0.8) | {one.name: 1.5 for one in _RELATIONS}
_WEIGHTS["walleye.age4.fecundity"] = 3.0  # the elasticities would otherwise pull it past its tolerance

_Size = tuple[int, Mapping[str, int]]  # years, and the numbers of super-individuals


def _slope_error(ratio: float) -> float:
    """The error of an elasticity that is this multiple of the published one: about 1 at a half, and at double.

    It grows ever more slowly, so that one with the wrong sign cannot outvote the rest.
    """
    return asinh((ratio - 1) * (2 if ratio < 1 else 1)) if isfinite(ratio) else -WORST_MISFIT


def _misfit(aims: Mapping[str, float], size: _Size, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    years, agents = size
    measured = measure_run("baseline", {**agents, **values}, seed, years)
    slopes = {one.name: _slope_error(measured[one.name] / one.published) for one in _RELATIONS}
    return log_misfits(measured, _AIMS, aims) | slopes


_CALIBRATION = Calibration(
    CATALOGUE,
    _KNOBS,
    _AIMS,
    _misfit,
    rough=(100, {"agents.larvae": 40, "agents.per_age": 14}),
    full=(200, {}),
    seeds=SEEDS,
    weights=_WEIGHTS,
    damped=True,
    trials=3,
)
calibrate, read_targets = _CALIBRATION.calibrate, _CALIBRATION.read_targets
