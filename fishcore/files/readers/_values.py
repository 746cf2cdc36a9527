"""A column's values in the model's unit, with NaN for whatever the file marks as missing or rejected."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.files.readers._numbers import parse_numbers, spelling_advice, warn_of_brackets
from fishcore.files.readers._quantity import Quantity, choose_columns
from fishcore.files.readers._sheet import Column, Sheet
from fishcore.files.readers._table import listed
from fishcore.files.readers._typed import without_unit
from fishcore.files.readers._units import Unit, given_unit, measured_in, stated_unit, words

_UNITS_IN_PROSE = re.compile(r"cfs|cubic f[a-z]+|ft ?3|fahrenheit|deg f\b|(?<!\d )\b(feet|ft|cm)\b")
_OTHER_UNIT = {"m3/s": "cfs", "C": "F", "m": "ft"}
_SENSOR_ERROR = {"mg/l": 0.5}  # how far below zero a reading of none at all may be
_FILLER = r"(-9{2,}|9{3,})(\.(9+0*|0+))?|99\.9+0*|-3276[78]"  # no value, if it could not be one
_NINES = r"9{3,}(\.(9+0*|0+))?"  # perhaps no value, though it could be one
_FAR, _VERY_FAR, _FARTHEST = 2, 5, 10  # times the readings on either side
_DOUBTED = r"r|x|.*\b(suspect|questionable|doubtful|poor)\b.*"  # R is rejected to some, and revised to others
_NO_FLOW = r"(\w[ :,]+)?(dry|zfl|(no|zero) flow)\.?"  # the first two are the USGS's, perhaps after a code such as P
_MOST_MARKS = 6


def read_values(
    sheet: Sheet, columns: list[Column], quantity: Quantity, name: str | None, unit_name: str | None
) -> tuple[pd.Series, str, str]:
    """The values by line, their column and unit in words, and any remarks."""
    (column, *fillers), remarks = choose_columns(sheet, columns, quantity, name)
    values, unit, marks = _converted(sheet, column, quantity, unit_name)
    if values.isna().all():
        raise InputError(f"{sheet.path}: the column {column.heading!r} has no values{marks}.")
    for filler in fillers:
        more = _converted(sheet, filler, quantity, unit_name)[0][values.isna()].dropna()
        values = values.fillna(more)
        remarks += f"; {len(more):,} values are from {filler.heading!r}" * bool(len(more))
    if unit is None:
        _warn_of_assumption(sheet, column, values, quantity)
    converted = f"{unit.name}, converted to " if unit and unit.name != quantity.unit else ""
    return values, f"{column.heading!r} in {converted}{quantity.unit}{' (assumed)' * (unit is None)}", remarks + marks


def _unit(sheet: Sheet, column: Column, quantity: Quantity, name: str | None) -> Unit | None:
    """The unit that a column's header gives, or else a column of units, its source or the user."""
    path, unit = sheet.path, stated_unit(column.heading, quantity.unit)
    unit = None if unit and unit.factor is None and " (" in column.holds else unit
    if unit is None and (given := sheet.units_by_row(column.cells().index)):
        unit, *others = {stated_unit(text, quantity.unit) for text in given}
        if others:
            raise InputError(f"{path} has rows in different units: {listed(given)}. Keep those in one.")
        if unit is None and (other := next(filter(None, map(measured_in, (f"({text})" for text in given))), "")):
            unit = stated_unit(f"({other})", quantity.unit)
    if unit and unit.factor is None:
        raise _not_convertible(sheet, column, unit.name, quantity)
    if name is None:
        return unit or stated_unit("".join(column.holds.partition(" (")[1:]), quantity.unit)
    hers = given_unit(name, quantity.unit, quantity.option("unit"))
    if unit and unit != hers:
        raise InputError(
            f"{path}: {column.heading!r} is in {unit.name}, and not {name}. Leave out {quantity.option('unit')}."
        )
    return hers


def _numbers(
    sheet: Sheet, column: Column, quantity: Quantity, unit_name: str | None
) -> tuple[pd.Series, pd.Series, pd.Series, Unit | None]:
    """The cells less any unit typed in them, their values, which of them are faulty, and their unit."""
    cells, unit = column.cells(), _unit(sheet, column, quantity, unit_name)
    values, faulty = parse_numbers(cells)
    if not faulty.any():
        return cells, values, faulty, unit
    cells, typed = without_unit(sheet.path, cells, unit.name if unit else "", quantity.unit)
    if typed:
        unit = unit or stated_unit(f"({typed})", quantity.unit)
        if unit is None or unit.factor is None:
            raise _not_convertible(sheet, column, typed, quantity)
        values, faulty = parse_numbers(cells)
    return cells, values, faulty, unit


def _not_convertible(sheet: Sheet, column: Column, unit: str, quantity: Quantity) -> InputError:
    return InputError(
        f"{sheet.path}: {column.heading!r} is in {unit}, which cannot be converted. Give it in {quantity.unit}."
    )


def _converted(
    sheet: Sheet, column: Column, quantity: Quantity, unit_name: str | None
) -> tuple[pd.Series, Unit | None, str]:
    """Text with no digit in it is a mark for a gap. With one, it is more likely a mistyped number."""
    cells, written, faulty, unit = _numbers(sheet, column, quantity, unit_name)
    faulty[faulty] = cells[faulty].str.contains(r"\d") & ~cells[faulty].str.startswith(("#", "Err:"))
    values = written.mask(written.isin([999_999, *(number for source in sheet.sources for number in source.missing)]))
    if unit and unit.factor:
        values = (values - unit.zero) * unit.factor
    low, high = quantity.limits
    beyond = cells[(values < low) | (values > high)]
    values = values.mask(values.index.isin(beyond.index[beyond.str.fullmatch(_FILLER)]))
    fillers, remark = _nines(sheet.path, cells, written[values.notna()].abs())
    values = values.mask(values.index.isin(fillers))
    if quantity.kind == "flow" and not (dry := _dry(sheet, column, cells[values.isna() & ~faulty])).empty:
        values.loc[dry.index] = least = max(low, 0)
        said = _counted(f"marks of no flow read as {least:g} {quantity.unit}, the least that is allowed", dry)
        warnings.warn(f"{sheet.path}, from line {dry.index[0]}: {said[2:]}.", InputWarning, stacklevel=5)
        remark += said
    remark += _counted("marks read as gaps", cells[values.isna() & ~faulty & (cells != "")])
    flags = sheet.rejected(column).reindex(values.dropna().index).dropna()
    values, remark = values.mask(values.index.isin(flags.index)), remark + _counted("rejected by their flags", flags)
    doubts = sheet.flagged(column, _DOUBTED).reindex(values.dropna().index).dropna()
    remark += _counted("used in spite of their flags", doubts)
    if (slight := values.between(-_SENSOR_ERROR.get(quantity.unit, 0), 0, "left")).any() and low == 0:
        said = f"readings a little below zero are read as 0 ({slight.sum():,}, from line {slight.idxmax()})"
        warnings.warn(f"{sheet.path}: {said}.", InputWarning, stacklevel=5)
        values, remark = values.mask(slight, low), f"{remark}; {said}"
    if not (wrong := cells[faulty | (values < low) | (values > high)]).empty:
        raise _refusal(sheet.path, wrong, values, unit, quantity)
    warn_of_brackets(sheet.path, cells, written)
    return values, unit, remark


def _nines(path: Path | str, cells: pd.Series, sizes: pd.Series) -> tuple[pd.Index, str]:
    """The lines on which a number such as 9999 stands for no value, and a remark on those where it may.

    A flood can peak at 999, but hardly twice, and seldom so far above the days beside it and above all the rest.
    """
    large = cells[sizes.index[sizes >= 999]]
    nines = sizes[large.index[large.str.fullmatch(_NINES)]]
    if nines.empty:
        return nines.index, ""
    others = sizes.mask(sizes.index.isin(nines.index))
    beside = pd.concat([others.ffill(), others.bfill()], axis=1).loc[nines.index]
    times = np.maximum(nines / beside.max(axis=1), beside.min(axis=1) / nines)
    recurs = (times > _VERY_FAR) & nines.where(times > _VERY_FAR).duplicated(keep=False)
    is_gap = recurs | ((times > _FARTHEST) & (nines > others.max()))
    is_doubtful = ~is_gap & ~(times <= _FAR)
    for marked, done in (
        (is_gap, "is read as a gap. If it is a true reading, change its last digit"),
        (is_doubtful, "is used. If it stands for no value, leave it blank"),
    ):
        if marked.any():
            line, more = marked.idxmax(), f" (and so for {marked.sum() - 1:,} more)" * bool(marked.sum() > 1)
            message = f"{path}, line {line}: {cells[line]} is unlike the readings beside it, and {done}{more}."
            warnings.warn(message, InputWarning, stacklevel=6)
    return nines.index[is_gap], _counted("used though they may stand for no value", cells[nines.index[is_doubtful]])


def _dry(sheet: Sheet, column: Column, gaps: pd.Series) -> pd.Series:
    """By line, the mark or the flag of each gap that says that there was no flow."""
    marks = gaps.where(gaps.str.fullmatch(_NO_FLOW, case=False))
    return marks.fillna(sheet.flagged(column, _NO_FLOW)).dropna() if len(gaps) else gaps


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
        hint = "For a dry day give a small flow or write Dry"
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
