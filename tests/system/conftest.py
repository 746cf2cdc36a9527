import re
from pathlib import Path

import pytest

import fishsim as package
from fishcore.files.writing import as_csv

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def pond_file(tmp_path_factory):
    """The manual's pond, as it is written there."""
    path = tmp_path_factory.mktemp("own") / "pond.py"
    path.write_text(
        re.search(r"```python\n(# pond.py\n.*?)```", (ROOT / "docs/own-system.md").read_text(), re.DOTALL)[1]
    )
    return path


@pytest.fixture(scope="session")
def text():
    """A run's tables as they would be written."""
    return lambda run: {name: as_csv(table) for name, table in run.tables.items()}


@pytest.fixture(scope="session")
def system_of():
    """Make a class of system that starts with 100 trout in two agents, and has these processes."""

    class Stock(package.Process):
        def start(self, pond):
            pond.fish.add("trout", number=100, length_mm=[100, 200], weight_g=[10, 80])

    def make(*processes, **declared):
        return type("Pond", (package.System,), {"species": ["trout"], "processes": [Stock(), *processes], **declared})

    return make
