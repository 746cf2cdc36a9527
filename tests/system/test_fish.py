"""What a process can do to the fish, worked by hand, and what it is told when it goes wrong."""

from math import exp

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fishsim
from fishsim import InputError, InputWarning, ProcessError


def annual(kind, days=1, **options):
    return kind(seed=1, **options).run(days=days).tables["annual"].iloc[-1]


def test_the_manuals_pond_gives_the_answer_by_hand(pond_file):
    """Every trout is legal from the day that it is stocked, and lengthens by 0.4 exp(0.02) mm a day on average."""
    year = annual(fishsim.load_system(pond_file), 365, overrides={"angling.limit_mm": 0})
    assert (year["entered"], year["entered_g"]) == (500, 2500)
    assert (year["end_abundance"], year["died_angling"]) == approx((500 * exp(-2.66), 500 - 500 * exp(-2.66)))
    assert year["length_mm"] == approx(80 + 266 * 0.4 * exp(0.02), abs=0.6)


def test_every_kind_of_change_is_booked_with_its_weight(system_of):
    def day(pond):
        fish = pond.fish
        fish.weight_g *= 2
        fish.remove([0.2, 0], cause="left")
        fish.worth[1] -= 10
        fish.add(number=5, length_mm=30, weight_g=1)
        fish.remove(fish.length_mm == 100, cause="netting")

    year = annual(system_of(day))
    numbers = year[["start_abundance", "entered", "left", "died_other", "died_netting", "end_abundance"]]
    assert numbers.tolist() == [100, 5, 10, 10, 40, 45]
    grams = year[["start_biomass_g", "entered_g", "growth_g", "left_g", "died_other_g", "lost_g", "end_biomass_g"]]
    assert grams.tolist() == [4500, 5, 4500, 200, 1600, 2600, 6405]


_ACTIONS = {
    "grow": lambda pond, x: setattr(pond.fish, "weight_g", pond.fish.weight_g * (0.5 + x)),
    "scale": lambda pond, x: setattr(pond.fish, "worth", pond.fish.worth * 2 * x),
    "die": lambda pond, x: pond.fish.die(x * pond.rng.random(len(pond.fish)), cause="some"),
    "remove": lambda pond, x: pond.fish.remove(pond.rng.random(len(pond.fish)) < x, cause="left"),
    "add": lambda pond, x: pond.fish.add(number=50 * x, agents=3, length_mm=50, weight_g=1 + x),
    "kill": lambda pond, x: [one.kill(10 * x) for one in list(pond.agents)[:2]],
    "fatten": lambda pond, x: [setattr(one, "weight_g", 1 + x) for one in list(pond.agents)[-1:]],
}


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from([*_ACTIONS]), st.floats(0, 1)), max_size=7))
def test_any_mixture_of_arrays_and_agents_balances(system_of, actions):
    def day(pond):
        for name, size in actions:
            _ACTIONS[name](pond, size)

    (pond := system_of(day)(seed=1)).run(days=3)
    year = pond.results().tables["annual"].iloc[0]
    lost = year.filter(regex="^(left|died_[a-z]+)$").sum()
    assert year["start_abundance"] + year["entered"] - lost == approx(sum(one.worth for one in pond.agents), abs=1e-9)
    gains = year["start_biomass_g"] + year["entered_g"] + year["growth_g"]
    assert gains - year["lost_g"] == approx(sum(one.worth * one.weight_g for one in pond.agents), abs=1e-6)


def test_an_array_that_she_keeps_holds_its_old_values_and_a_value_may_be_out_of_range_on_the_way(system_of):
    class Growth(fishsim.Process):
        def step(self, pond):
            self.before = pond.fish.weight_g
            pond.fish.weight_g = self.before - 50
            pond.fish.weight_g = np.maximum(pond.fish.weight_g, 1)

    (pond := system_of(Growth)()).step()
    assert (pond.process(Growth).before.tolist(), pond.fish.weight_g.tolist()) == ([10, 80], [1, 30])


def test_species_and_stages_can_be_compared_with_their_names(system_of):
    fish = system_of(species=["pike", "trout"])().fish
    fish.add("pike", number=3, age=4, length_mm=500, weight_g=900)
    assert (fish.species == "pike").tolist() == (fish.stage != "juvenile").tolist() == [False, False, True]
    assert np.isin(fish.species, ["trout"]).tolist() == [True, True, False]
    assert (fish.total().tolist(), fish.mean(fish.length_mm).tolist()) == ([3, 100], [500, 150])
    assert [fish.species[2] == "pike", fish.species[2] != "pike", fish.species[2] == 0] == [True, False, True]
    assert [{"pike": 7}.get(one, 0) for one in fish.species] == [0, 0, 7]
    assert [(2 * fish.total())["pike"], fish.total()[fish.species[0]], *fish.total()[fish.species]] == [
        6,
        100,
        100,
        100,
        3,
    ]
    assert np.where(fish.species == "pike", 1, 0).tolist() == np.array([1, 0])[fish.species].tolist()
    assert (list(np.unique(fish.species)), np.bincount(fish.species).tolist()) == (["pike", "trout"], [1, 2])
    assert fish.to_frame()["species"].tolist() == ["trout", "trout", "pike"]
    with pytest.raises(InputError, match="Did you mean 'pike'"):
        _ = fish.species == "pik"


def test_a_move_shows_on_mesas_grid_and_in_the_table_of_cells(system_of):
    def swim(pond):
        pond.fish.x, pond.fish.y = [0, 2], 1

    pond = system_of(swim, grid_size=(3, 2))(seed=1)
    assert len(pond.agents) == 2
    cells = pond.run(days=2).tables["cells"].query("abundance > 0")
    assert (cells["x"].tolist(), cells["y"].tolist(), pond.fish.by_cell()[2, 1]) == ([0, 2], [1, 1], 50)
    assert [one.length_mm for one in pond.grid.get_cell_list_contents((2, 1))] == [200]


def keeps_an_array(fish):
    lengths = fish.length_mm
    fish.add(number=1, length_mm=0, weight_g=0)
    lengths += 1


MISTAKES = {
    "fish.length_mm[0] = np.nan": "length_mm would be nan for 1 agent",
    "fish.weight_g = np.log(fish.weight_g - 20)": "weight_g would be nan for 1 agent",
    "fish.weight_g -= 50": "weight_g would be -40 for 1 agent, and it must be over 0",
    "fish.worth = -1": "worth would be -1 for 2 agents",
    "fish.length_mm = np.ones(3)": "length_mm was given 3 values, and there are 2 agents",
    "fish.length_mm = None": "length_mm must be numbers",
    "fish.lenght_mm = 3": "Did you mean 'length_mm'",
    "fish.age += 1": "cannot be written",
    "fish.age = 2": "age is kept by the system",
    "fish.x += 1": "x would be 1 for 2 agents, and the grid runs from 0 to 0",
    "fish.x = 0.5": "x would be 0.5 for 2 agents, and it holds whole numbers",
    "fish.die(-0.1, cause='heat')": "rate of death by heat is -0.1 for 2 agents",
    "fish.die([0.1, np.nan], cause='heat')": "rate of death by heat is nan for 1 agent",
    "fish.die(np.ones(5), cause='heat')": "was given 5 values",
    "fish.die(0.1, cause='Heat waves')": "small letters",
    "fish.remove(2, cause='nets')": "from 0 to 1",
    "fish.add('pike', number=1)": "Unknown species 'pike'",
    "fish.add(number=-1)": "number is -1",
    "fish.add(number=5, agents=0)": "none to stand for 5 fish",
    "fish.add(number=1, lenght_mm=3)": "Did you mean 'length_mm'",
    "fish.add(number=1, length_mm=3)": "need a weight_g",
    "fish.x[0] = 0.5": "holds whole numbers, and not 0.5",
    "fish.x += 0.5": "the result has fractions",
    "fish.die(fish.age > 3, cause='age')": "use fish.remove",
    "if fish.age > 3: pass": "numpy.where",
    "fish.total()['pike']": "Unknown name 'pike'",
    "fish.add(number=1, weight_g=np.nan)": "weight_g would be nan",
    "fish.remove(1, cause='all'); fish.worth = 1": "agent that is dead",
    "keeps_an_array(fish)": r"Take it from `fish` again.*test_fish.py, line \d+: lengths \+= 1",
    "pond.temperature_c": "Seasons",
    "pond.change({'a.b': 1})": "cannot change parameters",
    "1 / 0": "ZeroDivisionError",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_gets_one_message_with_the_process_and_the_day_and_changes_no_fish(system_of, mistake):
    def careless(pond):
        if pond.day == 3:
            exec(mistake, globals() | {"fish": pond.fish, "pond": pond})

    pond = system_of(careless)()
    with pytest.raises(ProcessError, match=f"^The process careless failed on day 3 of year 1\\. .*{MISTAKES[mistake]}"):
        pond.run(days=5)
    assert pond.population.columns.length_mm[:2].tolist() == [100, 200]
    with pytest.raises(InputError, match="A mistake in the process careless stopped this model"):
        pond.step()


def test_numpys_own_complaint_of_a_wrong_length_shows_her_line(system_of):
    def careless(pond):
        pond.fish.length_mm += np.ones(3)

    with pytest.raises(
        ProcessError, match=r"careless failed on day 1 .*line \d+: pond.fish.length_mm \+= np.ones\(3\)"
    ):
        system_of(careless)().step()


def test_draws_that_would_not_follow_the_seed_get_a_warning(system_of):
    def lucky(pond):
        np.random.random()  # noqa: NPY002

    with pytest.warns(InputWarning, match="lucky draws random numbers"):
        system_of(lucky)().step()


def test_a_change_behind_the_ledgers_back_is_found_at_the_end_of_the_year(system_of):
    def sly(pond):
        pond.population.columns.worth[0] *= 0.999

    with pytest.warns(InputWarning, match="of trout does not balance"):
        system_of(sly)().run(years=1)


def test_her_own_spawning_gives_a_table_of_ages_whose_matrix_has_the_known_growth_rate():
    class Life(fishsim.Process):
        def start(self, pond):
            for age in (1, 2, 3):
                pond.fish.add(number=1000, age=age, length_mm=100 * age, weight_g=10 * age)

        def step(self, pond):
            if pond.day == 1:
                (eggs,) = pond.fish.spawn(200.0 * (pond.fish.age >= 2))
                pond.fish.add(number=0.02 * eggs, length_mm=100, weight_g=10)

        def end_year(self, pond):
            pond.fish.remove(np.take([0, 0.5, 0.5, 1], pond.fish.age), cause="natural")

    run = type("Pond", (fishsim.System,), {"species": ["trout"], "processes": [Life]})().run(years=25)
    ages = run.tables["ages"].query("year == 25")
    assert (ages["survival"].tolist(), ages["fecundity"].tolist()[1:]) == ([0.5, 0.5, 0], approx([200, 200]))
    rate = max(np.roots([1, 0, -2 * 0.5, -2 * 0.25]).real)  # Euler and Lotka, with two yearlings for each adult
    numbers = fishsim.fit_model(run, structure="age").model.project(60, noise="none", replicates=1).annual["adults"]
    assert numbers.iloc[-1] / numbers.iloc[-2] == approx(rate, rel=1e-3)
