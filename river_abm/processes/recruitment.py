"""New fish, smolting, the new year, and keeping enough agents as numbers fall."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from river_abm.community import Community, lose
from river_abm.environment.channel import Cells
from river_abm.names import FRY, PARR, SMOLTED, YEARLING

__all__ = ["smolt_length_mm"]


def stock(community: Community, cells: Cells, rng: np.random.Generator) -> None:
    """Put the initial fish in the river, spread evenly over its area."""
    initial, per_age = community.parameters.initial, community.parameters.agents.per_age
    areas = cells.area_m2 if cells.area_m2.any() else cells.length_m
    for age, (number, mean_mm) in enumerate(zip(initial.number, initial.length_mm, strict=True), start=1):
        if count := min(number, per_age):
            worth = np.diff(number * np.arange(count + 1) // count)
            places = rng.choice(len(areas), count, p=areas / areas.sum())
            lengths_mm = mean_mm * _spread(initial.length_cv, rng.normal(size=count))
            _add_fish(community, places, worth, lengths_mm, rng, stage=YEARLING, age=age)


def emerge(community: Community, fry: Array, shares: Array, rng: np.random.Generator) -> None:
    """A cell's new fry are pooled, and get the share of the brood's agents that they had of its redds."""
    p, books = community.parameters, community.books
    counts = np.minimum(np.maximum(np.round(shares * p.agents.per_age), 1), np.ceil(fry)).astype(int)
    cells = np.repeat(np.arange(len(fry)), counts)
    rank = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    worth = np.floor(fry[cells] * (rank + 1) / counts[cells]) - np.floor(fry[cells] * rank / counts[cells])
    worth += (rank + 1 == counts[cells]) * (fry[cells] % 1)
    weight_g = _add_fish(community, cells, worth, p.life.emergence_mm, rng, stage=FRY)
    books.entered[:] += fry.sum(), fry.sum() * weight_g
    books.emerged[:] += fry


def _add_fish(
    community: Community, cells: Array, worth: Array, length_mm: Any, rng: np.random.Generator, **columns: int
) -> Any:
    """Add fish of the usual weight for their length, which is returned, and give each its own traits."""
    p, count = community.parameters, len(cells)
    spreads = np.array([p.variation.capture_cv, p.variation.consumption_cv, p.variation.respiration_cv])[:, None]
    skill, appetite, metabolism = _spread(spreads, rng.normal(size=(3, count)))
    weight_g = (length_mm / p.life.length_weight[0]) ** (1 / p.life.length_weight[1])
    community.fish.add(
        count,
        cell=cells,
        worth=worth,
        length_mm=length_mm,
        weight_g=weight_g,
        skill=skill,
        appetite=appetite,
        metabolism=metabolism,
        resident=rng.random(count) < p.residents.share,
        **columns,
    )
    return weight_g


def _spread(cv: Any, normal: Array) -> Array:
    """Lognormal multipliers with a mean of 1."""
    return np.exp(cv * normal - cv**2 / 2)


def smolt_length_mm(age: Array, lengths_mm: tuple[float, float, float]) -> Array:
    """Figure 6: the least length at which a fish of this age can smolt."""
    return np.take((np.inf, *lengths_mm), np.minimum(age, len(lengths_mm)))


def smolt(community: Community, day: int, rng: np.random.Generator) -> None:
    """In the smolting season, give each fish that is long enough a day to leave, and let those go whose day it is."""
    fish, rules = community.fish.columns, community.parameters.smolting
    if not rules.days[0] <= day <= rules.days[1]:
        return
    needed = smolt_length_mm(fish.age, rules.length_mm) / fish.length_mm
    ready = (needed <= 1) & (fish.smolt_day == 0) & (fish.resident == 0)
    fish.smolt_day[ready] = np.minimum(day + rng.exponential(rules.wait_d * needed[ready]), rules.days[1])
    for i in np.flatnonzero(fish.smolt_day == day).tolist():
        lose(fish, i, fish.worth[i], SMOLTED, community.books, day - 1)


def split(community: Community) -> None:
    """Halve the largest super-individuals of any year class that is short of agents, down to single fish."""
    fish, wanted = community.fish.columns, community.parameters.agents.per_age
    room = wanted - np.bincount(fish.age[fish.worth > 0], minlength=1)
    room[0] *= not len(community.redds)  # fry are still to come while there are redds
    divisible = np.flatnonzero(fish.worth >= 2)
    chosen = [np.zeros(0, int)]
    for age in np.flatnonzero(room > 0):
        rows = divisible[fish.age[divisible] == age]
        chosen.append(rows[np.argsort(-fish.worth[rows], kind="stable")[: room[age]]])
    rows = np.concatenate(chosen)
    halves = np.floor(fish.worth[rows] / 2)
    fish.worth[rows] -= halves
    copied = {name: column[rows] for name, column in fish._asdict().items() if name not in ("id", "worth")}
    community.fish.add(len(rows), worth=halves, **copied)
    community.fish.succeed(fish.id[rows], community.fish.columns.id[len(fish.id) :], "split")


def rank(community: Community) -> None:
    """Drop the dead, and put the heaviest first."""
    fish = community.fish.columns
    order = np.argsort(-fish.weight_g, kind="stable")
    community.fish.keep(order[fish.worth[order] > 0])


def new_year(community: Community, rng: np.random.Generator) -> None:
    """Every fish becomes a year older, with a new year's luck in feeding, and parr become yearlings."""
    fish, variation = community.fish.columns, community.parameters.variation
    fish.age[:] += 1
    fish.stage[fish.stage == PARR] = YEARLING
    kept, cv = variation.capture_persistence, variation.capture_cv
    fresh = (1 - kept**2) ** 0.5 * cv * rng.normal(size=len(fish.id))
    fish.skill[:] = fish.skill**kept * np.exp(fresh - (1 - kept) * cv**2 / 2)
