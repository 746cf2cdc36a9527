"""A column's values in the model's unit, with NaN for whatever the file marks as missing or rejected."""

import re
import warnings
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.files.readers._numbers import parse_numbers, spelling_advice
from fishcore.files.readers._quantity import Quantity, choose_columns
from fishcore.files.readers._sources import Column, Sheet
from fishcore.files.readers._table import listed
from fishcore.files.readers._units import Unit, given_unit, measured_in, stated_unit, words

_UNITS_IN_PROSE = re.compile(r"cfs|cubic f[a-z]+|ft ?3|fahrenheit|deg f\b|(?<!\d )\b(feet|ft|cm)\b")
_OTHER_UNIT = {"m3/s": "cfs", "C": "F", "m": "ft"}
_SENSOR_ERROR = {"mg/l": 0.5}  # how far below zero a reading of none at all may be
_FILLER = r"(-9{2,}|9{3,})(\.(9+0*|0+))?|-3276[78]"  # no value, if it could not be one
_MOST_MARKS = 6


def read_values(
    sheet: Sheet, columns: list[Column], quantity: Quantity, name: str | None, unit_name: str | None
) -> tuple[pd.Series, str, str]:
    """The values by line, their column and unit in words, and any remarks."""
    (column, *fillers), remarks = choose_columns(sheet, columns, quantity, name)
    unit = _unit(sheet, column, quantity, unit_name)
    values, marks = _converted(sheet, column, unit, quantity)
    if values.isna().all():
        raise InputError(f"{sheet.path}: the column {column.heading!r} has no values{marks}.")
    for filler in fillers:
        more = _converted(sheet, filler, _unit(sheet, filler, quantity, unit_name), quantity)[0][values.isna()].dropna()
        values = values.fillna(more)
        remarks += f"; {len(more):,} values are from {filler.heading!r}" * bool(len(more))
    if unit is None:
        _warn_of_assumption(sheet, column, values, quantity)
    converted = f"{unit.name}, converted to " if unit and unit.name != quantity.unit else ""
    return values, f"{column.heading!r} in {converted}{quantity.unit}{' (assumed)' * (unit is None)}", remarks + marks


def _unit(sheet: Sheet, column: Column, quantity: Quantity, name: str | None) -> Unit | None:
    """The unit that a column's header gives, or else a column of units, its source or the user."""
    path, unit = sheet.path, stated_unit(column.heading, quantity.unit)
    if unit is None and (given := sheet.units_by_row(column.cells().index)):
        unit, *others = {stated_unit(text, quantity.unit) for text in given}
        if others:
            raise InputError(f"{path} has rows in different units: {listed(given)}. Keep those in one.")
        if unit is None and (other := next(filter(None, map(measured_in, (f"({text})" for text in given))), "")):
            unit = Unit(other, "")
    if unit and unit.factor is None:
        raise InputError(
            f"{path}: {column.heading!r} is in {unit.name}, which cannot be converted. Give it in {quantity.unit}."
        )
    if name is None:
        return unit or stated_unit(column.holds.partition(" (")[2], quantity.unit)
    hers = given_unit(name, quantity.unit, quantity.option("unit"))
    if unit and unit != hers:
        raise InputError(
            f"{path}: {column.heading!r} is in {unit.name}, and not {name}. Leave out {quantity.option('unit')}."
        )
    return hers


def _converted(sheet: Sheet, column: Column, unit: Unit | None, quantity: Quantity) -> tuple[pd.Series, str]:
    """Text with no digit in it is a mark for a gap. With one, it is more likely a mistyped number."""
    cells = column.cells()
    values, faulty = parse_numbers(cells)
    faulty[faulty] = cells[faulty].str.contains(r"\d") & ~cells[faulty].str.startswith(("#", "Err:"))
    values = values.mask(values.isin([999_999, *(number for source in sheet.sources for number in source.missing)]))
    if unit and unit.factor:
        values = (values - unit.zero) * unit.factor
    low, high = quantity.limits
    beyond = cells[(values < low) | (values > high)]
    values = values.mask(values.index.isin(beyond.index[beyond.str.fullmatch(_FILLER)]))
    remark = _counted("marks read as gaps", cells[values.isna() & ~faulty & (cells != "")])
    flags = sheet.rejected(column).reindex(values.dropna().index).dropna()
    values, remark = values.mask(values.index.isin(flags.index)), remark + _counted("rejected by their flags", flags)
    remark += _counted("used in spite of their flags", sheet.doubted(column).reindex(values.dropna().index).dropna())
    if (slight := values.between(-_SENSOR_ERROR.get(quantity.unit, 0), 0, "left")).any() and low == 0:
        said = f"readings a little below zero are read as 0 ({slight.sum():,}, from line {slight.idxmax()})"
        warnings.warn(f"{sheet.path}: {said}.", InputWarning, stacklevel=5)
        values, remark = values.mask(slight, low), f"{remark}; {said}"
    if not (wrong := cells[faulty | (values < low) | (values > high)]).empty:
        raise _refusal(sheet.path, wrong, values, unit, quantity)
    return values, remark


def _counted(name: str, marks: pd.Series) -> str:
    counts = [f"{mark[:20]!r} ({count:,})" for mark, count in marks.value_counts().items()]
    more = f" and {len(counts) - _MOST_MARKS:,} others" * (len(counts) > _MOST_MARKS)
    return f"; {name}: {', '.join(counts[:_MOST_MARKS])}{more}" * bool(counts)


def _refusal(
    path: Path | str, wrong: pd.Series, values: pd.Series, unit: Unit | None, quantity: Quantity
) -> InputError:
    line, cell, (low, high) = wrong.index[0], wrong.iloc[0][:40], quantity.limits
    is_number = pd.notna(values[line])
    if quantity.unit == "C" and unit is None and values.min() >= 30 and values[line] > high:
        hint = f"If they are in Fahrenheit, put (F) in the header or give {quantity.option('unit')}=F"
    elif quantity.unit == "m3/s" and values[line] <= 0:
        hint = "For a dry day give a small flow"
    else:
        hint = "Check the unit" if is_number else "Correct it"
    stated = f" {unit.name}" if unit and unit.name != quantity.unit and is_number else ""
    others = f", and nor are {len(wrong) - 1:,} more up to line {wrong.index[-1]}" if len(wrong) > 1 else ""
    return InputError(
        f"{path}, line {line}: {cell!r}{stated} is not a number from {low:g} to {high:g} {quantity.unit}{others}."
        + (spelling_advice(cell) or f" {hint}, and leave a missing value blank.")
    )


def _warn_of_assumption(sheet: Sheet, column: Column, values: pd.Series, quantity: Quantity) -> None:
    """With any sign that the assumption is wrong."""
    mentions = (match[0] for match in _UNITS_IN_PROSE.finditer(words(sheet.table.preamble.replace("°", " deg "))))
    sign = ""
    if other := next((text for text in mentions if (u := stated_unit(text, quantity.unit)) and u.factor), None):
        sign = f", though the text above it mentions {other!r}"
    elif column.below.strip("-"):
        sign = f", as we do not know the unit {column.below[:40]!r}"
    elif quantity.unit == "C" and values.min() >= 32:
        sign = f", though lines {values.index[0]} to {values.index[-1]} are all 32 or more, as in Fahrenheit"
    elif quantity.unit in ("m3/s", "m") and sheet.find("agency_cd|site_no"):
        sign = ", though the USGS measures in feet"
    choices = " or ".join(filter(None, (quantity.unit, _OTHER_UNIT.get(quantity.unit))))
    warnings.warn(
        f"{sheet.path} does not give the unit of {column.heading!r}, so it is read in {quantity.unit}{sign}. "
        f"State the unit in the header, or with {quantity.option('unit')}={choices}.",
        InputWarning,
        stacklevel=4,
    )
