"""Ground shared by the fishsim models. Importing the package itself loads neither Mesa nor Numba."""

from fishcore._moved import MOVED
from fishcore.aliases import add_aliases, former_modules
from fishcore.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]

add_aliases({f"fishcore.{former}": today and f"fishcore.{today}" for former, today in MOVED.items()})
__getattr__ = former_modules(__name__)
