"""Fit one rate, choosing its predictors stepwise (Sable 2007, sections 2.2.4 and 4.2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, cast, get_args

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import fdtrc, logit
from scipy.stats import shapiro
from statsmodels.regression.linear_model import OLS

from fishcore.errors import InputError, one_of
from matrix_models._arrays import Array, number
from matrix_models.density.rate import MOST_CORRELATION, TINY, Evidence, Form, Rate, Residuals, Spread, curve, scaled

__all__ = ["fit_rate"]

ALPHA, MINIMUM_R_SQUARED = 0.01, 0.10
Errors = Literal["auto", "normal", "lognormal"]


def fit_rate(
    response: pd.Series,
    candidates: pd.DataFrame,
    *,
    forms: Sequence[Form] = ("linear",),
    residuals: Errors = "auto",
    alpha: float = ALPHA,
    minimum_r_squared: float = MINIMUM_R_SQUARED,
    first: str | None = None,
    keep: Sequence[str] = (),
    prefer: Sequence[str] = (),
    signs: Mapping[str, int] | None = None,
    serial: bool = False,
) -> Rate:
    """The curve that the data support, or else a constant at their mean.

    Args:
        response: The observed values of the rate.
        candidates: A column for each possible predictor. Rows are matched with the response by index, and a row with a
            missing value is left out.
        forms: The curves to try, which `Rate` lists. Of several, the lowest BIC wins.
        residuals: `normal`, `lognormal` or `auto`. `auto` residuals are normal, unless they fail the Shapiro-Wilk test
            and lognormal ones are more likely.
        alpha: A candidate enters, and stays, while its F test has p below this divided by the number of candidates.
        minimum_r_squared: A curve is dropped if its R-squared is below this, unless it has a term under `keep`.
        first: A candidate that is a hypothesis made beforehand. It is tried before the others, at `alpha` itself.
        keep: Candidates that are in from the start and always stay.
        prefer: Terms that replace those of a curve unless the evidence against them is strong: a BIC more than 6
            higher.
        signs: A candidate in this is a term only if the rate rises with it (1) or falls (-1), as given.
        serial: Whether the index counts years. Each test and standard error then allows for the lag-1 correlation of
            the residuals, and the rate carries that correlation and its own uncertainty into projections.

    Examples:
        Survival falls as the adults increase, and has nothing to do with the temperature.

        >>> import fishsim, pandas as pd
        >>> survival = pd.Series([0.71, 0.59, 0.5, 0.4, 0.29, 0.21])
        >>> seen = pd.DataFrame({"adults": [100, 200, 300, 400, 500, 600], "temperature_c": [18, 21, 17, 20, 18, 19]})
        >>> print(fishsim.fit_rate(survival, seen))
        0.8 - 0.001 adults
    """
    forms = [cast(Form, forms)] if isinstance(forms, str) else list(forms) or ["linear"]
    for form in forms:
        one_of("form", form, get_args(Form))
    for name in [*keep, *prefer, *filter(None, [first])]:
        one_of("candidate", name, candidates.columns)
    one_of("kind of residuals", residuals, get_args(Errors))
    alpha, minimum = number(alpha, "alpha", 0, 1), number(minimum_r_squared, "minimum_r_squared", 0, 1)
    response = response.dropna().astype(float)
    candidates = candidates.reindex(response.index).astype(float)
    if response.empty or np.isinf(response).any() or np.isinf(candidates).any(axis=None):
        raise InputError(f"{response.name or 'The response'} needs some values, and it and its predictors finite ones.")
    if residuals == "lognormal" and (response <= 0).any():
        raise InputError(f"{response.name} is not above zero at {response.idxmin()}, so use normal residuals.")

    if serial and not (pd.api.types.is_integer_dtype(response.index) and (np.diff(response.index) > 0).all()):
        raise InputError("For serial correlation, the index must hold whole years, in order.")
    y, columns = response, _columns(candidates)
    rules = _Rules(alpha, first, tuple(keep), signs or {}, serial)

    def best(errors: Residuals) -> _Estimate:
        searches = [_stepwise(response, candidates, form, errors, rules) for form in forms]
        form, terms, _ = min(searches, key=lambda search: search[2])
        estimate = _estimate(y, columns, terms, form, errors)
        if terms and prefer:
            rival = _estimate(y, columns, prefer, form, errors)
            worse = rival.bic / len(rival.errors) - estimate.bic / len(estimate.errors)  # a lagged term costs a row
            estimate = (
                rival
                if rival.freedom > 1 and not rival.contrary(rules.signs) and worse * len(rival.errors) <= 6
                else estimate
            )
        weak = not terms or (estimate.r_squared < minimum and not keep)
        return _estimate(y, columns, (), "linear", errors) if weak else estimate

    estimate = best("lognormal" if residuals == "lognormal" else "normal")
    if residuals == "auto" and (estimate.normality_p or 1) <= 0.05 and (response > 0).all():
        estimate = min(estimate, best("lognormal"), key=lambda rival: rival.bic / len(rival.errors))
    return estimate.rate(serial)


class _Rules(NamedTuple):
    alpha: float
    first: str | None
    keep: tuple[str, ...]
    signs: Mapping[str, int]
    serial: bool


@dataclass(frozen=True)
class _Estimate:
    form: Form
    residuals: Residuals
    terms: tuple[str, ...]
    coefficients: Array  # the intercept comes first
    slopes: Array  # of the errors, against the coefficients
    observed: Array  # on the scale of the errors
    errors: Array
    years: pd.Index

    @property
    def squares(self) -> float:
        """The residual sum of squares, floored at what rounding alone would give."""
        return max(float(self.errors @ self.errors), 1e-20 * float(self.observed @ self.observed), TINY)

    @property
    def freedom(self) -> int:
        return len(self.errors) - len(self.coefficients)

    @property
    def r_squared(self) -> float:
        return 1 - self.squares / max(self.observed.var() * len(self.observed), TINY) if self.terms else 0.0

    @property
    def bic(self) -> float:
        """Comparable between normal and lognormal residuals, as both are likelihoods of the same values."""
        count, jacobian = len(self.errors), 2 * self.observed.sum() if self.residuals == "lognormal" else 0
        return count * np.log(self.squares / count) + len(self.coefficients) * np.log(count) + jacobian

    @property
    def normality_p(self) -> float | None:
        noisy = len(self.errors) > 3 and _varies(self.errors + np.abs(self.observed).max())
        return float(shapiro(self.errors[:5000] / self.errors.std()).pvalue) if noisy else None

    def contrary(self, signs: Mapping[str, int]) -> list[str]:
        """The terms that move the rate against their sign."""
        effects = self.coefficients[1:] * (-1 if self.form == "beverton_holt" else 1)
        return [term for term, effect in zip(self.terms, effects, strict=True) if effect * signs.get(term, 0) < 0]

    @property
    def correlation(self) -> float:
        """That of each residual with the year before's."""
        return serial_correlation(pd.Series(self.errors, self.years))

    def root(self, serial: bool) -> Array:
        """A root of the coefficients' covariance, for an SD of 1. Only a positive correlation is allowed for."""
        lengths = np.maximum(np.linalg.norm(self.slopes, axis=0), TINY)
        root = np.linalg.pinv(self.slopes / lengths)
        if serial and (memory := min(self.correlation, MOST_CORRELATION)) > 0:
            kept = np.r_[0, memory ** np.diff(self.years)]
            for year in reversed(range(1, len(kept))):  # each year's fresh noise lasts into the years after it
                root[:, year - 1] += kept[year] * root[:, year]
            root *= np.sqrt(1 - kept**2)
        return root / lengths[:, None]

    def inflation(self, term: str) -> float:
        """By how much serial correlation multiplies the variance of a term's coefficient."""
        serial, independent = (np.square(self.root(s)[self.terms.index(term) + 1]).sum() for s in (True, False))
        return max(serial / max(independent, TINY), 1)

    def rate(self, serial: bool) -> Rate:
        exact = not self.freedom or not _varies(self.errors + np.abs(self.observed).max())
        sd = 0.0 if exact else np.sqrt(self.squares / self.freedom)
        root, spread = sd * self.root(serial), None
        standard_errors = np.linalg.norm(root, axis=1)
        if serial and sd:
            spread = Spread(
                root=np.linalg.qr(root.T).R.T.tolist(),
                correlation=float(np.clip(self.correlation, -MOST_CORRELATION, MOST_CORRELATION)),
                last=self.errors[-1],
            )
        # Duan's smearing: the noise keeps the mean of the data, even if they are not quite lognormal
        log_mean = np.log(np.exp(self.errors).mean()) - sd**2 / 2 if self.residuals == "lognormal" else 0
        return Rate(
            form=self.form,
            intercept=self.coefficients[0],
            terms=dict(zip(self.terms, self.coefficients[1:], strict=True)),
            residuals=self.residuals,
            sd=sd,
            log_mean=max(log_mean, -100),
            evidence=Evidence(
                observations=len(self.errors),
                r_squared=self.r_squared,
                standard_errors=dict(zip(("intercept", *self.terms), standard_errors, strict=True)),
                normality_p=self.normality_p,
                serial_correlation=self.correlation if spread else None,
            ),
            spread=spread,
        )


def serial_correlation(errors: pd.Series) -> float:
    """The correlation of residuals by year with those of the year before, or 0 if too few are a year apart."""
    follows = np.diff(errors.index) == 1
    earlier, later = errors.to_numpy()[:-1][follows], errors.to_numpy()[1:][follows]
    return float(np.corrcoef(earlier, later)[0, 1]) if len(later) > 3 and _varies(earlier) and _varies(later) else 0.0


def _stepwise(
    response: pd.Series,
    candidates: pd.DataFrame,
    form: Form,
    residuals: Residuals,
    rules: _Rules,
) -> tuple[Form, tuple[str, ...], float]:
    """The form, the terms chosen for it, and their BIC. Every comparison is on the same rows."""
    alpha, first, keep, signs, serial = rules
    usable = [name for name, values in candidates.items() if _varies(values.dropna().to_numpy())]
    rows = candidates[usable].dropna()
    if keep and (len(rows) < len(keep) + 2 or not set(keep) <= set(usable)):
        raise InputError(f"To fit {response.name}, {' and '.join(keep)} must vary, over {len(keep) + 2} or more rows.")
    observed, columns = response.loc[rows.index], _columns(rows)
    if not keep and not _varies(observed.to_numpy()):
        return form, (), 0.0

    @cache
    def estimate(terms: frozenset[str]) -> _Estimate:
        return _estimate(observed, columns, [name for name in usable if name in terms], form, residuals)

    def surprise(name: str, others: frozenset[str]) -> float:
        """The F test's p for adding a term, over its threshold."""
        without, within = estimate(others), estimate(others | {name})
        if name in within.contrary(signs):
            return np.inf
        f = max(without.squares / within.squares - 1, 0) * within.freedom
        f /= within.inflation(name) if serial else 1
        return fdtrc(1, within.freedom, f) / max(alpha if name == first else alpha / len(usable), TINY)

    terms = frozenset(keep)
    if first and first in usable and len(rows) > len(terms) + 3 and surprise(first, terms) < 1:
        terms |= {first}
    seen = set()
    while terms not in seen:
        seen.add(terms)
        outside = [name for name in usable if name not in terms and len(rows) > len(terms) + 3]
        outside = [name for name in outside if name not in estimate(terms | {name}).contrary(signs)]
        entering = min(outside, key=lambda name: estimate(terms | {name}).squares, default=None)
        if entering and surprise(entering, terms) < 1:
            terms |= {entering}
        leaving = max(sorted(terms - set(keep)), key=lambda name: surprise(name, terms - {name}), default=None)
        if leaving and surprise(leaving, terms - {leaving}) >= 1:
            terms -= {leaving}
    return form, estimate(terms).terms, estimate(terms).bic


def _columns(table: pd.DataFrame) -> dict[str, Array]:
    """Arrays, which a search picks from far faster than from a DataFrame."""
    return {name: values.to_numpy() for name, values in table.items()}


def _estimate(
    response: pd.Series, columns: Mapping[str, Array], terms: Sequence[str], form: Form, residuals: Residuals
) -> _Estimate:
    """Least squares: on the rate for normal residuals, and on its logarithm for lognormal ones."""
    x = np.column_stack([np.ones(len(response)), *(scaled(form, columns[name]) for name in terms)])
    whole = ~np.isnan(x).any(axis=1)
    x, y, logged = x[whole], response.to_numpy()[whole], residuals == "lognormal"
    years = response.index if whole.all() else response.index[whole]
    observed, units = np.log(y) if logged else y, np.maximum(np.abs(x).mean(axis=0), TINY)

    if (form, logged) in (("linear", False), ("ricker", True), ("power", True)):
        coefficients = OLS(observed, x / units).fit().params / units
        return _Estimate(form, residuals, tuple(terms), coefficients, x, observed, observed - x @ coefficients, years)

    level = max(np.exp(observed.mean()) if logged else y.mean(), TINY)
    flat = {"linear": level, "beverton_holt": 1 / level, "logistic": logit(np.clip(level, 1e-6, 1 - 1e-6))}
    start = np.r_[flat.get(form, np.log(level)), np.zeros(len(units) - 1)]
    units /= start[0] if form in ("linear", "beverton_holt") else 1
    spread = 1 if logged else max(y.std(), 1e-6 * level)

    def fitted(coefficients: Array) -> Array:
        rates = np.maximum(curve(form, x @ coefficients), TINY)
        return np.log(rates) if logged else rates

    def slopes(coefficients: Array) -> Array:
        rates = np.clip(curve(form, x @ coefficients), TINY, 1e12 * level)
        per_line = {"linear": 1 + 0 * rates, "beverton_holt": -(rates**2), "logistic": rates * (1 - rates)}
        return x * (per_line.get(form, rates) / (np.maximum(rates, 1e-12 * level) if logged else 1))[:, None]

    floors = np.r_[1e-6 if form == "beverton_holt" else -np.inf, np.full(len(units) - 1, -np.inf)]  # or it has a pole
    solution = least_squares(
        lambda trial: np.clip((fitted(trial / units) - observed) / spread, -1e12, 1e12),
        start * units,
        lambda trial: slopes(trial / units) / units / spread,
        (floors, np.inf),
        ftol=1e-12,
        xtol=1e-12,
        gtol=1e-12,
    )
    coefficients = solution.x / units
    errors = observed - fitted(coefficients)
    return _Estimate(form, residuals, tuple(terms), coefficients, slopes(coefficients), observed, errors, years)


def _varies(values: Array) -> bool:
    """Whether values differ by more than rounding."""
    return len(values) > 1 and bool(np.ptp(values) > 1e-9 * np.abs(values).max())
