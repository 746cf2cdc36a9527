"""Comparing runs, and quick ones."""

import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from scipy.stats import ttest_ind, ttest_rel

from fishcore.reports.differences import answer
from fishsim import InputError, LakeModel, MarshModel, RiverModel, Run, compare


def run(seed, catch, flow=1.0, **record):
    record = {"system": "river", "scenario": "baseline", "seed": seed, "parameters": {"flow": flow, "same": 2}} | record
    return Run({"annual": pd.DataFrame({"year": [1], "catch": [catch]})}, record)


@pytest.mark.parametrize(("seeds", "test"), [((3, 2, 1), ttest_rel), ((6, 5, 4), ttest_ind)])
def test_intervals_are_students(seeds, test):
    runs = {f"a{seed}": run(seed, catch) for seed, catch in zip((1, 2, 3), (90, 100, 110), strict=True)}
    runs |= {f"b{seed}": run(seed, catch, 2.0) for seed, catch in zip(seeds, (121, 112, 100), strict=True)}
    found = compare(runs)
    assert found.settings.to_dict() == {"a1": {"flow": "1.0"}, f"b{seeds[0]}": {"flow": "2.0"}}
    expected = test([100, 112, 121], [90, 100, 110]).confidence_interval()
    assert found.results.iloc[1][["percent", "low", "high"]].tolist() == approx([11, *expected])
    assert ("1 of the 1 results change" if test is ttest_rel else "None of the 1") in answer(found)


def test_one_seed_cannot_tell_even_if_it_is_run_twice():
    found = compare({"a": run(1, 100), "b": run(1, 150, 2.0), "c": run(1, 150, 2.0)})
    assert "catch +50%. One seed cannot tell" in answer(found)


def test_runs_that_differ_only_in_their_seeds_show_chance():
    found = compare({"<a>": run(1, 90), "$b$": run(2, 100), "c": run(3, 110)})
    assert "typically 10.0% of its mean" in answer(found)
    assert "<a>" not in found.make_report().html()


def test_files_rules_and_spans_are_settings():
    other = run(1, 5, inputs={"flow": {"sha256": "ab" * 32}}, rules={"names": ["x"], "source": ""}, days=9)
    found = compare({"a": run(1, 4), "b": other})
    assert set(found.settings.index) == {"flow file", "own rules", "days"}
    assert "different lengths" in answer(found)


def test_the_command(fishsim):
    for name, survival in (("a", 0.2), ("b", 0.4)):
        fishsim("run", "shad", "--set", f"age0.survival={survival}", "--years", 9, "--no-report", "--out", name)
    code, out, _ = fishsim("compare", "a", "b", "--report", "both.html")
    assert (code, "age0.survival (0.4, not 0.2)" in out, "One seed" in out) == (0, True, False)
    assert "In short" in Path("both.html").read_text("utf-8")
    run(1, 1).save("river")
    for folders, cause in ((["a", "a"], "two or more"), (["a", "river"], "like with like"), (["a", "c"], "run.json")):
        code, _, error = fishsim("compare", *folders)
        assert (code, cause in error) == (2, True)


@pytest.mark.parametrize("model", [MarshModel, LakeModel, RiverModel])
def test_a_quick_run_is_labelled_with_a_trial_of_todays_rules(model):
    trial = json.loads(model.quick.path.read_text())
    assert (trial["rules_version"], trial["values"]) == (model.catalogue.rules_version, model.quick.values)
    assert f"{trial['worst']:.0%} at worst" in model(quick=True).results().record["quick"]
    assert "quick" not in model().results().record
    with pytest.raises(InputError, match="A quick run sets"):
        model(quick=True, overrides=dict.fromkeys(model.quick.values, 77))


def test_the_label_reaches_the_terminal_the_report_and_a_repeat(fishsim):
    assert "a quick run" in fishsim("run", "marsh", "--quick", "--days", 1, "--out", "a")[1]
    assert "a quick run" in Path("a/report.html").read_text("utf-8")
    assert "a quick run" in fishsim("run", "marsh", "--config", "a", "--no-report")[1]
    assert "--quick does not apply" in fishsim("run", "shad", "--quick")[2]
