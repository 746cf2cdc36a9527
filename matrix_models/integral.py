"""Integral projection models, solved by the midpoint rule (Ellner, Childs and Rees 2016)."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishcore.errors import InputError, one_of, whole_number
from fishcore.readers import MOST_STAGES
from fishcore.text_forms import counted, text_form
from matrix_models._arrays import LARGEST, Array, by_stage, number
from matrix_models.errors import warn
from matrix_models.model import MOST_STEPS, MatrixModel

__all__ = ["IntegralModel"]

_LEAST_SD_BINS = 0.7  # below which the midpoints misplace a normal density's mean by over 0.2% of a small step


class IntegralModel:
    """A population classified by a continuous size z, with the kernel s(z) G(z', z) + b(z) C(z', z).

    All four functions take arrays. Sizes are in whatever unit they use, such as mm.

    Args:
        survival: The share s that survives a step, as a function of size.
        growth: The probability density G of a survivor's new size z', as a function of z' and z.
        fecundity: The offspring b that an individual adds to the next census, as a function of size.
        offspring: The probability density C of an offspring's size z', as a function of z' and its parent's z.
        lower: The smallest size.
        upper: The largest size.
        mesh: The number of equal bins into which those sizes are cut.
        eviction: A density that reaches past the limits would lose individuals, as if they had died. `"rescale"` scales
            each density to sum to 1 on the mesh, and `"ignore"` leaves the loss. `evicted` shows its size.

    Examples:
        Where size affects neither survival nor fecundity, lambda is their sum.

        >>> import fishsim
        >>> from scipy.stats import norm
        >>> model = fishsim.IntegralModel(
        ...     survival=lambda z: 0.6,
        ...     growth=lambda new, z: norm.pdf(new, 100 + 0.7 * z, 20),
        ...     fecundity=lambda z: 0.5,
        ...     offspring=lambda new, z: norm.pdf(new, 100, 20),
        ...     lower=0, upper=500, mesh=50,
        ... )
        >>> round(model.matrix.growth_rate, 4)
        1.1
    """

    def __init__(
        self,
        survival: Callable[[Array], Any],
        growth: Callable[[Array, Array], Any],
        fecundity: Callable[[Array], Any],
        offspring: Callable[[Array, Array], Any],
        *,
        lower: float,
        upper: float,
        mesh: int = 100,
        eviction: Literal["rescale", "ignore"] = "rescale",
    ) -> None:
        one_of("eviction", eviction, ("rescale", "ignore"))
        if number(lower, "lower", -LARGEST) >= number(upper, "upper", -LARGEST):
            raise InputError(f"The lower size, {lower:g}, must be less than the upper, {upper:g}.")
        self._edges = np.linspace(lower, upper, whole_number("mesh", mesh, 2, MOST_STAGES) + 1)
        z, width = self.sizes, self._edges[1] - self._edges[0]
        surviving, births = self._checked("survival", survival(z), 1, 1), self._checked("fecundity", fecundity(z), 1)
        grown = width * self._checked("growth", growth(z[:, None], z), 2)
        born = width * self._checked("offspring", offspring(z[:, None], z), 2)
        self._evicted = {"growth": 1 - grown.sum(axis=0), "offspring": 1 - born.sum(axis=0)}
        for name, chances, used in (("growth", grown, surviving > 0), ("offspring", born, births > 0)):
            kept = chances.sum(axis=0)
            if (kept[used] == 0).any():
                size = z[used & (kept == 0)][0]
                raise InputError(f"From size {size:g}, {name} misses the mesh. Widen the limits, or use a finer mesh.")
            if (kept[used] > 1.05).any():
                warn(f"The {name} density sums to {kept[used].max():.3g} on this mesh. Use a finer one.")
            elif (narrow := used & _is_unresolved(chances)).any():
                warn(
                    f"From size {z[narrow][0]:g}, the {name} density is narrower than the bins, which are {width:.3g} "
                    "wide, so the results may be far out. Use a finer mesh."
                )
            if eviction == "rescale":
                chances /= np.where(kept > 0, kept, 1)
        self._survival, self._fertility = grown * surviving, born * births

    def __repr__(self) -> str:
        return text_form(
            f"IntegralModel of {counted(len(self.sizes), 'bin')}, from size {self._edges[0]:g} to {self._edges[-1]:g}",
            f"Growth rate (lambda): {self.matrix.growth_rate:.6g}",
            see=".matrix, .sizes, .evicted, .project(start)",
        )

    @property
    def edges(self) -> Array:
        """The limits of the bins."""
        return self._edges.copy()

    @property
    def sizes(self) -> Array:
        """The midpoints of the bins."""
        return (self._edges[:-1] + self._edges[1:]) / 2

    @property
    def evicted(self) -> pd.DataFrame:
        """By size, the share of `growth` and of `offspring` that the mesh misses, before any correction."""
        return pd.DataFrame(self._evicted, pd.Index(self.sizes, name="size"))

    @cached_property
    def matrix(self) -> MatrixModel:
        """The kernel as a matrix model, with its bins as stages."""
        return MatrixModel(self._survival, self._fertility, [f"{size:.10g}" for size in self.sizes])

    def project(
        self, start: Any, steps: int = 50, offspring_survival: Callable[[Array], float] | None = None
    ) -> pd.DataFrame:
        """Numbers in each bin at steps 0 to `steps`, from the numbers in `start`.

        `offspring_survival` adds density dependence: given the numbers in each bin, it returns a multiplier of births.
        """
        numbers = [by_stage(np.asarray(start), self.matrix.stages, "start")]
        for step in range(whole_number("steps", steps, 0, MOST_STEPS)):
            share = number(offspring_survival(numbers[-1]), "offspring_survival") if offspring_survival else 1
            numbers.append(self._survival @ numbers[-1] + share * (self._fertility @ numbers[-1]))
            if numbers[-1].max() > LARGEST:
                raise InputError(f"The population passes {LARGEST:g} at step {step + 1}: nothing limits its growth.")
        return pd.DataFrame(numbers, pd.RangeIndex(len(numbers), name="step"), pd.Index(self.sizes, name="size"))

    def _checked(self, name: str, values: Any, dimensions: int, high: float = LARGEST) -> Array:
        try:
            array = np.broadcast_to(np.asarray(values, dtype=float), (len(self.sizes),) * dimensions)
        except ValueError:
            raise InputError(f"{name} must return one number for each size that it is given.") from None
        if (wrong := np.argwhere(~((array >= 0) & (array <= high)))).size:
            value, size = array[tuple(wrong[0])], self.sizes[wrong[0][-1]]
            raise InputError(f"{name} is {value:g} at size {size:g}. It must be from 0 to {high:g}.")
        return array


def _is_unresolved(chances: Array) -> NDArray[np.bool_]:
    """Which columns have a density too narrow for the mesh. One that peaks in an end bin may only be cut short."""
    bins, totals, peaks = np.arange(len(chances))[:, None], chances.sum(axis=0), chances.argmax(axis=0)
    shares = chances / np.where(totals > 0, totals, 1)
    variances = (shares * (bins - (shares * bins).sum(axis=0)) ** 2).sum(axis=0)
    return (variances < _LEAST_SD_BINS**2) & (peaks > 0) & (peaks < len(chances) - 1)
