"""A rate's plausible versions as arrays, one entry for each replicate."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from matrix_models._arrays import Array
from matrix_models.density.rate import Form, Rate, curve, scaled
from matrix_models.errors import warn

__all__: list[str] = []


@dataclass
class Versions:
    """`deviation` is each version's latest distance from its curve, which next year's remembers."""

    rate: Rate
    forms: Mapping[Form, Any]  # the entries of each form
    intercept: Array
    terms: dict[str, Array]
    sd: Array
    correlation: Array
    deviation: Array
    log_mean: float = 0
    factors: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def best(cls, rate: Rate, count: int = 1) -> "Versions":
        """The best fit alone, with its serial correlation."""
        same = np.ones(count)
        terms = {name: slope * same for name, slope in rate.terms.items()}
        memory = (rate.spread.correlation * same, rate.spread.last * same) if rate.spread else (0 * same, 0 * same)
        return cls(rate, {rate.form: same > 0}, rate.intercept * same, terms, rate.sd * same, *memory, rate.log_mean)

    @classmethod
    def of(cls, name: str, rate: Rate, count: int, rng: np.random.Generator) -> "Versions":
        """Versions at random. If there are more replicates than stored versions, each is used about as often."""
        versions, draws = cls.best(rate, count), rate.draws
        if draws and draws.of != rate.signature:
            warn(f"{name} has been changed since its fit, so it is taken as known, and its noise as independent.")
        elif draws:
            stored = len(draws.sd)
            picks = np.resize(rng.permutation(stored), count)
            forms = np.repeat(list(draws.forms), list(draws.forms.values()))[picks]
            terms, factors = (
                {term: np.take(values, picks) for term, values in part.items()} for part in (draws.terms, draws.factors)
            )
            level, sd, memory, last = np.array([draws.intercept, draws.sd, draws.correlation, draws.last])[:, picks]
            return cls(rate, {form: forms == form for form in draws.forms}, level, terms, sd, memory, last, 0, factors)
        elif rate.spread and len(rate.spread.root) == len(rate.terms) + 1:
            shifts = np.array(rate.spread.root) @ rng.standard_normal((len(rate.spread.root), count))
            versions.intercept += shifts[0]
            for slopes, shift in zip(versions.terms.values(), shifts[1:], strict=True):
                slopes += shift
        return versions

    def curve(self, predictors: Mapping[str, Any]) -> Array:
        """Each version's curve, before any noise or bound."""
        values = np.empty(len(self.sd))
        for form, own in self.forms.items():
            line = self.intercept + sum(slopes * scaled(form, predictors[name]) for name, slopes in self.terms.items())
            low, high = self.rate.asymptotes if form == "logistic" else (0, 1)
            values[own] = low + (high - low) * curve(form, line[own])
        return values * self.factor(predictors)

    def factor(self, predictors: Mapping[str, Any]) -> Any:
        """What the predictors outside the curve multiply it by."""
        return np.exp(np.minimum(sum(slopes * predictors[name] for name, slopes in self.factors.items()), 100))

    @property
    def lift(self) -> Array:
        """The mean over the noise, as a multiple of the curve."""
        lognormal = self.rate.residuals == "lognormal"
        return np.exp(np.minimum(self.log_mean + self.sd**2 / 2, 100) * lognormal)

    def draw(self, predictors: Mapping[str, Any], deviates: Array) -> Array:
        """Next year's rate, from standard normal deviates."""
        self.deviation = self.correlation * self.deviation + self.sd * np.sqrt(1 - self.correlation**2) * deviates
        if self.rate.residuals == "lognormal":
            return self.curve(predictors) * np.exp(np.minimum(self.log_mean + self.deviation, 100))
        return self.curve(predictors) + self.deviation
