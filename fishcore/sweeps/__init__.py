"""Many runs of any model: crossed parameters with replicates, and sensitivity analysis."""

from fishcore.sweeps.grid import sweep
from fishcore.sweeps.responses import paired_responses
from fishcore.sweeps.sensitivity import sensitivity

__all__ = ["paired_responses", "sensitivity", "sweep"]
