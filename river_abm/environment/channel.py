"""The cells of the reach, which are drawn afresh each year unless they were surveyed, and follow the day's flow."""

from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array
from river_abm.names import CELLS
from river_abm.parameters.schema import Channel, Spawning

__all__ = ["Cells", "draw_cells", "suits_spawning"]

MANISTEE_FLOW_M3_S = 31.29  # the mean of Table 2


class Cells(NamedTuple):
    """Each cell's shape at one flow, from upstream to downstream."""

    flow_m3_s: Any  # the river's; for surveyed cells, what passes through each
    length_m: Array
    width_m: Array
    depth_m: Array
    gravel: Array

    @property
    def velocity_m_s(self) -> Array:
        """The flow over the cross-section, and 0 in a dry cell."""
        section_m2 = self.width_m * self.depth_m
        return self.flow_m3_s / np.where(section_m2 > 0, section_m2, np.inf)

    @property
    def area_m2(self) -> Array:
        """The wetted area."""
        return self.length_m * self.width_m

    def at(self, flow_m3_s: float, exponents: tuple[float, float]) -> "Cells":
        """The same cells at another flow, with width and depth as these powers of it."""
        wider, deeper = ((flow_m3_s / self.flow_m3_s) ** exponent for exponent in exponents)
        return self._replace(flow_m3_s=flow_m3_s, width_m=self.width_m * wider, depth_m=self.depth_m * deeper)

    def suit(self, spawning: Spawning) -> Array:
        """Which cells are deep, slow and gravelly enough to spawn in."""
        return spawning_cells(self, spawning)


def suits_spawning(depth_m: Array, velocity_m_s: Array, gravel: Array, spawning: Spawning) -> Array:
    """Whether a cell is deep, slow and gravelly enough to spawn in."""
    gravelly = (spawning.gravel[0] <= gravel) & (gravel <= spawning.gravel[1])
    return gravelly & (depth_m >= spawning.least_depth_m) & (velocity_m_s <= spawning.most_velocity_m_s)


def spawning_cells(cells: Cells, spawning: Spawning) -> Array:
    """That rule for each of these cells."""
    return suits_spawning(cells.depth_m, cells.velocity_m_s, cells.gravel, spawning)


def draw_cells(channel: Channel, mean_flow_m3_s: float, dice: np.random.Generator) -> Cells:
    """A year's cells at the river's mean flow. A deeper cell is also wider, as it would be at a higher flow."""
    kinds, (length, depth, geology) = dice.integers(2, size=CELLS), dice.normal(size=(3, CELLS)).clip(-2.5, 2.5)
    deeper = np.maximum(1 + channel.depth_cv * depth, 0.1)
    cells = Cells(
        flow_m3_s=MANISTEE_FLOW_M3_S,
        length_m=channel.cell_length_m * np.maximum(1 + channel.length_cv * length, 0.1),
        width_m=np.take(channel.width_m, kinds) * deeper ** (channel.flow_exponents[0] / channel.flow_exponents[1]),
        depth_m=np.take(channel.depth_m, kinds) * deeper,
        gravel=np.zeros(CELLS),
    )
    log_froude, (mean, rise, sd) = np.log(cells.velocity_m_s / np.sqrt(cells.depth_m)), channel.gravel
    gravel = np.clip(mean + rise * (log_froude - log_froude.mean()) + sd * geology, 0, 1)
    return cells._replace(gravel=gravel).at(mean_flow_m3_s, channel.river_exponents)
