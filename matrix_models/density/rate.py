"""A vital rate as a function of abundances and sizes."""

from collections.abc import Mapping
from hashlib import sha256
from math import exp
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import expit

from fishcore.errors import InputError
from fishcore.text_forms import counted, shown, text_form
from matrix_models.density.stored import Amount, Stored

__all__ = ["Rate", "scaled"]

Form = Literal["linear", "ricker", "beverton_holt", "power", "logistic"]
Residuals = Literal["normal", "lognormal"]
TINY = 1e-100
MOST_CORRELATION = 0.95
Correlation = Annotated[float, Field(gt=-1, lt=1)]


def curve(form: Form, line: Any) -> Any:
    """A rate from its linear predictor."""
    if form == "linear":
        return line
    if form == "beverton_holt":
        return 1 / np.maximum(line, TINY)
    return expit(line) if form == "logistic" else np.exp(np.minimum(line, 230))


def scaled(form: Form, predictor: Any) -> Any:
    """A predictor as it enters the line."""
    return np.log(np.maximum(predictor, TINY)) if form == "power" else predictor


class Evidence(Stored):
    """How well a rate's curve fitted. R-squared is on the log scale where the residuals are lognormal."""

    observations: int
    r_squared: float
    standard_errors: dict[str, float]
    normality_p: float | None = None  # of the residuals, by the Shapiro-Wilk test
    serial_correlation: float | None = None  # of each residual with the year before's


class Spread(Stored):
    """A rate's uncertainty, as a normal distribution about its coefficients, and the memory of its noise."""

    root: tuple[tuple[float, ...], ...]  # of the covariance of the intercept and the terms, which is root root'
    correlation: Correlation = 0  # with the year before
    last: float = 0  # the latest residual
    shared: Annotated[float, Field(ge=0, le=1)] = 0  # the correlation with the same rate at other ages


class Draws(Stored):
    """A rate's uncertainty, as equally plausible versions of it. Each list has an entry for each version.

    `forms` counts the versions of each form, in order. Each of `factors` multiplies the curve by exp(coefficient times
    predictor). `of` is the signature of the rate that they belong to.
    """

    of: str
    forms: dict[Form, Annotated[int, Field(ge=1)]]
    intercept: tuple[float, ...]
    terms: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    factors: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    sd: Annotated[tuple[Amount, ...], Field(min_length=1)]
    correlation: tuple[Correlation, ...]
    last: tuple[float, ...]

    @model_validator(mode="after")
    def _one_entry_each(self) -> Self:
        lists = (self.intercept, self.sd, self.correlation, self.last, *self.terms.values(), *self.factors.values())
        if {*map(len, lists)} != {sum(self.forms.values())}:
            raise InputError("every list needs one entry for each version")
        return self

    def __repr__(self) -> str:
        return f"<{len(self.sd)} versions>"


class Rate(Stored):
    """A curve with noise. With L = intercept + the sum of each term's coefficient times its predictor:

    | form | rate |
    |---|---|
    | linear | L |
    | ricker | exp(L) |
    | beverton_holt | 1 / L |
    | power | exp(L), with the logarithms of the predictors |
    | logistic | 1 / (1 + exp(-L)), stretched between the two `asymptotes` |

    Normal residuals add a deviate of this `sd`. Lognormal ones multiply by exp(deviate), whose mean is `log_mean`.
    A fit adds what is uncertain about the rate, as `draws` for recruitment and as `spread` for any other.

    Attributes:
        form: One of the forms in the table.
        intercept: The value of L when every term is 0.
        terms: The coefficient of each predictor, by the predictor's name.
        residuals: Either `normal` or `lognormal`.
        sd: The size of the noise. It is in the rate's own unit for normal residuals, and on the log scale for lognormal
            ones.
        evidence: How well the curve fitted, if it came from a fit.

    Examples:
        >>> survival = Rate(intercept=1.065, terms={"walleye.adult_biomass_g": -4.26e-6}, sd=0.067)
        >>> round(survival.mean({"walleye.adult_biomass_g": 115_000}), 3)
        0.575
    """

    form: Form = "linear"
    intercept: float
    terms: dict[str, float] = Field(default_factory=dict)
    asymptotes: tuple[float, float] = (0, 1)
    residuals: Residuals = "normal"
    sd: Amount = 0
    log_mean: Annotated[float, Field(ge=-100, le=100)] = 0
    evidence: Evidence | None = None
    spread: Spread | None = None
    draws: Draws | None = None

    @model_validator(mode="after")
    def _uncertainty_fits_the_terms(self) -> Self:
        if self.spread and any(len(row) != len(self.spread.root) for row in self.spread.root):
            raise InputError("spread.root must be square")
        if self.draws and self.draws.of == self.signature and {*self.draws.terms, *self.draws.factors} - {*self.terms}:
            raise InputError("draws has a term that the rate lacks")
        return self

    @property
    def uncertain(self) -> bool:
        """Whether the rate carries the uncertainty of its fit."""
        return bool(self.spread or self.draws)

    @property
    def signature(self) -> str:
        """Changes whenever the curve or its noise does."""
        parts = self.form, self.residuals, *self.terms, *map(float, (self.intercept, self.sd, self.log_mean))
        return sha256(f"{parts}{[*map(float, self.terms.values())]}".encode()).hexdigest()[:12]

    def curve(self, predictors: Mapping[str, Any]) -> Any:
        """The curve as it was fitted, before any noise or bound. Predictors may be arrays."""
        line = self.intercept
        for name, coefficient in self.terms.items():
            line = line + coefficient * scaled(self.form, predictors[name])
        low, high = self.asymptotes
        return low + (high - low) * expit(line) if self.form == "logistic" else curve(self.form, line)

    def mean(self, predictors: Mapping[str, Any]) -> Any:
        """The rate averaged over its noise."""
        lognormal = self.residuals == "lognormal"
        return self.curve(predictors) * (exp(min(self.log_mean + self.sd**2 / 2, 100)) if lognormal else 1)

    def draw(self, predictors: Mapping[str, Any], deviates: Any) -> Any:
        """The rate with noise, from standard normal deviates."""
        if self.residuals == "lognormal":
            return self.curve(predictors) * np.exp(np.minimum(self.log_mean + self.sd * deviates, 100))
        return self.curve(predictors) + self.sd * deviates

    def errors(self, sample: Any, name: str) -> Any:
        """The residuals of a table's column `name`, on the scale of the noise."""
        fitted = self.curve(sample)
        lognormal = self.residuals == "lognormal"
        return np.log(sample[name] / np.maximum(fitted, TINY)) if lognormal else sample[name] - fitted

    def __repr__(self) -> str:
        evidence = self.evidence
        return text_form(
            f"Rate ({self.form}): {self}",
            f"Noise: {self.residuals}, with sd {shown(self.sd)}" if self.sd else "",
            f"R-squared {evidence.r_squared:.2f}, from {counted(evidence.observations, 'value')}" if evidence else "",
            see=".intercept, .terms, .evidence, .mean(predictors)",
        )

    def __str__(self) -> str:
        line = f"{self.intercept:.4g}"
        for name, coefficient in self.terms.items():
            predictor = f"ln {name}" if self.form == "power" else name
            line += f" {'-' if coefficient < 0 else '+'} {abs(coefficient):.4g} {predictor}"
        low, high = self.asymptotes
        logistic = f"{low:g} + " * bool(low) + f"{high - low:g} / (1 + exp(-({line})))"
        return {"linear": line, "beverton_holt": f"1 / ({line})", "logistic": logistic}.get(self.form, f"exp({line})")
