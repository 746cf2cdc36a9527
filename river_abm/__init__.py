"""Bolduc's (2006) individual-based model of steelhead in the Manistee River, from redd to smolt."""

from typing import TYPE_CHECKING

from fishcore.aliases import offer_names

if TYPE_CHECKING:
    from river_abm.agents import Fish, Redd
    from river_abm.environment.records import read_flows
    from river_abm.model import RiverModel
    from river_abm.paper.calibration import calibrate, read_targets
    from river_abm.paper.validation import validate
    from river_abm.parameters.schema import CATALOGUE, RiverParameters

__all__ = [
    "CATALOGUE",
    "Fish",
    "Redd",
    "RiverModel",
    "RiverParameters",
    "calibrate",
    "read_flows",
    "read_targets",
    "validate",
]

_HOMES = {
    "agents": "Fish Redd",
    "environment.records": "read_flows",
    "model": "RiverModel",
    "paper.calibration": "calibrate read_targets",
    "paper.validation": "validate",
    "parameters.schema": "CATALOGUE RiverParameters",
}
offer_names(__name__, _HOMES, "environment", "processes", "paper")
