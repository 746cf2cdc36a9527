"""The marsh's Mesa agents. Each is a view of one row of the model's columns."""

from typing import NamedTuple

from fishcore.compiling.compiled import Array
from fishcore.system.agents import ColumnAgent, ColumnView
from fishcore.system.fish_agent import FishAgent
from marsh_abm.names import EARLY_STAGES, HABITATS, LARVA

__all__ = ["Cohort", "Fish", "Snapshot"]


class Snapshot(NamedTuple):
    """Copies of the animals' columns at one moment, with an entry for each super-individual."""

    x: Array
    y: Array
    tag: Array  # a number that stays with it for life
    species: Array  # its place in the model's `species`
    worth: Array
    length_mm: Array
    weight_g: Array
    merged: tuple[Array, Array]  # the tags that were merged as today began, and those that they joined


class _Animal(ColumnAgent):
    @property
    def habitat(self) -> str:
        """The habitat of its cell: one of `HABITATS`."""
        return HABITATS[self.model.environment.habitat[self.column_value("cell")]]


class Fish(_Animal, FishAgent):
    """A super-individual: `worth` identical juveniles or adults of one species.

    Animals that user code kills appear in the tables as `died_other`, and any that it adds as `entered`. Its `stage` is
    `juvenile`, `adult` or in some species `small_juvenile`, and a crab's length is the width of its carapace.
    """

    female = ColumnView(bool, "Whether the animals are female.")
    young_of_year = ColumnView(bool, "Whether they became juveniles in this calendar year.")


class Cohort(_Animal):
    """The eggs or larvae of one brood or one arrival. They stay in their cell, and do not feed."""

    stage = ColumnView(lambda stage: EARLY_STAGES[min(stage, LARVA)], "`egg`, `yolk_sac` or `larva`.")
    development = ColumnView(float, "The share of the stage that is complete.")

    def book_change(self, change: float) -> None:
        tallies, species = self.model.community.tallies, self.column_value("species")
        if change > 0:
            tallies.arrivals[species] += change
        else:
            tallies.early_deaths[species, min(self.column_value("stage"), LARVA)] -= change
