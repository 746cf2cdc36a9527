"""Figures of a sweep's responses."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from fishcore.drawing import legend
from fishcore.experiments.sweeps.responses import SweepSummary, describe_treatment, is_treatment
from fishcore.experiments.sweeps.risk import WHEN
from fishcore.figure import Plot, fits, panels
from fishcore.palette import CYCLE, GREY, label
from fishcore.reports.formatting import output_name

__all__: list[str] = []

LEAST_MORTALITY = 0.01  # a smaller change is not worth a mention
_MOST_CAUSES, _MOST_LABELLED, _LONGEST_LABEL = 10, 30, 28
_MARKERS, _MOST_THROUGH_TIME, _MOST_SIDE_BY_SIDE = "osD^vPX", 3, 4


def held_for(comparison: SweepSummary, key: str) -> list[str]:
    """The other keys, if they have too many combinations for a line each, and so are held at the reference."""
    others = [name for name in comparison.reference if name != key]
    return others if len(comparison.responses[others].drop_duplicates()) > len(CYCLE) else []


def responses(comparison: SweepSummary, key: str) -> Figure:
    """Each output and its change against one key, with a line for each combination of the others."""
    table, others = comparison.responses, [name for name in comparison.reference if name != key]
    held = held_for(comparison, key)
    table = table[is_treatment(table, {name: comparison.reference[name] for name in held})]
    series = table.apply(describe_treatment, axis=1, varied=[] if held else others)
    outputs, levels = table["output"].unique(), pd.Index(table[key].unique())
    numeric = is_numeric_dtype(levels) and not is_bool_dtype(levels)
    places = pd.Series(levels if numeric else range(len(levels)), levels, float)
    step = 0.015 * (np.ptp(places) or 1)  # so that the intervals of several lines do not hide each other
    across = 2 if numeric or fits(1.2 + 0.3 * len(levels)) else 1  # so that every name has room
    figure = Plot((11, 0.8 + 2.7 * (down := 2 * len(outputs) // across)))
    grid = figure.subplots(down, across, sharex=True, squeeze=False)
    for (left, right), output in zip(grid.reshape(-1, 2), outputs, strict=True):
        rows = table[table["output"] == output]
        relative = rows["percent"][rows["pairs"] > 0].notna().all()
        columns = ["percent", "percent_low", "percent_high"] if relative else ["difference", "low", "high"]
        for k, (name, own) in enumerate(rows.groupby(series, sort=False)):
            own = own.sort_values(key) if numeric else own
            x = own[key].map(places).to_numpy()
            style = {"color": CYCLE[k], "marker": _MARKERS[k], "linestyle": "-" if numeric else ""}
            x = x + step * (k - (series.nunique() - 1) / 2)
            left.plot(x, own["mean"], label=name or None, **style)
            mean, low, high = own[columns].to_numpy().T
            right.errorbar(x, mean, np.maximum([mean - low, high - mean], 0), capsize=3, **style)
        right.axhline(0, color=GREY, linewidth=0.8, zorder=0)
        bottom, top = min(0, 1.1 * rows["mean"].min()), 1.1 * rows["mean"].max()
        left.set(ylabel=output_name(output), ylim=(bottom, top if top > bottom else 1))
        right.set_ylabel("Change from the reference" + " (%)" * int(relative))
    for axes in grid[-1]:
        axes.set_xlabel(key)
        if not numeric:
            _name_levels(axes, list(map(str, levels)))
    if series.nunique() > 1:
        legend(figure, columns=4 if len(others) == 1 else 2)
    figure.align_ylabels()
    return figure


def has_years(comparison: SweepSummary) -> bool:
    """Whether there are years to draw, and few enough treatments to tell apart."""
    if (table := comparison.years) is None:
        return False
    lines, sides = (len(table[list(keys)].drop_duplicates()) for keys in (comparison.control, comparison.within))
    return (lines <= len(CYCLE) or not comparison.control) and (sides <= _MOST_SIDE_BY_SIDE or not comparison.within)


def years(comparison: SweepSummary) -> Figure:
    """The first outputs through time, with a line for each option and a panel for each value of the `within` keys."""
    assert comparison.years is not None
    table, outputs = comparison.years, comparison.responses["output"].unique()
    outputs = outputs[np.isin(outputs, table["output"].unique())][:_MOST_THROUGH_TIME]
    table = table[table["output"].isin(outputs)]
    lines, sides = (
        table.apply(describe_treatment, axis=1, varied=list(keys)) for keys in (comparison.control, comparison.within)
    )
    figure, grid = panels(len(outputs) * sides.nunique(), sides.nunique() if comparison.within else len(outputs))
    for axes, (output, side) in zip(grid, product(outputs, sides.unique()), strict=True):
        rows = table[table["output"] == output]
        for k, name in enumerate(lines.unique()):
            own = rows[(sides[rows.index] == side) & (lines[rows.index] == name)]
            axes.fill_between(own["year"], own["low"], own["high"], color=CYCLE[k], alpha=0.15, lw=0)
            marker = _MARKERS[k] * (len(own) < _MOST_LABELLED)
            axes.plot(own["year"], own["mean"], color=CYCLE[k], marker=marker, markersize=4, label=name or None)
        bottom, top = min(0, 1.25 * rows["mean"].min()), 1.25 * rows["mean"].max()
        axes.set(title=side, xlabel="Year", ylabel=output_name(output), ylim=(bottom, top if top > bottom else 1))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if lines.nunique() > 1:
        legend(figure, columns=4 if len(comparison.control) == 1 else 2)
    return figure


def causes(comparison: SweepSummary, treatments: pd.DataFrame) -> Figure:
    """The changes in mortality under some treatments, for the stages and causes that change most."""
    varied, table = list(comparison.reference), comparison.causes
    assert table is not None
    table = table.merge(treatments[varied]).assign(name=lambda rows: rows["stage"].map(label) + ": " + rows["cause"])
    sizes = table["difference"].abs().groupby(table["name"], sort=False).max()
    shown = sizes.index[
        sizes.rank(ascending=False, method="first") <= (sizes >= LEAST_MORTALITY).sum().clip(3, _MOST_CAUSES)
    ]
    figure = Plot((11, 1.5 + len(shown) * (0.2 + 0.16 * len(treatments))))
    axes, height = figure.subplots(), 0.8 / len(treatments)
    for k, (name, own) in enumerate(table.groupby(table.apply(describe_treatment, axis=1, varied=varied), sort=False)):
        mean, low, high = own.set_index("name").loc[shown, ["difference", "low", "high"]].to_numpy().T
        places = np.arange(len(shown)) + height * (k + 0.5) - 0.4
        axes.barh(places, mean, height, color=CYCLE[k], label=name)
        axes.errorbar(
            mean, places, xerr=np.maximum([mean - low, high - mean], 0), fmt="none", color="black", linewidth=1
        )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(shown)), shown)
    axes.set_xlabel(
        f"Change in instantaneous mortality, from {describe_treatment(comparison.control, [*comparison.control])}"
    )
    axes.invert_yaxis()
    legend(figure, columns=3 if len(varied) == 1 else 2)
    return figure


def risks(comparison: SweepSummary) -> Figure:
    """Each treatment's chance of each risk in any year, with its interval."""
    assert comparison.risks is not None
    table = comparison.risks[comparison.risks["when"] == WHEN[0]]
    names = table.apply(describe_treatment, axis=1, varied=list(comparison.reference)).replace("", "Every run")
    shown, count = pd.Index(names.unique()[:_MOST_LABELLED]), table["risk"].nunique()
    figure = Plot((11, 1.3 + len(shown) * (0.2 + 0.12 * count)))
    axes = figure.subplots()
    for k, (risk, own) in enumerate(table[names.isin(shown)].groupby("risk", sort=False)):
        chance, low, high = 100 * own[["chance", "low", "high"]].to_numpy().T
        places = shown.get_indexer(names[own.index]) + 0.6 * ((k + 0.5) / count - 0.5)
        style = {"color": CYCLE[k % len(CYCLE)], "marker": _MARKERS[k % len(_MARKERS)], "linestyle": "", "label": risk}
        axes.errorbar(chance, places, xerr=np.maximum([chance - low, high - chance], 0), capsize=3, **style)
    axes.set_yticks(range(len(shown)), shown)
    first = f", for the first {len(shown)} treatments" * (names.nunique() > len(shown))
    axes.set(xlabel=f"Chance in at least one year (%){first}", xlim=(-3, 103), ylim=(len(shown) - 0.5, -0.5))
    legend(figure, columns=3)
    return figure


def _name_levels(axes: Axes, names: Sequence[str]) -> None:
    every = -(-len(names) // _MOST_LABELLED)
    short = [name if len(name) <= _LONGEST_LABEL else f"…{name[1 - _LONGEST_LABEL :]}" for name in names[::every]]
    slanted = len(short) * max(map(len, short)) > 50
    axes.set_xticks(range(0, len(names), every), short, rotation=30 * slanted, ha="right" if slanted else "center")
    axes.set_xlim(-0.5, len(names) - 0.5)
