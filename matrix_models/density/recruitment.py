"""Fit recruits per stock: for a table of the two, and for the first year of an age-structured model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from fishcore.errors import InputError, one_of
from matrix_models.density.plausible import central, compensating, constant, with_draws
from matrix_models.density.rate import Form, Rate
from matrix_models.density.regression import ALPHA, MINIMUM_R_SQUARED, Errors, fit_rate

__all__: list[str] = []

Method = Literal["forecast", "papers"]
Override = Literal["auto", "override", "rule", "always", "never"]
RECRUITMENT_FORMS: tuple[Form, ...] = ("ricker", "beverton_holt")
_PLATEAU = 0.9  # of the most recruits that a Beverton-Holt curve allows
_STRONG_MEMORY = 0.5


class Recruitment(NamedTuple):
    """A fitted rate, the data as it saw them, what to doubt, and the curves that were compared."""

    rate: Rate
    sample: pd.DataFrame
    notes: list[str]
    curves: pd.DataFrame


@dataclass(frozen=True)
class Choices:
    """The user's choices for a fit, which `fit_model` explains."""

    method: Method = "forecast"
    forms: Sequence[Form] = RECRUITMENT_FORMS
    density: Override = "auto"
    residuals: Errors = "auto"
    alpha: float = ALPHA
    minimum_r_squared: float = MINIMUM_R_SQUARED
    signs: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        one_of("method", self.method, get_args(Method))
        one_of("choice for yoy_density", self.density, get_args(Override))
        object.__setattr__(self, "forms", [self.forms] if isinstance(self.forms, str) else list(self.forms))
        if self.density == "auto" and not self.forecast:
            object.__setattr__(self, "density", "override")

    @property
    def forecast(self) -> bool:
        """Whether the fit is to carry its uncertainty."""
        return self.method == "forecast"


def fit_recruitment(sample: pd.DataFrame, name: str, stock: str, choices: Choices, fixed: bool = False) -> Recruitment:
    """Fit the column `name`, which is recruits per `stock`, to the other columns. With `fixed`, each is a term."""
    notes: list[str] = []
    if choices.forecast and choices.residuals != "normal":
        sample = _without_zeros(sample, name, stock, notes)
    errors: Errors = "lognormal" if choices.forecast and choices.residuals == "auto" else choices.residuals
    response, offered = sample[name], sample.drop(columns=name)
    if choices.density == "never" and not fixed:
        offered = offered.drop(columns=stock, errors="ignore")
    varies = stock in offered and np.ptp(offered[stock].dropna()) > 1e-9 * offered[stock].max()
    assumed = choices.density == "auto" and varies and not fixed
    keep = list(offered) if fixed else [stock] * (assumed or choices.density == "always")

    def fit(columns: pd.DataFrame, keep: Sequence[str], forms: Sequence[Form], minimum: float = 0) -> Rate:
        return fit_rate(
            response,
            columns,
            forms=forms,
            residuals=errors,
            alpha=choices.alpha,
            minimum_r_squared=minimum,
            first=stock if stock in columns else None,
            keep=keep,
            signs=choices.signs,
            serial=choices.forecast,
        )

    rate = fit(offered, keep, choices.forms, choices.minimum_r_squared)
    excused = choices.density == "override" and not rate.terms and stock in offered
    if excused and falls_with(weak := fit(offered[[stock]], (), choices.forms), stock):
        rate = weak
        notes.append(f"{name} falls significantly with {stock} alone, so that curve is kept whatever its R-squared.")
    rivals = {}
    if stock in rate.terms and choices.forecast:
        rivals = {form: fit(offered[list(rate.terms)], list(rate.terms), [form]) for form in choices.forms}
        notes += _weakness(rate, stock)
    if choices.forecast and rate.sd:
        rate = _with_uncertainty(rate, sample, name, stock, choices, assumed, notes)
    notes += _doubts(rate, name, stock, sample)
    return Recruitment(rate, sample, notes, _compare(rivals, rate, stock))


def falls_with(rate: Rate, predictor: str) -> bool:
    """Whether a rate is lower where a predictor is higher."""
    return rate.terms.get(predictor, 0) * (-1 if rate.form == "beverton_holt" else 1) < 0


def _without_zeros(sample: pd.DataFrame, name: str, stock: str, notes: list[str]) -> pd.DataFrame:
    """No recruits means too few to count, so such a year is given half of the fewest that were counted."""
    if not (failed := sample[name] == 0).any():
        return sample
    if failed.mean() > 0.5:
        raise InputError("Most years have no recruits, which is too few for a curve. Fit other years.")
    size = sample.get(stock, pd.Series(1.0, sample.index))
    floor = (sample[name] * size)[~failed].min() / 2
    years = ", ".join(map(str, sample.index[failed]))
    notes.append(f"No recruits were counted for {years}. The fit uses half of the fewest in any other year.")
    return sample.assign(**{name: sample[name].mask(failed, floor / size)})


def _with_uncertainty(
    rate: Rate, sample: pd.DataFrame, name: str, stock: str, choices: Choices, assumed: bool, notes: list[str]
) -> Rate:
    if rate.residuals == "normal" or "logistic" in choices.forms:
        notes.append("With normal residuals or a logistic curve, projections keep to the one curve that fits best.")
        return rate
    if stock not in rate.terms:
        return with_draws(rate, sample, name, [constant()])
    if not (falls_with(rate, stock) or assumed):
        return rate
    rate = with_draws(rate, sample, name, [compensating(form, stock, sample[stock]) for form in choices.forms])
    return rate if falls_with(rate, stock) else central(rate, sample.mean())


def _weakness(rate: Rate, stock: str) -> list[str]:
    """A caution unless the slope is two standard errors on the side of compensation."""
    assert rate.evidence
    if falls_with(rate, stock) and abs(rate.terms[stock]) > 2 * rate.evidence.standard_errors[stock]:
        return []
    return [
        f"The evidence that recruitment is limited by {stock} is weak. The level at which this population stops "
        "growing is therefore poorly known, and so are long projections and the maximum sustainable yield."
    ]


def _doubts(rate: Rate, name: str, stock: str, sample: pd.DataFrame) -> Iterator[str]:
    if stock in rate.terms and not falls_with(rate, stock):
        yield f"{name} rises with {stock}, against the curve's premise, so projections may run away."
    elif stock in rate.terms and rate.form == "beverton_holt":
        least = sample[stock].min()
        if rate.terms[stock] * least * rate.curve({**sample.mean(), stock: least}) >= _PLATEAU:
            yield (
                f"Recruits hardly change with {stock} in these years, so the data do not show where they begin to "
                "fail. This Beverton-Holt curve may hide the harm of a loss: compare it with --form ricker."
            )
    if rate.evidence and abs(memory := rate.evidence.serial_correlation or 0) >= _STRONG_MEMORY:
        pattern = "come in runs" if memory > 0 else "alternate"
        yield (
            f"Good and poor years of recruitment {pattern}: the residuals have a lag-1 correlation of {memory:.2f}. "
            "Standard errors and projections allow for it."
        )


def _compare(rivals: dict[Form, Rate], chosen: Rate, stock: str) -> pd.DataFrame:
    """R = a S exp(-b S) and R = a S / (1 + b S), by least squares. `peak` is the most recruits on the curve."""
    rows = {}
    for form, rate in rivals.items():
        assert rate.evidence
        a = b = np.nan
        if list(rate.terms) == [stock] and form == "ricker":
            a, b = np.exp(rate.intercept), -rate.terms[stock]
        elif list(rate.terms) == [stock] and form == "beverton_holt":
            a, b = 1 / rate.intercept, rate.terms[stock] / rate.intercept
        weight = chosen.draws.forms.get(form, 0) / len(chosen.draws.sd) if chosen.draws else float(form == chosen.form)
        peak = a / b / (np.e if form == "ricker" else 1) if b > 0 else np.nan
        rows[form] = {"a": a, "b": b, "peak": peak, "r_squared": rate.evidence.r_squared, "weight": weight}
    return pd.DataFrame(rows.values(), pd.Index(rows, name="curve"))
