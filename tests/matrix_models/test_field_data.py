"""Fits to short, noisy and broken series, and whether their forecasts are honest."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.regression.linear_model import OLS

from benchmarks.forecasts import scores, simulated_stock
from fishcore import InputError, InputWarning
from matrix_models import (
    ExtrapolationWarning,
    ModelWarning,
    fit_model,
    fit_rate,
    fit_stock_recruit,
    hindcast,
    load_model,
    read_observations,
    score_forecasts,
    split_stocks,
)

pytestmark = pytest.mark.filterwarnings("ignore::matrix_models.ExtrapolationWarning")
SERIES = {
    "BloaterLH": ("eggs", "age3"),
    "HalibutPAC": ("ssb", "rec"),
    "HerringISS": ("ssb", "rec"),
    "PSalmonAK": ("escapement", "return"),
    **dict.fromkeys(("CodNorwegian", "Lizardfish", "PikeWindermere", "SockeyeKL", "VendaceLP"), ("stock", "recruits")),
}


def fit(table, **options):
    return fit_stock_recruit(table, "stock", "recruits", **{"delay": 1} | options)


@pytest.fixture
def case(shared):
    return lambda name, **options: fit(shared / f"cases/matrix/{name}.csv", **options)


@pytest.fixture
def stock():
    return simulated_stock(3, 30)[0]


def by_age(plus_group=True, years=25):
    rng, numbers, rows = np.random.default_rng(1), np.array([1000, 700, 490, 1143.0 if plus_group else 343]), []
    for year in range(2000, 2000 + years):
        rows += [(year, age + 1, numbers[age], 100 * age) for age in range(4)]
        numbers = np.r_[1000 * rng.lognormal(0, 0.1), 0.7 * numbers[:3] + [0, 0, 0.7 * numbers[3] * plus_group]]
    return pd.DataFrame(rows, columns=["year", "age", "abundance", "fecundity"])


# The cases that the first release got wrong.


def test_a_year_without_recruits_does_not_inflate_the_stock(case):
    result = case("zero_year").model.project(50, 2000)
    assert 135 < np.median(result.values["stock"][-1]) < 153
    assert result.values["recruits"].min() > 0


def test_recruits_that_follow_no_curve_still_vary(case):
    low, high = np.quantile(case("flat_recruits").model.project(1, 2000).values["recruits"], [0.05, 0.95])
    assert (low, high) == approx((45, 500), rel=0.35)


def test_an_unmarked_plus_group_keeps_the_adults_steady(shared):
    adults = fit_model(shared / "cases/matrix/plus_group.csv").model.project(50, 500).values["fish.adults"]
    assert np.median(adults[-1]) == approx(2330, rel=0.03)


def test_salmon_do_not_outlive_spawning(case):
    assert list(case("salmon", delay=4, semelparous=True).model.next_stock.terms) == ["joining"]


def test_a_regime_is_reported_and_widens_the_errors_and_the_projection(case):
    ours, theirs = (case("regime", method=method, forms=["ricker"]) for method in ("forecast", "papers"))
    assert "lag-1 correlation of 0.92" in " ".join(ours.model.notes)
    errors = [one.coefficients.loc[("recruits_per_stock", "stock"), "standard_error"] for one in (ours, theirs)]
    assert errors[0] > 1.5 * errors[1]
    values = ours.model.project(12, 1000).values
    logs = np.log(values["recruits"] / values["stock"])
    assert np.corrcoef(logs[10], logs[11])[0, 1] > 0.8


def test_a_missing_year_costs_one_pair(case):
    assert case("gap_year").rates["recruits_per_stock"].evidence.observations == 17


# Real series.


def test_the_norwegian_cods_curves_are_those_that_fsa_publishes(shared):
    curves = fit(shared / "data/stocks/CodNorwegian.csv").curves
    assert curves.loc["ricker", ["a", "peak"]].tolist() == approx([5.919, 118.6], rel=1e-4)
    assert curves.loc["beverton_holt", ["a", "b"]].tolist() == approx([37.33, 0.4876], rel=1e-4)


@pytest.mark.slow
def test_the_bands_hold_real_series_and_score_better_than_the_papers(shared):
    files = {name: split_stocks(shared / f"data/stocks/{name}.csv") for name in SERIES}
    found = scores([(table, *SERIES[name]) for name, tables in files.items() for table in tables.values()])
    for quantity in ("stock", "recruits"):
        assert 0.83 <= found.loc[("forecast", quantity), "coverage"] <= 0.97
        assert found.loc[("forecast", quantity), "band_fold"] < 25
        assert found.loc[("forecast", quantity), "interval_score"] < found.loc[("papers", quantity), "interval_score"]


def test_files_that_cannot_be_fitted_say_why(shared):
    with pytest.raises(InputError, match="recruits is negative in 5 rows"):
        fit(shared / "data/stocks/SLampreyGL.csv")
    with pytest.raises(InputError, match="Catches by age give neither"):
        fit_model(shared / "data/stocks/Menhaden1.csv")


# Each kind of fault, on made-up data.


@pytest.mark.thorough
def test_the_bands_hold_simulated_stocks():
    tested = [hindcast(fit(simulated_stock(seed)[0], delay=None), replicates=400) for seed in range(40)]
    assert 0.85 <= score_forecasts(pd.concat([one.forecasts for one in tested], ignore_index=True))["coverage"] <= 0.95


@pytest.mark.parametrize("form", ["ricker", "beverton_holt"])
def test_a_long_record_settles_the_curve_its_noise_and_its_memory(form):
    rng, noise = np.random.default_rng(1), [0.0]
    for deviate in rng.normal(0, 0.3 * np.sqrt(1 - 0.6**2), 599):
        noise.append(0.6 * noise[-1] + deviate)
    stock = rng.uniform(10, 400, 600)
    per_stock = 5 * np.exp(-0.01 * stock) if form == "ricker" else 5 / (1 + 0.02 * stock)
    table = pd.DataFrame({"year": range(600), "stock": stock, "recruits": stock * per_stock * np.exp(noise)})
    draws = fit(table.drop(index=range(0, 600, 7))).model.recruits_per_stock.draws
    assert list(draws.forms) == [form]
    assert (np.median(draws.sd), np.median(draws.correlation)) == approx((0.3, 0.6), rel=0.12)
    low, high = np.quantile(draws.terms["stock"], [0.005, 0.995])
    assert low < (-0.01 if form == "ricker" else 0.004) < high < low + 0.15 * abs(low)


def test_standard_errors_are_those_of_least_squares_under_the_correlation_found():
    rng, years = np.random.default_rng(2), np.r_[0:20, 23:40]
    x, y = (pd.Series(rng.normal(size=40).cumsum()[years], years) for _ in "xy")
    rate = fit_rate(y, x.to_frame("x"), keep=["x"], residuals="normal", serial=True)
    plain = OLS(y, np.c_[np.ones(37), x]).fit()
    weights, memory = plain.model.pinv_wexog, rate.spread.correlation ** np.abs(years - years[:, None])
    covariance = plain.scale * weights @ memory @ weights.T
    assert np.array(rate.spread.root) @ np.array(rate.spread.root).T == approx(covariance)


def test_two_trends_are_seldom_taken_for_a_relation():
    rng = np.random.default_rng(1)
    pairs = [pd.DataFrame(rng.normal(size=(40, 2)).cumsum(axis=0), columns=["y", "x"]) for _ in range(40)]
    found = [
        sum(bool(fit_rate(one["y"], one[["x"]], serial=serial).terms) for one in pairs) for serial in (False, True)
    ]
    assert found[1] < found[0] / 2


def test_growth_that_the_data_do_not_limit_is_warned_of():
    stock = 10 * 1.2 ** np.arange(15)
    table = pd.DataFrame({"stock": stock, "recruits": stock * np.random.default_rng(1).lognormal(0, 0.05, 15)})
    model = fit(table).model
    assert "is weak" in " ".join(model.notes)
    with pytest.warns(ExtrapolationWarning) as caught:
        model.project(100, 100)
    assert "do not rely on its growth" in str(caught[-1].message)


def test_uncertainty_widens_a_projection_and_survives_saving(stock, tmp_path):
    model = fit(stock).model
    assert load_model(model.save(tmp_path / "model.json")) == model
    wide, narrow = (np.log(model.project(20, 2000, uncertainty=u).values["stock"][-1]).std() for u in (True, False))
    assert wide > 1.05 * narrow


def test_an_edited_curve_takes_effect_in_place_of_its_versions(stock, tmp_path):
    path = fit(stock, forms=["ricker"]).model.save(tmp_path / "model.json")
    before, fields = load_model(path).project(1, 2000).values["recruits"], json.loads(path.read_text())
    fields["recruits_per_stock"]["intercept"] += 5
    path.write_text(json.dumps(fields))
    with pytest.warns(ModelWarning, match="changed since its fit"):
        assert np.median(load_model(path).project(1, 2000).values["recruits"]) > 50 * np.median(before)


@pytest.mark.parametrize("method", ["forecast", "papers"])
def test_blanks_missing_rows_and_empty_years_are_gaps(stock, method):
    broken = stock.drop(index=5).assign(recruits=stock["recruits"].mask(stock.index > 27))
    broken.loc[9, "stock"] = 0
    found = fit(broken, delay=3, method=method)
    assert found.samples["recruits_per_stock"].index.tolist() == [*range(5), 6, 7, 8, *range(10, 28)]
    assert (found.model.year, found.model.stock, found.model.joining[0]) == (
        29,
        *stock.loc[29, ["stock"]],
        stock["recruits"][27],
    )


def test_several_stocks_are_never_fitted_as_one(stock):
    both = pd.concat([stock.assign(lake="Erie"), stock.assign(lake="Huron", stock=2 * stock["stock"])])
    with pytest.raises(InputError, match="several stocks, by lake: erie, huron"):
        fit(both)
    assert fit(split_stocks(both)["erie"]).model.next_stock == fit(stock).model.next_stock


def test_a_hindcast_knows_nothing_of_the_years_that_it_forecasts(stock):
    ages = by_age()
    changed = ages.assign(abundance=ages["abundance"] * np.where(ages["year"] >= 2017, 1.2, 1))
    pairs = (
        (fit_model(ages), fit_model(changed)),
        (fit(stock), fit(stock.mul(np.where(stock.index >= 20, 2, 1), axis=0).assign(year=stock["year"]))),
    )
    for first, second in pairs:
        one, other = (hindcast(own, replicates=50).forecasts for own in (first, second))
        assert (one["observed"] < other["observed"]).all()
        pd.testing.assert_frame_equal(one.loc[:, "low":"mean"], other.loc[:, "low":"mean"])


def test_forecasts_are_scored_as_by_hand():
    logs = pd.DataFrame({"observed": [1, 4], "low": 0, "median": 1, "high": 2, "last": 0, "mean": 4, "least": 0})
    assert score_forecasts(np.exp(logs)).tolist() == approx(
        [2, 0.5, np.exp(2), 2 + 20 * 2 / 2, np.exp(4.5**0.5), np.exp(8.5**0.5), np.exp(4.5**0.5)]
    )


@pytest.mark.parametrize("plus_group", [True, False])
def test_a_plus_group_is_told_from_an_oldest_age_and_keeps_its_survivors(plus_group):
    model = fit_model(table := by_age(plus_group)).model
    assert model.species["fish"].plus_group == plus_group
    start, ages = table["abundance"].tail(4).tolist(), model.project(2).ages
    assert ages["abundance"].iloc[-1] == approx(0.7 * (start[2] + start[3] * plus_group))


def test_a_plus_group_may_be_marked_or_denied():
    table = by_age()
    marked = table.assign(age=table["age"].astype(str).replace("4", "4+"))
    assert fit_model(marked).rates == fit_model(table).rates
    assert "fish.age4.survival" not in fit_model(table, plus_group=False).rates
    with pytest.raises(InputError, match="only the oldest age"):
        fit_model(table.assign(age=table["age"].astype(str) + "+"))


def test_a_table_by_age_may_lack_a_year_a_count_or_any_yearlings():
    table = by_age().query("year != 2005 and not (year == 2010 and age == 2)")
    table.loc[(table["year"] == 2015) & (table["age"] == 1), "abundance"] = 0
    found = fit_model(table)
    assert found.samples["fish.yoy_survival"].index.tolist() == [
        y for y in range(2000, 2024) if y not in (2004, 2005, 2010)
    ]
    assert found.rates["fish.age2.survival"].intercept == approx(0.7)
    assert found.model.project(30, 200).values["fish.yearlings"].min() > 0


def ages_with(tmp_path, titles, cells):
    rows = [f"{year},{age},{100 // age},50,{cells.format(age)}" for year in range(1, 6) for age in (1, 2)]
    (tmp_path / "ages.csv").write_text("\n".join([f"year,age,abundance,fecundity,{titles}", *rows]))
    return read_observations(tmp_path / "ages.csv").values


@pytest.mark.parametrize(
    ("title", "cell", "quantity", "at_age_two"),
    [
        ("Length (cm)", "{}", "length_mm", 20),
        ("length_in", "{}", "length_mm", 50.8),
        ("weight_kg", "0.{}", "weight_g", 200),
        ("Weight", "{} kg", "weight_g", 2000),
        ("Mean wt (lb)", "{}", "weight_g", 907.18474),
        ("Maturity (%)", "9{}", "fraction_mature", 0.92),
    ],
)
def test_sizes_in_other_units_are_converted(tmp_path, title, cell, quantity, at_age_two):
    assert ages_with(tmp_path, title, cell)[f"fish.age2.{quantity}"].tolist() == approx([at_age_two] * 5)


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("weight", "{}", "'weight': it has no unit"),
        ("wieght_g", "{}", "not clear that this is weight_g"),
        ("Max length (mm)", "{}", "not clear that this is length_mm"),
        ("length_cm,length_in", "{0},{0}", "several columns that could be length_mm"),
    ],
)
def test_a_column_that_only_resembles_a_known_one_is_refused(tmp_path, titles, cells, message):
    with pytest.raises(InputError, match=message):
        ages_with(tmp_path, titles, cells)


@pytest.mark.parametrize("title", ["catch_weight_kg", "weight_sd_g"])
def test_another_quantity_is_not_taken_for_a_known_one(tmp_path, title):
    with pytest.warns(InputWarning, match=f"'{title}' is not used"):
        assert "fish.age2.weight_g" not in ages_with(tmp_path, title, "{}")
