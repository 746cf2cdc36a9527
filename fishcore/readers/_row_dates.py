"""The dates of a table's rows, for putting a series in order."""

import warnings
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from fishcore.errors import InputError, InputWarning, one_of
from fishcore.readers._dates import DATE_ORDERS, is_year_first, parse_times, stated_order, time_columns
from fishcore.readers._serials import as_dates, serial_columns
from fishcore.readers._table import column_name, year_column


def row_dates(table: pd.DataFrame, wanted: Sequence[str], order: str) -> pd.Series | None:
    """Each row's date, from the columns that are not `wanted`. None if there are none, or if years tell rows apart."""
    one_of("date order", order, DATE_ORDERS)
    year, source = year_column(table), table.attrs["source"]
    keys = [name for name in (year, "day", "species", "replicate") if name in table]
    others = table.drop(columns=[name for name in map(column_name, wanted) if name in table])
    by_year = year and not {"month", "day"} <= set(table) and not table.drop_duplicates().duplicated(keys).any()
    if by_year or others.empty:
        return None
    names, row = list(others), _as_text(others.iloc[0]).tolist()
    if not (parts := time_columns(names, row) or serial_columns(names, row)):
        if "date" in others and not year:
            message = f"{source}: the column 'date' is not read as dates, so the rows are taken in their own order."
            warnings.warn(message, InputWarning, stacklevel=3)
        return None
    cells = as_dates(source, {part: _as_text(others.iloc[:, k]) for part, k in parts.items()})
    return parse_times(source, cells, _order_of_rows(cells) if order == "auto" else order, "--date-order {}")["time"]


def column_dates(table: pd.DataFrame, column: str, order: str) -> pd.Series:
    """A column of dates that matter in themselves, and not just for the order of rows, so that none is guessed.

    An `order` of "auto" is taken from the column's header, as in `Date (dd/mm/yyyy)`, or else from its dates.
    """
    one_of("date order", order, DATE_ORDERS)
    source, cells = table.attrs["source"], _as_text(table[column])
    parts = as_dates(source, {"serial" if serial_columns(["date"], [cells.iloc[0]]) else "date": cells})
    if order == "auto":
        order = stated_order(column + table.attrs.get("units", {}).get(column, "").lower()) or "auto"
    if order == "auto" and is_year_first(parts["date"]):  # a survey's few dates cannot settle this, as a record's do
        raise InputError(
            f"{source}: in dates such as {cells.iloc[0][:40]!r}, the year could be first or last. Say which with "
            "--date-order ymd, dmy or mdy, or write dates as 2012-11-03."
        )
    return parse_times(source, parts, order, "--date-order {}")["time"]


def warn_if_uneven(dates: pd.DatetimeIndex) -> None:
    """Point out the longest step between rising dates, if it is well over the usual one."""
    steps = dates[1:] - dates[:-1]
    if len(steps) and steps.max() / steps.median() > 1.5:
        before, after = dates[steps.argmax()], dates[steps.argmax() + 1]
        message = f"The dates are not evenly spaced: there is no row between {before} and {after}. Lags count rows."
        warnings.warn(message.replace(" 00:00:00", ""), InputWarning, stacklevel=3)


def _as_text(cells: pd.Series) -> pd.Series:
    return cells.astype(str).fillna("").str.removesuffix(".0")


def _order_of_rows(cells: dict[str, pd.Series]) -> str:
    """Rows that are in order whichever way their dates are read need no choice. The steadier reading is taken."""
    with suppress(InputError):
        readings = {order: parse_times("", cells, order, "")["time"] for order in ("dmy", "mdy")}
        if all(times.is_monotonic_increasing for times in readings.values()):
            return min(readings, key=lambda order: readings[order].diff().max())
    return "auto"
