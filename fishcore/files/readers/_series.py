"""Dated records of flow, temperature, water level or oxygen."""

import re
from collections.abc import Sequence
from contextlib import suppress
from os import SEEK_END
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.errors import InputError, one_of
from fishcore.files.readers._calendar import YearSeries, as_years, at_fixed_step, describe_gaps
from fishcore.files.readers._dates import DATE_ORDERS, parse_times, time_columns
from fishcore.files.readers._layout import Layout, read_layout
from fishcore.files.readers._numbers import number
from fishcore.files.readers._quantity import Quantity, read_quantity
from fishcore.files.readers._table import column_name

_LONGEST_YEARS = 300
_END_BYTES = 50_000
_YEAR_OF_DATE = rb"(?:\d\d?[-/.]\w{1,3}[-/.]|(?=\d{4}[-/]\d\d?[-/]\d))(\d{4})\b"  # 3/11/2012 or 2012-11-03
_ORDER_OPTION = "--set inputs.date_order={}"
WATER_TEMPERATURE: dict[str, Any] = {
    "names": ("temperature", "temp", "wtmp"),
    "rule_out": ("air", "oxygen", "do", "level", "salinity"),
    "unit": "C",
    "limits": (-3, 42),
    "usgs_code": "00010",
}
FLOW: dict[str, Any] = {
    "names": ("flow", "discharge", "streamflow", "q", "cfs", "cms"),
    "rule_out": ("temperature", "temp", "height", "stage", "level", "c"),
    "unit": "m3/s",
    "limits": (1e-6, 1e6),
    "usgs_code": "00060",
}


def read_series(
    path: Path | str,
    names: Sequence[str],
    *,
    unit: str,
    limits: tuple[float, float],
    steps_per_day: int,
    longest_gap_days: float,
    shift_hours: float = 0.0,
    rule_out: Sequence[str] = (),
    usgs_code: str | None = None,
    date_order: str = "auto",
    column: str | None = None,
) -> YearSeries:
    """Read one column against the date.

    The column is the one with the header `column`. Failing that it is the only one beside the date, or the one whose
    header holds one of `names`, and never one whose header holds a word of `rule_out`, which marks another unit or
    quantity. In a USGS file it is the one with `usgs_code`. A unit that its code or header states is converted.

    Values within a step are averaged, gaps are interpolated, and a value outside `limits` is an error. `date_order`
    is "dmy" or "mdy" for dates such as 1/2/12, or "auto" to tell from the whole column. Messages call these two
    options `inputs.date_order` and, after the first of `names`, `inputs.flow_column` or the like.
    """
    quantity = Quantity(names, unit, limits, rule_out, usgs_code)
    regular, summary = read_dated(path, quantity, steps_per_day, longest_gap_days, date_order, column, shift_hours)
    return as_years(path, regular, steps_per_day, summary + f"; shifted by {shift_hours:+g} h" * bool(shift_hours))


def read_dated(
    path: Path | str,
    quantity: Quantity,
    steps_per_day: int,
    longest_gap_days: float,
    date_order: str = "auto",
    column: str | None = None,
    shift_hours: float = 0.0,
) -> tuple[pd.Series, str]:
    """A record on its own dates, less 29 February, with NaN in its gaps. The text says what was read."""
    one_of("date order", date_order, DATE_ORDERS)
    _check_ends(path)
    table, parts = _dated_table(path)
    times = parse_times(path, {part: table.column(k) for part, k in parts.items()}, date_order, _ORDER_OPTION)
    values, source, remark = read_quantity(path, table, quantity, column, skip=parts.values())
    record = _without_repeats(path, times.assign(value=values).dropna())
    first, last = record.index.min(), record.index.max()
    _check_span(path, first.year, last.year)
    regular = at_fixed_step(path, record, steps_per_day, shift_hours)
    gaps = describe_gaps(path, regular, steps_per_day, longest_gap_days)
    return regular, f"{Path(path).name}: {source}, {first:%Y-%m-%d} to {last:%Y-%m-%d}, {gaps}{remark}"


def _check_span(path: Path | str, first: int, last: int) -> None:
    if last - first > _LONGEST_YEARS:
        raise InputError(
            f"{path} runs from {first} to {last}: over {_LONGEST_YEARS} years, which is the limit. "
            "Correct a mistyped year, or cut the record."
        )


def _check_ends(path: Path | str) -> None:
    """A long file takes a while to read, so its span is checked first if its first and last rows show plain dates."""
    with suppress(OSError, TypeError):
        if Path(path).is_file() and Path(path).stat().st_size > 10 * _END_BYTES:
            with Path(path).open("rb") as file:
                head, _, tail = file.read(_END_BYTES), file.seek(-_END_BYTES, SEEK_END), file.read()
            for before, last in re.findall(rb"\n([^#\n]{0,40}?)" + _YEAR_OF_DATE, tail)[-1:]:
                if first := re.search(b"\n" + re.escape(before) + _YEAR_OF_DATE, head):
                    _check_span(path, *sorted((int(first[1]), int(last))))


def _dated_table(path: Path | str) -> tuple[Layout, dict[str, int]]:
    """A file's table, and the columns that tell the time."""
    if (table := read_layout(path)) is None:
        raise InputError(f"{path} has no dates or numbers. Give rows of a date, such as 2012-11-03 14:00, and a value.")
    names = [column_name(title) for title in table.titles] or [""] * len(table.first_row)
    if parts := time_columns(names, table.first_row):
        return table, parts
    for name, cell in zip(names, table.first_row, strict=True):
        if "date" in name:
            serial = " It may be a spreadsheet's serial number: format the column as dates." * (number(cell) > 366)
            place = f"{path}, line {table.lines[0]}"
            raise InputError(f"{place}: {cell[:40]!r} is not a date, such as 2012-11-03 14:00.{serial}")
    raise InputError(f"{path} has no dates. Give a date column, such as 2012-11-03 14:00, and a value column.")


def _without_repeats(path: Path | str, rows: pd.DataFrame) -> pd.Series:
    """The values by time. The hour that repeats when clocks go back is no conflict, if its zone is marked."""
    rows = rows.drop_duplicates()
    if (repeats := rows[rows.duplicated(["time", "zone"])]).size:
        time = repeats["time"].iloc[0]
        raise InputError(
            f"{path}, line {repeats.index[0]}: a second, different value for the same time as line "
            f"{(rows['time'] == time).idxmax()}, {time:%Y-%m-%d %H:%M}. Keep one."
        )
    return rows.set_index("time")["value"]
