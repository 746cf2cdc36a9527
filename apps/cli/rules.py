"""`fishsim rules`."""

import inspect
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from apps.cli.common import System
from apps.cli.systems import find_system
from fishcore.errors import InputError, one_of
from fishcore.registry import installed_systems

if TYPE_CHECKING:
    from fishcore.rules.rule import Rule

__all__: list[str] = []


def rules(
    system: System,
    name: Annotated[
        str | None, typer.Argument(help="One rule, to print as a file to edit and pass to --rules.")
    ] = None,
) -> None:
    """List the rules of a model that you can replace, with their arguments, equations and sources."""
    known = find_system(system)
    if not known.takes("rules"):
        others = ", ".join(name for name in installed_systems() if find_system(name).takes("rules"))
        raise InputError(f"The {known.name} model has no rules to replace. Choose from: {others}.")
    rulebook = known.model_class.rulebook
    if name is not None:
        one_of("rule", name, rulebook)
        print(rulebook[name].as_file(), end="")
        return
    for rule in rulebook.values():
        print(rule.heading, textwrap.indent(_describe(rule), "    "), sep="\n", end="\n\n")
    print(f"To start on your own: fishsim rules {system} {next(iter(rulebook))} > my_rules.py")


def _describe(rule: "Rule") -> str:
    about = [textwrap.fill(paragraph, 96) for paragraph in (inspect.getdoc(rule.plain) or "").split("\n\n")]
    kind = "compiled" if rule.is_compiled else "any Python"
    return "\n".join(
        [*about, *(f"| {line}" for line in rule.body), f"Source: {rule.source}. In {rule.plain.__module__}; {kind}."]
    )
