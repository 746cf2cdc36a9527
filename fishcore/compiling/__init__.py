"""Compiling with Numba, keeping the compiled code, and sharing its work among threads."""
