"""The text of figures: wrapping it, and writing its numbers."""

import re

from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

__all__ = ["in_words", "log_ticks", "wrap"]

_LARGE = (1e12, " trillion"), (1e9, " billion"), (1e6, " million")
_BREAKS = (r"(?<= )(?![^(]*\))", r"(?<= )", r"(?<=[^\W\d][.=])", r"(?<=[_/-])", r"(?<=.)")  # the best first


def log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers, of which there are several however short its range is."""
    low, high = sorted(axis.get_view_interval())
    if high < 100 * low:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5]) if high < 10 * low else LogLocator(subs=(1, 3)))
    if high < 10 * low:
        axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(in_words)
    axis.set_minor_formatter(NullFormatter())


def in_words(x: float, _: float = 0) -> str:
    """A tick's number, as 60,000 or 2 million."""
    size, name = next((large for large in _LARGE if 1e15 > abs(x) >= large[0]), (1, ""))
    text = f"{x:.12f}".rstrip("0") if 1e-8 <= abs(x) < 1e-4 else f"{x / size:,.6g}{name}"
    return text.replace("-", "\N{MINUS SIGN}")


def wrap(text: Text, inches: float, *, whole_words: bool = False) -> str:
    """A text's words, in lines of at most this width. A longer word is split, unless `whole_words` is set."""

    def is_short(line: str) -> bool:
        return (
            text_to_path.get_text_width_height_descent(line.strip(), text.get_fontproperties(), False)[0] <= 72 * inches
        )

    def pieces(words: str, breaks: tuple[str, ...]) -> list[str]:
        if not breaks or not words.strip() or is_short(words):
            return [words]
        return [piece for part in re.split(breaks[0], words) for piece in pieces(part, breaks[1:])]

    if all(map(is_short, filter(str.strip, text.get_text().split("\n")))):
        return text.get_text()
    lines = [""]
    for piece in pieces(text.get_text().replace("\n", " "), _BREAKS[: -1 if whole_words else None]):
        if lines[-1] and not is_short(lines[-1] + piece):
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.strip() for line in lines if line.strip())
