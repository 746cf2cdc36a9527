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
from apps.web.seats import SEATS
from matrix_models import ModelWarning

__all__: list[str] = []

_STYLE = Path(__file__).with_name("style.css").read_text("utf-8")
_FULL = (
    "This server is full: it takes {} tabs at once. Close any that you do not need, or wait for someone else to, and "
    "then reload this page. Whoever started it can allow more with fishsim app --tabs N."
)
warnings.simplefilter("ignore", ModelWarning)  # the pages say these things in their own words


@solara.component
def Frame(children: Any = ()) -> None:
    """The menu above a page."""
    current, pages = solara.use_route()
    tab = solara.use_memo(object, [])
    is_seated = solara.use_memo(lambda: SEATS.take(tab), [])
    solara.use_effect(lambda: lambda: SEATS.leave(tab), [])
    with solara.Div():
        solara.Title("fishsim")
        solara.Style(_STYLE)
        with solara.Div(classes=["bar"]):
            solara.Text("fishsim", classes=["title"])
            for page in pages:
                with solara.Div(classes=["here"] if page == current else []), solara.Link(page):
                    solara.Text(page.label)
        if is_seated:
            solara.Div(children=list(children))
        else:
            solara.Text(_FULL.format(SEATS.most), classes=["refusal", "margins"])


routes = [
    solara.Route("/", component=MarshPage, label="Marsh", layout=Frame),
    solara.Route("lake", component=LakePage, label="Lake"),
    solara.Route("river", component=RiverPage, label="River"),
    solara.Route("matrix", component=MatrixPage, label="Matrix lab"),
    solara.Route("cycles", component=CyclesPage, label="Cycles and lags"),
]
