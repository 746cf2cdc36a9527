"""What each `make` target installs, and the floors that CI installs."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tools.floors import PROJECT, pin, pins

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("target", "extras"), [("demo", []), ("app", ["app"]), ("test", ["dev"]), ("lint", ["dev"]), ("docs", ["docs"])]
)
def test_a_target_installs_only_what_it_needs_and_prefers_wheels(target, extras, tmp_path):
    command = ["make", "--dry-run", target, f"VENV={tmp_path}"]
    steps = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout.splitlines()
    installs = [step.split() for step in steps if "pip install" in step]
    assert [words[-1] for words in installs] == [".", *(f'".[{extra}]"' for extra in extras)]
    assert all("--prefer-binary" in words for words in installs)


def test_every_dependency_has_a_floor_to_pin():
    assert pin("mesa>=3.3.1,<3.6") == "mesa==3.3.1"
    assert pin("dask[distributed]>=2024.1") == "dask[distributed]==2024.1"
    assert len(pins(["cluster", "geotiff"])) == len(PROJECT["dependencies"]) + 2
    with pytest.raises(ValueError, match="Give networkx a floor"):
        pin("networkx")
