"""`fishsim report`, on every kind of folder."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.image import imread
from pytest import approx

from benchmarks.forecasts import simulated_stock
from fishcore import InputError
from fishcore.files.runs import Run
from fishcore.reports.page import Drawing, Report, Section, drawn
from fishsim import ShadModel, open_report

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
STOCK = "stock.csv --stock stock --recruits recruits"
CURVE = "life.csv --steepness 0.7 --unfished-recruits 1000"


@pytest.fixture
def call(fishsim):
    """Give a command that must succeed, and return what it printed."""

    def succeed(line):
        code, out, err = fishsim(*line.split())
        assert code == 0, err
        return out

    return succeed


@pytest.fixture
def saved(tmp_path):
    """A run of the walleye, with the one figure `yield` and no report."""
    return shutil.copytree(ROOT / "tests/formats/run-1", tmp_path / "run")


@pytest.fixture
def tables(tmp_path):
    simulated_stock(1, 16)[0].to_csv(tmp_path / "stock.csv", index=False)
    (tmp_path / "life.csv").write_text("Age,M,weight_g,fraction_mature\n1,0.2,100,0\n2,0.2,400,0.5\n3+,0.2,900,1\n")
    (tmp_path / "u.csv").write_text("young,adult\n0,0\n0.25,0.5\n")
    (tmp_path / "f.csv").write_text("0,2\n0,0\n")


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_designs_command_gives_figures_of_that_width_and_leaves_her_report_alone(saved, call):
    call("report run")
    assert "<h1>Walleye cohorts</h1>" in (saved / "report.html").read_text("utf-8")
    (saved / "report.html").write_text("her notes")
    for kind in ("pdf", "svg", "png"):
        assert f"yield.{kind}" in call(f"report run --figures {kind} --width 85mm --force")
    pdf, svg = (saved / "figures/yield.pdf").read_bytes(), (saved / "figures/yield.svg").read_text("utf-8")
    assert float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == approx(85 / 25.4 * 72)
    assert float(re.search(r'width="([\d.]+)pt', svg)[1]) == approx(85 / 25.4 * 72)
    assert imread(saved / "figures/yield.png").shape[1] == approx(85 / 25.4 * 300, abs=1)
    assert (b"/Type3" in pdf, ">Year</text>" in svg) == (False, True)
    assert (saved / "report.html").read_text() == "her notes"


@pytest.mark.parametrize("kind", ["pdf", "svg"])
def test_the_same_command_can_be_given_again_but_a_change_needs_force(saved, call, fishsim, kind):
    call(f"report run --figures {kind}")
    before = contents(saved)
    call(f"report run --figures {kind}")
    code, _, err = fishsim("report", "run", "--figures", kind, "--width", "85mm")
    assert (code, "--force" in err, contents(saved)) == (2, True, before)


def test_a_title_goes_to_another_place_or_needs_force(saved, call, fishsim):
    call("report run")
    before = contents(saved)
    assert fishsim("report", "run", "--title", "Mine", "--figures", "svg")[0] == 2
    call("report run --title <Mine> --out paper/one.html")
    assert ("<h1>&lt;Mine&gt;</h1>" in Path("paper/one.html").read_text("utf-8"), contents(saved)) == (True, before)
    call("report run --title Mine --force")
    assert "<h1>Mine</h1>" in (saved / "report.html").read_text("utf-8")


def test_a_figures_name_cannot_lead_out_of_its_folder_or_take_anothers_file(saved, call, monkeypatch):
    figure = open_report(saved).plot
    sections = [Section("", "", drawn(name, figure)) for name in ("../a", ".._A")]
    monkeypatch.setattr("fishsim.folders.open_report", lambda _: Report("", "", sections))
    call("report run --figures svg --out paper")
    assert {path.as_posix() for path in contents("paper")} == {
        f"paper/{name}" for name in ("report.html", "figures/_a.svg", "figures/_A_.svg")
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run-1 --width 85mm", "Add --figures"),
        ("run-1 --figures pdf --width 85", "with its unit"),
        ("run-1 --figures jpg", "svg"),
        ("run-1 --out figure.pdf", "a folder or a .html file"),
        ("run-1 --out config-1.toml", "Cannot write"),
        ("run-1 --title=", "--title is empty"),
        ("run-1/run.json", "Name its folder, run-1"),
        ("nowhere", "is not a folder"),
        (".", "Name one of the folders in it"),
        ("checkpoint-1-lake", "fishsim resume checkpoint-1-lake"),
        ("checkpoint-1-fit", "fishsim resume checkpoint-1-fit"),
        ("sweep-1/runs/3254448cde070c15-1", "the sweep's report"),
    ],
)
def test_a_bad_request_gets_one_message_and_writes_nothing(fishsim, tmp_path, arguments, message):
    before = contents(shutil.copytree(ROOT / "tests/formats", tmp_path, dirs_exist_ok=True))
    code, out, err = fishsim("report", *arguments.split())
    assert (code, out, len(err.splitlines()), message in err, contents(tmp_path)) == (2, "", 1, True, before)


@pytest.mark.parametrize(
    ("name", "title", "figure"),
    [
        ("run-1-marsh", "marsh", "abundance"),
        ("sweep-1", "sweep", "flow.multiplier"),
        ("sweep-1-marsh", "sweep", "agents.worth"),
        ("fit-1", "Walleye cohorts: fitted to your observations", "predictions"),
    ],
)
def test_the_folders_of_earlier_releases_have_reports(name, title, figure):
    report = open_report(ROOT / "tests/formats" / name)
    assert (title in report.title, figure in report.figures, "<img" in report.html()) == (True, True, True)


@pytest.mark.parametrize(
    ("name", "file", "text", "message"),
    [
        ("run-1", "annual.csv", "year\n1\n", "Give its command again"),
        ("run-1", "run.json", '{"format_version": 1, "tables": []}', "no record of a model"),
        (
            "run-1",
            "run.json",
            '{"format_version": 1, "tables": [], "system": "study", "study": "lab"}',
            "Unknown study",
        ),
        ("fit-1", "predictions.csv", None, "predictions.csv"),
        ("fit-1", "calibration.json", '{"format_version": 1}', "not finished"),
        ("sweep-1", "failures.csv", None, "not finished"),
    ],
)
def test_a_damaged_or_unfinished_folder_is_refused(fishsim, name, file, text, message):
    (path := shutil.copytree(ROOT / "tests/formats" / name, Path("it")) / file).unlink()
    if text:
        path.write_text(text)
    code, _, err = fishsim("report", "it")
    assert (code, message in err, Path("it/report.html").exists()) == (2, True, False)


def test_a_run_that_stopped_says_so(saved):
    run = Run.load(saved)
    Run(run.tables, {**run.record, "stopped": "It exploded."}).save(saved, force=True)
    assert open_report(saved).sections[0].caption.startswith("This run stopped early. It exploded.")


@pytest.mark.usefixtures("tables")
@pytest.mark.parametrize(
    ("command", "figure"),
    [
        pytest.param(f"matrix hindcast {STOCK} --replicates 20", "hindcast"),
        ("matrix per-recruit life.csv", "per_recruit"),
        (f"matrix yield {CURVE}", "yield"),
        (f"matrix harvest {CURVE} --fishing 0.3 --fishing 0 --replicates 5", "harvest"),
        (f"matrix risk {CURVE} --threshold 100 --fishing 0.1 --replicates 5", "risk"),
    ],
)
def test_a_matrix_commands_folder_is_drawn_without_its_data(call, command, figure):
    call(f"{command} --out it")
    for name in ("stock.csv", "life.csv"):
        Path(name).unlink()
    assert (open_report("it").figures, "up to date" in call("report it")) == ([figure], True)


@pytest.mark.usefixtures("tables")
def test_a_harvests_figure_shows_its_projections_and_an_older_one_is_refused(call):
    call(f"matrix harvest {CURVE} --recruitment-sd 0.5 --fishing 0.3 --fishing 0 --replicates 5 --years 4 --out it")
    medians = pd.read_csv("it/annual.csv").groupby(["fishing", "year"])["stock"].median()
    lines = {line.get_label(): line.get_ydata() for line in open_report("it").plot().axes[0].lines}
    assert [*lines["F = 0"], *lines["F = 0.3"]] == approx(medians.tolist())
    record = json.loads(Path("it/run.json").read_text())
    Path("it/run.json").write_text(json.dumps({key: value for key, value in record.items() if key != "title"}))
    with pytest.raises(InputError, match=r"older fishsim.*Give its command again"):
        open_report("it")


@pytest.mark.usefixtures("tables")
@pytest.mark.parametrize(
    "command",
    ["matrix analyze u.csv --fertility f.csv", "series stock.csv --column stock --with recruits --log", "compare 1 02"],
)
def test_a_saved_analysis_has_the_report_that_it_had_in_memory(call, command):
    for name, number in (("1", 10_000), ("02", 12_000)):
        ShadModel(overrides={"start.abundance": number}).run(years=2).save(name)
    call(f"{command} --out it --report direct.html")
    assert Path("it/report.html").read_bytes() == Path("direct.html").read_bytes()


def test_a_comparison_is_not_saved_over_one_of_its_runs(saved, fishsim):
    before = contents(saved)
    code, _, err = fishsim("compare", "run", shutil.copytree(saved, "other"), "--out", "run", "--force")
    assert (code, "one of the runs" in err, contents(saved)) == (2, True, before)


@pytest.mark.usefixtures("tables")
@pytest.mark.parametrize(
    ("data", "name", "change"),
    [(STOCK, "stock-recruit", ""), ("ages --species walleye --structure age", "walleye-age", "--survival egg=0.5")],
)
def test_a_saved_fit_and_its_projection_have_the_reports_that_they_had_in_memory(
    call, simulated, monkeypatch, data, name, change
):
    def points(figure):  # in place of its pixels, which the last bit of a sum can move
        return " ".join(f"{x:.6g}" for axes in figure.axes for line in axes.lines for x in line.get_xydata().flat)

    monkeypatch.setattr("fishcore.reports.page._png", points)
    Run({key: table.query("year <= 30") for key, table in simulated.items()}, {}).save("ages")
    call(f"matrix fit {data} --out fit")
    assert open_report("fit").html() == Path(f"fit/{name}.html").read_text("utf-8")
    call(f"matrix project fit/{name}.json {change} --years 8 --replicates 3 --out next")

    shutil.copytree(f"fit/diagnostics/{name}", "fit/diagnostics/twin")
    assert {f"{name}_rates", "twin_rates"} < {*open_report("fit").figures}
    shutil.rmtree("fit/diagnostics")
    with pytest.raises(InputError, match="older `fishsim matrix fit`"):
        open_report("fit")
    Path(f"fit/{name}.json").unlink()
    assert "up to date" in call("report next")


def test_a_scorecard_counts_its_passes(call):
    shutil.copytree(ROOT / "docs/scorecards/walleye", "card")
    card = pd.read_csv("card/scorecard.csv").query("kind != 'check'")
    report = open_report("card")
    assert report.sections[0].caption.startswith(f"{(card['verdict'] == 'pass').sum()} of the {len(card)} published")
    misses = report.plot().axes[0].containers[1].datavalues
    assert misses.sum() == (pd.read_csv("card/scorecard.csv")["verdict"] == "MISS").sum() > 0


def test_a_calibration_to_a_paper_or_of_a_curve_has_a_report(call, fishsim):
    Path("young.csv").write_text("density,survival\n0,40\n100,20\n200,10\n300,5\n")
    call("calibrate shad --age0 young.csv --out fit")
    assert "age0.decay" in open_report("fit").html()
    assert "has no figures" in fishsim("report", "fit", "--figures", "pdf")[2]
    Path("fit/estimates.csv").unlink()
    Path("fit/misfits.csv").write_text("quantity,misfit_in_tolerances\neggs,0.5\nadults,-1.2\n")
    report = open_report("fit")
    assert ("1 of the 2 targets" in report.html(), "age0.decay" in report.html()) == (True, True)
    assert isinstance(report.sections[0].content, Drawing)


def test_a_users_system_is_reported_without_running_its_code(call):
    source = (ROOT / "examples/pond.py").read_text("utf-8")
    stated = re.sub(r"(class Pond\(.*\n(?:    \"\"\".*\n)?)", r'\1    limits = ["The pond never freezes."]\n', source)
    Path("pond.py").write_text(f'{stated}\nopen("ran", "w").close()\n', "utf-8")
    call("run pond.py --years 1 --no-report --out run")
    call("run pond.py --years 1 --no-report --seed 2 --out other")
    call("compare run other --out both")
    call("sensitivity pond.py --vary angling.limit_mm --years 1 --samples 2 --workers 1 --out ranked")
    Path("ran").unlink()
    for folder in ("run", "both", "ranked"):
        call(f"report {folder}")
        page = Path(folder, "report.html").read_text("utf-8")
        assert ("<h1>Pond, with trout" in page, "The pond never freezes." in page) == (True, True)
    assert not Path("ran").exists()
