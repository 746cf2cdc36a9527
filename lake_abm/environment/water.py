"""The ready seasons and pools of prey, with the lake's parameters."""

from typing import Any

from fishcore.processes import PreyPools, Seasons
from fishcore.processes.prey import Pools
from lake_abm.names import POOLS

__all__: list[str] = []


class LakeSeasons(Seasons, inherit_parameters=False):
    """Oneida Lake's curve, or a user's file."""

    name = "temperature"


class LakePrey(PreyPools, inherit_parameters=False):
    """Zooplankton, benthos and forage fish."""

    name = "prey"

    def describe(self, system: Any) -> Pools:
        prey, box = system.parameters.prey, system.parameters.box
        by_pool: Any = ({pool: getattr(getattr(prey, pool), name) for pool in POOLS} for name in Pools._fields[:3])
        return Pools._make([*by_pool, box.area_m2 * box.depth_m, prey.q10, prey.refuge])
