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
from fishcore.compiling.compiled import Array, Records, compiled, inlined, records
from fishcore.energy.library import OWN, UNUSED_TRAITS, find_set
from fishcore.processes.base import ByStage
from fishcore.system.ledger import Accounts
from river_abm.community import FishColumns, group_of, kind_of
from river_abm.names import EATEN, FRY, LEFT, PARR, SUPPLIED
from river_abm.parameters.schema import Feeder, RiverParameters
from river_abm.processes.feeding import Stations, drift_left, drift_supply_g, floater_share, search_area_m2

__all__ = ["daily_traits", "gain_g", "grown_length_mm"]


def daily_traits(parameters: RiverParameters, temperature_c: float) -> Records:
    """A record for each kind of fish: its parameters, with the parts that depend on temperature worked out."""
    rows = []
    for kind in parameters.kinds:
        common = {
            "prey_j_g reach_a reach_b": (parameters.drift.energy_j_g, *kind.feeding.reach),
            "floater_food halving_crowd": (kind.floaters.food_share, kind.floaters.halving_crowd),
            "length_a length_b parr_mm": (*kind.life.length_weight, kind.life.parr_mm),
        }
        rows.append(_stage_traits((kind.fry, kind.parr, kind.yearling), *common.items()))
    return _traits_at(np.frombuffer(bytearray().join(rows), rows[0].dtype), temperature_c)  # quicker than concatenate


@lru_cache(64)
def _stage_traits(stages: tuple[Feeder, ...], *common: tuple[str, tuple[float, ...]]) -> Records:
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
    eaten_g = min(caught_g, most_g)
    ration = eaten_g / most_g if eaten_g > 0 else 0.0
    egested = min(egested_share(own.egested * exp(own.fg * ration), 0.0, own), 1.0)
    kept = assimilated_fraction(egested, own.excreted * exp(own.ug * ration), own.sda)
    return weight_change_g(kept * eaten_g * own.prey_j_g, respired_j, own.energy_j_g)


@compiled
def grown_length_mm(length_mm: float, weight_g: float, a: float, b: float) -> float:
    """a W^b, unless the fish is longer already."""
    return max(length_mm, a * weight_g**b)


@inlined
def catches_g(
    fish: FishColumns, i: int, cell: int, stations: Stations, own: Records, left: float
) -> tuple[float, float]:
    """What one of a super-individual's fish could catch of the share of drift that is `left`: at a station, or not."""
    place, watched_m2 = (fish.stage[i], cell), search_area_m2(fish.length_mm[i], own.reach_a, own.reach_b)
    caught_g = left * fish.skill[i] * watched_m2 * stations.catch_g_per_m2[kind_of(fish, i), cell]
    share = floater_share(stations.fish[place], stations.places[place], own.floater_food, own.halving_crowd)
    return caught_g, share * caught_g


@inlined
def mean_gain_g(holding: float, catches: tuple[float, float], own: Records, need: tuple[float, float]) -> float:
    """The mean gain of a super-individual's fish, where this share of them hold stations."""
    gained_g = 0.0
    if holding > 0:
        gained_g += holding * gain_g(catches[0], need[0], need[1], own)
    if holding < 1:
        gained_g += (1 - holding) * gain_g(catches[1], need[0], need[1], own)
    return gained_g


@inlined
def meal_g(holding: float, catches: tuple[float, float], most_g: float) -> float:
    """Their mean meal."""
    return holding * min(catches[0], most_g) + (1 - holding) * min(catches[1], most_g)


def grow(river: Any) -> None:
    """Feed and grow. A fry that is long enough becomes a parr.

    If the drift can be depleted, each cell gets what the one above leaves and what its own bed sheds, and its fish take
    their share heaviest first.
    """
    fish, (passing_g, shed_g) = river.population.columns, drift_supply_g(river.parameters, river.environment)
    totals = river.today.stations, river.today.traits, river.ledger.accounts, river.drift_g
    if len(shed_g):
        _share_and_grow(fish, np.argsort(fish.cell, kind="stable"), passing_g, shed_g, *totals)
    else:
        _grow(fish, *totals)
    river.stop_if_exploded()


@compiled
def _grow(fish: FishColumns, stations: Stations, traits: Records, accounts: Accounts, drift_g: Array) -> None:
    drift_g[:EATEN] = np.nan
    for i in range(len(fish.id)):
        own = traits[kind_of(fish, i)]
        _eat(fish, i, catches_g(fish, i, fish.cell[i], stations, own, 1.0), needs(fish, i, own), own, accounts, drift_g)


@compiled
def _share_and_grow(
    fish: FishColumns,
    order: Array,
    passing_g: float,
    shed_g: Array,
    stations: Stations,
    traits: Records,
    accounts: Accounts,
    drift_g: Array,
) -> None:
    """Of what a cell's fish leave, part settles and part flows on, as the bed and the flow stand to each other."""
    arriving_g, place = passing_g, 0
    drift_g[SUPPLIED] += passing_g + shed_g.sum()
    for cell in range(len(shed_g)):
        full_g, left_g = max(passing_g + shed_g[cell], 1e-300), arriving_g + shed_g[cell]
        while place < len(order) and fish.cell[order[place]] == cell:
            i, place = order[place], place + 1
            own, holding, worth = traits[kind_of(fish, i)], fish.holding[i], fish.worth[i]
            need, (held_g, floated_g) = needs(fish, i, own), catches_g(fish, i, cell, stations, own, 1.0)
            share = left_g / full_g
            if share > 0:
                share *= drift_left(worth * meal_g(holding, (share * held_g, share * floated_g), need[0]) / left_g)
            if worth * meal_g(holding, (share * held_g, share * floated_g), need[0]) > left_g:
                share = left_g / (worth * meal_g(holding, (held_g, floated_g), np.inf))
            left_g = max(left_g - _eat(fish, i, (share * held_g, share * floated_g), need, own, accounts, drift_g), 0.0)
        arriving_g = left_g * passing_g / full_g
        drift_g[LEFT] += left_g - arriving_g
    drift_g[LEFT] += arriving_g


@inlined
def _eat(
    fish: FishColumns,
    i: int,
    catches: tuple[float, float],
    need: tuple[float, float],
    own: Records,
    accounts: Accounts,
    drift_g: Array,
) -> float:
    """Turn a super-individual's catch into growth. Returns the grams that all its fish ate."""
    gained_g, eaten_g = mean_gain_g(fish.holding[i], catches, own, need), meal_g(fish.holding[i], catches, need[0])
    if own.ed_eq != 1:  # the same energy, in a fish whose energy density follows from its weight
        gained_g = grown_by_g(fish.weight_g[i], gained_g * own.energy_j_g, 0.0, own)
    gained_g = max(gained_g, -fish.weight_g[i] / 2)
    accounts.growth_g[group_of(fish, i)] += fish.worth[i] * gained_g
    drift_g[EATEN + fish.species[i]] += fish.worth[i] * eaten_g
    fish.weight_g[i] += gained_g
    fish.losing_days[i] = fish.losing_days[i] + 1 if gained_g < 0 else 0
    fish.length_mm[i] = grown_length_mm(fish.length_mm[i], fish.weight_g[i], own.length_a, own.length_b)
    if fish.stage[i] == FRY and fish.length_mm[i] >= own.parr_mm:
        fish.stage[i] = PARR
    return fish.worth[i] * eaten_g
