"""A vital rate as a function of abundances and sizes."""

from collections.abc import Mapping
from math import exp
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy.special import expit

from matrix_models.density.stored import Amount, Stored

__all__ = ["Rate", "scaled"]

Form = Literal["linear", "ricker", "beverton_holt", "power", "logistic"]
Residuals = Literal["normal", "lognormal"]
TINY = 1e-100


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

    def __str__(self) -> str:
        line = f"{self.intercept:.4g}"
        for name, coefficient in self.terms.items():
            predictor = f"ln {name}" if self.form == "power" else name
            line += f" {'-' if coefficient < 0 else '+'} {abs(coefficient):.4g} {predictor}"
        low, high = self.asymptotes
        logistic = f"{low:g} + " * bool(low) + f"{high - low:g} / (1 + exp(-({line})))"
        return {"linear": line, "beverton_holt": f"1 / ({line})", "logistic": logistic}.get(self.form, f"exp({line})")
