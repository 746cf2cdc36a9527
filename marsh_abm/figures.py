"""Figures of the marsh's tables."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishcore.drawing import fills, legend
from fishcore.figure import Plot
from fishcore.palette import BLUE, GREEN, ORANGE, PINK, RED, SKY, YELLOW, label
from marsh_abm import HABITATS, TIDES
from marsh_abm.names import POOLS

__all__ = [
    "HABITAT_COLOURS",
    "abundance",
    "diets",
    "edge_density",
    "habitat_density",
    "lengths",
    "setting",
    "tidal_density",
]

HABITAT_COLOURS = dict(zip(HABITATS, (BLUE, SKY, GREEN, ORANGE, "#000000"), strict=True))
_SEASON_STYLES = {
    "winter": (BLUE, "-"),
    "spring": (GREEN, "--"),
    "summer": (RED, "-"),
    "autumn": ("k", ":"),
}
_DENSITY = "Density (animals/m²)"


def setting(cells: pd.DataFrame, cell_size_m: float, weather: pd.DataFrame) -> Figure:
    """The habitat map beside the daily weather."""
    figure = Plot((11, 5), layout="constrained")
    left, right = figure.subfigures(1, 2, squeeze=False)[0]
    axes = left.subplots()
    codes = np.full((cells["y"].max() + 1, cells["x"].max() + 1), np.nan)
    codes[cells["y"], cells["x"]] = cells["habitat"].map(HABITATS.index)
    colours = HABITAT_COLOURS | {"interior": "#F3DFB0"}  # a tint, for so large an area
    extent = (0, codes.shape[1] * cell_size_m, 0, codes.shape[0] * cell_size_m)
    palette = ListedColormap(list(colours.values()))
    axes.imshow(codes, palette, vmin=-0.5, vmax=4.5, origin="lower", extent=extent, interpolation="nearest")
    axes.set(xlabel="East (m)", ylabel="North (m)")
    patches = [Patch(color=colour, label=label(name)) for name, colour in colours.items()]
    left.legend(handles=patches, loc="outside upper center", ncols=5, frameon=False, columnspacing=1)

    time, time_label = _time(weather)
    series = {
        "Temperature (°C)": weather["temperature_c"],
        "Under water (%)": 100 * weather["flooded_fraction"],
        "Oxygen low (mg/l)": weather["lowest_oxygen_mg_l"],
    }
    for axes, (name, values) in zip(right.subplots(3, sharex=True), series.items(), strict=True):
        axes.plot(time, values, color=BLUE, linewidth=0.9, marker=_marker(time))
        axes.set_ylabel(name)
    axes.set(xlabel=time_label, ylim=(0, 1.1 * values.max()))
    right.align_ylabels()
    return figure


def abundance(daily: pd.DataFrame, species: Sequence[str]) -> Figure:
    """Each species' numbers through the run."""
    figure = _sheet(species)
    for axes, rows in _panels(figure, species, daily, _time(daily)[1], "Abundance (thousands)"):
        axes.plot(_time(rows)[0], rows["abundance"] / 1000, color=BLUE, marker=_marker(rows))
    return figure


def habitat_density(table: pd.DataFrame, species: Sequence[str]) -> Figure:
    """Each species' density in each habitat through the year, as ten-day means if the run is long."""
    figure = _sheet(species)
    span = 10 if table["day"].max() > 60 else 1
    for axes, rows in _panels(figure, species, table, "Day of year", _DENSITY):
        for name, colour in HABITAT_COLOURS.items():
            one = rows[rows["habitat"] == name]
            means = one.groupby((one["day"] - 1) // span)[["day", "density_per_m2"]].mean()
            if len(means):
                axes.plot(means["day"], means["density_per_m2"], color=colour, marker=_marker(means), label=label(name))
    legend(figure, columns=5)
    return figure


def tidal_density(table: pd.DataFrame, species: Sequence[str]) -> Figure:
    """Each species' mean density in each habitat, at each stage of the tide."""
    figure = _sheet(species)
    tides = [tide for tide in TIDES if (table["tide"] == tide).any()]
    for axes, rows in _panels(figure, species, table, "Tide", _DENSITY):
        means = rows.pivot_table("density_per_m2", "tide", "habitat").reindex(tides)
        for place, (name, colour) in enumerate(HABITAT_COLOURS.items(), start=-2):
            if name in means:
                axes.bar(np.arange(len(tides)) + 0.16 * place, means[name], 0.16, color=colour, label=label(name))
        axes.set_xticks(range(len(tides)), [label(tide) for tide in tides])
    legend(figure, columns=5)
    return figure


def edge_density(table: pd.DataFrame, species: Sequence[str]) -> Figure:
    """Each species' density at high tide, within 20 m of the waterline."""
    figure = _sheet(species)
    near = table[table["distance_m"].abs() <= max(20, table["distance_m"].abs().min())]
    for axes, rows in _panels(figure, species, near, "Distance into the marsh (m)", _DENSITY):
        sums = rows.assign(total=rows["density_per_m2"] * rows["high_tides"]).groupby("distance_m")
        density = sums["total"].sum() / sums["high_tides"].sum()
        width = 0.85 * 2 * np.abs(density.index).min()
        for name, colour, side in (("Water", BLUE, density.index < 0), ("Marsh", GREEN, density.index > 0)):
            axes.bar(density.index[side], density[side], width, color=colour, label=name)
    legend(figure, columns=5)
    return figure


def lengths(table: pd.DataFrame, species: Sequence[str]) -> Figure:
    """Each species' length distribution in each season."""
    figure = _sheet(species)
    for axes, rows in _panels(figure, species, table, "Length (mm)", "Share of animals (%)"):
        if rows.empty:
            continue
        step = max(1, round(rows["length_mm"].max() / 25))
        edges = np.arange(rows["length_mm"].min(), rows["length_mm"].max() + step + 1, step)
        for season, (colour, line) in _SEASON_STYLES.items():
            if len(one := rows[rows["season"] == season]):
                numbers, _ = np.histogram(one["length_mm"], edges, weights=one["abundance"])
                axes.stairs(100 * numbers / numbers.sum(), edges, color=colour, ls=line, lw=1.4, label=label(season))
    legend(figure, columns=5)
    return figure


def diets(table: pd.DataFrame, species: Sequence[str]) -> Figure:
    """The share of each prey in the diet of each species and stage."""
    eaten = table.pivot_table("eaten_g", ["species", "stage"], "prey", "sum", fill_value=0)
    rows = [
        (s, stage) for s in species for stage in ("small_juvenile", "juvenile", "adult") if (s, stage) in eaten.index
    ]
    foods = [*POOLS, *(name for name in species if name in eaten)]
    shares = 100 * eaten.div(eaten.sum(axis=1), axis=0).reindex(rows, columns=foods, fill_value=0)
    names = [label(f"{name}, {stage}") for name, stage in rows]
    figure = Plot((11, max(2.4, 1 + 0.3 * len(rows))), layout="constrained")
    axes = figure.subplots()
    for prey, fill in zip(foods, fills(SKY, BLUE, YELLOW, ORANGE, GREEN, PINK, "#000000"), strict=False):
        axes.barh(
            names,
            shares[prey],
            left=shares.cumsum(axis=1)[prey] - shares[prey],
            label=label(prey),
            **fill,
        )
    axes.set(xlabel="Share of diet by weight (%)", xlim=(0, 100))
    axes.invert_yaxis()
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _sheet(species: Sequence[str]) -> Figure:
    """A figure with room for a panel for each species, three to a row."""
    height = 0.7 + 2.45 * ceil(len(species) / 3)
    figure = Plot((11, height))  # with set margins, which are twice as quick to draw as a layout engine's
    figure.subplots_adjust(0.075, 0.6 / height, 0.99, 1 - 0.65 / height, wspace=0.2, hspace=0.33)
    return figure


def _panels(
    figure: Figure, species: Sequence[str], table: pd.DataFrame, x_label: str, y_label: str
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """A panel for each species, with its rows. Each starts from zero once it has been drawn."""
    for place, name in enumerate(species, start=1):
        axes = figure.add_subplot(ceil(len(species) / 3), min(len(species), 3), place)
        yield axes, table[table["species"] == name]
        axes.set(title=label(name), ylim=(0, 1.04 * axes.get_ylim()[1]))
        axes.locator_params("y", nbins=5)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(x_label, fontsize="medium")
    figure.supylabel(y_label, x=0.005, fontsize="medium")


def _time(table: pd.DataFrame) -> tuple[pd.Series, str]:
    if table["year"].max() == 1:
        return table["day"], "Day of year"
    return table["year"] - 1 + table["day"] / 365, "Years from the start"


def _marker(points: pd.Series | pd.DataFrame) -> str:
    """Mark the points of a short run, which may have too few for a line."""
    return "." if len(points) <= 10 else ""
