"""The warnings that a model gives about its own answers."""

import warnings

__all__ = ["ExtrapolationWarning", "ModelWarning"]


class ModelWarning(UserWarning):
    """A quantity is undefined, or does not mean what it usually does."""


class ExtrapolationWarning(ModelWarning):
    """A projection has left the range of the data that its model was fitted to."""


def warn(message: str) -> None:
    """Give a `ModelWarning`."""
    warnings.warn(message, ModelWarning, stacklevel=3)
