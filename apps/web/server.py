"""Solara's web server, with more patience after a lost connection, and a page for a mistyped address."""

from importlib.resources import files

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

__all__: list[str] = []

_SCRIPT = "static/main-vuetify.js"
_HASTY, _PATIENT = (f"new Error('app-status timeout')), {ms})" for ms in (500, 20_000))
_NOT_FOUND = """<!doctype html>
<html lang="en">
<title>No such page · fishsim</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<main style="font-family: sans-serif; line-height: 1.8; margin: 2em">
<h1>fishsim has no page at this address</h1>
<p>Check it for a slip, or choose a page:</p>
<ul>{}</ul>
</main>
</html>
"""


def make_server() -> Starlette:
    """Call this once Solara's settings are in the environment."""
    from solara.server.starlette import app, root

    from apps.web.site import PAGES

    def not_found(request: Request, error: Exception) -> HTMLResponse:
        links = "".join(f'<li><a href="{path}">{name}</a></li>' for path, (name, _) in PAGES.items())
        return HTMLResponse(_NOT_FOUND.format(links), 404)

    # On reconnecting, Solara gives a tab up unless the server answers in half a second, which a busy one does not.
    script = files("solara.server").joinpath(_SCRIPT).read_text("utf-8").replace(_HASTY, _PATIENT)
    ours = [Route(f"/{_SCRIPT}", lambda request: Response(script, media_type="text/javascript"))]
    others = [route for route in app.routes if getattr(route, "endpoint", None) is not root]
    app.routes[:] = [*ours, *(Route(path, root) for path in PAGES), *others]
    app.add_exception_handler(404, not_found)
    return app
