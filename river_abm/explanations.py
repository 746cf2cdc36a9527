"""What a run assumed of its channel, and why it lost its fish, in words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishcore.files.runs import Run
from fishcore.palette import label
from river_abm.environment.channel import Cells
from river_abm.environment.records import Records
from river_abm.parameters.schema import RiverParameters
from river_abm.processes.spawners import into_season

__all__: list[str] = []

_CAUSES = {"predation": "predators", "other": "other causes", "dewatering": "dry redds"}
_BLOWS = {  # each cause that the flow brings, and the flow that is to blame
    "stranding": ("low flow stranded", "min", "fell to"),
    "dewatering": ("low flow dried the redds and killed", "min", "fell to"),
    "washout": ("the current washed out", "max", "rose to"),
    "scour": ("high flow scoured away", "max", "rose to"),
}
_VICTIMS = {"egg": "the eggs", "fry": "the year's young", "parr": "the year's young", "yearling": "the older fish"}
_NOTABLE_SHARE = 0.25


def describe_channel(cells: Cells) -> str:
    """The start of a sentence on a channel that was not surveyed."""
    return (
        f"The channel is assumed to be the Manistee's, scaled to about {cells.width_m.mean():.3g} m wide and "
        f"{cells.depth_m.mean():.2g} m deep at {cells.flow_m3_s:.4g} m3/s"
    )


def of_species(run: Run, name: str) -> Run:
    """A run with one species' rows, as if it were alone."""
    tables = {
        key: table[table["species"] == name].drop(columns="species") if "species" in table else table
        for key, table in run.tables.items()
    }
    return replace(run, tables=tables)


def explain(run: Run, species: Sequence[str], parameters: RiverParameters, records: Records) -> list[str]:
    """A sentence for each heavy blow from the flow and each way in which year classes failed, with its years."""
    if len(species) == 1:
        return _explain(run, parameters, records.females, records)
    said = []
    for code, (name, kind) in enumerate(zip(species, parameters.kinds, strict=True)):
        females = (lambda _, kind=kind: kind.spawning.females) if code else records.females
        said += [f"{label(name)}: i{one[1:]}" for one in _explain(of_species(run, name), kind, females, records)]
    return said


def _explain(run: Run, parameters: Any, females: Callable[[int], int], records: Records) -> list[str]:
    annual, years = run.tables["annual"], dict[str, list[int]]()

    def listed(found: list[int]) -> str:
        named = ", ".join(str(records.calendar_year(year)) for year in found)
        return "every year" if len(found) == len(annual) > 1 else f"year{'s' * (len(found) > 1)} {named}"

    for year in annual.itertuples():
        for reason in (*_no_spawning(year, run, parameters, females(year.year)), *_no_young(year, run)):
            years.setdefault(reason, []).append(year.year)
    return [f"In {listed(found)}, {reason}." for reason, found in (*_blows(run), *years.items())]


def _blows(run: Run) -> Iterator[tuple[str, list[int]]]:
    """A share is of the animals that met the cause, whatever others would have killed."""
    deaths, flows = run.tables["deaths"], run.tables["environment"].groupby("year")["flow_m3_s"]
    if not (deaths := deaths[deaths["cause"].isin(_BLOWS) & (deaths["died"] > 0)]).size:
        return
    rates = deaths.groupby(["cause", deaths["stage"].map(_VICTIMS), "year"], sort=False)["mortality"].sum()
    shares = -np.expm1(-rates)
    for cause, heavy in shares[shares >= _NOTABLE_SHARE].groupby("cause"):
        (deed, extreme, went), years = _BLOWS[cause], sorted(set(heavy.index.get_level_values("year")))
        tolls = " and ".join(f"{_percents(own)} of {who}" for who, own in heavy.groupby("stage", sort=False))
        tolls += ", and crowded the rest" * (cause == "stranding")
        yield f"{deed} {tolls} (the flow {went} {flows.agg(extreme)[years].agg(extreme):.4g} m3/s)", years


def _percents(shares: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))


def _no_spawning(year: pd.Series, run: Run, parameters: Any, females: int) -> Iterator[str]:
    rules = parameters.spawning
    (first, last), days = rules.days, run.tables["environment"]
    if (
        year.spawners
        or year.days < (last if first <= last else 365)
        or (any(parameters.stocking.numbers) and not females)
    ):
        return
    days = days[(days["year"] == year.year) & (into_season(days["day"], first) <= into_season(last, first))]
    if not days["spawning_cells"].any():
        yield (
            f"there was no spawning habitat: no cell was at least {rules.least_depth_m:g} m deep, no faster than "
            f"{rules.most_velocity_m_s:g} m/s and {rules.gravel[0]:.0%} to {rules.gravel[1]:.0%} gravel"
        )
    elif not days.loc[days["spawning_cells"] > 0, "temperature_c"].between(*rules.temperature_c).any():
        yield "no female spawned: the water was never from {:g} to {:g} C on a day with habitat".format(
            *rules.temperature_c
        )
    elif not females:
        yield "no females came to spawn" + ", and no resident spawned" * (parameters.residents.share > 0)
    elif first <= last:
        yield "no female spawned: the last day with habitat and a fit temperature came before any was ready"


def _no_young(year: pd.Series, run: Run) -> Iterator[str]:
    """Eggs that are still in the gravel belong to the next year's young, or to later in this year."""
    eggs_are_gone = (year.spawners or year.start_eggs) and not year.eggs_left
    if year.parr or not (eggs_are_gone or (year.days == 365 and (year.fry or year.start_eggs))):
        return
    deaths = run.tables["deaths"].query(f"year == {year.year} and died > 0")
    last = next((rows for stage in ("parr", "fry", "egg") if len(rows := deaths[deaths["stage"] == stage])), None)
    if last is None:
        yield "no viable eggs were laid"
    else:
        stage, cause = last.loc[last["mortality"].fillna(last["died"]).idxmax(), ["stage", "cause"]]
        heat = cause not in _BLOWS and last.loc[last["cause"] == "heat", "died"].sum() > 0.1 * last["died"].sum()
        blame = "the summer's heat" if heat or cause == "heat" else _CAUSES.get(cause, cause)
        yield f"none of the year's young survived: {blame} ended them at the {stage} stage"
