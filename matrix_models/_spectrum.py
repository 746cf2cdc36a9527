"""Eigenvalues and Perron vectors of a non-negative matrix, guided by its graph.

The graph says exactly which entries of a vector are zero and whether the dominant root is repeated,
which rounding would otherwise blur. Each other entry is checked against its own equation, since LAPACK's error is small
only beside the largest entry, and an integral model's entries can span hundreds of powers of ten.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eig, eigvals
from scipy.sparse.csgraph import connected_components, shortest_path

from matrix_models._arrays import Array

_TOLERANCE, _SMALLEST = 1e-9, 1e-280
_MOST_SQUARINGS = 64


class Spectrum:
    """A matrix split into blocks of stages that can all reach each other."""

    def __init__(self, matrix: Array) -> None:
        self.matrix, self.links = matrix, (matrix > 0).T  # links[from, to]
        count, labels = connected_components(self.links, connection="strong")
        self.blocks = [np.flatnonzero(labels == block) for block in range(count)]
        roots = [eigvals(matrix[np.ix_(block, block)]) for block in self.blocks]
        self.radii = [float(values.real.max()) for values in roots]
        self.radius = max(self.radii)
        leads = [radius >= self.radius * (1 - 1e-12) for radius in self.radii]
        self.leading = [block for block, lead in zip(self.blocks, leads, strict=True) if lead]
        values = np.concatenate(roots)
        moduli = np.round(np.abs(values) / (self.radius or 1), 12)
        self.eigenvalues: NDArray[np.complex128] = values[np.lexsort((-values.imag, -values.real, -moduli))]

    @property
    def simple(self) -> bool:
        """Whether the dominant root is positive and not repeated."""
        return self.radius > 0 and len(self.leading) == 1

    @cached_property
    def vectors(self) -> tuple[Array, Array]:
        """The right and left vectors of a simple dominant root, at any scale. An entry that cannot be found is NaN."""
        values, left, right = eig(self.matrix, left=True)
        dominant, stage = np.argmin(np.abs(values - self.radius)), self.leading[0][0]
        reached, reaching = (np.isfinite(_steps_from(stage, links)) for links in (self.links, self.links.T))
        step = self.matrix / self.radius
        return (
            _checked(step, np.abs(right[:, dominant]), reached),
            _checked(step.T, np.abs(left[:, dominant]), reaching),
        )

    @property
    def reachable(self) -> NDArray[np.bool_]:
        """Whether stage i can be reached from stage j."""
        return np.isfinite(shortest_path(np.ascontiguousarray(self.links, dtype=float), unweighted=True)).T

    @cached_property
    def period(self) -> int:
        """The greatest common divisor of the lengths of the leading block's loops, or 1 if it has none."""
        links = self.links[np.ix_(self.leading[0], self.leading[0])]
        steps, (origins, targets) = _steps_from(0, links).astype(int), np.nonzero(links)
        return int(np.gcd.reduce(steps[origins] + 1 - steps[targets])) or 1


def _checked(step: Array, guess: Array, support: NDArray[np.bool_]) -> Array:
    """The x for which x = step x, which is zero outside `support`.

    If the guess fails, it is multiplied by ever higher powers of (step + I) / 2. That adds only positive numbers, so
    small entries are as exact as large ones. The identity stops a cycle.
    """
    step, found = step[np.ix_(support, support)], np.zeros(len(guess))
    vector, power = guess[support], (step + np.eye(support.sum())) / 2
    if not _satisfies(step, vector).all():
        vector = np.ones(len(step))
        for _ in range(_MOST_SQUARINGS):
            vector, before = power @ vector, vector
            vector /= vector.max()
            if _satisfies(step, vector).all() and np.allclose(vector, before, _TOLERANCE, _SMALLEST):
                break
            power = power @ power
            power /= power.max()
    found[support] = np.where(_satisfies(step, vector), vector, np.nan)
    return found


def _satisfies(step: Array, vector: Array) -> NDArray[np.bool_]:
    return np.isclose(step @ vector, vector, _TOLERANCE, _SMALLEST) & vector.any()


def _steps_from(stage: int, links: NDArray[np.bool_]) -> Array:
    return shortest_path(np.ascontiguousarray(links, dtype=float), "D", unweighted=True, indices=stage)
