# %% [markdown]
# # Tides and hypoxia
#
# Shallow water loses oxygen on summer nights, and more so on the ebb. An animal can leave, but the marsh edge is
# where its food is. **Who pays for low oxygen: the residents of the marsh, or the fish of the open channel?**

# %%
import pandas as pd

import fishsim

small = {"map.width": 50, "map.height": 25}
marshes = {name: fishsim.MarshModel(scenario=name, overrides=small, seed=1) for name in ("baseline", "low-oxygen")}
for marsh in marshes.values():
    marsh.run(days=200)
marshes["baseline"]

# %% [markdown]
# One seed gives both marshes the same tides. Follow three July days hour by hour, from midnight on the 20th.

# %%
hours = []
for _ in range(72):
    hours.append({name: marsh.oxygen_mg_l[marsh.habitat == "creek"].mean() for name, marsh in marshes.items()})
    hours[-1]["flooded"] = marshes["baseline"].flooded.mean()
    for marsh in marshes.values():
        marsh.step_hour()
july = pd.DataFrame(hours).rename_axis("Hour")
july.plot(subplots=[list(marshes)], title=["Creek oxygen (mg/l)", "Share of the map under water"])

# %% [markdown]
# A clip runs a marsh on as it films. Watch where the grass shrimp go as the tide rises and falls.

# %%
marshes["low-oxygen"].clip(hours=24, species="grass_shrimp")

# %% [markdown]
# Now run both on to 20 October, and compare what each species has produced.

# %%
runs = {name: marsh.run(days=293 - marsh.days_run) for name, marsh in marshes.items()}
fishsim.compare(runs, outputs=["*.production_g"])

# %% [markdown]
# ## Exercises
#
# 1. At which hour, and which tide, is oxygen lowest? Look at `"channel"` in place of `"creek"`.
# 2. Try three more seeds. Which changes keep their sign?
# 3. Add `"tide.sea_level_m": 0.15` to `small`. Does more flooding soften the loss?
# 4. Add `"movement.avoidance": False` to `small`. Why do the killifish lose more? `docs/marsh.md` has our answer.
# 5. Compare `*.october_recruit_weight_g`, and then `*.died_starvation`. Which species pay in weight, and which in
#    numbers? What would you measure in the field to tell the two apart?
