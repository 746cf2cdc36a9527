import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fishcore import bioenergetics as b
from fishcore.biology.weather import seasonal_temperature_c
from fishcore.processes import Feeding, Growth
from fishcore.processes.ageing import regroup
from fishcore.system.columns import ADULT, JUVENILE, LARVA, YEARLING
from lake_abm import CATALOGUE, LakeModel
from lake_abm.environment import logistic_growth
from lake_abm.paper.relations import elasticities
from lake_abm.processes.feeding import vulnerability
from lake_abm.processes.mortality import fishing_mortality_per_y, hunger_mortality_per_d, starving_share
from lake_abm.processes.spawning import egg_duration_d, fecundity, fraction_mature, yolk_sac_duration_d

PERCH, WALLEYE = range(2)

P = CATALOGUE.resolve()
EMPTY = {"yellow_perch.initial_number": [0.0] * 9, "walleye.initial_number": [0.0] * 11}


def lake_of(*fish, **overrides):
    """A lake that holds only these (species, stage, worth, weight_g, length_mm)."""
    model = LakeModel(seed=1, overrides=EMPTY | overrides)
    for species, stage, worth, weight_g, length_mm in fish:
        sizes = {"weight_g": weight_g, "due_weight_g": weight_g, "length_mm": length_mm}
        model.population.add(1, species=species, stage=stage, age=max(stage - 3, 0), worth=worth, **sizes)
    return model


def do(process, model, temperature_c):
    """One process's step at this temperature. Returns the fish."""
    model.environment.temperature_c = temperature_c
    model.process(process).step(model)
    return model.population.columns


def test_table_4_1_gives_table_3s_maturity_and_fecundity():
    perch, walleye = P.yellow_perch.spawning, P.walleye.spawning
    assert fraction_mature(np.array([189.7, 202.3, 214.1]), *perch.maturity) == approx([0.298, 0.615, 0.839], abs=0.003)
    assert fraction_mature(np.array([200, 352.8, 700]), *walleye.maturity) == approx([0, 0.4472, 1])
    assert fecundity(np.array([10, 120.4]), *perch.fecundity) == approx([0, 18_375.2])


def test_eggs_take_the_published_time_at_spring_temperatures_and_never_less_than_a_day():
    assert egg_duration_d(10.9, *P.yellow_perch.egg.duration) == approx(21.3, abs=0.2)
    assert egg_duration_d(8.93, *P.walleye.egg.duration) == approx(20.2, abs=0.05)
    assert egg_duration_d(27.0, *P.walleye.egg.duration) == 1
    assert np.isfinite(egg_duration_d(-1.0, *P.yellow_perch.egg.duration))
    assert yolk_sac_duration_d(22.0, 8.0, 12.0, 2.0) == approx(4)


def test_small_rules_by_hand():
    assert logistic_growth(25.0, 100.0, np.log(3)) == approx(50)
    assert vulnerability(np.array([0.1, 0.39, 0.5]), 0.32, 0.46) == approx([1, 0.5, 0])
    assert [fishing_mortality_per_y(forage, 0.6, 2.0) for forage in (0.0, 2.0)] == approx([0.6, 0.3])
    assert [starving_share(condition, 0.9) for condition in (1.0, 0.75, 0.1)] == approx([0, 0.25, 1])
    assert fishing_mortality_per_y(4.0, 0.6, 2.0, 2.0) == approx(0.12)
    assert [hunger_mortality_per_d(ration, 0.4, 3.0) for ration in (0.0, 0.5, 1.0)] == approx([0.4, 0.05, 0])


def test_elasticities_of_a_published_equation():
    rng = np.random.default_rng(1)
    yearlings, walleye_g = (mean * (1 + (d := rng.normal(0, 0.1, 50)) - d.mean()) for mean in (10_740, 115_000))
    series = {
        "yellow_perch.yearlings": yearlings,
        "walleye.mean_adult_biomass_g": walleye_g,
        "yellow_perch.yearling_survival": 0.1456 - 2.56e-6 * yearlings - 7.17e-7 * walleye_g,
    }
    found = elasticities(pd.DataFrame(series))
    slopes = [found[f"elasticity of yellow_perch.yearling_survival to {name}"] for name in list(series)[:2]]
    assert slopes == approx([-0.77, -2.31], abs=0.005)


def test_the_seasonal_curve_fits_oneidas_samples(shared):
    samples, t = pd.read_csv(shared / "data/lake/oneida_temperature.csv"), P.temperature
    errors = samples["temp_c"] - seasonal_temperature_c(samples["day_of_year"], t)
    assert (errors.mean(), errors.std()) == approx((0, t.noise_sd_c), abs=0.03)


@given(st.lists(st.tuples(st.floats(1e-9, 1e6), st.floats(0.1, 500)), min_size=1, max_size=20), st.integers(1, 30))
def test_regrouping_keeps_biomass_and_invents_no_size(fish, count):
    worths, weights = np.array(fish).T
    groups = regroup(worths, weights, count)
    assert groups.mean() == approx(worths @ weights / worths.sum())
    assert weights.min() * (1 - 1e-9) <= groups.min() <= groups.max() <= weights.max() * (1 + 1e-9)


def test_the_lakes_own_growth_matches_fish_bioenergetics_4(shared):
    def daily(name, days):
        table = pd.read_csv(shared / "data/fb4" / name)
        return np.array([np.interp(days, table["day"], table[column]) for column in table.columns[1:]]).T

    runs = pd.read_csv(shared / "reference/fb4_growth_runs.csv").query("species.str.contains('perch|Walleye')")
    assert len(runs) == 8
    for run in runs.itertuples():
        energy = {f"{species}.adult.energy_j_g": 4500.0 for species in ("yellow_perch", "walleye")}  # from Pred_E.csv
        energy |= {
            "walleye.adult.activity": 1.0,
            "yellow_perch.adult.consumption.dome": [2.3, 23.0, 28.0],
        }  # as borrowed
        model = lake_of((int("Walleye" in run.species), ADULT, 1, run.W0_g, 200), **energy)
        fish, days, eaten_g = model.population.columns, np.arange(run.first_day, run.last_day + 1), 0
        own = model.process(Feeding).traits[fish.species[0], ADULT]
        energies = (daily(run.diet, days) * daily(run.prey_energy, days)).sum(axis=1)
        for (temperature_c,), energy_j_g in zip(daily("Temperature.csv", days), energies, strict=True):
            most_g = fish.weight_g[0] * b.allometric_rate(fish.weight_g[0], own["ca"], own["cb"])
            meal_g = run.p * most_g * b.dome_curve(temperature_c, own["cq"], own["cto"], own["ctm"])
            fish.meal_j[0], fish.ration[0] = meal_g * energy_j_g, run.p
            do(Growth, model, temperature_c)
            eaten_g += meal_g
        assert (fish.weight_g[0], eaten_g) == approx((run.W_final_g, run.consumption_g), rel=1e-6), run.run


def test_a_fasting_fish_loses_what_it_respires_and_keeps_its_length():
    fish = do(Growth, lake_of((PERCH, ADULT, 1, 100, 180)), 28.0)
    assert (fish.weight_g[0], fish.length_mm[0]) == approx((100 - 0.0108 * 100**0.8 * 13_560 / 4186, 180))


def test_a_walleyes_meal_by_hand():
    constants = {
        f"walleye.adult.half_saturation_g_m3.{prey}": k for prey, k in (("benthos", 9.0), ("forage_fish", 0.5))
    }
    settings = {
        "walleye.adult.half_saturation_scale": 1 - P.prey.refuge,
        "prey.benthos.capacity_g_m3": 9.0,
        "prey.forage_fish.capacity_g_m3": 1.0,
    }
    model = lake_of((WALLEYE, ADULT, 1e-6, 100, 200), **constants, **settings)  # B/K is 1 and 2, outside the refuge
    meals, most_g = do(Feeding, model, 22.0), 0.25 * 100**0.73
    assert (meals.ration[0], meals.meal_j[0]) == approx((0.75, most_g * (3000 + 2 * 4186) / 4))


def test_a_sated_fish_keeps_its_meal_while_a_crowd_thins_the_pool():
    sated = {"walleye.larva.half_saturation_g_m3.zooplankton": 1e-6}
    model = lake_of((WALLEYE, LARVA, 1, 0.01, 11), (PERCH, LARVA, 2e7, 0.01, 10), **sated)
    before = model.prey_g_per_m3("zooplankton")
    meals = do(Feeding, model, 20.0)
    assert model.prey_g_per_m3("zooplankton") < 0.7 * before
    assert meals.ration[0] == approx(1, abs=0.011)


@pytest.mark.parametrize("walleye", [1, 1e9])
def test_only_small_young_fish_are_eaten_and_what_dies_is_what_is_eaten(walleye):
    prey = [(PERCH, JUVENILE, 100, 2, 50), (PERCH, YEARLING, 100, 99, 200), (PERCH, ADULT, 1e-9, 2, 50)]
    model = lake_of((WALLEYE, ADULT, walleye, 900, 400), *prey)
    fish = do(Feeding, model, 20.0)
    assert fish.worth[2:].tolist() == [100, 1e-9]
    assert 0 <= fish.worth[1] < 100
    assert model.process(Feeding).diet_g[:, :, 3].sum() == approx(2 * (100 - fish.worth[1]))
    assert min(model.prey_g_per_m3(pool) for pool in ("benthos", "forage_fish")) > 0
