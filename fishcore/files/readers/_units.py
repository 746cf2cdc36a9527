"""The units that headers name, and how to turn them into the models'."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from fishcore.errors import InputError

FOOT_M = 0.3048


class Unit(NamedTuple):
    """A value in this unit, less `zero` and times `factor`, is in the model's. Without a factor it cannot be."""

    name: str
    pattern: str  # as `words` spells it
    factor: float | None = None
    zero: float = 0.0


_CUBIC_FEET, _CUBIC_METRES = "(ft ?3|cubic f[a-z]*|cu ft| cf(?= ))", "((?<![cdhk])(?<!(?: |m)g )m ?3|cubic met[a-z]*)"
_MINUTE, _HOUR, _DAY = " ?(per )?(min|minute) ", " ?(per )?(h|hr|hour) ", " ?(per )?(d|day) "
_YEAR = " (per )?(y|yr|year|month) "
_UNITS = {  # by the model's unit. The first that a header names is the one that it means
    "m3/s": (
        Unit("1000 ft3/s", f"kcfs| (1000s?|thousands?)( of)? (cfs|{_CUBIC_FEET})", 1000 * FOOT_M**3),
        Unit("another unit", f"{_CUBIC_FEET}({_MINUTE}|{_HOUR}|{_DAY}|{_YEAR})| cfm | cfd "),
        Unit("ft3/s", f"cfs|cusec|second f(ee)?t|{_CUBIC_FEET}", FOOT_M**3),
        Unit("another unit", f" [chk]m3|(1000s?|thousands?|millions?) {_CUBIC_METRES}|{_CUBIC_METRES}{_YEAR}"),
        Unit("m3/min", _CUBIC_METRES + _MINUTE, 1 / 60),
        Unit("m3/h", _CUBIC_METRES + _HOUR, 1 / 3600),
        Unit("m3/day", f"{_CUBIC_METRES}{_DAY}| cmd ", 1 / 86400),
        Unit("l/s", " (l|dm3|litres|liters) (per )?(s|sec|second) | lp?s ", 0.001),
        Unit("ML/day", f" (ml|megalit[a-z]*){_DAY}", 1000 / 86400),
        Unit("MGD", " mgd ", 3785.411784 / 86400),  # millions of US gallons a day
        Unit("m3/s", f"{_CUBIC_METRES}| cms |cumec", 1),
        Unit("another unit", " (l|litres|liters|ml|gpm|gal|gallons|acre|af|mm|ft|feet) "),
    ),
    "C": (
        Unit("C", " (c|degc|celsius) ", 1),
        Unit("F", " (f|degf|tempf|fahrenheit) | of $", 5 / 9, 32),
        Unit("K", " (k|kelvin) ", 1, 273.15),
    ),
    "m": (
        Unit("a unit of pressure", " (kpa|hpa|psi|mbar|dbar) "),
        Unit("ft", " (ft|feet|foot) ", FOOT_M),
        Unit("cm", " (cm|centimet[a-z]*) ", 0.01),
        Unit("mm", " (mm|millimet[a-z]*) ", 0.001),
        Unit("inches", " (inch|inches) | in $", 0.0254),
        Unit("m", " (m|metres?|meters?) ", 1),
    ),
    "mg/l": (
        Unit("mg/l", " (mg l|mgl|ppm|g m ?3) ", 1),
        Unit("another unit", " (percent|pct|sat|saturation|ml|umol|mol|mmol|ug) "),
    ),
}
_SYMBOL = (
    "[cmk]?m|ft|feet|in|inch(es)?|met(er|re)s?|[mk]?g|lbs?|t|k?cfs|cf|cms|cumecs?|m3|ft3|l|ml|mgd|gpm|ppm|ppt|psu|ntu"
    "|[cfk]|o[cf]|deg[cf]?|degrees?|celsius|fahrenheit|percent|pct|fraction|s|sec|min|h|hr?s?|hours?|d|days?|y|yrs?"
    "|years?|yy(yy)?|dd|hh|ss|utc|gmt|units?|no|number|fish|ind|thousands?|millions?|cubic|per|second|ha|\\d+"
)
_DEGREES, _BRACKETS = re.compile(r"[°º*] ?([CFK])\b"), re.compile(r"[(\[]([^()\[\]:]*)[)\]]")
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")  # WaterTempF and DOFlag, but not pH or mL
_INITIALS = re.compile(r"\b(c\.[fm]\.s|d\.o)\b")
_UNIT = re.compile(rf"( ({_SYMBOL}))* ")


def words(text: str) -> str:
    """Text as lower-case words, each with a space on either side: `Flow (m³/s)` is ` flow m3 s `."""
    text = _JOINT.sub(" ", unicodedata.normalize("NFKC", text.replace("º", "°"))).lower().replace("%", " percent ")
    text = _INITIALS.sub(lambda match: match[0].replace(".", ""), text)
    return " ".join(["", *re.findall("[a-z0-9]+", text), ""])


@lru_cache(1000)
def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    if cell[:1] + cell[-1:] in ("()", "[]") or cell in ("-", "--", "#"):
        return True
    return (
        len(cell) < 40
        and cell.isprintable()
        and any(map(str.isalpha, words(cell)))
        and bool(_UNIT.fullmatch(words(cell)))
    )


def is_measure(cell: str) -> bool:
    """Whether a cell is a unit of flow, temperature, level or oxygen, and nothing else."""
    return is_unit(cell) and "yy" not in cell.lower() and any(stated_unit(cell, wanted) for wanted in _UNITS)


def stated_unit(text: str, wanted: str) -> Unit | None:
    """The unit that a header names, among those of the quantity that the model has in `wanted`."""
    marked = [*_DEGREES.findall(text), *_BRACKETS.findall(text)] if wanted in ("C", "m") else []
    for spelled in map(words, (*marked, text)):  # a lone letter elsewhere may name a site or a channel
        if found := next((unit for unit in _units_of(wanted) if re.search(unit.pattern, spelled)), None):
            return found
    return None


def is_within(unit: str, text: str) -> bool:
    """Whether a text, such as a header, names this unit in any spelling."""
    for wanted in _UNITS:
        if (own := stated_unit(unit, wanted)) and own.factor and (named := stated_unit(text, wanted)):
            return own == named
    return words(unit).replace("s ", " ") in words(text).replace("s ", " ")


def _units_of(wanted: str) -> tuple[Unit, ...]:
    """A unit that no model uses is known only as itself."""
    return _UNITS.get(wanted) or (Unit(wanted, words(wanted), 1),)


def measured_in(heading: str) -> str:
    """The unit of any of our quantities that a heading gives in brackets or as degrees, or nothing."""
    return next((text for text in (*_DEGREES.findall(heading), *_BRACKETS.findall(heading)) if is_measure(text)), "")


def given_unit(name: str, wanted: str, option: str) -> Unit:
    """The unit that a user names."""
    if (unit := stated_unit(name, wanted)) is None or unit.factor is None:
        known = ", ".join(unit.name for unit in _units_of(wanted) if unit.factor)
        raise InputError(f"{option}={name[:40]} is not a unit that can be converted. Choose from: {known}.")
    return unit
