"""`fishsim app`."""

import gc
import os
import socket
import sys
import threading
import warnings
import webbrowser
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from apps.cli import files
from apps.cli.common import tell
from apps.cli.settings import gather_overrides, model_options
from apps.cli.systems import find_system
from fishcore.errors import InputError

__all__: list[str] = []

_LOOPBACK = "127.0.0.1"
_TURN_S = 0.001  # how long one tab's Python runs while another's waits
_SETTINGS = {
    "SOLARA_APP": "apps.web.site",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_ASSETS_PROXY": "True",  # serve the installed copies of the scripts
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_VARIANT": "light",
    "SOLARA_THEME_FORCE_REFRESH": "True",  # a tab that the server has forgotten loads itself again from its address
    "SOLARA_KERNEL_CULL_TIMEOUT": "15s",  # a closing tab does not always manage to say so
}


def serve(
    system: Annotated[
        str | None,
        typer.Argument(metavar="[SYSTEM]", help="Your own FILE.py, or another system, for a page of its own."),
    ] = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8765,
    host: Annotated[str, typer.Option(help="The address to listen on. The app has no password.")] = _LOOPBACK,
    browser: Annotated[bool, typer.Option(help="Open the app in your browser.")] = True,
    marsh: Annotated[Path | None, typer.Option(metavar="CONFIG", help="Start the marsh from your config.")] = None,
    lake: Annotated[Path | None, typer.Option(metavar="CONFIG", help="Start the lake from your config.")] = None,
    tabs: Annotated[int, typer.Option(min=1, help="The most tabs at once. A newcomer is then told to wait.")] = 30,
    processes: files.Processes = None,
    inputs: files.Inputs = None,
    config: Annotated[Path | None, typer.Option(help="Start the SYSTEM from your config.")] = None,
) -> None:
    """Explore the models in a browser. It needs no network."""
    if not (find_spec("solara") and find_spec("ipyvuetify")):
        raise InputError('The app needs its extra. In your clone, run `make app`, or `pip install ".[app]"`.')
    os.environ.update(_SETTINGS)
    from apps.web.configs import OWN, start_from

    if system is None and (processes or inputs or config):
        raise InputError("--processes, --input and --config are for a SYSTEM's own page. Name the system.")
    if system and (marsh or lake):
        raise InputError("--marsh and --lake are for the usual pages. With a SYSTEM, give --config.")
    has_usual_page = (
        system
        and not (processes or inputs or config)
        and system.isidentifier()
        and find_spec(f"apps.web.{system}_page")
    )
    if system and not (has_usual_page and find_system(system)):
        OWN[:] = [_own_system(system, config, {"processes": processes, "inputs": inputs})]
    for name, start in {"marsh": marsh, "lake": lake}.items():
        if start:
            start_from(name, start, import_module(f"apps.web.{name}").CONTROLLED)
    _listen(host, port).close()  # so that a port in use is refused at once
    warnings.filterwarnings("ignore", "Cookies with samesite")  # advice for sites that embed Solara
    import uvicorn

    from apps.web.marsh import prepare_opening
    from apps.web.seats import SEATS
    from apps.web.server import make_server
    from apps.web.worker import send_warnings_to_pages

    if not OWN:
        tell("Running the marsh up to midsummer. The first start after an install also compiles it.")
        prepare_opening()
    app, SEATS.most = make_server(), tabs
    send_warnings_to_pages()
    gc.freeze()  # all that is loaded now stays, so collections can skip it
    sys.setswitchinterval(_TURN_S)
    listener, address = (
        _listen(host, port),
        f"http://{host}:{port}" + f"/{system}" * bool(has_usual_page and system != "marsh"),
    )
    tell(f"fishsim is at {address}. Stop it with Ctrl-C.")
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    uvicorn.Server(uvicorn.Config(app, log_level="warning", ws_per_message_deflate=False)).run([listener])


def _own_system(system: str, config: Path | None, arguments: dict[str, Any]) -> Any:
    from apps.web.system import OwnSystem

    known = find_system(system, arguments["processes"])
    if not known.takes("processes"):
        raise InputError(f"{known.name} is not a system of processes, so it has no page of its own. Leave it out.")
    return OwnSystem(
        known.model_class, model_options(known, arguments), gather_overrides(known.catalogue, config, None)
    )


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port))
    except OSError as error:
        raise InputError(f"Cannot listen on {host}:{port}: {error.strerror}. Try another --port or --host.") from None
