"""The report of a fit to observations."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import legend
from fishcore.experiments.observed import Posterior
from fishcore.figure import panels
from fishcore.palette import BLUE, GREY, RED
from fishcore.reports.formatting import number, output_name
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import limits_paragraph

__all__ = ["answer", "make_report", "scores"]

_MOST_SERIES = 24


def answer(fit: Posterior) -> str:
    """The fitted values, the score on any years held out, and every doubt."""
    said = [
        f"{key} is {number(row['median'])}, with a 90% interval of {number(row['low'])} to {number(row['high'])}."
        for key, row in fit.parameters.iterrows()
    ]
    if len(held := fit.scores.query("held_out").dropna()):
        ours, plain, inside = np.average(
            held[["error_percent", "earlier_mean_error_percent", "in_band"]], 0, held["observations"]
        )
        winner = "The model" if ours < plain else "That plain forecast"
        said.append(
            f"In the years held out, the mean error is {ours:.1f}%, against {plain:.1f}% for the mean of the earlier "
            f"years. {winner} does better. The 90% bands hold {inside:.0%} of those observations."
        )
    return " ".join([*said, *fit.remarks])


def scores(fit: Posterior) -> pd.DataFrame:
    """The errors by series, with headings for a reader."""
    table = fit.scores
    shown = {
        "Series": table["series"],
        "Years": table["held_out"].map({False: "fitted", True: "held out"}),
        "Observations": table["observations"],
        "Mean error (%)": table["error_percent"],
        "Error of the earlier mean (%)": table["earlier_mean_error_percent"],
        "Within the band (%)": 100 * table["in_band"],
    }
    return pd.DataFrame(shown).dropna(axis=1, how="all")


def make_report(fit: Posterior) -> Report:
    """The fit as a report."""
    record, series = fit.record, fit.predictions["series"].nunique()
    bands = (
        "Each bar should hold 90% of such observations. It covers the fitted parameters, the model's own randomness, "
        f"your sd, and a model error of {record['model_error']:.0%} in each row that gives none."
    ) + f" These are the first {_MOST_SERIES} series, and predictions.csv has them all." * (series > _MOST_SERIES)
    sections = [
        in_short(
            [answer(fit), *limits_paragraph(record.get("limits", ()))], drawn("predictions", _predictions, fit), bands
        ),
        Section(
            "Before and after",
            "Each parameter's range at the start, and the members at the end.",
            drawn("parameters", _parameters, fit),
        ),
        Section(
            "Errors",
            "An error is the distance from the ensemble's median, as a share of the observed value. The earlier mean "
            "is that of the fitted observations within 45 days of the same time of year.",
            scores(fit),
        ),
    ]
    if len(fit.ranges) > 1:
        caption = "Near 1 or -1, a change in one parameter makes up for a change in the other."
        correlations = fit.ensemble.corr("spearman").round(2).reset_index(names="Parameter")
        sections.append(Section("Correlations among the members", caption, correlations))
    subtitle = (
        f"The fit took {record['runs']} runs, and gave {record['members']} sets of values, called members. If the fit "
        "was saved, its folder named best has a run at their medians."
    )
    title = record.get("title", f"The {record['system']} model")
    return Report(f"{title}: fitted to your observations", subtitle, sections)


def _predictions(fit: Posterior) -> Figure:
    groups = list(fit.predictions.groupby("series"))[:_MOST_SERIES]
    (figure, grid), start = panels(len(groups), across=2), fit.record["start"]
    for axes, (name, rows) in zip(grid, groups, strict=True):
        when = rows["year"] + (start or 1) - 1 + (rows["day"] / 365).fillna((rows["month"] - 0.5) / 12).fillna(0)
        axes.vlines(when, rows["low"], rows["high"], color=BLUE, alpha=0.35, lw=4, label="90% band")
        axes.plot(when, rows["predicted"], "_", color=BLUE, label="Predicted")
        for held, marker, colour in ((False, "o", "black"), (True, "^", RED)):
            if (own := rows["held_out"] == held).any():
                label = "Observed, and held out" if held else "Observed"
                axes.plot(when[own], rows["value"][own], marker, color=colour, markersize=4, label=label)
        axes.set(title=str(name), xlabel="Year" if start else "Year of the run")
        axes.set(ylabel=output_name(rows["quantity"].iloc[0]))
        if (when % 1 == 0).all():
            axes.set_xlim(when.min() - 0.5, when.max() + 0.5)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.ticklabel_format(axis="x", useOffset=False)
    legend(figure)
    return figure


def _parameters(fit: Posterior) -> Figure:
    figure, grid = panels(len(fit.ranges), height=2.6)
    for axes, (key, ends) in zip(grid, fit.ranges.items(), strict=True):
        axes.hist(fit.ensemble[key], np.linspace(*ends, 26).tolist(), color=BLUE, label="After: the posterior")
        axes.axhline(len(fit.ensemble) / 25, color=GREY, ls="--", label="Before: the prior")
        axes.set(xlabel=key, ylabel="Members", xlim=ends)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend(figure)
    return figure
