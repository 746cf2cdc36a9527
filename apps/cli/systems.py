"""`fishsim systems`, and what the commands can do with each system. It all follows from the system's class."""

import inspect
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from fishcore.errors import InputError
from fishcore.machine import loading
from fishcore.registry import installed_systems, load_system

__all__: list[str] = []


@dataclass
class Known:
    """A system, as the user `called` it, with any `processes` that she adds to it."""

    called: str
    model_class: Any
    processes: Any = None

    @property
    def name(self) -> str:
        """What its records call it."""
        return self.model_class.name

    @cached_property
    def catalogue(self) -> Any:
        """Its parameters and scenarios."""
        return self.model_class.catalogue_with(self.processes) if self.processes else self.model_class.catalogue

    @property
    def outputs(self) -> list[str]:
        """Its main columns, with * for each species. The first is the default of a sensitivity analysis."""
        return list(self.model_class.main_outputs)

    @property
    def package(self) -> ModuleType | None:
        """The one that offers it, which holds any `validate` and `calibrate` for its paper."""
        places = installed_systems().get(self.called)
        return import_module(places[0].partition(":")[0]) if places else None

    def takes(self, option: str) -> bool:
        """Whether an option applies."""
        return option in self._options

    def given(self, **options: Any) -> dict[str, Any]:
        """The options that the user set. One that does not apply is an error."""
        chosen = {name: value for name, value in options.items() if value is not None and value is not False}
        for name in chosen:
            if not self.takes(name):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {self.name}. Leave it out.")
        return chosen

    @cached_property
    def file_names(self) -> list[str]:
        """The files that a system of processes can be given."""
        return self.model_class.file_names(self.processes) if hasattr(self.model_class, "file_names") else []

    @cached_property
    def _options(self) -> set[str]:
        model = self.model_class
        functions = [model, model.run, *(getattr(self.package, name, None) for name in ("validate", "calibrate"))]
        names = {
            *self.file_names,
            *(name for one in filter(None, functions) for name in inspect.signature(one).parameters),
        }
        names |= (
            {"seed", "processes"} if hasattr(model, "processes") else set()
        )  # even if its own constructor hides them
        implied = {
            "checkpoint_every": "days" in names,
            "scheduler": "workers" in names,
            "rules": getattr(model, "rulebook", None),
            "quick": getattr(model, "quick", None),
            "animate": self.package and hasattr(self.model_class, "clip"),
            **dict.fromkeys(("eggs", "age0"), hasattr(self.package, "fit_eggs")),
        }
        return names - implied.keys() | {name for name, applies in implied.items() if applies}


def find_system(name: str, processes: Path | None = None) -> Known:
    """A system by its name or its file, with the processes in another file."""
    with loading():
        known = Known(name, load_system(name))
    if processes is None:
        return known
    from fishcore.files.own_processes import OwnProcesses

    known.given(processes=processes)
    return Known(name, known.model_class, OwnProcesses.choose(processes))


def systems() -> None:
    """List the systems that are installed. Wherever one is named, you can give a .py file of your own."""
    for name in installed_systems():
        try:
            about = (inspect.getdoc(load_system(name)) or "").partition("\n")[0]
        except InputError as error:
            about = str(error)
        print(f"{name}: {about}")
