"""The shape and valid range of the shad's parameters. Values, units and sources are in `parameters.toml`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from fishcore.parameters import Catalogue, Parameters
from fishcore.readers import MOST_STAGES

__all__ = ["CATALOGUE", "ShadParameters"]

Fraction = Annotated[float, Field(ge=0, le=1)]
Length = Annotated[float, Field(ge=0.01, le=5000)]
Slope = Annotated[float, Field(ge=-1000, le=1000)]
Count = Annotated[float, Field(ge=0, le=1e12)]


class Survival(Parameters):
    lowest: Fraction
    highest: Fraction
    inflection_mm: Length
    slope: Slope


class Growth(Parameters):
    asymptote_mm: Length
    rate_per_y: Annotated[float, Field(ge=0, le=10)]
    sd_mm: Length


class Lengths(Parameters):
    mean_mm: Length
    sd_mm: Length


class Start(Lengths):
    abundance: Count


class Eggs(Parameters):
    most: Count
    inflection_mm: Length
    slope: Slope
    viable: Fraction
    spawning: Fraction


class Age0(Parameters):
    survival: Fraction
    decay: Annotated[float, Field(ge=0, le=1000)]
    spawners_only: bool


class Mesh(Parameters):
    points: Annotated[int, Field(ge=2, le=MOST_STAGES)]
    lower_mm: Annotated[float, Field(ge=0, le=5000)]
    upper_mm: Length

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower_mm >= self.upper_mm:
            raise ValueError("lower_mm must be less than upper_mm")
        return self


class ShadParameters(Parameters):
    """Every parameter of the gizzard shad model."""

    survival: Survival
    growth: Growth
    recruits: Lengths
    eggs: Eggs
    age0: Age0
    mesh: Mesh
    start: Start


_FINAL = {  # the values in the authors' program of 2022
    "survival.lowest": 0.002,
    "survival.highest": 0.538332565779699,
    "survival.inflection_mm": 80.0136,
    "survival.slope": -139.9312,
    "growth.rate_per_y": 0.26,
    "growth.sd_mm": 25.0,
    "recruits.mean_mm": 105.0,
    "recruits.sd_mm": 25.0,
    "eggs.most": 737512.104259427,
    "eggs.inflection_mm": 313.742703337906,
    "eggs.slope": -7.18156174217659,
    "age0.survival": 0.268640537015555,
    "age0.decay": 0.00299977917652937,
    "mesh.lower_mm": 0.0,
    "start.abundance": 1487.929,
    "start.mean_mm": 197.15,
    "start.sd_mm": 30.0,
}

CATALOGUE = Catalogue("shad", ShadParameters, Path(__file__).parent, {"draft": {}, "final": _FINAL})
