"""The lake's page."""

import solara

from apps.web.download import archive
from apps.web.lake import Lake
from apps.web.widgets import Dial, Dials, Download, Picture, Status, Table, use_worker
from lake_abm import CATALOGUE

__all__: list[str] = []

_UNIT = "\N{MULTIPLICATION SIGN} usual"
DIALS = {
    "fishing.survival_multiplier": Dial(
        "Fished walleye's survival", _UNIT, 0.7, 1.2, 0.05, "Below 1 is heavier fishing, and above it is lighter."
    ),
    "yellow_perch.egg.survival_multiplier": Dial(
        "Perch egg survival", _UNIT, 0.2, 1.5, 0.1, "As if spawning grounds were lost or restored."
    ),
    "yellow_perch.adult.survival_multiplier": Dial(
        "Adult perch survival", _UNIT, 0.7, 1.1, 0.05, "As if anglers or cormorants took more or fewer."
    ),
}
_ABOUT = (
    "Walleye eat young perch in Oneida Lake (Sable 2007). The matrix model is fitted to the baseline years, and then "
    "given your change. Does it follow the lake? A large change takes it beyond its data."
)


@solara.component
def LakePage() -> None:
    """Each change runs the lake afresh."""
    submit, view = use_worker()
    lake = solara.use_memo(Lake, [])
    changes, set_changes = solara.use_state(dict.fromkeys(DIALS, 1.0))
    solara.use_effect(lambda: submit(lambda: lake.show(changes)), [changes])
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            solara.Text(_ABOUT, classes=["about"])
            Dials(DIALS, changes, set_changes)
            if (means := view.get("means")) is not None:
                Table(means, "Mean spawners, once settled")
            Download(lambda: archive(lake.run, CATALOGUE), "lake", means is not None and not view.get("busy"))
        with solara.Div(classes=["results"]):
            Status(view)
            Picture(view.get("figure"), "Perch and walleye through time", "85vh")
