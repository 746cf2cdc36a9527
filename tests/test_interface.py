"""What users' programs may rely on, and what one package may use of another."""

import ast
import inspect
import json
import pkgutil
import re
import subprocess
import sys
import textwrap
import tomllib
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import get_origin

import mesa
import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("apps", "fishcore", "fishsim", "lake_abm", "marsh_abm", "matrix_models", "river_abm")


def arguments(value):
    """Each argument, with `=` after one that has a default and `*` before one that must be named."""
    if get_origin(value):  # a type's alias, to which each version of Python gives other arguments
        return None
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "**"}
    try:
        found = inspect.signature(getattr(value, "py_func", value)).parameters.values()
    except (TypeError, ValueError):
        return None
    return " ".join(marks.get(one.kind.name, "") + one.name + "=" * (one.default is not one.empty) for one in found)


def public_surface(modules):
    """Every public name and method of these modules, with its arguments. Run on a release, it gives the stored list."""
    surface = {}
    for path, module in zip(modules, map(import_module, modules), strict=True):
        for name in getattr(module, "__all__", ()):
            surface[f"{path}:{name}"] = arguments(value := getattr(module, name))
            ours = [base for base in getattr(value, "__mro__", ()) if base.__module__.split(".")[0] in PACKAGES]
            for member in sorted({member for base in ours for member in vars(base) if not member.startswith("_")}):
                if member not in ("model_config", "observables"):  # which pydantic and Mesa 3.5 put there
                    surface[f"{path}:{name}.{member}"] = arguments(getattr(value, member))
    return surface


def still_accepts(before, now):
    """Whether every call that fitted the former arguments fits today's."""
    before, now = before.split(), now.split()
    if gathers := [k for k, word in enumerate(now) if word[:3] == "..." and word not in before]:
        before = [word if k < gathers[0] or word[0] == "*" else f"*{word}" for k, word in enumerate(before)]
    placed = [[word.rstrip("=") for word in words if word[0] != "*"] for words in (before, now)]
    needed = [
        {word.lstrip("*") for word in words if word[-1] != "=" and word[:2] not in ("**", "..")}
        for words in (before, now)
    ]
    names = [{word.strip("*=") for word in words} for words in (before, now)]
    return (
        placed[1][: len(placed[0])] == placed[0]
        and needed[1] <= needed[0]
        and (names[0] <= names[1] or "**extra_data" in now)
    )


def test_the_check_of_arguments_can_fail():
    assert still_accepts("a b=", "a b= c= *d= **more")
    for now in ("a", "b a=", "a b", "a *b=", "a b= *c"):
        assert not still_accepts("a b=", now)


@pytest.mark.parametrize("release", sorted(ROOT.glob("tests/formats/names-*.json")), ids=lambda path: path.stem)
def test_every_released_name_takes_its_released_arguments(release):
    released = json.loads(release.read_text())
    today = public_surface({name.partition(":")[0] for name in released})
    assert released.keys() - today.keys() == set()
    assert [name for name, was in released.items() if was and not still_accepts(was, today[name] or "")] == []


def private_imports(package, source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            wanted = [(alias.name, None) for alias in node.names]
        else:
            wanted = [(node.module, alias.name) for alias in node.names] if isinstance(node, ast.ImportFrom) else []
        for module, name in wanted:
            if module.split(".")[0] in set(PACKAGES) - {package}:
                found = import_module(module)
                is_module = name is None or (hasattr(found, "__path__") and find_spec(f"{module}.{name}"))
                if "._" in f"{module}.{name}" or not (is_module or name in getattr(found, "__all__", ())):
                    yield f"{module}.{name}"


@pytest.mark.parametrize("package", [*PACKAGES, "examples"])
def test_no_package_imports_what_another_keeps_private(package):
    for path in (ROOT / package).rglob("*.py"):
        assert list(private_imports(package, path.read_text("utf-8"))) == [], path


def test_the_check_of_imports_can_fail():
    lines = "import fishcore._moved; from marsh_abm.names import LOW, TIDES; from fishcore.files.readers import _text"
    assert len(list(private_imports("apps", lines))) == 3


def private_names(source):
    """The underscored attributes and methods that some code defines or uses, apart from a named tuple's."""
    nodes = list(ast.walk(ast.parse(source)))
    members = [one for node in nodes if isinstance(node, ast.ClassDef) for one in node.body]
    names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    names |= {one.name for one in members if isinstance(one, ast.FunctionDef)}
    assigned = (one for one in members if isinstance(one, ast.Assign | ast.AnnAssign))
    names |= {
        x.id for one in assigned for x in ast.walk(one) if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)
    }
    return {name for name in names if name[0] == "_" and name[:2] != "__"} - {"_asdict", "_fields", "_make", "_replace"}


def inherited_privately(module):
    """The private names that a module's classes use, and that belong to their bases in fishcore."""
    for kind in (one for one in vars(module).values() if isinstance(one, type) and one.__module__ == module.__name__):
        bases = [base for base in kind.__mro__ if base.__module__.startswith("fishcore.")]
        if bases and (own := private_names(textwrap.dedent(inspect.getsource(kind)))):
            yield from (name for base in bases for name in own & private_names(inspect.getsource(base)))


@pytest.mark.parametrize("package", ["lake_abm", "marsh_abm", "river_abm"])
def test_no_model_uses_or_overrides_a_private_member_of_fishcore(package):
    """Ruff's SLF rules refuse `other._name`, which leaves only what a subclass inherits."""
    assert package not in str(tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["ruff"])
    modules = [import_module(one.name) for one in pkgutil.walk_packages([ROOT / package], f"{package}.")]
    assert [(module.__name__, name) for module in modules for name in inherited_privately(module)] == []


def test_the_check_of_members_can_fail(tmp_path, monkeypatch):
    (tmp_path / "prying.py").write_text(
        "import fishsim\nclass A(fishsim.System):\n  def step(self): self._loan.close()"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert set(inherited_privately(import_module("prying"))) == {"_loan"}


def test_only_the_adapter_knows_mesas_internals():
    classes = mesa.Model, mesa.Agent, mesa.DataCollector, *mesa.space.MultiGrid.__mro__[:-1]
    internals = set().union(*(private_names(inspect.getsource(kind)) for kind in classes))
    sources = {path: path.read_text("utf-8") for package in PACKAGES for path in (ROOT / package).rglob("*.py")}
    builds_on_mesa = {
        path: text for path, text in sources.items() if re.search(r"\bmesa\b|mesa_adapter|\(System\[", text)
    }
    users = {path.parent.name for path, text in builds_on_mesa.items() if private_names(text) & internals}
    assert users == {"mesa_adapter"}


def test_fishsim_loads_only_what_is_used_and_former_paths_give_todays_modules():
    script = """
import sys, fishsim
assert "pandas" not in sys.modules
fishsim.MatrixModel, fishsim.Run, fishsim.sweep
assert not {"mesa", "numba"} & {*sys.modules}
import fishcore.sweeps.sensitivity, fishcore.readers._table
from fishcore.sweeps import sensitivity
assert sensitivity is fishsim.sensitivity and fishcore.runs.Run is fishsim.Run
assert fishsim.marsh_abm.MarshModel is fishsim.MarshModel
[getattr(fishsim, name) for name in dir(fishsim)]
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


@pytest.mark.slow
def test_each_package_can_be_imported_through_fishsim_as_the_very_same_modules():
    script = """
from fishsim.lake_abm import Fish
from fishsim.marsh_abm.movement import fitness
from fishsim.matrix_models.plots import harvest
import fishsim.river_abm.validation
import lake_abm, marsh_abm, matrix_models.plots, river_abm.validation
assert Fish is lake_abm.Fish and fitness is marsh_abm.movement.fitness and harvest is matrix_models.plots.harvest
assert fishsim.river_abm.validation is river_abm.validation
assert river_abm.validation.__name__ == "river_abm.paper.validation"
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
