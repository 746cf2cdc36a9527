"""The model as Mesa users meet it."""

import runpy
from collections import Counter
from pathlib import Path

import mesa
import pytest
from mesa.space import MultiGrid
from pytest import approx

from fishcore import InputError
from marsh_abm import Cohort, Fish, MarshModel


def assert_grid_is_true(model, grid=None):
    on_grid = [(agent, pos) for contents, pos in (grid or model.grid).coord_iter() for agent in contents]
    assert Counter(on_grid) == Counter((agent, agent.pos) for agent in model.agents)
    assert model.grid.empty_mask.sum() == len(model.grid.empties) == 600 - len({pos for _, pos in on_grid})


def test_the_default_marsh_is_the_papers():
    model = MarshModel(seed=1)
    assert isinstance(model.grid, MultiGrid)
    assert (model.grid.width, model.grid.height, len(model.agents)) == (100, 100, 14_100)
    assert all(isinstance(agent, mesa.Agent) for agent in model.agents)
    assert 4 * model.density_per_m2("gulf_killifish").sum() == approx(24_000)


def test_agents_and_grid_stay_true_as_animals_move_hatch_and_die(tiny):
    model = tiny({"temperature.mean_c": 35})
    kept_grid, first = model.grid, set(model.agents)
    for days in (1, 20, 25):
        model.run(days=days)
        assert_grid_is_true(model, kept_grid)
    fish = model.agents_by_type[Fish]
    today = model.datacollector.get_table_dataframe("daily").query("day == 46")
    assert len(fish) == today["agents"].sum()
    assert sum(one.worth * one.weight_g for one in fish) == approx(today["biomass_g"].sum())
    assert len(model.agents) == len(fish) + len(model.agents_by_type[Cohort]) > len(fish)
    assert set(fish) - first
    assert {(gone.worth, gone.pos) for gone in first - set(fish)} == {(0, None)}


def test_a_run_that_never_looks_makes_no_agent_objects(tiny):
    model = tiny()
    model.run(days=3)
    assert len(model._all_agents) == 0


def test_writing_to_a_fish_changes_the_model(tiny):
    model = tiny()
    one, two, three, *_ = model.agents
    model.grid.move_agent(one, (3, 4))
    two.pos = (5, 6)
    model.grid.swap_pos(one, two)
    assert (one.pos, two.pos) == ((5, 6), (3, 4))
    assert_grid_is_true(model)
    three.weight_g /= 3
    model.step()
    assert three.worth == 0
    assert model.results().tables["annual"]["died_starvation"].sum() == approx(10, rel=0.02)


@pytest.mark.parametrize(("name", "value"), [("weight_g", -1), ("worth", float("nan")), ("pos", (30, 0))])
def test_an_impossible_value_is_refused(tiny, name, value):
    with pytest.raises(InputError):
        setattr(next(iter(tiny().agents)), name, value)


def test_every_way_to_kill_a_fish_goes_into_the_books(tiny):
    model = tiny()
    a, b, c, d, e, *_ = model.agents
    assert (a.kill(4), b.kill(25), b.kill()) == (4, 10, 0)
    c.remove()
    model.grid.remove_agent(d)
    d.remove()
    e.worth += 5
    assert_grid_is_true(model)
    assert [fish in model.agents for fish in (a, b, c, d)] == [True, False, False, False]
    shrimp = model.datacollector.get_table_dataframe("annual").iloc[0]
    assert (shrimp["died_other"], shrimp["entered"], shrimp["end_abundance"]) == approx((34, 5, 4800 - 29))


def test_a_users_agent_is_stepped_daily_and_can_kill_while_looping_over_a_cell(tiny):
    class Net(mesa.Agent):
        catch = days = 0

        def step(self):
            self.days += 1
            for other in self.model.grid[self.pos]:
                if other is not self:
                    self.catch += other.kill()
            assert self.model.grid[self.pos] == [self]

    model = tiny()
    net = Net(model)
    model.grid.place_agent(net, max(model.grid.coord_iter(), key=lambda cell: len(cell[0]))[1])
    annual = model.run(days=5).tables["annual"]
    assert (net.days, net.catch) == (5, approx(annual["died_other"].sum()))
    assert net.catch > 20
    assert_grid_is_true(model)
    net.remove()
    model.step()
    assert net.days == 5
    assert_grid_is_true(model)


def test_mesas_ways_of_moving_an_agent_neither_kill_nor_copy_a_fish(tiny):
    model = tiny()
    a, b, c, d, *_ = model.agents
    model.grid.move_to_empty(a)
    model.grid.remove_agent(b)
    assert b.pos is None
    model.grid.place_agent(b, (3, 3))
    model.grid.place_agent(c, (3, 3))
    assert (model.grid[a.pos], b.pos, c.pos) == ([a], (3, 3), (3, 3))
    assert_grid_is_true(model)
    model.grid.remove_agent(d)
    model.step_hour()
    assert [fish.worth > 0 for fish in (a, b, c, d)] == [True, True, True, False]
    assert model.results().tables["annual"]["died_other"].sum() == 10
    assert_grid_is_true(model)


def test_a_subclass_can_bring_its_own_collector_and_stop_the_run():
    class Short(MarshModel):
        def step(self):
            super().step()
            self.datacollector.collect(self)
            self.running = self.day < 3

    model = Short(seed=1, overrides={"map.width": 10, "map.height": 10})
    model.datacollector = mesa.DataCollector({"day": "day"})
    assert model.run(days=9).tables["daily"]["day"].max() == 2
    assert model.datacollector.model_vars["day"] == [2, 3]


def test_a_collector_kept_across_steps_is_current(tiny):
    model = tiny()
    collector = model.datacollector
    model.step()
    model.step()
    assert collector.tables["annual"]["days"] == [2] * 6
    model.remove_all_agents()
    collector.collect(model)
    assert collector.model_vars["grass_shrimp"][-1] == 0


def test_maps_cannot_be_written(tiny):
    model = tiny()
    for layer in (model.habitat, model.flooded, model.oxygen_mg_l, model.prey_g_per_m2("small_benthos")):
        with pytest.raises(ValueError, match="read-only"):
            layer[0, 0] = 1


def test_batch_run_reports_abundance():
    overrides = [{"map.width": 20, "map.height": 10, "blue_crab.initial_number": n} for n in (0, 9000)]
    rows = mesa.batch_run(MarshModel, {"overrides": overrides}, max_steps=2, display_progress=False)
    assert [row["blue_crab"] for row in rows] == approx([0, 180], rel=0.15)


def test_seed_and_rng_are_one_argument(tiny):
    assert tiny(seed=None, rng=7).seed == 7
    for arguments in ({"seed": 1, "rng": 1}, {"seed": -1}, {"seed": 1.5}):
        with pytest.raises(InputError, match="seed"):
            tiny(**arguments)


@pytest.mark.slow
def test_the_heron_example_is_short_and_its_herons_catch_killifish():
    example = Path(__file__).parents[2] / "examples/heron.py"
    annual = runpy.run_path(str(example))["annual"]
    assert len(example.read_text().splitlines()) < 40
    assert annual.index[annual["died_other"] > 0].tolist() == ["gulf_killifish"]
