"""A user's temperatures, diets and the like, in whatever form she has them, as values for each day of a run."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishcore.errors import InputError, InputWarning, whole_number
from fishcore.parameters import Inputs
from fishcore.readers import WATER_TEMPERATURE, Quantity, as_table, column_dates, numbers, place, read_dated

__all__: list[str] = []

_Array = NDArray[np.float64]
_MOST_DAYS = 20_000  # and so a larger number is a spreadsheet's date
_WARMEST_C = 50
_SHARES_WITHIN = 0.02


@dataclass
class Span:
    """The days of a run. Day `first_day` of a numbered table is the date `start` of a dated one."""

    first_day: int
    days: int
    start: pd.Timestamp | None
    date_order: str
    read: dict[str, str] = field(default_factory=dict)  # what was read from each file, by its path

    def daily(
        self, given: Any, name: str, limits: tuple[float, float], *, stepped: bool = False, days: int | None = None
    ) -> pd.DataFrame:
        """A row for each day, from a number, a list with one for each day, a dict of those, a table or a file.

        A table's values change evenly between its rows, or if it is `stepped`, hold until the next. Any `days` beyond
        the run's go on as the table was going.
        """
        wanted = self.first_day + np.arange(days or self.days)
        if isinstance(given, Mapping):
            return pd.DataFrame({str(key).lower(): self.one(x, f"{name} of {key}", limits) for key, x in given.items()})
        listed, values = self._rows(given, name, limits)
        if len(listed) > 1 and not listed[0] <= self.first_day <= self.first_day + self.days - 1 <= listed[-1]:
            ends = self.name_of(listed[0]), self.name_of(listed[-1]), *map(self.name_of, wanted[[0, self.days - 1]])
            source = given if isinstance(given, Path | str) else name
            raise InputError(
                "{} runs from {} to {}, and the run from {} to {}. Add rows, or shorten the run.".format(source, *ends)
            )
        if stepped or len(listed) == 1:
            return values.iloc[np.searchsorted(listed, wanted, "right").clip(1) - 1].reset_index(drop=True)
        beyond = (wanted - listed[-1]).clip(0) / (listed[-1] - listed[-2])
        return pd.DataFrame(
            {key: np.interp(wanted, listed, own) + beyond * np.diff(own)[-1] for key, own in values.items()}
        )

    def one(self, given: Any, name: str, limits: tuple[float, float], **options: Any) -> _Array:
        """The same for a quantity that has one value a day."""
        if (table := self.daily(given, name, limits, **options)).shape[1] != 1:
            raise InputError(f"{name} needs one value a day, and has these: {', '.join(table)}. Keep one.")
        return table.to_numpy()[:, 0]

    def name_of(self, day: float) -> str:
        """A day as the user knows it."""
        return f"{self.start + pd.Timedelta(days=day - self.first_day):%Y-%m-%d}" if self.start else f"day {day:g}"

    def _rows(self, given: Any, name: str, limits: tuple[float, float]) -> tuple[_Array, pd.DataFrame]:
        if not isinstance(given, Path | str | pd.DataFrame | pd.Series):
            try:
                values = np.atleast_1d(np.asarray(given, float))
            except (TypeError, ValueError):
                raise InputError(f"{name} must be a number, a list of numbers, a table or a file.") from None
            if values.ndim > 1 or len(values) not in (1, self.days):
                raise InputError(f"{name} has {len(values):,} values, and needs one for each of {self.days:,} days.")
            for value in values[~((values >= limits[0]) & (values <= limits[1]))][:1]:
                raise InputError(f"{name} must be from {limits[0]:g} to {limits[1]:,g}, and not {value:g}.")
            return self.first_day + np.arange(len(values), dtype=float), pd.DataFrame({name: values})
        table = _table(given, name)
        first, *others = table.columns
        if not others:
            raise InputError(f"{table.attrs['source']} needs a first column of days or dates, and then its values.")
        if _is_numbered(table):
            listed = numbers(table, first)
        elif self.start is None:
            raise InputError(f"{table.attrs['source']} is dated, so give the date on which the run starts, as --start.")
        else:
            listed = (_dates(table, self.date_order) - self.start).dt.days + float(self.first_day)
        if (backward := listed.diff() <= 0).any():
            raise InputError(f"{place(table, backward)}: each row must be later than the one before.")
        if isinstance(given, Path | str):
            self.read[str(given)] = f"{Path(given).name}: {', '.join(others)}, on {len(table):,} days"
        return listed.to_numpy(), pd.DataFrame({column: numbers(table, column, *limits) for column in others})


def _table(given: Any, name: str) -> pd.DataFrame:
    if isinstance(given, pd.Series):
        is_dated = isinstance(given.index, pd.DatetimeIndex)
        if not (is_dated or given.index.name):
            raise InputError(f"{name} is a Series, so its index must hold dates or be named day. Or give its .values.")
        given = given.rename(name).rename_axis("date" if is_dated else "day").to_frame()
    table = as_table(given, name)
    when = [column for column in table if column in ("date", "day")]
    return table[[*when, *table.columns.drop(when)]] if len(when) == 1 else table


def _is_numbered(table: pd.DataFrame) -> bool:
    first = table.iloc[:, 0]
    return first.dtype.kind in "if" and first.name not in ("year", "month") and first.max() < _MOST_DAYS


def _dates(table: pd.DataFrame, order: str) -> pd.Series:
    first = table.iloc[:, 0]
    return (first if first.dtype.kind == "M" else column_dates(table, str(first.name), order)).dt.normalize()


def _date(given: Any, name: str) -> pd.Timestamp | None:
    try:
        return None if given is None else pd.Timestamp(given if isinstance(given, date) else date.fromisoformat(given))
    except (TypeError, ValueError):
        raise InputError(f"Write {name} as a date such as 2024-05-31, and not {given!r}.") from None


def span_and_temperatures(
    temperature: Any, days: int | None, first_day: int, start: Any, end: Any, inputs: Inputs
) -> tuple[Span, _Array]:
    """The run's days, which are by default all those of the temperatures, and the temperature on each."""
    span = Span(whole_number("first_day", first_day, 0, _MOST_DAYS), 0, _date(start, "start"), inputs.date_order)
    record, last_day = _logged(temperature, inputs, span), None
    if record is not None:
        span.start = span.start or record.index[0]
        last_day = first_day + (record.index[-1] - span.start).days
    elif isinstance(temperature, Path | str | pd.DataFrame | pd.Series):
        last_day = int(_table(temperature, "temperature").iloc[:, 0].max())
    elif not isinstance(temperature, Real | Mapping) and np.ndim(temperature):
        last_day = first_day + len(temperature) - 1
    if (until := _date(end, "end")) is not None:
        if days is not None or span.start is None or until <= span.start:
            raise InputError("end needs an earlier start, and takes the place of days.")
        days = (until - span.start).days
    if days is None and last_day is None:
        raise InputError("Say how long the run lasts, with days, or with start and end.")
    span.days = whole_number("days", days if days is not None else (last_day or 0) - first_day + 1, 1, _MOST_DAYS)
    if record is not None:
        _refuse_gaps(record, span, inputs.longest_gap_days)
    read = dict(span.read)
    temperatures_c = span.one(temperature if record is None else record, "temperature", (-3, _WARMEST_C))
    span.read |= read
    return span, temperatures_c


def _logged(temperature: Any, inputs: Inputs, span: Span) -> pd.Series | None:
    """Daily means by date, unless the temperatures are by numbered day."""
    options, record = inputs.for_series("temperature"), None
    if isinstance(temperature, pd.DataFrame | pd.Series) and not _is_numbered(
        table := _table(temperature, "temperature")
    ):
        if table.shape[1] != 2:
            raise InputError("A table of temperatures needs two columns: the day or date, and the temperature in C.")
        record = numbers(table, table.columns[1], blanks=True).groupby(_dates(table, inputs.date_order)).mean()
    elif isinstance(temperature, Path | str):
        is_numbered = False
        with suppress(InputError):  # a logger's file need not be one plain table, and its own reader says what is wrong
            is_numbered = _is_numbered(as_table(temperature))
        if not is_numbered:
            options["longest_gap_days"] = np.inf  # since only a gap within the run matters
            record, span.read[str(temperature)] = read_dated(temperature, Quantity(**WATER_TEMPERATURE), 1, **options)
            return record.dropna()
    for option in (name for name in ("column", "file_unit", "series") if options[name]):
        raise InputError(f"inputs.temperature_{option.removeprefix('file_')} is for a dated file. Leave it out.")
    return None if record is None else record.dropna()


def _refuse_gaps(record: pd.Series, span: Span, longest_days: float) -> None:
    listed = np.asarray((record.index - span.start).days) + span.first_day
    is_met = (listed[1:] > span.first_day) & (listed[:-1] < span.first_day + span.days - 1)
    for k in np.flatnonzero(is_met & (np.diff(listed) - 1 > longest_days))[:1]:
        raise InputError(
            f"There is no temperature between {span.name_of(listed[k])} and {span.name_of(listed[k + 1])}. Fill that "
            f"gap, or bridge it with --set inputs.longest_gap_days={listed[k + 1] - listed[k] - 1}."
        )


def diet_of(span: Span, diet: Any, prey_energy: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each prey's share of the diet and its energy density, by day."""
    energy = span.daily(prey_energy, "prey_energy", (100, 40_000))
    if diet is None:
        if energy.shape[1] > 1:
            raise InputError(f"prey_energy has several prey ({', '.join(energy)}), so give a diet of their shares.")
        energy = energy.rename(columns={"prey_energy": "prey"})
        return energy * 0 + 1, energy
    shares = span.daily(diet, "diet", (0, 100))
    worst = int((totals := shares.sum(axis=1)).sub(1).abs().argmax())
    said = f"The diet's shares add up to {totals[worst]:.4g} on {span.name_of(span.first_day + worst)}"
    if abs(totals[worst] - 1) > _SHARES_WITHIN:
        raise InputError(f"{said}. Give proportions that add up to 1.")
    if abs(totals[worst] - 1) > 1e-6:
        warnings.warn(f"{said}, and are scaled to 1.", InputWarning, stacklevel=4)
    return shares.div(totals, axis=0), by_prey(energy, shares, "prey_energy")


def by_prey(table: pd.DataFrame, shares: pd.DataFrame, name: str) -> pd.DataFrame:
    """A table with the diet's columns. One number serves for every prey."""
    if list(table) == [name]:
        return pd.DataFrame(dict.fromkeys(shares, table[name]))
    if not (lacking := [prey for prey in shares if prey not in table]):
        return table[list(shares)]
    is_in_order = table.shape == shares.shape and all(
        a == b or a not in shares for a, b in zip(table, shares, strict=True)
    )
    if not is_in_order:
        raise InputError(f"{name} has no value for {', '.join(lacking)}, of the diet. It has: {', '.join(table)}.")
    pairs = ", ".join(f"{a} for {b}" for a, b in zip(table, shares, strict=True) if a != b)
    message = f"{name} names its prey otherwise than the diet, so they are taken in order: {pairs}."
    warnings.warn(message, InputWarning, stacklevel=5)
    return table.set_axis(shares.columns, axis=1)


def survival_of(span: Span, mortality: Any) -> _Array:
    """Each day's survival, as Fish Bioenergetics 4 has it.

    A value is the share that would die of its cause over all the run's days for which it holds without a break.
    """
    shares, rate = span.daily(mortality, "mortality", (0, 1 - 1e-9), stepped=True), np.zeros(span.days)
    for _, share in shares.items():
        own = np.log1p(-share.to_numpy()) / share.groupby(share.diff().ne(0).cumsum()).transform("size").to_numpy()
        rate += own - rate * own
    return np.exp(rate)
