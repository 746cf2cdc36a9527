"""Figures of yield, fishing and risk."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fishcore.drawing import legend
from fishcore.errors import InputError
from fishcore.labels import in_words
from fishcore.mathtext import without_mathtext
from fishcore.palette import BLUE, CYCLE, GREY, RED
from matrix_models.density.projection import Projection
from matrix_models.harvest.fishery import Fishery, YieldCurve
from matrix_models.plots.layout import panels

__all__ = ["harvest", "per_recruit", "risk", "yield_curve"]

_FISHING = "Fishing rate, F (per year)"
_STYLES = ("-", "--", "-.", ":")


def per_recruit(result: YieldCurve) -> Figure:
    """Yield and spawning stock per recruit against fishing, with the reference points."""
    _require(result, "spr", "per_recruit")
    figure, grid = panels(2, height=4)
    shown = result.points[result.points["fishing"] <= result.curve["fishing"].max()]
    for axes, name in zip(grid, ("yield", "stock"), strict=True):
        axes.plot(result.curve["fishing"], result.curve[name], color="k")
        for (point, row), colour, marker in zip(shown.iterrows(), CYCLE, "os^D", strict=False):
            axes.plot(row["fishing"], row[name], marker, color=colour, label=f"{point} = {row['fishing']:.2f}")
        _finish(axes, result, f"{_title(name)} per recruit ({result.units[name]})")
    return _with_legend(figure)


def yield_curve(result: YieldCurve) -> Figure:
    """The lasting yield and spawning stock against fishing, with MSY and the spread of the plausible curves."""
    _require(result, "recruits", "equilibrium")
    figure, grid = panels(2, height=4)
    curve, best = result.curve, result.points["best"]
    for axes, name, point in zip(grid, ("yield", "stock"), ("MSY", "stock_at_MSY"), strict=True):
        axes.plot(curve["fishing"], curve[name], color="k", label="Best-fitting curve")
        if curve[f"{name}_low"].notna().all():
            low, median, high = (curve[f"{name}_{part}"] for part in ("low", "median", "high"))
            axes.plot(curve["fishing"], median, "--", color=BLUE, label="Median of plausible curves")
            axes.fill_between(curve["fishing"], low, high, color=BLUE, alpha=0.2, lw=0, label="Their middle 90%")
        if best["F_MSY"] <= curve["fishing"].max():
            axes.plot(best["F_MSY"], best[point], "o", color=RED, label="MSY")
        _finish(axes, result, f"{_title(name)} at equilibrium ({result.units[name]})")
        axes.set_ylim(0, min(axes.get_ylim()[1], 4 * curve[name].max()) or None)
    return _with_legend(figure)


def harvest(fishery: Fishery, projections: Mapping[float, Projection]) -> Figure:
    """The median and middle 90% of stock and yield through time, for each fishing rate's projection."""
    figure, grid = panels(2, height=4)
    for axes, name in zip(grid, ("stock", "yield"), strict=True):
        for k, (fishing, result) in enumerate(projections.items()):
            low, median, high = np.quantile(result.values[name], [0.05, 0.5, 0.95], axis=1)
            years, colour = np.arange(len(median)) + (fishery.year or 1), CYCLE[k % len(CYCLE)]
            axes.plot(years, median, _STYLES[k % len(_STYLES)], color=colour, label=f"F = {fishing:.3g}")
            axes.fill_between(years, low, high, color=colour, alpha=0.12, lw=0)
        axes.set(xlabel="Year", ylabel=f"{_title(name)} ({fishery.units[name]})", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        _large_numbers(axes)
    return _with_legend(figure)


def risk(table: pd.DataFrame, first_year: int | None = None) -> Figure:
    """The chances in a table from `Fishery.risk`. `first_year` is the calendar year of its year 1."""
    figure, grid = panels(2, height=4)
    labels = {"below": "Chance of being below the threshold", "ever": "Chance of having been below it"}
    for axes, (name, label) in zip(grid, labels.items(), strict=True):
        for k, (fishing, rows) in enumerate(table.groupby("fishing", sort=False)):
            years, style = rows["year"] + (first_year or 1) - 1, _STYLES[k % len(_STYLES)]
            axes.plot(years, rows[name], style, color=CYCLE[k % len(CYCLE)], label=f"F = {fishing:.3g}")
        axes.set(xlabel="Year", ylabel=label, ylim=(-0.02, 1.02))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return _with_legend(figure)


def _require(result: YieldCurve, column: str, method: str) -> None:
    if not isinstance(result, YieldCurve) or column not in result.curve:
        raise InputError(f"This figure needs the result of a fishery's {method}().")


def _title(name: str) -> str:
    return "Yield" if name == "yield" else "Spawning stock"


def _finish(axes: Axes, result: YieldCurve, label: str) -> None:
    if result.current_fishing:
        axes.axvline(result.current_fishing, color=GREY, ls=":", label=f"Recent F = {result.current_fishing:.2f}")
    axes.set(xlabel=_FISHING, ylabel=label, xlim=(0, result.curve["fishing"].max() or None), ylim=(0, None))
    _large_numbers(axes)


def _large_numbers(axes: Axes) -> None:
    if axes.get_ylim()[1] > 1e5:
        axes.yaxis.set_major_formatter(in_words)


def _with_legend(figure: Figure) -> Figure:
    legend(figure, columns=5)
    return without_mathtext(figure)
