"""Populations whose matrix is drawn afresh at each step, from a set (Caswell 2001, chapter 14)."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from fishcore.errors import InputError, whole_number
from matrix_models._arrays import Array, by_stage, generator, number, vector
from matrix_models.errors import warn
from matrix_models.model import MOST_STEPS, MatrixModel
from matrix_models.perturbation import stack

__all__ = ["quasi_extinction", "stochastic_growth_rate"]

_PATHS, _SETTLING_STEPS = 100, 200


def stochastic_growth_rate(
    models: Sequence[Any], probabilities: Sequence[float] | None = None, *, steps: int = 1000, seed: int = 1
) -> pd.Series:
    """The long-run growth of log population size, per step.

    `log_growth_rate` is the mean of 100 simulated paths, with its `standard_error`, and `growth_rate` is its
    exponential. `tuljapurkar` approximates the log rate for small variation, as
    log lambda - var(lambda) / (2 lambda^2), from the mean matrix.

    Args:
        models: Matrices or `MatrixModel`s of the same stages, of which one is drawn at each step.
        probabilities: The chance of each matrix. They sum to 1, and by default are equal.
        steps: The length of each path, after 200 steps in which it settles.
        seed: The seed of the random draws.

    Examples:
        Variation can make a population decline although its mean matrix grows.

        >>> bool(stochastic_growth_rate([[[0.5]], [[1.6]]])["growth_rate"] < 1)
        True
    """
    matrices, stages = stack(models)
    chances = _chances(probabilities, len(matrices))
    steps = whole_number("steps", steps, 1, MOST_STEPS)
    walk = _walk(matrices, chances, np.ones((_PATHS, len(stages))), seed)
    logs = np.array([next(walk)[0] for _ in range(_SETTLING_STEPS + steps)])
    if died_out := np.isinf(logs[-1]).any():
        warn("Some sequences of these matrices leave no survivors, so the stochastic growth rate is zero.")
    rates = np.full(_PATHS, -np.inf) if died_out else (logs[-1] - logs[_SETTLING_STEPS - 1]) / steps

    mean = MatrixModel(np.tensordot(chances, matrices, 1), stages=stages)
    effects = ((matrices - mean.matrix.to_numpy()) * mean.sensitivity.to_numpy()).sum(axis=(1, 2))
    growth = mean.growth_rate or np.nan
    results = {
        "growth_rate": np.exp(rates.mean()),
        "log_growth_rate": rates.mean(),
        "standard_error": np.nan if died_out else rates.std(ddof=1) / np.sqrt(_PATHS),
        "tuljapurkar": np.log(growth) - chances @ effects**2 / (2 * growth**2),
    }
    return pd.Series(results, name="stochastic_growth_rate")


def quasi_extinction(
    models: Sequence[Any],
    start: Any,
    threshold: float,
    probabilities: Sequence[float] | None = None,
    *,
    steps: int = 50,
    replicates: int = 5000,
    counted: Sequence[str] | None = None,
    seed: int = 1,
) -> pd.DataFrame:
    """The `probability` that the population has been below `threshold`, by each step from 0.

    `low` and `high` are an exact binomial 95% interval. It covers the sampling of replicates, and not error in the
    matrices.

    Args:
        models: Matrices or `MatrixModel`s of the same stages, of which one is drawn at each step.
        start: The starting number in each stage, as a list or by the stages' names.
        threshold: The number of individuals below which the population is as good as lost.
        probabilities: The chance of each matrix. They sum to 1, and by default are equal.
        steps: How many steps to look ahead.
        replicates: The number of simulated populations.
        counted: The stages that count towards the threshold, which by default are all.
        seed: The seed of the random draws.

    Examples:
        A population of 100 keeps either 40% or 50% in each step, so it first falls below 30 in the second.

        >>> import fishsim
        >>> risk = fishsim.quasi_extinction([[[0.4]], [[0.5]]], start=[100], threshold=30, steps=3)
        >>> risk["probability"].tolist()
        [0.0, 0.0, 1.0, 1.0]
    """
    matrices, stages = stack(models)
    numbers, threshold = by_stage(start, stages, "start"), number(threshold, "threshold")
    weights = by_stage(dict.fromkeys(stages if counted is None else counted, 1), stages, "counted")
    steps = whole_number("steps", steps, 1, MOST_STEPS)
    replicates = whole_number("replicates", replicates, 1, 10_000_000 // len(stages))
    walk = _walk(matrices, _chances(probabilities, len(matrices)), np.tile(numbers, (replicates, 1)), seed)
    fallen = np.full(replicates, numbers @ weights < threshold)
    counts = [fallen.sum()]
    for _ in range(steps):
        log_total, shares = next(walk)
        with np.errstate(divide="ignore"):
            fallen |= log_total + np.log(shares @ weights) < np.log(threshold) - 1e-12
        counts.append(fallen.sum())
    hits = np.array(counts)
    low = np.where(hits > 0, betaincinv(hits, replicates - hits + 1, 0.025), 0)
    high = np.where(hits < replicates, betaincinv(hits + 1, replicates - hits, 0.975), 1)
    return pd.DataFrame({"probability": hits / replicates, "low": low, "high": high}).rename_axis("step")


def _chances(probabilities: Sequence[float] | None, count: int) -> Array:
    chances = np.full(count, 1 / count) if probabilities is None else vector(probabilities, "probabilities", 0, 1)
    if len(chances) != count or abs(chances.sum() - 1) > 1e-6:
        raise InputError(f"probabilities needs one value for each of the {count} matrices, and they must sum to 1.")
    return chances / chances.sum()


def _walk(matrices: Array, chances: Array, shares: Array, seed: int) -> Iterator[tuple[Array, Array]]:
    """Yield each path's log size and its shares by stage, step after step. Sizes themselves could overflow."""
    rng, log_total = generator(seed), np.zeros(len(shares))
    while True:
        drawn, numbers = rng.choice(len(matrices), len(shares), p=chances), np.empty_like(shares)
        for which, matrix in enumerate(matrices):
            numbers[drawn == which] = shares[drawn == which] @ matrix.T
        totals = numbers.sum(axis=1)
        with np.errstate(divide="ignore"):
            log_total = log_total + np.log(totals)
        shares = numbers / np.where(totals > 0, totals, 1)[:, None]
        yield log_total, shares
