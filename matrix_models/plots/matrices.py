"""Figures of one matrix."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from fishcore.drawing import legend
from fishcore.errors import InputError
from fishcore.figure import Plot, fits
from fishcore.mathtext import without_mathtext
from fishcore.palette import BLUE, RED
from matrix_models.model import MatrixModel
from matrix_models.perturbation import as_model

__all__ = ["elasticities", "life_cycle"]

MOST_DRAWN_STAGES = 20
_RADIUS = 0.17


def life_cycle(model: MatrixModel) -> Figure:
    """The stages in a row, with an arrow for each entry that is not zero. Arrows back run above the row.

    Where a page is too narrow for the row, they are in a column.
    """
    model = as_model(model)
    count = len(model.stages)
    if count > MOST_DRAWN_STAGES:
        raise InputError(f"A life cycle of {count} stages is too many to draw. The limit is {MOST_DRAWN_STAGES}.")
    is_row = fits(0.9 * count)
    figure = Plot((11, 1 + 0.8 * count))
    axes = figure.add_subplot(aspect="equal")
    kinds = {"Survival": (model.survival, BLUE, "-"), "Fertility": (model.fertility, RED, "--")}
    kinds = kinds if model.survival is not None else {"Transition": (model.matrix, BLUE, "-")}
    size, turn = 9 if count <= 10 else 7, np.linspace(0, 1, 60)
    for layer, (matrix, colour, style) in enumerate(kinds.values()):
        entries = np.asarray(matrix)
        for target, origin in zip(*np.nonzero(entries), strict=True):
            x, y = _arrow(origin, target, layer, turn)[:: 1 if is_row else -1]
            axes.plot(x[:-1], y[:-1], style, color=colour, linewidth=1.2)
            head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (x[-1], y[-1]), (x[-3], y[-3]), arrowprops=head)
            value, box = entries[target, origin], {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            text = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
            where: Any = {"ha": "center", "bbox": box} if is_row or origin != target else {"ha": "right"}
            axes.text(
                x[len(x) // 2] - 0.03 * ("bbox" not in where), y[len(y) // 2], text, va="center", fontsize=size, **where
            )
    for place in range(count):
        centre = (place, 0) if is_row else (0, place)
        axes.add_patch(Circle(centre, _RADIUS, facecolor="#EEEEEE", edgecolor="k", zorder=3))
        axes.text(*centre, str(place + 1), ha="center", va="center", zorder=4, fontsize=size + 1)
    names = [textwrap.fill(stage.replace("_", " "), 16 if count <= 8 else 10, max_lines=3) for stage in model.stages]
    along, beside = (axes.xaxis, axes.yaxis) if is_row else (axes.yaxis, axes.xaxis)
    along.set_ticks(range(count), names, fontsize=size + 1)
    beside.set_ticks([])
    axes.set_frame_on(False)
    axes.tick_params(length=0)
    if is_row:
        axes.set(xlim=(-0.6, count - 0.4), ymargin=0.08)
        width = min(max(1.7 * count, 5), 11 + count / 5)
        figure.set_size_inches(width, width * np.ptp(axes.get_ylim()) / (count + 0.2) + 1)
    else:
        axes.set(ylim=(count - 0.6, -0.4), aspect="equal", xlim=(axes.dataLim.xmin - 0.8, axes.dataLim.xmax + 0.5))
    for name, (_, colour, style) in kinds.items():
        axes.plot([], [], style, color=colour, label=name)
    legend(figure)
    return without_mathtext(figure)


def elasticities(model: MatrixModel) -> Figure:
    """A map of the elasticities, laid out as the matrix is. Entries that are zero are left blank."""
    model = as_model(model)
    values, count = np.where(model.matrix > 0, model.elasticity, np.nan), len(model.stages)
    top = np.nan_to_num(values).max() or 1
    figure = Plot((8, 6.5))
    axes = figure.subplots()
    image = axes.imshow(values, "cividis_r", vmin=0, vmax=top)
    figure.colorbar(image, label="Elasticity of the growth rate", location="right" if fits(5) else "top")
    marked = range(0, count, -(-count // 20))
    names = [textwrap.shorten(model.stages[k].replace("_", " "), 30) for k in marked]
    slant: Any = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(marked, names, **(slant if len(names) * max(map(len, names)) > 40 else {}))
    axes.set_yticks(marked, names)
    digits = 3 if fits(1.3 + 0.38 * count) else 2
    axes.set(xlabel="From stage", ylabel="To stage")
    for (row, column), value in np.ndenumerate(
        values if count <= 12 and fits(1.3 + 0.28 * count) else np.empty((0, 0))
    ):
        if not np.isnan(value):
            colour = "white" if value > 0.45 * top else "black"
            axes.text(
                column, row, f"{value:.{digits}f}", ha="center", va="center", color=colour, fontsize=min(11, 90 / count)
            )
    return without_mathtext(figure)


def _arrow(origin: int, target: int, layer: int, turn: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The path from one stage's rim to another's. Each layer bends further, so that U and F never overlap."""
    if origin == target:
        reach, angle = 0.13 + 0.07 * layer, 2 * np.pi * turn
        x, y = origin + reach * np.sin(angle), -0.11 - reach + reach * np.cos(angle)
    else:
        span = target - origin
        bend = 0 if (span, layer) == (1, 0) else 0.12 + 0.17 * abs(span) + 0.085 * layer + 0.3 * (span > 0)
        x, y = origin + span * (1 - np.cos(np.pi * turn)) / 2, -np.sign(span) * bend * np.sin(np.pi * turn)
    outside = (np.hypot(x - origin, y) > _RADIUS) & (np.hypot(x - target, y) > _RADIUS)
    return x[outside], y[outside]
