"""Sable's (2007, chapter 5) individual-based model of six species in a tidal marsh."""

from typing import TYPE_CHECKING

from fishcore.aliases import offer_names

if TYPE_CHECKING:
    from marsh_abm.agents import Cohort, Fish
    from marsh_abm.designs import Design, design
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
    "Design",
    "Fish",
    "MarshModel",
    "MarshParameters",
    "calibrate",
    "design",
    "read_targets",
    "validate",
]

_HOMES = {
    "agents": "Cohort Fish",
    "designs": "Design design",
    "model": "MarshModel",
    "names": "HABITATS PREY SPECIES TIDES",
    "paper.calibration": "calibrate read_targets",
    "paper.validation": "validate",
    "parameters.schema": "CATALOGUE MarshParameters",
}
offer_names(__name__, _HOMES, "environment", "processes", "paper")
