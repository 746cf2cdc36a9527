"""Options that several commands share, declared once."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from typing import Annotated, Any

import typer

from fishcore.errors import InputError

__all__: list[str] = []

Where = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Use one stock of a table, as in basin=north.")
]
PlusGroup = Annotated[
    bool | None,
    typer.Option(
        "--plus-group/--no-plus-group",
        help="Whether the oldest age holds all older fish. [default: as marked by 10+, or as the numbers show]",
        show_default=False,
    ),
]
Semelparous = Annotated[bool, typer.Option("--semelparous", help="All the fish die after they spawn, as salmon do.")]
Forms = Annotated[
    list[str] | None,
    typer.Option(help="The recruitment curve: ricker, beverton_holt, linear or power. [default: the first two]"),
]
Seed = Annotated[int, typer.Option(help="One seed gives one result.")]


def with_options_of(reader: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options of `reader` too. Its first argument becomes `reader`, ready to call with them."""

    def extended(command: Callable[..., None]) -> Callable[..., None]:
        shared, (_, *own) = inspect.signature(reader).parameters, inspect.signature(command).parameters.values()

        @wraps(command)
        def both(**options: Any) -> None:
            command(partial(reader, **{name: options.pop(name) for name in shared}), **options)

        first, *rest = shared.values()
        parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in (first, *own, *rest)]
        both.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        both.__annotations__ = {one.name: one.annotation for one in parameters}
        return both

    return extended


def parse_where(settings: list[str] | None) -> dict[str, str]:
    """The COLUMN=VALUE of each --where."""
    pairs = [setting.partition("=") for setting in settings or []]
    if not all(column and value for column, _, value in pairs) or len({column for column, *_ in pairs}) < len(pairs):
        raise InputError("Write --where as COLUMN=VALUE, once for each column, as in --where basin=north.")
    return {column: value for column, _, value in pairs}


def parse_forms(names: list[str] | None) -> Any:
    """Curves by the names that the library has for them."""
    return list(dict.fromkeys(name.lower().replace("-", "_") for name in names or ()))
