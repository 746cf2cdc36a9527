"""Lay figures and tables out as one HTML file that needs no other."""

import base64
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from apps.formatting import number
from fishcore.files.runs import Run
from fishcore.palette import label
from fishcore.parameters import Catalogue

__all__: list[str] = []


class Section(NamedTuple):
    """A heading and a caption, over a figure, a table or neither."""

    heading: str
    caption: str
    content: Figure | pd.DataFrame | None = None


def render_page(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    """The page's HTML, with all text escaped."""
    templates = Environment(loader=PackageLoader("apps.reports", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters.update(png=_png, number=number)
    templates.tests["figure"] = lambda content: isinstance(content, Figure)
    return templates.get_template("page.html").render(title=title, subtitle=subtitle, sections=sections)


def provenance(run: Run, catalogue: Catalogue[Any]) -> Section:
    """A report's last section: the parameters that were changed, the files that were read, and the versions."""
    defaults, record = catalogue.resolve().flat(), run.record
    values = {key: tuple(value) if isinstance(value, list) else value for key, value in record["parameters"].items()}
    rows = [(key, f"{value} (default {defaults[key]})") for key, value in values.items() if value != defaults[key]]
    rows += [(label(name), file["read"]) for name, file in record["inputs"].items()]
    rows.append(("Rules", f"version {record.get('rules_version', 1)}"))
    rows.append(("Versions", ", ".join(f"{name} {version}" for name, version in record["versions"].items())))
    table = pd.DataFrame(rows, columns=["Setting", "Value"])
    return Section("How this run was made", "run.json holds every parameter.", table)


def settled(run: Run, name: str) -> pd.DataFrame:
    """A table's rows for the years that a summary should average."""
    return run.tables[name][run.tables[name]["year"].isin(run.settled_years)]


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()
