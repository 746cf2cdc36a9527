import numpy as np
import pytest
from pydantic import ValidationError

import river_abm
from fishcore import InputError, InputWarning
from fishcore.parameters import parse_setting
from marsh_abm import CATALOGUE


def test_every_parameter_has_a_unit_a_meaning_and_a_source():
    assert set(CATALOGUE.entries) == set(CATALOGUE.resolve().flat())
    for key, entry in CATALOGUE.entries.items():
        assert all((entry.unit, entry.about, entry.source)), key
        assert entry.provenance in {"published", "corrected", "borrowed", "assumed", "calibrated"}


def test_a_calibrated_value_names_the_published_one():
    entry = CATALOGUE.entries["gulf_killifish.larva.mortality_per_h"]
    assert entry.provenance == "calibrated"
    assert "published value 0.0052" in entry.source


def test_overrides_beat_the_scenario_and_may_be_nested_or_numpy():
    overrides = {"oxygen": {"stress_mg_l": np.float64(3)}, "map.width": np.int64(40)}
    resolved = CATALOGUE.resolve("low-oxygen-degraded", overrides)
    assert (resolved.oxygen.stress_mg_l, resolved.map.width, resolved.map.marsh_loss) == (3, 40, 0.3757)


def test_parameters_are_frozen():
    with pytest.raises(ValidationError):
        CATALOGUE.resolve().agents.worth = 1.0


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("agents.wroth", 5, "Did you mean 'agents.worth'"),
        ("avoidance", False, "Did you mean 'movement.avoidance'"),
        ("agents.worth", -1, "agents.worth cannot be -1"),
        ("agents.worth", float("nan"), "agents.worth cannot be NaN"),
        ("agents.worth", "ten", "agents.worth cannot be"),
        ("agents.worth", True, "agents.worth cannot be true"),
        ("blue_crab.largest_prey_ratio", None, "blue_crab.largest_prey_ratio"),
        ("feeding.start_hour", 24, "feeding: start_hour must be before end_hour"),
        ("movement.reach_m", [1, 2], "movement.reach_m"),
        ("blue_crab.arrival.days", [2, 5], r"days cannot be \[2, 5\]: it should be a list of 3 values. The default is"),
        ("grass_shrimp.arrival.days", [2], "it should be a list of 3 values"),
        ("blue_crab.arrival.days", [2, 5, 7, 9], "it should be a list of at most 3 values"),
        ("tide.flood_probability", [0.5], "it should be a list of at least 12 values"),
        ("map.width", 10**6, "over the limit"),
        ("grass_shrimp.spawning.fecundity", [1, 2], "grass_shrimp.spawning: fecundity needs 3 numbers"),
        ("gulf_killifish.juvenile_survival_multiplier", 5, "gulf_killifish: .* survival over 100%"),
    ],
)
def test_a_bad_override_is_refused_by_name(key, value, message):
    with pytest.raises(InputError, match=message):
        CATALOGUE.resolve(overrides={key: value})


@pytest.mark.parametrize("given", [{"redd.hatching": 0.3}, {"changes": [{"day": 9, "redd.hatching": 0.3}]}])
def test_a_parameter_that_changes_no_table_is_refused_with_the_remedy(given):
    with pytest.raises(InputError, match=r"redd\.hatching has no effect.*set redd\.development"):
        river_abm.RiverModel(overrides=given)


def test_a_config_that_changed_such_a_parameter_still_opens_and_says_so(tmp_path):
    catalogue = river_abm.CATALOGUE
    (tmp_path / "old.toml").write_text(catalogue.config_text(catalogue.defaults() | {"redd.hatching": 0.3}))
    with pytest.warns(InputWarning, match=r"old\.toml changes redd\.hatching, which has no effect"):
        values = catalogue.read_config(tmp_path / "old.toml")
    assert catalogue.resolve(overrides=values) == catalogue.resolve()


def test_a_written_config_gives_the_same_parameters(tmp_path):
    degraded = CATALOGUE.resolve("degraded")
    (tmp_path / "config.toml").write_text(CATALOGUE.config_text(degraded.flat()), encoding="utf-16")
    assert CATALOGUE.resolve(overrides=CATALOGUE.read_config(tmp_path / "config.toml")) == degraded


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 2", "format_version 2"),
        ('system = "lake"', "a config for 'lake'"),
        ("[agents]\nwort = 3", "config.toml: Unknown parameter 'agents.wort'"),
        ("agents.worth = ", "not valid TOML.*line 1"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, text, message):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        CATALOGUE.read_config(tmp_path / "config.toml")


@pytest.mark.parametrize(
    ("text", "value"), [("3", 3), (".5", 0.5), ("1e-3", 0.001), ("off", False), ("True", True), ("[1, 2]", [1, 2])]
)
def test_settings_are_read_as_people_type_them(text, value):
    assert parse_setting(f"a.b = {text}") == ("a.b", value)
