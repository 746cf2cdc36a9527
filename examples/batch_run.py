"""Mesa's own `batch_run` on a fishsim model, with replicates that differ and that repeat.

Mesa 3.3 takes seeds among the parameters, and 3.5 drops those and takes `rng`.
"""

from inspect import signature

import mesa
import pandas as pd

from lake_abm import WalleyeCohortModel

SEEDS, YEARS = [1, 2, 3], 60


def yields() -> pd.DataFrame:
    """The last year's yield, for each fishing mortality and seed."""
    parameters: dict[str, list[object]] = {
        "overrides": [{"fishing.mortality_per_y": rate} for rate in (0.1, 0.25, 0.5)]
    }
    if "rng" in signature(mesa.batch_run).parameters:
        rows = mesa.batch_run(WalleyeCohortModel, parameters, rng=SEEDS, max_steps=YEARS, display_progress=False)
    else:
        rows = mesa.batch_run(
            WalleyeCohortModel, {**parameters, "seed": SEEDS}, max_steps=YEARS, display_progress=False
        )
    table = pd.DataFrame(rows).rename(columns={"rng": "seed"})
    table["fishing"] = [overrides["fishing.mortality_per_y"] for overrides in table["overrides"]]
    return table.pivot(index="fishing", columns="seed", values="yield_kg")


if __name__ == "__main__":
    print(yields().round())
