"""The ready seasons and pools of prey, with the lake's parameters."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from fishcore.biology.bioenergetics import consumption_curve
from fishcore.compiling.compiled import Array, Records, compiled, records
from fishcore.energy.library import OWN, UNUSED_TRAITS, find_set
from fishcore.errors import InputWarning
from fishcore.parameters import Seasons as Curve
from fishcore.processes import PreyPools, Seasons
from fishcore.processes.prey import Pools
from lake_abm.names import POOLS

__all__: list[str] = []

_ICE_C, _OPEN_C = 2.0, 6.0


def changed_temperature_c(temperature_c: float, change_c: float) -> float:
    """Water under the ice stays as cold, so the change sets in between 2 and 6 C. No water falls below freezing."""
    if not change_c:
        return temperature_c
    share = min(max((temperature_c - _ICE_C) / (_OPEN_C - _ICE_C), 0.0), 1.0)
    return max(temperature_c + share * change_c, min(temperature_c, _ICE_C))


@lru_cache(64)
def too_warm_c(feeder: Any) -> float:
    """The temperature above which a stage has lost half of its best appetite."""
    own = dict(zip(("cq", "cto", "ctm"), feeder.consumption.dome, strict=True))
    traits = records(
        [{**UNUSED_TRAITS, **own} if feeder.bioenergetics == OWN else find_set(feeder.bioenergetics).traits()]
    )
    appetites = _appetites(traits, celsius := np.arange(0, 45, 0.1))
    return float(celsius[appetites >= np.nanmax(appetites) / 2][-1])


@compiled
def _appetites(traits: Records, temperatures_c: Array) -> Array:
    return np.array([consumption_curve(celsius, traits[0]) for celsius in temperatures_c])


class LakeSeasons(Seasons, inherit_parameters=False):
    """Oneida Lake's curve, or a user's file, with any warming."""

    name = "temperature"

    def changed(self, system: Any, temperature_c: float) -> float:
        return changed_temperature_c(temperature_c, system.parameters.temperature.change_c)

    def refuse_unused(self, system: Any, parameters: Any) -> None:
        """A lake that has been set up has a curve of its own, which a file may replace."""
        if "temperature" not in system.inputs:
            return
        curve, touched = tuple(f"temperature.{key}" for key in Curve.model_fields), system.catalogue.touched(parameters)
        if "box.area_m2" in touched and {*curve[:4]} <= {*touched}:
            warnings.warn("The temperature file takes the place of the lake's curve.", InputWarning, stacklevel=2)
        else:
            system.catalogue.refuse_unused(parameters, curve, "with --temperature, which temperature.change_c warms")


class LakePrey(PreyPools, inherit_parameters=False):
    """Zooplankton, benthos and forage fish."""

    name = "prey"

    def describe(self, system: Any) -> Pools:
        prey, box = system.parameters.prey, system.parameters.box
        by_pool: Any = ({pool: getattr(getattr(prey, pool), name) for pool in POOLS} for name in Pools._fields[:3])
        return Pools._make([*by_pool, box.area_m2 * box.depth_m, prey.q10, prey.refuge])
