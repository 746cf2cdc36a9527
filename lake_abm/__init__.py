"""Oneida Lake's walleye and yellow perch (Sable 2007), and Jensen's (1999) walleye cohorts."""

from fishcore.aliases import former_modules
from lake_abm.agents import Cohort, Fish
from lake_abm.cohorts import WalleyeCohortModel
from lake_abm.model import LakeModel
from lake_abm.names import PREY, SPECIES
from lake_abm.paper.calibration import calibrate, read_targets
from lake_abm.paper.validation import validate
from lake_abm.parameters.schema import CATALOGUE, LakeParameters

__all__ = [
    "CATALOGUE",
    "PREY",
    "SPECIES",
    "Cohort",
    "Fish",
    "LakeModel",
    "LakeParameters",
    "WalleyeCohortModel",
    "calibrate",
    "read_targets",
    "validate",
]

__getattr__ = former_modules(__name__, "processes", "paper")
