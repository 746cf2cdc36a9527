# %% [markdown]
# # Tides and hypoxia
#
# Shallow water loses oxygen on summer nights, and more so on the ebb. An animal can leave, but the marsh edge is
# where its food is. **Who pays for low oxygen: the residents of the marsh, or the fish of the open channel?**

# %%
import matplotlib.pyplot as plt
import pandas as pd

from marsh_abm import MarshModel

small = {"map.width": 50, "map.height": 25}
marshes = {name: MarshModel(scenario=name, overrides=small, seed=1) for name in ("baseline", "low-oxygen")}
for marsh in marshes.values():
    marsh.run(days=200)

# %% [markdown]
# One seed gives both marshes the same tides. Follow three July days hour by hour, and then run on to October.

# %%
hours = []
for hour in range(72):
    for name, marsh in marshes.items():
        oxygen = marsh.oxygen_mg_l[marsh.habitat == "creek"].mean()
        hours.append({"hour": hour, "marsh": name, "oxygen": oxygen, "flooded": 100 * marsh.flooded.mean()})
        marsh.step_hour()
july = pd.DataFrame(hours).pivot(index="hour", columns="marsh")

years = {name: marsh.run(days=90).tables["annual"].set_index("species") for name, marsh in marshes.items()}
change = 100 * (years["low-oxygen"]["production_g"] / years["baseline"]["production_g"] - 1)
print(change.round(1).to_string())

# %%
figure, axes = plt.subplot_mosaic("ac;bc", figsize=(10, 4.5), layout="constrained")
july["flooded", "baseline"].plot(ax=axes["a"], color="k", xlabel="", ylabel="Under water (%)", ylim=(0, 105))
july["oxygen"].plot(ax=axes["b"], color=["#0072B2", "#D55E00"], style=["-", "--"], ylim=(0, 12))
axes["b"].set(xlabel="Hours from midnight on 20 July", ylabel="Creek oxygen (mg/l)")
axes["b"].legend(ncols=2, frameon=False)
change.rename(lambda name: name.replace("_", " ")).plot.barh(ax=axes["c"], color="#0072B2")
axes["c"].set(xlabel="Change in production under low oxygen (%)", ylabel="")
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. At which hour, and which tide, is oxygen lowest? Look at `"channel"` in place of `"creek"`.
# 2. Try three more seeds. Which changes keep their sign?
# 3. Add `"tide.sea_level_m": 0.15` to `small`. Does more flooding soften the loss?
# 4. Add `"movement.avoidance": False` to `small`. Why do the killifish lose more? `docs/marsh.md` has our answer.
# 5. Compare `october_recruit_weight_g`, and then `died_starvation`. Our anchovy pay in numbers, where those of Sable
#    (2007) paid in weight. What would you measure in the field to tell which is right?
