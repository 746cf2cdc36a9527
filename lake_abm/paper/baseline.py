"""The published baseline, and the same quantities measured from a run."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import linregress

from fishcore.experiments.scorecard import Kind, Target, Tolerance
from fishcore.files.runs import Run
from lake_abm.model import LakeModel
from lake_abm.names import FATES, SPECIES, SPIN_UP_YEARS
from lake_abm.paper.relations import FIRST_YEAR, MAIN, MINOR, Relation, elasticities

__all__ = ["BASELINE"]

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
_CV_PERCENT = {  # among years, from the same table
    "spawners": (12, 14),
    "eggs": (10, 15),
    "yearlings": (21, 33),
    "age2_recruits": (26, 37),
    "yoy_survival": (20.8, 31.9),
    "yearling_survival": (30, 14),
}
_CV_PERCENT_BY_AGE = {
    "age4.fraction_mature": (28.5, 54.6),
    "age5.fraction_mature": (15.9, 40.5),
    "age6.fraction_mature": (8.1, 38.4),
    "age4.fecundity": (4.6, 14.7),
    "age5.fecundity": (3.8, 12.6),
    "age6.fecundity": (3.5, 14.6),
}
SPREADS, ELASTICITIES, PATTERNS = "variation among years", "main elasticities", "other patterns"


def _spreads(table: Mapping[str, tuple[float, float]], kind: Kind) -> list[Target]:
    return [
        Target(f"{species}.{name}_cv_percent", value, Tolerance.factor(value, 2), kind, group=SPREADS)
        for name, values in table.items()
        for species, value in zip(SPECIES, values, strict=True)
    ]


def _relations(relations: Iterable[Relation], kind: Kind, group: str) -> list[Target]:
    return [Target(one.name, one.published, Tolerance.factor(one.published, 2), kind, group=group) for one in relations]


BASELINE = {
    f"{species}.{name}": Target(
        f"{species}.{name}", value, Tolerance.percent(value, percent), "fitted", group="baseline"
    )
    for name, (percent, *values) in _PUBLISHED.items()
    for species, value in zip(SPECIES, values, strict=True)
    if value
}
AMONG_YEARS = {  # those that are not fitted were in sight when the start of calibration was chosen
    target.quantity: target
    for target in (
        *_spreads(_CV_PERCENT, "fitted"),
        *_spreads(_CV_PERCENT_BY_AGE, "informed"),
        *_relations(MAIN, "fitted", ELASTICITIES),
        *_relations([FIRST_YEAR], "fitted", PATTERNS),
        *_relations(MINOR, "informed", PATTERNS),
    )
}
PISCIVORES = {  # no diet is published, but young walleye are known to live on fish
    stage: Target(f"walleye.{stage}: fish in diet, %", None, Tolerance.between(50, 100), "check")
    for stage in ("juvenile", "yearling")
}


def measure_run(scenario: str, overrides: Mapping[str, Any], seed: int, years: int) -> dict[str, float]:
    """Run the lake, and measure it."""
    return measure(LakeModel(scenario=scenario, overrides=overrides, seed=seed).run(years=years))


def measure(run: Run) -> dict[str, float]:
    """Means and other statistics over the years after the lake has settled, by name."""
    series = yearly_series(run)
    means = series.mean()
    results = means.to_dict() | (100 * series.std() / means.where(means != 0)).add_suffix("_cv_percent").to_dict()
    for species in SPECIES:
        spawners, adults = series[f"{species}.spawners"], series[f"{species}.adults"]
        change = linregress(series.index, spawners).slope * len(series) / (spawners.mean() or np.nan)
        results[f"{species}: trend in spawners over the run, %"] = 100 * change
        results[f"{species}: fewest spawners in any year"] = spawners.min()
        results[f"{species}: PACF of adults at lag 1"] = _correlation(adults, adults.shift())
    results["perch larval mortality against eggs, correlation"] = _correlation(
        series["yellow_perch.larva.mortality_per_d"], series["yellow_perch.effective_eggs"]
    )
    results["perch yearling survival against walleye biomass, correlation"] = _correlation(
        series["yellow_perch.yearling_survival"], series["walleye.adult_biomass_g"]
    )
    for lag in (2, 3):
        results[f"perch adults against walleye adults {lag} years later, correlation"] = _correlation(
            series["yellow_perch.adults"], series["walleye.adults"].shift(-lag)
        )
    for stage, target in PISCIVORES.items():
        diet = run.tables["diets"].query(f"species == 'walleye' and stage == '{stage}'")
        eaten_g = diet.groupby("prey")["eaten_g"].sum()
        fish_g = eaten_g.drop(["zooplankton", "benthos"], errors="ignore").sum()
        results[target.quantity] = 100 * fish_g / (eaten_g.sum() or np.nan)
    return results | elasticities(series) | imbalances(run)


def yearly_series(run: Run) -> pd.DataFrame:
    """A row for each year after the lake has settled, with columns such as `walleye.age5.survival`."""
    skipped = min(SPIN_UP_YEARS, run.tables["annual"]["year"].max() // 2)
    annual, ages, young = (run.tables[name].query(f"year > {skipped}") for name in ("annual", "ages", "young"))
    parts = []
    for table, keys in (
        (annual, ["species"]),
        (ages.assign(age="age" + ages["age"].astype(str)), ["species", "age"]),
        (young, ["species", "stage"]),
    ):
        wide = table.pivot(index="year", columns=keys)
        parts.append(wide.set_axis([".".join((*owner, quantity)) for quantity, *owner in wide.columns], axis=1))
    return pd.concat(parts, axis=1).astype(float)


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
