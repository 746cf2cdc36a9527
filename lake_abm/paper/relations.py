"""How the lake's rates vary with its numbers among baseline years, in the papers and in a run."""

from typing import NamedTuple

import numpy as np
import pandas as pd

__all__: list[str] = []


class Relation(NamedTuple):
    """A rate's published elasticity to one predictor: its percent change for 1% more, at the baseline's means."""

    rate: str
    predictor: str
    published: float

    @property
    def name(self) -> str:
        """Its row on the scorecard."""
        return f"elasticity of {self.rate} to {self.predictor}"


_EGGS, _YEARLINGS, _LAST_YEARLINGS = "yellow_perch.eggs", "yellow_perch.yearlings", "yellow_perch.yearlings(t-1)"
_PERCH_G, _WALLEYE_G = "yellow_perch.mean_adult_biomass_g", "walleye.mean_adult_biomass_g"

# Worked out from the regressions of Sable and Rose, Table 1, at the means of their Table 3. Their equation for yearling
# survival gives that table's value only with the yearlings that enter the year, so those are not averaged over it.
# They date an adult's growth by the end of its year, so their last year's yearlings are those that it could eat.
MAIN = (
    Relation("yellow_perch.larva.mortality_per_d", _EGGS, 0.70),
    Relation("yellow_perch.juvenile.mortality_per_d", _WALLEYE_G, 0.38),
    Relation("yellow_perch.juvenile.mortality_per_d", _EGGS, -0.21),
    Relation("yellow_perch.yearling_survival", _WALLEYE_G, -2.31),
    Relation("yellow_perch.yearling_survival", _YEARLINGS, -0.77),
    Relation("yellow_perch.age5.weight_increment_g", _PERCH_G, -0.23),
    Relation("walleye.juvenile.mortality_per_d", "walleye.eggs", 0.19),
    Relation("walleye.yearling_survival", _WALLEYE_G, -0.85),
    Relation("walleye.age5.survival", _WALLEYE_G, -0.46),
    Relation("walleye.age5.weight_increment_g", _WALLEYE_G, -3.2),
    Relation("walleye.age5.weight_increment_g", _YEARLINGS, 1.08),
)
# The curve of Sable (2007, Figure 2.2d) has an R-squared of 0.07. With CVs of 20.8% and 10%, that gives its slope.
FIRST_YEAR = Relation("yellow_perch.yoy_survival", _EGGS, -0.55)
MINOR = (
    Relation("yellow_perch.age5.weight_increment_g", _YEARLINGS, -0.074),
    Relation("walleye.juvenile.mortality_per_d", _LAST_YEARLINGS, 0.14),
    Relation("walleye.age5.survival", _YEARLINGS, 0.078),
)


def elasticities(series: pd.DataFrame) -> dict[str, float]:
    """Each relation's elasticity, from yearly series by name. A rate is regressed on all its predictors at once."""
    series = series.assign(**{_LAST_YEARLINGS: series[_YEARLINGS].shift()})
    relations = (*MAIN, FIRST_YEAR, *MINOR)
    found: dict[str, float] = {}
    for rate in dict.fromkeys(relation.rate for relation in relations):
        own = [relation for relation in relations if relation.rate == rate]
        rows = series.reindex(columns=[rate, *(relation.predictor for relation in own)]).dropna()
        relative = (rows / rows.mean() - 1).dropna().to_numpy()
        enough = len(relative) > len(own) + 1
        slopes = np.linalg.lstsq(relative[:, 1:], relative[:, 0], rcond=None)[0] if enough else [np.nan] * len(own)
        found |= {relation.name: float(slope) for relation, slope in zip(own, slopes, strict=True)}
    return found
