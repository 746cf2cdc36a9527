"""The files of daily values that a system and its processes declare."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fishcore.errors import InputError
from fishcore.files.runs import describe_input
from fishcore.parameters import Catalogue
from fishcore.readers import FLOW, OXYGEN, WATER_LEVEL, WATER_TEMPERATURE, YearSeries, read_series
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.declarations import Series, declared

__all__: list[str] = []

_KNOWN = {"temperature": WATER_TEMPERATURE, "flow": FLOW, "water_level": WATER_LEVEL, "oxygen": OXYGEN}


class InputSeries:
    """Reads each file once, and gives its owners each day's value. `first_day` is the calendar day of day 1."""

    def __init__(self, owners: Sequence[Any], files: Mapping[str, Any], values: Mapping[str, Any], first_day: int):
        self._first_day, self.inputs = first_day, dict[str, dict[str, str]]()
        self.read: list[tuple[Any, str, YearSeries]] = []
        self._declared = [(owner, name, one) for owner in owners for name, one in declared(owner, Series).items()]
        for owner, name, declaration in self._declared:
            if (path := files.get(name)) is not None:
                self.read.append((owner, name, series := _read(path, name, declaration, values)))
                self.inputs[name] = describe_input(path, series.summary)
            elif declaration.default is None:
                raise InputError(
                    f"{owner.name} needs a file of dates and {name}. Give it with --input {name}=FILE ({name}=)."
                )
            else:
                owner._supplied[name] = declaration.default

    def require(self, days: int) -> None:
        """Refuse to run to this day if a file does not cover it."""
        for _, _, series in self.read:
            series.require(days, self._first_day)

    def observe(self, days: int) -> None:
        """Supply the values for the day that follows so many."""
        for owner, name, series in self.read:
            earlier = 1 < series.first_day <= self._first_day  # its first day 1 comes before its first January
            owner._supplied[name] = series[days + self._first_day - 1 - DAYS_PER_YEAR * earlier]

    def refuse_unused(self, catalogue: Catalogue[Any], parameters: Any, given: Mapping[str, Any]) -> None:
        """Refuse a choice of how to read a file that was not `given`."""
        for name in (name for _, name, _ in self._declared if name not in given):
            shared: tuple[str, ...] = () if given else ("inputs.date_order", "inputs.longest_gap_days")
            shared += ("inputs.ice_c",) * (name == "temperature")
            catalogue.refuse_unused(parameters, (f"inputs.{name}_", *shared), f"without a {name} file")


def _read(path: Path | str, name: str, declaration: Series, values: Mapping[str, Any]) -> YearSeries:
    if not isinstance(path, Path | str):
        raise InputError(f"{name} is a file of dates and values, and cannot be {path!r}.")
    options = {"names": (name.replace("_", " "),), **_KNOWN.get(name, {})}
    options |= {"unit": declaration.unit, "limits": declaration.range, "steps_per_day": 1}
    for option, part in {"column": "column", "file_unit": "unit", "series": "series"}.items():
        options[option] = None if (chosen := values[f"inputs.{name}_{part}"]) == "auto" else str(chosen)
    if name == "temperature" and "inputs.ice_c" in values:
        options["ice_c"] = values["inputs.ice_c"]
    return read_series(path, **options, **{key: values[f"inputs.{key}"] for key in ("longest_gap_days", "date_order")})
