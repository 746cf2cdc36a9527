"""Tables that hold several stocks, and tables of the wrong shape."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.errors import InputError, one_of
from fishcore.readers import (
    AGE,
    SPECIES,
    YEAR,
    as_table,
    column_name,
    find_column,
    labels,
    listed,
    require_columns,
)

__all__ = ["require_ages", "select_rows", "split_stocks"]

RECENT_YEARS = 3  # over which an assessment usually averages weights and the pattern of fishing


def select_rows(source: pd.DataFrame | Path | str, where: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that have these values, as in `{"basin": "North"}`. Case and punctuation do not matter."""
    table = as_table(source)
    for title, value in where.items():
        require_columns(table, column := column_name(title))
        names = labels(table, column)
        one_of(column, wanted := column_name(str(value)), names.unique())
        table = _chosen(table, column, names == wanted)
    return table


def split_stocks(source: pd.DataFrame | Path | str) -> dict[str, pd.DataFrame]:
    """A table's stocks by name. A table of one stock has it under the name "".

    Stocks are told apart by the column that keeps each year, or each year and age, from appearing twice.

    Args:
        source: A file or a DataFrame.

    Examples:
        >>> table = pd.DataFrame({"year": [1, 2, 1, 2], "basin": ["N", "N", "S", "S"], "adults": [5, 6, 7, 8]})
        >>> split_stocks(table)["s"]["adults"].tolist()
        [7, 8]
    """
    table = as_table(source)
    if not (column := _stock_column(table)):
        return {"": table}
    names = labels(table, column)
    return {name: _chosen(table, column, names == name) for name in names.unique()}


def require_one_stock(source: pd.DataFrame | Path | str) -> pd.DataFrame:
    """The table, unless it holds several stocks."""
    table = as_table(source)
    if column := _stock_column(table):
        names = labels(table, column).unique()
        raise InputError(
            f"{table.attrs['source']} holds several stocks, by {column}: {listed(names)}. "
            f"Choose one, as with --where {column}={names[0]}, or in Python with split_stocks(table)[{names[0]!r}]."
        )
    return table


def require_ages(table: pd.DataFrame) -> None:
    """Refuse a table that has no row for each age, and say what it seems to be."""
    if find_column(table, AGE):
        return
    if len(across := [name for name in table.columns if re.fullmatch(r"(age|a|x)?_?\d+\+?", name)]) > 2:
        raise InputError(
            f"{table.attrs['source']} has a column for each age ({across[0]} to {across[-1]}), and does not say what "
            "they count. Catches by age give neither the numbers alive nor the spawning stock, so they need a stock "
            "assessment first. If these are numbers alive, give a row for each year and age, with the columns year, "
            "age, abundance and fecundity."
        )
    raise InputError(
        f"{table.attrs['source']} has no column 'age'. Give a row for each year and age, with the columns year, age, "
        "abundance and fecundity. For stock and recruits, name their columns with --stock and --recruits. "
        f"It has: {listed(table.columns)}."
    )


def _chosen(table: pd.DataFrame, column: str, rows: pd.Series) -> pd.DataFrame:
    """Some rows, with a record that the column which chose them has been used."""
    chosen = table[rows]
    chosen.attrs["used"] = [*table.attrs.get("used", ()), column]
    return chosen


def _stock_column(table: pd.DataFrame) -> str | None:
    """The column with the fewest values, by preference one of words, that tells repeated years apart."""
    year, age, species = (find_column(table, spec) for spec in (YEAR, AGE, SPECIES))
    keys = [name for name in (year, age, "day", species, "replicate") if name and name in table]
    rows = table.drop_duplicates()
    if not (year or age) or rows.duplicated(keys).mean() < 0.1:
        return None
    found = [
        (pd.api.types.is_numeric_dtype(rows[name]), rows[name].nunique(), name)
        for name in rows.columns.difference(keys)
        if rows[name].notna().all()
        and rows[name].nunique() <= len(rows) / 2
        and not rows.duplicated([*keys, name]).any()
    ]
    return min(found)[2] if found else None
