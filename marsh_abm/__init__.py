"""Sable's (2007, chapter 5) individual-based model of six species in a tidal marsh."""

from marsh_abm.agents import Cohort, Fish
from marsh_abm.model import MarshModel
from marsh_abm.names import HABITATS, PREY, SPECIES, TIDES
from marsh_abm.parameters import CATALOGUE, MarshParameters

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
]
