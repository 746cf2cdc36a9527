"""Sable (2007, chapter 2): can a matrix model of the perch alone stand in for the lake?"""

import pandas as pd

from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.lake import (
    ABUNDANCES,
    LAKE,
    RATES,
    lake_runs,
    measure_lake,
    measure_matrix,
    published,
    quantities,
    scenarios,
)
from apps.studies.lake_fits import METHODS, PERCH, fit_perch
from apps.studies.statistics import (
    agreement,
    errors,
    indexed,
    intervals,
    measures,
    percents,
    pick,
    responses,
    side_by_side,
    with_published,
)
from fishcore.reports.page import Section, drawn
from matrix_models import read_observations

__all__: list[str] = []

ARMS = scenarios("perch-eggs-down", "perch-eggs-up", "perch-adults-down", "perch-adults-up")
_DAILY, _FREE = "Stage, daily", "Age, no first-year density"
_MODELS = {
    "Age": ("age", "override"),
    "Stage": ("stage", "override"),
    _DAILY: ("daily", "override"),
    _FREE: ("age", "never"),
}
_SPAWNERS = {LAKE: 190, "Age": 191, "Stage": 185, _DAILY: 146}
_PUBLISHED = published(ARMS)
_COUNTS, _RATES = ([f"{PERCH}.{name}" for name in names] for names in (ABUNDANCES, RATES))


def conduct(lab: Lab) -> Outcome:
    """Fit the matrices to each baseline run, and change survival in them and in the lake."""
    runs, names = lake_runs(lab, ARMS), quantities(PERCH)
    values, equations = measure_lake(runs, names), {}
    for replicate, run in enumerate(runs["baseline"], start=1):
        seen = read_observations(run)
        for label, (structure, yoy_density) in _MODELS.items():
            fit = fit_perch(seen, structure, lab.fit, yoy_density)
            equations[label, replicate] = fit.summary.query("related")
            values |= measure_matrix(lab, label, fit.model, replicate, ARMS, names)
    table = measures(values)
    baseline, summary = intervals(table[table["treatment"] == "baseline"]), responses(table)
    tables = {
        "baseline": baseline.reset_index(),
        "responses": with_published(summary, _PUBLISHED, LAKE),
        "equations": pd.concat(equations, names=["model", "replicate"]).reset_index(),
        "replicates": table,
    }
    method = f"Each replicate fits its own matrices to its own baseline run of the lake. {METHODS[lab.fit]}"
    return Outcome("Perch matrices against the lake", method, _findings(table, baseline, summary), tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    baseline, summary = indexed(tables["baseline"]), indexed(tables["responses"])
    spawners = (
        side_by_side(baseline)
        .query(f"Quantity == '{PERCH}.spawners'")
        .assign(Quantity="published spawners", **_as_text(_SPAWNERS))
    )
    return [
        Section(
            "Baseline", "Means after year 15.", pd.concat([side_by_side(baseline), spawners]).drop(columns="Treatment")
        ),
        Section(
            "Responses of abundance",
            "After Figures 2.6 and 2.7.",
            drawn("abundance", figures.responses, summary, _COUNTS),
        ),
        Section("Responses of rates", "After Figure 2.8.", drawn("rates", figures.responses, summary, _RATES)),
        Section(
            "Every response",
            "In percent. The published values are the individual-based model's.",
            side_by_side(summary, _PUBLISHED),
        ),
    ]


def _as_text(published: dict[str, int]) -> dict[str, str]:
    return {model: str(published.get(model, "-")) for model in (LAKE, *_MODELS)}


def _findings(table: pd.DataFrame, baseline: pd.DataFrame, summary: pd.DataFrame) -> list[Finding]:
    spawners = pick(baseline, quantity=f"{PERCH}.spawners").droplevel([1, 2])
    off = 100 * (spawners / spawners[LAKE] - 1)
    alike, pairs = agreement(summary, LAKE, ["Age", "Stage"], _COUNTS)
    misses = (
        pick(errors(table, LAKE), ["Age", "Stage", _DAILY], None, _COUNTS).abs().groupby("model", sort=False).mean()
    )
    held, free = (pick(summary, model, "perch-eggs-down", _COUNTS).mean() for model in ("Age", _FREE))
    lake, matrix = (
        pick(summary, model, "perch-adults-down", f"{PERCH}.age5.fecundity").mean()
        for model in (LAKE, ["Age", "Stage"])
    )
    compensated = pick(summary, _DAILY, "perch-eggs-down", _COUNTS)
    surviving = pick(summary, [LAKE, "Age", "Stage"], "perch-eggs-down", f"{PERCH}.yearling_survival")
    return [
        Finding(
            "With annual density dependence, matrices match baseline spawners (within 10%).",
            f"Age and stage: {percents(off[['Age', 'Stage']])}.",
            bool((off[["Age", "Stage"]].abs() <= 10).all()),
        ),
        Finding(
            "With daily density dependence, the matrix has 23% too few (within a factor of 2 of that).",
            f"{percents(off[_DAILY])}.",
            -46 <= off[_DAILY] <= -11.5,
        ),
        Finding(
            "The annual matrices mostly agree with the lake's responses of abundance (three quarters or more).",
            f"{alike} of {pairs} agree.",
            alike >= 0.75 * pairs,
        ),
        Finding(
            "The daily matrix differs most from the lake's responses.",
            "Mean error in points: " + "; ".join(f"{model.lower()} {miss:.0f}" for model, miss in misses.items()) + ".",
            misses.idxmax() == _DAILY,
        ),
        Finding(
            "Without first-year density dependence, halved eggs cost much more (by over 10 points).",
            f"Abundances change by {percents(free)} without it, and {percents(held)} with it.",
            free < held - 10,
        ),
        Finding(
            "Matrices underestimate the rise in fecundity when adults are thinned.",
            f"Lake {percents(lake)}; matrices {percents(matrix)}.",
            0 <= matrix < lake,
        ),
        Finding(
            "The daily matrix makes up for halved eggs almost wholly (no abundance moves by 5%).",
            f"{percents(compensated)}.",
            bool((compensated.abs() < 5).all()),
        ),
        Finding(
            "When eggs are halved, yearling survival falls in the lake and rises in the annual matrices.",
            f"Lake {percents(surviving.iloc[0])}; matrices {percents(surviving.iloc[1:])}.",
            bool(surviving.iloc[0] < 0 < surviving.iloc[1:].min()),
        ),
    ]
