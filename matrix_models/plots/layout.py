"""Panels and their labels."""

import textwrap
from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from fishcore.figure import Plot
from matrix_models.density.projection import split_lag

__all__ = ["panels", "words"]

_UNITS = {"_mm": " (mm)", "_g": " (g)", "_per_d": " (per day)", "_d": " (days)"}
_LARGE = (1e12, " trillion"), (1e9, " billion"), (1e6, " million")


class LogNumbers(LogFormatter):
    """Labels a logarithmic axis with 60,000 and 2 million, in place of 6e+04 and 2e+06."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):  # a tick that is to go without a label
            return ""
        size, name = next((large for large in _LARGE if x >= large[0]), (1, ""))
        return f"{x / size:,.6g}{name}"


def panels(count: int, across: int = 3, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels."""
    across = min(across, count)
    down = ceil(count / across)
    figure = Plot((11 if across > 1 else 7, height * down + 0.3), layout="constrained")
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def words(name: str, width: int = 32) -> str:
    """`walleye.age5.weight_g(t-1)` as an axis label."""
    name, lag = split_lag(name)
    suffix = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    text = name.removesuffix(suffix).replace(".age", ".age ").replace("yoy", "first-year")
    text = (
        text.replace(".", " ").replace("_", " ").capitalize() + _UNITS.get(suffix, "") + f", year t-{lag}" * bool(lag)
    )
    return textwrap.fill(text, width)
