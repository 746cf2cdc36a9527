import json
from importlib.resources import files

import mesa
import numpy as np
import pytest
from pytest import approx

from fishcore import InputError
from lake_abm import WalleyeCohortModel
from lake_abm.cohorts import CATALOGUE, YearClass, calibrate, validate
from lake_abm.cohorts.agents import food_mg_m3, growth_g_per_y, natural_mortality_per_y
from lake_abm.cohorts.validation import STATES, measure_states

P = CATALOGUE.resolve(overrides={"mortality.dry_share": 0.25})


def test_the_equations_give_table_iis_food_and_mortality():
    assert food_mg_m3(P.larva, 7.71e7 * P.life.egg_survival) == approx(161, abs=0.5)
    assert food_mg_m3(P.yoy, 1e9) == 0
    assert natural_mortality_per_y(1600, P.mortality) == approx(0.43, abs=0.005)
    asymptote_g = (15 * (1 - np.exp(-4)) / 0.6) ** (1 / 0.34)
    assert growth_g_per_y(asymptote_g, 1000, P.growth) == approx(0, abs=1e-9)


def test_a_year_class_spawns_and_is_caught_by_baranovs_equation():
    one = YearClass(WalleyeCohortModel(P, seed=1), 5, 100, 1024)
    total = 0.25 + 1.92 / 4
    assert one.live(1, 0) == approx(100 * 1024 * 0.25 / total * (1 - np.exp(-total)))
    one.number, one.weight_g = 10, 1000
    assert (one.spawn(), one.weight_g) == approx((370_000, 815))


def test_every_case_gives_the_published_sign_at_the_age_of_maturity():
    card = validate([1], workers=1).set_index("quantity")
    signs = card.loc[card.index.str.endswith("age of maturity"), "mean"].map(np.sign)
    assert signs.tolist() == [-1, 1, -1, 1]
    assert card["mean"].notna().all()
    assert card.loc["case1: recruits", ["published", "kind"]].tolist() == [883, "fitted"]
    assert card.loc["case2: yield PACF at the age of maturity, with twice the steps", "verdict"] == "MISS"


class Stocker(mesa.Agent):
    def step(self):
        self.model.agents_by_type[YearClass].select(lambda one: one.age == 1).set("number", 5000)


def test_a_seed_repeats_the_agents_stay_one_per_age_and_a_users_agent_acts():
    model, stocked = WalleyeCohortModel(seed=3), WalleyeCohortModel(seed=3)
    Stocker(stocked)
    annual = model.run(years=30).tables["annual"]
    assert annual.equals(WalleyeCohortModel(rng=3).run(years=30).tables["annual"])
    assert sorted(model.agents.get("age")) == list(range(1, 19))
    assert set(stocked.run(years=5).tables["ages"].query("age == 1")["abundance"]) == {5000}


def test_a_population_with_no_limit_stops_with_a_reason():
    unlimited = {f"{stage}.depletion": 0.0 for stage in ("larva", "yoy", "juvenile", "adult")}
    with pytest.raises(InputError, match="Nothing limits"):
        WalleyeCohortModel(seed=1, overrides=unlimited | {"mortality.patchiness": 0.0}).run()


@pytest.mark.parametrize("years", [1, 120])
def test_the_command_runs_a_case(fishsim, years):
    code, out, _ = fishsim("run", "walleye", "--scenario", "case3", "--years", years)
    assert (code, "PACF at lag 5" in out) == (0, years > 1)


def test_each_stages_food_is_that_of_the_fish_that_enter_it():
    model = WalleyeCohortModel(seed=1, overrides={"mortality.patchiness_sd": 0.0, "larva.steps": 2, "yoy.steps": 2})
    first = model.run(years=1).tables["annual"].iloc[0]
    young = YearClass(model, 0, first["eggs"] / 2, 0.0025)
    for years, capacity, depletion, patchiness in ((0.0822, 200, 1e-6, 5.5), (0.75, 1000, 0.003, 1)):
        food = capacity - depletion * young.number
        for _ in range(2):
            young.live(years / 2, food, patchiness)
    assert model.agents.select(lambda one: one.age == 1).get("number") == approx([young.number])
    assert (first["yoy_food_mg_m3"], first["juvenile_food_mg_m3"]) == approx((food, 1000 - 0.04 * 3500))


RECORD = json.loads(files("lake_abm.cohorts").joinpath("fit.json").read_text("utf-8"))


def test_the_rules_still_give_the_misfits_that_the_fit_recorded():
    again = [measure_states("case1", {}, seed)["case1: recruits"] for seed in (101, 102)]
    assert np.log2(np.divide(again, 883)).mean() == approx(RECORD["misfits"]["case1: recruits"], abs=1e-6)


@pytest.mark.slow
def test_a_fit_moves_toward_a_users_targets():
    more = {name: 10 * one.published for name, one in STATES.items() if name.endswith(("recruits", "eggs", "kg"))}
    fit = calibrate(more, trials=1, quick=True, workers=1)
    assert fit.values["mortality.dry_share"] > 0.25  # where the paper's targets lower it
    assert (fit.record["targets"], fit.record["trials"]) == (more, 1)
