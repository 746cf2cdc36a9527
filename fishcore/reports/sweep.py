"""A sweep's report: what each treatment changed, how surely, and for the river by which deaths."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.sweeps.responses import Comparison, describe_treatment, is_treatment
from fishcore.files.writing import write_table, write_text
from fishcore.parameters import Catalogue
from fishcore.reports import sweep_figures as figures
from fishcore.reports.formatting import number, signed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import provenance

__all__ = ["answer", "summarise", "write_report"]

_MOST_SENTENCES, _MOST_ROWS, _MOST_EXPLAINED = 5, 300, 6
_INTERVALS = (
    "Each run is set against the reference's run on the same seed, which has the same weather. A line or a range in "
    "brackets is the 95% interval of those differences. It covers the model's own randomness, and not errors in its "
    "rules or parameters."
)
_MEMBERS = (
    "Each member of the ensemble is set against its own run under the reference, on the same seed. A line or a range "
    "in brackets holds the middle 90% of those differences. It covers the fitted parameters and the model's own "
    "randomness, and not errors in its rules or its other parameters."
)
_CAUSES = (
    "The change in each stage's yearly mortality, by cause. Mortality here is minus the logarithm of survival, so the "
    "bars add up, and a rise of 0.7 halves the survivors. Where a blow thins the young, the rest are less crowded and "
    "fewer are eaten. Differences in growth or in the eggs laid show only through the deaths that they cause. "
    "causes.csv has every cause."
)


def write_report(comparison: Comparison, catalogue: Catalogue[Any], folder: Path) -> None:
    """Write the page, and the tables behind it."""
    write_table(folder / "outputs.csv", comparison.outcomes)
    write_table(folder / "responses.csv", comparison.responses)
    if comparison.causes is not None:
        write_table(folder / "causes.csv", comparison.causes)
    write_text(folder / "report.html", _render(comparison, catalogue).html())


def summarise(comparison: Comparison) -> pd.DataFrame:
    """A row for each treatment, with its number of runs and its means."""
    varied, outcomes = list(comparison.reference), comparison.outcomes
    groups = outcomes.groupby([outcomes[key].astype(str) for key in varied] or np.zeros(len(outcomes)), sort=False)
    means = groups[list(comparison.responses["output"].unique())].mean()
    return pd.concat([groups.size().rename("runs"), means], axis=1).reset_index(drop=not varied)


def answer(comparison: Comparison) -> str:
    """The largest changes in the first output, in sentences."""
    varied, output = list(comparison.reference), comparison.responses["output"].iloc[0]
    rows = comparison.responses[comparison.responses["output"] == output]
    control = rows[is_treatment(rows, comparison.reference)].iloc[0]
    if len(rows) == 1:
        return f"The mean of {output} is {number(control['mean'])}. There is no other treatment to compare it with."
    said = [f"With {describe_treatment(control, varied)}, the mean of {output} is {number(control['mean'])}."]
    for _, row in _largest(comparison, _MOST_SENTENCES).iterrows():
        doubt = ", which cannot be told from no change" * bool(row["low"] <= 0 <= row["high"] > row["low"])
        agreement = f", and {row['agreement']:.0%} of the members agree on its sign" if "agreement" in row else ""
        size = _change(row, "90% interval " if agreement else "95% interval ")
        change = f"changes by {size}{doubt}{agreement}" if row["pairs"] else "cannot be compared"
        said.append(f"With {describe_treatment(row, varied)}, it {change}.{_why(comparison, row)}")
    if len(rows) - 1 > _MOST_SENTENCES:
        said.append(f"Those are the largest of {len(rows) - 1:,} changes.")
    if "seed" in comparison.first.record and comparison.outcomes["seed"].nunique() == 1:
        said.append("One replicate cannot tell a difference from chance. For intervals, give --replicates 5 or more.")
    return " ".join([*said, comparison.first.record.get("quick", "")]).strip()


def _render(comparison: Comparison, catalogue: Catalogue[Any]) -> Report:
    varied, first, seeds = list(comparison.reference), comparison.first, comparison.outcomes["seed"].nunique()
    sections = [in_short([answer(comparison), first.describe_years()])]
    intervals = _MEMBERS if "member" in comparison.outcomes else _INTERVALS
    for key in varied:
        figure, held = drawn(key, figures.responses, comparison, key), figures.held_for(comparison, key)
        others = f" Held at the reference: {describe_treatment(comparison.reference, held)}." * bool(held)
        if key == varied[0]:
            sections[0] = sections[0]._replace(content=figure, note=f"Responses to {key}. {intervals}{others}")
        else:
            sections.append(Section(f"Responses to {key}", others, figure))
    if comparison.causes is not None and len(treatments := _largest(comparison, _MOST_EXPLAINED)):
        sections.append(
            Section(
                "Deaths that explain the differences", _CAUSES, drawn("causes", figures.causes, comparison, treatments)
            )
        )
    sections.append(_table(comparison))
    if comparison.remarks:
        sections.append(Section("What the runs read and said", "", pd.DataFrame({"Remark": comparison.remarks})))
    made = provenance(first, catalogue)
    sections.append(
        made._replace(heading="How the first run was made", caption="Each run's own record is under runs/.")
    )
    subtitle = f"{len(comparison.outcomes):,} runs" + f", on {seeds:,} seeds" * (seeds > 1)
    return Report(f"A sweep of the {catalogue.system} model", f"{subtitle}.", sections)


def _table(comparison: Comparison) -> Section:
    rows = comparison.responses.head(_MOST_ROWS)
    changes = rows.apply(_change, axis=1).mask(is_treatment(rows, comparison.reference), "the reference")
    table = (
        rows[list(comparison.reference)].astype(str).assign(Output=rows["output"], Mean=rows["mean"], Change=changes)
    )
    if "agreement" in rows:
        table["Members that agree on the sign (%)"] = 100 * rows["agreement"].mask(changes == "the reference")
    cut = f"These are the first {_MOST_ROWS} rows. " * (len(comparison.responses) > _MOST_ROWS)
    return Section("Every response", f"{cut}responses.csv has them all, and outputs.csv has each run.", table)


def _largest(comparison: Comparison, count: int) -> pd.DataFrame:
    """The treatments that change the first output most, in their own order."""
    rows = comparison.responses
    rows = rows[(rows["output"] == rows["output"].iloc[0]) & ~is_treatment(rows, comparison.reference)]
    return rows.loc[rows["difference"].abs().sort_values(ascending=False, kind="stable").index[:count]].sort_index()


def _change(row: pd.Series, name: str = "") -> str:
    """In percent, unless the reference is zero."""
    relative = not np.isnan(row["percent"])
    values = row[["percent", "percent_low", "percent_high"] if relative else ["difference", "low", "high"]]
    mean, low, high = (signed(x) + "%" * relative for x in values)
    return mean + f" ({name}{low} to {high})" * bool(row["low"] < row["high"])


def _why(comparison: Comparison, row: pd.Series) -> str:
    """The causes of death that move most in the direction of a clear change, if they do so clearly themselves."""
    is_a_size = row["output"].endswith(("_mm", "_g"))  # which deaths do not explain
    if comparison.causes is None or is_a_size or row["low"] <= 0 <= row["high"]:
        return ""
    causes = comparison.causes[is_treatment(comparison.causes, {key: row[key] for key in comparison.reference})]
    causes = causes[(causes["difference"] * row["difference"] < 0) & ~(causes["low"] * causes["high"] <= 0)]
    if causes.empty or causes["difference"].abs().max() < figures.LEAST_MORTALITY:
        return ""
    sizes = causes["difference"].abs().groupby(causes["cause"]).sum().nlargest(2)
    stages = causes.assign(size=causes["difference"].abs()).sort_values("size").groupby("cause")["stage"].last()
    first, *second = (
        f"{cause}, chiefly at the {stages[cause]} stage" for cause in sizes.index[sizes > sizes.max() / 4]
    )
    way = "rise" if row["difference"] < 0 else "fall"
    return f" The largest {way} in mortality is from {', and the next from '.join([first, *second])}."
