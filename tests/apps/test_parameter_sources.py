import json
from pathlib import Path

import pandas as pd
import pytest

import fishsim as package
from apps.cli.settings import gather_overrides

POND = Path(__file__).parents[2] / "examples/pond.py"
RATE, SMITH = "fishing.mortality_per_y", 'Smith & Ødegård (2020), "Table 2"'
CONFIG = f"""
{RATE} = {{ value = 0.3, source = '{SMITH}' }}
[start.yearlings]
value = 800
source = "our survey"
"""
BOTH = {RATE: SMITH, "start.yearlings": "our survey"}


class Market(package.Process):
    value = package.Parameter(2.0, "-")
    source = package.Parameter("hatchery", "-")
    prices = package.Parameter({"value": 1.0, "source": 3.0}, "-")
    sizes_mm = package.Parameter([100.0, 200.0], "mm")
    rate_per_d = package.Parameter(0.1, "1/d", by_species=True)

    def step(self, shop):
        pass


class Shop(package.System):
    species, processes = ["trout", "char"], [Market()]


def cited(value, source=SMITH):
    return {"value": value, "source": source}


def sources_in(folder):
    return [json.loads(path.read_text()).get("sources", {}) for path in sorted(Path(folder).rglob("run.json"))]


@pytest.fixture
def walleye(fishsim, tmp_path):
    (tmp_path / "mine.toml").write_text(CONFIG, "utf-8")

    def call(command, *options, config="mine.toml"):
        code, _, error = fishsim(command, "walleye", "--config", config, "--years", 2, *options)
        assert code == 0, error

    return call


@pytest.mark.parametrize(
    ("model", "key", "value", "span"),
    [
        (package.WalleyeCohortModel, RATE, 0.3, {"years": 2}),
        (package.ShadModel, "start.abundance", 900.0, {"years": 2}),
        (package.RiverModel, "flow.multiplier", 0.5, {"days": 2}),
        (package.load_system(POND), "angling.limit_mm", 300.0, {"days": 2}),
    ],
)
def test_a_source_is_recorded_and_changes_nothing_else(model, key, value, span):
    seed = {} if model is package.ShadModel else {"seed": 1}
    plain, own = (model(overrides={key: given}, **seed).run(**span) for given in (value, cited(value)))
    assert "sources" not in plain.record
    assert own.record == {**plain.record, "sources": {key: SMITH}}
    assert all(table.equals(own.tables[name]) for name, table in plain.tables.items())


def test_tables_lists_and_parameters_that_are_called_value_or_source_are_not_misread():
    plain = {"market": {"value": 5.0, "source": "wild", "prices": {"value": 6.0, "source": 7.0}}}
    record = Shop(overrides=plain).results().record
    assert "sources" not in record
    assert [record["parameters"][f"market.{key}"] for key in ("value", "source", "prices.source")] == [5, "wild", 7]

    given = {"value": cited(5.0, "a"), "sizes_mm": cited([1.0], "b"), "rate_per_d": cited({"char": 0.5}, "c")}
    shop = Shop(overrides={"market": given})
    assert shop.parameter_sources == {"market.value": "a", "market.sizes_mm": "b", "market.rate_per_d.char": "c"}
    assert [shop.parameters.flat()[key] for key in shop.parameter_sources] == [5, (1,), 0.5]


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ("{ valeu = 0.3 }", "has no part named 'valeu'"),
        ('{ valeu = 0.3, source = "a" }', "has a source but no `value`"),
        ('{ value = 0.3, sorce = "a" }', "has no part named 'sorce'"),
        ('{ source = "a" }', "has a source but no `value`"),
        ("{ value = 0.3, source = 2020 }", "has a source that is not some text"),
        ('{ value = 0.3, source = " " }', "has a source that is not some text"),
        ('{ value = 0.3, source = { author = "a" } }', "has a source that is not some text"),
    ],
)
def test_a_malformed_entry_is_refused_with_its_form(fishsim, entry, problem):
    Path("bad.toml").write_text(f"{RATE} = {entry}")
    code, _, error = fishsim("params", "walleye", "--config", "bad.toml")
    assert code == 2
    assert f"bad.toml: {RATE} {problem}" in error
    assert '{ value = 0.3, source = "Smith (2020)" }' in error


def test_a_source_is_shown_and_repeated_until_its_value_is_replaced(walleye, fishsim):
    assert "our survey" in fishsim("params", "walleye", "--config", "mine.toml")[1]
    Path("whole.toml").write_text(fishsim("params", "walleye", "--config", "mine.toml", "--toml")[1], "utf-8")
    walleye("run", "--out", "first", config="whole.toml")
    assert "Source: our survey" in Path("first/report.html").read_text("utf-8")
    walleye("run", "--no-report", "--out", "again", config="first")
    assert sources_in("first") == sources_in("again") == [BOTH]
    for name, config in (("a", "mine.toml"), ("b", "first")):
        walleye("run", "--no-report", "--set", "start.yearlings=900", "--out", name, config=config)
        assert sources_in(name) == [{RATE: SMITH}]


def test_a_value_that_gives_way_to_a_scenario_a_quick_run_or_a_later_change_loses_its_source(fishsim):
    Path("mine.toml").write_text('market.value = { value = 2.0, source = "a" }')

    class Sale(Shop):
        scenarios = {"sale": {"market.value": 1.0}, "usual": {"market.value": 2.0}}

    assert gather_overrides(Sale.catalogue, Path("mine.toml"), None, "sale") == {}
    assert gather_overrides(Sale.catalogue, Path("mine.toml"), None, "usual") == {"market.value": cited(2.0, "a")}
    key = next(iter(package.RiverModel.quick.values))
    usual = cited(package.RiverModel.catalogue.entries[key].value)
    assert package.RiverModel(overrides={key: usual}).parameter_sources == {key: SMITH}
    assert package.RiverModel(overrides={key: usual}, quick=True).parameter_sources == {}
    shop = Shop()
    shop.change({"market.value": cited(3.0)})
    assert shop.parameter_sources == {"market.value from day 1 of year 1": SMITH}
    shop.change({"market.value": 4.0})
    assert shop.parameter_sources == {}


def test_sources_survive_a_checkpoint_with_those_of_changes(fishsim):
    changes = [{"day": 4, "angling.limit_mm": cited(200.0, "new rule")}]
    pond = (kind := package.load_system(POND))(seed=1, overrides={"stocking.number": cited(9.0), "changes": changes})

    def stop():
        pond.change({"growth.rate_mm_d": cited(0.1, "tagging")})
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pond.run(days=5, out="run", on_day=stop)
    with pytest.warns(package.InputWarning, match="on_day"):
        kind.resume("run")
    assert fishsim("run", POND, "--config", "run", "--no-report", "--out", "again")[0] == 0
    later = {"angling.limit_mm from day 4 of year 1": "new rule", "growth.rate_mm_d from day 2 of year 1": "tagging"}
    assert sources_in("run") == sources_in("again") == [{"stocking.number": SMITH, **later}]


def test_a_sweep_keeps_its_runs_when_only_a_source_changes(tmp_path):
    def sweep(given, vary=RATE):
        options = {"overrides": {"start.yearlings": given}, "years": 2, "workers": 1, "out": tmp_path}
        package.sweep(package.WalleyeCohortModel, {vary: [0.1, 0.2]}, **options)
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/*/annual.csv")}

    written = sweep(cited(800))
    assert sources_in(tmp_path) == [{"start.yearlings": SMITH}] * 2
    assert sweep(cited(800, "corrected")) == written
    assert sources_in(tmp_path) == [{"start.yearlings": "corrected"}] * 2
    assert sweep(800) == written
    assert sources_in(tmp_path) == [{}, {}]
    with pytest.raises(package.InputError, match="Drop one"):
        sweep(cited(800), vary="start.yearlings")


@pytest.mark.slow
def test_what_is_varied_or_fitted_loses_its_source_and_the_rest_keep_theirs(walleye):
    kept = {"start.yearlings": "our survey"}
    walleye("sweep", "--vary", f"{RATE}=0.3,0.4", "--workers", 1, "--out", "sweep")
    walleye("sweep", "--workers", 1, "--out", "again", config="sweep")
    assert sources_in("sweep") == sources_in("again") == [kept] * 2
    seen = {"table": "annual", "quantity": "yield_kg", "year": [1, 2], "value": 50, "sd": 20}
    pd.DataFrame(seen).to_csv("seen.csv", index=False)
    fit = ("--observations", "seen.csv", "--members", 12, "--workers", 1)
    walleye("calibrate", *fit, "--vary", f"{RATE}=0.1,0.5", "--out", "fit")
    assert sources_in("fit/best") == [kept]
    walleye("run", "--no-report", "--out", "fitted", config="fit/calibrated.toml")
    assert sources_in("fitted") == [kept]
