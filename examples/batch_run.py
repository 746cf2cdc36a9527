"""Mesa's own `batch_run` on a fishsim model, with replicates that differ and that repeat.

Mesa 3.3 takes seeds among the parameters, and 3.5 drops those and takes `rng`.
"""

from inspect import signature

import mesa
import pandas as pd

from fishsim import WalleyeCohortModel

SEEDS, YEARS = [1, 2, 3], 60


def yields() -> pd.DataFrame:
    """The last year's yield, for each fishing mortality and seed."""
    parameters = {"fishing.mortality_per_y": [0.1, 0.25, 0.5]}
    if "rng" in signature(mesa.batch_run).parameters:
        rows = mesa.batch_run(WalleyeCohortModel, parameters, rng=SEEDS, max_steps=YEARS, display_progress=False)
    else:
        rows = mesa.batch_run(
            WalleyeCohortModel, {**parameters, "seed": SEEDS}, max_steps=YEARS, display_progress=False
        )
    table = pd.DataFrame(rows).rename(columns={"rng": "seed"})
    return table.pivot(index="fishing.mortality_per_y", columns="seed", values="yield_kg")


if __name__ == "__main__":
    print(yields().round())
