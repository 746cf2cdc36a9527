"""The app's pages and its menu. Solara looks here for `routes`."""

import warnings
from pathlib import Path
from typing import Any

import solara

from apps.web.cycles_page import CyclesPage
from apps.web.lake_page import LakePage
from apps.web.marsh_page import MarshPage
from apps.web.matrix_page import MatrixPage
from apps.web.river_page import RiverPage
from matrix_models import ModelWarning

__all__: list[str] = []

_STYLE = Path(__file__).with_name("style.css").read_text()
warnings.simplefilter("ignore", ModelWarning)  # the pages say these things in their own words


@solara.component
def Frame(children: Any = ()) -> None:
    """The menu above a page."""
    current, pages = solara.use_route()
    with solara.Div():
        solara.Title("fishsim")
        solara.Style(_STYLE)
        with solara.Div(classes=["bar"]):
            solara.Text("fishsim", classes=["title"])
            for page in pages:
                with solara.Div(classes=["here"] if page == current else []), solara.Link(page):
                    solara.Text(page.label)
        solara.Div(children=list(children))


routes = [
    solara.Route("/", component=MarshPage, label="Marsh", layout=Frame),
    solara.Route("lake", component=LakePage, label="Lake"),
    solara.Route("river", component=RiverPage, label="River"),
    solara.Route("matrix", component=MatrixPage, label="Matrix lab"),
    solara.Route("cycles", component=CyclesPage, label="Cycles and lags"),
]
