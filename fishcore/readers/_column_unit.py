"""The unit of a series, from its header, a column of units, the text above it, its source or the user."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._notes import stated_scales
from fishcore.readers._quantity import Quantity
from fishcore.readers._sheet import Column, Sheet
from fishcore.readers._unit_words import words
from fishcore.readers._units import Unit, UnknownUnitError, given_unit, header_unit, stated_unit

_ABOVE = re.compile(
    r"^\W*(?:\w+[ _])?unit(?:s| ?name| ?symbol| of measure\w*)?[ :=]+(.+)", re.IGNORECASE | re.MULTILINE
)
_IN_PROSE = re.compile(r"cfs|cubic f[a-z]+|ft ?3|fahrenheit|deg f\b|(?<!\d )\b(feet|ft|cm)\b")
_OTHER_UNIT = {"m3/s": "cfs", "C": "F", "m": "ft"}
_BY_AREA = "m3/s/km2"


def column_unit(
    sheet: Sheet, column: Column, quantity: Quantity, name: str | None, area_km2: float | None
) -> tuple[Unit | None, str]:
    """A column's unit, and a remark on where it was found. `name` is the user's, which settles any not understood."""
    wanted = quantity.unit if area_km2 is None else _BY_AREA
    hers = None if name is None else given_unit(name, wanted, quantity.option("unit"))
    known = stated_unit("".join(column.holds.partition(" (")[1:]), quantity.unit) if area_km2 is None else None

    def parsed(texts: Iterable[str], is_its_own: bool = True) -> list[Unit]:
        found = []
        for text in texts:
            try:
                found.append(header_unit(text, wanted, names=quantity.names))
            except InputError as error:
                if is_its_own and not (isinstance(error, UnknownUnitError) and (hers or (column.is_stacked and known))):
                    raise _explained(sheet.path, text, error, quantity, area_km2) from None
        return list(filter(None, found))

    # The number before a parameter's code is that of a series.
    stated, remark = parsed([re.sub(r"^\d+_(?=\d{5})", "", column.heading)]), ""
    by_row = sheet.units_by_row(column.cells().index)
    if by_rows := parsed((f"({text})" for text in by_row), is_its_own=not stated):
        if len({unit[1:] for unit in by_rows}) > 1:
            raise InputError(f"{sheet.path} has rows in different units: {', '.join(by_row[:30])}. Keep those in one.")
        stated, remark = stated + by_rows, f"; its unit is in {sheet.titles[sheet.unit_places[0]]!r}"
    if not stated:
        texts = [f"({text.strip()})" for text in _ABOVE.findall(sheet.table.preamble)]
        is_alone = len(sheet.titles) == 2 or column.title.lower() == "value"
        if stated := parsed(texts, is_its_own=is_alone and not parsed(texts, False)):
            remark = "; its unit is given above the table"
    if (unit := next(iter(stated), hers or known)) is None and area_km2 is not None:
        raise InputError(
            f"{sheet.path} does not give the unit of {column.heading!r}. With an area, state it, "
            f"as in {quantity.option('unit')}=mm/day."
        )
    for other in (*stated, hers):
        if unit and other and other[1:] != unit[1:]:
            remedy = f"Leave out {quantity.option('unit')}" if other is hers else "Correct the one that is wrong"
            raise InputError(f"{sheet.path}: {column.heading!r} is in {unit.name}, and not {other.name}. {remedy}.")
    for side, notes in (("above", sheet.table.preamble), ("below", sheet.table.footnotes)):
        if (scale := next(iter(stated_scales(notes)), "")) and not (hers or (unit and unit.name[0].isdigit())):
            raise InputError(
                f"{sheet.path} says {scale!r} {side} the table, but not in the header of {column.heading!r}. "
                f"Put the factor in the header if it applies, or else state the unit with {quantity.option('unit')}."
            )
    if unit and area_km2 is not None:
        unit = Unit(f"{unit.name} over {area_km2:g} km2", unit.factor * area_km2)
    return unit, remark


def _explained(path: Path | str, text: str, error: InputError, quantity: Quantity, area: float | None) -> InputError:
    option = quantity.option("area_km2")
    if area is not None and (whole := stated_unit(text, quantity.unit)) and whole.factor:
        return InputError(f"{path}: {text!r} is already the whole river's flow. Leave out {option}.")
    if quantity.kind == "flow" and (share := stated_unit(text, _BY_AREA)) and share.factor:
        return InputError(
            f"{path}: {text!r} is a flow for each unit of area, which cannot be converted alone. "
            f"Give it in {quantity.unit}, or give the area that the river drains with {option}=AREA."
        )
    advice = f" Or state the whole unit with {quantity.option('unit')}." * isinstance(error, UnknownUnitError)
    return InputError(f"{path}: {error}{advice}")


def warn_of_assumption(sheet: Sheet, column: Column, values: pd.Series, quantity: Quantity) -> None:
    """That the unit is the model's, with any sign that it is not."""
    sign = ""
    if mention := _IN_PROSE.search(words(sheet.table.preamble.replace("°", " deg "))):
        sign = f", though the text above it mentions {mention[0]!r}"
    elif quantity.unit == "C" and values.min() >= 32:
        sign = f", though lines {values.index[0]} to {values.index[-1]} are all 32 or more, as in Fahrenheit"
    elif quantity.unit in ("m3/s", "m") and sheet.find("agency_cd|site_no"):
        sign = ", though the USGS measures in feet"
    choices = " or ".join(filter(None, (quantity.unit, _OTHER_UNIT.get(quantity.unit))))
    warnings.warn(
        f"{sheet.path} does not give the unit of {column.heading!r}, so it is read in {quantity.unit}{sign}. "
        f"State the unit in the header, or with {quantity.option('unit')}={choices}.",
        InputWarning,
        stacklevel=4,
    )
