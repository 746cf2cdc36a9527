"""The marsh around the animals: its habitats, tides, oxygen and prey."""

from marsh_abm.environment.conditions import seasonal_temperature_c

__all__ = ["seasonal_temperature_c"]
