"""The river around the fish: its channel, its records and its weather."""

from river_abm.environment.conditions import daylight_h, hump, midsummer

__all__ = ["daylight_h", "hump", "midsummer"]
