"""A user's processes and systems: from her script or her file, and as a run's record holds them."""

import inspect
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fishcore.errors import InputError, one_of
from fishcore.files.own_code import Checksums, is_users_class
from fishcore.files.own_rules import NO_RULES, neighbours, run_file
from fishcore.files.own_source import excerpt, uncalled_functions
from fishcore.readers import read_text
from fishcore.system.process import FunctionProcess, Process, as_processes

__all__ = ["OwnProcesses", "describe_system", "read_system"]


@dataclass(frozen=True)
class OwnProcesses:
    """The processes that a user adds to a system, as they were when she gave them.

    `source` is their file, or the nearest thing to one, and `modules` are those beside it that it imports. `digest`
    changes with their code and with every value that they use.
    """

    processes: Sequence[Process]
    source: str
    digest: str
    label: str
    modules: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def choose(cls, given: Any) -> "OwnProcesses":
        """From a list, or from a .py file. The word `none` stands for an empty list."""
        if isinstance(given, OwnProcesses):
            return given
        if isinstance(given, Path | str) and str(given) != NO_RULES:
            return cls._read(Path(given))
        found = copies_of(as_processes([] if isinstance(given, Path | str | None) else given))
        code = excerpt(one.function if isinstance(one, FunctionProcess) else type(one) for one in found)
        label = ", ".join(map(repr, found)) or NO_RULES
        return cls(found, f"{code}\n\n\nprocesses = {found}\n", Checksums()(found), label)

    @classmethod
    def _read(cls, path: Path) -> "OwnProcesses":
        source, defined = _run(path, "processes")
        listed = defined["processes"] if "processes" in defined else _last_of_their_lines(defined, Process)
        if not listed:
            raise InputError(
                f"{path} has no subclass of fishsim.Process, and no list such as processes = [cormorants]."
            )
        for name in () if "processes" in defined else uncalled_functions(source):
            raise InputError(f"{path} never uses {name}. If that is a process, end the file with processes = [...].")
        found = as_processes(listed)
        return cls(found, source, Checksums()(found), str(path), neighbours(source, path.parent))

    def record(self) -> dict[str, Any]:
        """Their entry in `run.json`."""
        return _record([one.name for one in self.processes], self.source, self.digest, self.modules)

    def __bool__(self) -> bool:
        return bool(self.processes)

    def __str__(self) -> str:
        return self.digest


def copies_of(processes: Sequence[Process]) -> list[Process]:
    """Copies that share no state with these."""
    try:
        return deepcopy(list(processes))
    except Exception as error:  # as for an open file or a lock
        raise InputError(
            f"Each model needs its own copy of a process, and one cannot be copied: {error}. Make that value in the "
            "process's `start`."
        ) from None


def read_system(path: Path | str, name: str = "") -> Any:
    """Run a file, and return the system that it defines. If it has several, `name` is that of the class."""
    source, defined = _run(Path(path), "system")
    systems = {key: one for key, one in _classes(defined).items() if hasattr(one, "catalogue")}
    if not systems:
        raise InputError(
            f"{path} has no subclass of fishsim.System. If it holds processes for another system, give it as "
            f"--processes {path}."
        )
    if not name and len(systems) > 1:
        raise InputError(f"{path} has several systems. Name one, as in {path}:{list(systems)[-1]}.")
    one_of(f"system in {path}", name := name or next(iter(systems)), systems)
    systems[name].__source__ = {"source": source, "modules": neighbours(source, Path(path).parent)}
    return systems[name]


def describe_system(system: Any) -> dict[str, Any] | None:
    """The entry in `run.json` for the code of a user's system. One that is installed has none."""
    if not is_users_class(system):
        return None
    text = vars(system).get("__source__") or {"source": _source_of(system), "modules": {}}
    return _record([system.__name__], text["source"], Checksums()(system), text["modules"])


def _source_of(system: Any) -> str:
    own = [one.function if isinstance(one, FunctionProcess) else type(one) for one in as_processes(system.processes)]
    return excerpt([*own, *reversed([base for base in inspect.getmro(system) if is_users_class(base)])]) + "\n"


def _record(names: list[str], source: str, digest: str, modules: Mapping[str, str]) -> dict[str, Any]:
    return {"names": names, "source": source, "digest": digest} | ({"modules": dict(modules)} if modules else {})


def _run(path: Path, kind: str) -> tuple[str, dict[str, Any]]:
    """Its module has the same name whatever the file is called, so that a copy of the file gives the same classes."""
    if path.suffix != ".py":
        raise InputError(f"Your {kind} must be in a .py file, and not {str(path)!r}.")
    source = read_text(path)
    return source, run_file(source, str(path.absolute()), f"own {kind}", f"Your {kind}")


def _classes(defined: Mapping[str, Any]) -> dict[str, Any]:
    return {key: one for key, one in defined.items() if isinstance(one, type) and one.__module__ == defined["__name__"]}


def _last_of_their_lines(defined: Mapping[str, Any], base: type) -> list[type]:
    """A file's subclasses of a base, without those that it only builds on."""
    own = [one for one in _classes(defined).values() if issubclass(one, base)]
    return [one for one in own if not any(other is not one and issubclass(other, one) for other in own)]
