"""Panels and their labels."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishcore import figure
from matrix_models.density.projection import split_lag

__all__ = ["panels", "words"]

_UNITS = {"_mm": " (mm)", "_g": " (g)", "_per_d": " (per day)", "_d": " (days)"}


def panels(count: int, across: int = 3, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels."""
    return figure.panels(count, across, height, width=11 if min(across, count) > 1 else 7)


def words(name: str, width: int = 32) -> str:
    """`walleye.age5.weight_g(t-1)` as an axis label."""
    name, lag = split_lag(name)
    suffix = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    text = name.removesuffix(suffix).replace(".age", ".age ").replace("yoy", "first-year")
    text = (
        text.replace(".", " ").replace("_", " ").capitalize() + _UNITS.get(suffix, "") + f", year t-{lag}" * bool(lag)
    )
    return textwrap.fill(text, width)
