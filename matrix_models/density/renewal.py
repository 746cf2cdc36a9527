"""How a stock renews itself: next year's is this year's survivors, and the recruits that join them."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from fishcore.errors import InputError, whole_number
from matrix_models._arrays import Array
from matrix_models.density.plausible import mixing, proportional, with_draws
from matrix_models.density.rate import TINY, Evidence, Rate
from matrix_models.density.regression import serial_correlation
from matrix_models.density.versions import Versions

__all__: list[str] = []

_LONGEST_DELAY, _FEWEST_STEPS = 30, 4
MOST_SURVIVAL = 0.97  # of a plausible version's adults. At 1 a stock would have no equilibrium


def steps(table: pd.DataFrame, delay: int, semelparous: bool) -> pd.DataFrame:
    """Each year's `next_stock`, beside the `stock` and the `joining` recruits that it came from."""
    columns = {"next_stock": table["stock"].shift(-1), "stock": table["stock"]}
    sample = pd.DataFrame(columns | {"joining": table["recruits"].shift(delay - 1)})
    sample = sample.drop(columns=["stock"] * semelparous).dropna()
    return sample[(sample["next_stock"] > 0) & sample.drop(columns="next_stock").any(axis=1)]


def choose_delay(table: pd.DataFrame, delay: int | None, semelparous: bool, notes: list[str]) -> int:
    """The user's delay, if the table allows it, or else the one that fits best on the same years."""
    longest = max(min(len(table) - _FEWEST_STEPS, _LONGEST_DELAY), 1)
    if delay is not None:
        return whole_number("delay", delay, 1, longest)
    samples = {1: steps(table, 1, semelparous)}
    shared = samples[1].index
    for lag in range(2, min(len(table) // 4, longest) + 1):
        sample = steps(table, lag, semelparous)
        if len(fewer := shared.intersection(sample.index)) < _FEWEST_STEPS:
            break
        samples[lag], shared = sample, fewer
    delay = min(samples, key=lambda lag: fit_next_stock(samples[lag].loc[shared]).sd)
    notes.append(
        f"Recruits join the stock after {delay} years, the best fit of 1 to {len(samples)}. Set it if you know it."
    )
    return delay


def fit_next_stock(sample: pd.DataFrame, uncertain: bool = False) -> Rate:
    """S(t + 1) = s S(t) + c R, with lognormal residuals, s from 0 to 1 and c not negative."""
    names = list(sample.columns.drop("next_stock"))
    if len(sample) < _FEWEST_STEPS:
        raise InputError(
            f"Only {len(sample)} years have a stock, the stock a year before, and the recruits that joined it. "
            f"A model needs {_FEWEST_STEPS} to learn how the stock renews itself."
        )
    x, observed = sample[names].to_numpy(), np.log(sample["next_stock"].to_numpy())
    units = np.maximum(x.mean(axis=0), TINY) / (x[:, 0].mean() if "stock" in names else sample["next_stock"].mean())
    highest = [1 if name == "stock" else np.inf for name in names]
    fit = least_squares(
        lambda trial: observed - np.log(x @ (trial / units) + TINY), [0.5] * len(names), bounds=(0, highest), gtol=1e-12
    )
    sd = np.sqrt(2 * fit.cost / (len(x) - len(names)))
    errors = sd * np.linalg.norm(np.linalg.pinv(fit.jac), axis=1) / units
    evidence = Evidence(
        observations=len(x),
        r_squared=1 - 2 * fit.cost / max(observed.var() * len(x), TINY),
        standard_errors={"intercept": 0, **dict(zip(names, errors, strict=True))},
    )
    rate = Rate(
        intercept=0,
        terms=dict(zip(names, fit.x / units, strict=True)),
        residuals="lognormal",
        sd=sd,
        log_mean=np.log(np.exp(fit.fun).mean()) - sd**2 / 2,
        evidence=evidence,
    )
    if not uncertain or sd < 1e-8:
        return rate
    family = mixing(sample[names], MOST_SURVIVAL) if "stock" in names else proportional("joining")
    rate = with_draws(rate, sample, "next_stock", [family])
    assert rate.draws
    errors = {"intercept": 0.0} | {name: float(np.std(values)) for name, values in rate.draws.terms.items()}
    memory = serial_correlation(pd.Series(fit.fun, sample.index))
    known = evidence.model_copy(update={"standard_errors": errors, "serial_correlation": memory})
    return rate.model_copy(update={"evidence": known})


def highest_multiplier(versions: Versions) -> Array:
    """The most by which the adults' survival can be multiplied, so that even in a run of good years they dwindle."""
    survival = versions.terms.get("stock", 0) * np.exp(versions.correlation * versions.deviation)
    return np.where(versions.correlation == 0, 1, MOST_SURVIVAL) / np.maximum(survival, TINY)
