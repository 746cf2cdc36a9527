"""What the commands share: their common options, and how they print."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Column, Table

from apps.formatting import number
from fishcore.errors import InputError, unknown

if TYPE_CHECKING:
    from fishcore.parameters import Catalogue

__all__: list[str] = []

_PACKAGES = {"marsh": "marsh_abm"}

System = Annotated[str, typer.Argument(help=f"The model: {', '.join(_PACKAGES)}.", metavar="SYSTEM")]
Scenario = Annotated[str, typer.Option(help="A named set of changes. `fishsim params SYSTEM` lists them.")]
Config = Annotated[Path | None, typer.Option(help="A TOML file of parameters, as `params --toml` writes.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter. Repeat for more.")
]
Force = Annotated[bool, typer.Option("--force", help="Overwrite the results in the --out folder.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Processes to use. [default: one per core]")]
Quick = Annotated[bool, typer.Option("--quick", help="Use a marsh an eighth of the size: rougher and faster.")]


def load_system(system: str) -> ModuleType:
    """The package that holds a system's model."""
    if system not in _PACKAGES:
        raise unknown("system", system, _PACKAGES)
    return import_module(_PACKAGES[system])


def gather_overrides(
    catalogue: "Catalogue[Any]", config: Path | None, settings: list[str] | None, scenario: str = "baseline"
) -> dict[str, Any]:
    """The config, then the scenario, then --set. A starting config therefore cannot undo a scenario."""
    from fishcore.parameters import parse_setting

    overrides = catalogue.read_config(config) if config else {}
    for key, value in catalogue.scenario(scenario).items():
        if overrides.pop(key, value) not in (value, catalogue.entries[key].value):
            raise InputError(f"{config} and the scenario {scenario!r} give {key} different values. Drop one.")
    changes: dict[str, Any] = {}
    for key, value in map(parse_setting, settings or []):
        if changes.setdefault(key, value) is not value and changes[key] != value:
            raise InputError(f"--set gives {key} two values. Drop one.")
    return overrides | changes


def tell(message: str) -> None:
    """Say something on standard error."""
    print(message, file=sys.stderr)


@contextmanager
def progress_bar(label: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """Yield `advance(total=None)`, which moves a bar on standard error by one."""
    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task(label, total=total)
        yield lambda total=None: bar.update(task, advance=1, total=total)


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table, with its numbers rounded and to the right. Text is folded, and never cut."""
    cells = [list(row) for row in rows]
    columns = [
        Column(header, overflow="fold", justify="left" if isinstance(first, str) else "right")
        for header, first in zip(headers, cells[0], strict=True)
    ]
    table = Table(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False, padding=0)
    for row in cells:
        table.add_row(*(cell if isinstance(cell, str) else number(cell) for cell in row))
    Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200).print(table)
