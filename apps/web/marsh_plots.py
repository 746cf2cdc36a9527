"""The plots that grow as the marsh runs."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from apps.reports.drawing import month_axis
from apps.reports.marsh_figures import HABITAT_COLOURS
from fishcore.palette import GREY, RED, label
from marsh_abm import MarshModel

__all__: list[str] = []

_CAUSES = ("background", "predation", "starvation", "stranding")
_WEEK = 7


def live_plots(marshes: Mapping[str, MarshModel], species: str) -> Figure:
    """A species' abundance and deaths in each marsh, and its use of the habitats in the first."""
    figure = Figure((12, 2.7))
    figure.subplots_adjust(left=0.055, right=0.985, bottom=0.18, top=0.89, wspace=0.33)
    numbers, use, deaths = figure.subplots(1, 3)
    for place, ((name, model), colour, line) in enumerate(zip(marshes.items(), (RED, GREY), ("-", "--"), strict=False)):
        tables = map(model.datacollector.get_table_dataframe, ("daily", "annual", "habitat_density"))
        daily, annual, density = (table[table["species"] == species] for table in tables)
        numbers.plot(
            daily["day"],
            daily["abundance"] / 1000,
            line,
            color=colour,
            label=name,
            marker=".",
            markevery=[-1] * min(len(daily), 1),
        )
        died = [annual[f"died_{cause}"].sum() / 1000 for cause in _CAUSES]
        deaths.barh(
            np.arange(len(_CAUSES)) + 0.4 * place - 0.2 * (len(marshes) - 1), died, 0.4, color=colour, label=name
        )
        for habitat, shade in HABITAT_COLOURS.items() if place == 0 else ():
            rows = density[density["habitat"] == habitat]
            means = rows["density_per_m2"].rolling(_WEEK, min_periods=1).mean()
            use.plot(rows["day"], means, color=shade, label=label(habitat), linewidth=1.2)
    numbers.set(title=f"{label(species)}: abundance", ylabel="Thousands")
    use.set(title="Habitat use, weekly mean", ylabel="Animals/m²")
    for axes in (numbers, use):
        month_axis(axes)
        axes.set_ylim(0, max(1.35 * axes.get_ylim()[1], 0.1))
        axes.legend(frameon=False, fontsize=8.5, ncols=3, loc="upper left", columnspacing=1)
    deaths.set_yticks(range(len(_CAUSES)), [label(cause) for cause in _CAUSES])
    deaths.set(title="Deaths so far, by cause", xlabel="Thousands", xlim=(0, max(deaths.get_xlim()[1], 0.1)))
    deaths.invert_yaxis()
    deaths.legend(frameon=False, fontsize=8.5, loc="lower right")
    return figure
