"""Each limit on a run is refused by name. The readers' limits are tested with the readers."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lake_abm
import marsh_abm
import river_abm
from fishcore import InputError
from fishcore.files.runs import Run
from lake_abm import cohorts
from matrix_models import shad

TINY = "--set map.width=12 --set map.height=10"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run lake --years 2001", "to 2,000 years"),
        ("run river --days 730001", "to 2,000 years"),
        ("run walleye --years 10001", "from 1 to 10,000"),
        ("run shad --years 10001", "from 1 to 10,000"),
        ("run shad --set mesh.points=1001", "mesh.points cannot be 1001"),
        ("run marsh --set map.width=1001 --set map.height=1000", "limit of 1,000,000"),
        ("run marsh --set map.cell_size_m=100", "limit of 5,000,000"),
        ("run marsh --set map.cell_size_m=0.25 --set movement.reach_m=[50,4,4,4,4]", "limit of 100 cells"),
        ("run lake --set agents.per_age=10001", "agents.per_age cannot be 10001"),
        ("run river --set spawning.females=1000001", "spawning.females cannot be 1000001"),
        ("sweep walleye --vary life.oldest_age=8,9 --replicates 50001 --out new", "from 1 to 100,000"),
        ("sensitivity walleye --vary growth.feeding --samples 10000000 --out new", "100,000"),
        ("run marsh --set grass_shrimp.initial_length_mm=[10,1e6]", "grass_shrimp.initial_length_mm cannot be"),
        ("run lake --set walleye.adult.consumption.a=1e6", "walleye.adult.consumption.a cannot be"),
        ("run shad --set age0.decay=0 --years 5000", "nothing limits its growth"),
    ],
)
def test_past_a_limit_there_is_one_message_and_no_folder(fishsim, tmp_path, arguments, message):
    code, _, err = fishsim(*arguments.split())
    assert (code, len(err.splitlines())) == (2, 1)
    assert message in err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("package", [marsh_abm, lake_abm, river_abm, cohorts, shad], ids=lambda one: one.__name__)
def test_no_parameter_takes_a_value_that_is_not_finite_or_is_absurd(package):
    catalogue = package.CATALOGUE
    for key, entry in catalogue.entries.items():
        for wrong in (float("nan"), float("inf"), -1e30, 1e30):
            value = (*entry.value[:-1], wrong) if isinstance(entry.value, tuple) else wrong
            with pytest.raises(InputError, match=key):
                catalogue.resolve(overrides={key: value})


@pytest.mark.parametrize("package", [marsh_abm, lake_abm, river_abm, cohorts, shad], ids=lambda one: one.__name__)
def test_no_amount_or_rate_can_be_negative(package):
    signed = ("_c", ".b", "slope", "latitude", "sea_level_m", "offset_m", "shift_h", "larval_mortality_per_mg_l")
    for key, entry in package.CATALOGUE.entries.items():
        if type(entry.value) in (int, float) and not key.endswith(signed):
            with pytest.raises(InputError, match=f"{key} cannot be -1"):
                package.CATALOGUE.resolve(overrides={key: -1})


def test_animals_that_grow_without_bound_stop_the_run_and_leave_its_tables(fishsim):
    giants = "--set gulf_killifish.length_weight=[2.5e-5,1]"
    code, _, err = fishsim(*f"run marsh --days 200 --out boom {TINY} {giants}".split())
    assert code == 2
    assert "The population exploded on day" in err
    run = Run.load("boom")
    assert len(run.tables["daily"]) == 6 * run.record["days"]
    assert run.record["stopped"] in fishsim("resume", "boom")[2]


@pytest.mark.parametrize("kind", [lake_abm.LakeModel, river_abm.RiverModel])
def test_so_do_numbers(kind):
    (model := kind(seed=1)).run(days=160)
    next(agent for agent in model.agents if type(agent).__name__ == "Fish").worth = 1e60
    with pytest.raises(InputError, match="exploded on day 161 of year 1"):
        model.step()


@pytest.mark.parametrize("kind", [lake_abm.LakeModel, river_abm.RiverModel, marsh_abm.MarshModel])
def test_agents_stop_multiplying_at_their_limit(kind, monkeypatch):
    model = kind(seed=1, overrides={"map.width": 12, "map.height": 10} if kind is marsh_abm.MarshModel else {})
    monkeypatch.setattr("fishcore.system.population.MOST_AGENTS", limit := len(model.population) + 20)
    with pytest.raises(InputError, match=f"over the limit of {limit:,}"):
        model.run(days=300)
    assert len(model.population) <= limit


def test_running_out_of_memory_is_a_message(fishsim, monkeypatch):
    monkeypatch.setattr(river_abm.RiverModel, "step", lambda _: bytes(2**60))
    code, _, err = fishsim("run", "river")
    assert code == 2
    assert "too little memory" in err


@pytest.mark.parametrize(
    "command", ["run walleye", "run lake", "validate lake", "calibrate lake", "study steelhead", "matrix fit nowhere"]
)
def test_an_unwritable_folder_is_refused_before_any_work(fishsim, tmp_path, monkeypatch, command):
    for kind in (cohorts.WalleyeCohortModel, lake_abm.LakeModel, river_abm.RiverModel):
        monkeypatch.setattr(kind, "__init__", pytest.fail)
    (tmp_path / "file").touch()
    assert fishsim(*command.split(), "--out", "file/out")[::2] == (
        2,
        "Error: Cannot write to file/out: Not a directory. Choose another folder.\n",
    )


def python(script, folder, **environment):
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")} | environment
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.thorough
def test_an_install_with_nowhere_to_keep_compiled_code_still_runs(tmp_path):
    """A file stands where each cache's folder would go, because permissions do not bind a root user."""
    for package in ("fishcore", "river_abm"):
        source = Path(__file__).parents[1] / package
        shutil.copytree(source, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    for start in list(tmp_path.rglob("__init__.py")):
        start.with_name("__pycache__").touch()
    (home := tmp_path / "home").touch()
    script = "import river_abm as r; print(r.__file__, r.RiverModel(seed=1).run(days=170).tables['annual']['fry'][0])"
    file, fry = python(script, tmp_path, HOME=str(home), XDG_CACHE_HOME=str(home)).split()
    assert Path(file).is_relative_to(tmp_path)
    assert float(fry) == river_abm.RiverModel(seed=1).run(days=170).tables["annual"]["fry"][0] > 0
    assert not list(tmp_path.rglob("*.nb[ci]"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "said"), [("--help", "resume"), ("matrix analyze m.csv --json", '"lambda": 1.5')]
)
def test_help_and_matrix_analysis_load_neither_mesa_nor_numba(tmp_path, arguments, said):
    (tmp_path / "m.csv").write_text("1.5,0\n0.5,0.5\n")
    script = (
        "import atexit, json, sys; from apps.cli import main\n"
        f"atexit.register(lambda: print(json.dumps(list(sys.modules)))); main({arguments.split()})"
    )
    *printed, modules = python(script, tmp_path).splitlines()
    assert said in "".join(printed)
    assert {"mesa", "numba", "llvmlite"}.isdisjoint(json.loads(modules))
