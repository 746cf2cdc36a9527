"""The shad's report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import legend, scale_axis
from fishcore.figure import Plot
from fishcore.files.runs import Run
from fishcore.palette import BLUE, ORANGE
from fishcore.reports.formatting import amount
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import caveats, provenance
from matrix_models.plots.layout import panels
from matrix_models.shad import CATALOGUE, NO_EFFORT, describe_cycle

__all__ = ["limits", "make_report", "summarise", "title"]

_CYCLE = {"mean": "Mean abundance", "lowest": "Lowest", "highest": "Highest", "period_y": "Period (years)"}
_SERIES = {"abundance": "Abundance", "age0_survival": "Age-0 survival", "growth_rate": "Growth rate, N(t+1) / N(t)"}


def summarise(run: Run) -> pd.DataFrame:
    """The cycle, and how far any later sample is from the projection."""
    years, comparison = run.record["years"], run.tables.get("comparison")
    table = describe_cycle(run.tables["annual"]["abundance"])[list(_CYCLE)].rename(_CYCLE).to_frame().T
    table.attrs["period"] = f"years {years // 3 + 1} to {years}"
    remarks = [] if comparison is None else [_overlaps(comparison)]
    remarks += [_against_catches(run, table)] if "catches" in run.tables else []
    table.attrs["remark"] = " ".join(remarks)
    return table


def _finding(summary: pd.DataFrame) -> str:
    mean, lowest, highest, period = summary.iloc[0]
    cycle = f"cycle every {period:.1f} years" if period > 0 else "show no lasting cycle"
    return (
        f"The shad {cycle}. Over {summary.attrs['period']} they number {amount(mean)} on average, and from "
        f"{amount(lowest)} to {amount(highest)}."
    )


def _overlaps(comparison: pd.DataFrame) -> str:
    shared = comparison[["observed_share", "projected_share"]].min(axis=1).groupby(comparison["sample_year"]).sum()
    later = shared.iloc[1:].items()
    return " ".join(f"The sample of {year} overlaps the projected lengths by {share:.0%}." for year, share in later)


def _against_catches(run: Run, cycle: pd.DataFrame) -> str:
    period = cycle[_CYCLE["period_y"]].iloc[0]
    sentences = [f"The model cycles every {period:.1f} years." if period > 0 else "The model does not cycle."]
    for site in run.tables["catch_summary"].itertuples():
        real = "stands out from" if site.period_p < 0.05 else "could be"
        agrees = "better than" if site.correlation_p < 0.05 else "no better than"
        sentences.append(
            f"At {site.site}, catches vary by {site.cv:.0%} of their mean, against the model's {site.model_cv:.0%}. "
            f"Their strongest period is {site.period_y:.1f} years, which {real} chance (p = {site.period_p:.2f}), and "
            f"they follow the model's cycle {agrees} chance (p = {site.correlation_p:.2f})."
        )
    return " ".join(sentences + [NO_EFFORT] * ("effort" not in run.tables["catches"]))


def title(run: Run) -> str:
    """The system's name."""
    return "Gizzard shad"


def limits(run: Run) -> list[str]:
    """What the model is known to get wrong."""
    return ["The model has no weather and no chance, so its cycle is more regular than any river's."]


def make_report(run: Run) -> Report:
    """The run as a report."""
    summary = summarise(run)
    sections = [
        in_short(
            [_finding(summary), *caveats(run, CATALOGUE, limits(run))],
            drawn("abundance", _through_time, run.tables["annual"].tail(200)),
            "Many spawners crowd their young, so that few survive. The last 200 years are shown, at most.",
        ),
        Section("Summary", f"Over {summary.attrs['period']}.", summary),
        Section(
            "Lengths",
            "Strong year classes grow through the population. The last 30 years.",
            drawn("lengths", _lengths, run.tables["lengths"]),
        ),
    ]
    if "comparison" in run.tables:
        caption = "The first sample is the start. Shares are within the sampled lengths. "
        caption += _overlaps(run.tables["comparison"])
        sections.append(Section("Against the samples", caption, drawn("samples", _samples, run.tables["comparison"])))
    if "catches" in run.tables:
        caption = f"{_against_catches(run, summary)} The model's cycle is slid along the years to where it agrees best."
        sections.append(Section("Against the catches", caption, drawn("catches", _catches, run.tables["catches"])))
    subtitle = f"Scenario {run.record['scenario']}, after Bennie, Erickson, Peirce and Sandland."
    return Report(title(run), subtitle, [*sections, provenance(run, CATALOGUE)])


def _through_time(annual: pd.DataFrame) -> Figure:
    figure = Plot((11, 6.5))
    for axes, (column, name) in zip(figure.subplots(3, sharex=True), _SERIES.items(), strict=True):
        axes.plot(annual["year"], annual[column], color=BLUE, marker="o" if len(annual) < 30 else "")
        scale_axis(axes, annual[column], name)
    axes.axhline(1, color="k", linewidth=0.6)
    axes.set_xlabel("Year")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.align_ylabels()
    return figure


def _lengths(lengths: pd.DataFrame) -> Figure:
    grid = lengths.pivot(index="length_mm", columns="year", values="abundance").iloc[:, -30:]
    figure = Plot((11, 4))
    axes = figure.subplots()
    years = np.r_[grid.columns, grid.columns[-1] + 1] - 0.5
    width = grid.index[1] - grid.index[0]
    image = axes.pcolormesh(years, np.r_[grid.index, grid.index[-1] + width] - width / 2, grid / width, cmap="cividis")
    figure.colorbar(image, label="Fish per mm of length")
    axes.set(xlabel="Year", ylabel="Length (mm)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _samples(comparison: pd.DataFrame) -> Figure:
    years = comparison.groupby("sample_year")
    figure, grid = panels(len(years), across=2, height=3.2)
    for axes, (year, rows) in zip(grid, years, strict=True):
        low, width = rows["length_min_mm"], rows["length_max_mm"] - rows["length_min_mm"]
        axes.bar(low + 0.3 * width, rows["observed_share"], 0.4 * width, color=ORANGE, label="Observed")
        axes.bar(low + 0.7 * width, rows["projected_share"], 0.4 * width, color=BLUE, label="Model")
        axes.set(title=str(year), xlabel="Length (mm)", ylabel="Share of fish")
    legend(figure)
    return figure


def _catches(catches: pd.DataFrame) -> Figure:
    figure, grid = panels(catches["site"].nunique(), across=2, height=3.4)
    for axes, (site, rows) in zip(grid, catches.groupby("site"), strict=True):
        axes.plot(
            rows["year"], rows["relative"], "o-", color=ORANGE, label="Catch" + " per effort" * ("effort" in rows)
        )
        axes.plot(rows["year"], rows["model_relative"], "--", color=BLUE, label="Model's abundance")
        axes.set(xlabel="Year", ylabel="Multiple of its own mean", ylim=(0, None))
        axes.set_title(str(site))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure)
    return figure
