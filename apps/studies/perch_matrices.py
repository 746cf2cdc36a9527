"""Sable (2007, chapter 2): can a matrix model of the perch alone stand in for the lake?"""

import pandas as pd

from apps.reports.page import Section
from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome
from apps.studies.lake import (
    ABUNDANCES,
    LAKE,
    PERCH,
    RATES,
    fit_perch,
    lake_runs,
    measure_lake,
    measure_matrix,
    quantities,
    scenarios,
)
from apps.studies.statistics import (
    agreement,
    errors,
    intervals,
    measures,
    percents,
    pick,
    responses,
    side_by_side,
    with_published,
)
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
_PUBLISHED = {  # the individual-based model's responses, in the words of section 2.3.3
    (arm, f"{PERCH}.{name}"): words
    for arm, names, words in (
        ("perch-eggs-down", ("spawners", "eggs"), "falls under 20"),
        ("perch-eggs-down", ("yearlings", "age2_recruits"), "falls 20 to 40"),
        ("perch-eggs-down", ("yoy_survival",), "rises about 50"),
        ("perch-eggs-up", ("spawners", "eggs", "yearlings"), "very small"),
        ("perch-eggs-up", ("age2_recruits",), "rises about 15"),
        ("perch-adults-down", ("spawners", "eggs"), "falls over 40"),
        ("perch-adults-down", ("yoy_survival",), "rises over 50"),
        ("perch-adults-down", ("age5.fraction_mature",), "rises 25"),
        ("perch-adults-down", ("age5.fecundity",), "rises 11"),
        ("perch-adults-up", ("spawners", "eggs"), "rises 20 to 40"),
    )
    for name in names
}
_COUNTS, _RATES = ([f"{PERCH}.{name}" for name in names] for names in (ABUNDANCES, RATES))


def conduct(lab: Lab) -> Outcome:
    """Fit the matrices to each baseline run, and change survival in them and in the lake."""
    runs, names = lake_runs(lab, ARMS), quantities(PERCH)
    values, equations = measure_lake(runs, names), {}
    for replicate, run in enumerate(runs["baseline"], start=1):
        seen = read_observations(run)
        for label, (structure, yoy_density) in _MODELS.items():
            fit = fit_perch(seen, structure, yoy_density=yoy_density)
            equations[label, replicate] = fit.summary.query("related")
            values |= measure_matrix(lab, label, fit.model, replicate, ARMS, names)
    table = measures(values)
    baseline, summary = intervals(table[table["treatment"] == "baseline"]), responses(table)
    spawners = (
        side_by_side(baseline)
        .query(f"Quantity == '{PERCH}.spawners'")
        .assign(Quantity="published spawners", **_as_text(_SPAWNERS))
    )
    sections = [
        Section(
            "Baseline", "Means after year 15.", pd.concat([side_by_side(baseline), spawners]).drop(columns="Treatment")
        ),
        Section("Responses of abundance", "After Figures 2.6 and 2.7.", figures.responses(summary, _COUNTS)),
        Section("Responses of rates", "After Figure 2.8.", figures.responses(summary, _RATES)),
        Section(
            "Every response",
            "In percent. The published values are the individual-based model's.",
            side_by_side(summary, _PUBLISHED),
        ),
    ]
    tables = {
        "baseline": baseline.reset_index(),
        "responses": with_published(summary, _PUBLISHED, LAKE),
        "equations": pd.concat(equations, names=["model", "replicate"]).reset_index(),
        "replicates": table,
    }
    method = (
        "Each replicate fits its own matrices to its own baseline run of the lake, with the candidates of Table 2.3."
    )
    return Outcome("Perch matrices against the lake", method, _findings(table, baseline, summary), tables, sections)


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
    return [
        Finding(
            "With annual density dependence, matrices match baseline spawners (within 10%).",
            f"Age and stage: {percents(off[['Age', 'Stage']])}.",
            bool((off[["Age", "Stage"]].abs() <= 10).all()),
        ),
        Finding(
            "With daily density dependence, the matrix has too few (by over 10%).",
            f"{percents(off[_DAILY])}.",
            off[_DAILY] < -10,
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
            0 < lake > matrix,
        ),
    ]
