"""The lake's Mesa agents. Each is a view of one row of the model's columns."""

from fishcore.system.agents import Column, ColumnAgent
from lake_abm.names import EGG, OTHER, STAGES, UNLAID

__all__ = ["Cohort", "Fish"]


class _Animal(ColumnAgent):
    @property
    def species(self) -> str:
        """One of the model's `species`."""
        return self.model.species[self._population.columns.species[self._row]]


class Fish(_Animal):
    """A super-individual: `worth` identical fish, from first feeding on.

    Fish that user code kills appear in the tables as `died_other`, and any that it adds as `entered`. At its
    first two birthdays a year class is regrouped by length into agents of equal worth, whose sexes are drawn
    afresh. An agent then lives on as the group that most of its fish join, unless another has the better claim.
    """

    stage = Column(STAGES.__getitem__, "`larva`, `juvenile`, `yearling` or `adult`.")
    age = Column(int, "Years, from 0. Every fish's birthday is 10 April.")
    weight_g = Column(float, "The wet weight of one fish.", writable=True)
    length_mm = Column(float, "Total length.", writable=True)
    female = Column(bool, "Whether the fish are female.")

    def _book(self, change: float) -> None:
        columns, books = self._population.columns, self.model._community.books
        species, stage = columns.species[self._row], columns.stage[self._row]
        if change > 0:
            books.entered[species] += change
            books.entered_g[species] += change * self.weight_g
        else:
            books.died[self.model.day - 1, species, stage, OTHER] -= change
            books.died_g[species, OTHER] -= change * self.weight_g


class Cohort(_Animal):
    """One female's eggs, from 10 April until they are ready to feed."""

    stage = Column(lambda stage: "unlaid" if stage == UNLAID else STAGES[stage], "`unlaid`, `egg` or `yolk_sac`.")
    development = Column(float, "The share of the stage that is complete.")

    def _book(self, change: float) -> None:
        columns, books = self._population.columns, self.model._community.books
        species, stage = columns.species[self._row], max(columns.stage[self._row], EGG)
        books.died[self.model.day - 1, species, stage, OTHER] -= min(change, 0)
