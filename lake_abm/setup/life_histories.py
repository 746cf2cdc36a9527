"""What is known of each species before a lake is set up: the library's traits, and any from a user's table."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.energy.library import species_set
from fishcore.errors import InputError, one_of, unknown
from fishcore.parameters import read_entries
from fishcore.readers import as_table, labels, numbers, place, require_columns

__all__: list[str] = []

Cited = tuple[Any, str]  # a value and its source, which starts with its provenance
PSD_TRAITS = ("stock_mm", "quality_mm", "preferred_mm", "memorable_mm", "trophy_mm")
# The shares of zooplankton, benthos and fish in the food of juveniles, yearlings and adults, before any young fish.
DIETS: dict[str, list[tuple[float, ...]]] = {
    "piscivore": [(0.2, 0.4, 0.4), (0, 0.3, 0.7), (0, 0.1, 0.9)],
    "generalist": [(0.7, 0.3, 0), (0.4, 0.6, 0), (0.1, 0.6, 0.3)],
    "invertivore": [(0.7, 0.3, 0), (0.4, 0.6, 0), (0.2, 0.8, 0)],
    "planktivore": [(1, 0, 0), (0.5, 0.5, 0), (0.5, 0.5, 0)],
}
_RANGES: dict[str, tuple[float, float]] = {
    "weight_intercept": (-7, -3),
    "weight_slope": (2.5, 3.8),
    "largest_mm": (50, 3000),
    "lifespan": (3, 100),
    "adult_age": (2, 20),
    "natural_mortality": (0.02, 2),
    "torpid_below_c": (-5, 30),
    "spawning_c": (1, 30),
    "eggs_per_g": (0.5, 10_000),
    "year_class_sd": (0, 2),
    "compensation": (1.5, 100),
    "length_cv": (0.02, 0.25),
    **dict.fromkeys(PSD_TRAITS, (20, 3000)),
}


@cache
def library() -> dict[str, dict[str, Cited]]:
    """Each known species' traits."""
    known: dict[str, dict[str, Cited]] = {}
    for key, entry in read_entries(Path(__file__).parent, "life_histories.toml").items():
        name, _, trait = key.partition(".")
        known.setdefault(name, {})[trait] = entry.value, f"{entry.provenance}: {entry.source}"
    return known


def life_histories(names: Sequence[str], source: pd.DataFrame | Path | str | None) -> dict[str, dict[str, Cited]]:
    """The traits of these species. A table adds species, or changes the library's."""
    own = {} if source is None else _read(as_table(source, "The table of species"), names)
    for name in (name for name in names if name not in own and name not in library()):
        raise InputError(f"{unknown('species', name, library())} To add one, describe it in a --species-table.")
    return {name: own.get(name) or library()[name] for name in names}


def _read(table: pd.DataFrame, wanted: Sequence[str]) -> dict[str, dict[str, Cited]]:
    require_columns(table, "species")
    traits, names = next(iter(library().values())).keys(), labels(table, "species")
    for column in table:
        one_of(f"column of {table.attrs['source']}", column, ["species", "like", "source", *traits])
    if names.duplicated().any():
        raise InputError(f"{place(table, names.duplicated())}: a second row for this species. Keep one.")
    if (idle := ~names.isin(wanted)).any():
        raise InputError(f"{place(table, idle)}: {names[idle].iloc[0]} is not in --species. Add it, or remove the row.")
    cells = table.astype(object).mask(table.isna() | (table == ""))
    cells = cells.assign(**{one: numbers(table, one, *_RANGES[one], blanks=True) for one in _RANGES if one in table})
    cells = cells.assign(**{one: labels(table, one).replace("", None) for one in ("like", "diet") if one in table})
    found = {}
    for (line, row), name in zip(cells.iterrows(), names, strict=True):
        try:
            found[name] = _species(name, row.dropna().to_dict(), Path(table.attrs["source"]).name)
        except InputError as error:
            raise InputError(f"{place(table, table.index.to_series() == line)}: {error}") from None
    return found


def _species(name: str, given: dict[Any, Any], file: str) -> dict[str, Cited]:
    """A row's traits, over those of the species that it is `like`."""
    if (like := given.get("like", name)) not in library():
        raise InputError(f"{name} needs a column `like`, with the nearest of: {', '.join(library())}.")
    traits = dict(library()[like])
    if like != name:
        traits = {trait: (value, f"assumed: as {like}") for trait, (value, _) in traits.items()}
    if not given.keys().isdisjoint(PSD_TRAITS):  # classes of two species do not mix
        if [one for one in PSD_TRAITS if one in given] != [*PSD_TRAITS[: max(2, len(given.keys() & {*PSD_TRAITS}))]]:
            raise InputError(f"Give the lengths for PSD in order, from the first two: {', '.join(PSD_TRAITS)}.")
        traits = {trait: cited for trait, cited in traits.items() if trait not in PSD_TRAITS}
    one_of("diet", given.get("diet", "piscivore"), DIETS)
    if "bioenergetics" in given:
        given.setdefault("young_bioenergetics", given["bioenergetics"])
    for trait in given.keys() - {"species", "like", "source"}:
        value = species_set(str(given[trait])).name if trait.endswith("bioenergetics") else given[trait]
        if trait in ("lifespan", "adult_age") and value != (value := int(value)):
            raise InputError(f"{trait} must be a whole number of years.")
        traits[trait] = value, f"given: {given.get('source', file)}"
    return traits
