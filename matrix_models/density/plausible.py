"""The curves that a short and noisy series leaves plausible.

Each curve has one parameter of shape. Given that and the lag-1 correlation of its noise, the logarithm of the response
is a linear regression, whose Bayesian solution is known (Gelman et al. 2013, chapter 14). So those two are laid on a
grid, and versions are drawn from it exactly, with no chain that could fail to converge.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d
from scipy.special import log_ndtr, logsumexp, softmax

from matrix_models._arrays import Array
from matrix_models.density.rate import MOST_CORRELATION, TINY, Draws, Form, Rate, curve, scaled

__all__: list[str] = []

VERSIONS = 500
_CORRELATIONS = np.linspace(-0.65, MOST_CORRELATION, 33)
_RECRUITS_MEMORY = 0.43, 0.28  # the mean and SD of the correlation over 154 stocks (Thorson et al. 2014)
_STOCK_MEMORY = 0.0, 0.28
_CELLS, _REFINEMENTS = 40, 4


class Family(NamedTuple):
    """Curves of one form. `line` turns shapes from 0 to 1, equally likely beforehand, into an intercept and terms.

    `memory` is the mean and SD of the noise's serial correlation beforehand. `tallest` gives, for each shape, the most
    by which that line may be multiplied.
    """

    form: Form
    line: Callable[[Array], tuple[Array, dict[str, Array]]]
    memory: tuple[float, float] = _RECRUITS_MEMORY
    tallest: Callable[[Array], Array] | None = None


def compensating(form: Form, name: str, stock: pd.Series) -> Family:
    """The curves of a form along which recruits per stock fall with the stock.

    Beforehand, the elasticity of recruits at the mean stock is anywhere from 1, which is proportion, to 0, which is a
    plateau. A Ricker curve is as likely again to be past its peak there.
    """
    usual, most = stock.mean(), stock.max()
    lines: dict[str, Callable[[Array], tuple[Array, Array]]] = {
        "ricker": lambda shape: (0 * shape, -np.tan(shape * np.pi / 2) / usual),
        "beverton_holt": lambda shape: (1 - shape, shape / usual),
        "power": lambda shape: (0 * shape, -shape),
        "linear": lambda shape: (1 + 0 * shape, -shape / most),
    }
    return Family(form, lambda shape: (lines[form](shape)[0], {name: lines[form](shape)[1]}))


def mixing(predictors: pd.DataFrame, highest: float) -> Family:
    """Sums of two predictors, of which the first gives any share, with a coefficient of at most `highest`."""
    first, second = predictors.columns
    means = predictors.mean().clip(lower=TINY)
    return Family(
        "linear",
        lambda shape: (0 * shape, {first: shape / means[first], second: (1 - shape) / means[second]}),
        _STOCK_MEMORY,
        lambda shape: highest * means[first] / shape,
    )


def proportional(name: str) -> Family:
    """Multiples of one predictor."""
    return Family("linear", lambda shape: (0 * shape, {name: 1 + 0 * shape}), _STOCK_MEMORY)


def constant() -> Family:
    """No curve at all."""
    return Family("linear", lambda shape: (1 + 0 * shape, {}))


def with_draws(rate: Rate, sample: pd.DataFrame, name: str, families: Sequence[Family]) -> Rate:
    """A rate with its plausible versions. `sample` has a row for each year, and the response under `name`.

    Those of the rate's terms that the families lack multiply the curve.
    """
    rows = sample[[name, *rate.terms]].dropna()
    inside = list(families[0].line(np.zeros(1))[1])
    outside = [term for term in rate.terms if term not in inside]
    fits = [_Regressions(family, rows, name, outside) for family in families]
    rng = np.random.default_rng(0)
    shares = softmax([logsumexp(fit.weights) for fit in fits])
    counts = np.diff(np.r_[0, np.round(np.cumsum(shares) * VERSIONS)]).astype(int)
    versions = pd.concat([fit.draw(count, rng) for fit, count in zip(fits, counts, strict=True) if count])

    def short(column: str) -> tuple[float, ...]:
        digits = 6 if rate.sd > 0.01 else 12
        return tuple(float(f"{value:.{digits}g}") for value in versions[column])

    draws = Draws(
        of=rate.signature,
        forms={family.form: count for family, count in zip(families, counts, strict=True) if count},
        terms={term: short(f"term {term}") for term in inside},
        factors={term: short(f"factor {term}") for term in outside},
        **{column: short(column) for column in ("intercept", "sd", "correlation", "last")},
    )
    return rate.model_copy(update={"draws": draws, "spread": None})


def central(rate: Rate, means: Mapping[str, float]) -> Rate:
    """A rate moved to the middle of its versions of the commonest form, with other predictors at their means."""
    assert rate.draws
    draws, form = rate.draws, max(rate.draws.forms, key=rate.draws.forms.__getitem__)
    own = np.repeat(list(draws.forms), list(draws.forms.values())) == form

    def middle(values: Sequence[float]) -> float:
        return float(np.median(np.array(values)[own]))

    intercept, terms = middle(draws.intercept), {name: middle(values) for name, values in draws.terms.items()}
    factors = {name: middle(values) for name, values in draws.factors.items()}
    if form == "ricker":
        terms |= factors
    elif factors:  # the nearest that this form can come to a factor
        level = np.exp(sum(slope * means[name] for name, slope in factors.items()))
        intercept, terms = _times(form, intercept, terms, level)
        terms |= dict.fromkeys(factors, 0.0)
    moved = rate.model_copy(update={"form": form, "intercept": intercept, "terms": terms})
    return moved.model_copy(update={"draws": draws.model_copy(update={"of": moved.signature})})


class _Regressions:
    """A family's regressions, for each correlation (first axis) and shape (second), with their log `weights`."""

    def __init__(self, family: Family, rows: pd.DataFrame, name: str, outside: Sequence[str]) -> None:
        self.family, self.rows, self.outside, self.logs = family, rows, outside, np.log(rows[name].to_numpy())
        self.units = rows[outside].abs().mean().clip(lower=TINY).to_numpy()
        self.x = np.column_stack([np.ones(len(rows)), rows[outside].to_numpy() / self.units])
        self.freedom = max(len(rows) - self.x.shape[1], 1)
        self.memory = np.c_[0 * _CORRELATIONS, _CORRELATIONS[:, None] ** np.diff(rows.index).astype(int)]
        self.white_x = self._whitened(self.x.T).swapaxes(1, 2)
        self.inverse = np.linalg.pinv(self.white_x)
        edges = even = np.linspace(0, 1, _CELLS + 1)
        for _ in range(_REFINEMENTS):
            self._weigh(edges)
            mass = maximum_filter1d(softmax(logsumexp(self.weights, axis=0)), 3)
            closer = np.interp(even, np.r_[0, np.cumsum(mass)] / mass.sum(), edges)
            edges = np.unique(np.r_[edges, closer].round(13))
        self._weigh(edges)

    def draw(self, count: int, rng: np.random.Generator) -> pd.DataFrame:
        cells = rng.choice(self.weights.size, count, p=softmax(self.weights).ravel())
        correlation, shape = np.unravel_index(cells, self.weights.shape)
        sd = np.sqrt(self.squares[correlation, shape] / rng.chisquare(self.freedom, count))
        scatter = np.einsum("dkn,dn->dk", self.inverse[correlation], rng.standard_normal((count, len(self.x))))
        coefficients = self.coefficients[correlation, shape] + sd[:, None] * scatter
        if self.family.tallest:
            coefficients[:, 0] = np.minimum(coefficients[:, 0], np.log(self.family.tallest(self.shapes[shape])))
        intercept, terms = _times(self.family.form, *self.family.line(self.shapes[shape]), np.exp(coefficients[:, 0]))
        versions = {"intercept": intercept, "sd": sd, "correlation": _CORRELATIONS[correlation]}
        versions["last"] = self.left[shape, -1] - coefficients @ self.x[-1]
        versions |= {f"term {name}": values for name, values in terms.items()}
        versions |= {f"factor {name}": coefficients[:, k + 1] / self.units[k] for k, name in enumerate(self.outside)}
        return pd.DataFrame(versions)

    def _whitened(self, series: Array) -> Array:
        """Series with what each year owes to the one before taken out (Prais and Winsten 1954), across gaps too."""
        memory = self.memory[:, None, :]
        return (series - memory * np.roll(series, 1, axis=-1)) / np.sqrt(1 - memory**2)

    def _weigh(self, edges: Array) -> None:
        self.shapes = (edges[1:] + edges[:-1]) / 2
        form, (intercept, terms) = self.family.form, self.family.line(self.shapes)
        line = intercept[:, None] + 0 * self.logs
        for name, slopes in terms.items():
            line += np.outer(slopes, scaled(form, self.rows[name].to_numpy()))
        self.left = self.logs - (line if form in ("ricker", "power") else np.log(np.maximum(curve(form, line), TINY)))
        white = self._whitened(self.left)
        self.coefficients = white @ self.inverse.swapaxes(1, 2)
        self.squares = ((white - self.coefficients @ self.white_x.swapaxes(1, 2)) ** 2).sum(axis=2) + 1e-30
        mean, sd = self.family.memory
        by_correlation = (
            np.log(1 - self.memory**2).sum(axis=1)
            + np.linalg.slogdet(self.white_x.swapaxes(1, 2) @ self.white_x)[1]
            + ((_CORRELATIONS - mean) / sd) ** 2
        )
        self.weights = np.log(np.diff(edges)) - (by_correlation[:, None] + self.freedom * np.log(self.squares)) / 2
        if self.family.tallest:  # the chance that the height is within its bound
            error = np.sqrt(self.squares / self.freedom * np.square(self.inverse[:, :1]).sum(axis=2))
            room = np.log(self.family.tallest(self.shapes)) - self.coefficients[..., 0]
            self.weights += log_ndtr(room / error)


def _times(form: Form, intercept: Any, terms: Mapping[str, Any], factor: Any) -> tuple[Any, dict[str, Any]]:
    """The coefficients of a curve that is `factor` times as high."""
    if form in ("ricker", "power"):
        return intercept + np.log(factor), dict(terms)
    scale = 1 / factor if form == "beverton_holt" else factor
    return intercept * scale, {name: slope * scale for name, slope in terms.items()}
