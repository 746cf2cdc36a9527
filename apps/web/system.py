"""One tab's runs of a user's system: its dials, which follow from its parameters, and the run that they ask for."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from math import floor, inf, log10
from typing import Any

from apps.web.address import Dial
from apps.web.worker import STARTING, Steps, View, picture
from fishcore.errors import InputError, one_of
from fishcore.files.runs import Run
from fishcore.palette import label
from fishcore.reports.formatting import number
from fishcore.reports.system import daily_columns, findings, summarise
from fishcore.system import figures
from fishcore.system.declarations import Parameter, in_words

__all__: list[str] = []

_MOST_DIALS, _MOST_YEARS = 12, 20


@dataclass
class OwnSystem:
    """A class of system, with the `options` and `overrides` from which its page starts."""

    model_class: Any
    options: Mapping[str, Any] = field(default_factory=dict)
    overrides: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        model = self.model_class(overrides=self.overrides, seed=1, **self.options)
        self.catalogue, values = model.catalogue, model.parameters.flat()
        keys = list(model.dials or _worth_a_dial(model))
        for key in keys:
            one_of("parameter in dials", key, values)
            if type(values[key]) not in (bool, int, float):
                raise InputError(f"{key} is not one number, so it cannot have a dial. Leave it out of dials.")
        shown = keys if model.dials else keys[:_MOST_DIALS]
        self.left_out = len([key for key in values if key not in shown and not key.startswith("inputs.")])
        self.switches = [key for key in shown if type(values[key]) is bool]
        self.dials = {
            key: _dial(key, values[key], self.catalogue.entry(key, values)) for key in shown if key not in self.switches
        }
        years = min(model.years, _MOST_YEARS)
        self.dials["years"] = Dial("Years", "", 1, max(2 * years, 10), 1, "How long the run lasts.")
        self.dials["seed"] = Dial("Seed", "", 1, 20, 1, "Another seed gives other chance events.")
        self.usual = {key: values[key] for key in shown} | {"years": years, "seed": 1}

    def scenarios(self) -> dict[str, dict[str, Any]]:
        """Each scenario's changes to the page's controls."""
        return {
            name: {key: x for key, x in own.items() if key in self.usual}
            for name, own in self.catalogue.scenarios.items()
        }


class Runs:
    """Remembers the run with the usual values, beside which each other is drawn."""

    def __init__(self, system: OwnSystem) -> None:
        self._system, self._usual = system, dict[tuple[int, int], Run]()

    def show(self, settings: Mapping[str, Any]) -> Steps:
        """Run the system, and draw it."""
        span = {key: settings[key] for key in ("years", "seed")}
        usual, key = (
            self._system.usual | {"scenario": self._system.catalogue.default_scenario} | span,
            (*span.values(),),
        )
        yield {"busy": "Running your system." if self._usual else STARTING}
        if key not in self._usual:
            self._usual = {key: (yield from self._run(usual))}
        reference = None if settings == usual else self._usual[key]
        run = (yield from self._run(settings)) if reference else self._usual[key]
        daily, summary = run.tables["daily"], summarise(run)
        view = {
            "time": picture(figures.through_time, daily, daily_columns(run), reference and reference.tables["daily"])
        }
        if {"x", "species"} <= {*run.tables.get("cells", ())}:
            view["map"] = picture(figures.maps, run.tables["cells"])
        table = summary.map(lambda cell: cell if isinstance(cell, str) else number(cell))
        answer = " ".join([*findings(run), summary.attrs["remark"]])
        yield view | {"answer": answer, "table": table, "run": run, "reference": reference}

    def _run(self, settings: Mapping[str, Any]) -> Generator[View | None, None, Run]:
        system, values = self._system, {key: value for key, value in settings.items() if "." in key}
        scenario = system.catalogue.scenario(settings["scenario"])
        overrides = {key: value for key, value in system.overrides.items() if key not in scenario} | values
        model = system.model_class(
            scenario=settings["scenario"], overrides=overrides, seed=settings["seed"], **system.options
        )
        for day in range(days := model.checked_span(years=settings["years"])):
            if model.running:
                model.step()
            yield {"progress": day / days} if day % 120 == 0 else None
        return model.results()


def _worth_a_dial(model: Any) -> list[str]:
    """The numbers that a user declares herself, those of her scenarios, and those that she gives to any process."""
    own = [
        f"{owner.name}.{name}."
        for owner in (model, *model.processes)
        for base in type(owner).__mro__
        if not base.__module__.startswith("fishcore.")
        for name, value in vars(base).items()
        if isinstance(value, Parameter)
    ]
    given = [f"{one.name}.{name}." for one in model.processes for name in one.given]
    numbers = [key for key, value in model.parameters.flat().items() if type(value) in (bool, int, float)]
    return list(
        dict.fromkeys(
            key
            for start in (*own, *(f"{key}." for changes in model.scenarios.values() for key in changes), *given)
            for key in numbers
            if f"{key}.".startswith(start)
        )
    )


def name_of(key: str, entry: Any) -> str:
    """Such as `Angling limit`, or `Growth rate, bass`."""
    group, name, *whose = key.split(".")
    return ", ".join([label(f"{group} {in_words(name, entry.unit)}"), *whose]).replace("_", " ")


def _dial(key: str, value: float, entry: Any) -> Dial:
    """It covers the parameter's range, unless that is so wide that a slider could not make a small change."""
    (low, high), size = entry.range, abs(value) or (entry.range[1] if entry.range[1] < inf else 1) or 1
    if high - low > 20 * size:
        low, high = max(low, 0 if value >= 0 else -4 * size), min(high, 4 * size)
    step = 10.0 ** floor(log10((high - low) / 40 or 1))
    ends = (min(step, value) if 0 < low < step else low), high
    name, unit = name_of(key, entry), entry.unit * (entry.unit != "-")
    hint = f"{entry.about}. " * (entry.about != name) + f"Source: {entry.source}."
    if isinstance(value, int):
        return Dial(name, unit.replace("%", " %"), int(low), int(high), max(int(step), 1), hint)
    return Dial(name, unit.replace("%", " %"), *ends, step, hint)
