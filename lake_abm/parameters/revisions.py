"""Each change to the lake's rules, with what a stored run, config or checkpoint from before it still needs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishcore.parameters import Revision
from fishcore.system.state import renamed

__all__: list[str] = []

REVISIONS = (
    Revision(
        summary=(
            "a sated fish keeps its meal as prey thin out, larvae starve by how much they eat, and the defaults for "
            "feeding, prey and fishing have changed"
        ),
        defaults_before={
            "fishing.steepness": 1.0,
            "yellow_perch.larva.unfed_mortality_per_d": 0.0,
            "walleye.larva.unfed_mortality_per_d": 0.0,
            "fishing.halving_forage_g_m3": 0.45,
            "fishing.most_per_y": 0.6091,
            "prey.benthos.capacity_g_m3": 9.0,
            "prey.benthos.growth_per_d": 0.025,
            "prey.forage_fish.capacity_g_m3": 0.24,
            "prey.forage_fish.growth_per_d": 0.05,
            "prey.refuge": 0.02,
            "prey.zooplankton.capacity_g_m3": 0.1294,
            "prey.zooplankton.growth_per_d": 0.3,
            "walleye.adult.activity": 1.0,
            "walleye.adult.half_saturation_doubling_mm": 958.0,
            "walleye.adult.half_saturation_g_m3.forage_fish": 0.42,
            "walleye.adult.half_saturation_scale": 1.261,
            "walleye.adult.skill_sd": 0.2022,
            "walleye.juvenile.as_prey_scale": 1.609,
            "walleye.juvenile.half_saturation_g_m3.forage_fish": 0.1,
            "walleye.juvenile.half_saturation_g_m3.juveniles": 0.4,
            "walleye.juvenile.half_saturation_scale": 1.347,
            "walleye.larva.half_saturation_g_m3.zooplankton": 0.001,
            "walleye.larva.least_growth_per_d": 0.05,
            "walleye.spawning.temperature_c": 6.094,
            "walleye.yearling.as_prey_scale": 1.973,
            "walleye.yearling.half_saturation_g_m3.benthos": 40.0,
            "walleye.yearling.half_saturation_g_m3.forage_fish": 0.33,
            "walleye.yearling.half_saturation_g_m3.juveniles": 0.4,
            "walleye.yearling.half_saturation_g_m3.yearlings": 0.3,
            "walleye.yearling.half_saturation_scale": 1.204,
            "yellow_perch.adult.consumption.dome": (2.3, 23.0, 28.0),
            "yellow_perch.adult.half_saturation_doubling_mm": 1000000.0,
            "yellow_perch.adult.half_saturation_g_m3.benthos": 25.0,
            "yellow_perch.adult.half_saturation_g_m3.forage_fish": 6.0,
            "yellow_perch.adult.half_saturation_g_m3.juveniles": 2.0,
            "yellow_perch.adult.half_saturation_g_m3.zooplankton": 1.0,
            "yellow_perch.adult.half_saturation_scale": 0.8319,
            "yellow_perch.initial_weight_g": (3.0, 75.0, 98.0, 120.0, 145.0, 173.0, 200.0, 225.0, 250.0),
            "yellow_perch.juvenile.as_prey_scale": 0.9689,
            "yellow_perch.juvenile.half_saturation_g_m3.benthos": 25.0,
            "yellow_perch.juvenile.half_saturation_g_m3.zooplankton": 0.3,
            "yellow_perch.juvenile.half_saturation_scale": 0.5176,
            "yellow_perch.larva.consumption.a": 0.51,
            "yellow_perch.larva.consumption.b": -0.42,
            "yellow_perch.larva.half_saturation_g_m3.zooplankton": 0.1,
            "yellow_perch.larva.half_saturation_scale": 3.926,
            "yellow_perch.larva.least_growth_per_d": 0.05,
            "yellow_perch.larva.mortality_per_d": 0.04,
            "yellow_perch.larva.skill_sd": 0.4,
            "yellow_perch.spawning.temperature_c": 8.437,
            "yellow_perch.yearling.as_prey_scale": 0.9143,
            "yellow_perch.yearling.consumption.dome": (2.3, 29.0, 32.0),
            "yellow_perch.yearling.half_saturation_g_m3.benthos": 10.0,
            "yellow_perch.yearling.half_saturation_g_m3.zooplankton": 0.6,
            "yellow_perch.yearling.half_saturation_scale": 0.2014,
            "yellow_perch.yearling.respiration.dome": (2.1, 32.0, 35.0),
        },
    ),
    Revision(
        summary=(
            "juveniles have a background mortality, and the defaults for feeding, prey and fishing are fitted to the "
            "papers' responses too"
        ),
        defaults_before={
            "yellow_perch.juvenile.mortality_per_d": 0.0,
            "walleye.juvenile.mortality_per_d": 0.0,
            "fishing.halving_forage_g_m3": 0.67,
            "fishing.most_per_y": 1.12,
            "fishing.steepness": 4.0,
            "prey.benthos.capacity_g_m3": 6.8,
            "prey.benthos.growth_per_d": 0.0182,
            "prey.forage_fish.capacity_g_m3": 2.17,
            "prey.forage_fish.growth_per_d": 0.00573,
            "prey.refuge": 0.35,
            "prey.zooplankton.capacity_g_m3": 0.174,
            "prey.zooplankton.growth_per_d": 0.17,
            "walleye.adult.activity": 1.51,
            "walleye.adult.half_saturation_doubling_mm": 830.0,
            "walleye.adult.half_saturation_g_m3.forage_fish": 0.851,
            "walleye.adult.half_saturation_scale": 1.37,
            "walleye.adult.skill_sd": 0.228,
            "walleye.juvenile.as_prey_scale": 0.896,
            "walleye.juvenile.half_saturation_g_m3.benthos": 6.0,
            "walleye.juvenile.half_saturation_g_m3.forage_fish": 0.626,
            "walleye.juvenile.half_saturation_scale": 0.868,
            "walleye.spawning.temperature_c": 5.83,
            "walleye.yearling.as_prey_scale": 1.02,
            "walleye.yearling.half_saturation_g_m3.benthos": 5.5,
            "walleye.yearling.half_saturation_g_m3.forage_fish": 6.0,
            "walleye.yearling.half_saturation_g_m3.juveniles": 3.5,
            "walleye.yearling.half_saturation_scale": 0.874,
            "yellow_perch.adult.half_saturation_doubling_mm": 209.0,
            "yellow_perch.adult.half_saturation_g_m3.juveniles": 12.0,
            "yellow_perch.adult.half_saturation_scale": 0.481,
            "yellow_perch.juvenile.as_prey_scale": 0.481,
            "yellow_perch.juvenile.half_saturation_g_m3.zooplankton": 0.0921,
            "yellow_perch.juvenile.half_saturation_scale": 0.309,
            "yellow_perch.larva.consumption.a": 0.19,
            "yellow_perch.larva.half_saturation_scale": 0.811,
            "yellow_perch.larva.hunger_exponent": 2.03,
            "yellow_perch.larva.mortality_per_d": 0.0102,
            "yellow_perch.larva.skill_sd": 0.699,
            "yellow_perch.spawning.temperature_c": 8.09,
            "yellow_perch.yearling.as_prey_scale": 0.614,
            "yellow_perch.yearling.half_saturation_g_m3.zooplankton": 2.0,
            "yellow_perch.yearling.half_saturation_scale": 0.459,
        },
    ),
)

_MOVED = {
    "community.cohorts.": "schedule.lake_spawning.cohorts.",
    "community.books.diet_g": "schedule.lake_feeding.diet_g",
    "community.books.prey_lost_g": "schedule.lake_feeding.lost_g",
    "community.books.prey_grown_g": "schedule.prey.grown_g",
    "community.books.died": "ledger.accounts.lost",
    "community.books.": "ledger.accounts.",
    "recorder.start_pools_g": "schedule.prey.start_g",
    "environment.biomass_g": "schedule.prey.biomass_g",
    "environment.year_dice": "schedule.temperature.year_rng",
    **{f"environment.{name}": f"schedule.temperature.{name}" for name in ("year_c", "departure")},
}


def upgrade_state(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> Mapping[str, Any]:
    """A checkpoint of format 1 as today's. The first release kept no sum for the year's mean biomass of adults."""
    state, unknown = renamed(stored, _MOVED), fresh["recorder.adult_gram_days"] * np.nan
    state = {"recorder.adult_gram_days": unknown, "schedule.temperature.year_rng": state["weather_rng"], **state}
    days = [
        state["recorder.days.alive"][..., 2:].sum(axis=2),
        *(state[f"recorder.days.{x}"] for x in ("biomass_g", "agents")),
    ]
    added = (
        "recorder.egg_survival",
        "recorder.oldest",
        "recorder.days_written",
        "schedule.temperature.departure_before_c",
    )
    return (
        {key: fresh[key] for key in added}
        | state
        | {
            "recorder.totals": np.stack(days, axis=1),
            "recorder.start": np.array(
                [state[f"recorder.start.{total}"].sum(axis=1) for total in ("number", "weight_g")]
            ),
            "ledger.accounts.entered": np.pad(state["ledger.accounts.entered"][None], ((0, 364), (0, 0))),
            **{f"population.columns.{name}": 0 * state["population.columns.worth"] for name in ("meal_j", "ration")},
        }
    )
