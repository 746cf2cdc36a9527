"""The search for many noisy parameters, on problems whose answers are known."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from pytest import approx

from fishcore.experiments.calibration import linear_misfit
from fishcore.experiments.scorecard import Target, Tolerance, response_target
from fishcore.experiments.search import Knob, Stage, search
from fishcore.experiments.workers import kept_in, worker_pool

RNG = np.random.default_rng(1)
MIXING, TRUTH = RNG.normal(0, 3, (30, 12)), np.exp(RNG.normal(0, 0.4, 12))
KNOBS = [Knob(f"k{k}", 1.0, 1.0, step=0.1, pull=0.01) for k in range(12)]


def noisy(bias, seed, values):
    chance = np.random.default_rng([seed, *(int(1e4 * value) for value in values.values())]).normal(0, 0.5, 30)
    errors = MIXING @ np.log(np.array([*values.values()]) / TRUTH / bias) + chance
    return {f"target {k}": error for k, error in enumerate(errors)}


def found(misfit, knobs, *stages, **options):
    with worker_pool(1) as run:
        return [*search(misfit, knobs, stages, run, first_seed=101, **options).values()]


def test_it_finds_twelve_values_through_noise_that_hides_one_step():
    assert found(noisy, KNOBS, Stage(1.0, rounds=20, runs=10)) == approx(TRUTH, rel=0.05)


def test_a_stage_without_scatter_corrects_the_bias_of_a_rough_model():
    rough = Stage(1.2, rounds=20, runs=10)
    assert found(noisy, KNOBS, rough) == approx(1.2 * TRUTH, rel=0.05)
    assert found(noisy, KNOBS, rough, Stage(1.0, rounds=5, runs=10, scatter=0)) == approx(TRUTH, rel=0.05)


def test_one_seeds_weather_does_not_blur_the_slopes_and_new_seeds_then_take_out_its_bias():
    def weathered(size, seed, values):
        return {"a": 10 * np.log(values["a"] / 2) + np.random.default_rng(seed).normal()}

    knobs, paired = [Knob("a", 1.0, 1.0, step=0.1, pull=0.001)], Stage(None, 20, 2)
    biased = 2 * np.exp(-np.random.default_rng(101).normal() / 10)
    assert found(weathered, knobs, paired) == approx([biased], rel=0.002) != approx([2], rel=0.04)
    assert found(weathered, knobs, paired, Stage(None, 3, 200, scatter=0)) == approx([2], rel=0.02)


def test_knobs_that_say_what_they_affect_need_fewer_runs():
    runs = []

    def apart(size, seed, values):
        runs.append(values)
        return {f"<{key}>": 10 * np.log(value / true) for (key, value), true in zip(values.items(), TRUTH, strict=True)}

    knobs = [replace(knob, affects=(f"<{knob.key}>",)) for knob in KNOBS]
    assert (found(apart, knobs, Stage(None, 3, 4, reach=20)), len(runs)) == (approx(TRUTH, rel=0.02), 13)


def test_a_knob_that_starts_at_its_limit_does_not_hold_the_search_still():
    knobs = [replace(KNOBS[0], limits=(1, 10) if TRUTH[0] > 1 else (0.1, 1)), *KNOBS[1:]]
    assert found(noisy, knobs, Stage(1.0, rounds=20, runs=10)) == approx(TRUTH, rel=0.05)


def test_a_run_in_which_all_die_does_not_mislead_it():
    runs = count()

    def unlucky(size, seed, values):
        return dict.fromkeys(noisy(size, seed, values), -2000) if next(runs) % 25 == 0 else noisy(size, seed, values)

    assert found(unlucky, KNOBS, Stage(1.0, rounds=20, runs=10)) == approx(TRUTH, rel=0.15)


def test_a_knob_keeps_to_its_limits_and_an_idle_one_goes_to_its_prior():
    knobs, tried = [Knob("a", 1.0, 1.0, limits=(0.5, 1.5)), Knob("idle", 2.0, 1.5, pull=1.0)], []

    def misfit(size, seed, values):
        tried.append(values["a"])
        return {"a": 5 * np.log(values["a"] / 3)}

    assert found(misfit, knobs, Stage(None, 12, 4)) == approx([1.5, 1.5], rel=0.01)
    assert max(tried) == 1.5


@pytest.mark.parametrize(("odd", "weight", "low", "high"), [(8, 1, 0.5, 1.2), (16, 1, 0.5, 1.2), (8, 5, 7, 8)])
def test_a_target_that_contradicts_three_pulls_no_harder_from_further_off_but_can_be_weighted(odd, weight, low, high):
    def misfit(size, seed, values):  # plain least squares would end at a quarter of `odd`
        error = np.log(values["a"])
        return {"first": error, "second": error, "third": error, "odd": error - odd}

    knob = Knob("a", 1.0, 1.0, step=0.5, pull=0.001, limits=(0.1, 1e9))
    assert low < np.log(found(misfit, [knob], Stage(None, 30, 2), weights={"odd": weight})[0]) < high


def test_an_interrupted_search_goes_on_to_the_same_values_without_repeating_a_run(tmp_path):
    seeds = []

    def misfit(size, seed, values):
        if len(seeds) == 30 and not (tmp_path / "stopped").exists():
            (tmp_path / "stopped").touch()
            raise KeyboardInterrupt
        seeds.append(seed)
        return noisy(size, seed, values)

    with pytest.raises(KeyboardInterrupt), kept_in(tmp_path / "runs"):
        found(misfit, KNOBS, Stage(1.0, 4, 5))
    with kept_in(tmp_path / "runs"):
        assert found(misfit, KNOBS, Stage(1.0, 4, 5)) == found(noisy, KNOBS, Stage(1.0, 4, 5))
    assert seeds == [101] * 32


def test_a_response_is_one_tolerance_out_at_each_end_of_what_passes():
    halved, ranged = response_target("", -26, "fitted"), Target("", None, Tolerance.between(-40, -20), "fitted")
    assert [linear_misfit(percent, halved) for percent in (-52, -26, -13, 0)] == [-1, 0, 1, 2]
    assert [linear_misfit(percent, ranged) for percent in (-40, -30, -20, np.nan)] == [-1, 0, 1, -20]
