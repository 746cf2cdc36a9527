"""A page of your own, on Mesa's SolaraViz. Install the app extra and altair, then: solara run solara_viz.py"""

import solara
from matplotlib.figure import Figure
from mesa.visualization import Slider, SolaraViz, make_plot_component
from mesa.visualization.utils import update_counter

from fishsim import MarshModel


class SmallMarsh(MarshModel):
    def __init__(self, marsh_loss: float = 0.0) -> None:
        super().__init__(seed=1, overrides={"map.width": 40, "map.height": 40, "map.marsh_loss": marsh_loss})


@solara.component
def shrimp_map(model: MarshModel) -> None:
    update_counter.get()  # which redraws this after each step, and a step is a day
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(model.density_per_m2("grass_shrimp").T, origin="lower", cmap="cividis")
    axes.set(title=f"Day {model.day}", xlabel="Cells east", ylabel="Cells north")
    figure.colorbar(image, label="Grass shrimp per m²")
    solara.FigureMatplotlib(figure, format="png")


@solara.component
def Page() -> None:  # noqa: N802
    model = solara.use_memo(SmallMarsh, [])  # made here, so that each tab has its own
    plots = [shrimp_map, make_plot_component(["gulf_killifish", "blue_crab"])]
    SolaraViz(model, components=plots, model_params={"marsh_loss": Slider("Marsh loss", 0.0, 0.0, 0.9, 0.1)})
