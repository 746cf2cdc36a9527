"""Search many parameters of a noisy simulation, by least squares on a local response surface (Box and Wilson 1951).

Each round runs some sets of values that are scattered about the best so far. A regression on those and on the last few
rounds' runs gives every misfit's level and slopes, with the noise averaged out. SciPy then finds the best values on
that plane, within a short reach, and moves less where the slopes are less sure. So one lucky run cannot mislead it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishcore.experiments.workers import Mapper

__all__ = ["Knob", "Stage", "search"]

_Array = NDArray[np.float64]
_MEMORY = 0.75  # a run's weight in the regression is multiplied by this with each round
_DAMPING = 0.15  # the cost of moving a knob by one step, in tolerances
_CAUTION = 0.2  # the weight of the squared error that a move would bring through the errors of the slopes


@dataclass(frozen=True)
class Knob:
    """A parameter that calibration may turn.

    `step` is a relative change that is large enough to show through the simulation's noise. Straying
    from `prior` by `pull`**-1 on the log scale costs as much as one target that is at its tolerance. It stays within
    `limits`, or without them within a factor of 100 of the prior. If it `affects` only the targets whose names hold one
    of some words, saying so saves runs.
    """

    key: str
    start: float
    prior: float
    step: float = 0.15
    pull: float = 0.1
    limits: tuple[float, float] | None = None
    affects: tuple[str, ...] = ()

    @property
    def bounds(self) -> tuple[float, float]:
        """Its least and its greatest value."""
        return self.limits or (self.prior * 0.01, self.prior * 100)


class Stage(NamedTuple):
    """Some rounds of a search, all on one `size` of model.

    `scatter` and `reach` are in the knobs' steps. With scatter, a stage's runs share a seed, so that they differ by
    their values and not by their weather, and its first round has enough more runs to find every slope. Without it,
    a stage measures the misfits where it stands, on a new seed for each run, and moves by the last slopes.
    """

    size: Any
    rounds: int
    runs: int
    scatter: float = 0.5
    reach: float = 1.0


def shaped(errors: _Array) -> _Array:
    """The root of each error's cost. That is low within its tolerance, rises steeply near it, and then more slowly.

    So a search tries to pass many targets, and one that contradicts the rest has only a limited pull on them.
    """
    return errors * np.sqrt(0.2 + errors**2) / (1 + errors**2 / 4) ** 0.75


def search(
    misfit: Callable[[Any, int, Mapping[str, float]], Mapping[str, float]],
    knobs: Sequence[Knob],
    stages: Sequence[Stage],
    run: Mapper,
    *,
    first_seed: int,
    weights: Mapping[str, float] | None = None,
) -> dict[str, float]:
    """The values that the last round ends on.

    `misfit(size, seed, values)` gives each target's signed error in units of its tolerance, and `weights` multiply the
    roots of the costs that they name. The runs' seeds count up from `first_seed`.
    """
    from scipy.optimize import least_squares  # here, since every run of a model imports this module

    start, prior, steps, pulls = np.array([(knob.start, knob.prior, knob.step, knob.pull) for knob in knobs]).T
    lowest, highest = np.log(np.array([knob.bounds for knob in knobs]).T / start) / steps
    rng, seeds, here = np.random.default_rng(first_seed), count(first_seed), np.zeros(len(knobs))

    def values(place: _Array) -> dict[str, float]:  # a place counts steps from the start
        return {knob.key: float(f"{one:.4g}") for knob, one in zip(knobs, start * np.exp(place * steps), strict=True)}

    def residuals(shifted: _Array, levels: _Array, weighting: _Array) -> _Array:
        move = shifted - 1  # since SciPy's first step is no longer than its start is from zero
        strayed = (here + move) * steps + np.log(start / prior)
        return np.r_[weighting * shaped(levels + move @ slopes), pulls * strayed, damping @ move]

    words = {word for knob in knobs for word in knob.affects} or {""}
    most_slopes = max(int(_affecting(knobs, word).sum()) for word in words)
    for stage in stages:
        history: list[tuple[_Array, _Array]] = []
        own_seeds = repeat(next(seeds)) if stage.scatter else seeds
        for _ in range(stage.rounds):
            runs = stage.runs + most_slopes * (stage.scatter > 0 and not history)
            places = np.clip(here + stage.scatter * _even_scatter(runs, len(knobs), rng), lowest, highest)
            results = run(misfit, [(stage.size, next(own_seeds), values(place)) for place in places])
            errors = _tamed(np.array([[one[name] for name in results[0]] for one in results]))
            weighting = np.array([(weights or {}).get(name, 1.0) for name in results[0]])
            history.append((places, errors))
            if stage.scatter:
                fits = [_slopes(history, k, _affecting(knobs, name)) for k, name in enumerate(results[0])]
                slopes, doubts = (np.stack(part, axis=-1) for part in zip(*fits, strict=True))
                damping = np.linalg.cholesky(_DAMPING**2 * np.eye(len(knobs)) + _CAUTION * doubts @ weighting**2).T
            levels = (errors - (places - here) @ slopes).mean(axis=0)
            bounds = 1 + np.maximum(lowest - here, -stage.reach), 1 + np.minimum(highest - here, stage.reach)
            move = least_squares(residuals, np.clip(1, *bounds), bounds=bounds, args=(levels, weighting)).x - 1
            here = (here + move).round(3)  # so that a resumed search, or another machine's, asks for the same runs
    return values(np.clip(here, lowest, highest))


def _tamed(errors: _Array) -> _Array:
    """[run, target], with any that is far from the other runs', as when a species dies out, drawn in toward them."""
    middle = np.median(errors, axis=0)
    furthest = np.maximum(5 * np.median(abs(errors - middle), axis=0), 1)
    return np.clip(errors, middle - furthest, middle + furthest)


def _affecting(knobs: Sequence[Knob], target: str) -> NDArray[np.bool_]:
    return np.array([any(word in target for word in knob.affects or [""]) for knob in knobs])


def _even_scatter(runs: int, knobs: int, rng: np.random.Generator) -> _Array:
    """[run, knob] with a mean square of 1, in which the knobs are as little correlated as so few runs allow."""
    left, _, right = np.linalg.svd(rng.normal(size=(runs, knobs)), full_matrices=False)
    return left @ right * np.sqrt(max(runs, knobs))


def _slopes(history: Sequence[tuple[_Array, _Array]], target: int, used: NDArray[np.bool_]) -> tuple[_Array, _Array]:
    """A target's slope for each knob, and the covariance of those, from each round's places and errors."""
    weights = np.concatenate([np.full(len(places), _MEMORY**age) for age, (places, _) in enumerate(reversed(history))])
    places, errors = (np.vstack(part) for part in zip(*reversed(history), strict=True))
    x, y = (one - np.average(one, axis=0, weights=weights) for one in (places, errors[:, target]))
    solver = np.zeros(x.T.shape)
    solver[used] = np.linalg.pinv(x[:, used] * np.sqrt(weights)[:, None]) * np.sqrt(weights)
    slopes, spare = solver @ y, max(1 - (used.sum() + 1) / len(y), 0.05)
    return slopes, solver @ solver.T * np.average((y - x @ slopes) ** 2, weights=weights) / spare
