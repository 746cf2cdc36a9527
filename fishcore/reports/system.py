"""The report of any system of processes, from its standard tables and its record alone."""

import pandas as pd

from fishcore.files.runs import Run
from fishcore.palette import label
from fishcore.parameters import as_toml
from fishcore.reports.formatting import amount, listed
from fishcore.reports.page import Report, Section, drawn, in_short
from fishcore.reports.runs import (
    describe_run,
    output_labels,
    provenance,
    settled,
    species_in,
    with_own_causes,
)
from fishcore.system import figures

__all__ = ["daily_columns", "findings", "limits", "make_report", "summarise", "title"]

_ONE_SEED = "This is one seed, so repeat it with others before you trust a small difference."
_SUMMARY = {"mean_abundance": "Mean number", "mean_biomass_g": "Mean biomass (g)", "entered": "Entered"}
_DAILY = {"abundance": "Fish", "biomass_g": "Biomass (g)", "length_mm": "Mean length (mm)"}
_GAINS = {"start_abundance": "Start", "entered": "Entered", "end_abundance": "End"}


def summarise(run: Run) -> pd.DataFrame:
    """Each species' means. `attrs["period"]` says over which years."""
    annual = settled(run, "annual")
    columns = with_own_causes(_SUMMARY | {"end_abundance": "At the year's end"}, annual)
    columns = {name: text for name, text in columns.items() if not name.startswith("died_") or annual[name].any()}
    table = _means(annual, columns | output_labels(run))
    first, last = annual["year"].min(), annual["year"].max()
    table.attrs["period"] = f"means of years {first} to {last}" if last > first else f"year {last}"
    daily = run.tables["daily"].groupby("species", sort=False)["abundance"]
    table.attrs["remark"] = " ".join(
        f"{label(name)} died out: less than one fish is left." if numbers.max() >= 1 else f"There were no {name}."
        for name, numbers in daily
        if numbers.iloc[-1] < 1
    )
    return table


def findings(run: Run) -> list[str]:
    """The main results, in sentences."""
    said, days = [], settled(run, "daily").groupby("species", sort=False)
    for name, rows in _with_species(settled(run, "annual")).groupby("species", sort=False):
        number, grams = (
            days.get_group(name)[column].mean() if name in days.groups else 0 for column in list(_DAILY)[:2]
        )
        lost = rows[figures.fates_in(rows)].mean()
        weighing = f", weighing {amount(grams / 1000)} kg in all" * bool(grams)
        said.append(f"{label(name)} numbered {amount(number)} on average{weighing}.")
        if lost.any():
            cause = label(lost.idxmax().removeprefix("died_")).lower()
            said.append(f'Their largest loss was "{cause}", at {amount(lost.max())} fish a year.')
    return [*said, run.describe_years()]


def daily_columns(run: Run) -> dict[str, str]:
    """The columns of `daily` that are worth a panel, with their labels."""
    daily, own = run.tables["daily"], output_labels(run)
    return {
        name: text for name, text in _DAILY.items() if name == "abundance" or (name in daily and daily[name].any())
    } | own


def make_report(run: Run) -> Report:
    """The run as a report."""
    summary, annual = summarise(run), _with_species(run.tables["annual"])
    over_time = drawn("abundance", figures.through_time, run.tables["daily"], daily_columns(run))
    trust = ["\nHow far to trust it:", *limits(run), _ONE_SEED, "To test it on your data, use fishsim calibrate."]
    sections = [
        in_short([*findings(run), summary.attrs["remark"], *trust], over_time, "Every day of the run."),
        Section("Summary", f"The {summary.attrs['period']}.".replace("The year", "Year"), summary),
        Section(
            "Gains and losses",
            "The start and those that entered, less the losses, equal the end. Means for a year.",
            _means(settled(run, "annual"), with_own_causes(_GAINS, annual)),
        ),
    ]
    if annual[figures.fates_in(annual)].any(axis=None):
        sections.append(Section("Losses by cause", "Every year of the run.", drawn("losses", figures.losses, annual)))
    if "ages" in run.tables and (ages := settled(run, "ages"))["abundance"].any():
        caption = "As each year begins. Lines are means, with the middle 80% of years shaded."
        sections.append(Section("Length at age", caption, drawn("lengths", figures.lengths, ages)))
        sections.append(Section("Number and survival by age", caption, drawn("ages", figures.by_age, ages)))
    if {"x", "species"} <= {*run.tables.get("cells", ())}:
        sections.append(
            Section("Where the fish are", "The mean over the days.", drawn("map", figures.maps, settled(run, "cells")))
        )
    sections += [*_parameters(run), provenance(run)]
    return Report(title(run), describe_run(run), sections)


def title(run: Run) -> str:
    """The system's name, with its species."""
    return label(run.record["system"]) + (f", with {listed(species)}" if (species := species_in(run)) else "")


def limits(run: Run) -> list[str]:
    """Any limits that the system states, after those of every system."""
    return [
        "fishsim checks that every fish is accounted for, and no more. The results are only as good as the "
        "system's processes and parameters.",
        *run.record.get("limits", ()),
    ]


def _parameters(run: Run) -> list[Section]:
    rows = [
        (
            key,
            as_toml(value),
            one["unit"],
            run.record.get("sources", {}).get(key)
            or (one["source"] if as_toml(value) == as_toml(one["default"]) else "set for this run"),
        )
        for key, one in run.record.get("declared", {}).items()
        if (value := run.record["parameters"][key]) != "auto"
    ]
    table = pd.DataFrame(rows, columns=["Parameter", "Value", "Unit", "Source"])
    return [Section("Parameters", "As the run began.", table)] * bool(rows)


def _with_species(annual: pd.DataFrame) -> pd.DataFrame:
    return annual if "species" in annual else annual.assign(species="fish")


def _means(annual: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    names = _with_species(annual)["species"].map(label).rename("Species")
    return (
        annual.groupby(names, sort=False)[[name for name in columns if name in annual]]
        .mean()
        .rename(columns=columns)
        .reset_index()
    )
