"""The app's pages and its menu. Solara looks here for `routes`."""

import warnings
from pathlib import Path
from time import sleep
from typing import Any

import solara

from apps.web.cycles_page import CyclesPage
from apps.web.lake_page import LakePage
from apps.web.marsh_page import MarshPage
from apps.web.matrix_page import MatrixPage
from apps.web.river_page import RiverPage
from apps.web.seats import SEATS, Tab
from apps.web.widgets import use_worker
from apps.web.worker import Steps
from matrix_models import ModelWarning

__all__: list[str] = []

_STYLE = Path(__file__).with_name("style.css").read_text("utf-8")
_FULL = (
    "This server is full: it takes {} tabs at once. This page will open when one of those closes. Whoever started the "
    "server can allow more with fishsim app --tabs N."
)
warnings.simplefilter("ignore", ModelWarning)  # the pages say these things in their own words


def _wait_for_seat(tab: Tab) -> Steps:
    while not SEATS.take(tab):
        sleep(1)
        yield None
    yield {"is_seated": True}


@solara.component
def Frame(children: Any = ()) -> None:
    """The menu above a page."""
    current, pages = solara.use_route()
    tab, (submit, view) = solara.use_memo(Tab, []), use_worker()
    is_seated = solara.use_memo(lambda: SEATS.take(tab), []) or view.get("is_seated")
    solara.use_effect(lambda: None if is_seated else submit(lambda: _wait_for_seat(tab)), [])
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
