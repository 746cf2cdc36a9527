"""The river's Mesa agents. Each is a view of one row of the model's columns."""

from fishcore.system.agents import ColumnAgent, ColumnView
from fishcore.system.fish_agent import FishAgent

__all__ = ["Fish", "Redd"]


class Fish(FishAgent):
    """A super-individual: `worth` identical fry, parr or yearlings. It is halved from time to time, down to one fish.

    Fish that user code kills appear in the tables as `died_other`, and any that it adds as `entered`.
    """

    age = ColumnView(int, "Years, from 0. Every fish's birthday is 1 January.")
    resident = ColumnView(bool, "Whether it stays in the river for life, and never smolts.")
    holding = ColumnView(float, "The share of its fish that held a feeding station on the last day.")


class Redd(ColumnAgent):
    """One female's eggs, and then her alevins, until they emerge."""

    development = ColumnView(float, "The share of the way to emergence.")

    @property
    def stage(self) -> str:
        """`egg` or `alevin`."""
        return "egg" if self.development < self.model.parameters.redd.hatching else "alevin"

    def book_change(self, change: float) -> None:
        redds, species = self.model.redds, self.column_value("species")
        redds.by_species(redds.laid)[species, self.column_value("cell")] += max(change, 0)
        redds.by_species(redds.lost)[species, -1] -= min(change, 0)
