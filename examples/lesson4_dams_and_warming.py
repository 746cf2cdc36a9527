# %% [markdown]
# # Dams and warming
#
# A dam sets both the flow and the temperature of the river below it, and now and then it shuts for repairs.
# **Which costs most steelhead smolts: half the water, summers 2 °C warmer, or one dry fortnight?**

# %%
import pandas as pd

import fishsim

flows = pd.Series(30.0, pd.date_range("2001-01-01", "2012-12-31", name="date"), name="flow (m3/s)")
flows.to_csv("steady.csv")
flows.loc["2008-07-01":"2008-07-14"] = 0.002
flows.to_csv("drought.csv")


def river(changes: dict[str, float], flow: str = "steady.csv") -> fishsim.Run:
    """Run the river for as long as its flows last. All runs have the same weather."""
    shared = {"agents.per_age": 300, "channel.reference_flow_m3_s": 30}
    return fishsim.RiverModel(seed=1, overrides=shared | changes, flow=flow, start=2001).run()


runs = {
    "As it is": river({}),
    "Half the water": river({"flow.multiplier": 0.5}),
    "Summers 2 °C warmer": river({"summer.change_c": 2}),
    "A dry fortnight": river({}, "drought.csv"),
}
fishsim.compare(runs, outputs=["smolts", "smolt_weight_g"]).plot()

# %% [markdown]
# A mean hides the years. Here is each from the fourth, when smolts of every age have appeared.

# %%
smolts = pd.DataFrame({name: run.tables["annual"].set_index("calendar_year")["smolts"] for name, run in runs.items()})
smolts.iloc[3:].plot(style=["o-", "s--", "^-.", "x:"], xlabel="Year", ylabel="Smolts", ylim=(0, None))

# %% [markdown]
# Each run has figures of its own, which `figures` lists. This one shows how the fish of the warmer river die.

# %%
runs["Summers 2 °C warmer"].plot("deaths")

# %% [markdown]
# ## Exercises
#
# 1. Years differ about as much as the treatments do. Why can we still compare them here, when a survey could not?
# 2. The drought is in 2008. Why do the smolts fall in the two years after it?
# 3. Draw the `deaths` of the river as it is. Which stage does the warming kill, and how?
# 4. Could stocking make up for that? Double `"spawning.females"`, which is 3,000.
# 5. The model's rule for heat was set so that 5 C of warming kills all parr. How far do you trust its slope?
