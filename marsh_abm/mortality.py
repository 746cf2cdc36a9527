"""Background mortality, stranding, starvation and departure. Predation is part of feeding."""

from math import exp

import numpy as np

from fishcore.engine.compiled import Array, Records, compiled
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment import Environment
from marsh_abm.growth import expected_weight_g
from marsh_abm.names import BACKGROUND, LEFT, STARVATION, STRANDING

__all__ = ["background_loss", "is_starving", "leaves"]


@compiled
def is_starving(weight_g: float, length_mm: float, a: float, b: float, fraction: float) -> bool:
    """Whether an animal has fallen below the fatal share of the weight expected at its length."""
    return weight_g < fraction * expected_weight_g(length_mm, a, b)


@compiled
def background_loss(usual_share: float, species: int, length_mm: float) -> float:
    """The share that die in an hour of causes that the model does not follow.

    In the paper it is the usual share for the species, stage and habitat, whatever the animal's length. Animals expect
    that usual share when they choose a cell.
    """
    return usual_share


@compiled
def leaves(length_mm: float, maturity_mm: float) -> bool:
    """Whether an animal that arrived from the sea goes back today, which it does once it is mature."""
    return length_mm >= maturity_mm


def follow_water(community: Community, environment: Environment) -> None:
    """Animals that the tide has left behind go toward the nearest water, as far as the first cell that they can use.

    Those that must cross dry ground to reach it are stranded, and suffer an hour of that mortality.
    """
    dying, lost = 1 - exp(-community.parameters.tide.stranding_per_h), community.tallies.lost
    fish, traits = community.fish.columns, community.traits
    _follow_water(fish, traits, environment.accessible, environment.flooding.wet, environment.seaward, dying, lost)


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
def _follow_water(
    fish: FishColumns, traits: Records, accessible: Array, wet: Array, seaward: Array, dying: float, lost: Array
) -> None:
    for i in range(len(fish.id)):
        guild, stranded = traits[fish.species[i]].guild, False
        while not accessible[guild, fish.cell[i]]:
            fish.cell[i] = seaward[guild, fish.cell[i]]
            stranded |= not wet[fish.cell[i]]
        if stranded:
            dead = fish.worth[i] * dying
            fish.worth[i] -= dead
            lost[fish.species[i], fish.stage[i], STRANDING] += dead


@compiled
def _die(fish: FishColumns, habitat: Array, dying: Array, lost: Array) -> None:
    for i in range(len(fish.id)):
        usual = dying[fish.species[i], fish.stage[i], habitat[fish.cell[i]]]
        dead = fish.worth[i] * min(background_loss(usual, fish.species[i], fish.length_mm[i]), 1.0)
        fish.worth[i] -= dead
        lost[fish.species[i], fish.stage[i], BACKGROUND] += dead


@compiled
def _starve_or_leave(fish: FishColumns, traits: Records, fraction: float, least_worth: float, lost: Array) -> None:
    for i in range(len(fish.id)):
        kind = traits[fish.species[i]]
        if is_starving(fish.weight_g[i], fish.length_mm[i], kind.length_a, kind.length_b, fraction):
            fate = STARVATION
        elif kind.transient and leaves(fish.length_mm[i], kind.maturity_mm):
            fate = LEFT
        elif fish.worth[i] < least_worth:
            fate = BACKGROUND
        else:
            continue
        lost[fish.species[i], fish.stage[i], fate] += fish.worth[i]
        fish.worth[i] = 0.0
