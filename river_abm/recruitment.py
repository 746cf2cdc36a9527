"""Smolting, the new year, and keeping enough agents as numbers fall."""

import numpy as np

from fishcore._compiled import Array
from river_abm.community import Community, lose
from river_abm.names import SMOLTED, YEARLING

__all__ = ["smolt_length_mm"]


def smolt_length_mm(age: Array, lengths_mm: tuple[float, float, float]) -> Array:
    """Figure 6: the least length at which a fish of this age can smolt."""
    return np.take((np.inf, *lengths_mm), np.minimum(age, len(lengths_mm)))


def smolt(community: Community, day: int, dice: np.random.Generator) -> None:
    """In the smolting season, give each fish that is long enough a day to leave, and let those go whose day it is."""
    fish, rules = community.fish.columns, community.parameters.smolting
    if not rules.days[0] <= day <= rules.days[1]:
        return
    needed = smolt_length_mm(fish.age, rules.length_mm) / fish.length_mm
    ready = (needed <= 1) & (fish.smolt_day == 0)
    fish.smolt_day[ready] = np.minimum(day + dice.exponential(rules.wait_d * needed[ready]), rules.days[1])
    for i in np.flatnonzero(fish.smolt_day == day).tolist():
        lose(fish, i, fish.worth[i], SMOLTED, community.books, day - 1)


def split(community: Community) -> None:
    """Halve the largest super-individuals of any year class that is short of agents, down to single fish."""
    fish, wanted = community.fish.columns, community.parameters.agents.per_age
    for age in np.unique(
        fish.age[fish.age >= (len(community.redds) > 0)]
    ):  # fry are still to come while there are redds
        fish = community.fish.columns
        rows = np.flatnonzero((fish.age == age) & (fish.worth > 0))
        rows = rows[np.argsort(-fish.worth[rows], kind="stable")][: max(wanted - len(rows), 0)]
        rows = rows[fish.worth[rows] >= 2]
        halves = np.floor(fish.worth[rows] / 2)
        fish.worth[rows] -= halves
        copied = {name: column[rows] for name, column in fish._asdict().items() if name not in ("id", "worth")}
        community.fish.add(len(rows), worth=halves, **copied)


def rank(community: Community) -> None:
    """Drop the dead, and put the heaviest first."""
    fish = community.fish.columns
    order = np.argsort(-fish.weight_g, kind="stable")
    community.fish.keep(order[fish.worth[order] > 0])


def new_year(community: Community) -> None:
    """Every fish becomes a year older, and the young become yearlings. Eggs that have not emerged die."""
    fish, redds = community.fish.columns, community.redds.columns
    fish.age[:] += 1
    fish.stage[:] = YEARLING
    community.books.eggs_lost[-1] += redds.worth.sum()
    community.redds.keep(np.zeros(len(redds.id), bool))
