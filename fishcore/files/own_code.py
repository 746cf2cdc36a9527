"""A user's classes, functions and objects: a checksum of all that they hold, and how they reach another process."""

import dis
import hashlib
import io
import pickle
import sys
import sysconfig
import uuid
from collections.abc import Collection, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

__all__ = ["is_ours"]

_OURS = ("apps", "fishcore", "fishsim", "lake_abm", "marsh_abm", "matrix_models", "river_abm")
_STANDARD = (sysconfig.get_path("stdlib"), "<frozen")
_BOOKKEEPING = ("__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl")
_ANNOTATOR = "__annotate_func__"  # from Python 3.14, the function that gives a class's annotations


def is_ours(module: str | None) -> bool:
    """Whether a module is one of fishsim's."""
    return str(module).split(".")[0] in _OURS


def is_users(module: str | None, filename: str | None, user: FunctionType | None = None) -> bool:
    """Whether code is hers, and not a library's. `user` is a function that is known to be hers."""
    if filename is None or is_ours(module):
        return False
    is_installed = filename.startswith(_STANDARD) or "site-packages" in filename or "dist-packages" in filename
    return not is_installed or bool(user and filename == user.__code__.co_filename)


def is_users_class(kind: type) -> bool:
    """Whether a class is hers. One from a notebook, or from a file that was run, has no module to show for it."""
    home = sys.modules.get(kind.__module__)
    if home is None or kind.__module__ == "__main__":
        return not is_ours(kind.__module__)
    return is_users(kind.__module__, getattr(home, "__file__", None))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Some code, and that of each function or comprehension within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def names_in(code: CodeType) -> list[str]:
    """The global names and the attributes that some code mentions."""
    return sorted({name for part in nested_code(code) for name in part.co_names})


def globals_of(function: FunctionType) -> dict[str, Any]:
    """The global variables that a function reads."""
    steps = (step for part in nested_code(function.__code__) for step in dis.get_instructions(part))
    names = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"} & {*function.__globals__}
    return {name: function.__globals__[name] for name in sorted(names)}


class Checksums:
    """Call this on a value for a checksum that changes with her code in it, and with every value that the code uses.

    A library's code is known by its name. `modules` gathers the names of her modules that were met.
    """

    def __init__(self) -> None:
        self.modules: set[str] = set()

    def __call__(self, value: Any) -> str:
        try:
            return hashlib.sha256(_Describer.dumps(value, self.modules)).hexdigest()
        except Exception:  # whatever stops it, such as an open file, the value is taken to be a new one
            return uuid.uuid4().hex


class _Describer(pickle.Pickler):
    """Pickle walks through any value, but would write a class or a function as its name. Nothing is ever unpickled."""

    def __init__(self, file: io.BytesIO, modules: set[str]) -> None:
        super().__init__(file, protocol=4)
        self.fast = True  # so that equal values give equal bytes, whether or not they are one object
        self._modules, self._seen = modules, dict[int, tuple[int, Any]]()

    @classmethod
    def dumps(cls, value: Any, modules: set[str]) -> bytes:
        cls(file := io.BytesIO(), modules).dump(value)
        return file.getvalue()

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, set | frozenset):
            return sorted(self.dumps(member, self._modules) for member in value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, value.co_consts
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, staticmethod | classmethod | property | cached_property):
            return [getattr(value, name, None) for name in ("__func__", "func", "fget", "fset")]
        if hasattr(type(value), "_compile_for_args"):  # a function that Numba compiles
            return (value.py_func,)
        if isinstance(value, FunctionType | type):
            return self._describe(value)
        if hasattr(value, "to_numpy") and hasattr(value, "to_csv"):  # how pandas lays a table out is no part of it
            return value.to_csv()
        return None

    def _describe(self, value: FunctionType | type) -> Any:
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        if isinstance(value, type):
            if not is_users_class(value):
                return f"{value.__module__}.{value.__qualname__}"
            self._modules.add(value.__module__)
            own = vars(value).items()
            return value.__qualname__, value.__bases__, {name: x for name, x in own if _is_substance(name, x)}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        if not is_users(value.__globals__.get("__name__"), value.__code__.co_filename):
            return value.__module__, value.__qualname__, getattr(value, "__wrapped__", None)
        self._modules.add(value.__module__)
        used = {name: self._used_of(x, names_in(value.__code__)) for name, x in globals_of(value).items()}
        return value.__code__, value.__defaults__, value.__kwdefaults__, cells, used

    def _used_of(self, value: Any, names: list[str]) -> Any:
        """In place of a module of hers, those of its contents that may be used."""
        if not (isinstance(value, ModuleType) and is_users(value.__name__, getattr(value, "__file__", None))):
            return value
        self._modules.add(value.__name__)
        rest = {name: [other for other in names if other != name] for name in names if name in vars(value)}
        return {name: self._used_of(vars(value)[name], others) for name, others in rest.items()}


def _is_substance(name: str, member: Any) -> bool:
    """Whether a member of a class can affect a result, and is not something that Python keeps about the class."""
    return name not in (*_BOOKKEEPING, _ANNOTATOR) and (name[:2] != "__" or isinstance(member, FunctionType))


def pickled(value: Any, modules: Collection[str]) -> bytes:
    """A value with her code from these modules as it is in memory, so that a worker does not import a later version."""
    fresh = {*modules} & {*sys.modules} - {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    with suppress(Exception), ExitStack() as registered:  # what cannot be copied, such as a lock, has to be imported
        for module in map(sys.modules.__getitem__, fresh):
            cloudpickle.register_pickle_by_value(module)
            registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps(value)
    return cloudpickle.dumps(value)
