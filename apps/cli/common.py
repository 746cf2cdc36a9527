"""What the commands share: their common options, and how they print."""

import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn
from rich.table import Column, Table

from fishcore.errors import InputError
from fishcore.reports.formatting import number

if TYPE_CHECKING:
    import pandas as pd

__all__: list[str] = []

System = Annotated[
    str,
    typer.Argument(
        help="Such as marsh, lake or river, or your own FILE.py. `fishsim systems` lists them.", metavar="SYSTEM"
    ),
]
Site = Annotated[
    str | None, typer.Option(help="A real place, such as the marsh's barataria, in place of the paper's values.")
]
Scenario = Annotated[str | None, typer.Option(help="A named set of changes. `fishsim params SYSTEM` lists them.")]
Config = Annotated[
    Path | None, typer.Option(help="A TOML file as `params --toml` writes, or the folder of earlier work to repeat.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter. Repeat for more.")
]
Force = Annotated[bool, typer.Option("--force", help="Overwrite files of the same name.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Processes to use. [default: one per core]")]
Quick = Annotated[bool, typer.Option("--quick", help="Use a smaller model: rougher and faster.")]
Coarse = Annotated[
    bool, typer.Option("--quick", help="Fewer and larger super-individuals. The results say how far such runs stray.")
]
Threads = Annotated[
    int | None,
    typer.Option(min=1, help="Marsh: the most threads to use. It changes no result. [default: one per core]"),
]
Outputs = Annotated[
    list[str] | None, typer.Option("--output", help="A column of annual.csv to report on. [default: the main ones]")
]
Days = Annotated[int | None, typer.Option(help="Days to run.")]
SpinUp = Annotated[
    int | None,
    typer.Option(min=0, metavar="YEARS", help="Years to run first and leave out. What is varied starts after them."),
]
Years = Annotated[
    int | None, typer.Option(help="Years to run. [default: the system's own, such as marsh 1, lake 200 and river 10]")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, in place of --workers.")]
CheckpointEvery = Annotated[
    float | None,
    typer.Option(min=0, metavar="SECONDS", help="Time between checkpoints. [default: 5, or more if large]"),
]
Json = Annotated[bool, typer.Option("--json", help="Print every result as JSON, in full precision.")]
Report = Annotated[Path | None, typer.Option(help="Also write an HTML page with figures.", metavar="FILE.html")]
Kept = Annotated[Path | None, typer.Option(metavar="DIR", help="Also save the tables and the report in a folder.")]
FromYear = Annotated[int | None, typer.Option(help="The first year to use.")]
ToYear = Annotated[int | None, typer.Option(help="The last year to use.")]


def tell(message: str) -> None:
    """Say something on standard error."""
    print(message, file=sys.stderr)


@contextmanager
def progress_bar(label: str, total: int | None = None, done: int = 0) -> Iterator[Callable[..., None]]:
    """Yield `advance(total=None)`, which moves a bar on standard error by one."""
    columns = (
        "{task.description}",
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        "and",
        TimeRemainingColumn(),
        "to go",
    )
    bar = Progress(*columns, console=Console(stderr=True), speed_estimate_period=600)
    task = bar.add_task(label, total=total, completed=done)

    def advance(total: int | None = None) -> None:
        bar.start()  # not before, so that bad input gets its one message and no bar
        bar.update(task, advance=1, total=total)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table, with its numbers rounded and to the right. Text is folded, and never cut."""
    cells = [list(row) for row in rows]
    columns = [
        Column(header, overflow="fold", justify="left" if isinstance(first, str) else "right")
        for header, first in zip(headers, cells[0], strict=True)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, padding=0)
    for row in cells:
        table.add_row(*(cell if isinstance(cell, str) else number(cell) for cell in row))
    print(title)
    Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200).print(table)


def print_frame(title: str, table: "pd.DataFrame") -> None:
    """Print a DataFrame, without its index."""
    print_table(title, [str(name) for name in table.columns], table.itertuples(index=False))


def print_json(results: dict[str, Any]) -> None:
    """Print strict JSON, in which NaN and infinity are null. So is a list that holds nothing else."""

    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(member) for key, member in value.items()}
        if hasattr(value, "to_numpy"):
            return strict(value.to_numpy().tolist())
        if isinstance(value, list | tuple):
            members = [strict(member) for member in value]
            return None if members and all(member is None for member in members) else members
        return None if isinstance(value, float) and not isfinite(value) else value

    lines = (f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in strict(results).items())
    print("{\n" + ",\n".join(lines) + "\n}")


@contextmanager
def gathered_warnings() -> Iterator[list[str]]:
    """Yield a list that ends up holding each distinct warning, and then show them."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield messages
    messages += dict.fromkeys(str(warning.message) for warning in caught)
    for message in messages:
        tell(f"Warning: {message}")


def unused_folder(name: str) -> Path:
    """A new folder's path under `runs`."""
    return next(folder for k in count(1) if not (folder := Path("runs", f"{name}-{k}")).exists())


def check_out(out: Path | None, force: bool) -> None:
    """Refuse, before any work, an --out that could not be used. Without one, a new folder goes under `runs`."""
    from fishcore.files.writing import check_folder

    check_folder(out or "runs", force=force or not out)


def check_new_file(path: Path | None, force: bool, kind: str, *suffixes: str) -> None:
    """Refuse an output that would overwrite a file, or whose name does not end as it should."""
    if path and path.suffix.lower() not in suffixes:
        raise InputError(f"A {kind} is a {suffixes[0]} file, so name it {path.stem or kind}{suffixes[0]}.")
    if path and path.exists() and not force:
        raise InputError(f"{path} exists. Choose another name, or overwrite with --force.")
    if path:
        check_out(path.parent, force=True)


def check_report(path: Path | None, force: bool) -> None:
    """Refuse a report that would overwrite a file, or that is not named as a page."""
    check_new_file(path, force, "report", ".html", ".htm")


def add_report(folder: Path) -> Path:
    """Write the report of the work that a command has just saved, as `fishsim report` would."""
    return report_in(folder).save(folder / "report.html", force=True)


def report_in(folder: Path) -> Any:
    """The report of any saved work. A study's is made here, since no package below knows of studies."""
    from fishcore.files.runs import RUN_FORMAT, RUN_RECORD, Run, read_record
    from fishsim.folders import open_report, refused_if_damaged

    if not (
        (path := folder / "run.json").is_file() and read_record(path, RUN_FORMAT, RUN_RECORD).get("system") == "study"
    ):
        return open_report(folder)
    from apps.studies.report import make_report

    with refused_if_damaged(folder):
        return make_report(Run.load(folder))


def write_report(path: Path, page: str) -> None:
    """Write a page, and say where it is."""
    from fishcore.files.writing import prepare_folder, write_text

    prepare_folder(path.parent, force=True)
    write_text(path, page)
    tell(f"Report: {path}")
