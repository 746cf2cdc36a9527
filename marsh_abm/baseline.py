"""The published baseline, and the same quantities measured from a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishcore.runs import Run
from fishcore.scorecard import Target, Tolerance
from marsh_abm.model import MarshModel
from marsh_abm.names import PAPER_AREA_M2, SPECIES

__all__: list[str] = []

PAPER_DAYS = 350
SMALL_MARSH = {"map.width": 50, "map.height": 25}  # an eighth of the area, with the same shares of habitat

_PUBLISHED = {  # Sable (2007), in the order of SPECIES
    "share_percent": (68, 5, 5, 9, 9, 5),  # section 5.3.1
    "peak_day": (200, 257, 245, 240, 232, 181),  # Table 5.7
    "peak_abundance": (450_000, None, None, None, None, None),  # the top of Figure 5.4's axis
    "october_recruit_weight_g": (0.02, 0.20, 0.34, 0.50, 0.85, 0.31),  # Table 5.8
    "eggs_per_brood": (282.1, 480.3, None, 1.82, 40.8, None),  # Table 5.10
    "eggs": (16_238_994, 10_351_889, None, 272_896, 3_065_142, None),  # Table 5.10
    "died_predation": (256_039, None, None, None, None, 329_295),  # Table 5.11
}
_FACTORS = {"peak_abundance": 1.5, "october_recruit_weight_g": 1.5, "eggs_per_brood": 1.5}  # and 2 for the others
PEAK_TOLERANCE_D = 45
_COUNTS = ["peak_abundance", "mean_abundance", "eggs", "died_predation", "died_starvation"]


def _tolerance(species: str, measure: str, value: float) -> Tolerance:
    if measure == "peak_day":
        return Tolerance.within(value, PEAK_TOLERANCE_D)
    if (species, measure) == ("grass_shrimp", "share_percent"):
        return Tolerance.between(55, 80)
    return Tolerance.factor(value, _FACTORS.get(measure, 2))


BASELINE = {
    f"{species}.{measure}": Target(f"{species}.{measure}", value, _tolerance(species, measure, value), "fitted")
    for measure, values in _PUBLISHED.items()
    for species, value in zip(SPECIES, values, strict=True)
    if value is not None
}


def run_paper_year(scenario: str, overrides: Mapping[str, Any], seed: int) -> Run:
    """The paper's 350 days."""
    return MarshModel(scenario=scenario, overrides=overrides, seed=seed).run(days=PAPER_DAYS)


def measure(run: Run) -> dict[str, float]:
    """A one-year run's results by `species.quantity`, with counts scaled to the paper's 4 hectares."""
    annual: pd.DataFrame = run.tables["annual"].set_index("species")
    area_m2 = len(run.tables["map"]) * run.record["cell_size_m"] ** 2
    annual[_COUNTS] *= PAPER_AREA_M2 / area_m2
    annual["share_percent"] = 100 * annual["mean_abundance"] / annual["mean_abundance"].sum()
    # The day of the peak jumps from one hump of a curve to another. This weighted day moves smoothly.
    daily = run.tables["daily"].pivot(index="day", columns="species", values="abundance")
    weights = (daily / daily.max()) ** 12
    annual["smooth_peak_day"] = weights.mul(np.asarray(daily.index), axis=0).sum() / weights.sum()
    return {f"{species}.{name}": float(value) for name in annual for species, value in annual[name].items()}
