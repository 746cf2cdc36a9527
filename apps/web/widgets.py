"""The parts that every page uses."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any, NamedTuple

import pandas as pd
import solara

from apps.web.worker import Submit, View, Worker

__all__: list[str] = []


class Dial(NamedTuple):
    """A slider for one of a model's parameters."""

    name: str
    unit: str
    low: float
    high: float
    step: float
    help: str


def use_worker() -> tuple[Submit, View]:
    """A way to submit jobs to this page's own thread, and the view that they have made so far."""
    view, show = solara.use_state({}, eq=lambda old, new: old is new)
    worker = solara.use_memo(lambda: Worker(show), [])
    solara.use_effect(lambda: worker.close, [])
    return worker.submit, view


@solara.component
def Dials(dials: Mapping[str, Dial], values: Mapping[str, Any], on_values: Callable[[Any], object]) -> None:
    """A slider for each parameter, with its value, unit and help."""

    def move(key: str, value: float) -> None:
        if abs(value - values[key]) > dials[key].step / 2:  # a slider reports its own rounding of a value as a move
            on_values({**values, key: round(value, 6)})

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


@solara.component_vue("picture.vue")
def _Image(src: str, alt: str, event_pick: Callable[[Any], object]) -> None:
    """An image that reports where it was clicked."""


@solara.component
def Picture(source: str | None, name: str, height: str, on_click: Callable[..., object] | None = None) -> None:
    """A figure of at most this height. A click gives its place as shares of the width and the height."""
    if source:
        with solara.Div(classes=["picture", "clickable" if on_click else "still"], style={"--height": height}):
            _Image(src=source, alt=name, event_pick=lambda place: on_click and on_click(*place))


@solara.component_vue("upload.vue")
def Upload(label: str, most: int, event_read: Callable[[list[int]], object]) -> None:
    """A file chooser, which sends the file's first `most` bytes."""


@solara.component
def Table(table: pd.DataFrame, heading: str = "") -> None:
    """A small table. Its text is escaped."""
    solara.HTML(unsafe_innerHTML=f"<b>{escape(heading)}</b>{table.to_html(index=False, border=0)}", classes=["table"])


@solara.component
def Download(data: Callable[[], bytes], name: str, ready: bool) -> None:
    """A button for a run's tables and config."""
    if ready:
        with solara.FileDownload(data, f"{name}.zip"):
            solara.Button("Download tables", small=True)
    else:
        solara.Button("Download tables", small=True, disabled=True)
