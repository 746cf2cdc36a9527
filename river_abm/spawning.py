"""Spawners, their redds, and the fry that emerge."""

import numpy as np

from fishcore._compiled import Array
from fishcore._state import Stateful
from river_abm.community import Community
from river_abm.environment import Environment
from river_abm.mortality import heat_survival
from river_abm.names import CELLS, FRY
from river_abm.parameters import Redd

__all__ = ["development_per_d", "eggs_per_female", "redd_mortality_per_d"]


def eggs_per_female(length_mm: Array, a: float, b: float) -> Array:
    """a L^b, with L in cm."""
    return a * (length_mm / 10) ** b


def development_per_d(temperature_c: float, a: float, b: float) -> float:
    """The share of the way to emergence that a day brings, a T + b T^2."""
    warmth = max(temperature_c, 0)
    return a * warmth + b * warmth**2


def redd_mortality_per_d(velocity_m_s: Array, temperature_c: float, redd: Redd) -> Array:
    """Rows of mortality to predators, heat, scour and silt, with a column for each velocity."""
    (fast, scour), (slow, silt) = redd.scour, redd.siltation
    heat = -np.log(max(heat_survival(temperature_c, *redd.heat_c), 1e-12))
    causes = (
        redd.predation_per_d,
        heat,
        scour * np.maximum(velocity_m_s / fast - 1, 0),
        silt * np.maximum(1 - velocity_m_s / slow, 0),
    )
    return np.array(np.broadcast_arrays(*causes))


class Spawners(Stateful):
    """The year's females. Each is ready from a day of her own, and waits for a fit temperature and a fit cell."""

    _changing = ("_ready_days",)

    def __init__(self, community: Community, dice: np.random.Generator) -> None:
        self._community, self._dice, self._rules = community, dice, community.parameters.spawning
        self._ready_days = np.zeros(0)

    def spawn(self, environment: Environment) -> None:
        """Dig today's redds, in suitable cells in proportion to their areas."""
        rules, dice, cells, day = self._rules, self._dice, environment.cells, environment.day
        (first, last), (coldest, warmest) = rules.days, rules.temperature_c
        if day == first:
            self._ready_days = first + (last - first) * dice.beta(3, 3, rules.females)
        if not (first <= day <= last and coldest <= environment.temperature_c <= warmest):
            return
        areas, ready = cells.suit(rules) * cells.length_m * cells.width_m, self._ready_days <= day
        if areas.any() and (count := int(ready.sum())):
            self._ready_days = self._ready_days[~ready]
            lengths_mm = np.maximum(dice.normal(*rules.length_mm, count), rules.length_mm[0] / 2)
            eggs = np.round(rules.viable * eggs_per_female(lengths_mm, *rules.fecundity))
            chosen, books = dice.choice(CELLS, count, p=areas / areas.sum()), self._community.books
            self._community.redds.add(count, cell=chosen, worth=eggs)
            np.add.at(books.laid, chosen, eggs)
            np.add.at(books.redds, chosen, 1)


def incubate(community: Community, environment: Environment, dice: np.random.Generator) -> None:
    """A day in the life of every redd. Those that are fully developed give up their fry."""
    redds, rules = community.redds.columns, community.parameters.redd
    if not len(redds.id):
        return
    rates = redd_mortality_per_d(environment.cells.velocity_m_s, environment.temperature_c, rules)
    total = rates.sum(axis=0)
    dead = np.minimum(np.floor(-redds.worth * np.expm1(-total)[redds.cell] + dice.random(len(redds.id))), redds.worth)
    redds.worth[:] -= dead
    community.books.eggs_lost[:-1] += (rates / np.maximum(total, 1e-300)) @ np.bincount(redds.cell, dead, CELLS)
    redds.development[:] += development_per_d(environment.temperature_c, *rules.development)
    if (done := (redds.development >= 1) | (redds.worth == 0)).any():
        shares = np.bincount(redds.cell[done], minlength=CELLS) / community.books.redds.sum()
        _emerge(community, np.bincount(redds.cell[done], redds.worth[done], CELLS), shares, dice)
        community.redds.keep(~done)


def _emerge(community: Community, fry: Array, shares: Array, dice: np.random.Generator) -> None:
    """A cell's new fry are pooled, and get the share of the year's agents that they had of its redds."""
    p, books = community.parameters, community.books
    counts = np.minimum(np.maximum(np.round(shares * p.agents.per_age), 1), np.ceil(fry)).astype(int)
    cells = np.repeat(np.arange(CELLS), counts)
    rank = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    worth = np.floor(fry[cells] * (rank + 1) / counts[cells]) - np.floor(fry[cells] * rank / counts[cells])
    worth += (rank + 1 == counts[cells]) * (fry[cells] % 1)
    weight_g = (p.life.emergence_mm / p.life.length_weight[0]) ** (1 / p.life.length_weight[1])
    spreads = np.array([p.variation.capture_cv, p.variation.consumption_cv, p.variation.respiration_cv])[:, None]
    own = dict(
        zip(
            ("skill", "appetite", "metabolism"),
            np.exp(spreads * dice.normal(size=(3, len(cells))) - spreads**2 / 2),
            strict=True,
        )
    )
    community.fish.add(
        len(cells), cell=cells, stage=FRY, worth=worth, weight_g=weight_g, length_mm=p.life.emergence_mm, **own
    )
    books.entered[:] += fry.sum(), fry.sum() * weight_g
    books.emerged[:] += fry
