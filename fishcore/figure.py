"""The Matplotlib figure on which everything is drawn."""

from io import BytesIO

from matplotlib.figure import Figure

from fishcore.mathtext import without_mathtext

__all__ = ["Plot"]


class Plot(Figure):
    """A Matplotlib figure that shows in a notebook or a window, whether or not pyplot has been imported."""

    def show(self, warn: bool = True) -> None:
        """Show it as `pyplot.show` does, which in a script waits until the window is closed."""
        from matplotlib import pyplot

        if self.canvas.manager is None or not pyplot.fignum_exists(self.canvas.manager.num):
            pyplot.figure(FigureClass=lambda **_: self)  # type: ignore[arg-type]
        pyplot.show()

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        without_mathtext(self).savefig(image, format="png", dpi=100)
        return image.getvalue()
