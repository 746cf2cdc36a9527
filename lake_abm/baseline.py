"""The published baseline, and the same quantities measured from a run."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from scipy.stats import linregress

from fishcore.runs import Run
from fishcore.scorecard import Target, Tolerance
from lake_abm.model import LakeModel
from lake_abm.names import FATES, SPECIES, SPIN_UP_YEARS

__all__: list[str] = []

_PUBLISHED = {  # a tolerance in percent, then perch and walleye; from Sable and Rose, Table 3, except as marked
    "spawners": (20, 188, 29.4),
    "eggs": (20, 5_250_000, 2_490_000),
    "yearlings": (35, 10_740, 103),
    "age2_recruits": (35, 371, 59.5),
    "yoy_survival": (35, 0.00202, 0.000042),  # the table drops a zero from the second
    "yearling_survival": (35, 0.04, 0.575),
    "age4.fecundity": (15, 18_380, 37_405),
    "age5.fecundity": (15, 22_920, 58_536),
    "age6.fecundity": (15, 27_985, 83_605),
    "age4.fraction_mature": (35, 0.298, 0.256),
    "age5.fraction_mature": (35, 0.615, 0.428),
    "age6.fraction_mature": (35, 0.839, 0.508),
    "adults": (20, 1175, None),  # Sable (2007)
    "adult_biomass_g": (35, 140_000, 115_000),  # implied by their Table 1
    "age5.survival": (15, None, 0.65),  # likewise
    "egg.duration_d": (15, 21.3, 20.2),  # Sable (2007), Tables 2.2 and 4.1
    "larva.duration_d": (15, 35.6, 20.1),
    "larva.mortality_per_d": (15, 0.0656, 0.1409),
}
_CV_PERCENT = {"spawners": (12, 14), "eggs": (10, 15), "yearlings": (21, 33), "age2_recruits": (26, 37)}


def _targets(kind: Literal["fitted", "predicted"]) -> dict[str, Target]:
    rows = _PUBLISHED if kind == "fitted" else {f"{name}_cv_percent": (0, *pair) for name, pair in _CV_PERCENT.items()}
    return {
        f"{species}.{name}": Target(
            f"{species}.{name}",
            value,
            Tolerance.percent(value, percent) if percent else Tolerance.factor(value, 2),
            kind,
        )
        for name, (percent, *values) in rows.items()
        for species, value in zip(SPECIES, values, strict=True)
        if value
    }


BASELINE, VARIABILITY = _targets("fitted"), _targets("predicted")


def measure_run(scenario: str, overrides: Mapping[str, Any], seed: int, years: int) -> dict[str, float]:
    """Run the lake, and measure it."""
    return measure(LakeModel(scenario=scenario, overrides=overrides, seed=seed).run(years=years))


def measure(run: Run) -> dict[str, float]:
    """Means and other statistics over the years after the lake has settled, by name."""
    skipped = min(SPIN_UP_YEARS, run.tables["annual"]["year"].max() // 2)
    annual, ages, young = (run.tables[name].query(f"year > {skipped}") for name in ("annual", "ages", "young"))
    results: dict[str, float] = {}
    for table, keys in (
        (annual, ["species"]),
        (ages.assign(age="age" + ages["age"].astype(str)), ["species", "age"]),
        (young, ["species", "stage"]),
    ):
        means = table.groupby(keys).mean().stack()
        results |= dict(zip(map(".".join, means.index), means, strict=True))
    perch, walleye = (annual[annual["species"] == species].set_index("year") for species in SPECIES)
    for species, own in zip(SPECIES, (perch, walleye), strict=True):
        results |= {
            f"{species}.{name}_cv_percent": 100 * own[name].std() / (own[name].mean() or np.nan) for name in _CV_PERCENT
        }
        change = linregress(own.index, own["spawners"]).slope * len(own) / (own["spawners"].mean() or np.nan)
        results[f"{species}: trend in spawners over the run, %"] = 100 * change
        results[f"{species}: fewest spawners in any year"] = own["spawners"].min()
        results[f"{species}: PACF of adults at lag 1"] = _correlation(own["adults"], own["adults"].shift())
    larvae = young.query("species == 'yellow_perch' and stage == 'larva'").set_index("year")["mortality_per_d"]
    results["perch larval mortality against eggs, correlation"] = _correlation(larvae, perch["effective_eggs"])
    results["perch yearling survival against walleye biomass, correlation"] = _correlation(
        perch["yearling_survival"], walleye["adult_biomass_g"]
    )
    for lag in (2, 3):
        results[f"perch adults against walleye adults {lag} years later, correlation"] = _correlation(
            perch["adults"], walleye["adults"].shift(-lag)
        )
    return results | imbalances(run)


def imbalances(run: Run) -> dict[str, float]:
    """The worst relative error in any year's books."""
    annual, prey = run.tables["annual"], run.tables["prey"]
    sides = {
        "fish": (annual["start_abundance"] + annual["entered"], annual[[*FATES, "end_abundance"]].sum(axis=1)),
        "fish biomass": (
            annual[["start_biomass_g", "entered_g", "growth_g"]].sum(axis=1),
            annual["died_g"] + annual["end_biomass_g"],
        ),
        "prey and intake": (prey["lost_g"], prey["intake_g"]),
        "prey biomass": (prey["start_g"] + prey["grown_g"], prey["lost_g"] + prey["end_g"]),
    }
    return {f"worst relative imbalance of {name}": (b / a[a > 1e-9] - 1).abs().max() for name, (a, b) in sides.items()}


def _correlation(x: Any, y: Any) -> float:
    """As for a PACF, each series is scaled by its whole mean and spread."""
    return ((x - x.mean()) * (y - y.mean())).sum() / ((len(x) * x.std(ddof=0) * y.std(ddof=0)) or np.nan)
