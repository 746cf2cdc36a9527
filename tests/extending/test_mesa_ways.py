"""What a Mesa user tries on any of the three models: her own fish, tracks, collector, batches and conditions."""

import gc
import weakref
from copy import deepcopy
from importlib import import_module

import mesa
import pytest
from pytest import approx

import lake_abm
from fishcore import InputError, InputWarning
from fishsim import WalleyeCohortModel


@pytest.fixture
def fish_class(system):
    return import_module(f"{system}_abm").Fish


def test_her_fish_are_stepped_daily_and_looking_on_changes_nothing(small, system, fish_class, same):
    class Diarist(fish_class):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.days = []

        def step(self):
            self.days.append(self.model.day)

    model = small(system, fish_class=Diarist)
    assert same(model.run(days=5), small(system).run(days=5))
    assert {tuple(fish.days) for fish in model.agents_by_type[Diarist]} == {(1, 2, 3, 4, 5)}


def test_a_step_given_to_fish_itself_takes_effect(small, system, fish_class, monkeypatch):
    monkeypatch.setattr(fish_class, "step", lambda self: self.kill(), raising=False)
    annual = small(system).run(days=1).tables["annual"]
    assert annual["died_other"].sum() == approx(annual["start_abundance"].sum())


def test_a_class_that_could_not_work_is_refused(small, system, fish_class):
    for given, message in (
        (mesa.Agent, f"subclass of {system}_abm.Fish"),
        (type("Heavy", (fish_class,), {"weight_g": 5}), "redefines weight_g"),
        (type("Picky", (fish_class,), {"__init__": lambda self, model: None}), r"\*arguments"),
    ):
        with pytest.raises(InputError, match=message):
            small(system, fish_class=given)
    with pytest.raises(InputError, match="give the model fish_class"):
        type("Mine", (fish_class,), {})(small(system))
    with pytest.warns(InputWarning, match="never calls Odd.weight_change_g"):
        small(system, fish_class=type("Odd", (fish_class,), {"weight_change_g": max}))


@pytest.mark.parametrize(
    ("system", "days", "event"), [("marsh", 90, "merged"), ("lake", 740, "regrouped"), ("river", 400, "split")]
)
@pytest.mark.slow
def test_attributes_and_tracks_last_through_merging_regrouping_and_splitting(small, system, same, days, event):
    options = {"marsh": {"agents.merge_below": 0.9, "grass_shrimp.adult.mortality_per_h": 0.001}}.get(system)
    model, head_start = small(system, options), {"lake": 200, "river": 200}.get(system, 1)
    model.run(days=head_start)
    first = list(model.agents_by_type[model.fish_class])
    for fish in first:
        fish.tags, fish.track = ["marked"], model.follow(fish)
    run = model.run(days=days)
    tracks = run.tables.pop("tracks")
    assert same(run, small(system, options).run(days=head_start + days))
    assert event in set(tracks["event"])
    last = tracks.groupby("track").tail(1).query("worth > 0")
    assert tracks["worth"][tracks.groupby("track")["event"].shift() == event].max() > 0  # a track goes on after it
    now = [fish for fish in model.agents_by_type[model.fish_class] if hasattr(fish, "tags")]
    assert set(last["weight_g"]) <= {fish.weight_g for fish in now}
    assert len({id(fish.tags) for fish in now}) == len(now)
    if system != "marsh":  # where age tells which fish descend from the marked ones
        assert {fish for fish in model.agents_by_type[model.fish_class] if fish.age >= days // 365} <= {*now}
    assert any(fish.worth > 0 and getattr(fish, "age", 0) <= 2 for fish in first)


def test_a_track_has_a_row_for_each_step_and_ends_with_its_fish(small, system, tmp_path):
    model = small(system)
    fish = next(iter(model.agents))
    assert (model.follow(fish), model.follow(fish)) == (1, 1)
    row = model.run(days=2).tables["tracks"].iloc[-1]
    assert (row["day"], (row["x"], row["y"]), row["worth"]) == (3, fish.pos, fish.worth)
    fish.kill()
    events = model.run(days=2).tables["tracks"]["event"]
    assert (events.iloc[0], events.iloc[-1], len(events)) == (
        "started",
        "ended",
        2 + 2 * (24 if system == "marsh" else 1),
    )
    with pytest.raises(InputError, match="one living Fish"):
        model.follow(fish)
    with pytest.raises(InputError, match="checkpoint cannot hold"):
        model.run(days=1, out=tmp_path / "a")


def test_her_collector_has_one_row_for_each_step_whoever_collects_it(small, system, fish_class):
    model = small(system)
    model.datacollector = mine = mesa.DataCollector({"day": "day"}, agenttype_reporters={fish_class: {"g": "weight_g"}})
    model.run(days=3)
    mine.collect(model)
    model.step()
    assert mine.model_vars["day"] == [1, 2, 3, 4, 5]
    assert mine.get_agenttype_vars_dataframe(fish_class).index.unique(0).tolist() == [0, 1, 2, 3, 4]

    model.datacollector = hers = mesa.DataCollector({"day": "day"})
    for _ in range(2):
        model.step()
        hers.collect(model)
    model.step()
    assert (hers.model_vars["day"], len(mine.model_vars["day"])) == ([6, 7], 5)


@pytest.mark.parametrize("reporters", ["agent_reporters", "agenttype_reporters"])
def test_her_collector_keeps_a_fishs_list_as_it_was_at_each_step(small, reporters):
    class Remembering(lake_abm.Fish):
        def step(self):
            vars(self).setdefault("memory", []).append(self.weight_g)

    lake, wanted = small("lake", fish_class=Remembering), {"memory": lambda fish: getattr(fish, "memory", None)}
    lake.step()
    by_type = reporters == "agenttype_reporters"
    lake.datacollector = collector = mesa.DataCollector(**{reporters: {Remembering: wanted} if by_type else wanted})
    lake.run(days=3)
    table = collector.get_agenttype_vars_dataframe(Remembering) if by_type else collector.get_agent_vars_dataframe()
    assert table["memory"].dropna().map(len).groupby(level=0).max().tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("name", ["marsh", "lake", "river", "walleye"])
def test_a_model_whose_agents_were_read_is_freed(small, name):
    model = WalleyeCohortModel(seed=1) if name == "walleye" else small(name)
    model.step()
    ids = [agent.unique_id for agent in (*model.agents, mesa.Agent(model))]
    assert 1 < len(ids) == len(set(ids))
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_batch_run_takes_dotted_keys_and_her_collector(small, system):
    class Watched(small.models[system]):
        def __init__(self, **options):
            super().__init__(**options)
            self.datacollector = mesa.DataCollector({"warmth": "temperature_c"})

    vary = {
        "temperature.mean_c": [20.0, 25.0],
        "overrides": [small(system).catalogue.changes(small(system).parameters)],
    }
    vary |= {} if system == "marsh" else {"temperature.noise_sd_c": 0.0}
    cool, warm = mesa.batch_run(Watched, vary, max_steps=2, display_progress=False)
    assert warm["warmth"] - cool["warmth"] == approx(5)
    with pytest.raises(InputError, match="flow_rate does not apply"):
        small(system, flow_rate=2)


def test_the_walleye_cohorts_take_dotted_keys_and_a_collector_too():
    model = WalleyeCohortModel(seed=1, **{"fishing.mortality_per_y": 0.0})
    model.datacollector = mesa.DataCollector({"classes": lambda model: len(model.agents)})
    assert model.run(years=3).tables["annual"]["yield_kg"].sum() == 0
    assert len(model.datacollector.model_vars["classes"]) == 4


@pytest.mark.slow
def test_reset_rng_branches_a_run(small, system, same):
    (model := small(system)).run(days=3)
    runs = []
    for seed in (5, 5, 6):
        (branch := deepcopy(model)).reset_rng(seed)
        runs.append(branch.run(days=60))
    assert (same(runs[0], runs[1]), same(runs[0], runs[2])) == (True, False)
    assert runs[0].record["reseeded"][0]["seed"] == 5


@pytest.mark.parametrize(
    ("system", "name"),
    [("marsh", "oxygen_mg_l"), ("marsh", "temperature_c"), ("lake", "temperature_c"), ("river", "flow_m3_s")],
)
def test_conditions_that_no_fish_would_feel_are_refused_with_the_remedy(small, system, name):
    with pytest.raises(InputError, match=f"redefines {name}.*Instead, give"):
        small(system, of=type("Mine", (small.models[system],), {name: property(lambda self: 5.0)}))
    with pytest.raises(AttributeError, match="Instead, give"):
        setattr(small(system), name, 5.0)
