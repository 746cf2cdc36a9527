"""The library of bioenergetics and the calculator, against Fish Bioenergetics 4 and against conservation."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim as package
from fishcore.energy.library import find_set
from fishsim import InputError, InputWarning, LakeModel, RiverModel, energy_budget, species_set, species_sets
from fishsim.processes import Feeding, Growth, PreyPools

PERCH = {"species": "Yellow perch (adult)", "temperature": 20, "prey_energy": 3500, "days": 60, "start_g": 65}
TWO_PREY = {"diet": {"fish": 0.25, "inverts": 0.75}, "prey_energy": {"inverts": 3000, "fish": 5000}}


def perch(**changes):
    return energy_budget(**{key: value for key, value in (PERCH | changes).items() if value is not None})


@pytest.fixture
def quiet():
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        yield


@pytest.mark.usefixtures("quiet")
def test_every_ramp_that_fb4_completes_sensibly_agrees(shared):
    ramps = pd.read_csv(shared / "reference/fb4_ramps.csv").query("status in ('ok', 'implausible')")
    for row in ramps.itertuples():
        own = {} if np.isnan(row.predator_energy_j_g) else {"predator_energy": row.predator_energy_j_g}
        food = {"p": row.p, "prey_energy": row.prey_energy_j_g, "indigestible": row.indigestible}
        warmth = np.linspace(row.temp_day1_c, row.temp_day120_c, 120)
        budget = energy_budget(row.set_name, start_g=row.start_weight_g, temperature=warmth, **food, **own)
        assert (budget.final_weight_g, budget.eaten_g) == approx((row.final_weight_g, row.total_food_g), rel=1e-6), row
    assert len(ramps) > 60


def test_sets_that_fail_in_fb4_are_left_out_and_those_with_absurd_growth_warn(shared):
    ramps = pd.read_csv(shared / "reference/fb4_ramps.csv")
    for name in ramps.query("status == 'fails'")["set_name"]:
        with pytest.raises(InputError, match="left out"):
            species_set(name)
    doubted = {find_set(name).name for name in ramps.query("status in ('nonsense', 'implausible')")["set_name"]}
    assert doubted == set(species_sets().query("doubt != ''")["name"])
    with pytest.warns(InputWarning, match="doubtful"):
        species_set("bighead carp")


def test_the_library_has_every_value_of_the_compilation_that_an_equation_uses(shared):
    table = pd.read_csv(shared / "data/fb4/Parameters_official.csv", encoding="latin1").rename(columns=str.lower)
    for name in species_sets()["name"]:
        own = find_set(name)
        row = table.iloc[own.fb4 - 1]
        assert find_set(row["species"]) is own
        assert dict(own.values) == {symbol: float(row[symbol]) for symbol in own.values}
        assert [*own.forms.values()] == row[["ceq", "req", "egeq", "exeq", "prededeq"]].tolist()
    assert len(species_sets()) == len(table) - 5


@pytest.mark.usefixtures("quiet")
def test_every_example_of_the_guide_agrees(shared):
    for row in pd.read_csv(shared / "reference/fb4_examples.csv").itertuples():
        names = {"prey_energy": row.prey_energy_file, "diet": row.diet_file, "temperature": row.temperature_file}
        names |= {"indigestible": row.indigestible_file, "predator_energy": row.predator_energy_file}
        files = {
            key: shared / "data/fb4" / name
            for key, name in (names | {"mortality": row.mortality_file}).items()
            if pd.notna(name)
        }
        aim = {{"Weight": "end_g", "Consumption": "eaten_g", "p-value": "p"}[row.fit_to]: row.fit_value}
        span = {"first_day": row.first_day, "days": row.last_day - row.first_day + 1}
        ours = energy_budget(row.set_name, start_g=row.start_weight_g, number=row.n_start, **aim, **span, **files)
        biomass_g = ours.daily["number"].iloc[-1] * ours.final_weight_g  # FB4 counts those that die on the last day
        found = ours.p, ours.final_weight_g, ours.eaten_g, ours.population_eaten_g, ours.survivors, biomass_g
        assert found == approx(row[-7:-1], rel=1e-5), row.run_name


def test_her_design_file_runs_unchanged_and_one_with_contaminants_is_refused_by_name(shared, fishsim):
    shutil.copytree(shared / "data/fb4", "fb4", copy_function=shutil.copyfile)
    design = Path("fb4/FB4_Design_Examples_1-4.csv")
    assert fishsim("bioenergetics", "--design", design, "--out", "all")[0] == 0
    theirs = pd.read_csv(shared / "reference/fb4_examples.csv").query("variant == 'design file as shipped'")
    ours = pd.read_csv("all/summary.csv")
    assert ours["population_eaten_g"].tolist() == approx(theirs["total_food_population_g"].tolist(), rel=1e-5)
    assert package.open_report(Path("all", ours["folder"].iloc[-1])).figures == ["budget"]
    Path("mercury.csv").write_text(design.read_text().replace("FALSE,FALSE,FALSE,FALSE", "FALSE,FALSE,FALSE,TRUE", 1))
    code, _, said = fishsim("bioenergetics", "--design", "mercury.csv", "--out", "none")
    assert (code, "line 2" in said, "contaminants" in said, Path("none").exists()) == (2, True, True, False)


@pytest.mark.usefixtures("quiet")
def test_energy_is_conserved_each_day_in_every_set_and_a_fit_finds_the_ration_again():
    rng = np.random.default_rng(1)
    for name in species_sets()["name"]:
        own = find_set(name)
        start_g, p = (
            own.values.get("cutoff", 10 ** rng.uniform(0.5, 2.5)) * rng.uniform(0.97, 1.03),
            rng.uniform(0.2, 0.9),
        )
        by_day = {"predator_energy": rng.uniform(4000, 5000, 12)} if own.forms["energy"] == 1 else {}
        by_day |= {"temperature": rng.uniform(-1, min(*own.hottest_c, 16), 12), "spawning": 0.05 * (np.arange(12) == 5)}
        run = {"start_g": start_g, "indigestible": 0.1, **TWO_PREY, **by_day}
        days = (budget := energy_budget(name, p=p, **run)).daily
        spent = days[["egested_j", "excreted_j", "sda_j", "respired_j", "spawned_j"]].sum(axis=1)
        assert np.diff(days["energy_j"]) == approx(
            (days["eaten_j"] - spent)[:-1].to_numpy(), abs=1e-9 * days["energy_j"][0]
        )
        a1, b1, a2, b2, cutoff = (own.values.get(key, 0) for key in ("alpha1", "beta1", "alpha2", "beta2", "cutoff"))
        w = days["weight_g"].to_numpy()
        densities = by_day.get("predator_energy"), np.where(w < cutoff, a1 + b1 * w, a2 + b2 * w), a1 * w ** min(b1, 1)
        held = w * densities[own.forms["energy"] - 1]
        assert days["energy_j"].to_numpy()[w != cutoff] == approx(held[w != cutoff], rel=1e-9), name
        assert days["eaten_j"].to_numpy() == approx(
            3500 * (days["eaten_of_fish_g"] + days["eaten_of_inverts_g"]).to_numpy()
        )
        assert energy_budget(name, eaten_g=budget.eaten_g, **run).p == approx(p), name


def test_a_day_of_consumption_4_and_of_the_power_law_of_energy_is_worked_by_hand():
    pike = energy_budget("Northern pike", start_g=1000, p=1, temperature=20, days=1, prey_energy=4000)
    assert pike.eaten_g == approx(1000 * 0.0244 * 1000**-0.18 * np.exp(-0.024 * 20 + 0.0125 * 400 - 0.000326 * 8000))
    lion = energy_budget("Pterois spp.", start_g=100, p=0.5, temperature=25, days=1, prey_energy=4000)
    assert 2708 * lion.final_weight_g**1.1504 == approx(2708 * 100**1.1504 + lion.daily["growth_j"][0])


@pytest.mark.parametrize("name", ["YELLOW  PERCH(ADULT) ", "yellow_perch adult", 101])
def test_a_name_matches_whatever_its_case_or_spacing(name):
    assert species_set(name).name == "Yellow perch (adult)"


def test_a_fixed_ration_is_eaten_and_mortality_and_spawning_hold_until_their_next_row():
    assert perch(ration_g=1.5).eaten_g == approx(90)
    days = perch(ration_percent=2).daily
    assert days["eaten_g"].to_numpy() == approx(0.02 * days["weight_g"].to_numpy())
    steps = pd.DataFrame({"day": [1, 31, 32, 60], "share": [0, 0.1, 0, 0]})
    budget = perch(p=0.4, spawning=steps, mortality=steps.assign(share=[0.5, 0.2, 0.2, 0.2]), number=1000)
    assert budget.spawned_g == approx(0.1 * budget.daily["weight_g"][30])
    assert (budget.daily["number"][30], budget.survivors) == approx((500, 400))


def test_a_logger_file_and_a_dated_diet_give_what_their_daily_values_do_across_a_leap_day(write_series, tmp_path):
    hourly = np.repeat(np.linspace(41, 59, 100), 24)
    logger = write_series(hourly, start="2024-01-01", column="Temp, °F")
    (diet := tmp_path / "diet.csv").write_text("date,fish,inverts\n2024-02-01,0,1\n2024-04-01,1,0\n")
    dated = perch(
        temperature=logger, start="2024-02-01", end="2024-04-01", days=None, end_g=70, **TWO_PREY | {"diet": diet}
    )
    fish = np.arange(60) / 60
    plain = perch(
        temperature=np.linspace(5, 15, 100)[31:91], end_g=70, **TWO_PREY | {"diet": {"fish": fish, "inverts": 1 - fish}}
    )
    assert dated.by_prey["eaten_g"].tolist() == approx(plain.by_prey["eaten_g"].tolist())
    assert dated.daily["date"].iloc[[0, -1]].tolist() == ["2024-02-01", "2024-03-31"]


def test_each_cohort_of_a_table_is_the_fit_of_its_own_two_weights_and_warming_is_a_warmer_record():
    table = pd.DataFrame({"Age": [2, 3, 4], "Weight (kg)": [0.05, 0.09, 0.14], "number": [900, 400, None]})
    both = perch(weights=table, start_g=None, days=None, temperature=12, warming_c=3, mortality=0.4)
    older = perch(start_g=90, end_g=140, days=365, temperature=15, number=400, mortality=0.4)
    assert (both.p[3], both.population_eaten_g[3], both.survivors[2]) == approx(
        (older.p, older.population_eaten_g, 540)
    )


def test_the_interval_has_the_width_that_each_known_error_gives_it():
    def ends(**doubt):
        return perch(p=0.4, draws=2000, **TWO_PREY, **doubt).interval.set_index("prey")

    counted = ends(number_cv=0.2).loc["all prey"]
    assert counted["high_g"] / counted["eaten_g"] == approx(np.exp(1.96 * np.sqrt(np.log(1.04))), rel=0.04)
    shares = perch(ration_g=1, stomachs=40, **TWO_PREY).interval.set_index("prey").loc["fish"] / 60
    assert shares.tolist() == approx([0.25, 0.13, 0.39], abs=0.015)  # of the beta distribution with 10 and 30
    for doubt in ("weight_cv", "energy_cv"):
        narrow, wide = (perch(end_g=80, draws=100, **{doubt: cv}).interval.iloc[-1] for cv in (0.02, 0.08))
        assert wide["low_g"] < narrow["low_g"] < narrow["eaten_g"] < narrow["high_g"] < wide["high_g"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"end_g": 1e5}, "No ration can reach"),
        ({"end_g": 5}, "if it eats nothing"),
        ({"eaten_g": 1e9}, "No ration can add up"),
        ({"p": 0.5, "temperature": 34}, "lethal temperature"),
        ({"p": 0.5, "temperature": 26, "warming_c": 8}, "lethal temperature"),
        ({"p": 0, "days": 3000, "start_g": 0.1}, "wastes away"),
        ({"p": 0.5, "end_g": 70}, "just one of"),
        ({"p": 0.5, "species": "walleye"}, "several sets"),
        ({"p": 0.5, "species": "yelow perch (adult)"}, "Did you mean 'Yellow perch"),
        ({"p": 0.5, "species": "burbot"}, "Give predator_energy"),
        ({"p": 0.5, "diet": {"a": 60, "b": 40}}, "add up to 100"),
        ({"p": 0.5, "diet": {"fish": 0.5, "snails": 0.5}, "prey_energy": {"fish": 4000}}, "no value for snails"),
        ({"p": 0.5, "temperature": pd.DataFrame({"day": [1, 30], "c": 5})}, "runs from day 1 to day 30"),
        ({"p": 0.5, "temperature": [5, 6]}, "one for each of 60 days"),
        (
            {"p": 0.5, "temperature": pd.Series(9.0, pd.to_datetime(["2020-01-01", "2020-06-01"]))},
            "no temperature between",
        ),
        ({"p": 0.5, "draws": 50}, "needs one of"),
        ({"p": 0.5, "overrides": {"ck1": 0.1}}, "Unknown parameter"),
        ({"p": float("nan")}, "p must be a number"),
    ],
)
def test_what_cannot_be_worked_out_says_why(changes, said):
    with pytest.raises(InputError, match=said):
        perch(**changes)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"end_g": 260}, "times its maximum"),
        ({"p": 0.5, "temperature": 29}, "may be lethal"),
        ({"p": 0.5, "indigestible": 0.1}, "no effect"),
    ],
)
def test_what_is_suspect_warns(changes, said):
    with pytest.warns(InputWarning, match=said):
        perch(**changes)


def test_the_commands_list_draw_and_save(fishsim):
    assert "Kitchell" in fishsim("species", "perca", "flavescens", "--plot", "perch.png")[1]
    assert Path("perch.png").exists()
    assert "CTO" in fishsim("species", "walleye (adult)")[1]
    food = (
        "--diet",
        "fish=0.25,inverts=0.75",
        "--prey-energy",
        "inverts=3000,fish=5000",
        "--temperature",
        20,
        "--days",
        60,
    )
    code, out, _ = fishsim(
        "bioenergetics",
        "yellow perch adult",
        "--start-g",
        65,
        "--end-g",
        80,
        *food,
        "--number",
        1e6,
        "--weight-cv",
        0.05,
        "--out",
        "b",
    )
    assert (code, "tonnes in all (95% interval" in out) == (0, True)
    assert package.EnergyBudget.load("b").eaten_g == approx(perch(end_g=80, **TWO_PREY).eaten_g)
    assert package.open_report("b").figures == ["budget", "interval"]


@pytest.mark.parametrize(
    "name", ["Lake trout (adult)", "Northern pike (adult)", "Brown Trout", "Indo-Pacific Lionfish"]
)
def test_the_ready_growth_with_a_set_grows_a_fish_as_the_calculator_does(name):
    rations = []

    def stock(pond):
        pond.temperature_c = 14
        if pond.day == 1:
            pond.fish.add(number=1, weight_g=150, age=3)

    def note(pond):
        rations.append(pond.fish.ration[0])

    class Pond(package.System):
        species = ("fish",)
        processes = (stock, PreyPools(), Feeding(diet={"fish": {"benthos": 1e-9}}), note, Growth(bioenergetics=name))

    pond = Pond(seed=1)
    pond.run(days=30)
    own = {"predator_energy": 4186} if find_set(name).forms["energy"] == 1 else {}
    prey_j_g = pond.parameters.flat()["prey_pools.energy_j_g.benthos"]
    expected = energy_budget(name, start_g=150, p=1, temperature=14, days=30, prey_energy=prey_j_g, **own)
    assert rations == approx([1] * 30, rel=1e-3)
    assert pond.fish.weight_g[0] == approx(expected.final_weight_g, rel=1e-3)


def test_the_lake_takes_a_set_by_name_and_its_own_set_changes_nothing():
    def biomass(**overrides):
        return LakeModel(seed=1, quick=True, overrides=overrides).run(days=200).tables["daily"]["biomass_g"].iloc[-1]

    assert biomass(**{"walleye.adult.bioenergetics": "walleye (ADULT)"}) == approx(biomass(), rel=1e-9)
    assert biomass(**{"walleye.adult.bioenergetics": "lake trout"}) != approx(biomass(), rel=0.01)
    with pytest.raises(InputError, match=r"walleye.adult.sda has no effect with the set Lake trout"):
        biomass(**{"walleye.adult.bioenergetics": "lake trout", "walleye.adult.sda": 0.1})


def test_the_river_takes_a_set_by_name():
    def weight(name):
        own = {"yearling.bioenergetics": name, "initial.number": (0, 500, 0), "agents.per_age": 20}
        return RiverModel(seed=1, overrides=own).run(days=150).tables["daily"].iloc[-1]["biomass_g"]

    assert weight("Brown Trout") != approx(weight("own"), rel=0.01)
    with pytest.raises(InputError, match="no set named 'bass'"):
        weight("bass")


def test_the_days_may_be_in_any_column():
    diet = pd.DataFrame({"day": [1, 30], "perch": [0.2, 0.8], "insects": [0.8, 0.2]})
    given = {"start_g": 430, "p": 0.4, "days": 30, "temperature": 18, "prey_energy": {"perch": 4200, "insects": 2000}}
    first, last = (energy_budget("Walleye (adult)", diet=one, **given) for one in (diet, diet.iloc[:, ::-1]))
    assert last.final_weight_g == approx(first.final_weight_g)
