"""A model's rules by name, and how a user's functions take their places."""

import ast
import inspect
import math
import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np

from fishcore.engine.compiled import Array, compiled_afresh
from fishcore.engine.rewiring import rewired
from fishcore.engine.sealing import seal
from fishcore.errors import InputError, unknown
from fishcore.files.own_rules import NO_RULES, OwnRules, describe_failure, helpers, is_copy, names_in

__all__ = ["Rule", "Rulebook", "Rules"]

Rules = Mapping[str, Callable[..., Any]] | Path | str | OwnRules | None
_MOST_KEPT = 16  # sets of rules whose compiled code is kept for the next model


class Rule(NamedTuple):
    """One of a model's equations: its function, and where it comes from."""

    function: Any
    source: str

    @property
    def plain(self) -> Any:
        """The function as it is written."""
        return getattr(self.function, "py_func", self.function)

    @property
    def is_compiled(self) -> bool:
        """Whether compiled loops call it, so that a replacement must be code that Numba can compile."""
        return hasattr(self.function, "py_func")

    @property
    def arguments(self) -> list[str]:
        """Their names, in order."""
        return list(inspect.signature(self.plain).parameters)

    @property
    def heading(self) -> str:
        """Such as `fitness(survival, size)`."""
        return f"{self.plain.__name__}({', '.join(self.arguments)})"

    @property
    def body(self) -> list[str]:
        """Its lines of code, which are its equation."""
        lines = inspect.getsource(self.plain).splitlines()
        about, *_ = ast.parse("\n".join(lines)).body[0].body  # type: ignore[attr-defined]
        return [line[4:] for line in lines[about.end_lineno :]]

    def as_file(self) -> str:
        """The rule as a file of a user's own, which changes nothing until she edits it."""
        space, imports = self.plain.__globals__, []
        for name in (name for name in names_in(self.plain.__code__) if name in space):
            if isinstance(space[name], ModuleType):
                imports.append(f"import {space[name].__name__} as {name}")
            elif space[name] is getattr(math, name, None):
                imports.append(f"from math import {name}")
            elif isinstance(space[name], int | float):
                imports.append(f"{name} = {space[name]}")
            else:
                imports.append(f"from {getattr(space[name], '__module__', self.plain.__module__)} import {name}")
        about = f'"""{inspect.getdoc(self.plain)}"""'
        lines = [f"def {self.heading}:", *(f"    {line}" for line in (about.split("\n") + self.body))]
        head = [f"# Source: {self.source}", *sorted(imports, key=lambda line: "import " not in line), "", ""]
        return "\n".join(line.rstrip() for line in head + lines) + "\n"


class Rulebook(Mapping[str, Rule]):
    """`sources` gives each rule's function with its citation.

    `examples` make a value for any argument of a compiled rule that is neither a number nor an array of them.
    """

    def __init__(
        self, package: str, sources: Mapping[Any, str], examples: Mapping[str, Callable[[], Any]] | None = None
    ) -> None:
        self._packages, self._examples = (package, "fishcore.biology"), examples or {}
        self._rules = {function.__name__: Rule(function, source) for function, source in sources.items()}
        self._classes: dict[str, type] = {}

    def __getitem__(self, name: str) -> Rule:
        return self._rules[name]

    def __iter__(self) -> Any:
        return iter(self._rules)

    def __len__(self) -> int:
        return len(self._rules)

    def seal(self) -> None:
        """Refuse patches from now on. Call it once all the model's modules are loaded."""
        seal((*self._packages, "fishcore.engine"), [rule.function for rule in self.values()])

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
            _check_arguments(self[name], function)
        return own

    def apply(self, model_class: type, own: OwnRules) -> type:
        """The subclass of the model that follows these rules."""
        if (found := self._classes.get(own.digest)) is None:
            replacements = {self[name].function: self._adapt(self[name], f) for name, f in own.functions.items()}
            found = rewired(model_class, self._packages, replacements)
            self._classes = dict(list(self._classes.items())[-_MOST_KEPT:]) | {own.digest: found}
        return found

    def _adapt(self, rule: Rule, function: FunctionType) -> Any:
        if not rule.is_compiled:
            return partial(_call_plainly, rule, function)
        usual = {float: 1.0, int: 1, Array: np.ones(3)}
        example = [
            self._examples[name]() if name in self._examples else usual[rule.plain.__annotations__[name]]
            for name in rule.arguments
        ]
        replacement, count = _compile(function, {}), function.__code__.co_argcount - len(example)
        omitted = [numba.types.Omitted(value) for value in (function.__defaults__ or ())[-count:]] if count else []
        try:
            replacement.compile((*map(numba.typeof, example), *omitted))
        except Exception as error:  # Numba has several families of them
            raise InputError(
                f"Numba cannot compile your rule {rule.plain.__name__}. {_gist(error)} A compiled rule may use "
                "numbers, `if`, `math`, most of NumPy, and other functions of that kind."
            ) from None
        result = replacement.nopython_signatures[0].return_type
        if not isinstance(result, numba.types.Float | numba.types.Integer | numba.types.Boolean):
            raise InputError(f"Your rule {rule.plain.__name__} must always return one number, and it returns {result}.")
        return replacement


def _check_arguments(rule: Rule, function: FunctionType) -> None:
    """Arguments may have other names, but not the rule's own names in another order, since they are passed by place."""
    signature, wanted = inspect.signature(function), rule.arguments
    try:
        signature.bind(*wanted)
    except TypeError:
        fits = False
    else:
        fits = all(name not in wanted or wanted.index(name) == k for k, name in enumerate(signature.parameters))
    if not fits:
        raise InputError(
            f"The rule is {rule.heading}, and yours takes {signature}. Give it the same arguments, in order."
        )


def _compile(value: Any, done: dict[int, Any]) -> Any:
    """A user's function, with each of hers that it calls, ready to be compiled."""
    if not is_copy(value):
        return value
    if id(value) in done:
        return done[id(value)]
    if isinstance(value, ModuleType):
        module = done[id(value)] = ModuleType(value.__name__)
        vars(module).update({name: _compile(inner, done) for name, inner in vars(value).items()})
        return module
    cells = tuple(CellType() for _ in value.__closure__ or ())
    copy = FunctionType(value.__code__, {"__name__": "__main__"}, value.__name__, value.__defaults__, cells)
    done[id(value)] = compiled_afresh(copy)
    copy.__globals__.update(
        {name: _compile(inner, done) for name, inner in value.__globals__.items() if name[:2] != "__"}
    )
    for cell, given in zip(cells, value.__closure__ or (), strict=True):
        cell.cell_contents = _compile(given.cell_contents, done)
    return done[id(value)]


def _gist(error: Exception) -> str:
    """The line of Numba's long message that says what is wrong, and the place."""
    text = re.sub(r"\x1b\[\d*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in ")]
    problem = (lines or [type(error).__name__])[0]
    if problem.startswith("No implementation"):
        problem = "It has no " + next((line for line in lines if line.startswith(">>>")), "such call").lstrip("> ")
    place = re.search(r'File "(.+?)", line (\d+)', text)
    return (f"{place[1]}, line {place[2]}: " if place else "") + problem.rstrip(".:") + "."


def _call_plainly(rule: Rule, function: FunctionType, *arguments: Any) -> Any:
    """Call a rule that is not compiled. If it is given arrays and was written for one number, it gets each in turn."""
    name, gives_array = rule.plain.__name__, rule.plain.__annotations__["return"] is not float
    usual = np.asarray(rule.function(*map(_spare, arguments))) if gives_array else np.zeros(())
    try:
        try:
            result = function(*arguments)
        except (TypeError, ValueError, DeprecationWarning):
            if not any(isinstance(argument, np.ndarray) for argument in arguments):
                raise
            result = _one_by_one(function, arguments) if usual.size else usual
    except Exception as error:
        files = [helper.__code__.co_filename for helper in helpers(function)]
        raise InputError(f"Your rule {name} failed. {describe_failure(error, files)}") from None
    try:
        if isinstance(result, list | tuple) and usual.ndim > 1:  # its rows, of which some may be single numbers
            result = [np.broadcast_to(row, usual.shape[1:]) for row in result]
        return np.broadcast_to(result, usual.shape).astype(usual.dtype, casting="same_kind")[()]
    except (TypeError, ValueError):
        wanted = f"{usual.dtype.name} values in the shape {usual.shape}" if usual.shape else "one number"
        raise InputError(f"Your rule {name} must return {wanted}, and it returned {str(result)[:60]}.") from None


def _spare(argument: Any) -> Any:
    return deepcopy(argument) if isinstance(argument, np.random.Generator) else argument


def _one_by_one(function: FunctionType, arguments: tuple[Any, ...]) -> Array:
    places = [k for k, argument in enumerate(arguments) if isinstance(argument, np.ndarray)]
    cells, given, results = np.broadcast(*(arguments[k] for k in places)), list(arguments), []
    for values in cells:
        for k, value in zip(places, values, strict=True):
            given[k] = value
        results.append(function(*given))
    return np.moveaxis(np.array(results), 0, -1).reshape(*np.shape(results[0]), *cells.shape)
