"""A sweep's report: what each treatment changed, how surely, and for the river by which deaths."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishcore.experiments.sweeps.responses import SweepSummary, describe_treatment, is_treatment
from fishcore.experiments.sweeps.risk import WHEN
from fishcore.reports import sweep_figures as figures
from fishcore.reports.formatting import number, signed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import provenance, reporter

__all__ = ["answer", "make_report", "risks", "summarise"]

_MOST_SENTENCES, _MOST_OUTPUTS, _MOST_ROWS, _MOST_EXPLAINED = 5, 12, 300, 6
_INTERVALS = (
    "Each run is set against the reference's run on the same seed, which has the same weather. A line or a range in "
    "brackets is the 95% interval of those differences. It covers the model's own randomness, and not errors in its "
    "rules or parameters."
)
_MEMBERS = (
    "Each member, which is one set of the uncertain values, is set against its own run under the reference, on the "
    "same seed. A line or a range in brackets holds the middle 90% of those differences. It covers those values and "
    "the model's own randomness, and not errors in its rules or its other parameters."
)
_RISKS = (
    "The share of a treatment's runs that cross the threshold in any of the years that are summarised, on average over "
    "them, or in the last. The brackets hold Wilson's 95% interval, which more replicates would narrow. The chance of "
    "crossing in any year rises with the length of the run."
)
_CAPITALS = {name: name.capitalize() for name in ("risk", "runs", *WHEN)}
_CAUSES = (
    "The change in each stage's yearly mortality, by cause. Mortality here is minus the logarithm of survival, so the "
    "bars add up, and a rise of 0.7 halves the survivors. Where a blow thins the young, the rest are less crowded and "
    "fewer are eaten. Differences in growth or in the eggs laid show only through the deaths that they cause. "
    "causes.csv has every cause."
)


def make_report(comparison: SweepSummary) -> Report:
    """The sweep as a report."""
    first, seeds, system = comparison.first, comparison.outcomes["seed"].nunique(), reporter(comparison.first.record)
    is_a_system = "parameters" in first.record and "system" in first.record
    limits = ["\nHow far to trust it:", *said] if is_a_system and (said := system.limits(first)) else []
    sections = [in_short([answer(comparison), first.describe_years(), *limits]), _options(comparison)]
    sections += getattr(system, "sweep_sections", lambda _: [])(comparison)
    if comparison.risks is not None:
        sections.append(Section("Risks", _RISKS, risks(comparison)))
        note = "The chance in any year, with its 95% interval."
        sections.append(Section("Risks, by treatment", note, drawn("risks", figures.risks, comparison)))
    intervals = _MEMBERS if "member" in comparison.outcomes else _INTERVALS
    for place, key in enumerate([*comparison.control, *comparison.within]):
        figure, held = drawn(key, figures.responses, comparison, key), figures.held_for(comparison, key)
        others = f" Held at the reference: {describe_treatment(comparison.reference, held)}." * bool(held)
        if place == 0:
            sections[0] = sections[0]._replace(content=figure, note=f"Responses to {key}. {intervals}{others}")
        else:
            sections.append(Section(f"Responses to {key}", others, figure))
    if figures.has_years(comparison):
        note = "Means of the runs, with their 95% intervals shaded. years.csv has every output."
        sections.append(Section("Year by year", note, drawn("years", figures.years, comparison)))
    if comparison.causes is not None and len(treatments := _largest(comparison, _MOST_EXPLAINED)):
        figure = drawn("causes", figures.causes, comparison, treatments)
        sections.append(Section("Deaths that explain the differences", _CAUSES, figure))
    sections.append(_table(comparison))
    if comparison.remarks:
        sections.append(Section("What the runs read and said", "", pd.DataFrame({"Remark": comparison.remarks})))
    if is_a_system:
        made = provenance(first, getattr(system, "CATALOGUE", None))
        sections.append(made._replace(heading="How the first run was made", caption="Each has its record under runs/."))
    subtitle = f"{len(comparison.outcomes):,} runs" + f", on {seeds:,} seeds" * (seeds > 1)
    if years := first.record.get("spin_up"):
        subtitle += f", each after a spin-up of {years:,} year{'s' * (years > 1)}"
    return Report(f"{system.title(first)}: a sweep" if is_a_system else "A sweep", f"{subtitle}.", sections)


def summarise(comparison: SweepSummary) -> pd.DataFrame:
    """A row for each treatment, with its number of runs and its means."""
    varied, outcomes = list(comparison.reference), comparison.outcomes
    groups = outcomes.groupby([outcomes[key].astype(str) for key in varied] or np.zeros(len(outcomes)), sort=False)
    means = groups[list(comparison.responses["output"].unique())].mean()
    return pd.concat([groups.size().rename("runs"), means], axis=1).reset_index(drop=not varied)


def risks(comparison: SweepSummary) -> pd.DataFrame:
    """A row for each treatment and risk, with its chances in words."""
    assert comparison.risks is not None
    rows = comparison.risks.assign(text=comparison.risks.apply(_chance, axis=1))
    return _wide(rows, [*comparison.reference, "risk", "runs"], "when").rename(
        columns=lambda one: _CAPITALS.get(one, one)
    )


def answer(comparison: SweepSummary) -> str:
    """A paragraph on the largest changes in each output, one on each risk, and how far to trust them."""
    outputs = comparison.responses["output"].unique()
    counts = [_MOST_SENTENCES, *[1] * (_MOST_OUTPUTS - 1)]
    paragraphs = [" ".join(_changes(comparison, *one)) for one in zip(outputs, counts, strict=False)]
    paragraphs += [f"The tables have {len(outputs) - _MOST_OUTPUTS} more outputs."] * (len(outputs) > _MOST_OUTPUTS)
    return "\n".join(filter(None, [*paragraphs, *_risks_in_words(comparison), " ".join(_caveats(comparison))]))


def _changes(comparison: SweepSummary, output: str, count: int) -> Iterator[str]:
    varied, rows = list(comparison.reference), comparison.responses[comparison.responses["output"] == output]
    control = rows[is_treatment(rows, comparison.reference)].iloc[0]
    mean = number(control["mean"]) + _per_hectare(control)
    if len(rows) == 1:
        yield f"The mean of {output} is {mean}." + " There is no other treatment to compare it with." * (count > 1)
        return
    yield f"With {describe_treatment(control, varied)}, the mean of {output} is {mean}."
    if comparison.within and count > 1:
        against, same = describe_treatment(control, list(comparison.control)), " and ".join(comparison.within)
        yield f"Each change is from {against}, at the same {same}."
    for _, row in _largest(comparison, count, output).iterrows():
        doubt = ", which cannot be told from no change" * bool(row["low"] <= 0 <= row["high"] > row["low"])
        agreement = f", and {row['agreement']:.0%} of the members agree on its sign" if "agreement" in row else ""
        size = _change(row, "90% interval " if agreement else "95% interval ")
        change = f"changes by {size}{doubt}{agreement}" if row["pairs"] else "cannot be compared"
        yield f"With {describe_treatment(row, varied)}, it {change}.{_why(comparison, row) * (count > 1)}"
    if (others := (~is_treatment(rows, comparison.control)).sum()) > count:
        yield f"{'Those are' if count > 1 else 'That is'} the largest of {others:,} changes."


def _risks_in_words(comparison: SweepSummary) -> Iterator[str]:
    if comparison.risks is None:
        return
    varied = list(comparison.reference)
    for risk, rows in comparison.risks[comparison.risks["when"] == WHEN[0]].groupby("risk", sort=False):
        if (rows := rows.dropna(subset="chance")).empty:
            yield f"The chance of {risk} cannot be told, since no run has a value for it."
            continue
        low, high = (rows.loc[place] for place in (rows["chance"].idxmin(), rows["chance"].idxmax()))
        start, least = f"The chance of {risk} in at least one year", _chance(low, "95% interval ")
        if low["chance"] == high["chance"]:
            yield f"{start} is {least}" + " under every treatment" * (len(rows) > 1) + "."
        else:
            yield (
                f"{start} is least with {describe_treatment(low, varied)}, at {least}, and greatest with "
                f"{describe_treatment(high, varied)}, at {_chance(high)}."
            )


def _caveats(comparison: SweepSummary) -> Iterator[str]:
    record, responses = comparison.first.record, comparison.responses
    changes = responses[~is_treatment(responses, comparison.control) & (responses["pairs"] > 0)]
    if ranges := [f"{key} from {low:g} to {high:g}" for key, (low, high) in comparison.uncertain.items()]:
        yield f"Each seed drew {', and '.join(ranges)}, with every value equally likely."
    if changes["percent"].isna().any():
        yield "A change is in the output's own unit where the reference is near zero or negative."
    if record.get("spin_up") and len(changes) and not changes["difference"].any():
        yield "Nothing changed after the spin-up. If what you varied acts only as a run begins, leave the spin-up out."
    if (
        comparison.outcomes["seed"].nunique() == 1
        and "seed" in record
        and (len(changes) or comparison.risks is not None)
    ):
        yield "One replicate cannot tell a difference from chance. For intervals, give --replicates 5 or more."
    if comparison.first.settled_years[0] <= (years := record.get("spin_up_years", 0)):
        yield f"The model takes {years} years to settle, and the results include some. Give it a spin-up."
    yield from filter(None, [record.get("quick")])


def _options(comparison: SweepSummary) -> Section:
    rows = comparison.responses.head(_MOST_ROWS * comparison.responses["output"].nunique())
    changes = (", " + rows.apply(_change, axis=1)).mask(
        is_treatment(rows, comparison.control) | (rows["pairs"] == 0), ""
    )
    rows = rows.assign(text=rows["mean"].map(number) + rows.apply(_per_hectare, axis=1) + changes)
    caption = "Each option's mean of each output" + ", and its change from the reference" * bool(changes.any()) + "."
    return Section("Summary", caption, _wide(rows, list(comparison.reference), "output"))


def _wide(rows: pd.DataFrame, keys: list[str], across: str) -> pd.DataFrame:
    """The rows' `text`, with a column for each value of `across`, and all in its first order."""
    groups = rows.groupby([rows[key].astype(str) for key in keys] or np.zeros(len(rows)), sort=False)
    return pd.DataFrame(
        dict(zip(keys, values, strict=False)) | dict(zip(own[across], own["text"], strict=True))
        for values, own in ((values if keys else (), own) for values, own in groups)
    ).fillna("-")


def _table(comparison: SweepSummary) -> Section:
    rows = comparison.responses.head(_MOST_ROWS)
    changes = rows.apply(_change, axis=1).mask(is_treatment(rows, comparison.control), "the reference")
    table = rows[list(comparison.reference)].astype(str).assign(Output=rows["output"], Mean=rows["mean"])
    table = table.assign(**({"Per hectare": rows["mean_per_ha"]} if "mean_per_ha" in rows else {}), Change=changes)
    if "agreement" in rows:
        table["Members that agree on the sign (%)"] = 100 * rows["agreement"].mask(changes == "the reference")
    cut = f"These are the first {_MOST_ROWS} rows. " * (len(comparison.responses) > _MOST_ROWS)
    return Section("Every response", f"{cut}responses.csv has them all, and outputs.csv has each run.", table)


def _largest(comparison: SweepSummary, count: int, output: str | None = None) -> pd.DataFrame:
    """The treatments that change an output most, in their own order. By default it is the first output."""
    rows = comparison.responses
    rows = rows[(rows["output"] == (output or rows["output"].iloc[0])) & ~is_treatment(rows, comparison.control)]
    return rows.loc[rows["difference"].abs().sort_values(ascending=False, kind="stable").index[:count]].sort_index()


def _per_hectare(row: pd.Series) -> str:
    return "" if pd.isna(row.get("mean_per_ha")) else f" ({number(row['mean_per_ha'])} per ha)"


def _chance(row: pd.Series, name: str = "") -> str:
    if pd.isna(row["chance"]):
        return number(None)
    chance, low, high = (
        f"{x:.1%}" if 0.0005 < min(x, 1 - x) < 0.01 else f"{x:.0%}" for x in row[["chance", "low", "high"]]
    )
    return chance + f" ({name}{low} to {high})" * bool(row["low"] < row["high"])


def _change(row: pd.Series, name: str = "") -> str:
    """In percent, unless the reference is near zero or negative."""
    relative = not np.isnan(row["percent"])
    values = row[["percent", "percent_low", "percent_high"] if relative else ["difference", "low", "high"]]
    mean, low, high = (signed(x) + "%" * relative for x in values)
    return mean + f" ({name}{low} to {high})" * bool(row["low"] < row["high"])


def _why(comparison: SweepSummary, row: pd.Series) -> str:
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
