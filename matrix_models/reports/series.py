"""What is said about a time series."""

from collections.abc import Mapping

import pandas as pd

from fishcore.reports.page import Report, Section, drawn, in_short
from matrix_models import AR1

__all__: list[str] = []

_LINE = "AR(1): x(t + 1) = intercept + slope x(t)"


def tables(
    correlations: Mapping[str, pd.DataFrame], line: AR1, name: str, other: str | None
) -> dict[str, pd.DataFrame]:
    """The results by title. A star marks a correlation outside the band."""

    def starred(*kinds: str) -> pd.DataFrame:
        columns = {}
        for kind in kinds:
            values, band = correlations[kind][kind], correlations[kind]["band"]
            columns[kind.upper()] = values.map("{:+.3f}".format) + (values.abs() > band).map({True: " *", False: ""})
        return pd.DataFrame(columns).rename_axis("Lag").reset_index()

    rows = [
        ("Intercept", line.intercept, line.intercept_se),
        ("Slope", line.slope, line.slope_se),
        ("p of the slope", line.slope_p, None),
        ("R-squared", line.r_squared, None),
        ("Residual SD", line.residual_sd, None),
        ("Logistic reading: r = 1 - PACF at lag 1", line.intrinsic_rate, None),
        ("Logistic reading: K = the mean", line.carrying_capacity, None),
    ]
    band = f"* is outside the 95% band, +/- {correlations['acf']['band'].iloc[0]:.3f}"
    found = {band: starred("acf", "pacf"), _LINE: pd.DataFrame(rows, columns=["Quantity", "Value", "Standard error"])}
    return found | ({f"{name}(t + lag) with {other}(t)": starred("ccf")} if other else {})


def make_report(
    values: pd.Series, correlations: Mapping[str, pd.DataFrame], line: AR1, other: str | None, read: str
) -> Report:
    """The series as a report."""
    from matrix_models import plots

    pair = f" For the cross-correlation, x is {values.name} and y is {other}." if other else ""
    sections = [
        in_short(
            _findings(values, correlations["pacf"], line),
            drawn("forecast", plots.ar1, values),
            "With the forecast from the value before.",
        ),
        Section(
            "Correlations",
            f"A partial autocorrelation shows what a lag adds to the shorter ones.{pair}",
            drawn("correlations", plots.correlogram, *correlations.values()),
        ),
        Section(
            _LINE,
            "Jensen (1999) reads this line as logistic growth near the carrying capacity K, at the rate r.",
            tables(correlations, line, str(values.name), other)[_LINE],
        ),
    ]
    return Report("Time series", read, sections)


def _findings(values: pd.Series, partials: pd.DataFrame, line: AR1) -> list[str]:
    lags = [str(lag) for lag in partials.index[partials["pacf"].abs() > partials["band"]] if lag > 1]
    verdict = "more than chance would" if line.slope_p < 0.05 else "as chance could"
    return [
        f"Each value of {values.name} explains {line.r_squared:.0%} of the variance in the next, {verdict} "
        + ("(p < 0.001)." if line.slope_p < 0.001 else f"(p = {line.slope_p:.2g})."),
        f"Of the longer lags, these add to that: {', '.join(lags)}." if lags else "No longer lag adds to that.",
        f"With {len(values):,} values, a correlation under {partials['band'].iloc[0]:.2f} could be chance, and "
        "one lag in twenty will pass that anyway.",
    ]
