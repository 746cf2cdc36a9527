"""Sweeps that support a decision: comparisons within a factor, uncertain values, risks and a spin-up."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer
from pytest import approx
from scipy.stats import binom, binomtest, kstest

import fishsim as fs
from apps import cli
from fishcore import InputError, InputWarning
from fishcore.experiments.sweeps.ensemble import draw_values
from fishcore.experiments.sweeps.outputs import is_amount
from fishcore.experiments.sweeps.risk import Threshold, chances

TANK = '''
import fishsim

class Stocking(fishsim.Process):
    """Each year begins with new fish."""

    number = fishsim.Parameter(100.0, "fish", range=(0, 1e4), source="assumed")

    def step(self, tank):
        if tank.day == 1:
            tank.fish.add("carp", number=self.number, agents=1, length_mm=80.0, weight_g=5.0)

class Harvest(fishsim.Process):
    """A share is taken as each year ends."""

    share = fishsim.Parameter(0.5, "-", range=(0, 1), source="assumed")

    def step(self, tank):
        if tank.day == 365:
            tank.fish.die(-np.log(1 - self.share), cause="harvest")

import numpy as np

class Tank(fishsim.System):
    """Numbers that can be worked out by hand."""

    name, years, species, area_ha = "tank", 2, ["carp"], 4
    processes = [Stocking(), Harvest()]
    scenarios = {"closed": {"harvest.share": 0.0}}
'''


class Coin:
    """Each year's stock is `size` times a uniform number, so the chance of any threshold is known."""

    def __init__(self, overrides, seed):
        self.values, self.rng = {"a.size": 1.0, "a.bonus": 0.0} | overrides, np.random.default_rng(seed)

    def run(self, years=1):
        stock = self.values["a.size"] * self.rng.random(years) + self.values["a.bonus"]
        return fs.Run({"annual": pd.DataFrame({"year": np.arange(years) + 1, "stock": stock})}, {"seed": 0})


@pytest.fixture
def sweep(fishsim):
    Path("tank.py").write_text(TANK)

    def sweep(options, expected=0):
        code, out, err = fishsim("sweep", "tank.py", *options.split(), "--workers", 1)
        assert code == expected, err
        return out + err

    return sweep


def ends(folder):
    return pd.read_csv(f"{folder}/annual.csv")["end_abundance"].tolist()


@pytest.mark.slow
def test_risks_agree_with_the_exact_probabilities():
    """Size is uniform on (1, 3), and a year's stock is under c with chance c / size."""
    table = fs.sweep(
        Coin,
        {"a.bonus": [0.0, 0.25]},
        uncertain={"a.size": (1, 3)},
        risk="stock<0.5",
        replicates=600,
        years=2,
        workers=1,
    )
    risks = table.summary.risks.set_index(["a.bonus", "when"])
    for bonus, c in ((0.0, 0.5), (0.25, 0.25)):
        one_year = c * np.log(3) / 2  # the means over size of c / size, and of its square
        square = c**2 / 3
        exact = {"in the last year": one_year, "in any year": 2 * one_year - square, "on average": 2 * square}
        for when, chance in exact.items():
            row = risks.loc[bonus, when]
            assert row["runs"] == 600
            assert abs(row["chance"] - chance) < 3 * np.sqrt(chance * (1 - chance) / 600), (bonus, when)
    assert table.groupby("seed")["a.size"].nunique().eq(1).all()
    assert table.summary.responses.iloc[1][["low", "difference", "high"]].tolist() == approx([0.25] * 3)


def test_the_interval_is_wilsons_and_covers_the_truth():
    def interval(hits, runs, **columns):
        crossed = dict.fromkeys(("in any year", "on average", "in the last year"), 1.0 * (np.arange(runs) < hits))
        return chances(pd.DataFrame({"seed": range(runs), "risk": "x<1", **crossed, **columns}), []).iloc[0]

    rows = [interval(hits, 12) for hits in range(13)]
    for hits, row in enumerate(rows):
        assert row[["low", "high"]].tolist() == approx([*binomtest(hits, 12).proportion_ci(method="wilson")], abs=1e-9)
    assert sum(binom.pmf(k, 12, 0.3) for k, row in enumerate(rows) if row["low"] <= 0.3 <= row["high"]) > 0.94
    assert interval(6, 24, member=np.arange(24) // 2)["high"] == approx(rows[3]["high"])  # a member counts once


def test_a_threshold_is_crossed_in_any_year_on_average_or_at_the_end():
    years = pd.Series([5.0, 1.0, 6.0])
    assert [*Threshold.read("a.b < 2").crossings(years).values()] == [1, 0, 0]
    assert [*Threshold.read("b>=6").crossings(years).values()] == [1, 0, 1]
    assert [*Threshold.read("b>-1e1").crossings(years).values()] == [1, 1, 1]
    assert np.isnan([*Threshold.read("b<2").crossings(years * np.nan).values()]).all()


def test_draws_are_even_and_do_not_depend_on_other_keys():
    ranges = {"a.x": (2, 6), "a.y": (2, 6), "a.n": (1, 3)}
    draws = pd.DataFrame(draw_values(ranges, {"a.n"}, seed) for seed in range(900))
    assert kstest(draws["a.x"], "uniform", (2, 4)).pvalue > 0.01
    assert abs(draws["a.x"].corr(draws["a.y"])) < 0.1
    assert draws["a.n"].value_counts().sort_index().tolist() == approx([300] * 3, abs=45)
    assert draw_values({"a.y": (2, 6)}, (), 7)["a.y"] == draws["a.y"][7]


def test_options_are_compared_within_each_level(sweep):
    options = "--vary stocking.number=100,40 --vary harvest.share=0.5,0.25 --years 1 --output end_abundance --out out"
    sweep(f"{options} --risk end_abundance<25")
    assert pd.read_csv("out/responses.csv")["percent"].tolist() == approx([0, 50, -60, -40])
    said = sweep(f"{options} --within stocking.number --output died_harvest_per_ha")
    responses = pd.read_csv("out/responses.csv").set_index("output")
    assert responses.loc["end_abundance", "percent"].tolist() == approx([0, 50, 0, 50])
    assert responses.loc["end_abundance", "mean_per_ha"].tolist() == approx([12.5, 18.75, 5, 7.5])
    assert responses.loc["died_harvest_per_ha", "mean"].tolist() == approx([12.5, 6.25, 5, 2.5])
    assert responses.loc["died_harvest_per_ha", "mean_per_ha"].isna().all()
    assert not Path("out/risks.csv").exists()
    for text in ("at the same stocking.number", "50 (12.5 per ha)", "the mean of died_harvest_per_ha is 12.5."):
        assert text in said
    page = Path("out/report.html").read_text("utf-8")
    assert "Tank, with carp: a sweep" in page
    assert "<td>30 (7.5 per ha), +50%</td><td>2.5, -50%</td>" in page
    assert fs.SweepSummary.load("out").make_report().html() == page


@pytest.mark.parametrize(
    ("reference", "other", "percent"),
    [([10, 10], 15, 50), ([0, 0], 15, None), ([-10, -10], 15, None), ([0.1, 0.1], 15, None), ([-9, 11], 2, None)],
)
def test_there_is_no_percentage_of_a_reference_near_zero_or_below_it(reference, other, percent):
    table = pd.DataFrame({"dam": [0, 0, 1, 1], "seed": [1, 2] * 2, "change": [*reference, other, other]})
    row = fs.paired_responses(table, ["dam"], ["change"]).iloc[1]
    assert row["difference"] == approx(other - np.mean(reference))
    assert row["percent"] == approx(percent) if percent else np.isnan(row["percent"])


def test_nor_of_less_than_one_fish():
    runs = [fs.ShadModel(overrides={"start.abundance": n}).run(years=1) for n in (0.2, 0.4)]
    found = fs.compare(*runs, outputs=["abundance", "mean_length_mm"])
    assert found.results["percent"].isna().tolist() == [True, False, True, False]
    assert "too near zero, or below it, for a percentage: abundance" in found.make_report().html()


def test_sizes_rates_and_densities_are_not_amounts():
    amounts = "walleye.spawners harvest_g died_fishing smolts_age2 mean_biomass_g yield_kg eggs_died_heat age2_recruits"
    others = "smolt_weight_g length_mm yoy_survival eggs_per_brood peak_day mean_flow_m3_s adults_per_ha died_x_per_ha"
    assert all(map(is_amount, amounts.split()))
    assert not any(map(is_amount, others.split()))


@pytest.mark.slow
def test_treatments_begin_after_a_common_spin_up_which_is_left_out(sweep, fishsim):
    said = sweep("--vary harvest.share=0.75,0.2 --set harvest.share=0.2 --spin-up 2 --years 1 --out out")
    assert ends("out") == approx([244 / 4, 244 * 0.8])  # 80 and then 144 are left after each year, and 100 are added
    assert pd.read_csv("out/annual.csv")["year"].tolist() == [3, 3]
    assert "With harvest.share = 0.2, the mean" in said
    assert "Warning" not in said
    sweep("--config out --out again")
    assert Path("again/annual.csv").read_bytes() == Path("out/annual.csv").read_bytes()
    assert {*Path("again/runs").glob("*")} == {Path("again/runs", one.name) for one in Path("out/runs").glob("*")}

    sweep("--vary scenario=closed,baseline --spin-up 1 --years 1 --out scenarios")
    assert ends("scenarios") == approx([150, 75])

    first = pd.read_csv("out/runs.csv")["run"][0]
    assert fishsim("run", "tank.py", "--config", f"out/runs/{first}", "--out", "one")[0] == 0
    assert ends("one") == approx([61])
    assert pd.read_csv("one/daily.csv")["year"].unique().tolist() == [3]
    assert "of which the first 730 are left out" in Path("one/report.html").read_text("utf-8")


def test_what_cannot_wait_for_the_spin_up_is_warned_of():
    vary = {"fishing.mortality_per_y": [0.1, 0.5]}
    with pytest.warns(InputWarning, match="fishing.mortality_per_y cannot change during a run"):
        table = fs.sweep(fs.WalleyeCohortModel, vary, spin_up=3, years=2, workers=1)
    whole = fs.sweep(fs.WalleyeCohortModel, vary, years=5, workers=1)
    pd.testing.assert_frame_equal(table, whole.query("year > 3").reset_index(drop=True))
    assert type(table) is pd.DataFrame
    assert "<img" in table._repr_html_()
    assert "<img" not in table.head()._repr_html_()


def test_a_run_with_a_spin_up_resumes(sweep, fishsim, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("fishcore.files.checkpoints.Checkpoint.save_if_due", stop)
        assert fishsim("run", "tank.py", "--spin-up", 1, "--no-report", "--out", "out")[0] == 130
    shutil.copytree("out", "copy")
    assert fishsim("resume", "out", "--system", "tank.py")[0] == 0
    fs.load_system("tank.py").resume("copy")
    assert ends("out") == ends("copy") == approx([75, 87.5])
    assert fs.Run.load("out").settled_years == range(2, 4)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "options",
    [
        "lake --quick --years 2",
        "river --quick --years 1",
        "marsh --days 3 --set map.width=12 --set map.height=10",
        "walleye --years 30",
        "shad --years 30",
    ],
)
def test_every_model_reports_after_a_spin_up(fishsim, options):
    code, _, err = fishsim("run", *options.split(), "--spin-up", 1, "--out", "out")
    assert code == 0, err
    run = fs.Run.load("out")
    assert {table["year"].min() for table in run.tables.values() if "year" in table and len(table)} == {2}
    assert run.settled_years[0] == 2


@pytest.mark.slow
def test_uncertain_values_are_paired_and_repeat_from_the_folder(sweep):
    options = "--vary harvest.share=0.5,0.8 --uncertain stocking.number=0,200 --risk carp.end_abundance<30 --years 1"
    said = sweep(f"{options} --replicates 6 --output end_abundance --out out")
    annual = pd.read_csv("out/annual.csv")
    assert annual["end_abundance"].tolist() == approx(annual["stocking.number"] * (1 - annual["harvest.share"]))
    assert annual["stocking.number"].nunique() == 6
    drawn = annual["stocking.number"][:6]
    chance = pd.read_csv("out/risks.csv").query("when == 'in any year'")["chance"]
    assert chance.tolist() == approx([(drawn < 60).mean(), (drawn < 150).mean()])
    assert "The chance of carp.end_abundance<30 in at least one year is least with harvest.share = 0.5" in said
    sweep("--config out --out again")
    for name in ("annual.csv", "risks.csv"):
        assert Path("again", name).read_bytes() == Path("out", name).read_bytes()
    assert json.loads(Path("out/sweep.json").read_text())["design"]["uncertain"] == {"stocking.number": [0, 200]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary harvest.share=0.1,0.2 --within stocking.number", "To compare within stocking.number, vary it too"),
        ("--vary harvest.share=0.1,0.2 --within harvest.share", "Vary another key too"),
        ("--risk end_abundance", "put it in quotes"),
        ("--risk end_abundance<5kg", "a plain number"),
        ("--risk end_abundanse<5", "Did you mean 'end_abundance'"),
        ("--risk pike.end_abundance<5", "Unknown species 'pike'"),
        ("--uncertain harvest.share", "as KEY=LOW,HIGH"),
        ("--uncertain harvest.share=0.5,0.1", "a low number and then a high one"),
        ("--uncertain harvest.share=0.5,2", "harvest.share cannot be 2"),
        ("--uncertain harvest.share=0.1,0.5 --replicates 1", "one is too few"),
        ("--uncertain harvest.share=0.1,0.5 --vary harvest.share=0.1,0.2", "cannot also be varied"),
        ("--uncertain harvest.share=0.1,0.5 --set harvest.share=0.1", "Drop one"),
        ("--spin-up 2000", "With its spin-up, the run would last"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused_before_any_run(sweep, options, message):
    assert message in sweep(f"{options} --out out", expected=2)
    assert not Path("out").exists()


def test_every_option_that_takes_a_list_can_be_repeated():
    def lists(command):
        own = {name for one in command.params if getattr(one, "multiple", False) for name in one.opts}
        return own.union(*map(lists, getattr(command, "commands", {}).values()))

    assert lists(typer.main.get_command(cli.app)) == {*cli._REPEATABLE, "--exploitation"}  # only in `matrix`


def test_a_system_without_an_area_has_no_amounts_per_hectare():
    with pytest.raises(InputError, match="needs the water's area"):
        fs.sweep(fs.ShadModel, {}, outputs="abundance_per_ha")


@pytest.mark.parametrize("name", ["sweep-1", "sweep-1-marsh"])
def test_the_sweeps_of_earlier_releases_have_a_summary(name):
    folder = Path(__file__).parents[1] / "formats" / name
    summary, annual = fs.SweepSummary.load(folder), pd.read_csv(folder / "annual.csv")
    (key,), (whose, _, column) = summary.reference, summary.responses["output"][0].rpartition(".")
    rows = annual[annual["species"] == whose] if whose else annual
    found = summary.responses[summary.responses["output"] == summary.responses["output"][0]]
    assert found["mean"].tolist() == approx(rows.groupby(key, sort=False)[column].mean().tolist())
    assert summary.figures == [key]
