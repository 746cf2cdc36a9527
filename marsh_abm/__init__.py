"""Sable's (2007, chapter 5) individual-based model of six species in a tidal marsh."""

from marsh_abm.agents import Cohort, Fish
from marsh_abm.calibration import calibrate, read_targets
from marsh_abm.model import MarshModel
from marsh_abm.names import HABITATS, PREY, SPECIES, TIDES
from marsh_abm.parameters import CATALOGUE, MarshParameters
from marsh_abm.validation import validate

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
