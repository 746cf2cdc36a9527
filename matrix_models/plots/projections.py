"""Figures of populations through time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import legend
from fishcore.errors import one_of
from fishcore.labels import log_ticks
from fishcore.mathtext import without_mathtext
from fishcore.palette import BLUE, CYCLE, GREY, RED
from matrix_models.density.hindcast import Hindcast
from matrix_models.density.projection import Projection
from matrix_models.plots.layout import panels, words

__all__ = ["hindcast", "projection"]

_USUAL = ("spawners", "yearlings", "age2_recruits", "stock", "recruits", "yield")


def projection(
    result: Projection | pd.DataFrame, baseline: Projection | None = None, quantities: Sequence[str] | None = None
) -> Figure:
    """A matrix's numbers by stage, or the median and middle 90% of a stochastic projection beside its `baseline`."""
    if isinstance(result, pd.DataFrame):
        return _by_stage(result)
    groups = dict.fromkeys(name.rpartition(".")[0] for name in result.values)
    usual = [f"{group}.{quantity}".lstrip(".") for group in groups for quantity in _USUAL]
    names = quantities or [name for name in usual if name in result.values]
    figure, grid = panels(len(names))
    runs = (
        {"": (result, BLUE, "-")}
        if baseline is None
        else {"Baseline: ": (baseline, BLUE, "-"), "Changed: ": (result, RED, "--")}
    )
    for axes, name in zip(grid, names, strict=True):
        for prefix, (run, colour, style) in runs.items():
            one_of("quantity", name, run.values)
            low, median, high = np.quantile(run.values[name], [0.05, 0.5, 0.95], axis=1)
            years, replicates = np.arange(1, len(median) + 1), run.values[name].shape[1]
            label = f"{prefix}median of {replicates:,}" if replicates > 1 else f"{prefix}one run"
            axes.plot(years, median, style, color=colour, label=label.capitalize(), marker="o" * (len(years) == 1))
            if replicates > 1:
                axes.fill_between(
                    years, low, high, color=colour, alpha=0.2, lw=0, label=f"{prefix}middle 90%".capitalize()
                )
        axes.set(xlabel="Year", ylabel=words(name), ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend(figure)
    return without_mathtext(figure)


def hindcast(result: Hindcast) -> Figure:
    """Each series, with the forecast of its held-out years. The scale is logarithmic, so zeros lie along the foot."""
    quantities = result.forecasts.groupby("quantity", sort=False)
    figure, grid = panels(len(quantities), across=2, height=3.8)
    for axes, (name, rows) in zip(grid, quantities, strict=True):
        series = result.series[name].clip(lower=rows["least"].iloc[0])
        outside = rows[~rows["observed"].between(rows["low"], rows["high"])]
        axes.plot(series, "o-", color=GREY, markersize=3, lw=0.7, label="Observed")
        axes.plot(rows["year"], rows["median"], color=BLUE, label="Forecast median")
        axes.fill_between(rows["year"], rows["low"], rows["high"], color=BLUE, alpha=0.2, lw=0, label="Middle 90%")
        axes.plot(series[outside["year"]], "x", color=RED, markersize=8, label="Outside the band")
        axes.set(xlabel="Year", ylabel=f"{words(name)} (log scale)", yscale="log")
        axes.set_ylim(max(axes.get_ylim()[0], series.min() / 30), min(axes.get_ylim()[1], series.max() * 30))
        log_ticks(axes.yaxis)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure)
    return without_mathtext(figure)


def _by_stage(numbers: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(2, height=4)
    totals = numbers.sum(axis=1)
    left.plot(totals, color="k")
    left.set(xlabel="Step", ylabel="Total number", yscale="log" if totals.min() > 0 else "linear")
    styles = ("-", "--", ":")
    shares = numbers.div(totals.where(totals > 0), axis=0)
    if len(numbers.columns) <= len(CYCLE) * len(styles):
        for k, (stage, values) in enumerate(shares.items()):
            right.plot(values, styles[k // len(CYCLE)], color=CYCLE[k % len(CYCLE)], label=str(stage).replace("_", " "))
        right.set(xlabel="Step", ylabel="Share of the population", ylim=(0, None))
        legend(figure, title="Stage")
    else:
        numeric = pd.api.types.is_numeric_dtype(shares.columns)
        image = right.pcolormesh(
            shares.index, shares.columns if numeric else range(1, shares.shape[1] + 1), shares.T, cmap="cividis"
        )
        right.set(xlabel="Step", ylabel="Size" if numeric else "Stage")
        figure.colorbar(image, label="Share of the population")
    return without_mathtext(figure)
