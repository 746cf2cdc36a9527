import os
import shutil
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import pytest


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    needs = {"the app extra": find_spec("solara"), "playwright": find_spec("playwright"), "Chromium on the PATH": path}
    if missing := [name for name, found in needs.items() if not found]:
        (pytest.fail if os.environ.get("FISHSIM_NEED_BROWSER") else pytest.skip)(f"needs {', '.join(missing)}")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = tmp_path_factory.mktemp("app") / "log"
    command = [sys.executable, Path(__file__).with_name("serve.py"), str(port)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with log.open("w") as errors, subprocess.Popen(command, stderr=errors, **pipes) as process:

        def count_marshes():
            print(file=process.stdin, flush=True)
            return int(process.stdout.readline())

        try:
            while "fishsim is at" not in log.read_text():
                assert process.poll() is None, log.read_text()
                time.sleep(0.1)
            yield SimpleNamespace(address=f"http://127.0.0.1:{port}", log=log, count_marshes=count_marshes)
        finally:
            process.kill()


class Tab:
    """A page in the browser, with what a user does to it. Anything else is Playwright's."""

    def __init__(self, page):
        self.page = page

    def __getattr__(self, name):
        return getattr(self.page, name)

    def shows(self, selector, text):
        from playwright.sync_api import expect

        expect(self.locator(selector).first).to_contain_text(text)

    def text(self, selector):
        return " ".join(" ".join(self.locator(selector).all_text_contents()).split())

    def press(self, name):
        self.get_by_role("button", name=name, exact=True).click()

    def choose(self, menu, option):
        self.get_by_role("combobox", name=menu).select_option(option)

    def slide(self, name, value):
        self.get_by_role("slider", name=name).fill(f"{value:g}")

    def jump(self, date):
        self.get_by_label("Date").fill(date)
        self.get_by_label("Date").press("Enter")

    def settle(self):
        """Wait until the page has said for a while that it has nothing left to do."""
        self.wait_for_function(
            """() => {
                const isIdle = document.querySelector('.status') && !document.querySelector('.status.busy, .unsent');
                const hasAnswered = window.solara?.debug?.kernel().status != 'busy';
                window.idleSince = isIdle && hasAnswered ? window.idleSince || Date.now() : 0;
                return window.idleSince && Date.now() - window.idleSince > 500 && !(window.idleSince = 0);
            }"""
        )
        return self

    def download(self, folder):
        with self.expect_download() as download:
            self.press("Download tables")
        ZipFile(download.value.path()).extractall(folder)
        return Path(folder)

    @property
    def address(self):
        return self.evaluate("location.pathname.slice(1) + location.search")


@pytest.fixture
def visit(chromium, server):
    """Open a page in a new tab. A request to another host, or a traceback, fails the test."""
    context, faults = chromium.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)
    context.route(
        lambda url: not url.startswith("http://127.0.0.1:"),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    logged = len(server.log.read_text())

    def open_page(path="", address=server.address):
        page = context.new_page()
        page.goto(f"{address}/{path}")
        return Tab(page)

    yield open_page
    for page in context.pages:
        page.goto("about:blank")
    context.close()
    assert not faults
    assert "Traceback" not in server.log.read_text()[logged:]
