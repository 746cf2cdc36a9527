"""What every page must survive: Back, other tabs, a lost network, a phone, a keyboard and a screen reader."""

import os
import random
import socket
from contextlib import suppress
from threading import Thread

import pytest

pytestmark = pytest.mark.browser
PAGES = ["?date=20+July&changes=16+July~oxygen.stress_mg_l~3", "lake", "river", "matrix?matrix=0,1%0A8,0", "cycles"]
PAGES += ["fishery?regulation=protect:15-20in"]


def test_the_menu_and_back_keep_each_pages_settings(visit):
    tab = visit("cycles?age0.survival=0.2").settle()
    tab.slide("Survival of young shad", 0.3)
    tab.settle().get_by_role("link", name="Cycles and lags").click()
    assert tab.settle().address == "cycles?age0.survival=0.3"
    tab.get_by_role("link", name="Matrix lab").click()
    tab.choose("Example", "A long-lived fish")
    tab.shows(".table", "old")
    tab.get_by_role("link", name="Cycles and lags").click()
    tab.shows(".dial", "0.3 per year")
    tab.slide("Survival of young shad", 0.4)
    tab.settle().go_back()
    tab.shows(".table", "old")
    tab.go_forward()
    tab.shows(".dial", "0.4 per year")
    tab.settle().evaluate("history.go(-2)")
    tab.shows(".dial", "0.3 per year")
    assert tab.settle().address == "cycles?age0.survival=0.3"


@pytest.mark.slow
def test_twenty_matrices_typed_beside_four_running_lakes_arrive_whole(visit):
    lakes, tab, rng = [visit("lake").settle() for _ in range(4)], visit("matrix").settle(), random.Random(1)
    box, busy = tab.get_by_label("Matrix", exact=True), 0
    for _ in range(20):
        for lake in (lake for lake in lakes if not lake.locator(".status.busy").count()):
            lake.get_by_role("slider").first.press("Home" if "=0.7" not in lake.address else "End")
        young, survival = rng.randint(2, 90), rng.randint(1, 9) / 10
        box.press("Control+a")
        box.press_sequentially(text := f"0,{young}\n{survival},0", delay=200)
        busy += sum(lake.locator(".status.busy").count() for lake in lakes)
        tab.wait_for_function("text => new URLSearchParams(location.search).get('matrix') == text", arg=text)
        tab.shows(".table", f"λ = {(young * survival) ** 0.5:.4g} per step")
        assert box.input_value() == text
    assert busy > 40  # of the 80 looks at a lake


class Proxy:
    """A network between the browser and the server on this machine, which can be cut."""

    def __init__(self, port):
        self.listener, self.port, self.ends, self.is_up = socket.create_server(("127.0.0.1", 0)), port, [], True
        self.address = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if not self.is_up:
                    near.close()
                    continue
                self.ends += (pair := [near, socket.create_connection(("127.0.0.1", self.port))])
                for ends in (pair, pair[::-1]):
                    Thread(target=self.carry, args=ends, daemon=True).start()

    def carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)

    def cut(self):
        self.is_up = False
        while self.ends:
            with self.ends.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def proxy(server):
    proxy = Proxy(int(server.address.rpartition(":")[2]))
    yield proxy
    proxy.cut()
    proxy.listener.close()


@pytest.mark.parametrize(
    "drops_s", [[5, 1, 1], pytest.param([18], marks=pytest.mark.slow)], ids=["remembered", "forgotten"]
)
def test_a_playing_marsh_plays_on_after_a_drop(visit, proxy, drops_s):
    tab = visit("?changes=15+July+03:00~oxygen.stress_mg_l~3&speed=6", proxy.address).settle()
    tab.press("Play")
    tab.shows(".dial", "Oxygen stress: 3")
    for drop_s in drops_s:
        proxy.cut()
        tab.wait_for_timeout(1000 * drop_s)
        frozen, proxy.is_up = tab.text(".moment"), True
        tomorrow = f"{int(frozen.split()[0]) + 1} July"
        tab.shows(".moment", tomorrow)
        tab.shows(".status", "Playing")
    assert tab.evaluate("solara.debug.reconnectCount") == (3 if len(drops_s) > 1 else 0)  # or else it was loaded again
    assert "15 July 03:00: oxygen stress 3 mg/l" in tab.text(".yours")
    tab.press("Pause")
    assert tab.settle().text(".status") == ""


def test_what_is_typed_during_a_drop_arrives_after_it(visit, proxy):
    tab = visit("matrix", proxy.address).settle()
    tab.get_by_label("Matrix", exact=True).focus()
    proxy.cut()
    tab.keyboard.press("Control+a")
    tab.keyboard.type("0,8\n0.5,0", delay=100)
    proxy.is_up = True
    tab.shows(".table", "λ = 2 per step")


def test_an_answer_that_comes_while_a_page_is_being_restored_is_not_undone(visit):
    tab, sockets, held = visit("matrix"), [], []

    def hold_snapshots(page):
        sockets.append(page)
        page.connect_to_server().on_message(
            lambda sent: (held.append if "update_states" in str(sent) else page.send)(sent)
        )

    tab.route_web_socket("**/channels*", hold_snapshots)
    tab.reload()
    tab.settle().evaluate("solara.debug.dropConnection()")
    for _ in range(6000):
        if held:
            break
        tab.wait_for_timeout(20)
    assert held
    tab.get_by_label("Matrix", exact=True).fill("0,8\n0.5,0")
    tab.shows(".table", "λ = 2 per step")
    sockets[-1].send(held[0])
    assert "λ = 2 per step" in tab.settle().text(".table")


@pytest.fixture(scope="module")
def axe():
    if not (path := os.environ.get("FISHSIM_AXE")):
        (pytest.fail if os.environ.get("FISHSIM_NEED_BROWSER") else pytest.skip)("needs axe.min.js, at $FISHSIM_AXE")
    return path


@pytest.mark.parametrize("path", [*PAGES, "lake/typo"])
def test_axe_finds_no_serious_fault_and_a_phone_holds_the_whole_page(visit, axe, path):
    tab = visit(path)
    if "typo" in path:
        tab.shows("h1", "no page at this address")
    else:
        tab.settle()
    tab.add_script_tag(path=axe)
    for width in (1366, 390):
        tab.set_viewport_size({"width": width, "height": 800})
        faults = [one for one in tab.evaluate("axe.run()")["violations"] if one["impact"] in ("serious", "critical")]
        assert [(one["id"], one["nodes"][0]["html"][:200]) for one in faults] == []
    too_wide = """[...document.querySelectorAll('a, button, input, select, textarea, img, canvas, svg, table')]
        .filter(one => one.getBoundingClientRect().right > 390 || one.getBoundingClientRect().left < 0)"""
    assert tab.evaluate(
        f"[document.documentElement.scrollWidth, {too_wide}.map(one => one.outerHTML.slice(0, 80))]"
    ) == [390, []]


@pytest.mark.parametrize("path", [PAGES[0], "matrix"])
def test_the_tab_key_reaches_every_control_and_shows_where_it_is(visit, path):
    tab, outlines = visit(path).settle(), []
    for _ in range(tab.locator("a, button:enabled, input, select, textarea").count()):
        tab.keyboard.press("Tab")
        outlines.append(tab.evaluate("getComputedStyle(document.activeElement).outline"))
    assert len(outlines) > 7
    assert [outline for outline in outlines if "solid 3px" not in outline] == []
