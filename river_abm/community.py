"""The fish and redds as columns, and the year's books."""

from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.population import Population
from fishcore.system.state import Stateful
from river_abm.names import AGES, FATES, REDD_FATES, STAGES
from river_abm.parameters.schema import RiverParameters

__all__: list[str] = []


class FishColumns(NamedTuple):
    """Super-individuals. A worth is a whole number of fish, unless user code has set it otherwise."""

    id: Array
    cell: Array
    stage: Array
    age: Array
    losing_days: Array
    smolt_day: Array  # 0 until it has one
    resident: Array  # 1 if it never smolts
    spawning_day: Array  # of the season, from 1; 0 unless it is waiting to spawn
    worth: Array
    weight_g: Array
    length_mm: Array
    holding: Array  # the share of its fish that hold a station
    skill: Array  # its own multipliers: of capture,
    appetite: Array  # of maximum consumption,
    metabolism: Array  # and of respiration


class ReddColumns(NamedTuple):
    """Each female's eggs, and then her alevins."""

    id: Array
    cell: Array
    worth: Array
    development: Array
    dug_depth_m: Array  # that of its cell, on the day of spawning


class Books(NamedTuple):
    """One year's accounts."""

    lost: Array  # [day, age, fate]
    lost_by_stage: Array  # [day, stage, fate]
    lost_g: Array  # [age, fate]
    growth_g: Array  # [age]
    entered: Array  # fish and grams: new fry, and fish that a user adds
    emerged: Array  # [cell]
    laid: Array  # [cell]: viable eggs, and any that a user adds
    redds: Array  # [cell]
    eggs_lost: Array  # [redd fate]
    resident_redds: Array  # one number

    @classmethod
    def empty(cls, cells: int) -> "Books":
        """Books with nothing in them."""
        losses = [(DAYS_PER_YEAR, AGES, len(FATES)), (DAYS_PER_YEAR, len(STAGES), len(FATES)), (AGES, len(FATES))]
        shapes: list[Any] = [*losses, AGES, 2, cells, cells, cells, len(REDD_FATES), 1]
        return cls(*map(np.zeros, shapes))


class Community(Stateful):
    """The river's fish, redds and books."""

    checkpoint_fields = ("fish", "redds", "books", "brood_redds")

    def __init__(self, parameters: RiverParameters, cells: int) -> None:
        self.parameters, self.cells, self.books = parameters, cells, Books.empty(cells)
        self.species = (parameters.life.species,)
        self.brood_redds = 0  # dug since the spawning season last opened
        self.fish = Population.of(FishColumns, **dict.fromkeys(FishColumns._fields[:8], np.int64))
        self.redds = Population.of(ReddColumns, id=np.int64, cell=np.int64)


@compiled
def lose(fish: FishColumns, i: int, number: float, fate: int, books: Books, day: int) -> None:
    """Take some of a super-individual's fish out of the river, and book them."""
    gone = min(number, fish.worth[i])
    fish.worth[i] -= gone
    book_loss(fish, i, gone, fate, books, day)


@compiled
def book_loss(fish: FishColumns, i: int, gone: float, fate: int, books: Books, day: int) -> None:
    """Enter a loss in the books."""
    age = min(fish.age[i], AGES - 1)
    books.lost[day, age, fate] += gone
    books.lost_by_stage[day, fish.stage[i], fate] += gone
    books.lost_g[age, fate] += gone * fish.weight_g[i]
