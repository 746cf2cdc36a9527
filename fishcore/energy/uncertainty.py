"""An interval on the food eaten, from a fit to each of many draws of the uncertain values."""

import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishcore.compiling.compiled import Array
from fishcore.energy.days import BUDGET, live
from fishcore.energy.setting import Cohort, Setting
from fishcore.errors import InputError, InputWarning

__all__: list[str] = []

ALL_PREY = "all prey"
_EATEN = BUDGET.index("eaten_g")


class Doubts(NamedTuple):
    """How uncertain the values are, as `energy_budget` takes them."""

    weight_cv: float
    energy_cv: float
    number_cv: float
    stomachs: float | None
    draws: int
    seed: int


def intervals(
    setting: Setting, cohorts: Sequence[Cohort], doubts: Doubts, tables: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """The population's food of each prey and of all, with the middle 95% of its values among the draws.

    Each error is lognormal with a median of 1, and lasts for the whole run. A diet's is a Dirichlet distribution.
    """
    rng, shares, draws = np.random.default_rng(doubts.seed), setting.shares.to_numpy(), doubts.draws

    def errors(cv: float, count: int) -> Array:
        return rng.lognormal(0, np.sqrt(np.log1p(cv**2)), (draws, count))

    weights, counts = errors(doubts.weight_cv, len(cohorts) + 1).tolist(), errors(doubts.number_cv, 1)
    energies, usual = errors(doubts.energy_cv, shares.shape[1] + 1), shares.mean(axis=0) + 1e-12
    tastes = rng.dirichlet(doubts.stomachs * usual, draws) / usual + 1e-12 if doubts.stomachs else None
    totals, kept = np.zeros((draws, shares.shape[1])), np.zeros((len(shares), len(BUDGET)))
    traits, usual_p = np.repeat(setting.traits, draws), tables["summary"]["p"].tolist()
    for name in ("alpha1", "alpha2", "beta2", *["beta1"] * int(traits["ed_eq"][0] == 2)):
        traits[name] *= energies[:, 0]
    for draw in range(draws):
        diet = shares if tastes is None else shares * tastes[draw] / (shares @ tastes[draw])[:, None]
        days, own = setting.days(diet, energies[draw, 1:], energies[draw, 0]), traits[draw : draw + 1]
        for k, cohort in enumerate(cohorts):
            aim = cohort.aim * (weights[draw][k + 1] if cohort.how == "end_g" else 1)
            drawn = cohort._replace(start_g=cohort.start_g * weights[draw][k], aim=aim)
            kind, ration = setting.ration(drawn, days, own, usual_p[k])
            lives = np.isfinite(ration) and live(own, days, drawn.start_g, ration, kind, kept)[0] > 0
            totals[draw] += cohort.number * (kept[:, _EATEN] * setting.alive[:-1]) @ diet if lives else np.nan
    totals = counts * np.c_[totals, totals.sum(axis=1)]
    if failed := int(np.isnan(totals[:, -1]).sum()):
        said = f"No ration can give the drawn weights in {failed:,} of {draws:,} draws"
        if failed > draws / 2:
            raise InputError(f"{said}. Give a smaller weight_cv or energy_cv.")
        warnings.warn(f"{said}, so the interval leaves those out and is too narrow.", InputWarning, stacklevel=4)
    best = tables["prey"].groupby("prey", sort=False)["population_eaten_g"].sum()
    low, high = np.nanquantile(totals, [0.025, 0.975], axis=0)
    return pd.DataFrame({"prey": [*best.index, ALL_PREY], "eaten_g": [*best, best.sum()], "low_g": low, "high_g": high})
