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


def paused_at(page, date):
    shows(page, ".moment", "July")
    jump(page, date)
    shows(page, ".moment", f"{date}, 00:00")
    page.wait_for_function("!document.querySelector('.status.busy')")


def downloaded(page):
    with page.expect_download() as download:
        press(page, "Download tables")
    assert download.value.suggested_filename.endswith(".zip")
    return download.value.path()


def maps(page):
    page.wait_for_timeout(300)
    return page.evaluate("[...document.querySelectorAll('.maps figure canvas')].map(map => map.toDataURL())")


def test_tabs_open_moving_hold_their_own_marshes_and_free_them_and_their_seats(visit, server):
    pages = [visit() for _ in range(4)]
    for page in pages:
        page.wait_for_function("/July, (?!00)/.test(document.querySelector('.moment')?.textContent)")
        press(page, "Pause")
    paused_at(pages[1], "16 July")
    press(pages[1], "+1 hour")
    shows(pages[1], ".moment", "16 July, 01:00")
    late = visit()
    shows(late, ".refusal", "takes 4 tabs")
    time.sleep(1)
    assert server.count_marshes() == 4
    pages[0].goto("about:blank")
    paused_at(late, "16 July")
    time.sleep(3)
    assert server.count_marshes() == 4


def test_the_marshs_controls_change_it_and_its_download_repeats_from_the_command_line(visit, fishsim):
    page = visit()
    paused_at(page, "4 January")
    assert len(set(before := maps(page))) == 1
    choose(page, "Scenario", "Degraded")
    page.wait_for_function("location.search.includes('map.marsh_loss=0.3757')")
    slide(page, "Sea level", "End")
    shows(page, ".charts", "Your change")
    after = maps(page)
    assert (after[0] != before[0], after[1] == before[1]) == (True, True)
    choose(page, "Species", "Gulf killifish")
    shows(page, ".charts", "Gulf killifish")
    page.get_by_label("Map: Baseline").click(position={"x": 2, "y": 2})
    shows(page, ".picked", "Cell 0, 49")
    press(page, "+1 day")
    shows(page, ".moment", "5 January, 00:00")
    page.wait_for_timeout(1000)  # the map runs ahead of the button, which may be about to grey out
    page.wait_for_function("!document.querySelector('.status.busy')")

    ZipFile(downloaded(page)).extractall()
    config = Path("config.toml").read_text()
    assert fishsim(*shlex.split(config.splitlines()[0])[2:], "--out", "again", "--no-report")[0] == 0
    for table in ("annual.csv", "daily.csv"):
        assert Path(table).read_text() == Path("again", table).read_text()


def test_a_link_sets_the_page_a_click_follows_an_animal_and_a_bad_date_gets_a_message(visit):
    page = visit("?oxygen.stress_mg_l=3&speed=2&seed=<b>")
    shows(page, ".dial", "Oxygen stress: 3")
    shows(page, ".refusal", "'seed' is not used")
    shows(page, ".moment", "July")
    for x in range(150, 220, 5):  # across the channel
        if "Following" not in page.locator(".picked").inner_text():
            page.get_by_label("Map: Your marsh").click(position={"x": x, "y": 150})
            page.wait_for_timeout(300)
    shows(page, ".picked", "Following a")
    jump(page, "31 December")
    shows(page, ".status", "Running")
    press(page, "Pause")
    page.wait_for_function("!document.querySelector('.status.busy')")
    assert "December" not in page.locator(".moment").inner_text()
    jump(page, "31 February")
    shows(page, ".status.problem", "not a date")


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
    if menu in ("Lake", "River"):
        assert f"fishsim run {menu.lower()} " in ZipFile(downloaded(page)).read("config.toml").decode()
    setting = page.locator(".dial .name", has_text=dial).inner_text()
    page.reload()
    shows(page, f".dial:has-text('{dial}')", setting)
    shows(page, ".guide", "What to try")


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
