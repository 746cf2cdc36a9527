"""The columns and stages that a system's fish have, unless it declares others."""

from typing import NamedTuple

import numpy as np

from fishcore.compiling.compiled import Array

__all__ = ["ADULT", "EGG", "JUVENILE", "LARVA", "STAGES", "YEARLING", "YOLK_SAC", "FishColumns", "stage_at"]

STAGES = ("egg", "yolk_sac", "larva", "juvenile", "yearling", "adult")
EGG, YOLK_SAC, LARVA, JUVENILE, YEARLING, ADULT = range(6)


class FishColumns(NamedTuple):
    """Super-individuals, from first feeding on. The last five columns serve the ready processes."""

    id: Array = np.empty(0, np.int64)
    cell: Array = np.empty(0, np.int64)
    species: Array = np.empty(0, np.int64)
    stage: Array = np.empty(0, np.int64)
    age: Array = np.empty(0, np.int64)
    female: Array = np.empty(0, np.bool_)
    worth: Array = np.empty(0)
    weight_g: Array = np.empty(0)
    length_mm: Array = np.empty(0)
    due_weight_g: Array = np.empty(0)  # what it should weigh: its greatest weight so far, or for a larva a little more
    skill: Array = np.empty(0)  # a standard normal deviate of feeding efficiency
    stage_days: Array = np.empty(0)
    meal_j: Array = np.empty(0)  # today's
    ration: Array = np.empty(0)  # that meal, as a share of the most that it could eat


def stage_at(age: Array) -> Array:
    """A fish is a juvenile at age 0, a yearling at 1, and an adult from 2."""
    return np.minimum(JUVENILE + age, ADULT)
