"""Which fish a fishery may take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from fishcore.angling import Anglers, Regulation
from fishcore.errors import InputError
from matrix_models._arrays import Array, number

__all__ = ["Limits"]


@dataclass(frozen=True)
class Limits:
    """The youngest and oldest, or shortest and longest, fish that may be kept.

    Under a `regulation`, fish grow through the year and may die of their release. Under the other limits they keep the
    length of their age all year, and all live.

    Attributes:
        min_age: The youngest age that may be kept, in years.
        max_age: The oldest age that may be kept, in years.
        min_length_mm: The shortest length that may be kept.
        max_length_mm: The longest length that may be kept.
        length_cv: The coefficient of variation of the lengths within an age. If it is 0, an age is wholly in or out by
            its mean length.
        regulation: `none`, `closed`, or lengths as in `min:15in`, `max:50cm`, `protect:15-20in` or `keep:300-400mm`.
        vulnerable_mm: With a regulation, the shortest fish that bite.
        release_mortality: With a regulation, the share of released fish that die.
        noncompliance: With a regulation, the share of protected fish that are kept when caught.

    Examples:
        >>> Limits(min_age=2, max_length_mm=400).kept([1, 2, 3], np.array([200, 300, 450])).tolist()
        [0.0, 1.0, 0.0]
    """

    min_age: int | None = None
    max_age: int | None = None
    min_length_mm: float | None = None
    max_length_mm: float | None = None
    length_cv: float = 0
    regulation: str | None = None
    vulnerable_mm: float = 0
    release_mortality: float = 0
    noncompliance: float = 0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and name != "regulation":
                number(value, name, 0, 1e6 if name.endswith(("_age", "_mm")) else 1)
        if self.anglers and self.by_length:
            raise InputError("Give the size limit either as a regulation or as lengths, and not both.")
        if not self.anglers and (self.vulnerable_mm or self.release_mortality or self.noncompliance):
            raise InputError("Vulnerability, release and non-compliance need a regulation, such as min:15in or none.")
        for low, high in ((self.min_age, self.max_age), (self.min_length_mm, self.max_length_mm)):
            if low is not None and high is not None and low > high:
                raise InputError(f"The lower limit, {low:g}, is above the upper, {high:g}, so no fish could be kept.")
        if self.length_cv and not (self.by_length or self.anglers):
            raise InputError("length_cv spreads lengths about a size limit. Give a limit, or leave it out.")

    @property
    def anglers(self) -> Anglers | None:
        """What is done with each fish under the regulation, if there is one."""
        if self.regulation is None:
            return None
        rule = Regulation.read(self.regulation)
        return Anglers(*rule, self.vulnerable_mm, 0.0, self.release_mortality, self.noncompliance)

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
        stated = [rule.format(limit) for rule, limit in rules.items() if limit is not None]
        spread = f"Lengths at each age have a CV of {self.length_cv:g}."
        if self.regulation is not None:
            said = {
                Regulation.read(self.regulation).describe(): True,
                f"Fish are caught only if they {' and '.join(stated)}.": stated,
                f"They bite from {self.vulnerable_mm:g} mm.": self.vulnerable_mm,
                f"Of those that are released, {self.release_mortality:.0%} die.": self.release_mortality,
                f"Of the protected fish that are caught, {self.noncompliance:.0%} are kept.": self.noncompliance,
                "Fish grow through the year, from the length and weight of their age to those of the next.": True,
                spread: self.length_cv,
            }
            return " ".join(sentence for sentence, applies in said.items() if applies)
        if not stated:
            return "There is no limit by age or size."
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
