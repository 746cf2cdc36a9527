"""What is said about a fitted model, and about its projections."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from apps.formatting import number
from apps.reports.page import Section, render_page
from matrix_models import Fit, Projection, Rate, plots

__all__: list[str] = []

_COLUMNS = {"rate": "Rate", "equation": "Equation", "r_squared": "R-squared", "residuals": "Residuals", "sd": "SD"}
_QUANTITIES = (
    "stock",
    "recruits",
    "spawners",
    "eggs",
    "yearlings",
    "age2_recruits",
    "adults",
    "yoy_survival",
    "yearling_survival",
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


def render_fit(fit: Fit[Any], name: str) -> str:
    """A fit's diagnostics as an HTML page."""
    sections = []
    if rate := fit.rates.get("recruits_per_stock"):
        sections.append(Section("Stock and recruits", _usual_form(rate), plots.stock_recruit(fit)))
    errors = fit.coefficients.reset_index()
    errors = errors[errors["rate"].isin(fit.summary.index[fit.summary["related"]])]
    columns = _COLUMNS | {"observations": "n", "normality_p": "Normality p"}
    sections += [
        Section(
            "Fitted curves",
            "Each rate against each of its predictors, with any others held at their means.",
            plots.fitted_rates(fit),
        ),
        Section("Residuals", "Points near the line mean that the noise has the right shape.", plots.residuals(fit)),
        Section(
            "Every rate",
            "With lognormal residuals, R-squared and SD are on the log scale. Normality is by the Shapiro-Wilk test.",
            fit.summary.reset_index()[list(columns)].rename(columns=columns).astype({"Normality p": float}),
        ),
        Section(
            "Coefficients",
            "Standard errors take the terms as given, and the years as independent.",
            errors.set_axis(["Rate", "Term", "Estimate", "Standard error"], axis=1) if len(errors) else None,
        ),
    ]
    return render_page(f"Fitted model: {name}", " ".join(fit.model.notes), sections)


def summarise_projection(result: Projection, baseline: Projection | None) -> pd.DataFrame:
    """Means after the first quarter of the years, or the first 15, with any change from the baseline."""
    years, replicates = next(iter(result.values.values())).shape
    skipped, rows = min(years // 4, 15), []
    groups = dict.fromkeys(name.rpartition(".")[0] for name in result.values)
    for name in (f"{group}.{quantity}".lstrip(".") for group in groups for quantity in _QUANTITIES):
        if name in result.values:
            values = result.values[name][skipped:]
            row = {
                "Quantity": name,
                "Mean": values.mean(),
                "CV (%)": round(100 * values.std() / (values.mean() or np.nan), 1),
            }
            if baseline:
                before = baseline.values[name][skipped:].mean()
                row |= {"Baseline mean": before, "Change (%)": round(100 * (values.mean() / (before or np.nan) - 1), 1)}
            rows.append(row)
    table = pd.DataFrame(rows)
    table.attrs["period"] = f"years {skipped + 1} to {years} of {replicates:,} replicates"
    return table


def render_projection(result: Projection, baseline: Projection | None, name: str, record: Mapping[str, Any]) -> str:
    """A projection as an HTML page."""
    summary = summarise_projection(result, baseline)
    changes = ", ".join(f"{key} x {factor}" for key, factor in record["survival"].items()) or "none"
    strays = result.extrapolated.assign(share_outside=100 * result.extrapolated["share_outside"]).reset_index()
    strays.columns = ["Predictor", "Lowest in data", "Highest in data", "Lowest here", "Highest here", "Outside (%)"]
    bounded = (100 * result.bounded).reset_index().set_axis(["Rate", "Bounded (%)"], axis=1)
    sections = [
        Section("Summary", f"Over {summary.attrs['period']}.", summary),
        Section(
            "Through time",
            "The spread is that of the fitted noise. Coefficients are fixed.",
            plots.projection(result, baseline),
        ),
        Section(
            "Within the data?",
            " ".join(record["warnings"]) or "The predictors stay close to the range that the curves were fitted to.",
            strays if len(strays) else None,
        ),
        Section(
            "Rates held within bounds",
            "A survival must be from 0 to 1, and other rates not negative." + " None was out of range." * bounded.empty,
            bounded if len(bounded) else None,
        ),
    ]
    return render_page(f"Projection of {name}", f"Seed {record['seed']}. Changes in survival: {changes}.", sections)


def _usual_form(rate: Rate) -> str:
    """A stock and recruit curve as it is usually written."""
    if list(rate.terms) != ["stock"] or rate.form not in ("ricker", "beverton_holt"):
        return ""
    intercept, slope = rate.intercept, rate.terms["stock"]
    if rate.form == "ricker":
        return f"R = {number(np.exp(intercept), 4)} S exp({slope:.4g} S)"
    return f"R = {number(1 / intercept, 4)} S / (1 {'-' if slope < 0 else '+'} {abs(slope) / intercept:.4g} S)"
