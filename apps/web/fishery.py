"""A lake under a new regulation or stocking, beside the same lake under today's."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from apps.web.configs import STARTS
from apps.web.worker import Steps, View, picture
from fishcore.angling import Regulation
from fishcore.drawing import band, legend
from fishcore.files.runs import Run
from fishcore.palette import BLUE, GREY, ORANGE, label
from fishcore.reports.formatting import number, signed
from lake_abm import CATALOGUE, LakeModel
from lake_abm.fishery_report import length_frequencies
from lake_abm.names import CLASS_MM, PAPERS

__all__: list[str] = []

YEARS, SETTLING, SEEDS = 25, 10, (1, 2, 3, 4)
KEYS = {  # by the page's name for each, the species' own parameters
    "regulation": "fishery.regulation",
    "exploitation": "fishery.exploitation",
    "stocked": "stocking.per_ha",
    "stocked_mm": "stocking.length_mm",
}
_COARSE, _MOST_KEPT = {"agents.larvae": 30, "agents.per_age": 16}, 6
_TODAY: dict[str, list[Run]] = {}  # which every tab shares
_MEANS = {
    "yield_kg_ha": "Yield (kg/ha)",
    "fixed_growth_yield_kg_ha": "Yield if growth were fixed (kg/ha)",
    "adults_per_ha": "Adults per ha",
    "psd": "PSD",
    "spr": "Spawning potential ratio",
}


def start() -> Mapping[str, Any]:
    """The user's lake, if it has fisheries of its own, or else Escanaba."""
    kinds = CATALOGUE.resolve(overrides=STARTS["lake"]).species
    return STARTS["lake"] if all(kind.fishery.exploitation != PAPERS for kind in kinds) else {"site": "escanaba"}


def today() -> dict[str, dict[str, Any]]:
    """Each species' settings as they are, with the largest that is fished first."""
    values = (parameters := CATALOGUE.resolve(overrides=start())).flat()
    kinds = parameters.by_species
    names = sorted(kinds, key=lambda name: (not kinds[name].fishery.exploitation, -kinds[name].psd_lengths_mm[0]))
    return {name: {field: values[f"{name}.{key}"] for field, key in KEYS.items()} for name in names}


def show(settings: Mapping[str, Any]) -> Steps:
    """Run both at the same warming and on the same seeds."""
    name, usual = settings["species"], {**start(), **_COARSE, "temperature.change_c": settings["warming"]}
    changes = {
        f"{name}.{key}": settings[field] for field, key in KEYS.items() if settings[field] != today()[name][field]
    }
    if not settings["stocked"]:
        changes.pop(f"{name}.{KEYS['stocked_mm']}", None)
    before = _TODAY.get(repr(usual)) or (yield from _runs(usual, "today's rule"))
    if repr(usual) in _TODAY or len(_TODAY) < _MOST_KEPT:
        _TODAY[repr(usual)] = before
    after = (yield from _runs(usual | changes, "your rule")) if changes else before
    arms = {"Today's rule": before, "Your rule": after}
    table = compare({arm: _years(runs, name) for arm, runs in arms.items()}, settings["least_psd"])
    figure = picture(_figure, arms, name, Regulation.read(settings["regulation"]))
    shown = table.map(number).reset_index(names=label(name))
    yield {"figure": figure, "means": shown, "answer": verdict(table, bool(changes)), "runs": (after[0], before[0])}


def compare(arms: Mapping[str, pd.DataFrame], least_psd: float) -> pd.DataFrame:
    """Each arm's means over the settled years, and the share of those years in which the lake falls short."""
    settled = {arm: years[years["year"] > SETTLING] for arm, years in arms.items()}
    half = next(iter(settled.values()))["adults_per_ha"].mean() / 2
    return pd.DataFrame(
        {
            arm: years[list(_MEANS)].mean().rename(_MEANS).to_dict()
            | {
                f"Risk: years with PSD under {least_psd:g} (%)": 100 * (~(years["psd"] >= least_psd)).mean(),
                "Risk: years with under half of today's adults (%)": 100 * (years["adults_per_ha"] < half).mean(),
            }
            for arm, years in settled.items()
        }
    )


def verdict(table: pd.DataFrame, is_changed: bool) -> str:
    """The change in words."""
    (yields, fixed, _, psd, _, risk, _) = table.to_numpy()
    if not is_changed:
        return f"Under today's rule the yield is {yields[0]:.2g} kg/ha, and PSD is {psd[0]:.0f}. Now change the rule."
    change, simply = (
        f"{signed(100 * (own[1] / own[0] - 1))}%" if own[0] else f"{own[1]:.2g} kg/ha" for own in (yields, fixed)
    )
    return (
        f"Your rule changes the yield by {change}, where fixed growth says {simply}. PSD goes from {psd[0]:.0f} to "
        f"{psd[1]:.0f}, and it is below your limit in {risk[1]:.0f}% of years, against {risk[0]:.0f}% today."
    )


def _runs(overrides: Mapping[str, Any], name: str) -> Generator[View, None, list[Run]]:
    runs = []
    for place, seed in enumerate(SEEDS):
        lake = LakeModel(overrides=overrides, seed=seed)
        for year in range(YEARS):
            yield {"busy": f"Running {name}.", "progress": (place + year / YEARS) / len(SEEDS)}
            for _ in range(365):
                lake.step()
        run = lake.results()  # of which only the first is downloaded
        runs.append(replace(run, tables={one: run.tables[one] for one in ("annual", "lengths")}) if place else run)
    return runs


def _years(runs: Sequence[Run], species: str) -> pd.DataFrame:
    annual = pd.concat(run.tables["annual"] for run in runs)
    return annual[annual["species"] == species]


def _figure(arms: Mapping[str, Sequence[Run]], species: str, rule: Regulation) -> Figure:
    figure = Figure((11, 4.2), layout="constrained")
    lengths, yields = figure.subplots(1, 2)
    stock_mm = arms["Your rule"][0].record["parameters"][f"{species}.psd_lengths_mm"][0]
    for (arm, runs), colour in zip(arms.items(), (ORANGE, BLUE), strict=True):
        by_seed = [length_frequencies(run, species, SETTLING + 1)["per_ha"] for run in runs]
        per_ha = pd.concat(by_seed, axis=1).fillna(0).mean(axis=1).sort_index().loc[0.8 * stock_mm :]
        lengths.plot(per_ha.index + CLASS_MM / 2, per_ha, color=colour, ls="--" if colour == ORANGE else "-", label=arm)
        band(yields, _years(runs, species), "year", "yield_kg_ha", colour)
    shortest_mm, longest_mm = lengths.get_xlim()
    for low, high in rule.protected(longest_mm):
        lengths.axvspan(low, high, color=GREY, alpha=0.15, lw=0, label="Protected by your rule")
    lengths.set(xlabel="Length in spring (mm)", ylabel=f"Fish per ha in {CLASS_MM} mm", ylim=(0, None))
    lengths.set_xlim(shortest_mm, longest_mm)
    yields.lines[0].set_linestyle("--")
    yields.set(xlabel="Years since the change", ylabel="Yield (kg/ha): mean, and middle 80%", ylim=(0, None))
    legend(figure)
    return figure
