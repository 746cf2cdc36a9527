"""Oneida Lake's walleye and yellow perch (Sable 2007), and Jensen's (1999) walleye cohorts."""

from typing import TYPE_CHECKING

from fishcore.aliases import offer_names

if TYPE_CHECKING:
    from lake_abm.agents import Cohort, Fish
    from lake_abm.cohorts import WalleyeCohortModel
    from lake_abm.model import LakeModel
    from lake_abm.names import PREY, SPECIES
    from lake_abm.paper.calibration import calibrate, read_targets
    from lake_abm.paper.validation import validate
    from lake_abm.parameters.schema import CATALOGUE, LakeParameters
    from lake_abm.setup.lake import LakeSetup, setup_lake

__all__ = [
    "CATALOGUE",
    "PREY",
    "SPECIES",
    "Cohort",
    "Fish",
    "LakeModel",
    "LakeParameters",
    "LakeSetup",
    "WalleyeCohortModel",
    "calibrate",
    "read_targets",
    "setup_lake",
    "validate",
]

_HOMES = {
    "agents": "Cohort Fish",
    "cohorts": "WalleyeCohortModel",
    "model": "LakeModel",
    "names": "PREY SPECIES",
    "paper.calibration": "calibrate read_targets",
    "paper.validation": "validate",
    "parameters.schema": "CATALOGUE LakeParameters",
    "setup.lake": "LakeSetup setup_lake",
}
offer_names(__name__, _HOMES, "processes", "paper")
