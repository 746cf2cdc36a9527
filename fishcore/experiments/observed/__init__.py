"""Fit any model to a user's own observations, and say how sure the fit is."""

from fishcore.experiments.observed.fit import calibrate
from fishcore.experiments.observed.posterior import Posterior

__all__ = ["Posterior", "calibrate"]
