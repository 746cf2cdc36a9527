"""What the lake's studies share: its runs, the matrices fitted to them, and the same measures of both."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from apps.studies.lab import Arms, Lab
from apps.studies.lake_fits import WALLEYE, fit_pooled
from fishcore.errors import InputError
from fishcore.files.runs import Run
from lake_abm import CATALOGUE, LakeModel
from lake_abm.names import SPIN_UP_YEARS
from lake_abm.paper.responses import RESPONSES
from matrix_models import DensityModel, ExtrapolationWarning, Observations, Projection, read_observations

__all__: list[str] = []

LAKE = "The lake"
STRUCTURES = {"Age": "age", "Stage": "stage"}
ABUNDANCES = ("spawners", "eggs", "yearlings", "age2_recruits")
RATES = ("yoy_survival", "yearling_survival", "age5.fraction_mature", "age5.fecundity")
Values = dict[tuple[str, str, int], Mapping[str, float]]

_QUICK, _QUICK_YEARS, _YEARS, _MATRIX_REPLICATES = {"agents.larvae": 30, "agents.per_age": 8}, 60, 200, 20
_TABLES = {"baseline": ("annual", "ages", "young", "stages"), "*": ("annual", "ages", "young")}


def scenarios(*names: str) -> Arms:
    """Some of the lake's scenarios, as arms."""
    return {name: CATALOGUE.scenario(name) for name in names}


def lake_runs(lab: Lab, arms: Arms) -> dict[str, list[Run]]:
    """The baseline and these arms, for 200 years."""
    arms = {
        name: {**(_QUICK if lab.quick else {}), **overrides} for name, overrides in {"baseline": {}, **arms}.items()
    }
    return lab.runs(LakeModel, arms, _TABLES, lab.seeds(), years=_QUICK_YEARS if lab.quick else _YEARS)


def matrix_changes(overrides: Mapping[str, Any]) -> dict[str, float]:
    """The lake's survival multipliers, as a matrix model names them."""
    names = {key: key.removesuffix(".survival_multiplier") for key in overrides}
    return {f"{WALLEYE}.age4+" if name == "fishing" else name: overrides[key] for key, name in names.items()}


def every_change() -> Arms:
    """The papers' six changes, to which a pooled matrix is fitted."""
    return scenarios(*RESPONSES)


def observe(runs: Mapping[str, list[Run]], arms: Arms, replicate: int) -> dict[str, Observations]:
    """One replicate's baseline and arms, with each arm's change in survival divided out."""
    return {
        arm: read_observations(runs[arm][replicate - 1], imposed=matrix_changes(overrides))
        for arm, overrides in {"baseline": {}, **arms}.items()
    }


def pooled_without(lab: Lab, seen: Mapping[str, Observations], left_out: str, structure: str) -> DensityModel:
    """A matrix fitted to every run but one."""
    return fit_pooled([own for arm, own in seen.items() if arm != left_out], structure, lab.fit).model


def published(arms: Arms) -> dict[tuple[str, str], str]:
    """The published individual-based model's responses to these changes, in percent."""
    return {
        (arm, quantity): "{:+g} to {:+g}".format(*size) if isinstance(size, tuple) else f"about {size:+g}"
        for arm in arms
        for quantity, size in RESPONSES[arm].items()
    }


def quantities(*species: str) -> list[str]:
    """The names of what the papers compare."""
    return [f"{name}.{quantity}" for name in species for quantity in (*ABUNDANCES, "adults", *RATES)]


def measure_lake(runs: Mapping[str, list[Run]], names: list[str]) -> Values:
    """The lake's means after it has settled."""
    values: Values = {}
    for arm, own in runs.items():
        for replicate, run in enumerate(own, start=1):
            means = read_observations(
                Run({name: run.tables[name] for name in ("annual", "ages")}, run.record)
            ).values.mean()
            laid = run.tables["annual"].query(f"year > {SPIN_UP_YEARS}").groupby("species")["eggs"].mean()
            values[LAKE, arm, replicate] = (
                pd.concat([laid.add_suffix(".eggs"), means]).groupby(level=0).first()[names].to_dict()
            )
    return values


def project(lab: Lab, model: DensityModel, replicate: int, **options: Any) -> Projection | None:
    """A projection as long as the lake's runs, or None if it runs away. Studies report on extrapolation themselves."""
    settings: dict[str, Any] = {
        "years": _QUICK_YEARS if lab.quick else _YEARS,
        "replicates": _MATRIX_REPLICATES,
        "seed": replicate,
    } | options
    with warnings.catch_warnings(action="ignore", category=ExtrapolationWarning):
        try:
            return model.project(**settings)
        except InputError as error:
            if "limits its growth" not in str(error):
                raise
    return None


def measure_matrix(lab: Lab, label: str, model: DensityModel, replicate: int, arms: Arms, names: list[str]) -> Values:
    """A matrix model's means under the baseline and each arm, all with the same random draws."""
    values: Values = {}
    for arm, overrides in {"baseline": {}, **arms}.items():
        result = project(lab, model, replicate, survival=matrix_changes(overrides))
        values[label, arm, replicate] = {
            name: result.values[name][SPIN_UP_YEARS:].mean() if result else float("nan") for name in names
        }
    return values
