import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import curve_fit
from scipy.stats import linregress

from benchmarks.oneida import oneida
from fishcore import InputError
from fishcore.files.runs import Run
from matrix_models import Rate, fit_model, fit_rate, fit_stock_recruit, load_model, pool_observations, read_observations

pytestmark = pytest.mark.filterwarnings("ignore::matrix_models.ExtrapolationWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("structure", ["age", "stage"])
@pytest.mark.slow
def test_a_known_two_species_model_is_recovered(structure):
    truth = oneida(structure)
    fit = fit_model(truth.project(1000, noise="all").tables(), structure=structure)
    errors, missed = [], []
    for name, rate in truth.rates.items():
        fitted = fit.rates[name]
        if name.startswith("yellow_perch.age2.f"):  # its size never varies
            continue
        if set(fitted.terms) != set(rate.terms):
            missed.append(name)
            continue
        assert fitted.form == rate.form, name
        if fitted.residuals == rate.residuals or rate.residuals == "lognormal":  # a narrow normal passes for either
            assert (fitted.residuals, fitted.sd) == (rate.residuals, approx(rate.sd, rel=0.1, abs=1e-9))
        for term, value in {"intercept": rate.intercept, **rate.terms}.items():
            estimate, error = fit.coefficients.loc[name, term]
            if rate.sd and rate.terms:
                errors.append(abs(estimate - value) / error)
            elif not rate.sd:
                assert estimate == approx(value, rel=1e-6), name
    assert len(missed) <= 1  # each of some 40 noisy rates has a 1% chance of a false term
    assert 0.55 < np.mean(np.array(errors) < 1) < 0.8  # honest standard errors cover 68%
    assert max(errors) < 3.5


@pytest.mark.slow
def test_no_density_dependence_is_found_where_there_is_none():
    model = oneida()
    state = {name: values[15:].mean() for name, values in model.project(60, noise="none").values.items()}
    state["yellow_perch.yearlings(t-1)"] = state["yellow_perch.yearlings"]
    noisy = {name: rate for name, rate in model.rates.items() if rate.sd}
    flat = model.with_rates(
        {name: Rate(intercept=rate.mean(state), sd=0.1, residuals="lognormal") for name, rate in noisy.items()}
    )
    projection = flat.project(200, 3, noise="all")
    for replicate, method in ((1, "papers"), (2, "papers"), (3, "forecast")):
        rates = fit_model(projection.tables(replicate), method=method, yoy_density="override").rates
        assert [name for name in noisy if rates[name].terms] == []


@pytest.mark.slow
def test_the_fitted_model_projects_like_its_source_and_survives_saving(simulated, tmp_path):
    model = fit_model(simulated).model
    assert load_model(model.save(tmp_path / "model.json")) == model
    ours, theirs = (
        table.groupby("species")["spawners"].mean() for table in (model.project(200, 20).annual, simulated["annual"])
    )
    assert ours.tolist() == approx(theirs.tolist(), rel=0.05)


@pytest.mark.slow
def test_a_bare_table_of_ages_gives_the_same_rates_as_the_full_tables(simulated):
    bare = fit_model(simulated["ages"].drop(columns="survival").sample(frac=1, random_state=1), "yellow_perch")
    full = fit_model(simulated, "yellow_perch")
    for name in ("yellow_perch.yoy_survival", "yellow_perch.age1.survival", "yellow_perch.age5.survival"):
        assert bare.rates[name].intercept == approx(full.rates[name].intercept, rel=0.02)
        assert bare.rates[name].terms == approx(full.rates[name].terms, rel=0.05)
    assert not any("walleye" in term for rate in full.rates.values() for term in rate.terms)


def test_daily_survival_is_fitted_to_binned_abundance(rng):
    tables = oneida("stage").project(20).tables()
    start = rng.uniform(1e4, 2e5, 20 * 300)
    alive = start * (0.993 - 3e-8 * start + rng.normal(0, 0.001, len(start)))
    days = {
        "year": np.repeat(range(1, 21), 300),
        "day": np.tile(range(300), 20),
        "abundance": alive,
        "died": start - alive,
    }
    tables["stages"] = pd.DataFrame(days).assign(species="yellow_perch", stage="juvenile")
    fit = fit_model(tables, "yellow_perch", "daily")
    rate = fit.rates["yellow_perch.juvenile.daily_survival"]
    assert (rate.intercept, *rate.terms.values()) == approx((0.993, -3e-8), rel=0.02, abs=0)
    assert not fit.rates["yellow_perch.larva.mortality_per_d"].terms


def test_the_override_keeps_a_weak_fall_in_first_year_survival(simulated, rng):
    annual = simulated["annual"].copy()
    eggs = annual.groupby("species")["eggs"].transform(lambda eggs: (eggs - eggs.mean()) / eggs.std())
    noise = pd.Series(rng.normal(size=len(annual)))
    for _, rows in annual.groupby("species"):  # so that R-squared is just what the slope makes it
        noise[rows.index] -= eggs[rows.index] * linregress(eggs[rows.index], noise[rows.index]).slope
    annual["yoy_survival"] = 0.002 * (1 + 0.1 * (np.where(annual["species"] == "walleye", 0.27, -0.27) * eggs + noise))
    seen, few = read_observations(simulated | {"annual": annual}), {"*age*": []}

    def rate(species, choice):
        return fit_model(seen, species, yoy_density=choice, candidates=few).rates[f"{species}.yoy_survival"]

    assert 0.04 < rate("yellow_perch", "override").evidence.r_squared < 0.1
    assert not rate("yellow_perch", "rule").terms
    assert not rate("yellow_perch", "never").terms
    assert not rate("walleye", "override").terms  # a weak rise is not kept
    assert rate("walleye", "always").terms


@pytest.mark.parametrize("residuals", ["normal", "lognormal"])
@pytest.mark.parametrize(
    ("form", "curve", "truth"),
    [
        ("linear", lambda x, a, b: a + b * x, (0.5, -4e-7)),
        ("ricker", lambda x, a, b: np.exp(a + b * x), (-2, -3e-6)),
        ("beverton_holt", lambda x, a, b: 1 / (a + b * x), (200, 2e-3)),
        ("power", lambda x, a, b: np.exp(a) * x**b, (3, -0.6)),
        ("logistic", lambda x, a, b: 1 / (1 + np.exp(-a - b * x)), (-1, 4e-6)),
    ],
)
def test_each_form_agrees_with_scipy_and_is_told_from_the_others(form, curve, truth, residuals, rng):
    x, noise = pd.DataFrame({"x": rng.uniform(2e4, 1e6, 300), "decoy": rng.normal(size=300)}), rng.normal(size=300)
    clean, scale = curve(x["x"], *truth), np.log if residuals == "lognormal" else np.asarray
    y = clean * np.exp(0.1 * noise) if residuals == "lognormal" else clean + 0.1 * clean.min() * noise
    rate = fit_rate(
        y,
        x,
        forms=["linear", "ricker", "beverton_holt", "power", "logistic"][: 5 if form == "logistic" else 4],
        residuals=residuals,
    )
    estimates, covariance = curve_fit(lambda x, a, b: scale(curve(x, a * truth[0], b * truth[1])), x["x"], scale(y))
    assert (rate.form, list(rate.terms)) == (form, ["x"])
    assert (rate.intercept, rate.terms["x"]) == approx(estimates * truth, rel=1e-5, abs=0)
    assert list(rate.evidence.standard_errors.values()) == approx(
        np.sqrt(np.diag(covariance)) * np.abs(truth), rel=1e-3, abs=0
    )


def test_stepwise_drops_a_term_that_later_ones_make_needless(rng):
    x = pd.DataFrame(rng.normal(size=(200, 2)), columns=["a", "b"])
    x["proxy"] = x["a"] + x["b"] + rng.normal(0, 0.5, 200)
    assert list(fit_rate(x["a"] + x["b"] + rng.normal(0, 0.3, 200), x).terms) == ["a", "b"]


def test_skewed_residuals_are_lognormal_and_keep_the_mean(rng):
    y = pd.Series(rng.gamma(1.5, size=300))
    rate = fit_rate(y, pd.DataFrame(index=y.index))
    assert (rate.residuals, rate.mean({})) == ("lognormal", approx(y.mean()))


def test_escanaba_walleye_give_the_textbook_ricker_line(shared):
    path = shared / "data/lake/WalleyeEL.csv"
    data = pd.read_csv(path)
    line = linregress(data["age5"], np.log(data["age0"] / data["age5"]))
    rate = fit_stock_recruit(path, "age5", "age0", forms=["ricker"]).model.recruits_per_stock
    assert (rate.intercept, rate.terms["stock"], rate.evidence.r_squared) == approx(
        (line.intercept, line.slope, line.rvalue**2)
    )
    model = fit_stock_recruit(path, "age5", "age0", ["maycv", "yep"], delay=5).model
    assert model.recruits_per_stock.terms.keys() == {"stock", "maycv"}
    assert model.project(100, 500).annual["stock"].median() == approx(data["age5"].median(), rel=0.25)
    papers = fit_stock_recruit(path, "age5", "age0", ["maycv", "yep"], delay=5, method="papers").model
    assert papers.project(100, 50).annual["stock"].mean() == approx(data["age5"].mean(), rel=0.25)


def test_a_stock_and_its_delay_are_recovered(rng, tmp_path):
    stock, recruits = [100.0], [300.0] * 2
    for _ in range(150):
        recruits.append(20 * stock[-1] / (1 + 0.04 * stock[-1]) * rng.lognormal(0, 0.1) * rng.choice([0.4, 1.6]))
        stock.append(0.6 * stock[-1] + 0.1 * recruits[-3])
    table = pd.DataFrame({"year": range(150), "S": stock[:-1], "R": recruits[2:]})
    model = fit_stock_recruit(table, "S", "R").model
    assert model.next_stock.terms == approx({"stock": 0.6, "joining": 0.1})
    assert model.project(3, noise="none").annual["stock"].tolist()[:2] == approx(stock[-2:])
    assert model.project(2, survival={"adult": 0.5}).annual["stock"][1] == approx(stock[-1] - 0.3 * stock[-2])
    assert load_model(model.save(tmp_path / "model.json")) == model


def test_a_hidden_good_year_is_not_taken_for_an_allee_effect(simulated):
    ages, eggs = simulated["ages"].copy(), simulated["annual"].query("species == 'yellow_perch'")["eggs"]
    ages.loc[(ages["species"] == "yellow_perch") & (ages["age"] == 1), "survival"] = 7e-9 * eggs.to_numpy()
    seen, name = read_observations(simulated | {"ages": ages}), "yellow_perch.age1.survival"
    usual, allowed = (
        fit_model(seen, "yellow_perch", candidates={"*_increment_*": []}, allee=allee).rates[name]
        for allee in (False, True)
    )
    assert all(coefficient < 0 for coefficient in usual.terms.values())
    assert allowed.terms == approx({"yellow_perch.eggs": 7e-9})


@pytest.mark.slow
def test_given_terms_are_kept_or_left_out_whatever_the_evidence(simulated):
    terms = {"*.age1.survival": [], "walleye.age2.survival": ["yellow_perch.eggs"]}
    rates = fit_model(simulated, terms=terms).rates
    assert [list(rates[f"walleye.age{age}.survival"].terms) for age in (1, 2)] == [[], ["yellow_perch.eggs"]]
    with pytest.raises(InputError, match="both candidates and terms"):
        fit_model(simulated, terms=terms, candidates={"walleye.age1.survival": ["walleye.adults"]})


def test_a_fit_says_what_there_is_to_doubt():
    counts = {"year": np.repeat(range(6), 2), "age": [1, 2] * 6, "abundance": [9, 4, 8, 10, 9, 3, 7, 5, 8, 4, 9, 5]}
    table = pd.DataFrame(counts).assign(fecundity=[None, 90] * 5 + [None] * 2)
    notes = " ".join(fit_model(table, yoy_density="never").model.notes)
    for doubt in ("grows in number 1 times", "1 blanks in the fecundity", "No rate of fish depends on density"):
        assert doubt in notes
    rising = pd.DataFrame({"s": [10, 20, 30, 40, 50, 60], "r": [10, 24, 40, 62, 85, 120]})
    assert "may run away" in " ".join(fit_stock_recruit(rising, "s", "r", yoy_density="always").model.notes)


def test_a_runs_settling_years_are_left_out(simulated):
    run = Run(simulated, {"spin_up_years": 15})
    assert read_observations(run).values.index[[0, -1]].tolist() == [16, 200]
    assert read_observations(run, (3, 12)).values.index[[0, -1]].tolist() == [3, 12]


@pytest.mark.parametrize(
    ("table", "spoil", "message"),
    [
        ("ages", lambda t: t.drop(columns="abundance"), "ages has no column 'abundance'"),
        ("ages", lambda t: t[t["age"] != 3], "no row for age 3"),
        ("ages", lambda t: t[t["age"] > 1], "must start at 1"),
        ("ages", lambda t: t.assign(fraction_mature=100 * t["fraction_mature"]), "column 'fraction_mature'.*0 to 1"),
        ("ages", lambda t: pd.concat([t, t.tail(1).assign(abundance=1)]), "different row for year 200, age 11"),
        ("ages", lambda t: t.assign(fecundity=t["fecundity"].mask(t["age"] == 5)), "age 5 have no fecundity"),
        (
            "annual",
            lambda t: t.assign(eggs=t["eggs"].astype(object).mask(t.index == 4, "lots")),
            "row 4, column 'eggs'",
        ),
    ],
)
def test_a_faulty_table_is_refused_by_its_column_or_year(simulated, table, spoil, message):
    with pytest.raises(InputError, match=message):
        fit_model(simulated | {table: spoil(simulated[table])})


@pytest.mark.parametrize("structure", ["age", "stage"])
def test_runs_under_imposed_changes_are_pooled_and_give_the_rates_from_before_them(structure):
    truth = oneida(structure)
    imposed = [
        {},
        {
            "yellow_perch.adult": 0.9,
            "yellow_perch.egg": 0.5,
            f"walleye.{'yoy' if structure == 'age' else 'juvenile'}": 0.7,
        },
    ]
    sources = [
        read_observations(truth.project(40, survival=changes, noise="none").tables(), imposed=changes)
        for changes in imposed
    ]
    pooled = pool_observations(sources)
    name = "walleye.yoy_survival" if structure == "age" else "walleye.juvenile.mortality_per_d"
    rates = fit_model(pooled, structure=structure, candidates={"*age*": [], name: list(truth.rates[name].terms)}).rates
    assert (rates["yellow_perch.age4.survival"].intercept, rates["yellow_perch.age4.survival"].sd) == approx(
        (0.7007, 0)
    )
    assert rates[name].terms == approx(truth.rates[name].terms, abs=1e-15, rel=1e-6)
    assert rates[name].intercept == approx(truth.rates[name].intercept, rel=1e-6)
    assert pooled.values.iloc[-1].equals(sources[0].values.iloc[-1])


@pytest.mark.parametrize(("half_saturation", "doubted"), [(1, True), (200, False)])
def test_a_beverton_holt_curve_seen_only_on_its_plateau_is_doubted(rng, half_saturation, doubted):
    stock = rng.uniform(100, 400, 40)
    table = pd.DataFrame({"s": stock, "r": 900 * stock / (half_saturation + stock) * rng.lognormal(0, 0.02, 40)})
    notes = fit_stock_recruit(table, "s", "r", forms=["beverton_holt"], delay=1).model.notes
    assert any("do not show where they begin to fail" in note for note in notes) == doubted
