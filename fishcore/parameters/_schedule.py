"""Changes of parameters that take effect on a given day of a run."""

from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from fishcore.errors import InputError, unknown, whole_number
from fishcore.parameters._keys import flatten


class Moment(NamedTuple):
    """A time in a run. Only the marsh has hours."""

    year: int = 1
    day: int = 1
    hour: int = 0

    def __str__(self) -> str:
        return f"day {self.day} of year {self.year}"


_RANGES = {"year": (1, 10_000), "day": (1, 365), "hour": (0, 23)}


class Change(NamedTuple):
    """Values by dotted key, and the moment from which they hold."""

    moment: Moment
    values: dict[str, Any]

    @classmethod
    def read(cls, table: Mapping[str, Any]) -> "Change":
        """One of a config's `[[changes]]`."""
        values = flatten(table)
        when = {
            name: whole_number(f"A change's {name}", values.pop(name), *ends)
            for name, ends in _RANGES.items()
            if name in values
        }
        if not (when.keys() & {"year", "day"} and values):
            raise InputError("Each of the changes needs a year, a day or both, and at least one parameter to change.")
        return cls(Moment(**when), values)

    def table(self) -> dict[str, Any]:
        """The change as it is stored."""
        return {name: value for name, value in self.moment._asdict().items() if value} | self.values

    def name_of(self, key: str) -> str:
        """What one of its values is called among a run's sources."""
        return f"{key} from {self.moment}" + f", hour {self.moment.hour}" * bool(self.moment.hour)

    def check(self, current: Collection[str], fixed: Collection[str]) -> None:
        """Refuse a key that is not among the model's, or that matches a pattern of those that are fixed."""
        for key in self.values:
            if any(fnmatchcase(key, pattern) for pattern in (*fixed, "*.like", "*.present", "site", "changes")):
                raise InputError(
                    f"{key} cannot change during a run, because the model is built on it. Set it from the start."
                )
            if key not in current:
                raise unknown("parameter", key, current)


def schedule_of(tables: Any) -> list[Change]:
    """The changes in order of time. Of two at one moment, the later in the list has the last word."""
    if not (isinstance(tables, list | tuple) and all(isinstance(table, Mapping) for table in tables)):
        raise InputError("changes must be a list of tables. In a config, head each one with [[changes]].")
    return sorted(map(Change.read, tables), key=lambda change: change.moment)
