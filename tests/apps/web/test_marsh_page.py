"""The marsh's page as a user meets it: what it shows, links to and downloads is one run."""

import random
import re
import shlex
import time
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from marsh_abm import MarshModel

pytestmark = pytest.mark.browser
KILLIFISH = "?species=gulf_killifish&"


def maps(tab):
    return tab.evaluate("[...document.querySelectorAll('.maps figure canvas')].map(map => map.toDataURL())")


def all_shown(tab):
    """The numbers in words, every point of the charts, the timeline and the controls."""
    return {
        "words": [tab.text(part) for part in (".moment", ".maps figcaption", ".stage .answer", ".timeline", ".name")],
        "charts": tab.evaluate("[...document.querySelectorAll('.charts svg')].map(chart => chart.innerHTML)"),
        "controls": tab.evaluate(
            "[...document.querySelectorAll('.controls :is(input, select)')].map(x => x.value + x.checked)"
        ),
        "maps": maps(tab),
    }


def percent_heavier(tab):
    size, way = re.search(r"([\d.]+)% (heavier|lighter)", tab.text(".stage .answer")).groups()
    return float(size) * (1 if way == "heavier" else -1)


def assert_download_repeats(tab, fishsim, folder):
    for place in (tab.download(folder), Path(folder, "reference")):
        command = shlex.split((place / "config.toml").read_text().splitlines()[0])[2:]
        with chdir(folder):
            assert fishsim(*command, "--out", f"again-{place.name}", "--no-report")[0] == 0
        tables = {path.name: path.read_bytes() for path in place.glob("*.csv")}
        assert tables == {path.name: path.read_bytes() for path in Path(folder, f"again-{place.name}").glob("*.csv")}
        assert {"annual.csv", "prey.csv", "edge_density.csv"} <= tables.keys()


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_after_any_changes_steps_and_jumps_a_link_and_a_download_give_the_same_run(visit, fishsim, seed):
    rng, tab = random.Random(seed), visit("?date=6+April").settle()  # oxygen stress begins on 1 April

    def remove():
        if buttons := tab.locator(".timeline li button").all():
            rng.choice(buttons).click()

    def play():
        tab.press("Play")
        tab.wait_for_timeout(rng.uniform(300, 900))
        tab.slide("Oxygen stress", rng.choice([1, 2.5, 4]))
        tab.press("Pause")

    def pin():
        if tab.get_by_role("button", name="Pin as reference").is_enabled():
            tab.press("Pin as reference")

    actions = [
        lambda: tab.slide("Oxygen stress", rng.choice([0, 2, 3.25, 5])),
        lambda: tab.slide("Sea level", rng.choice([-0.2, 0.1, 0.3])),
        lambda: tab.slide("Marsh loss", rng.choice([0.2, 0.5])),
        lambda: tab.get_by_role("checkbox").click(),
        lambda: tab.choose("Scenario", rng.choice(["Baseline", "Low oxygen"])),
        lambda: tab.choose("Changes apply", rng.choice(["From now on", "From 1 January"])),
        lambda: tab.press("+1 hour"),
        lambda: tab.press("+1 day"),
        lambda: tab.jump(f"{rng.randint(3, 14)} April {rng.randrange(24)}:00"),
        *(remove, play, pin),
    ]
    rng.shuffle(actions)
    for k, sequence in enumerate([actions[:6], actions[6:] + rng.sample(actions, 4)]):
        for action in sequence:
            action()
            if rng.random() < 0.5:  # otherwise the next comes in the middle of the work
                tab.settle()
        tab.settle()
        if "Stopped" in tab.text(".status"):
            tab.press("+1 hour")
        second = visit(tab.settle().address).settle()
        assert (second.address, all_shown(second)) == (tab.address, all_shown(tab))
        second.goto("about:blank")
        assert_download_repeats(tab, fishsim, f"download-{k}")


@pytest.mark.slow
def test_a_dated_change_keeps_its_date_in_a_link_and_whatever_else_she_does(visit):
    tab = visit(KILLIFISH + "date=16+July").settle()
    tab.slide("Oxygen stress", 3)
    tab.settle().jump("10 August")
    tab.shows(".moment", "10 August, 00:00")
    lighter = percent_heavier(tab.settle())
    assert percent_heavier(visit(tab.address).settle()) == lighter < -5

    tab.jump("20 July")
    tab.settle().jump("15 July")
    assert tab.settle().text(".yours") == "16 July: oxygen stress 3 mg/l (still to come)Remove"
    tab.shows(".dial", "Oxygen stress: 0 mg/l")
    tab.press("Play")
    tab.shows(".dial", "Oxygen stress: 3 mg/l")
    tab.jump("10 August")
    tab.settle().slide("Marsh loss", 0.5)
    tab.shows(".yours", "1 January: marsh loss 50% of the plants")
    assert "16 July: oxygen stress 3" in tab.text(".yours")
    tab.press("Remove 1 January: marsh loss 50% of the plants")
    assert percent_heavier(tab.settle()) == lighter


def test_while_one_marsh_catches_up_no_map_is_passed_off_and_pause_stops_it(visit):
    tab = visit("?date=12+August&seed=1").settle()
    tab.slide("Marsh loss", 0.35)
    tab.locator("progress").wait_for()
    assert (tab.locator(".stale .stage").count(), tab.get_by_text("Download tables").is_disabled()) == (1, True)
    tab.press("Pause")
    tab.shows(".status", "Stopped")
    assert (tab.locator(".stale .stage").count(), "date=12+August" in tab.address) == (1, True)
    tab.press("+1 hour")
    tab.shows(".moment", "12 August, 01:00")
    assert (tab.settle().locator(".stale").count(), len(set(maps(tab)))) == (0, 2)


def test_the_pages_own_exercise_sets_stress_with_avoidance_beside_stress_without(visit):
    tab = visit(KILLIFISH).settle()
    tab.slide("Oxygen stress", 3)
    tab.settle().press("Pin as reference")
    tab.press("+1 day")
    tab.settle().get_by_role("checkbox").click()
    tab.settle().jump("15 August")
    tab.shows(".moment", "15 August")
    assert abs(percent_heavier(tab.settle())) > 0.5
    assert tab.text(".reference") == "A pinned reference. 15 July: oxygen stress 3 mg/l."
    assert tab.locator(".charts figure").nth(1).locator(".mark").count() == 2
    assert "against the reference" in tab.text(".charts")


def test_the_address_follows_play_a_link_opens_paused_and_a_bad_value_gets_a_message(visit):
    tab = visit()
    tab.wait_for_function("/date=(1[6-9]|2.)\\+July/.test(location.search)")
    tab.press("Pause")
    second = visit(tab.settle().address + "&seed=<b>").settle()
    second.wait_for_timeout(1000)
    assert second.text(".moment") == tab.text(".moment")
    second.shows(".refusal", "'seed' is not used")
    tab.jump("31 December")
    tab.shows(".status", "Running up to 31 December")
    tab.press("Pause")
    assert "December" not in tab.settle().text(".moment") + tab.address
    tab.jump("31 February")
    tab.shows("[role=alert]", "not a date")


@pytest.mark.slow
def test_the_end_of_the_year_is_said_and_the_whole_of_it_downloads(visit, tmp_path):
    tab = visit("?date=31+December+20:00").settle()
    tab.press("Play")
    tab.shows(".notice", "The year has ended")
    assert tab.settle().get_by_role("button", name="Play").is_disabled()
    assert pd.read_csv(tab.download(tmp_path) / "daily.csv")["day"].max() == 365


def test_each_map_has_its_own_tide_and_a_playing_marsh_downloads(visit, fishsim):
    tab = visit("?tide.sea_level_m=0.3&date=2+January&speed=6").settle()
    tab.press("Play")
    tab.wait_for_function(
        "new Set([...document.querySelectorAll('.maps figcaption span')].map(one => one.textContent)).size == 2"
    )
    assert "tide" not in tab.text(".moment")
    assert_download_repeats(tab, fishsim, "playing")


def test_a_followed_animal_is_within_the_key_and_can_be_let_go(visit):
    tab = visit("?date=15+July&species=inland_silverside").settle()
    most = float(re.search(r"up to ([\d,]+) animals", tab.text(".keys"))[1].replace(",", ""))
    for x in range(150, 230, 20):  # across the channel
        tab.get_by_label("Map: Your marsh").click(position={"x": x, "y": 150})
        for worth in re.findall(r"stands for([\d,.]+)", tab.settle().text(".picked")):
            assert float(worth.replace(",", "")) <= most
    assert most > 80
    tab.press("Stop following")
    tab.press("Follow an animal")
    tab.shows(".picked", "Following one inland silverside")
    tab.get_by_label("Map: Baseline").click(position={"x": 2, "y": 2})
    tab.shows(".picked", "Cell 0, 49")


def test_the_first_days_axes_have_plain_numbers(visit):
    tab = visit("?date=1+January").settle()
    ticks = tab.locator(".charts text[text-anchor=end]").all_text_contents()
    assert (len(ticks), [tick for tick in ticks if not re.fullmatch(r"-?\d{1,3}(,\d{3})*(\.\d\d?)?", tick)]) == (12, [])


@pytest.mark.slow
def test_tabs_open_moving_hold_their_own_marshes_and_free_them_and_their_seats(visit, server):
    tabs = [visit() for _ in range(6)]
    for tab in tabs:
        tab.wait_for_function("/July, (?!00)/.test(document.querySelector('.moment')?.textContent)")
        tab.press("Pause")
    late = visit("?date=16+July")
    late.shows(".refusal", "takes 6 tabs")
    assert server.count_marshes() == 6
    tabs[0].goto("about:blank")
    late.shows(".moment", "16 July")
    time.sleep(3)
    assert server.count_marshes() == 6


def drag(tab, *points):
    """Points are shares of the left map's side, from its top left."""
    box = tab.locator(".maps figure canvas").first.bounding_box()
    first, *rest = [(box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in points]
    tab.mouse.move(*first)
    tab.mouse.down()
    for point in rest:
        tab.mouse.move(*point)
    tab.mouse.up()
    return tab.settle()


def test_a_painted_terrace_is_in_her_marsh_alone_and_in_the_link_and_the_downloads(visit, fishsim):
    tab = visit("?date=3+January").settle()
    tab.choose("Site", "Barataria")
    tab.choose("The pointer", "Paints marsh")
    tab.settle().choose("Species in the charts", "Brown shrimp")
    before = all_shown(tab.settle())
    drag(tab, (0.04, 0.2), (0.16, 0.2))  # 8 cells by 2, out in the bay
    after = all_shown(tab)
    assert after["maps"][0] != before["maps"][0]
    assert after["maps"][1] == before["maps"][1]
    tab.shows(".works", "It gains 40 m of edge")
    assert all_shown(visit(tab.address).settle()) == after

    with tab.expect_download() as download:
        tab.press("Download design")
    download.value.save_as("design.asc")
    habitat = MarshModel(site="barataria", habitat="design.asc").habitat
    assert (habitat[1:9, 39:41] == "edge").all()
    assert_download_repeats(tab, fishsim, "tables")
    marsh_ha = [pd.read_csv(Path(place, "landscape.csv"))["marsh_ha"][0] for place in ("tables", "tables/reference")]
    assert marsh_ha[0] - marsh_ha[1] == pytest.approx(16 * 4 / 1e4)

    tab.choose("Area", "4 hectares")
    tab.shows(".status", "painted on a map of another area")
    tab.choose("Area", "1 hectare")
    tab.choose("The pointer", "Erases paint")
    drag(tab.settle(), (0.02, 0.2), (0.2, 0.2))
    assert "design=" not in tab.address
