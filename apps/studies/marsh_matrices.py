"""Sable (2007, chapter 6): can a stage matrix stand in for the marsh?"""

import pandas as pd

from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.marsh import MARSH, MATRIX_SPECIES, REFITTED, STRESSED, marsh_runs, three_ways
from apps.studies.statistics import (
    agreement,
    indexed,
    intervals,
    percents,
    pick,
    responses,
    side_by_side,
    with_published,
)
from fishcore.reports.page import Section, drawn
from marsh_abm import SPECIES

__all__: list[str] = []

_WHO = {"shrimp": ["grass_shrimp"], "killifish": ["gulf_killifish"], "all species": list(SPECIES)}
_CHANGES = {"fecundity": (0.8, 1.2), "juvenile_growth": (0.9, 1.1), "juvenile_survival": (0.9, 0.75)}
ARMS = {
    f"{who} {rate.replace('_', ' ')} x {factor}": {f"{name}.{rate}_multiplier": factor for name in species}
    for who, species in _WHO.items()
    for rate, factors in _CHANGES.items()
    for factor in factors
    if who != "all species" or rate == "juvenile_survival"
}
_QUANTITIES = {species: [f"{species}.growth", f"{species}.recruitment"] for species in MATRIX_SPECIES}
_PUBLISHED = {("baseline", "grass_shrimp.growth"): 0.099, ("baseline", "gulf_killifish.growth"): 1.53}


def conduct(lab: Lab) -> Outcome:
    """Change fecundity, juvenile growth and juvenile survival, and predict the result three ways."""
    table = three_ways(marsh_runs(lab, ARMS), ARMS)
    baseline = intervals(table[(table["treatment"] == "baseline") & (table["model"] == STRESSED)])
    summary = responses(table)
    direct = _direct(summary)
    shrimp, killifish = (
        baseline.loc[(STRESSED, "baseline", f"{species}.growth"), "mean"] for species in MATRIX_SPECIES
    )

    alike, pairs = agreement(direct, REFITTED, [STRESSED], [name for names in _QUANTITIES.values() for name in names])
    fecund = [arm for arm in ARMS if arm.startswith("shrimp fecundity")]
    matrix, marsh = (pick(summary, model, fecund, "grass_shrimp.growth") for model in (STRESSED, MARSH))
    matched = {species: agreement(direct, MARSH, [STRESSED], names) for species, names in _QUANTITIES.items()}
    together = [
        pick(summary, model, "all species juvenile survival x 0.9", "grass_shrimp.growth").iloc[0]
        for model in (STRESSED, MARSH)
    ]
    findings = [
        Finding(
            "The baseline matrices have shrimp declining (lambda 0.099) and killifish growing (1.53).",
            f"Lambda is {shrimp:.3g} and {killifish:.3g}.",
            shrimp < 1 < killifish,
        ),
        Finding(
            "Stressed and refitted matrices mostly agree (three quarters or more).",
            f"{alike} of {pairs} responses agree.",
            alike >= 0.75 * pairs,
        ),
        Finding(
            "Shrimp lambda responds to fecundity about four times as much as production does (two to eight).",
            f"Lambda {percents(matrix)}; production {percents(marsh)}.",
            2 <= matrix.abs().mean() / marsh.abs().mean() <= 8,
        ),
        Finding(
            "The matrix follows the marsh better for killifish than for shrimp.",
            "Responses that agree: shrimp {} of {}, killifish {} of {}.".format(
                *matched["grass_shrimp"], *matched["gulf_killifish"]
            ),
            matched["gulf_killifish"][0] > matched["grass_shrimp"][0],
        ),
        Finding(
            "When all juveniles survive 10% less, the shrimp matrix falls but shrimp production rises.",
            f"Lambda {percents(together[0])}; production {percents(together[1])}.",
            together[0] < 0 < together[1],
        ),
    ]
    method = (
        "A stressed matrix is the baseline's with one rate changed. A refitted one comes from the changed marsh, "
        "except for the shrimp's stage lengths, which the paper fixes. Matrices use the published convention."
    )
    tables = {
        "baseline": with_published(baseline, _PUBLISHED, STRESSED),
        "responses": summary.reset_index(),
        "replicates": table,
    }
    return Outcome("Matrices against the marsh", method, findings, tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    baseline, summary = indexed(tables["baseline"]), indexed(tables["responses"])
    sections = [
        Section("Baseline matrices", "Annual lambda (growth) and R0 (recruitment).", side_by_side(baseline, _PUBLISHED))
    ]
    for species, names in _QUANTITIES.items():
        caption = "Growth is lambda or production, and recruitment is R0 or October's recruits (Figures 6.3 and 6.4)."
        figure = drawn(species, figures.responses, _direct(summary), names)
        sections.append(Section(species.replace("_", " ").capitalize(), caption, figure))
    sections.append(
        Section(
            "Every response",
            "In percent. A stressed matrix cannot see a change to another species.",
            side_by_side(summary),
        )
    )
    return sections


def _direct(summary: pd.DataFrame) -> pd.DataFrame:
    """Each species' responses to the changes that it suffers itself."""
    own = [arm.startswith("all") or quantity.startswith(_WHO[arm.split()[0]][0]) for _, arm, quantity in summary.index]
    return summary[own]
