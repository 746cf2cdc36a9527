"""Numbers as people read them."""

from math import isnan

__all__: list[str] = []


def number(value: float | None) -> str:
    """A value to about three figures, or a dash where it is undefined."""
    if value is None or isnan(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
