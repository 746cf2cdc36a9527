"""How far a population can stray from its long-run growth before its structure settles (Stott et al. 2011)."""

from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from matrix_models._arrays import by_stage
from matrix_models.errors import warn
from matrix_models.model import MatrixModel

__all__ = ["transient_indices"]

_MOST_STEPS = 10_000


def transient_indices(model: MatrixModel, start: Any = None) -> pd.Series:
    """Population size over that of a stable population of the same starting size.

    Without `start`, these are bounds over every possible start:

    - `reactivity` and `first_step_attenuation`: the most and least after one step;
    - `maximum_amplification` and `maximum_attenuation`: the most and least at any later step;
    - `upper_inertia` and `lower_inertia`: the most and least in the long run, v . n / (v . w).

    With `start` they describe that one population, so the two of the first pair are equal, as are the last.

    Args:
        model: A `MatrixModel`.
        start: The starting number in each stage, as a list or by the stages' names.

    Examples:
        >>> model = MatrixModel([[0.5, 2], [0.25, 0]])
        >>> float(transient_indices(model)["reactivity"].round(6))
        2.0
    """
    w, v = model.stable_stage.to_numpy(), model.reproductive_value.to_numpy()
    starts = np.eye(len(w)) if start is None else by_stage(start, model.stages, "start")[:, None]
    if not starts.any():
        raise InputError("start needs some individuals.")
    starts = starts / starts.sum(axis=0)
    inertia = v @ starts / (v @ w)
    standardised = model.matrix.to_numpy() / (model.growth_rate or np.nan)
    totals = [standardised.sum(axis=0)]  # of the populations that start wholly in each stage
    while len(totals) <= model.period or not np.allclose(totals[-1], totals[-1 - model.period], 1e-10, 1e-13, True):
        if len(totals) == _MOST_STEPS:
            warn(f"The structure has not settled after {_MOST_STEPS:,} steps, so the extremes may be greater.")
            break
        totals.append(totals[-1] @ standardised)
    sizes = np.array(totals) @ starts
    indices = {
        "reactivity": sizes[0].max(),
        "first_step_attenuation": sizes[0].min(),
        "maximum_amplification": sizes.max(),
        "maximum_attenuation": sizes.min(),
        "upper_inertia": inertia.max(),
        "lower_inertia": inertia.min(),
    }
    return pd.Series(indices, name="transient_indices")
