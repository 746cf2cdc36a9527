"""A system of your own. Try: fishsim run pond.py"""

import fishsim


class Stocking(fishsim.Process):
    """The hatchery's truck comes each spring."""

    number = fishsim.Parameter(500.0, "fish", range=(0, 1e6), source="hatchery records")

    def step(self, pond: fishsim.System) -> None:
        if pond.day == 100:
            pond.fish.add("trout", number=self.number, agents=50, length_mm=80.0, weight_g=5.0)


class Growth(fishsim.Process):
    """Fish lengthen by a random amount each day."""

    rate_mm_d = fishsim.Parameter(0.4, "mm/d", range=(0, 2), source="assumed")

    def step(self, pond: fishsim.System) -> None:
        fish = pond.fish  # columns, as NumPy arrays: worth, length_mm, weight_g, age
        fish.length_mm += self.rate_mm_d * pond.rng.lognormal(0, 0.2, len(fish))
        fish.weight_g = 1e-5 * fish.length_mm**3


class Angling(fishsim.Process):
    """Anglers keep fish over a length limit."""

    rate_per_d = fishsim.Parameter(0.01, "1/d", range=(0, 0.1), source="creel survey")
    limit_mm = fishsim.Parameter(250.0, "mm", range=(0, 1000), source="state rule")

    def step(self, pond: fishsim.System) -> None:
        rate_per_d = self.rate_per_d * (pond.fish.length_mm >= self.limit_mm)
        pond.fish.die(rate_per_d, cause="angling")  # exp(-rate) survive; `annual` gains died_angling


class Pond(fishsim.System):  # a mesa.Model, whose fish are Mesa agents on its grid
    """A put-and-grow trout pond."""

    name, years, species = "pond", 5, ["trout"]
    processes = [Stocking(), Growth(), Angling()]
