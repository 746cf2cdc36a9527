"""Many runs of any model: crossed parameters with replicates, and sensitivity analysis."""

from fishcore.sweeps.grid import sweep
from fishcore.sweeps.sensitivity import sensitivity

__all__ = ["sensitivity", "sweep"]
