"""Parts of figures that several reports use."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import cycle
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from fishcore.figure import Plot
from fishcore.labels import wrap
from fishcore.mathtext import without_mathtext
from fishcore.palette import label

__all__ = ["band", "fills", "legend", "month_axis", "png", "scale_axis", "shares"]


def band(axes: Axes, table: pd.DataFrame, x: str, y: str, colour: str, name: str | None = None) -> None:
    """The mean of `y` at each `x`, with the middle 80% of its values shaded."""
    groups = table.groupby(x)[y]
    axes.fill_between(groups.mean().index, groups.quantile(0.1), groups.quantile(0.9), color=colour, alpha=0.25, lw=0)
    axes.plot(groups.mean(), color=colour, label=name, marker="o" if groups.ngroups < 15 else "", markersize=3)


def month_axis(axes: Axes, first_calendar_day: int = 1) -> None:
    """Label an axis of days 1 to 365 with the first of every second month."""
    starts = pd.date_range("2001-01-01", periods=6, freq="2MS")
    axes.set_xticks((starts.day_of_year - first_calendar_day) % 365 + 1, starts.strftime("1 %b"))
    axes.locator_params("x", nbins=6)  # which lets a narrow panel show fewer
    axes.set(xlim=(1, 365), xlabel="Date")


def scale_axis(axes: Axes, values: pd.Series, name: str) -> None:
    """Label the upright axis. It runs from zero, or is logarithmic if the largest values would flatten all the rest."""
    positive = values[np.isfinite(values) & (values > 0)]
    if len(positive) and not (values < 0).any() and positive.max() > 30 * (low := positive.quantile(0.25)):
        axes.set(
            yscale="log", ylabel=f"{name}, log scale", ylim=(max(positive.min(), low / 100) / 2, 2 * positive.max())
        )
    else:
        top = 1.05 * axes.dataLim.ymax
        axes.set(ylabel=name, ylim=(None if (values < 0).any() else 0, top if 0 < top < np.inf else None))


def fills(*colours: str) -> Iterator[dict[str, Any]]:
    """These colours for bars, and then the same again with hatching, for as long as they are wanted."""
    for hatch in cycle((None, "///", "...", "xxx", "|||")):
        yield from ({"color": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0} for colour in colours)


def shares(table: pd.DataFrame, colours: Sequence[str], name: str) -> Figure:
    """A bar for each row, divided among the columns in percent."""
    figure = Plot((11, 1.4 + 0.32 * len(table)))
    axes, percents = figure.subplots(), (100 * table.div(table.sum(axis=1), axis=0)).fillna(0)
    for (column, values), fill in zip(percents.items(), fills(*colours), strict=False):
        axes.barh(table.index, values, left=percents.cumsum(axis=1)[column] - values, label=label(column), **fill)
    axes.set(xlabel=name, xlim=(0, 100))
    axes.invert_yaxis()
    legend(figure, columns=min((table.shape[1] + 1) // 2, 5) if table.shape[1] > 6 else 6)
    return figure


def legend(
    figure: Figure | SubFigure, columns: int = 7, handles: Sequence[Artist] = (), title: str | None = None
) -> None:
    """One legend above the figure, in as many columns as fit. By default it has each label of the panels once."""
    entries = {str(handle.get_label()): handle for handle in handles} or {
        name: handle for axes in figure.axes for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not entries:
        return
    sheet: Any = figure.figure
    place: Any = "outside upper center" if sheet.get_layout_engine() else "upper center"
    room = sheet.get_figwidth() * figure.bbox.width / sheet.bbox.width
    for rows in range(first := ceil(len(entries) / columns), len(entries) + 1):
        ncols = ceil(len(entries) / rows)
        key = figure.legend(entries.values(), entries, loc=place, ncols=ncols, frameon=False, title=title)
        for text in key.get_texts():
            text.set(parse_math=False, text=wrap(text, room - 0.7))
        if ncols == 1 or key.get_window_extent().width < 0.97 * figure.bbox.width:
            break
        key.remove()
    more_lines = rows - first + sum(text.get_text().count("\n") for text in key.get_texts())
    sheet.set_figheight(sheet.get_figheight() + more_lines * 1.5 * text.get_fontproperties().get_size() / 72)
    for line in key.get_lines():
        line.set_linewidth(1.35 * rcParams["lines.linewidth"])


def png(figure: Figure, dpi: int = 130) -> bytes:
    """A figure as an image, compressed lightly for speed."""
    image = BytesIO()
    without_mathtext(figure).savefig(image, format="png", dpi=dpi, pil_kwargs={"compress_level": 1})
    return image.getvalue()
