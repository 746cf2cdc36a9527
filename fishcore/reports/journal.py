"""Figures at the width of a journal's column or page.

`fishcore.figure` gives a figure its size and its columns. The labels are then measured here, and made to fit.
"""

import re
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, LogFormatterMathtext, MaxNLocator, ScalarFormatter
from matplotlib.transforms import Bbox

from fishcore.errors import InputError
from fishcore.figure import PAGE_HEIGHT, PRINT_WIDTH
from fishcore.labels import in_words, log_ticks, wrap
from fishcore.mathtext import without_mathtext

__all__ = ["at_width", "inches"]

_INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0}
_NARROWEST_MM, _WIDEST_MM = 80, 500
_POINTS, _TITLE_POINTS = 7, 8
_NAMES_SHARE = 0.36  # of the width, for the names down a panel's side
_MARKER_SCALE, _MOST_PASSES = 0.75, 12
_SHORTEST = 0.55  # inches, for a panel
_STYLE: Any = {
    "font.size": _POINTS,
    "axes.titlesize": _TITLE_POINTS,
    "axes.titlepad": 4,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1,
    "hatch.linewidth": 0.6,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    **{f"{axis}tick.major.{name}": size for axis in "xy" for name, size in (("size", 2.5), ("width", 0.6), ("pad", 2))},
    **{f"{axis}tick.minor.{name}": size for axis in "xy" for name, size in (("size", 1.5), ("width", 0.4), ("pad", 3))},
}


def inches(width: str) -> float:
    """A width such as `85mm`, `17cm` or `3.5in`, in inches."""
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*(mm|cm|in)\s*", str(width))
    if not (found and _NARROWEST_MM <= round(25.4 * (size := float(found[1]) * _INCHES[found[2]]), 6) <= _WIDEST_MM):
        raise InputError(
            f"A width is from {_NARROWEST_MM} to {_WIDEST_MM} mm, with its unit, as in 85mm or 3.5in. {width!r} is not."
        )
    return size


def at_width(draw: Callable[[], Figure], width: str | None) -> Figure:
    """The figure that `draw` makes, laid out for print at this width, or without one for a screen."""
    if width is None:
        return without_mathtext(draw())
    before = PRINT_WIDTH.set(size := inches(width))
    try:
        with rc_context(_STYLE):
            figure = draw()
            figure.set_figwidth(size)
            _set_type(figure)
            _fit(without_mathtext(figure))
    finally:
        PRINT_WIDTH.reset(before)
    return figure


def _set_type(figure: Figure) -> None:
    """Bring text and markers to the sizes of print, and write numbers without exponents, which would be smaller."""
    titles = {title for axes in figure.axes for title in _titles(axes)}
    for text in figure.findobj(Text):
        text.set_fontsize(_TITLE_POINTS if text in titles else _POINTS)
    for axis in figure.findobj(Axis):
        for which in ("major", "minor"):  # which later ticks, made under the user's own style, then follow
            style = {name: _STYLE[f"xtick.{which}.{name}"] for name in ("width", "pad")}
            axis.set_tick_params(which, labelsize=_POINTS, **style)
        if isinstance(formatter := axis.get_major_formatter(), LogFormatterMathtext):
            log_ticks(axis)
        elif isinstance(formatter, ScalarFormatter) and _has_long_numbers(axis):
            axis.set_major_formatter(in_words)
    keys = [line for key in figure.findobj(Legend) for line in key.findobj(Line2D)]
    for line in (*keys, *(line for axes in figure.axes for line in axes.lines)):
        line.set_markersize(_MARKER_SCALE * line.get_markersize())
    for axes in figure.axes:
        if _has_names(axes.yaxis) and (names := axes.get_yticklabels()):
            axes.set_yticks(axes.get_yticks(), [wrap(name, _NAMES_SHARE * figure.get_figwidth()) for name in names])


def _fit(figure: Figure) -> None:
    """Measure the figure, and mend what does not fit."""
    first, *others = (axes for axes in figure.axes if axes.get_label() != "<colorbar>")
    dpi, is_map = figure.dpi, not others and first.get_aspect() == 1
    figure.set_dpi(300)  # at which text has its true width
    if is_map:  # which is given more height than it needs to fill the width, and then gives back the rest
        figure.set_layout_engine("compressed")
        figure.set_figheight(min(max(figure.get_figheight(), 1.5 * figure.get_figwidth()), PAGE_HEIGHT))
    _fit_labels(figure)
    if is_map:
        parts = Bbox.union([box for axes in figure.axes if (box := axes.get_tightbbox())])
        used = parts.height + sum(key.get_window_extent().height for key in figure.legends)
        figure.set_figheight(min(used / figure.dpi + 0.1 + 0.12 * len(figure.legends), figure.get_figheight()))
    figure.set_dpi(dpi)


def _fit_labels(figure: Figure) -> None:
    """Lay the figure out and change its labels in turn, until none needs to change."""
    written = {text: text.get_text() for axes in figure.axes for text in _labels(axes)}
    for _ in range(_MOST_PASSES):
        if is_short := not _lay_out(figure) or any(_is_short(axes) for axes in figure.axes):
            figure.set_figheight(1.15 * figure.get_figheight())
        changes = [is_short, *(_wrap_labels(axes, written) for axes in figure.axes)]
        if not any(changes + [_space_ticks(axis) for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]):
            return


def _lay_out(figure: Figure) -> bool:
    """Place the panels, and say whether their labels left any room for them."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            if engine := figure.get_layout_engine():
                engine.execute(figure)
        except UserWarning:
            return False
    return True


def _is_short(axes: Axes) -> bool:
    is_squeezed = (
        axes.get_label() != "<colorbar>"
        and axes.get_aspect() == "auto"
        and axes.bbox.height < _SHORTEST * axes.figure.dpi
    )
    return is_squeezed or (_has_names(axes.yaxis) and _is_crowded(axes.yaxis))


def _wrap_labels(axes: Axes, written: dict[Text, str]) -> bool:
    """Wrap a panel's title and labels, each of which is centred on it and may reach a little beyond it."""
    box, whole, dpi = axes.bbox, axes.figure.bbox, axes.figure.dpi
    beside = [other.bbox for other in axes.figure.axes if other is not axes and other.bbox.containsy(box.y0 + 1)]
    gaps = [2 * (whole.x1 - box.x1), *(max(other.x0 - box.x1, box.x0 - other.x1) for other in beside)]
    across = (box.width + min(0.35 * dpi, *gaps)) / dpi - 0.07
    up = (box.height + min(0.2 * dpi, 2 * (whole.y1 - box.y1))) / dpi - 0.07
    changed = False
    for text in _labels(axes):
        now = text.get_text()
        text.set_text(written[text])
        lines = wrap(text, up if text is axes.yaxis.label else across)
        text.set_text(lines if lines.count("\n") >= now.count("\n") else now)  # never fewer, so that the passes end
        changed |= text.get_text() != now
    return changed


def _space_ticks(axis: Axis) -> bool:
    """Where labels touch, show fewer numbers, or wrap names. Then slant them, stand them up, or skip every other."""
    if not _is_crowded(axis):
        return False
    labels, is_level, ticks = _tick_labels(axis), axis is axis.axes.xaxis, axis.get_majorticklocs()
    angle, names = labels[0].get_rotation(), [label.get_text() for label in axis.get_ticklabels()]
    if not _has_names(axis):
        for bins in range(len(labels) - 1, 1, -1):
            if isinstance(locator := axis.get_major_locator(), MaxNLocator | FixedLocator) and _is_crowded(axis):
                locator.set_params(nbins=bins)
    elif is_level and not angle:
        room = axis.axes.bbox.width / axis.figure.dpi / len(labels) - 0.05
        axis.set_ticks(ticks, [wrap(label, room, whole_words=True) for label in axis.get_ticklabels()])
        if _is_crowded(axis):
            axis.set_ticks(ticks, names)
    elif is_level and angle == 90:
        axis.set_ticks(ticks[::2], names[::2])
    if is_level and _is_crowded(axis):
        for label in axis.get_ticklabels():
            label.set(rotation=90 if angle else 45, va="center" if angle else "top", ha="right", rotation_mode="anchor")
    return True


def _is_crowded(axis: Axis) -> bool:
    labels, dpi = _tick_labels(axis), axis.figure.dpi
    if len(labels) < 2:
        return False
    if (angle := labels[0].get_rotation()) % 90:  # slanted, so that their boxes overlap though they do not
        lines = max(label.get_text().count("\n") + 1 for label in labels)
        return bool(axis.axes.bbox.width / dpi / len(labels) * np.sin(np.radians(angle)) < 1.2 * lines * _POINTS / 72)
    gap = (0.005 if angle else 0.025 if axis is axis.axes.xaxis else 0.015) * dpi
    return any(one.overlaps(other) for one, other in pairwise(one.get_window_extent().padded(gap) for one in labels))


def _tick_labels(axis: Axis) -> list[Text]:
    """Those that are drawn, in their order along the axis."""
    (low, high), place = sorted(axis.get_view_interval()), int(axis is axis.axes.yaxis)
    labels = {label.get_position()[place]: label for label in axis.get_ticklabels(which="both") if label.get_text()}
    return [labels[at] for at in sorted(labels) if low <= at <= high]


def _has_long_numbers(axis: Axis) -> bool:
    """Whether they would have many digits, or a power of ten in the corner. Those that hardly differ need that."""
    largest, span = np.abs(axis.get_view_interval()).max(), np.ptp(axis.get_view_interval())
    return bool(not 1e-4 <= largest < 1e4 and span > 1e-3 * largest)


def _has_names(axis: Axis) -> bool:
    """Whether every tick must keep its label."""
    locator = axis.get_major_locator()
    is_named = not isinstance(axis.get_major_formatter(), ScalarFormatter)
    return axis.units is not None or (isinstance(locator, FixedLocator) and locator.nbins is None and is_named)


def _labels(axes: Axes) -> list[Text]:
    return [*_titles(axes), axes.xaxis.label, axes.yaxis.label]


def _titles(axes: Axes) -> list[Text]:
    return [child for child in axes.get_children() if isinstance(child, Text) and child not in axes.texts]
