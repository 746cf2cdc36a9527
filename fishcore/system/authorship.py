"""Which parts of a model are a user's code: her system, subclass, added processes, rules or class of fish."""

from typing import Any

from fishcore.errors import InputError
from fishcore.files.own_code import is_ours
from fishcore.files.own_processes import OwnProcesses, describe_system
from fishcore.files.runs import describe_script
from fishcore.system.process import FunctionProcess

__all__: list[str] = []


class Authorship:
    """Checks what a user gives to a class of system, and says how a run's record describes it.

    A class that gives a system its name is a system in its own right, which a record can hold. Any other subclass, or
    one with a constructor of its own, is only noted as a script's.
    """

    def __init__(self, kind: Any, engine: type, processes: Any, rules: Any, fish_class: type | None) -> None:
        if kind is engine:
            raise InputError("System is only a base. Make a subclass of it that lists its species and its processes.")
        if rules is not None and not kind.rulebook:
            raise InputError(f"The {kind.name} has no rules to replace. Change its processes, or subclass a ready one.")
        naming = next(base for base in kind.__mro__ if "name" in vars(base))
        self.is_own_system = not is_ours(naming.__module__)
        self.is_subclassed = kind.__init__ is not vars(engine)["__init__"] if self.is_own_system else kind is not naming
        kind._original.check_model(kind)
        self.fish_class = kind._original.check_fish(fish_class or kind.fish_class, kind.rulebook)
        self.has_own_fish = self.fish_class is not kind._original.fish
        self._is_fish_scripted = self.fish_class is not kind.fish_class if self.is_own_system else self.has_own_fish
        self.added, self.rules = OwnProcesses.choose(processes), kind.rulebook.choose(rules)
        self._system_code = describe_system(kind) if self.is_own_system else None

    def apply_rules(self, system: Any) -> None:
        """Make a model and its processes into copies of their classes that follow her rules."""
        if self.rules.functions:
            for part in (system, *system.processes):
                part.__class__ = system.rulebook.apply(type(part), self.rules)
                if isinstance(part, FunctionProcess):
                    part.function = system.rulebook.apply(part.function, self.rules)

    def record(self, system: Any, scripted: set[str]) -> dict[str, Any]:
        """The entries in `run.json`. `scripted` is what a script has done to the model."""
        entries = {
            "rules": self.rules.functions and self.rules.record(),
            "processes": self.added and self.added.record(),
            "system_code": self._system_code,
            "fish_class": self._is_fish_scripted and self.fish_class.__qualname__,
        }
        known = {name: entry for name, entry in entries.items() if entry}
        return known | describe_script(system if self.is_subclassed else None, scripted)
