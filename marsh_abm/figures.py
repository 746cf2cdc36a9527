"""Figures of the marsh's tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishcore.compiling.compiled import Array
from fishcore.drawing import legend, shares
from fishcore.figure import Plot, fits, panels
from fishcore.palette import BLUE, GREEN, ORANGE, PINK, RED, SKY, YELLOW, label
from fishcore.system.calendar import DAYS_PER_YEAR
from marsh_abm import HABITATS, TIDES
from marsh_abm.names import OUTSIDE, POOLS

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
_MAP_COLOURS = HABITAT_COLOURS | {"interior": "#F3DFB0"}  # a tint, for so large an area
_SEASON_STYLES = {
    "winter": (BLUE, "-"),
    "spring": (GREEN, "--"),
    "summer": (RED, "-"),
    "autumn": ("k", ":"),
}
_DENSITY = "Density (animals/m²)"


def setting(cells: pd.DataFrame, cell_size_m: float, weather: pd.DataFrame) -> Figure:
    """The habitat map beside the daily weather."""
    figure = Plot((11, 5 if (beside := fits(5)) else 10))
    left, right = figure.subfigures(*((1, 2) if beside else (2, 1)), squeeze=False).flat
    _draw_habitats(left.subplots(), habitat_codes(cells), cell_size_m)
    legend(left, handles=_habitat_key())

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


def habitat_codes(cells: pd.DataFrame) -> Array:
    """A table of cells as a map, in which the last row for a cell counts."""
    codes = np.full((cells["x"].max() + 1, cells["y"].max() + 1), OUTSIDE)
    codes[cells["x"], cells["y"]] = cells["habitat"].map(HABITATS.index)
    return codes


def before_and_after(maps: Mapping[str, Array], cell_size_m: float) -> Figure:
    """Maps of habitat codes side by side, by their titles."""
    across, up = next(iter(maps.values())).shape
    figure, axes = panels(len(maps), height=0.9 + 4.4 * np.clip(up / across, 0.3, 1))
    figure.set_layout_engine("compressed")
    for one, (title, codes) in zip(axes, maps.items(), strict=True):
        _draw_habitats(one, codes, cell_size_m)
        one.set_title(title)
    legend(figure, handles=_habitat_key())
    return figure


def years(annual: pd.DataFrame, landscape: pd.DataFrame, species: Sequence[str]) -> Figure:
    """The marsh's area and edge, and each species' production, year by year."""
    series = {"Marsh (ha)": landscape.set_index("year")["marsh_ha"], "Edge (m)": landscape.set_index("year")["edge_m"]}
    production = annual[annual["days"] == DAYS_PER_YEAR].pivot(
        index="year", columns="species", values="production_kg_ha"
    )
    series |= {f"{label(name)} (kg/ha)": production[name] for name in species}
    figure, axes = panels(len(series), height=2.4)
    for k, (one, (title, values)) in enumerate(zip(axes, series.items(), strict=True)):
        one.plot(values, color=GREEN if k < 2 else BLUE, marker=_marker(values))
        one.set(title=title, ylim=(min(1.1 * values.min(), 0), 1.1 * max(values.max(), 1e-9)))
        one.locator_params("x", integer=True)
        one.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Year", fontsize="medium")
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
                axes.stairs(
                    100 * numbers / numbers.sum(),
                    edges,
                    color=colour,
                    ls=line,
                    lw=rcParams["lines.linewidth"],
                    label=label(season),
                )
    legend(figure, columns=5)
    return figure


def diets(table: pd.DataFrame, species: Sequence[str]) -> Figure:
    """The share of each prey in the diet of each species and stage."""
    eaten = table.pivot_table("eaten_g", ["species", "stage"], "prey", "sum", fill_value=0)
    rows = [
        (s, stage) for s in species for stage in ("small_juvenile", "juvenile", "adult") if (s, stage) in eaten.index
    ]
    foods = [*POOLS, *(name for name in species if name in eaten)]
    eaten = eaten.reindex(rows, columns=foods, fill_value=0).set_axis(
        [label(f"{name}, {stage}") for name, stage in rows]
    )
    return shares(eaten, (SKY, BLUE, YELLOW, ORANGE, GREEN, PINK, "#000000"), "Share of diet by weight (%)")


def _draw_habitats(axes: Axes, codes: Array, cell_size_m: float) -> None:
    extent = (0, codes.shape[0] * cell_size_m, 0, codes.shape[1] * cell_size_m)
    shown, palette = np.ma.masked_equal(codes.T, OUTSIDE), ListedColormap(list(_MAP_COLOURS.values()))
    axes.imshow(shown, palette, vmin=-0.5, vmax=4.5, origin="lower", extent=extent, interpolation="nearest")
    axes.set(xlabel="East (m)", ylabel="North (m)")


def _habitat_key() -> list[Patch]:
    return [Patch(color=colour, label=label(name)) for name, colour in _MAP_COLOURS.items()]


def _sheet(species: Sequence[str]) -> Figure:
    """A figure with a panel for each species."""
    return panels(len(species), height=2.6)[0]


def _panels(
    figure: Figure, species: Sequence[str], table: pd.DataFrame, x_label: str, y_label: str
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """A panel for each species, with its rows. Each starts from zero once it has been drawn."""
    for axes, name in zip(figure.axes, species, strict=True):
        yield axes, table[table["species"] == name]
        axes.set(title=label(name), ylim=(0, 1.04 * axes.get_ylim()[1]))
        axes.locator_params("y", nbins=5)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(x_label, fontsize="medium")
    figure.supylabel(y_label, fontsize="medium")


def _time(table: pd.DataFrame) -> tuple[pd.Series, str]:
    if table["year"].max() == 1:
        return table["day"], "Day of year"
    return table["year"] - 1 + table["day"] / 365, "Years from the start"


def _marker(points: pd.Series | pd.DataFrame) -> str:
    """Mark the points of a short run, which may have too few for a line."""
    return "." if len(points) <= 10 else ""
