"""From eggs to yearlings through a daily stage matrix (Sable 2007, Eq. 1-3)."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from matrix_models._arrays import Array
from matrix_models.builders import promotion_probability
from matrix_models.density.projection import Ledger
from matrix_models.density.rate import TINY, Rate

__all__: list[str] = []

Stragglers = Literal["finish", "drop"]
_DAYS = 365


def survive_stages(
    ledger: Ledger,
    rates: Mapping[str, Rate],
    stages: Sequence[str],
    eggs: Array,
    factors: Sequence[float],
    stragglers: Stragglers,
) -> Array:
    """The share of eggs that become yearlings. `stages` are full names, and `factors` multiply their survivals.

    A stage matrix spreads a cohort out, so that some fish are still in a stage on the last day. To promote them
    as they stand would skip the mortality ahead of them. They either `finish` their stages at the year's rates, or
    `drop` out. If they finish and no rate changes by the day, the result is exactly the product of the stages'
    survivals, so the days need not be run.
    """
    durations = np.array([ledger.draw(f"{s}.duration_d", rates[f"{s}.duration_d"], 1, _DAYS) for s in stages])
    imposed = np.array(factors)[:, None] ** (1 / durations)
    daily, by_day = np.ones_like(durations), []
    for k, stage in enumerate(stages):
        if (name := f"{stage}.mortality_per_d") in rates:
            daily[k] = ledger.bound(f"{stage}.survival", np.exp(-ledger.draw(name, rates[name])) * imposed[k], 0, 1)
        else:
            by_day.append(k)

    if stragglers == "finish" and not by_day:
        survivals = daily**durations
    else:
        survivals = _run_days(
            ledger, rates, stages, eggs, daily, durations, {k: imposed[k] for k in by_day}, stragglers
        )
    for stage, survival, duration in zip(stages, survivals, durations, strict=True):
        ledger[f"{stage}.survival"], ledger[f"{stage}.duration_d"] = survival, duration
    return survivals.prod(axis=0)


def _run_days(
    ledger: Ledger,
    rates: Mapping[str, Rate],
    stages: Sequence[str],
    eggs: Array,
    daily: Array,
    durations: Array,
    by_day: Mapping[int, Array],
    stragglers: Stragglers,
) -> Array:
    """Each stage's survival. `by_day` holds the imposed multiplier of each stage whose rate is set daily."""
    shares = np.zeros_like(daily)
    shares[0] = 1
    passed, exposed, surviving = np.zeros((3, *daily.shape))
    moving = promotion_probability(daily, durations)
    seen = {k: np.empty((_DAYS, len(eggs))) for k in by_day}
    for day in range(_DAYS):
        for k, imposed in by_day.items():
            name = f"{stages[k]}.daily_survival"
            seen[k][day] = ledger.passing[f"{stages[k]}.abundance"] = shares[k] * eggs
            daily[k] = np.minimum(ledger.draw(name, rates[name], 0, 1) * imposed, 1)
            moving[k] = promotion_probability(daily[k], durations[k])
        exposed += shares
        shares *= daily
        surviving += shares
        leaving = shares * moving
        passed += leaving
        shares -= leaving
        shares[1:] += leaving[:-1]
    for k, numbers in seen.items():
        ledger.watch(f"{stages[k]}.abundance", numbers[numbers > 0])
    if stragglers == "finish":
        chances, arriving = (surviving / np.maximum(exposed, TINY)) ** durations, 0
        for k, chance in enumerate(chances):
            arriving = (shares[k] + arriving) * chance
            passed[k] += arriving
    return passed / np.maximum(np.vstack([np.ones(len(eggs)), passed[:-1]]), TINY)
