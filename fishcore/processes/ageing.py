"""Each year's birthday."""

from itertools import product
from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.processes.base import ByStage, deviates, each, kill
from fishcore.system.columns import JUVENILE, LARVA, stage_at
from fishcore.system.system import System

__all__ = ["Ageing", "add_year_class"]

_SIZES = ("weight_g", "length_mm", "due_weight_g")


class Ageing(ByStage):
    """As the year ends, the oldest fish die and all others become a year older.

    Size-selective death leaves most of a young year class in a few agents. So at its first two birthdays it is
    regrouped by length into agents of equal worth, whose sexes and feeding skills are drawn afresh. A column of your
    own takes its value from the agent that held the new one's middle fish.

    Examples:
        >>> Ageing(oldest={"bass": 12, "bluegill": 7}).name
        'ageing'
    """

    oldest = each(9, "y", 2, 50, "The last age that a fish lives through")
    agents = each(16, "agents", 2, 10_000, "Super-individuals for each year class from age 1")

    causes, ages_fish = ("old_age", "other"), True

    def traits_of(self, system: Any, species: int, stage: int) -> dict[str, Any]:
        """`kept_on_leaving` is the share that survive their birthday."""
        return super().traits_of(system, species, stage) | {"kept_on_leaving": 1.0}

    def origins(self, system: System[Any]) -> Array:
        """A label for each agent. Those with different labels, such as stocked and wild, are regrouped apart."""
        return np.zeros(len(system.population))

    def end_year(self, system: System[Any]) -> None:
        """Give the birthday."""
        fish, (old_age, other) = system.population.columns, map(system.ledger.code, Ageing.causes)
        accounts, own = system.ledger.accounts, self.traits[fish.species, fish.stage]
        for i in np.flatnonzero(fish.age >= own["oldest"]).tolist():
            kill(fish, i, 1.0, old_age, accounts, -1)
        for i in np.flatnonzero((kept := own["kept_on_leaving"]) < 1).tolist():
            kill(fish, i, 1 - kept[i], other, accounts, -1)
        for stage, rows in ((LARVA, fish.stage == LARVA), (JUVENILE, fish.age == 0)):
            np.add.at(accounts.passed[:, stage], fish.species[rows], fish.worth[rows])
            days = np.where(fish.stage[rows] == stage, fish.stage_days[rows], 0)
            np.add.at(accounts.passed_days[:, stage], fish.species[rows], fish.worth[rows] * days)
        fish.age[:] += 1
        origins = self.origins(system)
        for origin, (code, age) in product(np.unique(origins), np.ndindex(len(self.traits), 2)):
            rows = np.flatnonzero(
                (fish.species == code) & (fish.age == age + 1) & (fish.worth > 0) & (origins == origin)
            )
            if len(rows):
                self._regroup(system, fish, rows[np.argsort(fish.length_mm[rows], kind="stable")])
        system.population.keep(system.population.columns.worth > 0)

    def _regroup(self, system: System[Any], fish: Any, rows: Array) -> None:
        population, worths, (code, age) = (
            system.population,
            fish.worth[rows],
            (fish.species[rows[0]], fish.age[rows[0]]),
        )
        count = int(self.traits[code, LARVA]["agents"])
        sizes = [regroup(worths, getattr(fish, size)[rows], count) for size in _SIZES]
        add_year_class(system, code, age, worths.sum(), sizes, deviates(count, system.fish_rng))
        old, new = _successions(worths, count)
        population.columns.worth[rows] = 0
        population.columns.cell[new[:count] - count] = fish.cell[rows[old[:count]]]
        population.succeed(fish.id[rows[old]], population.columns.id[new - count], "regrouped")


def _successions(worths: Array, count: int) -> tuple[Array, Array]:
    """Pairs of an old agent and a new group. Each is paired with the other that holds its middle fish."""
    ends, groups = np.cumsum(worths) / worths.sum(), np.arange(count)
    sources = np.searchsorted(ends, (groups + 0.5) / count)
    heirs = np.minimum((count * (ends - worths / worths.sum() / 2)).astype(int), count - 1)
    chief_first, others = (
        np.argsort(heirs[sources] != groups, kind="stable"),
        np.setdiff1d(np.arange(len(ends)), sources),
    )
    return np.r_[sources[chief_first], others], np.r_[chief_first, heirs[others]]


def regroup(worths: Array, values: Array, count: int) -> Array:
    """The mean value in each of `count` consecutive groups of equal worth. Number and total are both kept.

    Size-selective death leaves most of a year class in a few agents. This splits those and merges the rest.
    """
    shares = worths / worths.sum()
    totals = np.interp(np.linspace(0, 1, count + 1), np.r_[0, np.cumsum(shares)], np.r_[0, np.cumsum(shares * values)])
    return count * np.diff(totals)


def add_year_class(
    system: System[Any], species: int, age: int, number: float, sizes: list[Array], skills: Array
) -> None:
    """Add agents of equal worth, with these weights, lengths and due weights. It makes no entry in the ledger.

    The sexes alternate in order of skill, so that they are alike.
    """
    system.population.add(
        len(skills),
        species=species,
        stage=stage_at(np.array(age)),
        age=age,
        worth=number / len(skills),
        **dict(zip(_SIZES, sizes, strict=True)),
        skill=skills,
        female=(np.argsort(np.argsort(skills)) + system.fish_rng.integers(2)) % 2 == 0,
    )
