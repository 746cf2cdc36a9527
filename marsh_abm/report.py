"""The marsh's report: what it says, and in which order."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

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
    species_in,
    with_own_causes,
)
from marsh_abm import CATALOGUE, SPECIES, figures
from marsh_abm.tables import calendar_date

__all__ = ["limits", "make_report", "summarise", "title"]

_UNRESPONSIVE = ("inland_silverside",)
_GROUND_RATES = ("sea_level_rise_mm_y", "accretion_mm_y", "edge_erosion_m_y")
_HYPOXIC_MG_L, _FEWEST_DAYS = 2, 7
_SUMMARY = {
    "start_abundance": "Start",
    "peak_abundance": "Peak",
    "peak_day": "Peak day",
    "end_abundance": "End",
    "eggs": "Eggs",
    "october_recruits": "October recruits",
    "october_recruit_weight_g": "Recruit weight (g)",
}
_LEDGER = {
    "start_abundance": "Start",
    "entered": "Entered",
    "died_background": "Died: background",
    "died_stranding": "Stranded",
    "died_starvation": "Starved",
    "died_predation": "Eaten",
    "died_other": "Died: other",
    "left": "Left",
    "end_abundance": "End",
}


def summarise(run: Run, columns: dict[str, str] = _SUMMARY) -> pd.DataFrame:
    """The last year's headline numbers by species. `attrs["period"]` says which days they cover."""
    annual = _last_year(run.tables["annual"])
    table = annual[list(columns)].rename(columns=columns)
    table.insert(0, "Species", annual["species"].map(label))
    table.attrs["period"] = f"year {annual['year'].iloc[0]}, days 1 to {annual['days'].iloc[0]}"
    arriving = [name for name in annual["species"] if not run.record["parameters"].get(f"{name}.spawning.broods")]
    eggless = f" These arrive as young, so lay no eggs here: {', '.join(map(label, arriving)).lower()}."
    table.attrs["remark"] = "Peaks are of counts at the day's end." + eggless * bool(arriving)
    return table


def make_report(run: Run) -> Report:
    """The run as a report, with figures after Sable's (2007) Figures 5.4 to 5.8."""
    record, summary, species = run.record, summarise(run), species_in(run)
    abundance = (
        drawn("abundance", figures.abundance, run.tables["daily"], species) if len(run.tables["daily"]) else None
    )
    too_short = (
        f"Habitat use, lengths and diets are drawn for runs of {_FEWEST_DAYS} days or more. The tables have them."
    )
    sections = [
        in_short(
            [*_findings(run), *caveats(run, CATALOGUE, limits(run))],
            abundance,
            "Juveniles and adults at the end of each day (Figure 5.4).",
        ),
        Section(
            "Summary",
            f"Juveniles and adults in {summary.attrs['period']}. Recruits are the year's young alive on 15 October. "
            + summary.attrs["remark"],
            summary,
        ),
        *_years(run, species),
        *(_patterns(run, species) if record["days"] >= _FEWEST_DAYS else [Section("Patterns", too_short)]),
        Section(
            "Gains and losses",
            "Start and entered, less the deaths and departures, equal the end.",
            summarise(run, with_own_causes(_LEDGER, run.tables["annual"])),
        ),
        *own_results(run),
        provenance(run, CATALOGUE),
    ]
    subtitle = f"{describe_run(run)} Figure numbers are those of the matching figures in Sable (2007)."
    return Report(title(run), subtitle, sections)


def title(run: Run) -> str:
    """The paper's marsh goes by its name, and any other by its size and species."""
    record, species = run.record, species_in(run)
    is_mapped = {"habitat", "elevation"} & {*record["inputs"]}
    if site := record["parameters"].get("site"):
        return f"{'Your marsh, with the animals of' if is_mapped else 'A marsh like those of'} {label(site)}"
    if (
        not is_mapped
        and species == list(SPECIES)
        and not any(key[:4] == "map." for key in changed_keys(run, CATALOGUE))
    ):
        return "Tidal marsh"
    size = f" of {amount(record['area_ha'])} ha" if "area_ha" in record else ""
    return f"{'Your' if is_mapped else 'A'} tidal marsh{size}, with {listed(species)}"


def limits(run: Run) -> list[str]:
    """What the model is known to get wrong, of all that bears on this run."""
    files, species = {*run.record["inputs"]}, species_in(run)
    assumed = ["map"] * (not files & {"habitat", "elevation"}) + ["oxygen"] * ("oxygen" not in files)
    values, is_long = flatten(run.record["parameters"]), run.record["days"] > 365
    at_site, is_fixed = "site" in values, not any(values.get(f"ground.{rate}") for rate in _GROUND_RATES)
    dull = [name for name in _UNRESPONSIVE if name in species and not at_site]
    own = [name for name in species if name not in SPECIES]
    said = {
        f"The {listed(assumed)} had to be reconstructed, and may not be like any real marsh's.": assumed,
        f"Stress changes the {listed(dull)} less than it does in the paper.": dull,
        f"No published result has tested the {listed(own)}.": own,
        "The site is fitted to one year's samples. Its production is untested, so compare runs, and do not quote one. "
        "The bay sends the same young every year, whatever becomes of the marsh.": at_site,
        "Nothing holds the years after the first in balance, and no animal dies of old age, so numbers and adult sizes "
        "drift.": is_long and not at_site,
        "Habitats are fixed, so a higher sea floods the marsh more often, but never drowns it.": is_fixed
        and any(key.endswith(".sea_level_m") for key in changed_keys(run, CATALOGUE)),
    }
    return [sentence for sentence, applies in said.items() if applies]


def _findings(run: Run) -> list[str]:
    annual, weather = _last_year(run.tables["annual"]).set_index("species"), _last_year(run.tables["weather"])
    if weather.empty or not annual["peak_abundance"].any():
        return ["The marsh had no juveniles or adults at the end of any day."]
    most, grown_kg = annual["peak_abundance"].idxmax(), annual["production_g"] / 1000
    peak, lowest = calendar_date(int(annual["peak_day"][most])), weather["lowest_oxygen_mg_l"]
    deaths = annual.filter(regex="^died_.*(?<!_g)$").sum()
    return [
        f"Up to day {len(weather)} of year {weather['year'].max()}, the most numerous species "
        f"was the {label(most).lower()}, with {amount(annual['peak_abundance'][most])} on {peak.day} {peak:%B}.",
        f"The animals grew by {amount(grown_kg.sum())} kg in all, led by the {label(grown_kg.idxmax()).lower()}."
        if grown_kg.sum() > 0
        else f"The animals lost {amount(-grown_kg.sum())} kg in all.",
        f"Of the juveniles and adults that died, {deaths['died_starvation'] / (deaths.sum() or 1):.1%} starved and "
        f"{deaths['died_predation'] / (deaths.sum() or 1):.0%} were eaten by the others.",
        f"Oxygen fell below {_HYPOXIC_MG_L} mg/l somewhere on {(lowest < _HYPOXIC_MG_L).sum()} of the days."
        if lowest.min() < _HYPOXIC_MG_L
        else f"Oxygen never fell below {lowest.min():.1f} mg/l.",
    ]


def _years(run: Run, species: list[str]) -> Iterator[Section]:
    tables = run.tables
    if len(landscape := tables.get("landscape", ())) > 1 and (tables["annual"]["days"] == 365).any():
        caption = (
            "The vegetated area, the length of its edge, and each species' production for each hectare of the map."
        )
        yield Section("Year by year", caption, drawn("years", figures.years, tables["annual"], landscape, species))
    if len(changes := tables.get("map_changes", ())):
        maps = {"Year 1": tables["map"], f"Year {tables['annual']['year'].max()}": pd.concat([tables["map"], changes])}
        codes = {name: figures.habitat_codes(cells) for name, cells in maps.items()}
        picture = drawn("ground", figures.before_and_after, codes, run.record["cell_size_m"])
        yield Section("The ground", "Marsh that drowns or erodes becomes creek, or pond if it is cut off.", picture)


def _patterns(run: Run, species: list[str]) -> list[Section]:
    tables, record, sampled = run.tables, run.record, partial(_sampled, species=species)
    edge, edge_period = _months(tables["edge_density"], [7, 8], "July and August")
    diets, diet_period = _months(tables["diets"], [8], "August")
    densities = _last_year(tables["habitat_density"])
    return [
        Section(
            "The marsh and its weather",
            "Habitats, with the daily temperature, the share of the map under water, and the lowest oxygen anywhere.",
            drawn("map", figures.setting, tables["map"], record["cell_size_m"], tables["weather"]),
        ),
        sampled(
            "Density by habitat",
            "In the last year (Figure 5.5), as ten-day means once a run passes 60 days. Each day gives the mean of "
            "its hours at the stage of the tide that held at noon.",
            figures.habitat_density,
            densities,
        ),
        sampled(
            "Density by habitat and tide",
            "The same samples, averaged by the stage of the tide.",
            figures.tidal_density,
            densities,
        ),
        sampled(
            "Density by distance from the edge",
            f"Over every hour of high tide in {edge_period} (Figure 5.6). Negative distances are out in the water.",
            figures.edge_density,
            edge,
        ),
        sampled(
            "Lengths by season",
            "Sampled on the 15th of each month of the last year (Figure 5.7)."
            + " A carapace is measured by its width." * ("blue_crab" in species),
            figures.lengths,
            _last_year(tables["lengths"]),
        ),
        sampled("Diets", f"By weight, in {diet_period} (Figure 5.8).", figures.diets, diets),
    ]


def _sampled(
    heading: str, caption: str, draw: Callable[..., Figure], table: pd.DataFrame, species: list[str]
) -> Section:
    if table.empty:
        return Section(heading, f"{caption} This run has no such sample: it was too short, or had no animals.")
    return Section(heading, caption, drawn(draw.__name__, draw, table, species))


def _last_year(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["year"] == table["year"].max()]


def _months(table: pd.DataFrame, months: list[int], name: str) -> tuple[pd.DataFrame, str]:
    """The latest rows for the months that the paper shows, or every row of a run that has none of them."""
    chosen = _last_year(table[table["month"].isin(months)])
    return (table, "the whole run") if chosen.empty else (chosen, f"{name} of year {chosen['year'].iloc[0]}")
