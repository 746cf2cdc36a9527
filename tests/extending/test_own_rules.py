"""Rules of a user's own: that they take effect, travel, are recorded, and are never run unasked."""

import json
import pickle
import random
import sys
from math import log
from pathlib import Path
from random import gauss
from unittest.mock import ANY

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim
from fishcore import InputError
from fishcore.rules import rewiring
from fishsim import LakeModel, MarshModel, RiverModel, Run, sweep
from marsh_abm.environment.oxygen import metabolic_multiplier

WARM = "def seasonal_temperature_c(day, curve):\n    return WARMTH\n\nWARMTH = 31.0\n"
TRAP = "from pathlib import Path\nPath('ran').touch()\n" + WARM


def always(temperature_c):
    def steady(day, curve):
        return temperature_c

    return {"seasonal_temperature_c": steady}


@pytest.mark.slow
def test_the_designs_sample_runs(small):
    def bold(survival, size):
        return size

    class Wary(fishsim.marsh_abm.Fish):
        def step(self):
            self.days = getattr(self, "days", 0) + 1

    species = {"brown_shrimp.like": "blue_crab", "brown_shrimp.maturity_length_mm": 70.0, "bay_anchovy.present": False}
    model = small("marsh", species, rules={"fitness": bold}, fish_class=Wary, **{"oxygen.stress_mg_l": 1.0})
    model.change({"prey.small_benthos.energy_j_g": 3000.0})
    model.follow(fish := next(iter(model.agents)))
    run = model.run(days=3)
    assert (fish.days, len(run.tables["tracks"]), model.parameters.oxygen.stress_mg_l) == (3, 73, 1)
    assert run.record["rules"]["source"] == "def bold(survival, size):\n    return size\n\nfitness = bold\n"
    papers = small("marsh", species | {"prey.small_benthos.energy_j_g": 3000.0}, **{"oxygen.stress_mg_l": 1.0})
    assert not papers.run(days=3).tables["habitat_density"].equals(run.tables["habitat_density"])


def test_every_rule_is_in_use_and_no_call_escapes_its_replacement(small, system):
    model = small(system)
    packages = (f"{system}_abm", "fishcore.biology", "fishcore.processes")
    own = [type(model), *(getattr(process, "function", type(process)) for process in model.processes)]
    for name, rule in model.rulebook.items():
        copy_of = rewiring.Rewiring(packages, {rule.function: (replacement := object())})
        reached, waiting = {}, list(map(copy_of, own))
        while waiting:
            if id(part := waiting.pop()) not in reached and not hasattr(part, "_fields"):
                reached[id(part)] = part
                if isinstance(part, type):  # only the members that Python would find
                    members = {key: one for base in reversed(part.__mro__) for key, one in vars(base).items()}
                    waiting += [one for one in members.values() if callable(one) or isinstance(one, property)]
                elif str(getattr(getattr(part, "fget", part), "__module__", "")).startswith(packages):
                    waiting += rewiring.uses(part)
        assert (id(replacement) in reached, id(rule.function) in reached) == (True, False), name


@pytest.mark.thorough  # it compiles each model again
def test_every_rule_as_printed_gives_the_same_tables(small, system, same, tmp_path):
    rulebook = small.models[system].rulebook
    for name, rule in rulebook.items():
        (tmp_path / f"{name}.py").write_text(rule.as_file())
    own = {name: rulebook.choose(tmp_path / f"{name}.py").functions[name] for name in rulebook}
    assert same(small(system, rules=own).run(years=1), small(system).run(years=1))


def test_a_compiled_rule_with_helpers_gives_the_answer_by_hand_and_leaves_other_models_alone(small):
    survival = np.array([0.5, 0.8])

    def per_day(yearly):
        return -log(yearly) / 365

    def mine(usual_per_d, species, age, length_mm, least_age=2):
        return per_day(survival[species]) if age >= least_age else usual_per_d

    quiet = {"fishing.most_per_y": 0.0}
    model, usual = small("lake", quiet, rules={"background_mortality_per_d": mine}), small("lake", quiet)
    survival[:] = 1  # too late to matter
    assert model.run(years=1).tables["ages"].query("age == 3")["survival"].tolist() == approx([0.5, 0.8])
    assert usual.run(years=1).tables["ages"].query("age == 3")["survival"].tolist() == approx([0.7007, 0.9345])


def test_a_rule_that_is_given_arrays_may_be_written_for_one_number(small):
    def knife_edge(length_mm, a, b, c, d):
        return 1.0 if length_mm > 5000 else 0.0

    assert small("lake", rules={"fraction_mature": knife_edge}).run(days=2).tables["annual"]["spawners"].sum() == 0
    eggs = small("lake", rules={"fecundity": lambda weight_g, a, b: 10}).run(days=2).tables["annual"]
    assert eggs["eggs"].tolist() == approx(10 * eggs["spawners"])
    causes = {"redd_mortality_per_d": lambda velocity_m_s, temperature_c, redd: (0, 0, max(velocity_m_s, 0) * 0.01, 0)}
    annual = small("river", rules=causes).run(days=130).tables["annual"].iloc[0]
    assert annual["eggs_died_scour"] > 0 == annual["eggs_died_predation"]


@pytest.mark.thorough
def test_a_rule_may_call_the_original_and_serves_a_subclass_too(small):
    class Mine(MarshModel):
        def assemble(self):
            super().assemble()

    def doubled(oxygen_mg_l, a, b, threshold_mg_l):
        return 2 * metabolic_multiplier(oxygen_mg_l, a, b, threshold_mg_l)

    model = small("marsh", of=Mine, rules={"metabolic_multiplier": doubled, **always(31)})
    assert isinstance(model, Mine)
    assert (model.temperature_c, *model.environment.metabolism) == (31, 2, 2, 2, 2, 2)


def test_rules_that_differ_only_in_what_they_hold_are_never_taken_for_each_other(small):
    class Warmth:
        def __init__(self, degrees):
            self.degrees = degrees

        def today(self):
            return self.degrees

    held, models = {}, []
    for degrees in (10, 20):
        held["degrees"], method, kind = degrees, Warmth(degrees).today, type("Kind", (), {"degrees": degrees})
        for make in (
            lambda value: lambda day, curve, *, own=value[0]: own,
            lambda value: lambda day, curve: value[1](),
            lambda value: lambda day, curve: value[2].degrees,
            lambda _: lambda day, curve: held["degrees"],
        ):
            models.append(small("marsh", rules={"seasonal_temperature_c": make((degrees, method, kind))}))
    assert [model.run(days=1).tables["weather"]["temperature_c"][0] for model in models] == [10] * 4 + [20] * 4


def test_a_rule_cannot_write_on_the_fish(small, same):
    def in_kilograms(weight_g, a, b):
        weight_g /= 1024
        return np.maximum(1024 * a * weight_g + b, 0)

    assert same(small("lake", rules={"fecundity": in_kilograms}).run(days=3), small("lake").run(days=3))


RATES = np.ones(2)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"fecundity": lambda weight_g, a, b: -weight_g}, "fecundity gave NaN or a negative number"),
        ({"logistic_growth": lambda biomass, capacity, rate_per_d: np.nan}, "logistic_growth gave NaN"),
        ({"logistic_growth": lambda biomass, capacity, rate_per_d: RATES[int(biomass)]}, "past the end of an array"),
        ({"logistic_growth": lambda biomass, capacity, rate_per_d, *, k=1: k}, "arguments after a"),
        ({"background_mortality_per_d": lambda usual, species, age, mm: species == "walleye"}, "species is a number"),
    ],
)
@pytest.mark.slow
def test_a_rule_that_gives_nonsense_stops_the_run(small, rules, message):
    with pytest.raises(InputError, match=message):
        small("lake", rules=rules).run(days=1)


def test_a_change_in_a_module_that_her_rules_import_is_noticed(fishsim, small):
    Path("mine.py").write_text("from her_helper import WARMTH\n" + WARM.partition("\nWARMTH =")[0])
    for warmth, options in (
        ("31.0", ["--days", 1, *small.settings("marsh"), "--out", "a"]),
        ("9.0", ["--config", "a"]),
    ):
        Path("her_helper.py").write_text(f"WARMTH = {warmth}")
        err = fishsim("run", "marsh", "--rules", "mine.py", *options)[2]
        del sys.modules["her_helper"]
        assert ("differs from the rules" in err) == (warmth == "9.0")
    assert "WARMTH = 31.0" in Run.load("a").record["rules"]["imported"]


def half_returned(survival, size):  # noqa: RET503
    if size > 0:
        return size


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"fitnes": max}, "must be a function"),
        ({"fitnes": lambda survival, size: size}, "Unknown rule 'fitnes'. Did you mean 'fitness'"),
        ({"fitness": lambda size: size}, r"fitness\(survival, size\), and yours takes \(size\)"),
        ({"fitness": lambda size, survival: size}, "the same arguments, in order"),
        (
            {"fitness": lambda survival, size: pd.Series([size]).sum()},
            r"cannot compile.*own_rules.py, line \d+.*Series",
        ),
        ({"fitness": lambda survival, size: size + "a"}, "cannot compile your rule fitness.*add"),
        ({"fitness": half_returned}, "must always return one number"),
        ({"fitness": lambda survival, size: size + np.random.normal()}, "not follow the run's seed"),  # noqa: NPY002
        ({"fitness": lambda survival, size: size + random.random()}, "not follow the run's seed"),
        ({"fitness": lambda survival, size: gauss(size, 1)}, "not follow the run's seed"),
        ({"seasonal_temperature_c": lambda day, curve: None}, "must return one number, and it returned None"),
        ({"seasonal_temperature_c": lambda day, curve: 1 / 0}, r"failed. .*own_rules.py, line \d+: ZeroDivisionError"),
        ({"oxygen_by_habitat": lambda cycle, day, hour, tide, measured: [1, 2]}, r"in the shape \(5,\)"),
        ("fitness", "For batch_run, give a list"),
        (half_returned, "must be a dict"),
    ],
)
def test_a_bad_rule_gets_one_short_message(small, rules, message):
    with pytest.raises(InputError, match=message) as refusal:
        small("marsh", rules=rules)
    assert len(str(refusal.value)) < 400
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WARM + "def fitnes(survival, size): return size", "Did you mean 'fitness'"),
        ("x = 1", "no function that is named as a rule"),
        ("\ndef fitness(:", "mine.py, line 2: SyntaxError"),
        ("import no_such_thing", "mine.py, line 1: ModuleNotFoundError"),
    ],
)
def test_so_does_a_bad_file(fishsim, small, text, message):
    Path("mine.py").write_text(text)
    code, _, err = fishsim("run", "marsh", "--rules", "mine.py", "--out", "out", *small.settings("marsh"))
    assert (code, message in err, Path("out").exists()) == (2, True, False)


def test_the_command_lists_each_rule_with_its_arguments_equation_and_source(fishsim, small, system):
    out = fishsim("rules", system)[1]
    for rule in small.models[system].rulebook.values():
        assert f"\n{rule.heading}\n" in f"\n{out}"
        assert rule.body[-1] in out
        assert f"Source: {rule.source}" in out
    assert fishsim("rules", "shad")[0] == fishsim("run", "walleye", "--rules", "a.py")[0] == 2


def test_a_folder_records_its_rules_and_runs_them_only_when_they_are_named(fishsim, small, same):
    Path("mine.py").write_text(TRAP)
    with pytest.raises(KeyboardInterrupt):
        (model := small("marsh", rules="mine.py")).run(days=3, out="a", on_day=lambda: model.day == 3 and stop())
    Path("ran").unlink()
    Path("other.py").write_text(WARM)
    assert "never runs code" in fishsim("resume", "a")[2]
    assert "not those with which the run began" in fishsim("resume", "a", "--rules", "other.py")[2]
    assert not Path("ran").exists()
    assert fishsim("resume", "a", "--rules", "a/inputs/rules.py")[0] == 0
    Path("ran").unlink()
    assert "never runs code" in fishsim("run", "marsh", "--config", "a")[2]
    assert "never runs code" in fishsim("sweep", "marsh", "--config", "a", "--out", "s")[2]
    assert (run := Run.load("a")).record["rules"] == {
        "names": ["seasonal_temperature_c"],
        "source": TRAP,
        "values": ANY,
    }
    assert run.tables["weather"]["temperature_c"].tolist() == [31] * 3
    record = json.loads(Path("a/run.json").read_text())
    record |= {"rules": None, "inputs": {"rules": {"path": "mine.py", "sha256": "0" * 64}}}
    Path("forged.json").write_text(json.dumps(record))
    assert fishsim("run", "marsh", "--config", "forged.json")[0] == 2
    assert not Path("ran").exists()
    assert fishsim("run", "marsh", "--config", "a", "--rules", "mine.py", "--out", "b")[0] == 0
    assert same(run, Run.load("b"))
    assert "Rules replaced" in Path("b/report.html").read_text("utf-8")


def stop(*_):
    raise KeyboardInterrupt


def test_a_scripts_rules_are_saved_as_a_file_that_repeats_them(small, same, tmp_path):
    run = small("marsh", rules=always(28.5) | {"turnover_per_h": lambda day, a, b, c, d: np.abs(a)}).run(days=2)
    assert same(run, small("marsh", rules=run.save(tmp_path / "a") / "inputs/rules.py").run(days=2))


@pytest.mark.slow
def test_rules_travel_by_value_and_runs_are_told_apart_by_their_constants(small, tmp_path):
    own = pickle.loads(pickle.dumps(MarshModel.rulebook.choose(always(29))))
    assert small("marsh", rules=own).temperature_c == 29
    options = {"overrides": {"map.width": 10, "map.height": 10}, "days": 1, "out": tmp_path}
    table = sweep(MarshModel, {"rules": [{}, always(10), always(30)]}, workers=2, **options)
    assert table.groupby("rules")["production_g"].sum().nunique() == 3
    assert table["rules"].iloc[0] == "1: none"


def test_a_stopped_sweep_goes_on_only_with_its_rules_named(fishsim, small, monkeypatch):
    Path("mine.py").write_text(TRAP)
    common = ["sweep", "marsh", "--days", 1, "--workers", 1, *small.settings("marsh")]
    with monkeypatch.context() as patch:
        patch.setattr("fishcore.experiments.sweeps.grid.write_annual", stop)
        assert fishsim(*common, "--rules", "mine.py", "--out", "a")[0] == 130
        assert fishsim(*common, "--vary", "rules=none,mine.py", "--out", "b")[0] == 130
    Path("ran").unlink()
    assert ["never runs code" in fishsim("resume", folder)[2] for folder in "ab"] == [True, True]
    assert not Path("ran").exists()
    assert fishsim("resume", "a", "--rules", "mine.py", "--workers", 1)[0] == 0
    assert "With rules = mine.py, it changes by" in fishsim(*common, "--vary", "rules=none,mine.py", "--out", "b")[1]


@pytest.mark.parametrize("model", [LakeModel, RiverModel])
def test_a_shared_rule_is_replaced_in_one_model_alone(model):
    assert model(rules={"seasonal_temperature_c": lambda calendar_day, seasons, departure_c: 9}).temperature_c == 9
    assert model(seed=1).temperature_c != 9
