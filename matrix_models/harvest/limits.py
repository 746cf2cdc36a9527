"""Which fish a fishery may take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from fishcore.errors import InputError
from matrix_models._arrays import Array, number

__all__ = ["Limits"]


@dataclass(frozen=True)
class Limits:
    """The youngest and oldest, or shortest and longest, fish that may be kept. Those that are released all live.

    Attributes:
        min_age: The youngest age that may be kept, in years.
        max_age: The oldest age that may be kept, in years.
        min_length_mm: The shortest length that may be kept.
        max_length_mm: The longest length that may be kept.
        length_cv: The coefficient of variation of the lengths within an age. If it is 0, an age is wholly in or out by
            its mean length.

    Examples:
        >>> Limits(min_age=2, max_length_mm=400).kept([1, 2, 3], np.array([200, 300, 450])).tolist()
        [0.0, 1.0, 0.0]
    """

    min_age: int | None = None
    max_age: int | None = None
    min_length_mm: float | None = None
    max_length_mm: float | None = None
    length_cv: float = 0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                number(value, name, 0, 1 if name == "length_cv" else 1e6)
        for low, high in ((self.min_age, self.max_age), (self.min_length_mm, self.max_length_mm)):
            if low is not None and high is not None and low > high:
                raise InputError(f"The lower limit, {low:g}, is above the upper, {high:g}, so no fish could be kept.")
        if self.length_cv and not self.by_length:
            raise InputError("length_cv spreads lengths about a size limit. Give a limit, or leave it out.")

    @property
    def by_length(self) -> bool:
        """Whether there is a size limit."""
        return self.min_length_mm is not None or self.max_length_mm is not None

    def describe(self) -> str:
        """The limits as a sentence."""
        rules = {
            "are of age {:g} or more": self.min_age,
            "are of age {:g} or less": self.max_age,
            "are at least {:g} mm long": self.min_length_mm,
            "are at most {:g} mm long": self.max_length_mm,
        }
        if not (stated := [rule.format(limit) for rule, limit in rules.items() if limit is not None]):
            return "There is no limit by age or size."
        spread = f"Lengths at each age have a CV of {self.length_cv:g}."
        how = spread if self.length_cv else "Each age is in or out by its mean length."
        return f"Fish are kept only if they {' and '.join(stated)}." + f" {how}" * self.by_length

    def kept(self, ages: Sequence[int], lengths_mm: Array | None) -> Array:
        """The share of each age that may be kept. Ages run along the first axis of `lengths_mm`."""
        oldest = np.inf if self.max_age is None else self.max_age
        allowed = ((np.array(ages) >= (self.min_age or 0)) & (np.array(ages) <= oldest)).astype(float)
        if lengths_mm is None or not self.by_length:
            if self.by_length:
                raise InputError("A size limit needs lengths. Add a column length_mm, or set the limit by age.")
            return allowed if lengths_mm is None else (allowed * np.ones_like(lengths_mm).T).T
        shortest, longest = self.min_length_mm or -np.inf, np.inf if self.max_length_mm is None else self.max_length_mm
        if not self.length_cv:
            return (allowed * ((lengths_mm >= shortest) & (lengths_mm <= longest)).T).T
        sd = np.maximum(self.length_cv * lengths_mm, 1e-9)
        return (allowed * (ndtr((longest - lengths_mm) / sd) - ndtr((shortest - lengths_mm) / sd)).T).T
