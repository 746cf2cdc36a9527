"""The lake's page."""

import solara

from apps.web.address import Dial
from apps.web.configs import species_of
from apps.web.download import archive
from apps.web.lake import FISHING, Lake, fished_species
from apps.web.widgets import Dials, Download, Guide, Picture, Status, Table, use_address, use_worker
from fishcore.palette import label
from lake_abm import CATALOGUE

__all__: list[str] = []

_UNIT = "\N{MULTIPLICATION SIGN} usual"
_GUIDE = (
    "Predators and their young prey in Oneida Lake, day by day for 60 years (Sable 2007). A matrix model is fitted to "
    "the baseline's yearly counts, and is then given your change. The lake shows one seed.",
    "The lake's numbers rise and fall with its strong year classes. The matrix cannot say which years will be strong, "
    "but its band should hold the lake in about four years of five.",
    "Lower one survival by a step, and compare the lake's mean with the matrix's. Then lower it as far as it goes. "
    "When does a change take the matrix beyond the data that it was fitted to?",
)


def dials() -> dict[str, Dial]:
    """One for fishing, if any species is fished, and two for the first species."""
    first, fished = species_of("lake")[0], " and ".join(map(label, fished_species())).lower()
    fishing = Dial(
        f"Fished {fished}'s survival", _UNIT, 0.7, 1.2, 0.05, "Below 1 is heavier fishing, and above it is lighter."
    )
    return {
        **({FISHING: fishing} if fished else {}),
        f"{first}.egg.survival_multiplier": Dial(
            f"{label(first)} egg survival", _UNIT, 0.2, 1.5, 0.1, "As if spawning grounds were lost or restored."
        ),
        f"{first}.adult.survival_multiplier": Dial(
            f"{label(first)} adult survival", _UNIT, 0.7, 1.1, 0.05, "As if anglers or cormorants took more or fewer."
        ),
    }


@solara.component
def LakePage() -> None:
    """Each change runs the lake afresh."""
    submit, view = use_worker()
    lake = solara.use_memo(Lake, [])
    controls = solara.use_memo(dials, [])
    changes, set_changes, link = use_address(controls, dict.fromkeys(controls, 1.0))
    solara.use_effect(lambda: submit(lambda: lake.show(changes)), [changes])
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Dials(controls, changes, set_changes)
            if (means := view.get("means")) is not None:
                Table(means, "Mean spawners, once settled")
            Download(lambda: archive(lake.run, CATALOGUE), "lake", means is not None and not view.get("busy"))
        with solara.Div(classes=["results"]):
            solara.Div(children=[link, Status(view)])
            Picture(view.get("figure"), "Spawners through time", "65vh")
            Guide(*_GUIDE)
