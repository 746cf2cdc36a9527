"""Figures, as Matplotlib `Figure`s: call `savefig` on one, or leave it as the last line of a notebook cell."""

from matrix_models.plots.correlations import ar1, correlogram
from matrix_models.plots.diagnostics import fitted_rates, residuals, stock_recruit
from matrix_models.plots.matrices import elasticities, life_cycle
from matrix_models.plots.projections import projection

__all__ = [
    "ar1",
    "correlogram",
    "elasticities",
    "fitted_rates",
    "life_cycle",
    "projection",
    "residuals",
    "stock_recruit",
]
