from math import log, nan

import pytest

from fishcore.errors import InputError, InputWarning
from fishcore.experiments.calibration import Knob, check_seeds, fit
from fishcore.experiments.scorecard import Target, Tolerance, response_target, score, tally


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


def aiming_at(aim):
    return lambda values: {"x": log(values["a"] / aim)}


def test_replicates_are_averaged_and_the_fine_model_has_the_last_word():
    knobs, replicates = [Knob("a", 1, 1, step=1, pull=0)], [aiming_at(2), aiming_at(8)]
    assert fit(replicates, knobs, trials=30, workers=1).values["a"] == pytest.approx(4, rel=0.01)
    corrected = fit(replicates, knobs, fine_misfit=[aiming_at(5)], trials=30, workers=1)
    assert (corrected.values["a"], corrected.misfits["x"]) == pytest.approx((5, 0), abs=0.01)


def test_weights_and_stiffness_share_out_the_error():
    def outvoted(values):
        return {"x": log(values["a"]), "y": log(values["a"]), "z": log(values["a"]) - 3}

    def worst(**options):
        return -fit(outvoted, [Knob("a", 1, 1, pull=0)], trials=40, workers=1, **options).misfits["z"]

    assert (worst(), worst(weights={"z": 2})) == pytest.approx((2, 1), rel=0.01)
    assert 1.5 < worst(stiffness=1) < 1.7


def test_validation_keeps_clear_of_calibrations_seeds():
    with pytest.raises(InputError, match="other than 101"):
        check_seeds([1, 101])
    with pytest.warns(InputWarning, match="has seen seed 102"):
        check_seeds([1, 102], seen=[101, 102])


def test_a_model_that_does_nothing_passes_only_the_responses_near_zero():
    published = [("a", -40, "fitted"), ("b", 11, "informed"), ("c", 10, "informed"), ("d", -3, "predicted")]
    card = score([response_target(*row) for row in published], [dict.fromkeys("abcd", 0)])
    assert tally(card).to_numpy().tolist() == [
        ["response over 10%", "0 of 1", "0 of 1", "-", "0 of 2"],
        ["response near zero", "-", "1 of 1", "1 of 1", "2 of 2"],
    ]
