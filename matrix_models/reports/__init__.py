"""What is said and drawn about matrices, fits, projections, harvests and time series."""
