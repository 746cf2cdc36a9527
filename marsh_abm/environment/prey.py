"""Zooplankton and benthos: five logistic pools in each cell (Table 5.2)."""

from math import pi, sin

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.compiling.tasks import Task, parallel, rows_of
from fishcore.compiling.team import Team, parts
from fishcore.system.state import Stateful
from marsh_abm.names import N_POOLS, OUTSIDE
from marsh_abm.parameters.schema import MarshParameters

__all__ = ["logistic_step", "turnover_per_h"]


@compiled
def turnover_per_h(day: int, a: float, b: float, c: float, d: float) -> float:
    """Table 5.2c: a pool's logistic rate, a + b sin(2 pi day / d + c), which is never negative."""
    return max(a + b * sin(2 * pi * day / d + c), 0.0)


@compiled
def logistic_step(biomass_g: float, equilibrium_g: float, rate: float) -> float:
    """A pool one hour on: B + r B (1 - B / B*)."""
    return biomass_g + rate * biomass_g * (1 - biomass_g / equilibrium_g)


class PreyPools(Stateful):
    """`biomass_g[cell, pool]`, which starts at its equilibrium."""

    checkpoint_fields = ("biomass_g",)

    def __init__(self, parameters: MarshParameters, habitat: Array, cell_area_m2: float) -> None:
        self._habitat, self._cell_area_m2 = habitat, cell_area_m2
        self.tune(parameters)
        self.biomass_g = np.vstack([self.equilibrium_g, np.zeros(N_POOLS)])[habitat]

    def tune(self, parameters: MarshParameters) -> None:
        """Take up these parameters. The pools move toward any new equilibrium at their own pace."""
        pools, self._floor = parameters.pools, parameters.feeding.prey_floor
        self._turnover = np.array([pool.turnover for pool in pools], float)
        per_m2 = [np.multiply(pool.habitat_multiplier, pool.density_per_m2 * pool.mass_g) for pool in pools]
        self.equilibrium_g = np.column_stack(per_m2) * self._cell_area_m2  # [habitat, pool]

    def regrow(self, team: Team, day: int) -> None:
        """One hour's growth, in wet and dry cells alike."""
        pools = self.biomass_g, self._habitat, self.equilibrium_g
        team.run(_regrow, parts(len(self._habitat)), *pools, day, self._turnover, self._floor, meanwhile=True)


@parallel
def _regrow(
    task: Task, biomass_g: Array, habitat: Array, equilibrium_g: Array, day: int, turnover: Array, floor: float
) -> None:
    rates = np.array([turnover_per_h(day, curve[0], curve[1], curve[2], curve[3]) for curve in turnover])
    for cell in rows_of(task, len(habitat)):
        if habitat[cell] != OUTSIDE:
            for pool in range(N_POOLS):
                full_g = equilibrium_g[habitat[cell], pool]
                biomass_g[cell, pool] = max(logistic_step(biomass_g[cell, pool], full_g, rates[pool]), floor * full_g)
