"""Read each of a user's files once, so that saving it again cannot change work that has begun."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

__all__ = ["fixed_inputs", "held_copies", "hold_copies"]

_HELD = ContextVar[dict[Path, bytes] | None]("held", default=None)


@contextmanager
def fixed_inputs(copies: Mapping[str, bytes] | None = None) -> Iterator[None]:
    """Within this block, our readers take a file from the disk once, and after that from a copy in memory.

    `copies` are the contents of any files that have been read already, by path. Those files need not exist.
    """
    outer = _HELD.get()
    held = {} if outer is None else outer
    token = _HELD.set(held)
    try:
        hold_copies(copies or {})
        yield
    finally:
        _HELD.reset(token)


def hold_copies(copies: Mapping[str, bytes]) -> None:
    """For the rest of the present `fixed_inputs`, take these as the contents of their files."""
    held = _HELD.get()
    assert held is not None, "copies are held only within fixed_inputs"
    held.update({Path(path): data for path, data in copies.items()})


def held_copy(path: Path | str) -> bytes | None:
    """A file's contents, if it has been read within the present `fixed_inputs`."""
    return (_HELD.get() or {}).get(Path(path))


def held_copies(*paths: Path | str) -> dict[str, bytes]:
    """The same for several, by path."""
    return {str(path): data for path in paths if (data := held_copy(path)) is not None}


def read_once(path: Path | str, read: Callable[[], bytes]) -> bytes:
    """The copy of a file, which `read` makes if there is none."""
    if (held := _HELD.get()) is None:
        return read()
    if Path(path) not in held:
        held[Path(path)] = read()
    return held[Path(path)]
