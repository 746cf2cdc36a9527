"""The app as a user meets it."""

import shlex
import time
from base64 import b64decode
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from PIL import Image

from apps.reports.marsh_map import cell_at

pytestmark = pytest.mark.browser


def shows(page, selector, text):
    from playwright.sync_api import expect

    expect(page.locator(selector).first).to_contain_text(text)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, menu, option):
    page.locator(".choice", has_text=menu).first.locator(".v-select").click()
    page.get_by_role("option", name=option, exact=True).click()


def slide(page, name, key):
    page.locator(".dial", has_text=name).get_by_role("slider").press(key)


def drawn(page, name):
    """A figure's source, once the page is idle and the figure is seen to hold more than axes."""
    page.get_by_alt_text(name).wait_for()
    page.wait_for_function("!document.querySelector('.status.busy')")
    source = page.get_by_alt_text(name).get_attribute("src")
    pixels = np.asarray(Image.open(BytesIO(b64decode(source.split(",")[1]))).convert("RGB")).astype(int)
    assert (np.ptp(pixels, axis=2) > 40).sum() > 500
    return source


@contextmanager
def redraws(page, name):
    before = drawn(page, name)
    yield
    script = "([name, old]) => (document.querySelector(`img[alt='${name}']`)?.src ?? old) != old"
    page.wait_for_function(script, arg=[name, before])
    assert drawn(page, name) != before


def jump(page, date):
    page.get_by_label("Date").fill(date)
    time.sleep(0.3)
    press(page, "Jump")


def test_two_tabs_hold_their_own_marshes_and_closing_one_frees_it(visit, server):
    first = visit()
    shows(first, ".status", "compiles the model")
    second = visit()
    for page in (first, second):
        shows(page, ".moment", "1 January, 00:00")
    press(first, "+1 day")
    shows(first, ".moment", "2 January, 00:00")
    press(second, "+1 hour")
    shows(second, ".moment", "1 January, 01:00")
    assert server.count_marshes() == 2
    first.goto("about:blank")
    for _ in range(60):
        if server.count_marshes() == 1:
            break
        time.sleep(0.5)
    assert server.count_marshes() == 1
    press(second, "+1 hour")
    shows(second, ".moment", "1 January, 02:00")


def test_the_marshs_controls_change_it_and_its_download_repeats_from_the_command_line(visit, fishsim):
    page = visit()
    drawn(page, "Map of the marsh")
    jump(page, "4 Jan")
    shows(page, ".moment", "4 January, 00:00")
    for menu, option in (("Scenario", "Degraded"), ("Map layer", "Oxygen"), ("Species", "Gulf killifish")):
        with redraws(page, "Map of the marsh"):
            choose(page, menu, option)
    with redraws(page, "Abundance, habitat use and deaths"):
        page.get_by_text("Show the baseline too").click()
    image = page.get_by_alt_text("Map of the marsh")
    box = image.bounding_box()
    image.click(position={"x": 0.1 * box["width"], "y": 0.25 * box["height"]})
    shows(page, ".cell", "Cell {}, {}".format(*cell_at(0.1, 0.25, 2, 50)))
    shows(page, ".moment", "4 January, 00:00")

    with page.expect_download() as download:
        press(page, "Download tables")
    ZipFile(download.value.path()).extractall()
    config = Path("config.toml").read_text()
    assert "map.marsh_loss = 0.3757" in config
    assert fishsim(*shlex.split(config.splitlines()[0])[2:], "--out", "again")[0] == 0
    for table in ("annual.csv", "daily.csv"):
        assert Path(table).read_text() == Path("again", table).read_text()


def test_pause_stops_a_long_jump_and_a_bad_date_gets_a_message(visit):
    page = visit()
    drawn(page, "Map of the marsh")
    choose(page, "Area", "4 hectares")
    jump(page, "31 December")
    page.wait_for_function("!document.querySelector('.moment').innerText.startsWith('1 January')")
    press(page, "Pause")
    drawn(page, "Map of the marsh")
    assert "December" not in page.locator(".moment").inner_text()
    jump(page, "31 February")
    shows(page, ".status.problem", "not a date")
    press(page, "Reset")
    shows(page, ".moment", "1 January, 00:00")
    press(page, "Play hours")
    page.wait_for_function("!document.querySelector('.moment').innerText.includes('00:00')")


@pytest.mark.parametrize(
    ("menu", "dial", "figure"),
    [
        ("Lake", "Fished walleye", "Spawners through time"),
        ("River", "Summer warming", "Fish along the reach"),
        ("Cycles and lags", "Survival of young shad", "The cycle of the shad"),
        ("Cycles and lags", "Age at maturity", "The lags of the walleye"),
    ],
)
def test_a_slider_redraws_its_page(visit, menu, dial, figure):
    page = visit("matrix")
    page.get_by_role("link", name=menu).click()
    with redraws(page, figure):
        slide(page, dial, "ArrowLeft")


def test_the_matrix_lab_follows_edits_and_uploads(visit):
    page = visit("matrix")
    with redraws(page, "Life cycle"):
        page.locator("textarea").fill("0,8\n0.5,0")
    shows(page, ".table", "λ = 2 per step")

    def upload(data):
        page.locator("input[type=file]").set_input_files({"name": "m.csv", "mimeType": "text/csv", "buffer": data})

    upload(b",<b>egg</b>,adult\n<b>egg</b>,0,18\nadult,0.5,0\n")
    shows(page, ".table", "λ = 3 per step")
    shows(page, ".table", "<b>egg</b>")
    for data, message in ((b"0,1\n2,-1\n", "negative"), (b"1," * 60_000, "too large"), (bytes(range(256)), "matrix")):
        upload(data)
        shows(page, ".status.problem", message)
    assert "adult,0.5,0" in page.locator("textarea").input_value()
