"""Background mortality, stranding, starvation and departure. Predation is part of feeding."""

from math import exp

import numpy as np

from fishcore._compiled import Array, Records, compiled
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment import Environment
from marsh_abm.growth import expected_weight_g
from marsh_abm.names import BACKGROUND, LEFT, STARVATION, STRANDING

__all__ = ["is_starving"]


@compiled
def is_starving(weight_g: float, length_mm: float, a: float, b: float, fraction: float) -> bool:
    """Whether an animal has fallen below the fatal share of the weight expected at its length."""
    return weight_g < fraction * expected_weight_g(length_mm, a, b)


def strand(community: Community, environment: Environment) -> None:
    """Carry animals that the tide has cut off to the nearest water. Some of those left dry die."""
    flooding = environment.flooding
    stuck = flooding.stranding & ~environment.accessible
    if stuck.any():
        dying = (1 - exp(-community.parameters.tide.stranding_per_h)) * ~flooding.wet
        lost = community.tallies.lost
        _strand(community.fish.columns, community.traits, stuck, dying, environment.nearest_water, lost)


def die_in_background(community: Community, environment: Environment) -> None:
    """An hour's loss to everything that the model does not follow, such as birds and larger fish."""
    dying = -np.expm1(-community.background_per_h)
    _die(community.fish.columns, environment.habitat, dying, community.tallies.lost)


def starve_or_leave(community: Community) -> None:
    """Remove starved animals, mature transients, and super-individuals with next to no worth."""
    fraction, least_worth = (
        community.parameters.growth.starvation_fraction,
        community.parameters.agents.least_worth,
    )
    _starve_or_leave(community.fish.columns, community.traits, fraction, least_worth, community.tallies.lost)


@compiled
def _strand(fish: FishColumns, traits: Records, stuck: Array, dying: Array, nearest_water: Array, lost: Array) -> None:
    for i in range(len(fish.id)):
        cell, guild = fish.cell[i], traits[fish.species[i]].guild
        if stuck[guild, cell]:
            dead = fish.worth[i] * dying[cell]
            fish.worth[i] -= dead
            lost[fish.species[i], fish.stage[i], STRANDING] += dead
            fish.cell[i] = nearest_water[guild, cell]


@compiled
def _die(fish: FishColumns, habitat: Array, dying: Array, lost: Array) -> None:
    for i in range(len(fish.id)):
        dead = fish.worth[i] * dying[fish.species[i], fish.stage[i], habitat[fish.cell[i]]]
        fish.worth[i] -= dead
        lost[fish.species[i], fish.stage[i], BACKGROUND] += dead


@compiled
def _starve_or_leave(fish: FishColumns, traits: Records, fraction: float, least_worth: float, lost: Array) -> None:
    for i in range(len(fish.id)):
        kind = traits[fish.species[i]]
        if is_starving(fish.weight_g[i], fish.length_mm[i], kind.length_a, kind.length_b, fraction):
            fate = STARVATION
        elif kind.transient and fish.length_mm[i] >= kind.maturity_mm:
            fate = LEFT
        elif fish.worth[i] < least_worth:
            fate = BACKGROUND
        else:
            continue
        lost[fish.species[i], fish.stage[i], fate] += fish.worth[i]
        fish.worth[i] = 0.0
