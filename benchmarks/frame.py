"""A frame of the app against Mesa's stock drawing of the same midsummer marsh: `python -m benchmarks.frame`."""

from matplotlib.figure import Figure
from mesa.visualization.components import AgentPortrayalStyle
from mesa.visualization.mpl_space_drawing import draw_space

from apps.reports.marsh_map import draw_map
from apps.web.marsh_plots import live_plots
from apps.web.worker import picture
from benchmarks.marsh import MIDSUMMER
from benchmarks.timing import QUICK, seconds
from marsh_abm import MarshModel

FRAMES = 1 if QUICK else 6


def stock(model: MarshModel) -> Figure:
    """A marker for every agent, as Mesa's space component draws it, without its grid lines."""
    figure = Figure((5.7, 3.8))
    draw_space(model.grid, lambda _: AgentPortrayalStyle(size=4), ax=figure.subplots(), draw_grid=False)
    return figure


if __name__ == "__main__":
    model = MarshModel(seed=1)
    model.run(days=MIDSUMMER - 1)
    marshes, took = {"Marsh": model}, dict.fromkeys(("map", "plots", "Mesa"), 0.0)
    for frame in range(FRAMES + 1):
        model.step_hour()
        costs = {
            "map": seconds(lambda: picture(draw_map, marshes, "grass_shrimp")),
            "plots": seconds(lambda: picture(live_plots, marshes, "grass_shrimp")),
        }
        agents = len(model.agents)  # making Mesa's agents is not counted against it
        costs["Mesa"] = seconds(lambda: picture(stock, model))
        for name, cost in costs.items():
            took[name] += cost / FRAMES * (frame > 0)  # the first frame loads the fonts
    print(f"{agents:,} agents. Mesa's drawing: {took['Mesa']:.2f} s")
    for name, cost in (("The map", took["map"]), ("With the day's plots", took["map"] + took["plots"])):
        print(f"{name}: {cost:.2f} s, {cost / took['Mesa']:.2f} of Mesa's")
