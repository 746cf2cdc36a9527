"""The table of ages, to which a matrix model can be fitted, and the other tables of a user's system."""

from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array
from fishcore.system.recorder import DAILY, Recorder, Rows
from fishcore.system.tables import ratio, sums

if TYPE_CHECKING:
    from fishcore.system.system import System

__all__ = ["AGES", "AgeRecorder", "Census"]

AGES = (
    "year species age abundance length_mm weight_g fraction_mature fecundity survival spawner_weight_g "
    "length_increment_mm weight_increment_g"
)
_OLDEST_LISTED = 99


class Census(NamedTuple):
    """Totals by [species, age]."""

    number: Array
    length_mm: Array
    weight_g: Array


class AgeRecorder(Recorder):
    """Counts the fish by age on the first morning of each year, and follows each age through that year.

    `oldest` is the last age that the table lists for each species. It rises with the fish, up to `most_age`.
    """

    checkpoint_fields = (*Recorder.checkpoint_fields, "census", "spawners", "_females", "eggs", "oldest")

    def __init__(self, system: "System", oldest: Array, most_age: int, columns: Any = None) -> None:
        super().__init__(system, columns)
        self.oldest, self._shape = oldest, (len(oldest), most_age + 2)
        self.begin_year()

    def begin_year(self) -> None:
        """Take the census."""
        self.census, self.spawners = self.by_age(), self.by_age(0)
        self._females, self.eggs = self.by_age(self.system.population.columns.female).number, np.zeros(self._shape)
        ages = np.arange(self._shape[1] - 1)
        self.oldest = np.maximum(self.oldest, (ages * (self.census.number[:, :-1] > 0)).max(axis=1))

    def note_spawning(self, share: Array, eggs: Array) -> None:
        """Count the share of each agent's fish that are females and spawn, and the eggs of each."""
        self.spawners = Census(*np.add(self.spawners, self.by_age(share)))
        self.eggs = self.eggs + self._sum(self.system.population.columns.worth * share * eggs)

    def note_own_spawning(self, rows: Array, spawners: Array, eggs: Array, female_share: float) -> None:
        """The same where both sexes are in every agent."""
        share, each = np.zeros((2, len(self.system._population)))
        share[rows], each[rows] = female_share * (spawners > 0), eggs
        self._females = female_share * self.census.number
        self.note_spawning(share, each)

    def by_age(self, share: Any = 1) -> Census:
        """The totals for this share of each agent's fish."""
        fish = self.system._population.columns
        return Census(*(self._sum(fish.worth * share * size) for size in (1, fish.length_mm, fish.weight_g)))

    def standing(self) -> Array:
        """The abundance and biomass now."""
        now = self.by_age()
        return np.array([now.number.sum(axis=1), now.weight_g.sum(axis=1)])

    def survivors(self, is_over: bool) -> Census:
        """What has become of each age by its birthday, which is unknown until the year is over."""
        return Census(*np.roll(self.by_age(), -1, axis=2) * (1 if is_over else np.nan))

    def age_rows(self, after: Census) -> dict[str, Any]:
        """The columns of the table `ages`."""
        census, spawners, ages = self.census, self.spawners, np.arange(self._shape[1])
        length_mm, weight_g = ratio(census.length_mm, census.number), ratio(census.weight_g, census.number)
        columns = {
            "abundance": census.number,
            "length_mm": length_mm,
            "weight_g": weight_g,
            "fraction_mature": ratio(spawners.number, self._females),
            "fecundity": ratio(self.eggs, spawners.number),
            "survival": ratio(after.number, census.number),
            "spawner_weight_g": ratio(spawners.weight_g, spawners.number),
            "length_increment_mm": ratio(after.length_mm, after.number) - length_mm,
            "weight_increment_g": ratio(after.weight_g, after.number) - weight_g,
        }
        lived = np.nonzero((ages > 0) & (ages <= self.oldest[:, None]))
        return {"species": self.species[lived[0]], "age": lived[1], **{name: v[lived] for name, v in columns.items()}}

    def _sum(self, values: Array) -> Array:
        fish = self.system._population.columns
        return sums(self._shape, (fish.species, np.minimum(fish.age, self._shape[1] - 1)), values).astype(float)


class StandardRecorder(AgeRecorder):
    """The tables of a system that has no recorder of its own."""

    columns: ClassVar[dict[str, str]] = {
        "annual": "year species days start_abundance entered end_abundance mean_abundance start_biomass_g entered_g "
        "growth_g lost_g end_biomass_g mean_biomass_g length_mm weight_g spawners eggs",
        "daily": f"{DAILY} length_mm weight_g temperature_c",
        "ages": AGES,
        "cells": "year species cell x y abundance",
    }
    checkpoint_fields = (*AgeRecorder.checkpoint_fields, "_length_mm", "_temperature_c", "_by_cell")

    def __init__(self, system: "System") -> None:
        self._cells, n = system.lattice.width * system.lattice.height, len(system.species)
        fates = " ".join(system.ledger.fates)
        columns = {name: own for name, own in self.columns.items() if name != "cells" or self._cells > 1}
        columns["annual"] = columns["annual"].replace(" end_abundance", f" {fates} end_abundance")
        super().__init__(system, np.ones(n, int), _OLDEST_LISTED, columns)
        for fate in system.ledger.fates:
            self.add_column("annual", f"{fate}_g")
        self._length_mm, self._temperature_c = np.zeros_like(self.totals[:, 0]), np.zeros(len(self.totals))

    def open_year(self) -> None:
        """Start on a year."""
        super().open_year()
        self._by_cell = np.zeros((len(self.species), self._cells))

    def count(self, today: int) -> None:
        """Count the fish, and where they are."""
        fish, temperature_c = self.system.population.columns, self.system.environment.temperature_c
        total = partial(np.bincount, fish.species, minlength=len(self.species))
        self.totals[today] = total(fish.worth), total(fish.worth * fish.weight_g), total(fish.worth > 0)
        self._length_mm[today] = total(fish.worth * fish.length_mm)
        self._temperature_c[today] = np.nan if temperature_c is None else temperature_c
        if self._cells > 1:
            self._by_cell += sums(self._by_cell.shape, (fish.species, fish.cell), fish.worth)

    def daily_rows(self, days: slice) -> dict[str, Any]:
        """With the mean sizes and the temperature."""
        columns = super().daily_rows(days) | {"temperature_c": self._temperature_c[days, None]}
        totals = {"length_mm": self._length_mm[days], "weight_g": columns["biomass_g"]}
        return columns | {name: ratio(total, columns["abundance"]) for name, total in totals.items()}

    def rows(self, is_over: bool) -> Rows:
        """The sizes in `annual` are those of the last day, and `cells` has the mean over the days."""
        days, last = self.totals[: self.days_done], self.daily_rows(slice(self.days_done - 1, self.days_done))
        annual = {"mean_abundance": days[:, 0].mean(axis=0), "mean_biomass_g": days[:, 1].mean(axis=0)}
        annual |= {"spawners": self.spawners.number.sum(axis=1), "eggs": self.eggs.sum(axis=1)}
        yield "annual", self.balance() | annual | {size: last[size][0] for size in ("length_mm", "weight_g")}
        ages = self.age_rows(self.survivors(is_over))
        yield "ages", ages | {"fraction_mature": np.minimum(ages["fraction_mature"], 1)}
        if self._cells > 1:
            x, y = self.system.lattice.position(cell := np.arange(self._cells))
            abundance = self._by_cell / self.days_done
            yield "cells", {"species": self.species[:, None], "cell": cell, "x": x, "y": y, "abundance": abundance}
