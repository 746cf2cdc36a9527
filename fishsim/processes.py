"""Ready processes for a system of your own, of which the lake is made too."""

from fishcore.processes import Ageing, Feeding, Growth, Mortality, PreyPools, Seasons, Spawning

__all__ = ["Ageing", "Feeding", "Growth", "Mortality", "PreyPools", "Seasons", "Spawning"]
