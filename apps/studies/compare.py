"""Is a matrix model good enough for the change in survival that a user names?"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from apps.studies import figures, lake, marsh
from apps.studies.lab import Lab, Outcome, Tables
from apps.studies.lake_fits import METHODS, fit_both
from apps.studies.statistics import errors, indexed, measures, responses, side_by_side
from fishcore.errors import InputError, one_of
from fishcore.reports.page import Section, drawn
from lake_abm import SPECIES as LAKE_SPECIES
from marsh_abm import SPECIES as MARSH_SPECIES

__all__: list[str] = []

_LAKE_KEYS = {
    f"{species}.{stage}": f"{species}.{stage}.survival_multiplier"
    for species in LAKE_SPECIES
    for stage in ("egg", "larva", "juvenile", "yearling", "adult")
} | {"walleye.age4+": "fishing.survival_multiplier"}
_VERDICTS = ["good enough", "undecided", "not good enough"]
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
    matrices = rank(missed.query(f"quantity in {judged} and model != '{marsh.REFITTED}'"))

    listed = missed.reset_index().drop(columns="treatment")
    listed["judged"] = listed["quantity"].isin(judged)
    method = (
        f"The change is {name}. A matrix is good enough if all the interval of its error is "
        f"within {tolerance:g} points, and not if it is wholly outside. It is judged on {', '.join(judged)}."
    )
    if truth == lake.LAKE:
        method += f" {METHODS[lab.fit]} A pooled matrix is also fitted to runs under other changes, never to this one."
    tables = {"matrices": matrices, "errors": listed, "responses": summary.reset_index(), "replicates": table}
    return Outcome("Is the matrix good enough?", method, [], tables, answer(matrices, tolerance))


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    matrices, listed, summary = tables["matrices"], tables["errors"], indexed(tables["responses"])
    shown = list(dict.fromkeys([*listed.loc[listed["judged"], "quantity"], *tables["replicates"]["quantity"]]))[:6]
    return [
        Section("The matrices", "Best first, each with the quantity on which it does worst, in points.", matrices),
        Section("Responses", "Means with 95% intervals.", drawn("responses", figures.responses, summary, shown)),
        Section(
            "Errors",
            "The matrix's response less the individual-based model's, in percentage points.",
            listed.drop(columns="judged"),
        ),
        Section("Every response", "In percent.", side_by_side(summary)),
    ]


def verdict(low: float, high: float, tolerance: float) -> str:
    """What an interval on the error says."""
    if -tolerance <= low <= high <= tolerance:
        return "good enough"
    return "undecided" if low <= tolerance and high >= -tolerance else "not good enough"


def rank(missed: pd.DataFrame) -> pd.DataFrame:
    """Each matrix's deciding error, best first. `off_by` is the furthest that any of its intervals gets from zero."""
    rows = missed.reset_index().drop(columns="treatment")
    rows["off_by"] = rows[["low", "high"]].abs().max(axis=1).fillna(np.inf)
    rows["grade"] = rows["verdict"].map(_VERDICTS.index)
    worst = rows.sort_values(["grade", "off_by"]).groupby("model").tail(1)
    worst = worst.assign(off_by=worst["model"].map(rows.groupby("model")["off_by"].max()))
    return worst.sort_values(["grade", "off_by"], kind="stable").drop(columns="grade").reset_index(drop=True)


def answer(matrices: pd.DataFrame, tolerance: float) -> str:
    """Whether a matrix is enough, which one, and by how much it may be off."""
    best = matrices.iloc[0]
    name, off = best["model"].lower(), f"may be off by up to {best['off_by']:.1f} points"
    if np.isinf(best["off_by"]):
        return "No matrix is good enough for this change: each ran away or died out, or the full model did."
    if best["verdict"] == "good enough":
        return f"A matrix is good enough for this change: use the {name}, which {off}."
    if best["verdict"] == "undecided":
        return (
            f"These runs cannot tell whether a matrix is good enough: the best is the {name}, which {off} where "
            f"{tolerance:g} are allowed, and more --replicates would narrow that."
        )
    return f"No matrix is good enough for this change: the best is the {name}, which {off}, so use the full model."


def _lake(lab: Lab, arms: Mapping[str, Mapping[str, float]]) -> tuple[pd.DataFrame, str, list[str]]:
    ((change, overrides),), names = arms.items(), lake.quantities(*LAKE_SPECIES)
    others = {arm: own for arm, own in lake.every_change().items() if own != overrides}
    runs = lake.lake_runs(lab, {**others, **arms})
    staged = any(".larva." in key or ".juvenile." in key for key in overrides)
    structures = {label: kind for label, kind in lake.STRUCTURES.items() if kind == "stage" or not staged}
    values = lake.measure_lake({arm: runs[arm] for arm in ("baseline", change)}, names)
    for replicate in range(1, len(runs["baseline"]) + 1):
        seen = lake.observe(runs, others, replicate)
        for label, structure in structures.items():
            models = {
                f"{label} matrix": fit_both(seen["baseline"], structure, lab.fit).model,
                f"Pooled {structure} matrix": lake.pooled_without(lab, seen, change, structure),
            }
            for name, model in models.items():
                values |= lake.measure_matrix(lab, name, model, replicate, arms, names)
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
