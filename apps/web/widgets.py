"""The parts that every page uses."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

import pandas as pd
import solara

from apps.web.address import Dial, Field, read_query, write_query
from apps.web.worker import Submit, View, Worker

__all__: list[str] = []


def use_worker() -> tuple[Submit, View]:
    """A way to submit jobs to this page's own thread, and the view that they have made so far."""
    view, show = solara.use_state({}, eq=lambda old, new: old is new)
    worker = solara.use_memo(lambda: Worker(show), [])
    solara.use_effect(lambda: worker.close, [])
    return worker.submit, view


def use_address(
    fields: Mapping[str, Field], usual: Mapping[str, Any]
) -> tuple[Mapping[str, Any], Callable[[Mapping[str, Any]], None], Any]:
    """A page's settings, which start from its address; a way to change some; and a part that the page must show."""
    router = solara.use_router()
    first, problem = solara.use_memo(lambda: read_query(router.search or "", fields, usual), [])
    settings, set_settings = solara.use_state(first)
    link = _Link(router.path, write_query(settings, fields, usual), problem)
    return settings, lambda changes: set_settings(lambda latest: {**latest, **changes}), link


@solara.component_vue("address.vue")
def _Address(path: str, query: str) -> None:
    """The browser's address bar."""


@solara.component
def _Link(path: str, query: str, problem: str) -> None:
    with solara.Div():
        _Address(path=path, query=query)
        if problem:
            solara.Text(f"{problem} The page has its usual values in their place.", classes=["refusal"])


@solara.component
def Guide(what: str, notice: str, attempt: str) -> None:
    """What a page is, what to notice and what to try."""
    with solara.Div(classes=["guide"]):
        for heading, text in (("What it is", what), ("What to notice", notice), ("What to try", attempt)):
            solara.Div(children=[solara.HTML("h3", heading), solara.Text(text)])


@solara.component
def Dials(dials: Mapping[str, Dial], values: Mapping[str, Any], on_values: Callable[[Any], object]) -> None:
    """A slider for each parameter, with its value, unit and help."""

    def move(key: str, value: float) -> None:
        if abs(value - values[key]) > dials[key].step / 2:  # a slider reports its own rounding of a value as a move
            on_values({key: round(value, 6)})

    for key, dial in dials.items():
        with solara.Div(classes=["dial"]):
            solara.Text(f"{dial.name}: {values[key]:,g} {dial.unit}", classes=["name"])
            slider = solara.SliderInt if isinstance(dial.step, int) else solara.SliderFloat
            slider(
                "",
                value=values[key],
                on_value=partial(move, key),
                min=dial.low,
                max=dial.high,
                step=dial.step,
                thumb_label=False,
            )
            solara.Text(dial.help, classes=["help"])


@solara.component
def Choice(
    name: str, options: Mapping[str, Any], value: Any, on_value: Callable[[Any], object], hint: str = ""
) -> None:
    """A menu of labelled options. It shows `Custom` when the value is none of them."""
    chosen = next((text for text, option in options.items() if option == value), "Custom")
    with solara.Div(classes=["choice"]):
        values = list(dict.fromkeys([*options, chosen]))
        solara.Select(name, values, chosen, lambda text: on_value(options.get(text, value)), dense=True)
        solara.Text(hint, classes=["help"])


@solara.component
def Status(view: View) -> None:
    """What the page is doing, or what went wrong."""
    with solara.Div(classes=["status", "problem" if view.get("error") else "busy" if view.get("busy") else "ready"]):
        solara.Text(view.get("error") or view.get("busy") or "")


@solara.component
def Picture(source: str | None, name: str, height: str) -> None:
    """A figure of at most this height."""
    if source:
        with solara.Div(classes=["picture"], style={"--height": height}):
            solara.HTML("img", attributes={"src": source, "alt": name})


@solara.component_vue("upload.vue")
def Upload(label: str, most: int, event_read: Callable[[list[int]], object]) -> None:
    """A file chooser, which sends the file's first `most` bytes."""


@solara.component
def Table(table: pd.DataFrame, heading: str = "") -> None:
    """A small table. Its text is escaped."""
    solara.HTML(unsafe_innerHTML=f"<b>{escape(heading)}</b>{table.to_html(index=False, border=0)}", classes=["table"])


@solara.component_vue("download.vue")
def _DownloadButton(ready: bool, event_ask: Callable[..., None]) -> None:
    """A button that saves the file which is sent in reply to its click."""


@solara.component
def Download(data: Callable[[], bytes], name: str, ready: bool) -> None:
    """A button for a run's tables and config. Solara's own keeps a click as state, which a redraw can lose."""
    widget = solara.use_ref(None)

    def reply(_: object) -> None:
        widget.current.send({"method": "save", "args": [f"{name}.zip"]}, [data()])

    button = _DownloadButton(ready=ready, event_ask=reply)
    solara.use_effect(lambda: setattr(widget, "current", solara.get_widget(button)), [])
