"""Each day a fish looks at the next cell, upstream or downstream, and may move to it."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, Records, compiled
from river_abm.community import FishColumns, kind_of
from river_abm.processes.feeding import Stations, assign, drift_supply_g, lay_stations
from river_abm.processes.flow_risks import Water, flow_risks_per_d, water
from river_abm.processes.growth import catches_g, daily_traits, meal_g, mean_gain_g, needs
from river_abm.processes.mortality import Dangers, dangers, exposure, risks_per_d

__all__ = ["risk_over_growth"]


@compiled
def risk_over_growth(risk_per_d: float, gain_g: float) -> float:
    """What a fish tries to make least. Without growth it is infinite."""
    return risk_per_d / gain_g if gain_g > 0 else inf


@compiled
def neighbours(depth_m: Array) -> Array:
    """For each cell, the nearest wet one upstream and downstream. At an end both are the same, or else it is itself."""
    count = len(depth_m)
    found = np.full((count, 2), -1)
    for cell in range(1, count):
        found[cell, 0] = cell - 1 if depth_m[cell - 1] > 0 else found[cell - 1, 0]
        found[-cell - 1, 1] = count - cell if depth_m[-cell] > 0 else found[-cell, 1]
    for cell in range(count):
        if found[cell].min() < 0:
            found[cell] = found[cell].max() if found[cell].max() >= 0 else cell
    return found


class Today(NamedTuple):
    """What a fish weighs as it moves, and then lives by."""

    stations: Stations
    traits: Records
    dangers: Dangers
    water: Water


def move(river: Any) -> None:
    """Move to a lower ratio of risk to growth, and take the stations there.

    A floater always takes a free station. A fish that has lost weight for `life.losing_days` always moves, and so does
    one whose cell is dry. Fish move heaviest first, and each sees where the others have gone, and how much of
    a cell's drift they will take.
    """
    p, environment, fish, warmth = river.parameters, river.environment, river.population.columns, river.temperature_c
    river.today = today = Today(
        lay_stations(p, environment), daily_traits(p, warmth), dangers(p, river.day, warmth), water(p, environment)
    )
    ways = (river.fish_rng.random(len(fish.id)) < 0.5).view(np.uint8)  # 0 to look upstream, and 1 to look downstream
    assign(fish, today.stations)
    _move(
        fish,
        *today,
        ways,
        np.array([kind.life.losing_days for kind in p.kinds]),
        np.maximum(np.add(*drift_supply_g(p, environment)), 1e-300),
    )
    assign(fish, today.stations)


@compiled
def _move(
    fish: FishColumns,
    stations: Stations,
    traits: Records,
    today: Dangers,
    water: Water,
    ways: Array,
    patience_d: Array,
    drift_g: Array,
) -> None:
    """`drift_g` is each cell's, or is empty if fish never deplete it."""
    beside, left = neighbours(water.depth_m), np.ones(len(water.depth_m))
    for i in range(len(fish.id)):
        here, stage, length_mm, kind = fish.cell[i], fish.stage[i], fish.length_mm[i], kind_of(fish, i)
        there, own = beside[here, ways[i]], traits[kind]
        free = min(max(stations.places[stage, there] - stations.fish[stage, there], 0.0) / fish.worth[i], 1.0)
        holding = 1.0 if fish.weight_g[i] > stations.lightest_g[stage, there] else free
        going = fish.losing_days[i] >= patience_d[fish.species[i]] or free > fish.holding[i] or water.depth_m[here] == 0
        need = needs(fish, i, own) if len(drift_g) or not going else (0.0, 0.0)
        if not going:
            predation, heat = risks_per_d(kind, length_mm, today)
            risk = heat + sum(flow_risks_per_d(kind, length_mm, here, water))
            staying = risk_over_growth(
                risk + predation * exposure(fish.holding[i], today.floater_risk[kind]),
                mean_gain_g(fish.holding[i], catches_g(fish, i, here, stations, own, left[here]), own, need),
            )
            risk = heat + sum(flow_risks_per_d(kind, length_mm, there, water))
            going = staying > risk_over_growth(
                risk + predation * exposure(holding, today.floater_risk[kind]),
                mean_gain_g(holding, catches_g(fish, i, there, stations, own, left[there]), own, need),
            )
        if going:
            stations.fish[stage, here] -= fish.worth[i]
            stations.fish[stage, there] += fish.worth[i]
            fish.cell[i], fish.losing_days[i] = there, 0
        if len(drift_g):
            cell, catches = fish.cell[i], catches_g(fish, i, fish.cell[i], stations, own, left[fish.cell[i]])
            eaten_g = fish.worth[i] * meal_g(holding if going else fish.holding[i], catches, need[0])
            left[cell] = max(left[cell] - eaten_g / drift_g[cell], 0.0)
