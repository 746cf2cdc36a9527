"""The columns that tell one series from another, such as a site, a sensor or a depth, and the choice among those."""

import re
import shlex
import warnings
from collections.abc import Collection

import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._dates import is_date
from fishcore.readers._flags import FLAG_WORDS
from fishcore.readers._numbers import number, parse_numbers
from fishcore.readers._sheet import Sheet
from fishcore.readers._table import column_name, listed
from fishcore.readers._typed import split_units
from fishcore.readers._unit_words import words

_DEPTH = (
    r"((sample|sensor|measurement|z)[_.]?)?(depth|dep)([_.]?(m|ft|cm|meters|metres|feet))?|z(_m)?|.*depthheight.*value"
)
_CAST = 2  # a depth that changes by more within an hour is being sounded, and is no tide
_RANGE = re.compile(r"(-?[\d.]+?) ?(?:\.\.|to) ?(-?[\d.]+)")
_ALL, _GEOID = "all", "geoid"


def choose_rows(
    sheet: Sheet, cells: pd.Series, times: pd.Series, skip: Collection[int], choice: str | None, option: str
) -> tuple[pd.Index, list[int], bool, str]:
    """The lines of one series, the columns that chose them, whether several were joined on request, and a remark.

    `cells` are the values as written, and the columns to `skip` have other jobs. `choice` is as `depth:2`,
    `depth:0..2` or `site:all`, with semicolons between several. The column may be left out if the file asks for it.
    """
    lines, is_joined, remark = cells.index, False, ""
    places: list[int] = []
    wishes = sorted(filter(None, map(str.strip, (choice or "").split(";"))), key=lambda wish: ":" not in wish)

    def unsettled() -> int | None:
        filled = cells.loc[lines]
        return _telling_column(sheet, filled[filled != ""], times, {*skip, *places})

    if (k := unsettled()) is not None and sheet.names[k] == _GEOID and not wishes:
        wishes = [f"{_GEOID}:{_ALL}"]  # one gauge, whose agency moved its zero
    for wish in wishes:
        name, _, wanted = map(str.strip, wish.partition(":"))
        if (k := _place(sheet, name) if wanted else None) is None:
            k, wanted = unsettled(), wish
        if k is None:
            raise InputError(
                f"{option}={wish[:60]} chooses nothing in {sheet.path}. Leave it out, or give a column and a label, "
                f"as in site:A. The columns are: {listed(map(repr, sheet.titles))}."
            )
        labels = sheet.table.column(k).loc[lines]
        if not (kept := _matching(labels, wanted)).any():
            raise InputError(
                f"{sheet.path} has no row with {sheet.titles[k]!r} of {wanted[:40]}. "
                f"Set {option} to one of: {listed(_distinct(labels))}."
            )
        lines, places, found = lines[kept], [*places, k], _distinct(labels[kept])
        remark += f"; rows with {sheet.titles[k]!r} of {listed(found)}" + " are joined" * (len(found) > 1)
        remark += f", without {(~kept).sum():,} others" * (not kept.all())
        if len(found) > 1 and wanted == _ALL:
            message = f"{sheet.path}: {listed(found)} are joined as they are. Check for a step where they change."
            warnings.warn(message, InputWarning, stacklevel=5)
        is_joined |= len(found) > 1
    if (k := unsettled()) is not None:
        found, name = _distinct(sheet.table.column(k).loc[lines]), sheet.names[k] or column_name(sheet.titles[k])
        is_depth, given = bool(re.fullmatch(_DEPTH, name)), "".join(f"{wish};" for wish in wishes)
        raise InputError(
            f"{sheet.path} holds more than one series, with {sheet.titles[k]!r} of {listed(found)}. "
            f"Choose {'a depth' if is_depth else 'one'}, as in {option}={shlex.quote(f'{given}{name}:{found[0]}')}"
            + f", or a range to average, as in {name}:0..2" * is_depth
            + f". To join them all, give {name}:{_ALL}."
        )
    return lines, places, is_joined, remark


def _telling_column(sheet: Sheet, cells: pd.Series, times: pd.Series, skip: Collection[int]) -> int | None:
    """A column that parts these values into several series: by its name, or as its labels share times or days."""
    times = times.loc[cells.index]
    named = {k for source in sheet.sources for pattern in source.labels for k in sheet.find(pattern)}
    rows = pd.DataFrame({"time": times, "value": cells}).drop_duplicates() if not times.is_unique else None
    conflicts = rows.index[rows["time"].duplicated(keep=False)] if rows is not None else cells.index[:0]
    found = []
    for k in (k for k in range(len(sheet.titles)) if k not in skip):
        is_depth, first = bool(re.fullmatch(_DEPTH, sheet.names[k])), sheet.table.first_row[k]
        is_text = first[:1].isalpha() and not is_date(first) and not FLAG_WORDS & set(words(sheet.titles[k]).split())
        is_crowded = len(conflicts) > len(cells) / 4
        if not (k in named or is_depth or is_text or is_crowded):
            continue
        labels = sheet.table.column(k).loc[cells.index]
        labels = labels[labels != ""]
        if (count := len(_distinct(labels))) < 2:
            continue
        numbers = _numbers(labels)
        if k in named:  # but a column called `gauge` may hold readings
            tells = not (numbers % 1 > 0).any() or 2 * count <= len(labels)
        elif is_depth:
            spans = numbers.groupby(times.dt.floor("h")).agg(["min", "max"])
            tells = (spans["max"] - spans["min"]).max() > _CAST or (numbers % 0.5 == 0).all()
        else:
            is_label = is_text and numbers.isna().all() and 2 * count <= len(labels)
            tells = is_label and labels.groupby(times.dt.normalize()).nunique().gt(1).mean() > 0.5
        if not tells and is_crowded and (is_depth or is_text or 2 * count <= len(labels)):
            tells = not pd.DataFrame({"time": times, "label": labels}).loc[conflicts].duplicated().any()
        if tells:
            found.append((k not in named, not is_depth, count, k))
    return min(found)[-1] if found else None


def _place(sheet: Sheet, name: str) -> int | None:
    """The column with this title, with or without its unit."""
    for spell in (column_name, lambda title: column_name(re.split(r"[(\[]|_(?:m|ft|cm)$", title)[0])):
        if found := [k for k, title in enumerate(sheet.titles) if spell(title) == column_name(name)]:
            return found[0]
    return None


def _matching(labels: pd.Series, wanted: str) -> pd.Series:
    if wanted == _ALL:
        return pd.Series(True, labels.index)
    if (span := _RANGE.fullmatch(wanted)) and (ends := _numbers(pd.Series(span.groups()))).notna().all():
        return _numbers(labels).between(*sorted(ends))
    same = labels.isin([label for label in labels.unique() if _key(label) == _key(wanted)])
    return same if same.any() else _numbers(labels) == number(wanted)  # as 2 m or 2E+00


def _distinct(labels: pd.Series) -> list[str]:
    return list({_key(label): label for label in labels.unique() if label}.values())


def _key(label: str) -> str | float:
    """A spreadsheet may drop a label's leading zeros, and a typist may change its case."""
    return float(label) if re.fullmatch(r"-?\d{1,15}(\.\d*)?", label) else " ".join(label.casefold().split())


def _numbers(labels: pd.Series) -> pd.Series:
    return parse_numbers(split_units(labels)[0])[0]
