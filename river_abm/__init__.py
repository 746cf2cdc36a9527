"""Bolduc's (2006) individual-based model of steelhead in the Manistee River, from redd to smolt."""

from fishcore.aliases import former_modules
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

__getattr__ = former_modules(__name__, "environment", "processes", "paper")
