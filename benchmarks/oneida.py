"""A known two-species model, for benchmarks and tests: Table 1 of Sable and Rose, with its gaps filled.

The table prints growth for age 5 alone, and no first-year survival for perch. Those rates are ours.
"""

from typing import Any

from matrix_models import DensityModel, Rate, Species

YE, YY, YAB = "yellow_perch.eggs", "yellow_perch.yearlings", "yellow_perch.adult_biomass_g"
WE, WAB, LAST_YY = "walleye.eggs", "walleye.adult_biomass_g", f"{YY}(t-1)"

_PERCH = Species(
    abundance=(10_740, 371, 260, 182, 128, 89, 63, 44, 31),
    length_mm=(95, 164, 177, 190, 202, 215, 228, 241, 254),
    weight_g=(10, 68, 94, 120, 145, 173, 199, 225, 251),
)
_WALLEYE = Species(
    abundance=(103, 59, 55, 52, 34, 22, 14, 9, 6, 4, 3),
    length_mm=(150, 240, 290, 330, 360, 390, 420, 450, 480, 510, 540),
    weight_g=(40, 150, 300, 480, 660, 840, 1020, 1200, 1380, 1560, 1740),
)


def _line(intercept: float, terms: dict[str, float] | None = None, sd: float = 0) -> Rate:
    return Rate(intercept=intercept, terms=terms or {}, sd=sd)


def _logistic(length: str, midpoint_mm: float, spread_mm: float) -> Rate:
    return Rate(form="logistic", intercept=-midpoint_mm / spread_mm, terms={length: 1 / spread_mm})


def oneida(structure: str = "age") -> DensityModel:
    """Yellow perch and walleye, with the first year as one `age`, as `stage`s, or with `daily` juvenile survival."""
    rates = {
        "yellow_perch.age1.survival": _line(0.1456, {YY: -2.56e-6, WAB: -7.17e-7}, 0.0065),
        "walleye.age1.survival": _line(1.065, {WAB: -4.26e-6}, 0.067),
    }
    for number in _PERCH.ages[1:]:
        age = f"yellow_perch.age{number}"
        rates[f"{age}.fraction_mature"] = _logistic(f"{age}.length_mm", 197.5, 9.32)
        rates[f"{age}.fecundity"] = _line(-3658, {f"{age}.weight_g": 183})
        if number < _PERCH.ages[-1]:
            rates[f"{age}.survival"] = _line(0.7007)
            rates[f"{age}.length_increment_mm"] = _line(16.2, {YAB: -1.81e-5, YY: -7.13e-5}, 0.37)
            rates[f"{age}.weight_increment_g"] = _line(34.25, {YAB: -4.38e-5, YY: -1.8e-4}, 0.891)
    for number in _WALLEYE.ages[1:]:
        age = f"walleye.age{number}"
        if number > 2:
            rates[f"{age}.fraction_mature"] = _logistic(f"{age}.length_mm", 370, 30.91)
            rates[f"{age}.fecundity"] = _line(-7900, {f"{age}.weight_g": 70.6})
        if number < _WALLEYE.ages[-1]:
            fished = _line(0.90, {WAB: -2.59e-6, LAST_YY: 4.75e-6}, 0.0201)
            rates[f"{age}.survival"] = fished if number > 3 else _line(0.9345)
            rates[f"{age}.length_increment_mm"] = _line(60, {LAST_YY: 0.001, WAB: -3e-4}, 4)
            rates[f"{age}.weight_increment_g"] = _line(330, {LAST_YY: 0.006, WAB: -1.8e-3}, 20)

    if structure == "age":
        crowded: dict[str, Any] = {"form": "ricker", "intercept": -5.0, "terms": {YE: -2.2e-7}}
        rates["yellow_perch.yoy_survival"] = Rate(**crowded, residuals="lognormal", sd=0.2263, log_mean=-0.026)
        rates["walleye.yoy_survival"] = Rate(intercept=0.000042, residuals="lognormal", sd=0.3, log_mean=-0.045)
    else:
        rates |= _stages(daily=structure == "daily")
    stages = {"stages": () if structure == "age" else ("egg", "yolk_sac", "larva", "juvenile")}
    species = {"yellow_perch": _PERCH.model_copy(update=stages), "walleye": _WALLEYE.model_copy(update=stages)}
    return DensityModel(species=species, rates=rates)


def _stages(daily: bool) -> dict[str, Rate]:
    printed = {
        "yellow_perch.egg": (_line(0.0199), 21.3),
        "yellow_perch.yolk_sac": (_line(0.090), 3),
        "yellow_perch.larva": (_line(0.0189, {YE: 8.58e-9}, 0.0041), 35.6),
        "yellow_perch.juvenile": (_line(0.009, {WAB: 3.61e-8, YE: -4.41e-10}, 0.0008), 295.3),
        "walleye.egg": (_line(0.2119), 20.2),
        "walleye.yolk_sac": (_line(0.1462), 8.5),
        "walleye.larva": (_line(0.1409), 20.1),
        "walleye.juvenile": (_line(0.0039, {WE: 4.4e-10, LAST_YY: 7.5e-8}, 0.0006), 310.1),
    }
    rates: dict[str, Rate] = {}
    for stage, (mortality, days) in printed.items():
        rates |= {f"{stage}.mortality_per_d": mortality, f"{stage}.duration_d": _line(days)}
    if daily:
        del rates["yellow_perch.juvenile.mortality_per_d"]
        rates["yellow_perch.juvenile.daily_survival"] = _line(0.993, {"yellow_perch.juvenile.abundance": -3e-8}, 0.0014)
    return rates
