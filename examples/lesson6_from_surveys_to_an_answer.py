# %% [markdown]
# # From surveys to an answer
#
# A biologist has ten years of catches and weights from a walleye fishery. She does not know how hard it is fished, or
# how fast its fish can grow. **What would protecting the fish until age 7 do to the catch, and how sure can she be?**

# %%
import numpy as np
import pandas as pd

import fishsim

# Her surveys are made up here: a run with known values, seen with errors of 5%.
truth = {"fishing.mortality_per_y": 0.4, "growth.anabolism": 15.5}
lake = fishsim.WalleyeCohortModel(overrides=truth, seed=999).run(years=20).tables
catches = lake["annual"].assign(table="annual", quantity="yield_kg", value=lambda rows: rows["yield_kg"])
weights = lake["ages"].query("age == 5").assign(table="ages", quantity="weight_g", value=lambda rows: rows["weight_g"])
surveys = pd.concat([catches, weights], ignore_index=True).query("year > 10")[
    ["table", "quantity", "year", "age", "value"]
]
surveys["value"] *= np.random.default_rng(1).lognormal(0, 0.05, len(surveys))
surveys["sd"] = 0.05 * surveys["value"]

# %% [markdown]
# The fit is an ensemble: thirty sets of values, each of which agrees with the surveys.

# %%
ranges = {"fishing.mortality_per_y": (0.05, 0.6), "growth.anabolism": (13.0, 17.0)}
fit = fishsim.calibrate(fishsim.WalleyeCohortModel, surveys, ranges, members=30, model_error=0.05, workers=1)
fit

# %% [markdown]
# Did it find the true values, which were 0.4 and 15.5?

# %%
fit.plot("parameters")

# %% [markdown]
# Each member then meets both regulations in the same weather. The summary leaves out the fifty years in which a lake
# settles.

# %%
ages = {"fishing.first_age": [4, 7]}
table = fishsim.sweep(fishsim.WalleyeCohortModel, ages, ensemble=fit.ensemble, years=100, workers=1)
table.summary

# %% [markdown]
# ## Exercises
#
# 1. Leave out the weights. Which parameter suffers, and does the answer?
# 2. Make the surveys ten times as precise. Why do the intervals not become ten times as narrow?
# 3. Add `"mortality.patchiness": (5.0, 6.0)` to the ranges. Can the surveys tell it from the other two?
# 4. These surveys came from the model itself. What could go wrong with real ones that these intervals leave out?
