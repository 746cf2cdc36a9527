"""The ground: its height against the sea, and what a year of rise, accretion and erosion does to it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import ndimage

from fishcore.compiling.compiled import Array
from fishcore.system.state import Stateful
from marsh_abm.environment.habitat import metres_from, with_water
from marsh_abm.names import OUTSIDE, VEGETATION, WATER
from marsh_abm.parameters.schema import MarshParameters

__all__: list[str] = []

_HUMMOCK_M = 8  # the scale of a generated marsh's roughness
_FLAT_BEYOND_M = 100  # from the marsh, where a generated bed stops getting deeper


def marsh_level_m(levels_m: Array, parameters: MarshParameters) -> float:
    """The height of a mature marsh, under these water levels."""
    return float(np.nanquantile(levels_m, 1 - parameters.ground.marsh_flooded_fraction))


def shore_level_m(levels_m: Array, parameters: MarshParameters) -> float:
    """The height below which plants are flooded too long to live."""
    return float(np.nanquantile(levels_m, 1 - parameters.gauge.water_flooded_fraction))


def generate_heights(habitat: Array, cell_size_m: float, parameters: MarshParameters) -> Array:
    """Heights above a mature marsh's, for a map that has none: a rough platform, and beds that fall away from it."""
    vegetation, (near_m, per_log) = np.isin(habitat, VEGETATION), parameters.ground.bed_m
    noise = np.random.default_rng(parameters.map.seed).normal(size=habitat.shape)
    noise = ndimage.gaussian_filter(noise, _HUMMOCK_M / cell_size_m)
    platform_m = parameters.ground.roughness_m * (noise - noise.mean()) / (noise.std() or 1)
    bed_m = -near_m - per_log * np.log(np.clip(metres_from(vegetation, cell_size_m), 1, _FLAT_BEYOND_M))
    return np.select([vegetation, habitat != OUTSIDE], [platform_m, bed_m], np.nan)


class Ground(Stateful):
    """Maps of `habitat` and `elevation_m`, as [x, y]. Heights are against the sea, so its rise lowers them."""

    checkpoint_fields = ("habitat", "elevation_m", "_unworn_m")

    def __init__(
        self, habitat: Array, elevation_m: Array, cell_size_m: float, levels_m: Array, parameters: MarshParameters
    ) -> None:
        self.habitat, self.elevation_m, self._cell_size_m = habitat, elevation_m, cell_size_m
        self._shore_m = shore_level_m(levels_m, parameters) + parameters.gauge.sea_level_m
        self._highest_m = np.fmax(elevation_m, marsh_level_m(levels_m, parameters) + parameters.gauge.sea_level_m)
        # A cell goes when the edge reaches a random point in it, so the cells of one edge do not all go in one year.
        self._scatter_m = cell_size_m * np.random.default_rng(parameters.map.seed).uniform(-0.5, 0.5, habitat.shape)
        self._unworn_m = self._retreat_from(np.isin(habitat, WATER))

    def pass_year(self, parameters: MarshParameters) -> None:
        """The sea rises and the ground accretes, plants that are then too low die, and every edge retreats.

        Accretion keeps a bed's depth at best, so that water never becomes marsh.
        """
        rates, plants = parameters.ground, np.isin(self.habitat, VEGETATION)
        gain_m = (rates.accretion_mm_y - rates.sea_level_rise_mm_y) / 1000
        elevation_m = np.minimum(self.elevation_m + gain_m, np.where(plants, self._highest_m, self.elevation_m))
        drowned = plants & (elevation_m < self._shore_m)
        unworn_m = self._unworn_m - rates.edge_erosion_m_y
        if (eroded := plants & (unworn_m < 0)).any():
            _, nearest = ndimage.distance_transform_edt(~np.isin(self.habitat, WATER), return_indices=True)
            elevation_m[eroded] = np.minimum(elevation_m, elevation_m[tuple(nearest)])[eroded]
        self.elevation_m, self._unworn_m = elevation_m, np.minimum(unworn_m, self._retreat_from(drowned))
        self.habitat = with_water(self.habitat, drowned | eroded)

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """A checkpoint from before the ground could change has none of it."""
        outside = self.habitat == OUTSIDE
        super().restore_state(prefix, {**self.capture_state(prefix), **state})
        if self.habitat.max() > OUTSIDE or ((self.habitat == OUTSIDE) != outside).any():
            raise ValueError("its map is not the run's")

    def _retreat_from(self, water: Array) -> Array:
        return metres_from(water, self._cell_size_m) + self._scatter_m
