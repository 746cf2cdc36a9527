"""The page of a user's system."""

import inspect
from functools import partial
from typing import Any

import solara

from apps.web.address import OneOf
from apps.web.configs import OWN
from apps.web.controls import ON_OFF, Choice, Dials, Download, Switch
from apps.web.download import archive
from apps.web.system import OwnSystem, Runs, name_of
from apps.web.widgets import Address, Answer, Guide, Picture, Status, Table, use_result, use_state

__all__: list[str] = []


def _guide(system: OwnSystem) -> tuple[str, str, str]:
    about = inspect.cleandoc(system.model_class.__doc__ or "A system of your own.").partition("\n\n")[0]
    more = (
        f" It has {system.left_out} more parameters. To choose which get a dial, list their keys as the class's dials."
    )
    return (
        f"{about} Each change runs it afresh.",
        "Once you move a dial, dashed lines show the run with the usual values on the same seed.",
        f"Change the seed, to see how large a difference chance alone can make.{more * bool(system.left_out)}",
    )


@solara.component
def SystemPage() -> None:
    """Its dials follow from its parameters."""
    system: OwnSystem = OWN[0]
    runs, scenarios = solara.use_memo(lambda: Runs(system), []), system.scenarios()
    fields: Any = {
        **system.dials,
        **dict.fromkeys(system.switches, ON_OFF),
        "scenario": OneOf({x: x for x in scenarios}),
    }
    state = use_state(fields, system.usual | {"scenario": next(iter(scenarios))})
    settings = state.values
    result = use_result(lambda: runs.show(settings), settings)

    def switch(key: str, is_on: bool) -> None:
        state.change({key: is_on})

    def choose(name: str) -> None:
        """A scenario moves the dials that it sets, and puts back those that the last one set."""
        before = {key: system.usual[key] for key in scenarios[settings["scenario"]]}
        state.change(before | scenarios[name] | {"scenario": name})

    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            if len(scenarios) > 1:
                Choice("Scenario", {name: name for name in scenarios}, settings["scenario"], choose)
            for key in system.switches:
                name = name_of(key, system.catalogue.entries[key])
                Switch(name, settings[key], partial(switch, key), system.catalogue.entries[key].about)
            Dials(system.dials, settings, state.change)
            Download(lambda: archive(system.catalogue, result.view["run"]), system.model_class.name, result.is_finished)
        with solara.Div(classes=["results"]):
            Address(state)
            Status(result)
            Answer(result.view["answer"] if result.is_finished else "")
            Picture(result, "time", "The fish through time", "62vh")
            if "map" in result.view:
                Picture(result, "map", "Where the fish are", "33vh")
            if result.is_finished:
                Table(result.view["table"])
            Guide(*_guide(system))
