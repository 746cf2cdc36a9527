"""The river's report: what it says, and in which order."""

import pandas as pd

from fishcore.files.runs import Run
from fishcore.reports.formatting import amount, listed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import caveats, changed_keys, describe_run, own_results, provenance, settled
from river_abm import CATALOGUE, figures

__all__ = ["limits", "make_report", "summarise", "title"]

_PLACE = ("channel.", "temperature.")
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
    if annual.get("residents", pd.Series()).any():
        table["Residents at year's end"] = annual["residents"].mean()
    first, last = annual.get("calendar_year", annual["year"]).iloc[[0, -1]]
    table.attrs["period"] = f"means of years {first} to {last}" if last > first else f"results of year {last}"
    table.attrs["remark"] = " ".join([*run.record["notes"], *[run.describe_years()] * run.is_too_short])
    return table


def make_report(run: Run) -> Report:
    """The run as a report, with figures after Bolduc's (2006) Figures 7 to 11."""
    summary = summarise(run)
    by_age, deaths, environment = (settled(run, name) for name in ("by_age", "deaths", "environment"))
    shown = [
        Section(
            "Day by day", "The fish of each age, over the flow that they met.", drawn("history", figures.history, run)
        )
    ]
    if has_smolts := bool(run.tables["annual"]["smolts"].any() or "Residents at year's end" not in summary):
        caption = "Smolts by age, in every year of the run (Figure 7)."
        shown.insert(0, Section("Smolts", caption, drawn("smolts", figures.smolts, run.tables["smolts"])))
    said = [*_findings(run, summary.iloc[0]), summary.attrs["remark"], *caveats(run, CATALOGUE, limits(run))]
    sections = [
        in_short(said, shown[0].content, shown[0].caption),
        Section("Summary", f"The {summary.attrs['period']}.", summary),
        *shown[1:],
        Section(
            "Length and density through the year",
            "Means for each day, with the middle 80% of years shaded (Figures 8 to 11)."
            + " The largest leave as smolts." * has_smolts,
            drawn("lengths", figures.through_the_year, by_age),
        ),
        Section(
            "Deaths by cause",
            "The share of each stage's deaths, and their number in a year.",
            drawn("deaths", figures.deaths, deaths),
        ),
        Section(
            "The river",
            f"{_describe_river(run)} The lines are the mean for each day, with the middle 80% of years shaded.",
            drawn("water", figures.water, environment),
        ),
        *own_results(run),
        provenance(run, CATALOGUE),
    ]
    return Report(title(run), f"{describe_run(run)} Figure and table numbers are those of Bolduc (2006).", sections)


def title(run: Run) -> str:
    """The paper's river goes by its name, and any other by its size and its fish."""
    fish = listed([run.record["parameters"].get("life.species", "steelhead")])
    if not _is_elsewhere(run):
        return f"Manistee River {fish}"
    size = f" of {amount(run.record['area_ha'])} ha" if "area_ha" in run.record else ""
    return f"A river reach{size}, with {fish}"


def limits(run: Run) -> list[str]:
    """What the model is known to get wrong, of all that bears on this run."""
    elsewhere = "The river has one species and no competitors. In its one test on field data, at West Brook, the past "
    elsewhere += "mean forecast the trout's lengths better than the model did."
    fish = run.record["parameters"].get("life.species", "steelhead")
    return [
        "Crowding never stunts the model's young, as it does the paper's.",
        *[f"Wherever you gave no value, the {listed([fish])} has that of the paper's fish."] * (fish != "steelhead"),
        *[elsewhere] * _is_elsewhere(run),
    ]


def _is_elsewhere(run: Run) -> bool:
    return bool(run.record["inputs"]) or any(key.startswith(_PLACE) for key in changed_keys(run, CATALOGUE))


def _findings(run: Run, means: pd.Series) -> list[str]:
    said, deaths = [], settled(run, "deaths").groupby(["stage", "cause"])["mortality"].mean()
    if residents := means.get("Residents at year's end"):
        said.append(f"The reach held {amount(residents)} resident fish at the year's end.")
    if means["Smolts"] > 0:
        ages = means[["Age 1", "Age 2", "Older"]].astype(float).set_axis(["at age 1", "at age 2", "later than age 2"])
        said.append(
            f"The river produced {amount(means['Smolts'])} smolts a year, of {amount(means['Smolt weight (g)'])} g "
            f"each, from {amount(means['Spawners'])} spawners, and {ages.max() / ages.sum():.0%} of them left "
            f"{ages.idxmax()}."
        )
    else:
        said.append(f"No smolts left the river, from {amount(means['Eggs'])} eggs a year.")
    if deaths.max() > 0:
        stage, cause = (name.replace("_", " ") for name in deaths.idxmax())
        said.append(f"The heaviest mortality was at the {stage} stage, from {cause}.")
    return [*said, run.describe_years() * (not run.is_too_short)]


def _describe_river(run: Run) -> str:
    record, cells = run.record, run.tables["cells"]
    flows = "The flows are synthetic, with the means of Table 2. " * (record["flows"] == "synthetic")
    if "reference_flow_m3_s" not in record:
        return flows
    shape = f"{cells['width_m'].mean():.3g} m wide and {cells['depth_m'].mean():.2g} m deep on average"
    shape += f" at {record['reference_flow_m3_s']:.4g} m³/s"
    if "reach" in record["inputs"]:
        return f"{flows}The surveyed cells are {shape}."
    assumed = record["parameters"]["channel.reference_flow_m3_s"] == "auto" and not flows
    origin = ", which is the record's mean, as channel.reference_flow_m3_s was not given" * assumed
    return f"{flows}The channel is assumed, and is {shape}{origin}."
