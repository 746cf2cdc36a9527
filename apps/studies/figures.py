"""The figures that several studies draw."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishcore.drawing import legend
from fishcore.figure import panels
from fishcore.palette import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY
from matrix_models.plots.layout import words

__all__: list[str] = []

STYLES = (("#000000", "o"), (BLUE, "s"), (ORANGE, "^"), (GREEN, "D"), (PINK, "v"), (RED, "P"), (SKY, "X"))


def points(axes: Axes, x: Sequence[float], rows: pd.DataFrame, style: int, name: str, *, across: bool = False) -> None:
    """Means with their intervals, upright or lying `across`."""
    (colour, marker), spread = STYLES[style], (rows["high"] - rows["mean"]).fillna(0).to_numpy()
    where = (rows["mean"], x, None, spread) if across else (x, rows["mean"], spread, None)
    axes.errorbar(*where, fmt=marker, color=colour, markersize=5, elinewidth=1, label=name)  # type: ignore[misc]


def responses(summary: pd.DataFrame, quantities: Sequence[str]) -> Figure:
    """A panel for each quantity, with each model's response to each treatment. The band is the papers' very small."""
    table = summary.reset_index()
    table = table[table["quantity"].isin(quantities)]
    models, treatments = table["model"].unique(), list(table["treatment"].unique())
    figure, grid = panels(
        len(quantities),
        across=2 if len(quantities) in (2, 4) else 3,
        height=1 + len(treatments) * max(0.11 * len(models), 0.28),
        listing=True,
    )
    for axes, quantity in zip(grid, quantities, strict=True):
        axes.axvspan(-10, 10, color=GREY, alpha=0.15, lw=0)
        axes.axvline(0, color="k", linewidth=0.6)
        own = table[table["quantity"] == quantity]
        for k, model in enumerate(models):
            rows = own[own["model"] == model]
            heights = rows["treatment"].map(treatments.index) + 0.75 * ((k + 0.5) / len(models) - 0.5)
            points(axes, heights, rows, k, model, across=True)
        axes.set_yticks(range(len(treatments)), [textwrap.fill(name, 24) for name in treatments], fontsize=9)
        axes.tick_params(labelleft=axes.get_subplotspec().is_first_col())  # type: ignore[union-attr]
        for line in np.arange(len(treatments) - 1) + 0.5:
            axes.axhline(line, color=GREY, linewidth=0.3)
        axes.set_ylim(len(treatments) - 0.5, -0.5)
        axes.set_title(words(quantity, 40).replace("october", "October"), fontsize=10)
    figure.supxlabel("Change from baseline (%)", fontsize="medium")
    legend(figure, columns=3)
    return figure
