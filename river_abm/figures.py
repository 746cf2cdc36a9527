"""Figures of the river's tables."""

from itertools import cycle, product

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import band, legend, month_axis, shares
from fishcore.figure import Plot, panels
from fishcore.files.runs import Run
from fishcore.palette import BLUE, CYCLE, GREEN, GREY, ORANGE, PINK, RED, SKY, YELLOW, label
from river_abm.names import AUTUMN_DAY

__all__ = ["AGES", "community", "deaths", "history", "smolts", "through_the_year", "water"]

AGES = {0: ("Age 0", GREEN), 1: ("Age 1", BLUE), 2: ("Age 2", ORANGE), 3: ("Age 3 or more", PINK)}
_CAUSES = {
    "predation": BLUE,
    "heat": RED,
    "starvation": YELLOW,
    "scour": SKY,
    "siltation": ORANGE,
    "washout": GREEN,
    "stranding": PINK,
    "dewatering": "#000000",
    "other": GREY,
}
_AUTUMN = {"abundance": "fish in the reach", "length_mm": "length (mm)"}
_WATER = {
    "flow_m3_s": "Flow (m³/s)",
    "temperature_c": "Temperature (°C)",
    "drift_g_m3": "Drift (g/m³)",
    "spawning_cells": "Cells fit for spawning",
}


def smolts(table: pd.DataFrame) -> Figure:
    """Each year's smolts and their weights, by age."""
    (figure, (left, right)), below = panels(2, height=3.5), 0
    table = table.assign(year=table.get("calendar_year", table["year"]))
    for age, rows in table.groupby("age"):
        name, colour = AGES[age]
        left.bar(rows["year"], rows["smolts"], bottom=below, color=colour, label=name)
        right.plot(rows["year"], rows["weight_g"], "o-", color=colour, markersize=4)
        below += rows["smolts"].to_numpy()
    left.set_ylim(0, 1.08 * table.groupby("year")["smolts"].sum().max() or 1)
    for axes, name in ((left, "Smolts"), (right, "Mean weight (g)")):
        axes.set(xlabel="Year", ylabel=name, ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.set_xlim(table["year"].min() - 0.6, table["year"].max() + 0.6)
        axes.ticklabel_format(useOffset=False)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(figure)
    return figure


def history(run: Run) -> Figure:
    """The number of each age through the whole run, over its flows."""
    figure = Plot((11, 5))
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    fish, water = (
        table.assign(time=table.get("calendar_year", table["year"]) + (table["day"] - 1) / 365)
        for table in (run.tables["by_age"], run.tables["environment"])
    )
    for age, rows in fish.groupby("age"):
        above.plot(rows["time"], rows["abundance"].where(rows["abundance"] > 0), color=AGES[age][1], label=AGES[age][0])
    above.set(ylabel="Fish in the reach", **({"yscale": "log"} if fish["abundance"].any() else {"ylim": (0, 1)}))
    below.plot(water["time"], water["flow_m3_s"], color=GREY, linewidth=1)
    below.set(xlabel="Year, marked on 1 January", ylabel=_WATER["flow_m3_s"])
    below.set(
        **({"yscale": "log"} if water["flow_m3_s"].max() > 30 * water["flow_m3_s"].min() else {"ylim": (0, None)})
    )
    below.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    below.ticklabel_format(axis="x", useOffset=False)
    figure.align_ylabels()
    legend(figure)
    return figure


def through_the_year(by_age: pd.DataFrame) -> Figure:
    """Each age's mean length and density, by day."""
    figure, (left, right) = panels(2, height=3.9)
    living = by_age[by_age["abundance"] > 0]
    for age, (name, colour) in AGES.items():
        band(left, living[living["age"] == age], "day", "length_mm", colour, name)
        band(right, living[living["age"] == age], "day", "density_per_m2", colour)
    left.set(ylabel="Length (mm)", ylim=(0, max(left.get_ylim()[1], 1)))
    right.set(ylabel="Density (fish/m²)", **({"yscale": "log"} if len(living) else {"ylim": (0, 1)}))
    month_axis(left)
    month_axis(right)
    legend(figure)
    return figure


def community(by_age: pd.DataFrame) -> Figure:
    """Each species' number and length at ages 0 and 1, on 1 October of each year."""
    figure, grid = panels(4, across=2, height=2.6)
    autumn = by_age[by_age["day"] == min(AUTUMN_DAY, by_age["day"].max())]
    for axes, ((column, name), age) in zip(grid, product(_AUTUMN.items(), (0, 1)), strict=True):
        groups = autumn[autumn["age"] == age].groupby("species", sort=False)
        for (species, rows), colour, marker in zip(groups, cycle(CYCLE), cycle("os^Dv")):
            years = rows.get("calendar_year", rows["year"])
            axes.plot(years, rows[column], marker=marker, markersize=4, color=colour, label=label(str(species)))
        axes.set(xlabel="Year", ylabel=f"Age {age}: {name}", ylim=(0, None) if column == "abundance" else None)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.ticklabel_format(useOffset=False)
    legend(figure)
    return figure


def deaths(table: pd.DataFrame) -> Figure:
    """The causes of death at each stage."""
    died = table.pivot_table("died", "stage", "cause", "mean", sort=False).reindex(columns=list(_CAUSES)).fillna(0)
    died.index = [f"{label(stage)}: {total:,.0f}" for stage, total in died.sum(axis=1).items()]
    return shares(died, list(_CAUSES.values()), "Share of deaths (%)")


def water(environment: pd.DataFrame) -> Figure:
    """Flow, temperature, drift and spawning habitat through the year."""
    figure, grid = panels(4, across=2, height=2.35)
    for axes, (quantity, name) in zip(grid, _WATER.items(), strict=True):
        band(axes, environment, "day", quantity, BLUE)
        axes.set(ylabel=name, ylim=(min(0, environment[quantity].min()), max(axes.get_ylim()[1], 0.01)))
        month_axis(axes)
    return figure
