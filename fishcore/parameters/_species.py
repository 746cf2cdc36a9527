"""Species as data. A species is a group of parameters that has a `present`, and a new one is `like` another."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from fishcore.errors import InputError, one_of

MOST_SPECIES = 30
_FIRST = "life.species"  # in the river, the name of the species whose keys have no prefix
_NAME = re.compile(r"[a-z][a-z0-9_]{0,39}")
_DIET = re.compile(r"(?P<stage>\w+\.\w+)\.(?P<diet>half_saturation_\w+)\.(?P<prey>\w+)")


def species_in(keys: Collection[str]) -> list[str]:
    """The species that these parameters describe, whether or not they are present."""
    return [key.removesuffix(".present") for key in keys if key.endswith(".present")]


def species_present(parameters: Any) -> tuple[str, ...]:
    """The species that are there: any that `life.species` names, and then each group that is `present`."""
    values = parameters.flat()
    present = [name for name in species_in(values) if values[f"{name}.present"]]
    return (*([values[_FIRST]] if _FIRST in values else ()), *present)


def with_copies(start: Mapping[str, Any], given: Mapping[str, Any], schema: type) -> dict[str, Any]:
    """The starting values, and a copy of a species' for each `NAME.like` that is given, as eater and as prey."""
    first = [*dict.fromkeys([given.get(_FIRST, start[_FIRST]), start[_FIRST]])] if _FIRST in start else []
    values, species = dict(start), [*first, *species_in(start)]
    added = {
        key.removesuffix(".like"): parent
        for key, parent in given.items()
        if species and key.endswith(".like") and start.get(key) != parent
    }
    taken = (
        {word for key in start for word in key.split(".")} | {*dir(schema), *first[:1], "changes"} if added else set()
    )
    for name, parent in added.items():
        if name in taken or not _NAME.fullmatch(name):
            problem = "is taken" if name in taken else "must be small letters, digits and underscores"
            raise InputError(f"{name}.like cannot add a species, because that name {problem}. Choose another.")
        one_of("species to copy", parent, species)
        own = {name + key.removeprefix(parent): value for key, value in start.items() if key.startswith(f"{parent}.")}
        if parent in first:
            own = {f"{name}.{key}": value for key, value in start.items() if schema.is_of_a_species(key)}  # type: ignore[attr-defined]
        values |= own | {f"{name}.like": parent, f"{name}.present": True}
    for name, parent in added.items():
        eaten = (key for key in values if (diet := _DIET.fullmatch(key)) and diet["prey"] == parent)
        values |= {key.removesuffix(parent) + name: values[key] for key in eaten}
    if len(species) + len(added) > MOST_SPECIES:
        raise InputError(f"A model can have up to {MOST_SPECIES} species. Leave some out.")
    return values


def pattern_for(key: str, values: Mapping[str, Any], defaults: Collection[str]) -> str | None:
    """The default that a species' key is modelled on, if it is one that the species may have.

    A species may have any parameter that another has, and any of its stages may eat any prey.
    """
    (name, _, rest), species = key.partition("."), species_in(values)
    if name not in species:
        return None
    for other in (values.get(f"{name}.like"), *species):
        if f"{other}.{rest}" in defaults:
            return f"{other}.{rest}"
    if key in values and rest in defaults:
        return rest
    if (wanted := _DIET.fullmatch(key)) is None:
        return None
    diets = [diet for diet in map(_DIET.fullmatch, defaults) if diet and diet["diet"] == wanted["diet"]]
    same = [diet for diet in diets if diet["prey"] == wanted["prey"]] or diets * (wanted["prey"] in species)
    feeds = any(diet["stage"].endswith(wanted["stage"].removeprefix(name)) for diet in diets)
    return same[-1].string if same and feeds else None
