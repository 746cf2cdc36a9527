"""Bioenergetics (Eq. 1): the day's rates, the hour's respiration, and the day's change in size."""

import numpy as np

from fishcore.biology.bioenergetics import (
    allometric_rate,
    assimilated_fraction,
    dome_curve,
    respiration_dome_curve,
    waste_fraction,
    weight_change_g,
)
from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team
from marsh_abm.community import Community, FishColumns
from marsh_abm.names import ADULT, JUVENILE, SMALL_JUVENILE

__all__ = ["expected_weight_g", "grown_length_mm", "limited_gain_g"]


@compiled
def expected_weight_g(length_mm: float, a: float, b: float) -> float:
    """Table 5.1c: W = a L^b."""
    return a * length_mm**b


@compiled
def grown_length_mm(length_mm: float, weight_g: float, a: float, b: float) -> float:
    """An animal never shortens, and lengthens only once it has the weight expected at its length."""
    return max(length_mm, (weight_g / a) ** (1 / b))


@compiled
def limited_gain_g(gain_g: float, weight_g: float, most_loss: float, multiplier: float) -> float:
    """Eq. 1's result after chapter 6's multiplier on gains and the daily limit on losses."""
    return gain_g * multiplier if gain_g > 0 else max(gain_g, -most_loss * weight_g)


@compiled
def room_to_grow(weight_g: float, gain_g: float, per_largest_g: float) -> float:
    """The share of a gain that an animal keeps, which falls to nothing as it nears its species' largest weight."""
    return max(1 - weight_g * per_largest_g, 0.0) / (1 + max(gain_g, 0.0) * per_largest_g)


@compiled
def life_stage(length_mm: float, small_below_mm: float, adult_mm: float) -> int:
    """The stage that sets an animal's diet and background mortality."""
    if length_mm >= adult_mm:
        return ADULT
    return SMALL_JUVENILE if length_mm < small_below_mm else JUVENILE


def set_daily_rates(team: Team, community: Community, temperature_c: float) -> None:
    """Give each animal its stage, maximum ration and respiration for the day, and an empty gut."""
    parameters = community.parameters
    ration_g, respiration_j = np.empty((2, len(parameters.species)))  # of a 1 g animal
    for code, kind in enumerate(parameters.species):
        ration_g[code] = kind.consumption.a * dome_curve(temperature_c, *kind.consumption.dome)
        oxygen_g = kind.respiration.a * respiration_dome_curve(temperature_c, *kind.respiration.dome) * kind.activity
        respiration_j[code] = oxygen_g * parameters.growth.oxygen_j_g
        egestion = min(waste_fraction(temperature_c, 0.0, *kind.egestion, 0.0), 1.0)
        community.assimilation[code] = assimilated_fraction(egestion, kind.excretion, kind.sda)
    team.run(_set_daily_rates, community.parts, community.fish.columns, community.traits, ration_g, respiration_j)


@inlined
def respire(fish: FishColumns, row: int, share_of_day: float) -> None:
    """Charge an animal for the hour, at its cell's oxygen."""
    fish.respired_j[row] += fish.respiration_j[row] * share_of_day


def grow(team: Team, community: Community) -> None:
    """Turn the day's food and respiration into weight and length."""
    tasks, most_loss = community.parts, community.parameters.growth.most_daily_loss
    tally_g = team.tally(community.tallies.growth_g, tasks)
    team.run(_grow, tasks, community.fish.columns, community.traits, community.assimilation, most_loss, tally_g)


@parallel
def _set_daily_rates(task: Task, fish: FishColumns, traits: Records, ration_g: Array, respiration_j: Array) -> None:
    for i in rows_of(task, len(fish.id)):
        species, weight_g = fish.species[i], fish.weight_g[i]
        kind = traits[species]
        fish.stage[i] = life_stage(fish.length_mm[i], kind.small_below_mm, kind.adult_mm)
        fish.max_ration_g[i] = weight_g * allometric_rate(weight_g, ration_g[species], kind.consumption_b)
        fish.respiration_j[i] = weight_g * allometric_rate(weight_g, respiration_j[species], kind.respiration_b)
        fish.eaten_g[i] = fish.eaten_j[i] = fish.respired_j[i] = 0.0


@parallel
def _grow(
    task: Task, fish: FishColumns, traits: Records, assimilation: Array, most_loss: float, tally_g: Array
) -> None:
    for i in rows_of(task, len(fish.id)):
        species, stage = fish.species[i], fish.stage[i]
        kind = traits[species]
        gain_g = weight_change_g(fish.eaten_j[i] * assimilation[species], fish.respired_j[i], kind.energy_j_g)
        multiplier = 1.0 if stage == ADULT else kind.juvenile_growth
        multiplier *= room_to_grow(fish.weight_g[i], gain_g * multiplier, kind.per_largest_g)
        gain_g = limited_gain_g(gain_g, fish.weight_g[i], most_loss, multiplier)
        fish.weight_g[i] += gain_g
        fish.length_mm[i] = grown_length_mm(fish.length_mm[i], fish.weight_g[i], kind.length_a, kind.length_b)
        fish.stage[i] = life_stage(fish.length_mm[i], kind.small_below_mm, kind.adult_mm)
        tally_g[task.number, species, stage] += fish.worth[i] * gain_g
