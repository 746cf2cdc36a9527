"""Pools of prey that regrow logistically."""

from math import exp
from typing import Any, NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array, compiled
from fishcore.errors import InputError
from fishcore.system.declarations import Parameter
from fishcore.system.process import Process
from fishcore.system.system import System

__all__ = ["Pools", "PreyPools", "logistic_growth"]


@compiled
def logistic_growth(biomass: float, capacity: float, rate_per_d: float) -> float:
    """The biomass after a day of logistic growth, solved exactly so that it cannot overshoot."""
    return capacity / (1 + (capacity / biomass - 1) * exp(-rate_per_d))


class Pools(NamedTuple):
    """The pools' parameters. The first three have a value for each pool, by its name."""

    capacity_g_m3: dict[str, float]
    growth_per_d: dict[str, float]
    energy_j_g: dict[str, float]
    volume_m3: float
    q10: float
    refuge: float

    @property
    def capacity_g(self) -> Array:
        """Each pool's, in all the water."""
        return np.array([*self.capacity_g_m3.values()]) * self.volume_m3


def _by_pool(zooplankton: float, benthos: float, unit: str, low: float, high: float, about: str) -> Any:
    values = {"zooplankton": zooplankton, "benthos": benthos}
    return Parameter(values, unit, range=(low, high), about=about, source="assumed, as in the lake")


class PreyPools(Process):
    """Prey that are not followed as individuals, such as zooplankton. `Feeding` eats them, and they grow back.

    To have other pools, give all three of `capacity_g_m3`, `growth_per_d` and `energy_j_g`, with the same names.

    Attributes:
        biomass_g: Each pool's biomass in all the water. It starts at the capacity.

    Examples:
        >>> PreyPools(volume_m3=2e4, capacity_g_m3={"zooplankton": 1.0, "benthos": 10.0}).name
        'prey_pools'
    """

    capacity_g_m3 = _by_pool(0.17, 6.8, "g/m3", 1e-9, 1e5, "Carrying capacity")
    growth_per_d = _by_pool(0.17, 0.02, "1/d", 1e-9, 5, "Intrinsic growth rate at 20 C")
    energy_j_g = _by_pool(2500.0, 3000.0, "J/g", 100, 30_000, "Energy density")
    volume_m3 = Parameter(20_000.0, "m3", range=(1, 1e15), source="a hectare, 2 m deep", about="Volume of the water")
    q10 = Parameter(2.0, "-", range=(1, 5), source="the usual value", about="How much faster prey grow for each 10 C")
    refuge = Parameter(0.35, "-", range=(0.001, 0.999), source="assumed", about="Share of each capacity out of reach")

    checkpoint_fields = ("biomass_g", "start_g", "grown_g")
    biomass_g: Array
    start_g: Array  # as the year began
    grown_g: Array  # since then
    refuge_g: Array
    _capacity_g: Array
    _rates_per_d: Array
    _q10: float

    def describe(self, system: Any) -> Pools:
        """The pools' parameters as they now are."""
        pools = Pools(*(getattr(self, name) for name in Pools._fields))
        for name in ("growth_per_d", "energy_j_g"):
            if not pools.capacity_g_m3 or getattr(pools, name).keys() != pools.capacity_g_m3.keys():
                raise InputError(f"Give {self.name}.{name} for the same pools as capacity_g_m3, and for at least one.")
        return pools

    def prepare(self, system: System[Any]) -> None:
        """After a change of parameters, the pools keep their biomass."""
        pools = self.describe(system)
        self._capacity_g, self.refuge_g, self._q10 = pools.capacity_g, pools.refuge * pools.capacity_g, pools.q10
        self._rates_per_d = np.array([pools.growth_per_d[name] for name in pools.capacity_g_m3])

    def start(self, system: System[Any]) -> None:
        """Fill the pools."""
        self.biomass_g = self._capacity_g.copy()
        self.begin_year(system)

    def begin_year(self, system: System[Any]) -> None:
        """Open the year's account of them."""
        self.start_g, self.grown_g = self.biomass_g.copy(), np.zeros(len(self.biomass_g))

    def step(self, system: System[Any]) -> None:
        """A day's growth, which is faster in warm water."""
        warmth = self._q10 ** ((system.temperature_c - 20) / 10)
        _regrow(self.biomass_g, self._capacity_g, self._rates_per_d, warmth, self.grown_g)


@compiled
def _regrow(biomass_g: Array, capacity_g: Array, rates_per_d: Array, warmth: float, grown_g: Array) -> None:
    for k in range(len(biomass_g)):
        after = logistic_growth(biomass_g[k], capacity_g[k], warmth * rates_per_d[k])
        grown_g[k] += after - biomass_g[k]
        biomass_g[k] = after
