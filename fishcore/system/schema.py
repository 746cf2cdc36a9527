"""The catalogue of parameters that follows from what a system and its processes declare."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import isfinite
from typing import Annotated, Any

from pydantic import Field

from fishcore.errors import InputError, unknown
from fishcore.parameters import Catalogue, Entry, Label, ModelParameters, NonNegative, flatten, species_present
from fishcore.system.declarations import Parameter, Series, declared, in_words
from fishcore.system.process import NAME, Process, as_processes

__all__: list[str] = []

GIVEN = "given with the process"  # the source of a value that replaces a process's own default
_AUTO = "assumed", "most files show it"
_FOR_ANY_SERIES = {
    "inputs.longest_gap_days": (
        Entry(14.0, "d", "Longest gap in a series that is interpolated", "assumed", "samples every two weeks"),
        NonNegative,
    ),
    "inputs.date_order": (Entry("auto", "-", "For dates such as 1/2/12: dmy, mdy, ymd, or auto", *_AUTO), str),
}
_FOR_EACH_SERIES = {
    "column": ("The header of the column to read", str),
    "unit": ("The unit of the values", str),
    "series": ("The site, sensor or depth to read, as in depth:2,", Label),
}


class SystemParameters(ModelParameters):
    """The base of the parameters of a system that has only those which it declares."""


class DeclaredCatalogue:
    """A system's `catalogue`, which adds its declarations to a base."""

    def __init__(self, base: Catalogue[Any]) -> None:
        self.base = base
        self._named: Sequence[str] | None = None  # the species that the base describes

    def __get__(self, system: Any, kind: Any) -> Catalogue[Any]:
        return self.of(kind, as_processes(kind.processes)) if hasattr(kind, "name") else self.base

    def of(self, kind: Any, processes: Sequence[Process]) -> Catalogue[Any]:
        """That of a class of system with these processes."""
        if self._named is None:
            self._named = species_present(self.base.resolve())
        species = species_of(kind, self._named)
        specs = dict(_specs(kind, kind.name, {}, species))
        for process in processes:
            for key, spec in _specs(process, process.name, process.given, species):
                if key in specs or key in self.base.entries:
                    raise InputError(f"{key} is a parameter already. Name yours as in {_renamed(process)}.")
                specs[key] = spec
        for name in (name for owner in (kind, *processes) for name in declared(owner, Series)):
            specs |= {key: spec for key, spec in _reading(name).items() if key not in self.base.entries}
        if not (specs or kind.scenarios) and kind.name == self.base.system:
            return self.base
        return _extended(self.base, kind.name, _ByText((specs, _scenarios(kind))))


def species_of(kind: Any, named: Sequence[str]) -> Sequence[str]:
    """The species that a class lists, or else that its parameters describe."""
    if named:
        if not isinstance(kind.species, property):
            raise InputError(f"{kind.__name__} inherits its species as parameters, so it cannot list them.")
        return named
    names = kind.species
    if not (isinstance(names, list | tuple) and 0 < len(set(map(str, names))) == len(names)):
        raise InputError(f'{kind.__name__} needs a list of its species, each once, as in species = ["trout"].')
    for name in (name for name in names if not (isinstance(name, str) and NAME.fullmatch(name))):
        raise InputError(f'A species is named in small letters and underscores, as in "brown_trout", and not {name!r}.')
    return list(names)


def _renamed(process: Process) -> str:
    return f'{type(process).__name__}(name="my_{process.name}")'


def _scenarios(kind: Any) -> dict[str, dict[str, Any]]:
    if not (isinstance(given := kind.scenarios, Mapping) and all(isinstance(one, Mapping) for one in given.values())):
        raise InputError('scenarios must be a dict of changes by name, as in {"closed": {"angling.rate_per_d": 0}}.')
    return {str(name): flatten(changes) for name, changes in given.items()}


def _reading(name: str) -> dict[str, tuple[Entry, Any]]:
    return _FOR_ANY_SERIES | {
        f"inputs.{name}_{part}": (Entry("auto", "-", f"{about} in the {name} file, or auto", *_AUTO), kind)
        for part, (about, kind) in _FOR_EACH_SERIES.items()
    }


def _specs(
    owner: Any, group: str, given: Mapping[str, Any], species: Sequence[str]
) -> Iterator[tuple[str, tuple[Entry, Any]]]:
    """Each key of an owner's parameters, with its entry and the type that checks its values."""
    for name, parameter in declared(owner, Parameter).items():
        value, key = given.get(name, parameter.default), f"{group}.{name}"
        if parameter.by_species:
            value = _for_each(species, value, parameter.default, key)
        elif isinstance(value, Mapping) != isinstance(parameter.default, Mapping):
            raise InputError(f"{key} must be like its default, {parameter.default!r}, and cannot be {value!r}.")
        usual = flatten({key: parameter.default})
        model = 0.0 if float in map(type, usual.values()) else next(iter(usual.values()), 0.0)
        for leaf, default in flatten({key: value}).items():
            like = model if parameter.by_species else usual.get(leaf, model)
            default = float(default) if type(like) is float and type(default) is int else default
            source = parameter.source if default == usual.get(leaf, usual.get(key)) else GIVEN
            about = parameter.about or f"{group.replace('_', ' ').capitalize()} {in_words(name, parameter.unit)}"
            entry = Entry(default, parameter.unit, about, "declared", source or "no source is given", parameter.range)
            yield leaf, (entry, _type_like(like, parameter.range, leaf))


def _for_each(species: Sequence[str], value: Any, usual: Any, key: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        return dict.fromkeys(species, value)
    for name in value.keys() - {*species}:
        raise unknown(f"species in {key}", str(name), species)
    value = {**(usual if isinstance(usual, Mapping) else dict.fromkeys(species, usual)), **value}
    for name in (name for name in species if name not in value):
        raise InputError(f"{key} has no value for {name}. Give one for each species.")
    return {name: value[name] for name in species}


def _type_like(value: Any, ends: tuple[float, float], key: str) -> Any:
    if isinstance(value, tuple):
        return tuple[_type_like(value[0] if {*map(type, value)} == {int} else 0.0, ends, key), ...]  # type: ignore[misc]
    if type(value) in (bool, str):
        return type(value)
    if type(value) not in (int, float):
        raise InputError(f"{key} cannot be {value!r}. A parameter is a number, True or False, a word or a list.")
    low, high = (None if not isfinite(end) else int(end) if end % 1 == 0 else end for end in ends)
    return Annotated[type(value), Field(ge=low, le=high)]


class _ByText:
    """Lets a value that cannot be hashed be the key of a cache."""

    def __init__(self, value: Any) -> None:
        self.value, self._text = value, repr(value)

    def __hash__(self) -> int:
        return hash(self._text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByText) and self._text == other._text


@lru_cache(64)
def _extended(base: Catalogue[Any], name: str, declarations: _ByText) -> Catalogue[Any]:
    catalogue = base.extended(name, *declarations.value)
    catalogue.resolve()
    for scenario, changes in catalogue.scenarios.items():
        try:
            catalogue.resolve(overrides=changes)
        except InputError as error:
            raise InputError(f"In the scenario {scenario!r}: {error}") from None
    return catalogue
