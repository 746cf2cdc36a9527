"""Years of daily flow and temperature: a user's, or our synthetic flows."""

from pathlib import Path
from typing import Any

import numpy as np

from fishcore._calendar import DAYS_PER_YEAR
from fishcore._compiled import Array
from fishcore.errors import InputError
from fishcore.parameters import Inputs
from fishcore.readers._series import FLOW, WATER_TEMPERATURE, read_series
from fishcore.runs import describe_input
from fishcore.weather import departures

__all__ = ["synthetic_flows"]

Record = dict[int, Array]  # each year's 365 values
_TABLE_2_M3_S = dict(enumerate((31.06, 30.26, 33.63, 35.01, 31.54, 29.49, 31.46, 30.92, 28.21), start=1990))


def synthetic_flows() -> Record:
    """Nine made-up years of a steady, groundwater-fed river, with the means of Table 2. Every run has the same nine.

    Each has a spring rise of about a half, and smaller rises from storms.
    """
    dice, day = np.random.default_rng(1990), np.arange(1, DAYS_PER_YEAR + 1)
    years = {}
    for year, mean in _TABLE_2_M3_S.items():
        melt = dice.uniform(0.3, 0.7) * np.exp(-(((day - dice.normal(95, 8)) / 25) ** 2) / 2)
        flows = 1 + melt + 0.1 * np.exp(departures(0.7, 0.85, dice))
        years[year] = mean * flows / flows.mean()
    return years


def read_years(name: str, path: Path | str, inputs: Inputs, files: dict[str, dict[str, str]]) -> Record:
    """The whole years in a file of `flow` or `temperature`. What was read is entered in `files`."""
    kind: dict[str, Any] = FLOW if name == "flow" else WATER_TEMPERATURE
    series = read_series(path, **kind, **inputs.for_series(name), steps_per_day=1)
    if np.isnan(series.values).any():
        raise InputError(f"{path} covers less than a year, and the river needs a whole one. Read {series.summary}.")
    files[name] = describe_input(path, series.summary)
    return dict(enumerate(series.values.reshape(-1, DAYS_PER_YEAR), start=series.first_year))


def eligible_years(flows: Record, choice: str) -> list[int]:
    """All the years, or the third of them with the `low` or the `high` mean flows."""
    ranked, third = sorted(flows, key=lambda year: flows[year].mean()), len(flows) // 3
    if choice != "all" and not third:
        raise InputError(f"flow.years = {choice!r} needs a record of 3 or more years, and this one has {len(flows)}.")
    return sorted({"all": ranked, "low": ranked[:third], "high": ranked[-third:]}[choice])
