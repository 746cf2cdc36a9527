"""A report: sentences, tables and named figures, which are drawn only when they are asked for."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from fishcore.errors import InputError, one_of
from fishcore.files.writing import new_file, write_text
from fishcore.mathtext import without_mathtext
from fishcore.reports.formatting import number
from fishcore.reports.journal import at_width

__all__ = ["Drawing", "Report", "Section", "drawn", "in_short", "with_figure"]

_MOST_BRIEF_ROWS = 20


class Drawing(NamedTuple):
    """A figure's name, and the function that draws it."""

    name: str
    draw: Callable[[], Figure]


def drawn(name: str, draw: Callable[..., Figure], /, *arguments: Any, **options: Any) -> Drawing:
    """The figure that `draw` will make from these arguments."""
    return Drawing(name, partial(draw, *arguments, **options))


class Section(NamedTuple):
    """A heading and a caption, over a figure, a table or neither. A `note` goes below."""

    heading: str
    caption: str
    content: Drawing | pd.DataFrame | None = None
    note: str = ""


def in_short(sentences: Sequence[str], figure: Drawing | None = None, note: str = "") -> Section:
    """What a report opens with: the answer, how far to trust it, and the figure that shows it."""
    return Section("In short", " ".join(filter(None, sentences)), figure, note)


@dataclass(frozen=True)
class Report:
    """All that is said and drawn about one result. The first section is its answer."""

    title: str
    subtitle: str
    sections: Sequence[Section]

    @property
    def figures(self) -> list[str]:
        """The names of its figures. The first is the main one."""
        return list(self._drawings)

    @property
    def _drawings(self) -> dict[str, Drawing]:
        return {one.content.name: one.content for one in self.sections if isinstance(one.content, Drawing)}

    def plot(self, name: str | None = None, width: str | None = None) -> Figure:
        """One of its `figures`, drawn afresh, and if a `width` such as `85mm` is given, laid out for print."""
        if not self.figures:
            raise InputError("There is nothing to draw yet. Run the model for a day or more.")
        one_of("figure", name := self.figures[0] if name is None else name, self.figures)
        return at_width(self._drawings[name].draw, width)

    def html(self) -> str:
        """A page that needs no other file, with all text escaped."""
        return _template("page.html").render(report=self)

    def brief(self) -> str:
        """The HTML for a notebook: the answer, the main figure and a short table headed Summary."""
        first, *rest = self.sections
        figure = [] if isinstance(first.content, Drawing) else [one for one in rest if isinstance(one.content, Drawing)]
        tables = [one for one in rest if one.heading == "Summary" and isinstance(one.content, pd.DataFrame)]
        shown = [first, *figure[:1], *(one for one in tables if _rows(one) <= _MOST_BRIEF_ROWS)]
        return _template("brief.html").render(report=self, sections=shown)

    def save(self, path: Path | str, *, force: bool = False) -> Path:
        """Write the page. A file that is already there is refused, unless `force` is set."""
        if (path := Path(path)).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"A report is a .html file, so name it {path.stem or 'report'}.html.")
        page = self.html()  # first, so that a failure leaves no folder
        write_text(new_file(path, force=force), page)
        return path


def with_figure(text: str, figure: Figure | None) -> str:
    """The HTML for a notebook of some plain text, over any figure."""
    image = figure and f'<img alt="Its main figure" style="max-width: 100%" src="data:image/png;base64,{_png(figure)}">'
    return f'<pre style="white-space: pre-wrap">{escape(text)}</pre>{image or ""}'


def _rows(section: Section) -> int:
    return 0 if section.content is None else len(section.content)


@cache
def _template(name: str) -> Any:
    templates = Environment(loader=PackageLoader("fishcore.reports", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters.update(png=lambda one: _png(one.draw()), number=number)
    templates.tests["figure"] = lambda content: isinstance(content, Drawing)
    return templates.get_template(name)


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    without_mathtext(figure)
    figure.savefig(image, format="png", dpi=120, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return base64.b64encode(image.getvalue()).decode()
