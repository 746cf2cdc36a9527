"""An integral projection model of gizzard shad in the Upper Mississippi River system."""

from matrix_models.shad.catches import NO_EFFORT, compare_catches
from matrix_models.shad.curves import fit_age0_survival, fit_eggs
from matrix_models.shad.model import ShadModel
from matrix_models.shad.parameters import CATALOGUE, ShadParameters
from matrix_models.shad.validation import describe_cycle, validate

__all__ = [
    "CATALOGUE",
    "NO_EFFORT",
    "ShadModel",
    "ShadParameters",
    "compare_catches",
    "describe_cycle",
    "fit_age0_survival",
    "fit_eggs",
    "validate",
]
