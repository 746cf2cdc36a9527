"""What was found in the field, as rows of a scorecard, and the same quantities measured from a run."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from fishcore.experiments.scorecard import Target, Tolerance
from fishcore.files.runs import Run
from marsh_abm.tables import SEASONS, calendar_date

__all__: list[str] = []

PRESENCE, BRIER, FISH, SEASON, LENGTH = "presence", "Brier score", "fish density", "season", "length"
_FIELD = json.loads(Path(__file__).with_name("field.json").read_text("utf-8"))  # which tools.barataria writes
_DROPS = pd.DataFrame(_FIELD["drops"])
_DROPS["side"] = np.where(_DROPS["distance_m"] > 0, "marsh", "water")
_PRESENT = ("grass_shrimp", "blue_crab")
_COUNTED = ("inland_silverside", "bay_anchovy", "sheepshead_minnow", "gulf_killifish")
_SEASON_OF_DAY = np.array([SEASONS[calendar_date(day).month % 12 // 3] for day in range(366)])


def _place(distance_m: object) -> str:
    return f"{str(distance_m).lstrip('-')} m into the {'water' if str(distance_m)[0] == '-' else 'marsh'}"


def _brier(species: str, chance: "pd.Series | float") -> float:
    """The mean squared error of these chances of presence, over the drop samples."""
    present, samples = _DROPS[f"{species}_present"], _DROPS["samples"]
    return (present * (1 - chance) ** 2 + (samples - present) * chance**2).sum() / samples.sum()


def _targets() -> Iterator[Target]:
    for species in _PRESENT:
        for distance_m, rows in _DROPS.groupby("distance_m"):
            test = binomtest(rows[f"{species}_present"].sum(), rows["samples"].sum())
            tolerance = Tolerance.between(*np.round(test.proportion_ci(), 2))
            yield Target(f"{species}: presence {_place(distance_m)}", test.statistic, tolerance, "fitted", "", PRESENCE)
        flat = _brier(species, _DROPS[f"{species}_present"].sum() / _DROPS["samples"].sum())
        yield Target(f"{species}: Brier score", flat, Tolerance(0, flat, "below a flat rate's"), "fitted", "", BRIER)
    for species in _COUNTED:
        for side, rows in _DROPS.groupby("side"):
            density, unseen = rows[species].sum() / rows["samples"].sum(), round(3 / rows["samples"].sum(), 2)
            tolerance = Tolerance.factor(density, 3) if density else Tolerance.between(0, unseen)
            yield Target(f"{species}: per m2 of {side}", density, tolerance, "fitted", "", FISH)
    for species, catches in _FIELD["catch_per_haul"].items():
        for season in SEASONS:
            share = 100 * catches[season] / sum(catches.values())
            yield Target(
                f"{species}: % of the catch in {season}", share, Tolerance.factor(share, 2), "informed", "", SEASON
            )
    for species, medians in _FIELD["median_length_mm"].items():
        for month, length_mm in medians.items():
            tolerance = Tolerance(length_mm * 2 / 3, length_mm * 4 / 3, "a third")
            yield Target(f"{species}: median mm in month {month}", length_mm, tolerance, "fitted", "", LENGTH)


FIELD = {target.quantity: target for target in _targets()}


def measure(run: Run, first_year: int) -> dict[str, float]:
    """A run's results from this year on, by the scorecard's names."""
    edge, places, lengths = (
        (table := run.tables[name])[table["year"] >= first_year]
        for name in ("edge_density", "habitat_density", "lengths")
    )
    return _drop_samples(edge) | _seine_hauls(places) | _median_lengths(lengths)


def _drop_samples(table: pd.DataFrame) -> dict[str, float]:
    """At high tide in the samples' months. Clumped animals at d per m2 are in d / (1 + d) of samples of 1 m2."""
    results, samples = dict[str, float](), _DROPS["samples"]
    for species, rows in table.groupby("species"):
        by_distance = rows.pivot_table("density_per_m2", "distance_m", "month")
        places = zip(_DROPS["month"], _DROPS["distance_m"], strict=True)
        density = pd.Series([np.interp(metres, by_distance.index, by_distance[month]) for month, metres in places])
        chance = density / (1 + density)
        for by, values, name in (("side", density, "per m2 of {}".format), ("distance_m", chance, _presence)):
            means = (values * samples).groupby(_DROPS[by]).sum() / samples.groupby(_DROPS[by]).sum()
            results |= {f"{species}: {name(place)}": mean for place, mean in means.items()}
        results |= {f"{species}: Brier score": _brier(str(species), chance)} if species in _PRESENT else {}
    return results


def _presence(distance_m: object) -> str:
    return f"presence {_place(distance_m)}"


def _seine_hauls(table: pd.DataFrame) -> dict[str, float]:
    """Each season's density in creeks and the bay's shallows, as a share of the four seasons' sum."""
    shallows = table[table["habitat"] == "creek"]
    density = shallows.groupby([shallows["species"], _SEASON_OF_DAY[shallows["day"]]])["density_per_m2"].mean()
    shares = 100 * density / density.groupby(level=0).transform("sum")
    return {f"{species}: % of the catch in {season}": share for (species, season), share in shares.to_dict().items()}


def _median_lengths(table: pd.DataFrame) -> dict[str, float]:
    """Of every juvenile and adult, since the sizes that the field's gear misses are not known."""
    results = dict.fromkeys((name for name, target in FIELD.items() if target.group == LENGTH), np.nan)
    for (species, month), rows in table.groupby(["species", "month"]):
        numbers = rows.groupby("length_mm")["abundance"].sum()
        middles = numbers.cumsum() - numbers / 2
        results[f"{species}: median mm in month {month}"] = np.interp(numbers.sum() / 2, middles, numbers.index + 0.5)
    return results
