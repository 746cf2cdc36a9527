"""Is a matrix model good enough for the change in survival that a user names?"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from apps.reports.page import Section
from apps.studies import figures, lake, marsh
from apps.studies.lab import Lab, Outcome
from apps.studies.statistics import errors, measures, responses, side_by_side
from fishcore.errors import InputError, one_of
from lake_abm import SPECIES as LAKE_SPECIES
from marsh_abm import SPECIES as MARSH_SPECIES
from matrix_models import fit_model, read_observations

__all__: list[str] = []

_LAKE_KEYS = {
    f"{species}.{stage}": f"{species}.{stage}.survival_multiplier"
    for species in LAKE_SPECIES
    for stage in ("egg", "larva", "juvenile", "yearling", "adult")
} | {"walleye.age4+": "fishing.survival_multiplier"}
_MARSH_KEYS = {f"{species}.juvenile": f"{species}.juvenile_survival_multiplier" for species in MARSH_SPECIES}


def conduct(lab: Lab, survival: Mapping[str, float], tolerance: float) -> Outcome:
    """Make the changes together, in the individual-based model and in the matrices fitted to its baseline."""
    for key in survival:
        one_of("survival", key, _LAKE_KEYS | _MARSH_KEYS)
    if not (survival.keys() <= _LAKE_KEYS.keys() or survival.keys() <= _MARSH_KEYS.keys()):
        raise InputError("These changes are to the lake and to the marsh. Compare one system at a time.")
    if len(lab.seeds()) < 2:
        raise InputError("An interval on the error needs 2 or more replicates.")
    name = ", ".join(f"{key} x {factor}" for key, factor in survival.items())
    arms = {name: {(_LAKE_KEYS | _MARSH_KEYS)[key]: factor for key, factor in survival.items()}}
    table, truth, judged = (_lake if survival.keys() <= _LAKE_KEYS.keys() else _marsh)(lab, arms)

    summary, missed = responses(table), errors(table, truth)
    missed["verdict"] = [verdict(low, high, tolerance) for low, high in zip(missed["low"], missed["high"], strict=True)]
    answers = []
    for model, rows in missed.query(f"quantity in {judged} and model != '{marsh.REFITTED}'").groupby(
        "model", sort=False
    ):
        overall = next(
            (word for word in ("not good enough", "undecided") if word in set(rows["verdict"])), "good enough"
        )
        worst = rows[rows["verdict"] == overall].sort_values("mean", key=abs, na_position="last").iloc[-1]
        detail = f"an error of {worst['mean']:+.1f} points (95% interval {worst['low']:+.1f} to {worst['high']:+.1f})"
        detail = "no answer, as a model ran away or died out" if pd.isna(worst["mean"]) else detail
        answers.append(f"{model}: {overall}. For {worst.name[2]} it has {detail}.")
    if any("undecided" in answer for answer in answers):
        answers.append("More --replicates would narrow the intervals.")

    shown = list(dict.fromkeys([*judged, *table["quantity"]]))[:6]
    listed = missed.reset_index().drop(columns="treatment")
    sections = [
        Section("Responses", "Means with 95% intervals.", figures.responses(summary, shown)),
        Section("Errors", "The matrix's response less the individual-based model's, in percentage points.", listed),
        Section("Every response", "In percent.", side_by_side(summary)),
    ]
    method = (
        f"The change is {name}. A matrix is good enough if all the interval of its error is "
        f"within {tolerance:g} points, and not if it is wholly outside. It is judged on {', '.join(judged)}."
    )
    tables = {"errors": listed, "responses": summary.reset_index(), "replicates": table}
    return Outcome("Is the matrix good enough?", method, [], tables, sections, " ".join(answers))


def verdict(low: float, high: float, tolerance: float) -> str:
    """What an interval on the error says."""
    if -tolerance <= low <= high <= tolerance:
        return "good enough"
    return "undecided" if low <= tolerance and high >= -tolerance else "not good enough"


def _lake(lab: Lab, arms: Mapping[str, Mapping[str, float]]) -> tuple[pd.DataFrame, str, list[str]]:
    runs, names = lake.lake_runs(lab, arms), lake.quantities(*LAKE_SPECIES)
    staged = any(".larva." in key or ".juvenile." in key for overrides in arms.values() for key in overrides)
    structures: dict[str, Any] = {
        f"{label} matrix": kind for label, kind in lake.STRUCTURES.items() if kind == "stage" or not staged
    }
    values = lake.measure_lake(runs, names)
    for replicate, run in enumerate(runs["baseline"], start=1):
        seen = read_observations(run)
        for label, structure in structures.items():
            values |= lake.measure_matrix(
                lab, label, fit_model(seen, structure=structure).model, replicate, arms, names
            )
    return (
        measures(values),
        lake.LAKE,
        [f"{species}.{name}" for species in LAKE_SPECIES for name in ("spawners", "adults")],
    )


def _marsh(lab: Lab, arms: Mapping[str, Mapping[str, float]]) -> tuple[pd.DataFrame, str, list[str]]:
    changed = [
        species
        for species in marsh.MATRIX_SPECIES
        if any(key.startswith(species) for own in arms.values() for key in own)
    ]
    judged = [f"{species}.{name}" for species in changed or marsh.MATRIX_SPECIES for name in ("growth", "recruitment")]
    return marsh.three_ways(marsh.marsh_runs(lab, arms), arms), marsh.MARSH, judged
