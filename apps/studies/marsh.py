"""What the marsh's studies share: its runs, and the three ways to predict a response (Sable 2007, section 6.2.3)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from apps.studies.lab import Arms, Lab
from apps.studies.statistics import measures
from fishcore.files.runs import Run
from marsh_abm import MarshModel
from marsh_abm.paper.baseline import PAPER_DAYS
from matrix_models import StageTable, marsh_stage_table

__all__: list[str] = []

MARSH, STRESSED, REFITTED = "The marsh", "Stressed matrix", "Refitted matrix"
MATRIX_SPECIES = ("grass_shrimp", "gulf_killifish")
_QUICK = {"map.width": 20, "map.height": 10, "agents.worth": 20.0}


def marsh_runs(lab: Lab, arms: Arms) -> dict[str, list[Run]]:
    """The baseline and these arms, for the paper's 350 days."""
    small = _QUICK if lab.quick else {}
    arms = {name: {**small, **overrides} for name, overrides in {"baseline": {}, **arms}.items()}
    return lab.runs(MarshModel, arms, {"*": ("annual", "stages")}, lab.seeds(), days=PAPER_DAYS)


def three_ways(runs: Mapping[str, list[Run]], arms: Arms) -> pd.DataFrame:
    """Measures of growth and recruitment: by the marsh, by a stressed baseline matrix, and by a matrix fitted afresh.

    Growth is production or lambda, and recruitment is October's recruits or R0.
    """
    values: dict[tuple[str, str, int], dict[str, float]] = {}
    for arm, own in runs.items():
        for replicate, (run, base) in enumerate(zip(own, runs["baseline"], strict=True), start=1):
            for species in MATRIX_SPECIES:
                year = run.tables["annual"].set_index("species").loc[species]
                found = {
                    MARSH: (year["production_g"], year["october_recruits"]),
                    STRESSED: _rates(_stressed(marsh_stage_table(species, base), species, arms.get(arm, {}))),
                    REFITTED: _rates(marsh_stage_table(species, run)),
                }
                for model, (growth, recruitment) in found.items():
                    values.setdefault((model, arm, replicate), {}).update(
                        {f"{species}.growth": growth, f"{species}.recruitment": recruitment}
                    )
    return measures(values)


def _stressed(table: StageTable, species: str, overrides: Mapping[str, Any]) -> StageTable:
    """The marsh's survival multiplier is for 100 days, and so is spread over the juvenile stage's length."""
    fecundity, growth, survival = (
        overrides.get(f"{species}.{name}_multiplier", 1)
        for name in ("fecundity", "juvenile_growth", "juvenile_survival")
    )
    whole_stage = survival ** (table.duration[-2] * table.step_days / 100)
    return table.changed(fecundity=fecundity, juvenile_survival=whole_stage, juvenile_duration=1 / growth)


def _rates(table: StageTable) -> tuple[float, float]:
    return table.annual_growth_rate(), table.matrix().R0
