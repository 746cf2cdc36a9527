"""Every command and Python sample in the manual, page by page and in order. Run them with `pytest -m docs`."""

import re
import runpy
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from apps.studies import STUDIES
from apps.studies.lab import Lab
from fishsim import LakeModel, MarshModel, System
from marsh_abm.paper.calibration import _Size
from river_abm.paper.baseline import measure_run

ROOT = Path(__file__).parents[2]
PAGES = {str(path.relative_to(ROOT)): path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
SMALL_MARSH = {"map.width": 12, "map.height": 10, "agents.worth": 60}
COARSE = {"marsh": SMALL_MARSH, "lake": {"agents.larvae": 30, "agents.per_age": 8}, "river": {"agents.per_age": 60}}
DRAWN = [path for path in sorted(ROOT.glob("examples/*.py")) if "plt.show()" in path.read_text("utf-8")]
SHORTER = {  # by how a command starts: options that join it, or that replace its own of the same name
    "run marsh --site barataria --habitat": "--days 2 --set agents.worth=2000",
    "run marsh --site": "--years 1 --set map.width=12 --set map.height=10 --set agents.worth=200",
    "run marsh": "--days 1",
    "design barataria --terraces": "--set map.width=60 --set map.height=16",
    "sweep marsh --site": "--spin-up 0 --days 60 --replicates 1 --workers 1 --set agents.worth=2000 "
    "--vary habitat=none.asc,terraces.asc",
    "run lake --site": "--years 1 --quick",
    "run lake --config": "--years 1 --quick",
    "setup lake": "--workers 1",
    "sweep lake --site": "--spin-up 1 --years 1 --replicates 1 --workers 1",
    "run lake": "--years 36 --quick",
    "run river --config two": "--years 1",
    "run river --config": "",
    "run river": "--years 1",
    "sweep lake --vary fishing": "--spin-up 1 --years 1 --replicates 2 --workers 1",
    "sweep lake --vary processes": "--years 1 --quick --workers 1",
    "calibrate pond.py": "--members 14 --workers 1",
    "sweep lake": "--days 5 --replicates 2",
    "sweep river --ensemble": "--days 280 --workers 1",
    "sweep river --site": "--years 1 --replicates 1 --workers 1",
    "sweep river": "--days 5 --replicates 2 --workers 1",
    "sensitivity pond.py": "--years 2 --samples 2 --workers 1",
    "sweep pond.py": "--years 2 --replicates 1 --workers 1",
    "sensitivity": "--years 20 --samples 2 --workers 1",
    "matrix fit lake": "--species yellow_perch --structure age",
    "validate marsh": "--help",  # which checks the options' names; other tests run these two at a small size
    "validate lake": "--help",
    "validate river --site": "--help",
    "validate river": "--seeds 1 --workers 1 --quick --set agents.per_age=40",
    "validate walleye": "--seeds 1 --workers 1",
    "calibrate marsh": "--quick --trials 1 --workers 1",
    "study compare --survival yellow_perch.adult=0.8 --out": "--help",  # the README runs the same
    "study compare": "--quick --workers 1 --runs {runs}",
    "study": "--quick --replicates 1 --workers 1 --runs {runs}",
}


def samples(page):
    """Each Python sample, and each line of a shell one, with its language."""
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE):
        assert language in ("sh", "python", "text", "toml"), f"{page} has a block that is not marked with its language"
        if re.match(r"# [\w.]+\n", text):  # a file to be saved under that name
            yield "file", text
        elif language == "python":
            yield language, text
        for line in text.replace("\\\n", "").splitlines() if language == "sh" else ():
            yield language, line.partition("  #")[0].strip()


def shortened(line, runs):
    words = shlex.split(line)[1:]
    options = next((text for start, text in SHORTER.items() if " ".join(words).startswith(start)), "")
    options = options.format(runs=runs).split()
    replaced = {*options, *["--years"] * ("--days" in options and "--site" in words)}
    for name in replaced & {*words} - {"--set"}:
        if name.startswith("--"):
            del words[(place := words.index(name)) : place + (1 if name == "--quick" else 2)]
    is_coarser = any(option.startswith("agents.") for option in options)
    return [word for word in words if not (is_coarser and word == "--quick")] + options


@pytest.mark.parametrize("page", PAGES)
def test_ci_gives_each_command_that_is_not_run_here(page):
    script = (ROOT / ".ci/run").read_text()
    for language, line in samples(page):
        assert language != "sh" or line.startswith(("fishsim", "dask")) or line in script


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\((?!http)([^#)]*)#?([^)]*)\)", PAGES[page]):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_configs_that_change_a_model_are_whole(tmp_path):
    blocks = re.findall(r"^```toml\n(.*?)^```", PAGES["docs/extending.md"], re.DOTALL | re.MULTILINE)
    for model, text in zip((LakeModel, MarshModel), blocks, strict=True):
        (tmp_path / "mine.toml").write_text(text)
        assert model.catalogue.changes(
            model.catalogue.resolve(overrides=model.catalogue.read_config(tmp_path / "mine.toml"))
        )


@pytest.fixture(scope="session")
def shared_runs(tmp_path_factory):
    return tmp_path_factory.mktemp("runs")


@pytest.fixture
def dask():
    """Start a Dask command in the background, on this machine alone. Its `address` is the scheduler's."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def start(line):
        words = line.replace("--nworkers 8", "--nworkers 1").split()
        local = ["--host", "127.0.0.1", "--no-dashboard"]
        local += ["--port", str(port), "--dashboard-address", "127.0.0.1:0"] * (words[1] == "scheduler")
        stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-m", *words, *local])).terminate)

    start.address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        yield start


@pytest.fixture
def small_studies(page, monkeypatch):
    """Shorter lakes. In the marsh's studies and the river's scorecard, one run stands for every treatment."""
    river = cache(lambda: measure_run("baseline", COARSE["river"], 1, 5))

    def runs(lab, model, arms, *arguments, real=Lab.runs, **span):
        if model is not MarshModel:
            return real(lab, model, arms, *arguments, **span)
        for overrides in arms.values():
            MarshModel(overrides=overrides)
        pair = {"baseline": SMALL_MARSH, "treated": SMALL_MARSH | MarshModel.catalogue.scenario("low-oxygen")}
        done = real(lab, model, pair, *arguments, **span)
        return {arm: done.get(arm, done["treated"]) for arm in arms}

    monkeypatch.setattr(Lab, "runs", runs)
    monkeypatch.setattr("river_abm.paper.validation.measure_run", lambda *_: river())
    for name, value in {"STEADY_ROUNDS": 1, "VARYING_ROUNDS": 0}.items():  # so a lake is set up, but badly
        monkeypatch.setattr(f"lake_abm.setup.balance.{name}", value)
    for name, value in {"SEEDS": (1,), "YEARS": 16, "misses": lambda *_: ()}.items():
        monkeypatch.setattr(f"lake_abm.setup.matches.{name}", value)
    monkeypatch.setattr("apps.studies.walleye_lags._YEARS", 120)
    monkeypatch.setattr("apps.studies.lake._QUICK_YEARS", 30 if page == "README.md" else 40)
    if page == "README.md":  # whose only study of the lake is `compare`, which needs no treatment by name
        monkeypatch.setattr("apps.studies.lake.RESPONSES", ["perch-eggs-down"])
    monkeypatch.setattr("apps.studies.lake._MATRIX_REPLICATES", 2)
    monkeypatch.setattr("marsh_abm.paper.calibration._CALIBRATION.rough", _Size(SMALL_MARSH, ()))
    monkeypatch.setattr("marsh_abm.paper.calibration._CALIBRATION.knobs", {"grass_shrimp.as_prey_scale": {}})


@pytest.mark.docs
@pytest.mark.usefixtures("users_files", "small_studies")
@pytest.mark.parametrize("page", [page for page in PAGES if list(samples(page))])
def test_a_pages_samples_run(page, fishsim, capsys, shared_runs, dask):
    for language, sample in samples(page):
        sample = sample.replace("ADDRESS", dask.address)
        if language == "file":
            name, _, contents = sample.removeprefix("# ").partition("\n")
            Path(name).write_text(contents, "utf-8")
        elif language == "python":
            exec(sample, {})
            assert capsys.readouterr().out, sample
        elif sample.startswith("dask"):
            dask(sample)
        elif sample.startswith("fishsim"):
            command, _, redirect = sample.partition(" > ")
            for line in (
                [command.replace("NAME", name) for name in STUDIES if name != "compare"]
                if "NAME" in command
                else [command]
            ):
                code, out, err = fishsim(*shortened(line, shared_runs))
                assert (code, bool(out)) == (0, True), f"{line}\n{err}"
                assert not line.startswith("fishsim study") or "QUICK VERSION" in err or out.startswith("Usage")
            if redirect:
                Path(redirect).write_text(out, "utf-8")


@pytest.mark.docs
@pytest.mark.parametrize("example", DRAWN, ids=lambda path: path.stem)
def test_an_example_runs_and_draws(example, tmp_path, monkeypatch):
    def choose(model, parameters, scenario, overrides, *rest, real=System._choose_parameters):
        return real(model, parameters, scenario, {**(overrides or {}), **COARSE[model.name]}, *rest)

    monkeypatch.setattr(System, "_choose_parameters", choose)
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    plt.close("all")
    runpy.run_path(str(example), run_name="__main__")
    assert plt.get_fignums()
    assert len(example.read_text("utf-8").splitlines()) < 40
