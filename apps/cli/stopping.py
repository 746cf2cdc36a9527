"""Stop work in such a way that `fishsim resume` can finish it."""

import hashlib
import json
import signal
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import typer

from apps.cli import files
from apps.cli.common import progress_bar, tell
from apps.cli.settings import parse_levels
from fishcore.errors import StoppedError
from fishcore.files.copies import held_copies
from fishcore.registry import system_file

__all__: list[str] = []

NOT_REMEMBERED = ("out", "runs", "force", "workers", "scheduler", *files.CODE)
_OTHER_FILES = ("config", "ensemble", "observations", "targets")
_OWN_CODE = {kind: (kind, f"{kind}_sha256", f"varied_{kind}_sha256") for kind in files.CODE}  # a plan's entries for it
_OWN_CODE["system"] = "system_code", "system_sha256", "varied_system_sha256"
_INTERRUPTED = 130  # the shell's exit code for Ctrl-C


@contextmanager
def _kill_interrupts() -> Iterator[None]:
    """Make a plain `kill`, and Ctrl-Break on Windows, do what Ctrl-C does."""
    from fishcore.interrupts import STOP_SIGNALS

    numbers = STOP_SIGNALS if current_thread() is main_thread() else []
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """Keep other work out of a folder, and say how to go on after Ctrl-C, a full disk or a lost scheduler."""
    from fishcore.files.locks import in_use
    from fishcore.files.writing import CHECKPOINT

    def advice() -> str:
        try:
            plan = json.loads((folder / CHECKPOINT).read_bytes())
        except (OSError, ValueError):
            return ""
        own = [kind for kind, entries in _OWN_CODE.items() if any(map(plan.get, entries))]
        return f" Go on with: fishsim resume {folder}" + "".join(f" --{kind} FILE.py" for kind in own)

    try:
        with _kill_interrupts(), in_use(folder):
            yield
    except KeyboardInterrupt:
        tell(f"Stopped.{advice()}")
        raise typer.Exit(_INTERRUPTED) from None
    except StoppedError as error:
        raise StoppedError(f"{error}{advice()}") from None


@contextmanager
def remembered(command: str, arguments: Mapping[str, Any]) -> Iterator[Callable[[], AbstractContextManager[Any]]]:
    """Yield `bar()`, a progress bar for a command's many runs.

    From the first of them, `out` remembers the command, with its files as the present `fixed_inputs` holds them.
    """
    from fishcore.files.checkpoints import Checkpoint
    from fishcore.files.runs import keep_copies

    kept = {name: value for name, value in arguments.items() if name not in NOT_REMEMBERED and value is not None}
    kept = {name: str(value) if isinstance(value, Path) else value for name, value in kept.items()}
    plan: dict[str, Any] = {"command": command, "arguments": kept}
    for kind in (*files.CODE, "system"):  # only checksums, since a folder has no say in what code is run
        if path := code_file(kind, arguments.get(kind)):
            plan[f"{kind}_sha256"] = code_checksum(path)
        if varied := varied_files(kept).get(kind):
            plan[f"varied_{kind}_sha256"] = list(map(code_checksum, varied))
    begun: list[Checkpoint] = []

    @contextmanager
    def bar() -> Iterator[Callable[..., None]]:
        def remember() -> None:
            if not begun and not arguments.get("runs"):
                plan["files"] = keep_copies(arguments["out"], held_copies(*data_files(kept)))
                begun.append(Checkpoint.begin(arguments["out"], plan))

        def after_run(total: int | None = None) -> None:
            remember()
            advance(total)

        with progress_bar("Runs") as advance:
            try:
                yield after_run
            except StoppedError:  # perhaps before any run had ended
                with suppress(StoppedError):
                    remember()
                raise

    with resumable(arguments["out"]):
        yield bar
        for checkpoint in begun:
            checkpoint.remove()


def varied_files(arguments: Mapping[str, Any]) -> dict[str, list[Path]]:
    """The files that a command's --vary names, by key."""
    return parse_levels(
        [setting for setting in arguments.get("vary", ()) if files.is_file_key(files.varied_key(setting))]
    )


def data_files(arguments: Mapping[str, Any]) -> list[Path]:
    """Every file that a command names, other than those of code."""
    named = {name: [Path(arguments[name])] for name in _OTHER_FILES if arguments.get(name)}
    named |= {name: [path] for name, path in files.named_in(arguments).items()}
    paths = (
        path for name, paths in (named | varied_files(arguments)).items() if name not in files.CODE for path in paths
    )
    return [path for path in paths if path.suffix != ".py"]


def code_file(kind: str, given: Any) -> Path | None:
    """The file of code that an option names. A system may be named without one."""
    if kind == "system":
        return (found := system_file(str(given))) and found[0]  # type: ignore[return-value]
    return given


def code_checksum(path: Path) -> str | None:
    """That of a file of code, whatever its line endings, so that a folder's copy has the same. None for no code."""
    from fishcore.files.own_rules import NO_RULES
    from fishcore.readers import read_text

    return None if str(path) == NO_RULES else hashlib.sha256(read_text(path).encode()).hexdigest()
