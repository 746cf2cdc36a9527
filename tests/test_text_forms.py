"""A model or a result prints a short summary, however large it is."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import fishsim
import matrix_models as mm
from fishcore.experiments.calibration import BaselineFit
from fishcore.experiments.comparing import Differences
from fishcore.text_forms import text_form

SPECIES = [f"a_species_with_a_long_name_{k}" for k in range(30)]
KEYS = [f"{name}.age{age}.survival" for name in SPECIES for age in range(1, 11)]


def check(thing, *facts):
    text = repr(thing)
    assert str(thing) == text
    assert len(text) < 2000
    assert [fact for fact in facts if fact not in " ".join(text.split())] == [], text


@pytest.fixture(scope="module")
def community():
    """30 species at equilibrium, of which the first has 200 ages."""
    species, rates = {}, {}
    for name, ages in zip(SPECIES, [200] + [2] * 29, strict=True):
        species[name] = mm.Species(abundance=[100, 50] + [0] * (ages - 2), weight_g=[10.5] * ages)
        rates |= {f"{name}.age{age}.survival": mm.Rate(intercept=0.5 * (age == 1)) for age in range(1, ages)}
        rates[f"{name}.age2.fecundity"] = mm.Rate(intercept=400)
        rates[f"{name}.yoy_survival"] = mm.Rate(form="beverton_holt", intercept=50, terms={f"{name}.eggs": 0.005})
    return mm.DensityModel(species=species, rates=rates)


def test_the_limit_holds_for_any_text_and_keeps_what_to_see_next():
    table = pd.DataFrame("x" * 500, ["y" * 500] * 50, range(50))
    text = text_form("t" * 5000, *["z" * 5000, table] * 5, see=".annual")
    assert len(text) < 2000
    assert text.endswith("See .annual")


def test_a_long_run_shows_the_means_of_its_settled_years():
    annual = pd.DataFrame({"year": np.arange(1, 2001).repeat(30), "species": SPECIES * 2000})
    annual = annual.assign(**dict.fromkeys(KEYS[:20], 1.0), mean_abundance=annual["year"])
    record = {"system": "pond", "seed": 3, "days": 2000 * 365, "spin_up_years": 999, "parameters": dict.fromkeys(KEYS)}
    run = fishsim.Run({"annual": annual} | dict.fromkeys(KEYS, annual), record)
    check(run, "Run of pond, seed 3, 2,000 years", "years 1000 to 2000", f"{SPECIES[0]} 1,500", "and 22 more")
    check(run, "annual (60,000 rows)", ".tables[name]")


@pytest.mark.parametrize(
    "annual", [{}, {"year": []}, {"year": ["a"]}, {"x": [1]}, {"year": [1]}, {"year": [np.nan], "x": [1]}]
)
def test_a_run_that_was_made_by_hand_has_a_text_form(annual):
    check(fishsim.Run({"annual": pd.DataFrame(annual)}, {}), "Tables: annual")
    check(fishsim.Run({}, {}), "Tables: none")


def test_a_system_shows_its_fish_and_what_was_changed():
    class Pond(fishsim.System):
        name, species = "pond", SPECIES

    pond = Pond(seed=4)
    check(pond, "Pond", "seed 4, 0 days run", "defaults: none")
    pond.fish.add(SPECIES[0], number=500, agents=5, length_mm=100, weight_g=10)
    check(pond.run(days=2), "Run of pond", "2 days", "too short")
    check(pond, "2 days run", f"{SPECIES[0]} 500", "more")
    check(Pond.__new__(Pond), "not yet built")


def test_a_system_without_a_column_of_species():
    check(fishsim.RiverModel(seed=1), "RiverModel", "Animals in agents")


def test_the_walleye_and_shad_models_and_their_comparison():
    walleye = fishsim.WalleyeCohortModel(overrides={"start.yearlings": 800}, seed=1)
    check(walleye.run(years=2), "Run of walleye", "yield_kg")
    check(walleye, "2 years run", "start.yearlings = 800")
    shad = fishsim.ShadModel(overrides={"mesh.points": 500})
    check(shad, "10,000 fish, in 500 length bins", "mesh.points = 500")
    runs = {str(n): fishsim.ShadModel(overrides={"start.abundance": n}).run(years=1) for n in (10_000, 12_000)}
    check(fishsim.compare(runs, ["abundance"]), "2 runs of shad", "start.abundance", "abundance 12,000 20")


def test_differences_show_the_largest_changes():
    results = pd.DataFrame({"group": np.repeat(SPECIES, 10), "output": KEYS, "percent": -np.arange(300.0)})
    results = results.assign(mean=1.0, low=np.nan, high=np.nan)
    check(Differences("lake", results, pd.DataFrame(index=KEYS), results), "30 groups", f"{KEYS[-1]} 1 -299")


def test_fits_of_many_parameters():
    members = pd.DataFrame(dict.fromkeys(KEYS, np.arange(101.0)))
    posterior = fishsim.Posterior(members, dict.fromkeys(KEYS, (0, 200)), pd.DataFrame(), {})
    check(posterior, "300 parameters, from 101 members", f"{KEYS[0]} 50 5 95 0.5")
    fit = BaselineFit(dict.fromkeys(KEYS, 0.25), dict.fromkeys(KEYS, 0.5) | {"worst": -3})
    check(fit, "300 of 301 targets", "largest: worst -3")


def test_a_community_with_its_fit_observations_and_projection(community):
    check(community, "30 species", f"{SPECIES[0]} 1-200 0 100 50", ".matrix(species)")
    check(community.species[SPECIES[0]], "150 fish, of ages 1 to 200")
    check(community.project(3, 5), "3 years, in 5 replicates", f"{SPECIES[0]}.adults 50 50 50 50")
    series = pd.DataFrame({f"{name}.adults": 70.0 for name in SPECIES}, range(1, 2001))
    check(mm.Fit(community, community.rates, {}, series=series), "years 1 to 2000", "30 with predictors")
    check(mm.Observations(series, dict.fromkeys(SPECIES, 200)), "30 species in 2,000 years", "200 False 70")


def test_stock_and_recruits_and_their_hindcast():
    rate = mm.Rate(intercept=0.4, terms=dict.fromkeys(KEYS, 0.1))
    assert len(repr(rate)) < 2000
    assert "0.4 + 0.1" in repr(rate)
    covariates, renewal = dict.fromkeys(KEYS, (0,) * 200), mm.Rate(intercept=0, terms={"stock": 0.5, "joining": 1})
    model = mm.StockRecruitModel(stock=100, recruits_per_stock=rate, next_stock=renewal, covariates=covariates)
    check(model, "stock of 100", "0.5 stock + 1 joining")
    forecasts = pd.DataFrame({"quantity": SPECIES * 100, "year": np.arange(1901, 2001).repeat(30)})
    forecasts = forecasts.assign(observed=100, low=80, median=200, high=400, last=300, mean=150, least=1)
    check(mm.Hindcast(forecasts, pd.DataFrame()), "1901 to 2000", f"{SPECIES[0]} 1 2 3 1.5")


def test_matrices_and_kernels():
    def density(new, _):
        return norm.pdf(new, 250, 50)

    kernel = mm.IntegralModel(lambda z: 0.6, density, lambda z: 0.5, density, lower=0, upper=500, mesh=500)
    check(kernel, "500 bins", "(lambda): 1.1")
    check(kernel.matrix, "500 stages", "growth rate 1.1")
    check(mm.StageTable(tuple(KEYS), (0.5,) * 300, (2,) * 300, 36.15, 13), "300 stages", "36.15 eggs")


def test_a_fishery_and_its_yield_curve():
    table = pd.DataFrame({"age": range(1, 201), "M": 0.2, "F": 0.3, "fraction_mature": 1})
    fishery = mm.read_fishery(table.assign(weight_kg=(1 - np.exp(-0.2 * table["age"])) ** 3), plus_group=True)
    check(fishery, "Current F: 0.3", "yield in kg")
    check(fishery.per_recruit(np.linspace(0, 2, 500)), "500 fishing rates", "F_0.1")
