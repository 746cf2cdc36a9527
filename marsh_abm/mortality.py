"""Background mortality, stranding, starvation and departure. Predation is part of feeding."""

from math import exp

import numpy as np

from fishcore.engine.compiled import Array, Records, compiled
from fishcore.engine.tasks import Job, first_task, next_task, span
from fishcore.engine.team import Team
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


def follow_water(team: Team, community: Community, environment: Environment) -> None:
    """Animals that the tide has left behind go toward the nearest water, as far as the first cell that they can use.

    Those that must cross dry ground to reach it are stranded, and suffer an hour of that mortality.
    """
    dying, lost = (
        1 - exp(-community.parameters.tide.stranding_per_h),
        team.tally(community.tallies.lost, community.parts),
    )
    fish, traits = community.fish.columns, community.traits
    team.run(
        _follow_water,
        community.parts,
        fish,
        traits,
        environment.accessible,
        environment.flooding.wet,
        environment.seaward,
        dying,
        lost,
    )


def die_in_background(team: Team, community: Community, environment: Environment) -> None:
    """An hour's loss to everything that the model does not follow, such as birds and larger fish."""
    dying, lost = -np.expm1(-community.background_per_h), team.tally(community.tallies.lost, community.parts)
    team.run(_die, community.parts, community.fish.columns, environment.habitat, dying, lost, meanwhile=True)


def starve_or_leave(team: Team, community: Community) -> None:
    """Remove starved animals, mature transients, and super-individuals with next to no worth."""
    limits = community.parameters.growth.starvation_fraction, community.parameters.agents.least_worth
    lost = team.tally(community.tallies.lost, community.parts)
    team.run(_starve_or_leave, community.parts, community.fish.columns, community.traits, *limits, lost)


@compiled
def _follow_water(
    job: Job,
    fish: FishColumns,
    traits: Records,
    accessible: Array,
    wet: Array,
    seaward: Array,
    dying: float,
    lost: Array,
) -> None:
    task = first_task(job)
    while task >= 0:
        for i in span(job, task, len(fish.id)):
            guild, stranded = traits[fish.species[i]].guild, False
            while not accessible[guild, fish.cell[i]]:
                fish.cell[i] = seaward[guild, fish.cell[i]]
                stranded |= not wet[fish.cell[i]]
            if stranded:
                dead = fish.worth[i] * dying
                fish.worth[i] -= dead
                lost[task, fish.species[i], fish.stage[i], STRANDING] += dead
        task = next_task(job, task)


@compiled
def _die(job: Job, fish: FishColumns, habitat: Array, dying: Array, lost: Array) -> None:
    task = first_task(job)
    while task >= 0:
        for i in span(job, task, len(fish.id)):
            usual = dying[fish.species[i], fish.stage[i], habitat[fish.cell[i]]]
            dead = fish.worth[i] * min(background_loss(usual, fish.species[i], fish.length_mm[i]), 1.0)
            fish.worth[i] -= dead
            lost[task, fish.species[i], fish.stage[i], BACKGROUND] += dead
        task = next_task(job, task)


@compiled
def _starve_or_leave(
    job: Job, fish: FishColumns, traits: Records, fraction: float, least_worth: float, lost: Array
) -> None:
    task = first_task(job)
    while task >= 0:
        for i in span(job, task, len(fish.id)):
            kind = traits[fish.species[i]]
            if is_starving(fish.weight_g[i], fish.length_mm[i], kind.length_a, kind.length_b, fraction):
                fate = STARVATION
            elif kind.transient and leaves(fish.length_mm[i], kind.maturity_mm):
                fate = LEFT
            elif fish.worth[i] < least_worth:
                fate = BACKGROUND
            else:
                continue
            lost[task, fish.species[i], fish.stage[i], fate] += fish.worth[i]
            fish.worth[i] = 0.0
        task = next_task(job, task)
