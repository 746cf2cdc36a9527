"""A column's values in the model's unit, with NaN for whatever the file marks as missing or rejected."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._column_unit import column_unit, warn_of_assumption
from fishcore.readers._flags import Flags, counts
from fishcore.readers._notes import missing_codes
from fishcore.readers._numbers import NINES, parse_numbers, spelling_advice, warn_of_brackets
from fishcore.readers._quantity import Quantity
from fishcore.readers._sheet import Column, Sheet
from fishcore.readers._typed import without_unit
from fishcore.readers._units import Unit, stated_unit

_SENSOR_ERROR = {"mg/l": 0.5}  # how far below zero a reading of none at all may be
_FILLER = r"(-9{2,}|9{3,})(\.(9+0*|0+))?|99\.9+0*|-3276[78]"  # no value, if it could not be one
_FAR, _VERY_FAR, _FARTHEST = 2, 5, 10  # times the readings on either side
_NO_FLOW = r"(?!.*\bnot\b)(.*\W)?(dry|zfl|(no|zero) ?flow)(\W*|',.*)"  # perhaps after a code such as P, or in a list


def read_values(
    sheet: Sheet, columns: list[Column], quantity: Quantity, unit_name: str | None, area_km2: float | None
) -> tuple[pd.Series, str, str]:
    """The values by line, their column and unit in words, and any remarks. Later columns fill the first one's gaps."""
    (column, *fillers), readings = columns, []
    for one in columns:
        unit, remark = column_unit(sheet, one, quantity, unit_name, area_km2)
        values, unit, marks = _converted(sheet, one, quantity, unit)
        readings.append((values, unit, remark + marks))
    values, unit, remarks = readings[0]
    if values.isna().all():
        raise InputError(f"{sheet.path}: the column {column.heading!r} has no values{remarks}.")
    for filler, (more, _, _) in zip(fillers, readings[1:], strict=True):
        remarks += f"; {(values.isna() & more.notna()).sum():,} values are from {filler.heading!r}"
        values = values.fillna(more)
    if unit is None:
        warn_of_assumption(sheet, column, values, quantity)
    converted = f"{unit.name}, converted to " if unit and unit.name != quantity.unit else ""
    return values, f"{column.heading!r} in {converted}{quantity.unit}{' (assumed)' * (unit is None)}", remarks


def _numbers(
    path: Path | str, column: Column, quantity: Quantity, unit: Unit | None
) -> tuple[pd.Series, pd.Series, pd.Series, Unit | None]:
    """The cells less any unit typed in them, their values, which of them are faulty, and their unit."""
    values, faulty = parse_numbers(cells := column.cells())
    if not faulty.any():
        return cells, values, faulty, unit
    cells, typed = without_unit(path, cells, unit.name if unit else "", quantity.unit)
    if typed:
        if not ((unit := unit or stated_unit(f"({typed})", quantity.unit)) and unit.factor):
            raise InputError(
                f"{path}: {column.heading!r} is in {typed}, which cannot be converted. Give it in {quantity.unit}."
            )
        values, faulty = parse_numbers(cells)
    return cells, values, faulty, unit


def _converted(
    sheet: Sheet, column: Column, quantity: Quantity, unit: Unit | None
) -> tuple[pd.Series, Unit | None, str]:
    """Text with no digit in it is a mark for a gap. With one, it is more likely a mistyped number."""
    cells, written, faulty, unit = _numbers(sheet.path, column, quantity, unit)
    flags, (low, high) = Flags(sheet, column, cells.index), quantity.limits
    faulty[faulty] = cells[faulty].str.contains(r"\d") & ~cells[faulty].str.startswith(("#", "Err:"))
    known = (number for source in sheet.sources for number in source.missing)
    values = written.mask(written.isin([999_999, *known, *missing_codes(sheet.table.notes)]))
    values = unit.convert(values) if unit else values
    beyond = cells[(values < low) | (values > high)]
    values = values.mask(values.index.isin(beyond.index[beyond.str.fullmatch(_FILLER)]))
    fillers, remark = _nines(sheet.path, cells, written[values.notna()].abs())
    values = values.mask(values.index.isin(fillers))
    if quantity.kind == "flow" and not (dry := _dry(sheet, flags, cells[~faulty], values[~faulty])).empty:
        values.loc[dry.index] = least = max(low, 0)
        said = _counted(f"marks of no flow read as {least:g} {quantity.unit}, the least that is allowed", dry)
        warnings.warn(f"{sheet.path}, from line {dry.index[0]}: {said[2:]}.", InputWarning, stacklevel=5)
        remark += said
    remark += _counted("marks read as gaps", cells[values.isna() & ~faulty & (cells != "")])
    values, flagged = flags.apply(values)
    if (slight := values.between(-_SENSOR_ERROR.get(quantity.unit, 0), 0, "left")).any() and low == 0:
        said = f"readings a little below zero are read as 0 ({slight.sum():,}, from line {slight.idxmax()})"
        warnings.warn(f"{sheet.path}: {said}.", InputWarning, stacklevel=5)
        values, remark = values.mask(slight, low), f"{remark}; {said}"
    if not (wrong := cells[faulty | (values < low) | (values > high)]).empty:
        raise _refusal(sheet.path, wrong, values, unit, quantity)
    warn_of_brackets(sheet.path, cells, written)
    return values, unit, remark + flagged


def _nines(path: Path | str, cells: pd.Series, sizes: pd.Series) -> tuple[pd.Index, str]:
    """The lines on which a number such as 9999 stands for no value, and a remark on those where it may.

    A flood can peak at 999, but hardly twice, and seldom so far above the days beside it and above all the rest.
    """
    large = cells[sizes.index[sizes >= 999]]
    nines = sizes[large.index[large.str.fullmatch(NINES)]]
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


def _dry(sheet: Sheet, flags: Flags, cells: pd.Series, values: pd.Series) -> pd.Series:
    """By line, the mark, the flag or the zero that says that there was no flow."""
    gaps = cells[values.isna()]
    marks = gaps.where(gaps.str.fullmatch(_NO_FLOW, case=False)).fillna(flags.matching(_NO_FLOW)).dropna()
    zeros = cells[(values == 0) & any(source.zero_is_dry for source in sheet.sources)]
    return pd.concat([marks, zeros]).sort_index()


def _counted(name: str, marks: pd.Series) -> str:
    return f"; {name}: {counts(marks)}" * bool(len(marks))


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
