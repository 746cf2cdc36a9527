"""The page of a user's system, as she meets it."""

import shlex
import socket
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import pytest

pytestmark = pytest.mark.browser


@pytest.fixture
def own_server(chromium):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    example = Path(__file__).parents[3] / "examples/cool_refuge.py"
    line = [
        sys.executable,
        "-c",
        "from apps.cli import main; main()",
        "app",
        example,
        "--no-browser",
        "--port",
        str(port),
    ]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "fishsim is at" in process.stderr.readline()
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def test_her_dials_and_scenarios_change_the_run_and_the_download_repeats_it(visit, own_server, fishsim):
    tab = visit("?years=1", own_server).settle()
    usual = tab.text(".answer")
    assert ("Trout numbered" in usual, tab.get_by_alt_text("Where the fish are").count()) == (True, 1)
    tab.slide("Heat stress limit", 15)
    tab.choose("Scenario", "warmer")
    said = tab.settle().text(".answer")
    assert (said != usual, "heat_stress.limit_c=15" in tab.address, "scenario=warmer" in tab.address) == (True,) * 3
    tab.reload()
    assert tab.settle().text(".answer") == said
    with chdir(tab.download("download")):
        command = shlex.split(Path("config.toml").read_text().splitlines()[0])[2:]
        assert fishsim(*command, "--out", "again", "--no-report")[0] == 0
        assert Path("daily.csv").read_bytes() == Path("again/daily.csv").read_bytes()
