"""The report of a sensitivity analysis."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.reports.drawing import legend
from apps.reports.page import Section, render_page
from fishcore.palette import BLUE, ORANGE

__all__: list[str] = []

_BARS = {
    "mu_star": "Mean size of the effect, mu*",
    "sigma": "Its spread, sigma",
    "total": "With interactions (total)",
    "first": "Alone (first order)",
}
_MORRIS = "An effect is the change over the parameter's whole range. A large spread means curvature or interaction."
_SOBOL = "Each parameter's share of the variance in the output. With few samples, an estimate can fall outside 0 to 1."


def render_report(indices: pd.DataFrame, ranges: Mapping[str, Sequence[float]], system: str, output: str) -> str:
    """The indices as an HTML page."""
    morris = "mu_star" in indices
    table = pd.DataFrame(ranges, ["low", "high"]).T.reindex(indices.index).join(indices).reset_index()
    sections = [
        Section(
            "Indices",
            f"{_MORRIS if morris else _SOBOL} Lines are 95% intervals.",
            _draw(indices, f"Change in {output}" if morris else "Share of variance"),
        ),
        Section("Ranges and values", "The indices hold for these ranges alone.", table),
    ]
    return render_page(
        f"Sensitivity of {output}", f"The {system} model, by the {'Morris' if morris else 'Sobol'} method.", sections
    )


def _draw(indices: pd.DataFrame, across: str) -> Figure:
    figure, places = Figure((11, 1.6 + 0.45 * len(indices)), layout="constrained"), np.arange(len(indices))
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
