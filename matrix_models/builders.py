"""Matrices from vital rates. Equation numbers are those of Sable (2007, section 6.2.2)."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from scipy.special import exprel

from fishcore.errors import InputError, one_of
from matrix_models._arrays import Array, square, vector
from matrix_models.model import MatrixModel

__all__ = ["birth_flow_fertility", "leslie", "promotion_probability", "stage_matrix"]

Convention = Literal["published", "printed"]


def leslie(survival: Sequence[float], fertility: Sequence[float], stages: Sequence[str] | None = None) -> MatrixModel:
    """An age-structured matrix, with `fertility` along the top and `survival` below the diagonal.

    Args:
        survival: The share of each age that lives to the next census. Give one survival fewer than there are ages, or
            as many to keep the survivors of the last age in it.
        fertility: For each age, the number of first-age individuals at the next census, per individual now.
        stages: A name for each age.

    Examples:
        >>> round(leslie([0.5], [1, 4]).growth_rate, 6)
        2.0
    """
    births, survivals = vector(fertility, "fertility"), vector(survival, "survival", 0, 1)
    ages = len(births)
    if not ages or len(survivals) not in (ages - 1, ages):
        raise InputError(f"With {ages} fertilities, give {ages - 1} or {ages} survivals, not {len(survivals)}.")
    transitions = np.diag(survivals[: ages - 1], -1)
    transitions[-1, -1] = survivals[ages - 1 :].sum()
    return MatrixModel(transitions, _top_row(births), stages)


def promotion_probability(survival: Any, duration: Any) -> Any:
    """Eq. 3: the share of a stage's survivors that move on, (s^D - s^(D-1)) / (s^D - 1).

    With it, s^D of those that enter a stage get through it. It tends to 1/D as s tends to 1.

    Args:
        survival: The share s that survives one step, as a number or an array.
        duration: The length D of the stage in steps, as a number or an array.

    Examples:
        If half survive each step of a two-step stage, a third of those in it are in their last step.

        >>> import fishsim
        >>> round(float(fishsim.promotion_probability(survival=0.5, duration=2)), 4)
        0.3333
    """
    log_survival = np.log(np.maximum(survival, 1e-300))
    return np.exp(log_survival * (duration - 1)) * exprel(log_survival) / (duration * exprel(log_survival * duration))


def birth_flow_fertility(survival: Any, fecundity: Sequence[float]) -> Array:
    """Eq. 4-5: each stage's fertility when births are spread through the step.

    A stage breeds at the mean of its rates at the two ends of the step, and the young live through half a step:
    sqrt(P1 + G1) (m + m U) / 2.

    Args:
        survival: The matrix U, whose column j has the shares of stage j that are alive in each stage a step later.
        fecundity: Each stage's births per individual per step, m.

    Examples:
        The adults' fertility is sqrt(0.25) x (8 + 8 x 0.5) / 2.

        >>> import fishsim
        >>> fishsim.birth_flow_fertility([[0, 0], [0.25, 0.5]], fecundity=[0, 8]).tolist()
        [0.5, 3.0]
    """
    transitions, births = square(survival, "survival"), vector(fecundity, "fecundity")
    if len(births) != len(transitions):
        raise InputError(f"fecundity has {len(births)} values, but there are {len(transitions)} stages.")
    return np.sqrt(transitions[:, 0].sum()) * (births + births @ transitions) / 2


def stage_matrix(
    survival: Sequence[float],
    duration: Sequence[float],
    fecundity: Sequence[float],
    stages: Sequence[str] | None = None,
    *,
    convention: Convention = "published",
) -> MatrixModel:
    """Eq. 1-5: a stage matrix with birth-flow fertility.

    A stage keeps P = s (1 - rho) and passes on G = s rho. The conventions differ in rho:

    - `printed` is the dissertation's text: Eq. 3, and the last stage ends when its duration does;
    - `published` gives the dissertation's results: rho = 1/D, and the last stage lasts until death.

    Args:
        survival: The share s of each stage that survives one step.
        duration: The length D of each stage in steps, which is 1 or more.
        fecundity: Each stage's births per individual per step.
        stages: A name for each stage.
        convention: Either `published` or `printed`.

    Examples:
        Half of the surviving juveniles mature in each step.

        >>> import fishsim
        >>> model = fishsim.stage_matrix([0.4, 0.8], duration=[2, 5], fecundity=[0, 3], stages=["juvenile", "adult"])
        >>> model.survival.to_numpy().round(2).tolist()
        [[0.2, 0.0], [0.2, 0.8]]
    """
    one_of("convention", convention, ("published", "printed"))
    survivals, durations = vector(survival, "survival", 0, 1), vector(duration, "duration, in steps", 1)
    if len(survivals) != len(durations) or not len(survivals):
        raise InputError(f"There are {len(survivals)} survivals and {len(durations)} durations. Give one per stage.")
    moving = promotion_probability(survivals, durations) if convention == "printed" else np.r_[1 / durations[:-1], 0]
    transitions = np.diag(survivals * np.maximum(1 - moving, 0)) + np.diag((survivals * moving)[:-1], -1)
    return MatrixModel(transitions, _top_row(birth_flow_fertility(transitions, fecundity)), stages)


def _top_row(values: Array) -> Array:
    return np.vstack([values, np.zeros((len(values) - 1, len(values)))])
