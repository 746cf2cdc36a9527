"""The app's pages and its menu. Solara looks here for `routes`."""

from pathlib import Path
from time import sleep
from typing import Any

import solara

from apps.web.configs import OWN
from apps.web.cycles_page import CyclesPage
from apps.web.fishery_page import FisheryPage
from apps.web.lake_page import LakePage
from apps.web.marsh_page import MarshPage
from apps.web.matrix_page import MatrixPage
from apps.web.river_page import RiverPage
from apps.web.seats import SEATS, Tab
from apps.web.system_page import SystemPage
from apps.web.widgets import Tag, use_result
from apps.web.worker import Steps
from fishcore.palette import label

__all__: list[str] = []

PAGES = {
    "/": ("Marsh", MarshPage),
    "/lake": ("Lake", LakePage),
    "/fishery": ("Fishery", FisheryPage),
    "/river": ("River", RiverPage),
    "/matrix": ("Matrix lab", MatrixPage),
    "/cycles": ("Cycles and lags", CyclesPage),
}
if OWN:
    PAGES = {"/": (label(OWN[0].model_class.name), SystemPage)}
_STYLE = Path(__file__).with_name("style.css").read_text("utf-8")
_FULL = (
    "This server is full: it takes {} at once. This page will open when there is room. Whoever started the server can "
    "allow more with fishsim app --tabs N."
)


def _wait_for_seat(tab: Tab) -> Steps:
    while not SEATS.take(tab):
        sleep(1)
        yield None


@solara.component_vue("menu.vue")
def _Menu(pages: dict[str, str], here: str) -> None:
    """The links to the pages."""


@solara.component
def Frame(children: Any = ()) -> None:
    """The menu above a page."""
    tab, here = solara.use_memo(Tab, []), solara.use_router().path
    waiting = use_result(lambda: _wait_for_seat(tab), tab)
    is_seated = solara.use_memo(lambda: SEATS.take(tab), []) or waiting.is_finished
    solara.use_effect(lambda: lambda: SEATS.leave(tab), [])
    with solara.Div():
        solara.Style(_STYLE)
        _Menu(pages={path: name for path, (name, _) in PAGES.items()}, here=here)
        with Tag("main"):
            if is_seated:
                solara.Div(children=list(children))
            else:
                most = f"{SEATS.most} tab{'s' * (SEATS.most > 1)}"
                solara.Text(_FULL.format(most), classes=["refusal", "margins"])


routes = [
    solara.Route(path[1:] or "/", component=page, label=f"{name} · fishsim", layout=Frame if path == "/" else None)
    for path, (name, page) in PAGES.items()
]
