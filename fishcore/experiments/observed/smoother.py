"""The ensemble smoother with multiple data assimilation (Emerick and Reynolds 2013), by way of pyesmda.

Parameters are standard normal under the prior. Each round runs every member, and moves them all toward the observations
by a share of the evidence. Two things suit it to our models:

- Each round's misfits are reduced to one weighted sum for each parameter (Heavens et al. 2000), so that an ensemble of
  60 does not collapse under hundreds of observations.
- The scatter of those sums that the parameters do not explain is the model's own randomness. It is counted as error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

__all__: list[str] = []

Array = NDArray[Any]
ROUNDS = 5
_SHARES = (
    3.0 ** np.arange(ROUNDS) / (3.0 ** np.arange(ROUNDS)).sum()
)  # small steps first, while the members are far off
_WILD = 6  # robust standard deviations, beyond which a member's misfit counts for no more


@dataclass(frozen=True)
class Errors:
    """How far observations may be from a model with the right parameters, apart from its own randomness.

    Errors are taken on the scale asinh(value / 2 sd), which is the logarithm for a value that is well clear of 0.
    `model_error` is a share of the value, unless a row has its own. Half of its variance is common to a whole series,
    so no number of observations can average it away.
    """

    rows: pd.DataFrame
    model_error: float

    def misfits(self, values: Array) -> Array:
        """Predictions less observations, on that scale."""
        return np.arcsinh(values / self._unit) - np.arcsinh(self.rows["value"].to_numpy() / self._unit)

    @property
    def covariance(self) -> Array:
        """That of the misfits."""
        (own, model), series = self._sizes, self.rows["series"].to_numpy()
        return np.diag(own**2 + model**2 / 2) + np.outer(model, model) * (series[:, None] == series) / 2

    @property
    def sd(self) -> Array:
        """That of each misfit."""
        return np.hypot(*self._sizes)

    def blur(self, values: Array, rng: np.random.Generator) -> Array:
        """Predictions as they might be observed. Each one's spread follows its own size."""
        spread = np.hypot(self.rows["sd"].to_numpy(), self._shares * values) / np.hypot(values, self._unit)
        return self._unit * np.sinh(np.arcsinh(values / self._unit) + spread * rng.normal(size=values.shape))

    @property
    def _sizes(self) -> list[Array]:
        """The observations' own errors, and the model's."""
        value, sd = (self.rows[name].to_numpy() for name in ("value", "sd"))
        return [error / np.hypot(value, self._unit) for error in (sd, self._shares * np.abs(value))]

    @property
    def _shares(self) -> Array:
        return self.rows.reindex(columns=["model_error"])["model_error"].fillna(self.model_error).to_numpy()

    @property
    def _unit(self) -> Array:
        return 2 * self.rows["sd"].to_numpy()


def draw_prior(members: int, count: int, rng: np.random.Generator) -> Array:
    """[member, parameter]: a Latin hypercube, and of many the one whose columns are least correlated."""
    levels = np.tile(ndtri((np.arange(members) + 0.5) / members)[:, None], count)
    tries = (rng.permuted(levels, axis=0) for _ in range(100))
    return min(tries, key=lambda one: np.abs(np.triu(one.T @ one, 1)).max())


def smooth(simulate: Callable[[Array], Array], prior: Array, covariance: Array, seed: int) -> Array:
    """The members after every round. `simulate` gives their misfits, as [member, observation], or NaN if lost."""
    from covmats import CovViaDiagonal
    from pyesmda import ESMDA

    shares, count = iter(_SHARES), prior.shape[1]

    def forward(members: Array) -> Array:
        return _summaries(members.T, simulate(members.T), covariance, next(shares)).T

    smoother = ESMDA(
        np.zeros(count),
        prior.T.copy(),
        CovViaDiagonal(np.ones(count)),
        forward,
        n_assimilations=ROUNDS,
        inversion_type="naive",
        cov_obs_inflation_factors=(1 / _SHARES).tolist(),
        is_forecast_for_last_assimilation=False,
        is_parallel_analyse_step=False,
        random_state=np.random.default_rng(seed),
    )
    smoother.solve()
    return smoother.m_posterior.T


def _summaries(members: Array, misfits: Array, covariance: Array, share: float) -> Array:
    """[member, parameter]: sums of misfits, scaled so that their errors are independent and of size 1."""
    design = np.c_[np.ones(len(members)), members - members.mean(axis=0)]
    misfits, solve = _tamed(design, misfits), np.linalg.pinv(design)
    coefficients, spare = solve @ misfits, len(design) - design.shape[1]
    scatter = misfits - design @ coefficients
    weighted = np.linalg.solve(
        covariance + np.diag((scatter**2).sum(axis=0) / spare), np.r_[coefficients[1:], misfits].T
    ).T
    weights, weighted = np.split(weighted, [members.shape[1]])
    # A member's own scatter is taken out of its weights, or else chance would pass for an effect of the parameters.
    leverage = np.einsum("ij,ji->i", design, solve)
    sums = misfits @ weights.T - solve[1:].T * ((scatter * weighted).sum(axis=1) / (1 - leverage))[:, None]
    noise = sums - design @ (solve @ sums)
    # The smoother inflates this error by 1 / share, and each member then brings one more helping of the noise itself.
    sizes, axes = np.linalg.eigh(weights @ covariance @ weights.T + (1 - share) * noise.T @ noise / spare)
    usable = sizes > 1e-10 * sizes.max()
    return sums @ (axes * usable / np.sqrt(np.where(usable, sizes, 1)))


def _tamed(design: Array, misfits: Array) -> Array:
    """Wild values are drawn in. A missing one is what the other members lead us to expect, so it moves no parameter."""
    known = ~np.isnan(misfits)
    middle = np.nanmedian(misfits, axis=0)
    reach = _WILD * np.nanquantile(np.abs(misfits - middle), 0.68, axis=0)
    misfits = misfits.clip(middle - reach, middle + reach)
    for column in np.flatnonzero(~known.all(axis=0)):
        rows = known[:, column]
        misfits[~rows, column] = design[~rows] @ np.linalg.lstsq(design[rows], misfits[rows, column])[0]
    return misfits
