"""Sable (2007, chapter 5): low oxygen crossed with marsh loss, and avoidance."""

import pandas as pd

from apps.reports.page import Section
from apps.studies import figures
from apps.studies.lab import Finding, Lab, Outcome
from apps.studies.marsh import MARSH, marsh_runs
from apps.studies.statistics import changes, intervals, measures, percents, responses, side_by_side, with_published
from fishcore.runs import Run
from marsh_abm import CATALOGUE, SPECIES
from marsh_abm.names import PAPER_AREA_M2

__all__: list[str] = []

_BOTH, _BLIND = "low-oxygen-degraded", {"movement.avoidance": False}
ARMS = {
    **{name: CATALOGUE.scenario(name) for name in ("low-oxygen", "degraded", _BOTH)},
    "no avoidance": _BLIND,
    "both, no avoidance": {**CATALOGUE.scenario(_BOTH), **_BLIND},
}
_COUNTS = ("october_recruits", "production_g", "eggs", "died_starvation", "died_predation")
_WEIGHT = "october_recruit_weight_g"
_TABLES = {  # Tables 5.8 to 5.11: the baseline, and then each of the arms
    f"grass_shrimp.{_WEIGHT}": (0.02, 0.01, 0.02, 0.01, 0.02, 0.01),
    f"inland_silverside.{_WEIGHT}": (0.20, 0.22, 0.30, 0.20, 0.21, 0.21),
    f"bay_anchovy.{_WEIGHT}": (0.34, 0.19, 0.47, 0.28, 0.35, 0.23),
    f"sheepshead_minnow.{_WEIGHT}": (0.50, 0.41, 0.47, 0.40, 0.48, 0.36),
    f"gulf_killifish.{_WEIGHT}": (0.85, 0.53, 0.80, 0.51, 0.81, 0.39),
    f"blue_crab.{_WEIGHT}": (0.31, 0.25, 0.33, 0.24, 0.34, 0.23),
    "grass_shrimp.eggs": (16_238_994, 9_986_708, 15_906_241, 9_269_359, 15_245_464, 9_471_057),
    "inland_silverside.eggs": (10_351_889, 8_803_084, 11_936_854, 11_069_827, 10_372_047, 10_539_777),
    "sheepshead_minnow.eggs": (272_896, 246_206, 266_563, 237_732, 270_332, 229_651),
    "gulf_killifish.eggs": (3_065_142, 2_770_603, 3_000_309, 2_687_410, 3_034_743, 2_639_298),
    "grass_shrimp.died_starvation": (9580, 198_594, 8280, 194_391, 10_951, 244_181),
    "grass_shrimp.died_predation": (256_039, 33_534, 270_555, 60_075, 200_774, 39_691),
    "blue_crab.died_predation": (329_295, 298_944, 336_106, 301_686, 332_685, 282_532),
}
_PUBLISHED = {
    (arm, name): value for name, row in _TABLES.items() for arm, value in zip(("baseline", *ARMS), row, strict=True)
}


def conduct(lab: Lab) -> Outcome:
    """Run the paper's six marshes."""
    runs = marsh_runs(lab, ARMS)
    table = measures(
        {(MARSH, arm, k): _measure(run) for arm, own in runs.items() for k, run in enumerate(own, start=1)}
    )
    means, summary = intervals(table), responses(table)
    paper = measures({("Published", arm, 1): {name: _PUBLISHED[arm, name] for name in _TABLES} for arm in runs})
    both = pd.concat([summary, responses(paper)])
    sections = [
        Section(heading, caption, figures.responses(source, [f"{species}.{column}" for species in SPECIES]))
        for heading, caption, source, column in (
            ("Weight of recruits", "On 15 October (Table 5.8).", both, _WEIGHT),
            ("Production", "Over the 350 days (Figures 5.9 and 5.11).", summary, "production_g"),
            ("Recruits", "The year's young alive on 15 October.", summary, "october_recruits"),
        )
    ]
    tabled = means[means.index.get_level_values("quantity").isin(_TABLES)]
    sections.append(
        Section("Beside Tables 5.8 to 5.11", "Counts are for four hectares.", side_by_side(tabled, _PUBLISHED))
    )
    tables = {"means": with_published(means, _PUBLISHED, MARSH), "responses": both.reset_index(), "replicates": table}
    method = "The strength of our oxygen stress is assumed, as the paper's is lost with its Figure 5.3. "
    method += "A rise or a fall holds only if its whole interval is on that side of zero."
    return Outcome("Low oxygen and marsh loss", method, _findings(table), tables, sections)


def _measure(run: Run) -> dict[str, float]:
    p, annual = run.record["parameters"], run.tables["annual"].set_index("species")
    scale = PAPER_AREA_M2 / (p["map.width"] * p["map.height"] * run.record["cell_size_m"] ** 2)
    values = (scale * annual[list(_COUNTS)]).join(annual[_WEIGHT]).stack()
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
