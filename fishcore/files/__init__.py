"""Stored formats: run folders, checkpoints, and copies of a user's files and code. Nothing here loads Mesa or Numba."""

from fishcore.aliases import former_modules

__getattr__ = former_modules(__name__)
