"""What every result offers: its figures, its report, and a summary in a notebook."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fishcore.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fishcore.reports.page import Report

__all__ = ["Shown", "ShownModel"]


class Shown:
    """A result that has a report. Nothing that draws is loaded until it is needed."""

    def make_report(self) -> "Report":
        """The sentences, tables and figures from which the page and the notebook's summary are made."""
        raise NotImplementedError

    @property
    def figures(self) -> list[str]:
        """The names of the figures that `plot` can draw. The first is the main one."""
        return self.make_report().figures

    def plot(self, name: str | None = None, *, width: str | None = None) -> "Figure":
        """One of the report's figures, as a Matplotlib figure that you can change, `show` or `savefig`.

        Args:
            name: One of `figures`. By default it is the main one.
            width: A journal's width, such as `85mm` or `7in`. By default the figure is sized for a screen.
        """
        return self.make_report().plot(name, width)

    def report(self, path: Path | str, *, title: str | None = None, force: bool = False) -> Path:
        """Write the report as one HTML file, and return its path.

        Args:
            path: The file's name.
            title: A title in place of the usual one, such as the name of your water.
            force: Whether to write over a file that is already there.
        """
        report = self.make_report()
        return replace(report, title=title or report.title).save(path, force=force)

    def _repr_html_(self) -> str | None:
        try:
            return self.make_report().brief()
        except InputError:  # as for a run that kept too few tables, of which a notebook then shows the text
            return None


class ShownModel:
    """A model, which a notebook shows as its text and its main figure."""

    def draw_main_figure(self) -> "Figure | None":
        """What a notebook shows below the model's text. By default it is the main figure of the results so far."""
        run = self.results() if hasattr(self, "results") else None
        return run.plot() if run and run.record.get("days", len(run.tables["annual"])) else None

    def _repr_html_(self) -> str:
        from fishcore.reports.page import with_figure

        try:
            return with_figure(repr(self), self.draw_main_figure())
        except InputError:
            return with_figure(repr(self), None)
