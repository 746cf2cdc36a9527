"""Fit a simulation's positive parameters to targets, by least squares on their logarithms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from fishcore._workers import worker_pool

__all__ = ["Fit", "Knob", "fit"]

Misfit = Callable[[Mapping[str, float]], Mapping[str, float]]


@dataclass(frozen=True)
class Knob:
    """A parameter that calibration may turn.

    `step` is a relative change that is large enough to show through the simulation's noise. Straying
    from `prior` by `pull`**-1 on the log scale costs as much as one target that is at its tolerance.
    """

    key: str
    start: float
    prior: float
    step: float = 0.15
    pull: float = 0.1


@dataclass(frozen=True)
class Fit:
    """The best values found, and each target's misfit there."""

    values: dict[str, float]
    misfits: dict[str, float]


def fit(
    misfit: Misfit,
    knobs: Sequence[Knob],
    *,
    rough_misfit: Misfit | None = None,
    trials: int = 10,
    workers: int | None = None,
    on_run: Callable[[], object] | None = None,
) -> Fit:
    """Minimise the sum of squared misfits, within a factor of 100 of each prior.

    `misfit` runs the simulation and returns each target's signed error in units of its tolerance. It is
    called at most `trials` times. Slopes cost a run per knob after each improvement, and come from
    `rough_misfit`, a cheaper version, if there is one. Both must be picklable unless `workers` is 1.
    """
    start, prior, steps, pulls = np.array([(k.start, k.prior, k.step, k.pull) for k in knobs]).T
    seen: dict[bytes, Mapping[str, float]] = {}

    def values(x: NDArray[np.float64]) -> dict[str, float]:  # x counts steps from the start
        return {knob.key: float(f"{value:.4g}") for knob, value in zip(knobs, start * np.exp(x * steps), strict=True)}

    def vector(x: NDArray[np.float64], misfits: Mapping[str, float]) -> NDArray[np.float64]:
        return np.r_[list(misfits.values()), pulls * (x * steps + np.log(start / prior))]

    with worker_pool(workers, on_run) as run:

        def residuals(x: NDArray[np.float64]) -> NDArray[np.float64]:
            (seen[x.tobytes()],) = run(misfit, [(values(x),)])
            return vector(x, seen[x.tobytes()])

        def slopes(x: NDArray[np.float64]) -> NDArray[np.float64]:
            if len(seen) == trials:  # the search is over, and SciPy wants slopes only to report them
                return np.zeros((len(seen[x.tobytes()]) + len(x), len(x)))
            points = [x, *(x + np.eye(len(x)))]
            results = run(rough_misfit or misfit, [(values(point),) for point in points])
            here, *beside = map(vector, points, results)
            return (np.array(beside) - here).T

        bounds = (np.log(prior / start) + np.log([[0.01], [100.0]])) / steps
        best = least_squares(residuals, np.zeros(len(knobs)), slopes, bounds, "dogbox", max_nfev=trials, ftol=1e-3).x
    return Fit(values(best), dict(seen[best.tobytes()]))
