"""A system's fish as Mesa agents."""

from typing import Any

import numpy as np

from fishcore.system.agents import ColumnAgent, ColumnView
from fishcore.system.loan import as_column

__all__ = ["Fish", "FishAgent"]


class FishAgent(ColumnAgent):
    """The base of every system's class of fish, whatever its columns."""

    weight_g = ColumnView(float, "The wet weight of one fish.", writable=True)
    length_mm = ColumnView(float, "The length of one fish.", writable=True)

    @property
    def stage(self) -> str:
        """One of the model's `stages`."""
        return self.model.stages[self.column_value("stage")]

    def book_change(self, change: float) -> None:
        """Enter in the ledger a change of worth that user code is about to make."""
        if change > 0:
            self.model.ledger.book_entry(self._row, change)
        else:
            self.model.ledger.book_loss(self._row, -change, "other")

    def book_growth(self, gain_g: float) -> None:
        """The same for a change in the weight of each fish."""
        self.model.ledger.book_growth(self._row, gain_g)

    def __getattr__(self, name: str) -> Any:
        if name in getattr(vars(self).get("_population"), "extra", ()):
            return self.column_value(name).item()
        return object.__getattribute__(self, name)  # for its usual error

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in getattr(vars(self).get("_population"), "extra", ()):
            super().__setattr__(name, value)
            return
        self.model._settle_arrays(release=True)
        column = self._population.extra[name]
        self.model._loan.check(name, values := as_column(name, np.asarray(value), 1, column.dtype))
        column[self._row] = values[0]
        self.model._note_edit()


class Fish(FishAgent):
    """A super-individual: `worth` identical fish, as a Mesa agent. Any `Column` that you declare is an attribute too.

    The system makes one for each agent when you look at its `agents` or its `grid`. Fish that you kill through one
    appear in the tables as `died_other`, and any that you add as `entered`.

    Examples:
        >>> import fishsim
        >>> class Pond(fishsim.System):
        ...     species = ["trout"]
        >>> pond = Pond()
        >>> pond.fish.add(number=100, length_mm=80, weight_g=5)
        >>> [(fish.species, fish.worth, fish.pos) for fish in pond.agents]
        [('trout', 100.0, (0, 0))]
    """

    age = ColumnView(int, "Years, from 0. Every fish's birthday is the first day of the system's year.")
    female = ColumnView(bool, "Whether the fish are female.")
