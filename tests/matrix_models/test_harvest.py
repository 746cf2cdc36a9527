"""Per-recruit values and MSY against closed forms, and projections against those."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import lambertw
from scipy.stats import norm

from fishcore import InputError, InputWarning
from matrix_models import DensityModel, Limits, ModelWarning, Rate, Species, StockRecruitModel, fit_model, read_fishery

pytestmark = pytest.mark.filterwarnings("ignore::matrix_models.ModelWarning")
M, RATES = 0.2, np.array([0, 0.1, 0.7])
CURVE = {"steepness": 0.7, "unfished_recruits": 1000}
UNCHANGING = pd.DataFrame({"age": [1, "2+"], "M": M, "weight_kg": 2, "fraction_mature": 1})
GROWING = pd.DataFrame(
    {"age": range(1, 7), "M": M, "length_mm": range(100, 700, 100), "fraction_mature": [0, 0, 0.5, 1, 1, 1]}
).eval("weight_g = 1e-5 * length_mm ** 3")


def test_fish_of_one_weight_give_the_geometric_series():
    result = read_fishery(UNCHANGING).per_recruit(RATES)
    assert result.curve["yield"].tolist() == approx(2 * RATES / (RATES + M), rel=1e-9)
    assert result.curve["stock"].tolist() == approx(2 / (1 - np.exp(-RATES - M)), rel=1e-9)
    assert result.points.loc["F_0.1", "fishing"] == approx(M * (np.sqrt(10) - 1), rel=1e-6)
    assert result.points.loc["F_40%", "fishing"] == approx(-np.log(1 - (1 - np.exp(-M)) / 0.4) - M, rel=1e-6)
    with pytest.warns(ModelWarning, match="reaches F_max"):
        assert np.isnan(read_fishery(UNCHANGING).per_recruit().points.loc["F_max", "fishing"])


def test_f_max_is_that_of_a_fish_that_weighs_nothing_in_its_first_year():
    """Its yield is F exp(-Z) / Z, which is highest where F Z = M."""
    points = read_fishery(UNCHANGING.assign(weight_kg=[0, 1])).per_recruit().points
    assert points.loc["F_max", "fishing"] == approx((np.sqrt(M**2 + 4 * M) - M) / 2, rel=1e-6)


def salmon(rate):
    renewal = Rate(intercept=0, terms={"joining": 1})
    return read_fishery(StockRecruitModel(recruits_per_stock=rate, next_stock=renewal, stock=50))


def test_rickers_msy_is_scheuerells_explicit_solution():
    a, b = 6.0, 0.01
    rate = 1 - lambertw(np.e / a).real
    points = salmon(Rate(form="ricker", intercept=np.log(a), terms={"stock": -b})).equilibrium().points["best"]
    assert points.tolist() == approx([rate**2 / (b * (1 - rate)), -np.log(1 - rate), rate / b, np.log(a) / b], rel=1e-6)


def test_beverton_and_holts_msy_has_its_closed_form():
    a, b = 9.0, 0.02
    points = salmon(Rate(form="beverton_holt", intercept=1 / a, terms={"stock": b / a})).equilibrium().points["best"]
    assert points.tolist() == approx([(3 - 1) ** 2 / b, np.log(3), (3 - 1) / b, (a - 1) / b], rel=1e-6)


def test_an_age_structured_msy_is_where_its_derivative_is_zero():
    """With k = (1 - h) / (1 - exp(-M)), the yield is 2 R0 (4 h - k (1 - exp(-Z))) / (5 h - 1) times F / Z."""
    k = 0.5 / (1 - np.exp(-M))
    best = brentq(lambda f: (2 - k * (1 - np.exp(-f - M))) * M / (f + M) - f * k * np.exp(-f - M), 0.01, 1, xtol=1e-14)
    msy = 2000 * (2 - k * (1 - np.exp(-best - M))) / 1.5 * best / (best + M)
    points = read_fishery(UNCHANGING, steepness=0.5, unfished_recruits=1000).equilibrium().points["best"]
    assert points[["MSY", "F_MSY", "unfished_stock"]].tolist() == approx([msy, best, 2000 / (1 - np.exp(-M))], rel=1e-6)


@pytest.mark.parametrize("first", [0, 1, 3])
@pytest.mark.parametrize("life", [{}, {"plus_group": True}, {"plus_group": True, "semelparous": True}])
def test_a_projection_settles_at_the_equilibrium(first, life):
    fishery = read_fishery(GROWING.assign(age=np.arange(6) + first), Limits(min_length_mm=250), **CURVE, **life)
    for rate in (0, 0.3):
        values, settled = fishery.project(rate, 400, 1).values, fishery.equilibrium([rate]).curve.iloc[0]
        assert [values[name][-1, 0] for name in ("stock", "yield", "recruits")] == approx(
            settled[["stock", "yield", "recruits"]].tolist(), rel=1e-6
        )


def test_a_model_and_a_table_of_the_same_fish_agree():
    rates = {f"fish.age{age}.survival": Rate(intercept=np.exp(-M)) for age in range(1, 7)}
    for row in GROWING.itertuples():
        rates[f"fish.age{row.age}.fecundity"] = Rate(intercept=2 * row.weight_g / 1000)
        rates[f"fish.age{row.age}.fraction_mature"] = Rate(intercept=row.fraction_mature)
    table = read_fishery(
        GROWING, limits := Limits(min_length_mm=250, max_length_mm=520, length_cv=0.1), plus_group=True, **CURVE
    )
    curve = table.recruitment
    scale = 1000  # so that first-year survival is below 1
    rates |= {name: Rate(intercept=scale * rate.intercept) for name, rate in rates.items() if "fecundity" in name}
    rates["fish.yoy_survival"] = Rate(
        form=curve.form, intercept=scale * curve.intercept, terms={"fish.eggs": curve.terms["stock"]}
    )
    sizes = GROWING[["length_mm", "weight_g"]].to_dict("list")
    fish = Species(abundance=table.ages["abundance"].tolist(), plus_group=True, **sizes)
    model = read_fishery(DensityModel(species={"fish": fish}, rates=rates), limits)
    assert model.equilibrium().points["best"].tolist() == approx(table.equilibrium().points["best"].tolist(), rel=1e-6)
    for name in ("stock", "yield", "recruits", "fish.age6.catch"):
        assert model.project(0.4, 20, 1).values[name] == approx(table.project(0.4, 20, 1).values[name])


def test_every_fish_is_caught_dies_or_lives_on():
    ages = read_fishery(GROWING, Limits(min_age=3), plus_group=True, **CURVE).project(0.5, 2, 1).ages
    now, later = ages.query("year == 1 and age >= 3"), ages.query("year == 2 and age >= 4")
    assert ages.query("age < 3")["catch"].sum() == 0
    assert now["abundance"].sum() - later["abundance"].sum() == approx(now["catch"].sum() * (0.5 + M) / 0.5)


def test_a_size_limit_keeps_the_share_of_an_age_that_is_long_enough():
    kept = Limits(min_length_mm=330, length_cv=0.1).kept([1, 2], np.array([300.0, 330]))
    assert kept.tolist() == approx([norm.sf(1), 0.5])


def test_risk_is_the_lognormal_tail_for_a_stock_that_forgets_its_past():
    level = Rate(form="power", intercept=np.log(100), terms={"stock": -1}, residuals="lognormal", sd=0.5)
    risk, tail = salmon(level).risk(45, 0.2, 6, 20_000), norm.cdf((np.log(45 / 100) + 0.2) / 0.5)
    assert risk["below"].tolist() == approx([0] + [tail] * 5, abs=0.01)
    assert risk["ever"].tolist() == approx(1 - (1 - tail) ** np.arange(6), abs=0.01)


def assessment(seed, years=45):
    """A stock that was fished ever harder, with its true MSY."""
    truth, rng, rows = read_fishery(GROWING, plus_group=True, **CURVE), np.random.default_rng(seed), []
    numbers = truth.ages["abundance"].to_numpy()
    for year, rate in enumerate(np.linspace(0, 0.5, years)):
        rows.append(GROWING.assign(year=year, abundance=numbers, F=rate))
        stock, survivors = numbers @ truth.ages["stock"], numbers * np.exp(-rate - M)
        recruits = stock * truth.recruitment.curve({"stock": stock}) * rng.lognormal(-0.08, 0.4)
        numbers = np.r_[recruits, survivors[:4], survivors[4:].sum()]
    return pd.concat(rows), truth.equilibrium([0]).points.loc["MSY", "best"]


@pytest.mark.slow
def test_the_interval_of_msy_mostly_holds_the_truth_and_is_not_idly_wide():
    found = [(read_fishery(table).equilibrium([0]).points.loc["MSY"], msy) for table, msy in map(assessment, range(12))]
    assert sum(row["low"] < msy < row["high"] for row, msy in found) >= 9
    assert np.median([row["high"] / row["low"] for row, _ in found]) < 2


def test_a_fitted_model_takes_the_datas_fishing_out_of_its_survival():
    table = assessment(1)[0].eval("fecundity = 100 * weight_g")
    for columns in ([], ["M"]):
        model = read_fishery(fit_model(table.drop(columns=columns)))
        pd.testing.assert_frame_equal(model.per_recruit(RATES).curve, read_fishery(table).per_recruit(RATES).curve)


def lowered(mark=6):
    """An assessment whose plus group fell from age 8 to age 6 in 2014, when fishing fell too."""
    life = {"age": range(1, 9), "M": M, "fraction_mature": [0, 0.2, 0.7, 1, 1, 1, 1, 1]}
    life |= {"weight_kg": [0.05, 0.26, 0.55, 0.86, 1.13, 1.35, 1.53, 1.66], "F": [0.045, 0.27, 0.72, *[0.9] * 5]}
    before = pd.DataFrame(life)
    after = before[:6].assign(F=before["F"] / 3, weight_kg=[*before["weight_kg"][:5], 1.5], age=[1, 2, 3, 4, 5, mark])
    after = pd.concat([after, before.loc[6:, ["age"]]])
    return pd.concat([(before if year < 2014 else after).assign(year=year) for year in range(2007, 2021)])


@pytest.mark.parametrize(("table", "plus"), [(lowered(), True), (lowered().dropna(), True), (lowered("6+"), None)])
def test_a_plus_group_that_was_lowered_takes_nothing_from_the_old_ages_of_long_ago(table, plus):
    fishery = read_fishery(table, plus_group=plus)
    assert fishery.per_recruit().points.loc["F_40%", "fishing"] == approx(0.227499, abs=1e-6)
    assert "No age above 6 has a value since 2014, so age 6 is the plus group." in fishery.notes


def test_old_ages_that_have_no_recent_values_are_pointed_out():
    with pytest.warns(InputWarning, match=r"no value above age 6 since 2014.*write it as 6\+"):
        assert read_fishery(lowered()).ages.index[-1] == 8


def test_a_plus_group_that_was_lowered_keeps_every_year_for_the_recruitment_curve():
    table = assessment(1)[0]
    late, pooled = table["year"] >= 30, table[table["age"] >= 5].groupby("year")["abundance"].sum()
    table["abundance"] = table["abundance"].mask(late & (table["age"] == 5), table["year"].map(pooled))
    fishery = read_fishery(table[~late | (table["age"] <= 5)])
    assert (fishery.plus_group, fishery.year, fishery.ages["abundance"][5]) == (True, 44, pooled[44])
    assert "fitted on 44 year classes" in " ".join(fishery.notes)


@pytest.mark.parametrize("fitted", [False, True])
def test_the_command_states_the_limit_the_species_and_the_natural_mortality(fishsim, tmp_path, fitted):
    table = assessment(1, years=12)[0].assign(species="Sauger").eval("fecundity = 100 * weight_g")
    source = tmp_path / ("sauger.json" if fitted else "sauger.csv")
    fit_model(table).model.save(source) if fitted else table.to_csv(source, index=False)
    options = "--min-length", 350, "--natural-mortality", 0.15, "--fishing", 0.2, "--replicates", 5, "--years", 3
    code, out, err = fishsim("matrix", "harvest", source, *options, "--out", tmp_path / "out")
    for text in (" ".join((out + err).split()), (tmp_path / "out/report.html").read_text("utf-8")):
        said = [fact in text for fact in ("at least 350 mm long", "fished is sauger", "M, is 0.15 a year at every age")]
        assert (code, said) == (0, [True] * 3)


def test_the_plaice_give_a_yield_curve(shared):
    fishery = read_fishery(shared / "data/stocks/plaice_ages.csv")
    result, catch = (
        fishery.equilibrium(),
        pd.read_csv(shared / "data/stocks/plaice_ages.csv").eval("kg = catch * weight_g / 1000"),
    )
    assert fishery.plus_group
    assert result.curve["yield"].max() == approx(result.points.loc["MSY", "best"], rel=1e-3)
    assert result.points.loc["MSY", "low"] < catch.groupby("year")["kg"].sum().mean() < result.points.loc["MSY", "high"]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (GROWING.drop(columns="M"), {}, "no natural mortality"),
        (GROWING.drop(columns="fraction_mature"), {}, "which fish spawn"),
        (GROWING.rename(columns={"weight_g": "weight"}), {}, "no unit. Put the unit in its header"),
        (GROWING.drop(index=2), {}, "no row for age 3"),
        (GROWING.assign(weight_g=[1, 2, None, 4, 5, 6]), {}, "no weight for age 3"),
        (GROWING.assign(M=0), {"plus_group": True}, "never die"),
        (GROWING, {"steepness": 0.7}, "give both"),
        (GROWING, {"years": (1990, None)}, "no years"),
    ],
)
def test_a_table_that_cannot_answer_says_what_it_lacks(table, options, message):
    with pytest.raises(InputError, match=message):
        read_fishery(table, **options)
