"""The lake's report: what it says, and in which order."""

import pandas as pd

from fishcore.files.runs import Run
from fishcore.palette import label
from fishcore.parameters import flatten
from fishcore.reports.formatting import amount, listed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import (
    caveats,
    changed_keys,
    describe_run,
    own_results,
    provenance,
    settled,
    species_in,
    with_own_causes,
)
from fishcore.system.figures import lengths
from lake_abm import CATALOGUE, SPECIES, figures, fishery_report
from lake_abm.fishery_report import sweep_sections

__all__ = ["limits", "make_report", "summarise", "sweep_sections", "title"]

UNUSED_TABLES = ("daily",)  # which can be let go before the figures are drawn
OWN_LAKE = (
    "The lake is fitted to mean lengths and densities. How far crowding slows growth, and how far recruitment follows "
    "the spawners, are assumed, and no change in fishing has tested them.",
    "It is one mixed box at one temperature, and its anglers do not come or go with the fishing.",
)
_TOO_WARM_D = 10
_SUMMARY = {
    "spawners": "Female spawners",
    "eggs": "Eggs",
    "yearlings": "Yearlings",
    "age2_recruits": "Age-2 recruits",
    "adults": "Adults",
    "yoy_survival": "First-year survival",
    "yearling_survival": "Yearling survival",
    "harvest_g": "Harvest (g)",
}
_YOUNG = {
    "entered": "Entered",
    "survival": "Survival",
    "duration_d": "Days",
    "mortality_per_d": "Mortality per day",
    "starved": "Starved",
}
_LEDGER = {
    "start_abundance": "Start",
    "entered": "First-feeding larvae",
    "died_background": "Died: background",
    "died_starvation": "Starved",
    "died_predation": "Eaten",
    "died_fishing": "Caught",
    "died_old_age": "Old age",
    "died_other": "Died: other",
    "end_abundance": "End",
}


def summarise(run: Run) -> pd.DataFrame:
    """Each species' means. `attrs["period"]` says over which years."""
    annual = settled(run, "annual")
    table = _means(annual, ["species"], _SUMMARY)
    table.attrs["period"] = f"means of years {annual['year'].min()} to {annual['year'].max()}"
    last = annual[annual["year"] == annual["year"].max()]
    gone = last.loc[last["end_abundance"] < 1, "species"].map(label)
    table.attrs["remark"] = " ".join(f"{name} died out: less than one fish is left." for name in gone)
    return table


def make_report(run: Run) -> Report:
    """The run as a report."""
    summary = summarise(run)
    annual, ages, young, stages, environment, diets = (
        settled(run, name) for name in ("annual", "ages", "young", "stages", "environment", "diets")
    )
    names = list(annual["species"].unique())
    sections = [
        in_short(
            [
                *fishery_report.findings(run),
                *_findings(run),
                summary.attrs["remark"],
                *caveats(run, CATALOGUE, limits(run)),
            ],
            drawn("spawners", figures.through_time, run.tables["annual"]),
            "Every year of the run.",
        ),
        Section("Summary", f"Counts on 10 April, as {summary.attrs['period']}. {summary.attrs['remark']}", summary),
        *fishery_report.run_sections(run),
        Section("The first year of life", "Means by stage.", _means(young, ["species", "stage"], _YOUNG)),
        Section(
            "Young through the year",
            "Numbers in each stage, as the mean for each day.",
            drawn("young", figures.young_by_day, stages, names),
        ),
        Section(
            "Density dependence and predation",
            "Each point is a year."
            + " No curve is built in: these patterns come from feeding." * (not _is_set_up(run)),
            drawn("density_dependence", figures.relationships, annual, young, diets),
        ),
        Section("Length at age", "Means, with the middle 80% of years shaded.", drawn("lengths", lengths, ages)),
        Section(
            "Size, growth and fecundity by age",
            "Means, with the middle 80% of years shaded.",
            drawn("ages", figures.by_age, ages),
        ),
        Section(
            "The water and its prey",
            "The mean for each day, with the middle 80% of years shaded.",
            drawn("water", figures.seasons, environment),
        ),
        Section("Diets", "By weight.", drawn("diets", figures.diets, diets, names) if len(diets) else None),
        Section(
            "Gains and losses",
            "Start and first-feeding larvae, less the deaths, equal the end. Means for a year.",
            _means(annual, ["species"], with_own_causes(_LEDGER, annual)),
        ),
        *own_results(run),
        provenance(run, CATALOGUE),
    ]
    return Report(
        title(run),
        f"{describe_run(run)} The model is {'built on' if _is_set_up(run) else 'rebuilt from'} Sable (2007).",
        sections,
    )


def title(run: Run) -> str:
    """The paper's lake goes by its name, and any other by its size and species."""
    if site := run.record["parameters"].get("site"):
        return f"{label(site)} Lake"
    is_moved = run.record["inputs"] or any(key.startswith("box.") for key in changed_keys(run, CATALOGUE))
    if not is_moved and {*species_in(run)} == {*SPECIES}:
        return "Oneida Lake"
    return f"A lake of {amount(run.record['parameters']['box.area_m2'] / 1e4)} ha, with {listed(species_in(run))}"


def limits(run: Run) -> list[str]:
    """What the model is known to get wrong, of all that bears on this run."""
    annual = settled(run, "annual")
    warm = too_warm(annual.groupby("species")["heat_stress_d"].mean()) if "heat_stress_d" in annual else []
    if _is_set_up(run):
        return [*warm, *OWN_LAKE]
    own = [name for name in species_in(run) if name not in SPECIES]
    said = {
        "From year to year, growth and survival depend less on density than in the paper.": {*SPECIES}
        & {*species_in(run)},
        f"No published result has tested the {listed(own)}, so check the lengths at age against your own.": own,
        "Wherever you gave no value, a species of yours has that of the one that it copies.": own,
        "The lake is one mixed box at one temperature, with no cold, deep water.": title(run) != "Oneida Lake",
    }
    return [*warm, *(sentence for sentence, applies in said.items() if applies)]


def _is_set_up(run: Run) -> bool:
    values = flatten(run.record["parameters"])
    return all(values.get(f"{name}.spawning.halving_eggs_per_ha", "none") != "none" for name in species_in(run))


def too_warm(days: pd.Series) -> list[str]:
    """A sentence on each species that would seek cold water, from its mean days of heat stress in a year."""
    return [
        f"For {count:.0f} days a year the water is too warm for {label(str(name)).lower()} to feed well. Real ones "
        "would seek cold, deep water, which this one mixed box lacks."
        for name, count in days[days >= _TOO_WARM_D].items()
    ]


def _findings(run: Run) -> list[str]:
    said = []
    for name, rows in settled(run, "annual").groupby("species", sort=False) if not _is_set_up(run) else ():
        low, high = rows["spawners"].quantile([0.1, 0.9])
        spread = f", and {amount(low)} to {amount(high)} in four years of five" * (len(rows) >= 5)
        said.append(f"{label(name)} had {amount(rows['spawners'].mean())} female spawners on average{spread}.")
    is_settling = run.settled_years[0] <= run.record["spin_up_years"]
    unsettled = f"The lake takes {run.record['spin_up_years']} years to settle, so run twice that for a fair summary."
    return [*said, run.describe_years(), unsettled * is_settling]


def _means(table: pd.DataFrame, keys: list[str], columns: dict[str, str]) -> pd.DataFrame:
    means = table.groupby([table[key].map(label) for key in keys], sort=False)[list(columns)].mean()
    return means.rename(columns=columns).rename_axis([label(key) for key in keys]).reset_index()
