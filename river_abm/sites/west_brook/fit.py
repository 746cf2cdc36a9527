"""Fit the site to the autumn surveys, by the ensemble smoother that fits a user's observations."""

from pathlib import Path
from typing import Any

import pandas as pd

from fishcore.experiments.observed import Posterior, calibrate
from fishcore.readers import numbers, read_table, require_columns
from river_abm.model import RiverModel

__all__: list[str] = []

SITE, START = "west-brook", 1999
SURVEYS, DAILY = "west_brook_autumn_2000-2008.csv", "west_brook_daily_1999-2015.csv"
LENGTH, COUNT = "caught_length_mm", "caught"
RANGES = {
    "drift.renewal_m_h": (2.0, 7.0),
    "survey.catchability": (0.85, 1.0),  # four fish in five are caught on the first of two passes
    "parr.capture_scale": (0.065, 0.11),
    "yearling.capture_scale": (0.12, 0.2),
    "redd.groundwater_share": (0.2, 0.55),
    "spawning.viable": (0.02, 0.08),
    "mortality.older_multiplier": (0.9, 1.9),
    "brook_trout.parr.capture_scale": (0.05, 0.08),
    "brook_trout.yearling.capture_scale": (0.07, 0.12),
    "brook_trout.redd.groundwater_share": (0.2, 0.55),
    "brook_trout.spawning.viable": (0.025, 0.11),
    "brook_trout.mortality.older_multiplier": (0.6, 1.8),
    "atlantic_salmon.parr.capture_scale": (0.06, 0.105),
    "atlantic_salmon.yearling.capture_scale": (0.11, 0.19),
    "atlantic_salmon.mortality.young_multiplier": (1.2, 2.1),
    "atlantic_salmon.mortality.older_multiplier": (0.2, 1.0),
}
TO_2005 = {"drift.hump": (0.009, 0.0074, 100, 10.0, 190, 15.0)}  # as chosen without the later surveys
_COUNT_ERROR = 0.32  # the SD of the logarithm of a year class's catch over its last, to 2005
_FEWEST_MEASURED, _MODEL_ERROR, _MEMBERS = 10, 0.05, 64


def observations(folder: Path) -> pd.DataFrame:
    """The catches of ages 0 to 2, and the mean lengths of those with ten fish or more."""
    table = read_table(folder / SURVEYS)
    require_columns(table, "date", "species")
    columns = {name: numbers(table, name, 0, blanks=True) for name in ("age", "caught", "length_mm", "length_sd_mm")}
    surveys = table[["date", "species"]].assign(**columns).query("age <= 2")
    keys, caught = surveys[["date", "species", "age"]].assign(table="by_age"), surveys["caught"]
    lengths = keys.assign(quantity=LENGTH, value=surveys["length_mm"], sd=surveys["length_sd_mm"] / caught**0.5)
    counts = keys.assign(quantity=COUNT, value=caught, sd=caught.clip(lower=1) ** 0.5, model_error=_COUNT_ERROR)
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
