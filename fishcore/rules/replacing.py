"""Check a user's function against the rule that it replaces, and compile or wrap it."""

import inspect
import random
import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from fishcore.compiling.compiled import Array, compiled_afresh
from fishcore.errors import InputError
from fishcore.files.own_code import names_in
from fishcore.files.own_rules import describe_failure, helpers, is_copy
from fishcore.rules.rule import Rule

__all__: list[str] = []


def adapt(rule: Rule, function: FunctionType, examples: Mapping[str, Callable[[], Any]]) -> Any:
    """A user's function, ready to stand in for a rule. One that cannot is refused."""
    if not rule.is_compiled:
        return partial(_call_plainly, rule, function)
    _check_compilable(rule, function)
    usual = {float: 1.0, int: 1, Array: np.ones(3)}
    example = [
        examples[name]() if name in examples else usual[rule.plain.__annotations__[name]] for name in rule.arguments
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
    return _guarded(rule, replacement)


def _guarded(rule: Rule, replacement: Any) -> Any:
    """A compiled rule that stops the run if it fails, or gives an impossible number where the model's own does not."""
    name, usual, least = rule.plain.__name__, rule.function, rule.least
    failed = f"Your rule {name} failed during the run, as by reading past the end of an array. Check its indices."
    impossible = _impossible(rule)

    def guarded(*arguments: Any) -> Any:
        try:
            result = replacement(*arguments)
            if result >= least or not usual(*arguments) >= least:
                return result
            has_failed = False
        except Exception:  # Numba cannot raise from within this
            has_failed = True
        if has_failed:
            raise InputError(failed)
        raise InputError(impossible)

    return compiled_afresh(guarded)


def _impossible(rule: Rule) -> str:
    kinds = "NaN" if rule.least < 0 else "NaN or a negative number"
    return f"Your rule {rule.plain.__name__} gave {kinds}, which the model cannot use. Check it at extreme arguments."


def check_arguments(rule: Rule, function: FunctionType) -> None:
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


def _check_compilable(rule: Rule, function: FunctionType) -> None:
    """Refuse what Numba would report obscurely, or compile to no effect."""
    if function.__code__.co_kwonlyargcount:
        raise InputError(f"Your rule {rule.plain.__name__} is compiled, so it cannot have arguments after a *.")
    if any(map(_draws, helpers(function))):
        raise InputError(
            f"Your rule {rule.plain.__name__} is compiled, so its random numbers would not follow the run's seed. "
            "Draw them from `self.model.rng` in the `step` of a subclass of Fish."
        )
    words = [word for word in function.__code__.co_consts if isinstance(word, str) and word != function.__doc__]
    if "species" in rule.arguments and (names := [word for word in words if word.isidentifier()]):
        raise InputError(
            f"In a rule, species is a number and never {names[0]!r}. It is the place in `model.species`, from 0."
        )


def _draws(function: FunctionType) -> bool:
    """Whether it uses `np.random`, Python's `random`, or a function from either."""
    used = [*function.__globals__.values(), *(cell.cell_contents for cell in function.__closure__ or ())]
    if np in (value for value in used if isinstance(value, ModuleType)) and "random" in names_in(function.__code__):
        return True
    owners = (getattr(value, "__self__", value) for value in used)
    return any(
        one is random or one is np.random or isinstance(one, random.Random | np.random.RandomState) for one in owners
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
    done[id(value)] = numba.njit(error_model="numpy", boundscheck=True)(copy)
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
            result = function(*(one.copy() if isinstance(one, np.ndarray) else one for one in arguments))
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
        result = np.broadcast_to(result, usual.shape).astype(usual.dtype, casting="same_kind")
    except (TypeError, ValueError):
        wanted = f"{usual.dtype.name} values in the shape {usual.shape}" if usual.shape else "one number"
        raise InputError(f"Your rule {name} must return {wanted}, and it returned {str(result)[:60]}.") from None
    if (~(result >= rule.least) & (usual >= rule.least)).any():
        raise InputError(_impossible(rule))
    return result[()]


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
