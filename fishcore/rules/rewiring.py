"""A private copy of a model's code, in which some rules are a user's. The original is never touched.

Each function that leads to a replaced rule is copied with other globals. A compiled one is compiled again, with the
new rule inside it and without the cache, so it is as fast as before. A class's methods are copied into a subclass.
"""

import sys
from collections.abc import Collection, Iterator, Mapping
from types import FunctionType, ModuleType
from typing import Any

from fishcore.compiling.compiled import compiled_afresh
from fishcore.compiling.tasks import parallel
from fishcore.files.own_code import names_in

__all__: list[str] = []


def modules_of(packages: Collection[str]) -> list[ModuleType]:
    """The modules of these packages that are loaded."""
    starts = tuple(f"{package}." for package in packages)
    return [
        module
        for name, module in sys.modules.copy().items()
        if f"{name}.".startswith(starts) and _is_named(module, name)
    ]


def rewired(model_class: type, packages: Collection[str], replacements: Mapping[Any, Any]) -> type:
    """A subclass of the model that calls each replacement wherever these packages would call its original."""
    modules = modules_of(packages)
    parts = [value for module in modules for value in vars(module).values() if _is_part(value, module)]
    swaps: dict[int, Any] = {id(original): new for original, new in replacements.items()}
    affected = leading_to(set(swaps), parts)
    copies = {module.__name__: ModuleType(module.__name__) for module in modules}
    for module in modules:
        vars(copies[module.__name__]).update(vars(module))
        swaps[id(module)] = copies[module.__name__]
    for part in parts:
        if id(part) in affected and id(part) not in swaps:
            swaps[id(part)] = _copy(part, vars(copies[part.__module__]), affected)
    for copy in copies.values():
        vars(copy).update({name: swaps[id(value)] for name, value in vars(copy).items() if id(value) in swaps})
    return swaps[id(model_class)]


def leading_to(targets: set[int], parts: Collection[Any]) -> set[int]:
    """The ids of the targets, and of every part that uses one, directly or through others."""
    graph, found = {id(part): set(map(id, uses(part))) for part in parts}, set(targets)
    while more := {part for part, used in graph.items() if part not in found and used & found}:
        found |= more
    return found


def _is_named(module: Any, name: str) -> bool:
    return getattr(module, "__name__", None) == name


def _is_part(value: Any, module: ModuleType) -> bool:
    """Whether it is this module's function or class. Compiled code knows a named tuple by its class, so those stay."""
    is_code = not issubclass(value, tuple) if isinstance(value, type) else _function_in(value) is not None
    return is_code and getattr(value, "__module__", None) == module.__name__


def _function_in(value: Any) -> FunctionType | None:
    """The plain function inside a compiled one, a property or a class method."""
    inner = next((getattr(value, name) for name in ("py_func", "fget", "__func__") if hasattr(value, name)), value)
    return inner if isinstance(inner, FunctionType) else None


def uses(part: Any) -> Iterator[Any]:
    """The globals that it mentions, and what it may take from a module among them."""
    for function in filter(None, map(_function_in, vars(part).values() if isinstance(part, type) else [part])):
        names = names_in(function.__code__)
        for value in (function.__globals__[name] for name in names if name in function.__globals__):
            yield value
            if isinstance(value, ModuleType):
                yield from (vars(value)[name] for name in names if name in vars(value))


def _copy(part: Any, namespace: dict[str, Any], affected: set[int]) -> Any:
    if isinstance(part, type):
        members = {name: member for name, member in vars(part).items() if _function_in(member)}
        own = {
            name: _copy(member, namespace, affected)
            for name, member in members.items()
            if affected & {*map(id, uses(member))}
        }
        return type(part)(part.__name__, (part,), own | {"__module__": part.__module__, "__doc__": part.__doc__})
    plain = _function_in(part)
    assert plain is not None
    copy = FunctionType(plain.__code__, namespace, plain.__name__, plain.__defaults__, plain.__closure__)
    copy.__kwdefaults__ = plain.__kwdefaults__
    if isinstance(part, property):
        return part.getter(copy)
    if hasattr(part, "over_tasks"):
        return parallel(copy, cached=False)
    if hasattr(part, "py_func"):
        return compiled_afresh(copy, **part.targetoptions)
    return copy if part is plain else type(part)(copy)
