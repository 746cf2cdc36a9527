"""The models' calendar of 365-day years."""

from typing import Any, ClassVar

import numpy as np

from fishcore.system.state import Stateful

__all__ = ["DAYS_PER_YEAR", "Calendar", "dates_of"]

DAYS_PER_YEAR = 365


def dates_of(year: int) -> np.ndarray:
    """The 365 dates of a calendar year, without 29 February, as text."""
    dates = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[D]").astype(str)
    return dates[dates != f"{year:04}-02-29"]


class Calendar(Stateful):
    """A system's clock, and the base of any environment of its own.

    `days` have been run, and the rest describe the day that comes next.
    """

    days = 0
    temperature_c: Any = None  # until a process gives it one
    checkpoint_fields: ClassVar[tuple[str, ...]] = ("days", "temperature_c")

    @property
    def hour(self) -> int:
        """The hour of the day, which is 0 in a system that goes by whole days."""
        return 0

    @property
    def clock(self) -> dict[str, int]:
        """The time, as tables give it."""
        return {"year": self.year, "day": self.day}

    @property
    def year(self) -> int:
        """The year, from 1."""
        return self.days // DAYS_PER_YEAR + 1

    @property
    def day(self) -> int:
        """The day of the year, from 1."""
        return self.days % DAYS_PER_YEAR + 1

    @property
    def today(self) -> int:
        """The day of the year from 0, which is its place in a year's arrays."""
        return self.days % DAYS_PER_YEAR

    def advance(self) -> None:
        """Move on to the next day."""
        self.days += 1

    def require(self, days: int) -> None:
        """Refuse to run on for this many days if a user's series do not cover them."""
