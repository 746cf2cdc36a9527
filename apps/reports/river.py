"""The river's report: what it says, and in which order."""

import pandas as pd

from apps.reports import river_figures as figures
from apps.reports.page import Section, provenance, render_page, settled
from fishcore.runs import Run
from river_abm import CATALOGUE

__all__: list[str] = []

_SUMMARY = {
    "spawners": "Spawners",
    "eggs": "Eggs",
    "fry": "Fry",
    "parr": "Parr at year's end",
    "smolts": "Smolts",
    "smolts_age1": "Age 1",
    "smolts_age2": "Age 2",
    "smolts_age3": "Older",
}


def summarise(run: Run) -> pd.DataFrame:
    """A year's means. `attrs["period"]` says over which years."""
    annual = settled(run, "annual")
    table = annual[list(_SUMMARY)].mean().rename(_SUMMARY).to_frame().T
    smolts = annual["smolts"].sum()
    table["Smolt weight (g)"] = (annual["smolts"] * annual["smolt_weight_g"]).sum() / smolts if smolts else None
    table.attrs["period"] = f"means of years {annual['year'].min()} to {annual['year'].max()}"
    young = ["The river starts empty, so its first smolts leave in year 2."] * (run.record["days"] < 365 + 150)
    table.attrs["remark"] = " ".join([*run.record["notes"], *young])
    return table


def render_report(run: Run) -> str:
    """The run as an HTML page, with figures after Bolduc's (2006) Figures 7 to 11."""
    summary, record = summarise(run), run.record
    by_age, deaths, environment = (settled(run, name) for name in ("by_age", "deaths", "environment"))
    flows = "The flows are synthetic, with the means of Table 2. " * (record["flows"] == "synthetic")
    sections = [
        Section("Summary", f"The {summary.attrs['period']}. {summary.attrs['remark']}", summary),
        Section("Smolts by age", "Every year of the run (Figure 7).", figures.smolts(run.tables["smolts"])),
        Section(
            "Length and density through the year",
            "Means for each day, with the middle 80% of years shaded (Figures 8 to 11). The largest leave in May.",
            figures.through_the_year(by_age),
        ),
        Section(
            "Deaths by cause", "The share of each stage's deaths, and their number in a year.", figures.deaths(deaths)
        ),
        Section(
            "The river",
            f"{flows}The mean for each day, with the middle 80% of years shaded.",
            figures.water(environment),
        ),
        provenance(run, CATALOGUE),
    ]
    subtitle = f"Scenario {record['scenario']}, seed {record['seed']}, {record['days']:,} days."
    return render_page("River steelhead", f"{subtitle} Figure and table numbers are those of Bolduc (2006).", sections)
