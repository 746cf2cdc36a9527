"""What is said about a fitted model, and about its hindcast."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from fishcore.reports.formatting import number
from fishcore.reports.page import Report, Section, drawn, in_short
from matrix_models import Fit, Hindcast, Rate, hindcast, plots, score_forecasts
from matrix_models.plots.layout import words

__all__ = [
    "describe_hindcast",
    "fit_report",
    "hindcast_if_long",
    "hindcast_report",
    "summarise_fit",
    "summarise_hindcast",
]

_COLUMNS = {"rate": "Rate", "equation": "Equation", "r_squared": "R-squared", "residuals": "Residuals", "sd": "SD"}
_CURVES = {"ricker": "Ricker", "beverton_holt": "Beverton-Holt"}
_FEWEST_FOR_HINDCAST = 12
_HELD_OUT = "The forecast did not see the years that it covers."
_SCORES = (
    "Errors are factors, so 1 is perfect. The interval score adds the band's width to a penalty for each value outside "
    "it, and lower is better."
)


def summarise_fit(fit: Fit[Any]) -> pd.DataFrame:
    """The rates of survival and recruitment. Those of adults' size and fecundity are left to the report."""
    summary = fit.summary.reset_index()
    names = summary["rate"]
    young = ~names.str.contains(r"\.age\d+\.|_mm$|_g$") | names.str.endswith(".age1.survival")
    table = summary[young | (names.str.endswith(".survival") & summary["related"])][list(_COLUMNS)].rename(
        columns=_COLUMNS
    )
    if (rate := fit.rates.get("recruits_per_stock")) and (usual := _usual_form(rate)):
        table.loc[table.index[0], "Equation"] += f", so {usual}"
    return table


def fit_report(fit: Fit[Any], name: str, tested: Hindcast | str) -> Report:
    """A fit's diagnostics as a report. `tested` is its hindcast, or why it has none."""
    pooled = "recruits_per_stock" in fit.rates
    figure = drawn("hindcast", plots.hindcast, tested) if isinstance(tested, Hindcast) else None
    sections = [in_short([*_recruitment(fit), describe_hindcast(tested)], figure, _HELD_OUT * bool(figure))]
    if isinstance(tested, Hindcast):
        sections.append(Section("Hindcast", _SCORES, summarise_hindcast(tested)))
    sections.append(Section("What was read, and what to doubt", " ".join(fit.model.notes)))
    if pooled:
        sections.append(
            Section(
                "Stock and recruits",
                _usual_form(fit.rates["recruits_per_stock"]),
                drawn("stock_recruit", plots.stock_recruit, fit),
            )
        )
    if len(fit.curves):
        names = {
            "rate": "Rate",
            "curve": "Curve",
            "peak": "Most recruits",
            "r_squared": "R-squared",
            "weight": "Weight",
        }
        caption = (
            "Ricker's curve is R = a S exp(-b S), and Beverton and Holt's is R = a S / (1 + b S). The weight is the "
            "share of a projection's replicates that use each."
        )
        sections.append(Section("The curves compared", caption, fit.curves.reset_index().rename(columns=names)))
    errors = fit.coefficients.reset_index()
    errors = errors[errors["rate"].isin(fit.summary.index[fit.summary["related"]])]
    columns = _COLUMNS | {"observations": "n", "normality_p": "Normality p", "serial_correlation": "Lag-1 correlation"}
    sections += [
        Section(
            "Fitted curves",
            "Each rate against each of its predictors, with any others held at their means.",
            drawn("rates", plots.fitted_rates, fit),
        ),
        Section(
            "Residuals",
            "Points near the line mean that the noise has the right shape.",
            drawn("residuals", plots.residuals, fit),
        ),
        Section(
            "Every rate",
            "With lognormal residuals, R-squared and SD are on the log scale. Normality is by the Shapiro-Wilk test.",
            fit.summary.reset_index()[list(columns)]
            .rename(columns=columns)
            .astype({"Normality p": float, "Lag-1 correlation": float}),
        ),
        Section(
            "Coefficients",
            "Standard errors take the terms as given. They allow for a lag-1 correlation if the table above has one.",
            errors.set_axis(["Rate", "Term", "Estimate", "Standard error"], axis=1) if len(errors) else None,
        ),
    ]
    return Report(f"Fitted model: {name}" if name else "Fitted model", fit.model.notes[0], sections)


def hindcast_if_long(fit: Fit[Any]) -> Hindcast | str:
    """A fit's hindcast, or a sentence on why it has none."""
    if len(fit.series.dropna()) < _FEWEST_FOR_HINDCAST:
        return f"The forecasts are untested, as a hindcast needs {_FEWEST_FOR_HINDCAST} or more whole years."
    try:
        return hindcast(fit, replicates=400)
    except InputError as error:
        return f"The forecasts are untested, as the hindcast failed: {error}"


def describe_hindcast(result: Hindcast | str) -> str:
    """How the forecasts did, in a few sentences."""
    if isinstance(result, str):
        return result
    rows, score = result.forecasts, score_forecasts(result.forecasts)
    error, last, mean = (score[f"{name}error_fold"] for name in ("", "last_", "mean_"))
    verdict = (
        "better than both"
        if error < min(last, mean)
        else "better than one"
        if error < max(last, mean)
        else "no better than either"
    )
    return (
        f"Fitted only to earlier years, the model put {score['coverage']:.0%} of the {len(rows)} values of "
        f"{rows['year'].min()} to {rows['year'].max()} inside its 90% band, "
        f"which spans {number(score['band_fold'], 2)}-fold. "
        f"Its typical error was a factor of {error:.2f}. That is {verdict} of two simple guesses: the last value seen "
        f"({last:.2f}) and the earlier years' mean ({mean:.2f})."
    )


def summarise_hindcast(result: Hindcast) -> pd.DataFrame:
    """The scores, with their names in words."""
    scores = result.scores.assign(coverage=100 * result.scores["coverage"]).reset_index()
    names = ("Quantity", "Values", "In the band (%)", "Band (fold)", "Interval score")
    return scores.set_axis([*names, "Error (fold)", "Of the last value", "Of the mean"], axis=1)


def hindcast_report(results: Mapping[str, Hindcast], source: str) -> Report:
    """One or more models' hindcasts as a report."""
    sections = []
    for name, result in results.items():
        lead = in_short(
            [describe_hindcast(result)],
            drawn(f"{name}_hindcast" if len(results) > 1 else "hindcast", plots.hindcast, result),
            _HELD_OUT,
        )
        sections.append(lead._replace(heading=name) if len(results) > 1 else lead)
        sections.append(Section("Scores", _SCORES, summarise_hindcast(result)))
    return Report("Hindcast", source, sections)


def _recruitment(fit: Fit[Any]) -> list[str]:
    """Which curve each recruitment follows, and any doubt that one limits it."""
    sentences = []
    for name, rate in fit.rates.items():
        if name.endswith(("recruits_per_stock", "yoy_survival")):
            subject, shares = words(name, 200), rate.draws.forms if rate.draws else {rate.form: 1}
            likely = [_CURVES.get(form, form) for form, count in shares.items() if count > 0.1 * sum(shares.values())]
            if not rate.terms:
                sentences.append(f"{subject} is fitted as a constant.")
            elif len(likely) > 1:
                sentences.append(f"{subject}: the data cannot tell {' from '.join(likely)}, so projections use each.")
            else:
                sentences.append(f"{subject} follows a {likely[0]} curve.")
    return sentences + [note for note in fit.model.notes if "is weak" in note or "without limit" in note]


def _usual_form(rate: Rate) -> str:
    """A stock and recruit curve as it is usually written."""
    if list(rate.terms) != ["stock"] or rate.form not in ("ricker", "beverton_holt"):
        return ""
    intercept, slope = rate.intercept, rate.terms["stock"]
    if rate.form == "ricker":
        return f"R = {number(np.exp(intercept), 4)} S exp({slope:.4g} S)"
    return f"R = {number(1 / intercept, 4)} S / (1 {'-' if slope < 0 else '+'} {abs(slope) / intercept:.4g} S)"
