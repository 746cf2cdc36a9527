"""Compiled code is reused only while it is whole and current, and a user's own caches are left alone."""

import sys
from importlib import import_module, invalidate_caches

import numba
import pytest

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

COMPILED = "from fishcore.compiling.compiled import compiled\n"
SOURCES = {
    "pond/__init__.py": "",
    "pond/names.py": "from typing import NamedTuple\nDAYS = 10\nclass Sizes(NamedTuple):\n first: float\n last: float",
    "pond/figures.py": "TITLE = 'Pond'",
    "pond/processes/__init__.py": "",
    "pond/processes/growth.py": f"{COMPILED}import physiology\n@compiled\ndef gain(g): return g * physiology.rate()",
    "physiology.py": "import numba, numpy\nRATES = numpy.array([2.0])\n@numba.njit\ndef rate(): return RATES[0]",
    "pond/loops/__init__.py": "",
    "pond/loops/season.py": f"{COMPILED}from pond.names import DAYS, Sizes\nfrom pond.processes.growth import gain\n"
    "@compiled\ndef grown(sizes): return DAYS * gain(sizes.first)",
}


@pytest.fixture
def pond(tmp_path, monkeypatch):
    """Write a package, and load it as a new session would. Gives the loop's answer, and whether it was cached."""

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] in ("pond", "physiology")]:
            del sys.modules[name]
        invalidate_caches()

    def run():
        forget()
        season = import_module("pond.loops.season")
        return season.grown(season.Sizes(1.0, 5.0)), bool(season.grown.stats.cache_hits)

    for name, text in SOURCES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    assert run() == (20, False)
    yield run
    forget()


@pytest.mark.parametrize(
    ("file", "old", "new", "answer"),
    [
        ("pond/processes/growth.py", "g * ", "g + ", 30),
        ("physiology.py", "2.0", "4.0", 40),
        ("pond/names.py", "10", "30", 60),
        ("pond/names.py", "first: float\n last", "last: float\n first", 100),
    ],
)
def test_a_loop_follows_an_edit_in_any_folder(pond, tmp_path, file, old, new, answer):
    (tmp_path / file).write_text(SOURCES[file].replace(old, new))
    assert [pond(), pond()] == [(answer, False), (answer, True)]


def test_an_edit_to_what_no_loop_uses_compiles_nothing(pond, tmp_path):
    (tmp_path / "pond/figures.py").write_text("TITLE = 'Lake'")
    (tmp_path / "physiology.py").write_text(SOURCES["physiology.py"] + "\ndef unused(): return 1")
    assert pond() == (20, True)


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-40], lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:]],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_file_is_compiled_again(pond, tmp_path, damage):
    for file in tmp_path.rglob("*.nb[ci]"):
        file.write_bytes(damage(file.read_bytes()))
    assert [pond(), pond()] == [(20, False), (20, True)]


def test_a_cache_that_cannot_be_written_is_done_without(pond, tmp_path):
    for file in list(tmp_path.rglob("*.nbc")):
        file.unlink()
        file.mkdir()
    assert pond() == (20, False)


def test_her_other_caches_beside_the_file_are_kept(pond, tmp_path):
    loops = tmp_path / "pond/loops"
    (loops / "other.py").write_text("import numba\n@numba.njit(cache=True)\ndef one(): return 1")
    invalidate_caches()
    import_module("pond.loops.other").one()
    hers = {file: file.read_bytes() for file in loops.glob("__pycache__/other.*")}
    (tmp_path / "pond/names.py").write_text(SOURCES["pond/names.py"].replace("10", "30"))
    assert pond() == (60, False)
    assert len(hers) == 2
    assert {file: file.read_bytes() for file in hers} == hers
