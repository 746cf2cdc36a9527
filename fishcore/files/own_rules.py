"""A user's own rules, set loose from her script, so that they can be recorded and sent to other processes."""

import ast
import hashlib
import inspect
import linecache
import re
import sys
import textwrap
import traceback
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from fishcore._moved import released_home
from fishcore.errors import InputError, unknown
from fishcore.files.own_code import Checksums, globals_of, is_users, names_in, nested_code
from fishcore.readers import read_text

__all__ = ["NO_RULES", "OwnRules"]

NO_RULES = "none"  # in place of a file, for the model's own rules
_ADDRESS = re.compile(r" at 0x\w+")
_ONLY_A_RECORD = 'raise RuntimeError("these rules came from a script, and this record of them cannot be run")'


@dataclass(frozen=True)
class OwnRules:
    """`functions` are by the name of the rule that each replaces.

    `source` is their file, or the nearest thing to one. `digest` changes with their code and every value that they use.
    `imported` is what a file's functions use of other files of hers, if anything, and `modules` are those beside it.
    `values` is a checksum of what a file's functions use, which it may have read from anywhere.
    """

    functions: Mapping[str, FunctionType]
    source: str
    digest: str
    label: str
    imported: str = ""
    values: str = ""
    modules: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, functions: Mapping[str, Any], source: str | None = None, label: str | None = None) -> "OwnRules":
        """Take the functions as they are now. A later change to a variable that they use does not reach them."""
        copier, copies = _Copier(), {}
        for name, function in functions.items():
            if not isinstance(plain := getattr(function, "py_func", function), FunctionType):
                raise InputError(f"The rule {name} must be a function, made by def or lambda, and not {function!r}.")
            copies[name] = copier.function(plain, name)
        text = copier.text()
        label = label or ", ".join(f"{name}={function.__name__}" for name, function in copies.items()) or NO_RULES
        digest = hashlib.sha256(repr((text, source, copier.contents)).encode()).hexdigest()
        if source is None:
            return cls(copies, text, digest, label)
        values = hashlib.sha256(text.encode()).hexdigest()[:16]
        return cls(copies, source, digest, label, text if _her_imports(source) else "", values)

    @classmethod
    def read(cls, path: Path | str, rules: Mapping[str, Callable[..., Any]]) -> "OwnRules":
        """Run a file, and take each function that is named as one of these rules."""
        if Path(path).suffix != ".py":
            raise InputError(
                f"Rules come as a .py file, or in Python as a dict of functions, and not as {str(path)!r}. "
                "For batch_run, give a list of either."
            )
        source = read_text(path)
        defined = run_file(source, str(Path(path).absolute()), Path(path).stem, "The rules")
        chosen = {name: value for name, value in defined.items() if name in rules and value is not rules[name]}
        own = cls.of(chosen, source, str(path))
        used = {helper.__code__ for function in own.functions.values() for helper in helpers(function)}
        for name, value in defined.items():
            function = getattr(value, "py_func", value)
            if getattr(function, "__globals__", None) is defined and function.__code__ not in used and name[0] != "_":
                raise InputError(f"{path}: {unknown('rule', name, rules)} No rule uses it as a helper either.")
        if not chosen:
            raise InputError(f"{path} has no function that is named as a rule. `fishsim rules` lists the names.")
        return replace(own, modules=neighbours(source, Path(path).parent))

    def record(self) -> dict[str, Any]:
        """Their entry in `run.json`."""
        more = {"imported": self.imported, "values": self.values, "modules": dict(self.modules)}
        return {"names": list(self.functions), "source": self.source} | {name: x for name, x in more.items() if x}

    def __str__(self) -> str:
        return self.digest

    def __reduce__(self) -> tuple[Any, ...]:
        _, *texts = vars(self).values()
        return _unpack, (cloudpickle.dumps(dict(self.functions)), *texts)


def _unpack(functions: bytes, *texts: Any) -> OwnRules:
    return OwnRules(cloudpickle.loads(functions), *texts)


def run_file(source: str, filename: str, module: str, subject: str) -> dict[str, Any]:
    """What a user's file defines, when it is run as a module of this name."""
    linecache.checkcache(filename)
    defined: dict[str, Any] = {"__name__": module, "__file__": filename}
    sys.path.insert(0, folder := str(Path(filename).parent))  # as for a script, so that it can import its neighbours
    try:
        exec(compile(source, filename, "exec"), defined)
    except Exception as error:
        raise InputError(f"{subject} cannot be loaded. {describe_failure(error, [filename])}") from None
    finally:
        sys.path.remove(folder)
    return defined


def _her_imports(source: str) -> list[str]:
    """The modules that a file, which has been run, imports and that are not a library's."""
    nodes = list(ast.walk(ast.parse(source)))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
    return [name for name in names if is_users(name, getattr(sys.modules.get(name), "__file__", None))]


def neighbours(source: str, folder: Path) -> dict[str, str]:
    """By name, the source of each module in a file's own folder that it imports, itself or through another."""
    found, waiting = dict[str, str](), _her_imports(source)
    while waiting:
        if (name := waiting.pop()) not in found and (path := folder / f"{name}.py").is_file():
            found[name] = read_text(path)
            waiting += _her_imports(found[name])
    return found


def describe_failure(error: Exception, filenames: Collection[str]) -> str:
    """A sentence on an error in a user's code, with the last of her lines that it passed through."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    places += [(error.filename or "", error.lineno)] if isinstance(error, SyntaxError) else []
    where = next((f"{name}, line {line}: " for name, line in reversed(places) if name in filenames), "")
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    said = f"{where}{kind}{getattr(error, 'msg', None) or error}"
    return said if said.endswith("?") else said.rstrip(".") + "."


def is_copy(value: Any) -> bool:
    """Whether this is one of the functions or modules that were copied from a user's."""
    return isinstance(value, FunctionType | ModuleType) and getattr(value, "_is_users", False)


def helpers(value: Any, seen: set[int] | None = None) -> Iterator[FunctionType]:
    """A copied function, and each of the user's that it calls."""
    seen = set() if seen is None else seen
    if is_copy(value) and id(value) not in seen:
        seen.add(id(value))
        if isinstance(value, FunctionType):
            yield value
            within = [*value.__globals__.values(), *(cell.cell_contents for cell in value.__closure__ or ())]
        else:
            within = list(vars(value).values())
        for inner in within:
            yield from helpers(inner, seen)


class _Copier:
    """Copies functions with only the values that they use, and writes down what it copies."""

    def __init__(self) -> None:
        self.contents: list[Any] = []
        self._copies: dict[FunctionType, FunctionType] = {}
        self._lines: dict[str, str] = {}  # by name, the code that defines it
        self._runs = True

    def text(self) -> str:
        lines = sorted(self._lines.values(), key=lambda line: not line.startswith(("import ", "from ")))
        return "\n\n".join([_ONLY_A_RECORD] * (not self._runs) + lines) + "\n"

    def function(self, function: FunctionType, name: str) -> FunctionType:
        code = function.__code__
        if function not in self._copies:
            cells = tuple(CellType() for _ in code.co_freevars)
            copy = FunctionType(code, {"__name__": "own rules"}, function.__name__, function.__defaults__, cells)
            copy.__kwdefaults__, vars(copy)["_is_users"], self._copies[function] = function.__kwdefaults__, True, copy
            for used, value in globals_of(function).items():
                copy.__globals__[used] = self._value(used, value, function)
            for used, cell, given in zip(code.co_freevars, cells, function.__closure__ or (), strict=True):
                cell.cell_contents = self._value(used, given.cell_contents, function)
            self.contents.append(_contents((function.__defaults__, function.__kwdefaults__)))
            for part in nested_code(code):
                self.contents += [part.co_code, part.co_names, [c for c in part.co_consts if type(c) is not CodeType]]
        source = _source_of(function)
        self._runs &= source is not None and not (function.__defaults__ or function.__kwdefaults__)
        if source and source.startswith("def "):
            self._write(function.__name__, source)
            source = function.__name__
        if source != name:
            self._write(name, f"{name} = {source or '...  # Python had not kept its source'}")
        return self._copies[function]

    def _value(self, name: str, value: Any, user: FunctionType) -> Any:
        plain = getattr(value, "py_func", value)
        if isinstance(plain, FunctionType) and is_users(plain.__module__, plain.__code__.co_filename, user):
            return self.function(plain, name)
        if isinstance(value, ModuleType) and is_users(value.__name__, getattr(value, "__file__", None), user):
            self._runs, copy = False, ModuleType(f"her {value.__name__}")
            used = [inner for inner in names_in(user.__code__) if inner in vars(value)]
            vars(copy).update({inner: self._value(inner, vars(value)[inner], user) for inner in used}, _is_users=True)
            return copy
        if isinstance(value, ModuleType):
            self._write(name, f"import {value.__name__}" + f" as {name}" * (name != value.__name__))
            return value
        home, own_name = sys.modules.get(getattr(value, "__module__", "")), getattr(value, "__name__", "")
        if (
            home
            and getattr(home, own_name, None) is value
            and not is_users(home.__name__, getattr(home, "__file__", ""), user)
        ):
            self._write(name, f"from {_first_home(value)} import {own_name}" + f" as {name}" * (name != own_name))
            return value
        self.contents.append(_contents(value))
        if isinstance(value, np.ndarray):
            self._write("numpy", "import numpy")
            self._write(name, f"{name} = numpy.array({value.tolist()})")
        else:
            self._write(name, f"{name} = {_shown(value)}")
        return (
            deepcopy(value)
            if isinstance(value, dict | list | set | np.ndarray) or hasattr(value, "to_numpy")
            else value
        )

    def _write(self, name: str, line: str) -> None:
        if self._lines.setdefault(name, line) != line:  # one name has two meanings
            self._runs, self._lines[line] = False, line


def _first_home(value: Any) -> str:
    """The module from which a library's function has always been importable."""
    former = released_home(value.__module__)
    with suppress(ImportError):
        if getattr(import_module(former), value.__name__, None) is value:
            return former
    return value.__module__


def _shown(value: Any) -> str:
    """A value as Python, written in the same way by every process."""
    if isinstance(value, set | frozenset) and value:
        return "{" + ", ".join(sorted(map(_shown, value))) + "}"
    return _ADDRESS.sub("", repr(value.item() if isinstance(value, np.generic) else value))


def _contents(value: Any) -> str:
    """Something that differs whenever a value does. Stored sweeps know plain data by the checksum of its pickle."""
    checksum = (checksums := Checksums())(value)
    if checksums.modules or isinstance(value, set | frozenset):
        return checksum
    try:
        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    except Exception:  # whatever stops it, such as an open file, the value is taken to be a new one
        return uuid.uuid4().hex


def _source_of(function: FunctionType) -> str | None:
    """Its definition, without decorators."""
    code = function.__code__
    try:
        text = "".join(inspect.findsource(code)[0])
        nodes = list(ast.walk(ast.parse(text)))
    except (OSError, SyntaxError):
        return None
    if function.__name__ != "<lambda>":
        for node in nodes:
            if isinstance(node, ast.FunctionDef) and code.co_firstlineno in _first_lines(node):
                return textwrap.dedent(ast.get_source_segment(text, node, padded=True) or "")
        return None
    places = set(code.co_positions())
    for node in nodes:
        if isinstance(node, ast.Lambda):
            parts = (part for part in ast.walk(node.body) if isinstance(part, ast.expr))
            if any((p.lineno, p.end_lineno, p.col_offset, p.end_col_offset) in places for p in parts):
                return ast.unparse(node)
    return None


def _first_lines(node: ast.FunctionDef) -> list[int]:
    return [node.lineno, *(decorator.lineno for decorator in node.decorator_list)]
