"""A digest of all that Numba builds into a compiled function: its code, whatever it calls, and the values they read.

It follows the names in the code that is loaded, so it does not matter in which file or package a rule is kept.
"""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from fishcore.files.own_rules import names_in

__all__: list[str] = []

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}  # which their versions stand for
_CODE_PARTS = ("co_code", "co_consts", "co_names", "co_varnames", "co_argcount", "co_exceptiontable")


def code_digest(function: Any) -> bytes:
    """Changes with anything that could change what this compiled function does."""
    return hashlib.sha256("\n".join(_describe(function, [], set())).encode()).digest()


def _describe(value: Any, names: list[str], seen: set[Any]) -> Iterator[str]:
    """`names` are those that the calling code mentions, and so may take from a module."""
    if isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        yield f"tuple {len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, names, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, CodeType):
        yield from _describe(tuple(getattr(value, part) for part in _CODE_PARTS), names, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        for name in () if _is_library(value.__name__) else names:
            if name in vars(value) and (key := (value, name, *names)) not in seen:
                seen.add(key)
                yield from _describe(vars(value)[name], names, seen)
    elif isinstance(value, type) and issubclass(value, Enum):
        yield repr(list(value))
    elif isinstance(value, type) and issubclass(value, tuple):
        yield f"{value.__qualname__} {getattr(value, '_fields', '')} {getattr(value, '_field_defaults', '')}"
    elif callable(value):
        yield f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', type(value).__name__)}"
        if id(value) not in seen and not _is_library(getattr(value, "__module__", None) or "numpy"):  # as ufuncs are
            seen.add(id(value))
            yield from _describe_callable(value, seen)
    else:
        yield repr(value)


def _describe_callable(value: Any, seen: set[Any]) -> Iterator[str]:
    if hasattr(value, "py_func"):
        yield repr(sorted(value.targetoptions.items()))
    else:  # an overload or an intrinsic, whose compiled meaning is given elsewhere in its file
        with suppress(KeyError, OSError, TypeError):
            yield hashlib.sha256(Path(inspect.getfile(sys.modules[value.__module__])).read_bytes()).hexdigest()
    if isinstance(function := inspect.unwrap(value), FunctionType):
        names, space = names_in(function.__code__), function.__globals__
        enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
        read = tuple(space[name] for name in names if name in space)
        yield from _describe((function.__code__, function.__defaults__, enclosed, read), names, seen)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
