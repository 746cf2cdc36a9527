"""Correlations in time, and autoregression. As in R, covariances divide by n and use the whole series' mean."""

from dataclasses import dataclass
from math import log10, sqrt
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.stattools import acovf, ccf, levinson_durbin

from fishcore.errors import InputError, whole_number
from matrix_models._arrays import LARGEST, Array, vector
from matrix_models.errors import warn

__all__ = ["AR1", "acf", "autoregression", "cross_correlation", "fit_ar1", "pacf"]

_MOST_LAGS = 1000


@dataclass(frozen=True)
class AR1:
    """x(t + 1) = intercept + slope x(t), by least squares, and its reading as logistic growth.

    Jensen (1999, Eq. 6-7) notes that logistic growth near its carrying capacity is this same line, with
    K the mean and r = 1 - phi, where phi is the partial autocorrelation at lag 1.

    Attributes:
        intercept: The line's intercept, in the unit of the series.
        slope: The line's slope, which has no unit.
        intercept_se: The standard error of the intercept.
        slope_se: The standard error of the slope.
        slope_p: The two-sided p value of the test that the slope is 0.
        residual_sd: The standard deviation about the line, in the unit of the series.
        r_squared: The share of the variance that the line explains.
        phi: The Yule-Walker estimate of the slope.
        innovation_variance: The variance of the noise in the Yule-Walker fit, in the square of the series' unit.
        intrinsic_rate: Jensen's r, per step of the series.
        carrying_capacity: Jensen's K, in the unit of the series.

    Examples:
        >>> import fishsim
        >>> fit = fishsim.fit_ar1([90, 90, 110, 110])
        >>> round(fit.phi, 2), round(fit.intrinsic_rate, 2), fit.carrying_capacity
        (0.25, 0.75, 100.0)
    """

    intercept: float
    slope: float
    intercept_se: float
    slope_se: float
    slope_p: float
    residual_sd: float
    r_squared: float
    phi: float  # the Yule-Walker estimate of the slope
    innovation_variance: float  # of the Yule-Walker fit
    intrinsic_rate: float  # r
    carrying_capacity: float  # K


def acf(values: Any, lags: int | None = None) -> pd.DataFrame:
    """The autocorrelation `acf` at lags from 1. White noise stays within +/- `band` at 95% of lags.

    Args:
        values: Four or more numbers at equal steps of time, with no gaps.
        lags: The longest lag, in steps. For n values it is by default 10 log10(n), and at most n - 1.

    Examples:
        >>> import fishsim
        >>> fishsim.acf([10, 30, 10, 30], lags=2)["acf"].round(2).to_dict()
        {1: -0.75, 2: 0.5}
    """
    series = _checked(values)
    covariances = acovf(series, fft=len(series) > 1000, nlag=_capped(lags, len(series)))
    return _correlogram("acf", covariances[1:] / covariances[0], 1, len(series))


def pacf(values: Any, lags: int | None = None) -> pd.DataFrame:
    """The partial autocorrelation `pacf` at lags from 1, by the Durbin-Levinson recursion, with its 95% `band`.

    Args:
        values: Four or more numbers at equal steps of time, with no gaps.
        lags: The longest lag, in steps, as for `acf`.

    Examples:
        >>> pacf([1, 0.5, -0.5, -1, -0.5, 0.5] * 4, lags=2)["pacf"].round(4).tolist()
        [0.4583, -0.8725]
    """
    series = _checked(values)
    return _correlogram("pacf", _yule_walker(series, _capped(lags, len(series)))[1], 1, len(series))


def cross_correlation(x: Any, y: Any, lags: int | None = None) -> pd.DataFrame:
    """`ccf` at lag k is the correlation of x(t + k) with y(t), so a peak at a positive lag means that x follows y.

    `band` holds for unrelated series of white noise, and is too narrow if both are autocorrelated.

    Args:
        x: Four or more numbers at equal steps of time, with no gaps.
        y: Another series, for the same times.
        lags: The longest lag in each direction, in steps, as for `acf`.

    Examples:
        The catch peaks two years after the recruits.

        >>> import fishsim
        >>> catch, recruits = [1, 1, 1, 9, 1, 1], [1, 9, 1, 1, 1, 1]
        >>> int(fishsim.cross_correlation(catch, recruits, lags=3)["ccf"].idxmax())
        2
    """
    first, second = _checked(x, "x"), _checked(y, "y")
    if len(first) != len(second):
        raise InputError(f"The two series have {len(first)} and {len(second)} values. They must cover the same times.")
    most = _capped(lags, len(first))
    ahead, behind = (ccf(a, b, adjusted=False)[: most + 1] for a, b in ((first, second), (second, first)))
    return _correlogram("ccf", np.r_[behind[:0:-1], ahead], -most, len(first))


def fit_ar1(values: Any) -> AR1:
    """Regress each value on the one before.

    Args:
        values: Four or more numbers at equal steps of time, with no gaps.

    Examples:
        Each of these values is 50 plus half of the one before.

        >>> import fishsim
        >>> fit = fishsim.fit_ar1([20, 60, 80, 90, 95])
        >>> round(fit.intercept, 4), round(fit.slope, 4)
        (50.0, 0.5)
    """
    series = _checked(values)
    count, (phi,), mean = len(series), _yule_walker(series, 1)[1], float(series.mean())
    if np.ptp(series[:-1]) == 0 or np.ptp(series[1:]) == 0:
        warn("The AR(1) line is undefined: all the values but one at the end are the same.")
        line = [np.nan] * 7
    else:
        centre, scale = series[:-1].mean(), series.std()  # for accuracy where the mean dwarfs the variation
        fit = OLS((series[1:] - centre) / scale, np.c_[np.ones(count - 1), (series[:-1] - centre) / scale]).fit()
        with np.errstate(divide="ignore", invalid="ignore"):  # a perfect line has no error
            (offset, slope), (offset_se, slope_se), slope_p = fit.params, fit.bse, fit.pvalues[1]
        intercept, intercept_se = centre * (1 - slope) + scale * offset, np.hypot(scale * offset_se, centre * slope_se)
        line = [intercept, slope, intercept_se, slope_se, slope_p, scale * sqrt(fit.scale), fit.rsquared]
    innovation = series.var() * (1 - phi**2) * count / (count - 2)
    return AR1(*map(float, [*line, phi, innovation, 1 - phi, mean]))


def autoregression(values: Any, order: int | None = None) -> pd.Series:
    """The Yule-Walker coefficients of an autoregression, by lag.

    Args:
        values: Four or more numbers at equal steps of time, with no gaps.
        order: The number of lags. By default it is the one with the lowest AIC, which may be 0.

    Examples:
        With one lag, the coefficient is the autocorrelation at that lag.

        >>> import fishsim
        >>> fishsim.autoregression([10, 30, 10, 30], order=1).round(2).to_dict()
        {1: -0.75}
    """
    series = _checked(values)
    if order is None:
        partials = _yule_walker(series, _capped(None, len(series)))[1]
        order = int(np.argmin(np.r_[0, np.cumsum(len(series) * np.log1p(-(partials**2)) + 2)]))
    coefficients = _yule_walker(series, _capped(order, len(series)))[0] if order else np.empty(0)
    return pd.Series(coefficients, pd.RangeIndex(1, len(coefficients) + 1, name="lag"), name="coefficient")


def _yule_walker(series: Array, order: int) -> tuple[Array, Array]:
    """The coefficients of this order, and the partial autocorrelations up to it."""
    fit = levinson_durbin(acovf(series, fft=len(series) > 1000, nlag=order), order, isacov=True)
    return fit[1], fit[2][1:]


def _checked(values: Any, name: str = "The series") -> Array:
    series = vector(values, name, -LARGEST)
    if len(series) < 4:
        raise InputError(f"{name} has {len(series)} values. It needs 4 or more.")
    if np.ptp(series) <= max(1e-13 * np.abs(series).max(), 1 / LARGEST):
        raise InputError(f"{name} never varies, so it has no correlations.")
    return series


def _capped(lags: int | None, count: int) -> int:
    if lags is None:
        return min(int(10 * log10(count)), count - 1)
    most = min(count - 1, _MOST_LAGS)
    if whole_number("lags", lags, 1, 10**12) > most:
        warn(f"Lags are capped at {most:,}, not {lags:,}: the series has {count:,} values.")
    return min(int(lags), most)


def _correlogram(name: str, correlations: Array, first_lag: int, count: int) -> pd.DataFrame:
    lags = pd.RangeIndex(first_lag, first_lag + len(correlations), name="lag")
    return pd.DataFrame({name: correlations, "band": ndtri(0.975) / sqrt(count)}, lags)
