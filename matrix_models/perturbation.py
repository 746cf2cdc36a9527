"""What lambda owes to vital rates, and to the differences between matrices (Caswell 2001, chapters 9 and 10)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError
from matrix_models._arrays import LARGEST, Array, number
from matrix_models.model import MatrixModel

__all__ = ["ltre", "ltre_variance", "stage_sensitivity", "vital_rate_sensitivity"]


def vital_rate_sensitivity(build: Callable[..., Any], rates: Mapping[str, float]) -> pd.DataFrame:
    """The sensitivity and elasticity of lambda to each argument of a function that builds the matrix.

    By the chain rule, d lambda / dx is the sum of s_ij da_ij/dx. The slopes of the entries are numerical.

    Args:
        build: A function that takes the rates by name, and returns a matrix or a `MatrixModel`.
        rates: The value of each rate, by name.

    Examples:
        >>> table = vital_rate_sensitivity(lambda s, m: [[0, s * m], [s, 0.5]], {"s": 0.5, "m": 2})
        >>> table["elasticity"].round(4).to_dict()
        {'s': 0.6667, 'm': 0.3333}
    """
    values = {name: number(value, name, -LARGEST) for name, value in rates.items()}
    model = as_model(build(**values))
    sensitivity = model.sensitivity.to_numpy()

    def entries(name: str, value: float) -> tuple[float, Array]:
        try:
            return value, as_model(build(**values | {name: value})).matrix.to_numpy()
        except InputError:  # the rate is at the edge of its range, so the difference is one-sided
            return values[name], model.matrix.to_numpy()

    slopes = []
    for name, value in values.items():
        (low, below), (high, above) = (entries(name, value + side * 1e-6 * (abs(value) or 1)) for side in (-1, 1))
        slopes.append((sensitivity * (above - below)).sum() / ((high - low) or np.nan))
    return _table(pd.Index(values, name="rate"), np.array(list(values.values())), np.array(slopes), model)


def stage_sensitivity(model: MatrixModel) -> pd.DataFrame:
    """The sensitivity and elasticity of lambda to each stage's survival and fertility.

    These are the column sums of U and of F. A change in one keeps the shares that go to each stage.

    Args:
        model: A `MatrixModel` that was given its survival U and its fertility F separately.

    Examples:
        >>> import fishsim
        >>> table = fishsim.stage_sensitivity(fishsim.leslie([0.5], [0.5, 1], stages=["young", "adult"]))
        >>> table["elasticity"].round(4).to_dict()
        {('survival', 'young'): 0.3333, ('fertility', 'young'): 0.3333, ('fertility', 'adult'): 0.3333}
    """
    if model.survival is None or model.fertility is None:
        raise InputError("Vital rates need survival and fertility as two matrices (--fertility, or fertility=).")
    parts = {"survival": model.survival, "fertility": model.fertility}
    totals = pd.concat({rate: part.sum() for rate, part in parts.items()}, names=["rate", "stage"])
    weighted = pd.concat({rate: (part * model.sensitivity).sum(skipna=False) for rate, part in parts.items()})
    totals, weighted = totals[totals > 0], weighted[totals.to_numpy() > 0]
    return _table(totals.index, totals.to_numpy(), weighted.to_numpy() / totals.to_numpy(), model)


def ltre(treatment: Any, reference: Any) -> pd.DataFrame:
    """A fixed life-table response experiment: each entry's contribution to the difference in lambda.

    It is the entry's difference times its sensitivity in the matrix midway between the two. The
    contributions sum to nearly the difference in lambda.

    Args:
        treatment: The matrix or `MatrixModel` of the population that was treated.
        reference: The one to compare it with, which has the same stages and the same step.

    Examples:
        Lambda rises from 1 to 1.1, and all of that is owed to the adults' fertility.

        >>> import fishsim
        >>> fishsim.ltre([[0.5, 1.32], [0.5, 0]], reference=[[0.5, 1], [0.5, 0]]).to_numpy().round(2).tolist()
        [[0.0, 0.1], [0.0, 0.0]]
    """
    (changed, base), stages = stack([treatment, reference])
    return MatrixModel((changed + base) / 2, stages=stages).sensitivity * (changed - base)


def ltre_variance(models: Sequence[Any]) -> pd.DataFrame:
    """A random life-table response experiment: each entry's contribution to the variance of lambda.

    Entry ij contributes the sum over kl of cov(a_ij, a_kl) s_ij s_kl, with sensitivities of the mean matrix.

    Args:
        models: Two or more matrices or `MatrixModel`s of the same stages, such as one for each year or site.

    Examples:
        Only the adults' fertility varies. Its variance is 0.09, and its sensitivity is 1/3.

        >>> import fishsim
        >>> years = [[[0.5, fertility], [0.5, 0]] for fertility in (0.7, 1, 1.3)]
        >>> round(float(fishsim.ltre_variance(years).iloc[0, 1]), 4)
        0.01
    """
    matrices, stages = stack(models)
    if len(matrices) < 2:
        raise InputError("A variance needs two or more matrices.")
    sensitivity = MatrixModel(matrices.mean(axis=0), stages=stages).sensitivity
    effects = (matrices - matrices.mean(axis=0)) * sensitivity.to_numpy()
    shares = np.tensordot(effects.sum(axis=(1, 2)), effects, 1) / (len(matrices) - 1)
    return pd.DataFrame(shares, sensitivity.index, sensitivity.columns)


def as_model(matrix: Any) -> MatrixModel:
    """A model, from itself or from a bare matrix."""
    return matrix if isinstance(matrix, MatrixModel) else MatrixModel(matrix)


def stack(models: Sequence[Any]) -> tuple[Array, tuple[str, ...]]:
    """Matrices of the same stages as one array, and the stages."""
    if isinstance(models, Mapping):
        models = list(models.values())
    if isinstance(models, MatrixModel) or len(models) == 0:
        raise InputError("Give a list of one or more matrices.")
    first, *others = checked = [as_model(model) for model in models]
    for place, other in enumerate(others, start=2):
        if other.stages != first.stages:
            raise InputError(f"Matrix {place} has the stages {other.stages}, but the first has {first.stages}.")
    return np.array([model.matrix for model in checked]), first.stages


def _table(index: pd.Index, values: Array, slopes: Array, model: MatrixModel) -> pd.DataFrame:
    elasticities = slopes * values / (model.growth_rate or np.nan)
    return pd.DataFrame({"value": values, "sensitivity": slopes, "elasticity": elasticities}, index)
