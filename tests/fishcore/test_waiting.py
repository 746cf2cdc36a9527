"""What keeps waits short: light imports, a team that fits the machine, and word of any compiling."""

import gc
import subprocess
import sys
from importlib import import_module
from itertools import count

import pytest

from fishcore.biology.bioenergetics import allometric_rate
from fishcore.compiling import notices
from fishcore.compiling.compiled import compiled_afresh
from fishcore.compiling.crowding import Crowding
from fishcore.machine import _quotas, loading
from fishcore.registry import installed_systems, load_catalogue, load_system


@pytest.mark.slow
def test_params_loads_neither_mesa_nor_numba():
    script = f"""
import sys
from apps.cli import main
for system in {[*installed_systems()]}:
    try:
        main(["params", system])
    except SystemExit as stop:
        assert not stop.code
assert not {{"mesa", "numba"}} & {{*sys.modules}}
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr, done.stdout.count("\nScenarios\n")) == (0, "", len(installed_systems()))


@pytest.mark.parametrize("name", installed_systems())
def test_those_parameters_are_the_models_own(name):
    alone, whole = load_catalogue(name), load_system(name).catalogue
    assert (alone.entries, alone.scenarios) == (whole.entries, whole.scenarios)


@pytest.mark.parametrize("name", ["lake_abm", "lake_abm.cohorts", "marsh_abm", "river_abm"])
def test_a_package_offers_every_name_that_it_lists(name):
    package = import_module(name)
    assert {*package.__all__} <= {*dir(package)}
    assert all(getattr(package, one) is not None for one in package.__all__)
    assert not hasattr(package, "nothing")


def test_garbage_is_collected_again_after_a_failed_import():
    with pytest.raises(ImportError), loading():
        import_module("nothing_of_this_name")
    assert gc.isenabled()


def team_sizes(crowding, wanted, cores, days):
    """On a machine that gives this process so many cores, with days of 0.125 s."""
    sizes = []
    for _ in range(days):
        sizes.append(crowding.allowed(wanted))
        crowding.note(wanted, 0.125, 0.125 * min(cores / sizes[-1], 1))
    return sizes


def test_a_team_shrinks_on_a_busy_machine_and_grows_when_it_is_free():
    crowding = Crowding()
    assert team_sizes(crowding, 8, 8, 50) == [8] * 50
    assert team_sizes(crowding, 8, 2 / 7, 50) == [8] + [1] * 49
    assert team_sizes(crowding, 8, 8, 12)[-1] == 8


def test_more_threads_than_cores_are_tried_ever_more_rarely():
    sizes = team_sizes(Crowding(), 8, 2, 1000)
    assert min(sizes) == 2
    assert 2 < sum(size > 2 for size in sizes) < 15


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/jobs/7", {"jobs/cpu.max": "200000 100000", "jobs/7/cpu.max": "400000 100000"}, 2),
        ("0::/outside/the/container", {"cpu.max": "300000 100000"}, 3),
        (
            "3:cpu,cpuacct:/docker/a",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50", "cpu,cpuacct/cpu.cfs_period_us": "100"},
            0.5,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, None),
        ("", {}, None),
    ],
)
def test_a_containers_quota_is_found(tmp_path, membership, files, expected):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text and f"{text}\n")
    assert min(_quotas(tmp_path, tmp_path / "membership"), default=None) == expected


def test_a_long_compilation_is_explained_as_it_goes_and_a_loaded_loop_is_not(monkeypatch):
    monkeypatch.setattr(notices, "_NOTICES", notices._Notices())
    monkeypatch.setattr(notices, "monotonic", count(0, 2).__next__)
    loops, said = [compiled_afresh(lambda x: x + 1) for _ in range(4)], []
    with notices.compiling_explained(said.append):
        assert [loop(1) for loop in loops * 2] == [2] * 8
    assert said[0].startswith("Compiling the model for this computer")
    assert said[1:] == ["Compiling test waiting, after 6 s."]


def test_a_rule_is_built_only_within_its_loop_until_python_calls_it_and_a_users_may_print(capsys):
    rule = compiled_afresh(allometric_rate.py_func)
    hers = compiled_afresh(lambda weight_g: print(weight_g))
    assert compiled_afresh(lambda weight_g: (hers(weight_g), rule(weight_g, 2.0, 0.5))[1])(9.0) == 6
    assert (rule.signatures, capsys.readouterr().out) == ([], "9.0\n")
    assert (rule(16.0, 2.0, 0.5), len(rule.signatures)) == (8, 1)
