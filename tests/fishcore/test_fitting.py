from math import log, nan

import pytest

from fishcore.calibration import Knob, fit
from fishcore.scorecard import Target, Tolerance, score


def misfit(values):
    return {"product": log(values["a"] * values["b"] / 12), "ratio": log(values["a"] / values["b"] / 3)}


def biased_misfit(values):
    return {name: 0.8 * error + 5 for name, error in misfit(values).items()}


@pytest.mark.parametrize("rough", [None, biased_misfit])
def test_calibration_finds_a_known_answer(rough):
    knobs = [Knob("a", 1, 1, pull=0), Knob("b", 1, 1, pull=0)]
    result = fit(misfit, knobs, rough_misfit=rough, trials=30, workers=1)
    assert result.values == pytest.approx({"a": 6, "b": 2}, rel=0.01)
    assert result.misfits == misfit(result.values)


def test_a_prior_as_strong_as_the_target_meets_it_halfway():
    result = fit(lambda values: {"x": log(values["a"] / 9)}, [Knob("a", 1, 1, pull=1)], trials=30, workers=1)
    assert result.values["a"] == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize(
    ("values", "tolerance", "verdict"),
    [
        ([14, 24], Tolerance.factor(10, 2), "pass"),
        ([20, 22], Tolerance.factor(10, 2), "MISS"),
        ([-6], Tolerance.factor(-10, 2), "pass"),
        ([6], Tolerance.factor(-10, 2), "MISS"),
        ([10, nan], Tolerance.within(10, 1), "MISS"),
        ([], Tolerance.between(0, 1), "MISS"),
    ],
)
def test_a_verdict_is_on_the_mean_and_only_a_miss_shows_its_cause(values, tolerance, verdict):
    row = score([Target("x", 10, tolerance, "predicted", "why")], [{"x": value} for value in values]).iloc[0]
    assert (row["verdict"], row["likely_cause"]) == (verdict, "why" if verdict == "MISS" else "")
