"""The figures of any system, drawn from its standard tables."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import band, fills, legend, scale_axis
from fishcore.figure import Plot, fits, panels
from fishcore.palette import CYCLE, GREY, label

__all__ = ["by_age", "fates_in", "lengths", "losses", "maps", "through_time"]

_MOST_POINTS = 4000
_BY_AGE = {"abundance": "Fish", "survival": "Survival to the next year"}


def fates_in(annual: pd.DataFrame) -> list[str]:
    """The annual table's columns of fish lost, one for each cause."""
    return [name for name in annual if name == "left" or (name.startswith("died_") and not name.endswith("_g"))]


def through_time(daily: pd.DataFrame, columns: Mapping[str, str], reference: pd.DataFrame | None = None) -> Figure:
    """A panel for each of these columns, by its label, and a line for each species. A reference run is dashed."""
    figure = Plot((11, 0.9 + 1.9 * len(columns)))
    for axes, (column, name) in zip(
        figure.subplots(len(columns), sharex=True, squeeze=False).flat, columns.items(), strict=True
    ):
        for table, style in ((reference, "--"), (daily, "-")):
            for (species, rows), colour in zip(() if table is None else _by_species(table), cycle(CYCLE)):
                rows = rows.iloc[:: len(rows) // _MOST_POINTS + 1]
                own = {"label": label(species)} if style == "-" else {"alpha": 0.6, "linewidth": 1}
                axes.plot(rows["year"] - 1 + rows["day"] / 365, rows[column], style, color=colour, **own)
        scale_axis(axes, daily[column], name)
    if reference is not None:
        axes.plot([], [], "--", color=GREY, label="With the usual values")
    axes.set(xlabel="Years from the start", xlim=(0, None))
    legend(figure)
    return figure


def losses(annual: pd.DataFrame) -> Figure:
    """Each species' losses in each year, stacked by cause."""
    groups, fates = _by_species(annual), [fate for fate in fates_in(annual) if annual[fate].any()]
    figure, grid = panels(len(groups), height=3)
    for axes, (species, rows) in zip(grid, groups, strict=True):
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
    figure, grid = panels(len(columns), height=3)
    for axes, (column, name) in zip(grid, columns.items(), strict=True):
        for (species, rows), colour in zip(_by_species(ages), cycle(CYCLE)):
            band(axes, rows, "age", column, colour, label(species))
        scale_axis(axes, ages[column], name)
        axes.set_xlabel("Age (years)")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(figure)
    return figure


def maps(cells: pd.DataFrame) -> Figure:
    """Each species' mean number in each cell."""
    figure, grid = panels(len(groups := _by_species(cells)), across=3 if fits(5) else 1, height=3)
    figure.set_layout_engine("compressed")
    for axes, (species, rows) in zip(grid, groups, strict=True):
        layer = rows.pivot_table("abundance", "y", "x")
        is_strip = max(layer.shape) > 4 * min(layer.shape)
        image = axes.imshow(layer, origin="lower", cmap="cividis", vmin=0, aspect="auto" if is_strip else "equal")
        axes.set(title=label(species), xlabel="Cell (x)", ylabel="Cell (y)")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        figure.colorbar(image, label="Fish in the cell")
    return figure


def _by_species(table: pd.DataFrame) -> list[tuple[Any, pd.DataFrame]]:
    return list(table.groupby("species", sort=False))
