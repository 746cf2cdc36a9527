"""Tables with named columns, and the checks that name the cell, column or year at fault."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._layout import read_layout
from fishcore.readers._notes import missing_codes, stated_scales
from fishcore.readers._numbers import NINES, parse_numbers, spelling_advice, warn_of_brackets
from fishcore.readers._typed import split_units, without_unit
from fishcore.readers._unit_words import number, tokens
from fishcore.readers._units import header_unit, is_measure, is_within, measured_in, words

_SUFFIXES = (".csv", ".xlsx", ".tsv", ".txt")
YEAR_NAMES = ("year", "yr", "years", "cohort", "yrclass", "year_class", "yearclass", "brood_year")
_LABELS = re.compile("(species|stage|site|station|cell|section|transect)(_(id|name|code|number|no))?|id")
_IN_DOUBT = re.compile("[cfkCFKM]|(?i:%|p[ec]).*")  # perhaps a flag, a sex, thousands or millions, or a percentage
_OTHER_MEASURES = re.compile(r"([mk]?g|t|lbs?|km|ha)(/\w+)?", re.IGNORECASE)
_SUMMARY = re.compile(  # for a label's words
    r"( .*)? ((sub)?totals?|sums?|means?|averages?|avg|median|overall) | ((sub ?|grand )?totals?|average|overall) .*"
    r"| (mean|sum) (of|for|all) .*| (all|whole|entire)( (cells|sites|units|reach))? | (min|max)(imum)? "
)
_FAR = 5  # times the highest of a column's other values


def read_table(path: Path | str) -> pd.DataFrame:
    """A table indexed by line number, with its headers in lower case and joined by underscores.

    A column of numbers becomes floats, with NaN for a blank or a mark such as NA. Any other stays text.
    Titles, footers and totals are left out. A row of units below the header goes to `attrs["units"]`, and so does
    a unit that is typed beside each of a column's numbers. Any factors that the text around the table names go to
    `attrs["scales"]`, and a number that it says stands for no value is NaN.
    """
    layout = read_layout(path)
    if layout is None or not layout.titles:
        raise InputError(f"{path} needs a row of column names, with rows of numbers below it.")
    names = [column_name(title) or f"column_{k}" for k, title in enumerate(layout.titles, start=1)]
    _refuse_repeats(path, names)
    columns, units = {}, dict(zip(names, layout.units, strict=True))
    codes = missing_codes(layout.notes)
    for k, name in enumerate(names):
        values, wrong = parse_numbers(cells := layout.column(k))
        if _LABELS.fullmatch(name):  # 10 m may be the name of a place, and 1.10 that of the tenth after 1.1
            decimals = values[values % 1 > 0]
            wrong |= cells[decimals.index].nunique() > decimals.nunique()
        elif wrong.any():
            with suppress(InputError):  # which `numbers` raises, if the column is used
                bare, unit = _without_units(path, cells, f"{layout.titles[k]} {units[name]}".strip())
                values, wrong = (values, wrong) if bare is cells else parse_numbers(bare)
                units[name] = units[name] or unit * (not wrong.any())
        if codes and not (_LABELS.fullmatch(name) or name in (*YEAR_NAMES, "age")):
            cells, values = cells.mask(values.isin(codes), ""), values.mask(values.isin(codes))
        if not wrong.any():
            warn_of_brackets(path, cells, values)
        columns[name] = cells.astype("category").astype("str") if wrong.any() else values  # equal texts share memory
    table = pd.DataFrame(columns, copy=False)
    table.attrs["source"] = str(path)
    table.attrs["titles"] = dict(zip(names, layout.titles, strict=True))
    table.attrs["units"] = {name: unit for name, unit in units.items() if unit}
    table.attrs["scales"] = stated_scales(layout.notes)
    return table


def _refuse_repeats(source: Path | str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{source} has two columns named {repeated[0]!r}. Rename one.")


def _without_units(source: Path | str, cells: pd.Series, heading: str) -> tuple[pd.Series, str]:
    """Cells without any units typed in them, and their unit.

    Unless the heading names it, a unit must be a plain measure: 5%, 12k and 3 d could each be read in two ways.
    """

    def is_plain(unit: str) -> bool:
        return bool(_OTHER_MEASURES.fullmatch(unit)) or (is_measure(unit) and not _IN_DOUBT.fullmatch(unit))

    units = split_units(cells)[1]
    if units.empty:
        return cells, ""
    declares = (
        is_within(units.iloc[0], heading)
        or measured_in(heading)
        or re.search(" (percent|pct|x?1000s?) ", words(heading))
    )
    if declares or any(map(is_plain, words(heading).split()[1:])):
        return without_unit(source, cells, heading)
    return without_unit(source, cells, "") if is_plain(units.iloc[0]) else (cells, "")


def find_table(folder: Path | str, name: str) -> Path | None:
    """The file in a folder that is named for a table, such as `ages.csv` or `Ages.xlsx`."""
    files = sorted(Path(folder).glob("*"), reverse=True)
    found = [path for suffix in _SUFFIXES for path in files if path.name.lower() == name + suffix]
    for other in found[1:]:
        warnings.warn(f"{found[0]} is read, and not {other.name} beside it.", InputWarning, stacklevel=2)
    return found[0] if found else None


def as_table(source: pd.DataFrame | Path | str, name: str = "The table") -> pd.DataFrame:
    """A file or a DataFrame, in the form that `read_table` gives. `name` stands for a DataFrame in messages."""
    if not isinstance(source, pd.DataFrame):
        return read_table(source)
    named_index = source.index.name != "line" and any(source.index.names)
    given = source.reset_index() if named_index else source
    table = given.rename(columns=lambda title: column_name(str(title)))
    table = table if table.index.is_unique else table.reset_index(drop=True)
    table.attrs["source"] = source.attrs.get("source", name)
    _refuse_repeats(table.attrs["source"], table.columns)
    table.attrs["titles"] = dict(zip(table, map(str, given), strict=True)) | source.attrs.get("titles", {})
    return table


def column_name(title: str) -> str:
    """A header as a name: `Length (mm)` is `length_mm`."""
    return re.sub(r"[^\w.+]+", "_", title.lower()).strip("_")


def listed(names: Iterable[str]) -> str:
    """Names for a message, which stays short however many and long they are."""
    shown = [name[:60] for name in names]
    return (", ".join(shown[:30]) or "none") + f" and {len(shown) - 30:,} more" * (len(shown) > 30)


def require_columns(table: pd.DataFrame, *columns: str) -> None:
    """Refuse a table that lacks one of these columns."""
    for column in columns:
        if column not in table:
            raise InputError(f"{table.attrs['source']} has no column {column!r}. It has: {listed(table.columns)}.")


def require_unit(table: pd.DataFrame, column: str, unit: str) -> None:
    """Refuse a column whose header or row of units gives another unit than `unit`, such as "mm" or "thousands"."""
    title, below = (table.attrs.get(part, {}).get(column, "") for part in ("titles", "units"))
    for text in (title or column, f"({below})"):
        try:
            stated = header_unit(text, "count" if unit == "ones" else unit, names=["eggs", "female"])
        except InputError as error:
            raise InputError(f"{table.attrs['source']}: {error}") from None
        if stated and stated.factor != 1:
            raise InputError(f"{table.attrs['source']}: column {column!r} is in {stated.name}. Give it in {unit}.")
    if unit in ("ones", "thousands"):
        require_scale(table, factors_in(unit), f"Give {column!r} in {unit}, and remove those words.")


def factors_in(*texts: str) -> set[float]:
    """The factors that these headers or units name, such as 1000 for `Catch (thousands)`."""
    return {size for text in texts for word in tokens(text[:300]) if (size := number(word)) and size >= 100}


def require_scale(table: pd.DataFrame, factors: set[float], remedy: str = "") -> None:
    """Refuse a table whose title or footnote gives a factor that is not among these."""
    for phrase, factor in table.attrs.get("scales", {}).items():
        if factor not in factors:
            remedy = remedy or "Put that factor in brackets in each header to which it applies, or remove those words."
            raise InputError(
                f"{table.attrs['source']} says {phrase!r} in a title or a note, where it cannot be applied. {remedy}"
            )


def without_summaries(table: pd.DataFrame, column: str | None) -> pd.DataFrame:
    """The table less any rows with a label such as `Reach total` or `Average`, in this column or else the first."""
    names = table[column or table.columns[0]]
    marked = names.isin([name for name in names.unique() if _SUMMARY.fullmatch(words(str(name)[:100]))])
    if marked.all():  # so they are all that there is to read
        return table
    for name in names[marked].unique()[:30]:
        message = f"{place(table, names == name)}: {name[:40]!r} is taken for a summary of other rows, and left out."
        warnings.warn(f"{message} If it is not one, rename it.", InputWarning, stacklevel=3)
    return table[~marked]


def numbers(
    table: pd.DataFrame, column: str, low: float = -np.inf, high: float = np.inf, *, blanks: bool = False
) -> pd.Series:
    """A column as floats from `low` to `high`. A missing value is NaN if `blanks` is set, and otherwise an error."""
    require_columns(table, column)
    values, wrong = parse_numbers(table[column])
    if wrong.any() and table.index.name == "line":
        title, unit = (table.attrs.get(part, {}).get(column, "") for part in ("titles", "units"))
        _without_units(table.attrs["source"], table[column], f"{title or column} {unit}".strip())
    wrong |= (values < low) | (values > high) | (values.abs() > 1e100)
    if wrong.any():
        span = f" from {low:g} to {high:g}" if high < np.inf else f" of {low:g} or more" if low > -np.inf else ""
        cell = str(table[column][wrong].iloc[0])[:40]
        where = f"{place(table, wrong)}, column {_given(table, column)}"
        where += ", once converted" * (column in table.attrs.get("converted", ()))
        raise InputError(f"{where}: {cell!r} is not a number{span}.{spelling_advice(cell)}")
    if values.isna().any() and not blanks:
        raise InputError(f"{place(table, values.isna())}: column {_given(table, column)} has no value. Fill it in.")
    _warn_of_nines(table, column, values)
    return values


def _warn_of_nines(table: pd.DataFrame, column: str, values: pd.Series) -> None:
    """Point out a number such as 9999 that is far above the rest of its column."""
    top = values.max()
    if re.fullmatch(NINES, str(top)) and top > _FAR * values[values < top].max() > 0:
        warnings.warn(
            f"{place(table, values == top)}, column {_given(table, column)}: {top:.10g} is far above the other values, "
            "and is used. If it stands for no value, correct it or leave it blank.",
            InputWarning,
            stacklevel=3,
        )


def _given(table: pd.DataFrame, column: str) -> str:
    """A column's name in the user's own table, quoted."""
    return repr(table.attrs.get("given", {}).get(column, column))


def labels(table: pd.DataFrame, column: str) -> pd.Series:
    """A column of species or stages, as names. A code such as 7 is "7", and a blank is empty."""
    names = {text: column_name(str(text).removesuffix(".0")) for text in table[column].dropna().unique()}
    known = set(names.values())  # a stray full stop makes no second species
    names = {text: name[:-1] if name[-1:] == "." and name[:-1] in known else name for text, name in names.items()}
    return table[column].astype(object).map(names).astype(str).fillna("")


def whole_numbers(table: pd.DataFrame, column: str) -> pd.Series:
    """A column of years, days or ages."""
    values = numbers(table, column, 0, 1e6)
    if (wrong := values % 1 > 0).any():
        raise InputError(f"{place(table, wrong)}, column {column!r}: {values[wrong].iloc[0]:g} is not a whole number.")
    return values.astype(int)


def place(table: pd.DataFrame, marked: pd.Series) -> str:
    """Where the first marked row is."""
    return places(table.loc[[marked.idxmax()]])[0]


def places(table: pd.DataFrame) -> list[str]:
    """Where each row is."""
    start = f"{table.attrs['source']}, {'line' if table.index.name == 'line' else 'row'}"
    return [f"{start} {line}" for line in table.index]


def year_column(table: pd.DataFrame) -> str | None:
    """The name of the column of years, if there is one."""
    return next((name for name in YEAR_NAMES if name in table), None)


def require_unbroken(steps: pd.Index, subject: str, unit: str = "year") -> None:
    """Refuse years, or ages, that repeat or skip one."""
    if steps.has_duplicates:
        raise InputError(f"{subject} has two different rows for {unit} {steps[steps.duplicated()][0]}. Keep one.")
    ordered = np.sort(steps)
    if (before_gap := ordered[:-1][np.diff(ordered) > 1]).size:
        raise InputError(f"{subject} has no row for {unit} {before_gap[0] + 1}. Add it, or use an unbroken stretch.")
