"""Tables with named columns, and the checks that name the cell, column or year at fault."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.readers._text import MISSING, read_rows

_YEAR_NAMES = ("year", "yr", "years", "cohort", "yrclass", "year_class", "yearclass", "brood_year")


def read_table(path: Path | str) -> pd.DataFrame:
    """A table indexed by line number, with its headers in lower case and joined by underscores.

    A column of numbers becomes floats, with NaN for a blank or a mark such as NA. Any other stays text.
    """
    rows = read_rows(path)
    start = next((line for line, cells in rows.items() if any(np.isfinite(_number(cell)) for cell in cells)), None)
    above = [cells for line, cells in rows.items() if start is None or line < start]
    if start is None or not above:
        raise InputError(f"{path} needs a row of column names, with rows of numbers below it.")
    body = {line: cells for line, cells in rows.items() if line >= start}
    header = max(reversed(above), key=len)
    if len(header) > 1 and all(len(cells) == 1 for cells in body.values()):  # one column, with a name of several words
        header = [" ".join(above[-1])]
    if all(cells[0] == str(row) and len(cells) == len(header) + 1 for row, cells in enumerate(body.values(), start=1)):
        header = ["", *header]  # R numbers the rows, and gives that column no header
    names = [column_name(title) or f"column_{k}" for k, title in enumerate(header, start=1)]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{path} has two columns named {repeated[0]!r}. Rename one.")
    for line, cells in body.items():
        if len(cells) > len(names):
            raise InputError(f"{path}, line {line}: more cells than the header has. Is there a stray separator?")
    padded = [cells + [""] * (len(names) - len(cells)) for cells in body.values()]
    table = pd.DataFrame(padded, pd.Index(list(body), name="line"), names)
    for name, cells in table.items():
        values, wrong = _parse(cells)
        if not wrong.any():
            table[name] = values
    table.attrs["source"] = str(path)
    return table


def as_table(source: pd.DataFrame | Path | str, name: str = "The table") -> pd.DataFrame:
    """A file or a DataFrame, in the form that `read_table` gives. `name` stands for a DataFrame in messages."""
    if not isinstance(source, pd.DataFrame):
        return read_table(source)
    named_index = source.index.name != "line" and any(source.index.names)
    table = (source.reset_index() if named_index else source).rename(columns=lambda title: column_name(str(title)))
    table = table if table.index.is_unique else table.reset_index(drop=True)
    table.attrs["source"] = source.attrs.get("source", name)
    return table


def column_name(title: str) -> str:
    """A header as a name: `Length (mm)` is `length_mm`."""
    return re.sub(r"[^\w.+]+", "_", title.lower()).strip("_")


def require_columns(table: pd.DataFrame, *columns: str) -> None:
    """Refuse a table that lacks one of these columns."""
    for column in columns:
        if column not in table:
            raise InputError(f"{table.attrs['source']} has no column {column!r}. It has: {', '.join(table.columns)}.")


def numbers(
    table: pd.DataFrame, column: str, low: float = -np.inf, high: float = np.inf, *, blanks: bool = False
) -> pd.Series:
    """A column as floats from `low` to `high`. A missing value is NaN if `blanks` is set, and otherwise an error."""
    require_columns(table, column)
    values, wrong = _parse(table[column])
    wrong |= (values < low) | (values > high) | (values.abs() > 1e100)
    if wrong.any():
        span = f" from {low:g} to {high:g}" if high < np.inf else f" of {low:g} or more" if low > -np.inf else ""
        cell = str(table[column][wrong].iloc[0])[:40]
        raise InputError(f"{place(table, wrong)}, column {column!r}: {cell!r} is not a number{span}.")
    if values.isna().any() and not blanks:
        raise InputError(f"{place(table, values.isna())}: column {column!r} has no value. Fill it in.")
    return values


def whole_numbers(table: pd.DataFrame, column: str) -> pd.Series:
    """A column of years, days or ages."""
    values = numbers(table, column, 0, 1e6)
    if (wrong := values % 1 > 0).any():
        raise InputError(f"{place(table, wrong)}, column {column!r}: {values[wrong].iloc[0]:g} is not a whole number.")
    return values.astype(int)


def place(table: pd.DataFrame, marked: pd.Series) -> str:
    """Where the first marked row is."""
    return f"{table.attrs['source']}, {'line' if table.index.name == 'line' else 'row'} {marked.idxmax()}"


def year_column(table: pd.DataFrame) -> str | None:
    """The name of the column of years, if there is one."""
    return next((name for name in _YEAR_NAMES if name in table), None)


def require_unbroken(steps: pd.Index, subject: str, unit: str = "year") -> None:
    """Refuse years, or ages, that repeat or skip one."""
    if steps.has_duplicates:
        raise InputError(f"{subject} has two different rows for {unit} {steps[steps.duplicated()][0]}. Keep one.")
    ordered = np.sort(steps)
    if (before_gap := ordered[:-1][np.diff(ordered) > 1]).size:
        raise InputError(f"{subject} has no row for {unit} {before_gap[0] + 1}. Add it, or use an unbroken stretch.")


def _parse(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells as floats, and which of them are neither a number nor missing."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float), pd.Series(False, cells.index)
    missing = cells.isna() | cells.astype(str).str.lower().isin(MISSING)
    values = cells.map(_number).astype(float).mask(missing)
    return values, ~missing & ~np.isfinite(values)


def _number(cell: object) -> float:
    try:
        return np.nan if "_" in str(cell) else float(str(cell))
    except ValueError:
        return np.nan
