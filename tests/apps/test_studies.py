"""The parts that conclusions rest on. CI also runs every study in its quick version."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from apps.studies.compare import answer, rank, verdict
from apps.studies.data_length import area_difference
from apps.studies.lake import matrix_changes
from apps.studies.statistics import agree, errors, measures, responses, size_class
from lake_abm import CATALOGUE
from matrix_models import Rate


def test_responses_are_paired_by_replicate_and_have_a_t_interval():
    values = {
        ("lake", "baseline"): [100, 200, 400],
        ("lake", "cut"): [90, 160, 280],
        ("matrix", "baseline"): [10] * 3,
        ("matrix", "cut"): [9.5, 8.5, 7.5],
    }
    table = measures({(*key, k): {"n": value} for key, row in values.items() for k, value in enumerate(row)})
    assert responses(table).iloc[0].tolist()[:3] == approx([-20, -20 - 24.8414, -20 + 24.8414], abs=1e-3)
    assert errors(table, "lake").iloc[0].tolist() == approx([5, 5, 5], abs=1e-6)
    table.loc[table.index[-1], "value"] = np.nan
    assert responses(table)["size"].tolist()[1] == "undefined"


def test_the_papers_classes_and_agreement():
    assert [size_class(change) for change in (-9, 15, -30, 41)] == ["very small", "small", "moderate", "large"]
    assert [agree(*pair) for pair in ((-4, 5), (22, 39), (18, 25), (22, -25), (12, 30), (np.nan, 0))] == [True] * 3 + [
        False
    ] * 3


def test_a_verdict_needs_the_whole_interval():
    intervals = ((-9, 9), (5, 15), (-30, 30), (11, 20), (-20, -11), (np.nan, np.nan))
    assert [verdict(*ends, 10) for ends in intervals] == ["good enough", *["undecided"] * 2, *["not good enough"] * 3]


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ((-4, 1), "use the b, which may be off by up to 4.0 points"),
        ((5, 15), "cannot tell whether a matrix is good enough: the best is the b, which may be off by up to 15.0"),
        ((12, 40), "No matrix is good enough for this change: the best is the a, which may be off by up to 20.0"),
        ((np.nan, np.nan), "the best is the a"),
    ],
)
def test_the_answer_names_the_best_matrix_by_its_worst_quantity(second, words):
    ends = {
        ("A", "cut", "x"): (0, 1),
        ("A", "cut", "y"): (11, 20),
        ("B", "cut", "x"): second,
        ("B", "cut", "y"): (0, 1),
    }
    missed = pd.DataFrame(ends, ["low", "high"]).T.rename_axis(["model", "treatment", "quantity"])
    missed["verdict"] = [verdict(*own, 10) for own in ends.values()]
    assert words in answer(rank(missed), 10)


def test_the_area_between_two_lines():
    lines = Rate(intercept=0, terms={"x": 1}), Rate(intercept=1, terms={"x": 2})
    assert area_difference(*lines, pd.DataFrame({"x": [0, 4]})) == approx(3)


def test_every_lake_scenario_has_its_matrix_change():
    changes = [matrix_changes(overrides) for overrides in CATALOGUE.scenarios.values()]
    assert {"yellow_perch.egg": 0.5} in changes
    assert {"walleye.age4+": 1.13} in changes


@pytest.mark.slow
def test_a_quick_study_is_labelled_computes_its_findings_and_is_not_overwritten(fishsim, monkeypatch):
    command = ["study", "walleye-lags", "--quick", "--workers", 1, "--out", "out"]
    code, out, _ = fishsim(*command)
    assert (code, "(quick)" in out, json.loads(Path("out/run.json").read_text())["quick"]) == (0, True, True)
    assert "QUICK VERSION" in Path("out/report.html").read_text(encoding="utf-8")
    assert pd.read_csv("out/findings.csv")["verdict"][1:5].tolist() == ["holds"] * 4
    assert "not empty" in fishsim(*command)[2]
    monkeypatch.setattr("apps.studies.walleye_lags.SIGNS", (1, -1, 1, -1))
    monkeypatch.setattr("fishcore.experiments.sweeps.executors.perform", pytest.fail)  # the runs are there already
    fishsim(*command, "--force")
    assert pd.read_csv("out/findings.csv")["verdict"][1:5].tolist() == ["DOES NOT HOLD"] * 4


@pytest.mark.thorough
def test_compare_answers_with_an_interval_and_a_change_of_nothing_has_no_error(fishsim, monkeypatch):
    monkeypatch.setattr("apps.studies.lake._QUICK_YEARS", 30)
    monkeypatch.setattr("apps.studies.lake.RESPONSES", ["perch-eggs-down"])
    monkeypatch.setattr("apps.studies.lake._MATRIX_REPLICATES", 2)
    code, out, _ = fishsim(
        "study", "compare", "--survival", "walleye.juvenile=1", "--quick", "--workers", 1, "--out", "out"
    )
    assert (code, "A matrix is good enough" in out, "off by up to 0.0 points" in out) == (0, True, True)
    assert set(pd.read_csv("out/matrices.csv")["model"]) == {"Stage matrix", "Pooled stage matrix"}
    assert pd.read_csv("out/errors.csv")["mean"].abs().max() == approx(0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("perch", "Unknown study"),
        ("compare", "--survival"),
        ("compare --survival walleye.adults=0.8", "Did you mean 'walleye.adult'"),
        ("compare --survival walleye.adult=1.5", "over 1"),
        ("compare --survival walleye.adult=0.8 --survival grass_shrimp.juvenile=0.8", "one system at a time"),
        ("steelhead --fit papers", "applies to the lake's matrices"),
        ("predator-prey --fit best", "stepwise"),
        ("steelhead --tolerance 5", "apply to compare"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(fishsim, tmp_path, arguments, message):
    code, _, err = fishsim("study", *arguments.split(), "--out", "out")
    assert (code, message in err, list(tmp_path.iterdir())) == (2, True, [])
