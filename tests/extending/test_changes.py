"""Parameters that change during a run."""

from copy import deepcopy
from fnmatch import fnmatchcase
from pathlib import Path

import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.files.checkpoints import Checkpoint
from fishsim import Run, WalleyeCohortModel

DAY = {"marsh": 150, "lake": 365 + 30, "river": 365 + 100}
SWITCHED_ON = {
    "marsh": {"grass_shrimp.lc50_mg_l": 1.5},
    "lake": {"yellow_perch.fishery.exploitation": 0.2},
    "river": {},
}
WARMER = {"temperature.mean_c": 15.0}


def nudged(model):
    """Every number that can change, a little lower. Some are at their least at 1."""

    def lower(value):
        return (
            tuple(map(lower, value))
            if isinstance(value, tuple)
            else value * 0.97
            if type(value) is float and value != 1
            else value
        )

    values, catalogue = model.parameters.flat(), model.catalogue
    held = (*catalogue.fixed, *catalogue.idle, "walleye.fishery.*")  # which keeps the paper's fishing
    free = {key: lower(value) for key, value in values.items() if not any(fnmatchcase(key, p) for p in held)}
    return {key: value for key, value in free.items() if value != values[key]}


@pytest.mark.filterwarnings("ignore:.*has no effect while")
@pytest.mark.slow
def test_after_a_change_of_everything_a_model_goes_on_as_one_that_was_built_with_those_values(small, system):
    (model := small(system, on := SWITCHED_ON[system])).run(days=DAY[system])
    model.change(values := nudged(model))
    assert len(values) > 60
    built = small(system, on | values)
    built.restore_state(
        "", deepcopy({key: value for key, value in model.capture_state("").items() if key != "changes"})
    )
    one, other = (own.run(days=250).tables["daily"] for own in (model, built))
    assert one.equals(other)
    assert not one.equals(small(system, on).run(days=DAY[system] + 250).tables["daily"])


@pytest.mark.slow
@pytest.mark.parametrize(("system", "table"), [("marsh", "weather"), ("lake", "environment"), ("river", "environment")])
def test_weather_changes_on_the_day_and_keeps_its_past_and_its_spells(small, system, table):
    planned = small(system, changes=[{"day": 40, **WARMER}])
    changed, usual, warm = (
        m.run(days=50).tables[table]["temperature_c"] for m in (planned, small(system), small(system, WARMER))
    )
    assert changed.tolist() == [*usual[:39], *warm[39:]]
    assert (usual[39:] != warm[39:]).all()


@pytest.mark.slow
def test_a_change_in_a_script_is_recorded_and_repeats_from_the_folder_and_through_a_resume(
    fishsim, small, system, same
):
    def after_day():
        if model.day == 3:
            model.change(WARMER)
            Checkpoint.open("a").save(model)
            raise KeyboardInterrupt

    model = small(system, changes=[{"day": 5, "temperature.mean_c": 20.0}])
    with pytest.raises(KeyboardInterrupt):
        model.run(days=6, out="a", on_day=after_day)
    with pytest.warns(InputWarning, match="no longer called"):
        type(model).resume("a")
    model.run(days=4).save("b")
    assert model.parameters.temperature.mean_c == 20
    assert fishsim("run", system, "--config", "b", "--out", "c")[0] == 0
    assert same(Run.load("a"), Run.load("b"))
    assert same(Run.load("c"), Run.load("b"))
    assert "15.0 from day 3 of year 1" in Path("c/report.html").read_text("utf-8")


def test_a_config_plans_changes_and_a_flow_that_falls_strands_fish(small, tmp_path):
    (tmp_path / "a.toml").write_text("[[changes]]\nyear = 1\nday = 10\nflow.multiplier = 0.01\n")
    model = small("river", small.models["river"].catalogue.read_config(tmp_path / "a.toml"))
    assert model.run(days=9).tables["annual"]["died_stranding"].sum() == 0
    assert model.run(days=5).tables["annual"]["died_stranding"].sum() > 0


def test_the_marsh_changes_within_a_day_and_repeats_that(small, same):
    model = small("marsh")
    for _ in range(7):
        model.step_hour()
    model.change(WARMER)
    run = model.run(days=2)
    assert run.record["parameters"]["changes"] == ({"year": 1, "day": 1, "hour": 7, **WARMER},)
    assert same(run, small("marsh", run.record["parameters"]).run(days=2))


def test_eggs_that_are_already_laid_keep_their_multiplier(small):
    annual = (
        small("lake", changes=[{"day": 200, "yellow_perch.egg.survival_multiplier": 0.5}]).run(years=2).tables["annual"]
    )
    assert (annual["effective_eggs"] / annual["eggs"]).tolist() == approx([1, 1, 0.5, 1])


@pytest.mark.parametrize(
    ("system", "values", "message"),
    [
        ("marsh", {"map.marsh_loss": 0.2}, "map.marsh_loss cannot change during a run"),
        ("marsh", {"blue_crab.present": False}, "blue_crab.present cannot change"),
        ("marsh", {"brown_shrimp.like": "blue_crab"}, "brown_shrimp.like cannot change"),
        ("lake", {"walleye.initial_number": [1.0, 2.0]}, "initial_number cannot change"),
        ("lake", {"prey.q10": 99.0}, "prey.q10 cannot be 99"),
        ("river", {"channel.latitude": 30.0}, "channel.latitude cannot change"),
        ("river", {"flow.multiplyer": 2}, "Did you mean 'flow.multiplier'"),
    ],
)
def test_what_cannot_change_is_refused_by_name_and_nothing_is_lost(small, system, values, message):
    with pytest.raises(InputError, match=f"day 1 of year 2: .*{message}"):
        small(system, changes=[{"year": 2, **values}])
    before = (model := small(system)).parameters
    with pytest.raises(InputError, match=message):
        model.change(WARMER | values)
    assert (model.parameters, model.starting_parameters) == (before, before)


def test_a_change_that_could_have_no_effect_is_refused_or_pointed_out(small, system, write_series):
    file = write_series([10.0] * 365, step="D", column="temperature (C)")
    with pytest.raises(InputError, match="no effect with --temperature"):
        small(system, temperature=file).change(WARMER)
    with pytest.raises(InputError, match="no effect with --temperature"):
        small(system, temperature=file, changes=[{"day": 9, **WARMER}])
    with pytest.raises(InputError, match="needs a year, a day or both"):
        small(system, changes=[WARMER])
    with pytest.warns(InputWarning, match="has not reached the change on day 1 of year 3"):
        small(system, changes=[{"year": 3, **WARMER}]).run(days=1)
    with pytest.raises(InputError, match="cannot change during a run"):
        WalleyeCohortModel(changes=[{"year": 3, "fishing.mortality_per_y": 0.1}])
