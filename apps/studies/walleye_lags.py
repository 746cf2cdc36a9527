"""Jensen (1999): the lags that life history leaves in a fishery's yield."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.statistics import indexed, intervals, measures, side_by_side, with_published
from fishcore.drawing import legend
from fishcore.figure import Plot
from fishcore.palette import GREY, ORANGE
from fishcore.reports.page import Section, drawn
from lake_abm.cohorts import CATALOGUE, WalleyeCohortModel
from lake_abm.cohorts.model import SPIN_UP_YEARS
from lake_abm.cohorts.validation import SIGNS, TABLE_II
from matrix_models import pacf

__all__: list[str] = []

_MODEL, _LAGS, _YEARS, _STATES = "Cohorts", range(1, 11), 500, ("recruits", "biomass_kg", "eggs", "yoy_food_mg_m3")
_PUBLISHED = {(case, name): TABLE_II[name][k] for k, case in enumerate(CATALOGUE.scenarios) for name in _STATES}
_AGES = {case: CATALOGUE.resolve(case).life.maturity_age for case in CATALOGUE.scenarios}
_STEPS = {  # steps of larvae and of the young of the year, and a factor on the patchiness, which was found by trial
    "1 and 8 steps, as usual": (1, 8, 1.0),
    "2 and 16 steps": (2, 16, 1.0),
    "2 and 16 steps, patchiness x 1.26": (2, 16, 1.26),
    "2 and 8 steps": (2, 8, 1.0),
    "1 and 16 steps": (1, 16, 1.0),
    "16 and 128 steps": (16, 128, 1.0),
    "16 and 128 steps, patchiness x 1.67": (16, 128, 1.67),
}
_QUICK_STEPS, _STEP_SEEDS = 3, 5


def conduct(lab: Lab) -> Outcome:
    """Run the four cases, and take the partial autocorrelations of years 51 to 500."""
    runs = lab.runs(WalleyeCohortModel, CATALOGUE.scenarios, {"*": ("annual",)}, lab.seeds(20), years=_YEARS)
    settled = {
        (_MODEL, case, k): run.tables["annual"][SPIN_UP_YEARS:]
        for case, own in runs.items()
        for k, run in enumerate(own, start=1)
    }
    lagged = measures(
        {
            key: pacf(annual["yield_kg"], _LAGS[-1])["pacf"].add_prefix("lag ").to_dict()
            for key, annual in settled.items()
        }
    )
    partials, states = (
        intervals(lagged),
        intervals(measures({key: annual[list(_STATES)].mean().to_dict() for key, annual in settled.items()})),
    )
    band = _band()

    first = partials.query("quantity == 'lag 1'")["mean"]
    findings = [
        Finding(
            "Every case has a large positive partial autocorrelation at lag 1 (over 0.5).",
            f"From {first.min():.2f} to {first.max():.2f}.",
            bool((first > 0.5).all()),
        )
    ]
    significant = 0
    for (case, age), sign in zip(_AGES.items(), SIGNS, strict=True):
        own = lagged.query(f"treatment == '{case}' and quantity == 'lag {age}'")["value"]
        significant += sign * own.mean() > band
        claim = f"In {case}, lag {age}, the age of maturity, is {'positive' if sign > 0 else 'negative'}."
        findings.append(
            Finding(
                claim,
                f"{own.mean():+.2f}, with that sign in {(sign * own > 0).sum()} of {len(own)} runs.",
                sign * own.mean() > 0,
            )
        )
    findings.append(
        Finding(
            "That lag is significant in all four cases.",
            f"The mean is outside the band of {band:.2f} in {significant}.",
            significant == 4,
        )
    )
    second = partials.query("quantity == 'lag 2'")["mean"]
    findings.append(
        Finding(
            "No other lag is named, so lag 2 should be within the band of white noise.",
            "By case: " + ", ".join(f"{value:+.2f}" for value in second) + ".",
            bool((second.abs() <= band).all()),
        )
    )
    steps = _across_steps(lab)
    kept = steps["published_sign"].groupby(steps["steps"], sort=False).sum()
    findings.append(
        Finding(
            "Those signs follow from the patchiness alone, so they should hold for any number of steps.",
            "Cases with the published sign: " + "; ".join(f"{count} with {name}" for name, count in kept.items()) + ".",
            bool((kept[~kept.index.str.contains("patchiness")] == len(SIGNS)).all()),
        )
    )
    food = states.query("quantity == 'yoy_food_mg_m3'")["mean"].to_numpy()
    findings.append(
        Finding(
            "High larval survival leaves the young of the year less food.",
            "By case: " + ", ".join(f"{value:.0f}" for value in food) + " mg/m3.",
            food[::2].max() < food[1::2].min(),
        )
    )
    tables = {
        "pacf": partials.reset_index(),
        "states": with_published(states, _PUBLISHED, _MODEL),
        "steps": steps,
        "replicates": lagged,
    }
    method = "The model is fitted to Table II, and the numbers of steps in the first year are ours."
    return Outcome("Lags in walleye yield", method, findings, tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    partials, states, steps = indexed(tables["pacf"]), indexed(tables["states"]), tables["steps"]
    return [
        Section(
            "Partial autocorrelations of the yield", "After Figures 2 to 5.", drawn("lags", _draw, partials, _band())
        ),
        Section(
            "What the sign rests on",
            "The paper does not say in how many steps it solves the larvae and the young of the year. With "
            "more, larvae outgrow their risk sooner, and the same patchiness gives a crowded stock. The lag is "
            "positive only while the young have ample food.",
            drawn("steps", _draw_steps, steps),
        ),
        Section("Across numbers of steps", f"Means of up to {_STEP_SEEDS} runs.", steps),
        Section(
            "Beside Table II",
            "Ours are means over the years. The paper's are one year of one run.",
            side_by_side(states, _PUBLISHED),
        ),
    ]


def _band() -> float:
    """The 95% band of the partial autocorrelations of white noise."""
    return 1.96 / np.sqrt(_YEARS - SPIN_UP_YEARS)


def _across_steps(lab: Lab) -> pd.DataFrame:
    """The lags and the food of the young in each case, when its first year is solved in more steps."""
    arms = {
        f"{name}|{case}": {
            **overrides,
            "larva.steps": larva,
            "yoy.steps": yoy,
            "mortality.patchiness": factor * CATALOGUE.resolve(case).mortality.patchiness,
        }
        for name, (larva, yoy, factor) in list(_STEPS.items())[: _QUICK_STEPS if lab.quick else None]
        for case, overrides in CATALOGUE.scenarios.items()
    }
    seeds, rows = lab.seeds(_STEP_SEEDS)[: 1 if lab.quick else _STEP_SEEDS], []
    for arm, runs in lab.runs(WalleyeCohortModel, arms, {"*": ("annual",)}, seeds, years=_YEARS).items():
        (name, case), tables = arm.split("|"), [run.tables["annual"][SPIN_UP_YEARS:] for run in runs]
        lags = pd.concat([pacf(annual["yield_kg"], _AGES[case])["pacf"] for annual in tables], axis=1).mean(axis=1)
        rows.append(
            {
                "steps": name,
                "case": case,
                "yoy_food_mg_m3": pd.concat(tables)["yoy_food_mg_m3"].mean(),
                "lag_2": lags[2],
                "lag_of_maturity": lags[_AGES[case]],
                "published_sign": lags[_AGES[case]] * SIGNS[list(_AGES).index(case)] > 0,
            }
        )
    return pd.DataFrame(rows)


def _draw_steps(steps: pd.DataFrame) -> Figure:
    figure = Plot((11, 4.2))
    axes = figure.subplots()
    for (name, rows), (colour, marker) in zip(steps.groupby("steps", sort=False), figures.STYLES, strict=False):
        axes.plot(rows["yoy_food_mg_m3"], rows["lag_of_maturity"], marker, color=colour, label=name)
    axes.axhline(0, color="k", linewidth=0.6)
    axes.set(
        xlabel="Food left to the young of the year (mg/m³)", ylabel="Partial autocorrelation\nat the age of maturity"
    )
    legend(figure, columns=4)
    return figure


def _draw(partials: pd.DataFrame, band: float) -> Figure:
    figure = Plot((11, 5.8))
    for axes, (case, rows) in zip(
        figure.subplots(2, 2, sharey=True, squeeze=False).flat, partials.groupby("treatment", sort=False), strict=True
    ):
        axes.axhspan(-band, band, color=GREY, alpha=0.2, lw=0, label="95% band for one run of white noise")
        axes.axvline(_AGES[case], color=ORANGE, linestyle="--", label="Age of maturity")
        axes.axhline(0, color="k", linewidth=0.6)
        figures.points(axes, _LAGS, rows, 1, "Mean over runs")
        survival = "high" if CATALOGUE.resolve(case).mortality.patchiness < 6 else "low"
        axes.set(
            title=f"{case}: {survival} larval survival",
            xlabel="Lag (years)",
            ylabel="Partial autocorrelation",
            xticks=_LAGS,
        )
    legend(figure)
    return figure
