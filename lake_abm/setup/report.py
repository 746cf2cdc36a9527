"""The report of a lake's set-up."""

from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.drawing import legend
from fishcore.figure import panels
from fishcore.palette import BLUE, label
from fishcore.parameters import as_toml
from fishcore.reports.formatting import amount, listed
from fishcore.reports.page import Report, Section, drawn, in_short
from lake_abm.report import OWN_LAKE
from lake_abm.setup.matches import SEEDS, TOLERANCES, YEARS

if TYPE_CHECKING:
    from lake_abm.setup.lake import LakeSetup

__all__ = ["summarise"]

_RESULTS = {
    "psd": "PSD",
    "yield_kg_ha": "Yield (kg/ha)",
    "spr": "Spawning potential ratio",
    "year_class_sd": "SD of log recruits",
    "heat_stress_d": "Days of heat stress",
}


def make_report(lake: "LakeSetup") -> Report:
    """What was matched, what was not, and what was assumed."""
    table, names = lake.matches, list(lake.means.index)
    met = (
        f"The lake meets {table['is_met'].sum()} of the {len(table)} lengths and densities that you gave, as the mean "
        f"of {len(SEEDS)} runs of {YEARS} years that the set-up never saw. A length is met within "
        f"{TOLERANCES['length_mm']:.0%}, and a density within {TOLERANCES['adults_per_ha']:.0%}."
    )
    sentences = [met, *lake.misses, "\nHow far to trust it:", *lake.notes, *OWN_LAKE]
    sources = [(key, as_toml(value), lake.sources.get(key, "")) for key, value in lake.values.items()]
    results = lake.means[list(_RESULTS)].rename(columns=_RESULTS, index=label).reset_index(names="Species")
    sections = [
        in_short(sentences, drawn("lengths", _lengths, table), "Lengths in spring."),
        Section("Summary", "The lowest and the highest are those of single seeds.", summarise(lake)),
        Section("What was not fitted", "Check these against what you know of your lake.", results),
        Section("Every value", "The config holds these.", pd.DataFrame(sources, columns=["Key", "Value", "Source"])),
    ]
    return Report(
        f"A lake of {amount(lake.values['box.area_m2'] / 1e4)} ha, with {listed(names)}", "Its set-up.", sections
    )


def summarise(lake: "LakeSetup") -> pd.DataFrame:
    """The matches, as people read them."""
    table = lake.matches
    what = [f"Length at age {age:g} (mm)" if age > 0 else "Adults per hectare" for age in table["age"]]
    numbers = {"given": "Given", "mean": "Lake", "low": "Lowest", "high": "Highest", "error_percent": "Error (%)"}
    shown = pd.DataFrame({"Species": table["species"].map(label), "Quantity": what})
    shown = shown.join((table[list(numbers)].round(1) + 0.0).rename(columns=numbers))
    return shown.assign(Verdict=table["is_met"].map({True: "met", False: "NOT MET"}))


def _lengths(table: pd.DataFrame) -> Figure:
    groups, tolerance = table[table["quantity"] == "length_mm"].groupby("species", sort=False), TOLERANCES["length_mm"]
    figure, grid = panels(groups.ngroups, across=2 if groups.ngroups == 4 else 3, height=3)
    for axes, (name, rows) in zip(grid, groups, strict=True):
        ages, given = rows["age"], rows["given"]
        axes.errorbar(ages, given, tolerance * given, fmt="ko", ms=4, lw=1, label=f"Given, ± {tolerance:.0%}")
        axes.plot(ages, rows["mean"], color=BLUE, label="The lake")
        axes.set(title=label(str(name)), xlabel="Age (years)", ylabel="Length (mm)", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure)
    return figure
