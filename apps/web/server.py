"""Solara's web server, with more patience after a lost connection, and a page for a mistyped address."""

from importlib.resources import files

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

__all__: list[str] = []

_SCRIPT = "static/main-vuetify.js"
_MENDS = {
    # On reconnecting, Solara gives a tab up unless the server answers in half a second, which a busy one does not.
    "new Error('app-status timeout')), 500)": "new Error('app-status timeout')), 20000)",
    # It then fetches a snapshot of the page, which would undo any update that came while that was on its way.
    "await widgetManager.fetchAll();": """
        const updates = [];
        const isUpdate = ({msg, direction}) => direction == 'recv' && msg.content.data?.method == 'update';
        const hear = (_, message) => isUpdate(message) && updates.push(message.msg);
        kernel.anyMessage.connect(hear);
        await widgetManager.fetchAll().finally(() => kernel.anyMessage.disconnect(hear));
        for (const msg of updates.filter((msg) => widgetManager.has_model(msg.content.comm_id))) {
            widgetManager.get_model(msg.content.comm_id).then((model) => model._handle_comm_msg(msg));
        }
    """,
}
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

    script = files("solara.server").joinpath(_SCRIPT).read_text("utf-8")
    for theirs, mended in _MENDS.items():
        script = script.replace(theirs, mended)
    ours = [Route(f"/{_SCRIPT}", lambda request: Response(script, media_type="text/javascript"))]
    others = [route for route in app.routes if getattr(route, "endpoint", None) is not root]
    app.routes[:] = [*ours, *(Route(path, root) for path in PAGES), *others]
    app.add_exception_handler(404, not_found)
    return app
