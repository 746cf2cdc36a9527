"""Background mortality, stranding, starvation, old age and departure. Predation is part of feeding."""

from math import exp
from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled, inlined
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team
from fishcore.system.ledger import Ledger
from marsh_abm.community import Community, FishColumns
from marsh_abm.environment.conditions import Environment
from marsh_abm.names import BACKGROUND, LEFT, STARVATION, STRANDING
from marsh_abm.processes.growth import expected_weight_g

__all__ = ["background_loss", "is_starving", "leaves"]


class Ebb(NamedTuple):
    """Where the water is, and the way to it."""

    accessible: Array  # [guild, cell]
    wet: Array  # [cell]
    seaward: Array  # [guild, cell]
    dying: float  # the share of the stranded


@compiled
def is_starving(weight_g: float, length_mm: float, a: float, b: float, fraction: float) -> bool:
    """Whether an animal has fallen below the fatal share of the weight expected at its length."""
    return weight_g < fraction * expected_weight_g(length_mm, a, b)


@compiled
def background_loss(usual_share: float, species: int, length_mm: float) -> float:
    """The share that die in an hour of causes that the model does not follow, such as birds and larger fish.

    In the paper it is the usual share for the species, stage and habitat, whatever the animal's length. Animals expect
    that usual share when they choose a cell.
    """
    return usual_share


@compiled
def leaves(length_mm: float, maturity_mm: float) -> bool:
    """Whether an animal that arrived from the sea goes back today, which it does once it is mature."""
    return length_mm >= maturity_mm


@inlined
def die(fish: FishColumns, row: int, share: float, fate: int, lost: Array, task: int) -> None:
    """A share of a super-individual's animals die."""
    dead = fish.worth[row] * min(share, 1.0)
    fish.worth[row] -= dead
    lost[task, fish.species[row], fish.stage[row], fate] += dead


@inlined
def reach_water(fish: FishColumns, row: int, guild: int, ebb: Ebb, lost: Array, task: int) -> None:
    """An animal that the tide has left behind goes toward the nearest water, as far as the first cell that it can use.

    If it must cross dry ground to get there it is stranded, and suffers an hour of that mortality.
    """
    stranded = False
    while not ebb.accessible[guild, fish.cell[row]]:
        fish.cell[row] = ebb.seaward[guild, fish.cell[row]]
        stranded |= not ebb.wet[fish.cell[row]]
    die(fish, row, ebb.dying * stranded, STRANDING, lost, task)


def ebb_of(community: Community, environment: Environment) -> Ebb:
    """The water as it now stands."""
    dying = 1 - exp(-community.parameters.tide.stranding_per_h)
    return Ebb(environment.accessible, environment.flooding.wet, environment.seaward, dying)


def follow_water(team: Team, community: Community, environment: Environment) -> None:
    """Every animal that is out of the water goes back to it."""
    ebb, lost = ebb_of(community, environment), team.tally(community.lost, community.parts)
    team.run(_follow_water, community.parts, community.fish.columns, community.traits, ebb, lost)


def grow_old(community: Community, ledger: Ledger) -> None:
    """Every animal is a day older, and dies if that is past its species' lifespan."""
    fish = community.fish.columns
    fish.days_lived[:] += 1
    if "old_age" in community.parameters.further_causes:
        rows = np.flatnonzero(fish.days_lived > community.traits["lifespan_d"][fish.species])
        ledger.book_loss(rows, fish.worth[rows], "old_age")
        fish.worth[rows] = 0.0


def starve_or_leave(team: Team, community: Community) -> None:
    """Remove starved animals, mature transients, and super-individuals with next to no worth."""
    limits = community.parameters.growth.starvation_fraction, community.parameters.agents.least_worth
    lost = team.tally(community.lost, community.parts)
    team.run(_starve_or_leave, community.parts, community.fish.columns, community.traits, *limits, lost)


@parallel
def _follow_water(task: Task, fish: FishColumns, traits: Records, ebb: Ebb, lost: Array) -> None:
    for i in rows_of(task, len(fish.id)):
        guild = traits[fish.species[i]].guild
        if not ebb.accessible[guild, fish.cell[i]]:
            reach_water(fish, i, guild, ebb, lost, task.number)


@parallel
def _starve_or_leave(
    task: Task, fish: FishColumns, traits: Records, fraction: float, least_worth: float, lost: Array
) -> None:
    for i in rows_of(task, len(fish.id)):
        kind = traits[fish.species[i]]
        if is_starving(fish.weight_g[i], fish.length_mm[i], kind.length_a, kind.length_b, fraction):
            fate = STARVATION
        elif kind.transient and leaves(fish.length_mm[i], kind.maturity_mm):
            fate = LEFT
        elif fish.worth[i] < least_worth:
            fate = BACKGROUND
        else:
            continue
        lost[task.number, fish.species[i], fish.stage[i], fate] += fish.worth[i]
        fish.worth[i] = 0.0
