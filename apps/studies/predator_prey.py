"""Sable (2007, chapter 4) and Sable and Rose: can coupled matrices of perch and walleye stand in for the lake?"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.studies import figures, recruitment_curves
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.lake import (
    ABUNDANCES,
    LAKE,
    RATES,
    STRUCTURES,
    Values,
    every_change,
    lake_runs,
    measure_lake,
    measure_matrix,
    observe,
    pooled_without,
    project,
    published,
    quantities,
    scenarios,
)
from apps.studies.lake_fits import METHODS, PERCH, WALLEYE, fit_both
from apps.studies.statistics import (
    agreement,
    changes,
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
from fishcore.drawing import legend
from fishcore.figure import Plot
from fishcore.reports.page import Section, drawn
from lake_abm.names import SPIN_UP_YEARS
from lake_abm.paper.baseline import BASELINE
from matrix_models import Observations, cross_correlation, pacf

__all__: list[str] = []

ARMS = scenarios("perch-eggs-down", "perch-adults-down", "walleye-adults-down", "walleye-fishing-down")
_TRAINING = every_change()
_RETRAINED = {label: f"{label}, fitted to other changes" for label in STRUCTURES}
_LAGS = range(-6, 7)
_PUBLISHED = {("baseline", name): target.published for name, target in BASELINE.items()}
_LAGGED = pd.DataFrame({"lag -2": [-0.38, -0.37, -0.18], "lag -3": [-0.25, -0.35, -0.13]}, [LAKE, *STRUCTURES])
_PUBLISHED_LAGS = {("baseline", lag): ", ".join(map(str, values)) for lag, values in _LAGGED.items()}
_PUBLISHED_LAGS |= {("baseline", f"{species} PACF at lag 1"): "0.52 to 0.75" for species in (PERCH, WALLEYE)}
_GROWTH = [f"{PERCH}.{name}" for name in RATES[2:]]
_PERCH_CHANGES = ["perch-eggs-down", "perch-adults-down"]


def conduct(lab: Lab) -> Outcome:
    """Fit two-species matrices to the baseline, and to perturbed runs, and change survival in them and in the lake."""
    runs, names = lake_runs(lab, _TRAINING), quantities(PERCH, WALLEYE)
    values = measure_lake(runs, names)
    lags: Values = {}
    retrained, curves = [], None
    for replicate in range(1, len(runs["baseline"]) + 1):
        every = observe(runs, _TRAINING, replicate)
        seen = every["baseline"]
        models = {label: fit_both(seen, structure, lab.fit).model for label, structure in STRUCTURES.items()}
        lags[LAKE, "baseline", replicate] = _coupling(
            *(seen.values[[f"{name}.adults"]].to_numpy() for name in (PERCH, WALLEYE))
        )
        for label, model in models.items():
            values |= measure_matrix(lab, label, model, replicate, _TRAINING, names)
            if result := project(lab, model, replicate):
                lags[label, "baseline", replicate] = _coupling(
                    *(result.values[f"{name}.adults"][SPIN_UP_YEARS:] for name in (PERCH, WALLEYE))
                )
        retrained += _retrain(lab, every, replicate, names)
        curves = recruitment_curves.trace(lab, models, seen) if curves is None else curves

    table, coupling = measures(values), intervals(measures(lags))
    everything = pd.concat([changes(table), *retrained])
    baseline, summary, missed = (
        intervals(table[table["treatment"] == "baseline"]),
        responses(everything, paired=True),
        errors(everything, LAKE, paired=True),
    )
    findings = _findings(baseline, summary, missed, coupling, curves)
    tables = {
        "baseline": with_published(baseline, _PUBLISHED, LAKE),
        "responses": summary.reset_index(),
        "errors": missed.reset_index(),
        "coupling": coupling.reset_index(),
        "recruitment": curves,
        "replicates": table,
    }
    method = (
        f"Each replicate fits its own matrices. {METHODS[lab.fit]} Those fitted to other changes see the baseline and "
        "five perturbed runs, never the one that they predict, as section 3.4 proposes."
    )
    return Outcome("Predator and prey", method, findings, tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    baseline, summary, coupling = (indexed(tables[name]) for name in ("baseline", "responses", "coupling"))
    sections = [
        Section(
            "Baseline",
            "Means after year 15, beside the published individual-based model.",
            side_by_side(baseline, _PUBLISHED).drop(columns="Treatment"),
        )
    ]
    for species in (PERCH, WALLEYE):
        name, shown = (
            species.replace("_", " "),
            [f"{species}.{quantity}" for quantity in ("spawners", "age2_recruits", *RATES)],
        )
        sections.append(
            Section(
                f"Responses of {name}",
                "After Figures 4.10 to 4.13.",
                drawn(f"{species}_responses", figures.responses, summary, shown),
            )
        )
        sections.append(
            Section(
                f"Recruitment of {name}",
                "Eggs are scaled from 0.2 to 1.8, ten years at a time. First replicate.",
                drawn(f"{species}_recruitment", recruitment_curves.draw, tables["recruitment"], species),
            )
        )
    chosen = coupling[[key[1:] in _PUBLISHED_LAGS for key in coupling.index]]
    sections += [
        Section(
            "Coupling", "A negative lag means that walleye follow perch.", drawn("coupling", _draw_coupling, coupling)
        ),
        Section(
            "Coupling, beside the paper",
            "Published correlations are for the lake, age and stage.",
            side_by_side(chosen, _PUBLISHED_LAGS).drop(columns="Treatment"),
        ),
        Section("Every response", "In percent.", side_by_side(summary, published(_TRAINING))),
    ]
    return sections


def _retrain(lab: Lab, seen: Mapping[str, Observations], replicate: int, names: list[str]) -> list[pd.DataFrame]:
    """Each change's responses, by matrices fitted to all the other runs."""
    found = []
    for left_out, overrides in _TRAINING.items():
        for label, structure in STRUCTURES.items():
            model = pooled_without(lab, seen, left_out, structure)
            values = measure_matrix(lab, _RETRAINED[label], model, replicate, {left_out: overrides}, names)
            found.append(changes(measures(values)))
    return found


def _coupling(perch: np.ndarray, walleye: np.ndarray) -> dict[str, float]:
    """Correlations of the adults, averaged over the columns, which are replicates."""
    found = []
    for prey, predator in zip(perch.T, walleye.T, strict=True):
        if min(np.ptp(prey), np.ptp(predator)) > 1e-6:
            lagged = cross_correlation(prey, predator, _LAGS[-1])["ccf"].add_prefix("lag ").to_dict()
            found.append(
                lagged
                | {
                    f"{name} PACF at lag 1": pacf(own, 1)["pacf"][1]
                    for name, own in ((PERCH, prey), (WALLEYE, predator))
                }
            )
    return pd.DataFrame(found).mean().to_dict()


def _draw_coupling(coupling: pd.DataFrame) -> Figure:
    figure = Plot((11, 3.6))
    axes = figure.subplots()
    for k, (model, rows) in enumerate(coupling.query("quantity.str.startswith('lag')").groupby("model", sort=False)):
        figures.points(axes, [lag + 0.15 * (k - 1) for lag in _LAGS], rows, k, model)
    axes.axhline(0, color="k", linewidth=0.6)
    axes.set(
        xlabel="Lag (years)", ylabel="Correlation of perch adults (t + lag)\nwith walleye adults (t)", xticks=_LAGS
    )
    legend(figure)
    return figure


def _findings(
    baseline: pd.DataFrame, summary: pd.DataFrame, missed: pd.DataFrame, coupling: pd.DataFrame, curves: pd.DataFrame
) -> list[Finding]:
    plain, spawners = list(STRUCTURES), [f"{species}.spawners" for species in (PERCH, WALLEYE)]
    off = 100 * (
        pick(baseline, plain, None, spawners).to_numpy() / np.tile(pick(baseline, LAKE, None, spawners), 2) - 1
    )
    perch, walleye = ([f"{species}.{name}" for name in ABUNDANCES] for species in (PERCH, WALLEYE))
    theirs = summary.query(f"treatment in {list(ARMS)}")  # the four changes of chapter 4
    alike, pairs = agreement(theirs, LAKE, plain, perch)
    quiet = pick(theirs, LAKE, None, walleye).abs()
    opposed = pick(theirs, plain, None, walleye).to_numpy() * np.tile(pick(theirs, LAKE, None, walleye), 2) < 0
    lagged = pick(coupling, quantity=list(_LAGGED)).droplevel("treatment").unstack().reindex_like(_LAGGED)
    partials = coupling.query("quantity.str.contains('PACF')")["mean"]
    slopes = recruitment_curves.elasticity(curves, PERCH)
    true, fitted = (pick(theirs, model, _PERCH_CHANGES, _GROWTH).mean() for model in (LAKE, plain))
    pooled = list(_RETRAINED.values())
    before, after = (
        [pick(missed, models, None, names).abs().mean(skipna=False) for names in (_GROWTH, perch + walleye)]
        for models in (plain, pooled)
    )
    unseen, unfitted = (agreement(summary, LAKE, models, perch + walleye) for models in (pooled, plain))
    return [
        Finding(
            "Both matrices match the baseline spawners of both species (within 15%).",
            f"{percents(off)}.",
            bool((np.abs(off) <= 15).all()),
        ),
        Finding(
            "They mostly agree with the lake's responses of perch abundance (three quarters or more).",
            f"{alike} of {pairs} agree.",
            alike >= 0.75 * pairs,
        ),
        Finding(
            "Walleye abundance mostly responds by under 10% in the lake.",
            f"{(quiet < 10).sum()} of {len(quiet)} responses.",
            (quiet < 10).mean() > 0.5,
        ),
        Finding(
            "The matrices often get the direction of the walleye's responses wrong (a quarter of them or more).",
            f"{opposed.sum()} of {len(opposed)} are opposite.",
            opposed.mean() >= 0.25,
        ),
        Finding(
            "Perch recruitment levels off with eggs (an elasticity from -0.3 to 0.3).",
            "Elasticities " + ", ".join(f"{slope:.2f}" for slope in slopes) + ".",
            len(slopes) == 2 and bool((slopes.abs() <= 0.3).all()),
        ),
        Finding(
            "In all three models, perch are negatively correlated with walleye 2 and 3 years later (within a factor "
            "of 2 of each published value).",
            f"From {lagged.min(axis=None):+.2f} to {lagged.max(axis=None):+.2f}.",
            bool((lagged / _LAGGED).stack(future_stack=True).between(0.5, 2).all()),
        ),
        Finding(
            "The PACF of adults at lag 1 is from 0.52 to 0.75 in all three.",
            f"From {partials.min():.2f} to {partials.max():.2f}.",
            bool(partials.between(0.52, 0.75).all()),
        ),
        Finding(
            "When perch are thinned, matrices underestimate the rise in their maturity and fecundity.",
            f"Mean change: lake {true:+.1f}%, matrices {fitted:+.1f}%.",
            0 <= fitted < true,
        ),
        Finding(
            "Proposed, and not tried, in the dissertation: fitting to perturbed runs would improve those responses.",
            f"Mean error on changes left out: from {before[0]:.1f} to {after[0]:.1f} points. "
            f"For abundances, from {before[1]:.1f} to {after[1]:.1f}.",
            after[0] < before[0],
        ),
        Finding(
            "Beyond the papers: matrices fitted to other changes agree with the lake's responses of abundance in both "
            "species (80% or more).",
            "{} of {} agree, against {} of {} when fitted to the baseline.".format(*unseen, *unfitted),
            unseen[0] >= 0.8 * unseen[1],
        ),
    ]
