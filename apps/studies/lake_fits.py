"""Three ways to fit matrices to the lake's tables: the papers', a stepwise search, and a fit pooled over changes."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from matrix_models import DensityModel, Fit, Observations, fit_model, pool_observations

__all__: list[str] = []

PERCH, WALLEYE = "yellow_perch", "walleye"
_EGGS, _YEARLINGS, _ADULTS = (f"{PERCH}.{name}" for name in ("eggs", "yearlings", "adults"))
_PERCH_G, _WALLEYE_G, _WALLEYE_EGGS = f"{PERCH}.adult_biomass_g", f"{WALLEYE}.adult_biomass_g", f"{WALLEYE}.eggs"
_FISHED = (f"{WALLEYE}.age[4-9].survival", f"{WALLEYE}.age10.survival")

Terms = Mapping[str, Sequence[str]]  # each pattern of rates has its predictors, and a later pattern wins

# The printed equations, whose coefficients are fitted afresh. The papers regressed on yearly averages and projected
# from the start of each year. A matrix knows only the start, so both use it here.
_CHAPTER_4: Terms = {  # Sable and Rose, Table 1
    f"{PERCH}.yoy_survival": [_EGGS],
    f"{PERCH}.larva.mortality_per_d": [_EGGS],
    f"{PERCH}.juvenile.mortality_per_d": [_WALLEYE_G, _EGGS],
    f"{PERCH}.age1.survival": [_YEARLINGS, _WALLEYE_G],
    f"{PERCH}.age[2-9].*_increment_*": [_PERCH_G, _YEARLINGS],
    f"{WALLEYE}.juvenile.mortality_per_d": [_WALLEYE_EGGS, f"{_YEARLINGS}(t-1)"],
    f"{WALLEYE}.age1.survival": [_WALLEYE_G],
    **dict.fromkeys((*_FISHED, f"{WALLEYE}.*_increment_*"), (_WALLEYE_G, _YEARLINGS)),
}
# What each stage competes with, what eats it, and what else its predators have to eat.
_MECHANISMS: Terms = {
    f"{PERCH}.larva.*_d": [_EGGS],
    **dict.fromkeys((f"{PERCH}.yoy_*", f"{PERCH}.juvenile.mortality_per_d"), (_EGGS, _WALLEYE_G, _PERCH_G)),
    **dict.fromkeys((f"{WALLEYE}.yoy_*", f"{WALLEYE}.juvenile.mortality_per_d"), (_WALLEYE_EGGS, _WALLEYE_G, _PERCH_G)),
    f"{PERCH}.*_increment_*": [_PERCH_G, _YEARLINGS],
    **dict.fromkeys(("*.age1.survival", *_FISHED, f"{WALLEYE}.*_increment_*"), (_WALLEYE_G, _YEARLINGS)),
}
_TABLE_2_3: Terms = {  # the candidates of chapters 2 and 3, whose equations are not printed
    "*.yoy_*": [_EGGS, _YEARLINGS],
    "*_d": [_EGGS],
    "*.age1.survival": [_EGGS, _YEARLINGS, _ADULTS],
    "*_increment_*": [_YEARLINGS, _ADULTS],
}
_NO_DOME: dict[str, Any] = {"yoy_forms": ["beverton_holt"]}  # the papers rejected recruitment that turns down
_fit = partial(fit_model, method="papers")
METHODS = {
    "papers": "The matrices have the papers' predictors, and first-year survival follows a Beverton-Holt curve.",
    "stepwise": "Predictors are chosen stepwise, and first-year survival may follow a Ricker curve.",
}


def fit_perch(seen: Observations, structure: Any, method: str, yoy_density: Any = "override") -> Fit[DensityModel]:
    """A model of the perch alone, as in chapter 2."""
    usable = {"*.yoy_*": yoy_density != "never", "*_d": structure == "stage"}
    candidates = {rates: names for rates, names in _TABLE_2_3.items() if usable.get(rates, True)}
    curves = _NO_DOME if method == "papers" else {}
    return _fit(seen, PERCH, structure, candidates=candidates, yoy_density=yoy_density, **curves)


def fit_both(seen: Observations, structure: Any, method: str) -> Fit[DensityModel]:
    """A model of both species, as in chapter 4."""
    if method == "stepwise":
        return _fit(seen, structure=structure)
    return _fit(seen, structure=structure, terms=_for(structure, _CHAPTER_4), **_NO_DOME)


def fit_pooled(runs: Sequence[Observations], structure: Any, method: str) -> Fit[DensityModel]:
    """A model of both species from runs under several changes, with each rate a product of powers of its predictors."""
    seen = pool_observations(runs)
    if method == "stepwise":
        return _fit(seen, structure=structure)
    terms = _for(structure, _MECHANISMS)
    return _fit(seen, structure=structure, terms=terms, forms=["power"], yoy_forms=["power"], residuals="lognormal")


def _for(structure: str, terms: Terms) -> Terms:
    """These terms, and none for any other rate, less the rates that this structure lacks."""
    lacking = "_d" if structure == "age" else "yoy_survival"
    constant = {"*.age*.survival": (), "*_increment_*": (), "*.yoy_*": (), "*_d": ()}
    return {rates: names for rates, names in (constant | dict(terms)).items() if not rates.endswith(lacking)}
