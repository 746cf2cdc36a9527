"""The text of a user's classes and functions, for a run's record, and what can be learned from it."""

import ast
import inspect
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any

from fishcore.files.own_code import is_ours

__all__: list[str] = []

_DEFINITIONS = (ast.ClassDef, ast.FunctionDef)


def causes_in(members: Iterable[Any]) -> tuple[str, ...]:
    """The causes that are written out in these functions' calls of `die` and `remove`."""
    found = []
    for function in (one for one in members if isinstance(one, FunctionType) and not is_ours(one.__module__)):
        with suppress(OSError, SyntaxError):
            for call in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function)))):
                if isinstance(call, ast.Call) and getattr(call.func, "attr", "") in ("die", "remove"):
                    given = [*call.args[1:2], *(one.value for one in call.keywords if one.arg == "cause")]
                    found += [one.value for one in given if isinstance(one, ast.Constant)]
    return tuple(cause for cause in found if isinstance(cause, str))


def uncalled_functions(source: str) -> list[str]:
    """The functions of one argument at the top of a file that are never mentioned in it."""
    tree = ast.parse(source)
    functions = (one for one in tree.body if isinstance(one, ast.FunctionDef) and len(one.args.args) == 1)
    return [one.name for one in functions if one.name not in _names(tree, ast.Load) and one.name[0] != "_"]


def excerpt(definitions: Iterable[Any]) -> str:
    """These classes and functions as a file, with whatever they use of the files that they are in, and no more."""
    pieces: dict[str, None] = {}
    for one in definitions:
        if is_ours(one.__module__):
            pieces[f"from {one.__module__} import {one.__name__}"] = None
        else:
            pieces |= dict.fromkeys(_with_what_it_uses(one))
    imports = [piece for piece in pieces if piece.startswith(("import ", "from "))]
    return "\n\n\n".join(filter(None, ["\n".join(imports), *(piece for piece in pieces if piece not in imports)]))


def _with_what_it_uses(definition: Any) -> Iterator[str]:
    functions = [one for one in (definition, *vars(definition).values()) if isinstance(one, FunctionType)]
    try:
        text = "".join(inspect.findsource(functions[0] if functions else definition)[0])
        tree = ast.parse(text)
        named = [one for one in ast.walk(tree) if isinstance(one, _DEFINITIONS) and one.name == definition.__name__]
        line = functions[0].__code__.co_firstlineno if functions else 0
        own = next((one for one in named if one.lineno <= line <= (one.end_lineno or 0)), named[-1])
    except (OSError, TypeError, SyntaxError, IndexError):
        yield f"# Python had not kept the source of {definition.__name__}."
        return
    kept, waiting, bound = [own], _names(own, ast.Load), {own.name}
    while waiting:
        bound.add(name := waiting.pop())
        binding = [one for one in tree.body if name in _binds(one) and one not in kept]
        kept += binding  # type: ignore[arg-type]
        waiting |= {used for one in binding for used in _names(one, ast.Load)} - bound
        if not binding and functions and isinstance(module := functions[0].__globals__.get(name), ModuleType):
            yield f"import {module.__name__}" + f" as {name}" * (
                name != module.__name__
            )  # from a notebook's other cell
    for node in sorted(kept, key=lambda node: (node not in tree.body, node.lineno)):
        first = min([node.lineno, *(one.lineno for one in getattr(node, "decorator_list", ()))])
        yield textwrap.dedent("\n".join(text.splitlines()[first - 1 : node.end_lineno]))


def _names(node: ast.AST, use: type) -> set[str]:
    return {one.id for one in ast.walk(node) if isinstance(one, ast.Name) and isinstance(one.ctx, use)}


def _binds(statement: ast.stmt) -> set[str]:
    """The names that a plain statement at the top of a file defines."""
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).split(".")[0] for alias in statement.names}
    if isinstance(statement, _DEFINITIONS):
        return {statement.name}
    return _names(statement, ast.Store) if isinstance(statement, ast.Assign | ast.AnnAssign) else set()
