"""The linear projection n(t + 1) = A n(t), and what follows from it. Formulas are from Caswell (2001)."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from math import inf, isnan, log, nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fishcore.errors import InputError, InputWarning, one_of, whole_number
from fishcore.readers import listed, read_matrix
from fishcore.reports.shown import Shown
from matrix_models._arrays import LARGEST, Array, by_stage, square
from matrix_models._spectrum import Spectrum
from matrix_models.errors import warn

if TYPE_CHECKING:
    from fishcore.reports.page import Report

__all__ = ["MatrixModel"]

MOST_STEPS = 100_000
_MOST_SURVIVAL = 1 + 1e-6


class MatrixModel(Shown):
    """A projection matrix. Column j says what one individual in stage j becomes after one step.

    Give the whole matrix A, or the survival part U with `fertility` F, where A = U + F. R0, generation
    time and the life table need that split. Results are worked out when first asked for, and are read
    only. Times are in steps. An undefined result is NaN, with a `ModelWarning` that says why.

    >>> model = MatrixModel([[0.2, 0], [0.4, 0.5]], fertility=[[0, 2], [0, 0]], stages=["young", "adult"])
    >>> round(model.growth_rate, 4), round(model.R0, 4)
    (1.2569, 2.0)
    """

    def __init__(self, matrix: Any, fertility: Any = None, stages: Sequence[str] | None = None) -> None:
        first = square(matrix, "The matrix")
        start = 0 if _counts_from_zero(matrix) or _counts_from_zero(fertility) else 1
        names = _labels(matrix) or _labels(fertility) or range(start, start + len(first)) if stages is None else stages
        self._stages = tuple(map(str, names))
        if len(self._stages) != len(first) or len(set(self._stages)) != len(first):
            raise InputError(f"A matrix of {len(first)} stages needs as many different names, not {self._stages}.")
        self._split = None if fertility is None else (first, _aligned(fertility, _labels(matrix), len(first)))
        self._a = first if self._split is None else first + self._split[1]
        if self._split and (survival := first.sum(axis=0)).max() > _MOST_SURVIVAL:
            stage = self._stages[survival.argmax()]
            message = f"Survival from stage {stage!r} sums to {survival.max():.6g}, over 1. Does U hold fertility too?"
            warnings.warn(message, InputWarning, stacklevel=2)

    @classmethod
    def read(cls, path: Path | str, fertility: Path | str | None = None) -> "MatrixModel":
        """Read A from a file, or U and F from two."""
        model = cls(read_matrix(path), None if fertility is None else read_matrix(fertility))
        if (model._a[1:, 0] > 1).any() and not (model._a[0, 1:] > 1).any():
            message = (
                f"Stage {model.stages[0]!r} gives rise to more than one of another stage. If it is the young, the "
                "matrix is transposed: each column must say what one individual of its stage becomes."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        elif fertility is None and (onward := model._a[1:].sum(axis=0)).max() > _MOST_SURVIVAL:
            message = (
                f"Below the first row, stage {model.stages[onward.argmax()]!r} has entries that sum to "
                f"{onward.max():.6g}. If they are chances of surviving, they must sum to 1 or less: write 30% as 0.3."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        return model

    def __repr__(self) -> str:
        return f"<MatrixModel of {len(self._stages)} stages, with growth rate {self.growth_rate:.6g}>"

    def make_report(self) -> "Report":
        from matrix_models.reports.matrix import matrix_report

        return matrix_report(self)

    @property
    def stages(self) -> tuple[str, ...]:
        """The names of the stages."""
        return self._stages

    @property
    def matrix(self) -> pd.DataFrame:
        """A, with a row for each stage entered and a column for each stage left."""
        return self._by_entry(self._a)

    @property
    def survival(self) -> pd.DataFrame | None:
        """U, if the matrix was given in two parts."""
        return None if self._split is None else self._by_entry(self._split[0])

    @property
    def fertility(self) -> pd.DataFrame | None:
        """F, if the matrix was given in two parts."""
        return None if self._split is None else self._by_entry(self._split[1])

    # The long run

    @property
    def growth_rate(self) -> float:
        """Lambda, the dominant eigenvalue. Where several roots are as large, it is the positive real one."""
        return self._spectrum.radius

    @property
    def eigenvalues(self) -> np.ndarray:
        """Every eigenvalue, from the largest modulus down."""
        return self._spectrum.eigenvalues.copy()

    @property
    def stable_stage(self) -> pd.Series:
        """The right eigenvector w, which sums to 1."""
        return self._by_stage(self._vectors[0], "stable_stage")

    @property
    def reproductive_value(self) -> pd.Series:
        """The left eigenvector v, in which the first stage is worth 1."""
        values = self._vectors[1]
        if values[0] == 0:
            warn(f"Stage {self.stages[0]!r} has no reproductive value, so the first stage that has any is set to 1.")
        return self._by_stage(values, "reproductive_value")

    @property
    def damping_ratio(self) -> float:
        """Lambda over the modulus of the next eigenvalue: how fast the structure settles. It is 1 for a cycle."""
        if len(self.stages) == 1 or self.growth_rate == 0:
            warn("The damping ratio is undefined: it needs two stages and a positive growth rate.")
            return nan
        second = abs(self._spectrum.eigenvalues[1]) / self.growth_rate
        if second < 1e-14:
            warn("The damping ratio is infinite: every other eigenvalue is zero, so the structure settles at once.")
            return inf
        return max(1 / float(second), 1.0)

    @property
    def sensitivity(self) -> pd.DataFrame:
        """d lambda / d a_ij = v_i w_j / (v . w), for every entry, the zeros included."""
        w, v = self._vectors
        return self._by_entry(np.outer(v, w) / (v @ w))

    @property
    def elasticity(self) -> pd.DataFrame:
        """d log lambda / d log a_ij. The elasticities sum to 1."""
        return self.sensitivity * self._a / (self.growth_rate or nan)

    # The life cycle's graph

    @property
    def irreducible(self) -> bool:
        """Whether every stage can lead to every other."""
        return len(self._spectrum.blocks) == 1 and self.growth_rate > 0

    @property
    def period(self) -> int:
        """The steps in one lasting cycle of the structure, or 1 if it settles."""
        return self._spectrum.period

    @property
    def primitive(self) -> bool:
        """Whether the matrix is irreducible and does not cycle."""
        return self.irreducible and self.period == 1

    @property
    def ergodic(self) -> bool:
        """Whether every start grows at lambda in the end: no reproductive value is zero (Stott et al. 2010)."""
        return self._spectrum.simple and bool(self._spectrum.vectors[1].all())

    # Lives and generations

    @property
    def R0(self) -> float:  # noqa: N802
        """The net reproductive rate: the dominant eigenvalue of F (I - U)^-1."""
        visits = self._visits
        if self._split is None:
            return nan
        births, (immortal, leads_to) = self._split[1], self._fates
        newborn = births.any(axis=1)
        breeds_for_ever = immortal & leads_to[births.any(axis=0)].any(axis=0)
        if (endless := breeds_for_ever & leads_to[:, newborn].any(axis=1)).any():
            warn(f"R0 and generation time are undefined, because stage {self.stages[endless.argmax()]!r} never dies.")
            return nan
        return Spectrum((births @ visits)[np.ix_(newborn, newborn)]).radius if newborn.any() else 0.0

    @property
    def generation_time(self) -> float:
        """The time to grow by a factor R0, log R0 / log lambda. At lambda = 1 it is the limit, `mean_parent_age`."""
        if isnan(r0 := self.R0):
            return nan
        if r0 == 0:
            warn("Generation time is undefined: no offspring go on to reproduce.")
            return nan
        return self.mean_parent_age if abs(self.growth_rate - 1) < 1e-8 else log(r0) / log(self.growth_rate)

    @property
    def mean_parent_age(self) -> float:
        """The mean age gap from parent to offspring, lambda (v . w) / (v F w) (Bienvenu and Legendre 2015)."""
        if self._split is None:
            warn(_NEEDS_SPLIT)
            return nan
        w, v = self._vectors
        if (births := float(v @ self._split[1] @ w)) == 0:
            warn("The mean age of parents is undefined: births play no part in the long run.")
        return self.growth_rate * float(v @ w) / (births or nan)

    @property
    def life_expectancy(self) -> pd.Series:
        """Steps left to live from each stage, this one included: the column sums of N = (I - U)^-1."""
        return self._by_stage(np.where(self._endless(), nan, self._visits.sum(axis=0)), "life_expectancy")

    @property
    def life_expectancy_variance(self) -> pd.Series:
        """The variance of the steps left to live: the column sums of 2 N^2 - N, less the mean squared."""
        mean, undefined = self._visits.sum(axis=0), self._endless()
        if self._split and (multiplying := self._split[0].sum(axis=0) > _MOST_SURVIVAL).any():
            undefined = undefined | self._fates[1][multiplying].any(axis=0)
            stage = self.stages[multiplying.argmax()]
            warn(f"The variance of life is undefined for stages that lead to {stage!r}, whose survival is over 1.")
        variance = np.maximum(2 * mean @ self._visits - mean - mean**2, 0)
        return self._by_stage(np.where(undefined, nan, variance), "life_expectancy_variance")

    def survivorship(self, steps: int = 20, start: str | None = None) -> pd.Series:
        """The share of a cohort alive at each age, from the stage `start`, which by default is the first."""
        start = self.stages[0] if start is None else str(start)
        one_of("stage", start, self.stages)
        if self._split is None:
            warn(_NEEDS_SPLIT)
        survival = np.full_like(self._a, nan) if self._split is None else self._split[0]
        alive = _iterate(survival, by_stage({start: 1}, self.stages, "start"), steps).sum(axis=1)
        return pd.Series(alive, pd.RangeIndex(len(alive), name="age"), name="survivorship")

    def project(self, start: Any, steps: int = 50) -> pd.DataFrame:
        """Numbers by stage at steps 0 to `steps`. `start` is a list, or a dict by stage."""
        numbers = _iterate(self._a, by_stage(start, self.stages, "start"), steps)
        return pd.DataFrame(numbers, pd.RangeIndex(len(numbers), name="step"), pd.Index(self.stages, name="stage"))

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self._a)

    @cached_property
    def _vectors(self) -> tuple[Array, Array]:
        if not self._spectrum.simple:
            cause = (
                "the matrix is reducible and its dominant eigenvalue is repeated, so the outcome depends on the start"
                if self.growth_rate
                else "the life cycle has no loop, so every population dies out"
            )
            warn(f"The stable structure, reproductive values and sensitivities are undefined: {cause}.")
            return np.full(len(self.stages), nan), np.full(len(self.stages), nan)
        w, v = self._spectrum.vectors
        if (lost := np.isnan(w + v)).any():
            warn(f"The eigenvectors cannot be computed for stage {self.stages[lost.argmax()]!r}. Rescale the matrix.")
        if not self.ergodic:
            dead_ends = ", ".join(repr(stage) for stage, value in zip(self.stages, v, strict=True) if value == 0)
            warn(
                "The matrix is reducible, so the outcome depends on the start: "
                f"a population wholly in {dead_ends} never grows at lambda."
            )
        elif not self.irreducible:
            warn(
                "The matrix is reducible: some stages cannot be reached from others, so the path depends on the start."
            )
        if self.period > 1:
            warn(
                f"The matrix is imprimitive: the structure cycles with period {self.period} and does not settle. "
                "Lambda and the stable structure are averages over a cycle."
            )
        return w / np.nansum(w), v / v[np.flatnonzero(v)[0]]

    @cached_property
    def _visits(self) -> Array:
        """The fundamental matrix N: the steps spent in each stage, from each stage. Immortal stages are left at 0."""
        if self._split is None:
            warn(_NEEDS_SPLIT)
            return np.full_like(self._a, nan)
        immortal, leads_to = self._fates
        visits, mortal = np.zeros_like(self._a), np.ix_(~immortal, ~immortal)
        visits[mortal] = np.linalg.inv((np.eye(len(self.stages)) - self._split[0])[mortal])
        return np.maximum(visits, 0) * leads_to

    @cached_property
    def _fates(self) -> tuple[np.ndarray, np.ndarray]:
        """Which stages are in a loop that never dies, and whether a survivor of stage j can reach stage i."""
        survival = Spectrum(self._split[0] if self._split else np.zeros_like(self._a))
        immortal = np.zeros(len(self.stages), dtype=bool)
        for block, radius in zip(survival.blocks, survival.radii, strict=True):
            immortal[block] = radius > 1 - 1e-12
        return immortal, survival.reachable

    def _endless(self) -> np.ndarray:
        """The stages from which a life may never end."""
        immortal, leads_to = self._fates
        if immortal.any():
            stage = self.stages[immortal.argmax()]
            warn(f"Life expectancy is undefined for stages that lead to {stage!r}, because that stage never dies.")
        return leads_to[immortal].any(axis=0)

    def _by_stage(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, pd.Index(self.stages, name="stage"), name=name, copy=True)

    def _by_entry(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, pd.Index(self.stages, name="to"), pd.Index(self.stages, name="from"), copy=True)


_NEEDS_SPLIT = (
    "R0, generation time and the life table are undefined without knowing which entries are births. "
    "Give survival and fertility as two matrices (--fertility, or fertility=)."
)


def _labels(matrix: Any) -> list[str]:
    """A DataFrame's names for its stages, unless they only number them."""
    if not isinstance(matrix, pd.DataFrame):
        return []
    rows, columns = ([str(name) for name in names] for names in (matrix.index, matrix.columns))
    if rows != columns and sorted(rows) == sorted(columns):
        raise InputError("The matrix lists its stages in one order down the rows and another across the columns.")
    numbered = [[str(k + first) for k in range(len(columns))] for first in (0, 1)]
    if rows != columns and rows not in numbered and columns not in numbered:
        raise InputError(f"The matrix has the rows {listed(rows)}, but the columns {listed(columns)}. Name them alike.")
    return next((names for names in (columns, rows) if names not in numbered), [])


def _counts_from_zero(matrix: Any) -> bool:
    """Whether a DataFrame's stages were labelled 0, 1, 2 by its owner, and not by pandas for want of labels."""
    labelled = isinstance(matrix, pd.DataFrame) and not isinstance(matrix.columns, pd.RangeIndex)
    return labelled and list(map(str, matrix.columns)) == [str(k) for k in range(matrix.shape[1])]


def _aligned(fertility: Any, stages: list[str], order: int) -> Array:
    values, names = square(fertility, "The fertility matrix"), _labels(fertility)
    if len(values) != order:
        raise InputError(f"The fertility matrix has {len(values)} stages, but the survival matrix has {order}.")
    if not (stages and names):
        return values
    if sorted(stages) != sorted(names):
        raise InputError(f"The survival matrix has the stages {stages}, but the fertility matrix has {names}.")
    places = [names.index(stage) for stage in stages]
    return values[np.ix_(places, places)]


def _iterate(matrix: Array, start: Array, steps: int) -> Array:
    numbers = [start]
    for step in range(whole_number("steps", steps, 0, MOST_STEPS)):
        numbers.append(matrix @ numbers[-1])
        if numbers[-1].max() > LARGEST:
            raise InputError(f"The population passes {LARGEST:g} at step {step + 1}. Project fewer steps.")
    return np.array(numbers)
