"""The river's Mesa agents. Each is a view of one row of the model's columns."""

from fishcore.system.agents import Column, ColumnAgent
from river_abm.community import book_loss
from river_abm.names import OTHER, STAGES

__all__ = ["Fish", "Redd"]


class _Animal(ColumnAgent):
    @property
    def species(self) -> str:
        """The parameter `life.species`."""
        return self.model.species[0]


class Fish(_Animal):
    """A super-individual: `worth` identical fry, parr or yearlings. It is halved from time to time, down to one fish.

    Fish that user code kills appear in the tables as `died_other`, and any that it adds as `entered`.
    """

    stage = Column(STAGES.__getitem__, "`fry`, `parr` or `yearling`.")
    age = Column(int, "Years, from 0. Every fish's birthday is 1 January.")
    weight_g = Column(float, "The wet weight of one fish.", writable=True)
    length_mm = Column(float, "Total length.", writable=True)
    resident = Column(bool, "Whether it stays in the river for life, and never smolts.")
    holding = Column(float, "The share of its fish that held a feeding station on the last day.")

    def _book(self, change: float) -> None:
        books = self.model._community.books
        if change > 0:
            books.entered[:] += change, change * self.weight_g
        else:
            book_loss(self._population.columns, self._row, -change, OTHER, books, self.model.day - 1)


class Redd(_Animal):
    """One female's eggs, and then her alevins, until they emerge."""

    development = Column(float, "The share of the way to emergence.")

    @property
    def stage(self) -> str:
        """`egg` or `alevin`."""
        return "egg" if self.development < self.model.parameters.redd.hatching else "alevin"

    def _book(self, change: float) -> None:
        books = self.model._community.books
        books.laid[self._population.columns.cell[self._row]] += max(change, 0)
        books.eggs_lost[-1] -= min(change, 0)
