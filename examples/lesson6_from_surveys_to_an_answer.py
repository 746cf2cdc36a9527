# %% [markdown]
# # From surveys to an answer
#
# A biologist has ten years of catches and weights from a walleye fishery. She does not know how hard it is fished, or
# how fast its fish can grow. **What would protecting the fish until age 7 do to the catch, and how sure can she be?**

# %%
import matplotlib.pyplot as plt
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

# %% The fit is an ensemble: thirty sets of values, each of which agrees with the surveys.
ranges = {"fishing.mortality_per_y": (0.05, 0.6), "growth.anabolism": (13.0, 17.0)}
fit = fishsim.calibrate(fishsim.WalleyeCohortModel, surveys, ranges, members=30, model_error=0.05, workers=1)
print(fit.parameters.assign(truth=truth).round(2).to_string(), *fit.remarks, sep="\n")

# %% Each member then meets both regulations, in the same weather.
ages = {"fishing.first_age": [4, 7]}
runs = fishsim.sweep(fishsim.WalleyeCohortModel, ages, ensemble=fit.ensemble, years=60, workers=1).query("year > 30")
answer = fishsim.paired_responses(runs, list(ages), ["yield_kg"]).iloc[1]
change, low, high = answer[["percent", "percent_low", "percent_high"]]
print(f"The catch changes by {change:+.0f}%, with a 90% interval from {low:+.0f}% to {high:+.0f}%.")

# %%
catch = runs.pivot_table("yield_kg", "member", "fishing.first_age")
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
left.plot(*fit.ensemble.to_numpy().T, "o", color="#0072B2", label="Members")
left.plot(*truth.values(), "*", color="#D55E00", markersize=15, label="The truth")
left.set(
    xlabel="Fishing mortality (per year)", ylabel="Anabolism", xlim=ranges["fishing.mortality_per_y"], ylim=(13, 17)
)
left.legend(frameon=False)
right.hist(100 * (catch[7] / catch[4] - 1), color="#0072B2")
right.set(xlabel="Change in the catch (%)", ylabel="Members")
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. Leave out the weights. Which parameter suffers, and does the answer?
# 2. Make the surveys ten times as precise. Why do the intervals not become ten times as narrow?
# 3. Add `"mortality.patchiness": (5.0, 6.0)` to the ranges. Can the surveys tell it from the other two?
# 4. These surveys came from the model itself. What could go wrong with real ones that these intervals leave out?
