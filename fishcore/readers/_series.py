"""Dated records of flow, temperature, water level or oxygen."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from os import SEEK_END
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError, InputWarning, one_of
from fishcore.files.copies import held_copy
from fishcore.readers._calendar import YearSeries, as_years, at_fixed_step, describe_gaps, with_ice
from fishcore.readers._clocks import on_standard_time
from fishcore.readers._dates import (
    DATE_ORDERS,
    UTC,
    is_year_first,
    parse_times,
    shows_order,
    stated_order,
    time_columns,
)
from fishcore.readers._flags import Flags
from fishcore.readers._labels import choose_rows
from fishcore.readers._layout import read_layout
from fishcore.readers._quantity import Quantity, choose_columns
from fishcore.readers._serials import as_dates, serial_columns
from fishcore.readers._sheet import Column, Sheet
from fishcore.readers._values import read_values

_LONGEST_YEARS = 300
_END_BYTES = 50_000
_YEAR_OF_DATE = rb"(?:\d\d?[-/.]\w{1,3}[-/.]|(?=\d{4}[-/]\d\d?[-/]\d))(\d{4})\b"  # 3/11/2012 or 2012-11-03
_SHIFT_OPTIONS = {"water level": "--set gauge.clock_shift_h", "oxygen": "--set inputs.oxygen_shift_h"}
_ORDER_OPTION = "--set inputs.date_order={}"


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
    file_unit: str | None = None,
    series: str | None = None,
    area_km2: float | None = None,
    ice_c: float | str | None = None,
) -> YearSeries:
    """Read one column against the date.

    The column is the one with the header `column`. Failing that it is the only one beside the date, or the one whose
    header holds one of `names`, and never one whose header holds a word of `rule_out`, which marks another unit or
    quantity. An agency's or a logger's own names for the first of `names` are known. In a USGS file, `usgs_code` says
    which parameter to read, such as "00480" for salinity. A unit that the file or its code states is converted, and so
    is `file_unit`. With neither, `unit` is assumed, with a warning. A flow for each unit of area needs `area_km2`.

    If the rows are of several sites, sensors or depths, `series` must choose among them, as in "site:A", "depth:2" or
    "site:A;depth:0..2". "site:all" joins them. The result's `summary` accounts for every column and flag.

    Values within a step are averaged, gaps are interpolated, and a value outside `limits` is an error. `date_order`
    is "dmy", "mdy" or "ymd" for dates such as 1/2/12, or "auto" to tell from the file. Messages call these options
    `inputs.date_order` and, after the first of `names`, `inputs.flow_column` and `inputs.flow_unit` or the like.

    A lake's long gaps over winter are filled with `ice_c`. If that is "none", their refusal names it as a remedy.
    """
    quantity = Quantity(names, unit, limits, rule_out, usgs_code)
    options = steps_per_day, longest_gap_days, date_order, column, shift_hours, file_unit, series, area_km2
    regular, summary = read_dated(path, quantity, *options, ice_c)
    return as_years(path, regular, steps_per_day, summary + f"; shifted by {shift_hours:+g} h" * bool(shift_hours))


def read_dated(
    path: Path | str,
    quantity: Quantity,
    steps_per_day: int,
    longest_gap_days: float,
    date_order: str = "auto",
    column: str | None = None,
    shift_hours: float = 0.0,
    file_unit: str | None = None,
    series: str | None = None,
    area_km2: float | None = None,
    ice_c: float | str | None = None,
) -> tuple[pd.Series, str]:
    """A record on its own dates, less 29 February, with NaN in its gaps. The text says what was read."""
    one_of("date order", date_order, DATE_ORDERS)
    _check_ends(path)
    if (table := read_layout(path)) is None:
        raise InputError(f"{path} has no dates or numbers. Give rows of a date, such as 2012-11-03 14:00, and a value.")
    sheet = Sheet(path, table, quantity.coded)
    parts = _time_columns(sheet)
    stamps = as_dates(path, {part: table.column(k) for part, k in parts.items()})
    order = _order(sheet, parts, stamps) if date_order == "auto" else date_order
    times = parse_times(path, stamps, order, _ORDER_OPTION)
    candidates = sheet.columns(skip=parts.values())
    chosen, remark = choose_columns(sheet, candidates, quantity, column)
    used = {*parts.values(), *sheet.keys, *(one.place for one in chosen)}
    flags = Flags(sheet, chosen[0], table.lines[:0]).places
    cells = reduce(lambda some, more: some.mask(some == "", more), (one.cells() for one in chosen))
    skip, option = {*used, *flags, *sheet.unit_places}, quantity.option("series")
    lines, labels, is_joined, rows_read = choose_rows(sheet, cells, times["time"], skip, series, option)
    own = [replace(one, cells=one.cells().loc[lines].copy) for one in chosen]
    values, source, marks_read = read_values(sheet, own, quantity, file_unit, area_km2)
    marks = [*(sheet.titles[k] for k in parts.values()), re.sub(r"^(z|\+00(:?00)?)$", "utc", times["zone"].iloc[0])]
    is_utc = any(map(UTC.search, marks)) or any(source.utc for source in sheet.sources)
    if steps_per_day > 1 and not shift_hours and is_utc:
        option = _SHIFT_OPTIONS.get(quantity.names[0], "shift_hours")
        message = (
            f"{path} keeps its times in UTC, and they are read as local. Give {option}=-6 or the like to shift them."
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    standard, clock = on_standard_time(path, times.loc[lines], is_utc)
    rows = pd.DataFrame({"time": standard, "value": values}).dropna()
    record = rows.set_index("time")["value"] if is_joined else _without_repeats(path, rows)
    first, last = record.index.min(), record.index.max()
    _check_span(path, first.year, last.year)
    regular = at_fixed_step(path, record, steps_per_day, shift_hours)
    regular, ice = with_ice(path, regular, longest_gap_days, ice_c) if ice_c is not None else (regular, "")
    gaps = describe_gaps(path, regular, steps_per_day, longest_gap_days) + ice
    remark += rows_read + marks_read + clock + "".join(f"; {note}" for note in table.left_out)
    remark += f"; dated by {', '.join(repr(sheet.titles[k]) for k in sorted(set(parts.values())))}"
    others = [one for one in candidates if one.is_stacked and one not in chosen]
    remark += _unused(sheet, {*used, *labels}, [*flags, *sheet.unit_places], others, remark)
    return regular, f"{Path(path).name}: {source}, {first:%Y-%m-%d} to {last:%Y-%m-%d}, {gaps}{remark}"


def _unused(sheet: Sheet, used: set[int], beside: list[int], others: list[Column], said: str) -> str:
    """The rest of the account: each column that is not `used`, nor `beside` the values and spoken of already."""
    used |= {k for k in beside if f"in {sheet.titles[k]!r}" in said}
    names = [title for k, title in enumerate(sheet.titles) if k not in used] + [one.heading for one in others]
    stacked = f"; its series are named by {', '.join(repr(sheet.titles[k]) for k in sheet.keys)}"
    stacked += "".join(f", with values in {sheet.titles[k]!r}" for k in sheet.value_places)
    return stacked * bool(sheet.keys) + f"; not used: {', '.join(repr(name[:80]) for name in names)}" * bool(names)


def _check_span(path: Path | str, first: int, last: int) -> None:
    if last - first > _LONGEST_YEARS:
        raise InputError(
            f"{path} runs from {first} to {last}: over {_LONGEST_YEARS} years, which is the limit. "
            "Correct a mistyped year, or cut the record."
        )


def _check_ends(path: Path | str) -> None:
    """A long file takes a while to read, so its span is checked first if its first and last rows show plain dates."""
    with suppress(OSError, TypeError):
        if not held_copy(path) and Path(path).is_file() and Path(path).stat().st_size > 10 * _END_BYTES:
            with Path(path).open("rb") as file:
                head, _, tail = file.read(_END_BYTES), file.seek(-_END_BYTES, SEEK_END), file.read()
            for before, last in re.findall(rb"\n([^#\n]{0,40}?)" + _YEAR_OF_DATE, tail)[-1:]:
                if first := re.search(b"\n" + re.escape(before) + _YEAR_OF_DATE, head):
                    _check_span(path, *sorted((int(first[1]), int(last))))


def _order(sheet: Sheet, parts: dict[str, int], cells: dict[str, pd.Series]) -> str:
    """The order that the dates themselves show, or else their header or their source. A spreadsheet may change it."""
    if "date" not in parts:
        return "auto"
    if is_year_first(cells["date"]):
        return "ymd"
    if shows_order(cells["date"]):
        return "auto"
    stated = stated_order(sheet.names[parts["date"]] + sheet.table.units[parts["date"]].lower())
    return stated or next((source.date_order for source in sheet.sources if source.date_order), "auto")


def _time_columns(sheet: Sheet) -> dict[str, int]:
    """The columns that tell the time."""
    path, table, names = sheet.path, sheet.table, sheet.names
    others = [k for source in sheet.sources for pattern in source.not_times for k in sheet.find(pattern)]
    row = [cell * (k not in others) for k, cell in enumerate(table.first_row)]
    if parts := time_columns(names, row):
        clocks = sheet.distinct("time") if ":" not in "".join(row) and "hour" not in parts else []
        is_clock = all(re.fullmatch(r"[012]?\d?[0-5]?[05]", clock) for clock in clocks)  # 630 for 06:30
        return parts | {"hour": names.index("time")} if is_clock and any(len(one) > 2 for one in clocks) else parts
    # Whole numbers under these names may count seconds or days, unless the file is a known source's.
    is_known = any(source.known_by for source in sheet.sources)
    also = [name for name in ("time", "timestamp", "day") if is_known or "." in "".join(sheet.distinct(name))]
    if parts := serial_columns(names, row, also):
        return parts
    for name, cell in zip(names, table.first_row, strict=True):
        if "date" in name:
            raise InputError(f"{path}, line {table.lines[0]}: {cell[:40]!r} is not a date, such as 2012-11-03 14:00.")
    raise InputError(f"{path} has no dates. Give a date column, such as 2012-11-03 14:00, and a value column.")


def _without_repeats(path: Path | str, rows: pd.DataFrame) -> pd.Series:
    """The values by time."""
    rows = rows.drop_duplicates()
    if (repeats := rows[rows.duplicated("time")]).size:
        time = repeats["time"].iloc[0]
        raise InputError(
            f"{path}, line {repeats.index[0]}: a second, different value for the same time as line "
            f"{(rows['time'] == time).idxmax()}, {time:%Y-%m-%d %H:%M}. Keep one."
        )
    return rows.set_index("time")["value"]
