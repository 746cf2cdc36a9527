"""Nothing that a user patches reaches the cache of compiled code, and an edit of the source always does."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numba
import pytest

from fishcore import InputError
from fishcore.biology import bioenergetics
from fishcore.processes import mortality, spawning
from marsh_abm.processes import growth, movement

ROOT = Path(__file__).parents[2]
ASK = "from marsh_abm import growth, mortality; print(mortality.is_starving(1.0, 10.0, 0.001, 3.0, 0.5))"

HER_MODEL = """
from fishcore.compiling.compiled import compiled
from fishcore.rules.rulebook import Rulebook
from fishsim import RiverModel

RATE = {}

@compiled
def gain_g(weight_g):
    return RATE * weight_g

class Brook(RiverModel):
    rulebook = Rulebook(__name__, dict.fromkeys([gain_g], "mine"))
"""


@pytest.mark.parametrize(
    ("module", "name"),
    [
        (movement, "fitness"),
        (movement, "_move"),
        (growth, "dome_curve"),
        (bioenergetics, "dome_curve"),
        (mortality, "_FATAL_SHORTFALL"),
        (spawning, "fecundity"),
    ],
)
def test_a_patch_is_refused_with_the_remedy_and_changes_nothing(module, name):
    before = getattr(module, name)
    with pytest.raises(InputError, match="rules="), mock.patch.object(module, name, numba.njit(lambda a, b: a)):
        pass
    assert getattr(module, name) is before


def test_so_is_one_made_behind_the_modules_back(small):
    model = small("marsh")
    with mock.patch.dict(vars(movement), fitness=max):
        for attempt in (lambda: small("marsh"), lambda: model.run(days=1)):
            with pytest.raises(InputError, match="fitness cannot be patched"):
                attempt()


@pytest.mark.parametrize(
    ("module", "name", "stopped"), [(bioenergetics, "_sigmoid", "lake river"), (mortality, "_FATAL_SHORTFALL", "lake")]
)
def test_a_patch_to_shared_code_stops_only_the_model_that_it_reaches(small, system, module, name, stopped):
    with mock.patch.dict(vars(module), {name: 0.123}):
        if system in stopped.split():
            with pytest.raises(InputError, match=f"{name} cannot be patched"):
                small(system)
        else:
            assert small(system).run(days=1).record["days"] == 1


def test_her_own_model_can_be_reloaded_and_never_stops_another(small, tmp_path, monkeypatch):
    (file := tmp_path / "brook.py").write_text(HER_MODEL.format(2.0))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    brook = importlib.import_module("brook")
    assert brook.gain_g(1.0) == 2

    file.write_text(HER_MODEL.format(3.0).replace("(RiverModel)", "(Mistyped)"))
    with pytest.raises(NameError):
        importlib.reload(brook)
    assert small("river").run(days=1).record["days"] == 1

    file.write_text(HER_MODEL.format(3.0))
    assert importlib.reload(brook).gain_g(1.0) == 3
    assert small("river", of=brook.Brook).run(days=1).record["days"] == 1
    with pytest.raises(InputError, match="RATE cannot be patched"):
        brook.RATE = 4.0


@pytest.mark.slow
def test_a_cold_cache_elsewhere_takes_no_patch_and_follows_an_edit_to_another_file(tmp_path):
    for package in ("fishcore", "marsh_abm"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.nb[ci]"))

    def python(script):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, env=settings, capture_output=True, text=True
        )

    patch = "import numba, marsh_abm; vars(marsh_abm.mortality)['expected_weight_g'] = numba.njit(lambda l, a, b: 9.0)"
    assert "cannot be patched" in python(f"{patch}\n{ASK}").stderr
    assert python(ASK).stdout == "False\n"
    source = tmp_path / "marsh_abm/processes/growth.py"
    source.write_text(source.read_text().replace("return a * length_mm**b", "return 9 * a * length_mm**b"))
    assert python(ASK).stdout == "True\n"
    assert len(list(tmp_path.glob("cache/*/*is_starving*.nbc"))) == 1
