"""The quantities of which a user can give a record, and the column of a file that holds one."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishcore.errors import InputError
from fishcore.readers._flags import FLAG_WORDS
from fishcore.readers._numbers import parse_numbers
from fishcore.readers._sheet import Column, Sheet
from fishcore.readers._table import column_name, listed
from fishcore.readers._typed import split_units
from fishcore.readers._unit_words import tokens, words
from fishcore.readers._units import is_unit, measured_in, stated_unit

WATER_TEMPERATURE: dict[str, Any] = {
    "names": ("temperature", "temp", "wtmp", "wtemp", "watertemp", "tempc", "tempf"),
    "rule_out": ("air", "panel", "oxygen", "do", "level", "salinity"),
    "unit": "C",
    "limits": (-3, 42),
    "usgs_code": "00010",
}
FLOW: dict[str, Any] = {
    "names": ("flow", "discharge", "streamflow", "q", "cfs", "cms"),
    "rule_out": ("temperature", "temp", "height", "stage", "level", "c"),
    "unit": "m3/s",
    "limits": (1e-6, 1e6),
    "usgs_code": "00060",
}
WATER_LEVEL: dict[str, Any] = {
    "names": ("water level", "level", "verified", "stage", "gage height", "gauge height", "water surface"),
    "rule_out": ("temperature", "temp", "oxygen", "salinity", "battery"),
    "unit": "m",
    "limits": (-20, 20),
}
_SATURATION = ("percent", "pct", "sat", "dosat", "saturation")
OXYGEN: dict[str, Any] = {
    "names": ("oxygen", "do", "odo", "rdo", "ldo", "hdo", "o2"),
    "rule_out": (*_SATURATION, "ml", "umol", "pressure", "temperature", "temp", "level", "salinity"),
    "unit": "mg/l",
    "limits": (0, 30),
}
_NEVER_OURS = ("rain", "rainfall", "precipitation", "salinity", "conductivity", "conductance", "turbidity", "ph")
_DOUBTFUL = ("airtemp", "depth")  # read only if the user names them
_USGS_CODE = re.compile(
    r"(?:(?:\d+|X)_)?(\d{5})_000\d\d|(?:\d\d?_|X_)?(00\d{3})(?:_(?:mean|maximum|minimum|median))?", re.IGNORECASE
)
_KINDS = (WATER_TEMPERATURE, FLOW, WATER_LEVEL, OXYGEN)
_OURS = [name for kind in _KINDS for name in kind["names"] if len(name) > 1]


@dataclass(frozen=True)
class Quantity:
    """What a series should hold. `read_series` explains the fields."""

    names: Sequence[str]
    unit: str
    limits: tuple[float, float]
    rule_out: Sequence[str]
    usgs_code: str | None = None

    @property
    def kind(self) -> str:
        """Its name in `sources.toml`, where discharge is flow."""
        return next((kind["names"][0] for kind in _KINDS if self.names[0] in kind["names"]), self.names[0])

    @property
    def coded(self) -> tuple[str, str] | None:
        """Its USGS code and its kind, unless that code is the usual one, for which others may stand in."""
        usual = [(kind.get("usgs_code"), kind["names"][0]) for kind in _KINDS]
        return (self.usgs_code, self.kind) if self.usgs_code and (self.usgs_code, self.kind) not in usual else None

    def allows(self, column: Column) -> bool:
        """Whether a column may be chosen without being named. No other code stands in for one that is given."""
        return not (self.coded and column.code) or column.code == re.escape(self.coded[0])

    def option(self, part: str = "column") -> str:
        """How a user names the column, or states the unit."""
        return f"--set inputs.{column_name(self.names[0])}_{part}"


def choose_columns(
    sheet: Sheet, columns: list[Column], quantity: Quantity, name: str | None
) -> tuple[list[Column], str]:
    """The column that holds a quantity, followed by any that fill its gaps, and a remark on any that are empty."""
    is_stacked = name and column_name(name) == "value" and sheet.find("value") and not _with_name(columns, name)
    if name and not is_stacked:  # or else that column holds several series, among which the choice is still open
        chosen = _named(sheet.path, columns, name, quantity)
        if other := _other_quantity(chosen, quantity):
            raise InputError(f"{sheet.path}: {chosen.heading!r} is {other}, and not {quantity.names[0]}. Give another.")
        _refuse_saturation(sheet.path, [chosen], quantity)
        return [chosen], ""

    def rank(column: Column) -> tuple[int, bool]:
        return column.rank, _is_copy(column, quantity)

    known = [one for one in columns if one.holds.partition(" (")[0] == quantity.kind and quantity.allows(one)]
    known = sorted((one for one in known if not _says(one.heading, *quantity.rule_out)), key=rank)
    candidates = known or _likely([one for one in columns if not one.holds], quantity, len(columns))
    candidates = candidates or _by_other_signs(sheet, columns, quantity)
    filled = [one for one in candidates if len(candidates) == 1 or _has_values(one)]
    remark = "".join(f"; {one.heading!r} is empty" for one in candidates if one not in filled)
    if candidates and not filled:
        raise InputError(f"{sheet.path} has no values of {quantity.names[0]}{remark}.")
    if filled and (len(filled) == 1 or (known and rank(filled[0]) < rank(filled[1]))):
        return filled if any(source.fills for source in sheet.sources) else filled[:1], remark
    if not filled:
        _refuse_saturation(sheet.path, columns, quantity)
    raise _no_choice(sheet.path, columns, filled if known else [], quantity)


def _refuse_saturation(path: Path | str, columns: list[Column], quantity: Quantity) -> None:
    """If that is all that there is of oxygen."""
    oxygen = [one for one in columns if _says(f"{one.heading} {one.holds}", *quantity.names, "dosat")]
    if (
        quantity.kind == "oxygen"
        and oxygen
        and all(_says(f"{one.heading} {one.holds}", *_SATURATION) for one in oxygen)
    ):
        raise InputError(
            f"{path}: {oxygen[0].heading!r} is percent saturation, which cannot be converted. Give it in mg/l, "
            "as the logger's software can from the temperature and the salinity."
        )


def _has_values(column: Column) -> bool:
    values, wrong = parse_numbers(cells := column.cells())
    return bool(values.notna().any()) or not split_units(cells[wrong])[1].empty


def _says(text: str, *phrases: str) -> bool:
    return any(f" {phrase} " in words(text) for phrase in phrases)


def _is_copy(column: Column, quantity: Quantity) -> bool:
    """Loggers write both C and F, but a gauge's flows in two units may differ."""
    unit = stated_unit(column.heading, quantity.unit)
    return unit is not None and unit.name not in (quantity.unit, "ft3/s")


def _stem(column: Column) -> tuple[str, ...]:
    """Its title without its unit."""
    return tuple(word for word in tokens(column.title) if not (is_unit(word) or word == "/"))


def _by_other_signs(sheet: Sheet, columns: list[Column], quantity: Quantity) -> list[Column]:
    """A column of plain values that the text above names, or one in any language whose unit can only be a flow's."""
    above, values = sheet.table.preamble, [one for one in columns if one.title.lower() == "value"]
    if values and _says(above, *quantity.names) and not _says(above, "air", *_NEVER_OURS, *_SATURATION):
        return values
    usable = (one for one in columns if not (one.holds or _says(one.heading, "max", "min", "maximum", "minimum")))
    units = ((one, stated_unit(one.heading, quantity.unit)) for one in usable if quantity.kind == "flow")
    return [one for one, unit in units if unit and unit.factor]


def _likely(columns: list[Column], quantity: Quantity, of: int) -> list[Column]:
    """Those that could hold the quantity, by their headings alone."""
    usable = [one for one in columns if not (_says(one.heading, *quantity.rule_out) or _other_quantity(one, quantity))]
    flags = [one for one in usable if set(words(one.heading).split()) <= FLAG_WORDS]
    if of - len(flags) == len(usable := [one for one in usable if one not in flags]) == 1:
        return [] if _says(usable[0].heading, *(set(_DOUBTFUL) - set(quantity.names))) else usable
    for name in quantity.names:
        matches = [one for one in usable if _says(one.heading, name)]
        matches = [one for one in matches if not _says(one.heading, *FLAG_WORDS)] or matches
        originals = {_stem(one) for one in matches if not _is_copy(one, quantity)}
        matches = [one for one in matches if not (_is_copy(one, quantity) and _stem(one) in originals)]
        if len(matches) == 1 and len(usable) > 1 and _says(matches[0].heading, "max", "min", "maximum", "minimum"):
            return []
        if matches:
            return matches
    return []


def _other_quantity(column: Column, quantity: Quantity) -> str:
    """What a column is known to hold in place of the quantity, or nothing."""
    if column.holds:
        holds = column.holds.removeprefix("extreme ").partition(" (")[0]
        return "" if holds.removeprefix("air ") == quantity.kind else holds
    if code := _USGS_CODE.fullmatch(column.title):
        return f"the USGS's parameter {code[1] or code[2]}"
    if _says(column.heading, *quantity.names):
        return ""
    if unit := measured_in(column.heading):
        wanted = (quantity.unit, "m3/s/km2") if quantity.kind == "flow" else (quantity.unit,)
        return "" if any((own := stated_unit(f"({unit})", one)) and own.factor for one in wanted) else f"in {unit}"
    return next((name for name in (*_OURS, *_NEVER_OURS) if _says(column.heading, name)), "")


def _with_name(columns: list[Column], name: str) -> list[Column]:
    def without_unit(title: str) -> str:
        return column_name(re.split(r"[(\[]", title)[0]) or title

    for wanted, spell in ((name, str), (column_name(name), column_name), (column_name(name), without_unit)):
        if found := [one for one in columns if wanted in (spell(one.heading), spell(one.title))]:
            return found
    return []


def _named(path: Path | str, columns: list[Column], name: str, quantity: Quantity) -> Column:
    if len(found := _with_name(columns, name)) > 1:
        raise InputError(f"{path} has two columns named {name!r}. Rename one.")
    if not found:
        raise InputError(
            f"{path} has no column {name!r}. Beside the date it has: {_described(columns)}. "
            f"Name one of those with {quantity.option()}=NAME."
        )
    return found[0]


def _no_choice(path: Path | str, columns: list[Column], rivals: list[Column], quantity: Quantity) -> InputError:
    name = quantity.names[0]
    if rivals:
        return InputError(
            f"{path} has more than one series of {name}: {listed(repr(one.heading) for one in rivals)}. "
            f"Choose one, as in {quantity.option()}={shlex.quote(rivals[0].heading[:60])}."
        )
    extremes = (one for one in columns if one.holds.startswith(f"extreme {quantity.kind}"))
    if extreme := next(filter(quantity.allows, extremes), None):
        return InputError(
            f"{path} has no values of mean {name}. To use another statistic, give {quantity.option()}={extreme.title}."
        )
    if quantity.coded and any(one.holds for one in columns):
        return InputError(
            f"{path} has no {name} with the USGS code {quantity.usgs_code}. Beside the date it has: "
            f"{_described(columns)}. Give another code or file."
        )
    if all(_other_quantity(one, quantity) for one in columns) and columns:
        return InputError(f"{path} has no {name}. Beside the date it has: {_described(columns)}. Give another file.")
    example = next((one.heading for one in columns if _says(one.heading, *quantity.names) and not one.holds), "NAME")
    return InputError(
        f"{path} needs exactly one column named {quantity.names[0]!r}, in {quantity.unit}. Beside the date it has: "
        f"{_described(columns)}. To use one of them, and have a unit that it states converted, "
        f"name it, as in {quantity.option()}={shlex.quote(example[:60])}."
    )


def _described(columns: list[Column]) -> str:
    return listed(repr(one.heading) + f", which is {one.holds.partition(' (')[0]}" * bool(one.holds) for one in columns)
