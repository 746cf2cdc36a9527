"""Jensen's (1999) walleye cohorts, whose yield shows the lags of their life history."""

from lake_abm.cohorts.agents import YearClass
from lake_abm.cohorts.model import WalleyeCohortModel
from lake_abm.cohorts.parameters import CATALOGUE, CohortParameters
from lake_abm.cohorts.validation import validate

__all__ = ["CATALOGUE", "CohortParameters", "WalleyeCohortModel", "YearClass", "validate"]
