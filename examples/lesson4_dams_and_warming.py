# %% [markdown]
# # Dams and warming
#
# A dam sets both the flow and the temperature of the river below it, and now and then it shuts for repairs.
# **Which costs most steelhead smolts: half the water, summers 2 °C warmer, or one dry fortnight?**

# %%
import matplotlib.pyplot as plt
import pandas as pd

from river_abm import RiverModel


def smolts(changes: dict[str, float], flow: str = "steady.csv") -> pd.Series:
    """Each year's smolts from the fourth, when those of every age have appeared. All runs have the same weather."""
    shared = {"agents.per_age": 300, "channel.reference_flow_m3_s": 30}
    model = RiverModel(seed=1, overrides=shared | changes, flow=flow, start=2001)
    return model.run().tables["annual"].set_index("calendar_year")["smolts"].iloc[3:]


flows = pd.Series(30.0, pd.date_range("2001-01-01", "2012-12-31", name="date"), name="flow (m3/s)")
flows.to_csv("steady.csv")
flows.loc["2008-07-01":"2008-07-14"] = 0.002
flows.to_csv("drought.csv")

table = pd.DataFrame(
    {
        "As it is": smolts({}),
        "Half the water": smolts({"flow.multiplier": 0.5}),
        "Summers 2 °C warmer": smolts({"summer.change_c": 2}),
        "A dry fortnight in July 2008": smolts({}, "drought.csv"),
    }
)
print(table.agg(["mean", "std", "min"]).round().T)

# %%
axes = table.plot(style=["o-", "s--", "^-.", "x:"], color=["#000000", "#0072B2", "#009E73", "#D55E00"], ylim=(0, None))
axes.set(xlabel="Year", ylabel="Smolts")
axes.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. Years differ about as much as the treatments do. Why can we still compare them here, when a survey could not?
# 2. The drought is in 2008. Why do the smolts fall in the two years after it?
# 3. Look at the warmer run's `deaths` table. Which stage dies, and of what?
# 4. Could stocking make up for that? Double `"spawning.females"`, which is 3,000.
# 5. The model's rule for heat was set so that 5 C of warming kills all parr. How far do you trust its slope?
