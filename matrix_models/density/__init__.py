"""Density-dependent, stochastic models: their rates, their projection, and their fitting to annual tables."""

__all__: list[str] = []
