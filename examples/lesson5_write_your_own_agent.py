# %% [markdown]
# # Write your own agent
#
# Any Mesa agent can join a model. This one is a merganser, a duck that dives for young steelhead.
# **Does every fish that it eats cost the river a smolt?**

# %%
import mesa
import pandas as pd

import fishsim
from river_abm import Fish, RiverModel


class Merganser(mesa.Agent):
    """Visits one cell a day in June, and eats up to 500 of this year's young."""

    def step(self) -> None:
        if not 152 <= self.model.day <= 181:
            return
        self.model.grid.move_agent(self, (self.random.randrange(self.model.grid.width), 0))
        room = 500.0
        for fish in self.model.grid.get_cell_list_contents([self.pos]):
            if isinstance(fish, Fish) and fish.age == 0:
                room -= fish.kill(max(room, 0))


# %% [markdown]
# The model steps each new agent once a day, and books what it kills as `died_other`.

# %%
runs = {}
for birds in (0, 10, 30):
    model = RiverModel(seed=1)
    for _ in range(birds):
        model.grid.place_agent(Merganser(model), (0, 0))
    runs[f"{birds} birds"] = model.run(years=4)
pd.DataFrame({name: run.tables["annual"].iloc[-1][["died_other", "smolts"]] for name, run in runs.items()}).astype(int)

# %% [markdown]
# Those are the fish eaten and the smolts in year 4. A comparison shows how far the loss carries through their lives.

# %%
fishsim.compare(runs, outputs=["fry", "parr", "smolts", "smolt_weight_g"]).plot()

# %% [markdown]
# ## Exercises
#
# 1. How many young fish must be eaten to cost one smolt? What would have become of the rest?
# 2. Let the birds take five yearlings a day, in place of the young. Why does each of those cost more?
# 3. Make a bird stay in its cell for as long as it eats its fill there.
# 4. `examples/heron.py` does the like in the marsh. Write an angler for the lake.
