"""The one parser of the units that headers name. Pint converts them, by their dimensions."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

from fishcore.errors import InputError
from fishcore.readers._unit_words import (
    CHANGES,
    DEFINITIONS,
    DOUBTFUL,
    KINDS,
    NOTES,
    OTHERS,
    PLACES,
    POWERS,
    SCALES,
    SYMBOLS,
    number,
    powered,
    tokens,
    words,
)

FOOT_M = 0.3048
_USUAL = {  # These need no Pint. A run follows from the last digit of its inputs, so these digits must stay.
    ("F", "C"): (5 / 9, 32.0),
    ("ft", "m"): (FOOT_M, 0.0),
    ("ft3/s", "m3/s"): (FOOT_M**3, 0.0),
    ("1000 ft3/s", "m3/s"): (1000 * FOOT_M**3, 0.0),
    ("MGD", "m3/s"): (3785.411784 / 86400, 0.0),
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SERIAL = re.compile(r"\([^()]*\b(S/N|LBL):[^()]*\)", re.IGNORECASE)  # a logger's own labels
_LABEL = r"(?i)(?<![/\d.^a-z])(?<!/ )(?<!per.)[\d.]+[-_ ]?(min|minute|h|hr|hour|d|day{})(?![a-z\d/^]|-\d)"
_PERIODS = {"hourly": "h", "daily": "day", "weekly": "week", "monthly": "month"}
_HOW_OFTEN = re.compile("|".join(_PERIODS), re.IGNORECASE)
_SCHEDULES = ("half", "twice", "double")  # alone, such a word names a column and has no unit to change
_DIVIDE, _LONGEST = ("/", "per"), 300
_POWERS_OF_TEN = {float(f"1e{n}") for n in range(-12, 13) if n}
_Values = TypeVar("_Values")


class Unit(NamedTuple):
    """A value in this unit, less `zero` and times `factor`, is in the one that was wanted."""

    name: str
    factor: float
    zero: float = 0.0

    def convert(self, values: _Values) -> _Values:
        """A number, an array or a column, in the unit that was wanted."""
        return (values - self.zero) * self.factor  # type: ignore[operator, return-value]


class UnknownUnitError(InputError):
    """A part of a unit is not understood, so the user may yet say what it is. One of another dimension is not this."""


class _Term(NamedTuple):
    """A number times units, each with its exponent."""

    size: Fraction
    powers: dict[str, int]

    @property
    def name(self) -> str:
        def spelled(sign: int) -> list[str]:
            return [f"{unit}{sign * n if sign * n > 1 else ''}" for unit, n in self.powers.items() if sign * n > 0]

        above = [str(self.size)] * (self.size != 1) + spelled(1)
        return "/".join([" ".join(above) or ("1" if self.powers else "count"), *spelled(-1)])


def header_unit(heading: str, wanted: str, *, names: Collection[str] = ()) -> Unit | None:
    """The unit that a heading states, with what turns it into `wanted`. None if it states no unit.

    `wanted` is any unit, such as "m3/s", "C", "mm", "m2" or "1/yr", or "count" for a number of animals, or "fraction"
    for a share. `names` are words that name the quantity, and so are no part of its unit.

    The unit stands in brackets, or else runs from its first word to the end. All of it must be understood, and a factor
    or a divisor counts wherever it stands. Otherwise this raises an `InputError` that quotes the heading and gives the
    remedy, and to which the caller adds the file's name.

    >>> header_unit("Depth (dm)", "m").convert(25)
    2.5
    >>> header_unit("flow_cfs_x_1000", "m3/s").name
    '1000 ft3/s'
    >>> header_unit("Catch (thousands)", "count").factor
    1000.0
    >>> header_unit("M", "1/yr", names=["m"]) is None
    True
    """
    return _Reader(heading, wanted, names).unit()


class _Reader:
    """Reads one heading for one wanted unit, which may have words of its own, such as NTU."""

    def __init__(self, heading: str, wanted: str, names: Collection[str]) -> None:
        self.heading, self.wanted = heading, wanted
        self.names = {word for name in names for word in words(name).split()}
        own = [] if wanted == "count" else [word for word in tokens(wanted) if word not in NOTES or word in SYMBOLS]
        self.symbols = {word: word for word, _ in map(powered, own) if word.isalpha() and word != "per"} | SYMBOLS
        self.target = self._term(own)
        self.kinds = {KINDS.get(symbol) for symbol in self.target.powers} or {"count"}

    def unit(self) -> Unit | None:
        if len(self.heading) > _LONGEST:
            raise self._unknown(self.heading[_LONGEST:])
        if self.heading.lower() in _SCHEDULES:
            return None
        terms = [self._term(run) for run in self._runs()]
        whole = [term for term in terms if any(n > 0 for n in term.powers.values())]
        rest = [term for term in terms if term not in whole]  # factors and divisors
        if not whole and all(term.powers == self.target.powers for term in rest):
            whole, rest = [term for term in rest if term.size != 1] or rest, []
        whole = whole or [_Term(Fraction(1), {})] * bool(rest)
        found = [self._converted(self._product([term, *rest])) for term in whole]
        if len({unit[1:] for unit in found}) > 1:
            raise InputError(f"{self.heading!r} gives two units, {found[0].name} and {found[-1].name}. Keep one.")
        return found[0] if found else None

    def _runs(self) -> Iterator[list[str]]:
        """The words of each part of the heading that gives a unit, or a factor or divisor of it."""
        parts = [tokens(part) for part in _BRACKETS.split(self._plain())]
        first = next((k for k, part in enumerate(parts) if k % 2 and any(map(self._is_symbol, part))), None)
        has_unit = first is not None or any(self._is_symbol(word) for run in self._outside(parts[0]) for word in run)
        for k, part in enumerate(parts):
            if changed := [word for word in part if word in CHANGES - self.names - set(self.symbols)]:
                if "percent" in (word for some in parts for word in some) and "share" not in self.kinds:
                    raise self._other("percent")
                raise self._unknown(changed[0])
            if k % 2 and (any(map(self._is_symbol, part)) or not has_unit):
                is_label = len(part) == 1 and part[0].isdigit() and not _is_factor(part[0])  # as in Temp(2)
                yield from () if is_label else self._split(part)
            elif first is not None and k < first:  # a title such as Mile Creek, unless it repeats the unit
                yield from (run for run in self._outside(part, sure=True) if self._bears_on_unit(run))
            else:
                yield from self._outside(part, sure=first is not None, follows=has_unit and k > 0)

    def _plain(self) -> str:
        """The heading without the labels that only look like units, such as a mean over 15 min or a sensor at 2 m."""
        text = _SERIAL.sub(" ", self.heading)
        if self.kinds != {"time"}:
            return re.sub(_LABEL.format("|m|cm|ft" * (self.wanted in ("C", "mg/l"))), " ", text)
        is_rate = min(self.target.powers.values()) < 0
        return _HOW_OFTEN.sub(lambda match: f"(per {_PERIODS[match[0].lower()]})", text) if is_rate else text

    def _outside(self, part: list[str], sure: bool = False, follows: bool = False) -> Iterator[list[str]]:
        """Pass over a title's words to any unit. `sure` if brackets give one, and `follows` if that came earlier."""
        named = max((k for k, word in enumerate(part) if word in self.names and not self._is_sure(word)), default=-1)
        for k, word in enumerate(part):
            before, after = part[k - 1] if k else "", part[k + 1] if k + 1 < len(part) else ""
            if number(word) is not None and word not in SCALES:
                leads = self._is_symbol(after) or after in POWERS
                is_large = (number(word) or 0) >= 1000
                is_near = follows or leads or _is_factor(after) or (sure and not after) or (k > named and is_large)
                starts = before not in PLACES and is_near and (_is_factor(word) or (follows and "." in word))
                if starts and not (is_large and (leads or not word.isdigit())):  # it may as well number a site
                    raise self._unknown(word)
            elif word == "x":  # but not site X2
                starts = _is_factor(after) or (number(after) is not None and (follows or k > max(named, 0)))
            elif word in ("/", *POWERS):
                starts = number(after) is not None or self._is_symbol(after) or (follows and word == "/")
            elif self._is_symbol(word) and not self._is_sure(word):
                is_own = self.kinds == {self._kind(word)} and word in self.symbols and before not in PLACES
                is_compound = after in _DIVIDE or self._kind(after) == "time"
                starts = not sure and k > named and (is_own or is_compound) and not self._is_note(word, after)
                starts = starts or (follows and self._kind(word) == "time" and word not in ("min", "s"))
            else:
                starts = word == "per" or word in SCALES or self._is_sure(word) or (follows and word in "^+÷")
            if starts:
                is_numbered = part[-1].isdigit() and not _is_factor(part[-1]) and self._is_symbol(part[-2])  # temp_c_2
                is_loose = (sure and not follows) or (k == 0 and word == "percent")  # as in % gravel
                yield from self._split(part[k : -1 if is_numbered else None], is_loose)
                return

    def _split(self, run: list[str], is_loose: bool = False) -> Iterator[list[str]]:
        """A unit's words, less its notes. It ends where a place is named, or if `is_loose` at any other word."""
        kept: list[str] = []
        for k, word in enumerate(run):
            after, is_divisor = run[k + 1] if k + 1 < len(run) else "", bool(kept) and kept[-1] in _DIVIDE
            is_known = self._is_symbol(word) or number(word) is not None or word in (*_DIVIDE, "x", *POWERS)
            if not is_known and not is_divisor and (word in PLACES or is_loose):
                yield from [kept] * bool(kept)
                yield from self._outside(run[k:], sure=bool(kept), follows=bool(kept) and not is_loose)
                return
            if word in self.names and not is_known:
                kept += ["count"] * is_divisor  # eggs per female
            elif is_divisor or not self._is_note(word, after, bool(kept)):
                kept.append(word)
        yield from [kept] * bool(kept)

    def _term(self, run: list[str]) -> _Term:
        """Units side by side divide, as in m3_s, unless an exponent says otherwise, as in m3 s-1."""
        size, powers, power, has_unit = Fraction(1), Counter[str](), 1, False
        for before, word, after in zip(["", *run], run, [*run[1:], ""], strict=False):
            spelling, exponent = powered(word)
            if (value := number(word)) is not None:
                # A factor of 1000 counts thousands. But `x 10` and `/ 1000` may say what was done to the numbers.
                if before in _DIVIDE:
                    is_plain = self._is_symbol(after) and 1e-12 < value < 1e12
                else:
                    leads = not has_unit and "x" not in (before, after)
                    is_plain = value == 1 or (_is_factor(word) and (leads or value in (1e3, 1e6, 1e9)) and size == 1)
                if not is_plain:
                    raise self._unknown(f"{before} {word}" if before in (*_DIVIDE, "x") else word)
                size *= Fraction(str(value)) ** (-1 if before in _DIVIDE else 1)
            elif word in POWERS and self._is_symbol(after):
                power = POWERS[word]
            elif spelling in self.symbols or word == "count":
                divides = exponent > 0 and (has_unit or any(one in _DIVIDE for one in run[: run.index(word)]))
                if (exponent < 0 and before in _DIVIDE) or (exponent > 1 and self._kind(word) == "count"):
                    raise self._unknown(word)
                if before == "x" and has_unit:
                    raise self._unknown(f"{before} {word}")
                powers[self.symbols.get(spelling, word)] += exponent * power * (-1 if divides else 1)
                power, has_unit = 1, True
            elif not ((word in _DIVIDE and after and after not in _DIVIDE) or (word == "x" and len(run) > 1)):
                raise self._unknown(word)
        if 0 in powers.values() and set(powers) != {"count"}:
            raise self._other(" ".join(run))
        return _Term(size, {symbol: n for symbol, n in powers.items() if symbol != "count"})

    def _product(self, terms: list[_Term]) -> _Term:
        if len(sizes := [term.size for term in terms if term.size != 1]) > 1:
            raise self._unknown(str(sizes[1]))
        powers = Counter[str]()
        for term in terms:
            powers.update(term.powers)
        return _Term(max(sizes, default=Fraction(1)), dict(powers))

    def _converted(self, term: _Term) -> Unit:
        if term.size != 1 and "temperature" in self.kinds:
            raise self._unknown(str(term.size))
        if usual := _USUAL.get((term.name, self.wanted)):
            factor, zero = usual
        elif term.powers == self.target.powers:
            factor, zero = float(term.size / self.target.size), 0.0
        elif conversion := _conversion(term, self.target):
            factor, zero = conversion
        else:
            raise self._other(term.name)
        return Unit(self.wanted if (factor, zero) == (1, 0) else term.name, factor, zero)

    def _bears_on_unit(self, run: list[str]) -> bool:
        kinds = {self._kind(word) for word in run if self._is_symbol(word)}
        return run[0] in _DIVIDE or not kinds or kinds == self.kinds or any(map(_is_factor, run))

    def _is_symbol(self, word: str) -> bool:
        return powered(word)[0] in self.symbols

    def _is_sure(self, word: str) -> bool:
        """Whether a word can only be a unit."""
        if word in self.symbols:
            return len(word) > 1 and word not in DOUBTFUL and self._kind(word) != "time"
        return self._is_symbol(word) and (self._kind(word) == "length" or not word.isalnum())  # m3, but not site C2

    def _kind(self, word: str) -> str | None:
        return KINDS.get(self.symbols.get(powered(word)[0], ""))

    def _is_note(self, word: str, after: str, follows: bool = False) -> bool:
        if word == "in":  # inches, or else as in `depth in cm`
            is_rate = after in _DIVIDE or self._kind(after) == "time"
            return follows or "length" not in self.kinds or not (is_rate or not after)
        return (word in NOTES and word not in self.symbols) or (word == "min" and follows and "time" not in self.kinds)

    def _unknown(self, part: str) -> InputError:
        return UnknownUnitError(
            f"{part[:40]!r} is not understood as part of the unit in {self.heading[:80]!r}. {self._remedy()}"
        )

    def _other(self, name: str) -> InputError:
        if "gallons" in name and self.wanted == "m3/s":
            return InputError(
                f"{self.heading[:80]!r} is in {name}, which cannot be converted, as US and imperial gallons differ. "
                "Give it in m3/s, or say which in the header, as in (US gal/min) or (imperial gal/min)."
            )
        return InputError(f"{self.heading[:80]!r} is in {name}, which cannot be converted. {self._remedy()}")

    def _remedy(self) -> str:
        plain = {"count": "as a plain number", "fraction": "as a fraction or in percent"}
        return f"Give it {plain.get(self.wanted, f'in {self.wanted}')}, with only the unit in the header's brackets."


def _is_factor(word: str) -> bool:
    """Whether a word is a power of ten, other than 1."""
    return number(word) in _POWERS_OF_TEN and not re.match(r"0\d", word)


def _conversion(term: _Term, target: _Term) -> tuple[float, float] | None:
    """The factor and the zero that turn one unit into another, if their dimensions agree."""
    own = [{symbol: n for symbol, n in one.powers.items() if symbol not in DEFINITIONS} for one in (term, target)]
    has_zero = any(KINDS.get(symbol) == "temperature" for symbol in term.powers)
    if own[0] != own[1] or (has_zero and list(term.powers.values()) != [1]):
        return None
    registry = _registry()
    hers, ours = (
        registry.Unit(registry.UnitsContainer({unit: n for unit, n in one.powers.items() if n and unit in DEFINITIONS}))
        for one in (term, target)
    )
    if hers.dimensionality != ours.dimensionality:
        return None
    at_0, at_1 = (registry.convert(Fraction(value), hers, ours) for value in (0, 1))
    return float(term.size / target.size * (at_1 - at_0)), float(-at_0 / (at_1 - at_0))


@cache
def _registry() -> Any:
    """Pint takes long to load, so it waits until a unit needs it. Fractions keep its factors exact."""
    import pint

    return pint.UnitRegistry([f"{symbol} = {text}" for symbol, text in DEFINITIONS.items()], non_int_type=Fraction)


def stated_unit(text: str, wanted: str) -> Unit | None:
    """As `header_unit`, but in place of an error it gives a unit whose `factor` is None."""
    try:
        return header_unit(text, wanted)
    except InputError:
        has_symbol = any(powered(word)[0] in SYMBOLS for word in tokens(text))
        return Unit("another unit", None) if has_symbol else None  # type: ignore[arg-type]


def given_unit(name: str, wanted: str, option: str) -> Unit:
    """The unit that a user names with an option."""
    if (unit := stated_unit(f"({name})", wanted)) is None or not unit.factor:
        raise InputError(f"{option}={name[:40]} is not a unit that can be converted. Give {wanted} or the like.")
    return unit


@lru_cache(1000)
def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    if cell[:1] + cell[-1:] in ("()", "[]") or cell in ("-", "--", "#"):
        return True
    if len(cell) >= 40 or not cell.isprintable():
        return False
    spelled = [powered(word)[0] for word in tokens(cell) if word != "/" and (word in SCALES or number(word) is None)]
    known = (SYMBOLS, OTHERS, SCALES, POWERS, ("per", "x") * (len(tokens(cell)) > 2))
    return bool(spelled) and all(any(word in some for some in known) for word in spelled)


def is_measure(cell: str) -> bool:
    """Whether a cell is a unit, and not one of time, mass or number alone."""
    kinds = {KINDS[SYMBOLS[word]] for word, _ in map(powered, tokens(cell)) if word in SYMBOLS} if is_unit(cell) else ()
    return "yy" not in cell.lower() and any(kind not in ("time", "mass", "count") for kind in kinds)


def measured_in(heading: str) -> str:
    """Any such unit that a heading gives in brackets or as degrees, or nothing."""
    marked = (*re.findall(r"[°º*] ?([CFK])\b", heading), *_BRACKETS.findall(_SERIAL.sub("", heading)))
    return next(filter(is_measure, marked), "")


def is_within(unit: str, text: str) -> bool:
    """Whether a text, such as a header, names this unit in any spelling."""
    if is_measure(unit):
        return (named := stated_unit(text, unit)) is not None and named[1:] == (1, 0)
    return words(unit).replace("s ", " ") in words(text).replace("s ", " ")
