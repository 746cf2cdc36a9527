"""The fish that a user follows, and the table of where they went and how they grew."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

__all__: list[str] = []


class Tracks:
    """A track follows animals, so it passes to whichever agent they join."""

    def __init__(self) -> None:
        self._agents: dict[int, Any] = {}  # by track, until its animals are dead or gone
        self._events: dict[int, str] = {}  # since the last row
        self._rows: list[dict[str, Any]] = []
        self._count = 0

    def __bool__(self) -> bool:
        return self._count > 0

    def begin(self, agent: Any, clock: Mapping[str, int]) -> int:
        """The number of an agent's track, which starts now if it has none."""
        if known := self.of(agent):
            return known[0]
        self._count += 1
        self._agents[self._count] = agent
        self._rows.append(_row(self._count, clock, agent, "started"))
        return self._count

    def of(self, agent: Any) -> list[int]:
        """The tracks that are on an agent now."""
        return [track for track, followed in self._agents.items() if followed is agent]

    def followed(self) -> set[Any]:
        """The agents that have tracks."""
        return set(self._agents.values())

    def pass_on(self, agent: Any, successor: Any, event: str) -> None:
        """Move an agent's tracks to its successor, which may be itself, and note why."""
        for track in self.of(agent):
            self._agents[track], self._events[track] = successor, event

    def note(self, clock: Mapping[str, int]) -> None:
        """Add a row to each track."""
        self._rows += [_row(track, clock, agent, self._events.pop(track, "")) for track, agent in self._agents.items()]
        self._agents = {track: agent for track, agent in self._agents.items() if agent.worth > 0}

    def table(self) -> pd.DataFrame:
        """The rows, track by track."""
        return pd.DataFrame(self._rows).sort_values("track", kind="stable", ignore_index=True)


def _row(track: int, clock: Mapping[str, int], agent: Any, event: str) -> dict[str, Any]:
    if agent.worth == 0:
        return {"track": track, **clock, "worth": 0.0, "event": "ended"}
    own = {name: getattr(agent, name) for name in ("species", "stage", "age") if hasattr(type(agent), name)}
    x, y = agent.pos or (np.nan, np.nan)
    sizes = {"worth": agent.worth, "weight_g": agent.weight_g, "length_mm": agent.length_mm}
    return {"track": track, **clock, **own, "x": x, "y": y, **sizes, "event": event}
