# %% [markdown]
# # Dams and warming
#
# A dam sets both the flow and the temperature of the river below it. Its manager can afford one change.
# **Which gives more steelhead smolts: more water, or cooler water?**

# %%
import matplotlib.pyplot as plt
import pandas as pd

from river_abm import RiverModel


def smolts(flow: float, warming_c: float) -> float:
    """The smolts of the fourth year, when those of every age have appeared."""
    model = RiverModel(seed=1, overrides={"flow.multiplier": flow, "summer.change_c": warming_c})
    return model.run(years=4).tables["annual"]["smolts"].iloc[-1]


table = pd.DataFrame({flow: {change: smolts(flow, change) for change in (-2, 0, 2)} for flow in (0.5, 1.0)})
print(table.round().rename_axis(index="warming (C)", columns="flow"))

# %%
axes = table.plot(style=["s--", "o-"], color=["#D55E00", "#0072B2"], xticks=table.index, ylim=(0, None))
axes.set(xlabel="Change in midsummer temperature (°C)", ylabel="Smolts in year 4")
axes.legend(title="Flow, times the usual", frameon=False)
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. How much cooling makes up for half the flow?
# 2. Look at the run's `deaths` table at 2 C warmer. Which stage dies, and of what?
# 3. Could stocking make up for it? Double `"spawning.females"`, which is 3,000.
# 4. The model's rule for heat was set so that 5 C of warming kills all parr. How far do you trust the slope?
