"""Figures of the lake's tables."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from apps.reports.drawing import band, legend, month_axis, shares
from fishcore.palette import BLUE, GREEN, ORANGE, PINK, RED, SKY, YELLOW, label
from lake_abm import PREY, SPECIES

__all__: list[str] = []

_COLOURS = dict(zip(SPECIES, (ORANGE, BLUE), strict=True))
_STAGE_STYLES = {"egg": (ORANGE, "-"), "yolk_sac": (RED, ":"), "larva": (GREEN, "--"), "juvenile": (BLUE, "-")}
_FIRST_DAY = 100


def through_time(annual: pd.DataFrame) -> Figure:
    """Each species' spawners and recruits by year, with the walleye's biomass and harvest."""
    figure = Figure((11, 7), layout="constrained")
    grid = figure.subplots(3, 2, sharex=True, squeeze=False)
    annual = annual.assign(biomass=annual["adult_biomass_g"] / 1000, harvest=annual["harvest_g"] / 1000)
    names = {"spawners": "Female spawners", "age2_recruits": "Age-2 recruits", "biomass": "Adult biomass (kg)"}
    for column, (species, rows) in zip(grid.T, annual.groupby("species", sort=False), strict=True):
        marker = "o" if len(rows) < 15 else ""
        for axes, (quantity, name) in zip(column, names.items(), strict=True):
            axes.plot(rows["year"], rows[quantity], color=_COLOURS[species], marker=marker, linewidth=1.1)
            axes.set(ylabel=name, ylim=(0, 1.08 * rows[quantity].max() or 1))
        if rows["harvest"].any():
            axes.plot(rows["year"], rows["harvest"], "k:", marker=marker, label="Harvest")
            axes.legend(frameon=False, loc="center right")
        column[0].set_title(label(species))
        axes.set_xlabel("Year")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.align_ylabels()
    return figure


def young_by_day(stages: pd.DataFrame) -> Figure:
    """The mean number in each stage of the first year, by day."""
    figure = Figure((11, 3.8), layout="constrained")
    means = stages.groupby(["species", "stage", "day"])["abundance"].sum() / stages["year"].nunique()
    for axes, species in zip(figure.subplots(1, 2), SPECIES, strict=True):
        for stage, (colour, style) in _STAGE_STYLES.items():
            numbers = means.get((species, stage), pd.Series(dtype=float))
            axes.plot(numbers[numbers >= 1], style, color=colour, label=label(stage))
        axes.set(title=label(species), ylabel="Number", ylim=(1, 2 * max([10, *means])), yscale="log")
        month_axis(axes, _FIRST_DAY)
    legend(figure)
    return figure


def relationships(annual: pd.DataFrame, young: pd.DataFrame) -> Figure:
    """The rates that the dissertation found to depend on density or on walleye (Figures 4.3 and 4.4)."""
    perch, walleye = (annual[annual["species"] == species].set_index("year") for species in SPECIES)
    larvae = young[(young["species"] == SPECIES[0]) & (young["stage"] == "larva")].set_index("year")
    eggs = ("Perch eggs (millions)", perch["effective_eggs"] / 1e6)
    predators = ("Adult walleye biomass (kg)", walleye["adult_biomass_g"] / 1000)
    pairs = [
        (eggs, "Perch larval mortality (per day)", larvae["mortality_per_d"]),
        (eggs, "Perch first-year survival", perch["yoy_survival"]),
        (predators, "Perch yearling survival", perch["yearling_survival"]),
        (predators, "Walleye yearling survival", walleye["yearling_survival"]),
    ]
    figure = Figure((11, 5.6), layout="constrained")
    for axes, ((across, x), up, y) in zip(figure.subplots(2, 2, squeeze=False).flat, pairs, strict=True):
        axes.plot(x, y, "o", color=BLUE, markersize=3)
        axes.set(xlabel=across, ylabel=up)
    return figure


def by_age(ages: pd.DataFrame) -> Figure:
    """Weights, growth, maturity and fecundity at each age."""
    figure = Figure((11, 5.6), layout="constrained")
    names = {
        "weight_g": "Weight (g)",
        "weight_increment_g": "Growth (g per year)",
        "fraction_mature": "Share of females mature",
        "fecundity": "Eggs per spawner (thousands)",
    }
    ages = ages.assign(fecundity=ages["fecundity"] / 1000)
    for row, (species, rows) in zip(
        figure.subplots(2, 4, squeeze=False), ages.groupby("species", sort=False), strict=True
    ):
        for axes, (quantity, name) in zip(row, names.items(), strict=True):
            band(axes, rows, "age", quantity, _COLOURS[species])
            axes.set(xlabel=f"{label(species)} age (years)", ylabel=name)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        spawners = rows.groupby("age")["spawner_weight_g"].mean()
        row[0].plot(spawners, "k:", label="Spawners")
        row[0].legend(frameon=False)
    return figure


def seasons(environment: pd.DataFrame) -> Figure:
    """Temperature and each pool of prey through the year."""
    figure = Figure((11, 5), layout="constrained")
    names = {"temperature_c": "Temperature (°C)"} | {f"{pool}_g_m3": f"{label(pool)} (g/m³)" for pool in PREY[:3]}
    for axes, (quantity, name) in zip(figure.subplots(2, 2, squeeze=False).flat, names.items(), strict=True):
        band(axes, environment, "day", quantity, BLUE)
        axes.set(ylabel=name, ylim=(min(0, environment[quantity].min()), 1.1 * environment[quantity].max() or 1))
        month_axis(axes, _FIRST_DAY)
    return figure


def diets(table: pd.DataFrame) -> Figure:
    """The share of each prey in the food of each stage."""
    eaters = (table["species"].map(label) + " " + table["stage"]).rename("eater")
    eaten = (
        table.groupby([eaters, "prey"], sort=False)["eaten_g"].sum().unstack(sort=False).reindex(columns=PREY).fillna(0)
    )
    return shares(
        eaten.reindex(eaters.unique()), (SKY, GREEN, BLUE, YELLOW, ORANGE, PINK, "#000000"), "Share of food (%)"
    )
