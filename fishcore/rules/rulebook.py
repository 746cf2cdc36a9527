"""A model's rules by name, and how a user's functions take their places."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from fishcore.errors import InputError, unknown
from fishcore.files.own_rules import NO_RULES, OwnRules
from fishcore.rules.replacing import adapt, check_arguments
from fishcore.rules.rewiring import Rewiring
from fishcore.rules.rule import Rule
from fishcore.rules.sealing import check_seals, seal, unseal

__all__ = ["Rulebook", "Rules"]

Rules = Mapping[str, Callable[..., Any]] | Path | str | OwnRules | None
_SHARED = ("fishcore.biology", "fishcore.processes")
_ENGINE = ("fishcore.compiling", "fishcore.system")
_MOST_KEPT = 16  # sets of rules whose compiled code is kept for the next model


class Rulebook(Mapping[str, Rule]):
    """`sources` gives each rule's function with its citation.

    `examples` make a value for any argument of a compiled rule that is neither a number nor an array of them.
    """

    def __init__(
        self, package: str, sources: Mapping[Any, str], examples: Mapping[str, Callable[[], Any]] | None = None
    ) -> None:
        self._packages, self._examples = (package, *_SHARED), examples or {}
        self._rules = {function.__name__: Rule(function, source) for function, source in sources.items()}
        self._rewirings: dict[str, Rewiring] = {}

    def __getitem__(self, name: str) -> Rule:
        return self._rules[name]

    def __iter__(self) -> Any:
        return iter(self._rules)

    def __len__(self) -> int:
        return len(self._rules)

    def seal(self, module: str = "") -> None:
        """Refuse patches from now on. Call it once all the model's modules are loaded.

        `module` is the one that defines the model. If it has been reloaded, what it now holds is sealed instead.
        """
        unseal(module)
        seal((*self._packages, *_ENGINE), [rule.function for rule in self.values()])

    def check_seals(self, parts: Collection[Any] = ()) -> None:
        """Refuse a patch that was made behind a module's back, if it is to the model's own code or to what that uses.

        `parts` are any further classes and functions of the model, such as its processes.
        """
        own = [] if self._packages[0] in _SHARED else self._packages[:1]
        check_seals((*self._packages, *_ENGINE), own, parts)

    def choose(self, given: Rules) -> OwnRules:
        """A user's rules, from a dict or from a file, with their names and arguments checked."""
        if isinstance(given, Path | str) and str(given) != NO_RULES:
            own = OwnRules.read(given, {name: rule.function for name, rule in self.items()})
        elif isinstance(given, Mapping | Path | str | None):
            own = OwnRules.of(given if isinstance(given, Mapping) else {})
        elif not isinstance(own := given, OwnRules):
            raise InputError(f'rules must be a dict such as {{"NAME": function}}, or a .py file, and not {given!r}.')
        for name, function in own.functions.items():
            if name not in self:
                raise InputError(f"{unknown('rule', str(name), self)} `fishsim rules` lists them.")
            check_arguments(self[name], function)
        return own

    def apply(self, model_class: Any, own: OwnRules) -> Any:
        """The copy of a model's class, or of one of its processes or functions, that follows these rules."""
        if (rewiring := self._rewirings.get(own.digest)) is None:
            replacements = {
                self[name].function: adapt(self[name], f, self._examples) for name, f in own.functions.items()
            }
            rewiring = Rewiring(self._packages, replacements)
            self._rewirings = dict(list(self._rewirings.items())[-_MOST_KEPT:]) | {own.digest: rewiring}
        return rewiring(model_class)
