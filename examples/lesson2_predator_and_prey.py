# %% [markdown]
# # Predator and prey
#
# No equation in the lake ties perch to walleye. Each fish just eats what it finds and can swallow.
# **Does the predator still leave its mark on the prey, and how long does that take to show?**

# %%
import matplotlib.pyplot as plt

from lake_abm import LakeModel
from matrix_models import cross_correlation

annual = LakeModel(seed=1).run(years=120).tables["annual"].query("year > 15")  # the first years settle
perch, walleye = (annual[annual["species"] == name].set_index("year") for name in ("yellow_perch", "walleye"))
lags = cross_correlation(perch["adults"], walleye["adults"], 6)
print(f"The most negative correlation is {lags['ccf'].min():.2f}, with perch at a lag of {lags['ccf'].idxmin()} years.")

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.plot(walleye["adult_biomass_g"] / 1000, perch["yearling_survival"], "o", color="#0072B2", markersize=4)
left.set(xlabel="Adult walleye (kg)", ylabel="Survival of yearling perch", ylim=(0, None))
right.axhspan(-lags["band"].iloc[0], lags["band"].iloc[0], color="0.85", label="95% band for noise")
right.bar(lags.index, lags["ccf"], color="#0072B2")
right.set(xlabel="Years by which perch follow walleye", ylabel="Correlation of adults", ylim=(-1, 1))
right.legend(frameon=False)
plt.show()

# %% [markdown]
# ## Exercises
#
# 1. Walleye eat yearling perch, which are adults from age 2. Explain the lag.
# 2. Keep only 15 of the years, as a field study might. Would you still find it?
# 3. Predict what lighter fishing does to the perch, and then try `scenario="walleye-fishing-down"`.
