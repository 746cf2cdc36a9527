"""The report of `fishsim compare`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishcore.drawing import legend
from fishcore.experiments.comparing import Differences
from fishcore.figure import Plot
from fishcore.palette import CYCLE, GREY, label
from fishcore.reports.formatting import number, output_name, signed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import limits_paragraph
from fishcore.text_forms import few

__all__ = ["answer", "make_report", "results"]

_MOST_NAMED = 3


def answer(found: Differences) -> str:
    """What differs, whether the seeds can tell it from chance, and what the records cannot show."""
    scripts = list(dict.fromkeys(part for parts in found.unrecorded.values() for part in parts))
    caveat = (
        f" {', '.join(found.unrecorded)} came from a script with {' and '.join(scripts)}. A record only names such "
        "things, so any difference in them is not among the settings."
    )
    return _what_differs(found) + caveat * bool(scripts)


def _what_differs(found: Differences) -> str:
    (first, reference), *others = found.results.groupby("group", sort=False)
    if not others:
        spread = (reference["sd"] / reference["mean"].abs()).dropna()
        if spread.empty:
            return "These runs have the same settings, and none has a seed of its own."
        return (
            "These runs differ only in their seeds, so their differences are chance. The SD of a result "
            f"is typically {spread.median():.1%} of its mean, and at most {spread.max():.1%}."
        )
    said, before = [], reference["mean"].to_numpy()
    for name, rows in others:
        keys = found.settings.index[found.settings[name] != found.settings[first]]
        named = [f"{key} ({found.settings.loc[key, name]}, not {found.settings.loc[key, first]})" for key in keys]
        more = f", and {len(named) - _MOST_NAMED} more" * (len(named) > _MOST_NAMED)
        said.append(f"{name} differs from {first} in {', '.join(named[:_MOST_NAMED])}{more}. {_changes(rows, before)}")
    if {"days", "years"} & set(found.settings.index):
        said.append("The runs are of different lengths, which alone changes their results.")
    return " ".join(said)


def results(found: Differences) -> pd.DataFrame:
    """Each group's means, and its changes from the first."""
    table = pd.DataFrame({"Result": found.results["output"].unique()}).map(output_name)
    for place, (name, rows) in enumerate(found.results.groupby("group", sort=False)):
        table[f"{name}" + f", mean of {rows['seeds'].max()} seeds" * int(rows["seeds"].max() > 1)] = rows[
            "mean"
        ].to_numpy()
        if place:
            table[f"Change in {name}"] = [_change(row) for row in rows.itertuples()]
    return table


def make_report(found: Differences) -> Report:
    """The comparison as a report."""
    note = "Lines are 95% intervals, which cover the model's own randomness and not errors in its rules."
    sections = [
        in_short(
            [answer(found), *limits_paragraph(found.limits)],
            drawn("changes", _draw, found),
            note * bool((found.results["low"] < found.results["high"]).any()),
        ),
        Section("Results", "Means over each run's settled years.", results(found)),
        *[Section("Settings that differ", "", found.settings.reset_index())] * (not found.settings.empty),
        Section(
            "Runs",
            "Those that differ only in their seeds are one group.",
            found.runs.iloc[:, :3].dropna(axis=1, how="all").astype(str),
        ),
    ]
    return Report(
        f"{found.title or label(found.system)}: runs compared",
        f"{len(found.runs)} runs of the {found.system} model.",
        sections,
    )


def _changes(rows: pd.DataFrame, before: np.ndarray) -> str:
    untold_names = map(
        output_name, rows["output"][rows["percent"].isna() & rows["mean"].ne(before) & ~np.isnan(before)]
    )
    named = few(name.lower() for name in untold_names)
    near_zero = f" These differ too, from a mean that is too near zero, or below it, for a percentage: {named}."
    if named == "none" and rows["percent"].notna().any() and not rows["percent"].any():
        return "These results are the same in both."
    return _percent_changes(rows.dropna(subset="percent")) + near_zero * (named != "none")


def _percent_changes(rows: pd.DataFrame) -> str:
    if not rows["percent"].any():
        return "No result changes by any percentage." if len(rows) else "No result can be compared in percent."
    clear, untold = rows[rows["low"] * rows["high"] > 0], rows["low"].isna().all()
    if clear.empty and not untold:
        hidden = " With so few seeds, even a large change could be hidden: run more." * bool(rows["seeds"].max() < 5)
        return f"None of the {len(rows)} results changes by more than chance could explain.{hidden}"
    chosen = (rows if untold else clear).sort_values("percent", key=abs, ascending=False).head(_MOST_NAMED)
    largest = "; ".join(f"{output_name(row.output).lower()} {_change(row)}" for row in chosen.itertuples())
    if untold:
        return (
            f"The largest changes are: {largest}. One seed cannot tell these from chance. Run both again with other "
            "seeds, and compare them all together."
        )
    return f"{len(clear)} of the {len(rows)} results change by more than chance could explain. The largest: {largest}."


def _change(row: pd.Series) -> str:
    if np.isnan(row.percent):
        return number(None)
    return f"{signed(row.percent)}%" + f" ({signed(row.low)}% to {signed(row.high)}%)" * bool(row.low < row.high)


def _draw(found: Differences) -> Figure:
    outputs, groups = found.results["output"].unique(), list(found.results.groupby("group", sort=False))
    if alike := len(groups) == 1:
        percents = 100 * (found.runs[outputs] / found.runs[outputs].mean() - 1)
        groups = [
            (run, pd.DataFrame({"percent": row}))
            for run, row in zip(found.runs["run"], percents.to_numpy(), strict=True)
        ]
    shown = groups[not alike :]
    figure = Plot((11, 1.5 + len(outputs) * min(0.2 + 0.12 * len(shown), 0.8)))
    axes = figure.subplots()
    for k, (name, rows) in enumerate(shown):
        places = np.arange(len(outputs)) + 0.7 * ((k + 0.5) / len(shown) - 0.5)
        margins = None if alike else (rows["high"] - rows["percent"]).to_numpy()
        style: dict[str, Any] = {"color": CYCLE[k % len(CYCLE)], "marker": "osD^v"[k % 5], "label": f" {name}"}
        axes.errorbar(rows["percent"], places, xerr=margins, linestyle="", **style)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(outputs)), map(output_name, outputs))
    axes.set_xlabel("Distance from the mean (%)" if alike else f"Change from {groups[0][0]} (%)")
    axes.grid(axis="y", color="#E6E6E6", linewidth=0.6)
    axes.set_ylim(len(outputs) - 0.5, -0.5)
    legend(figure, columns=4)
    return figure
