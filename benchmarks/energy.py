"""A thousand fits of a perch's year, against a plain Python loop: `python -m benchmarks.energy`.

The case is Example 1 of the guide to Fish Bioenergetics 4, with weights that differ a little in each fit.
"""

import sys
from math import exp, log, sqrt

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import fishsim
from benchmarks.timing import QUICK, seconds

FITS = 40 if QUICK else 1000
_NAME, _START_G, _END_G, _OWN_J_G, _PREY_J_G = "Yellow perch (adult)", 65.0, 122.0, 4500.0, (3000.0, 4000.0)
_DAYS = np.arange(1, 366)
_TEMPERATURES_C = np.interp(
    _DAYS, [1, 30, 90, 120, 150, 180, 210, 240, 270, 300, 330, 360, 365], [5, 4, 9, 14, 19, 23, 25, 23, 19, 14, 9, 5, 4]
).tolist()
_FISH = np.interp(_DAYS, [91, 183], [0, 1]).tolist()  # their share of the diet


def _dome(temperature_c: float, q: float, best_c: float, most_c: float) -> float:
    v, span = (most_c - temperature_c) / (most_c - best_c), most_c - best_c
    x = (log(q) * span) ** 2 * (1 + sqrt(1 + 40 / (log(q) * (span + 2)))) ** 2 / 400
    return v**x * exp(x * (1 - v))


def plain_year(own: dict[str, float], weight_g: float, p: float) -> float:
    """The final weight, by the same equations."""
    for celsius, fish in zip(_TEMPERATURES_C, _FISH, strict=True):
        eaten = p * own["ca"] * weight_g ** own["cb"] * _dome(celsius, own["cq"], own["cto"], own["ctm"])
        eaten *= (1 - fish) * _PREY_J_G[0] + fish * _PREY_J_G[1]
        digested = eaten * (1 - own["fa"] * celsius ** own["fb"] * exp(own["fg"] * p))
        kept = digested * (1 - own["sda"] - own["ua"] * celsius ** own["ub"] * exp(own["ug"] * p))
        respired = own["ra"] * weight_g ** own["rb"] * _dome(celsius, own["rq"], own["rto"], own["rtm"]) * own["act"]
        weight_g += weight_g * (kept - 13_560 * respired) / _OWN_J_G
    return weight_g


def plain_fit(own: dict[str, float], start_g: float, end_g: float) -> float:
    """The share of the maximum ration, to the same precision, by Brent's method."""
    return brentq(lambda p: plain_year(own, start_g, p) ** (1 / 3) - end_g ** (1 / 3), 0, 0.5, xtol=1e-9)


def ours(draws: int) -> fishsim.EnergyBudget:
    """One fit with its tables, and so many more for its interval."""
    diet = pd.DataFrame({"day": _DAYS, "inverts": np.subtract(1, _FISH), "fish": _FISH})
    food = {"diet": diet, "prey_energy": dict(zip(("inverts", "fish"), _PREY_J_G, strict=True))}
    fish = {"start_g": _START_G, "end_g": _END_G, "predator_energy": _OWN_J_G, "weight_cv": 0.05}
    return fishsim.energy_budget(_NAME, temperature=_TEMPERATURES_C, draws=draws, **food, **fish)  # type: ignore[arg-type]


if __name__ == "__main__":
    values = dict(fishsim.species_set(_NAME).values)
    if abs(ours(20).p - plain_fit(values, _START_G, _END_G)) > 1e-8:
        sys.exit("The two disagree")
    weights_g = np.random.default_rng(1).lognormal(np.log([_START_G, _END_G]), 0.05, (FITS, 2)).tolist()
    plain_s, ours_s = seconds(lambda: [plain_fit(values, *pair) for pair in weights_g]), seconds(lambda: ours(FITS))
    print(
        f"{FITS:,} fits take {ours_s:.2f} s, and in plain Python {plain_s:.1f} s: {plain_s / ours_s:.0f} times as fast"
    )
