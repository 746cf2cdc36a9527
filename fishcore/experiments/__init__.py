"""Many runs of a model: sweeps, calibration and scorecards. Nothing here loads Mesa or Numba."""
