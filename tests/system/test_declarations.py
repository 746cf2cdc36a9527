"""What follows from a declaration, and what is refused."""

import copy
import inspect
import pickle
from collections import Counter
from pathlib import Path

import mesa
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim
from fishcore.files.checkpoints import Checkpoint
from fishsim import Column, InputError, InputWarning, Output, Parameter, Process, Series
from fishsim.processes import Feeding, Growth, PreyPools, Seasons, Spawning


class SummerKill(Process):
    rate_per_d = Parameter(0.1, "1/d", range=(0, 1), source="a guess")
    first_day = Parameter(2, "day")

    def step(self, pond):
        pond.fish.die(self.rate_per_d * (pond.day >= self.first_day), cause=self.name)


def test_a_parameter_takes_its_processs_name_and_its_value_from_the_last_to_speak(system_of):
    kind = system_of(SummerKill(), SummerKill(name="late", rate_per_d=1), scenarios={"mild": {"late.rate_per_d": 0.5}})
    assert kind.catalogue.defaults() == {
        **{"summer_kill.rate_per_d": 0.1, "summer_kill.first_day": 2, "late.rate_per_d": 1.0, "late.first_day": 2}
    }
    assert [kind(**options).process("late").rate_per_d for options in ({}, {"scenario": "mild"})] == [1, 0.5]
    pond = kind(scenario="mild", overrides={"late.rate_per_d": 0}, changes=[{"day": 4, "summer_kill.rate_per_d": 0.3}])
    assert pond.run(days=5).tables["annual"]["end_abundance"].item() == approx(100 * np.exp(-0.8))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"summer_kill.rate_per_d": 2}, "less than or equal to 1"),
        ({"summer_kill.first_day": 2.5}, "valid integer"),
        ({"rate_per_d": 0.2}, "Did you mean 'summer_kill.rate_per_d'"),
    ],
)
def test_a_value_that_it_cannot_take_is_refused(system_of, overrides, message):
    with pytest.raises(InputError, match=message):
        system_of(SummerKill())(overrides=overrides)


def test_a_parameter_by_species_gives_each_agent_its_value(system_of):
    class Growth(Process):
        gain_g = Parameter(1.0, "g", by_species=True)

        def step(self, pond):
            pond.fish.weight_g += self.gain_g[pond.fish.species]

    pond = system_of(Growth(gain_g={"pike": 3}), species=["pike", "trout"])(overrides={"growth.gain_g.trout": 2})
    pond.fish.add("pike", number=1, weight_g=1, length_mm=0)
    pond.step()
    assert pond.fish.weight_g.tolist() == [12, 82, 4]


def hide():
    class Milder(SummerKill):
        rate_per_d = 0.01


def misspelt():
    class Growth(Process):
        rate = Parameter(1.0, "-")

        def stpe(self, pond):
            pass

    return Growth


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda of: of(SummerKill(), SummerKill())(), 'SummerKill\\(name="my_summer_kill"\\)'),
        (lambda of: SummerKill(rate=1), "Did you mean 'rate_per_d'"),
        (lambda of: of(SummerKill(rate_per_d=5))(), "summer_kill.rate_per_d cannot be 5"),
        (lambda of: of(scenarios={"odd": {"no.such": 1}})(), "In the scenario 'odd'"),
        (lambda of: of(species=["Brown trout"])(), "brown_trout"),
        (lambda of: of(species="trout")(), "needs a list of its species"),
        (lambda of: of(object())(), "is not a process"),
        (lambda of: of(misspelt())(), "growth does nothing"),
        (lambda of: of(grid_size=5)(), "such as \\(20, 10\\)"),
        (lambda of: of(length_mm=Column(0.0, "mm"))(), "have a column length_mm already"),
        (lambda of: of(entered=Output("fish"))(), "have a column entered already"),
        (lambda of: type("Odd", (Process,), {"start": Parameter(1, "day")}), "a name that fishsim uses"),
        (lambda of: hide(), "would hide a Parameter"),
        (lambda of: Parameter(1.0, "mm", range=(2, 1)), "lowest and then its highest"),
        (lambda of: setattr(of(SummerKill())().processes[1], "rate_per_d", 0), "cannot be assigned"),
        (lambda of: of()(quick=True), "no quick version"),
        (lambda of: of()(rules={"fitness": max}), "no rules to replace"),
        (lambda of: of(salinity=Series("ppt"))(), "--input salinity=FILE"),
        (lambda of: of(Seasons(), Feeding(), Growth())(), "needs PreyPools among its processes"),
        (lambda of: of(Feeding(diet={"trout": {"midges": 1.0}}), Growth(), PreyPools())(), "Unknown prey"),
        (lambda of: fishsim.LakeModel(processes=[SummerKill(name="walleye")]), "one of the lake's species"),
        (lambda of: fishsim.RiverModel(processes=[Growth()]), "lack the columns"),
        (lambda of: fishsim.System(), "only a base"),
        (lambda of: of(year=3)(), "Did you mean years"),
        (lambda of: of(grid=(3, 3))(), "Did you mean grid_size"),
        (lambda of: of()(years=3), "but to its run"),
    ],
)
def test_a_declaration_that_cannot_take_effect_is_refused_with_the_remedy(system_of, make, message):
    with pytest.raises(InputError, match=message):
        make(system_of)


def test_a_misspelt_attribute_of_a_system_gets_a_warning(system_of):
    with pytest.warns(InputWarning, match="Did you mean scenarios"):
        system_of(senarios={})()


class Salt(Process):
    salinity = Series("ppt", default=1.0, range=(0, 50))
    felt = Output("ppt")
    dose = Output("ppt d", yearly="sum")

    def step(self, pond):
        self.felt = self.salinity
        self.dose += self.salinity


def test_a_series_gives_each_days_value_from_the_first_day_of_the_systems_year(system_of, write_series):
    file = write_series(np.arange(365) / 10, step="D", column="salinity (ppt)")
    kind = system_of(Salt(), first_calendar_day=11)
    run = kind(salinity=file).run(days=3)
    assert (run.tables["daily"]["felt"].tolist(), "salinity" in inspect.signature(kind).parameters) == (
        [1, 1.1, 1.2],
        True,
    )
    assert run.tables["annual"][["felt", "dose"]].iloc[0].tolist() == approx([1.1, 3.3])
    assert kind().run(days=3).tables["annual"]["dose"].item() == 3
    with pytest.raises(InputError, match="without a salinity file"):
        kind(overrides={"inputs.salinity_column": "S"})


@pytest.mark.parametrize("yearly", ["mean", "sum", "last"])
@pytest.mark.parametrize("hook", ["step", "end_year"])
def test_an_output_that_is_set_once_a_year_has_that_years_value(system_of, yearly, hook):
    def once(self, pond):
        if hook == "end_year" or pond.day == 300:
            self.redds = {"trout": 100 * pond.year}

    members = {"redds": Output("-", yearly=yearly), hook: once, "start": lambda self, pond: setattr(self, "redds", 0)}
    assert system_of(type("Count", (Process,), members))().run(years=2).tables["annual"]["redds"].tolist() == [100, 200]


def test_what_is_declared_and_never_used_gets_a_warning(system_of):
    class Creel(Process):
        catch = Output("fish")

        def step(self, pond):
            self.cacth = self.helper(pond)

        def helper(self, pond):
            return 1

        def end_of_year(self, pond):
            pass

    with pytest.warns(InputWarning) as caught:
        system_of(Creel, Seasons(), Growth(ra=1e-6), Spawning(temperature_c=39.0, mature_mm=1.0))().run(years=3)
    said = " ".join(str(one.message) for one in caught)
    assert [text in said for text in ("Creel.end_of_year", "catch no value", "nothing to turn", "never warmed")] == [
        True
    ] * 4
    assert "helper" not in said


def test_a_cause_that_first_comes_up_late_is_zero_before_and_survives_a_checkpoint(system_of, text, tmp_path):
    def drought(pond):
        if pond.year == 2:
            pond.fish.die(0.001, cause="dr" + "ought"[:])

    kind, first = system_of(drought), system_of(drought)(seed=1)
    first.run(days=400)
    Checkpoint.begin(tmp_path, {**first.results().record, "days": 800}, first)
    whole = kind(seed=1).run(days=800)
    assert (whole.tables["annual"]["died_drought"] > 0).tolist() == [False, True, False]
    assert text(kind.resume(tmp_path)) == text(whole)


class Memory(Process):
    def start(self, pond):
        self.table, self.shape = pd.DataFrame({"x": [1.0]}), lambda x: x / 2  # which never change
        self.seen, pond.conditions = {("a", 1): [np.zeros(2)], 3: {np.float32(1)}}, 0

    def step(self, pond):
        self.seen["a", 1][0] += pond.rng.random(2) + pond.random.random()
        pond.conditions += self.shape(self.table["x"][0]) + pond.steps
        self.late, self.counted = (pond.day, None), pond.fish.total()
        pond.fish.length_mm += self.seen["a", 1][0] + pond.conditions


def test_her_state_on_a_process_and_on_the_system_survives_a_checkpoint(system_of, text, tmp_path):
    (first := system_of(Memory())(seed=1)).run(days=4)
    Checkpoint.begin(tmp_path, {**first.results().record, "days": 8}, first)
    again = Checkpoint.open(tmp_path).model(system_of(Memory()))
    assert (again.process(Memory).late, again.process(Memory).seen[3]) == ((4, None), {np.float32(1)})
    assert again.process(Memory).counted["trout"] == 100
    assert text(again.run(days=4)) == text(first.run(days=4))


@pytest.mark.parametrize("kept", ["counter", "agent"])
def test_state_that_a_checkpoint_cannot_hold_gets_a_warning_and_the_resumed_run_is_still_right(
    system_of, text, tmp_path, kept
):
    class Odd(Process):
        def start(self, pond):
            self.days = Counter()

        def step(self, pond):
            self.days.update("x") if kept == "counter" else mesa.Agent(pond)
            pond.fish.length_mm += self.days["x"] + len(pond.agents)

    first = (kind := system_of(Odd))(seed=1)
    checkpoint = Checkpoint.begin(tmp_path, {**first.results().record, "days": 6}, first)
    first.run(days=3)
    with pytest.warns(InputWarning, match="cannot hold (odd.days, which has a Counter|Mesa agents)"):
        checkpoint.save(first)
    assert text(kind.resume(tmp_path)) == text(first.run(days=3))


def test_models_share_no_state_and_a_copy_goes_on_alike(system_of, text):
    first, other = (kind := system_of(Memory()))(seed=1), kind(seed=1)
    first.run(days=2)
    twin = copy.deepcopy(first)
    assert text(first.run(days=2)) == text(twin.run(days=2)) == text(other.run(days=4))


def test_a_model_with_declared_parameters_can_be_pickled(text):
    lake = fishsim.LakeModel(processes=[Seasons(name="again")], overrides={"again.mean_c": 12}, quick=True)
    assert text(pickle.loads(pickle.dumps(lake)).run(days=2)) == text(lake.run(days=2))


def test_a_package_offers_a_system_through_an_entry_point(fishsim, tmp_path, monkeypatch, pond_file):
    from fishcore.registry import installed_systems

    (info := tmp_path / "site-packages/ponds-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: ponds\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[fishsim.systems]\npond = offered_pond:Pond\nbroken = no_such:Thing\n")
    info.with_name("offered_pond.py").write_text(pond_file.read_text())
    monkeypatch.syspath_prepend(info.parent)
    installed_systems.cache_clear()
    try:
        assert "pond: A put-and-grow trout pond." in fishsim("systems")[1]
        assert fishsim("run", "pond", "--days", 2, "--out", "run", "--no-report")[0] == 0
        assert not Path("run/inputs").exists()
        assert "cannot be loaded" in fishsim("run", "broken")[2]
    finally:
        installed_systems.cache_clear()
