"""The river's report: what it says, and in which order."""

import pandas as pd

from fishcore.files.runs import Run
from fishcore.palette import label
from fishcore.reports.formatting import amount, listed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import caveats, changed_keys, describe_run, own_results, provenance, settled, species_in
from river_abm import CATALOGUE, figures
from river_abm.explanations import of_species

__all__ = ["limits", "make_report", "summarise", "title"]

_FIELD_TEST = (
    "In its one test on field data, at West Brook, the model forecast the trout's lengths a little better than their "
    "past mean, and their numbers worse."
)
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
    """A year's means, with a row for each species if there are several. `attrs["period"]` says over which years."""
    if len(names := species_in(run)) > 1:
        tables = {label(name): summarise(of_species(run, name)) for name in names}
        joined = pd.concat(tables, names=["Species"]).reset_index(0).reset_index(drop=True)
        joined.attrs = tables[label(names[0])].attrs
        return joined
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
    if len(species_in(run)) > 1:
        return _report_of_several(run, summary)
    by_age, deaths = (settled(run, name) for name in ("by_age", "deaths"))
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
        _the_river(run),
        *own_results(run),
        provenance(run, CATALOGUE),
    ]
    return Report(title(run), f"{describe_run(run)} Figure and table numbers are those of Bolduc (2006).", sections)


def _report_of_several(run: Run, summary: pd.DataFrame) -> Report:
    said, sections = [], []
    for name in species_in(run):
        own, fish = of_species(run, name), label(name)
        by_age, means = settled(own, "by_age"), settled(own, "annual").mean(numeric_only=True)
        young = f", and the young were {means['age0_length_mm']:.0f} mm long on 1 October" * bool(
            means["age0_length_mm"] > 0
        )
        said.append(f"{fish} averaged {amount(means['end_abundance'])} fish at the year's end{young}.")
        lengths = drawn(f"{name}_lengths", figures.through_the_year, by_age)
        deaths = drawn(f"{name}_deaths", figures.deaths, settled(own, "deaths"))
        sections += [
            Section(f"{fish} through the year", "Means for each day, with the middle 80% of years shaded.", lengths),
            Section(
                f"{fish}: deaths by cause", "The share of each stage's deaths, and their number in a year.", deaths
            ),
        ]
    said += [
        run.describe_years() * (not run.is_too_short),
        summary.attrs["remark"],
        *caveats(run, CATALOGUE, limits(run)),
    ]
    first = in_short(said, drawn("community", figures.community, run.tables["by_age"]), "On 1 October of each year.")
    means_table = Section("Summary", f"The {summary.attrs['period']}.", summary)
    last = [_the_river(run), *own_results(run), provenance(run, CATALOGUE)]
    return Report(title(run), describe_run(run), [first, means_table, *sections, *last])


def _the_river(run: Run) -> Section:
    caption = f"{_describe_river(run)} The lines are the mean for each day, with the middle 80% of years shaded."
    return Section("The river", caption, drawn("water", figures.water, settled(run, "environment")))


def title(run: Run) -> str:
    """The paper's river and a site go by their names, and any other by its size and its fish."""
    if site := run.record["parameters"].get("site"):
        return site.replace("-", " ").title()
    fish = listed(species_in(run) or [run.record["parameters"].get("life.species", "steelhead")])
    if not _is_elsewhere(run):
        return f"Manistee River {fish}"
    size = f" of {amount(run.record['area_ha'])} ha" if "area_ha" in run.record else ""
    return f"A river reach{size}, with {fish}"


def limits(run: Run) -> list[str]:
    """What the model is known to get wrong, of all that bears on this run."""
    values = run.record["parameters"]
    fish, is_site = values.get("life.species", "steelhead"), "site" in values
    said = {
        "Fish do not deplete the drift unless you give drift.renewal_m_h, so crowding never stunts them, as it does "
        "the paper's.": values.get("drift.renewal_m_h", "none") == "none",
        f"Wherever you gave no value, the {listed([fish])} has that of the paper's fish.": fish != "steelhead"
        and not is_site,
        "Wherever you gave no value, a further species has that of the one that it copies.": len(species_in(run)) > 1
        and not is_site,
        "The river has one species and no competitors.": _is_elsewhere(run) and len(species_in(run)) < 2,
        _FIELD_TEST: _is_elsewhere(run) or is_site,
    }
    return [sentence for sentence, applies in said.items() if applies]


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
