"""The figure on which everything is drawn, and its panels. Sizes are given for a screen, and adapted for print."""

from contextvars import ContextVar
from io import BytesIO
from math import ceil
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

__all__ = ["PAGE_HEIGHT", "PRINT_WIDTH", "Plot", "fits", "panels"]

PRINT_WIDTH: ContextVar[float | None] = ContextVar("PRINT_WIDTH", default=None)  # inches, while drawing for print
PAGE_HEIGHT = 8.8
_PRINT_SCALE = 0.65  # of heights, since the text is smaller
_ROOMY, _TIGHT, _MOST_ROOMY_ROWS = 2.1, 1.55, 3  # a printed panel's size in inches, with its labels
_EDITABLE_TEXT: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}


class Plot(Figure):
    """A Matplotlib figure that shows in a notebook or a window, whether or not pyplot has been imported.

    Args:
        figsize: Its width and height on a screen, in inches.
        options: Those of any figure. The layout is constrained by default.
    """

    def __init__(self, figsize: tuple[float, float] = (11, 4), **options: Any) -> None:
        self._is_for_print = bool(width := PRINT_WIDTH.get())
        size = (width, _PRINT_SCALE * figsize[1]) if width else figsize
        options.setdefault("layout", "constrained")
        super().__init__(size, **options)

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save it as any figure is saved. Text stays text in PDF and SVG, and an image for print has 300 dpi."""
        if self._is_for_print and rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", 300)
        with rc_context(_EDITABLE_TEXT):
            super().savefig(fname, **options)

    def show(self, warn: bool = True) -> None:
        """Show it as `pyplot.show` does, which in a script waits until the window is closed."""
        from matplotlib import pyplot

        if self.canvas.manager is None or not pyplot.fignum_exists(self.canvas.manager.num):
            pyplot.figure(FigureClass=lambda **_: self)  # type: ignore[arg-type]
        pyplot.show()

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png", dpi=160 if self._is_for_print else 100)
        return image.getvalue()


def fits(inches: float) -> bool:
    """Whether the figure that is being drawn has room for something that is this wide in print. A screen always has."""
    return inches <= (PRINT_WIDTH.get() or inches)


def panels(
    count: int, across: int = 3, height: float = 2.9, *, width: float = 11, stacked: int = 1, listing: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels, in as many columns as there is room for.

    Args:
        count: The number of panels, or of stacks.
        across: The most columns.
        height: A panel's height on a screen, in inches.
        width: The figure's width on a screen.
        stacked: The panels in each stack. They stay one above another, and are listed together.
        listing: Whether a panel lists things down its side, and so needs its height however narrow it is.
    """
    columns = across = min(across, count)
    figure = Plot((width, height * stacked * ceil(count / across) + 0.3))
    if printed := PRINT_WIDTH.get():
        columns = min(across, int(printed / _ROOMY))
        if stacked * ceil(count / columns) > _MOST_ROOMY_ROWS or across > 3 or listing:
            columns = min(across, int(printed / _TIGHT))
        down, height = stacked * ceil(count / columns), _PRINT_SCALE * height
        if listing:
            height += 0.2
        else:
            height = min(height, 0.95 + 0.28 * printed / columns, max((PAGE_HEIGHT - 0.2) / down, _TIGHT))
        figure.set_figheight(down * height + 0.2)
    rows = ceil(count / columns)
    is_turned = columns < across and columns * across == count  # so that each row on a screen stays together
    grid = figure.add_gridspec(rows * stacked, columns)
    places = [divmod(k, rows)[::-1] if is_turned else divmod(k, columns) for k in range(count)]
    return figure, [
        figure.add_subplot(grid[row * stacked + k, column]) for row, column in places for k in range(stacked)
    ]
