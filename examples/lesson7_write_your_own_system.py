# %% [markdown]
# # Write your own system
#
# None of our models has a coast, so here you write one. Its reef fish stay near home, but their larvae drift along
# the whole shore. **If a third of the coast is closed to fishing, do the fishers catch less or more?**
#
# A system is a list of processes, and a process is a class whose `step` is called each day. `coast.fish` holds the
# fish as columns of numbers, so one line acts on them all.

# %%
import numpy as np

import fishsim

SITES = 6


class Breeding(fishsim.Process):
    """Adults spawn once a year, and their young settle at every site. The reef has room for only so many."""

    room = fishsim.Parameter(10_000.0, "fish", range=(0, 1e6), source="assumed")
    young_per_kg = fishsim.Parameter(20.0, "1/kg", range=(0, 1000), source="assumed")

    def start(self, coast: fishsim.System) -> None:
        self.settle(coast, self.room)

    def step(self, coast: fishsim.System) -> None:
        if coast.day == 150:
            fish = coast.fish
            young = self.young_per_kg * fish.total(fish.weight_g / 1000 * (fish.age >= 2))["bream"]
            self.settle(coast, young * self.room / (young + self.room))  # Beverton and Holt's curve

    def settle(self, coast: fishsim.System, number: float) -> None:
        sites = np.arange(20 * SITES) % SITES
        coast.fish.add("bream", number=number, agents=len(sites), x=sites, y=0, length_mm=50.0, weight_g=2.5)


class Living(fishsim.Process):
    """Fish grow towards 400 mm, die of natural causes, and now and then move to the next site."""

    moves_per_y = fishsim.Parameter(0.3, "1/y", range=(0, 365), source="assumed")

    def step(self, coast: fishsim.System) -> None:
        fish = coast.fish
        fish.length_mm += 0.5 / 365 * (400 - fish.length_mm)
        fish.weight_g = 2e-5 * fish.length_mm**3
        moves = coast.rng.random(len(fish)) < self.moves_per_y / 365
        fish.x = (fish.x + moves * coast.rng.choice([-1, 1], len(fish))) % SITES  # the coast goes round an island
        fish.die(0.4 / 365, cause="natural")
        fish.remove(fish.age >= 8, cause="old_age")


class Fishing(fishsim.Process):
    """Boats take fish of 150 mm and over. Those that are shut out of the reserve crowd into the other sites."""

    rate_per_y = fishsim.Parameter(0.3, "1/y", range=(0, 5), source="assumed")
    closed_sites = fishsim.Parameter(0, "sites", range=(0, SITES - 1), source="the plan")

    def step(self, coast: fishsim.System) -> None:
        fish, crowding = coast.fish, SITES / (SITES - self.closed_sites)
        is_exposed = (fish.x >= self.closed_sites) & (fish.length_mm >= 150)
        fish.die(self.rate_per_y / 365 * crowding * is_exposed, cause="fishing")


class Coast(fishsim.System):
    """An island's reef, with a marine reserve."""

    name, years, spin_up_years, species, grid_size = "coast", 16, 8, ["bream"], (SITES, 1)
    processes = [Breeding(), Living(), Fishing()]


# %% [markdown]
# That is the whole model. fishsim keeps its accounts and draws its figures. Run it with heavy fishing and a reserve.

# %%
heavy, reserve = {"fishing.rate_per_y": 1.0}, {"fishing.closed_sites": 2}
protected = Coast(seed=1, overrides=heavy | reserve).run()
protected

# %% [markdown]
# The reserve is the first two of the six sites. Young fish settle evenly, but more of them live on there.

# %%
protected.plot("map")

# %% [markdown]
# The catch is `died_fishing_g`, a column that came from the word `cause="fishing"`. Compare it with that of an open
# coast, and then ask the same question where fishing is light.

# %%
outputs = ["bream.died_fishing_g", "bream.mean_biomass_g", "bream.entered"]
fishsim.compare({"open": Coast(seed=1, overrides=heavy).run(), "reserve": protected}, outputs=outputs)

# %%
light = {"open": Coast(seed=1).run(), "reserve": Coast(seed=1, overrides=reserve).run()}
fishsim.compare(light, outputs=outputs)

# %% [markdown]
# Under heavy fishing the reserve raises the catch, and under light fishing it lowers it. Notice `entered`, the young
# that settle: a reserve adds many only where adults had become too few to fill the reef.
#
# ## Exercises
#
# 1. At what `fishing.rate_per_y` does the reserve break even? Would fishing less, with no reserve, catch as much?
# 2. Set `living.moves_per_y` to 50. What is left of the reserve's effect, and why?
# 3. Write a process `Poaching`, with a `Parameter` and a cause of its own. How much of it undoes the gain?
# 4. Every value here is assumed. Halve and double `breeding.young_per_kg`. Would you measure it before you gave advice?
