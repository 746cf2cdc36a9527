"""The published values, the fit to them, the scorecard, and the likely cause of each miss."""
