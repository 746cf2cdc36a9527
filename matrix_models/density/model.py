"""Age-structured species whose rates depend on each other's numbers (Sable 2007, chapters 2 and 4)."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fishcore.errors import InputError, one_of, whole_number
from fishcore.text_forms import counted, text_form
from matrix_models._arrays import Array
from matrix_models.density.changes import Changes, multipliers
from matrix_models.density.first_year import Stragglers, survive_stages
from matrix_models.density.population import CONVERSIONS, SIZES, Species, caught_share, check_rates, natural_mortality
from matrix_models.density.projection import MOST_YEARS, Ledger, Noise, Projection, split_lag
from matrix_models.density.rate import Rate
from matrix_models.density.stored import StoredModel
from matrix_models.errors import warn
from matrix_models.model import MatrixModel

__all__ = ["DensityModel"]

Fishing = Callable[[Array | None], Array]
_MOST_SWING = 2  # of a predictor's highest value over its lowest, for its mean to stand for it


class DensityModel(StoredModel):
    """Any number of species, and their rates by name. `fit_model` makes one from tables.

    Attributes:
        species: Each `Species` at the start of a projection, by name.
        rates: Each `Rate`, by a name such as `perch.age1.survival`. A survival is the share that lives through the
            year, and a fecundity is in eggs per mature female.

    Examples:
        >>> model = DensityModel(
        ...     species={"perch": Species(abundance=[100, 50])},
        ...     rates={
        ...         "perch.yoy_survival": Rate(form="beverton_holt", intercept=50, terms={"perch.eggs": 0.005}),
        ...         "perch.age1.survival": Rate(intercept=0.5),
        ...         "perch.age2.fecundity": Rate(intercept=400),
        ...     },
        ... )
        >>> model.project(years=3).annual["yearlings"].tolist()
        [100.0, 100.0, 100.0]
    """

    kind: Literal["age_structured"] = "age_structured"
    species: Annotated[dict[str, Species], Field(min_length=1)]
    rates: dict[str, Rate]

    @model_validator(mode="after")
    def _rates_fit_the_species(self) -> Self:
        check_rates(self.species, self.rates)
        return self

    def __repr__(self) -> str:
        rows = [
            (f"1-{kind.ages[-1]}{'+' * kind.plus_group}", len(kind.stages), kind.abundance[0], sum(kind.abundance[1:]))
            for kind in self.species.values()
        ]
        related = sum(bool(rate.terms) for rate in self.rates.values())
        return text_form(
            f"DensityModel of {counted(len(self.species), 'species')}: {counted(len(self.rates), 'rate')}, "
            f"{related:,} with predictors",
            "At the start:" if self.year is None else f"At the start, in year {self.year}:",
            pd.DataFrame(rows, list(self.species), ["ages", "first_year_stages", "yearlings", "adults"]),
            see=".project(years), .matrix(species), .rates, .species, .notes, .save(path)",
        )

    def with_rates(self, rates: Mapping[str, Rate]) -> "DensityModel":
        """A copy with these rates added or replaced."""
        fields: dict[str, Any] = dict(self) | {"rates": self.rates | dict(rates)}
        return DensityModel(**fields)

    def matrix(self, species: str, *, years: tuple[int, int] = (31, 60)) -> MatrixModel:
        """One species' matrix by age, for a census just before spawning, with its rates held at the mean density.

        A model does not hold the means of its data. So each predictor, such as a number, a biomass or a size of any
        species, is held at its mean over years 31 to 60 of `project(noise="none")`. Each rate is its mean over its
        noise at those values, within its usual bounds. A survival that is set daily follows the mean number of eggs
        through their first year.

        The first row is the yearlings from one fish of either sex: the female share, times the fraction mature, the
        fecundity and the survival from egg to yearling. A plus group's survival is in the last corner.

        Lambda is 1 for a population that has settled, so it does not say how fast a sparse one would grow. The
        elasticities are those of a change to which no other rate responds. `project` includes that response.
        A `ModelWarning` says if a predictor varies more than twofold in those years, as in a population that cycles.

        Args:
            species: The name of one of the model's species.
            years: The first and last year of the projection to average. `(1, 1)` gives the matrix at the model's start.

        Examples:
            These perch settle where 1 egg in 100 becomes a yearling, so that each adult leaves two.

            >>> model = DensityModel(
            ...     species={"perch": Species(abundance=[80, 60])},
            ...     rates={
            ...         "perch.yoy_survival": Rate(form="beverton_holt", intercept=20, terms={"perch.eggs": 0.008}),
            ...         "perch.age1.survival": Rate(intercept=0.5),
            ...         "perch.age2.fecundity": Rate(intercept=400),
            ...     },
            ... )
            >>> matrix = model.matrix("perch")
            >>> matrix.matrix.round(3).to_numpy().tolist(), round(matrix.growth_rate, 3)
            ([[0.0, 2.0], [0.5, 0.0]], 1.0)
        """
        one_of("species", species, self.species)
        if not (isinstance(years, tuple | list) and len(years) == 2):
            raise InputError(f"years takes the first and last year to average, such as (31, 60), and not {years!r}.")
        first = whole_number("The first of the years", years[0], 1, MOST_YEARS)
        last = whole_number("The last of the years", years[1], first, MOST_YEARS)
        kind, ledger = self.species[species], Ledger({}, years=1, replicates=1, seed=1, noise="none", width=1)
        ledger[f"{species}.eggs"] = 1  # which matters only if some rate has a predictor
        own = (rate for name, rate in self.rates.items() if name.startswith(f"{species}."))
        if predictors := {split_lag(term)[0] for rate in own for term in rate.terms}:
            averaged = {name: values[first - 1 :] for name, values in self.project(last, noise="none").values.items()}
            for name, values in averaged.items():
                ledger[name] = values.mean()
            watched = sorted(predictors & averaged.keys())
            if swinging := [name for name in watched if averaged[name].max() > _MOST_SWING * averaged[name].min()]:
                values = averaged[swinging[0]]
                warn(
                    f"{swinging[0]} ranges from {values.min():.4g} to {values.max():.4g} in years {first} to {last} "
                    "of the projection, so the matrix at its mean may describe none of them. If the population is "
                    "still settling, give later years. If it cycles, use `project`."
                )

        def held(name: str, high: float = 1, absent: float = 0) -> float:
            return ledger.draw(name, self.rates[name], 0, high)[0] if name in self.rates else absent

        if stages := [f"{species}.{stage}" for stage in kind.stages]:
            young = survive_stages(ledger, self.rates, stages, ledger[f"{species}.eggs"], [1] * len(stages), "finish")[
                0
            ]
        else:
            young = held(f"{species}.yoy_survival")
        survival, fertility = np.zeros((2, len(kind.ages), len(kind.ages)))
        for k, age in enumerate(f"{species}.age{age}" for age in kind.ages):
            eggs = kind.female_share * held(f"{age}.fraction_mature", absent=1) * held(f"{age}.fecundity", 1e12)
            fertility[0, k], survival[min(k + 1, len(kind.ages) - 1), k] = eggs * young, held(f"{age}.survival")
        return MatrixModel(survival, fertility, [f"age{age}" for age in kind.ages])

    def project(
        self,
        years: int = 200,
        replicates: int = 1,
        *,
        survival: Changes | None = None,
        noise: Noise = "auto",
        uncertainty: bool = True,
        stragglers: Stragglers = "finish",
        fishing: Mapping[str, Fishing] | None = None,
        seed: int = 1,
    ) -> Projection:
        """Run every replicate at once. Year 1 is the model's start, and each year begins with spawning.

        `survival` multiplies survivals after density dependence, as in `{"perch.adult": 0.9}`: one number, or one for
        each year. Its keys are `egg`, a stage, `yoy`, `yearling`, `adult` (age 2 and over), `age4` or `age4+`. As in
        the papers, `egg` thins the eggs before any rate responds to them. One seed gives the same deviates with and
        without a change.

        `noise` is for the rates that are `related` to something, as in the papers, for `all` rates or for `none`.
        `auto` adds every rate that carries the uncertainty of its fit. Each replicate has its own plausible version
        of such a rate, unless `uncertainty` is False.
        `stragglers` are fish still in a first-year stage on its last day, which `finish` their stages or `drop` out.
        `fishing` is for `Fishery.project`: by species, a function from lengths at age to fishing rates.
        """
        one_of("choice for stragglers", stragglers, get_args(Stragglers))
        width = len(self.rates) + sum(3 * len(kind.ages) + 10 for kind in self.species.values())
        ledger = Ledger(self.ranges, years, replicates, seed, noise, width, uncertainty)
        factors = multipliers(survival, self.species, ledger.years)
        for name in fishing or {}:
            one_of("species", name, self.species)
        stocks = [
            _Stock(name, kind, self.rates, ledger, factors, (fishing or {}).get(name))
            for name, kind in self.species.items()
        ]
        for _ in ledger:
            for stock in stocks:
                stock.count()
            for stock in stocks:
                stock.spawn()
            for stock in stocks:
                stock.survive(stragglers)
                stock.grow()
        for stock in stocks:
            stock.restore_eggs()
        return ledger.close()


class _Stock:
    """One species in every replicate. Its arrays are ages by replicates."""

    def __init__(
        self,
        name: str,
        kind: Species,
        rates: Mapping[str, Rate],
        ledger: Ledger,
        factors: Mapping[str, Array],
        fishing: Fishing | None,
    ) -> None:
        self.fishing = fishing
        self.name, self.kind, self.rates, self.ledger, self.factors = name, kind, rates, ledger, factors
        self.ages = [f"{name}.age{age}" for age in kind.ages]
        self.state = {
            quantity: np.tile(np.array(getattr(kind, quantity))[:, None], ledger.replicates)
            for quantity in ("abundance", *kind.sizes)
        }
        self.spawned: list[Array] = []

    def count(self) -> None:
        numbers, ledger = self.state["abundance"], self.ledger
        ledger.require_finite(self.name, numbers)
        for quantity, by_age in self.state.items():
            for age, values in zip(self.ages, by_age, strict=True):
                ledger[f"{age}.{quantity}"] = values
        ledger[f"{self.name}.yearlings"], ledger[f"{self.name}.age2_recruits"] = numbers[:2]
        ledger[f"{self.name}.adults"] = numbers[1:].sum(axis=0)
        if "weight_g" in self.state:
            ledger[f"{self.name}.adult_biomass_g"] = (numbers * self.state["weight_g"])[1:].sum(axis=0)

    def spawn(self) -> None:
        """An age with no fecundity is immature, and one with no fraction mature is wholly mature."""
        ledger = self.ledger
        spawners, eggs = np.zeros((2, ledger.replicates))
        for age, numbers in zip(self.ages, self.state["abundance"], strict=True):
            for conversion in CONVERSIONS:
                if (name := f"{age}.{conversion}") in self.rates:
                    high = 1 if conversion == "fraction_mature" else 1e12
                    ledger[name] = ledger.draw(name, self.rates[name], 0, high, noisy=False)
            if f"{age}.fraction_mature" not in self.rates:
                ledger[f"{age}.fraction_mature"] = f"{age}.fecundity" in self.rates
            if f"{age}.fecundity" in self.rates:
                females = self.kind.female_share * numbers * ledger[f"{age}.fraction_mature"]
                spawners += females
                eggs += females * ledger[f"{age}.fecundity"]
        self.spawned.append(eggs)
        ledger[f"{self.name}.spawners"], ledger[f"{self.name}.eggs"] = spawners, eggs * self._factor(f"{self.name}.egg")

    def survive(self, stragglers: Stragglers) -> None:
        ledger, numbers, eggs = self.ledger, self.state["abundance"], self.ledger[f"{self.name}.eggs"]
        name = f"{self.name}.yoy_survival"
        if self.kind.stages:
            stages = [f"{self.name}.{stage}" for stage in self.kind.stages]
            factors = [1 if stage == f"{self.name}.egg" else self._factor(stage) for stage in stages]
            share = survive_stages(ledger, self.rates, stages, eggs, factors, stragglers)
        else:
            share = ledger.draw(name, self.rates[name], 0, 1)
        ledger[name] = self._imposed(f"{self.name}.yoy", share)
        survivals = np.zeros_like(numbers)
        for age in reversed(self.kind.surviving):
            rate = f"{self.ages[age - 1]}.survival"
            survival = ledger.draw(rate, self.rates[rate], 0, 1)
            if self.fishing and self.kind.natural_mortality:  # the fitted survival has the data's fishing in it
                survival[:] = np.exp(-self.kind.natural_mortality[age - 1])
            survivals[age - 1] = self._imposed(self.ages[age - 1], survival)
        if self.fishing:
            survivals = self._fished(survivals, self.fishing(self.state.get("length_mm")))
        for age in self.kind.surviving:
            ledger[f"{self.ages[age - 1]}.survival"] = survivals[age - 1]
        survivors = numbers * survivals
        numbers[1:] = survivors[:-1]
        numbers[-1] += survivors[-1]
        numbers[0] = eggs * ledger[name]
        ledger[f"{self.name}.yearling_survival"] = ledger[f"{self.ages[0]}.survival"]

    def _fished(self, survivals: Array, fishing: Array) -> Array:
        """Record the catch, and give the survivals that this fishing leaves."""
        natural = natural_mortality(survivals, self.kind)
        caught = self.state["abundance"] * caught_share(fishing, natural)
        for age, numbers in zip(self.ages, caught, strict=True):
            self.ledger[f"{age}.catch"] = numbers
        each = self.state["weight_g"] / 1000 if "weight_g" in self.state else 1
        mature = self.state["abundance"] * [self.ledger[f"{age}.fraction_mature"] for age in self.ages]
        self.ledger[f"{self.name}.yield"] = (caught * each).sum(axis=0)
        self.ledger[f"{self.name}.spawning_stock"] = (mature * each).sum(axis=0)
        return np.exp(-natural - fishing) * (np.array(self.kind.ages) <= self.kind.surviving[-1])[:, None]

    def grow(self) -> None:
        """Fish may lose weight but not length. An age with no increment before it keeps its starting size."""
        for size in self.kind.sizes:
            sizes = self.state[size]
            for k, age in reversed(list(enumerate(self.ages[:-1]))):
                if (name := f"{age}.{SIZES[size]}") in self.rates:
                    least = -sizes[k] if size == "weight_g" else 0
                    sizes[k + 1] = sizes[k] + self.ledger.draw(name, self.rates[name], least, 1e12)
            if (name := f"{self.name}.yoy_{size}") in self.rates:
                sizes[0] = self.ledger.draw(name, self.rates[name], 0, 1e12)

    def restore_eggs(self) -> None:
        """Rates have seen the eggs left after any imposed change. The tables show those, and the eggs laid."""
        values, name = self.ledger.values, f"{self.name}.eggs"
        self.ledger.watch(name, values[name])
        values[f"{self.name}.effective_eggs"], values[name] = values[name], np.array(self.spawned)

    def _factor(self, target: str) -> float:
        return self.factors[target][self.ledger.year] if target in self.factors else 1

    def _imposed(self, target: str, survival: Array) -> Array:
        if target not in self.factors:
            return survival
        return self.ledger.bound(f"{target} (imposed change)", survival * self._factor(target), 0, 1)
