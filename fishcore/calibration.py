"""Fit a simulation's positive parameters to targets, by least squares on their logarithms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import isfinite, log
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from fishcore._workers import worker_pool
from fishcore.errors import InputError, one_of
from fishcore.parameters import Catalogue, flatten
from fishcore.readers import read_toml
from fishcore.scorecard import Target

__all__ = ["Fit", "Knob", "fit"]

CALIBRATION_SEED = 101
_WORST_MISFIT = 20.0  # for a quantity that is zero or undefined, as when a species has died out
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


@dataclass
class Calibration:
    """How one model is fitted. `misfit(aims, size, values)` runs its baseline at the `rough` or the `full` size."""

    catalogue: Catalogue[Any]
    knobs: Mapping[str, Mapping[str, float]]  # each one's step and pull
    targets: Mapping[str, Target]
    misfit: Callable[[Mapping[str, float], Any, Mapping[str, float]], Mapping[str, float]]
    rough: Any
    full: Any

    def calibrate(
        self,
        targets: Mapping[str, float] | None = None,
        *,
        trials: int = 8,
        quick: bool = False,
        workers: int | None = None,
        on_run: Callable[[], object] | None = None,
    ) -> Fit:
        """Improve on the current defaults, using baseline runs alone.

        Slopes come from a smaller or shorter model, and so do the trials if `quick`. `targets` replaces published
        values, by the names on the scorecard.
        """
        aims = check_targets(targets or {}, self.targets)
        rough, full = (partial(self.misfit, aims, size) for size in (self.rough, self.full))
        current, prior = self.catalogue.entries, self.catalogue.uncalibrated
        knobs = [Knob(key, current[key].value, prior[key].value, **own) for key, own in self.knobs.items()]
        return fit(rough if quick else full, knobs, rough_misfit=rough, trials=trials, workers=workers, on_run=on_run)

    def read_targets(self, path: Path | str) -> dict[str, float]:
        """A TOML file of lines such as `walleye.spawners = 40`."""
        document = read_toml(path)
        try:
            return check_targets(flatten(document), self.targets)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def log_misfits(
    measured: Mapping[str, float], targets: Mapping[str, Target], aims: Mapping[str, float]
) -> dict[str, float]:
    """Each target's error on the log scale, in units of its tolerance. `aims` replaces published values."""
    misfits = {}
    for name, target in targets.items():
        aim, half_width = aims.get(name, target.published or 0), log(target.tolerance.high / target.tolerance.low) / 2
        misfits[name] = (
            max(log(measured[name] / aim) / half_width, -_WORST_MISFIT) if measured[name] > 0 else -_WORST_MISFIT
        )
    return misfits


def check_targets(aims: Mapping[str, Any], known: Mapping[str, Target]) -> dict[str, float]:
    """A user's targets, each of which must be known and positive."""
    for name, value in aims.items():
        one_of("target", name, known)
        if isinstance(value, bool) or not (isinstance(value, int | float) and isfinite(value) and value > 0):
            raise InputError(f"The target {name} must be a positive number, not {value!r}.")
    return dict(aims)


def check_seeds(seeds: Sequence[int]) -> None:
    """Refuse to validate on no seeds, or on the one that calibration has seen."""
    if not seeds or CALIBRATION_SEED in seeds:
        raise InputError(f"Validation needs one or more seeds other than {CALIBRATION_SEED}, which calibration uses.")
