"""The part of a model that changes as it runs, as plain values and arrays by name."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

__all__ = ["State", "Stateful", "renamed"]

State = dict[str, Any]  # by dotted name: an array, or a value that JSON can hold


class Stateful:
    """`checkpoint_fields` names the attributes that a checkpoint holds. The rest follow from parameters and files.

    Those names are the checkpoint's format, so renaming one needs a migration.
    """

    checkpoint_fields: ClassVar[tuple[str, ...]] = ()

    def capture_state(self, prefix: str = "") -> State:
        """The values of the `checkpoint_fields`, each under this prefix and its own name."""
        return _capture_parts({name: getattr(self, name) for name in self.checkpoint_fields}, prefix)

    def restore_state(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up a state. One that does not fit raises a `KeyError`, `TypeError` or `ValueError`."""
        for name in self.checkpoint_fields:
            setattr(self, name, _restored(getattr(self, name), prefix + name.lstrip("_"), state))
        self.after_restore()

    def after_restore(self) -> None:
        """Work out again whatever follows from the restored attributes."""


def renamed(state: Mapping[str, Any], starts: Mapping[str, str]) -> State:
    """A stored state in which each key that has one of these starts has the new start in its place."""

    def new(key: str) -> str:
        return next((today + key.removeprefix(old) for old, today in starts.items() if key.startswith(old)), key)

    return {new(key): value for key, value in state.items()}


def _capture_parts(parts: Mapping[str, Any], prefix: str) -> State:
    state: State = {}
    for name, value in parts.items():
        key = prefix + name.lstrip("_")
        if isinstance(value, Stateful):
            state |= value.capture_state(f"{key}.")
        elif hasattr(value, "_asdict"):
            state |= _capture_parts(value._asdict(), f"{key}.")
        elif isinstance(value, np.random.Generator):
            state[key] = value.bit_generator.state
        elif isinstance(value, list):
            state[key] = np.array(value)
        else:
            state[key] = value.item() if isinstance(value, np.generic) else value
    return state


def _restored(fresh: Any, key: str, state: Mapping[str, Any]) -> Any:
    """The stored value, which must be of the same kind as a fresh model's."""
    if isinstance(fresh, Stateful):
        fresh.restore_state(f"{key}.", state)
        return fresh
    if hasattr(fresh, "_asdict"):
        return fresh._make(_restored(part, f"{key}.{name}", state) for name, part in fresh._asdict().items())
    stored = state[key]
    if isinstance(fresh, np.random.Generator):
        fresh.bit_generator.state = stored
        return fresh
    if isinstance(fresh, list | np.ndarray):
        like = np.asarray(fresh)  # compiled code does not check bounds, so only one that starts empty may have grown
        fits = isinstance(stored, np.ndarray) and (like.size == 0 or stored.shape == like.shape)
        if not (fits and np.can_cast(stored.dtype, like.dtype)):
            raise ValueError(f"{key} has the wrong shape or type")
        return stored if isinstance(fresh, np.ndarray) else stored.tolist() if stored.ndim == 1 else list(stored)
    if fresh is not None and not isinstance(stored, float | int if isinstance(fresh, float) else type(fresh)):
        raise ValueError(f"{key} has the wrong type")
    return stored
