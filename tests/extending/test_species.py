"""Species that a config adds or removes."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import lake_abm
import marsh_abm
from fishcore import InputError, InputWarning
from fishsim import Run
from lake_abm.paper.baseline import imbalances as lake_imbalances
from marsh_abm.paper.validation import _imbalances

ROOT = Path(__file__).parents[2]
SHRIMP = {"brown_shrimp.like": "blue_crab", "brown_shrimp.maturity_length_mm": 70.0}


def test_no_species_is_named_in_the_engine():
    named = re.compile("shrimp|silverside|anchovy|minnow|killifish|crab|perch|walleye|steelhead", re.IGNORECASE)
    files = [*ROOT.glob("*_abm/**/*.py"), *ROOT.glob("fishcore/**/*.py")]
    engine = [
        path
        for path in files
        if not {path.stem, path.parent.name} & {"paper", "parameters", "cohorts", "figures", "report", "__init__"}
        and path.parent.parent.name != "sites"
    ]
    assert len(engine) > 120

    def words(path):
        """Its names, and its strings other than sentences."""
        parts = (
            getattr(node, part, "")
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            for part in ("id", "attr", "value")
        )
        return " ".join(part for part in parts if isinstance(part, str) and " " not in part)

    assert named.search(words(ROOT / "lake_abm/paper/calibration.py"))
    assert [path for path in engine if named.search(words(path))] == []


@pytest.mark.slow
def test_a_new_species_is_a_copy_as_eater_and_as_prey_and_its_books_balance(small):
    model = small("marsh", SHRIMP | {"bay_anchovy.present": False, "blue_crab.maturity_length_mm": 100.0})
    p = model.parameters
    assert model.species == (*(name for name in marsh_abm.SPECIES if name != "bay_anchovy"), "brown_shrimp")
    assert p.brown_shrimp.respiration == p.blue_crab.respiration
    assert (p.brown_shrimp.maturity_length_mm, p.blue_crab.maturity_length_mm) == (70, 100)
    for eater in (p.gulf_killifish, p.blue_crab, p.brown_shrimp):
        assert eater.adult.half_saturation_g["brown_shrimp"] == eater.adult.half_saturation_g["blue_crab"]
    run = model.run(days=200)
    annual, diets = run.tables["annual"].set_index("species"), run.tables["diets"]
    assert tuple(annual.index) == model.species
    assert annual.loc["brown_shrimp", ["entered", "died_predation"]].min() > 0
    assert annual["died_predation"]["brown_shrimp"] == approx(annual["died_predation"]["blue_crab"], rel=0.5)
    assert "grass_shrimp" in diets.query("species == 'brown_shrimp'")["prey"].tolist()
    assert max(_imbalances([run]).values()) < 1e-9
    assert model.density_per_m2("brown_shrimp").sum() * 4 == approx(annual["end_abundance"]["brown_shrimp"])
    assert {fish.species for fish in model.agents} == set(model.species)


@pytest.mark.parametrize(("system", "name", "days"), [("marsh", "grass_shrimp", 170), ("lake", "walleye", 500)])
@pytest.mark.slow
def test_a_species_under_another_name_lives_the_same_life(small, system, name, days):
    species = small(system).species
    later = {f"{other}_2": other for other in species[species.index(name) :]}  # so that the order stays
    renamed = {f"{new}.like": old for new, old in later.items()} | {f"{old}.present": False for old in later.values()}
    usual, copies = (small(system, own).run(days=days).tables["annual"] for own in ({}, renamed))
    assert copies.replace(later).equals(usual)


@pytest.mark.parametrize("name", marsh_abm.SPECIES)
def test_any_species_of_the_marsh_can_live_alone(small, name):
    run = small("marsh", {f"{other}.present": other == name for other in marsh_abm.SPECIES}).run(days=3)
    assert run.tables["annual"]["species"].tolist() == [name]
    assert max(_imbalances([run]).values()) < 1e-9


def test_a_diet_can_gain_and_lose_prey(small):
    diet = "gulf_killifish.adult.half_saturation_g"
    changes = {f"{diet}.bay_anchovy": 1.0, f"{diet}.small_benthos": "none", "gulf_killifish.largest_prey_ratio": 0.9}
    run = small("marsh", changes).run(days=5)
    eaten = set(run.tables["diets"].query("species == 'gulf_killifish' and stage == 'adult'")["prey"])
    assert ("bay_anchovy" in eaten, "small_benthos" in eaten) == (True, False)
    assert run.tables["annual"].set_index("species")["died_predation"]["bay_anchovy"] > 0
    assert max(_imbalances([run]).values()) < 1e-9


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"brown_shrimp.maturity_length_mm": 70.0}, "To add a species, also give brown_shrimp.like"),
        ({"brown_shrimp.like": "blue_crabs"}, "Did you mean 'blue_crab'"),
        ({"blue_crab.like": "grass_shrimp"}, "name is taken"),
        ({"prey.like": "blue_crab"}, "name is taken"),
        ({"species.like": "blue_crab"}, "name is taken"),
        ({"Brown Shrimp.like": "blue_crab"}, "small letters"),
        (SHRIMP | {"brown_shrimp.maturity_lenght_mm": 1}, "Did you mean 'brown_shrimp.maturity_length_mm'"),
        (SHRIMP | {"brown_shrimp.sda": 2}, "brown_shrimp.sda cannot be 2.*default is 0.175"),
        (SHRIMP | {"brown_shrimp.nursery": []}, "need a nursery"),
        (SHRIMP | {"brown_shrimp.spawning.broods": 2}, "brown_shrimp.spawning.temperature_c must be given too"),
        ({"bay_anchovy.juvenile.half_saturation_g.grass_shrimp": 5.0}, "needs a largest_prey_ratio"),
        ({"blue_crab.adult.half_saturation_g.heron": 5.0}, "Unknown parameter"),
        ({f"{name}.present": False for name in marsh_abm.SPECIES}, "At least one species"),
        ({f"s{k}.like": "blue_crab" for k in range(25)}, "up to 30 species"),
    ],
)
def test_a_bad_species_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        marsh_abm.CATALOGUE.resolve(overrides=overrides)


def test_what_leaves_a_species_in_or_changes_an_absent_one_is_pointed_out(small):
    with pytest.warns(InputWarning, match="set blue_crab.present to false"):
        small("marsh", {"blue_crab.initial_number": 0})
    with pytest.warns(InputWarning, match="egg.survival_multiplier has no effect while yellow_perch.present"):
        small("lake", {"yellow_perch.present": False}, scenario="perch-eggs-down")
    with pytest.raises(InputError, match="scorecard is for those of the paper"):
        lake_abm.validate(overrides={"walleye.present": False})


def test_parameters_written_out_before_species_were_data_still_make_a_whole_set():
    dumped = (usual := marsh_abm.CATALOGUE.resolve()).model_dump()
    for name in marsh_abm.SPECIES:
        del dumped[name]["present"], dumped[name]["nursery"], dumped[name]["larva"]["needs_oxygen"]
    assert marsh_abm.MarshParameters(**dumped) == usual


def test_a_config_adds_a_species_to_the_marshs_run_report_repeat_and_sweep(fishsim, small):
    Path("mine.toml").write_text('bay_anchovy.present = false\n[brown_shrimp]\nlike = "blue_crab"\nactivity = 2.0\n')
    options = ["--config", "mine.toml", "--days", 2, *small.settings("marsh")]
    code, out, _ = fishsim("run", "marsh", *options, "--out", "a")
    assert (code, "Brown shrimp" in out, "anchovy" in out) == (0, True, False)
    assert "2.0 (default 4.6)" in Path("a/report.html").read_text("utf-8")
    Path("whole.toml").write_text(fishsim("params", "marsh", "--config", "mine.toml", "--toml")[1])
    whole = marsh_abm.CATALOGUE.read_config("whole.toml")
    assert marsh_abm.CATALOGUE.resolve(overrides=whole) == marsh_abm.CATALOGUE.resolve(
        overrides=marsh_abm.CATALOGUE.read_config("mine.toml")
    )
    vary = ["--vary", "brown_shrimp.present=true,false", "--workers", 1, "--out", "s"]
    assert fishsim("sweep", "marsh", "--config", "a", *vary)[0] == 0
    assert "brown_shrimp.production_g" in Path("s/responses.csv").read_text()


@pytest.mark.thorough  # another number of species compiles the lake's feeding again
def test_a_third_species_in_the_lake_reaches_its_report_and_its_matrices(fishsim, small):
    Path("mine.toml").write_text('[white_perch]\nlike = "yellow_perch"\nfished = true\nspawning.temperature_c = 14.0\n')
    assert fishsim("run", "lake", "--config", "mine.toml", "--years", 36, "--out", "a", *small.settings("lake"))[0] == 0
    run = Run.load("a")
    harvest_g = run.tables["annual"].groupby("species")["harvest_g"].sum()
    assert harvest_g["white_perch"] > 0 == harvest_g["yellow_perch"]
    assert {"white_perch_juvenile", "white_perch_yearling"} < set(run.tables["diets"]["prey"])
    assert np.nanmax(list(lake_imbalances(run).values())) < 1e-9
    assert fishsim("matrix", "fit", "a", "--species", "white_perch", "--structure", "age", "--out", "f")[0] == 0
    assert Path("f/white_perch-age.json").exists()
