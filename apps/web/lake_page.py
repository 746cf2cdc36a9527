"""The lake's page."""

from functools import partial

import solara

from apps.web.address import Dial
from apps.web.configs import species_of
from apps.web.controls import Dials, Download
from apps.web.download import archive
from apps.web.lake import FISHING, fished_species, show
from apps.web.widgets import Address, Answer, Guide, Picture, Status, Table, use_result, use_state
from fishcore.palette import label
from lake_abm import CATALOGUE

__all__: list[str] = []

_UNIT = "\N{MULTIPLICATION SIGN} usual"
_GUIDE = (
    "Predators and their young prey in Oneida Lake, day by day for 60 years (Sable 2007). A matrix model is fitted to "
    "the baseline's yearly counts, and is then given your change. The lake shows one seed.",
    "The lake's numbers rise and fall with its strong year classes. The matrix cannot say which years will be strong, "
    "so the page compares their means over the years after the lake has settled.",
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
    controls = solara.use_memo(dials, [])
    state = use_state(controls, dict.fromkeys(controls, 1.0))
    result = use_result(partial(show, state.values), state.values)
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Dials(controls, state.values, state.change)
            hint = "Your lake and the baseline."
            Download(lambda: archive(CATALOGUE, *result.view["runs"]), "lake", result.is_finished, hint)
        with solara.Div(classes=["results"]):
            Address(state)
            Status(result)
            Answer(result.view["answer"] if result.is_finished else "")
            Picture(result, "figure", "Spawners through time", "58vh")
            with solara.Div():
                if result.is_finished:
                    Table(result.view["means"], "Mean spawners, once settled")
            Guide(*_GUIDE)
