"""A system's entities and schedule as plain data, from which a run is described without its code."""

import inspect
import json
import re
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from fishcore.files.own_code import is_ours
from fishcore.system.declarations import Column, Series, declared
from fishcore.system.process import FunctionProcess, Process

__all__: list[str] = []

HOOKS = {
    "start": "once, before the first day",
    "begin_year": "on the first morning of each year",
    "step": "each day",
    "end_year": "on the last evening of each year",
    "new_day": "as each day's conditions are set",
    "new_fish": "whenever fish are added",
}
_SECTION = re.compile(r"^(?:Args:|Attributes:|Examples:|Returns:|>>> )", re.MULTILINE)


class ProcessOutline(BaseModel):
    """`definition` names a user's class or function, and `ready` any ready process that it is or builds on."""

    name: str
    docstrings: list[str]  # those of its bases first
    hooks: list[str]
    definition: str = ""
    ready: str = ""

    @property
    def summary(self) -> str:
        """The first paragraph of each docstring."""
        return " ".join(one.partition("\n\n")[0] for one in self.docstrings)


class Variable(BaseModel):
    """A declared column or series. Its default is text, since JSON cannot hold every number."""

    unit: str
    default: str
    about: str


class Outline(BaseModel):
    """`based_on` names the installed system that it is or extends, and `meanings` are of declared parameters."""

    about: str
    based_on: str
    species: list[str]
    stages: list[str]
    grid: list[int] | None
    first_calendar_day: int
    columns: list[str]
    own_columns: dict[str, Variable]
    series: dict[str, Variable]
    processes: list[ProcessOutline]
    meanings: dict[str, str]
    scenarios: dict[str, dict[str, Any]]


def outline_of(system: Any, processes: Sequence[Process], species: Sequence[str], grid: list[int] | None) -> Outline:
    """That of a model, or of its class."""
    kind, catalogue, owners = (
        system if isinstance(system, type) else type(system),
        system.catalogue,
        (system, *processes),
    )
    named = [base for base in kind.__mro__ if "name" in vars(base)]
    ours = [base for base in named if is_ours(base.__module__)]
    about = prose(named[0].__doc__)
    return Outline(
        about=about.partition("\n\n")[0] if named[0] in ours else about,
        based_on=vars(ours[0])["name"] if ours else "",
        species=list(species),
        stages=list(system.stages),
        grid=grid,
        first_calendar_day=system.first_calendar_day,
        columns=list(system.fish_columns._fields),
        own_columns=_variables(owners, Column),
        series=_variables(owners, Series),
        processes=[_process(one) for one in processes],
        meanings={key: one.about for key, one in catalogue.entries.items() if key not in catalogue.uncalibrated},
        scenarios=as_stored({name: dict(values) for name, values in catalogue.scenarios.items()}),
    )


def prose(docstring: str | None) -> str:
    """A docstring without its arguments and examples."""
    return _SECTION.split(inspect.cleandoc(docstring or ""))[0].strip()


def as_stored(value: Any) -> Any:
    """A value as it comes back from `run.json`, with lists for tuples."""
    return json.loads(json.dumps(value, default=lambda one: one.tolist() if hasattr(one, "tolist") else str(one)))


def _variables(owners: Sequence[Any], kind: Any) -> dict[str, Variable]:
    return {
        name: Variable(unit=one.unit, default="" if one.default is None else str(one.default), about=one.about)
        for owner in owners
        for name, one in declared(owner, kind).items()
    }


def _process(process: Process) -> ProcessOutline:
    if isinstance(process, FunctionProcess):
        function = process.function
        definition = "" if is_ours(function.__module__) else function.__name__
        about = [prose(process.__doc__)] if process.__doc__ else []
        return ProcessOutline(name=process.name, docstrings=about, hooks=["step"], definition=definition)
    bases = [base for base in type(process).__mro__ if base not in Process.__mro__]
    ready = next((base for base in bases if base.__module__.startswith("fishcore.processes.")), None)
    shown = bases[: bases.index(ready) + 1] if ready else bases
    return ProcessOutline(
        name=process.name,
        docstrings=list(dict.fromkeys(text for base in reversed(shown) if (text := prose(base.__doc__)))),
        hooks=[hook for hook in HOOKS if any(hook in vars(base) for base in bases)],
        definition=next((base.__name__ for base in bases if not is_ours(base.__module__)), ""),
        ready=ready.__name__ if ready else "",
    )
