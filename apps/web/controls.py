"""The controls that every page uses. Each shows a value of the page's state, and asks for a change to it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import solara

from apps.web.address import Dial, Field, OneOf, Text
from fishcore.errors import InputError

__all__: list[str] = []

ON_OFF = OneOf({"on": True, "off": False})
OnValue = Callable[[Any], object]


@solara.component_vue("control.vue")
def _Input(kind: str, name: str, text: str, heard: int, help: str, options: Any, event_edited: OnValue) -> None:
    """A slider, menu, switch or box of text."""


@solara.component
def _Control(kind: str, name: str, field: Field, value: Any, on_value: OnValue, hint: str, options: Any = None) -> None:
    heard, set_heard = solara.use_state(0)

    def edited(message: list[Any]) -> None:
        with suppress(InputError):  # no control of ours offers such a value, and this one then goes back
            on_value(field.read(str(message[0])))
        set_heard(message[1])

    _Input(kind=kind, name=name, text=field.write(value), heard=heard, help=hint, options=options, event_edited=edited)


def Dials(dials: Mapping[str, Dial], values: Mapping[str, Any], on_values: OnValue) -> None:
    """A slider for each parameter, with its value, unit and help."""
    for key, dial in dials.items():
        _Control(
            "dial", dial.name, dial, values[key], lambda x, key=key: on_values({key: x}), dial.help, dial._asdict()
        )


def Choice(name: str, options: Mapping[str, Any], value: Any, on_value: OnValue, hint: str = "") -> None:
    """A menu of labelled options. It shows `Custom` when the value is none of them."""
    options = options if value in options.values() else {**options, "Custom": value}
    _Control("choice", name, OneOf(options), value, on_value, hint, list(options))


def Switch(name: str, value: bool, on_value: OnValue, hint: str) -> None:
    """A box to tick."""
    _Control("switch", name, ON_OFF, value, on_value, hint)


def TextBox(name: str, text: str, on_text: OnValue, hint: str) -> None:
    """Several lines of text, which are never overwritten while the user is among them."""
    _Control("box", name, Text(len), text, on_text, hint)


@solara.component_vue("upload.vue")
def Upload(label: str, most: int, event_read: OnValue) -> None:
    """A file chooser, which sends the file's name and its first `most` bytes."""


@solara.component_vue("download.vue")
def _DownloadButton(label: str, ready: bool, help: str, event_ask: OnValue) -> None:
    """A button that saves the file which is sent in reply to its click."""


@solara.component
def Download(
    data: Callable[[], bytes | None], name: str, ready: bool, hint: str = "", label: str = "Download tables"
) -> None:
    """A button for a file, which is a zip unless its name says otherwise.

    Solara's own keeps a click as state, which a redraw can lose.
    """
    widget = solara.use_ref(None)

    def reply(_: object) -> None:
        if ready and (archive := data()):
            widget.current.send({"method": "save", "args": [name if "." in name else f"{name}.zip"]}, [archive])

    button = _DownloadButton(label=label, ready=ready, help=hint, event_ask=reply)
    solara.use_effect(lambda: setattr(widget, "current", solara.get_widget(button)), [])
