"""Eggs, and the life of a redd until its fry emerge."""

from typing import Any

import numpy as np

from fishcore.compiling.compiled import Array
from river_abm.parameters.schema import Redd
from river_abm.processes.mortality import heat_mortality_per_d
from river_abm.processes.recruitment import emerge

__all__ = ["development_per_d", "dewatering_per_d", "eggs_per_female", "redd_mortality_per_d"]


def eggs_per_female(length_mm: Array, a: float, b: float) -> Array:
    """a L^b, with L in cm."""
    return a * (length_mm / 10) ** b


def development_per_d(temperature_c: float, a: float, b: float) -> float:
    """The share of the way to emergence that a day brings, a T + b T^2."""
    warmth = max(temperature_c, 0)
    return a * warmth + b * warmth**2


def redd_mortality_per_d(velocity_m_s: Array, temperature_c: float, redd: Redd) -> Array:
    """Rows of mortality to predators, heat, scour and silt, with a column for each velocity."""
    (fast, scour), (slow, silt) = redd.scour, redd.siltation
    heat = heat_mortality_per_d(temperature_c, redd.heat_from_c, *redd.heat_c)
    causes = (
        redd.predation_per_d,
        heat,
        scour * np.maximum(velocity_m_s / fast - 1, 0),
        silt * np.maximum(1 - velocity_m_s / slow, 0),
    )
    return np.array(np.broadcast_arrays(*causes))


def dewatering_per_d(depth_m: Array, dug_depth_m: Array, drying_share: float, dry_per_d: float) -> Array:
    """Mortality in redds that the water has left.

    The shallowest redds dry once a cell falls to `drying_share` of its depth at spawning, and all have when it is
    empty. The rate in a dry redd is inSTREAM's.
    """
    drying_m = drying_share * dug_depth_m
    return dry_per_d * np.maximum(drying_m - depth_m, 0) / np.maximum(drying_m, 1e-9)


def incubate(river: Any) -> None:
    """A day in the life of every redd. Those that are fully developed give up their fry."""
    if not len(river.redds):
        return
    redds, done = river.redds.columns, np.zeros(len(river.redds), bool)
    for species, kind in enumerate(river.parameters.kinds):
        if len(rows := np.flatnonzero(redds.species == species)):
            done[rows] = _incubate(river, species, kind.redd, rows)
    if done.any():
        river.redds.keep(~done)


def _incubate(river: Any, species: int, rules: Redd, rows: Array) -> Array:
    """Returns which of one species' redds are finished."""
    redds, cells = river.redds.columns, river.environment.cells
    cell, worth, count = redds.cell[rows], redds.worth[rows], len(cells.gravel)
    gravel_c = river.temperature_c + rules.groundwater_share * (rules.groundwater_c - river.temperature_c)
    rates = np.vstack(
        [
            redd_mortality_per_d(cells.velocity_m_s[cell], gravel_c, rules),
            dewatering_per_d(cells.depth_m[cell], redds.dug_depth_m[rows], *rules.dewatering),
        ]
    )
    total = rates.sum(axis=0)
    dead = np.minimum(np.floor(-worth * np.expm1(-total) + river.fish_rng.random(len(rows))), worth)
    redds.worth[rows] = worth = worth - dead
    river.redds.by_species(river.redds.lost)[species, :-1] += (rates / np.maximum(total, 1e-300) * dead).sum(axis=1)
    redds.development[rows] += development_per_d(gravel_c, *rules.development)
    if (done := (redds.development[rows] >= 1) | (worth == 0)).any():
        shares = np.bincount(cell[done], minlength=count) / max(river.redds.in_brood[species], len(rows))
        emerge(river, species, np.bincount(cell[done], worth[done], count), shares)
    return done
