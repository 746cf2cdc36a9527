"""The parameters: their schema, their values with sources, and their revisions."""

from river_abm.parameters.schema import CATALOGUE, RiverParameters

__all__ = ["CATALOGUE", "RiverParameters"]
