"""The parameters: their schema, their values with sources, and their revisions."""

from lake_abm.parameters.schema import CATALOGUE, LakeParameters

__all__ = ["CATALOGUE", "LakeParameters"]
