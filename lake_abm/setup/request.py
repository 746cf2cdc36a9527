"""What a biologist knows of her lake, read and checked."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from fishcore.biology.weather import seasonal_temperature_c
from fishcore.compiling.compiled import Array
from fishcore.errors import InputError, InputWarning, one_of
from fishcore.parameters import Seasons
from fishcore.readers import (
    AGE,
    SPECIES,
    WATER_TEMPERATURE,
    ColumnSpec,
    as_table,
    column_name,
    labels,
    numbers,
    place,
    read_series,
    require_columns,
    take_columns,
    whole_numbers,
)
from lake_abm.setup.life_histories import Cited

__all__: list[str] = []

_LENGTH = ColumnSpec("length_mm", ("length|len|[tfs]l",), "mm", "refuse")
_WEIGHT = ColumnSpec("weight_g", ("weight|wt|mass",), "g", "refuse")
_OLDEST, _SLOWING = 16, 0.8  # unless she gives older fish; and a year's growth past her last, over the year before's


@dataclass(frozen=True)
class Goal:
    """What one species should be like.

    Attributes:
        traits: Its life history.
        lengths_mm: Her spring lengths, by age.
        condition: Its weight over the standard weight.
        is_unfished: Whether those lengths are from years without fishing.
    """

    name: str
    traits: Mapping[str, Cited]
    lengths_mm: Mapping[int, float]
    condition: Cited
    adults_per_ha: float
    is_unfished: bool

    def __getitem__(self, trait: str) -> Any:
        return self.traits[trait][0]

    @property
    def ages(self) -> Array:
        """Every age that it lives through, from 1."""
        return np.arange(1, max(min(self["lifespan"], _OLDEST), self["adult_age"] + 2, *self.lengths_mm) + 1)

    @property
    def all_lengths_mm(self) -> Array:
        """A length for each of the `ages`, of which any that she did not give are only a rough guide."""
        known, lengths_mm = np.array(sorted(self.lengths_mm.items())).T
        back = max(len(known) - 4, 0)
        gain_mm = _SLOWING * max((lengths_mm[-1] - lengths_mm[back]) / (known[-1] - known[back]), 0.01 * lengths_mm[-1])
        beyond = gain_mm * (1 - _SLOWING ** np.maximum(self.ages - known[-1], 0)) / (1 - _SLOWING)
        return np.interp(self.ages, known, lengths_mm) * np.minimum(self.ages / known[0], 1) ** 0.7 + beyond


def names_of(species: Sequence[str] | str) -> list[str]:
    """Species as the model spells them."""
    names = [column_name(str(name)) for name in (species.split(",") if isinstance(species, str) else species)]
    if not (names and all(names) and len({*names}) == len(names)):
        raise InputError(f"Name each species once, as in largemouth_bass,bluegill, and not {species!r}.")
    return names


def by_species(option: str, given: Mapping[str, Any] | None, names: Sequence[str]) -> dict[str, Any]:
    """An option's values, each for one of these species."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{option} has a value for each species, as in {{'{names[0]}': ...}}, and not {given!r}.")
    values = {column_name(str(name)): value for name, value in (given or {}).items()}
    for name in values:
        one_of(f"species in {option}", name, names)
    return values


def positive(option: str, value: Any) -> float:
    """A number above zero."""
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 < float(value) < np.inf):
        raise InputError(f"{option} must be a number above 0, and not {value!r}.")
    return float(value)


def goals_of(
    histories: Mapping[str, Mapping[str, Cited]], growth: Any, adults_per_ha: Mapping[str, Any], unfished: Sequence[str]
) -> list[Goal]:
    """Each species' goal. Several rows for one age, as for single fish, are averaged."""
    table = take_columns(
        as_table(growth, "The growth"), [SPECIES, AGE, _LENGTH, _WEIGHT], expected="fish|n|.*_s[de]_?.*"
    )
    require_columns(table, "species", "age", "length_mm")
    file, names, ages = Path(table.attrs["source"]).name, labels(table, "species"), whole_numbers(table, "age")
    if (wrong := ~ages.between(1, 50)).any():
        raise InputError(f"{place(table, wrong)}: ages run from 1, in a fish's first spring, to 50. Remove this row.")
    sizes = pd.DataFrame({"length_mm": numbers(table, "length_mm", 25, 5000), "weight_g": np.nan})
    if "weight_g" in table:
        sizes["weight_g"] = numbers(table, "weight_g", 0.01, 1e6, blanks=True)
    if idle := sorted({*names} - {*histories}):
        warnings.warn(f"{file} has rows for {', '.join(idle)}, which are not in the lake.", InputWarning, stacklevel=3)
    goals = []
    for name, traits in histories.items():
        own = sizes[names == name]
        if len(means := own["length_mm"].groupby(ages).mean()) < 2:
            raise InputError(f"{file} needs the lengths of two or more ages of {name}, and has {len(means)}.")
        if name not in adults_per_ha:
            raise InputError(f"Give the adults per hectare of {name} too, as in --adults-per-ha {name}=25.")
        if means.max() > (largest_mm := traits["largest_mm"][0]):
            raise InputError(
                f"A mean length of {means.max():g} mm at age {means.idxmax()} cannot be met: the longest {name} on "
                f"record is {largest_mm:g} mm. Check {file}, or give largest_mm in a --species-table."
            )
        density = positive(f"The adults per hectare of {name}", adults_per_ha[name])
        lengths_mm: Any = means.to_dict()
        goals.append(Goal(name, traits, lengths_mm, _condition(name, traits, own, file), density, name in unfished))
    return goals


def _condition(name: str, traits: Mapping[str, Cited], sizes: pd.DataFrame, file: str) -> Cited:
    standard_g = 10 ** traits["weight_intercept"][0] * sizes["length_mm"] ** traits["weight_slope"][0]
    if np.isnan(condition := (sizes["weight_g"] / standard_g).median() if sizes["weight_g"].any() else np.nan):
        return 1.0, traits["weight_slope"][1]
    if not 0.5 <= condition <= 1.6:
        raise InputError(f"In {file}, {name} weigh {condition:.0%} of the standard for their length. Check the units.")
    return condition, f"given: the weights in {file}, with the slope of the standard weight"


def curve_of(path: Path | str, inputs: Any) -> dict[str, Cited]:
    """The seasonal curve that best fits a record of temperatures, with the size and length of its spells.

    Those are measured in the warmest quarter of the year. Spring's are larger, and would give summers that are too hot.
    """
    options = {**WATER_TEMPERATURE, **inputs.for_series("temperature"), "ice_c": inputs.ice_c}
    series = read_series(path, **options, steps_per_day=1)
    if np.isnan(celsius := series.values).any():
        raise InputError(
            f"{path} covers less than a year. If the lake was frozen for the rest, add --set inputs.ice_c=2."
        )
    days, names = np.arange(len(celsius)) + 1, ("mean_c", "amplitude_c", "warmest_day", "winter_c")

    def curve(values: Array) -> Array:
        return seasonal_temperature_c(days, Seasons.model_construct(**dict(zip(names, values, strict=True))))

    usual = celsius.reshape(-1, 365).mean(axis=0)
    start = np.clip([usual.mean(), np.ptp(usual) / 2, usual.argmax() + 1, usual.min()], 0.5, [45, 29, 364, 29])
    fit = least_squares(lambda values: curve(values) - celsius, start, bounds=([-20, 0, 1, 0], [50, 30, 365, 30]))
    spells = fit.fun[curve(fit.x) >= np.quantile(curve(fit.x), 0.75)] if fit.x[1] > 0.5 else fit.fun
    persistence = np.clip(spells[1:] @ spells[:-1] / max(spells @ spells, 1e-9), 0, 0.99)
    values = dict(zip((*names, "noise_sd_c", "persistence"), (*fit.x, spells.std(), persistence), strict=True))
    source = f"calibrated: fitted to {re.split(', (?:no )?gaps', series.summary)[0]}"
    return {
        f"temperature.{name}": (round(value) if name == "warmest_day" else round(float(value), 3), source)
        for name, value in values.items()
    }
