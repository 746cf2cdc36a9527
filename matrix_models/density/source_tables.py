"""Find a run's or a survey's tables, and check their columns and keys."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from fishcore.errors import InputError
from fishcore.files.runs import Run
from fishcore.readers import (
    AGE,
    SPECIES,
    ColumnSpec,
    as_table,
    find_table,
    labels,
    place,
    require_columns,
    take_columns,
    whole_numbers,
)
from matrix_models.age_columns import (
    ABUNDANCE,
    FECUNDITY,
    FISHING_MORTALITY,
    LENGTH,
    MATURE,
    NATURAL_MORTALITY,
    OUTPUTS,
    SPAWNER_WEIGHT,
    SURVIVAL,
    WEIGHT,
)
from matrix_models.stocks import require_ages, require_one_stock

__all__: list[str] = []

Source: TypeAlias = Run | Mapping[str, pd.DataFrame] | pd.DataFrame | Path | str
_KEYS = [ColumnSpec("year", ("years?|yr",)), SPECIES]
_STAGE = ColumnSpec("stage", ("(life )?stage",))
_TABLES = {
    "ages": [
        *(AGE, ABUNDANCE, FECUNDITY, LENGTH, WEIGHT, MATURE, SPAWNER_WEIGHT),
        *(SURVIVAL, NATURAL_MORTALITY, FISHING_MORTALITY),
    ],
    "annual": [
        ColumnSpec("spawners", ("(female )?spawners",), "count", nouns=("females",)),
        ColumnSpec("eggs", ("eggs",), "count", nouns=("eggs",)),
        ColumnSpec("effective_eggs", ("effective eggs",), "count", nouns=("eggs",)),
        ColumnSpec("yoy_survival", ("yoy survival",), "fraction"),
    ],
    "young": [_STAGE, SURVIVAL, ColumnSpec("duration_d", ("duration",), "day", "warn")],
    "stages": [ColumnSpec("day", ("day",)), _STAGE, ABUNDANCE, ColumnSpec("died", ("died",), "count")],
}


def read_tables(source: Source) -> tuple[dict[str, pd.DataFrame], int]:
    """The tables by name, and how many years the run says that it took to settle."""
    if isinstance(source, Path | str) and Path(source, "run.json").is_file():
        run = Run.load(source)
        for name, table in run.tables.items():
            table.index, table.attrs["source"] = (table.index + 2).rename("line"), str(Path(source, f"{name}.csv"))
        source = run
    given: Mapping[str, pd.DataFrame | Path | str]
    if isinstance(source, Run):
        given = {**source.tables, **({"ages": _with_every_age(source)} if "ages" in source.tables else {})}
    elif isinstance(source, Path | str) and Path(source).is_dir():
        given = {name: path for name in _TABLES if (path := find_table(source, name))}
    else:
        given = source if isinstance(source, Mapping) else {"ages": source}
    if "ages" not in given:
        raise InputError(
            "An age-structured fit needs the table `ages` (ages.csv or ages.xlsx), and there is none. "
            "For a stock and recruit fit, give one table and name its columns. For a marsh run, use marsh_stage_table."
        )
    tables = {name: as_table(given[name], name) for name in _TABLES if name in given}
    require_ages(tables["ages"])
    require_one_stock(tables["ages"])
    ours = dict.fromkeys(OUTPUTS, ".*") if isinstance(source, Run) else OUTPUTS
    tables = {name: take_columns(table, _KEYS + _TABLES[name], expected=ours[name]) for name, table in tables.items()}
    for table in tables.values() if isinstance(source, Run) and "seed" in source.record else ():
        table.attrs["account"] = []  # a simulation's other columns are no news
    return tables, source.record.get("spin_up_years", 0) if isinstance(source, Run) else 0


def _with_every_age(run: Run) -> pd.DataFrame:
    """A system of processes lists an age only from the year in which it first has such fish. Before, there are none."""
    ages, keys = run.tables["ages"], ["year", "species", "age"]
    if "seed" not in run.record or not {*keys} <= {*ages}:
        return ages
    every = ages[["year"]].drop_duplicates().merge(ages[keys[1:]].drop_duplicates(), how="cross")
    if len(every) == len(ages):
        return ages
    whole = every.merge(ages, how="left", on=keys).fillna({"abundance": 0.0})
    whole.attrs = ages.attrs
    return whole


def keyed(table: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The table with clean keys, and one row for each."""
    require_columns(table, "year", *keys)
    table = table.assign(species=table.get("species", "fish"))
    for key in ("year", "species", *keys):
        if key in ("species", "stage"):
            table[key] = labels(table, key)
            if (blank := table[key] == "").any():
                raise InputError(f"{place(table, blank)}: column {key!r} has no value. Fill it in.")
        else:
            table[key] = whole_numbers(table, key)
    table = table.drop_duplicates()
    if (repeats := table.duplicated(["year", "species", *keys])).any():
        row = table[repeats].iloc[0]
        what = ", ".join(f"{key} {row[key]}" for key in ("year", *keys))
        raise InputError(f"{place(table, repeats)}: a second, different row for {what}. Keep one.")
    return table
