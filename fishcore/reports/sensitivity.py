"""The report of a sensitivity analysis."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fishcore.drawing import legend
from fishcore.figure import Plot
from fishcore.palette import BLUE, ORANGE
from fishcore.reports.formatting import number
from fishcore.reports.page import Report, Section, drawn, in_short

__all__ = ["make_report"]

_BARS = {
    "mu_star": "Mean size of the effect, mu*",
    "sigma": "Its spread, sigma",
    "total": "With interactions (total)",
    "first": "Alone (first order)",
}
_MORRIS = "An effect is the change over the parameter's whole range. A large spread means curvature or interaction."
_SOBOL = "Each parameter's share of the variance in the output. With few samples, an estimate can fall outside 0 to 1."


def make_report(indices: pd.DataFrame, ranges: Mapping[str, Sequence[float]], system: str, output: str) -> Report:
    """The indices as a report."""
    morris = "mu_star" in indices
    table = pd.DataFrame(ranges, ["low", "high"]).T.reindex(indices.index).join(indices).reset_index()
    sections = [
        in_short(
            _findings(indices, output),
            drawn("indices", _draw, indices, f"Change in {output}" if morris else "Share of variance"),
            f"{_MORRIS if morris else _SOBOL} Lines are 95% intervals.",
        ),
        Section("Ranges and values", "The indices hold for these ranges alone.", table),
    ]
    return Report(
        f"Sensitivity of {output}", f"The {system} model, by the {'Morris' if morris else 'Sobol'} method.", sections
    )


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
