"""Equations that more than one model uses."""

from fishcore.biology import bioenergetics, feeding, weather
from fishcore.rules.sealing import seal

__all__ = ["bioenergetics", "feeding", "weather"]

seal([__name__], [weather.seasonal_temperature_c])
