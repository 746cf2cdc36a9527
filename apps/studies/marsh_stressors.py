"""Sable (2007, chapter 5): low oxygen crossed with marsh loss, and avoidance."""

import pandas as pd

from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome, Tables
from apps.studies.marsh import MARSH, marsh_runs
from apps.studies.statistics import (
    changes,
    indexed,
    intervals,
    measures,
    percents,
    responses,
    side_by_side,
    with_published,
)
from fishcore.files.runs import Run
from fishcore.reports.page import Section, drawn
from marsh_abm import CATALOGUE, SPECIES
from marsh_abm.names import PAPER_AREA_M2
from marsh_abm.paper.published import RESULTS

__all__: list[str] = []

_BOTH, _BLIND = "low-oxygen-degraded", {"movement.avoidance": False}
ARMS = {
    **{name: CATALOGUE.scenario(name) for name in ("low-oxygen", "degraded", _BOTH)},
    "no avoidance": _BLIND,
    "both, no avoidance": {**CATALOGUE.scenario(_BOTH), **_BLIND},
}
_COUNTS = ("october_recruits", "production_g", "eggs", "died_starvation", "died_predation")
_WEIGHT = "october_recruit_weight_g"
_PUBLISHED = {  # Tables 5.8 to 5.11, whose treatments come in the order of the arms
    (arm, name): value
    for name, row in RESULTS.items()
    for arm, value in zip(("baseline", *ARMS), row.values(), strict=True)
}


def conduct(lab: Lab) -> Outcome:
    """Run the paper's six marshes."""
    runs = marsh_runs(lab, ARMS)
    table = measures(
        {(MARSH, arm, k): _measure(run) for arm, own in runs.items() for k, run in enumerate(own, start=1)}
    )
    means, summary = intervals(table), responses(table)
    paper = measures({("Published", arm, 1): {name: _PUBLISHED[arm, name] for name in RESULTS} for arm in runs})
    both = pd.concat([summary, responses(paper)])
    tables = {"means": with_published(means, _PUBLISHED, MARSH), "responses": both.reset_index(), "replicates": table}
    method = "The paper's oxygen stress is lost with its Figure 5.3, and ours was chosen in sight of these results. "
    method += "A rise or a fall holds only if its whole interval is on that side of zero."
    return Outcome("Low oxygen and marsh loss", method, _findings(table), tables)


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    means, both = indexed(tables["means"]), indexed(tables["responses"])
    summary = both.query("model != 'Published'")
    sections = [
        Section(
            heading, caption, drawn(name, figures.responses, source, [f"{species}.{column}" for species in SPECIES])
        )
        for name, heading, caption, source, column in (
            ("weight", "Weight of recruits", "On 15 October (Table 5.8).", both, _WEIGHT),
            ("production", "Production", "Over the 350 days (Figures 5.9 and 5.11).", summary, "production_g"),
            ("recruits", "Recruits", "The year's young alive on 15 October.", summary, "october_recruits"),
        )
    ]
    tabled = means[means.index.get_level_values("quantity").isin(RESULTS)]
    sections.append(
        Section("Beside Tables 5.8 to 5.11", "Counts are for four hectares.", side_by_side(tabled, _PUBLISHED))
    )
    return sections


def _measure(run: Run) -> dict[str, float]:
    p, annual = run.record["parameters"], run.tables["annual"].set_index("species")
    scale = PAPER_AREA_M2 / (p["map.width"] * p["map.height"] * run.record["cell_size_m"] ** 2)
    values = (scale * annual[list(_COUNTS)]).join(annual[[_WEIGHT, "eggs_per_brood"]]).stack()
    return dict(zip(map(".".join, values.index), values, strict=True))


def _findings(table: pd.DataFrame) -> list[Finding]:
    shrimp, silverside, anchovy, minnow, killifish, crab = SPECIES

    def change(arm: str, column: str, *species: str, control: str = "baseline") -> pd.DataFrame:
        return intervals(changes(table, control)).loc[[(MARSH, arm, f"{name}.{column}") for name in species]]

    def falls(claim: str, rows: pd.DataFrame) -> Finding:
        return Finding(claim, percents(rows["mean"]), bool((rows["high"] < 0).all()))

    def rises(claim: str, rows: pd.DataFrame) -> Finding:
        return Finding(claim, percents(rows["mean"]), bool((rows["low"] > 0).all()))

    residents = change("degraded", "production_g", shrimp, minnow, killifish)["mean"]
    starved = intervals(table).loc[[(MARSH, arm, f"{shrimp}.died_starvation") for arm in ("baseline", "low-oxygen")]]
    intact, lost = (
        change(arm, "production_g", silverside, control=control)["mean"].iloc[0]
        for arm, control in (("low-oxygen", "baseline"), (_BOTH, "degraded"))
    )
    return [
        falls(
            "Low oxygen lowers the production of shrimp, minnow and killifish.",
            change("low-oxygen", "production_g", shrimp, minnow, killifish),
        ),
        falls(
            "It lowers the recruit weight of shrimp, anchovy, minnow, killifish and crab.",
            change("low-oxygen", _WEIGHT, shrimp, anchovy, minnow, killifish, crab),
        ),
        falls(
            "It lowers the eggs of shrimp, silverside, minnow and killifish.",
            change("low-oxygen", "eggs", shrimp, silverside, minnow, killifish),
        ),
        Finding(
            "It makes many more shrimp starve (over twice as many).",
            "From {:,.0f} to {:,.0f}.".format(*starved["mean"]),
            starved["mean"].iloc[1] > 2 * starved["mean"].iloc[0],
        ),
        rises("It raises the recruitment of crabs.", change("low-oxygen", "october_recruits", crab)),
        rises(
            "Marsh loss raises the production of silverside and anchovy.",
            change("degraded", "production_g", silverside, anchovy),
        ),
        Finding(
            "It moves that of shrimp, minnow and killifish by under 10%.",
            percents(residents),
            bool((residents.abs() < 10).all()),
        ),
        Finding(
            "Low oxygen costs silverside more in a degraded marsh (by 5 points or more).",
            f"{percents(intact)} intact, {percents(lost)} degraded.",
            lost <= intact - 5,
        ),
        falls(
            "Under both stresses, anchovy, minnow and killifish that cannot avoid low oxygen are lighter.",
            change("both, no avoidance", _WEIGHT, anchovy, minnow, killifish, control=_BOTH),
        ),
    ]
