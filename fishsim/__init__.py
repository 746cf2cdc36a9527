"""Individual-based fish models on Mesa, and the matrix models that can stand in for them.

Each name is loaded when it is first used, so work with matrices alone never waits for Mesa or Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fishcore.aliases import add_aliases

if TYPE_CHECKING:
    import lake_abm
    import marsh_abm
    import matrix_models
    import river_abm
    from fishcore import InputError, InputWarning
    from fishcore.describing import describe
    from fishcore.energy.budget import energy_budget
    from fishcore.energy.designs import energy_budgets
    from fishcore.energy.library import SpeciesSet, species_set, species_sets
    from fishcore.energy.result import EnergyBudget
    from fishcore.errors import ProcessError
    from fishcore.experiments.comparing import compare
    from fishcore.experiments.observed import Posterior, calibrate
    from fishcore.experiments.sweeps import SweepSummary, paired_responses, sensitivity, sweep
    from fishcore.files.runs import Run
    from fishcore.registry import load_system
    from fishcore.system.declarations import Column, Output, Parameter, Series
    from fishcore.system.fish_agent import Fish
    from fishcore.system.process import Process
    from fishcore.system.system import System
    from fishsim import processes
    from fishsim.folders import open_report
    from lake_abm import LakeModel, LakeSetup, WalleyeCohortModel, setup_lake
    from marsh_abm import MarshModel
    from matrix_models import (
        AR1,
        DensityModel,
        ExtrapolationWarning,
        Fishery,
        Fit,
        Hindcast,
        IntegralModel,
        Limits,
        MatrixModel,
        ModelWarning,
        Observations,
        Projection,
        Rate,
        Species,
        StageTable,
        StockRecruitModel,
        YieldCurve,
        acf,
        analyze_database,
        autoregression,
        birth_flow_fertility,
        cross_correlation,
        fit_ar1,
        fit_model,
        fit_rate,
        fit_stock_recruit,
        hindcast,
        leslie,
        load_model,
        ltre,
        ltre_variance,
        marsh_stage_table,
        pacf,
        pool_observations,
        promotion_probability,
        quasi_extinction,
        read_columns,
        read_fishery,
        read_observations,
        score_forecasts,
        split_stocks,
        stage_matrix,
        stage_sensitivity,
        stochastic_growth_rate,
        transient_indices,
        vital_rate_sensitivity,
    )
    from matrix_models.shad import ShadModel
    from river_abm import RiverModel

__all__ = [
    "AR1",
    "Column",
    "DensityModel",
    "EnergyBudget",
    "ExtrapolationWarning",
    "Fish",
    "Fishery",
    "Fit",
    "Hindcast",
    "InputError",
    "InputWarning",
    "IntegralModel",
    "LakeModel",
    "LakeSetup",
    "Limits",
    "MarshModel",
    "MatrixModel",
    "ModelWarning",
    "Observations",
    "Output",
    "Parameter",
    "Posterior",
    "Process",
    "ProcessError",
    "Projection",
    "Rate",
    "RiverModel",
    "Run",
    "Series",
    "ShadModel",
    "Species",
    "SpeciesSet",
    "StageTable",
    "StockRecruitModel",
    "SweepSummary",
    "System",
    "WalleyeCohortModel",
    "YieldCurve",
    "acf",
    "analyze_database",
    "autoregression",
    "birth_flow_fertility",
    "calibrate",
    "compare",
    "cross_correlation",
    "describe",
    "energy_budget",
    "energy_budgets",
    "fit_ar1",
    "fit_model",
    "fit_rate",
    "fit_stock_recruit",
    "hindcast",
    "lake_abm",
    "leslie",
    "load_model",
    "load_system",
    "ltre",
    "ltre_variance",
    "marsh_abm",
    "marsh_stage_table",
    "matrix_models",
    "open_report",
    "pacf",
    "paired_responses",
    "pool_observations",
    "processes",
    "promotion_probability",
    "quasi_extinction",
    "read_columns",
    "read_fishery",
    "read_observations",
    "river_abm",
    "score_forecasts",
    "sensitivity",
    "setup_lake",
    "species_set",
    "species_sets",
    "split_stocks",
    "stage_matrix",
    "stage_sensitivity",
    "stochastic_growth_rate",
    "sweep",
    "transient_indices",
    "vital_rate_sensitivity",
]

_PACKAGES = ("lake_abm", "marsh_abm", "matrix_models", "river_abm")
_HOMES = {  # every other name is from matrix_models
    **dict.fromkeys(("InputError", "InputWarning"), "fishcore"),
    **dict.fromkeys(("SweepSummary", "paired_responses", "sensitivity", "sweep"), "fishcore.experiments.sweeps"),
    **dict.fromkeys(("LakeModel", "LakeSetup", "WalleyeCohortModel", "setup_lake"), "lake_abm"),
    **dict.fromkeys(("Posterior", "calibrate"), "fishcore.experiments.observed"),
    **dict.fromkeys(("Column", "Output", "Parameter", "Series"), "fishcore.system.declarations"),
    **dict.fromkeys(("SpeciesSet", "species_set", "species_sets"), "fishcore.energy.library"),
    "EnergyBudget": "fishcore.energy.result",
    "energy_budget": "fishcore.energy.budget",
    "energy_budgets": "fishcore.energy.designs",
    "Fish": "fishcore.system.fish_agent",
    "Process": "fishcore.system.process",
    "ProcessError": "fishcore.errors",
    "System": "fishcore.system.system",
    "MarshModel": "marsh_abm",
    "RiverModel": "river_abm",
    "compare": "fishcore.experiments.comparing",
    "describe": "fishcore.describing",
    "load_system": "fishcore.registry",
    "open_report": "fishsim.folders",
    "Run": "fishcore.files.runs",
    "ShadModel": "matrix_models.shad",
}

add_aliases({f"fishsim.{package}": package for package in _PACKAGES})


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'fishsim' has no attribute {name!r}")
    if name in (*_PACKAGES, "processes"):
        return import_module(f"fishsim.{name}")
    return getattr(import_module(_HOMES.get(name, "matrix_models")), name)


def __dir__() -> list[str]:
    return __all__
