"""The page of the shad's cycle and the walleye's lags."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import solara
from matplotlib.figure import Figure

from apps.web.address import Dial
from apps.web.controls import Dials
from apps.web.widgets import Address, Answer, Guide, Picture, Status, use_result, use_state
from apps.web.worker import Steps, picture
from fishcore.palette import BLUE, GREY, RED
from lake_abm import cohorts
from lake_abm.cohorts.model import SPIN_UP_YEARS
from matrix_models import pacf, shad
from matrix_models.shad.validation import describe_cycle

__all__: list[str] = []

SHAD_DIALS = {
    "age0.survival": Dial(
        "Survival of young shad", "per year", 0.01, 0.6, 0.01, "When they have the river to themselves."
    ),
    "survival.highest": Dial(
        "Survival of large shad", "per year", 0.2, 0.95, 0.05, "It sets how long a strong year class lasts."
    ),
}
WALLEYE_DIALS = {
    "mortality.patchiness": Dial(
        "Larval patchiness", "", 4, 7.5, 0.25, "It multiplies the mortality of walleye larvae."
    ),
    "life.maturity_age": Dial(
        "Age at maturity", "years", 3, 7, 1, "Fishing starts then too. Look at the bar for this lag."
    ),
}
_GUIDE = (
    "Two small models. Gizzard shad are followed by length, and their crowded young die (Bennie et al.). Walleye are "
    "followed by age, and their yearly catch is analysed as a time series (Jensen 1999).",
    "The shad cycle with no help from the weather, because a large stock leaves few recruits. A partial "
    "autocorrelation shows what an earlier year's catch adds to a forecast. The red one is at the age of maturity.",
    "Lower the shad's survival until the cycle stops. Then set the walleye's age at maturity to 3 and to 5, and "
    "watch the lag follow it. Back at 4, lower the larval patchiness. When does the red bar flip?",
)
_ENTRIES = {**shad.CATALOGUE.entries, **cohorts.CATALOGUE.entries}
USUAL = {key: _ENTRIES[key].value for key in SHAD_DIALS | WALLEYE_DIALS}
USUAL["mortality.patchiness"] = 6.75  # at which the lag stands out for maturity at 3, 4 or 5
_LAGS, _SHOWN_YEARS = 10, 100


def show_shad(settings: Mapping[str, Any]) -> Steps:
    """Project the shad."""
    yield {"busy": "Running."}
    annual = shad.ShadModel(overrides=settings).run(years=3 * _SHOWN_YEARS).tables["annual"]
    period = describe_cycle(annual["abundance"])["period_y"]
    answer = "The shad have " + ("no lasting cycle." if np.isnan(period) else f"a cycle of {period:.1f} years.")
    yield {"figure": picture(_cycle, annual), "answer": answer}


def show_walleye(settings: Mapping[str, Any]) -> Steps:
    """Run the walleye cohorts."""
    yield {"busy": "Running."}
    age = settings["life.maturity_age"]  # at which fishing starts too, as in the paper's cases
    annual = cohorts.WalleyeCohortModel(overrides={**settings, "fishing.first_age": age}, seed=1).run().tables["annual"]
    catch = annual[annual["year"] > SPIN_UP_YEARS].set_index("year")["yield_kg"]
    has_died_out = catch.iloc[-1] < 1e-6 * catch.max() or catch.max() < 1e-6
    lags = None if has_died_out else pacf(catch, _LAGS)
    answer = "The walleye die out, so their lags mean nothing."
    if lags is not None:
        answer = f"At the age of maturity, the partial autocorrelation of the catch is {lags['pacf'][age]:+.2f}."
    yield {"figure": picture(_lags, catch, lags, age), "answer": answer}


def _cycle(annual: Any) -> Figure:
    figure = Figure((11, 3.2), layout="constrained")
    axes = figure.subplots()
    axes.plot("year", "abundance", data=annual.head(_SHOWN_YEARS), color=BLUE)
    axes.set(title="Gizzard shad", xlabel="Year", ylabel="Abundance (fish)", ylim=(0, None))
    return figure


def _lags(catch: Any, lags: Any, maturity_age: int) -> Figure:
    figure = Figure((11, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(catch.head(_SHOWN_YEARS), color=BLUE)
    left.set(
        title="Walleye catch", xlabel="Year", ylabel="Yield (kg)", ylim=(0, 1.1 * catch.head(_SHOWN_YEARS).max() or 1)
    )
    right.set(xlabel="Lag (years)", ylabel="Partial autocorrelation", ylim=(-1, 1), xticks=range(1, _LAGS + 1))
    right.set_title("Its lags")
    if lags is None:
        return figure
    right.axhspan(-lags["band"].iloc[0], lags["band"].iloc[0], color=GREY, alpha=0.2, lw=0, label="95% band for noise")
    right.bar(lags.index, lags["pacf"], 0.5, color=BLUE)
    right.bar(maturity_age, lags["pacf"][maturity_age], 0.5, color=RED, label="Age at maturity")
    right.legend(frameon=False, loc="lower right")
    return figure


@solara.component
def _Row(dials: Mapping[str, Dial], every: Mapping[str, Any], change: Any, show: Any, name: str) -> None:
    settings = {key: every[key] for key in dials}
    result = use_result(lambda: show(settings), settings)
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Dials(dials, settings, change)
        with solara.Div(classes=["results"]):
            Status(result)
            Answer(result.view["answer"] if result.is_finished else "")
            Picture(result, "figure", name, "30vh")


@solara.component
def CyclesPage() -> None:
    """Two small models, each under its own sliders."""
    state = use_state({**SHAD_DIALS, **WALLEYE_DIALS}, USUAL)
    with solara.Div():
        with solara.Div(classes=["margins"]):
            Address(state)
        _Row(SHAD_DIALS, state.values, state.change, show_shad, "The cycle of the shad")
        _Row(WALLEYE_DIALS, state.values, state.change, show_walleye, "The lags of the walleye")
        solara.Div(children=[Guide(*_GUIDE)], classes=["margins"])
