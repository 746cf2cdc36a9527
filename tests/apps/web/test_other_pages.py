"""The lake, the river, the matrix lab and the cycles, as a user meets them."""

import re
import shlex
from base64 import b64decode
from contextlib import chdir
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

pytestmark = pytest.mark.browser


def drawn(tab, name):
    """A finished figure's source, once it is seen to hold more than axes."""
    source = tab.settle().get_by_alt_text(name, exact=True).get_attribute("src")
    pixels = np.asarray(Image.open(BytesIO(b64decode(source.split(",")[1]))).convert("RGB")).astype(int)
    assert (np.ptp(pixels, axis=2) > 40).sum() > 500
    return source


@pytest.mark.parametrize(
    ("path", "dial", "figure"),
    [
        ("lake", "Fished walleye", "Spawners through time"),
        pytest.param("river", "Summer warming", "Fish along the reach", marks=pytest.mark.slow),
        ("cycles", "Survival of young shad", "The cycle of the shad"),
        pytest.param("cycles", "Age at maturity", "The lags of the walleye", marks=pytest.mark.slow),
    ],
)
def test_a_key_moves_a_slider_and_a_reload_and_a_download_give_the_same_run(visit, fishsim, path, dial, figure):
    before = drawn(tab := visit(path), figure)
    tab.get_by_role("slider", name=dial).press("ArrowLeft")
    after, said = drawn(tab, figure), tab.text(".answer, .name")
    tab.reload()
    assert (drawn(tab, figure), tab.text(".answer, .name"), after != before) == (after, said, True)
    if path != "cycles":
        with chdir(tab.download("download")):
            command = shlex.split(Path("config.toml").read_text().splitlines()[0])[2:]
            assert fishsim(*command, "--out", "again", "--no-report")[0] == 0
            assert len(tables := list(Path().glob("*.csv"))) > 3
            assert [table.name for table in tables if table.read_bytes() != ("again" / table).read_bytes()] == []


def test_the_lakes_old_result_never_stands_as_finished_and_its_work_can_be_stopped(visit):
    tab = visit("lake").settle()
    assert tab.text(".answer").count("the matrix agrees") == 2
    passes_as_finished = """() => {
        const slider = document.querySelector("input[type=range]");
        slider.value = slider.min;
        for (const name of ["input", "change"]) slider.dispatchEvent(new Event(name));
        const look = () => !document.querySelector(".unsent, .picture.stale");
        return new Promise(done => {
            const looks = [], timer = setInterval(() => looks.push(look()), 10);
            setTimeout(() => (clearInterval(timer), done(looks.some(Boolean))), 700);
        });
    }"""
    assert not tab.evaluate(passes_as_finished)
    tab.locator("progress").wait_for()
    tab.press("Stop")
    tab.shows(".status", "Stopped")
    assert (tab.text(".answer, .table"), tab.get_by_text("Download tables").is_disabled()) == ("", True)
    tab.press("Run")
    tab.shows(".table", "Mean spawners")


def test_the_lake_says_when_the_matrix_disagrees_and_is_beyond_its_data(visit):
    tab = visit("lake?yellow_perch.egg.survival_multiplier=0.2&yellow_perch.adult.survival_multiplier=0.7").settle()
    assert re.search(r"yellow perch the matrix does not agree: .*\d+% fewer.*beyond its data", tab.text(".answer"))
    tab.shows(".caution", "leaves the range of the data")


@pytest.mark.slow
def test_the_rivers_trace_is_in_its_address(visit):
    tab = visit("river?flow.multiplier=0.5&summer.change_c=2")
    before = drawn(tab, name := "Smolts against flow, temperature and spawners")
    tab.press("Trace the curves")
    tab.shows(".status", "Tracing")
    assert (drawn(tab, name) != before, "trace=on" in tab.address) == (True, True)


def test_a_cycle_that_dies_away_is_not_called_one_and_the_lag_shows_at_once(visit):
    tab = visit("cycles").settle()
    assert "a cycle of" in tab.text(".answer")
    tab.slide("Survival of young shad", 0.03)
    tab.shows(".answer", "no lasting cycle")
    for age in (3, 5):
        tab.slide("Age at maturity", age)
        assert abs(float(re.search(r"catch is (\S+)\.", tab.settle().text(".answer"))[1])) > 0.15  # noise is 0.09


def test_the_matrix_lab_follows_edits_and_gives_the_librarys_warnings(visit):
    tab = visit("matrix").settle()
    assert tab.text(".caution") == ""
    for text, warning in (
        ("0,0.04\n60,0.2", "transposed"),
        ("0,8\n30,0", "write 30% as 0.3"),
        ("0,8\n0.5,0", "cycles"),
    ):
        tab.get_by_label("Matrix", exact=True).fill(text)
        assert warning in tab.settle().text(".caution")
    assert ("λ = 2 per step" in tab.text(".table"), "transposed" in tab.text(".caution")) == (True, False)
    tab.get_by_label("Matrix", exact=True).fill("0,8\n0.5,-1")
    tab.shows(".status.problem", "negative")
    assert (tab.text(".table"), tab.locator(".picture img").count()) == ("", 0)


def test_a_file_that_cannot_be_read_is_named_and_leaves_the_matrix_and_its_answer_alone(visit):
    tab = visit("matrix").settle()

    def upload(data):
        tab.locator("input[type=file]").set_input_files({"name": "m.csv", "mimeType": "text/csv", "buffer": data})

    upload(b",<b>egg</b>,adult\n<b>egg</b>,0,18\nadult,0.5,0\n")
    tab.shows(".table", "λ = 3 per step")
    tab.shows(".table", "<b>egg</b>")
    for data, message in ((b"0,1\n#DIV/0!,0\n", "#DIV/0!"), (b"1," * 60_000, "too large"), (bytes(range(256)), "text")):
        upload(data)
        tab.shows(".upload", message)
        assert ("m.csv" in tab.text(".upload"), tab.text(".status"), "λ = 3" in tab.text(".table")) == (True, "", True)
    assert "adult,0.5,0" in tab.locator("textarea").input_value()
    tab.choose("Example", "A long-lived fish")
    assert (tab.settle().text(".upload"), tab.locator("textarea").input_value()[:4]) == ("", ",fry")


@pytest.mark.slow
def test_the_fishery_sets_her_rule_beside_todays_and_its_download_repeats(visit, fishsim):
    before = drawn(tab := visit("fishery"), name := "Lengths and yield under both rules")
    tab.get_by_label("Regulation").select_option("Minimum length")
    tab.shows(".answer", "Your rule changes the yield")
    assert (drawn(tab, name) != before, tab.url.partition("?")[2]) == (True, "regulation=min:380mm")
    today, hers = map(float, re.search(r"PSD goes from (\d+) to (\d+)", tab.text(".answer")).groups())
    assert hers > today
    with chdir(tab.download("download")):
        command = shlex.split(Path("config.toml").read_text().splitlines()[0])[2:]
        assert fishsim(*command, "--out", "again", "--no-report")[0] == 0
        assert Path("annual.csv").read_bytes() == Path("again/annual.csv").read_bytes()
