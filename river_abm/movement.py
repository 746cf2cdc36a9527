"""Each day a fish looks at the next cell, upstream or downstream, and may move to it."""

from math import inf

from fishcore._compiled import Array, Records, compiled
from river_abm.community import FishColumns
from river_abm.feeding import Stations
from river_abm.growth import gain_at_g, needs
from river_abm.mortality import Dangers, exposure, risks_per_d
from river_abm.names import CELLS

__all__ = ["risk_over_growth"]


@compiled
def risk_over_growth(risk_per_d: float, gain_g: float) -> float:
    """What a fish tries to make least. Without growth it is infinite."""
    return risk_per_d / gain_g if gain_g > 0 else inf


@compiled
def move(
    fish: FishColumns, stations: Stations, traits: Records, today: Dangers, downstream: Array, patience_d: int
) -> None:
    """Move to a lower ratio of risk to growth, with two exceptions.

    A floater always takes a free station, and a fish that has lost weight for `patience_d` days always moves.
    Fish move heaviest first, and each sees where the others have gone.
    """
    for i in range(len(fish.id)):
        here, stage = fish.cell[i], fish.stage[i]
        there = here + 1 if (downstream[i] and here < CELLS - 1) or here == 0 else here - 1
        free = max(stations.places[stage, there] - stations.fish[stage, there], 0.0)
        holding = 1.0 if fish.weight_g[i] > stations.lightest_g[stage, there] else min(free / fish.worth[i], 1.0)
        going = fish.losing_days[i] >= patience_d or min(free / fish.worth[i], 1.0) > fish.holding[i]
        if not going:
            own, (predation, heat) = traits[stage], risks_per_d(stage, fish.length_mm[i], today)
            need = needs(fish, i, own)
            staying = risk_over_growth(
                heat + predation * exposure(fish.holding[i], today.floater_risk),
                gain_at_g(fish, i, here, fish.holding[i], stations, own, need),
            )
            going = staying > risk_over_growth(
                heat + predation * exposure(holding, today.floater_risk),
                gain_at_g(fish, i, there, holding, stations, own, need),
            )
        if going:
            stations.fish[stage, here] -= fish.worth[i]
            stations.fish[stage, there] += fish.worth[i]
            fish.cell[i], fish.losing_days[i] = there, 0
