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


class Rewiring:
    """Call it on a function or class for its copy, which uses each replacement where these packages use the original.

    A subclass of a class that was copied, such as a user's own, is given that copy as a further base.
    """

    def __init__(self, packages: Collection[str], replacements: Mapping[Any, Any]) -> None:
        modules = modules_of(packages)
        self._swaps: dict[int, Any] = {id(original): new for original, new in replacements.items()}
        parts = parts_of(modules)
        self._affected, self._kept = leading_to(set(self._swaps), parts), list[type]()
        self._modules = {module.__name__: ModuleType(module.__name__) for module in modules}
        for module in modules:
            vars(self._modules[module.__name__]).update(vars(module))
            self._swaps[id(module)] = self._modules[module.__name__]
        for part in parts:
            self(part)
        for space in map(vars, self._modules.values()):
            space.update({name: self._swaps[id(value)] for name, value in space.items() if id(value) in self._swaps})

    def __call__(self, part: Any) -> Any:
        if id(part) not in self._swaps and (isinstance(part, type) or id(part) in self._affected):
            self._kept.append(part)  # so that its id is never another's
            self._swaps[id(part)] = self._subclass(part) if isinstance(part, type) else self._function(part)
        return self._swaps.get(id(part), part)

    def _subclass(self, kind: type) -> type:
        members = vars(kind).items() if id(kind) in self._affected else ()
        own = {name: self._function(one) for name, one in members if self._affected & {*map(id, uses(one))}}
        bases = [self(base) for base in kind.__bases__ if self(base) is not base]
        about = {"__module__": kind.__module__, "__qualname__": kind.__qualname__, "__doc__": kind.__doc__}
        return type(kind)(kind.__name__, (kind, *bases), own | about) if own or bases else kind

    def _function(self, part: Any) -> Any:
        if (plain := _function_in(part)) is None or plain.__module__ not in self._modules:
            return part
        space = vars(self._modules[plain.__module__])
        copy = FunctionType(plain.__code__, space, plain.__name__, plain.__defaults__, plain.__closure__)
        copy.__kwdefaults__ = plain.__kwdefaults__
        if isinstance(part, property):
            return part.getter(copy)
        if hasattr(part, "over_tasks"):
            return parallel(copy, cached=False)
        if hasattr(part, "py_func"):
            return compiled_afresh(copy, **part.targetoptions)
        return copy if part is plain else type(part)(copy)


def parts_of(modules: Collection[ModuleType]) -> list[Any]:
    """The functions and classes that these modules define."""
    return [value for module in modules for value in vars(module).values() if _is_part(value, module)]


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
    if not (callable(value) or isinstance(value, property | classmethod)):
        return None
    inner = next((getattr(value, name) for name in ("py_func", "fget", "__func__") if hasattr(value, name)), value)
    return inner if isinstance(inner, FunctionType) else None


def uses(part: Any) -> Iterator[Any]:
    """The globals that it mentions, what it may take from a module among them, and a class's bases."""
    yield from getattr(part, "__bases__", ())
    for function in filter(None, map(_function_in, vars(part).values() if isinstance(part, type) else [part])):
        names = names_in(function.__code__)
        for value in (function.__globals__[name] for name in names if name in function.__globals__):
            yield value
            if isinstance(value, ModuleType):
                yield from (vars(value)[name] for name in names if name in vars(value))
