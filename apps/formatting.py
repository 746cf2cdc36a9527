"""Numbers as people read them."""

from math import isnan

__all__ = ["number"]


def number(value: float | None, figures: int = 3) -> str:
    """A value to a few figures, or a dash where it is undefined."""
    if value is None or isnan(value):
        return "-"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.{figures}g}"
