"""The river's page."""

import solara

from apps.web.address import Dial
from apps.web.download import archive
from apps.web.river import River
from apps.web.widgets import Dials, Download, Guide, Picture, Status, use_address, use_worker
from river_abm import CATALOGUE

__all__: list[str] = []

DIALS = {
    "flow.multiplier": Dial(
        "Flow", "\N{MULTIPLICATION SIGN} usual", 0.25, 3, 0.25, "Low flow crowds fish, and high flow washes out fry."
    ),
    "summer.change_c": Dial("Summer warming", "°C", -6, 6, 0.5, "A dam's bottom water is cooler."),
    "spawning.females": Dial(
        "Spawners", "females", 0, 12000, 250, "The adults that come up from the lake each spring."
    ),
}
LIMITS = {key: (dial.low, dial.high) for key, dial in DIALS.items()}
_TRACED = {"flow.multiplier": (0.5, 2), "summer.change_c": (-2, 2, 4), "spawning.females": (750, 6000)}
_GUIDE = (
    "Young steelhead compete for feeding stations below a dam on the Manistee River (Bolduc 2006), until they leave "
    "as smolts. Each run is eight years on one seed, and adds a point to the curves.",
    "The river starts empty, so there are no smolts at first. The young of the year outnumber the older fish many "
    "times over, and few of them live to leave.",
    "Press Trace the curves. Which matters most: flow, summer temperature or spawners? Why does doubling the spawners "
    "not double the smolts?",
)


@solara.component
def RiverPage() -> None:
    """Each change runs the river afresh."""
    submit, view = use_worker()
    river = solara.use_memo(lambda: River(LIMITS), [])
    settings, set_settings, link = use_address(DIALS, {key: CATALOGUE.entries[key].value for key in DIALS})
    solara.use_effect(lambda: submit(lambda: river.show(settings)), [settings])
    ready = view.get("settings") == settings and not view.get("busy")

    def trace() -> None:
        submit(lambda: river.trace(settings, _TRACED))

    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Dials(DIALS, settings, set_settings)
            solara.Button("Trace the curves", on_click=trace, disabled=not ready, color="primary", small=True)
            Download(lambda: archive(river.run, CATALOGUE), "river", ready)
            solara.Text(view.get("notes", ""), classes=["about"])
        with solara.Div(classes=["results"]):
            solara.Div(children=[link, Status(view)])
            Picture(view.get("reach"), "Fish along the reach", "34vh")
            Picture(view.get("curves"), "Smolts against flow, temperature and spawners", "34vh")
            Guide(*_GUIDE)
