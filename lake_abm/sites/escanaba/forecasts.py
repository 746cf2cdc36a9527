"""Forecast each year class of 1986 to 1996 with a lake that is set up from the counts to 1985."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputWarning
from fishcore.readers import numbers, read_table, whole_numbers
from lake_abm.model import LakeModel
from lake_abm.parameters.schema import CATALOGUE
from lake_abm.setup.lake import setup_lake
from lake_abm.sites.escanaba import field

__all__: list[str] = []

LAST_FITTED, _FIRST_YEAR = 1985, 1957  # the second is that of the temperature record's first 10 April
COUNTS, TEMPERATURES = "WalleyeEL.csv", "escanaba_temperature.csv"


def read_counts(folder: Path) -> pd.DataFrame:
    """Hansen et al.'s (1998) young in autumn, walleye from age 5, perch, and CV of May's temperature, by year."""
    table = read_table(folder / COUNTS)
    columns = {name: numbers(table, name, 0, blanks=name == "yep") for name in ("age0", "age5", "maycv", "yep")}
    return pd.DataFrame(columns).set_axis(whole_numbers(table, "yrclass"))


def log_errors(folder: Path, workers: int | None) -> dict[str, float]:
    """The root mean square error of each forecast's logarithm, over the later years."""
    counts = read_counts(folder)
    early = counts.loc[:LAST_FITTED]
    lake = _lake_to_1985(early, workers)
    free = _young(lake, folder, counts["age0"] * np.nan)
    scale = free.loc[:LAST_FITTED].mean() / early["age0"].mean()
    ours = _young(lake, folder, scale * counts["age0"])
    forecasts = {
        "the past mean": (1.0, []),
        "a Ricker curve with May's temperature": (counts["age5"], ["age5", "maycv"]),
        "the lake alone": (ours, []),
        "the lake with May's temperature": (ours, ["maycv"]),
    }
    errors = {}
    for name, (base, terms) in forecasts.items():  # each has a constant and any terms, which are fitted to 1985
        left, design = np.log(counts["age0"] / base), counts[terms].assign(constant=1.0)
        coefficients = np.linalg.lstsq(design.loc[:LAST_FITTED], left.loc[:LAST_FITTED])[0]
        errors[name] = float(np.sqrt(((left - design @ coefficients).loc[LAST_FITTED + 1 :] ** 2).mean()))
    return errors


def _lake_to_1985(early: pd.DataFrame, workers: int | None) -> Mapping[str, Any]:
    """Its density is that of walleye from age 5. Its year classes have no luck, so that a run is a forecast."""
    site = CATALOGUE.at(field.SITE).defaults()
    curve = {key: value for key, value in site.items() if key.startswith("temperature.")}
    lake = setup_lake(
        list(field.EXPLOITATION),
        area_ha=field.AREA_HA,
        depth_m=field.DEPTH_M,
        growth=field.growth(field.summary()["growth"]),
        adults_per_ha={
            "walleye": early["age5"].mean() / field.AREA_HA,
            "yellow_perch": early["yep"].mean() / field.AREA_HA,
        },
        exploitation=field.EXPLOITATION,
        unfished_growth=["walleye"],
        overrides=curve
        | {"walleye.adult_age": 5}
        | {f"{name}.spawning.year_class_sd": 0.0 for name in field.EXPLOITATION},
        workers=workers,
    )
    return {key: value for key, value in lake.values.items() if key not in curve}


def _young(values: Mapping[str, Any], folder: Path, counted: pd.Series) -> pd.Series:
    """The lake's young walleye each autumn. They are then set to any count, so later years start from the truth."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        lake, found = LakeModel(overrides=values, temperature=folder / TEMPERATURES, seed=1), {}
        for year, count in counted.items():
            while (lake.year + _FIRST_YEAR - 1, lake.day) != (year, field.AUTUMN_DAY):
                lake.step()
            is_young = (lake.fish.species == "walleye") & (lake.fish.age == 0)
            found[year] = number = lake.fish.worth[is_young].sum()
            lake.fish.worth = np.where(is_young & (count > 0), count / number, 1) * lake.fish.worth
    return pd.Series(found)
