"""What a tab's canvas is sent: a small header and some arrays of bytes for each frame. `marsh.vue` draws them."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil
from threading import Event
from time import monotonic
from typing import Any

import numpy as np

from apps.web.marsh_charts import charts
from apps.web.timeline import date_at
from fishcore.compiling.compiled import Array
from fishcore.palette import label
from fishcore.reports.formatting import number
from marsh_abm import MarshModel
from marsh_abm.agents import Snapshot
from marsh_abm.names import POOLS

__all__: list[str] = []

LAYERS = ("oxygen", *POOLS)
DRY_EDGE, DRY_INTERIOR, LEVELS = 0, 1, 253  # a cell's byte is one of the first two, or 2 plus its water's level
_MOST_OXYGEN_MG_L, _MOST_DOTS, _MOST_UNDRAWN, _CHARTS_EVERY_S = 8, 4000, 2, 1.0
_SLOW_HOURS_PER_S = 12  # below which animals glide between frames
Send = Callable[[dict[str, Any], list[bytes]], object]
Marshes = Sequence[MarshModel]  # hers and the reference, at the same hour


class Screen:
    """Sends only what the browser lacks, and no faster than it draws, so a hidden tab costs nothing."""

    def __init__(self) -> None:
        self.send: Send | None = None
        self._sent = self._drawn = 0
        self._room = Event()
        self._known: dict[str, Array] = {}  # what the browser has of the arrays that seldom change
        self._charted: tuple[int, float] = -1, 0.0
        self._picked: tuple[int, int, int, int | None] | None = None  # a marsh, a cell, and an animal's tag
        self._wants_any = False

    def connect(self, send: Send) -> None:
        """Start on a blank canvas."""
        self.send, self._known, self._drawn = send, {}, self._sent

    def drawn(self, frame: int) -> None:
        """Hear that the browser has drawn a frame."""
        self._drawn = max(frame, self._drawn)
        self._room.set()

    def is_ready(self, wait_s: float = 0.05) -> bool:
        """Whether the browser has room for another frame."""
        self._room.clear()
        if self._sent - self._drawn >= _MOST_UNDRAWN or not self.send:
            self._room.wait(wait_s)
        return self._sent - self._drawn < _MOST_UNDRAWN and bool(self.send)

    def pick(self, marsh: int, x: int, y: int, tag: int | None) -> None:
        """Follow the animal with this tag, or if there is none, watch the cell."""
        self._picked = marsh, x, y, tag

    def pick_any(self) -> None:
        """Follow the longest animal of the species in the charts, for a user who cannot point at one."""
        self._wants_any = True

    def let_go(self) -> None:
        """Stop following or watching. In another run, the tag would be another animal's."""
        self._picked = None

    def keep_track(self, marshes: Marshes) -> None:
        """Call this after each hour, so that a followed animal is found again when its super-individual is merged."""
        if (picked := self._picked) and picked[3] is not None and marshes[picked[0]].hour == 1:
            merged, joined = marshes[picked[0]].snapshot().merged
            if picked[3] in merged and picked is self._picked:
                self._picked = *picked[:3], int(joined[merged == picked[3]][0])

    def show(self, marshes: Marshes, settings: Mapping[str, Any], refresh: bool) -> None:
        """Send a frame, and with it the charts if they are due or to be refreshed."""
        if not self.send:
            return
        now, layer = marshes[0], settings["layer"]
        snapshots = {model: model.snapshot() for model in set(marshes)}
        titles = ["Your marsh", "Reference" if settings["reference"] else "Baseline"]
        if self._wants_any:
            self._pick_longest(snapshots[now], now.species.index(settings["species"]))
        top = _MOST_OXYGEN_MG_L if layer == "oxygen" else _richest_g_m2(now, layer)
        every = ceil(len(snapshots[now].tag) / _MOST_DOTS) or 1
        arrays: dict[str, Array] = {}
        for place, model in enumerate(marshes):
            arrays |= {
                f"{name}{place}": array for name, array in _arrays(model, snapshots[model], layer, top, every).items()
            }
        fresh = {name: array for name, array in arrays.items() if not np.array_equal(array, self._known.get(name, ()))}
        self._known |= fresh
        self._sent += 1
        header = {
            "frame": self._sent,
            "arrays": list(fresh),
            "moment": f"{date_at(24 * now.days_run)}, {now.hour:02}:00 · {now.temperature_c:.1f} °C",
            "titles": titles,
            "tides": [model.tide.replace("_", " ") for model in marshes],
            **{key: settings[key] for key in ("is_playing", "version", "brush", "brush_cells")},
            "side": len(now.habitat),
            "cell_m": now.cell_size_m,
            "species": list(map(label, now.species)),
            "most_worth": f"{ceil(max(animals.worth.max(initial=0) for animals in snapshots.values())):,}",
            "every": every,
            "scale": {"name": "Oxygen (mg/l)" if layer == "oxygen" else f"{label(layer)} (g/m²)", "top": top},
            "is_slow": settings["speed"] < _SLOW_HOURS_PER_S,
            "is_oxygen": layer == "oxygen",
            "picked": self._describe_picked(marshes, snapshots),
        }
        if refresh or (now.days_run != self._charted[0] and monotonic() - self._charted[1] > _CHARTS_EVERY_S):
            marked = {
                change.hours / 24 + 1 for change in (*settings["changes"], *settings["reference"]) if change.hours
            }
            header |= charts(dict(zip(titles, marshes, strict=True)), settings["species"]) | {"marks": sorted(marked)}
            self._charted = now.days_run, monotonic()
        self.send(header, [array.tobytes() for array in fresh.values()])

    def _pick_longest(self, animals: Snapshot, species: int) -> None:
        rows, self._wants_any = np.flatnonzero(animals.species == species), False
        self._picked = 0, 0, 0, int(animals.tag[rows[animals.length_mm[rows].argmax()]]) if len(rows) else -1

    def _describe_picked(self, marshes: Marshes, snapshots: Mapping[MarshModel, Snapshot]) -> dict[str, Any] | None:
        if not (picked := self._picked):
            return None
        panel, x, y, tag = picked
        model, animals = marshes[panel], snapshots[marshes[panel]]
        if tag is None:
            title = f"Cell {x}, {y}"
            here = np.bincount(animals.species, animals.worth * (animals.x == x) * (animals.y == y), len(model.species))
            rows = [
                (label(species), number(count)) for species, count in zip(model.species, here, strict=True) if count
            ]
        elif len(found := np.flatnonzero(animals.tag == tag)):
            row = found[0]
            x, y = int(animals.x[row]), int(animals.y[row])
            title = f"Following one {label(model.species[animals.species[row]]).lower()}"
            rows = [
                ("Length (mm)", f"{animals.length_mm[row]:.1f}"),
                ("Weight (g)", number(animals.weight_g[row])),
                ("It stands for", f"{number(animals.worth[row])} animals"),
            ]
        else:
            gone = "The animal that you followed has died or left for the sea."
            return {"title": gone if tag >= 0 else "The marsh has none of that species now.", "rows": []}
        oxygen = f"{model.oxygen_mg_l[x, y]:.1f}" if model.flooded[x, y] else "dry"
        rows += [("Habitat", label(model.habitat[x, y])), ("Oxygen (mg/l)", oxygen)]
        rows += [(f"{label(pool)} (g/m²)", number(model.prey_g_per_m2(pool)[x, y])) for pool in POOLS if tag is None]
        return {"title": title, "rows": rows, "panel": panel, "x": x, "y": y, "tag": tag}


def _arrays(model: MarshModel, animals: Snapshot, layer: str, top: float, every: int) -> dict[str, Array]:
    """Maps are by x and then y. Of many animals, a lasting sample of one in `every` is drawn."""
    values = model.oxygen_mg_l if layer == "oxygen" else model.prey_g_per_m2(layer)
    is_edge, shown = model.habitat == "edge", animals.tag % every == 0
    levels = 2 + LEVELS * np.minimum(values / top, 1)
    return {
        "ground": np.where(model.flooded, levels, np.where(is_edge, DRY_EDGE, DRY_INTERIOR)).astype(np.uint8),
        "plants": is_edge | (model.habitat == "interior"),
        "tags": animals.tag[shown].astype("<u4"),
        "species": animals.species[shown],
        "lengths": np.minimum(animals.length_mm[shown], 255).astype(np.uint8),
        "x": animals.x[shown].astype(np.uint8),
        "y": animals.y[shown].astype(np.uint8),
    }


def _richest_g_m2(model: MarshModel, layer: str) -> float:
    pool = model.parameters.prey[layer]
    return float(f"{max(pool.habitat_multiplier) * pool.density_per_m2 * pool.mass_g:.2g}")
