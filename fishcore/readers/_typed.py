"""Units that are typed beside the numbers, as in `12.5 m`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.errors import InputError
from fishcore.readers._numbers import parse_numbers
from fishcore.readers._units import is_unit, is_within

_TYPED = re.compile(r"([-+]?\.?\d[\d.]*+(?:[eE][-+]?\d+)?|\([\d.]+\)|[\d.]+-) ?((?:[^\W\d_]|[°%]).{0,20})")
_SLIP = re.compile(r"(?<![-^])(?<!m)(?<!ft)\d$")  # 1l.5 is a mistyped number, though l is a unit


def split_unit(cell: str) -> tuple[str, str]:
    """A number and its unit, or else the cell and nothing."""
    match = _TYPED.fullmatch(cell)
    return (match[1], match[2]) if match and is_unit(match[2]) and not _SLIP.search(match[2]) else (cell, "")


def has_unit(cell: str) -> bool:
    """Whether a cell is a number with its unit."""
    return bool(split_unit(cell)[1])


def split_units(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells without their units, and the units of those that had one."""
    parts = {cell: pair for cell in cells.unique().tolist() if (pair := split_unit(str(cell)))[1]}
    if not parts:
        return cells, cells.iloc[:0]
    bare, units = (cells.map({cell: pair[k] for cell, pair in parts.items()}) for k in (0, 1))
    return bare.fillna(cells), units.dropna()


def without_unit(
    source: Path | str, cells: pd.Series, declared: str, assumed: str = "", lines: Callable[[Any], object] = str
) -> tuple[pd.Series, str]:
    """Cells without the one unit that is typed in them, and that unit or nothing.

    It must agree with any unit that is `declared` for them. Numbers without one are in that, or else in `assumed`.
    `lines` gives the line of a cell from its index.
    """

    def refuse(marked: pd.Series, reason: str) -> InputError:
        line = marked.idxmax()
        return InputError(
            f"{source}, line {lines(line)}: {cells[line][:40]!r} {reason}. "
            "Give all the values in one unit, and name it in the header."
        )

    bare, units = split_units(cells)
    if units.empty:
        return cells, ""
    unit = units.iloc[0]
    if (others := units.isin([one for one in units.unique() if not is_within(one, declared or unit)])).any():
        raise refuse(others, f"is not in the unit of {(declared or cells[units.index[0]])[:40]!r}")
    is_assumed = is_within(unit, assumed) and not re.fullmatch("[A-Z]", unit)  # a lone C or M may be a flag
    if not (declared or is_assumed) and (lacking := parse_numbers(cells)[0].abs() > 0).any():
        raise refuse(lacking, f"has no unit, though line {lines(units.index[0])} has {cells[units.index[0]][:40]!r}")
    return bare, unit
