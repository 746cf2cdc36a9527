"""Figures of the lake's tables."""

from collections.abc import Sequence
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import band, legend, month_axis, shares
from fishcore.figure import panels
from fishcore.palette import BLUE, CYCLE, GREEN, ORANGE, PINK, RED, SKY, YELLOW, label
from lake_abm import PREY

__all__ = ["by_age", "diets", "relationships", "seasons", "through_time", "young_by_day"]

_POOLS = PREY[:3]
_ROWS_AT_ONCE = 200_000  # since grouping takes as much memory as the rows themselves
_STAGE_STYLES = {"egg": (ORANGE, "-"), "yolk_sac": (RED, ":"), "larva": (GREEN, "--"), "juvenile": (BLUE, "-")}
_FIRST_DAY = 100


def through_time(annual: pd.DataFrame) -> Figure:
    """Each species' spawners and recruits by year, with its biomass and any harvest."""
    count = annual["species"].nunique()
    figure, grid = panels(count, count, 2.25, width=max(11, 3.2 * count), stacked=3)
    annual = annual.assign(biomass=annual["adult_biomass_g"] / 1000, harvest=annual["harvest_g"] / 1000)
    names = {"spawners": "Female spawners", "age2_recruits": "Age-2 recruits", "biomass": "Adult biomass (kg)"}
    for column, (species, rows), colour in zip(
        _in_groups(grid, 3), annual.groupby("species", sort=False), cycle(CYCLE)
    ):
        marker = "o" if len(rows) < 15 else ""
        for axes, (quantity, name) in zip(column, names.items(), strict=True):
            axes.plot(rows["year"], rows[quantity], color=colour, marker=marker, linewidth=1.1)
            axes.set(ylabel=name, ylim=(0, 1.08 * rows[quantity].max() or 1))
            axes.tick_params(labelbottom=axes is column[-1])
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if rows["harvest"].any():
            axes.plot(rows["year"], rows["harvest"], "k:", marker=marker, label="Harvest")
        column[0].set_title(label(species))
        axes.set_xlabel("Year")
    figure.align_ylabels()
    legend(figure)
    return figure


def young_by_day(stages: pd.DataFrame, names: Sequence[str]) -> Figure:
    """The mean number in each stage of the first year, by day."""
    figure, grid = panels(len(names), len(names), 3.5, width=max(11, 3.6 * len(names)))
    keys, starts = ["species", "stage", "day"], range(0, len(stages) or 1, _ROWS_AT_ONCE)
    totals = pd.concat(stages.iloc[start : start + _ROWS_AT_ONCE].groupby(keys)["abundance"].sum() for start in starts)
    means = totals.groupby(keys).sum() / stages["year"].nunique()
    for axes, species in zip(grid, names, strict=True):
        for stage, (colour, style) in _STAGE_STYLES.items():
            numbers = means.get((species, stage), pd.Series(dtype=float))
            axes.plot(numbers[numbers >= 1], style, color=colour, label=label(stage))
        axes.set(title=label(species), ylabel="Number", ylim=(1, 2 * max([10, *means])), yscale="log")
        month_axis(axes, _FIRST_DAY)
    legend(figure)
    return figure


def relationships(annual: pd.DataFrame, young: pd.DataFrame, diets: pd.DataFrame) -> Figure:
    """The rates that the dissertation found to depend on density or on predators (Figures 4.3 and 4.4).

    Yearlings are set against the species that eats most of them, or else against their own adults.
    """
    years = {species: rows.set_index("year") for species, rows in annual.groupby("species", sort=False)}
    figure, grid = panels(3 * len(years), height=2.7)
    for row, (species, own) in zip(_in_groups(grid, 3), years.items(), strict=True):
        larvae = young[(young["species"] == species) & (young["stage"] == "larva")].set_index("year")
        eaten = diets[diets["prey"] == f"{species}_yearling"].groupby("species")["eaten_g"].sum()
        predator, eggs = eaten.idxmax() if len(eaten) else species, own["effective_eggs"] / 1e6
        pairs = [
            ("Eggs (millions)", eggs, "Larval mortality (per day)", larvae["mortality_per_d"]),
            ("Eggs (millions)", eggs, "First-year survival", own["yoy_survival"]),
            (
                f"{label(predator)}: adult biomass (kg)",
                years[predator]["adult_biomass_g"] / 1000,
                "Yearling survival",
                own["yearling_survival"],
            ),
        ]
        for axes, (across, x, up, y) in zip(row, pairs, strict=True):
            axes.plot(x, y, "o", color=BLUE, markersize=3)
            axes.set(xlabel=across, ylabel=up, title=label(species))
    return figure


def by_age(ages: pd.DataFrame) -> Figure:
    """Weights, growth, maturity and fecundity at each age."""
    groups = ages.assign(fecundity=ages["fecundity"] / 1000).groupby("species", sort=False)
    figure, grid = panels(4 * groups.ngroups, across=4, height=2.7)
    names = {
        "weight_g": "Weight (g)",
        "weight_increment_g": "Growth (g per year)",
        "fraction_mature": "Share of females mature",
        "fecundity": "Eggs per spawner (thousands)",
    }
    for row, (species, rows), colour in zip(_in_groups(grid, 4), groups, cycle(CYCLE)):
        for axes, (quantity, name) in zip(row, names.items(), strict=True):
            band(axes, rows, "age", quantity, colour)
            axes.set(xlabel=f"{label(species)} age (years)", ylabel=name)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        spawners = rows.groupby("age")["spawner_weight_g"].mean()
        row[0].plot(spawners, "k:", label="Weight of spawners")
    legend(figure)
    return figure


def seasons(environment: pd.DataFrame) -> Figure:
    """Temperature and each pool of prey through the year."""
    figure, grid = panels(4, across=2, height=2.35)
    names = {"temperature_c": "Temperature (°C)"} | {f"{pool}_g_m3": f"{label(pool)} (g/m³)" for pool in _POOLS}
    for axes, (quantity, name) in zip(grid, names.items(), strict=True):
        band(axes, environment, "day", quantity, BLUE)
        axes.set(ylabel=name, ylim=(min(0, environment[quantity].min()), 1.1 * environment[quantity].max() or 1))
        month_axis(axes, _FIRST_DAY)
    return figure


def diets(table: pd.DataFrame, names: Sequence[str]) -> Figure:
    """The share of each prey in the food of each stage."""
    foods = [*_POOLS, *(f"{name}_{stage}" for name in names for stage in ("juvenile", "yearling"))]
    eaters = (table["species"].map(label) + " " + table["stage"]).rename("eater")
    eaten = (
        table.groupby([eaters, "prey"], sort=False)["eaten_g"]
        .sum()
        .unstack(sort=False)
        .reindex(columns=foods)
        .fillna(0)
    )
    return shares(
        eaten.reindex(eaters.unique()), (SKY, GREEN, BLUE, YELLOW, ORANGE, PINK, "#000000"), "Share of food (%)"
    )


def _in_groups(grid: list[Axes], size: int) -> list[list[Axes]]:
    return [grid[start : start + size] for start in range(0, len(grid), size)]
