"""The marsh's page."""

from collections.abc import Callable, Mapping
from typing import Any

import solara

from apps.web.address import Dial, Field, OneOf, Text
from apps.web.configs import species_of
from apps.web.download import archive
from apps.web.marsh import TREATMENTS, UNTREATED, USUAL, Marsh, hours_at
from apps.web.marsh_frames import BASELINE, LAYERS, YOURS, Screen
from apps.web.widgets import Choice, Dials, Download, Guide, Status, use_address, use_worker
from apps.web.worker import Submit, View
from fishcore.errors import InputError
from fishcore.palette import label
from marsh_abm import CATALOGUE

__all__: list[str] = []

DIALS = {
    "oxygen.stress_mg_l": Dial(
        "Oxygen stress", "mg/l", 0, 5, 0.25, "Lowers each dawn's oxygen, from April to November."
    ),
    "tide.sea_level_m": Dial("Sea level", "m", -0.3, 0.3, 0.05, "A higher sea floods the marsh more often."),
    "map.marsh_loss": Dial("Marsh loss", "of the plants", 0, 0.9, 0.05, "Widens the creeks, and runs the year again."),
}
_AVOIDANCE = "movement.avoidance"
_SCENARIOS = {
    label(name.replace("-", " ")): UNTREATED | {key: changes[key] for key in TREATMENTS if key in changes}
    for name, changes in CATALOGUE.scenarios.items()
}
_SINCE = {"From now on": "now", "From 1 January": "january"}
_SIDES = {"1 hectare": 50, "4 hectares": 100}
_SPEEDS = {"2 hours a second": 2, "6 hours a second": 6, "20 hours a second": 20, "4 days a second": 96}
_SEED = {"seed": Dial("Seed", "", 1, 50, 1, "One seed gives one year of tides, in both marshes.")}
_NOTICE = "Watch the animals follow the tide onto the marsh, and crowd back into the creeks as it falls."
_GUIDE = (
    "Shrimp, crabs and fishes in a Louisiana salt marsh (Sable 2007). Each hour, each animal moves to the nearby cell "
    "that promises the most growth for the least risk. Both maps have the same tides. To be quick, each mark stands "
    "for more animals than in a full run, so do not trust small differences.",
    "Oxygen is lowest at dawn, when the water turns purple. Low oxygen raises the cost of living, so it shows in the "
    "animals' weight before it shows in their numbers.",
    "Raise the oxygen stress, choose the gulf killifish, and watch its weight against the baseline. Then switch "
    "avoidance off. Does it help an animal to know where the oxygen is low?",
)


def fields() -> dict[str, Field]:
    """Every setting that an address can hold."""
    lists = {"since": _SINCE.values(), "side": _SIDES.values(), "speed": _SPEEDS.values()}
    lists |= {"layer": LAYERS, "species": species_of("marsh")}  # type: ignore[dict-item]
    menus = {key: OneOf({str(value): value for value in values}) for key, values in lists.items()}
    return {**DIALS, **_SEED, **menus, _AVOIDANCE: OneOf({"on": True, "off": False}), "date": Text(hours_at)}


@solara.component
def MarshPage() -> None:
    """It opens on a summer tide, already playing."""
    submit, view = use_worker()
    names = solara.use_memo(lambda: species_of("marsh"), [])
    settings, change, link = use_address(solara.use_memo(fields, []), USUAL | {"species": names[0]})
    marsh = solara.use_memo(lambda: Marsh(Screen(), settings), [])

    def apply() -> None:
        marsh.settings = settings
        submit(marsh.follow)

    def Menu(name: str, key: str, options: Mapping[str, Any], hint: str = "") -> None:
        Choice(name, options, settings[key], lambda value: change({key: value}), hint)

    solara.use_effect(apply, [settings])
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Choice("Scenario", _SCENARIOS, {key: settings[key] for key in TREATMENTS}, change)
            Dials(DIALS, settings, change)
            with solara.Div():
                solara.Switch(
                    label="Avoidance", value=settings[_AVOIDANCE], on_value=lambda on: change({_AVOIDANCE: on})
                )
                solara.Text("Animals weigh low oxygen as they choose a cell.", classes=["help"])
            Menu("Changes apply", "since", _SINCE)
            Menu("Species in the charts", "species", {label(name): name for name in names})
            Menu("The water's colour shows", "layer", {label(name): name for name in LAYERS})
            Menu("Speed", "speed", _SPEEDS)
            Menu("Area", "side", _SIDES)
            Dials(_SEED, settings, change)
        with solara.Div(classes=["results"]):
            solara.Div(children=[link, solara.Text(_NOTICE, classes=["notice"])])
            _Transport(marsh, submit, view, change)
            _Stage(marsh, submit)
            Guide(*_GUIDE)


@solara.component_vue("marsh.vue")
def _Canvas(
    event_hello: Callable[..., None], event_drawn: Callable[..., None], event_pick: Callable[..., None]
) -> None:
    """The maps, their keys and the charts, which are sent their frames directly."""


@solara.component
def _Stage(marsh: Marsh, submit: Submit) -> None:
    widget = solara.use_ref(None)

    def hello(_: object) -> None:
        marsh.screen.connect(lambda header, arrays: widget.current.send({"method": "frame", "args": [header]}, arrays))
        submit(marsh.follow)

    def pick(place: list[Any]) -> None:
        panel, x, y, tag = place
        if panel in (0, 1) and all(type(one) is int and 0 <= one < marsh.settings["side"] for one in (x, y)):
            marsh.screen.pick((YOURS, BASELINE)[panel], x, y, tag if type(tag) is int else None)
            submit(marsh.follow)

    canvas = _Canvas(event_hello=hello, event_drawn=lambda frame: marsh.screen.drawn(int(frame)), event_pick=pick)
    solara.use_effect(lambda: setattr(widget, "current", solara.get_widget(canvas)), [])


@solara.component
def _Transport(marsh: Marsh, submit: Submit, view: View, change: Callable[[Mapping[str, Any]], None]) -> None:
    date, set_date = solara.use_state(marsh.settings["date"])

    def Button(name: str, action: Callable[[], object], **style: Any) -> None:
        def press() -> None:
            action()
            submit(marsh.follow)

        solara.Button(name, on_click=press, small=True, **style)

    def jump() -> None:
        try:
            marsh.go(hours_at(date))
        except InputError as error:
            marsh.pause()
            submit(lambda message=str(error): [{"error": message}])  # type: ignore[misc]
        else:
            change({"date": date})
            submit(marsh.follow)

    with solara.Div(classes=["line"]):
        Button("Play", marsh.play, color="primary")
        Button("Pause", marsh.pause)
        Button("+1 hour", lambda: marsh.go(marsh.hours + 1))
        Button("+1 day", lambda: marsh.go(marsh.hours + 24))
        solara.InputText("Date", date, set_date, continuous_update=True, style="max-width: 110px", dense=True)
        solara.Button("Jump", on_click=jump, small=True)
        ready = bool(view.get("has_days")) and not view.get("busy")
        Download(lambda: archive(marsh.models[YOURS].results(), CATALOGUE), "marsh", ready)
        Status(view)
