import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from river_abm import CATALOGUE, RiverModel
from river_abm.environment.channel import draw_cells
from river_abm.environment.conditions import daylight_h, hump, midsummer
from river_abm.environment.records import eligible_years, synthetic_flows
from river_abm.names import FRY, HEAT, PARR, PREDATION, STARVATION, STRANDING, WASHOUT, YEARLING
from river_abm.processes.feeding import Stations, assign, capture_probability, floater_share, search_area_m2
from river_abm.processes.flow_risks import Water, left_behind, shallows_per_d, swimming_speed_m_s, washout_per_d
from river_abm.processes.growth import daily_traits, gain_g
from river_abm.processes.mortality import _die, dangers, heat_mortality_per_d, heat_survival, predation_per_d
from river_abm.processes.movement import _move, neighbours
from river_abm.processes.recruitment import smolt, split
from river_abm.processes.spawning import development_per_d, dewatering_per_d, eggs_per_female, redd_mortality_per_d
from river_abm.tables import mortality_by_cause

P = CATALOGUE.resolve()
DAYS = np.arange(1, 366)


def river_of(**columns):
    """A river of these fish, whose lengths match their weights unless they are given."""
    river = RiverModel(seed=1, overrides={"agents.per_age": 10})
    defaults = {"stage": PARR, "cell": 5, "weight_g": 2.0, "skill": 1, "appetite": 1, "metabolism": 1} | columns
    defaults.setdefault("length_mm", 46.73 * np.array(defaults["weight_g"]) ** 0.337)
    river.population.add(len(columns["worth"]), **defaults)
    return river


def stations(places=100.0, catch=1.0):
    return Stations(*(np.full((3, 100), value) for value in (places, catch, 0.0, 0.0)))


def water(depth_m=1.0, velocity_m_s=0.0):
    depths, velocities = np.full(100, depth_m), np.full((3, 100), velocity_m_s)
    return Water(depths, velocities, 0.0, (1.0, 0.3, -0.3), (1.0, 1.4, 1.8), (0.21, 2.8))


def test_drift_and_capture_have_a_summer_hump_and_meet_at_the_new_year():
    drift, season = hump(DAYS, *P.drift.hump), hump(DAYS, *P.feeding.yearling_season)
    assert (DAYS[drift.argmax()], DAYS[season.argmax()]) == approx((225, 185), abs=15)
    assert (drift[0], drift.max(), season[-1], season.max()) == approx((0.0075, 0.027, 0.04, 0.145), rel=0.02)
    assert season[0] == approx(season[-1], abs=0.004)


def test_capture_falls_with_velocity_and_never_rises_again():
    chances = capture_probability(np.array([0, 43, 80]), 15)
    assert chances == approx([0.963, 0.021, 0.021], abs=0.002)
    assert (np.diff(capture_probability(np.arange(8, 100), 15)) <= 0).all()
    assert search_area_m2(30.0, 40.0, 2.0) == approx(np.pi * 0.01)


def test_daylight_on_the_manistee():
    assert daylight_h(np.array([81, 172, 355]), 44.52) == approx([12, 15.37, 8.63], abs=0.02)


def test_borrowed_rules_give_their_sources_examples():
    assert eggs_per_female(np.array(600), *P.spawning.fecundity) == approx(5229, abs=1)
    assert 1 / development_per_d(10, *P.redd.development) == approx(61, abs=0.5)
    assert [heat_survival(t, 25.8, 30) for t in (25.8, 30)] == approx([0.9, 0.1])
    assert [heat_mortality_per_d(t, 22, 25.8, 30) for t in (15, 22, 25.8)] == approx([0, 0, 0.1033], abs=1e-4)


def test_predation_follows_the_season():
    def rate(stage, day):
        return predation_per_d(100.0, *dangers(P, day, 10).predation[stage])

    assert [rate(PARR, 276), rate(YEARLING, 276), rate(YEARLING, 275)] == approx(
        [0.0189976, 0.005499, 0.00006462], rel=1e-4
    )
    assert rate(FRY, 200) == approx(P.mortality.fry_multiplier * rate(PARR, 200))
    assert rate(PARR, 275) == approx(P.mortality.young_multiplier * rate(PARR, 276))


def test_fast_water_scours_redds_and_slow_water_silts_them():
    _, _, scour, silt = redd_mortality_per_d(np.array([0, 0.65, 1.5]), 8, P.redd)
    assert (scour.tolist(), silt.tolist()) == ([0, 0, 0.2], [0.05, 0, 0])


def test_synthetic_flows_have_table_2s_means_and_its_low_and_high_years():
    flows = synthetic_flows()
    assert (flows[1993].mean(), flows[1998].mean()) == approx((35.01, 28.21))
    assert (eligible_years(flows, "low"), eligible_years(flows, "high")) == ([1991, 1995, 1998], [1992, 1993, 1994])


def test_cells_carry_the_flow_and_scale_with_the_day_and_with_the_river():
    cells, larger = (draw_cells(P.channel, flow, np.random.default_rng(1)) for flow in (31.29, 4 * 31.29))
    flood = cells.at(2 * 31.29, P.channel.flow_exponents)
    assert flood.width_m * flood.depth_m * flood.velocity_m_s == approx(np.full(100, 62.58))
    assert flood.velocity_m_s == approx(2**0.34 * cells.velocity_m_s)
    assert larger.width_m == approx(2 * cells.width_m)
    assert cells.length_m.std() / cells.length_m.mean() == approx(0.1, abs=0.02)


def test_growth_at_full_ration_by_hand():
    own = daily_traits(P, 18.0)[PARR]
    egested, excreted = (0.212 * 18**-0.222 * np.exp(0.631) - 0.1) / 0.9, 0.0314 * 18**0.58 * np.exp(-0.299)
    assert own["ra_j"] == approx(0.01166 * 13_560)
    assert gain_g(9.0, 0.1, 100.0, own) == approx((350 * (1 - egested) * (1 - excreted - 0.172) - 100) / 4500)


def test_a_super_individual_needs_a_station_for_each_fish_and_the_heaviest_choose_first():
    fish = river_of(worth=[70, 60, 5, 90], weight_g=[3, 2, 1, 0.5], stage=[PARR, PARR, PARR, FRY]).population.columns
    assign(fish, stations())
    assert fish.holding.tolist() == [1, 0.5, 0, 1]
    assert floater_share(150.0, 100.0, 0.5, 0.5) == 0.25


@given(st.lists(st.tuples(st.integers(1, 90), st.integers(4, 6)), min_size=1, max_size=12))
def test_no_more_stations_are_held_than_there_are_and_none_is_wasted(groups):
    worth, cell = np.array(groups).T
    fish = river_of(worth=worth, cell=cell).population.columns
    assign(fish, stations())
    assert np.bincount(cell, worth * fish.holding) == approx(np.minimum(np.bincount(cell, worth), 100))


@pytest.mark.parametrize(
    ("places_here", "catch_there", "losing_days", "moves"),
    [(100, 1.5, 0, True), (100, 0.9, 0, False), (0, 0.01, 0, True), (100, 0.01, 5, True), (100, 0.01, 4, False)],
)
def test_a_fish_moves_to_better_growth_to_a_free_station_or_after_five_days_of_loss(
    places_here, catch_there, losing_days, moves
):
    fish, places = river_of(worth=[10], losing_days=losing_days).population.columns, stations(catch=1.5)
    places.places[PARR, 5] = places_here
    places.catch_g_per_m2[PARR, 6] *= catch_there
    assign(fish, places)
    _move(
        fish,
        places,
        daily_traits(P, 12.0),
        dangers(P, 200, 12.0),
        water(),
        np.ones(1, np.uint8),
        np.array([5]),
        np.zeros(0),
    )
    assert fish.cell[0] == 5 + moves


def test_whole_fish_die_at_the_expected_rate_the_small_of_heat_and_the_thin_of_hunger():
    count, rng = 4000, np.random.default_rng(1)
    for length_mm in (50, 200):
        river = river_of(worth=[1] * count, weight_g=100, length_mm=length_mm, stage=YEARLING, holding=1)
        _die(river.population.columns, dangers(P, 200, 25.8), water(), rng.random((2, count)), river.ledger.accounts, 0)
        assert set(river.population.columns.worth) == {0, 1}
        assert river.ledger.accounts.lost.sum(axis=2)[0, 0, HEAT] / count == approx(
            1 - np.exp(-0.1033 * (100 / length_mm) ** 2), abs=0.015
        )
    river = river_of(worth=[7, 9], weight_g=[0.49, 0.51], length_mm=46.73, losing_days=1)
    _die(river.population.columns, dangers(P, 200, 10.0), water(), np.zeros((2, 2)), river.ledger.accounts, 0)
    assert river.ledger.accounts.lost.sum(axis=2)[0, 0, STARVATION] == 7


def test_only_fish_that_are_long_enough_for_their_age_smolt_and_only_in_season():
    river = river_of(worth=[1] * 8, age=[0, 1, 1, 2, 2, 3, 5, 5], length_mm=[300, 139, 140, 169, 170, 199, 199, 200])
    for day in range(1, 366):
        river.environment.days = day - 1
        smolt(river)
    assert river.population.columns.worth.tolist() == [1, 1, 0, 1, 0, 1, 1, 0]
    assert river.ledger.accounts.lost[119:150].sum() == 3


def test_agents_are_split_up_to_their_number_and_never_below_one_fish():
    river = river_of(worth=[1001, 3], age=[1, 2])
    for _ in range(6):
        split(river)
    fish = river.population.columns
    assert (np.bincount(fish.age).tolist(), np.bincount(fish.age, fish.worth).tolist()) == ([0, 10, 3], [0, 1001, 3])


def test_the_summers_change_spares_spring_and_its_former_span_is_the_years_cosine():
    assert midsummer(np.array([100, 148, 178, 208, 238, 300]), 208, 60) == approx([0, 0, 0.5, 1, 0.5, 0])
    assert midsummer(DAYS, 208, 182.5) == approx((1 + np.cos(2 * np.pi * (DAYS - 208) / 365)) / 2)
    assert midsummer(np.array([350, 15, 45]), 15, 60) == approx([0.5, 1, 0.5])  # a southern summer


def test_stranding_washout_and_dry_redds_give_instreams_survivals():
    assert np.exp([-shallows_per_d(depth_m, 100.0, 0.3, -0.3) for depth_m in (0, 0.03, 1)]) == approx([0.5, 0.9, 1])
    assert swimming_speed_m_s(100.0, *P.washout.swimming) == approx(0.49)
    assert np.exp([-washout_per_d(speed, 0.5, 1.4, 1.8) for speed in (0.1, 0.7, 0.9)]) == approx([1, 0.9, 0.1])
    rates = dewatering_per_d(np.array([1.2, 0.7, 0.35, 0, 0]), np.array([1, 1, 1, 1, 0]), *P.redd.dewatering)
    assert np.exp(-rates) == approx([1, 1, 0.9**0.5, 0.9, 1], abs=0.001)
    assert [left_behind(shrinkage, 0.3, 0.6) for shrinkage in (0, 0.3, 0.65, 1)] == approx([0, 0, 0.3, 0.6])


def test_a_usual_spring_is_too_cool_to_kill_eggs():
    heat = [redd_mortality_per_d(np.array([0.6]), temperature_c, P.redd)[1, 0] for temperature_c in (10, 18, 21)]
    assert heat == approx([0, 0, 0.08], abs=0.001)


@pytest.mark.parametrize(("worth", "count"), [(1, 20_000), (20_000, 1)])
def test_causes_share_the_deaths_by_their_rates_whatever_the_agents(worth, count):
    river = river_of(worth=[worth] * count, weight_g=10, length_mm=100, holding=1)
    chances = np.random.default_rng(1).random((2, count))
    _die(river.population.columns, dangers(P, 300, 10.0), water(0.0, 1.4 * 0.49), chances, river.ledger.accounts, 0)
    rates = np.array([0.0189976, np.log(2), -np.log(0.9)])
    expected = -np.expm1(-rates.sum()) * rates / rates.sum()
    assert river.ledger.accounts.lost.sum(axis=2)[0, 0, [PREDATION, STRANDING, WASHOUT]] / 20_000 == approx(
        expected, abs=0.008
    )


@pytest.mark.parametrize(
    ("depths", "expected"),
    [
        ([1, 1, 1], [[1, 1], [0, 2], [1, 1]]),
        ([1, 0, 0, 1], [[3, 3], [0, 3], [0, 3], [0, 0]]),
        ([0, 1], [[1, 1], [1, 1]]),
        ([1], [[0, 0]]),
        ([0, 0], [[0, 0], [1, 1]]),
    ],
)
def test_a_fish_looks_past_dry_cells_and_turns_back_at_the_ends(depths, expected):
    assert neighbours(np.array(depths, float)).tolist() == expected


def test_mortality_by_cause_adds_up_to_the_log_of_survival():
    rates = mortality_by_cause(np.array([[500.0, 0], [0, 0], [150, 300]]), survivors=50)
    assert rates == approx(np.array([[np.log(2), 0], [0, 0], [np.log(10) / 3, 2 * np.log(10) / 3]]))
    assert mortality_by_cause(np.array([[8.0]]), survivors=0).sum() == approx(np.log(16))


def test_the_new_year_ages_every_fish_leaves_fry_as_fry_and_deals_new_luck():
    river = river_of(worth=[1] * 6000, stage=[FRY, PARR, YEARLING] * 2000, skill=0.5)
    river.process("river_recruitment").new_day(river)
    fish = river.population.columns
    assert (fish.stage[:3].tolist(), set(fish.age)) == ([FRY, YEARLING, YEARLING], {1})
    assert (fish.skill.mean(), fish.skill.std()) == approx((1, 0.15), abs=0.01)
