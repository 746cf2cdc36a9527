"""Numbers as people read them."""

import re
from collections.abc import Iterable
from math import isnan

__all__ = ["amount", "listed", "number", "output_name", "signed"]

_UNITS = {"g": "g", "kg": "kg", "mm": "mm", "m3_s": "m³/s", "kg_ha": "kg/ha"}


def number(value: float | None, figures: int = 3) -> str:
    """A value to a few figures, or a dash where it is undefined."""
    if value is None or isnan(value):
        return "-"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.{figures}g}"


def amount(value: float) -> str:
    """A value for a sentence: three figures, with words for millions and billions."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e12:
            return f"{number(float(f'{value / size:.3g}'))} {word}"
    return number(float(f"{value:.3g}"))


def signed(value: float) -> str:
    """A change, with its sign and two figures."""
    return "+" * int(value > 0) + number(value, 2 if abs(value) < 99.5 else 3)


def output_name(output: str) -> str:
    """A column of an annual table, such as `walleye.harvest_g`, in words."""
    ending = next((ending for ending in _UNITS if output.endswith(f"_{ending}")), "")
    name = output.removesuffix(f"_{ending}").replace(".", ": ").replace("_", " ").capitalize()
    name = re.sub(r"\b(psd|spr)\b", lambda word: word[0].upper(), name, flags=re.IGNORECASE)
    return f"{name} ({_UNITS[ending]})" if ending else name


def listed(names: Iterable[str]) -> str:
    """Names for a sentence, as in `bass, bluegill and white crappie`."""
    *first, last = [name.replace("_", " ") for name in names] or ["nothing"]
    return f"{', '.join(first)} and {last}" if first else last
