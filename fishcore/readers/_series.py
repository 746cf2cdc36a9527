"""Dated records, laid on the models' calendar of 365-day years."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishcore.errors import InputError
from fishcore.readers._text import MISSING, read_rows
from fishcore.readers._usgs import CUBIC_FOOT_M3, WIDTH_CODE, is_usgs, usgs_column

_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d)?")
_LONGEST_YEARS = 300
_OTHER_FLOW_UNITS = (
    "l s",
    "lps",
    "litres",
    "liters",
    "ml",
    "gpm",
    "mgd",
    "kcfs",
    "acre",
    "m3 h",
    "m3 d",
    "m3 day",
    "mm",
)
_OTHER_QUANTITIES = ("airtemp", "discharge", "flow", "depth", "rain", "rainfall", "precipitation")
WATER_TEMPERATURE: dict[str, Any] = {
    "names": ("temperature", "temp", "wtmp"),
    "rule_out": ("air", "f", "fahrenheit", "oxygen", "do", "level", "salinity"),
    "unit": "C",
    "limits": (-3, 42),
    "usgs_code": "00010",
}
FLOW: dict[str, Any] = {
    "names": ("flow", "discharge", "streamflow", "q", "cfs", "cms"),
    "rule_out": ("temperature", "temp", "height", "stage", "level", "c", *_OTHER_FLOW_UNITS),
    "unit": "m3/s",
    "limits": (1e-6, 1e6),
    "usgs_code": "00060",
}


@dataclass(frozen=True)
class YearSeries:
    """Values at a fixed step from the start of 1 January, without 29 February.

    A record of a year or more is cut to whole years and repeats: the run starts on its first 1 January,
    and the months before that follow its end. A shorter record is NaN on the dates that it lacks.
    """

    values: NDArray[np.float64]
    steps_per_day: int
    path: str
    summary: str  # what was read: the column, unit, period and filled gaps
    first_year: int = 1  # that of the 1 January on which `values` start
    first_day: int = 1  # the day of the year on which the record starts

    def __getitem__(self, step: int) -> float:
        return float(self.values[step % len(self.values)])

    def require(self, days: int, first_day: int = 1) -> None:
        """Refuse a run of this many days, from this day of the year, if the record does not cover it."""
        if len(self._lacking):
            ahead = (
                (self._lacking - (first_day - 1) * self.steps_per_day) % len(self.values)
            ).min() // self.steps_per_day
            if ahead < days:
                start = pd.Timestamp(2001, 1, 1) + pd.Timedelta(days=first_day - 1)
                raise InputError(
                    f"{self.path} has no value for day {ahead + 1} of the run, which starts on {start.day} {start:%B}. "
                    f"Give a whole year's record, or one that covers the run. Read {self.summary}."
                )

    @cached_property
    def _lacking(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.isnan(self.values))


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
) -> YearSeries:
    """Read one column against the date.

    The column is the only one beside the date, or the one whose header holds one of `names`, and never
    one whose header holds a word of `rule_out`, which marks another unit or quantity. Values within a step are
    averaged, gaps are interpolated, and a value outside `limits` is an error. In a USGS file the column is the
    one with `usgs_code`. Flow in cubic feet per second, by that code or by its header, is converted.
    """
    header, table = _dated_rows(path)
    if gauged := bool(usgs_code and is_usgs(header)):
        empty = {k for k in header if table[k].str.lower().isin(MISSING).all()}
        column, remark = usgs_column(path, header, str(usgs_code), names[0], empty)
        sites = [site for k, title in header.items() if title == "site_no" for site in table[k].unique()]
        if len(sites) > 1:
            raise InputError(f"{path} holds more than one gauge: {', '.join(sites[:3])}. Keep one.")
    else:
        column, remark = _choose_column(path, header, names, rule_out, unit), ""
    if unit == "m3/s" and (gauged or re.search(r"cfs|cusec|ft\W?[3³]|cubic.f", header[column].lower())):
        values = CUBIC_FOOT_M3 * _numbers(path, table[column], "ft3/s", limits)
        unit = f"ft3/s, converted to {unit}"
    else:
        values = _numbers(path, table[column], unit, limits)
    record = pd.DataFrame({"time": _times(path, table["time"]), "value": values}).dropna().drop_duplicates()
    if record.empty:
        raise InputError(f"{path}: the column {header[column]!r} has no values.")
    if (repeats := record[record["time"].duplicated()]).size:
        raise InputError(f"{path}, line {repeats.index[0]}: a second, different value for the same time.")
    first, last = record["time"].min(), record["time"].max()
    if last.year - first.year > _LONGEST_YEARS:
        raise InputError(f"{path} runs from {first.year} to {last.year}: over {_LONGEST_YEARS} years.")

    step = pd.Timedelta(days=1) / steps_per_day
    series = record.set_index("time")["value"].sort_index().shift(freq=pd.Timedelta(hours=shift_hours))
    regular = series.resample(step).mean()
    if (record["time"] == record["time"].dt.normalize()).all():  # a daily value holds for its whole day
        regular = regular.reindex(pd.date_range(regular.index[0], periods=len(regular) + steps_per_day - 1, freq=step))
        regular = regular.ffill(limit=steps_per_day - 1) if steps_per_day > 1 else regular
    regular = regular[(regular.index.month != 2) | (regular.index.day != 29)]
    if regular.empty:
        raise InputError(f"{path} holds only 29 February, which the model's calendar lacks.")
    gaps = _describe_gaps(path, regular, steps_per_day, longest_gap_days)
    summary = f"{Path(path).name}: {header[column]!r} in {unit}, {first:%Y-%m-%d} to {last:%Y-%m-%d}, {gaps}{remark}"
    if shift_hours:
        summary += f"; shifted by {shift_hours:+g} h"
    if years := len(regular) // (365 * steps_per_day):
        summary += f"; its first {365 * years:,} days are used, as whole years"
    filled = regular.interpolate(limit_direction="both")
    start = filled.index[0]
    first_day = start.day_of_year - (start.is_leap_year and start.month > 2)
    first_year = start.year + (first_day > 1)
    return YearSeries(_from_new_year(filled, steps_per_day), steps_per_day, str(path), summary, first_year, first_day)


def _dated_rows(path: Path | str) -> tuple[dict[int, str], pd.DataFrame]:
    """The value columns' headers, and the rows by line number with date and clock joined as `time`."""
    rows = read_rows(path)
    start = next((line for line, cells in rows.items() if any(map(_DATE.match, cells))), None)
    if start is None:
        raise InputError(f"{path} has no dates. Give a date column, such as 2012-11-03 14:00, and a value column.")
    above = (cells for line, cells in reversed(rows.items()) if line < start)
    titles = next((cells for cells in above if not all(map(WIDTH_CODE.fullmatch, cells)) or len(cells) < 3), [])
    body = {line: cells for line, cells in rows.items() if line >= start}
    date = next(k for k, cell in enumerate(body[start]) if _DATE.match(cell))
    clock = [k for k, cell in enumerate(body[start]) if _CLOCK.fullmatch(cell)][:1]
    titles = titles or [f"column {k + 1}" for k in range(max(map(len, body.values())))]
    for line, cells in body.items():
        if len(cells) > len(titles):
            raise InputError(f"{path}, line {line}: more cells than the header has. Is there a stray separator?")
    table = pd.DataFrame([cells + [""] * (len(titles) - len(cells)) for cells in body.values()], list(body))
    header = {k: title for k, title in enumerate(titles) if k not in (date, *clock)}
    table["time"] = table[date] + " " + table[clock[0]] if clock else table[date]
    return header, table


def _choose_column(
    path: Path | str, header: dict[int, str], names: Sequence[str], rule_out: Sequence[str], unit: str
) -> int:
    def holds(title: str, phrase: str) -> bool:
        return f" {phrase} " in f" {re.sub('[^a-z0-9]+', ' ', title.lower().replace('%', ' percent '))} "

    usable = {k: title for k, title in header.items() if not any(holds(title, word) for word in rule_out)}
    if len(header) == len(usable) == 1 and not any(
        holds(" ".join(usable.values()), word) for word in _OTHER_QUANTITIES
    ):
        return next(iter(usable))
    for name in names:
        matches = [k for k, title in usable.items() if holds(title, name)]
        extreme = len(usable) > 1 and any(holds(usable[k], word) for k in matches for word in ("max", "min"))
        if len(matches) == 1 and not extreme:
            return matches[0]
        if matches:
            break
    found = ", ".join(repr(title) for title in header.values()) or "none"
    raise InputError(
        f"{path} needs exactly one column named {names[0]!r}, in {unit}. The row above the first date has: {found}. "
        "Convert, rename or remove columns."
    )


def _numbers(path: Path | str, cells: pd.Series, unit: str, limits: tuple[float, float]) -> pd.Series:
    missing = cells.str.lower().isin(MISSING)
    values = pd.to_numeric(cells.mask(missing), errors="coerce")
    if (wrong := cells[~missing & ~values.between(*limits)]).size:
        others = f", and nor are {len(wrong) - 1:,} more up to line {wrong.index[-1]}" if len(wrong) > 1 else ""
        hint = "If they are in Fahrenheit, convert them" if unit == "C" and values.min() >= 30 else "Check the unit"
        hint = "For a dry day give a small flow" if unit.endswith("3/s") and values[wrong.index[0]] <= 0 else hint
        raise InputError(
            f"{path}, line {wrong.index[0]}: {wrong.iloc[0][:40]!r} is not a number from {limits[0]:g} to "
            f"{limits[1]:g} {unit}{others}. {hint}, and leave a missing value blank."
        )
    return values


def _times(path: Path | str, cells: pd.Series) -> pd.Series:
    """Parse dates, taking the order of day and month from the whole column. Zone marks are dropped."""
    cells = cells.str.replace(r"(?<=:\d\d)\s*(Z|UTC|GMT|[+-]\d\d:?\d\d)$", "", regex=True)
    parts = cells.str.extract(r"^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})[T ]*(.*)$")
    numbers = parts[[0, 1, 2]].astype(float)
    if len(parts[0].iloc[0]) == 4:
        year, month, day = 0, 1, 2
    elif (numbers[0] > 12).any() or (numbers[1] > 12).any():
        year, month, day = (2, 1, 0) if (numbers[0] > 12).any() else (2, 0, 1)
    else:
        raise InputError(f"{path}: {cells.iloc[0]!r} could be day first or month first. Write dates as 2012-11-03.")
    years = numbers[year].mask(numbers[year] < 100, (numbers[year] + 31) % 100 + 1969)
    dates = pd.to_datetime({"year": years, "month": numbers[month], "day": numbers[day]}, errors="coerce")
    clocks = {text: _time_of_day(text) for text in parts[3].dropna().unique()}
    times = dates + pd.to_timedelta(parts[3].map(clocks).astype(float), unit="s")
    if (wrong := cells[times.isna()]).size:
        raise InputError(f"{path}, line {wrong.index[0]}: {wrong.iloc[0][:40]!r} is not a date.")
    return times


def _time_of_day(text: str) -> float:
    """Seconds after midnight, or NaN."""
    clock = re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?\s*([ap]m)?", text.lower() or "0:00")
    if clock is None or int(clock[1]) > 24:
        return np.nan
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)


def _describe_gaps(path: Path | str, series: pd.Series, steps_per_day: int, longest_days: float) -> str:
    edges = np.flatnonzero(np.diff(series.isna().to_numpy(), prepend=False, append=False))
    starts, days = series.index[edges[::2]], (edges[1::2] - edges[::2]) / steps_per_day
    for start, length in zip(starts, days, strict=True):
        if length > longest_days:
            century = "A year of two digits is read as 1969 to 2068, so write all four. " * bool(length > 10_000)
            raise InputError(
                f"{path} has a gap of {round(length, 2):,g} days from {start:%Y-%m-%d}. {century}"
                f"Fill it, or have it interpolated by raising inputs.longest_gap_days above {longest_days:g}."
            )
    listed = ", ".join(f"{start:%Y-%m-%d} ({24 * length:g} h)" for start, length in zip(starts[:8], days, strict=False))
    more = f" and {len(days) - 8} more" if len(days) > 8 else ""
    return f"gaps interpolated: {listed}{more}" if len(days) else "no gaps"


def _from_new_year(series: pd.Series, steps_per_day: int) -> NDArray[np.float64]:
    year = 365 * steps_per_day
    first = series.index[0]
    day = first.day_of_year - 1 - (first.is_leap_year and first.month > 2)
    values = np.full(max(len(series) // year, 1) * year, np.nan)
    values[: len(series)] = series.to_numpy()[: len(values)]
    return np.roll(values, -(-(day * steps_per_day + first.hour * steps_per_day // 24) % year))
