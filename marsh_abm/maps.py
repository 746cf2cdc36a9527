"""The marsh at one moment, as a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from fishcore.compiling.compiled import Array
from fishcore.drawing import legend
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
_WIDTH, _SIDE, _AROUND = 5.6, 4.4, 0.9  # inches: the figure, the map's longest side, and its legend and title


def moment(model: MarshModel) -> str:
    """The date, hour, tide and temperature."""
    date = calendar_date(model.day)
    return f"{date.day} {date:%B}, {model.hour:02}:00 · {label(model.tide)} tide · {model.temperature_c:.1f} °C"


def draw_map(model: MarshModel, species: str, densest: float | None = None) -> Figure:
    """The tide, with dots for a species' density, up to `densest` per m2."""
    (across, up), density = model.habitat.shape, model.density_per_m2(species)
    figure = Plot((_WIDTH, _AROUND + _SIDE * np.clip(up / across, 0.5, 1)), layout="compressed")
    animals = ScalarMappable(PowerNorm(0.5, 0, max(density.max() if densest is None else densest, 0.1)), "inferno_r")
    axes = figure.subplots()
    axes.imshow(_habitat_colours(model).swapaxes(0, 1), origin="lower", interpolation="nearest")
    x, y = np.nonzero(density)
    dot_points = max(0.65 * 72 * (figure.get_figwidth() - _WIDTH + _SIDE) / max(across, up), 0.8)
    axes.scatter(x, y, dot_points**2, animals.to_rgba(density[x, y]), linewidths=0)
    axes.set(xticks=[], yticks=[])
    axes.set_title(moment(model), fontsize=10)
    _scale_bar(axes, model)
    figure.colorbar(animals, ax=axes, ticks=MaxNLocator(4), extend="max", label=f"{label(species)} (animals/m²)")
    legend(figure, 3, [Patch(color=colour, label=label(name)) for name, colour in _GROUND.items()])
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


def _scale_bar(axes: Axes, model: MarshModel) -> None:
    length_m = float(f"{len(model.habitat) * model.cell_size_m / 5:.1g}")
    bar = AnchoredSizeBar(
        axes.transData, length_m / model.cell_size_m, f"{length_m:g} m", "lower left", 0.3, 0.4, 3, label_top=True
    )
    bar.patch.set_linewidth(0)
    axes.add_artist(bar)
