"""Jensen's (1999) walleye cohorts, whose yield shows the lags of their life history."""

from typing import TYPE_CHECKING

from fishcore.aliases import offer_names

if TYPE_CHECKING:
    from lake_abm.cohorts.agents import YearClass
    from lake_abm.cohorts.calibration import calibrate, read_targets
    from lake_abm.cohorts.model import WalleyeCohortModel
    from lake_abm.cohorts.parameters import CATALOGUE, CohortParameters
    from lake_abm.cohorts.validation import validate

__all__ = ["CATALOGUE", "CohortParameters", "WalleyeCohortModel", "YearClass", "calibrate", "read_targets", "validate"]

_HOMES = {
    "agents": "YearClass",
    "calibration": "calibrate read_targets",
    "model": "WalleyeCohortModel",
    "parameters": "CATALOGUE CohortParameters",
    "validation": "validate",
}
offer_names(__name__, _HOMES)
