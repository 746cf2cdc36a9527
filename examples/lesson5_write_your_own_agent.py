# %% [markdown]
# # Write your own agent
#
# Any Mesa agent can join a model. This one is a merganser, a duck that dives for young steelhead.
# **Does every fish that it eats cost the river a smolt?**

# %%
import matplotlib.pyplot as plt
import mesa
import pandas as pd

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
rows = []
for birds in (0, 10, 30):
    model = RiverModel(seed=1)
    for _ in range(birds):
        model.grid.place_agent(Merganser(model), (0, 0))
    last = model.run(years=4).tables["annual"].iloc[-1]
    rows.append({"birds": birds, "eaten": last["died_other"], "smolts": last["smolts"]})
table = pd.DataFrame(rows)
print(table.round().to_string(index=False))

# %%
axes = table.plot("eaten", "smolts", style="o-", color="#0072B2", legend=False, ylim=(0, 1.1 * table["smolts"].max()))
axes.set(xlabel="Young fish eaten in year 4", ylabel="Smolts in year 4")
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. How many young fish must be eaten to cost one smolt? What would have become of the rest?
# 2. Let the birds take five yearlings a day, in place of the young. Why does each of those cost more?
# 3. Make a bird stay in its cell for as long as it eats its fill there.
# 4. `heron.py`, in this folder, does the like in the marsh. Write an angler for the lake.
