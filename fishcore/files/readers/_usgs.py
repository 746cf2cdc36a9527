"""The columns of the US Geological Survey's RDB files, which are named by codes."""

import re
from collections.abc import Callable
from pathlib import Path

from fishcore.errors import InputError
from fishcore.files.readers._units import words

WIDTH_CODE = re.compile(r"\d*[sdn]")  # the row below the header: 5s 15s 20d
_DAILY_MEAN, _INSTANT = "00003", ("00011", None)
_UNITS = {"00010": "C", "00011": "F", "00060": "cfs", "00061": "cfs", "00065": "ft", "00300": "mg/l", "00301": "%"}


def is_usgs(header: dict[int, str]) -> bool:
    """Whether these are a gauge's columns."""
    parameters = {codes[0] for codes in map(_codes, header.values()) if codes}
    return bool(parameters if " agency cd " in map(words, header.values()) else parameters & {"00010", "00060"})


def usgs_unit(title: str) -> str | None:
    """The unit of a coded column: blank if its code is not one that we know, and None if it has no code."""
    return _UNITS.get(codes[0], "") if (codes := _codes(title)) else None


def usgs_column(
    path: Path | str, header: dict[int, str], code: str, name: str, is_empty: Callable[[int], bool], option: str
) -> tuple[int, str]:
    """The column of a parameter's daily means, or else of its instant values, and a remark on any that is empty."""
    ours = {k: codes[1] for k, title in header.items() if (codes := _codes(title)) and codes[0] == code}
    empty = list(filter(is_empty, ours))
    remark = "".join(f"; {header[k]!r} is empty" for k in empty)
    for statistics in ((_DAILY_MEAN,), _INSTANT):
        found = [k for k, statistic in ours.items() if statistic in statistics and k not in empty]
        if len(found) == 1:
            return found[0], remark
        if found:
            titles = " and ".join(repr(header[k]) for k in found)
            raise InputError(
                f"{path} has more than one series of {name}: {titles}. Choose one, as in {option}={header[found[0]]}."
            )
    hint = next((f" To use another statistic, give {option}={header[k]}." for k in ours if k not in empty), "")
    raise InputError(
        f"{path} has no values of mean {name}, which the USGS codes as {code}_{_DAILY_MEAN}{remark}.{hint}"
    )


def _codes(title: str) -> tuple[str, str | None] | None:
    """A header's parameter and statistic. Before them comes the number of the series, which may look like either."""
    codes = re.fullmatch(r"[^_ ]*[_ ](\d{5})(?:[_ ](\d{5}))?(?: \(.*\))?", title)
    return (codes[1], codes[2]) if codes else None
