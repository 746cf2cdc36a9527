"""What counts as a number, and as a missing one, in any file."""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fishcore.errors import InputWarning

_GAUGE_MARKS = {"ice", "eqp", "ssn", "bkw", "dis", "mnt", "rat", "fld", "***"}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--"} | _GAUGE_MARKS
MISSING_NUMBERS = (-999, -9999, -99999, -999999)
NINES = r"9{3,}(\.(9+0*|0+))?"  # perhaps no value, though it could be one

LEAD = r"[-+]?[1-9]\d{0,2}"
COMMA_IN_DOUBT = re.compile(rf"{LEAD},\d{{3}}")  # 1,200
POINT_IN_DOUBT = re.compile(rf"{LEAD}\.\d{{3}}")  # 1.200
UNSETTLED_POINT = "\u2024"  # looks like a point, and keeps the 1.200 of `1.200 m` from being read as a number
_ACCOUNTANTS = re.compile(r"\( ?([\d.]+) ?\)|([\d.]+)-")


def number(cell: object) -> float:
    """A cell's value, or NaN if it is not a finite number."""
    text = str(cell)
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) and "_" not in text else math.nan


def negative(cell: object) -> float:
    """The value of a negative number as accountants write it, (1.5) or 1.5-, or else NaN."""
    match = _ACCOUNTANTS.fullmatch(str(cell))
    return 0 - number(match[1] or match[2]) if match else math.nan


def is_number(cell: str) -> bool:
    """Whether a cell is a number, even one whose comma leaves its value in doubt. (1) may only number a column."""
    return not math.isnan(number(cell)) or bool(COMMA_IN_DOUBT.fullmatch(cell)) or ("." in cell and negative(cell) <= 0)


def with_negatives(
    values: NDArray[np.float64], cells: Sequence[object], order: NDArray[np.intp]
) -> NDArray[np.float64]:
    """The values of distinct cells, with those of accountants. `order` lists the cells as the file has them.

    Brackets may mean something else beside a minus sign, or if all hold one digit, as a footnote's do, or all hold
    a number like those on either side, as an estimate's do.
    """
    if ((values < 0) & (values > MISSING_NUMBERS[0])).any():
        return values
    signed, unread = values.copy(), np.flatnonzero(np.isnan(values))
    signed[unread] = [negative(cells[k]) for k in unread.tolist()]
    if not (bracketed := (np.isnan(values) & (signed < 0))[order]).any():
        return signed
    plain = pd.Series(values[order])
    times = np.array([plain.ffill().bfill(), plain.bfill().ffill()])[:, bracketed] / -signed[order][bracketed]
    are_notes = all(re.fullmatch(r"\(\d\)", str(cells[k])) for k in np.unique(order[bracketed]))
    return values if are_notes or ((times > 1 / 2) & (times < 2)).all() else signed


def warn_of_brackets(
    source: Path | str, cells: pd.Series, values: ArrayLike, lines: Callable[[Any], object] = str
) -> None:
    """Point out the first cell that is negative only by its brackets. `lines` gives its line from its index."""
    negatives = cells[np.less(values, 0)]
    if (bracketed := negatives.str.startswith("(")).any():
        first = bracketed.idxmax()
        warnings.warn(
            f"{source}, line {lines(first)}: numbers in brackets, such as {cells[first]}, are read as negative. "
            "If the brackets mark an estimate or a footnote, remove them.",
            InputWarning,
            stacklevel=3,
        )


def parse_numbers(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells as floats, and which of them are neither a number nor missing."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float), pd.Series(False, cells.index)
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = distinct.tolist()
    values = with_negatives(np.fromiter(map(number, texts), float, len(texts)), texts, codes)
    wrong = np.isnan(values) & ~distinct.isna()
    wrong[wrong] = [str(texts[k]).lower() not in MISSING for k in np.flatnonzero(wrong)]
    values[np.isin(values, MISSING_NUMBERS)] = np.nan
    return pd.Series(values[codes], cells.index, name=cells.name), pd.Series(wrong[codes], cells.index)


def spelling_advice(cell: str) -> str:
    """A sentence on how to write a cell that is nearly a number, or nothing."""
    if doubt := re.fullmatch(rf"\(?{LEAD}([,{UNSETTLED_POINT}])\d{{3}}(\D.*)?", cell):
        mark = "comma" if doubt[1] == "," else "point"
        return f" Its {mark} could mark thousands or decimals. Write numbers with a decimal point and no commas."
    if _ACCOUNTANTS.fullmatch(cell):
        return " If it is negative, write it with a minus sign in front. If not, write the number alone."
    if re.fullmatch(r"-?[\d.]+ ?[^\d.%]{1,10}", cell) and not cell.endswith("%"):
        return " Write the number alone, with any unit in the header and any flag in a column of its own."
    return " Write the number alone, without %." if cell.endswith("%") else ""
