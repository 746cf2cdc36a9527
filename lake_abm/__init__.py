"""Oneida Lake's walleye and yellow perch (Sable 2007), and Jensen's (1999) walleye cohorts."""

from lake_abm.agents import Cohort, Fish
from lake_abm.calibration import calibrate, read_targets
from lake_abm.cohorts import WalleyeCohortModel
from lake_abm.model import LakeModel
from lake_abm.names import PREY, SPECIES
from lake_abm.parameters import CATALOGUE, LakeParameters
from lake_abm.validation import validate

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
