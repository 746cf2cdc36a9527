"""Columns of a user's table as unbroken series in time."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError, InputWarning, one_of
from fishcore.readers import (
    as_table,
    column_name,
    labels,
    listed,
    numbers,
    place,
    require_columns,
    require_unbroken,
    row_dates,
    warn_if_uneven,
    whole_numbers,
    year_column,
)

__all__ = ["read_columns"]

Years = tuple[int | None, int | None]


def read_columns(
    source: pd.DataFrame | Path | str,
    names: Sequence[str],
    years: Years = (None, None),
    *,
    gaps: Sequence[str] = (),
    replicate: int | None = None,
    date_order: str = "auto",
) -> pd.DataFrame:
    """Some columns of a table, as unbroken series by year.

    A table with `year` and `day` is read by day, one with dates in their order, and one with neither years nor dates in
    the order of its rows. Blanks at either end are trimmed. Any other blank is an error.

    Args:
        source: A file or a DataFrame.
        names: The columns to read. In a table of several species, write a name as `walleye.eggs`.
        years: The first and last year to keep. None leaves that end open.
        gaps: Those of the columns that may have blanks. If that is all of them, a year may also have no row.
        replicate: The number of the replicate to read, in a table that holds several.
        date_order: "dmy" or "mdy", for dates such as 1/2/12.

    Examples:
        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"year": [2001, 2002, 2003], "adults": [50, 60, 40]})
        >>> fishsim.read_columns(table, ["adults"], years=(2002, None))["adults"].to_dict()
        {2002: 60.0, 2003: 40.0}
    """
    table = _with_years(as_table(source), names)
    dates = row_dates(table, names, date_order)
    if replicate is not None:
        table = table[
            between(whole_numbers(table, "replicate"), (replicate, replicate), table.attrs["source"], "replicate")
        ]
    elif "replicate" in table and table["replicate"].nunique() > 1:
        raise InputError(f"{table.attrs['source']} holds several replicates. Choose one with --replicate (replicate=).")
    if dates is not None:
        table = table[between(dates[table.index].dt.year, years, table.attrs["source"])].drop_duplicates()
    elif (year := year_column(table)) or years != (None, None):
        table = table[between(whole_numbers(table, year or "year"), years, table.attrs["source"])].drop_duplicates()
    lenient = set(names) <= set(gaps)
    columns = pd.concat({name: _column(table, name, name in gaps, dates, lenient) for name in names}, axis=1)
    columns = columns.sort_index()
    if dates is not None:
        warn_if_uneven(columns.index)
        columns.index = pd.RangeIndex(1, len(columns) + 1, name="row")
    if lenient:
        return columns.reindex(pd.RangeIndex(columns.index[0], columns.index[-1] + 1, name=columns.index.name))
    whole = columns.drop(columns=list(gaps)).dropna()
    if whole.empty:
        raise InputError(f"{table.attrs['source']}: {' and '.join(names)} have no time in common.")
    if len(whole) < len(columns):
        span = f"{whole.index.name}s {whole.index[0]} to {whole.index[-1]}"
        warnings.warn(f"Only {span} have values, so the rest are left out.", InputWarning, stacklevel=2)
    return columns.loc[whole.index]


def between(values: pd.Series, years: Years, source: str, unit: str = "year") -> pd.Series:
    """Which values lie from the first to the last of `years`. None leaves that end open."""
    first, last = (
        own if given is None else given for own, given in zip(values.agg(["min", "max"]), ends(years), strict=True)
    )
    if not (chosen := values.between(first, last)).any():
        raise InputError(f"{source} has no {unit} from {first} to {last}. It has {values.min()} to {values.max()}.")
    return chosen


def ends(years: Years | range) -> Years:
    """The first and last year, from a pair or a range."""
    if isinstance(years, range) and years.step == 1:
        return years.start, years.stop - 1
    if not isinstance(years, tuple | list) or len(years) != 2:
        raise InputError(f"years must be the first and the last, as in (1990, 2010), not {years!r}.")
    return years[0], years[1]


def _with_years(table: pd.DataFrame, wanted: Sequence[str]) -> pd.DataFrame:
    """A table with no column named for years may still have one that holds them."""
    for name in (
        [] if year_column(table) else table.select_dtypes("number").columns.difference([*map(column_name, wanted)])
    ):
        values = table[name]
        if (
            values.between(1700, 2200).all()
            and not (values % 1).any()
            and values.is_unique
            and values.max() - values.min() < 2 * len(values)
        ):
            warnings.warn(f"The column {name!r} is taken to hold the years.", InputWarning, stacklevel=3)
            return table.rename(columns={name: "year"})
    return table


def _column(table: pd.DataFrame, name: str, gaps: bool, dates: pd.Series | None, skips: bool) -> pd.Series:
    column, subject = column_name(name), table.attrs["source"]
    if "species" in table:
        names = labels(table, "species")
        if "." in column and column not in table:
            species, column = column.split(".", 1)
            one_of("species", species, names.unique())
            table, subject = table[names == species], f"{subject}, for {species},"
        elif names.nunique() > 1:
            require_columns(table, column)
            raise InputError(
                f"{subject} holds several species: {listed(map(repr, names.unique()))}. "
                f"Name one, as in {names.mode()[0]}.{column}, or correct a misspelt one."
            )
    values = numbers(table, column, blanks=True)
    if values.isna().all():
        raise InputError(f"{subject} has no values in the column {column!r}.")
    if dates is not None:
        times = pd.DatetimeIndex(dates[table.index], name="date")
        if (repeats := dates[table.index].duplicated()).any():
            raise InputError(f"{place(table, repeats)}: a second, different row for {times[repeats][0]}. Keep one.")
    elif (year := year_column(table)) is None:
        times = pd.RangeIndex(1, len(table) + 1, name="row")
    elif "day" in table:
        years = whole_numbers(table, year)
        times = pd.Index(365 * (years - years.min()) + whole_numbers(table, "day"), name="day")
    else:
        times = pd.Index(whole_numbers(table, year), name="year")
    if dates is None and (times.has_duplicates or not skips):
        require_unbroken(times, subject, times.name)
    known = times[values.notna()]
    if not gaps and (inside := values.isna() & (times > known.min()) & (times < known.max())).any():
        raise InputError(
            f"{place(table, inside)}: column {column!r} has no value for {times.name} {times[inside][0]}. "
            "Fill it in, or use an unbroken stretch."
        )
    return values.set_axis(times)
