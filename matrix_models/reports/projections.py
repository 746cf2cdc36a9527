"""What is said about a fitted model's projection."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishcore.reports.formatting import amount
from fishcore.reports.page import Report, Section, drawn, in_short
from matrix_models import DensityModel, Projection, StockRecruitModel, plots
from matrix_models.plots.layout import words

__all__ = ["projection_report", "summarise_projection"]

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


def summarise_projection(result: Projection, baseline: Projection | None) -> pd.DataFrame:
    """The years after the first quarter, or the first 15, with any change from the baseline.

    A few replicates that explode would rule a mean, so the change is the median of each replicate's own.
    """
    years, replicates = next(iter(result.values.values())).shape
    skipped, rows = min(years // 4, 15), []
    groups = dict.fromkeys(name.rpartition(".")[0] for name in result.values)
    for name in (f"{group}.{quantity}".lstrip(".") for group in groups for quantity in _QUANTITIES):
        if name in result.values:
            values = result.values[name][skipped:]
            low, median, high = np.quantile(values, [0.05, 0.5, 0.95])
            row = {"Quantity": name, "Median": median, "5%": low, "95%": high, "Mean": values.mean()}
            row["CV (%)"] = round(100 * values.std() / (values.mean() or np.nan), 1)
            if baseline:
                before = baseline.values[name][skipped:]
                ratios = pd.Series(values.mean(axis=0)) / pd.Series(before.mean(axis=0)).where(before.any(axis=0))
                row |= {"Baseline median": np.median(before), "Change (%)": round(100 * (ratios.median() - 1), 1)}
            rows.append(row)
    table = pd.DataFrame(rows)
    table.attrs["period"] = f"years {skipped + 1} to {years} of {replicates:,} replicates"
    return table


def projection_report(
    result: Projection,
    baseline: Projection | None,
    model: DensityModel | StockRecruitModel,
    name: str,
    record: Mapping[str, Any],
) -> Report:
    """A projection as a report."""
    summary = summarise_projection(result, baseline)
    changes = ", ".join(f"{key} x {factor}" for key, factor in record["survival"].items()) or "none"
    strays = result.extrapolated.assign(share_outside=100 * result.extrapolated["share_outside"]).reset_index()
    strays.columns = ["Predictor", "Lowest in data", "Highest in data", "Lowest here", "Highest here", "Outside (%)"]
    bounded = (100 * result.bounded).reset_index().set_axis(["Rate", "Bounded (%)"], axis=1)
    sections = [
        in_short(
            [*_outcomes(summary), _spread(model, record), *record["warnings"]],
            drawn("projection", plots.projection, result, baseline),
            f"Year 1 is {model.year or 'the last year of the data'}.",
        ),
        Section("Summary", f"Over {summary.attrs['period']}.", summary),
        Section(
            "Within the data?",
            " ".join(record["warnings"]) or "The predictors stay close to the range that the curves were fitted to.",
            strays if len(strays) else None,
        ),
        Section("From the fit", " ".join(model.notes) or "The model has no notes."),
        Section(
            "Rates held within bounds",
            "A survival must be from 0 to 1, and other rates not negative." + " None was out of range." * bounded.empty,
            bounded if len(bounded) else None,
        ),
    ]
    return Report(f"Projection of {name}", f"Seed {record['seed']}. Changes in survival: {changes}.", sections)


def _outcomes(summary: pd.DataFrame) -> list[str]:
    sentences = []
    for _, row in summary[summary["Quantity"].str.contains(r"(?:^stock|\.spawners)$")].iterrows():
        change = f", a change of {row['Change (%)']:+.3g}% from the baseline" if "Change (%)" in row else ""
        sentences.append(
            f"{words(row['Quantity'], 200)}: the median is {amount(row['Median'])}{change}, and nine values in ten "
            f"are from {amount(row['5%'])} to {amount(row['95%'])}."
        )
    return sentences


def _spread(model: DensityModel | StockRecruitModel, record: Mapping[str, Any]) -> str:
    rates = model.rates.values() if isinstance(model, DensityModel) else [model.recruits_per_stock]
    if record["noise"] == "none":
        return "This projection has no noise, so it says nothing of how much years vary."
    if record["uncertainty"] and any(rate.uncertain for rate in rates):
        return "That spread holds both the variation among years and the uncertainty of the fit."
    return "That spread is the variation among years alone. The fitted curves are taken as known, so it is too narrow."
