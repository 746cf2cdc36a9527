"""The columns that a reader wants from a table: found by name, converted to its units, and the rest listed."""

import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import Literal, NamedTuple

import pandas as pd

from fishcore.errors import InputError, InputWarning
from fishcore.readers._table import YEAR_NAMES, factors_in, listed, numbers, place, require_scale
from fishcore.readers._typed import split_units
from fishcore.readers._unit_words import NOTES, PLACES, tokens, words
from fishcore.readers._units import Unit, header_unit, is_unit

_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_HARMLESS = {"mean", "average", "avg", "total", "wet", "live", "fork", "tl", "fl", "sl", "of", "in", "count", "no"}
_QUALIFIERS = {"min", *NOTES, *PLACES} - {"deg", "degs", "degree", "degrees"}
_STRAY = re.compile(r"[^-\w\s()\[\],.:;'\"#%/^*°\u00b7\u00d7\u207b\u2212\u2013]")  # signs that are in no unit
_NO_UNIT = re.compile(r"(?i)[-#]*|n|0 ?(-|–|to) ?1|units?|unitless|dimensionless|none|n/?a|nan")  # noqa: RUF001
_ABOUT_ANOTHER = "sd|se|cv|std|error|variance|n|source|method|flag|notes?|comments?"  # as in length_sd


class ColumnSpec(NamedTuple):
    """A column that a reader wants, under the `name` and in the `unit` in which it gets it.

    `names` are patterns for the words of a header, less its unit, and an earlier one is preferred. A column without a
    `unit` holds labels, and one whose unit differs by row has a function of the table for it.
    """

    name: str
    names: tuple[str, ...]
    unit: str | Callable[[pd.DataFrame], pd.Series] = ""
    if_unstated: Literal["accept", "warn", "refuse", "leave"] = "accept"  # when the table gives no unit
    nouns: tuple[str, ...] = ()  # what it counts, which may stand as its unit
    unlike: str = _ABOUT_ANOTHER  # words that make a header another quantity's
    error_of: str = ""  # the column of which it is the standard error, and whose unit it shares


_YEARS = (*YEAR_NAMES, "(return|run|spawn|spawning|survey|calendar) (year|yr)")
YEAR = ColumnSpec("year", tuple(name.replace("_", " ") + "( yyyy)?" for name in _YEARS))
SPECIES = ColumnSpec("species", ("species", "species name", "species code"))
AGE = ColumnSpec("age", ("ages?( class| group)?",), "yr")
_UNIT = ColumnSpec("unit", ("units?( of measure(ment)?)?",))


class _Match(NamedTuple):
    rank: int  # among the spec's names
    column: str
    unit: str = ""  # the rest of the header, in brackets
    fault: str = ""  # why it cannot be used


def take_columns(table: pd.DataFrame, specs: Sequence[ColumnSpec], *, expected: str = "") -> pd.DataFrame:
    """The table with each wanted column that it has under its spec's name, and in its spec's unit.

    A unit may be in the header, in a row of units, beside the numbers or in a column `unit`. A header that comes near
    to one that is lacking is refused. `attrs["account"]` has sentences on what was renamed, converted and left unused.
    An unused column gets a warning too, unless its name matches the pattern `expected`.
    """
    source, titles = table.attrs["source"], {name: _title(table, name) for name in table}
    found = _matches(table, specs, expected)
    for spec in [spec for spec in found if spec.if_unstated == "leave" and not find_column(table, _UNIT)]:
        if (_stated(table, found[spec]) == "").all(axis=None):
            del found[spec]  # and so it is listed as not used
    taken = table.rename(columns={match.column: spec.name for spec, match in found.items()})
    taken.attrs["given"] = {spec.name: match.column for spec, match in found.items()}
    measured = {spec: _stated(table, match) for spec, match in found.items() if spec.unit}
    used = {match.column for match in found.values()} | set(table.attrs.get("used", ()))
    if (column := find_column(table, _UNIT)) and (taker := _listed_for(taken, table[column], measured)):
        measured[taker]["listed"] = _texts(table[column])
        used.add(column)
    if measured and table.attrs.get("scales"):
        _check_scales(table, measured, titles)
    units: dict[str, pd.Series] = {}
    for spec, stated in measured.items():
        if spec.if_unstated != "accept" or callable(spec.unit) or (stated != "").any(axis=None):
            units[spec.name] = _row_units(taken, spec, titles[found[spec].column], stated, units.get(spec.error_of))
            taken[spec.name] = _converted(taken, spec, units[spec.name])
    changes = []
    for spec, match in found.items():
        given = sorted({unit.name for unit in units.get(spec.name, ()) if unit and unit[1:] != (1, 0)})
        how = f", converted from {' and '.join(given)}" * bool(given)
        changes += [f"{titles[match.column]!r} is read as {spec.name}{how}."] * bool(how or match.column != spec.name)
    unused = [name for name in table if name not in used and (titles[name] or _texts(table[name]).any())]
    if unforeseen := [name for name in unused if not re.fullmatch(expected, name)]:
        message = f"{source}: {_not_used(unforeseen, titles)} Known names: {listed(spec.name for spec in specs)}."
        warnings.warn(message, InputWarning, stacklevel=3)
    taken.attrs["account"] = changes + [_not_used(unused, titles)] * bool(unused)
    taken.attrs["converted"] = [name for name, own in units.items() if (_factors(own) != 1).any()]
    for part in ("titles", "units", "scales"):  # so that nothing is converted twice
        taken.attrs[part] = {name: text for name, text in table.attrs.get(part, {}).items() if name in unused}
    return taken


def with_account(summary: str, table: pd.DataFrame) -> str:
    """A phrase on what was read from a file, followed by the account of its columns. It has no last full stop."""
    return " ".join([f"{summary}.", *table.attrs["account"]]).removesuffix(".")


def find_column(table: pd.DataFrame, spec: ColumnSpec) -> str | None:
    """The name of the first column that could be read as this one."""
    matches = [match for name in table if (match := _match(spec, name, _title(table, name))) and not match.fault]
    return min(matches).column if matches else None


def _check_scales(table: pd.DataFrame, stated: dict[ColumnSpec, pd.DataFrame], titles: dict[str, str]) -> None:
    """A factor in a title or a footnote must be in some header too, since it does not say which columns it is for."""
    own = {spec: factors_in(*set(texts.to_numpy().ravel())) for spec, texts in stated.items()}
    require_scale(table, factors_in(*titles.values(), *table.attrs.get("units", {}).values()).union(*own.values()))
    if plain := [spec.name for spec in own if spec.unit == "count" and not own[spec]]:
        warnings.warn(
            f"{table.attrs['source']} says {next(iter(table.attrs['scales']))!r} in a title or a note, which is not "
            f"applied to {listed(plain)}. If it should be, put the factor in that header too.",
            InputWarning,
            stacklevel=4,
        )


def _matches(table: pd.DataFrame, specs: Sequence[ColumnSpec], expected: str) -> dict[ColumnSpec, _Match]:
    """Each spec's column, if it has one. A column that suits one spec is no near miss for another."""
    every = {spec: [match for name in table if (match := _match(spec, name, _title(table, name)))] for spec in specs}
    suited = {match.column for matches in every.values() for match in matches if not match.fault}
    suited |= {name for name in table if re.fullmatch(expected, name)}
    found = {}
    for spec, matches in every.items():
        matches = [one for one in matches if not one.fault or one.column not in suited or one.column == spec.name]
        matches.sort(key=lambda one: (one.column != spec.name, one.rank, bool(one.fault)))
        if not matches:
            continue
        best, source = matches[0], table.attrs["source"]
        if best.fault:
            raise InputError(f"{source}, column {_title(table, best.column)[:60]!r}: {best.fault}")
        rivals = [_title(table, one.column) for one in matches if one.rank == best.rank and not one.fault]
        if len(rivals) > 1 and best.column != spec.name:
            raise InputError(f"{source} has several columns that could be {spec.name}: {listed(rivals)}. Keep one.")
        found[spec] = best
    return found


def _match(spec: ColumnSpec, column: str, title: str) -> _Match | None:
    """How a header bears on a spec: not at all, as its name and unit, or as something near that cannot be used."""
    if not spec.unit:
        rank = next((k for k, name in enumerate(spec.names) if re.fullmatch(name, words(title).strip())), None)
        return _Match(0, column) if column == spec.name else None if rank is None else _Match(rank, column)
    outside, brackets = _BRACKETED.sub(" ", title), _BRACKETED.findall(title)
    plain = " ".join(tokens(outside[:300]))
    near = f"it is not clear that this is {spec.name}. If it is, name it {spec.name}. If not, remove the column."
    for rank, name in enumerate(spec.names):
        if not (named := re.search(rf"(?<!\S)(?:{name})(?: at ?age)?(?!\S)", plain)):
            continue
        rest = f"{plain[: named.start()]} {plain[named.end() :]} {''.join(_STRAY.findall(outside))}".strip()
        if re.search(f" ({_ABOUT_ANOTHER}|{spec.unlike}) ", words(rest)):
            return None
        unit = " ".join([f"({rest})"] * bool(rest) + [text for text in brackets if not _NO_UNIT.fullmatch(text[1:-1])])
        try:
            if not callable(spec.unit):
                _parsed(unit, spec.unit, spec)
        except InputError as error:
            if rest and len(named[0]) == 1:  # a lone letter, as in m.spwn, is too little to go by
                return None
            return _Match(rank, column, fault=near if rest and not is_unit(rest) else str(error))
        return _Match(rank, column, unit)
    stem = max(spec.name.split("_"), key=len)
    alike = [word for word in plain.split() if word[0] == stem[0] and word != stem and len(stem) > 4]
    return _Match(len(spec.names), column, fault=near) if get_close_matches(stem, alike, 1, 0.8) else None


def _parsed(text: str, wanted: str, spec: ColumnSpec) -> Unit | None:
    """The one unit that the bracketed parts of a text give. Each part must be a unit, or say nothing.

    Words such as max or daily, which a series may pass over, change what a table's column holds.
    """
    found = []
    for part in _BRACKETED.findall(text):
        own = [word for word in tokens(part) if word not in _HARMLESS and word not in spec.nouns]
        unit = header_unit(part, wanted, names=spec.nouns)
        is_label = wanted == "count" and unit and unit.factor < 1000 and any(map(str.isdigit, own))  # as in eggs_10
        if _QUALIFIERS.intersection(own) or (unit is None and own) or is_label or _STRAY.search(part):
            raise InputError(f"{part[:60]!r} is not understood as a unit. Give it in {wanted}, and name only that.")
        found += [unit] if unit else []
    if sum(unit.name[0].isdigit() and unit.factor != 1 for unit in found) > 1:
        raise InputError(f"{text[:60]!r} gives a factor twice. Give it once.")
    return _agreed(found)


def _agreed(units: list[Unit]) -> Unit | None:
    if others := [unit.name for unit in units if unit[1:] != units[0][1:]]:
        raise InputError(f"it is said to be both in {units[0].name} and in {others[0]}. Give one unit.")
    return next(iter(units), None)


def _stated(table: pd.DataFrame, match: _Match) -> pd.DataFrame:
    """By row, what is said of a column's unit in each place where that can be."""
    cells, below = table[match.column], table.attrs.get("units", {}).get(match.column, "")
    typed = cells.iloc[:0] if pd.api.types.is_numeric_dtype(cells) else split_units(cells)[1]
    stated = pd.DataFrame({"header": match.unit, "below": below, "typed": typed, "listed": ""}, table.index)
    return stated.astype(object).fillna("")


def _listed_for(table: pd.DataFrame, cells: pd.Series, stated: dict[ColumnSpec, pd.DataFrame]) -> ColumnSpec | None:
    """The column whose units are in the column `unit`. None if that holds something else, such as kinds of habitat."""
    specs, texts = [spec for spec in stated if not spec.error_of], [text for text in _texts(cells).unique() if text]
    if only := [spec for spec in specs if callable(spec.unit) or len(specs) == 1 or not texts]:
        return only[0]
    factors: dict[ColumnSpec, set[float]] = {}
    for spec, text in ((spec, text) for spec in specs for text in texts[:100]):
        with suppress(InputError):
            if unit := _parsed(_in_brackets(text), str(spec.unit), spec):
                factors.setdefault(spec, set()).add(unit.factor)
    takers = [spec for spec in factors if not (stated[spec] != "").any(axis=None)] or list(factors)
    if (len(takers) > 1 and any(factors[spec] != {1} for spec in takers)) or (not takers and all(map(is_unit, texts))):
        raise InputError(
            f"{table.attrs['source']} has a column of units, {listed(texts)}, and does not say which column they are "
            "for. Remove it, and put each unit in its header, as in Depth (cm)."
        )
    return next(iter(takers), None)


def _row_units(
    table: pd.DataFrame, spec: ColumnSpec, title: str, stated: pd.DataFrame, shared: pd.Series | None
) -> pd.Series:
    """Each row's unit, or None where none is stated. `shared` has those of the values, for their standard errors."""
    stated = stated.assign(wanted=spec.unit(table) if callable(spec.unit) else spec.unit)
    keys = pd.Series(list(stated.itertuples(index=False, name=None)), table.index, object)
    known: dict[tuple[str, ...], Unit | None] = {}

    def refuse(marked: pd.Series, reason: str) -> InputError:
        where = table.attrs["source"] if marked.all() else place(table, marked)
        return InputError(f"{where}, column {title[:60]!r}: {reason}")

    for key in dict.fromkeys(keys):
        header, *others, wanted = key
        texts = [header, *(_in_brackets(text) for text in others if not _NO_UNIT.fullmatch(text))]
        try:
            known[key] = _agreed([unit for text in texts if (unit := _parsed(text, wanted, spec))])
        except InputError as error:
            advice = f" A standard error is in the unit of its {spec.error_of}." * bool(spec.error_of)
            raise refuse(keys.map(key.__eq__), f"{error}{advice}") from None
    units = pd.Series([known[key] for key in keys], table.index, object)
    factors = _factors(units)
    if shared is not None:
        if (unlike := units.notna() & (factors != _factors(shared))).any():
            raise refuse(unlike, f"it is not in the unit of its {spec.error_of}. Give both in one unit, and name it.")
        return shared
    lacking = units.isna() & ~_texts(table[spec.name]).isin(["", "0"])
    if (mixed := lacking & stated["wanted"].isin(stated["wanted"][factors != 1])).any():
        raise refuse(mixed, "this value has no unit, though others have. Give a unit for each, or one in the header.")
    if spec.if_unstated != "accept" and units.isna().all() and lacking.any():
        remedy = f"Put the unit in its header, as in {spec.name}."
        if spec.if_unstated != "warn":
            raise refuse(units.isna(), f"it has no unit. {remedy}")
        message = f"{table.attrs['source']}: the column {title!r} has no unit, so it is read in {spec.unit}. {remedy}"
        warnings.warn(message, InputWarning, stacklevel=4)
    return units


def _converted(table: pd.DataFrame, spec: ColumnSpec, units: pd.Series) -> pd.Series:
    """A column in the wanted unit. One that needs no change may hold more than numbers, as in the age 10+."""
    cells, factors = table[spec.name], _factors(units)
    if not pd.api.types.is_numeric_dtype(cells):
        cells = split_units(cells.astype(object))[0]
    zeros = pd.Series([unit.zero if unit and not spec.error_of else 0 for unit in units], units.index, float)
    if (factors == 1).all() and not zeros.any():
        return cells
    return (numbers(table.assign(**{spec.name: cells}), spec.name, blanks=True) - zeros) * factors


def _in_brackets(text: str) -> str:
    return "({})".format(re.sub(r"[()\[\]]", " ", text).strip())


def _factors(units: pd.Series) -> pd.Series:
    return pd.Series([unit.factor if unit else 1 for unit in units], units.index, float)


def _title(table: pd.DataFrame, column: str) -> str:
    return table.attrs.get("titles", {}).get(column, column)


def _texts(cells: pd.Series) -> pd.Series:
    return cells.astype(object).where(cells.notna(), "").astype(str).str.strip().str.removesuffix(".0")


def _not_used(columns: list[str], titles: dict[str, str]) -> str:
    names = listed(repr((titles[name] or name)[:50]) for name in columns)
    return f"The columns {names} are not used." if len(columns) > 1 else f"The column {names} is not used."
