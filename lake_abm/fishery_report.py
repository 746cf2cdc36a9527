"""What the lake's reports say of anglers and stocking, and of whether fixed growth would have said the same."""

from collections.abc import Mapping
from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishcore.angling import Regulation
from fishcore.drawing import legend
from fishcore.experiments.sweeps.responses import SweepSummary, describe_treatment, is_treatment
from fishcore.figure import panels
from fishcore.files.runs import Run
from fishcore.palette import BLUE, CYCLE, GREY, ORANGE, label
from fishcore.parameters import flatten
from fishcore.reports.formatting import amount, signed
from fishcore.reports.page import Section, drawn
from fishcore.reports.runs import settled, species_in
from fishcore.text_forms import counted
from lake_abm.names import CLASS_MM, PAPERS

__all__ = ["fished_in", "length_frequencies"]

_CATCH = {
    "adults_per_ha": "Adults per ha",
    "catch_per_ha": "Caught per ha",
    "harvest_per_ha": "Kept per ha",
    "harvest_length_mm": "Their length (mm)",
    "yield_kg_ha": "Yield (kg/ha)",
    "fixed_growth_yield_kg_ha": "Yield with fixed growth",
    "spr": "Spawning potential ratio",
    "psd": "PSD",
    "psd_preferred": "PSD-P",
    "psd_memorable": "PSD-M",
    "stocked_share": "Share of adults stocked",
}
_FIXED = (
    "The answer with fixed growth keeps the sizes and the recruits that the lake starts with, as FAMS and `fishsim "
    "matrix harvest` do. It cannot see crowding, a change in spawning, stocking or warming."
)
_ENOUGH = 10  # points of percent


def fished_in(run: Run) -> list[str]:
    """The species that have a fishery or stocking of their own, with any that are harvested first."""
    values, annual = flatten(run.record["parameters"]), run.tables["annual"]
    if "yield_kg_ha" not in annual:
        return []
    totals = annual.groupby("species")[["yield_kg_ha", "fixed_growth_yield_kg_ha", "stocked_per_ha"]].max()
    own = [name for name in species_in(run) if values.get(f"{name}.fishery.exploitation", PAPERS) != PAPERS]
    own += [name for name in species_in(run) if name not in own and totals.loc[name].iloc[1:].fillna(0).any()]
    return sorted(own, key=lambda name: not totals["yield_kg_ha"][name])


def findings(run: Run) -> list[str]:
    """A sentence on each of those."""
    means, said = settled(run, "annual").groupby("species").mean(numeric_only=True), []
    for name, own in means.loc[fished_in(run)].iterrows():
        psd = f", with a PSD of {own['psd']:.0f}" * bool(own["psd"] >= 0)
        said.append(f"{label(str(name))} averaged {amount(own['adults_per_ha'])} adults per hectare{psd}.")
        if own["yield_kg_ha"]:
            fixed = own["fixed_growth_yield_kg_ha"]
            simply = f", where fixed growth gives {amount(fixed)}" * bool(fixed > 0)
            said.append(f"Anglers kept {amount(own['yield_kg_ha'])} kg/ha a year{simply}.")
    return said


def run_sections(run: Run) -> list[Section]:
    """The sections of a run that has any such species."""
    if not (names := fished_in(run)):
        return []
    values, annual = flatten(run.record["parameters"]), settled(run, "annual")
    table = annual.groupby("species")[list(_CATCH)].mean().loc[names].rename(columns=_CATCH, index=label)
    rules = {name: Regulation.read(values[f"{name}.fishery.regulation"]) for name in names}
    said = " ".join(f"{label(name)}: {rule.describe()}" for name, rule in rules.items() if rule != Regulation())
    per_ha = {name: length_frequencies(run, name) for name in names}
    return [
        Section("The fishery", f"Means for a year. {said} {_FIXED}", table.reset_index(names="Species")),
        Section(
            "Yield and PSD", "Every year of the run.", drawn("fishery", _through_time, run.tables["annual"], names)
        ),
        Section(
            "Lengths in spring", "Means, of fish from age 1.", drawn("length_frequencies", _lengths, per_ha, rules)
        ),
    ]


def sweep_sections(sweep: SweepSummary) -> list[Section]:
    """For each species whose yield was asked for both ways, the two answers side by side."""
    rows, varied, sections = sweep.responses, list(sweep.reference), []
    for output in rows["output"].unique():
        lake, fixed = (rows[rows["output"] == one] for one in (output, output.replace(".", ".fixed_growth_")))
        if not output.endswith(".yield_kg_ha") or fixed.empty or not fixed["mean"].any() or len(lake) < 2:
            continue
        table = lake[varied].astype(str).reset_index(drop=True)
        for name, own in {"Lake": lake, "Fixed growth": fixed}.items():
            table[f"{name} (kg/ha)"], table[f"{name}, change (%)"] = own[["mean", "percent"]].to_numpy().T
        gaps = (table["Fixed growth, change (%)"] - table["Lake, change (%)"]).abs()
        if (gaps := gaps[~is_treatment(lake, sweep.control).to_numpy()].dropna()).empty:
            continue
        worst = table.loc[gaps.idxmax()]
        verdict = (
            f"Fixed growth gives the change in yield within {_ENOUGH} points for {(gaps <= _ENOUGH).sum()} of "
            f"{counted(len(gaps), 'treatment')}. The two differ most with {describe_treatment(worst, varied)}, "
            f"where the lake gives {signed(worst['Lake, change (%)'])}% and "
            f"fixed growth {signed(worst['Fixed growth, change (%)'])}%."
        )
        heading = f"Is the simple model enough for {label(output.partition('.')[0]).lower()}?"
        sections.append(Section(heading, f"{verdict} {_FIXED}", table))
    return sections


def length_frequencies(run: Run, species: str, from_year: int | None = None) -> pd.DataFrame:
    """A species' mean `per_ha` and `stocked_per_ha` in each class of length, from a year or once it has settled."""
    table = run.tables["lengths"].query(f"year >= {from_year}") if from_year else settled(run, "lengths")
    totals = table[table["species"] == species].groupby("length_mm")[["per_ha", "stocked_per_ha"]].sum()
    return totals / max(table["year"].nunique(), 1)


def _lengths(per_ha: Mapping[str, pd.DataFrame], rules: Mapping[str, Regulation]) -> Figure:
    figure, grid = panels(len(per_ha), across=2, height=3)
    for axes, (name, table) in zip(grid, per_ha.items(), strict=True):
        rule, bars = rules[name], partial(axes.bar, table.index, width=CLASS_MM, align="edge")
        bars(table["per_ha"], color=BLUE, label="Wild")
        if table["stocked_per_ha"].any():
            bars(table["stocked_per_ha"], color=ORANGE, label="Stocked")
        longest_mm = 1.05 * max(table.index[table["per_ha"] > 1e-4 * table["per_ha"].sum()], default=100)
        for low, high in rule.protected(longest_mm):
            axes.axvspan(low, high, color=GREY, alpha=0.15, lw=0, zorder=0, label="Protected")
        axes.set(title=label(name), xlabel="Length (mm)", ylabel=f"Fish per ha in {CLASS_MM} mm", xlim=(0, longest_mm))
    legend(figure)
    return figure


def _through_time(annual: pd.DataFrame, names: list[str]) -> Figure:
    columns = {"adults_per_ha": "Adults per ha", "yield_kg_ha": "Yield (kg/ha)", "psd": "PSD"}
    figure, grid = panels(len(names), len(names), 2.0, width=max(11, 3.2 * len(names)), stacked=len(columns))
    for place, (name, colour) in enumerate(zip(names, cycle(CYCLE))):
        rows, own = annual[annual["species"] == name], grid[place * len(columns) : (place + 1) * len(columns)]
        for axes, (column, words) in zip(own, columns.items(), strict=True):
            axes.plot(rows["year"], rows[column], color=colour, marker="o" if len(rows) < 15 else "", linewidth=1.1)
            axes.set(ylabel=words, ylim=(0, None))
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        own[0].set_title(label(name))
        own[-1].set_xlabel("Year")
    figure.align_ylabels()
    return figure
