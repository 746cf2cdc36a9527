"""The page of the shad's cycle and the walleye's lags."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import solara
from matplotlib.figure import Figure

from apps.web.address import Dial
from apps.web.widgets import Dials, Guide, Picture, Status, use_address, use_worker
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
    "life.maturity_age": Dial("Age at maturity", "years", 3, 7, 1, "Look at the bar for this lag."),
}
_GUIDE = (
    "Two small models. Gizzard shad are followed by length, and their crowded young die (Bennie et al.). Walleye are "
    "followed by age, and their yearly catch is analysed as a time series (Jensen 1999).",
    "The shad cycle with no help from the weather, because a large stock leaves few recruits. A partial "
    "autocorrelation shows what an earlier year's catch adds to a forecast. The red one is at the age of maturity.",
    "Lower the shad's survival until the cycle stops. Then change the walleye's larval patchiness. What makes the red "
    "bar flip?",
)
_LAGS, _SHOWN_YEARS = 10, 100


def show_shad(settings: Mapping[str, Any]) -> Steps:
    """Project the shad."""
    yield {"busy": "Running."}
    annual = shad.ShadModel(overrides=settings).run(years=3 * _SHOWN_YEARS).tables["annual"]
    yield {"figure": picture(_cycle, annual)}


def show_walleye(settings: Mapping[str, Any]) -> Steps:
    """Run the walleye cohorts."""
    yield {"busy": "Running."}
    annual = cohorts.WalleyeCohortModel(overrides=settings, seed=1).run().tables["annual"]
    catch = annual[annual["year"] > SPIN_UP_YEARS].set_index("year")["yield_kg"]
    yield {"figure": picture(_lags, catch, settings["life.maturity_age"])}


def _cycle(annual: Any) -> Figure:
    figure = Figure((11, 3.2), layout="constrained")
    axes, period = figure.subplots(), describe_cycle(annual["abundance"])["period_y"]
    axes.plot("year", "abundance", data=annual.head(_SHOWN_YEARS), color=BLUE)
    verdict = "no lasting cycle" if np.isnan(period) else f"a cycle of {period:.1f} years"
    axes.set(title=f"Gizzard shad: {verdict}", xlabel="Year", ylabel="Abundance (fish)", ylim=(0, None))
    return figure


def _lags(catch: Any, maturity_age: int) -> Figure:
    figure = Figure((11, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(catch.head(_SHOWN_YEARS), color=BLUE)
    left.set(
        title="Walleye catch", xlabel="Year", ylabel="Yield (kg)", ylim=(0, 1.1 * catch.head(_SHOWN_YEARS).max() or 1)
    )
    right.set(xlabel="Lag (years)", ylabel="Partial autocorrelation", ylim=(-1, 1), xticks=range(1, _LAGS + 1))
    if catch.iloc[-1] < 1e-6 * catch.max() or catch.max() < 1e-6:
        right.set_title("The stock dies out, so its lags mean nothing")
        return figure
    lags = pacf(catch, _LAGS)
    right.axhspan(-lags["band"].iloc[0], lags["band"].iloc[0], color=GREY, alpha=0.2, lw=0, label="95% band for noise")
    right.bar(lags.index, lags["pacf"], 0.5, color=BLUE)
    right.bar(maturity_age, lags["pacf"][maturity_age], 0.5, color=RED, label="Age at maturity")
    right.set_title(f"At the age of maturity: {lags['pacf'][maturity_age]:+.2f}")
    right.legend(frameon=False, loc="lower right")
    return figure


@solara.component
def _Row(dials: Mapping[str, Dial], every: Mapping[str, Any], change: Any, show: Any, name: str) -> None:
    submit, view = use_worker()
    settings = {key: every[key] for key in dials}
    solara.use_effect(lambda: submit(lambda: show(settings)), [settings])
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Dials(dials, settings, change)
        with solara.Div(classes=["results"]):
            Status(view)
            Picture(view.get("figure"), name, "32vh")


@solara.component
def CyclesPage() -> None:
    """Two small models, each under its own sliders."""
    entries = {**shad.CATALOGUE.entries, **cohorts.CATALOGUE.entries}
    dials = SHAD_DIALS | WALLEYE_DIALS
    settings, change, link = use_address(dials, {key: entries[key].value for key in dials})
    with solara.Div():
        solara.Div(children=[link], classes=["margins"])
        _Row(SHAD_DIALS, settings, change, show_shad, "The cycle of the shad")
        _Row(WALLEYE_DIALS, settings, change, show_walleye, "The lags of the walleye")
        solara.Div(children=[Guide(*_GUIDE)], classes=["margins"])
