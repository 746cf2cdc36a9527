"""Figures at the width of a journal's column or page."""

import re
from collections.abc import Callable

from matplotlib import rc_context
from matplotlib.figure import Figure

from fishcore.errors import InputError

__all__ = ["at_width", "inches"]

_INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0}
_NARROWEST_MM, _WIDEST_MM = 80, 500


def inches(width: str) -> float:
    """A width such as `85mm`, `17cm` or `3.5in`, in inches."""
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*(mm|cm|in)\s*", str(width))
    if not (found and _NARROWEST_MM <= round(25.4 * (size := float(found[1]) * _INCHES[found[2]]), 6) <= _WIDEST_MM):
        raise InputError(
            f"A width is from {_NARROWEST_MM} to {_WIDEST_MM} mm, with its unit, as in 85mm or 3.5in. {width!r} is not."
        )
    return size


def at_width(draw: Callable[[], Figure], width: str) -> Figure:
    """The figure that `draw` makes, laid out for print at this width."""
    size = inches(width)
    with rc_context({"font.size": 7}):
        figure = draw()
    figure.set_size_inches(size, figure.get_figheight() * 0.7)
    return figure
