"""One tab's river: the run that its sliders ask for, and the smolts of every run that it has tried."""

from collections.abc import Generator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from apps.web.worker import STARTING, Steps, View, picture
from fishcore.drawing import legend
from fishcore.files.runs import Run
from fishcore.palette import BLUE, RED
from river_abm import RiverModel
from river_abm.figures import AGES

__all__: list[str] = []

YEARS, _CENSUS_DAY = 8, 244
_AGENTS = {"agents.per_age": 300}  # fewer than usual, so that eight years take seconds
_AXES = {
    "flow.multiplier": "Flow (times the usual)",
    "summer.change_c": "Change in summer (°C)",
    "spawning.females": "Female spawners",
}
Settings = Mapping[str, float]


class River:
    """Remembers the mean smolts for each setting that has been run."""

    def __init__(self, limits: Mapping[str, tuple[float, float]]) -> None:
        self._limits = limits
        self._smolts: dict[tuple[float, ...], float] = {}
        self._latest: tuple[Settings, Run, pd.DataFrame] | None = None

    def show(self, settings: Settings, traced: Mapping[str, Sequence[float]]) -> Steps:
        """Run the river and show its fish. Then try the `traced` values of each setting, with the others held."""
        others = [{**settings, key: value} for key, values in traced.items() for value in values]
        others = [other for other in others if _key(other) not in (*self._smolts, _key(settings))]
        if not self._latest or self._latest[0] != settings:
            yield {"busy": "Running your river." if self._smolts else STARTING}
            self._latest = settings, *(yield from self._run(settings, 0, 1 + len(others)))
        _, run, fish = self._latest
        notes = [f"Your river gives {self._smolts[_key(settings)]:,.0f} smolts a year.", *run.record["notes"]]
        yield {"reach": picture(_reach, fish, run), "answer": " ".join(notes), "run": run}
        for done, other in enumerate(others, start=1):
            yield {"busy": "Tracing the curves.", "curves": picture(self._curves, settings)}
            yield from self._run(other, done, 1 + len(others))
        yield {"curves": picture(self._curves, settings)}

    def _run(self, settings: Settings, done: int, runs: int) -> Generator[View | None, None, tuple[Run, pd.DataFrame]]:
        model = RiverModel(overrides={**_AGENTS, **settings}, seed=1)
        while model.year <= YEARS:
            if model.day == _CENSUS_DAY:
                fish = model.fish_by_cell
            model.step()
            yield {"progress": (done + model.days_run / (365 * YEARS)) / runs} if model.day == 2 else None
        run = model.results()
        self._smolts[_key(settings)] = run.tables["annual"].set_index("year")["smolts"].loc[run.settled_years].mean()
        return run, fish

    def _curves(self, settings: Settings) -> Figure:
        figure = Figure((11, 3.1), layout="constrained")
        tried, now = np.array([(*key, smolts) for key, smolts in sorted(self._smolts.items())]), _key(settings)
        for place, (axes, name) in enumerate(zip(figure.subplots(1, 3, sharey=True), _AXES.values(), strict=True)):
            alike = tried[np.delete(tried[:, :-1] == now, place, axis=1).all(axis=1)]
            axes.plot(alike[:, place], alike[:, -1], "o-", color=BLUE, label="Runs that differ in this alone")
            axes.plot(now[place], self._smolts[now], "D", color=RED, markersize=9, label="Your river", clip_on=False)
            axes.set(xlabel=name, xlim=self._limits[list(_AXES)[place]])
        figure.axes[0].set(ylabel="Smolts a year, on average", ylim=(0, max(1.15 * axes.get_ylim()[1], 1)))
        legend(figure)
        return figure


def _key(settings: Settings) -> tuple[float, ...]:
    return tuple(settings[key] for key in _AXES)


def _reach(fish: pd.DataFrame, run: Run) -> Figure:
    figure = Figure((11, 3.1), layout="constrained")
    panels = figure.subplot_mosaic("ac;bc", width_ratios=(2.5, 1))
    young, older, years = (panels[name] for name in "abc")
    young.sharex(older)
    young.label_outer()
    annual = run.tables["annual"].head(YEARS)
    for age, (name, colour) in AGES.items():
        below = fish.loc[:, 1 : age - 1].sum(axis=1)
        (older if age else young).bar(fish.index + 1, fish[age], bottom=below, color=colour, label=name)
        if age:
            younger = annual[[f"smolts_age{k}" for k in range(1, age)]].sum(axis=1)
            years.bar(annual["year"], annual[f"smolts_age{age}"], bottom=younger, color=colour)
    years.set(xlabel="Year, from an empty river", ylabel="Smolts", ylim=(0, max(1.1 * annual["smolts"].max(), 1)))
    young.set(ylabel="Young fish", ylim=(0, max(1.1 * fish[0].max(), 1)))
    older.set(ylabel="Older fish", ylim=(0, max(1.1 * fish.loc[:, 1:].sum(axis=1).max(), 1)), xlim=(0, len(fish) + 1))
    older.set_xlabel(f"Cell, from upstream to downstream, on 1 September of year {YEARS}")
    figure.align_ylabels([young, older])
    legend(figure)
    return figure
