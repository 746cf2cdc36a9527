"""Sable's (2007, chapter 5) individual-based model of six species in a tidal marsh."""

from fishcore.aliases import former_modules
from marsh_abm.agents import Cohort, Fish
from marsh_abm.model import MarshModel
from marsh_abm.names import HABITATS, PREY, SPECIES, TIDES
from marsh_abm.paper.calibration import calibrate, read_targets
from marsh_abm.paper.validation import validate
from marsh_abm.parameters.schema import CATALOGUE, MarshParameters

__all__ = [
    "CATALOGUE",
    "HABITATS",
    "PREY",
    "SPECIES",
    "TIDES",
    "Cohort",
    "Fish",
    "MarshModel",
    "MarshParameters",
    "calibrate",
    "read_targets",
    "validate",
]

__getattr__ = former_modules(__name__, "environment", "processes", "paper")
