"""The shrimp and killifish matrices of Sable (2007, chapter 6), from Table 6.1 or from a marsh run."""

from dataclasses import dataclass, replace
from math import exp, floor
from pathlib import Path

import numpy as np
import pandas as pd

from fishcore.errors import InputError, one_of
from fishcore.files.runs import Run
from fishcore.readers import as_table, require_columns
from fishcore.text_forms import counted, shown, text_form
from matrix_models._arrays import number
from matrix_models.builders import Convention, stage_matrix
from matrix_models.model import MatrixModel

__all__ = ["StageTable", "marsh_stage_table"]

_YEAR_D, _EARLY_SUMMER_C, _FEMALE_SHARE = 350, 25, 0.5
_ASSUMED_DAYS = {"grass_shrimp": {"juvenile": 90, "adult": 90}, "gulf_killifish": {"adult": 350}}


@dataclass(frozen=True)
class StageTable:
    """One species' half of Table 6.1. The last two stages are the juvenile and the adult.

    Attributes:
        stages: The names of the stages, youngest first.
        survival: The share of each stage that survives one step.
        duration: The length of each stage, in steps.
        fecundity: The eggs per adult per step.
        step_days: The length of a step, in days.

    Examples:
        >>> import fishsim
        >>> shrimp = fishsim.marsh_stage_table("grass_shrimp")
        >>> shrimp.stages, shrimp.step_days
        (('egg', 'larva', 'juvenile', 'adult'), 13)
        >>> shrimp.fecundity, shrimp.changed(fecundity=2).fecundity
        (36.15, 72.3)
    """

    stages: tuple[str, ...]
    survival: tuple[float, ...]  # per step
    duration: tuple[float, ...]  # in steps
    fecundity: float  # eggs per adult per step
    step_days: float

    def __repr__(self) -> str:
        rows = zip(self.survival, self.duration, strict=False)
        return text_form(
            f"StageTable of {counted(len(self.stages), 'stage')}, with a step of {self.step_days:g} days",
            pd.DataFrame(rows, list(self.stages), ["survival", "duration"]),
            f"Fecundity: {shown(self.fecundity)} eggs per adult per step",
            see=".matrix(), .annual_growth_rate(), .changed(...)",
        )

    def matrix(self, convention: Convention = "published") -> MatrixModel:
        """The matrix for one step. `stage_matrix` describes the conventions."""
        fecundity = [0.0] * (len(self.stages) - 1) + [self.fecundity]
        return stage_matrix(self.survival, self.duration, fecundity, self.stages, convention=convention)

    def annual_growth_rate(self, convention: Convention = "published") -> float:
        """Lambda over the dissertation's year of 350 days."""
        return self.matrix(convention).growth_rate ** (_YEAR_D / self.step_days)

    def changed(
        self, *, fecundity: float = 1, juvenile_survival: float = 1, juvenile_duration: float = 1
    ) -> "StageTable":
        """The table with these multiplied (section 6.2.3).

        `juvenile_survival` multiplies survival through the whole stage. A change in duration keeps survival per step.
        """
        *early, juvenile, adult = self.survival
        juvenile *= number(juvenile_survival, "juvenile_survival") ** (1 / self.duration[-2])
        duration = self.duration[-2] * number(juvenile_duration, "juvenile_duration")
        return replace(
            self,
            survival=(*early, juvenile, adult),
            duration=(*self.duration[:-2], duration, self.duration[-1]),
            fecundity=self.fecundity * number(fecundity, "fecundity"),
        )


def _printed(step_days: float, fecundity: float, **stages: tuple[float, float]) -> StageTable:
    """From each stage's whole survival S and duration D. The table's own column of S^(1/D) is rounded."""
    survival, duration = zip(*((whole ** (1 / steps), steps) for whole, steps in stages.values()), strict=True)
    return StageTable(tuple(stages), survival, duration, fecundity, step_days)


_TABLE_6_1 = {
    "grass_shrimp": _printed(
        13, 36.15, egg=(0.1381, 1), larva=(0.0463, 2.46), juvenile=(0.1619, 6.92), adult=(0.1924, 6.92)
    ),
    "gulf_killifish": _printed(
        3,
        1.63,
        egg=(0.0944, 4.37),
        yolk_sac=(0.3999, 1),
        larva=(0.1963, 4.35),
        juvenile=(0.1613, 59.83),
        adult=(0.3371, 116.7),
    ),
}


def marsh_stage_table(species: str, run: Run | Path | str | None = None) -> StageTable:
    """Table 6.1 for one species: as printed, or estimated from a marsh run.

    Args:
        species: Either `grass_shrimp` or `gulf_killifish`.
        run: A marsh run of 350 days or more, or its folder. Without one, the table is the printed one.

    Examples:
        >>> killifish = marsh_stage_table("gulf_killifish")
        >>> [round(killifish.annual_growth_rate(convention), 3) for convention in ("published", "printed")]
        [1.533, 0.255]
    """
    one_of("species", species, _TABLE_6_1)
    if run is None:
        return _TABLE_6_1[species]
    run = run if isinstance(run, Run) else Run.load(run)
    if run.record.get("system") != "marsh" or run.record["days"] < _YEAR_D:
        raise InputError(f"A stage table needs a run of the marsh that lasts {_YEAR_D} days or more.")
    own = {key.removeprefix(f"{species}."): value for key, value in run.record["parameters"].items()}
    stages = _TABLE_6_1[species].stages

    days, mortality_per_d = {}, {}
    for stage in stages[:-2]:
        da, dc = own[f"{stage}.duration"]
        days[stage], mortality_per_d[stage] = da * exp(-dc * _EARLY_SUMMER_C) / 24, 24 * own[f"{stage}.mortality_per_h"]
    if species == "grass_shrimp":  # the mortality of its larvae follows the oxygen that they met
        larvae = _daily(run, species, "larva")
        mortality_per_d["larva"] = np.log1p(larvae["died"].sum() / larvae["abundance"].sum())
    for stage in stages[-2:]:
        daily = _daily(run, species, stage).query("abundance > 0")
        mortality_per_d[stage] = np.log1p(daily["died"] / daily["abundance"]).mean()
        growth_g_per_d = float((daily["growth_g"] / daily["abundance"]).mean())
        a, b = own["length_weight"]
        gain_g = a * own["maturity_length_mm"] ** b - own["metamorphosis_weight_g"]
        if stage not in _ASSUMED_DAYS[species] and growth_g_per_d <= 0:
            raise InputError(f"Juveniles of {species} did not grow in this run, so their stage has no duration.")
        days[stage] = _ASSUMED_DAYS[species].get(stage) or gain_g / growth_g_per_d

    annual = _rows(run, "annual", species, "eggs", "spawning_females")
    eggs_per_female = annual["eggs"].sum() / (annual["spawning_females"].sum() or np.inf)
    step_days = floor(min(days.values()) + 1e-9) or min(days.values())
    return StageTable(
        stages=stages,
        survival=tuple(exp(-mortality_per_d[stage] * step_days) for stage in stages),
        duration=tuple(max(days[stage] / step_days, 1.0) for stage in stages),
        fecundity=float(_FEMALE_SHARE * eggs_per_female * step_days / _YEAR_D),
        step_days=step_days,
    )


def _daily(run: Run, species: str, stage: str) -> pd.DataFrame:
    """A stage's abundance, deaths and growth by day. Juveniles of both sizes count as one stage."""
    rows = _rows(run, "stages", species, "year", "day", "stage", "abundance", "died", "growth_g")
    daily = rows[rows["stage"].str.endswith(stage)].groupby(["year", "day"])[["abundance", "died", "growth_g"]].sum()
    if not daily["abundance"].any():
        raise InputError(f"This run has no {stage} {species}, so their survival cannot be estimated.")
    return daily


def _rows(run: Run, name: str, species: str, *columns: str) -> pd.DataFrame:
    table = as_table(run.tables.get(name, pd.DataFrame()), f"The run's {name}.csv")
    require_columns(table, "species", *columns)
    return table[table["species"] == species]
