"""The marsh at one moment, as a map: for the app and for clips."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, PowerNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from fishcore.engine.agents import Position
from fishcore.engine.compiled import Array
from fishcore.palette import label
from marsh_abm import MarshModel
from marsh_abm.names import POOLS
from marsh_abm.tables import calendar_date

__all__: list[str] = []

LAYERS = ("habitat", "oxygen", *POOLS)
_GROUND = {
    "channel": "#7FB2DC",
    "creek": "#A9CFEA",
    "pond": "#7A74AE",
    "flooded marsh": "#D5EBEA",
    "dry edge": "#B9B06E",
    "dry interior": "#EADFB4",
}
_DRY, _MOST_OXYGEN_MG_L = "#DDDDDD", 10
_SIDE, _GAP, _BELOW, _ABOVE, _KEYS = 3.4, 0.1, 0.1, 0.3, 2.1  # inches


def moment(model: MarshModel) -> str:
    """The date, hour, tide and temperature."""
    date = calendar_date(model.day)
    return f"{date.day} {date:%B}, {model.hour:02}:00 · {label(model.tide)} tide · {model.temperature_c:.1f} °C"


def draw_map(
    marshes: Mapping[str, MarshModel],
    species: str,
    layer: str = "habitat",
    *,
    marked: Position | None = None,
    densest: float | None = None,
) -> Figure:
    """A titled panel for each marsh, on common scales. Dots show the species' density, up to `densest` per m2."""
    width = len(marshes) * (_SIDE + _GAP) + _GAP + _KEYS
    figure = Figure((width, _BELOW + _SIDE + _ABOVE))
    densities = [model.density_per_m2(species) for model in marshes.values()]
    animals = ScalarMappable(PowerNorm(0.5, 0, densest or max(np.max(densities), 0.1)), "inferno_r")
    values = [] if layer == "habitat" else [_values(model, layer) for model in marshes.values()]
    top = _MOST_OXYGEN_MG_L if layer == "oxygen" else max((np.nanmax(one) for one in values), default=0) or 1
    shades = ScalarMappable(Normalize(0, top), "Blues")

    for place, (title, model) in enumerate(marshes.items()):
        axes = _place(figure, _GAP + place * (_SIDE + _GAP), _BELOW, _SIDE, _SIDE)
        if values:
            ground = np.where(model.flooded[..., None], shades.to_rgba(values[place])[..., :3], to_rgb(_DRY))
        else:
            ground = _habitat_colours(model)
        axes.imshow(ground.swapaxes(0, 1), origin="lower", interpolation="nearest")
        x, y = np.nonzero(densities[place])
        dot_points = max(0.6 * 72 * _SIDE / max(model.habitat.shape), 0.8)
        axes.scatter(x, y, dot_points**2, animals.to_rgba(densities[place][x, y]), linewidths=0)
        if marked:
            axes.plot(*marked, "s", markersize=dot_points + 6, color="k", markerfacecolor="none", markeredgewidth=1.5)
        axes.set(xticks=[], yticks=[])
        axes.set_title(title, fontsize=10)
        _scale_bar(axes, model)

    left = width - _KEYS + 0.1
    _key(figure, animals, left, 3.1, f"{label(species)} (animals/m²)", capped=bool(densest))
    if values:
        _key(figure, shades, left, 2.2, "Oxygen (mg/l)" if layer == "oxygen" else f"{label(layer)} (g/m²)")
    patches = [
        Patch(color=colour, label=label(name)) for name, colour in ({"dry": _DRY} if values else _GROUND).items()
    ]
    corner = ((left - 0.1) / width, 0.45 if values else 0.7)
    figure.legend(handles=patches, loc="upper left", bbox_to_anchor=corner, frameon=False, fontsize=9)
    return figure


def cell_at(across: float, down: float, panels: int, side_cells: int) -> Position | None:
    """The cell of a square marsh at a point of its map, which is given as shares of the figure from its top left."""
    panel, x = divmod(across * (panels * (_SIDE + _GAP) + _GAP + _KEYS) - _GAP, _SIDE + _GAP)
    y = (1 - down) * (_BELOW + _SIDE + _ABOVE) - _BELOW
    inside = 0 <= panel < panels and x < _SIDE and 0 <= y < _SIDE
    return (int(x / _SIDE * side_cells), int(y / _SIDE * side_cells)) if inside else None


def _values(model: MarshModel, layer: str) -> Array:
    return model.oxygen_mg_l if layer == "oxygen" else model.prey_g_per_m2(layer)


def _habitat_colours(model: MarshModel) -> Array:
    habitat, colours = model.habitat, np.ones((*model.habitat.shape, 3))
    for name, colour in _GROUND.items():
        if name == "flooded marsh":
            cells = np.isin(habitat, ("edge", "interior")) & model.flooded
        else:
            cells = (habitat == name.removeprefix("dry ")) & (model.flooded != name.startswith("dry"))
        colours[cells] = to_rgb(colour)
    return colours


def _place(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes at a fixed place, in inches: quicker than a layout engine, and a click can be traced to a cell."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _key(figure: Figure, scale: ScalarMappable, left: float, bottom: float, title: str, capped: bool = False) -> None:
    axes = _place(figure, left, bottom, _KEYS - 0.35, 0.14)
    figure.colorbar(scale, axes, orientation="horizontal", ticks=MaxNLocator(3), extend="max" if capped else "neither")
    axes.set_title(title, fontsize=8.5, loc="left")
    axes.tick_params(labelsize=8)


def _scale_bar(axes: Axes, model: MarshModel) -> None:
    cells = max(model.habitat.shape)
    length_m = float(f"{cells * model.cell_size_m / 5:.1g}")
    length, unit = length_m / model.cell_size_m, cells / 50
    axes.add_patch(Rectangle((unit - 0.5, unit - 0.5), length + 2 * unit, 4.5 * unit, color="white", zorder=3))
    axes.plot(np.array([0, length]) + 2 * unit - 0.5, [2 * unit - 0.5] * 2, "k", zorder=4, solid_capstyle="butt")
    axes.text(2 * unit - 0.5 + length / 2, 2.7 * unit - 0.5, f"{length_m:g} m", ha="center", fontsize=8, zorder=4)
