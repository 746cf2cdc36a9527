"""Growth by the Wisconsin energy balance. A fish can lose weight, but not length."""

from math import exp
from typing import Any

import numpy as np

from fishcore.biology.bioenergetics import (
    OXYGEN_J_PER_G,
    allometric_rate,
    assimilated_fraction,
    cold_water_curve,
    egestion_with_indigestible,
    respiration_dome_curve,
    waste_fraction,
    weight_change_g,
)
from fishcore.compiling.compiled import Records, compiled
from fishcore.system.ledger import Accounts
from river_abm.community import FishColumns
from river_abm.names import AGES, FRY, PARR, STAGES
from river_abm.parameters.schema import RiverParameters
from river_abm.processes.feeding import Stations, floater_share, search_area_m2

__all__ = ["daily_traits", "gain_g", "grown_length_mm"]


def daily_traits(parameters: RiverParameters, temperature_c: float) -> Records:
    """A record for each stage: its parameters, with the parts that depend on temperature worked out."""
    life, rows = parameters.life, []
    common = {
        "prey_j_g": parameters.drift.energy_j_g,
        "reach_a": parameters.feeding.reach[0],
        "reach_b": parameters.feeding.reach[1],
        "floater_food": parameters.floaters.food_share,
        "halving_crowd": parameters.floaters.halving_crowd,
        "length_a": life.length_weight[0],
        "length_b": life.length_weight[1],
        "parr_mm": life.parr_mm,
    }
    for own in (getattr(parameters, stage) for stage in STAGES):
        eating, breathing = own.consumption, own.respiration
        effort = OXYGEN_J_PER_G * own.activity * respiration_dome_curve(temperature_c, *breathing.dome)
        rows.append(
            {
                "ca": eating.a * cold_water_curve(temperature_c, *eating.temperatures_c, *eating.ends),
                "cb": eating.b,
                "ra_j": breathing.a * effort,
                "rb": breathing.b,
                "egested": waste_fraction(temperature_c, 0.0, *own.egestion),
                "fg": own.egestion[2],
                "excreted": waste_fraction(temperature_c, 0.0, *own.excretion),
                "ug": own.excretion[2],
                "sda": own.sda,
                "energy_j_g": own.energy_j_g,
                **common,
            }
        )
    return np.array([tuple(row.values()) for row in rows], [(name, float) for name in rows[0]])


@compiled
def needs(fish: FishColumns, i: int, own: Records) -> tuple[float, float]:
    """The most grams that a fish can eat today, and the joules that it respires."""
    weight_g = fish.weight_g[i]
    most_g = fish.appetite[i] * weight_g * allometric_rate(weight_g, own.ca, own.cb)
    return most_g, fish.metabolism[i] * weight_g * allometric_rate(weight_g, own.ra_j, own.rb)


@compiled
def gain_g(caught_g: float, most_g: float, respired_j: float, own: Records) -> float:
    """A day's change in weight, for a fish that could catch this much drift. `own` is its stage's `daily_traits`."""
    meal_g = min(caught_g, most_g)
    ration = meal_g / most_g if meal_g > 0 else 0.0
    egested = min(egestion_with_indigestible(own.egested * exp(own.fg * ration), 0.0), 1.0)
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
        gained_g = max(gained_g, -fish.weight_g[i] / 2)
        accounts.growth_g[min(fish.age[i], AGES - 1)] += fish.worth[i] * gained_g
        fish.weight_g[i] += gained_g
        fish.losing_days[i] = fish.losing_days[i] + 1 if gained_g < 0 else 0
        fish.length_mm[i] = grown_length_mm(fish.length_mm[i], fish.weight_g[i], own.length_a, own.length_b)
        if fish.stage[i] == FRY and fish.length_mm[i] >= own.parr_mm:
            fish.stage[i] = PARR
