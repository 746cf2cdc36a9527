"""Figures of time series."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import legend
from fishcore.errors import InputError
from fishcore.mathtext import without_mathtext
from fishcore.palette import BLUE, GREY, RED
from matrix_models.plots.layout import panels, words
from matrix_models.series import fit_ar1

__all__ = ["ar1", "correlogram"]

_NAMES = {"acf": "Autocorrelation", "pacf": "Partial autocorrelation", "ccf": "Correlation of x(t + lag) with y(t)"}


def correlogram(table: pd.DataFrame, *others: pd.DataFrame) -> Figure:
    """A panel for each result of `acf`, `pacf` or `cross_correlation`."""
    if not all(isinstance(one, pd.DataFrame) and "band" in one for one in (table, *others)):
        raise InputError("correlogram draws the result of acf, pacf or cross_correlation, and not the series itself.")
    figure, grid = panels(1 + len(others), height=3.4)
    for axes, one in zip(grid, (table, *others), strict=True):
        name, band = one.columns[0], one["band"].iloc[0]
        axes.axhspan(-band, band, color=GREY, alpha=0.2, lw=0, label="95% band for white noise")
        axes.axhline(0, color="k", linewidth=0.6)
        axes.bar(one.index, one[name], 0.5, color=BLUE)
        axes.set(xlabel="Lag (steps)", ylabel=_NAMES[name], ylim=(-1, 1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure)
    return without_mathtext(figure)


def ar1(values: Any) -> Figure:
    """A series with its one-step forecasts, after Jensen's (1999) Figure 1A, and each value against the last."""
    fit, series = fit_ar1(values), pd.Series(values, dtype=float)
    name, before = words(str(series.name or "value"), 40), series.shift()
    figure, (left, right) = panels(2, height=3.8)
    left.plot(series, color=BLUE, label="Observed")
    left.plot(fit.intercept + fit.slope * before, "--", color=RED, label="AR(1) forecast")
    left.axhline(fit.carrying_capacity, color="k", linestyle=":", label="Mean, read as K")
    left.set(xlabel=words(series.index.name or "step"), ylabel=name)
    ends = np.array([before.min(), before.max()])
    right.plot(before, series, "o", color=BLUE, markersize=3)
    right.plot(ends, fit.intercept + fit.slope * ends, "--", color=RED)
    right.set(xlabel=f"{name}, one step before", ylabel=name)
    legend(figure)
    return without_mathtext(figure)
