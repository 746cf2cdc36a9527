"""Matrix and integral projection models, and time series. Figures are in `matrix_models.plots`."""

from matrix_models.builders import birth_flow_fertility, leslie, promotion_probability, stage_matrix
from matrix_models.columns import read_columns
from matrix_models.databases import analyze_database
from matrix_models.density.fit import Fit
from matrix_models.density.fitting import fit_model
from matrix_models.density.hindcast import Hindcast, hindcast, score_forecasts
from matrix_models.density.loading import load_model
from matrix_models.density.model import DensityModel
from matrix_models.density.observations import Observations, pool_observations, read_observations
from matrix_models.density.population import Species
from matrix_models.density.projection import Projection
from matrix_models.density.rate import Rate
from matrix_models.density.regression import fit_rate
from matrix_models.density.stock_recruit import StockRecruitModel, fit_stock_recruit
from matrix_models.errors import ExtrapolationWarning, ModelWarning
from matrix_models.harvest.fishery import Fishery, YieldCurve
from matrix_models.harvest.limits import Limits
from matrix_models.harvest.reading import read_fishery
from matrix_models.integral import IntegralModel
from matrix_models.marsh import StageTable, marsh_stage_table
from matrix_models.model import MatrixModel
from matrix_models.perturbation import ltre, ltre_variance, stage_sensitivity, vital_rate_sensitivity
from matrix_models.series import AR1, acf, autoregression, cross_correlation, fit_ar1, pacf
from matrix_models.stochastic import quasi_extinction, stochastic_growth_rate
from matrix_models.stocks import split_stocks
from matrix_models.transients import transient_indices

__all__ = [
    "AR1",
    "DensityModel",
    "ExtrapolationWarning",
    "Fishery",
    "Fit",
    "Hindcast",
    "IntegralModel",
    "Limits",
    "MatrixModel",
    "ModelWarning",
    "Observations",
    "Projection",
    "Rate",
    "Species",
    "StageTable",
    "StockRecruitModel",
    "YieldCurve",
    "acf",
    "analyze_database",
    "autoregression",
    "birth_flow_fertility",
    "cross_correlation",
    "fit_ar1",
    "fit_model",
    "fit_rate",
    "fit_stock_recruit",
    "hindcast",
    "leslie",
    "load_model",
    "ltre",
    "ltre_variance",
    "marsh_stage_table",
    "pacf",
    "pool_observations",
    "promotion_probability",
    "quasi_extinction",
    "read_columns",
    "read_fishery",
    "read_observations",
    "score_forecasts",
    "split_stocks",
    "stage_matrix",
    "stage_sensitivity",
    "stochastic_growth_rate",
    "transient_indices",
    "vital_rate_sensitivity",
]
