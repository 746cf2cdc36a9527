"""What is known of Escanaba Lake, and the set-up that follows from it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

__all__: list[str] = []

SITE, AREA_HA, DEPTH_M = "escanaba", 119.0, 4.3
EXPLOITATION = {"walleye": 0.3, "yellow_perch": 0.3}  # assumed, as we found no yearly rates
PERCH_MM = (70, 115, 150, 178, 200, 217)  # assumed, as we found no lengths
AUTUMN_DAY = 175  # of the lake's year: 1 October, when the young were counted
SUMMARY = Path(__file__).with_name("field.json")  # which tools.escanaba writes


def summary() -> dict[str, Any]:
    """The means and standard deviations of the field data."""
    return json.loads(SUMMARY.read_text("utf-8"))


def growth(walleye: Mapping[str, Any]) -> pd.DataFrame:
    """The table for `--growth`, from the walleye's `age`, `length_mm` and `weight_g`."""
    perch = pd.DataFrame({"age": range(1, len(PERCH_MM) + 1), "length_mm": PERCH_MM})
    tables = {"walleye": pd.DataFrame(walleye), "yellow_perch": perch}
    return pd.concat(tables, names=["species"]).reset_index(0).reset_index(drop=True)
