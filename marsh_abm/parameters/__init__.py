"""The parameters: their schema, their values with sources, and their revisions."""

from marsh_abm.parameters.schema import CATALOGUE, MarshParameters

__all__ = ["CATALOGUE", "MarshParameters"]
