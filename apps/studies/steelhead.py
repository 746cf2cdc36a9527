"""Bolduc (2006): smolts against spawners, flow and the summer's temperature."""

import pandas as pd
from matplotlib.figure import Figure

from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.statistics import indexed, intervals, measures, percents, responses, side_by_side, with_published
from fishcore.drawing import legend
from fishcore.figure import Plot
from fishcore.palette import RED
from fishcore.reports.page import Section, drawn
from river_abm import CATALOGUE, RiverModel
from river_abm.paper.baseline import measure

__all__: list[str] = []

_RIVER = "The river"
_NAMES = {"smolts": "Smolts", "smolt_weight_g": "Smolt weight (g)", "age1_percent": "Age-1 smolts (%)", "parr": "Parr"}
_AXES = {
    "spawning.females": "Female spawners",
    "flow.multiplier": "Flow multiplier",
    "summer.change_c": "Midsummer change (°C)",
}
_TABLE_3 = {750: (630, 55), 1500: (972, 50.5), 3000: (1406, 56.6), 6000: (1757, 56.1), 12000: (1664, 47.7)}
_PUBLISHED = {
    ("baseline" if females == 3000 else f"spawners-{females}", name): value
    for females, row in _TABLE_3.items()
    for name, value in zip(_NAMES, row, strict=False)
} | {(f"warmer-{change}", name): 0 for change in (5, 10) for name in ("smolts", "parr")}


def conduct(lab: Lab) -> Outcome:
    """Run every treatment of Table 1."""
    coarse = {"agents.per_age": 100} if lab.quick else {}
    arms = {name: {**coarse, **overrides} for name, overrides in CATALOGUE.scenarios.items()}
    runs = lab.runs(RiverModel, arms, {"*": ("annual", "by_age", "smolts")}, lab.seeds(), years=4 if lab.quick else 10)
    measured = {(_RIVER, arm, k): measure(run) for arm, own in runs.items() for k, run in enumerate(own, start=1)}
    table = measures({key: {name: values[name] for name in _NAMES} for key, values in measured.items()})
    means, summary = intervals(table), responses(table)
    tables = {
        "means": with_published(means, _PUBLISHED, _RIVER),
        "responses": summary.reset_index(),
        "replicates": table,
    }
    method = "The flows are synthetic, and the first year of life is a reconstruction."
    return Outcome("Steelhead smolts", method, _findings(means["mean"].droplevel(0).unstack()), tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    means, summary = indexed(tables["means"]), indexed(tables["responses"])
    return [
        Section("Smolts", "After Figures 13, 16, 17 and 19.", drawn("smolts", _draw, means)),
        Section(
            "Means",
            "For the years after the river has filled with fish, beside Table 3.",
            side_by_side(means, _PUBLISHED),
        ),
        Section("Responses", "In percent.", side_by_side(summary)),
    ]


def _draw(means: pd.DataFrame) -> Figure:
    figure, defaults = Plot((11, 7.5)), CATALOGUE.resolve().flat()
    grid = figure.subplots(3, 3, sharex="col", sharey="row", squeeze=False)
    for column, (key, across) in zip(grid.T, _AXES.items(), strict=True):
        levels = {
            name: own.get(key, defaults[key]) for name, own in CATALOGUE.scenarios.items() if key in own or not own
        }
        for axes, (quantity, up) in zip(column, _NAMES.items(), strict=False):
            figures.points(
                axes, list(levels.values()), means.loc[[(_RIVER, name, quantity) for name in levels]], 1, "Ours"
            )
            known = {
                level: _PUBLISHED[name, quantity] for name, level in levels.items() if (name, quantity) in _PUBLISHED
            }
            axes.plot(list(known), list(known.values()), "x", color=RED, label="Published", zorder=3, clip_on=not known)
            axes.set_ylabel(up * (key == next(iter(_AXES))))
        axes.set_xlabel(across)
    for axes in grid[:, 0]:
        axes.set_ylim(0, None)
    legend(figure)
    return figure


def _findings(means: pd.DataFrame) -> list[Finding]:
    smolts, change = means["smolts"], 100 * (means / means.loc["baseline"] - 1)
    spawners = ["spawners-750", "spawners-1500", "baseline", "spawners-6000", "spawners-12000"]
    flows, cooler = (
        ["flow-x0.5", "flow-x0.75", "baseline", "flow-x1.25", "flow-x1.5"],
        ["baseline", "cooler-2", "cooler-5", "cooler-10"],
    )
    weights, years = (
        change.loc[spawners, "smolt_weight_g"].drop("baseline"),
        change.loc[["low-flow-years", "high-flow-years"], "smolts"],
    )
    last, ages = 100 * (smolts["spawners-12000"] / smolts["spawners-6000"] - 1), means.loc[flows, "age1_percent"]

    def listed(values: pd.Series) -> str:
        return ", ".join(f"{value:,.0f}" for value in values) + "."

    return [
        Finding(
            "Smolts rise with spawners, up to 6,000.",
            f"From 750 to 12,000 spawners: {listed(smolts[spawners])}",
            smolts[spawners[:4]].is_monotonic_increasing,
        ),
        Finding("They level off from 6,000 to 12,000 (within 15%).", f"{percents(last)}.", abs(last) <= 15),
        Finding(
            "Smolt weight does not change with spawners (within 15%).",
            f"{percents(weights)}.",
            bool((weights.abs() <= 15).all()),
        ),
        Finding(
            "Low and high flow years make no difference (within 15%).",
            f"{percents(years)}.",
            bool((years.abs() <= 15).all()),
        ),
        Finding(
            "Flows of 1 and 1.25 times give the most smolts.",
            f"From half to 1.5 times: {listed(smolts[flows])}",
            set(smolts[flows].nlargest(2).index) == set(flows[2:4]),
        ),
        Finding(
            "Flows of 0.5 and 0.75 times give the fewest.",
            "The same runs.",
            set(smolts[flows].nsmallest(2).index) == set(flows[:2]),
        ),
        Finding(
            "Smolts are older at low flow.",
            f"Percent of age 1: {listed(ages)}",
            ages.iloc[0] < min(ages.iloc[2], ages.iloc[-1]),
        ),
        Finding(
            "The cooler the summer, the more smolts.",
            f"From 0 to 10 C cooler: {listed(smolts[cooler])}",
            smolts[cooler].is_monotonic_increasing,
        ),
        Finding(
            "2 C warmer gives few smolts (over 20% fewer).",
            f"{percents(change.loc['warmer-2', 'smolts'])}.",
            change.loc["warmer-2", "smolts"] < -20,
        ),
        Finding(
            "At 5 and 10 C warmer no parr survive (under one a year). The heat rule was set to give this.",
            listed(means.loc[["warmer-5", "warmer-10"], "parr"]),
            bool((means.loc[["warmer-5", "warmer-10"], "parr"] < 1).all()),
        ),
    ]
