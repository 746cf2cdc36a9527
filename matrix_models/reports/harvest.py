"""What is said about a fishery."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishcore.reports.formatting import amount
from fishcore.reports.page import Drawing, Report, Section, in_short
from matrix_models import Fishery

__all__: list[str] = []

_MEANINGS = {
    "F_max": "Most yield per recruit",
    "F_0.1": "Yield rises a tenth as steeply as at first",
    "F_40%": "40% of unfished spawning is left",
    "F_30%": "30% of unfished spawning is left",
}
_KNOWN = "Growth, maturity, natural mortality and the data themselves are taken as exact, so the true doubt is greater."


class Answer(NamedTuple):
    """A question's answer in words and as a summary, with its figure's caption and the tables to keep."""

    title: str
    text: str
    caption: str
    summary: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]

    def make_report(self, name: str, figure: Drawing, notes: str, warnings: Sequence[str]) -> Report:
        """The answer as a report."""
        sections = [
            in_short([self.text, "Mind the cautions below." * bool(warnings)], figure, self.caption),
            *[Section("Cautions", " ".join(warnings))] * bool(warnings),
            Section("Summary", "", self.summary),
            Section("What was read and assumed", notes),
        ]
        return Report(self.title, name, sections)


def per_recruit(fishery: Fishery, fishing: Sequence[float] | None) -> Answer:
    """Yield and spawning stock per recruit."""
    result, units = fishery.per_recruit(fishing), fishery.units
    points, peak = result.points, result.points.loc["F_max"]
    text = (
        f"Yield per recruit is greatest at F = {peak['fishing']:.3g}, which leaves {peak['spr']:.0%} of the spawning."
        if peak["fishing"] > 0
        else "Yield per recruit has no peak: it rises with every fishing rate."
    )
    if fishery.current_fishing:
        left = fishery.per_recruit([fishery.current_fishing]).curve["spr"][0]
        text += f" The recent rate, F = {fishery.current_fishing:.3g}, leaves {left:.0%}."
    text += " These values ignore any loss of recruits as the stock shrinks, so they cannot show what is sustainable."
    names = [
        "Point",
        "F",
        f"Yield per recruit ({units['yield']})",
        f"Stock per recruit ({units['stock']})",
        "Spawning left",
    ]
    summary = points.reset_index().set_axis(names, axis=1).assign(Meaning=list(_MEANINGS.values()))
    tables = {"per_recruit": result.curve, "reference_points": points.reset_index()}
    return Answer("Per recruit", text, "What one recruit gives in its life.", summary, tables)


def equilibrium(fishery: Fishery, fishing: Sequence[float] | None, seed: int) -> Answer:
    """The yield curve and MSY."""
    result, units = fishery.equilibrium(fishing, seed=seed), fishery.units
    msy, rate = result.points.loc["MSY"], result.points.loc["F_MSY"]
    text = f"The maximum sustainable yield is {amount(msy['best'])} {units['yield']} a year, at F = {rate['best']:.3g}."
    if np.isnan(msy["low"]):
        text += " It has no interval, since the recruitment curve is taken as known."
    else:
        text += (
            f" Nine in ten of the plausible recruitment curves put it from {amount(msy['low'])} to "
            f"{amount(msy['high'])}, at F from {rate['low']:.2g} to {rate['high']:.2g}. {_KNOWN}"
        )
    if fishery.current_fishing:
        text += f" The recent rate is F = {fishery.current_fishing:.3g}."
    labels = [
        f"MSY ({units['yield']})",
        "F at MSY",
        f"Stock at MSY ({units['stock']})",
        f"Unfished stock ({units['stock']})",
    ]
    summary = (
        result.points.set_axis(labels).reset_index().set_axis(["Point", "Best fit", "5%", "Median", "95%"], axis=1)
    )
    tables = {"equilibrium": result.curve, "reference_points": result.points.reset_index()}
    caption = "Where the stock would settle if each fishing rate were kept up."
    return Answer("Sustainable yield", text, caption, summary.dropna(axis=1), tables)


def harvest(fishery: Fishery, fishing: Sequence[float] | None, **options: Any) -> Answer:
    """Projections at one or more fishing rates."""
    rates: Any = fishing or [None]
    runs: Any = {fishery.current_fishing if rate is None else rate: fishery.project(rate, **options) for rate in rates}
    units, rows, sentences = fishery.units, [], []
    last = (fishery.year or 1) + options["years"] - 1
    for rate, run in runs.items():
        stock, caught = (
            np.quantile(x, [0.05, 0.5, 0.95]) for x in (run.values["stock"][-1], run.values["yield"].mean(0))
        )
        rows.append((rate, *stock, *caught))
        sentences.append(
            f"At F = {rate:.3g}, the spawning stock goes from {amount(run.values['stock'][0].mean())} to "
            f"{amount(stock[1])} {units['stock']} by year {last} "
            f"(90% interval {amount(stock[0])} to {amount(stock[2])}), "
            f"and the yield averages {amount(caught[1])} a year."
        )
    columns = [f"{name}, {part}" for name in ("Last stock", "Mean yield") for part in ("5%", "median", "95%")]
    annual = pd.concat({rate: run.annual for rate, run in runs.items()}, names=["fishing"]).reset_index(0)
    tables = {"annual": annual}
    if len((first := next(iter(runs.values()))).values) > len(first.annual.columns):
        means = {rate: run.ages.groupby(["year", "age"])[["abundance", "catch"]].mean() for rate, run in runs.items()}
        tables["ages"] = pd.concat(means, names=["fishing"]).reset_index()
    caption = f"The median and middle 90% of {options['replicates']:,} projections."
    summary = pd.DataFrame(rows, columns=["F", *columns])
    return Answer("Harvest", " ".join([*sentences, _KNOWN]), caption, summary, tables)


def risk(fishery: Fishery, threshold: float, fishing: Sequence[float] | None, **options: Any) -> Answer:
    """The chance of falling below a threshold."""
    table, first = (
        fishery.risk(threshold, list(dict.fromkeys(fishing)) if fishing else None, **options),
        fishery.year or 1,
    )
    last, end = table[table["year"] == options["years"]], first + options["years"] - 1
    chances = "; ".join(f"{row.ever:.0%} at F = {row.fishing:.3g}" for row in last.itertuples())
    text = (
        f"The chance that the spawning stock is ever below {amount(threshold)} {fishery.units['stock']} by year {end} "
        f"is {chances}.{' It starts below that level.' * bool(table['below'][0])} {_KNOWN}"
    )
    summary = pd.DataFrame(
        {"F": last["fishing"], f"Below in year {end} (%)": 100 * last["below"], "Ever below (%)": 100 * last["ever"]}
    )
    caption = f"Shares of {options['replicates']:,} projections."
    return Answer("Risk", text, caption, summary, {"risk": table})
