"""Why a run has no fish, in words."""

from collections.abc import Iterator, Mapping

import pandas as pd

from river_abm.parameters import RiverParameters

__all__: list[str] = []

_CAUSES = {"predation": "predators", "heat": "heat", "starvation": "starvation", "other": "other causes"}


def explain(tables: Mapping[str, pd.DataFrame], parameters: RiverParameters) -> list[str]:
    """A sentence for each way in which year classes failed, with the years that it applies to."""
    annual, years = tables["annual"], dict[str, list[int]]()
    for year in annual.itertuples():
        for reason in _failures(year, tables, parameters):
            years.setdefault(reason, []).append(year.year)
    return [f"In {_listed(found, len(annual))}, {reason}." for reason, found in years.items()]


def _failures(year: pd.Series, tables: Mapping[str, pd.DataFrame], parameters: RiverParameters) -> Iterator[str]:
    rules = parameters.spawning
    if year.days >= rules.days[1] and not year.spawners:
        days = tables["environment"].query(f"year == {year.year} and {rules.days[0]} <= day <= {rules.days[1]}")
        if not rules.females:
            yield "no females came to spawn"
        elif not days["spawning_cells"].any():
            yield (
                f"there was no spawning habitat: no cell was at least {rules.least_depth_m:g} m deep, no faster than "
                f"{rules.most_velocity_m_s:g} m/s and {rules.gravel[0]:.0%} to {rules.gravel[1]:.0%} gravel"
            )
        else:
            yield "no female spawned: the water was never from {:g} to {:g} C on a day with habitat".format(
                *rules.temperature_c
            )
    elif year.spawners and not year.parr and not year.eggs_left:
        deaths = tables["deaths"].query(f"year == {year.year} and died > 0")
        last = next((rows for stage in ("parr", "fry", "egg") if len(rows := deaths[deaths["stage"] == stage])), None)
        if last is None:
            yield "no viable eggs were laid"
        else:
            stage, cause = last.loc[last["died"].idxmax(), ["stage", "cause"]]
            heat = last.loc[last["cause"] == "heat", "died"].sum() > 0.1 * last["died"].sum()
            blame = "the summer's heat" if heat else _CAUSES.get(cause, cause)
            yield f"none of the year's young survived: {blame} ended them at the {stage} stage"


def _listed(years: list[int], total: int) -> str:
    return "every year" if len(years) == total > 1 else f"year{'s' * (len(years) > 1)} {', '.join(map(str, years))}"
