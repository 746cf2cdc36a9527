"""The Barataria site: how it is chosen, and the rules that it switches on."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fishcore.errors import InputError
from fishcore.files.runs import Run
from marsh_abm import CATALOGUE, MarshModel
from marsh_abm.processes.growth import room_to_grow
from marsh_abm.sites.barataria import field

SMALL = {"map.width": 30, "map.height": 12, "agents.worth": 100.0}
SET = [word for key, value in SMALL.items() for word in ("--set", f"{key}={value}")]
SITE = CATALOGUE.at("barataria")


def site(**overrides):
    return MarshModel(site="barataria", overrides=SMALL | overrides, seed=1)


def only(name):
    return {f"{other}.present": False for other in SITE.resolve().by_species if other != name}


def test_a_site_is_a_config_and_a_users_own_is_its_equal():
    folder = CATALOGUE.sites["barataria"]
    own = CATALOGUE.read_config(folder / "site.toml")
    fitted = {key: entry.value for key, entry in SITE.entries.items() if entry.provenance == "calibrated"}
    assert CATALOGUE.resolve(overrides=own | fitted).flat() | {"site": "barataria"} == SITE.resolve().flat()
    assert {entry.provenance for entry in SITE.entries.values()} <= {
        "published",
        "corrected",
        "borrowed",
        "assumed",
        "calibrated",
    }


def test_no_value_of_the_site_follows_the_fit_to_the_paper_but_for_the_oxygen_stress():
    own, _ = CATALOGUE.split(CATALOGUE.read_config(CATALOGUE.sites["barataria"] / "site.toml"))
    fitted = {key for key, entry in CATALOGUE.entries.items() if entry.provenance == "calibrated"}
    assert all(key.startswith("oxygen.stress_") for key in fitted - own.keys())


def test_a_config_a_scenario_and_set_apply_on_top_and_the_run_repeats_from_its_record(fishsim):
    Path("mine.toml").write_text("brown_shrimp.wander_per_h = 0.1\nblue_crab.wander_per_h = 0.3")
    first = (
        "--site",
        "barataria",
        "--config",
        "mine.toml",
        "--scenario",
        "low-oxygen",
        "--set",
        "blue_crab.wander_per_h=0",
    )
    assert fishsim("run", "marsh", *first, *SET, "--days", 2, "--no-report", "--out", "a")[0] == 0
    assert fishsim("run", "marsh", "--config", "a", "--no-report", "--out", "b")[0] == 0
    a, b = Run.load("a"), Run.load("b")
    assert a.record["parameters"] == b.record["parameters"]
    assert a.tables["daily"].equals(b.tables["daily"])
    keys = "brown_shrimp.wander_per_h", "blue_crab.wander_per_h", "oxygen.stress_mg_l", "map.bay_fraction"
    assert [a.record["parameters"][key] for key in keys] == [0.1, 0, 3.5, 0.33]


def test_a_sweep_varies_the_site(fishsim):
    assert (
        fishsim("sweep", "marsh", "--vary", "site=paper,barataria", *SET, "--days", 2, "--workers", 1, "--out", "s")[0]
        == 0
    )
    assert Path("s/annual.csv").read_text().count("brown_shrimp") >= 1


@pytest.mark.parametrize(
    ("command", "said"),
    [(("run", "marsh", "--site", "baratria"), "barataria"), (("run", "shad", "--site", "barataria"), "has no sites")],
)
def test_a_site_that_is_not_there_is_refused(fishsim, command, said):
    code, _, error = fishsim(*command)
    assert code == 2
    assert said in error


def test_params_gives_a_sites_values_with_their_sources_and_as_a_config_that_keeps_the_site(fishsim):
    assert "Goodman and Campbell" in " ".join(
        fishsim("params", "marsh", "--site", "barataria", "--match", "lc50")[1].split()
    )
    Path("all.toml").write_text(fishsim("params", "marsh", "--site", "barataria", "--toml")[1])
    assert CATALOGUE.resolve(overrides=CATALOGUE.read_config("all.toml")) == SITE.resolve()


def test_the_site_cannot_change_during_a_run():
    with pytest.raises(InputError, match="cannot change"):
        site().change({"site": "paper"})


def test_no_gain_takes_an_animal_past_its_largest_weight():
    for weight_g, gain_g, largest_g in np.random.default_rng(1).lognormal(0, 3, (500, 3)):
        assert weight_g + gain_g * room_to_grow(weight_g, gain_g, 1 / largest_g) <= max(
            largest_g * (1 + 1e-12), weight_g
        )


def test_well_fed_animals_level_off_at_their_largest_and_die_on_the_day_after_their_lifespan():
    own = {"largest_mm": 36.0, "lifespan_d": 282.0, "adult.half_saturation_scale": 0.1, "arrival.cohort_size": 0.0}
    own |= {"spawning.broods": 0, "juvenile.half_saturation_scale": 0.1}
    marsh = site(**only("grass_shrimp"), **{f"grass_shrimp.{key}": value for key, value in own.items()})
    alive = marsh.run(days=100).tables["annual"].iloc[0]  # they start 182 days old
    assert 35.5 < marsh.snapshot().length_mm.max() <= 36
    after = marsh.run(days=1).tables["annual"].iloc[0]
    assert (alive["died_old_age"], after["end_abundance"]) == (0, 0)
    assert after["died_old_age"] == approx(alive["end_abundance"])


def test_no_animal_is_on_marsh_that_is_too_shallow_for_it():
    marsh, seen = site(**{"agents.worth": 5.0, "gauge.sea_level_m": 0.15}), set()
    least_m = np.array([kind.least_depth_m for kind in marsh.parameters.species])
    for _ in range(100):
        marsh.step_hour()
        fish = marsh.snapshot()
        on_marsh = np.isin(marsh.habitat[fish.x, fish.y], ("edge", "interior"))
        assert (marsh.depth_m[fish.x, fish.y] > least_m[fish.species])[on_marsh].all()
        seen |= {marsh.species[code] for code in fish.species[on_marsh]}
    assert {"grass_shrimp", "blue_crab", "gulf_killifish"} <= seen


def test_shrimp_that_risk_more_in_deep_water_keep_to_the_shallows_unless_they_always_wander():
    def mean_depth_m(**own):
        marsh = site(**only("grass_shrimp"), **{"agents.worth": 5.0} | {f"grass_shrimp.{k}": x for k, x in own.items()})
        marsh.run(days=5)
        return np.average(marsh.depth_m, weights=marsh.density_per_m2("grass_shrimp"))

    assert (
        mean_depth_m(wander_per_h=0.0) < min(mean_depth_m(wander_per_h=1.0), mean_depth_m(risk_per_m_depth=0.0)) - 0.05
    )


def survival(hourly_mg_l, write_series):
    """Of crabs with an LC50 of 1.46 mg/l, and no other cause of death."""
    oxygen = write_series(np.r_[hourly_mg_l, np.full(8760 - len(hourly_mg_l), 8.0)], column="oxygen (mg/l)")
    safe = {
        f"blue_crab.{key}": 0.0 for key in ("juvenile.mortality_per_h", "arrival.cohort_size", "largest_prey_ratio")
    }
    marsh = MarshModel(
        site="barataria", oxygen=oxygen, overrides=SMALL | only("blue_crab") | safe | {"tide.stranding_per_h": 0.0}
    )
    for _ in hourly_mg_l:
        marsh.step_hour()
    annual = marsh.results().tables["annual"].iloc[0]
    return 1 - annual["died_low_oxygen"] / annual["start_abundance"]


def test_a_day_at_the_lc50_kills_half_and_the_same_hours_in_short_spells_kill_none(write_series):
    assert survival([1.46] * 24, write_series) == approx(0.5, abs=1e-6)
    assert survival(([1.46] * 4 + [8] * 20) * 6, write_series) == 1
    assert survival([1.9] * 96, write_series) == 1
    assert survival([0.5] * 24, write_series) < 0.05


def test_the_brier_score_is_worked_by_hand_for_a_flat_rate():
    assert field.FIELD["grass_shrimp: Brier score"].published == approx(54 / 127 * 73 / 127)
    assert field.FIELD["blue_crab: presence 5 m into the water"].published == approx(0.85)


def test_the_stored_summary_and_the_tide_are_those_of_the_field_files(shared):
    from tools import barataria

    folder = shared / "data/marsh"
    assert json.loads(json.dumps(barataria.summarise(folder))) == json.loads(barataria.FIELD.read_text("utf-8"))
    for key, value in barataria.physical_values(folder).items():
        assert CATALOGUE.entries[key].value == approx(value)
