"""The lake's report: what it says, and in which order."""

import pandas as pd

from apps.formatting import amount
from apps.reports.page import Section, caveats, in_short, own_results, provenance, render_page, settled, with_own_causes
from fishcore.files.runs import Run
from fishcore.palette import label
from lake_abm import CATALOGUE, figures

__all__: list[str] = []

UNUSED_TABLES = ("daily",)  # which can be let go before the figures are drawn
_KNOWN = "The perch's recruitment responds less to a change in eggs than it does in the paper."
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


def render_report(run: Run) -> str:
    """The run as an HTML page."""
    summary, record = summarise(run), run.record
    annual, ages, young, stages, environment, diets = (
        settled(run, name) for name in ("annual", "ages", "young", "stages", "environment", "diets")
    )
    names = list(annual["species"].unique())
    sections = [
        in_short(
            [*_findings(run), summary.attrs["remark"], *caveats(run, CATALOGUE, _KNOWN)],
            figures.through_time(run.tables["annual"]),
            "Every year of the run.",
        ),
        Section("Summary", f"Counts on 10 April, as {summary.attrs['period']}. {summary.attrs['remark']}", summary),
        Section("The first year of life", "Means by stage.", _means(young, ["species", "stage"], _YOUNG)),
        Section(
            "Young through the year",
            "Numbers in each stage, as the mean for each day.",
            figures.young_by_day(stages, names),
        ),
        Section(
            "Density dependence and predation",
            "Each point is a year. No curve is built in: these patterns come from feeding.",
            figures.relationships(annual, young, diets),
        ),
        Section(
            "Size, growth and fecundity by age", "Means, with the middle 80% of years shaded.", figures.by_age(ages)
        ),
        Section(
            "The water and its prey",
            "The mean for each day, with the middle 80% of years shaded.",
            figures.seasons(environment),
        ),
        Section("Diets", "By weight.", figures.diets(diets, names) if len(diets) else None),
        Section(
            "Gains and losses",
            "Start and first-feeding larvae, less the deaths, equal the end. Means for a year.",
            _means(annual, ["species"], with_own_causes(_LEDGER, annual)),
        ),
        *own_results(run),
        provenance(run, CATALOGUE),
    ]
    subtitle = f"Scenario {record['scenario']}, seed {record['seed']}, {record['days']:,} days."
    return render_page("Oneida Lake", f"{subtitle} A reconstruction of the model in Sable (2007).", sections)


def _findings(run: Run) -> list[str]:
    said = []
    for name, rows in settled(run, "annual").groupby("species", sort=False):
        low, high = rows["spawners"].quantile([0.1, 0.9])
        spread = f", and {amount(low)} to {amount(high)} in four years of five" * (len(rows) >= 5)
        said.append(f"{label(name)} had {amount(rows['spawners'].mean())} female spawners on average{spread}.")
    is_settling = run.settled_years[0] <= run.record["spin_up_years"]
    unsettled = f"The lake takes {run.record['spin_up_years']} years to settle, so run twice that for a fair summary."
    return [*said, run.describe_years(), unsettled * is_settling]


def _means(table: pd.DataFrame, keys: list[str], columns: dict[str, str]) -> pd.DataFrame:
    means = table.groupby([table[key].map(label) for key in keys], sort=False)[list(columns)].mean()
    return means.rename(columns=columns).rename_axis([label(key) for key in keys]).reset_index()
