"""The river's page."""

from functools import partial

import solara

from apps.web.address import Dial
from apps.web.controls import ON_OFF, Dials, Download
from apps.web.download import archive
from apps.web.river import River
from apps.web.widgets import Address, Answer, Guide, Picture, Status, use_result, use_state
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
USUAL = {key: CATALOGUE.entries[key].value for key in DIALS}
_AROUND = {"flow.multiplier": (0.5, 1.5, 2), "summer.change_c": (-2, 2, 4), "spawning.females": (750, 6000)}
TRACED = {key: (USUAL[key], *values) for key, values in _AROUND.items()}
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
    river = solara.use_memo(lambda: River(LIMITS), [])
    state = use_state({**DIALS, "trace": ON_OFF}, USUAL | {"trace": False})
    settings, is_traced = {key: state.values[key] for key in DIALS}, state.values["trace"]
    result = use_result(lambda: river.show(settings, TRACED if is_traced else {}), state.values)
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Dials(DIALS, settings, lambda values: state.change({**values, "trace": False}))
            with solara.Div():
                trace = partial(state.change, {"trace": True})
                solara.Button("Trace the curves", trace, disabled=is_traced, color="primary", small=True)
            Download(lambda: archive(CATALOGUE, result.view["run"]), "river", result.is_finished)
        with solara.Div(classes=["results"]):
            Address(state)
            Status(result)
            Answer(result.view["answer"] if result.is_finished else "")
            Picture(result, "reach", "Fish along the reach", "33vh")
            Picture(result, "curves", "Smolts against flow, temperature and spawners", "33vh")
            Guide(*_GUIDE)
