"""The fish and redds as columns."""

from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled, inlined
from fishcore.system.ledger import Accounts, book_loss
from fishcore.system.population import Population
from river_abm.names import AGES, REDD_FATES, STAGES

__all__: list[str] = []


class FishColumns(NamedTuple):
    """Super-individuals. A worth is a whole number of fish, unless user code has set it otherwise."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.int64)
    species: Array = np.empty(0, np.int64)
    stage: Array = np.empty(0, np.int64)
    age: Array = np.empty(0, np.int64)
    losing_days: Array = np.empty(0, np.int64)
    smolt_day: Array = np.empty(0, np.int64)  # 0 until it has one
    resident: Array = np.empty(0, np.int64)  # 1 if it never smolts
    spawning_day: Array = np.empty(0, np.int64)  # of the season, from 1; 0 unless it is waiting to spawn
    worth: Array = np.empty(0)
    weight_g: Array = np.empty(0)
    length_mm: Array = np.empty(0)
    holding: Array = np.empty(0)  # the share of its fish that hold a station
    skill: Array = np.empty(0)  # its own multipliers: of capture,
    appetite: Array = np.empty(0)  # of maximum consumption,
    metabolism: Array = np.empty(0)  # and of respiration


class ReddColumns(NamedTuple):
    """Each female's eggs, and then her alevins."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.int64)
    species: Array = np.empty(0, np.int64)
    worth: Array = np.empty(0)
    development: Array = np.empty(0)
    dug_depth_m: Array = np.empty(0)  # that of its cell, on the day of spawning


class Redds(Population[ReddColumns]):
    """The redds, with the year's account of their eggs."""

    checkpoint_fields = (
        *Population.checkpoint_fields,
        *("emerged", "laid", "dug", "lost", "by_residents", "in_brood", "luck"),
    )

    def __init__(self, species: int) -> None:
        super().__init__(ReddColumns())
        self.in_brood = np.zeros(species)  # the redds dug since each one's spawning season last opened
        self.luck = np.ones(species)  # what multiplies that season's viable eggs

    def open_year(self, cells: int) -> None:
        """`emerged` fry, viable eggs `laid` and redds `dug` are by cell, and eggs `lost` by their fate.

        Each holds the first species' and then the next one's, and `by_species` parts them.
        """
        species = len(self.in_brood)
        self.emerged, self.laid, self.dug = np.zeros((3, species * cells))
        self.lost, self.by_residents = np.zeros(species * len(REDD_FATES)), np.zeros(species)

    def by_species(self, account: Array) -> Array:
        """A view of an account with a row for each species."""
        return account.reshape(len(self.in_brood), -1)


@inlined
def kind_of(fish: FishColumns, i: int) -> int:
    """A fish's place in arrays that have each stage of the first species, and then of the next."""
    return len(STAGES) * fish.species[i] + fish.stage[i]


@inlined
def group_of(fish: FishColumns, i: int) -> int:
    """Its place in those that have each age, as the ledger does."""
    return AGES * fish.species[i] + min(fish.age[i], AGES - 1)


@compiled
def lose(fish: FishColumns, i: int, number: float, cause: int, accounts: Accounts, day: int) -> None:
    """Take some of a super-individual's fish out of the river, and book them."""
    gone = min(number, fish.worth[i])
    fish.worth[i] -= gone
    book_loss(accounts, day, group_of(fish, i), fish.stage[i], cause, gone, fish.weight_g[i])
