"""The marsh's page."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import solara

from apps.web.address import Dial, Field, OneOf
from apps.web.configs import species_of
from apps.web.controls import ON_OFF, Choice, Dials, Download, Switch
from apps.web.marsh import LIVE, SEA_LEVEL, TREATMENTS, UNTREATED, USUAL, Marsh, usual_site
from apps.web.marsh_frames import LAYERS, Screen
from apps.web.painting import ERASER, PAINTS, Painting, design_of
from apps.web.timeline import LAST_HOUR, Change, Changes, Moment, date_at, hours_at
from apps.web.widgets import Address, Guide, Result, Status, Tag, use_result, use_state
from fishcore.errors import InputError
from fishcore.palette import label
from fishcore.parameters import NO_SITE
from marsh_abm import CATALOGUE

__all__: list[str] = []

DIALS = {
    "oxygen.stress_mg_l": Dial(
        "Oxygen stress", "mg/l", 0, 5, 0.25, "Lowers each dawn's oxygen, from April to November."
    ),
    SEA_LEVEL: Dial("Sea level", "m", -0.3, 0.3, 0.05, "A higher sea floods the marsh more often."),
    "map.marsh_loss": Dial("Marsh loss", "% of the plants", 0, 0.9, 0.05, "Widens the creeks, from 1 January."),
}
_AVOIDANCE = "movement.avoidance"
_SCENARIOS = {
    label(name.replace("-", " ")): UNTREATED | {key: changes[key] for key in TREATMENTS if key in changes}
    for name, changes in CATALOGUE.scenarios.items()
}
_SITES = {"The paper's marsh": NO_SITE} | {label(name): name for name in CATALOGUE.sites}
_BRUSHES = {"Picks an animal": "none"} | {f"Paints {name}": name for name in PAINTS} | {"Erases paint": ERASER}
_BRUSH = {"brush_cells": Dial("Brush", "cells across", 1, 8, 1, "Paint on the left map. It then runs from 1 January.")}
_SINCE = {"From now on": "now", "From 1 January": "january"}
_SIDES = {"1 hectare": 50, "4 hectares": 100}
_SPEEDS = {"2 hours a second": 2, "6 hours a second": 6, "20 hours a second": 20, "4 days a second": 96}
_SEED = {"seed": Dial("Seed", "", 1, 50, 1, "One seed gives one year of tides, in both marshes.")}
_NOTICE = "Watch the animals follow the tide onto the marsh, and crowd back into the creeks as it falls."
_ENDED = "The year has ended. Download its tables, or jump to an earlier date."
_GUIDE = (
    "Shrimp, crabs and fishes in a Louisiana salt marsh (Sable 2007). Each hour, each animal moves to the nearby cell "
    "that promises the most growth for the least risk. Both maps have the same weather. To be quick, each mark stands "
    "for more animals than in a full run, so do not trust small differences.",
    "Oxygen is lowest at dawn, when the water turns purple. Low oxygen raises the cost of living, so it shows in the "
    "animals' weight before it shows in their numbers.",
    "Pause, raise the oxygen stress to 3, and choose the gulf killifish. Pin that marsh as the reference, switch "
    "avoidance off, and jump a month on. Does it help an animal to know where the oxygen is low?",
)


def fields() -> dict[str, Field]:
    """Every setting that an address can hold."""
    lists = {"since": _SINCE.values(), "side": _SIDES.values(), "speed": _SPEEDS.values()}
    lists |= {"layer": LAYERS, "species": [*_species_by_site()]}  # type: ignore[dict-item]
    lists |= {"site": _SITES.values(), "brush": _BRUSHES.values()}
    menus = {key: OneOf({str(value): value for value in values}) for key, values in lists.items()}
    treatments: dict[str, Field] = {**DIALS, _AVOIDANCE: ON_OFF}
    live = {key: treatments[key] for key in LIVE}
    dated: dict[str, Any] = {"changes": Changes({}, live), "reference": Changes(treatments, live), "date": Moment()}
    return {**treatments, **_SEED, **_BRUSH, **menus, **dated, "design": Painting()}


def _species_by_site() -> dict[str, list[str]]:
    """Each species, with the sites that have it. A user's config may not suit them all."""
    found: dict[str, list[str]] = {}
    for site in dict.fromkeys((usual_site(), *_SITES.values())):
        with suppress(InputError):
            for name in species_of("marsh", site):
                found.setdefault(name, []).append(site)
    return found


@solara.component
def MarshPage() -> None:
    """Without a link's settings, it opens on a summer tide, already playing."""
    homes = solara.use_memo(_species_by_site, [])
    state = use_state(solara.use_memo(fields, []), USUAL | {"species": next(iter(homes)), "site": usual_site()})
    marsh = solara.use_memo(lambda: Marsh(Screen(), state), [])
    result, settings, treatments = use_result(marsh.follow, state.version), state.values, marsh.treatments

    names = [name for name, sites in homes.items() if settings["site"] in sites]
    dials = {key: dial for key, dial in DIALS.items() if key != SEA_LEVEL or settings["site"] == NO_SITE}

    def Menu(name: str, key: str, options: Mapping[str, Any]) -> None:
        Choice(name, options, settings[key], lambda value: marsh.set({key: value}))

    with solara.Div(classes=["page", "marsh"]):
        with solara.Div(classes=["controls"]):
            Choice("Site", _SITES, settings["site"], marsh.move_to, "Choosing another clears your painting.")
            Choice("Scenario", _SCENARIOS, treatments, marsh.treat)
            with solara.Div(classes=["varying"]):  # or the controls below would be made afresh, and lose a change
                Dials(dials, treatments, marsh.treat)
            hint = "Animals weigh low oxygen as they choose a cell."
            Switch("Avoidance", treatments[_AVOIDANCE], lambda on: marsh.treat({_AVOIDANCE: on}), hint)
            Menu("Changes apply", "since", _SINCE)
            Timelines(marsh)
            Menu("The pointer", "brush", _BRUSHES)
            Brushes(marsh)
            Menu("Species in the charts", "species", {label(name): name for name in names})
            Menu("The water's colour shows", "layer", {label(name): name for name in LAYERS})
            Menu("Speed", "speed", _SPEEDS)
            Menu("Area", "side", _SIDES)
            Dials(_SEED, settings, marsh.set)
        with solara.Div(classes=["results"]):
            Address(state)
            solara.Text(_ENDED if marsh.hours == LAST_HOUR else _NOTICE, classes=["notice"])
            _Transport(marsh, result, state.version)
            is_shown = result.get("is_shown") and not result.get("error")
            with solara.Div(classes=["live"] if is_shown else ["live", "stale"]):
                _Stage(marsh)
            Guide(*_GUIDE)


def Timelines(marsh: Marsh) -> None:
    """Her changes, any of which she can remove, and those of the marsh that she compares with."""
    timeline, reference = marsh.timeline, marsh.state.values["reference"]
    with solara.Div(classes=["timeline"]):
        solara.HTML("h2", "Your changes")
        with Tag("ul", "yours"):
            for change in timeline:
                with Tag("li"):
                    solara.Text(_describe(change) + " (still to come)" * (change.hours > marsh.hours))
                    name = {"aria-label": f"Remove {_describe(change)}"}
                    solara.Button("Remove", partial(marsh.remove, change), x_small=True, attributes=name)
        solara.Text("None so far." * (not timeline), classes=["help"])
        solara.HTML("h2", "Compared with")
        pinned = f"A pinned reference. {'. '.join(map(_describe, reference))}."
        solara.Text(pinned if reference else "The baseline, which has no changes.", classes=["help", "reference"])
        with solara.Div(classes=["line"]):
            solara.Button("Pin as reference", marsh.pin, small=True, disabled=timeline == reference)
            solara.Button("Unpin", lambda: marsh.set({"reference": ()}), small=True, disabled=not reference)


def Brushes(marsh: Marsh) -> None:
    """The brush's size, what her design would take to build, and its map as a file."""
    settings = marsh.state.values
    with solara.Div(classes=["design"]):
        if settings["brush"] != USUAL["brush"]:
            Dials(_BRUSH, settings, marsh.set)
        if settings["design"]:
            with suppress(InputError):  # which the page's status gives
                plan = design_of(settings["site"], settings["side"], settings["design"])
                solara.Text(str(plan).replace("m3", "m³"), classes=["help", "works"])
                Download(plan.text().encode, "design.asc", True, "A map for --habitat.", "Download design")
            solara.Button("Clear design", lambda: marsh.set({"design": b""}), small=True)


def _describe(change: Change) -> str:
    if dial := DIALS.get(change.key):
        return f"{date_at(change.hours)}: {dial.name.lower()} {dial.describe(change.value)}"
    return f"{date_at(change.hours)}: avoidance {ON_OFF.write(change.value)}"


@solara.component_vue("marsh.vue")
def _Canvas(
    event_hello: Callable[..., None],
    event_drawn: Callable[..., None],
    event_pick: Callable[..., None],
    event_stroke: Callable[..., None],
) -> None:
    """The maps, their keys and the charts, which are sent their frames directly."""


@solara.component
def _Stage(marsh: Marsh) -> None:
    widget = solara.use_ref(None)

    def hello(was_playing: object) -> None:
        with marsh.state.lock:
            send = widget.current.send
            marsh.screen.connect(lambda header, arrays: send({"method": "frame", "args": [header]}, arrays))
        marsh.play() if was_playing is True else marsh.state.change({})

    def pick(place: list[Any] | str | None) -> None:
        if not isinstance(place, list):
            marsh.screen.pick_any() if place else marsh.screen.let_go()
        elif place[0] in (0, 1) and all(
            type(one) is int and 0 <= one < marsh.state.values["side"] for one in place[:3]
        ):
            marsh.screen.pick(place[0], place[1], place[2], place[3] if type(place[3]) is int else None)
        marsh.state.change({})

    canvas = _Canvas(
        event_hello=hello,
        event_drawn=lambda frame: marsh.screen.drawn(int(frame)),
        event_pick=pick,
        event_stroke=lambda cells: marsh.paint(list(cells)),
    )
    solara.use_effect(lambda: setattr(widget, "current", solara.get_widget(canvas)), [])


@solara.component_vue("date.vue")
def _DateBox(event_jump: Callable[[str], None]) -> None:
    """A box for a date, which Enter or its button sends. Nothing is ever written into it."""


@solara.component
def _Transport(marsh: Marsh, result: Result, version: int) -> None:
    (refusal, refused_at), refuse = solara.use_state(("", -1))

    def jump(date: str) -> None:
        try:
            marsh.go(hours_at(str(date)))
        except InputError as error:
            refuse((str(error), marsh.state.version))

    with solara.Div():
        with solara.Div(classes=["line"]):
            has_ended = marsh.hours == LAST_HOUR
            solara.Button("Play", marsh.play, small=True, color="primary", disabled=has_ended)
            solara.Button("Pause", marsh.pause, small=True)
            solara.Button("+1 hour", partial(marsh.go_on, 1), small=True, disabled=has_ended)
            solara.Button("+1 day", partial(marsh.go_on, 24), small=True, disabled=has_ended)
            _DateBox(event_jump=jump)
            is_ready = bool(result.get("is_shown")) and result.get("progress") is None
            Download(marsh.download, "marsh", is_ready, "Both marshes, to the end of the day.")
        with Tag("div", role="alert"):
            solara.Text(refusal if refused_at == version else "", classes=["refusal"])
        Status(result, can_stop=False)
