"""What a density-dependent model is made of: species, and rates by name."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import exprel

from fishcore.errors import InputError, one_of
from fishcore.text_forms import few, shown, text_form
from matrix_models._arrays import Array
from matrix_models.density.projection import split_lag
from matrix_models.density.rate import TINY, Rate
from matrix_models.density.stored import Amount, Stored

__all__ = ["Species"]

MOST_AGES = 200
SIZES = {"length_mm": "length_increment_mm", "weight_g": "weight_increment_g"}
CONVERSIONS = ("fraction_mature", "spawner_weight_g", "fecundity")  # of size, in the order that they are worked out
_NAME = re.compile(r"(?!age\d+$)\w+")


class Species(Stored):
    """A species at the start of a projection, by age from 1.

    Attributes:
        abundance: The number of fish at each of two or more ages.
        length_mm: The mean length at each age, if the model follows lengths.
        weight_g: The mean weight at each age, if the model follows weights.
        female_share: The share of the mature fish that are female.
        stages: Names that divide the first year of life. Without any, it is one step from egg to yearling.
        plus_group: Whether the oldest age holds all older fish, and has a survival of its own. Otherwise it dies at the
            end of its year.
        natural_mortality: M at each age, per year, if the data told fishing from other deaths.
        selectivity: The latest F at each age, per year, from those same data.

    Examples:
        >>> import fishsim
        >>> perch = fishsim.Species(abundance=[100, 50, 20], weight_g=[10, 60, 150])
        >>> list(perch.ages), list(perch.surviving)
        ([1, 2, 3], [1, 2])
    """

    abundance: Annotated[tuple[Amount, ...], Field(min_length=2, max_length=MOST_AGES)]
    length_mm: tuple[Amount, ...] = ()
    weight_g: tuple[Amount, ...] = ()
    female_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    stages: tuple[str, ...] = ()
    plus_group: bool = False
    natural_mortality: tuple[Amount, ...] = ()
    selectivity: tuple[Amount, ...] = ()

    @model_validator(mode="after")
    def _sizes_match(self) -> Self:
        for name in (*SIZES, "natural_mortality", "selectivity"):
            if len(getattr(self, name)) not in (0, len(self.abundance)):
                raise InputError(f"{name} needs one value for each of the {len(self.abundance)} ages")
        return self

    def __repr__(self) -> str:
        return text_form(
            f"Species of {shown(sum(self.abundance))} fish, of ages 1 to {self.ages[-1]}{'+' * self.plus_group}",
            *(f"{name}: {few(map(shown, getattr(self, name)))}" for name in ("abundance", *self.sizes)),
            f"First-year stages: {few(self.stages)}" if self.stages else "",
            see=".abundance, .length_mm, .weight_g, .female_share, .natural_mortality, .selectivity",
        )

    def __str__(self) -> str:
        return repr(self)

    @property
    def ages(self) -> range:
        """The ages, from 1."""
        return range(1, len(self.abundance) + 1)

    @property
    def surviving(self) -> range:
        """The ages that have a survival."""
        return self.ages if self.plus_group else self.ages[:-1]

    @property
    def sizes(self) -> list[str]:
        """Those of `length_mm` and `weight_g` that are given."""
        return [size for size in SIZES if getattr(self, size)]


def natural_mortality(survivals: Array, kind: Species) -> Array:
    """M, from survivals by age (first axis). An oldest age that has none takes the M of the age before."""
    natural = -np.log(np.maximum(survivals, TINY))
    natural[-1] = natural[kind.surviving[-1] - 1]
    return natural


def caught_share(fishing: Array, natural: Array) -> Array:
    """Baranov's (1918) share of the fish at the start of a year that are caught in it, F (1 - exp(-Z)) / Z."""
    return fishing * exprel(-fishing - natural)


def check_rates(species: Mapping[str, Species], rates: Mapping[str, Rate]) -> None:
    """Refuse a rate that is missing or unknown, or a predictor that is not known by the time that it is needed."""
    for name, kind in species.items():
        for word in (name, *kind.stages):
            if not _NAME.fullmatch(word) or kind.stages.count(word) > 1 or word in ("yoy", "yearling", "adult"):
                raise InputError(f"{word!r} cannot name a species or a stage. Use a word of its own, like yellow_perch")
    census = [quantity for name, kind in species.items() for quantity in _census(name, kind)]
    spawning = [f"{name}.{total}" for name in species for total in ("spawners", "eggs")]
    choices = [choice for name, kind in species.items() for choice in _choices(name, kind)]
    for name in rates:
        one_of("rate", name, [option for options, _ in choices for option in options])
    for options, needed in choices:
        if not needed <= sum(option in rates for option in options) <= 1:
            raise InputError(f"The model needs one rate named {' or '.join(options)}")
    for name, rate in rates.items():
        group, _, quantity = name.rpartition(".")
        weight = f"{group}.spawner_weight_g"
        known = census + (
            [weight] * (quantity == "fecundity" and weight in rates) if quantity in CONVERSIONS else spawning
        )
        if quantity == "fraction_mature" and f"{group}.fecundity" not in rates:
            raise InputError(f"{name} needs a rate named {group}.fecundity")
        for term in rate.terms:
            if not (quantity == "daily_survival" and term == f"{group}.abundance"):
                one_of(f"predictor for {name}", split_lag(term)[0], known)
    for name, kind in species.items():
        if not any(f"{name}.age{age}.fecundity" in rates for age in kind.ages):
            raise InputError(f"{name} never breeds. Give it a rate such as {name}.age{kind.ages[-1]}.fecundity")


def _census(name: str, kind: Species) -> Iterator[str]:
    totals = ["yearlings", "age2_recruits", "adults", *["adult_biomass_g"] * bool(kind.weight_g)]
    yield from (f"{name}.{total}" for total in totals)
    yield from (f"{name}.age{age}.{quantity}" for age in kind.ages for quantity in ("abundance", *kind.sizes))


def _choices(name: str, kind: Species) -> Iterator[tuple[list[str], bool]]:
    """Each set of alternative names for a rate, and whether a model must have one of them."""
    if not kind.stages:
        yield [f"{name}.yoy_survival"], True
    for stage in kind.stages:
        yield [f"{name}.{stage}.mortality_per_d", f"{name}.{stage}.daily_survival"], True
        yield [f"{name}.{stage}.duration_d"], True
    yield from (([f"{name}.yoy_{size}"], False) for size in kind.sizes)
    for age in kind.ages:
        yield from (([f"{name}.age{age}.{conversion}"], False) for conversion in CONVERSIONS)
        if age in kind.surviving:
            yield [f"{name}.age{age}.survival"], True
        if age < kind.ages[-1]:
            yield from (([f"{name}.age{age}.{SIZES[size]}"], False) for size in kind.sizes)
