import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from benchmarks.forecasts import simulated_stock
from fishcore.files.runs import Run
from matrix_models import load_model

FILES = {
    "life.csv": "Age,M,weight_g,fraction_mature\n1,0.2,100,0\n2,0.2,400,0.5\n3+,0.2,900,1\n",
    "u.csv": "egg,<b>$adult\n0,0\n0.25,0.5\n",
    "f.csv": "0,2\n0,0\n",
    "negative.csv": "0,2\n0.4,-0.01\n",
    "short.csv": "year,n,m\n1,3,2\n2,1,7\n3,4,1\n4,1,8\n5,5,2\n6,9,8\n",
    "gap.csv": "year,n,m\n1990,3,1\n1991,1,NA\n1992,4,1\n1994,1,2\n",
    "lengths.csv": "year,length_min,count\n2002,60,5\n2002,90,9\n2004,90,3\n",
}


@pytest.fixture(autouse=True)
def _files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_analyze_prints_json_with_the_definition_of_generation_time(fishsim):
    code, out, err = fishsim("matrix", "analyze", "u.csv", "--fertility", "f.csv", "--json")
    results = strict(out)
    assert (code, err, results["warnings"]) == (0, "", [])
    assert [results[key] for key in ("lambda", "R0", "generation_time", "damping_ratio")] == approx([1, 1, 3, 2])
    assert (results["stable_stage"], results["reproductive_value"]) == (approx([2 / 3, 1 / 3]), approx([1, 4]))
    assert results["elasticity"][1] == approx([1 / 3, 1 / 3])
    assert "log R0 / log lambda" in results["generation_time_definition"]


def test_an_undefined_value_is_null_with_its_reason(fishsim):
    results = strict(fishsim("matrix", "analyze", "f.csv", "--json")[1])
    assert [results[key] for key in ("lambda", "R0", "stable_stage", "sensitivity", "damping_ratio")] == [
        0,
        *[None] * 4,
    ]
    assert any("--fertility" in warning for warning in results["warnings"])


def test_analyze_prints_tables_and_writes_an_escaped_page(fishsim):
    code, out, _ = fishsim("matrix", "analyze", "u.csv", "--fertility", "f.csv", "--report", "page.html")
    page = Path("page.html").read_text()
    assert (code, page.count("<img"), "<b>" in page) == (0, 3, False)
    assert "<b>$adult" in out
    assert "exists" in fishsim("matrix", "analyze", "u.csv", "--report", "page.html")[2]


def test_series_caps_its_lags_and_says_so(fishsim):
    code, out, err = fishsim(
        "series", "short.csv", "--column", "N", "--with", "m", "--lags", 20, "--json", "--report", "s.html"
    )
    results = strict(out)
    assert (code, len(results["pacf"]), len(results["acf"]), len(results["ccf"])) == (0, 5, 5, 11)
    assert results["ar1"]["carrying_capacity"] == approx(23 / 6)
    assert "capped at 5" in results["warnings"][0]
    assert "years 1 to 6" in err
    assert "Logistic reading" in fishsim("series", "short.csv", "--column", "n")[1]


@pytest.mark.slow
def test_fit_then_project_with_a_change(fishsim, simulated):
    Run(simulated, {}).save("lake")
    code, out, _ = fishsim("matrix", "fit", "lake", "--species", "yellow_perch", "--out", "fit")
    assert (code, Path("fit/yellow_perch-age.html").read_text().count("<img")) == (0, 3)
    change = ["--survival", "egg=0.5", "--replicates", 5, "--years", 60]
    code, out, err = fishsim("matrix", "project", "fit/yellow_perch-age.json", *change, "--out", "next")
    tables = Run.load("next").tables
    assert (code, len(tables["annual"])) == (0, 300)
    assert tables["annual"]["yoy_survival"].mean() > 1.3 * tables["baseline"]["yoy_survival"].mean()
    assert "leaves the range of the data" in err
    assert "Change (%)" in out


@pytest.mark.slow
def test_a_stock_and_recruit_table_is_fitted_and_projected(fishsim):
    options = ["--stock", "n", "--recruits", "m", "--form", "ricker", "--yoy-density", "always"]
    assert "R = " in fishsim("matrix", "fit", "short.csv", *options)[1]
    assert fishsim("matrix", "project", "runs/fit-1/stock-recruit.json", "--years", 5, "--out", "next")[0] == 0
    assert pd.read_csv("next/annual.csv")["stock"][0] == 9


@pytest.mark.slow
def test_each_stock_of_a_file_is_fitted_and_hindcast(fishsim):
    stocks = {basin: simulated_stock(seed, 24)[0] for seed, basin in enumerate(("North", "South"))}
    pd.concat(stocks, names=["basin"]).reset_index(0).to_csv("both.csv", index=False)
    options = ["both.csv", "--stock", "stock", "--recruits", "recruits"]
    assert fishsim("matrix", "fit", *options, "--out", "fit")[1].count("inside its 90% band") == 2
    assert load_model("fit/south-stock-recruit.json").stock == stocks["South"]["stock"].iloc[-1]
    assert fishsim("matrix", "hindcast", *options, "--where", "Basin=north", "--every", 4, "--out", "tested")[0] == 0
    forecasts = Run.load("tested").tables["forecasts"].query("quantity == 'stock'")
    assert forecasts["fitted_to"].tolist() == [15] * 4 + [19] * 4
    assert forecasts["observed"].tolist() == stocks["North"]["stock"].tail(8).tolist()


@pytest.mark.parametrize(
    ("command", "table", "said"),
    [
        ("yield", "equilibrium", "It has no interval"),
        ("harvest --fishing 0 --fishing 0.3 --min-age 2", "ages", "At F = 0.3"),
        ("risk --threshold 1e6 --fishing 0.1", "risk", "is 100% at F = 0.1. It starts below"),
    ],
)
def test_a_life_history_and_a_steepness_answer_each_question(fishsim, command, table, said):
    curve = ["--steepness", 0.7, "--unfished-recruits", 1000]
    code, out, _ = fishsim("matrix", *command.split(), "life.csv", *curve, "--out", "answer")
    assert (code, said in out, table in Run.load("answer").tables) == (0, True, True)
    assert Path("answer/report.html").read_text().count("<img") == 1


def test_the_shad_is_set_beside_catches_that_have_no_effort(fishsim):
    catches = pd.DataFrame({"site": "Pool", "year": range(1990, 2010), "catch": [5, 9, 30, 12, 3] * 4})
    catches.to_csv("catches.csv", index=False)
    code, out, _ = fishsim("run", "shad", "--catches", "catches.csv", "--out", "run")
    assert (code, "no measure of effort" in out, "period is 5.0 years" in out) == (0, True, True)


def test_the_shad_runs_from_its_default_and_from_a_sample(fishsim):
    assert fishsim("run", "shad", "--years", 3)[0] == 0
    assert pd.read_csv("runs/shad-draft-1/annual.csv")["abundance"].tolist() == approx([10_000, 7088.0997, 4935.3466])
    code, out, err = fishsim("run", "shad", "--scenario", "final", "--lengths", "lengths.csv", "--out", "sampled")
    assert (code, len(pd.read_csv("sampled/annual.csv"))) == (0, 3)
    assert "14 fish in 2002" in err
    assert "sample of 2004 overlaps" in out


def test_a_calibrated_shad_curve_is_a_config(fishsim):
    Path("young.csv").write_text("density,survival\n0,40\n100,20\n200,10\n300,5\n")
    fishsim("calibrate", "shad", "--age0", "young.csv", "--out", "fit")
    fishsim("run", "shad", "--config", "fit/calibrated.toml", "--years", 1, "--out", "run")
    parameters = Run.load("run").record["parameters"]
    assert (parameters["age0.survival"], parameters["age0.decay"]) == approx((0.4, 0.00693147))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("matrix analyze negative.csv", "row 2, column 2"),
        ("matrix analyze short.csv", "6 rows and 3 columns"),
        ("matrix analyze u.csv --report u.csv --force", "name it u.html"),
        ("matrix fit short.csv", "--stock and --recruits"),
        ("matrix fit short.csv --stock n --recruits r", "no column 'r'"),
        ("matrix fit gap.csv --stock n --recruits m", "gives 3 years with both"),
        ("matrix hindcast short.csv --stock n --recruits m", "too few for a hindcast"),
        ("matrix yield life.csv", "--steepness and --unfished-recruits"),
        ("matrix per-recruit life.csv --min-length 200", "needs lengths"),
        ("matrix per-recruit life.csv --min-age 9", "no fish to catch"),
        ("matrix per-recruit life.csv --past-fishing 0.2", "--past-fishing does not apply"),
        ("matrix per-recruit life.csv --where lake=erie", "no column 'lake'"),
        ("matrix harvest life.csv --steepness 0.7 --unfished-recruits 100", "--fishing 0.2"),
        ("matrix database life.csv --out all.csv", "no column matA"),
        ("matrix fit .", "ages.csv"),
        ("matrix project u.csv", "not valid JSON"),
        ("series gap.csv --column n", "no row for year 1993"),
        ("series gap.csv --column m --to-year 1992", "line 3: column 'm' has no value for year 1991"),
        ("series short.csv --column n --lags 0", "lags must be"),
        ("run shad --days 5", "--days does not apply to shad"),
        ("run marsh --lengths lengths.csv", "--lengths does not apply to marsh"),
        ("run shad --lengths lengths.csv --years 2", "from 3 to"),
        ("calibrate shad --out new", "--eggs FILE"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_leaves_nothing(fishsim, tmp_path, arguments, message):
    code, out, err = fishsim(*arguments.split())
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert {path.name for path in tmp_path.iterdir()} == set(FILES)
