"""What a class of system declares about its constructor, and the checks on that."""

import inspect
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property
from math import inf
from numbers import Real
from typing import Any

from fishcore.errors import InputError, InputWarning, whole_number
from fishcore.files.own_code import is_ours
from fishcore.system.declarations import Column, Output, Series, declared
from fishcore.system.outline import outline_of
from fishcore.system.population import Lattice
from fishcore.system.process import NAME, Process, as_processes

__all__: list[str] = []

_MOST_CELLS = 1_000_000
_TO_DECLARE = ("name", "years", "species", "processes", "scenarios", "grid_size", "spin_up_years", "main_outputs")


class SystemSignature:
    """Shows a system's files and options as arguments of its class, which takes them among its keywords."""

    def __get__(self, system: Any, kind: Any) -> inspect.Signature | None:
        if system is not None or "__init__" in {name for base in _below_engine(kind) for name in vars(base)}:
            return None
        _, *named, rest = inspect.signature(kind.__init__).parameters.values()
        names = [*kind.file_names(), *kind.options]
        own = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in names]
        return inspect.Signature([*named, *own, rest])


def _below_engine(kind: type) -> Sequence[type]:
    bases = kind.__mro__
    return bases[
        : next(k for k, base in enumerate(bases) if isinstance(vars(base).get("__signature__"), SystemSignature))
    ]


def series_names(kind: Any, added: Sequence[Process] = ()) -> list[str]:
    """The names of the series that a class of system, its processes and any added ones declare."""
    owners = kind, *as_processes(kind.processes), *added
    return list(dict.fromkeys(name for owner in owners for name in declared(owner, Series)))


def own_columns(owners: Sequence[Any], taken: Sequence[str]) -> dict[str, Column]:
    """The columns that a system and its processes declare. Two may declare the same one only if they agree."""
    found: dict[str, Column] = {}
    for owner in owners:
        for name, column in declared(owner, Column).items():
            if name in taken or found.setdefault(name, column) != column:
                raise InputError(f"The fish have a column {name} already. Give {owner.name}'s Column another name.")
    return found


def check_class(kind: Any, engine: type, is_own: bool) -> None:
    """Refuse a name, a span or a first day that cannot be used, and warn of an attribute that is probably misspelt."""
    for name in (name for name, value in vars(kind).items() if not (hasattr(engine, name) or callable(value))):
        for near in {*get_close_matches(name, _TO_DECLARE, 1, 0.8)} - {name}:
            warnings.warn(
                f"{kind.__name__}.{name} means nothing to fishsim. Did you mean {near}?", InputWarning, stacklevel=3
            )
    for name, value in vars(kind).items() if is_own else ():
        is_taken = name == "seed" or isinstance(inspect.getattr_static(engine, name, None), property | cached_property)
        if is_taken and name not in ("species", "temperature_c") and not hasattr(value, "__get__"):
            near = get_close_matches(name, _TO_DECLARE, 1)
            advice = f"Did you mean {near[0]}?" if near else "Leave it out, or choose another name."
            raise InputError(f"{kind.__name__}.{name} would hide the system's own {name}. {advice}")
    if not (isinstance(kind.name, str) and NAME.fullmatch(kind.name)):
        raise InputError(f"A system's name is small letters, digits and underscores, and not {kind.name!r}.")
    whole_number(f"{kind.__name__}.years", kind.years, 1, 2000)
    whole_number(f"{kind.__name__}.first_calendar_day", kind.first_calendar_day, 1, 365)


def lattice_of(size: Any) -> Lattice:
    """The grid that a `grid_size` describes."""
    if not (isinstance(size, Sequence) and len(size) == 2):
        raise InputError(f"grid_size is the cells across and up, such as (20, 10), and not {size!r}.")
    width = whole_number("The grid's width", size[0], 1, _MOST_CELLS)
    return Lattice(width, whole_number("The grid's height", size[1], 1, _MOST_CELLS // width))


def describe_declarations(system: Any) -> dict[str, Any]:
    """What a report or a description needs to know of the declarations, since it has no code to ask."""
    catalogue, owners = system.catalogue, (system, *system.processes)
    outputs = {name: one for owner in owners for name, one in declared(owner, Output).items()}
    entries = {key: entry for key, entry in catalogue.entries.items() if key not in catalogue.uncalibrated}
    parameters = {key: {"default": one.value, "unit": one.unit, "source": one.source} for key, one in entries.items()}
    described = {name: {"unit": one.unit, "yearly": one.yearly, "about": one.about} for name, one in outputs.items()}
    found = {"declared": parameters, "outputs": described, "outline": _own_outline(system)}
    return {name: own for name, own in found.items() if own}


def _own_outline(system: Any) -> dict[str, Any]:
    """The outline of a model, unless it is one of ours with only its own processes, which its class can tell."""
    if is_ours(type(system).__module__) and len(system.processes) == len(type(system).processes):
        return {}
    grid = [int(system.lattice.width), int(system.lattice.height)]
    return outline_of(system, system.processes, system.species, grid).model_dump()


def describe_water(system: Any) -> dict[str, Any]:
    """The area and the limits that a system states, if it does."""
    area_ha, limits = getattr(system, "area_ha", None), system.limits
    if not (area_ha is None or (isinstance(area_ha, Real) and 0 < float(area_ha) < inf)):
        raise InputError(f"The {system.name}'s area_ha must be a number above zero, and not {area_ha!r}.")
    entries = {"area_ha": area_ha and float(area_ha), "limits": [limits] if isinstance(limits, str) else list(limits)}
    return {name: entry for name, entry in entries.items() if entry}
