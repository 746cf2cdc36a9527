"""A user's observations, each of which is matched with one cell of a model's tables."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError, unknown
from fishcore.files.runs import Run
from fishcore.readers import (
    AGE,
    SPECIES,
    ColumnSpec,
    as_table,
    column_dates,
    find_column,
    labels,
    numbers,
    place,
    places,
    require_columns,
    take_columns,
    whole_numbers,
)

__all__: list[str] = []

TIMES = ("year", "month", "day")
_WORDS = ("species", "stage", "habitat", "prey", "cause")
_KINDS = (*_WORDS, "age", "cell", "distance_m", "length_class_mm")
_SPARSE = ("diets", "lengths", "edge_density", "stages")  # tables whose rows come and go
LEAST_CALENDAR_YEAR, _MOST_ROWS = 1000, 5000
_UNIT_IN_NAME = re.compile(r"_(per_\w+|([mk]?[gm]|m[23]|[chd])(_(s|l|m3|ha))?)$")
_COUNTED = ("eggs", "fry", "parr", "smolts", "recruits", "adults", "spawners", "females", "redds")


def _units(table: pd.DataFrame) -> pd.Series:
    """The unit of each row's quantity, as its name gives it: that of `flow_m3_s` is m3/s."""

    def unit(quantity: str) -> str:
        if found := _UNIT_IN_NAME.search(quantity):
            return re.sub(r"(?<=00)/", " ", found[1].replace("per_", "1_").replace("_", "/"))
        return "fraction" if re.search("survival|fraction|gravel", quantity) else "count"

    return labels(table, "quantity").map(unit)


_DATE = ColumnSpec("date", ("((sampl(e|ing)|survey) )?date( ?time)?( ?(dd?|mm?|yy(yy)?))*",))
_COLUMNS = [
    *(ColumnSpec(name, (name,)) for name in ("table", "quantity")),
    ColumnSpec("value", ("value",), _units, nouns=_COUNTED),
    ColumnSpec("sd", ("sd", "se|standard error|std err(or)?"), _units, nouns=_COUNTED, error_of="value"),
    ColumnSpec("model_error", ("model error",), "fraction"),
    *(_DATE, ColumnSpec("year", ("years?|yr",)), SPECIES, AGE),
    *(ColumnSpec(name, (name,)) for name in ("month", "day", "stage", "habitat", "prey", "cause", "cell")),
    ColumnSpec("distance_m", ("distance",), "m", "warn"),
    ColumnSpec("length_class_mm", ("length class",), "mm", "warn"),
]


@dataclass(frozen=True)
class Measurements:
    """`rows` has `table`, `quantity`, `value`, `sd`, the keys, a `place` for errors and the name of its `series`.

    `account` has sentences on the columns that were renamed, converted or not used.
    """

    rows: pd.DataFrame
    account: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, source: Path | str | pd.DataFrame, trial: Run, start: int | None, first_day: int, date_order: str = "auto"
    ) -> "Measurements":
        """Check each row against the tables of a `trial`, which may be a day long.

        `start` is the calendar year of year 1, which begins on `first_day` of it. `date_order` is "dmy", "mdy" or
        "ymd" for dates such as 04/01/2000, which do not show their own.
        """
        given = as_table(source, "The observations")
        if len(given) > _MOST_ROWS:
            raise InputError(f"That is over the limit of {_MOST_ROWS:,} observations. Average them, as by month.")
        require_columns(given, "table", "quantity")
        table = take_columns(given, _COLUMNS)
        require_columns(table, "value", "sd")
        rows = pd.DataFrame({name: labels(table, name) for name in ("table", "quantity", *_WORDS) if name in table})
        rows["value"], rows["sd"] = numbers(table, "value"), numbers(table, "sd", 0)
        if (exact := rows["sd"] == 0).any():
            raise InputError(f"{place(table, exact)}: sd is 0. Give the standard error of the value, which is over 0.")
        if "model_error" in table:
            rows["model_error"] = numbers(table, "model_error", 0, 1, blanks=True)
        for name in (name for name in (*TIMES, *_KINDS) if name in table and name not in _WORDS):
            rows[name] = numbers(table, name, blanks=True)
            if name in (*TIMES, "age"):
                whole_numbers(table[rows[name].notna()], name)
        rows = rows.reindex(columns=[*rows.columns.union(TIMES, sort=False)]).replace("", np.nan)
        rows["place"] = places(table)
        _place_in_time(rows, table, _dates(rows, given, date_order), start, first_day)
        rows = pd.DataFrame(_all_matched(rows, trial))
        if rows.empty:
            raise InputError("There are no observations. Give a row for each value.")
        kinds = [name for name in _KINDS if name in rows]
        with_table = rows["table"].nunique() > 1
        rows["series"] = [_name(row, kinds, with_table) for row in rows.to_dict("records")]
        return cls(rows.reindex(columns=[*rows.columns.union(TIMES, sort=False)]), tuple(table.attrs["account"]))

    @property
    def last_days(self) -> pd.Series:
        """The days that a run must last to give each observation."""
        month_ends = pd.date_range("2001-01-01", periods=12, freq="ME").day_of_year
        within = self.rows["day"].fillna(self.rows["month"].map(dict(enumerate(month_ends, start=1)))).fillna(365)
        return (365 * (self.rows["year"] - 1) + within).astype(int)

    def __call__(self, run: Run) -> pd.DataFrame:
        """The run's `value` for each observation, and whether its fish `died_out`."""
        values = pd.Series(np.nan, self.rows.index)
        for (name, quantity), own in self.rows.groupby(["table", "quantity"]):
            table = _keyed(run, name)
            keys = [key for key in _keys(table) if key in own]
            cells = table.groupby(keys)[quantity].first()
            wanted = own[keys].astype({key: table[key].dtype for key in keys})
            values[own.index] = cells.reindex(wanted.set_index(keys).index).to_numpy(float)
        annual = run.tables["annual"]
        last = annual[annual["year"] == annual["year"].max()]
        last = (
            last[last["species"].isin(self.rows["species"])] if "species" in last and "species" in self.rows else last
        )
        alive = [name for name in ("end_abundance", "abundance", "biomass_kg") if name in last][:1]  # if it has any
        return pd.DataFrame({"value": values, "died_out": bool((last[alive] < 1).any(axis=None))})

    def __str__(self) -> str:
        """Changes with the cells that are wanted, and not with what was seen in them."""
        cells = self.rows.drop(columns=["value", "sd", "model_error", "place"], errors="ignore")
        return hashlib.sha256(cells.to_csv(lineterminator="\n").encode()).hexdigest()


def _dates(rows: pd.DataFrame, table: pd.DataFrame, order: str) -> pd.Series:
    """The dates of the rows that have one, whether in one column or as a calendar year, a month and its day."""
    column, times = find_column(table, _DATE), rows[list(TIMES)]
    written = labels(table, column) != "" if column else pd.Series(False, table.index)
    if (both := written & times.notna().any(axis=1)).any():
        raise InputError(f"{place(table, both)} has both a date and a year, month or day. Keep one or the other.")
    if order != "auto" and not written.any():
        raise InputError(f"{table.attrs['source']} has no column of dates, so leave out --date-order.")
    split = times.notna().all(axis=1) & (times["year"] >= LEAST_CALENDAR_YEAR)
    joined = table[split].assign(date=["{:g}-{:g}-{:g}".format(*parts) for parts in times[split].to_numpy()])
    dates = [column_dates(joined, "date", "auto")] if split.any() else []
    dates += [column_dates(table[written], column, order)] if column and written.any() else []
    return pd.concat(dates) if dates else pd.Series()


def _place_in_time(rows: pd.DataFrame, table: pd.DataFrame, dates: pd.Series, start: int | None, first: int) -> None:
    """Turn dates and calendar years into the model's years and days. `first` is the day on which its year begins."""
    dated = pd.Series(table.index.isin(dates.index), table.index)
    if start is None and dated.any():
        raise InputError(f"{place(table, dated)} has a date. Give --start, the calendar year of the model's year 1.")
    if start is not None:
        rows.loc[rows["year"] >= LEAST_CALENDAR_YEAR, "year"] -= start - 1
    if start is not None and dated.any():
        day = dates.dt.day_of_year - (dates.dt.is_leap_year & (dates.dt.day_of_year > 59)) - first
        rows.loc[dated, "year"] = dates.dt.year - start + 1 + day // 365
        rows.loc[dated, "day"], rows.loc[dated, "month"] = day % 365 + 1, dates.dt.month
    rows["dated"] = dated
    for name, most in (("year", np.inf), ("month", 12), ("day", 365)):
        if (outside := (rows[name] < 1) | (rows[name] > most)).any():
            problem = "is before the run starts" if name == "year" else f"has a {name} that is not from 1 to {most}"
            raise InputError(f"{place(table, outside)} {problem}. Correct it, or leave it out.")


def _keyed(run: Run, name: str) -> pd.DataFrame:
    """In a table of lengths, the length is a key and not a quantity."""
    return run.tables[name].rename(columns={"length_mm": "length_class_mm"} if name == "lengths" else {})


def _keys(table: pd.DataFrame) -> list[str]:
    return [key for key in (*TIMES, *_KINDS) if key in table]


def _all_matched(rows: pd.DataFrame, trial: Run) -> Iterator[dict[str, Any]]:
    """Each observation with just the keys of its table. Those that differ only in time and value are checked once."""
    known: dict[tuple[Any, ...], dict[str, Any]] = {}
    for record in rows.to_dict("records"):
        row = {name: value for name, value in record.items() if pd.notna(value)}
        own = {name: row[name] for name in (*TIMES, "value", "sd", "place") if name in row}
        if (kind := tuple((row | dict.fromkeys(own)).items())) not in known:
            known[kind] = _matched(row, trial)
        yield {name: own.get(name, value) for name, value in known[kind].items()}


def _matched(row: dict[str, Any], trial: Run) -> dict[str, Any]:
    """An observation with just the keys of its table, if the model can give it."""
    try:
        tables = [name for name, table in trial.tables.items() if "year" in table]
        if row.setdefault("table", "") not in tables:
            raise unknown("table", row["table"], tables)
        keys = _keys(table := _keyed(trial, row["table"]))
        words = [name for name in table if name in ("date", "calendar_year", "tide", "season")]
        if row.setdefault("quantity", "") not in (quantities := table.columns.drop([*keys, *words])):
            raise unknown(f"column of {row['table']}", row["quantity"], quantities)
        species = trial.tables["annual"].get("species", trial.tables.get("daily", {}).get("species", pd.Series()))
        if species.nunique() == 1 and "species" in keys:
            row.setdefault("species", species.iloc[0])
        for key in (key for key in (*TIMES, *_KINDS) if (key in row) != (key in keys)):
            if key in keys:
                raise InputError(f"The table {row['table']} has a row for each {key}, so give one.")
            if not ((key in TIMES and row["dated"]) or (key == "species" and row[key] in {*species})):
                raise InputError(f"The table {row['table']} has no {key}, so leave it blank.")
            del row[key]
        is_sparse = row["table"] in _SPARSE or (row["table"] == "ages" and "system_code" in trial.record)
        for key in (key for key in keys if key == "species" or (key in _KINDS and not is_sparse)):
            if row[key] not in (known := (species if key == "species" else table[key]).unique()):
                raise unknown(key, row[key] if key in _WORDS else f"{row[key]:g}", map(str, known))
    except InputError as error:
        raise InputError(f"{row['place']}: {error}") from None
    return {name: value for name, value in row.items() if name != "dated"}


def _name(row: Mapping[str, Any], kinds: list[str], with_table: bool) -> str:
    parts = [row[key] if key in _WORDS else f"{key} {row[key]:g}" for key in kinds if pd.notna(row[key])]
    return ", ".join([f"{row['table']}." * with_table + row["quantity"], *parts])
