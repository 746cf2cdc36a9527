"""Figures of an energy budget, and of a set's equations."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure

from fishcore.biology.bioenergetics import OXYGEN_J_PER_G
from fishcore.compiling.compiled import records
from fishcore.drawing import fills, legend
from fishcore.energy.days import needs, rates_at
from fishcore.energy.library import SpeciesSet
from fishcore.errors import InputError
from fishcore.figure import Plot, panels
from fishcore.palette import BLUE, CYCLE, GREEN, ORANGE, PINK, RED, SKY, label

__all__ = ["curves"]

_USES = {
    "respired_j": ("Respiration", ORANGE),
    "sda_j": ("Digestion (SDA)", PINK),
    "excreted_j": ("Excretion", SKY),
    "egested_j": ("Egestion", GREEN),
}


def curves(sets: Sequence[SpeciesSet], weight_g: float) -> Figure:
    """Each set's maximum ration and respiration for a fish of this weight, up to its limit of temperature."""
    if not 0 < weight_g < 1e7:
        raise InputError(f"The fish's weight must be above 0 g, and not {weight_g!r}.")
    figure, axes = panels(2, height=3.8)
    styles: Any = ({"color": colour, "ls": line} for line in cycle(("-", "--", ":")) for colour in CYCLE)
    for one, style in zip(sets, styles, strict=False):
        (fasting_c, lethal_c), traits = one.hottest_c, records([one.traits()])
        top_c = min(lethal_c, fasting_c + 4)
        temperatures_c = np.linspace(0, top_c if np.isfinite(top_c) else 25, 200, endpoint=False)
        days = rates_at(traits.view(np.ndarray), temperatures_c, OXYGEN_J_PER_G)
        most_g, respired_j = np.array([needs(traits[0], days, k, float(weight_g)) for k in range(len(days))]).T
        axes[0].plot(temperatures_c, 100 * most_g / weight_g, label=one.name, **style)
        axes[1].plot(temperatures_c, respired_j / weight_g, **style)
    for panel, name in zip(axes, ("Maximum ration (% of weight a day)", "Respiration (J/g a day)"), strict=True):
        panel.set(xlabel="Temperature (°C)", ylabel=name, ylim=(0, None), title=f"A fish of {weight_g:g} g")
    legend(figure, 3)
    return figure


def budget(daily: pd.DataFrame) -> Figure:
    """The temperature, each cohort's weight, the population's food, and where one fish's energy goes."""
    figure, (heat, weight, food, energy) = panels(4, across=2, height=3.2)
    days = daily.drop_duplicates("day")
    time = pd.to_datetime(days["date"]) if "date" in days else days["day"]
    heat.plot(time, days["temperature_c"], color=RED)
    heat.set_ylabel("Temperature (°C)")
    for age, rows in daily.groupby("age") if "age" in daily else [(None, daily)]:
        weight.plot(time, rows["weight_g"], color=BLUE)
        if age is not None:
            weight.annotate(f" {age}", (time.iloc[-1], rows["weight_g"].iloc[-1]), fontsize="x-small", va="center")
    weight.set(ylabel="Weight (g)" + ", by age" * ("age" in daily), ylim=(0, None))

    eaten = daily.filter(regex="^eaten_of_").mul(daily["number"], axis=0).groupby(daily["day"]).sum()
    unit, grams = unit_for(eaten.sum(axis=1).max())
    for (column, top), fill in zip(eaten.cumsum(axis=1).items(), fills(*CYCLE[:6]), strict=False):
        name = label(str(column).removeprefix("eaten_of_").removesuffix("_g"))
        food.fill_between(time, (top - eaten[column]) / grams, top / grams, label=name, **fill)
    food.set(ylabel=f"Food ({unit} a day)", ylim=(0, None))

    biomass_g = (daily["weight_g"] * daily["number"].clip(lower=1e-12)).groupby(daily["day"]).sum()
    per_g = daily[[*_USES, "eaten_j"]].mul(daily["number"].clip(lower=1e-12), axis=0).groupby(daily["day"]).sum()
    per_g = per_g.div(biomass_g, axis=0)
    names, colours = zip(*_USES.values(), strict=True)
    energy.stackplot(time, per_g[[*_USES]].T, labels=names, colors=colours)
    energy.plot(time, per_g["eaten_j"], color="k", label="Food")
    energy.set_ylabel("Energy (J/g a day)")
    for panel in (food, energy):
        panel.legend(fontsize="small", frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    for panel in figure.axes:
        panel.set_xlabel("Date" if "date" in days else "Day")
        if "date" in days:
            panel.xaxis.set_major_formatter(dates.ConciseDateFormatter(panel.xaxis.get_major_locator()))
    return figure


def interval(table: pd.DataFrame) -> Figure:
    """Each prey's food, with its interval."""
    unit, grams = unit_for(table["high_g"].max())
    figure, names = Plot((11, 1.2 + 0.4 * len(table))), table["prey"].map(label)
    axes = figure.subplots()
    axes.hlines(names, table["low_g"] / grams, table["high_g"] / grams, BLUE, linewidth=2)
    axes.plot(table["eaten_g"] / grams, names, "o", color=BLUE)
    axes.set(xlabel=f"Food ({unit}), with its 95% interval", xlim=(0, None), ylim=(len(table) - 0.5, -0.5))
    return figure


def unit_for(grams: float) -> tuple[str, float]:
    """The unit that suits this much, and the grams in it."""
    return ("tonnes", 1e6) if grams >= 1e6 else ("kg", 1e3) if grams >= 1e4 else ("g", 1.0)
