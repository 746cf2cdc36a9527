"""Fishing a stock: per recruit, at equilibrium, and year by year."""

__all__: list[str] = []
