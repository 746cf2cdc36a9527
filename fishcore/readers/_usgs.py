"""The columns of the US Geological Survey's RDB files, which are named by codes."""

import re
from pathlib import Path

from fishcore.errors import InputError

WIDTH_CODE = re.compile(r"\d*[sdn]")  # the row below the header: 5s 15s 20d
CUBIC_FOOT_M3 = 0.3048**3
_DAILY_MEAN, _INSTANT = "00003", ("00011", None)


def is_usgs(header: dict[int, str]) -> bool:
    """Whether these are a gauge's columns."""
    return "agency_cd" in header.values() and any(map(_codes, header.values()))


def usgs_column(path: Path | str, header: dict[int, str], code: str, name: str, empty: set[int]) -> tuple[int, str]:
    """The column of a parameter's daily means, or else of its instant values, and a remark on any that is empty."""
    ours = {k: codes[1] for k, title in header.items() if (codes := _codes(title)) and codes[0] == code}
    remark = "".join(f"; {header[k]!r} is empty" for k in ours if k in empty)
    for statistics in ((_DAILY_MEAN,), _INSTANT):
        found = [k for k, statistic in ours.items() if statistic in statistics and k not in empty]
        if len(found) == 1:
            return found[0], remark
        if found:
            titles = " and ".join(repr(header[k]) for k in found)
            raise InputError(f"{path} has more than one series of {name}: {titles}. Remove all but one.")
    raise InputError(f"{path} has no values of mean {name}, which the USGS codes as {code}_{_DAILY_MEAN}{remark}.")


def _codes(title: str) -> tuple[str, str | None] | None:
    """A header's parameter and statistic. Before them comes the number of the series, which may look like either."""
    parts = title.split("_")
    if len(parts) not in (2, 3) or not all(re.fullmatch(r"\d{5}", part) for part in parts[1:]):
        return None
    return parts[1], parts[2] if len(parts) == 3 else None
