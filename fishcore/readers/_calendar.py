"""Lay a dated record on the models' calendar of 365-day years."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishcore.errors import InputError

_GAPS_SHOWN = 8
_COOLING_C_D, _WARMING_C_D = 0.22, 0.27  # as in Escanaba Lake, from September to November and from April to June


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


def at_fixed_step(path: Path | str, record: pd.Series, steps_per_day: int, shift_hours: float) -> pd.Series:
    """The mean of a record in each step, without 29 February. A step with no value is NaN."""
    step = pd.Timedelta(days=1) / steps_per_day
    regular = record.sort_index().shift(freq=pd.Timedelta(hours=shift_hours)).resample(step).mean()
    if record.index.is_normalized and steps_per_day > 1:  # a daily value holds for its whole day
        regular = regular.reindex(pd.date_range(regular.index[0], periods=len(regular) + steps_per_day - 1, freq=step))
        regular = regular.ffill(limit=steps_per_day - 1)
    regular = regular[(regular.index.month != 2) | (regular.index.day != 29)]
    if regular.isna().all():
        raise InputError(f"{path} holds only 29 February, which the model's calendar lacks.")
    return regular


def as_years(path: Path | str, regular: pd.Series, steps_per_day: int, summary: str) -> YearSeries:
    """Fill the gaps in a record at a fixed step, and turn it to start on 1 January."""
    if years := len(regular) // (365 * steps_per_day):
        summary += f"; its first {365 * years:,} days are used, as whole years"
    start, year = regular.index[0], 365 * steps_per_day
    first_day = start.day_of_year - (start.is_leap_year and start.month > 2)
    values = np.full(max(years, 1) * year, np.nan)
    values[: len(regular)] = regular.interpolate(limit_direction="both").to_numpy()[: len(values)]
    values = np.roll(values, -(-((first_day - 1) * steps_per_day + start.hour * steps_per_day // 24) % year))
    return YearSeries(values, steps_per_day, str(path), summary, start.year + (first_day > 1), first_day)


def with_ice(path: Path | str, daily: pd.Series, longest_days: float, ice_c: float | str) -> tuple[pd.Series, str]:
    """Daily temperatures whose long gaps over winter are filled as ice, and a phrase that says so.

    Such a gap holds 1 February and no 1 July. Water cools to `ice_c` from the last reading, and warms from it to the
    next, at the rates that are usual in a northern lake. A single season of open water is made up to a whole year.
    """
    if not isinstance(ice_c, str) and len(daily) < 365:
        year = pd.date_range(daily.index[0], periods=367)
        daily = daily.reindex(year[(year.month != 2) | (year.day != 29)][:365])
    edges = np.flatnonzero(np.diff(daily.isna().to_numpy(), prepend=False, append=False)).reshape(-1, 2)
    values, dates, winters = daily.to_numpy().copy(), pd.DatetimeIndex(daily.index).strftime("%m-%d"), 0
    for start, end in edges:
        if end - start <= longest_days or "02-01" not in dates[start:end] or "07-01" in dates[start:end]:
            continue
        if isinstance(ice_c, str):
            raise InputError(
                f"{path} has a gap of {end - start} days over the winter from {daily.index[start]:%Y-%m-%d}. If the "
                "lake was frozen, fill such gaps with --set inputs.ice_c=2. Otherwise fill it yourself, or have it "
                f"interpolated by raising inputs.longest_gap_days to {end - start}."
            )
        days, winters = np.arange(1, end - start + 1), winters + 1
        open_c = values[start - 1] - _COOLING_C_D * days, values[end % len(values)] - _WARMING_C_D * days[::-1]
        values[start:end] = np.maximum(np.maximum(*open_c), ice_c)
    filled = f"; winters filled as ice at {ice_c} C: {winters}" * (not isinstance(ice_c, str))
    return pd.Series(values, daily.index).loc[: daily.index[-1] if winters else daily.last_valid_index()], filled


def describe_gaps(path: Path | str, series: pd.Series, steps_per_day: int, longest_days: float) -> str:
    """The gaps in words, or the error for one that is too long."""
    edges = np.flatnonzero(np.diff(series.isna().to_numpy(), prepend=False, append=False))
    starts, days = series.index[edges[::2]], (edges[1::2] - edges[::2]) / steps_per_day
    if not len(days):
        return "no gaps"
    longest_first = np.argsort(-days, kind="stable")
    if too_long := int((days > longest_days).sum()):
        start, length = starts[longest_first[0]], days[longest_first[0]]
        others = f", the longest of {too_long:,} that are over {longest_days:g} days" * (too_long > 1)
        century = "A year of two digits is read as 1969 to 2068, so write all four. " * bool(length > 10_000)
        raise InputError(
            f"{path} has a gap of {round(length, 2):,g} days from {start:%Y-%m-%d}{others}. {century}"
            f"Fill it, or have it interpolated by raising inputs.longest_gap_days to {np.ceil(length):.0f}."
        )
    shown = np.sort(longest_first[:_GAPS_SHOWN])
    listed = ", ".join(f"{starts[k]:%Y-%m-%d} ({_duration(days[k])})" for k in shown)
    more = f" and {len(days) - len(shown):,} others as short or shorter, {_duration(days.sum())} in all"
    return f"gaps interpolated: {listed}" + more * (len(days) > len(shown))


def _duration(days: float) -> str:
    return f"{24 * days:g} h" if days < 2 else f"{round(days, 1):,g} days"
