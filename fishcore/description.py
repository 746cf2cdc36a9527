"""What a model that has no processes or rules says of itself, for `fishsim describe`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

__all__ = ["Description"]


class Description(NamedTuple):
    """Such a model keeps one as `DESCRIPTION`, in the module `description` of its package."""

    entities: str
    schedule: Mapping[str, str]  # what happens in a year, in order
    start: str
    stochasticity: str
    collectives: str
    equations: Sequence[Callable[..., Any]]  # which are shown as their code
