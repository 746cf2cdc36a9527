"""Growth by the Wisconsin energy balance. A fish can lose weight, but not length."""

from functools import lru_cache
from math import exp
from typing import Any

import numpy as np

from fishcore.biology.bioenergetics import (
    OXYGEN_J_PER_G,
    allometric_rate,
    assimilated_fraction,
    consumption_curve,
    egested_share,
    grown_by_g,
    respiration_curve,
    swimming_cost,
    swimming_multiplier,
    waste_fraction,
    weight_change_g,
)
from fishcore.compiling.compiled import Records, compiled, records
from fishcore.energy.library import OWN, UNUSED_TRAITS, find_set
from fishcore.processes.base import ByStage
from fishcore.system.ledger import Accounts
from river_abm.community import FishColumns
from river_abm.names import AGES, FRY, PARR, STAGES
from river_abm.parameters.schema import RiverParameters, Stage
from river_abm.processes.feeding import Stations, floater_share, search_area_m2

__all__ = ["daily_traits", "gain_g", "grown_length_mm"]


def daily_traits(parameters: RiverParameters, temperature_c: float) -> Records:
    """A record for each stage: its parameters, with the parts that depend on temperature worked out."""
    life, floaters = parameters.life, parameters.floaters
    common = {
        "prey_j_g reach_a reach_b": (parameters.drift.energy_j_g, *parameters.feeding.reach),
        "floater_food halving_crowd": (floaters.food_share, floaters.halving_crowd),
        "length_a length_b parr_mm": (*life.length_weight, life.parr_mm),
    }
    return _traits_at(
        _stage_traits(tuple(getattr(parameters, stage) for stage in STAGES), *common.items()), temperature_c
    )


@lru_cache(16)
def _stage_traits(stages: tuple[Stage, ...], *common: tuple[str, tuple[float, ...]]) -> Records:
    rows, by_day = [], dict.fromkeys(("ra_j", "swimming", "egested", "excreted"), 0.0)
    for own in stages:
        eating, breathing = own.consumption, own.respiration
        values = {
            "ceq ca cb cq cto ctm ctl ck1 ck4": (3, eating.a, eating.b, *eating.temperatures_c, *eating.ends),
            "ra rb rq rto rtm activity sda": (breathing.a, breathing.b, *breathing.dome, own.activity, own.sda),
            "egeq fa fb fg ua ub ug": (3, *own.egestion, *own.excretion),
        }
        traits = ByStage.spelt_out(values) if own.bioenergetics == OWN else find_set(own.bioenergetics).traits()
        row = {**by_day, **UNUSED_TRAITS, **traits, **ByStage.spelt_out(dict(common)), "energy_j_g": own.energy_j_g}
        rows.append({name: float(value) for name, value in row.items()})
    return np.asarray(records(rows))


@compiled
def _traits_at(stages: Records, temperature_c: float) -> Records:
    today = stages.copy()
    for own in today:
        own.ca *= consumption_curve(temperature_c, own)
        own.ra_j = own.ra * (OXYGEN_J_PER_G * own.activity * respiration_curve(temperature_c, own))
        own.swimming = swimming_cost(temperature_c, own)
        own.egested = waste_fraction(temperature_c, 0.0, own.fa, own.fb, own.fg)
        own.excreted = waste_fraction(temperature_c, 0.0, own.ua, own.ub, own.ug)
    return today


@compiled
def needs(fish: FishColumns, i: int, own: Records) -> tuple[float, float]:
    """The most grams that a fish can eat today, and the joules that it respires."""
    weight_g = fish.weight_g[i]
    most_g = fish.appetite[i] * weight_g * allometric_rate(weight_g, own.ca, own.cb)
    respired_j = fish.metabolism[i] * weight_g * allometric_rate(weight_g, own.ra_j, own.rb)
    return most_g, respired_j * swimming_multiplier(weight_g, own.swimming, own.rk4)


@compiled
def gain_g(caught_g: float, most_g: float, respired_j: float, own: Records) -> float:
    """A day's change in weight, for a fish that could catch this much drift. `own` is its stage's `daily_traits`."""
    meal_g = min(caught_g, most_g)
    ration = meal_g / most_g if meal_g > 0 else 0.0
    egested = min(egested_share(own.egested * exp(own.fg * ration), 0.0, own), 1.0)
    kept = assimilated_fraction(egested, own.excreted * exp(own.ug * ration), own.sda)
    return weight_change_g(kept * meal_g * own.prey_j_g, respired_j, own.energy_j_g)


@compiled
def grown_length_mm(length_mm: float, weight_g: float, a: float, b: float) -> float:
    """a W^b, unless the fish is longer already."""
    return max(length_mm, a * weight_g**b)


@compiled
def gain_at_g(
    fish: FishColumns, i: int, cell: int, holding: float, stations: Stations, own: Records, need: tuple[float, float]
) -> float:
    """The mean gain of a super-individual's fish in a cell, where this share of them hold stations."""
    place = fish.stage[i], cell
    watched_m2, gained_g = search_area_m2(fish.length_mm[i], own.reach_a, own.reach_b), 0.0
    caught_g = fish.skill[i] * watched_m2 * stations.catch_g_per_m2[place]
    if holding > 0:
        gained_g += holding * gain_g(caught_g, need[0], need[1], own)
    if holding < 1:
        share = floater_share(stations.fish[place], stations.places[place], own.floater_food, own.halving_crowd)
        gained_g += (1 - holding) * gain_g(share * caught_g, need[0], need[1], own)
    return gained_g


def grow(river: Any) -> None:
    """Feed and grow. A fry that is long enough becomes a parr."""
    _grow(river.population.columns, river.today.stations, river.today.traits, river.ledger.accounts)
    river.stop_if_exploded()


@compiled
def _grow(fish: FishColumns, stations: Stations, traits: Records, accounts: Accounts) -> None:
    for i in range(len(fish.id)):
        own = traits[fish.stage[i]]
        gained_g = gain_at_g(fish, i, fish.cell[i], fish.holding[i], stations, own, needs(fish, i, own))
        if own.ed_eq != 1:  # the same energy, in a fish whose energy density follows from its weight
            gained_g = grown_by_g(fish.weight_g[i], gained_g * own.energy_j_g, 0.0, own)
        gained_g = max(gained_g, -fish.weight_g[i] / 2)
        accounts.growth_g[min(fish.age[i], AGES - 1)] += fish.worth[i] * gained_g
        fish.weight_g[i] += gained_g
        fish.losing_days[i] = fish.losing_days[i] + 1 if gained_g < 0 else 0
        fish.length_mm[i] = grown_length_mm(fish.length_mm[i], fish.weight_g[i], own.length_a, own.length_b)
        if fish.stage[i] == FRY and fish.length_mm[i] >= own.parr_mm:
            fish.stage[i] = PARR
