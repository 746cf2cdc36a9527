"""Mark a folder as in use. The system lifts the mark when its process ends, however that happens."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import get_ident

from filelock import FileLock, Timeout

from fishcore.errors import InputError

__all__ = ["LOCK", "in_use", "refuse_if_in_use"]

LOCK = ".in-use"
_WAIT_S = 0.2  # for another process that is only looking
_HELD: set[tuple[Path, int]] = set()  # by this process, with the thread that holds each


@contextmanager
def in_use(folder: Path | str) -> Iterator[None]:
    """Keep all other work out of a folder. If this has to make it, and it stays empty, it is removed again."""
    path = Path(folder).resolve()
    if (key := (path, get_ident())) in _HELD:
        yield
        return
    made = [one for one in (path, *path.parents) if not one.exists()]
    lock = _acquire(folder, path)
    _HELD.add(key)
    try:
        yield
    finally:
        _HELD.remove(key)
        lock.release()
        with suppress(OSError):
            (path / LOCK).unlink(missing_ok=True)
            for one in made:
                one.rmdir()


def refuse_if_in_use(folder: Path | str) -> None:
    """Refuse a folder in which other work is going on."""
    if Path(folder, LOCK).exists() and ((path := Path(folder).resolve()), get_ident()) not in _HELD:
        _acquire(folder, path).release()


def _acquire(folder: Path | str, path: Path) -> FileLock:
    lock = FileLock(path / LOCK)
    try:
        lock.acquire(_WAIT_S)
    except Timeout:
        raise InputError(
            f"{folder} is in use: fishsim is still working in it. Wait for that to end, stop it, or choose another "
            "folder."
        ) from None
    except (OSError, NotImplementedError):
        pass  # a folder that cannot be written is refused when it is checked, and some network drives have no locks
    return lock
