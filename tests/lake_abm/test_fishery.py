"""Regulations and stocking, against FAMS and against hand-worked cases."""

from math import exp, log
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fishsim
from fishcore.angling import Regulation
from fishcore.errors import InputError, InputWarning
from fishcore.processes import Angling
from fishcore.processes.growth import rest_in_heat, torpor
from lake_abm import LakeModel
from lake_abm.environment.water import changed_temperature_c

COARSE = {"agents.larvae": 20, "agents.per_age": 8}
PLAN = {"walleye.fishery.exploitation": 0.4, "walleye.fishery.regulation": "protect:15-20in"}
PLAN |= {"walleye.fishery.noncompliance": 0.1, "walleye.stocking.per_ha": 200.0}


@pytest.fixture
def fams(shared):
    cases = pd.read_csv(shared / "reference/fams_yield.csv")
    slots = cases["slot_lower_mm"].map("{:g}".format) + cases["slot_upper_mm"].map("-{:g}mm".format)
    kinds = cases["rule"].map({"protected_slot": "protect:", "harvest_slot": "keep:"})
    regulations = (kinds + slots).fillna(cases["min_length_mm"].map("min:{:g}mm".format))
    return cases.assign(regulation=regulations, vulnerable_mm=cases["recruitment_length_mm"].fillna(0))


def sizes(case, ages):
    lengths_mm = np.maximum(case.Linf_mm * (1 - np.exp(-case.K * (ages - case.t0))), 0)
    return lengths_mm, 10**case.lw_log10_a * lengths_mm**case.lw_b


def life_table(case):
    lengths_mm, weights_g = sizes(case, ages := np.arange(case.tmax))
    columns = {
        "length_mm": lengths_mm,
        "weight_g": weights_g,
        "M": -log(1 - case.cm),
        "fraction_mature": 1 * (ages > 1),
    }
    return pd.DataFrame({"age": ages, **columns})


def test_a_fishery_from_a_table_gives_the_yields_of_fams(fams):
    for case in fams.itertuples():
        limits = fishsim.Limits(regulation=case.regulation, vulnerable_mm=case.vulnerable_mm)
        fishery = fishsim.read_fishery(life_table(case), limits, steepness=1, unfished_recruits=case.N0)
        run = fishery.project(-log(1 - case.cf), years=case.tmax + 1, replicates=1)
        kept = sum(values[-1, 0] for name, values in run.values.items() if name.endswith("catch"))
        assert (1000 * run.values["yield"][-1, 0], kept) == approx((case.yield_g, case.n_harvested_exact), rel=0.005)


def test_matrix_harvest_takes_a_regulation_and_an_exploitation(fams, fishsim):
    life_table(case := fams.iloc[4]).to_csv("bass.csv", index=False)
    options = f"--regulation {case.regulation} --vulnerable {case.vulnerable_mm} --exploitation {case.cf} --out h"
    code, _, err = fishsim(
        "matrix", "harvest", "bass.csv", "--steepness", "1", "--unfished-recruits", "1000", *options.split()
    )
    assert (code, "Only fish of at least 356 mm and under 457 mm must be released" in err) == (0, True)
    assert 1000 * pd.read_csv("h/annual.csv")["yield"].iloc[-1] == approx(case.yield_g, rel=0.005)


def test_the_angling_process_gives_the_yields_of_fams(fams):
    """Each case is a species, whose one cohort grows and dies as FAMS has it."""
    cases = fams.set_axis([f"case{k}" for k in fams.index])

    class Cohorts(fishsim.Process):
        def start(self, pond):
            for name in cases.index:
                pond.fish.add(name, number=1000, length_mm=1, weight_g=1)

        def step(self, pond):
            own = {name: values[np.asarray(pond.fish.species)] for name, values in columns.items()}
            age = (pond.days_run + 0.5) / 365
            pond.fish.length_mm, pond.fish.weight_g = np.maximum(sizes(type("Case", (), own), age), 1e-9)
            pond.fish.die(np.where(age < own["tmax"], -np.log(1 - own["cm"]) / 365, 50), "natural")

    columns = {name: values.to_numpy() for name, values in cases.select_dtypes("number").items()}
    rules = {"exploitation": "cf", "regulation": "regulation", "vulnerable_mm": "vulnerable_mm"}

    class Pond(fishsim.System):
        species, years = list(cases.index), 20
        processes = (
            Cohorts(),
            Angling(vulnerable_width_mm=0.0, **{key: cases[x].to_dict() for key, x in rules.items()}),
        )

    totals = Pond(seed=1).run().tables["annual"].groupby("species", sort=False).sum()
    assert totals["died_fishing_g"].tolist() == approx(cases["yield_g"].tolist(), rel=0.01)
    assert totals["died_fishing"].tolist() == approx(cases["n_harvested_exact"].tolist(), rel=0.01)


def pond_of(**angling):
    def stock(pond):
        if pond.days_run == 0:
            pond.fish.add(number=[1000, 1000, 1000], length_mm=[100, 300, 500], weight_g=100)

    class Pond(fishsim.System):
        species, years, processes = ["bass"], 1, (stock, Angling(exploitation=0.4, vulnerable_width_mm=0.0, **angling))

    (pond := Pond(seed=1)).run()
    return pond, pond.results().tables


def test_release_and_cheating_kill_protected_fish_at_their_share_of_the_rate():
    pond, tables = pond_of(regulation="min:40cm", release_mortality=0.2, noncompliance=0.25)
    left = 1000 * 0.6 ** (0.25 + 0.75 * 0.2)
    assert list(pond.fish.worth) == approx([1000, left, 600])
    assert tables["annual"]["died_release"][0] == approx((1000 - left) * 0.15 / 0.4)
    assert pond.process(Angling).creel[0, 0] == approx(400 + (1000 - left) / 0.4)


def test_a_season_over_the_new_year_takes_the_whole_exploitation_on_its_own_days():
    _, tables = pond_of(first_day=356, last_day=10)
    assert tables["daily"]["abundance"].iloc[[9, 354, 364]].tolist() == approx(
        [1000 + 2000 * 0.6**k for k in (0.5, 0.5, 1)]
    )


@pytest.mark.parametrize(
    ("text", "legal"),
    [
        ("none", "1111"),
        ("min:15in", "0111"),
        ("max: 50 CM", "1100"),
        ("protect:15-20in", "1001"),
        ("keep:381mm-508mm", "0110"),
    ],
)
def test_each_regulation_keeps_its_lengths(text, legal):
    protected = Regulation.read(text).protected(1000)
    assert "".join("01"[not any(low <= x < high for low, high in protected)] for x in (380, 381, 500, 508)) == legal


@pytest.mark.parametrize(
    "text", ["min:15", "15in", "protect:15in", "min:1-2in", "keep:20-15in", "min:15mm", "min:15ft", ""]
)
def test_a_regulation_that_cannot_be_read_is_refused(text):
    with pytest.raises(InputError, match=r"walleye.fishery.regulation.*(is not a regulation|shorter|unit)"):
        LakeModel(overrides={"walleye.fishery.exploitation": 0.3, "walleye.fishery.regulation": text})


@pytest.fixture(scope="module")
def managed():
    return (lake := LakeModel(overrides=COARSE | PLAN, seed=1)), lake.run(years=5)


def test_fish_and_biomass_balance_with_harvest_release_and_stocking(managed):
    annual = managed[1].tables["annual"]
    died = annual.filter(regex="^died_.*(?<!_g)$").sum(axis=1)
    assert (annual["start_abundance"] + annual["entered"]).tolist() == approx(
        (died + annual["end_abundance"]).tolist(), rel=1e-9
    )
    gained = annual[["start_biomass_g", "entered_g", "growth_g"]].sum(axis=1)
    assert gained.tolist() == approx((annual["died_g"] + annual["end_biomass_g"]).tolist(), rel=1e-9)
    walleye = annual.query("species == 'walleye'")
    assert (walleye[["died_release", "yield_kg_ha", "stocked_per_ha"]] > 0).all(axis=None)
    assert (walleye["catch_per_ha"] > walleye["harvest_per_ha"]).all()


def test_the_lengths_add_up_to_the_ages_and_give_the_psd(managed):
    tables = managed[1].tables
    lengths, annual = (tables[name].query("year == 5 and species == 'walleye'") for name in ("lengths", "annual"))
    year = annual.iloc[0]
    stock, quality = (lengths["per_ha"][lengths["length_mm"] >= mm].sum() for mm in (250, 380))
    assert (6.76 * lengths["per_ha"].sum(), 100 * quality / stock) == approx((year["start_abundance"], year["psd"]))
    assert 0 < year["stocked_share"] < 1


def test_stocked_fish_stay_apart_from_wild_ones_through_their_birthdays():
    plan = {
        "per_ha": 100.0,
        "first_year": 2,
        "every_years": 2,
        "last_year": 3,
        "survival": 1.0,
        "day": 99,
        "length_mm": 150.0,
    }
    lake = LakeModel(overrides=COARSE | {f"walleye.stocking.{key}": value for key, value in plan.items()}, seed=1)
    tables = lake.run(years=4).tables
    assert tables["annual"].query("species == 'walleye'")["stocked_per_ha"].tolist() == [0, 100, 0, 0]
    assert tables["lengths"].groupby("year")["stocked_per_ha"].sum()[[2, 3]].tolist() == approx([0, 100])
    assert set(lake.fish.age[lake.fish.is_stocked]) == {3}


def test_the_spawning_potential_is_that_of_the_years_rates_by_hand():
    fishery = {"exploitation": 0.3, "vulnerable_mm": 0.0, "vulnerable_width_mm": 0.0}
    tables = (
        LakeModel(overrides=COARSE | {f"walleye.fishery.{k}": x for k, x in fishery.items()}, seed=1)
        .run(years=1)
        .tables
    )
    ages = tables["ages"].query("species == 'walleye'")
    eggs = (ages["fraction_mature"] * ages["fecundity"]).fillna(0).to_numpy()
    fished, unfished = (np.cumprod(np.r_[1, ages["survival"].iloc[:-1] / kept]) @ eggs for kept in (1, 0.7))
    assert tables["annual"]["spr"].tolist() == approx([1, fished / unfished])


def test_a_managed_lake_resumes_to_the_same_tables(managed):
    (first := LakeModel(overrides=COARSE | PLAN, seed=1)).run(days=900)
    (second := LakeModel(overrides=COARSE | PLAN, seed=1)).restore_state("", first.capture_state())
    tables = second.run(days=5 * 365 - 900).tables
    assert [name for name, table in managed[1].tables.items() if not table.equals(tables[name])] == []


def test_the_report_sets_the_answer_with_fixed_growth_beside_the_lakes():
    rules = {"walleye.fishery.regulation": ["none", "min:18in"]}
    sweep = fishsim.sweep(LakeModel, rules, overrides=COARSE | {"site": "escanaba"}, years=2, workers=1).summary
    (section,) = (one for one in sweep.make_report().sections if "simple model enough for walleye" in one.heading)
    lake, fixed = (section.content[f"{name} (kg/ha)"] for name in ("Lake", "Fixed growth"))
    assert lake[0] == approx(fixed[0], rel=0.3)
    assert lake[1] < lake[0] / 2 < fixed[1]  # since the fish have yet to grow into the limit
    assert "1 treatments" not in section.caption
    assert sweep.responses["output"][0] == "walleye.yield_kg_ha"


def test_a_rule_that_could_have_no_effect_is_refused_or_warned_of():
    with pytest.raises(InputError, match=r"Give walleye\.fishery\.exploitation too"):
        LakeModel(overrides={"walleye.fishery.regulation": "min:15in"})
    with pytest.raises(InputError, match=r"fishing\.most_per_y has no effect"):
        LakeModel(overrides={"walleye.fishery.exploitation": 0.2, "fishing.most_per_y": 0.1})
    with pytest.warns(InputWarning, match="exploitation is 0"):
        LakeModel(overrides={"walleye.fishery.exploitation": 0, "walleye.fishery.regulation": "min:15in"})
    with pytest.warns(InputWarning, match="per_ha is 0"):
        LakeModel(overrides={"walleye.stocking.length_mm": 100})


def test_a_process_of_hers_keeps_a_column_that_the_lake_has_since_gained():
    class Survey(fishsim.Process):
        psd = fishsim.Output("-")

        def step(self, lake):
            self.psd = 7.0

    assert LakeModel(processes=[Survey()], quick=True).run(days=2).tables["annual"]["psd"].tolist() == [7, 7]


def test_spawning_grounds_level_off_the_eggs_and_years_vary_about_that():
    def hatched(**grounds):
        values = {f"yellow_perch.spawning.{key}": value for key, value in grounds.items()}
        return LakeModel(overrides=COARSE | values, seed=1).run(days=60).tables["young"].iloc[:2]["entered"].to_numpy()

    eggs, larvae = hatched()
    assert hatched(viable_share=0.5, halving_eggs_per_ha=eggs / 6.76 / 3) == approx([eggs, larvae / 8])
    assert exp(-3) < hatched(viable_share=0.1, year_class_sd=1.0)[1] / larvae / 0.1 != approx(1)


@pytest.mark.usefixtures("empty_folder")
def test_warming_adds_to_her_own_record_but_not_under_the_ice():
    days = pd.date_range("2001-01-01", "2001-12-31")
    celsius = np.maximum(10 - 13 * np.cos(np.arange(365) / 58), 1).round(2)
    pd.DataFrame({"date": days, "temperature (C)": celsius}).to_csv("t.csv", index=False)
    seen = (
        LakeModel(temperature="t.csv", overrides=COARSE | {"temperature.change_c": 2})
        .run(years=1)
        .tables["environment"]
    )
    change = seen.sort_values("calendar_day")["temperature_c"].to_numpy() - celsius
    assert (change[celsius >= 6], change[celsius <= 2]) == (approx(2), approx(0))
    assert [changed_temperature_c(*pair) for pair in ((4, 2), (7, -9), (-1, -9))] == [5, 2, -1]


@pytest.mark.usefixtures("empty_folder")
def test_a_gap_in_winter_is_filled_as_ice_only_when_she_asks():
    days = pd.date_range("2001-05-01", "2003-10-31")
    days = days[days.month.isin(range(5, 11))]
    Path("t.csv").write_text("date,temperature (C)\n" + "".join(f"{day:%Y-%m-%d},12\n" for day in days))
    with pytest.raises(InputError, match=r"inputs\.ice_c=2"):
        LakeModel(temperature="t.csv")
    run = LakeModel(temperature="t.csv", overrides=COARSE | {"inputs.ice_c": 2}).run(years=1)
    by_day = run.tables["environment"].set_index("calendar_day")["temperature_c"]
    assert by_day[[30, 200, 314, 111]].tolist() == approx([2, 12, 12 - 2.2, 12 - 2.7])
    assert "winters filled as ice at 2.0 C: 2" in run.record["inputs"]["temperature"]["read"]


@pytest.mark.parametrize(
    ("celsius", "activity", "share"), [(24, 3, 1), (27, 3, 2 / 3), (29, 3, 0.5), (45, 3, 1 / 3), (29, 1, 1)]
)
def test_a_fish_that_is_too_warm_saves_the_cost_of_activity_and_no_more(celsius, activity, share):
    assert rest_in_heat(celsius, 25, activity) == approx(share, abs=0.001)


def test_fish_are_torpid_only_below_their_threshold():
    assert [torpor(celsius, 10) for celsius in (12, 10, 7, 4)] == [1, 1, 0.5, 0.25]
