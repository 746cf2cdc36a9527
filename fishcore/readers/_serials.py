"""Dates that a spreadsheet has left as its count of days, such as 45123."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._dates import time_columns
from fishcore.readers._numbers import number
from fishcore.readers._workbook import first_year

_FIRST, _LAST = 10_000, 73_051  # 1927 and 2100. A smaller number is more likely a count of days since some start
_USUAL = 25_569, 51_135  # 1970 to 2039. A record wholly outside them may be R's days, or modified Julian ones
_DAY_ZERO = {1900: "1899-12-30", 1904: "1904-01-01"}
_STEPS_S = (3600, 900, 300, 60, 1)


def serial_columns(names: Sequence[str], first_row: Sequence[str], also: Sequence[str] = ()) -> dict[str, int]:
    """As `time_columns`, where a column of serial numbers has `date` in its name, or one of the names in `also`."""
    for k, (name, cell) in enumerate(zip(names, first_row, strict=True)):
        if (re.search("(?<![a-z])date|yyyy_mm_dd", name) or name in also) and _FIRST <= number(cell) < _LAST:
            parts = time_columns(names, [*first_row[:k], "2001-01-01", *first_row[k + 1 :]])
            if "time" in names and 0 <= number(first_row[names.index("time")]) < 1:
                parts["fraction"] = names.index("time")
            return {"serial" if part == "date" else part: place for part, place in parts.items()}
    return {}


def as_dates(source: Path | str, parts: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """The cells that tell the time, with any serial numbers written as dates."""
    if "serial" not in parts:
        return parts
    cells = [parts[part] for part in ("serial", "fraction") if part in parts]
    days = sum((one.map(number) for one in cells[1:]), cells[0].map(number))
    seconds = 86400 * days[days.between(_FIRST, _LAST)]
    if seconds.max() < 86400 * _USUAL[0] or seconds.min() > 86400 * _USUAL[1]:
        raise InputError(
            f"{source} has numbers such as {cells[0].iloc[0]} for dates, and does not say from when they count. "
            "Write them as 2012-11-03, or in a spreadsheet format the column as dates."
        )
    # Shown to four places, 02:00 is 01:59:57. So times go to the widest step that their last digits allow.
    slack = 0.5 + 43200 / 10.0 ** cells[-1].str.partition(".")[2].str.len().max()
    step = next(step for step in _STEPS_S if not ((seconds - (seconds / step).round() * step).abs() > slack).any())
    system = first_year(source)
    times = pd.to_datetime((seconds / step).round() * step, unit="s", origin=_DAY_ZERO[system or 1900])
    dates = times.dt.strftime("%Y-%m-%d %H:%M:%S").str.removesuffix(" 00:00:00").reindex(days.index).fillna(cells[0])
    if system is None:
        warnings.warn(
            f"{source} has serial numbers for dates, and {cells[0].iloc[0]} is read as {dates.iloc[0]}. "
            "If the spreadsheet counted from 1904, as old Macs did, that is four years and a day too early: "
            "format the column as dates, and save it again.",
            InputWarning,
            stacklevel=4,
        )
    return {part: one for part, one in parts.items() if part not in ("serial", "fraction")} | {"date": dates}
