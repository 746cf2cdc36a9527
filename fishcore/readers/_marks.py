"""Decimal commas, and marks between thousands."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from pathlib import Path

from fishcore.errors import InputError, InputWarning
from fishcore.readers._numbers import COMMA_IN_DOUBT, LEAD, POINT_IN_DOUBT, UNSETTLED_POINT
from fishcore.readers._units import is_unit

WORKBOOK = "workbook"  # in place of a separator
_SAMPLE_CELLS = 200_000
_ENOUGH = 5  # telling numbers in a long column, where one or two may be details above it or totals below
_MARKED = re.compile(r"[-+]?\d*+[,. ][-+\d,. eE]{1,40}")
_DRESSED = re.compile(r"(\(?)([-+]?\d[\d,.]*+(?: \d{3}[\d,.]*+)*+)(\)|-|\)? ?[^\d\s()/:-].{0,20})")  # (1,5) or 1,5 m
_HUNDREDS = re.compile(r"(?!999)[1-9]\d\d")
_TENS_IN_DOUBT = re.compile(r"([3-9]\d|\d{3})\.\d{3}")
_DECIMAL = {
    ",": re.compile(rf"(?!{COMMA_IN_DOUBT.pattern}$)[-+]?\d*,\d+([eE][-+]?\d+)?"),  # 0,25
    ".": re.compile(rf"(?!{POINT_IN_DOUBT.pattern}$)[-+]?\d*\.\d+([eE][-+]?\d+)?"),  # 0.25
}
_GROUPING = {
    ",": re.compile(rf"(?!{COMMA_IN_DOUBT.pattern}$){LEAD}(,\d{{3}})+(\.\d*)?"),  # 1,200.5
    ".": re.compile(rf"(?!{POINT_IN_DOUBT.pattern}$){LEAD}(\.\d{{3}})+(,\d*)?"),  # 1.200,5
    " ": re.compile(rf"{LEAD}( \d{{3}})+([.,]\d*)?"),  # 1 200,5
}
_NAMES, _OTHER = {",": "comma", ".": "point"}, {",": ".", ".": ","}
_Cells = Callable[[], Iterable[tuple[int, str]]]  # each with the place of its column


def respell(cell: str) -> str:
    """A number whose own marks show what they mean, with a decimal point and no others. Other text is unchanged."""
    for mark, grouping in _GROUPING.items():
        if grouping.fullmatch(cell):
            return cell.replace(mark, "").replace(",", ".")
    return cell.replace(",", ".") if _DECIMAL[","].fullmatch(cell) else cell


class Marks:
    """Settles what 1,200 and 1.200 mean, from the file's separator and the other numbers that `cells()` gives."""

    def __init__(self, path: Path | str, separator: str | None, cells: _Cells) -> None:
        self._path, self._separator, self._cells, self._warned = path, separator, cells, False
        self._sample, self._meaning = cache(self._sampled), cache(self._settled)
        self._has = cache(lambda pattern, dressed: any(map(pattern.fullmatch, self._sample(dressed)[None])))

    def respell(self, cell: str, line: int, column: int) -> str:
        """A number with a decimal point and no other marks, and any brackets or unit. Other text is unchanged."""
        if cell.isalnum() or ":" in cell or _DECIMAL["."].fullmatch(cell):  # the usual cells, quickly
            return cell
        if _DECIMAL[","].fullmatch(cell):
            return cell.replace(",", ".")
        before, digits, after = _undressed(cell)
        if not _MARKED.fullmatch(digits):
            return cell
        if not (COMMA_IN_DOUBT.fullmatch(digits) or POINT_IN_DOUBT.fullmatch(digits)):
            return before + respell(digits) + after
        mark = digits[-4]
        meaning, is_sure = self._meaning(mark, column, bool(after))
        if meaning is None and not (after or mark == self._separator):
            raise InputError(
                f"{self._path}, line {line}: the {_NAMES[mark]} in {cell} could mark thousands or decimals. "
                "Save the file with commas between cells, a decimal point, and no mark for thousands."
            )
        if meaning is None:  # it may be only a remark, so it is refused only if its column is used
            return cell.replace(".", UNSETTLED_POINT)
        if not (is_sure or self._warned):
            read = "decimal. If such points mark thousands, remove them"
            read = read if meaning else "a mark for thousands, going by its column. If it is decimal, add a last 0"
            message = f"{self._path}, line {line}: the {_NAMES[mark]} in {cell} is read as {read}."
            warnings.warn(message, InputWarning, stacklevel=2)
            self._warned = True
        return before + digits.replace(mark, meaning) + after

    def _sampled(self, dressed: bool) -> dict[int | None, set[str]]:
        """The telling numbers of each column, and under None of all. Those with units count only for one another."""
        found: dict[int | None, set[str]] = defaultdict(set)
        for column, cell in islice(self._cells(), _SAMPLE_CELLS):
            digits = _undressed(cell)[1] if dressed else cell
            if _MARKED.fullmatch(digits) or _HUNDREDS.fullmatch(digits):
                found[column].add(digits)
                found[None].add(digits)
        return found

    def _settled(self, mark: str, column: int, dressed: bool) -> tuple[str | None, bool]:
        """What takes the place of a mark, or None if it is in doubt, and whether that is sure."""

        def has(*patterns: re.Pattern[str]) -> bool:
            return any(self._has(pattern, dressed) for pattern in patterns)

        other, separator = _OTHER[mark], self._separator
        if mark == "." and has(_GROUPING["."]):
            return "", True
        if has(_DECIMAL[mark], _GROUPING[other]):
            return (
                ".",
                mark == "," or separator != WORKBOOK,
            )  # whose true numbers say nothing of how its text is written
        if has(_GROUPING[mark]) or (mark == separator and has(_DECIMAL["."])):
            return "", True
        if mark == "," and separator == ";" and not has(_DECIMAL["."], POINT_IN_DOUBT):
            return ".", True
        if mark == "." and separator != ";" and not has(_DECIMAL[","]):
            return ".", separator not in ("\t", WORKBOOK)  # these say nothing of a file's country
        own = self._sample(dressed)[column]  # 1.200 is over a thousand beside 12,5 or beside 980
        spans = mark == "." and any(map(_TENS_IN_DOUBT.fullmatch, own))  # but 45.125 leads on to 980 as a decimal
        telling = sum(bool(_DECIMAL[other].fullmatch(one) or (_HUNDREDS.fullmatch(one) and not spans)) for one in own)
        return ("" if telling and telling >= min(_ENOUGH, len(own) / 3) else None), False


def _undressed(cell: str) -> tuple[str, str, str]:
    """A number, between any opening bracket and any closing one, last minus or unit."""
    match = cell[-2:].strip("0123456789.,") and _DRESSED.fullmatch(cell)  # most cells end as plain numbers do
    if match and (match[3] in (")", "-") or is_unit(match[3].lstrip(") "))):
        return match[1], match[2], match[3]
    return "", cell, ""
