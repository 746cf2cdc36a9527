"""Stations, and the drift that a fish catches at one (Eq. 2-3)."""

from math import expm1, pi
from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from river_abm.community import FishColumns
from river_abm.environment.conditions import Environment, hump
from river_abm.names import STAGES, YEARLING
from river_abm.parameters.schema import RiverParameters

__all__ = ["capture_probability", "drift_left", "floater_share", "search_area_m2"]

_FASTEST_CM_S = 43  # Eq. 2 is least here, and would rise again in faster water


class Stations(NamedTuple):
    """Today's feeding places, by [stage, cell]."""

    places: Array
    catch_g_per_m2: Array  # by kind: what a holder catches, for each square metre that it watches
    fish: Array  # how many of the stage, of all species, are in the cell
    lightest_g: Array  # the weight of the lightest holder


def capture_probability(velocity_cm_s: Array, temperature_c: float) -> Array:
    """Eq. 2 (Hill and Grossman 1993), without its seasonal factor."""
    v, t = np.minimum(velocity_cm_s, _FASTEST_CM_S), temperature_c
    return np.clip(
        (0.985 - 0.048 * v + 0.00056 * v**2 + 0.0046 * t) / (1 - 0.053 * v + 0.0013 * v**2 + 0.0063 * t), 0, 1
    )


@compiled
def search_area_m2(length_mm: float, a_mm: float, b: float) -> float:
    """The cross-section of the cylinder of water within a fish's reactive distance, a + b L."""
    return pi * ((a_mm + b * length_mm) / 1000) ** 2


@compiled
def floater_share(fish: float, stations: float, uncrowded: float, halving_crowd: float) -> float:
    """A floater's catch over a holder's. It falls with the number of floaters for each station."""
    return uncrowded / (1 + max(fish - stations, 0.0) / max(stations * halving_crowd, 1e-9))


@compiled
def drift_left(demand: float) -> float:
    """The mean share of the drift that is left for fish which would together catch this share if it never thinned."""
    return -expm1(-demand) / demand if demand > 0 else 1.0


def drift_supply_g(parameters: RiverParameters, environment: Environment) -> tuple[float, Array]:
    """By daylight, the drift that the flow would bring to a cell if no fish ate any, and what each cell's bed sheds.

    The second is empty if fish never deplete the drift.
    """
    if (renewal_m_h := parameters.drift.renewal_m_h) == "none":
        return 0.0, np.zeros(0)
    g_h_m3 = environment.weather.drift_g_m3[environment.today] * environment.weather.daylight_h[environment.today]
    return 3600 * environment.flow_m3_s * g_h_m3, renewal_m_h * environment.cells.area_m2 * g_h_m3


def lay_stations(parameters: RiverParameters, environment: Environment) -> Stations:
    """Each stage's stations in each cell, and the drift that passes one by daylight and is caught."""
    cells, weather, today = environment.cells, environment.weather, environment.today
    stages = [getattr(kind, name) for kind in parameters.kinds for name in STAGES]
    density, margin_m = np.array([(s.stations_per_m2, s.margin_m) for s in stages[: len(STAGES)]]).T[..., None]
    slowing, scale = np.array([(s.velocity_share, s.capture_scale) for s in stages]).T[..., None]
    for place, feeding in enumerate(kind.feeding for kind in parameters.kinds):
        base, *season = feeding.yearling_season
        scale[len(STAGES) * place + YEARLING] *= hump(np.array(today + 1), base * feeding.off_season_scale, *season)
    velocity_m_s = slowing * cells.velocity_m_s
    passing_g = velocity_m_s * 3600 * weather.daylight_h[today] * weather.drift_g_m3[today]
    caught = np.minimum(scale * capture_probability(100 * velocity_m_s, environment.temperature_c), 1)
    count = np.floor(density * cells.length_m * np.minimum(2 * margin_m, cells.width_m))
    return Stations(count, passing_g * caught, np.zeros_like(count), np.zeros_like(count))


@compiled
def assign(fish: FishColumns, stations: Stations) -> None:
    """Give out each cell's stations by weight. Rows must be heaviest first. Every fish needs a station of its own."""
    stations.fish[:], stations.lightest_g[:] = 0, np.inf
    for i in range(len(fish.id)):
        place = fish.stage[i], fish.cell[i]
        free = stations.places[place] - stations.fish[place]
        fish.holding[i] = min(max(free, 0.0) / fish.worth[i], 1.0)
        stations.fish[place] += fish.worth[i]
        if free > 0:
            stations.lightest_g[place] = fish.weight_g[i]
