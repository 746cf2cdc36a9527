"""Fish that move on a grid. The values are illustrative. Try: fishsim run cool_refuge.py"""

import numpy as np

import fishsim
from fishsim.processes import Seasons

WIDTH, HEIGHT = 20, 10


class Springs(fishsim.Process):
    """Groundwater at 10 C wells up in two places, and its influence fades with distance."""

    reach = fishsim.Parameter(2.0, "cells", range=(0.1, 10), source="assumed")

    def step(self, lake: "CoolRefuge") -> None:
        x, y = np.indices((WIDTH, HEIGHT))
        distance = np.minimum(np.hypot(x - 4, y - 3), np.hypot(x - 15, y - 7))
        lake.local_c = lake.temperature_c + (10 - lake.temperature_c) * np.exp(-distance / self.reach)


class Movement(fishsim.Process):
    """Each day a fish looks at a cell nearby, and goes there unless that is further from the warmth that it likes."""

    preferred_c = fishsim.Parameter(14.0, "C", range=(4, 24), source="assumed")
    tolerance_c = fishsim.Parameter(1.0, "C", range=(0, 20), source="assumed")

    def step(self, lake: "CoolRefuge") -> None:
        fish, discomfort = lake.fish, abs(lake.local_c - self.preferred_c)
        x = np.clip(fish.x + lake.rng.integers(-1, 2, len(fish)), 0, WIDTH - 1)
        y = np.clip(fish.y + lake.rng.integers(-1, 2, len(fish)), 0, HEIGHT - 1)
        goes = discomfort[x, y] <= discomfort[fish.x, fish.y] + lake.rng.exponential(self.tolerance_c, len(fish))
        fish.x, fish.y = np.where(goes, x, fish.x), np.where(goes, y, fish.y)


class HeatStress(fishsim.Process):
    """Stress builds in warm water, fades by a tenth each day, and kills."""

    limit_c = fishsim.Parameter(20.0, "C", range=(10, 30), source="assumed")
    stress = fishsim.Column(0.0, "degree days")
    felt_c = fishsim.Output("C", about="The mean temperature of the water that the fish are in")

    def step(self, lake: "CoolRefuge") -> None:
        fish = lake.fish
        water_c = lake.local_c[fish.x, fish.y]
        fish.stress = 0.9 * fish.stress + np.maximum(water_c - self.limit_c, 0)
        self.felt_c = fish.mean(water_c)
        fish.die(0.002 * fish.stress, cause="heat")


def stock(lake: "CoolRefuge") -> None:
    """Trout are put in at one end each April."""
    if lake.day == 100:
        lake.fish.add(number=1000, agents=200, length_mm=200, weight_g=90, x=0)


class CoolRefuge(fishsim.System):
    """Trout that get through the summer only if they find a spring."""

    years, species, grid_size = 3, ["trout"], (WIDTH, HEIGHT)
    scenarios = {"warmer": {"seasons.mean_c": 15.0}}
    processes = [Seasons(mean_c=12.0), stock, Springs(), Movement(), HeatStress()]
    local_c: np.ndarray  # the temperature of each cell, which Springs sets for the others to read
