"""Matplotlib reads text between two dollar signs as mathematics, which a user's name for something never is."""

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogFormatter, ScalarFormatter

__all__ = ["without_mathtext"]


def without_mathtext(figure: Figure) -> Figure:
    """Show all of a finished figure's text as it is written. Only the numbers on an axis, such as 10^3, are typeset."""
    numbers: set[Text] = set()
    for axis in figure.findobj(Axis):
        if isinstance(axis.get_major_formatter(), LogFormatter | ScalarFormatter):
            ticks = (*axis.majorTicks, *axis.minorTicks)
            numbers |= {axis.offsetText, *(label for tick in ticks for label in (tick.label1, tick.label2))}
    for text in set(figure.findobj(Text)) - numbers:
        text.set_parse_math(False)
    return figure
