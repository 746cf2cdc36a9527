"""Bass and bluegill, made of the ready processes. The values are illustrative. Try: fishsim run farm_pond.py"""

import fishsim
from fishsim.processes import Ageing, Feeding, Growth, Mortality, PreyPools, Seasons, Spawning

DIET = {  # the density of each prey, in g/m3, that alone gives half of the maximum ration
    "larva": {"zooplankton": 0.04},
    "juvenile": {"zooplankton": 0.12, "benthos": 10.0},
    "bluegill": {"zooplankton": 2.0, "benthos": 4.5},
    "bass": {"bluegill": 1.3, "bass": 0.9, "benthos": 20.0},
}


class FirstStock(fishsim.Process):
    """The pond starts with adults of both species."""

    bass = fishsim.Parameter(60.0, "fish", range=(0, 1000), source="assumed")
    bluegill = fishsim.Parameter(800.0, "fish", range=(0, 10_000), source="assumed")

    def start(self, pond: fishsim.System) -> None:
        pond.fish.add("bass", number=self.bass, agents=16, age=3, length_mm=280)
        pond.fish.add("bluegill", number=self.bluegill, agents=16, age=2, length_mm=130)


class FarmPond(fishsim.System):
    """A hectare of warm water, in which largemouth bass eat young bluegill."""

    years, spin_up_years, species = 20, 8, ["bass", "bluegill"]
    scenarios = {"no-fishing": {"mortality.fishing_per_y.bass": 0.0}}
    processes = [
        FirstStock(),
        Seasons(mean_c=16.0, amplitude_c=11.0, winter_c=4.0),
        Feeding(
            diet=DIET,
            ca={"bass": 0.33, "bluegill": 0.182},
            cb={"bass": -0.325},
            cto=27.0,
            ctm=36.0,
            doubling_mm={"bass": 200.0},
        ),
        Mortality(larva_per_d={"bass": 0.15, "bluegill": 0.06}, fishing_per_y={"bass": 0.2}),
        Growth(ra=0.0108, rto=36.0, rtm=40.0, length_a={"bass": 45.0, "bluegill": 38.0}, length_b=0.32),
        Spawning(
            mature_mm={"bass": 240.0, "bluegill": 100.0}, eggs_per_g={"bass": 20.0}, temperature_c=19.0, egg_days=4.0
        ),
        PreyPools(volume_m3=20_000.0, capacity_g_m3={"zooplankton": 1.0, "benthos": 15.0}),
        Ageing(oldest={"bass": 10, "bluegill": 7}),
    ]
