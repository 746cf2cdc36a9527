"""A fitted model, with the data behind it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar

import pandas as pd

from fishcore.reports.shown import Shown
from fishcore.text_forms import counted, text_form
from matrix_models.density.projection import split_lag
from matrix_models.density.rate import Rate
from matrix_models.density.stored import StoredModel

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["Fit"]

_M = TypeVar("_M", bound=StoredModel)


@dataclass(frozen=True, repr=False)
class Fit(Shown, Generic[_M]):
    """A fitted model with the data behind it, as `fit_model` and `fit_stock_recruit` return it.

    Attributes:
        model: The model, which can `project` and `save` itself.
        rates: Each fitted `Rate`, by name.
        samples: For each rate, its observed values and those of every candidate predictor.
        curves: A comparison of the recruitment curves, with the `weight` that each has in a projection.
        series: By year, what a hindcast is scored on.
        refit: A function that repeats the fit on the years up to a given one.

    Examples:
        These recruits lie on the curve R = S / (0.2 + 0.01 S).

        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"year": range(6), "s": [10, 40, 20, 80, 30, 60]}).eval("r = s / (0.2 + 0.01 * s)")
        >>> fit = fishsim.fit_stock_recruit(table, "s", "r", delay=1, forms=["beverton_holt"])
        >>> fit.summary.loc["recruits_per_stock", "equation"]
        '1 / (0.2 + 0.01 stock)'
    """

    model: _M
    rates: Mapping[str, Rate]
    samples: Mapping[str, pd.DataFrame]
    curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    series: pd.DataFrame = field(default_factory=pd.DataFrame)
    refit: "Callable[[int], Fit[_M]] | None" = None

    def __repr__(self) -> str:
        years = f" to years {self.series.index.min()} to {self.series.index.max()}" if len(self.series) else ""
        related = {name: rate for name, rate in self.rates.items() if rate.terms}
        rows = [
            (rate.form, rate.evidence.r_squared if rate.evidence else float("nan"), ", ".join(rate.terms))
            for rate in related.values()
        ]
        return text_form(
            f"Fit of a {type(self.model).__name__}{years}: {counted(len(self.rates), 'rate')}, {len(related):,} with "
            "predictors",
            pd.DataFrame(rows, list(related), ["form", "r_squared", "predictors"]),
            f"Read the {counted(len(self.model.notes), 'note')} in .model.notes" if self.model.notes else "",
            see=".summary, .coefficients, .curves, .samples, .model",
        )

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each rate: its equation, its noise and how well it fitted."""
        rows = {
            name: {"equation": str(rate), "related": bool(rate.terms), "residuals": rate.residuals, "sd": rate.sd}
            | (rate.evidence.model_dump(exclude={"standard_errors"}) if rate.evidence else {})
            for name, rate in self.rates.items()
        }
        return pd.DataFrame(rows.values(), pd.Index(rows, name="rate"))

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for each coefficient of each rate, with its standard error."""
        rows = [
            (name, term, estimate, rate.evidence.standard_errors[term])
            for name, rate in self.rates.items()
            for term, estimate in {"intercept": rate.intercept, **rate.terms}.items()
            if rate.evidence
        ]
        return pd.DataFrame(rows, columns=["rate", "term", "estimate", "standard_error"]).set_index(["rate", "term"])

    def make_report(self) -> "Report":
        from matrix_models.reports.fits import fit_report, hindcast_if_long

        return fit_report(self, "", hindcast_if_long(self))


def data_ranges(rates: Mapping[str, Rate], samples: Mapping[str, pd.DataFrame]) -> dict[str, tuple[float, float]]:
    """The span of each predictor that a rate uses."""
    ranges: dict[str, tuple[float, float]] = {}
    for name, rate in rates.items():
        for term in rate.terms:
            values, quantity = samples[name][term], split_lag(term)[0]
            ends = [values.min(), values.max(), *ranges.get(quantity, ())]
            ranges[quantity] = float(min(ends)), float(max(ends))
    return ranges
