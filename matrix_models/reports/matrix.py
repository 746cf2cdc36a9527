"""What is said about one matrix."""

import warnings
from collections.abc import Mapping, Sequence
from math import log10
from typing import Any

import pandas as pd

from fishcore.reports.formatting import number
from fishcore.reports.page import Report, Section, drawn, in_short
from matrix_models import MatrixModel, ModelWarning, transient_indices

__all__: list[str] = []

_MOST_SHOWN_STAGES = 20
_HEADLINES = {
    "lambda": "Growth rate per step, lambda",
    "damping_ratio": "Damping ratio",
    "R0": "Net reproductive rate, R0",
    "generation_time": "Generation time in steps, log R0 / log lambda",
    "mean_parent_age": "Mean age of parents, in steps",
}
_BY_STAGE = {
    "stable_stage": "Stable share",
    "reproductive_value": "Reproductive value",
    "life_expectancy": "Life expectancy (steps)",
    "life_expectancy_variance": "Its variance",
}


def analyse(model: MatrixModel) -> dict[str, Any]:
    """Every result, by its name in the JSON."""
    names = [
        *list(_HEADLINES)[1:],
        *_BY_STAGE,
        "sensitivity",
        "elasticity",
        "irreducible",
        "primitive",
        "ergodic",
        "period",
    ]
    results = {"stages": model.stages, "lambda": model.growth_rate} | {name: getattr(model, name) for name in names}
    definition = "log R0 / log lambda, or at lambda = 1 its limit, the mean age of parents"
    return results | {"generation_time_definition": definition, "transients": transient_indices(model).to_dict()}


def tables(results: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """The main results by title."""
    rows = [(label, number(results[name], 6)) for name, label in _HEADLINES.items()]
    rows += [(name.capitalize(), "yes" if results[name] else "no") for name in ("irreducible", "primitive")]
    rows += [
        (f"Transients: {name.replace('_', ' ')}", number(value, 4)) for name, value in results["transients"].items()
    ]
    stages = pd.DataFrame({label: results[name] for name, label in _BY_STAGE.items()}).dropna(axis=1, how="all")
    found = {
        "Summary": pd.DataFrame(rows, columns=["Quantity", "Value"]),
        "By stage": stages.reset_index(names="Stage"),
    }
    for name in ("sensitivity", "elasticity"):
        if len(results["stages"]) <= _MOST_SHOWN_STAGES and results[name].notna().any(axis=None):
            found[name.capitalize()] = results[name].reset_index(names="To \\ from", allow_duplicates=True)
    return found


def matrix_report(model: MatrixModel) -> Report:
    """The report of a matrix that was made in Python. A result that it cannot have is left blank, with no warning."""
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return make_report(model, analyse(model), f"{len(model.stages)} stages.", ())


def make_report(model: MatrixModel, results: Mapping[str, Any], name: str, cautions: Sequence[str]) -> Report:
    """The analysis as a report."""
    from matrix_models import plots

    found, steps = tables(results), int(min(50, 80 / log10(max(model.matrix.sum().max(), 2))))
    numbers = model.project([100] * len(model.stages), steps)
    sections = [
        in_short(
            [*_findings(results), "\n" * bool(cautions), *cautions],
            drawn("projection", plots.projection, numbers),
            "From 100 individuals in each stage.",
        ),
        *(Section(title, "", found[title]) for title in ("Summary", "By stage")),
    ]
    if len(model.stages) <= _MOST_SHOWN_STAGES:
        sections.append(
            Section(
                "Life cycle", "What one individual becomes in one step.", drawn("life_cycle", plots.life_cycle, model)
            )
        )
    if results["elasticity"].notna().any(axis=None):
        caption = "The percent change in lambda for a change of one percent in an entry."
        sections.append(Section("Elasticities", caption, drawn("elasticities", plots.elasticities, model)))
    return Report("Matrix model", name, sections)


def _findings(results: Mapping[str, Any]) -> list[str]:
    rate, elasticity = results["lambda"], results["elasticity"].stack().dropna()
    way = f"{'grows' if rate > 1 else 'shrinks'} by {number(100 * abs(rate - 1))}% a step"
    said = [f"In the long run the population {way if abs(rate - 1) > 1e-9 else 'holds steady'} (lambda = {rate:.4g})."]
    if len(elasticity):
        to, origin = elasticity.idxmax()
        said.append(
            f"That depends most on the entry from {origin} to {to}: raising it by 1% raises lambda by "
            f"{elasticity.max():.2g}%."
        )
    return [*said, "This holds only while the rates stay as they are, with no crowding and no bad years."]
