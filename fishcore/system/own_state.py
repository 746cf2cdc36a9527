"""The attributes that a user's code puts on a process or a system, as a checkpoint holds them."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from fishcore.errors import UnstorableError
from fishcore.files.own_code import Checksums
from fishcore.system.arrays import BySpecies, Codes, Whole
from fishcore.system.state import State, Stateful

__all__: list[str] = []

_CONTAINERS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}


class OwnState:
    """Every attribute of `owner` that is not `built_in`. `label` is what a message calls the owner.

    One that cannot be stored does no harm so long as it stays as it was made, since a resumed run makes it again.
    """

    def __init__(self, owner: Any, label: str, built_in: Collection[str]) -> None:
        self._owner, self._label, self._built_in = owner, label, built_in
        self._as_made: dict[str, str] = {}

    def note_as_made(self, earlier: Mapping[str, Any] | None = None) -> None:
        """Call this after `start`, and after a later `prepare` with the `attributes` from before that."""
        for name, value in self.attributes().items():
            if earlier is None or earlier.get(name) is not value:
                try:
                    _encode(value, "", {})
                except TypeError:
                    self._as_made[name] = Checksums()(value)

    def attributes(self) -> dict[str, Any]:
        """They leave out any link to the system or to one of its parts."""
        own = vars(self._owner).items()
        return {name: value for name, value in own if name not in self._built_in and not isinstance(value, Stateful)}

    def capture(self, prefix: str) -> State:
        """The attributes, under this prefix."""
        state: State = {}
        for name, value in self.attributes().items():
            try:
                state[prefix + name] = _encode(value, f"arrays.{prefix}{name}", state)
            except TypeError as error:
                if self._as_made.get(name) != Checksums()(value):
                    raise UnstorableError(
                        f"A checkpoint cannot hold {self._label}.{name}, which has a {error} that changes. Keep state "
                        "in numbers, text, NumPy arrays, lists and dicts."
                    ) from None
        return state

    def restore(self, prefix: str, state: Mapping[str, Any]) -> None:
        """Take up what `capture` gave."""
        stored = {key.removeprefix(prefix): value for key, value in state.items() if key.startswith(prefix)}
        for name in self.attributes().keys() - stored.keys() - self._as_made.keys():
            del vars(self._owner)[name]
        for name, value in stored.items():
            if name in self._built_in:
                raise ValueError(f"{prefix}{name} is not a user's attribute")
            vars(self._owner)[name] = _decode(value, state)


def _encode(value: Any, key: str, arrays: State) -> Any:
    """The value in a form that JSON holds. Any array in it goes into `arrays`."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value) in (np.ndarray, Whole) or isinstance(value, np.generic):
        if value.dtype.hasobject:
            raise TypeError("NumPy array of objects")
        arrays[key] = np.asarray(value)
        return {"scalar" if isinstance(value, np.generic) else "array": key}
    if isinstance(value, BySpecies | Codes):
        return {type(value).__name__: _encode([np.asarray(value), list(value.names)], key, arrays)}
    if isinstance(value, np.random.Generator) and type(value.bit_generator) is np.random.PCG64:
        return {"rng": value.bit_generator.state}
    if type(value) is dict:
        return {"dict": _encode(list(value.items()), key, arrays)}
    if type(value) in _CONTAINERS.values():
        return {type(value).__name__: [_encode(one, f"{key}.{k}", arrays) for k, one in enumerate(value)]}
    raise TypeError(type(value).__name__)


def _decode(stored: Any, arrays: Mapping[str, Any]) -> Any:
    if not isinstance(stored, dict):
        return stored
    ((kind, value),) = stored.items()
    if kind in ("array", "scalar"):
        return arrays[value] if kind == "array" else arrays[value][()]
    if kind in ("BySpecies", "Codes"):
        return (Codes if kind == "Codes" else BySpecies).of(*_decode(value, arrays))
    if kind == "rng":
        rng = np.random.default_rng(0)
        rng.bit_generator.state = value
        return rng
    return dict(_decode(value, arrays)) if kind == "dict" else _CONTAINERS[kind](_decode(one, arrays) for one in value)
