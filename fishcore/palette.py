"""Okabe and Ito's palette, which is safe for colour blindness."""

__all__ = ["BLUE", "CYCLE", "GREEN", "GREY", "ORANGE", "PINK", "RED", "SKY", "YELLOW", "label"]

BLUE, SKY, GREEN, YELLOW, ORANGE, RED, PINK = (
    "#0072B2",
    "#56B4E9",
    "#009E73",
    "#F0E442",
    "#E69F00",
    "#D55E00",
    "#CC79A7",
)
GREY = "#777777"
CYCLE = (BLUE, RED, GREEN, ORANGE, PINK, SKY, "#000000")


def label(name: str) -> str:
    """A table's name for something, as words."""
    return name.replace("_", " ").capitalize()
