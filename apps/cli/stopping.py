"""Stop work in such a way that `fishsim resume` can finish it."""

import signal
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from threading import Event, current_thread, main_thread
from typing import Any

import typer

from apps.cli import files
from apps.cli.common import progress_bar, tell
from fishcore.errors import StoppedError

__all__: list[str] = []

NOT_REMEMBERED = ("out", "runs", "force", "workers", "scheduler", "rules")
_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # the last is Ctrl-Break, on Windows
_INTERRUPTED = 130  # the shell's exit code for Ctrl-C


@contextmanager
def polite_stop() -> Iterator[Event]:
    """Yield an event that Ctrl-C sets, as does a plain `kill`. A second one stops the work at once."""
    stop = Event()

    def ask(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    numbers = (
        [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
        if current_thread() is main_thread()
        else []
    )
    before = {number: signal.signal(number, ask) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """Keep other work out of a folder, and say how to go on after Ctrl-C, a full disk or a lost scheduler."""
    from fishcore.files.locks import in_use
    from fishcore.files.writing import CHECKPOINT

    def advice() -> str:
        return f" Go on with: fishsim resume {folder}" if (folder / CHECKPOINT).exists() else ""

    try:
        with in_use(folder):
            yield
    except KeyboardInterrupt:
        tell(f"Stopped.{advice()}")
        raise typer.Exit(_INTERRUPTED) from None
    except StoppedError as error:
        raise StoppedError(f"{error}{advice()}") from None


@contextmanager
def remembered(command: str, arguments: Mapping[str, Any]) -> Iterator[Callable[[], AbstractContextManager[Any]]]:
    """Yield `bar()`, a progress bar for a command's many runs. From the first of them, `out` remembers the command."""
    from fishcore.engine.checkpoints import Checkpoint
    from fishcore.files.runs import checksum

    kept = {name: value for name, value in arguments.items() if name not in NOT_REMEMBERED and value is not None}
    kept = {name: str(value.absolute()) if isinstance(value, Path) else value for name, value in kept.items()}
    plan: dict[str, Any] = {"command": command, "arguments": kept}
    if any(files.varied_key(setting) in files.NAMES for setting in kept.get("vary", ())):
        plan["directory"] = str(Path.cwd())  # varied files label the tables, and so keep the names that were typed
    if arguments.get("rules"):  # only the fact, since a folder has no say in what code is run
        plan["rules_sha256"] = checksum(arguments["rules"])
    begun: list[Checkpoint] = []

    @contextmanager
    def bar() -> Iterator[Callable[..., None]]:
        def remember() -> None:
            if not begun and not arguments.get("runs"):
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
