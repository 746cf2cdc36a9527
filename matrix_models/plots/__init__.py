"""Figures, as Matplotlib `Figure`s: call `savefig` on one, or leave it as the last line of a notebook cell."""

from matrix_models.plots.correlations import ar1, correlogram
from matrix_models.plots.diagnostics import fitted_rates, residuals, stock_recruit
from matrix_models.plots.harvest import harvest, per_recruit, risk, yield_curve
from matrix_models.plots.matrices import elasticities, life_cycle
from matrix_models.plots.projections import hindcast, projection

__all__ = [
    "ar1",
    "correlogram",
    "elasticities",
    "fitted_rates",
    "harvest",
    "hindcast",
    "life_cycle",
    "per_recruit",
    "projection",
    "residuals",
    "risk",
    "stock_recruit",
    "yield_curve",
]
