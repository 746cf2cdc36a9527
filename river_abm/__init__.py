"""Bolduc's (2006) individual-based model of steelhead in the Manistee River, from redd to smolt."""

from river_abm.agents import Fish, Redd
from river_abm.calibration import calibrate, read_targets
from river_abm.model import RiverModel
from river_abm.parameters import CATALOGUE, RiverParameters
from river_abm.records import read_flows
from river_abm.validation import validate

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
