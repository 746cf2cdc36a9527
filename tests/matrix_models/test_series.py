import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fishcore import InputError, InputWarning
from matrix_models import ModelWarning, acf, autoregression, cross_correlation, fit_ar1, pacf, read_columns


def test_every_answer_matches_r(shared):
    answers = json.loads((shared / "reference/series.json").read_text())
    for case in (answers["lynx"], answers["log10_lynx"]):
        values, line, walker = case["values"], fit_ar1(case["values"]), case["ar1_yule_walker"]
        assert acf(values, 20)["acf"].tolist() == approx(case["acf_lags_0_to_20"][1:], abs=1e-10)
        assert pacf(values, 20)["pacf"].tolist() == approx(case["pacf_lags_1_to_20"], abs=1e-10)
        assert pacf(values)["band"].tolist() == approx([case["band_95"]] * 20, abs=1e-10)
        for name, expected in case["ar1_least_squares"].items():
            assert getattr(line, name) == approx(expected, rel=1e-10, abs=0)
        assert [line.phi, line.carrying_capacity, line.innovation_variance] == approx(list(walker.values()), rel=1e-10)
        assert autoregression(values).tolist() == approx(case["ar_yule_walker_by_aic"]["coefficients"], abs=1e-10)
    case = answers["ccf_lynx_sunspots"]
    result = cross_correlation(answers["lynx"]["values"], case["sunspots"], 10)
    assert result["ccf"].to_dict() == approx(dict(zip(case["lags"], case["values"], strict=True)), abs=1e-10)


def test_the_pacf_of_a_pure_cycle_divides_by_n():
    result = pacf([1, 0.5, -0.5, -1, -0.5, 0.5] * 4, 4)["pacf"]
    assert result.tolist() == approx([0.458333, -0.872527, -0.338635, -0.161890], abs=1e-6)


def test_lags_are_capped_and_it_says_so():
    with pytest.warns(ModelWarning, match="capped at 5, not 20"):
        assert pacf([3, 1, 4, 1, 5, 9], 20).index.tolist() == [1, 2, 3, 4, 5]


@given(st.lists(st.integers(0, 1000), min_size=5, max_size=40).filter(lambda values: len(set(values)) > 1))
def test_correlations_stay_within_one_and_ignore_scale(values):
    partial = pacf(values, len(values) - 1)["pacf"]
    assert partial.abs().max() <= 1
    assert pacf(1e6 + 3 * np.array(values), len(values) - 1)["pacf"].tolist() == approx(partial.tolist(), abs=1e-7)


def test_a_positive_lag_means_that_x_follows_y():
    y = np.random.default_rng(1).normal(size=200)
    assert cross_correlation(np.roll(y, 3), y, 5)["ccf"].idxmax() == 3


def test_ar1_reads_noisy_logistic_growth():
    numbers = [500.0]
    for shock in np.random.default_rng(1).normal(0, 5, 5000):
        numbers.append(numbers[-1] + 0.4 * numbers[-1] * (1 - numbers[-1] / 500) + shock)
    line = fit_ar1(numbers)
    assert (line.intrinsic_rate, line.carrying_capacity, line.residual_sd) == approx((0.4, 500, 5), rel=0.06)


@pytest.mark.parametrize(
    ("values", "message"), [([2] * 9, "never varies"), ([1, 2], "4 or more"), ([1, 2, None, 4], "value 3")]
)
def test_a_series_with_no_correlations_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        acf(values)


def test_years_under_another_name_are_still_put_in_order():
    with pytest.warns(InputWarning, match="'spring' is taken to hold the years"):
        table = read_columns(pd.DataFrame({"spring": [1992, 1991, 1990], "n": [3, 2, 1]}), ["n"])
    assert table["n"].tolist() == [1, 2, 3]


def test_one_replicate_is_picked():
    table = pd.DataFrame({"replicate": [1, 1, 2, 2], "year": [1, 2] * 2, "n": [1, 2, 3, 4]})
    assert read_columns(table, ["n"], replicate=2)["n"].tolist() == [3, 4]
    with pytest.raises(InputError, match="several replicates"):
        read_columns(table, ["n"])


def test_columns_are_put_in_order_picked_by_species_and_trimmed():
    table = pd.DataFrame({"Year": [3, 1, 2] * 2, "Species": ["a"] * 3 + ["b"] * 3, "N": [30, 10, 20, None, 1, 2]})
    assert read_columns(table, ["a.n"])["a.n"].to_dict() == {1: 10, 2: 20, 3: 30}
    with pytest.warns(InputWarning, match="years 1 to 2"):
        assert read_columns(table, ["a.n", "b.n"]).to_numpy().tolist() == [[10, 1], [20, 2]]
    with pytest.raises(InputError, match=r"Name one, as in a\.n"):
        read_columns(table, ["n"])
