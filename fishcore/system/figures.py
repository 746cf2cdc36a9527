"""The figures of any system, drawn from its standard tables."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import band, fills, legend
from fishcore.figure import Plot
from fishcore.palette import CYCLE, GREY, label

__all__ = ["by_age", "fates_in", "lengths", "losses", "maps", "through_time"]

_MOST_POINTS = 4000
_BY_AGE = {"abundance": "Fish", "survival": "Survival to the next year"}


def fates_in(annual: pd.DataFrame) -> list[str]:
    """The annual table's columns of fish lost, one for each cause."""
    return [name for name in annual if name == "left" or (name.startswith("died_") and not name.endswith("_g"))]


def through_time(daily: pd.DataFrame, columns: Mapping[str, str], reference: pd.DataFrame | None = None) -> Figure:
    """A panel for each of these columns, by its label, and a line for each species. A reference run is dashed."""
    figure = Plot((11, 0.9 + 1.9 * len(columns)), layout="constrained")
    for axes, (column, name) in zip(
        figure.subplots(len(columns), sharex=True, squeeze=False).flat, columns.items(), strict=True
    ):
        for table, style in ((reference, "--"), (daily, "-")):
            for (species, rows), colour in zip(() if table is None else _by_species(table), cycle(CYCLE)):
                rows = rows.iloc[:: len(rows) // _MOST_POINTS + 1]
                own = {"label": label(species)} if style == "-" else {"alpha": 0.6, "linewidth": 1}
                axes.plot(rows["year"] - 1 + rows["day"] / 365, rows[column], style, color=colour, **own)
        _scale(axes, daily[column], name)
    if reference is not None:
        axes.plot([], [], "--", color=GREY, label="With the usual values")
    axes.set(xlabel="Years from the start", xlim=(0, None))
    legend(figure)
    return figure


def losses(annual: pd.DataFrame) -> Figure:
    """Each species' losses in each year, stacked by cause."""
    groups, fates = _by_species(annual), [fate for fate in fates_in(annual) if annual[fate].any()]
    figure, panels = _panels(len(groups))
    for axes, (species, rows) in zip(panels, groups, strict=True):
        for k, (fate, fill) in enumerate(zip(fates, fills(*CYCLE), strict=False)):
            below = rows[fates[:k]].sum(axis=1)
            axes.bar(rows["year"], rows[fate], bottom=below, label=label(fate.removeprefix("died_")), **fill)
        axes.set(
            title=label(species), xlabel="Year", ylabel="Fish lost", ylim=(0, 1.05 * rows[fates].sum(axis=1).max() or 1)
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(figure)
    return figure


def lengths(ages: pd.DataFrame) -> Figure:
    """Each species' length at each age."""
    return by_age(ages, {"length_mm": "Length (mm)"})


def by_age(ages: pd.DataFrame, columns: Mapping[str, str] = _BY_AGE) -> Figure:
    """A panel for each of these columns, by its label, against age."""
    figure, panels = _panels(len(columns))
    for axes, (column, name) in zip(panels, columns.items(), strict=True):
        for (species, rows), colour in zip(_by_species(ages), cycle(CYCLE)):
            band(axes, rows, "age", column, colour, label(species))
        _scale(axes, ages[column], name)
        axes.set_xlabel("Age (years)")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(figure)
    return figure


def maps(cells: pd.DataFrame) -> Figure:
    """Each species' mean number in each cell."""
    figure, panels = _panels(len(groups := _by_species(cells)))
    for axes, (species, rows) in zip(panels, groups, strict=True):
        layer = rows.pivot_table("abundance", "y", "x")
        image = axes.imshow(layer, origin="lower", cmap="cividis", vmin=0, aspect="auto")
        axes.set(title=label(species), xlabel="Cell (x)", ylabel="Cell (y)")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        figure.colorbar(image, label="Fish in the cell")
    return figure


def _by_species(table: pd.DataFrame) -> list[tuple[Any, pd.DataFrame]]:
    return list(table.groupby("species", sort=False))


def _panels(count: int) -> tuple[Figure, Sequence[Axes]]:
    across = min(count, 3)
    figure = Plot((11, 0.4 + 3 * (down := -(-count // across))), layout="constrained")
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def _scale(axes: Axes, values: pd.Series, name: str) -> None:
    """From zero, or on a log scale if the largest values would flatten all the rest."""
    positive = values[np.isfinite(values) & (values > 0)]
    if len(positive) and not (values < 0).any() and positive.max() > 30 * (low := positive.quantile(0.25)):
        axes.set(
            yscale="log", ylabel=f"{name}, log scale", ylim=(max(positive.min(), low / 100) / 2, 2 * positive.max())
        )
    else:
        top = 1.05 * axes.dataLim.ymax
        axes.set(ylabel=name, ylim=(None if (values < 0).any() else 0, top if 0 < top < np.inf else None))
