"""Fit the site to the autumn surveys, by the ensemble smoother that fits a user's observations."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.observed import Posterior, calibrate
from fishcore.readers import numbers, read_table, require_columns
from river_abm.model import RiverModel

__all__: list[str] = []

SITE, START = "west-brook", 1999
SURVEYS, DAILY = "west_brook_autumn_2000-2008.csv", "west_brook_daily_1999-2015.csv"
LENGTH, COUNT = "caught_length_mm", "caught"
RANGES = {
    "drift.renewal_m_h": (0.5, 8.0),
    "survey.catchability": (0.85, 1.0),  # four fish in five are caught on the first of two passes
    "parr.capture_scale": (0.045, 0.1),
    "yearling.capture_scale": (0.06, 0.16),
    "spawning.viable": (0.02, 0.1),
    "mortality.older_multiplier": (0.5, 1.5),
    "brook_trout.parr.capture_scale": (0.025, 0.06),
    "brook_trout.yearling.capture_scale": (0.03, 0.07),
    "brook_trout.spawning.viable": (0.03, 0.15),
    "brook_trout.mortality.older_multiplier": (0.4, 1.4),
    "atlantic_salmon.parr.capture_scale": (0.035, 0.08),
    "atlantic_salmon.yearling.capture_scale": (0.045, 0.12),
    "atlantic_salmon.mortality.young_multiplier": (0.7, 1.6),
    "atlantic_salmon.mortality.older_multiplier": (0.3, 1.5),
}
_FEWEST_MEASURED, _COUNT_ERROR, _MODEL_ERROR, _MEMBERS = 10, 0.15, 0.05, 40


def observations(folder: Path) -> pd.DataFrame:
    """The catches of ages 0 to 2, and the mean lengths of those with ten fish or more."""
    table = read_table(folder / SURVEYS)
    require_columns(table, "date", "species")
    columns = {name: numbers(table, name, 0, blanks=True) for name in ("age", "caught", "length_mm", "length_sd_mm")}
    surveys = table[["date", "species"]].assign(**columns).query("age <= 2")
    keys, caught = surveys[["date", "species", "age"]].assign(table="by_age"), surveys["caught"]
    lengths = keys.assign(quantity=LENGTH, value=surveys["length_mm"], sd=surveys["length_sd_mm"] / caught**0.5)
    counts = keys.assign(quantity=COUNT, value=caught, sd=np.maximum(caught**0.5, _COUNT_ERROR * caught))
    both = pd.concat([lengths[caught >= _FEWEST_MEASURED], counts], ignore_index=True)
    both.attrs = {}
    return both


def records(folder: Path) -> dict[str, Any]:
    """What a run of the site needs."""
    return {"flow": folder / DAILY, "temperature": folder / DAILY, "start": START}


def fit(folder: Path, **options: Any) -> Posterior:
    """With any options of `calibrate`, such as `hold_out_from`."""
    options = {"members": _MEMBERS, "overrides": {"site": SITE}, **records(folder), **options}
    return calibrate(RiverModel, observations(folder), RANGES, model_error=_MODEL_ERROR, **options)
