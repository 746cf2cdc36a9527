"""Imposed changes in survival."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fishcore.errors import InputError, one_of
from matrix_models._arrays import Array, number, vector
from matrix_models.density.population import Species

__all__: list[str] = []

Changes = Mapping[str, float | Sequence[float]]


def multipliers(changes: Changes | None, species: Mapping[str, Species], years: int) -> dict[str, Array]:
    """Each year's multiplier for `species.egg`, `.yoy`, a stage or `.age3`. Changes that overlap multiply."""
    factors: dict[str, Array] = {}
    for key, given in (changes or {}).items():
        name, _, target = key.rpartition(".")
        if not name and len(species) > 1:
            raise InputError(f"Say whose survival {key!r} is, as in {next(iter(species))}.{key}.")
        name = name or next(iter(species))
        one_of("species", name, species)
        for part in _parts(target, species[name]):
            factors[f"{name}.{part}"] = factors.get(f"{name}.{part}", 1) * by_year(given, key, years)
    return factors


def by_year(given: Any, key: str, years: int) -> Array:
    """One multiplier for every year, or a list of them."""
    name = f"The multiplier of {key}"
    listed = np.iterable(given) and not isinstance(given, str)
    factors = vector(given, name, 0, 1000) if listed else np.full(years, number(given, name, 0, 1000))
    if len(factors) != years:
        raise InputError(f"{name} has {len(factors)} values. Give one, or one for each of the {years} years.")
    return factors


def _parts(target: str, kind: Species) -> list[str]:
    surviving = kind.surviving
    if match := re.fullmatch(r"age(\d{1,3})(\+?)", {"yearling": "age1", "adult": "age2+"}.get(target, target)):
        if (age := int(match[1])) not in surviving:
            raise InputError(f"{target} has no survival to change. The ages that do are 1 to {surviving[-1]}.")
        return [f"age{older}" for older in (surviving[age - 1 :] if match[2] else [age])]
    one_of("survival", target, dict.fromkeys(["egg", *kind.stages, "yoy", "yearling", "adult", "age2", "age2+"]))
    return [target]
