"""Each change to the river's rules, with what a stored run, config or checkpoint from before it still needs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishcore.parameters import Revision
from fishcore.system.calendar import DAYS_PER_YEAR
from fishcore.system.state import renamed
from river_abm.names import AGES, REDD_FATES, STAGES, STRANDING

__all__: list[str] = []

REVISIONS = (
    Revision(
        summary=(
            "low flows strand fish and dry redds, floods wash out fry, redds live across the New Year, and the "
            "defaults for drift, feeding, floaters and the summer's change are new"
        ),
        defaults_before={
            "summer.half_span_d": 182.5,
            "drift.persistence": 0.0,
            "drift.noise_cv": 0.2,
            "spawning.yearly_length_cv": 0.0,
            "redd.predation_per_d": 0.01,
            "redd.heat_from_c": -50.0,
            "feeding.off_season_scale": 1.0,
            "variation.capture_persistence": 1.0,
            "floaters.food_share": 0.5,
            "floaters.risk": 2.0,
            "mortality.young_multiplier": 1.595,
            "mortality.fry_multiplier": 1.0,
            "fry.velocity_share": 0.12,
            "parr.velocity_share": 0.2,
            "yearling.velocity_share": 0.25,
            "fry.capture_scale": 0.02,
            "parr.capture_scale": 0.02554,
            "yearling.capture_scale": 0.4145,
        },
    ),
    Revision(
        summary="the defaults for capture, predation and drift are fitted again, which changes no conclusion",
        defaults_before={
            "mortality.young_multiplier": 0.6995,
            "parr.capture_scale": 0.03004,
            "yearling.capture_scale": 0.2745,
            "feeding.off_season_scale": 2.993,
            "drift.noise_cv": 0.1413,
        },
    ),
)


_MOVED = {
    "community.books.redds": "redds.dug",
    "community.books.eggs_lost": "redds.lost",
    "community.books.resident_redds": "redds.by_residents",
    **{f"community.books.{name}": f"redds.{name}" for name in ("emerged", "laid")},
    "community.books.": "ledger.accounts.",
    "community.brood_redds": "redds.in_brood",
    "community.": "",
    "spawners.": "schedule.river_spawners.",
    "environment.year_dice": "environment.year_rng",
    "recorder.totals": "recorder.by_age",
}


def upgrade_state(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    """A checkpoint of format 1 as today's. It had the losses by age and by stage, and not by both."""
    state = renamed(stored if "community.brood_redds" in stored else _with_flow_risks(stored), _MOVED)
    ledger, (number, grams) = "ledger.accounts.", state["ledger.accounts.entered"]
    return state | {
        ledger + "lost": _crossed(state[ledger + "lost"], state[ledger + "lost_by_stage"]),
        ledger + "entered": np.pad([[number]], ((0, DAYS_PER_YEAR - 1), (0, AGES - 1))),
        ledger + "entered_g": np.pad([grams], (0, AGES - 1)),
        **{ledger + name: np.zeros((AGES, len(STAGES))) for name in ("passed", "passed_days")},
        "recorder.totals": state["recorder.by_age"].sum(axis=1)[:, [0, 1, -1], None],
        "recorder.start": state["recorder.start"][:2, None],
        "recorder.start_eggs": float(state["recorder.start"][2]),
        "recorder.days_written": 0,
    }


def with_species(state: Mapping[str, Any]) -> Mapping[str, Any]:
    """A checkpoint from before the river could have several species, a survey and an account of its drift."""
    if "population.columns.species" in state:
        return state
    owners = {"population.columns.": "id", "redds.columns.": "id", "schedule.river_spawners.ready_": "days"}
    by_age = state["recorder.by_age"]
    return {
        **state,
        **{f"{owner}species": np.zeros(len(state[owner + known]), np.int64) for owner, known in owners.items()},
        **{name: np.array([state[name]], float) for name in ("redds.in_brood", "recorder.start_eggs")},
        "redds.luck": np.ones(1),
        "drift_g": np.full(3, np.nan),
        "recorder.by_age": np.concatenate([by_age, by_age[..., [0, 2]]], axis=-1),
    }


def _crossed(rows: Any, columns: Any) -> Any:
    """Tables of [..., row, column, cause] that have these totals for their rows and their columns."""
    down, across = rows.cumsum(axis=-2)[..., None, :], columns.cumsum(axis=-2)[..., None, :, :]
    return (np.minimum(down, across) - np.maximum(down - rows[..., None, :], across - columns[..., None, :, :])).clip(0)


def _with_flow_risks(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    """One from version 1 of the rules had no residents, stranding, washout or dry redds, and no eggs on 1 January.

    It did not note the depth at spawning, so its redds cannot dry, nor the day of each stage's losses.
    """
    state, books, fish = dict(stored), "community.books.", "population.columns."
    for name in ("lost", "lost_by_stage", "lost_g"):
        state[books + name] = np.insert(state[books + name], [STRANDING] * 2, 0, axis=-1)
    state[books + "lost_by_stage"] = _crossed(state[books + "lost"].sum(axis=1), state[books + "lost_by_stage"])
    state[books + "eggs_lost"] = np.insert(state[books + "eggs_lost"], REDD_FATES.index("dewatering"), 0)
    new_columns = "died_stranding died_washout eggs_died_dewatering start_eggs resident_spawners residents"
    flows = state["environment.weather.flow_m3_s"]
    return {
        **state,
        **{f"tables.annual.{name}": np.zeros(len(state["tables.annual.year"])) for name in new_columns.split()},
        **{fish + name: np.zeros_like(state[fish + "id"]) for name in ("resident", "spawning_day")},
        "community.redds.columns.dug_depth_m": np.zeros(len(state["community.redds.columns.id"])),
        "community.brood_redds": int(state[books + "redds"].sum()),
        books + "resident_redds": np.zeros(1),
        "recorder.start": np.r_[state["recorder.start"], 0.0],
        "environment.spawner_size": 1.0,
        "environment.last_drift": 0.0,
        "environment.drift_before": 0.0,
        "environment.year_dice": state["weather_rng"],
        "environment.flow_before_m3_s": float(flows[max(state["environment.days"] % DAYS_PER_YEAR - 1, 0)]),
    }
