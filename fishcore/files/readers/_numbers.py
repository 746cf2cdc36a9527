"""What counts as a number, and as a missing one, in any file."""

import math
import re
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning

_GAUGE_MARKS = {"ice", "eqp", "ssn", "bkw", "dis", "mnt", "rat", "fld", "***"}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--"} | _GAUGE_MARKS
_MISSING_NUMBERS = (-999, -9999, -99999, -999999)
_SAMPLE_CELLS = 200_000

_MARKED = re.compile(r"[-+]?\d*+[,. ][-+\d,. eE]{1,40}")
_LEAD = r"[-+]?[1-9]\d{0,2}"
COMMA_IN_DOUBT = re.compile(rf"{_LEAD},\d{{3}}")  # 1,200
POINT_IN_DOUBT = re.compile(rf"{_LEAD}\.\d{{3}}")  # 1.200
_DECIMAL_COMMA = re.compile(rf"(?!{COMMA_IN_DOUBT.pattern}$)[-+]?\d*,\d+([eE][-+]?\d+)?")  # 0,25
_DECIMAL_POINT = re.compile(rf"(?!{POINT_IN_DOUBT.pattern}$)[-+]?\d*\.\d+([eE][-+]?\d+)?")  # 0.25
_GROUPING_COMMAS = re.compile(rf"(?!{COMMA_IN_DOUBT.pattern}$){_LEAD}(,\d{{3}})+(\.\d*)?")  # 1,200.5
_GROUPING_POINTS = re.compile(rf"(?!{POINT_IN_DOUBT.pattern}$){_LEAD}(\.\d{{3}})+(,\d*)?")  # 1.200,5
_GROUPING_SPACES = re.compile(rf"{_LEAD}( \d{{3}})+([.,]\d*)?")  # 1 200,5


def number(cell: object) -> float:
    """A cell's value, or NaN if it is not a finite number."""
    text = str(cell)
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) and "_" not in text else math.nan


def is_number(cell: str) -> bool:
    """Whether a cell is a number, even one whose comma leaves its value in doubt."""
    return not math.isnan(number(cell)) or bool(COMMA_IN_DOUBT.fullmatch(cell))


def parse_numbers(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells as floats, and which of them are neither a number nor missing."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float), pd.Series(False, cells.index)
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    texts = distinct.tolist()
    values = np.fromiter(map(number, texts), float, len(texts))
    wrong = np.isnan(values) & ~distinct.isna()
    wrong[wrong] = [str(texts[k]).lower() not in MISSING for k in np.flatnonzero(wrong)]
    values[np.isin(values, _MISSING_NUMBERS)] = np.nan
    return pd.Series(values[codes], cells.index, name=cells.name), pd.Series(wrong[codes], cells.index)


def spelling_advice(cell: str) -> str:
    """A sentence on how to write a cell that is nearly a number, or nothing."""
    if COMMA_IN_DOUBT.fullmatch(cell):
        return " Its comma could mark thousands or decimals. Write numbers with a decimal point and no commas."
    if re.fullmatch(r"\([\d.]+\)|[\d.]+-", cell):
        return " Write a negative number with a minus sign in front."
    if re.fullmatch(r"-?[\d.]+ ?[^\d.%]{1,10}", cell) and not cell.endswith("%"):
        return " Write the number alone, with any unit in the header and any flag in a column of its own."
    return " Write the number alone, without %." if cell.endswith("%") else ""


def respell(cell: str) -> str:
    """A number whose own marks show what they mean, with a decimal point and no others. Other text is unchanged."""
    if _GROUPING_COMMAS.fullmatch(cell):
        return cell.replace(",", "")
    if _GROUPING_POINTS.fullmatch(cell):
        return cell.replace(".", "").replace(",", ".")
    if _DECIMAL_COMMA.fullmatch(cell) or _GROUPING_SPACES.fullmatch(cell):
        return cell.replace(" ", "").replace(",", ".")
    return cell


class Marks:
    """Settles what 1,200 and 1.200 mean, from the file's separator and the other numbers that `cells()` gives."""

    def __init__(self, path: Path | str, separator: str | None, cells: Callable[[], Iterable[str]]) -> None:
        self._path, self._separator, self._warned = path, separator, False
        sample = cache(lambda: set(filter(_MARKED.fullmatch, islice(cells(), _SAMPLE_CELLS))))
        self._has = cache(lambda pattern: any(map(pattern.fullmatch, sample())))

    def respell(self, cell: str, line: int) -> str:
        """A number with a decimal point and no other marks. Other text is unchanged."""
        if not _MARKED.fullmatch(cell):
            return cell
        if COMMA_IN_DOUBT.fullmatch(cell):
            return cell.replace(",", self._comma(cell, line))
        if POINT_IN_DOUBT.fullmatch(cell):
            return cell.replace(".", self._point(cell, line))
        return respell(cell)

    def _comma(self, cell: str, line: int) -> str:
        if self._has(_DECIMAL_COMMA) or self._has(_GROUPING_POINTS):
            return "."
        if self._has(_GROUPING_COMMAS):
            return ""
        if self._separator == ",":  # left as it is, the cell is refused only if its column is used
            return "" if self._has(_DECIMAL_POINT) else ","
        if self._separator == ";" and not self._has(_DECIMAL_POINT) and not self._has(POINT_IN_DOUBT):
            return "."
        raise self._in_doubt("comma", cell, line)

    def _point(self, cell: str, line: int) -> str:
        if self._has(_GROUPING_POINTS):
            return ""
        if self._has(_DECIMAL_POINT) or self._has(_GROUPING_COMMAS):
            return "."
        if self._separator == ";" or self._has(_DECIMAL_COMMA):
            raise self._in_doubt("point", cell, line)
        if self._separator == "\t" and not self._warned:  # tabs say nothing of a file's country
            message = f"the point in {cell} is read as decimal. If such points mark thousands, remove them."
            warnings.warn(f"{self._path}, line {line}: {message}", InputWarning, stacklevel=2)
            self._warned = True
        return "."

    def _in_doubt(self, mark: str, cell: str, line: int) -> InputError:
        return InputError(
            f"{self._path}, line {line}: the {mark} in {cell} could mark thousands or decimals. "
            "Save the file with commas between cells, a decimal point, and no mark for thousands."
        )
