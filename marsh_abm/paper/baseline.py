"""The baseline's targets, and the same quantities measured from a run."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishcore.experiments.scorecard import Target, Tolerance
from fishcore.files.runs import Run
from marsh_abm.model import MarshModel
from marsh_abm.names import PAPER_AREA_M2
from marsh_abm.paper import published

__all__ = ["PAPER_DAYS"]

PAPER_DAYS = 350
SMALL_MARSH = {"map.width": 50, "map.height": 25}  # an eighth of the area, with the same shares of habitat
PEAK_TOLERANCE_D = 45
FEW_STARVED = 1000  # a hundred super-individuals; the paper's smaller counts are too few to compare by a factor

_COUNTS = ["peak_abundance", "mean_abundance", "eggs", "died_predation", "died_starvation"]
_PLACES = {"edge": ["edge"], "open_water": ["channel", "creek"], "marsh": ["edge", "interior", "pond"]}
# Figures 5.6 and 5.7 are lost, so these ranges stand for what section 5.3.1 says of them.
_GRADIENTS = {
    "grass_shrimp": (1.3, 4),
    "sheepshead_minnow": (1.1, 5),
    "gulf_killifish": (1.1, 5),
    "blue_crab": (1.1, 5),
}
_LENGTHS = {  # the species, months and lengths in mm, and then the range of their share in percent
    "blue_crab: % of 15 to 40 mm in August": ("blue_crab", [8], (15, 40), (5, 60)),
    "grass_shrimp: % of 9 to 20 mm in August": ("grass_shrimp", [8], (9, 20), (5, 80)),
    "gulf_killifish: % of 15 to 45 mm in summer and autumn": ("gulf_killifish", range(6, 12), (15, 45), (50, 95)),
}


def _totals() -> Iterator[tuple[str, float, Tolerance]]:
    for species, percent in published.SHARES_PERCENT.items():
        tolerance = Tolerance.between(55, 80) if species == "grass_shrimp" else Tolerance.factor(percent, 2)
        yield f"{species}.share_percent", percent, tolerance
    for species, day in published.PEAK_DAYS.items():
        yield f"{species}.peak_day", day, Tolerance.within(day, PEAK_TOLERANCE_D)
    yield "grass_shrimp.peak_abundance", published.SHRIMP_PEAK, Tolerance.factor(published.SHRIMP_PEAK, 1.5)
    for quantity, results in published.RESULTS.items():
        if not quantity.endswith("starvation"):
            factor = 1.5 if quantity.endswith(("weight_g", "per_brood")) else 2
            yield quantity, results["baseline"], Tolerance.factor(results["baseline"], factor)


def _patterns() -> Iterator[tuple[str, float | None, Tolerance]]:
    for quantity, results in published.RESULTS.items():
        if quantity.endswith("starvation"):
            number = results["baseline"]
            yield (
                quantity,
                number,
                Tolerance.factor(number, 3) if number > FEW_STARVED else Tolerance.between(0, FEW_STARVED),
            )
    for (species, place), densities in published.DENSITIES.items():
        for when, density in zip(("trough", "peak"), densities, strict=True):
            yield f"{species}.{when}_{place}_density_per_m2", density, Tolerance.factor(density, 2)
    for species, limits in _GRADIENTS.items():
        yield f"{species}.edge_over_inner_density", None, Tolerance.between(*limits)
    for name, (*_, shares) in _LENGTHS.items():
        yield name, None, Tolerance.between(*shares)


TOTALS = {row[0]: Target(*row, "fitted", group="baseline") for row in _totals()}
PATTERNS = {row[0]: Target(*row, "fitted", group="baseline pattern") for row in _patterns()}
BASELINE = TOTALS | PATTERNS


def run_paper_year(scenario: str, overrides: Mapping[str, Any], seed: int) -> Run:
    """The paper's 350 days."""
    return MarshModel(scenario=scenario, overrides=overrides, seed=seed).run(days=PAPER_DAYS)


def measure(run: Run) -> dict[str, float]:
    """A one-year run's results by the scorecard's names, with counts scaled to the paper's 4 hectares."""
    tables = run.tables
    annual: pd.DataFrame = tables["annual"].set_index("species")
    area_m2 = len(tables["map"]) * run.record["cell_size_m"] ** 2
    annual[_COUNTS] *= PAPER_AREA_M2 / area_m2
    annual["share_percent"] = 100 * annual["mean_abundance"] / annual["mean_abundance"].sum()
    # The day of the peak jumps from one hump of a curve to another. The mean and spread of the highest days do not.
    daily = tables["daily"].pivot(index="day", columns="species", values="abundance")
    weights, days = (daily / daily.max()) ** 30, np.asarray(daily.index)
    mean_day, mean_square = (weights.mul(days**power, axis=0).sum() / weights.sum() for power in (1, 2))
    annual["smooth_peak_day"], annual["peak_spread_d"] = mean_day, (mean_square - mean_day**2).clip(lower=0) ** 0.5
    totals = {f"{species}.{name}": float(value) for name in annual for species, value in annual[name].items()}
    places = _densities(tables["habitat_density"], daily) | _edge_gradients(tables["edge_density"])
    return totals | places | _length_shares(tables["lengths"]) | _diets(tables["diets"])


def _densities(table: pd.DataFrame, abundance: pd.DataFrame) -> dict[str, float]:
    """Table 5.7: the mean of some habitats' densities while flooded, within a week of the spring low or the peak."""
    dry_interior = (table["habitat"] == "interior") & (table["tide"] != "high")
    flooded = table[~dry_interior & ((table["habitat"] != "edge") | (table["tide"] != "low"))]
    results = {"most animals per m2 of dry interior": table[dry_interior].groupby("day")["density_per_m2"].sum().max()}
    for species, place in published.DENSITIES:
        peak = abundance[species].idxmax()
        rows = flooded[(flooded["species"] == species) & flooded["habitat"].isin(_PLACES[place])]
        for when, day in (("trough", abundance[species].loc[:peak].idxmin()), ("peak", peak)):
            by_habitat = rows[(rows["day"] - day).abs() <= 7].groupby("habitat")["density_per_m2"].mean()
            results[f"{species}.{when}_{place}_density_per_m2"] = by_habitat.mean()
    return results


def _edge_gradients(table: pd.DataFrame) -> dict[str, float]:
    """Figure 5.6: June to August's density at high tide within 4 m of the waterline, over that 8 m or more inland."""
    summer = table[table["month"].between(6, 8)]
    totals, distance_m = summer["density_per_m2"] * summer["high_tides"], summer["distance_m"]
    near, far = (totals[rows].groupby(summer["species"]).mean() for rows in (distance_m.between(0, 4), distance_m >= 8))
    return {f"{species}.edge_over_inner_density": (near / far).get(species, np.nan) for species in _GRADIENTS}


def _length_shares(table: pd.DataFrame) -> dict[str, float]:
    results = {}
    for name, (species, months, lengths_mm, _) in _LENGTHS.items():
        rows = table[(table["species"] == species) & table["month"].isin(months)]
        within = rows.loc[rows["length_mm"].between(*lengths_mm, "left"), "abundance"]
        results[name] = 100 * within.sum() / (rows["abundance"].sum() or np.nan)
    return results


def _diets(table: pd.DataFrame) -> dict[str, float]:
    results, august = {}, table[table["month"] == 8]
    for species, stage, prey in published.AUGUST_DIETS:
        diet = august[(august["species"] == species) & (august["stage"] == stage)].set_index("prey")["eaten_g"]
        results[f"{species}.{stage}: % {prey} in August diet"] = 100 * diet.get(prey, 0) / (diet.sum() or np.nan)
    return results
