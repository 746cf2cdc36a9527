"""Sable (2007, chapter 3): how many years of data does a matrix model need?"""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.lake import (
    ABUNDANCES,
    LAKE,
    STRUCTURES,
    lake_runs,
    measure_lake,
    measure_matrix,
    quantities,
    scenarios,
)
from apps.studies.lake_fits import METHODS, PERCH, fit_perch
from apps.studies.statistics import agreement, indexed, intervals, measures, percents, pick, responses, side_by_side
from fishcore.drawing import legend
from fishcore.palette import BLUE, RED
from fishcore.reports.page import Section, drawn
from matrix_models import DensityModel, Fit, Rate, fit_rate, read_observations
from matrix_models.plots.layout import panels, words

__all__: list[str] = []

ARMS = {**scenarios("perch-eggs-down"), "perch adults x 1.1": {f"{PERCH}.adult.survival_multiplier": 1.1}}
_LENGTHS, _FIRST_YEAR, _SEQUENCE = (5, 10, 20, 40), 20, 20
_COUNTS = [f"{PERCH}.{name}" for name in ABUNDANCES]
_PUBLISHED = {("baseline", f"{PERCH}.spawners"): "lake 190; age 195 best, 182 worst; stage 189 best, 178 worst"}
_SEQUENCE_KEYS = ["replicate", "rate", "years", "first_year"]


def conduct(lab: Lab) -> Outcome:
    """Refit each density-dependent curve to short sequences, rank them, and project the best and the worst."""
    runs, names = lake_runs(lab, ARMS), quantities(PERCH)
    values, scores, ranks = measure_lake(runs, names), {}, {}
    for replicate, run in enumerate(runs["baseline"], start=1):
        seen = read_observations(run)
        for label, structure in STRUCTURES.items():
            fit = fit_perch(seen, structure, lab.fit, "always")
            scores[label, replicate] = score = pd.DataFrame(_score_sequences(fit, seen.values.index[-1]))
            ranks[label, replicate] = rank = _rank(score[score["years"] == _SEQUENCE])
            models = {
                "all years": fit.model,
                "best 20": _refitted(fit, rank.idxmin()),
                "worst 20": _refitted(fit, rank.idxmax()),
            }
            for name, model in models.items():
                values |= measure_matrix(lab, f"{label}, {name}", model, replicate, ARMS, names)
    table, keys = measures(values), ["model", "replicate"]
    sequences = pd.concat(scores, names=keys).reset_index(keys).reset_index(drop=True)
    ranked = pd.concat(ranks, names=[*keys, "first_year"]).rename("mean_rank").reset_index()
    baseline, summary = intervals(table[table["treatment"] == "baseline"]), responses(table)
    distinct = sequences.drop_duplicates(_SEQUENCE_KEYS)
    tables = {
        "sequences": sequences,
        "ranks": ranked,
        "baseline": baseline.reset_index(),
        "responses": summary.reset_index(),
        "replicates": table,
    }
    method = (
        "As in the paper, a short sequence changes only the coefficients of the curves, and not their terms or noise. "
        + METHODS[lab.fit]
    )
    return Outcome("How many years of data?", method, _findings(distinct, baseline, summary), tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    baseline, summary = indexed(tables["baseline"]), indexed(tables["responses"])
    distinct, ranked = tables["sequences"].drop_duplicates(_SEQUENCE_KEYS), tables["ranks"]
    by_rank = ranked.pivot_table("mean_rank", ["model", "replicate"], "first_year").add_prefix("From ").reset_index()
    return [
        Section(
            "Fit to short sequences",
            "The squared correlation of each sequence with the curve from all years (Figure 3.2).",
            drawn("fit", _boxes, distinct, "r_squared", "R-squared"),
        ),
        Section(
            "Error of refitted curves",
            "The area between a refitted curve and the original, over the rate's mean.",
            drawn("error", _boxes, distinct, "area", "Area difference"),
        ),
        Section(
            "Ranks of the 20-year sequences",
            "By first year. A low rank is a small area difference (Table 3.3).",
            by_rank,
        ),
        Section("Responses", "After Figure 3.7.", drawn("responses", figures.responses, summary, _COUNTS)),
        Section("Baseline", "Means after year 15.", side_by_side(baseline.query(f"quantity in {_COUNTS}"), _PUBLISHED)),
        Section("Every response", "In percent.", side_by_side(summary)),
    ]


def _curves(fit: Fit[DensityModel]) -> Mapping[str, Rate]:
    """The rates that depend on density. Maturity and fecundity depend on size."""
    return {
        name: rate
        for name, rate in fit.rates.items()
        if rate.terms and re.search(r"survival|mortality|increment", name)
    }


def _refit(fit: Fit[DensityModel], name: str, first: int, years: int) -> Rate | None:
    """A rate's own form and terms, fitted to some of the years, if they are enough."""
    rate = fit.rates[name]
    sample = fit.samples[name].loc[first : first + years - 1, [name, *rate.terms]].dropna()
    if len(sample) < len(rate.terms) + 2:
        return None
    short = fit_rate(
        sample[name], sample[list(rate.terms)], forms=[rate.form], residuals=rate.residuals, keep=list(rate.terms)
    )
    return rate.model_copy(update={"intercept": short.intercept, "terms": short.terms})


def _refitted(fit: Fit[DensityModel], first: int) -> DensityModel:
    return fit.model.with_rates(
        {name: _refit(fit, name, first, _SEQUENCE) or rate for name, rate in _curves(fit).items()}
    )


def area_difference(one: Rate, other: Rate, sample: pd.DataFrame) -> float:
    """The mean gap between two curves, at even steps over each predictor's range with the others at their means."""
    grids = [
        dict(sample.mean()) | {term: np.linspace(sample[term].min(), sample[term].max(), 50)} for term in one.terms
    ]
    return float(np.mean([np.abs(one.curve(at) - other.curve(at)) for at in grids]))


def _score_sequences(fit: Fit[DensityModel], last_year: int) -> Iterator[dict[str, float | str]]:
    for name, rate in _curves(fit).items():
        sample = fit.samples[name]
        fitted = rate.curve(sample)
        for years in _LENGTHS:
            for first in range(_FIRST_YEAR, last_year - max(years, _SEQUENCE) + 2, max(years, _SEQUENCE)):
                part, short = slice(first, first + years - 1), _refit(fit, name, first, years)
                yield {
                    "rate": name,
                    "years": years,
                    "first_year": first,
                    "r_squared": fitted.loc[part].corr(sample.loc[part, name]) ** 2,
                    "r_squared_all_years": fitted.corr(sample[name]) ** 2,
                    "area": area_difference(rate, short, sample) / abs(sample[name].mean()) if short else np.nan,
                }


def _rank(scores: pd.DataFrame) -> pd.Series:
    """Each sequence's mean rank. The many rates of growth count as one."""
    ranks = scores.pivot(index="first_year", columns="rate", values="area").rank().T
    return ranks.groupby(lambda name: "growth" if "increment" in name else name).mean().mean()


def _boxes(sequences: pd.DataFrame, column: str, name: str) -> Figure:
    shown = sequences[~sequences["rate"].str.contains(r"age(?!5\.)\d+\.\w*increment|age[2-9]\.survival")]
    figure, grid = panels(shown["rate"].nunique())
    for axes, (rate, rows) in zip(grid, shown.groupby("rate", sort=False), strict=True):
        groups = [rows.loc[rows["years"] == years, column].dropna() for years in _LENGTHS]
        axes.boxplot(groups, medianprops={"color": BLUE}, flierprops={"markersize": 3})
        axes.set_xticks(range(1, len(_LENGTHS) + 1), map(str, _LENGTHS))
        if column == "r_squared":
            axes.axhline(rows["r_squared_all_years"].mean(), color=RED, linestyle="--", label="All years")
        axes.set(xlabel="Years of data", ylabel=name, ylim=(0, None))
        axes.set_title(words(rate, 40), fontsize=10)
    if column == "r_squared":
        legend(figure)
    return figure


def _findings(sequences: pd.DataFrame, baseline: pd.DataFrame, summary: pd.DataFrame) -> list[Finding]:
    gaps = (sequences["r_squared"] - sequences["r_squared_all_years"]).groupby(sequences["years"])
    bias, spread, areas = gaps.mean(), gaps.std(), sequences.groupby("years")["area"].median()
    spawners = pick(baseline, quantity=f"{PERCH}.spawners").droplevel([1, 2])
    off = 100 * (spawners.filter(like="20") / spawners[LAKE] - 1)
    lake = np.sign(pick(summary, LAKE, "perch-eggs-down", _COUNTS).to_numpy())
    best, worst = ([f"{label}, {kind} 20" for label in STRUCTURES] for kind in ("best", "worst"))
    same = {
        kind: sum(int((np.sign(pick(summary, model, "perch-eggs-down", _COUNTS)) == lake).sum()) for model in models)
        for kind, models in (("best", best), ("worst", worst))
    }
    agreed = [agreement(summary, LAKE, models, _COUNTS) for models in (best, worst)]

    def by_length(values: pd.Series) -> str:
        return ", ".join(f"{value:.2f} with {years} years" for years, value in values.items()) + "."

    return [
        Finding(
            "Five years overstate R-squared, more than twenty do.",
            f"Mean excess: {by_length(bias)}",
            bias[5] > max(bias[20], 0),
        ),
        Finding(
            "R-squared varies more among short sequences.",
            f"Standard deviation: {by_length(spread)}",
            spread[5] > spread[10] > spread[20],
        ),
        Finding(
            "Longer sequences give curves closer to the truth.",
            f"Median area difference: {by_length(areas)}",
            areas.is_monotonic_decreasing,
        ),
        Finding(
            "The best and the worst 20 years both match baseline spawners (within 10%).",
            f"{percents(off)}.",
            bool((off.abs() <= 10).all()),
        ),
        Finding(
            "The best 20 years always give the direction of the response to halved eggs.",
            f"{same['best']} of 8 directions.",
            same["best"] == 8,
        ),
        Finding(
            "The worst 20 years give the opposite direction.",
            f"{8 - same['worst']} of 8 are opposite.",
            same["worst"] == 0,
        ),
        Finding(
            "The best 20 years follow the lake's responses better than the worst.",
            "Best {} of {} agree; worst {} of {}.".format(*agreed[0], *agreed[1]),
            agreed[0][0] > agreed[1][0],
        ),
    ]
