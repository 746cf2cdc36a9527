"""The marsh's Mesa agents. Each is a view of one row of the model's columns."""

from typing import NamedTuple

from fishcore.compiling.compiled import Array
from fishcore.system.agents import Column, ColumnAgent
from marsh_abm.names import EARLY_STAGES, HABITATS, LARVA, OTHER, STAGES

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
    def species(self) -> str:
        """One of the model's `species`."""
        return self.model.species[self._population.columns.species[self._row]]

    @property
    def habitat(self) -> str:
        """The habitat of its cell: one of `HABITATS`."""
        return HABITATS[self.model._environment.habitat[self._population.columns.cell[self._row]]]


class Fish(_Animal):
    """A super-individual: `worth` identical juveniles or adults of one species.

    Animals that user code kills appear in the tables as `died_other`, and any that it adds as `entered`.
    """

    stage = Column(STAGES.__getitem__, "`juvenile` or `adult`, or `small_juvenile` in a species that has that stage.")
    weight_g = Column(float, "The wet weight of one animal.", writable=True)
    length_mm = Column(float, "Total length, or the width of a carapace.", writable=True)
    female = Column(bool, "Whether the animals are female.")
    young_of_year = Column(bool, "Whether they became juveniles in this calendar year.")

    def _book(self, change: float) -> None:
        columns, tallies = self._population.columns, self.model._community.tallies
        species, stage = columns.species[self._row], columns.stage[self._row]
        if change > 0:
            tallies.entered[species] += change
        else:
            tallies.lost[species, stage, OTHER] -= change


class Cohort(_Animal):
    """The eggs or larvae of one brood or one arrival. They stay in their cell, and do not feed."""

    stage = Column(lambda stage: EARLY_STAGES[min(stage, LARVA)], "`egg`, `yolk_sac` or `larva`.")
    development = Column(float, "The share of the stage that is complete.")

    def _book(self, change: float) -> None:
        columns, tallies = self._population.columns, self.model._community.tallies
        species, stage = columns.species[self._row], min(columns.stage[self._row], LARVA)
        if change > 0:
            tallies.arrivals[species] += change
        else:
            tallies.early_deaths[species, stage] -= change
