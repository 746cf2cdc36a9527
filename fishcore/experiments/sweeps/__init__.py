"""Many runs of any model: crossed parameters with replicates, and sensitivity analysis."""

from fishcore.experiments.sweeps.grid import sweep
from fishcore.experiments.sweeps.pairing import paired_responses
from fishcore.experiments.sweeps.responses import SweepSummary
from fishcore.experiments.sweeps.sensitivity import sensitivity

__all__ = ["SweepSummary", "paired_responses", "sensitivity", "sweep"]
