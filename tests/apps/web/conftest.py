import os
import shutil
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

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


@pytest.fixture
def visit(chromium, server):
    """Open a page in a new tab. A request to another host, or a traceback, fails the test."""
    context, outside = chromium.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)
    context.route(
        lambda url: not url.startswith(f"{server.address}/"),
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    logged = len(server.log.read_text())

    def open_page(path=""):
        page = context.new_page()
        page.goto(f"{server.address}/{path}")
        return page

    yield open_page
    for page in context.pages:
        page.goto("about:blank")
    context.close()
    assert not outside
    assert "Traceback" not in server.log.read_text()[logged:]
