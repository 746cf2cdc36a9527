"""How every page gets its state and its results, and the parts in which it shows them."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any, NamedTuple

import pandas as pd
import solara

from apps.web.address import Field, State
from apps.web.worker import Job, View, Worker

__all__: list[str] = []

_STOPPED = "Stopped, so what is shown is not the result of these settings."


def use_state(fields: Mapping[str, Field], usual: Mapping[str, Any]) -> State:
    """A page's state, from its address. The page is drawn again at each change, and must show `Address`."""
    search, (_, redraw) = solara.use_router().search, solara.use_state(0)
    state = solara.use_memo(lambda: State(fields, usual, search or ""), [])
    state.on_change = redraw
    return state


class Result(NamedTuple):
    """What a page's job has made so far. `is_current` says whether that was for the page as it now is."""

    view: View
    is_current: bool
    stop: Callable[[], None]
    start: Callable[[], None]

    @property
    def is_finished(self) -> bool:
        """Whether it can be taken as the answer."""
        return self.is_current and self.view["is_finished"]

    def get(self, name: str, otherwise: Any = None) -> Any:
        """A part of the view, unless it is left over from other settings."""
        return self.view.get(name, otherwise) if self.is_current else otherwise


def use_result(job: Job, settings: object) -> Result:
    """Do a job on this page's own thread, and again whenever the settings that it is for change."""
    view, show = solara.use_state({}, eq=lambda old, new: old is new)
    worker = solara.use_memo(lambda: Worker(show), [])
    solara.use_effect(lambda: worker.close, [])
    solara.use_effect(lambda: worker.submit(job, settings), [settings])
    is_current = bool(view) and view["made_for"] == settings
    return Result(view, is_current, lambda: worker.stop(settings), lambda: worker.submit(job, settings))


@solara.component_vue("address.vue")
def _AddressBar(path: str, event_moved: Callable[[str], object], query: str | None = None) -> None:
    """The browser's address bar."""


@solara.component
def _Address(state: State) -> None:
    def connect() -> None:  # and not by a redraw, since a marsh's address changes as it plays
        widget = solara.get_widget(bar)
        state.on_query = lambda query: setattr(widget, "query", query)
        state.tell_address()

    bar = _AddressBar(path=solara.use_router().path, event_moved=lambda query: state.open(str(query)))
    solara.use_effect(connect, [])


def Address(state: State) -> None:
    """Keeps the browser's address and the state the same, and names whatever in a link cannot be used."""
    with solara.Div():
        _Address(state)
        if state.problem:
            solara.Text(f"{state.problem} The page has its usual values in their place.", classes=["refusal"])


def Tag(tag: str, *classes: str, **attributes: str) -> Any:
    """An HTML element that can hold others."""
    return solara.v.Html(tag=tag, class_=" ".join(classes), attributes=attributes)


def Status(result: Result, can_stop: bool = True) -> None:
    """What the page is doing, with a way to stop it, or what went wrong, and then the library's warnings."""
    error, is_stopped, progress = result.get("error"), result.get("is_stopped"), result.get("progress")
    busy = not (error or is_stopped or result.is_finished)
    with solara.Div():
        with solara.Div(classes=["line"]):
            with Tag("div", "status", "problem" if error or is_stopped else "busy" if busy else "ready", role="status"):
                solara.Text(error or result.get("busy") or (_STOPPED if is_stopped else "Working." * busy))
            if busy and progress is not None:
                solara.HTML("progress", attributes={"value": f"{progress:.3f}", "aria-label": "Progress"})
            if can_stop and (is_stopped or (busy and progress is not None)):
                solara.Button("Run" if is_stopped else "Stop", result.start if is_stopped else result.stop, small=True)
        with Tag("div", role="status"):
            for warning in result.get("warnings", ()):
                solara.Text(warning, classes=["caution"])


def Picture(result: Result, part: str, name: str, height: str) -> None:
    """A figure of at most this height, which is faded unless it is the finished result."""
    with solara.Div(classes=["picture", *["stale"] * (not result.is_finished)], style={"--height": height}):
        if (source := result.view.get(part)) and not result.get("error"):
            solara.HTML("img", attributes={"src": source, "alt": name + " (not finished)" * (not result.is_finished)})


def Answer(text: str) -> None:
    """A result in words, which a screen reader reads out as it comes."""
    with Tag("div", "answer", role="status"):
        solara.Text(text)


def Table(table: pd.DataFrame, heading: str = "") -> None:
    """A small table. Its text is escaped."""
    solara.HTML(unsafe_innerHTML=f"<b>{escape(heading)}</b>{table.to_html(index=False, border=0)}", classes=["table"])


@solara.component
def Guide(what: str, notice: str, attempt: str) -> None:
    """What a page is, what to notice and what to try."""
    with solara.Div(classes=["guide"]):
        for heading, text in (("What it is", what), ("What to notice", notice), ("What to try", attempt)):
            solara.Div(children=[solara.HTML("h2", heading), solara.Text(text)])
