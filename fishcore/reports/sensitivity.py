"""The report of a sensitivity analysis."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishcore.drawing import legend
from fishcore.experiments.sweeps.experiment import SWEEP_FORMAT
from fishcore.figure import Plot
from fishcore.files.runs import Run, read_record
from fishcore.files.writing import read_written_table
from fishcore.palette import BLUE, ORANGE
from fishcore.reports.formatting import number
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import limits_paragraph, title_and_limits

__all__ = ["make_report"]

_BARS = {
    "mu_star": "Mean size of the effect, mu*",
    "sigma": "Its spread, sigma",
    "total": "With interactions (total)",
    "first": "Alone (first order)",
}
_MORRIS = "An effect is the change over the parameter's whole range. A large spread means curvature or interaction."
_SOBOL = "Each parameter's share of the variance in the output. With few samples, an estimate can fall outside 0 to 1."


def make_report(folder: Path) -> Report:
    """The report of the analysis that is saved in a folder."""
    record = read_record(folder / "sweep.json", SWEEP_FORMAT, "the record of a sweep")
    ranges, output = record["design"]["vary"], record["design"]["output"]
    indices = read_written_table(folder / "indices.csv").set_index("parameter")
    title, limits = title_and_limits(first := Run.load(folder / "runs" / Path(record["example"]).name))
    morris = "mu_star" in indices
    table = pd.DataFrame(ranges, ["low", "high"]).T.reindex(indices.index).join(indices).reset_index()
    sections = [
        in_short(
            [*_findings(indices, output), *limits_paragraph(limits)],
            drawn("indices", _draw, indices, f"Change in {output}" if morris else "Share of variance"),
            f"{_MORRIS if morris else _SOBOL} Lines are 95% intervals.",
        ),
        Section("Ranges and values", "The indices hold for these ranges alone.", table),
    ]
    method = f"By the {'Morris' if morris else 'Sobol'} method, from {record['runs']:,} runs. {first.describe_years()}"
    return Report(f"{title}: sensitivity of {output}", method, sections)


def _findings(indices: pd.DataFrame, output: str) -> list[str]:
    sizes, margins = indices.iloc[:, 0], indices.iloc[:, 1]
    if not sizes.any():
        return [f"None of these parameters changes {output}, over these ranges."]
    morris = "mu_star" in indices
    effect = f"changes it by {number(sizes.iloc[0])}" if morris else f"accounts for {sizes.iloc[0]:.0%} of its variance"
    said = [f"Of these parameters, {sizes.index[0]} matters most to {output}: over its range, it {effect}."]
    if len(sizes) > 1:
        is_clear = sizes.iloc[0] - sizes.iloc[1] > np.hypot(margins.iloc[0], margins.iloc[1])
        gap = "clearly behind" if is_clear else "and these samples are too few to be sure of that order"
        said.append(f"Next is {sizes.index[1]}, {gap}.")
    return [*said, "Other ranges could give another ranking."]


def _draw(indices: pd.DataFrame, across: str) -> Figure:
    figure, places = Plot((11, 1.6 + 0.45 * len(indices))), np.arange(len(indices))
    axes = figure.subplots()
    for column, shift, colour in zip(
        [name for name in _BARS if name in indices], (-0.2, 0.2), (BLUE, ORANGE), strict=True
    ):
        axes.barh(
            places + shift, indices[column], 0.4, xerr=indices.get(f"{column}_ci"), color=colour, label=_BARS[column]
        )
    axes.set_yticks(places, indices.index)
    axes.set_xlabel(across)
    axes.invert_yaxis()
    legend(figure)
    return figure
