"""A lake's parameters: those that follow from the life histories, and those that follow from the fitted knobs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import exp, log, log1p
from typing import Any

import numpy as np

from fishcore.biology.weather import seasonal_temperature_c
from fishcore.compiling.compiled import Array
from fishcore.energy.library import find_set
from fishcore.system.calendar import DAYS_PER_YEAR
from lake_abm.names import POOLS, PUBLISHED_AREA_M2, SPECIES
from lake_abm.parameters.schema import LakeParameters
from lake_abm.setup.life_histories import DIETS, PSD_TRAITS, Cited
from lake_abm.setup.request import Goal

__all__: list[str] = []

FITTED = (
    "*.half_saturation_*",
    "*.capacity_g_m3",
    "*.viable_share",
    "*.halving_eggs_per_ha",
    "*.initial_*",
    "*.adult.skill_sd",
    "*.present",
    "*.like",
    "box.*",
    "site",
    "changes",
)
LEAST_G_M2, MOST_G_M2 = np.array([2.0, 5.0, 0.5]), 2000.0  # of each pool's capacity
_STAGES = ("juvenile", "yearling", "adult")
_EATEN_PER_Y = {"juveniles": 2.5, "yearlings": 1.0}  # if all were small enough, and too few to fill their predators
_LARVAL_RATION = 0.9
_POOLS = {  # growth per day at 20 C, and the refuge
    "prey.zooplankton.growth_per_d": 0.15,
    "prey.benthos.growth_per_d": 0.03,
    "prey.forage_fish.growth_per_d": 0.02,
    "prey.refuge": 0.35,
}
_YOUNG = {
    "egg.duration": (0.0, 0.0, 0.0, 45.0, 9.0),
    "egg.mortality_per_d": 0.03,
    "yolk_sac.duration": (5.0, 15.0, 2.0),
    "yolk_sac.mortality_per_d": 0.05,
    "larva.mortality_per_d": 0.04,
    "larva.hunger_exponent": 3.0,
    "larva.skill_sd": 0.2,
    "larva.half_saturation_scale": 1.0,
    "juvenile.mortality_per_d": 0.003,
    "juvenile.skill_sd": 0.1,
    "juvenile.as_prey_scale": 1.0,
    "yearling.skill_sd": 0.08,
    "yearling.as_prey_scale": 1.0,
}
_BY_SETUP = "calibrated: by fishsim setup lake, to "


def life_history_values(goals: Sequence[Goal]) -> dict[str, Cited]:
    """The parameters that need no fitting. A species that Oneida lacks starts as a copy of its perch."""
    values: dict[str, Cited] = {key: (value, "assumed: typical of its kind") for key, value in _POOLS.items()}
    values |= {f"{name}.present": (False, "") for name in SPECIES if name not in [goal.name for goal in goals]}
    for goal in goals:
        own: dict[str, Cited] = {} if goal.name in SPECIES else {"like": (SPECIES[0], "")}
        own |= {key: (value, "assumed: the same for every species") for key, value in _YOUNG.items()}
        own |= dict(_life_history(goal))
        values |= {f"{goal.name}.{key}": cited for key, cited in own.items()}
    return values


def _life_history(goal: Goal) -> Iterator[tuple[str, Cited]]:
    def cited(value: Any, trait: str) -> Cited:
        return value, goal.traits[trait][1]

    (condition, weighed), slope, natural = goal.condition, goal["weight_slope"], goal["natural_mortality"]
    mature_mm = goal.all_lengths_mm[goal["adult_age"] - 1]
    yield "length_weight", (((condition * 10 ** goal["weight_intercept"]) ** (-1 / slope), 1 / slope), weighed)
    yield "adult_age", goal.traits["adult_age"]
    yield "torpid_below_c", goal.traits["torpid_below_c"]
    yield "eaten_to_age", (len(goal.ages), "assumed: any fish that is small enough")
    yield "psd_lengths_mm", cited(tuple(goal[one] for one in PSD_TRAITS if one in goal.traits), "stock_mm")
    yield "spawning.maturity", ((0.0, 1.0, mature_mm, 0.05 * mature_mm), "assumed: half at the length of its adult age")
    yield "spawning.fecundity", cited((goal["eggs_per_g"], 0.0), "eggs_per_g")
    yield "spawning.temperature_c", goal.traits["spawning_c"]
    yield "spawning.year_class_sd", goal.traits["year_class_sd"]
    yield "yearling.mortality_per_d", (1.5 * natural / DAYS_PER_YEAR, "assumed: half as much again as the adults'")
    yield "adult.survival_per_y", cited(exp(-natural), "natural_mortality")
    for stage, trait in zip(_STAGES, ("young_bioenergetics", "bioenergetics", "bioenergetics"), strict=True):
        own = find_set(goal[trait])
        yield f"{stage}.bioenergetics", (own.name, f"{goal.traits[trait][1]}, from {own.source}")
        yield f"{stage}.energy_j_g", (own.values.get("ed") or 4186.0, "borrowed: its set's, or else the usual 4,186")
        if (traits := own.traits())["activity"] > 1 and traits["cto"]:
            yield "resting_above_c", (traits["cto"], "assumed: it hunts less as it loses its appetite")
    yield "fished", (False, "")
    yield "fishery.exploitation", (0.0, "assumed: none was given")
    yield "fishery.vulnerable_mm", (goal["stock_mm"], "assumed: its stock length")


@dataclass
class Knobs:
    """What the set-up fits for one species.

    Attributes:
        hunger: The logarithm of the half-saturation scale of its juveniles, its yearlings and its middling adults, and
            then the rise in that from its youngest adults to its oldest.
        numbers_per_ha: At each age, with `weights_g`, as the lake starts.
    """

    hunger: Array
    skill_sd: float
    viable_share: float
    halving_eggs_per_ha: float
    numbers_per_ha: Array
    weights_g: Array

    @classmethod
    def first_guess(cls, goal: Goal, kind: Any, rations: Array) -> "Knobs":
        """Each age's rations, and as many viable eggs as would give her adults if one in a hundred lived a year."""
        (a, b), lengths_mm, fishery = kind.length_weight, goal.all_lengths_mm, kind.fishery
        fishing = -log1p(-fishery.exploitation) * (lengths_mm > fishery.vulnerable_mm)
        alive = np.exp(-np.cumsum(np.r_[0, fishing[:-1] - log(kind.adult.survival_per_y)]))
        numbers = alive * goal.adults_per_ha / alive[kind.adult_age - 1 :].sum()
        first, *adults = np.log(1 / rations - 1)
        hunger = np.array([first - 0.5, first, np.mean(adults), np.clip(adults[-1] - adults[0], 0.3, 3)])
        return cls(hunger, 0.1, 1.0, 100 * numbers[0], numbers, (lengths_mm / a) ** (1 / b))


@dataclass(frozen=True)
class Plan:
    """Her goals, and all the values that are not fitted. `grazing` is the share of each pool that fish keep down."""

    goals: Sequence[Goal]
    fixed: Mapping[str, Any]
    parameters: LakeParameters
    grazing: float

    @property
    def temperatures_c(self) -> Array:
        """An ordinary year's."""
        return seasonal_temperature_c(np.arange(1, DAYS_PER_YEAR + 1), self.parameters.temperature)

    @property
    def turnovers(self) -> Array:
        """What each pool yields in a year, over its capacity, while it is kept down by the share `grazing`."""
        prey = self.parameters.prey
        warm_days = (prey.q10 ** ((self.temperatures_c - 20) / 10)).sum()
        rates_per_d = np.array([getattr(prey, pool).growth_per_d for pool in POOLS])
        return self.grazing * (1 - self.grazing) * rates_per_d * warm_days

    def fitted_values(self, knobs: Sequence[Knobs], capacities_g_m2: Array) -> dict[str, Cited]:
        """The parameters that follow from the knobs and the pools."""
        capacities, within_reach = capacities_g_m2 / self.parameters.box.depth_m, 1 - self.parameters.prey.refuge
        source = f"{_BY_SETUP}fish that keep it {self.grazing:.0%} below its capacity"
        values = {f"prey.{pool}.capacity_g_m3": (one, source) for pool, one in zip(POOLS, capacities, strict=True)}
        reach = dict(zip(POOLS, (within_reach - self.grazing) * capacities, strict=True))
        forage_per_y = self.turnovers[-1] / (within_reach - self.grazing)
        for goal, own in zip(self.goals, knobs, strict=True):
            fitted = {**dict(_diets(goal, reach, forage_per_y)), **dict(_fitted(goal, own))}
            values |= {f"{goal.name}.{key}": cited for key, cited in fitted.items()}
        return values


def _diets(goal: Goal, reach_g_m3: Mapping[str, float], forage_per_y: float) -> Iterator[tuple[str, Cited]]:
    """Constants at which the pools give each stage half of its ration, in the shares of its diet."""
    source = f"assumed: the diet of a {goal['diet']}"
    yield "larva.half_saturation_g_m3.zooplankton", (reach_g_m3["zooplankton"] * (1 / _LARVAL_RATION - 1), source)
    for stage, shares in zip(_STAGES, DIETS[goal["diet"]], strict=True):
        constants = {pool: share and reach_g_m3[pool] / share for pool, share in zip(POOLS, shares, strict=True)}
        constants |= {young: constants["forage_fish"] * forage_per_y / rate for young, rate in _EATEN_PER_Y.items()}
        for prey, constant in constants.items():
            yield f"{stage}.half_saturation_g_m3.{prey}", (constant or "none", source)


def _fitted(goal: Goal, own: Knobs) -> Iterator[tuple[str, Cited]]:
    by_length, by_number = f"{_BY_SETUP}the lengths at age", f"{_BY_SETUP}{goal.adults_per_ha:g} adults per hectare"
    youngest_mm, oldest_mm = goal.all_lengths_mm[1], max(goal.all_lengths_mm[-1], 1.2 * goal.all_lengths_mm[1])
    per_mm = np.clip(own.hunger[3] / (oldest_mm - youngest_mm), log(2) / 1e6, log(2) / 10.1)
    at_200_mm = own.hunger[2] + per_mm * (200 - (youngest_mm + oldest_mm) / 2)
    for stage, hunger in zip(_STAGES, (*own.hunger[:2], np.clip(at_200_mm, -15, 15)), strict=True):
        yield f"{stage}.half_saturation_scale", (exp(hunger), by_length)
    yield "adult.half_saturation_doubling_mm", (log(2) / per_mm, by_length)
    yield "adult.skill_sd", (own.skill_sd, f"{_BY_SETUP}lengths that vary by {goal['length_cv']:.0%} within an age")
    yield "spawning.viable_share", (own.viable_share, by_number)
    yield "spawning.halving_eggs_per_ha", (own.halving_eggs_per_ha, by_number)
    yield "initial_number", (tuple(own.numbers_per_ha * PUBLISHED_AREA_M2 / 1e4), f"{_BY_SETUP}the balanced lake")
    yield "initial_weight_g", (tuple(own.weights_g.clip(0.1, 1e5)), f"{_BY_SETUP}the balanced lake")


def plain(values: Mapping[str, Cited]) -> dict[str, Any]:
    """The values without their sources, and with four figures, as a config holds them."""

    def rounded(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(rounded, value))
        return float(f"{value:.4g}") if isinstance(value, float) else value

    return {key: rounded(value) for key, (value, _) in values.items()}
