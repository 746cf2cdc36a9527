"""The app in Chromium: `python -m benchmarks.app [CHECKOUT]`. Another version's checkout is timed beside it."""

import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter, sleep
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.timing import QUICK

TABS, WATCHED_S, CLASSES = (2, 1, 1) if QUICK else (10, 8, 2)
_COUNT_HOURS = """seconds => new Promise(done => {
    let count = 0, last = "";
    const look = () => {
        const text = document.querySelector(".moment").textContent;
        count += text !== last;
        last = text;
        requestAnimationFrame(look);
    };
    look();
    setTimeout(() => done((count - 1) / seconds), 1000 * seconds);
})"""
_HAS_MOVED = "/July, (?!00)/.test(document.querySelector('.moment')?.textContent)"


@contextmanager
def serving(checkout: Path) -> Iterator[tuple[str, psutil.Process]]:
    """Start a checkout's app on this machine, and yield its address and its process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    line = [sys.executable, "-c", "from apps.cli import main; main()", "app", "--no-browser", "--port", str(port)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with subprocess.Popen(line, cwd=checkout, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            if not any("fishsim is at" in said for said in server.stderr or ()):
                sys.exit("The app did not start")
            yield f"http://127.0.0.1:{port}", psutil.Process(server.pid)
        finally:
            server.kill()


def open_tab(browser: Any, address: str) -> Any:
    """A new student's tab, once its marsh is moving."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(address)
    if "?" in address:  # a link opens paused
        page.get_by_text("15 July, 00:00").wait_for(timeout=120_000)
        page.get_by_role("button", name="Play").click()
    page.wait_for_function(_HAS_MOVED, timeout=120_000)
    return page


def one_tab(browser: Any, address: str) -> float:
    """The frames a second that show a new hour."""
    start = perf_counter()
    page = open_tab(browser, address)
    opened_s, rate = perf_counter() - start, page.evaluate(_COUNT_HOURS, WATCHED_S)
    print(f"The marsh is moving {opened_s:.1f} s after it is asked for, at {rate:.1f} frames a second")
    page.close(run_before_unload=True)
    return rate


def a_class(browser: Any, address: str, server: psutil.Process) -> None:
    """Many tabs, each playing two marshes."""
    before_mb = server.memory_info().rss / 1e6
    pages = [open_tab(browser, f"{address}/?oxygen.stress_mg_l=2") for _ in range(TABS)]
    rate, during_mb = pages[0].evaluate(_COUNT_HOURS, WATCHED_S), server.memory_info().rss / 1e6
    print(f"{TABS} tabs play at {rate:.1f} frames a second, and the slowest answers in {_slowest(pages):.2f} s")
    for page in pages:
        page.goto("about:blank")
        page.close()
    sleep(0 if QUICK else 20)
    after_mb = server.memory_info().rss / 1e6
    print(f"The server held {before_mb:.0f} MB before, {during_mb:.0f} with them, {after_mb:.0f} after")


def beside_a_lake(browser: Any, address: str) -> None:
    """A marsh, while another tab has a long run."""
    lake = browser.new_page()
    lake.goto(f"{address}/lake?fishing.survival_multiplier=0.8")
    lake.get_by_text("Running").wait_for(timeout=120_000)
    print(f"Beside a running lake, a marsh answers in {_slowest([open_tab(browser, address)]):.2f} s")


def _slowest(pages: list[Any]) -> float:
    """The longest that any tab takes to pause, while the others play."""
    waits = []
    for page in pages:
        start = perf_counter()
        page.get_by_role("button", name="Pause").dispatch_event("click")
        page.wait_for_function("!document.querySelector('.status.busy')", polling=20)
        waits.append(perf_counter() - start)
        page.get_by_role("button", name="Play").dispatch_event("click")
    return max(waits)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with serving(Path(__file__).parents[1]) as (address, server):
            for checkout in sys.argv[1:]:
                with serving(Path(checkout)) as (other, _):
                    rates = [one_tab(browser, one) for one in 3 * [address, other]]
                print(f"This shows {sum(rates[::2]) / sum(rates[1::2]):.2f} of the frames of {checkout}")
            one_tab(browser, address)
            for _ in range(CLASSES):
                a_class(browser, address, server)
            beside_a_lake(browser, address)
