"""Each change to the marsh's rules, with the defaults from before it, which a stored run or config may still need."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishcore.parameters import Revision
from fishcore.system.state import renamed

__all__: list[str] = []

REVISIONS = (
    Revision(
        summary=(
            "animals leave the marsh as it drains and project their weight by the bioenergetics, and the defaults for "
            "feeding, tides, spawning and the oxygen stress have changed"
        ),
        defaults_before={
            "tide.always_crests": False,
            "oxygen.stress_by_habitat": (1.0, 1.0, 1.0, 1.0, 1.0),
            "oxygen.stress_floor_mg_l": 0.0,
            "feeding.start_hour": 6,
            "feeding.end_hour": 18,
            "grass_shrimp.spawning.last_day": 273,
            "inland_silverside.spawning.last_day": 273,
            "sheepshead_minnow.spawning.last_day": 273,
            "gulf_killifish.spawning.last_day": 273,
            "inland_silverside.consumption.a": 0.325,
            "inland_silverside.respiration.a": 0.025835,
            "inland_silverside.activity": 1.2,
            "grass_shrimp.juvenile.half_saturation_scale": 3.056,
            "grass_shrimp.juvenile.mortality_per_h": 0.0002336,
            "grass_shrimp.adult.half_saturation_scale": 2.721,
            "grass_shrimp.as_prey_scale": 26.18,
            "grass_shrimp.larva.mortality_per_h": 0.00574,
            "inland_silverside.juvenile.half_saturation_scale": 2.737,
            "inland_silverside.juvenile.mortality_per_h": 0.0008002,
            "inland_silverside.adult.half_saturation_scale": 1.148,
            "inland_silverside.larva.mortality_per_h": 0.003742,
            "bay_anchovy.juvenile.half_saturation_scale": 1.045,
            "bay_anchovy.larva.mortality_per_h": 0.003849,
            "sheepshead_minnow.juvenile.half_saturation_scale": 2.603,
            "sheepshead_minnow.adult.half_saturation_scale": 2.815,
            "sheepshead_minnow.larva.mortality_per_h": 0.003345,
            "gulf_killifish.juvenile.half_saturation_scale": 1.497,
            "gulf_killifish.adult.half_saturation_scale": 1.534,
            "gulf_killifish.larva.mortality_per_h": 0.004644,
            "blue_crab.juvenile.half_saturation_scale": 1.18,
            "blue_crab.adult.half_saturation_scale": 0.36,
            "blue_crab.as_prey_scale": 22.0,
            "blue_crab.small_juvenile.half_saturation_ratio": 1.0,
            "blue_crab.juvenile.half_saturation_g.blue_crab": 1.9,
            "blue_crab.adult.half_saturation_g.blue_crab": 1.8,
        },
        scenarios_before={"oxygen.stress_mg_l": 1.5},
    ),
    Revision(
        summary="animals take their turns tile by tile, so a seed gives other numbers of the same kind",
        defaults_before={},
    ),
    Revision(
        summary="the defaults for feeding, prey, mortality and the oxygen stress are fitted to the responses too",
        defaults_before={
            "grass_shrimp.juvenile.half_saturation_scale": 7.596,
            "grass_shrimp.juvenile.mortality_per_h": 0.0002867,
            "grass_shrimp.adult.half_saturation_scale": 7.088,
            "grass_shrimp.as_prey_scale": 96.4,
            "grass_shrimp.larva.mortality_per_h": 0.005881,
            "inland_silverside.juvenile.half_saturation_scale": 11.63,
            "inland_silverside.juvenile.mortality_per_h": 0.0009975,
            "inland_silverside.adult.half_saturation_scale": 5.99,
            "inland_silverside.larva.mortality_per_h": 0.002603,
            "bay_anchovy.juvenile.half_saturation_scale": 2.581,
            "bay_anchovy.larva.mortality_per_h": 0.002942,
            "sheepshead_minnow.juvenile.half_saturation_scale": 6.189,
            "sheepshead_minnow.adult.half_saturation_scale": 6.909,
            "sheepshead_minnow.larva.mortality_per_h": 0.003273,
            "gulf_killifish.juvenile.half_saturation_scale": 3.79,
            "gulf_killifish.adult.half_saturation_scale": 4.133,
            "gulf_killifish.larva.mortality_per_h": 0.003779,
            "blue_crab.small_juvenile.half_saturation_ratio": 1.831,
            "blue_crab.juvenile.half_saturation_scale": 2.095,
            "blue_crab.juvenile.half_saturation_g.blue_crab": 3.365,
            "blue_crab.adult.half_saturation_scale": 1.526,
            "blue_crab.adult.half_saturation_g.blue_crab": 180.0,
            "blue_crab.as_prey_scale": 37.14,
            "inland_silverside.respiration.a": 0.00313,
            "prey.small_zooplankton.turnover": (0.0329, 0.00069, 4.02, 355.82),
            "prey.large_zooplankton.turnover": (0.0329, 0.00069, 4.02, 355.82),
            "prey.small_benthos.habitat_multiplier": (1.0, 1.0, 1.2, 1.2, 1.2),
            "prey.medium_benthos.habitat_multiplier": (1.0, 1.0, 1.2, 1.1, 1.1),
            "oxygen.stress_by_habitat": (0.75, 1.0, 1.0, 0.5, 0.5),
            "oxygen.stress_floor_mg_l": 1.0,
        },
    ),
)

_MOVED = {
    "recruiter.": "schedule.marsh_recruitment.",
    "danger.": "schedule.marsh_hours.danger.",
    "recorder.totals.": "recorder.tallies.",
}


def upgrade_state(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> Mapping[str, Any]:
    """A checkpoint of format 1 as today's. It had the year's entries and losses in all, which go on its first day."""
    state = {key: value for key, value in fresh.items() if key.startswith("ledger.")} | renamed(stored, _MOVED)
    days, totals = len(abundance := state["recorder.daily_abundance"]), fresh["recorder.totals"]
    totals[:days, 0] = abundance.reshape(days, totals.shape[2])
    for name in ("lost", "entered"):
        state[f"ledger.accounts.{name}"][0] = state[f"recorder.tallies.{name}"]
        state[f"ledger.accounts.{name}"][days] += state[f"community.tallies.{name}"]
    counts = {"recorder.days_done": days, "recorder.days_written": days, "recorder.totals": totals}
    return state | counts | {"recorder.start": np.outer([1, 0], state["recorder.start"])}


def with_later_columns(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    """A checkpoint from before animals had an age or could be damaged is of a run in which neither matters."""
    fish = "community.fish.columns." if "dice" in stored else "population.columns."
    later = {fish + name: np.zeros(len(stored[fish + "worth"])) for name in ("days_lived", "oxygen_damage")}
    return {**later, **stored}
