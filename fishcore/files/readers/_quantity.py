"""Pick the column that holds a quantity, and give its values in the model's unit."""

import re
import shlex
import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.files.readers._layout import Layout
from fishcore.files.readers._numbers import parse_numbers, spelling_advice
from fishcore.files.readers._table import column_name, listed
from fishcore.files.readers._units import Unit, stated_unit, words
from fishcore.files.readers._usgs import is_usgs, usgs_column, usgs_unit

_OTHER_QUANTITIES = ("airtemp", "discharge", "flow", "depth", "rain", "rainfall", "precipitation")
_FLAGS = ("cd", "code", "flag", "flags", "qualifier", "qualifiers", "quality", "qc")
_UNIT_COLUMNS = ("unit", "units", "unit_of_measure")
_UNITS_IN_PROSE = re.compile(r"cfs|cubic f[a-z]+|ft ?3|fahrenheit|deg f\b|(?<!\d )\b(feet|ft|cm)\b")


@dataclass(frozen=True)
class Quantity:
    """What a series should hold. `read_series` explains the fields."""

    names: Sequence[str]
    unit: str
    limits: tuple[float, float]
    rule_out: Sequence[str]
    usgs_code: str | None

    @property
    def option(self) -> str:
        """How a user names the column."""
        return f"--set inputs.{column_name(self.names[0])}_column"


def read_quantity(
    path: Path | str, table: Layout, quantity: Quantity, column: str | None, skip: Collection[int]
) -> tuple[pd.Series, str, str]:
    """The values by line, their column and unit in words, and any remark. The columns to `skip` tell the time."""
    titles = table.titles or [f"column {k + 1}" for k in range(len(table.units))]
    pairs = enumerate(zip(titles, table.units, strict=True))
    header = {k: f"{title} ({unit})" if unit.strip("-") else title for k, (title, unit) in pairs if k not in skip}
    chosen, remark, gauged = None, "", is_usgs(header)
    if gauged and len(sites := _distinct(table, ("site_no",))) > 1:
        raise InputError(f"{path} holds more than one gauge: {listed(sites)}. Keep one.")
    if column:
        chosen = _named(path, header, titles, column, quantity)
    elif gauged and quantity.usgs_code:
        chosen, remark = usgs_column(
            path, header, quantity.usgs_code, quantity.names[0], lambda k: _is_empty(table, k), quantity.option
        )
    else:
        chosen = _likely(path, header, quantity)
    title = header[chosen]
    unit = _unit(path, table, title, quantity, gauged)
    values = _converted(path, table.column(chosen), unit, quantity)
    if values.isna().all():
        raise InputError(f"{path}: the column {title!r} has no values.")
    if unit is None:
        _doubt_unit(path, table, title, table.units[chosen], values, quantity)
    converted = f"{unit.name}, converted to " if unit and unit.name != quantity.unit else ""
    return values, f"{title!r} in {converted}{quantity.unit}", remark


def _without_unit(title: str) -> str:
    return column_name(re.split(r"[(\[]", title)[0]) or title


def _named(path: Path | str, header: dict[int, str], titles: list[str], column: str, quantity: Quantity) -> int:
    name = column_name(column)
    for wanted, spell in ((column, str), (name, column_name), (name, _without_unit)):
        found = [k for k in header if wanted in (spell(header[k]), spell(titles[k]))]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{path} has two columns named {column!r}. Rename one.")
    raise InputError(
        f"{path} has no column {column!r}. Beside the date it has: {listed(map(repr, header.values()))}. "
        f"Name one of those with {quantity.option}=NAME."
    )


def _likely(path: Path | str, header: dict[int, str], quantity: Quantity) -> int:
    def holds(k: int, *phrases: str) -> bool:
        return any(f" {phrase} " in words(header[k]) for phrase in phrases)

    def is_copy(k: int) -> bool:  # loggers write both C and F, but gauges write separate series in either unit of flow
        unit = stated_unit(header[k], quantity.unit)
        return unit is not None and unit.name not in (quantity.unit, "ft3/s")

    usable = [k for k in header if not holds(k, *quantity.rule_out)]
    if len(header) == len(usable) == 1 and not holds(usable[0], *_OTHER_QUANTITIES):
        return usable[0]
    for name in quantity.names:
        matches = [k for k in usable if holds(k, name)]
        matches = [k for k in matches if not is_copy(k) and not holds(k, *_FLAGS)] or matches
        if len(matches) == 1 and not (len(usable) > 1 and holds(matches[0], "max", "min", "maximum", "minimum")):
            return matches[0]
        if matches:
            break
    example = next((title for k, title in header.items() if holds(k, *quantity.names)), "NAME")
    raise InputError(
        f"{path} needs exactly one column named {quantity.names[0]!r}, in {quantity.unit}. Beside the date it has: "
        f"{listed(map(repr, header.values()))}. To use one of them, and have a unit that it states converted, "
        f"name it, as in {quantity.option}={shlex.quote(example[:60])}."
    )


def _unit(path: Path | str, table: Layout, title: str, quantity: Quantity, gauged: bool) -> Unit | None:
    """The unit that a column's code or header gives, or else a column of units."""
    coded = usgs_unit(title) if gauged else None
    unit = stated_unit(title if coded is None else coded, quantity.unit)
    if unit is None and coded is not None and not (quantity.usgs_code and quantity.usgs_code in title):
        raise InputError(
            f"{path}: the code of {title!r} is not one that we know for {quantity.names[0]}. "
            f"Rename the column with its unit, as in '{quantity.names[0]} ({quantity.unit})'."
        )
    if unit is None and (given := _distinct(table, _UNIT_COLUMNS)):
        unit, *others = {stated_unit(text, quantity.unit) for text in given}
        if others:
            raise InputError(f"{path} has rows in different units: {listed(given)}. Keep those in one.")
    if unit and unit.factor is None:
        raise InputError(f"{path}: {title!r} is in {unit.name}, which cannot be converted. Give it in {quantity.unit}.")
    return unit


def _converted(path: Path | str, cells: pd.Series, unit: Unit | None, quantity: Quantity) -> pd.Series:
    values, faulty = parse_numbers(cells)
    if unit and unit.factor:
        values = (values - unit.zero) * unit.factor
    low, high = quantity.limits
    if (wrong := cells[faulty | (values < low) | (values > high)]).empty:
        return values
    line, cell = wrong.index[0], wrong.iloc[0][:40]
    if quantity.unit == "C" and unit is None and values.min() >= 30 and values[line] > high:
        hint = "If they are in Fahrenheit, convert them or put (F) in the header"
    elif quantity.unit == "m3/s" and values[line] <= 0:
        hint = "For a dry day give a small flow"
    else:
        hint = "Correct it" if faulty[line] else "Check the unit"
    stated = f" {unit.name}" if unit and unit.name != quantity.unit and not faulty[line] else ""
    others = f", and nor are {len(wrong) - 1:,} more up to line {wrong.index[-1]}" if len(wrong) > 1 else ""
    raise InputError(
        f"{path}, line {line}: {cell!r}{stated} is not a number from {low:g} to {high:g} {quantity.unit}{others}."
        + (spelling_advice(cell) or f" {hint}, and leave a missing value blank.")
    )


def _doubt_unit(path: Path | str, table: Layout, title: str, below: str, values: pd.Series, quantity: Quantity) -> None:
    """Warn if there are signs that a column with no stated unit is not in the model's."""
    mentions = (match[0] for match in _UNITS_IN_PROSE.finditer(words(table.preamble.replace("°", " deg "))))
    if other := next((text for text in mentions if (u := stated_unit(text, quantity.unit)) and u.factor), None):
        sign = f"the text above it mentions {other!r}"
    elif below.strip("-"):
        sign = f"we do not know the unit {below[:40]!r}"
    elif quantity.unit == "C" and values.min() >= 32:
        sign = f"lines {values.index[0]} to {values.index[-1]} are all 32 or more, as in Fahrenheit"
    elif quantity.unit in ("m3/s", "m") and "agency_cd" in table.titles:
        sign = "the USGS measures in feet"
    else:
        return
    message = f"{path}: {title!r} is read in {quantity.unit}, though {sign}. Put its unit in the header."
    warnings.warn(message, InputWarning, stacklevel=4)


def _distinct(table: Layout, names: Sequence[str]) -> list[str]:
    """The different texts in the columns of these names."""
    columns = (k for k, title in enumerate(table.titles) if column_name(title) in names)
    return [text for k in columns for text in table.column(k).unique() if text]


def _is_empty(table: Layout, k: int) -> bool:
    values, faulty = parse_numbers(table.column(k))
    return bool(values.isna().all() and not faulty.any())
