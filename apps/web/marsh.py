"""One tab's marsh, beside its baseline: the jobs that move them on, and what is shown of them."""

from collections.abc import Mapping
from datetime import datetime
from time import monotonic, sleep
from typing import Any

import pandas as pd

from apps.formatting import number
from apps.reports.marsh_map import draw_map, moment
from apps.web.configs import STARTS
from apps.web.marsh_plots import live_plots
from apps.web.worker import STARTING, Steps, View, picture
from fishcore.engine.agents import Position
from fishcore.errors import InputError
from fishcore.palette import label
from marsh_abm import MarshModel
from marsh_abm.names import POOLS

__all__: list[str] = []

LAST_HOUR = 365 * 24 - 1
TREATMENT, BASELINE = "Your marsh", "Baseline"
CONTROLLED = (
    "map.width",
    "map.height",
    "map.marsh_loss",
    "oxygen.stress_mg_l",
    "tide.sea_level_m",
    "movement.avoidance",
)
_FRAME_S, _JUMP_FRAME_S = 0.25, 2.0


def hours_at(text: str) -> int:
    """The hours from the start of the year to a date such as `15 July`."""
    for form in ("%d %B", "%d %b", "%B %d", "%b %d"):
        try:
            return 24 * (datetime.strptime(f"{text.strip()} 2001", f"{form} %Y").timetuple().tm_yday - 1)
        except ValueError:
            continue
    raise InputError(f"{text[:30]!r} is not a date in the model's year. Write one as in 15 July.")


class Marsh:
    """The page sets the attributes below. Only `follow`, on the worker's thread, touches the models."""

    treatment: Mapping[str, Any]
    side_cells: int
    seed: int
    compare: bool
    species: str
    layer: str
    cell: Position

    def __init__(self) -> None:
        self.models: dict[str, MarshModel] = {}
        self.hours = self.goal = self._replay_to = 0
        self.stride: int | None = None  # the hours between frames, while playing
        self._made_from: object = None
        self._plots: tuple[object, str] = None, ""

    def go(self, goal: int, stride: int | None = None) -> None:
        """Set the hour to run to. One in the past starts the year again."""
        self.goal, self.stride, self._replay_to = min(goal, LAST_HOUR), stride, 0

    def pause(self) -> None:
        """Stop at whichever hour has been reached."""
        self.goal, self.stride = -1, None

    def follow(self) -> Steps:
        """Bring the models into line with the settings and the goal, showing them on the way."""
        goal = self.goal = self.hours if self.goal < 0 else self.goal
        self._replay_to = max(self._replay_to, self.hours)  # new settings catch up quickly, and then play on
        recipe = dict(self.treatment), self.side_cells, self.seed, self.compare
        if recipe != self._made_from or goal < self.hours:
            yield {"busy": STARTING if self._made_from is None else "Starting the year again."}
            self._make(*recipe)
            self._made_from = recipe
        if goal > self.hours:
            yield {"busy": STARTING if self.hours == 0 else "Running."}
        shown = monotonic()
        while self.hours < goal:
            for model in self.models.values():
                model.step_hour()
            self.hours += 1
            playing = self.stride and self.hours > self._replay_to and self.hours % self.stride == 0
            if playing or monotonic() - shown > _JUMP_FRAME_S:
                sleep(max(0, shown + _FRAME_S - monotonic()))
                yield {**self.view(), "busy": "Playing." if playing else "Running."}
                shown = monotonic()
            yield None
        yield self.view()

    def view(self) -> View:
        """The map, the plots and the inspected cell. The plots change only from day to day."""
        model, days = self.models[TREATMENT], self.hours // 24
        cell = min(self.cell[0], len(model.habitat) - 1), min(self.cell[1], len(model.habitat) - 1)
        if self._plots[0] != (key := (self._made_from, days, self.species)):
            self._plots = key, picture(live_plots, self.models, self.species)
        return {
            "moment": moment(model),
            "map": picture(draw_map, self.models, self.species, self.layer, marked=cell),
            "panels": len(self.models),
            "plots": self._plots[1],
            "cell": _inspect(model, cell),
            "days": days,
        }

    def _make(self, treatment: Mapping[str, Any], side_cells: int, seed: int, compare: bool) -> None:
        size = {**STARTS["marsh"], "map.width": side_cells, "map.height": side_cells}
        models = {TREATMENT: MarshModel(overrides={**size, **treatment}, seed=seed)}
        if compare:
            models[BASELINE] = MarshModel(overrides=size, seed=seed)
        self.models, self.hours = models, 0


def _inspect(model: MarshModel, cell: Position) -> dict[str, pd.DataFrame]:
    animals = [
        (
            label(str(name)),
            number(rows["worth"].sum()),
            "{:.0f} to {:.0f}".format(*rows["length_mm"].agg(["min", "max"])),
        )
        for name, rows in model.animals_at(cell).groupby("species")
    ]
    wet = model.flooded[cell]
    conditions = [("Oxygen (mg/l)", f"{model.oxygen_mg_l[cell]:.1f}" if wet else "dry")]
    conditions += [(f"{label(pool)} (g/m²)", number(model.prey_g_per_m2(pool)[cell])) for pool in POOLS]
    return {
        f"Cell {cell[0]}, {cell[1]} of your marsh": pd.DataFrame(conditions, columns=[label(model.habitat[cell]), ""]),
        "": pd.DataFrame(animals or [("None here", "", "")], columns=["Animals", "Number", "Length (mm)"]),
    }
