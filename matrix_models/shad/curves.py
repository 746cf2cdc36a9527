"""The shad's vital rates, by the draft's equation numbers, and their fitting to data."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import expit

from fishcore.errors import InputError
from fishcore.readers import ColumnSpec, as_table, listed, numbers, require_unit, take_columns
from matrix_models._arrays import Array, number

__all__ = ["age0_survival", "eggs_per_female", "fit_age0_survival", "fit_eggs", "next_length_mm", "survival"]


class _Column(NamedTuple):
    name: str  # a pattern for its header
    limits: tuple[float, float]
    unit: str | None = None


_LENGTH, _EGGS = _Column("length|^x$", (1, 5000), "mm"), _Column("egg|fecund", (0, 1e4), "thousands")
_DENSITY, _SURVIVAL = _Column("dens|^x$", (0, 1e9)), _Column("surv", (0, 100))


def survival(length_mm: Any, lowest: float, highest: float, inflection_mm: float, slope: float) -> Any:
    """Eq. 1: annual survival, logistic in log length."""
    return lowest + (highest - lowest) * expit(-slope * np.log(length_mm / inflection_mm))


def next_length_mm(length_mm: Any, asymptote_mm: float, rate_per_y: float) -> Any:
    """Section 2.2.1: the mean length after a year of von Bertalanffy growth."""
    return asymptote_mm + (length_mm - asymptote_mm) * np.exp(-rate_per_y)


def eggs_per_female(length_mm: Any, most: float, inflection_mm: float, slope: float) -> Any:
    """Eq. 3: eggs, logistic in log length."""
    return most * expit(-slope * np.log(length_mm / inflection_mm))


def age0_survival(density: Any, at_zero: float, decay: float) -> Any:
    """Eq. 4: survival to age 1, at a density of age-0 fish per 1000 m3."""
    return at_zero * np.exp(-decay * density)


def fit_eggs(source: pd.DataFrame | Path | str, *, pad_to_mm: float | None = 500) -> pd.DataFrame:
    """Fit Eq. 3 by least squares to two columns: length in mm, then eggs in thousands.

    Field data seldom reach the curve's plateau. So, like the authors, this adds a point at each mm outside the
    sampled lengths: no eggs below them, and the most that were seen from there to `pad_to_mm`. The added points make
    the standard errors too small. None fits the data alone.
    """
    lengths, thousands = _two_columns(source, "length in mm, then eggs in thousands", _LENGTH, _EGGS)
    if pad_to_mm is not None:
        small = np.arange(1, np.floor(lengths.min()) + 1)
        large = np.arange(np.ceil(lengths.max()), number(pad_to_mm, "pad_to_mm", 0, 5000) + 1)
        lengths, thousands = np.r_[small, lengths, large], np.r_[0 * small, thousands, 0 * large + thousands.max()]
    start = {"eggs.most": 1000 * thousands.max(), "eggs.inflection_mm": np.median(lengths), "eggs.slope": -5}
    return _fit(lambda values: eggs_per_female(lengths, *values) / 1000 - thousands, start, [0, 0.01, -1000], np.inf)


def fit_age0_survival(source: pd.DataFrame | Path | str) -> pd.DataFrame:
    """Fit Eq. 4 by least squares to two columns: age-0 fish per 1000 m3, then survival in percent."""
    densities, percents = _two_columns(source, "density per 1000 m3, then survival in percent", _DENSITY, _SURVIVAL)
    if percents.max() <= 1:
        raise InputError("No age-0 survival is over 1, so they look like fractions. Give them in percent.")
    start = {"age0.survival": percents.mean() / 100, "age0.decay": 1 / densities.mean()}
    return _fit(lambda values: 100 * age0_survival(densities, *values) - percents, start, 0, [1, np.inf])


def _two_columns(
    source: pd.DataFrame | Path | str, meaning: str, cause: _Column, effect: _Column
) -> tuple[Array, Array]:
    """The columns that their names point to, or else the only two, in order."""
    table = as_table(source)
    effects = [name for name in table if re.search(effect.name, name)]
    causes = [name for name in table if re.search(cause.name, name) and [name] != effects]
    names = causes + effects if len(causes) == len(effects) == 1 else list(table)
    if len(names) != 2:
        raise InputError(f"{table.attrs['source']} must have two columns: {meaning}. It has: {listed(names)}.")
    if effects == names[:1] and not re.search(cause.name, names[0]):
        names.reverse()
    columns = dict(zip(names, (cause, effect), strict=True))
    for name, column in columns.items():
        if column.unit:
            require_unit(table, name, column.unit)
    take_columns(table, [ColumnSpec(name, ()) for name in columns])  # which warns of the rest
    x, y = (numbers(table, name, *column.limits).to_numpy() for name, column in columns.items())
    if len(set(x)) < 4 or not y.any():
        raise InputError(f"{table.attrs['source']} needs 4 or more different rows, not all zero: {meaning}.")
    return x, y


def _fit(errors: Any, start: Mapping[str, float], low: Any, high: Any) -> pd.DataFrame:
    """Each parameter's `estimate` and `standard_error`, by its key."""
    guess = np.array(list(start.values()))
    fit = least_squares(errors, guess, "3-point", (low, high), x_scale=np.abs(guess), ftol=1e-14, xtol=1e-14)
    sd = np.sqrt(2 * fit.cost / (len(fit.fun) - len(guess)))
    standard_errors = sd * np.abs(guess) * np.linalg.norm(np.linalg.pinv(fit.jac * np.abs(guess)), axis=1)
    return pd.DataFrame({"estimate": fit.x, "standard_error": standard_errors}, pd.Index(start, name="key"))
