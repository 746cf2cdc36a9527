"""Find a table among a file's rows: its header, any row of units, and its body, without titles or footers."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import chain, islice, pairwise, takewhile
from pathlib import Path
from statistics import mode

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._dates import is_date
from fishcore.readers._numbers import MISSING, is_number
from fishcore.readers._rows import MOST_FILE_CELLS, Row, is_comment, is_spaced, read_rows
from fishcore.readers._typed import has_unit
from fishcore.readers._units import is_measure, is_unit
from fishcore.readers._workbook import LOG_NAMES

_MOST_COLUMNS = 5000
_TOP_ROWS, _FOOTER_ROWS = 1000, 100  # how far to look for the start of the body, and for its end
_BELOW_HEADER = re.compile(  # rows that say nothing of use, with a comma after each cell
    r"(\d*[sdn],){3,}|\d+s,\d+s,\d+d,.*"  # the USGS's widths: 5s 15s 20d
    r"|,,((Smp|Avg|Max|Min|Tot|Std|Med|WVc|TM[nx]|SM[nx])?,)+"  # how a Campbell logger took each value
    r"|(-*,)+"
)
_MARKS = ("na", "n/a", "#n/a", "nan", "null")
_TIME_WORD = re.compile(r"(?<![a-z])(date|time|year|yr|yy|day)", re.IGNORECASE)
_SUMMARY = re.compile(
    r"((grand|annual|overall) )?(totals?|sums?|mean|average|avg|median|min(imum)?|max(imum)?|count|sd)\b", re.IGNORECASE
)
TOTAL = re.compile(r"(grand )?(totals?|sums?):?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A table's cells, as text."""

    titles: list[str]  # empty if there is no header
    units: list[str]  # one for each column, blank where none is given
    preamble: str  # the titles and comments above the body
    footnotes: str  # the comments within it, and the text below it
    lines: pd.Index
    blocks: list[np.ndarray]  # runs of rows, packed: Python's strings would take four times the memory
    left_out: list[str]  # in words, any further tables that are not read

    @property
    def notes(self) -> str:
        """All the text around the table."""
        return f"{self.preamble}\n{self.footnotes}"

    @property
    def first_row(self) -> list[str]:
        """The first row of the body."""
        return list(self.blocks[0][0])

    def column(self, k: int) -> pd.Series:
        """One column, by line number."""
        return pd.Series([cell for block in self.blocks for cell in block[:, k].tolist()], self.lines, dtype="str")


def read_layout(path: Path | str) -> Layout | None:
    """The table in a file, or None if no row holds a number or a date."""
    rows = read_rows(path, keep_comments=True)
    top, comments = _top(path, rows)
    filled = [cells for _, cells in top if any(map(_is_value, cells))]
    filled = filled or [cells for _, cells in top if any(map(has_unit, cells))]
    if not filled:
        return None
    filled = [cells for cells in filled if not (_SUMMARY.match(cells[0]) or _is_labelled(cells))] or filled
    typical = filled[len(filled) // 2 :]  # clear of any details above the header
    key, width = _key_column(typical), mode(map(len, typical))
    dated = any(is_date(_cell(row, key)) for row in typical)
    is_key = is_date if dated else is_number if any(is_number(_cell(row, key)) for row in typical) else has_unit
    start = _start([cells for _, cells in top], key, width, dated, is_key)
    above, body = [cells for _, cells in top[:start]], top[start:]
    remarks = [cells for line, cells in comments if line < body[0][0]]
    titles, units = _header(path, above, remarks, [cells for _, cells in body], key, width)
    if width > 2 and (loose := _loose_units(typical, key, width)):
        joined, narrower = list(_with_units(body, loose)), width - len(loose)
        header = _header(path, above, remarks, [cells for _, cells in joined], key, narrower)
        if len(header[0]) <= narrower and not any(len(unit) == 1 and unit in titles for unit in loose):  # F for female
            (titles, units), body, rows = header, joined, _with_units(rows, loose)
    columns = len(titles) or max(len(cells) for _, cells in body if is_key(_cell(cells, key)))
    repeats = [cells for cells in above[-2:] if cells != titles or not dated]
    left_out: list[str] = []
    rest: Iterator[Row] = chain(merge(body, (row for row in comments if row[0] > body[0][0])), rows)
    rest = _as_one_table(path, rest, titles, key, left_out) if dated and key < len(titles) else rest
    below: list[str] = []
    rest = _without_comments((row for row in rest if row[1] not in repeats), below)
    lines, blocks = _pack(path, _without_footer(path, rest, key, below), columns)
    preamble = "\n".join(" ".join(cells) for cells in remarks + above if cells not in (titles, units))
    higher = {k: cell for cells in above for k, cell in enumerate(cells) if cell.lower() in ("date", "time")}
    titles = [title or higher.get(k, "") for k, title in enumerate(titles)]  # from a header of several rows
    for note in left_out:
        warnings.warn(f"{path}: {note}.", InputWarning, stacklevel=2)
    units = [_cell(units, k).strip("()[] ") for k in range(columns)]
    return Layout(titles, units, preamble, "\n".join(below), lines, blocks, left_out)


def _top(path: Path | str, rows: Iterator[Row]) -> tuple[list[Row], list[Row]]:
    """The first rows, and apart from them the comments."""
    top: list[Row] = []
    comments: list[Row] = []
    for line, cells in rows:
        if len(cells) > _MOST_COLUMNS:
            raise InputError(f"{path}, line {line} is over the limit of {_MOST_COLUMNS:,} columns. Keep those needed.")
        if not is_comment(cells):
            top.append((line, cells))
        elif len(comments) < _TOP_ROWS:
            comments.append((line, cells))
        if len(top) == _TOP_ROWS:
            break
    if not top:
        raise InputError(f"{path} is empty, but for lines that start with #.")
    return top, comments


def _key_column(rows: list[list[str]]) -> int:
    """The column by which a row of the body is known: the first of dates, or else the first of numbers."""
    sample = rows[:: len(rows) // 20 + 1]
    for test in (is_date, is_number) if any(map(_is_value, chain(*sample))) else (has_unit,):
        for k in range(max(map(len, sample))):
            if 2 * sum(test(_cell(cells, k)) for cells in sample) >= len(sample):
                return k
    return next(k for k, cell in enumerate(rows[0]) if _is_value(cell) or has_unit(cell))


def _start(rows: list[list[str]], key: int, width: int, dated: bool, is_key: Callable[[str], bool]) -> int:
    """Where the body starts. Faulty rows just above the first sound one belong to it, so that they are reported."""

    def is_detail(cells: list[str]) -> bool:  # such as "Station:, 7"
        return cells[0].endswith(":") or (cells[0][:1].isalpha() and len(cells) < width)

    def is_faulty(k: int) -> bool:
        label = _cell(rows[k], key)
        if dated and _is_property(rows[k], width):
            return False
        if _TIME_WORD.search(label) or (k == 0 and dated and label.isalpha()):
            return False  # a header, even if it holds a number such as a gauge's
        if has_unit(label) and k and len(rows[k - 1]) >= width and not (dated or label.startswith("1000")):
            return True  # a typist may give the units on the first row alone
        return any(map(_is_value if dated else is_number, rows[k])) or (k > 0 and label.lower() in _MARKS)

    keyed = [k for k, cells in enumerate(rows) if is_key(_cell(cells, key))]
    start = next((k for k in keyed if not is_detail(rows[k])), keyed[0])
    while start and is_faulty(start - 1):
        start -= 1
    return start


def _header(
    path: Path | str, above: list[list[str]], comments: list[list[str]], body: list[list[str]], key: int, width: int
) -> tuple[list[str], list[str]]:
    """The titles of the columns and their units, either of which may be lacking."""
    rows = [cells for cells in above if not _BELOW_HEADER.fullmatch(",".join(cells) + ",")]
    if rows and _is_property(rows[-1], width):  # a list of these takes the place of a header
        return [], []
    if all(len(cells) < width for cells in rows):  # NumPy and some loggers start the header with #
        bare = ([cells[0].lstrip("#; "), *cells[1:]] for cells in comments)
        tails = (cells[1:] if _is_marked_header(cells, key, width) else cells for cells in bare)
        rows += [cells for cells in tails if len(cells) >= width > 1 and _TIME_WORD.match(_cell(cells, key))]
    units = rows.pop() if len(rows) > 1 and len(rows[-2]) >= width and _are_units(rows[-2], rows[-1], key) else []
    if not rows:
        return [], []
    titles = next((cells for cells in reversed(rows) if len(cells) >= width), max(reversed(rows), key=len))
    if all(len(cells) == 1 for cells in body) and not is_date(body[0][0]):  # one column, named in several words
        return [" ".join(titles)], units
    if all(cells[0] == str(row) and len(cells) == len(rows[-1]) + 1 for row, cells in enumerate(body, start=1)):
        return ["", *rows[-1]], []  # R numbers the rows, and gives that column no header
    if (joined := _rejoined(titles, max(map(len, body)))) != titles and is_spaced(path):
        titles = joined
    if 0 < len(units) < len(titles) and is_measure(units[0]):  # spaces cannot leave a date's unit blank
        units = ["" for _ in takewhile(_TIME_WORD.search, titles)] + units
    return titles, units


def _is_property(cells: list[str], width: int) -> bool:
    """Whether a row is such as `data,last,2019-01-30`, above rows of a date and a value."""
    return width == 2 < len(cells) and cells[0].isalpha() and cells[1].isalpha() and is_date(cells[2])


def _is_marked_header(cells: list[str], key: int, width: int) -> bool:
    """Whether the # that led a header only marked it, and was not the title of a column of row numbers."""
    return len(cells) > width and not cells[0] and not (key == 1 and _TIME_WORD.match(cells[1]))


def _as_one_table(
    path: Path | str, rows: Iterator[Row], titles: list[str], key: int, left_out: list[str]
) -> Iterator[Row]:
    """A logger's rows, where each deployment has its own summary and header, and perhaps its own order of columns.

    A further table is `left_out` if it has no numbers of its own, as in a list of events.
    """
    places: list[int] | None = None
    foreign: dict[int, str] | None = None  # the new columns of a further table
    for line, cells in rows:
        is_header = (label := _cell(cells, key)) == titles[key] and not is_date(label)
        if is_header or (len(cells) == 1 and cells[0].lower() in LOG_NAMES):
            cells = [cells[0] if cells[0] in titles else cells[0].lstrip("#; "), *cells[1:]]
            new = {k: title for k, title in enumerate(cells) if title not in titles}
            if new and foreign is None:
                left_out.append(f"the table from line {line}, with {next(iter(new.values()))[:40]!r}, is not read")
            foreign = (new if is_header else {}) if new else None
            places = [cells.index(title) if title in cells else len(cells) for title in titles]
        elif foreign is not None:
            others = foreign or {k: title for k, title in enumerate(titles) if k > key}
            if is_date(label) and (held := [name for k, name in others.items() if is_number(_cell(cells, k))]):
                raise InputError(f"{path}, line {line}: a second table starts, with {held[0][:40]!r}. Keep one.")
        elif is_comment(cells) or label or not _is_labelled(cells):
            yield line, [_cell(cells, k) for k in places] if places and not is_comment(cells) else cells


def _is_labelled(cells: list[str]) -> bool:
    """Whether a row is a detail, such as `MEAN VALUE:, 6`."""
    return next((cell for cell in cells if cell), "").endswith(":")


def _rejoined(titles: list[str], width: int) -> list[str]:
    """Where spaces part the cells, they also part `flow (cfs)` into two titles."""
    joined = titles[:1]
    for title in titles[1:]:
        joined.append(f"{joined.pop()} {title}" if is_measure(title) or title.startswith(("(", "[")) else title)
    return joined if len(joined) >= width else titles


def _loose_units(rows: list[list[str]], key: int, width: int) -> list[str]:
    """The unit in each column that holds only that, after a column of numbers, as when spaces part `3 cfs`."""
    columns = list(zip(*(cells for cells in rows if len(cells) == width), strict=True))[key:]
    return [
        units[0]
        for values, units in pairwise(columns)
        if len(set(units)) == 1 and is_measure(units[0]) and not has_unit(units[0]) and any(map(is_number, values))
    ]


def _with_units(rows: Iterable[Row], units: list[str]) -> Iterator[Row]:
    """The rows, with each of these units put back beside its number. A mark such as Ice needs none."""
    for line, cells in rows:
        joined = cells[:1]
        for cell in cells[1:]:
            if cell not in units:
                joined.append(cell)
            elif is_number(joined[-1]):
                joined[-1] += f" {cell}"
        yield line, joined


def _are_units(titles: list[str], cells: list[str], key: int) -> bool:
    """Whether `cells` give the units of `titles`, and are not themselves the header below a title."""
    label, filled = _cell(cells, key), [cell for cell in cells if cell]
    if _TIME_WORD.search(_cell(titles, key)) and (not label or is_unit(label) or cells[:2] == ["TS", "RN"]):
        return True
    if label.startswith(("(", "[")) or _cell(titles, key).lower() == "age":  # whose unit is no header of years
        label = ""
    names_time = _TIME_WORD.search(label) and not _TIME_WORD.search(" ".join(titles)) and "yy" not in label.lower()
    return len(cells) <= len(titles) and not names_time and 2 * sum(map(is_unit, filled)) >= len(filled)


def _without_comments(rows: Iterable[Row], notes: list[str]) -> Iterator[Row]:
    """The rows, less the comments, which are added to `notes`."""
    for line, cells in rows:
        if not is_comment(cells):
            yield line, cells
        elif len(notes) < _TOP_ROWS:
            notes.append(" ".join(cells))


def _without_footer(path: Path | str, rows: Iterator[Row], key: int, notes: list[str]) -> Iterator[list[Row]]:
    """The rows in batches, less the notes and totals at the end, which are added to `notes`."""
    last = list(islice(rows, _FOOTER_ROWS))
    while more := list(islice(rows, 2 * _FOOTER_ROWS)):
        yield (last + more)[:-_FOOTER_ROWS]
        last = (last + more)[-_FOOTER_ROWS:]
    while len(last) > 1 and _is_footer(last[-1][1], last[0][1], key):
        line, cells = last.pop()
        notes.append(" ".join(cells))
        if len(cells) == len(last[0][1]) or any(map(_is_value, cells)):
            message = (
                f"{path}, line {line}: the row {' '.join(cells).strip()[:40]!r} is taken for a footer, and left out."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
    yield last


def _is_footer(cells: list[str], sound: list[str], key: int) -> bool:
    words = [cell for cell in cells if cell and not _is_value(cell)]
    if not words or words[0][0].isdigit() or words[0].lower() in MISSING or is_date(_cell(cells, key)):
        return False
    if _is_value(_cell(cells, key)) or (has_unit(_cell(cells, key)) and has_unit(_cell(sound, key))):
        return bool(TOTAL.fullmatch(cells[0])) and cells[0] != sound[0]
    is_note = not any(map(_is_value, cells)) and (
        not key
        or " " in words[0]
        or ":" in words[0]
        or (len(cells) == 1 and words[0] != sound[0] and is_date(_cell(sound, key)))
    )
    return is_note or words[0].endswith(":") or bool(_SUMMARY.match(words[0]))


def _pack(path: Path | str, batches: Iterator[list[Row]], width: int) -> tuple[pd.Index, list[np.ndarray]]:
    lines: list[int] = []
    blocks = []
    for batch in filter(None, batches):
        for line, cells in batch:
            if len(cells) > width:
                raise InputError(f"{path}, line {line}: more cells than the header has. Is there a stray separator?")
            lines.append(line)
        if len(lines) * width > MOST_FILE_CELLS:
            raise InputError(f"{path} is over the limit of {MOST_FILE_CELLS:,} cells in a file. Keep those needed.")
        blocks.append(np.array([cells + [""] * (width - len(cells)) for _, cells in batch], np.dtypes.StringDType()))
    return pd.Index(lines, name="line"), blocks


def _cell(cells: list[str], k: int) -> str:
    return cells[k] if k < len(cells) else ""


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)
