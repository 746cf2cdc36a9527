"""Fit the lake to all that its papers state: the baseline, its variation among years, and the responses to a change."""

from collections.abc import Mapping
from math import asinh, isfinite
from typing import NamedTuple

from fishcore.experiments.calibration import WORST_MISFIT, Calibration, knob_table, linear_misfit, log_misfits
from fishcore.experiments.scorecard import Target, Tolerance
from fishcore.experiments.search import Stage
from fishcore.files.runs import Run
from lake_abm.model import LakeModel
from lake_abm.paper import responses
from lake_abm.paper.baseline import AMONG_YEARS, BASELINE, PISCIVORES, SPREADS, measure, yearly_series
from lake_abm.paper.relations import FIRST_YEAR, MAIN
from lake_abm.parameters.schema import CATALOGUE

__all__ = ["calibrate", "read_targets"]

# Each knob's start, its plausible range, and a relative change that shows through the noise. The search is local, and
# these round starts put it where perch recruitment can follow the eggs: the young are nearly sated, so that they do not
# outgrow their predators much sooner when they are few, and adult perch seldom eat them.
_KNOBS = knob_table(
    {
        "yellow_perch.spawning.temperature_c": (9.0, 6, 11, 0.03),
        "yellow_perch.larva.half_saturation_scale": (0.55, 0.1, 5, 0.1),
        "yellow_perch.larva.consumption.a": (0.24, 0.15, 0.51, 0.02),
        "yellow_perch.larva.mortality_per_d": (0.045, 0.005, 0.06, 0.08),
        "yellow_perch.larva.hunger_exponent": (6.0, 1, 8, 0.08),
        "yellow_perch.larva.skill_sd": (0.1, 0.1, 1, 0.3),
        "yellow_perch.juvenile.half_saturation_scale": (0.45, 0.05, 5, 0.1),
        "yellow_perch.juvenile.half_saturation_g_m3.zooplankton": (0.085, 0.02, 2, 0.2),
        "yellow_perch.juvenile.mortality_per_d": (0.0026, 0.0005, 0.01, 0.15),
        "yellow_perch.juvenile.as_prey_scale": (0.6, 0.1, 10, 0.07),
        "yellow_perch.yearling.half_saturation_scale": (0.14, 0.1, 5, 0.08),
        "yellow_perch.yearling.half_saturation_g_m3.zooplankton": (1.6, 0.1, 20, 0.25),
        "yellow_perch.yearling.as_prey_scale": (0.85, 0.1, 10, 0.05),
        "yellow_perch.adult.half_saturation_scale": (0.2, 0.1, 5, 0.04),
        "yellow_perch.adult.half_saturation_g_m3.juveniles": (120.0, 1, 200, 0.3),
        "yellow_perch.adult.half_saturation_doubling_mm": (850.0, 100, 3000, 0.25),
        "walleye.spawning.temperature_c": (6.0, 4, 9, 0.03),
        "walleye.juvenile.half_saturation_g_m3.benthos": (2.8, 2, 100, 0.25),
        "walleye.juvenile.half_saturation_g_m3.forage_fish": (0.16, 0.05, 10, 0.12),
        "walleye.juvenile.mortality_per_d": (0.0016, 0.0005, 0.01, 0.2),
        "walleye.juvenile.as_prey_scale": (1.8, 0.1, 10, 0.08),
        "walleye.yearling.half_saturation_g_m3.benthos": (4.5, 2, 100, 0.25),
        "walleye.yearling.half_saturation_g_m3.forage_fish": (0.4, 0.1, 10, 0.3),
        "walleye.yearling.half_saturation_g_m3.juveniles": (0.45, 0.05, 10, 0.15),
        "walleye.yearling.as_prey_scale": (2.0, 0.1, 10, 0.15),
        "walleye.adult.half_saturation_scale": (1.4, 0.2, 5, 0.05),
        "walleye.adult.half_saturation_g_m3.forage_fish": (0.5, 0.1, 10, 0.1),
        "walleye.adult.half_saturation_doubling_mm": (3000.0, 200, 3000, 0.3),
        "walleye.adult.skill_sd": (0.14, 0.05, 0.5, 0.15),
        "walleye.adult.activity": (1.0, 1, 2.5, 0.04),
        "prey.refuge": (0.4, 0.02, 0.7, 0.04),
        "prey.zooplankton.capacity_g_m3": (0.45, 0.05, 2, 0.07),
        "prey.zooplankton.growth_per_d": (0.09, 0.05, 0.6, 0.1),
        "prey.benthos.capacity_g_m3": (2.8, 1, 30, 0.04),
        "prey.benthos.growth_per_d": (0.08, 0.005, 0.1, 0.12),
        "prey.forage_fish.capacity_g_m3": (2.0, 0.2, 10, 0.07),
        "prey.forage_fish.growth_per_d": (0.0035, 0.001, 0.05, 0.1),
        "fishing.most_per_y": (0.7, 0.3, 2, 0.1),
        "fishing.halving_forage_g_m3": (0.45, 0.1, 5, 0.15),
        "fishing.steepness": (2.4, 1, 8, 0.3),
    }
)

# No size of young fish is published, and without one their food and their risk could trade off freely.
_ASSUMED_G = {
    "yellow_perch.age1.weight_g": 4.0,
    "yellow_perch.age2.weight_g": 48.0,
    "walleye.age1.weight_g": 30.0,
    "walleye.age2.weight_g": 120.0,
}
_SPREADS = {name: one for name, one in AMONG_YEARS.items() if one.group == SPREADS and one.kind == "fitted"}
_MEANS = BASELINE | {name: Target(name, g, Tolerance.factor(g, 1.5), "fitted") for name, g in _ASSUMED_G.items()}
_AIMS = _MEANS | _SPREADS
_RELATIONS = (*MAIN, FIRST_YEAR)
_WEIGHTS = {
    **dict.fromkeys((*_SPREADS, *_ASSUMED_G, *(one.name for one in _RELATIONS)), 0.5),
    **{target.quantity: 1.3 for target in responses.TARGETS.values()},
    FIRST_YEAR.name: 1.0,
    responses.TARGETS["perch-eggs-down", "yellow_perch.yearlings"].quantity: 3.0,  # the papers' chief experiment
    # With 23% more eggs and under 10% more yearlings, first-year survival cannot fall by under 10%: 1.1 / 1.23 is 0.89.
    responses.TARGETS["perch-eggs-up", "yellow_perch.yoy_survival"].quantity: 0.3,
}


class _Size(NamedTuple):
    """How much of the papers' work a trial repeats.

    Without warm and cool spells, a mean or a response shows in few years, which are `calm`. Only a baseline with
    `varied` years can show the variation among them.
    """

    varied: int
    calm: int
    changes: tuple[str, ...]
    agents: Mapping[str, int]


def _slope_error(ratio: float) -> float:
    """The error of an elasticity that is this multiple of the published one: about 1 at a half, and at double.

    It grows ever more slowly, so that one with the wrong sign cannot outvote the rest.
    """
    return asinh((ratio - 1) * (2 if ratio < 1 else 1)) if isfinite(ratio) else -WORST_MISFIT


def _misfit(aims: Mapping[str, float], size: _Size, seed: int, values: Mapping[str, float]) -> dict[str, float]:
    def run(scenario: str, *, calm: bool) -> Run:
        weather = {"temperature.noise_sd_c": 0.0} if calm else {}
        lake = LakeModel(scenario=scenario, overrides={**size.agents, **weather, **values}, seed=seed)
        lake.keep_tables("ages", "young", "prey", "diets")
        return lake.run(years=size.calm if calm else size.varied)

    control = run("baseline", calm=size.calm > 0)
    measured = measure(run("baseline", calm=False) if size.calm and size.varied else control)
    errors = log_misfits(measured, _AIMS if size.varied else _MEANS, aims)
    errors |= {one.name: _slope_error(measured[one.name] / one.published) for one in _RELATIONS if size.varied}
    errors |= {one.quantity: linear_misfit(measured[one.quantity], one) for one in PISCIVORES.values()}
    usual = yearly_series(control).mean()
    for change in size.changes:
        percents = 100 * (yearly_series(run(change, calm=size.calm > 0)).mean() / usual - 1)
        targets = {quantity: responses.TARGETS[change, quantity] for quantity in responses.RESPONSES[change]}
        errors |= {one.quantity: linear_misfit(percents[quantity], one) for quantity, one in targets.items()}
    return errors


_ALL = (*responses.RESPONSES,)
_ROUGH = _Size(0, 20, (), {"agents.larvae": 30, "agents.per_age": 10})
_CALIBRATION = Calibration(
    CATALOGUE,
    _KNOBS,
    _AIMS,
    _misfit,
    rough=_ROUGH,
    full=_Size(200, 0, _ALL, {}),
    weights=_WEIGHTS,
    stages=(
        Stage(_ROUGH, rounds=2, runs=16),
        Stage(_Size(80, 24, _ALL, {"agents.larvae": 70, "agents.per_age": 20}), rounds=7, runs=12, scatter=0.35),
        Stage(_Size(120, 0, _ALL, {}), rounds=3, runs=2, scatter=0, reach=0.5),
    ),
)
calibrate, read_targets, SEEDS = _CALIBRATION.calibrate, _CALIBRATION.read_targets, _CALIBRATION.seeds_seen
