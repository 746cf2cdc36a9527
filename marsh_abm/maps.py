"""The marsh at one moment, as a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from fishcore.compiling.compiled import Array
from fishcore.figure import Plot
from fishcore.palette import label
from marsh_abm import MarshModel
from marsh_abm.tables import calendar_date

__all__ = ["draw_map", "moment"]

_GROUND = {
    "channel": "#7FB2DC",
    "creek": "#A9CFEA",
    "pond": "#7A74AE",
    "flooded marsh": "#D5EBEA",
    "dry edge": "#B9B06E",
    "dry interior": "#EADFB4",
}
_SIDE, _GAP, _BELOW, _ABOVE, _KEYS = 3.4, 0.1, 0.1, 0.3, 2.1  # inches


def moment(model: MarshModel) -> str:
    """The date, hour, tide and temperature."""
    date = calendar_date(model.day)
    return f"{date.day} {date:%B}, {model.hour:02}:00 · {label(model.tide)} tide · {model.temperature_c:.1f} °C"


def draw_map(model: MarshModel, species: str, densest: float | None = None) -> Figure:
    """The tide, with dots for a species' density, up to `densest` per m2."""
    width = _SIDE + 2 * _GAP + _KEYS
    figure, density = Plot((width, _BELOW + _SIDE + _ABOVE)), model.density_per_m2(species)
    animals = ScalarMappable(PowerNorm(0.5, 0, max(density.max() if densest is None else densest, 0.1)), "inferno_r")
    axes = _place(figure, _GAP, _BELOW, _SIDE, _SIDE)
    axes.imshow(_habitat_colours(model).swapaxes(0, 1), origin="lower", interpolation="nearest")
    x, y = np.nonzero(density)
    dot_points = max(0.6 * 72 * _SIDE / max(model.habitat.shape), 0.8)
    axes.scatter(x, y, dot_points**2, animals.to_rgba(density[x, y]), linewidths=0)
    axes.set(xticks=[], yticks=[])
    axes.set_title(moment(model), fontsize=10)
    _scale_bar(axes, model)

    left = width - _KEYS + 0.1
    _key(figure, animals, left, 3.1, f"{label(species)} (animals/m²)")
    patches = [Patch(color=colour, label=label(name)) for name, colour in _GROUND.items()]
    corner = ((left - 0.1) / width, 0.7)
    figure.legend(handles=patches, loc="upper left", bbox_to_anchor=corner, frameon=False, fontsize=9)
    return figure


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
    """Axes at a fixed place, in inches, which is quicker than a layout engine."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _key(figure: Figure, scale: ScalarMappable, left: float, bottom: float, title: str) -> None:
    axes = _place(figure, left, bottom, _KEYS - 0.35, 0.14)
    figure.colorbar(scale, axes, orientation="horizontal", ticks=MaxNLocator(3), extend="max")
    axes.set_title(title, fontsize=8.5, loc="left")
    axes.tick_params(labelsize=8)


def _scale_bar(axes: Axes, model: MarshModel) -> None:
    cells = max(model.habitat.shape)
    length_m = float(f"{cells * model.cell_size_m / 5:.1g}")
    length, unit = length_m / model.cell_size_m, cells / 50
    axes.add_patch(Rectangle((unit - 0.5, unit - 0.5), length + 2 * unit, 4.5 * unit, color="white", zorder=3))
    axes.plot(np.array([0, length]) + 2 * unit - 0.5, [2 * unit - 0.5] * 2, "k", zorder=4, solid_capstyle="butt")
    axes.text(2 * unit - 0.5 + length / 2, 2.7 * unit - 0.5, f"{length_m:g} m", ha="center", fontsize=8, zorder=4)
