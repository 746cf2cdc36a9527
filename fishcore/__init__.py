"""Ground shared by the fishsim models. Importing the package itself loads neither Mesa nor Numba."""

from fishcore.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]
