"""Decode a file and split it into cells, however it was saved."""

import codecs
import csv
import re
import tomllib
from pathlib import Path
from typing import Any

from fishcore.errors import InputError

_LARGEST_FILE_MB = 200
MISSING = {
    "",
    "na",
    "n/a",
    "nan",
    "null",
    "-",
    "ice",
    "eqp",
    "ssn",
    "bkw",
    "dis",
    "mnt",
    "rat",
    "***",
    "-999",
    "-9999",
    "-999999",
}


def read_text(path: Path | str) -> str:
    """A file's text, from UTF-8, marked UTF-16 or Windows-1252."""
    if not isinstance(path, Path | str):
        raise InputError(f"Expected the path of a file, not a value of type {type(path).__name__}.")
    try:
        if Path(path).stat().st_size > _LARGEST_FILE_MB * 1e6:
            raise InputError(f"{path} is over the limit of {_LARGEST_FILE_MB} MB. Cut it to what is needed.")
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    marked = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if marked else ("utf-8-sig", "cp1252"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return "\n".join(text.splitlines()) + "\n"
    raise InputError(f"{path} is not a text file. Save it as plain text or CSV, in UTF-8.")


def read_toml(path: Path | str) -> dict[str, Any]:
    """A TOML file's tables."""
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def read_rows(path: Path | str, *, keep_blanks: bool = False) -> dict[int, list[str]]:
    """Each line's trimmed cells by line number, without comments.

    The separator is the one that most lines hold. Unless it is the comma, a comma is a decimal point.
    Empty cells at the end of a row, and rows of nothing else, are dropped unless `keep_blanks` is set.
    """
    numbered = enumerate(read_text(path).splitlines(), start=1)
    padding = " " if keep_blanks else " \t;,"
    lines = {number: line for number, line in numbered if line.strip(padding) and line.lstrip('" ')[:1] != "#"}
    if not lines:
        raise InputError(f"{path} is empty.")
    separator = next((mark for mark in "\t;," if 2 * sum(mark in x for x in lines.values()) > len(lines)), None)
    rows = {}
    for number, line in lines.items():
        try:
            cells = next(csv.reader([line], delimiter=separator)) if separator else _words(line)
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}.") from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1] and not keep_blanks:
            cells.pop()
        if cells:
            rows[number] = cells
    return rows if separator == "," else _with_decimal_points(path, rows, decimal_usual=separator == ";")


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]


def _with_decimal_points(path: Path | str, rows: dict[int, list[str]], decimal_usual: bool) -> dict[int, list[str]]:
    """Read commas as decimal points, unless every one could be marking thousands."""
    cells = [(line, cell) for line, row in rows.items() for cell in row]
    commas = [(line, cell) for line, cell in cells if "," in cell and re.fullmatch(r"[-+]?[\d,.]+", cell)]
    thousands = commas and all(re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", cell) for _, cell in commas)
    if thousands and (not decimal_usual or any(re.fullmatch(r"[-+]?\d*\.\d+", cell) for _, cell in cells)):
        line, cell = commas[0]
        raise InputError(
            f"{path}, line {line}: the comma in {cell} could mark thousands or decimals. "
            "Write numbers with a decimal point and no commas."
        )
    return {line: [cell.replace(",", ".") for cell in row] for line, row in rows.items()}
