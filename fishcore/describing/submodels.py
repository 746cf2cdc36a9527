"""The equations of a run: the user's processes, and each rule or her replacement for it."""

import ast
import inspect
from collections.abc import Callable, Iterator, Mapping
from textwrap import dedent
from types import FunctionType, ModuleType
from typing import Any

from fishcore import processes as ready_processes
from fishcore.describing.markdown import code, text
from fishcore.describing.own_code import RecordedFile
from fishcore.describing.subject import Subject
from fishcore.files.own_code import is_ours, names_in
from fishcore.registry import load_system
from fishcore.rules.rule import Rule
from fishcore.system.outline import prose

__all__: list[str] = []

_SOURCES_OF_READY_RULES = "lake"  # which is made of the ready processes, and cites each of their equations
_NOT_FOUND = "The record has no definition of this name. Any code that it holds is at the end of this section."


def submodels(subject: Subject) -> Iterator[str]:
    """The section on submodels."""
    record, outline = subject.run.record, subject.outline
    system, added, replacements = (RecordedFile(record.get(entry)) for entry in ("system_code", "processes", "rules"))
    added_names = subject.recipe.processes.names if subject.recipe.processes else []
    for process in outline.processes if outline else ():
        if process.definition:
            source = (added if process.name in added_names else system).take(process.definition)
            yield f"#### `{process.name}` (the user's process)"
            yield code(source) if source else _NOT_FOUND
        elif any("\n\n" in one for one in process.docstrings):
            yield f"#### `{process.name}` (process)"
            yield from map(text, process.docstrings)
    rules, replaced = rules_of(subject), subject.recipe.rules.names if subject.recipe.rules else []
    if rules:
        yield "#### The rules"
        yield (
            "Each rule below is an equation of the model, given as its Python code. A name ends in its unit, and `**` "
            "is a power. A rule acts only where a process calls it, so an input file or a parameter may leave one "
            "unused. The source is that of the equation, whose values are under Parameters. The loops that apply the "
            "rules, and any helpers that they call, are in fishsim's code."
        )
    if description := subject.description:
        yield "Each equation is given as its Python code, in which `**` is a power. It is numbered as in the paper."
        for function in description.equations:
            yield f"#### `{function.__name__}`"
            yield text(prose(function.__doc__))
            yield code(_bare(function))
    for name in dict.fromkeys([*replaced, *rules]):
        yield from _replacement(name, rules.get(name), replacements) if name in replaced else _rule(name, rules[name])
    for kind, file in (("system", system), ("added processes", added), ("rules", replacements)):
        yield from file.rest(kind)


def rules_of(subject: Subject) -> Mapping[str, Rule]:
    """The rules of the run's model, and those of any ready processes that it has."""
    rules = dict(getattr(subject.model, "rulebook", {}))
    used = {one.ready for one in (subject.outline.processes if subject.outline else ())} & {*ready_processes.__all__}
    if used:
        reached = _reached([getattr(ready_processes, name) for name in used])
        cited = load_system(_SOURCES_OF_READY_RULES).rulebook
        rules |= {name: rule for name, rule in cited.items() if rule.plain in reached and name not in rules}
    return rules


def _rule(name: str, rule: Rule) -> Iterator[str]:
    yield f"#### `{name}`"
    source = rule.source.replace("ours", "fishsim's own", 1) if rule.source.startswith("ours") else rule.source
    yield text(f"{prose(rule.plain.__doc__)} Source: {source}.")
    used = {name: rule.plain.__globals__.get(name) for name in sorted(names_in(rule.plain.__code__))}
    constants = [
        f"{name} = {value}\n" for name, value in used.items() if name.isupper() and type(value) in (int, float)
    ]
    yield code("".join(constants) + "\n" + "\n    ".join([f"def {rule.heading}:", *rule.body]))


def _bare(function: Callable[..., Any]) -> str:
    """A function's code, without its docstring or its types."""
    (node,) = (one for one in ast.parse(dedent(inspect.getsource(function))).body if isinstance(one, ast.FunctionDef))
    node.returns, node.body = None, node.body[bool(ast.get_docstring(node)) :]
    for argument in node.args.args:
        argument.annotation = None
    return ast.unparse(node)


def _replacement(name: str, rule: Rule | None, file: RecordedFile) -> Iterator[str]:
    yield f"#### `{name}` (replaced by the user)"
    yield "This code ran in place of the model's own rule."
    if rule:
        yield text(f"The rule that it replaced is described thus: {prose(rule.plain.__doc__)}")
    yield code(source) if (source := file.take(name)) else _NOT_FOUND


def _reached(waiting: list[Any]) -> set[Any]:
    """These classes, and each of our functions and classes that they mention, themselves or through another."""
    found: set[Any] = set()
    while waiting:
        one = inspect.unwrap(getattr(one, "py_func", one)) if callable(one := waiting.pop()) else None
        if not isinstance(one, type | FunctionType) or one in found or not is_ours(one.__module__):
            continue
        found.add(one)
        if isinstance(one, type):
            waiting += [*one.__bases__, *vars(one).values()]
        else:
            mentioned = list(names_in(one.__code__))
            values = [one.__globals__.get(name) for name in mentioned]
            modules = [value for value in values if isinstance(value, ModuleType)]
            waiting += [*values, *(vars(module).get(name) for module in modules for name in mentioned)]
    return found
