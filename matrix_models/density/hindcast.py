"""Refit on the earlier years, and score the projection of the later."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError, whole_number
from fishcore.reports.shown import Shown
from fishcore.text_forms import text_form
from matrix_models.density.fit import Fit
from matrix_models.errors import ExtrapolationWarning

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["Hindcast", "hindcast", "score_forecasts"]

_OUTSIDE = 0.1  # the share of values that a band is meant to miss


@dataclass(frozen=True, repr=False)
class Hindcast(Shown):
    """Forecasts of years that were left out of a fit, beside what was observed in them.

    Attributes:
        forecasts: A row for each quantity and held-out year. Its columns are the year `fitted_to`, the `observed`
            value, the forecast's `low`, `median` and `high`, which are its 5th, 50th and 95th percentiles, and two
            simpler forecasts: the `last` value in the fit, and their `mean`. `least` is half of the quantity's smallest
            value above zero.
        series: The whole record, by year.

    Examples:
        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"year": range(2001, 2008), "s": [10, 40, 20, 80, 30, 60, 50]})
        >>> table["r"] = 6 * table["s"] / (1 + 0.1 * table["s"])
        >>> fit = fishsim.fit_stock_recruit(table, "s", "r", delay=1, forms=["beverton_holt"])
        >>> forecasts = fishsim.hindcast(fit, 2007, replicates=20).forecasts.set_index("quantity")
        >>> forecasts.loc["stock", ["observed", "last", "mean"]].tolist()
        [50.0, 60.0, 40.0]
    """

    forecasts: pd.DataFrame
    series: pd.DataFrame

    def __repr__(self) -> str:
        years, see = self.forecasts.get("year", ()), ".scores, .forecasts, .series"
        if not len(years):
            return text_form("Hindcast with no forecasts", see=see)
        return text_form(
            f"Hindcast of years {min(years)} to {max(years)}",
            "The share inside the 90% band, and the errors as factors, beside those of the last value and the mean:",
            self.scores[["coverage", "error_fold", "last_error_fold", "mean_error_fold"]],
            see=see,
        )

    def make_report(self) -> "Report":
        from matrix_models.reports.fits import hindcast_report

        return hindcast_report({"": self}, "")

    @property
    def scores(self) -> pd.DataFrame:
        """`score_forecasts`, for each quantity."""
        by_quantity = self.forecasts.groupby("quantity", sort=False)
        scores = pd.DataFrame({name: score_forecasts(rows) for name, rows in by_quantity}).T
        return scores.astype({"values": int}).rename_axis("quantity")


def hindcast(
    fit: Fit[Any], hold_out_from: int | None = None, *, every: int | None = None, replicates: int = 1000, seed: int = 1
) -> Hindcast:
    """Repeat a fit without its later years, and project it over those years.

    Every choice, such as of the terms and the delay, is made again on the earlier years alone.

    Args:
        fit: The result of `fit_model` or `fit_stock_recruit`.
        hold_out_from: The first year to leave out. By default the last third of the years are left out.
        every: Repeat the fit after this many more years, so that `every=1` scores forecasts of one year ahead.
        replicates: The number of projections behind each forecast.
        seed: The seed of the projections.

    Examples:
        >>> import fishsim, pandas as pd
        >>> table = pd.DataFrame({"year": range(2001, 2009), "s": [10, 40, 20, 80, 30, 60, 50, 70]})
        >>> table["r"] = 6 * table["s"] / (1 + 0.1 * table["s"])
        >>> fit = fishsim.fit_stock_recruit(table, "s", "r", delay=1, forms=["beverton_holt"])
        >>> forecasts = fishsim.hindcast(fit, hold_out_from=2007, replicates=20).forecasts
        >>> forecasts.query("quantity == 'stock'")[["year", "fitted_to"]].to_numpy().tolist()
        [[2007, 2006], [2008, 2006]]
    """
    if not isinstance(fit, Fit) or not fit.refit:
        raise InputError("A hindcast needs the result of a fit, which holds the data. A saved model does not.")
    years = fit.series.dropna(how="all").index
    complete = fit.series.dropna().index
    first = complete[-max(round(len(complete) / 3), 1)] if hold_out_from is None else hold_out_from
    first = whole_number("The first year to hold out", first, years[0] + 1, years[-1])
    step = len(fit.series) if every is None else whole_number("every", every, 1, 10_000)
    parts = []
    for start in range(first, years[-1] + 1, step):
        try:
            model = fit.refit(start - 1).model
        except InputError as error:
            raise InputError(f"The years before {start} are too few for a hindcast. {error}") from None
        held = fit.series.loc[start : start + step - 1]
        with warnings.catch_warnings(action="ignore", category=ExtrapolationWarning):
            values = model.project(held.index[-1] - model.year + 1, replicates, seed=seed).values
        for name, observed in held.items():
            low, median, high = np.quantile(values[name][held.index - model.year], [0.05, 0.5, 0.95], axis=1)
            known = fit.series[name].loc[: start - 1].dropna()
            columns = {"quantity": name, "year": held.index, "fitted_to": start - 1, "observed": observed.to_numpy()}
            columns |= {"low": low, "median": median, "high": high, "last": known.iloc[-1], "mean": known.mean()}
            parts.append(pd.DataFrame(columns | {"least": fit.series[name][fit.series[name] > 0].min() / 2}).dropna())
    return Hindcast(pd.concat(parts, ignore_index=True), fit.series)


def score_forecasts(forecasts: pd.DataFrame) -> pd.Series:
    """How good some rows of `Hindcast.forecasts` are. Errors are of logarithms, with a zero taken as `least`.

    - `coverage` is the share inside the band, which should be 0.9, and `band_fold` its median high over its low.
    - `interval_score` is the band's width, plus 20 times any miss (Gneiting and Raftery 2007). Lower is better.
    - `error_fold`, `last_error_fold` and `mean_error_fold` are the root mean square errors, as factors.

    Args:
        forecasts: A table with the columns `observed`, `low`, `median`, `high`, `last`, `mean` and `least`.

    Examples:
        This forecast is twice too high, but its band holds the observed value.

        >>> import fishsim, pandas as pd
        >>> row = {"observed": 100, "low": 80, "median": 200, "high": 400, "last": 300, "mean": 150, "least": 1}
        >>> fishsim.score_forecasts(pd.DataFrame([row]))[["coverage", "band_fold", "error_fold"]].round(4).tolist()
        [1.0, 5.0, 2.0]
    """
    values = forecasts[["observed", "low", "median", "high", "last", "mean"]]
    logs = np.log(values.mask(values <= 0, forecasts["least"], axis=0))
    observed, width = logs["observed"], (logs["high"] - logs["low"]).abs()
    miss = np.maximum(logs["low"] - observed, 0) + np.maximum(observed - logs["high"], 0)
    errors = {
        f"{prefix}error_fold": np.exp(np.sqrt(((logs[column] - observed) ** 2).mean()))
        for prefix, column in (("", "median"), ("last_", "last"), ("mean_", "mean"))
    }
    slack = 1e-9 * values["observed"]
    inside = values["observed"].between(values["low"] - slack, values["high"] + slack)
    band = {"band_fold": np.exp(width.median()), "interval_score": (width + 2 / _OUTSIDE * miss).mean()}
    return pd.Series({"values": len(logs), "coverage": inside.mean(), **band, **errors})
