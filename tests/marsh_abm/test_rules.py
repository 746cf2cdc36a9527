"""Each equation against the paper's own numbers, or a case worked by hand."""

from math import exp

import numpy as np
import pytest
from pytest import approx

from marsh_abm import CATALOGUE, SPECIES, TIDES
from marsh_abm.environment.conditions import seasonal_temperature_c
from marsh_abm.environment.oxygen import (
    brood_interval_h,
    larval_mortality_per_h,
    metabolic_multiplier,
    oxygen_by_habitat,
)
from marsh_abm.environment.prey import logistic_step, turnover_per_h
from marsh_abm.environment.tides import StagedTide, next_stage
from marsh_abm.processes.development import stage_duration_h
from marsh_abm.processes.feeding import meal_per_availability_g, share_taken
from marsh_abm.processes.growth import expected_weight_g, grown_length_mm, limited_gain_g
from marsh_abm.processes.movement import expected_ration_j, fitness, growing_days, projected_weight_g
from marsh_abm.processes.recruitment import allocate
from marsh_abm.processes.spawning import eggs_per_brood

PAPER = CATALOGUE.resolve(overrides={key: entry.value for key, entry in CATALOGUE.uncalibrated.items()})


@pytest.mark.parametrize(
    ("stage", "days", "survival"),
    [
        (PAPER.grass_shrimp.egg, 13, 0.1381),
        (PAPER.gulf_killifish.egg, 3 * 4.37, 0.0944),
        (PAPER.gulf_killifish.yolk_sac, 3, 0.3999),
        (PAPER.gulf_killifish.larva, 3 * 4.35, 0.1963),
    ],
)
def test_early_stages_at_25_degrees_give_table_6_1(stage, days, survival):
    hours = stage_duration_h(25.0, *stage.duration)
    assert (hours / 24, exp(-stage.mortality_per_h * hours)) == approx((days, survival), rel=0.005)


def test_shrimp_larvae_give_table_6_1():
    larva, slope = PAPER.grass_shrimp.larva, PAPER.oxygen_effects.larval_mortality_per_mg_l
    hours = stage_duration_h(25.0, *larva.duration)
    assert hours / 24 == approx(13 * 2.46, rel=0.005)
    assert exp(-hours * larval_mortality_per_h(5.4, larva.mortality_per_h, slope)) == approx(0.0463, rel=0.02)
    assert larval_mortality_per_h(20.0, larva.mortality_per_h, slope) == 0


def test_temperature_gives_the_killifish_spawning_dates():
    assert [seasonal_temperature_c(day, PAPER.temperature) for day in (60, 74)] == approx([17.3, 18.6], abs=0.05)


def test_length_and_weight_agree_at_metamorphosis():
    for kind in PAPER.species:
        weight_g = expected_weight_g(kind.metamorphosis_length_mm, *kind.length_weight)
        assert weight_g == approx(kind.metamorphosis_weight_g, rel=0.15)


def test_turnover_peaks_as_in_table_5_2():
    published = [(215, 0.0336), (215, 0.0336), (189, 0.0293), (200, 0.0127), (175, 0.00589)]
    for pool, (day, peak) in zip(PAPER.pools, published, strict=True):
        rates = [turnover_per_h(d, *pool.turnover) for d in range(1, 366)]
        assert np.argmax(rates) + 1 == approx(day, abs=3)
        assert max(rates) == approx(peak, rel=0.005)


def test_oxygen_effects():
    effects = PAPER.oxygen_effects
    multipliers = [metabolic_multiplier(oxygen, *effects.metabolic, 5.0) for oxygen in (1.0, 2.0, 5.0, 5.1)]
    assert multipliers == approx([1.7989, 1.3995, 1.0042, 1], abs=1e-4)
    intervals = [brood_interval_h(oxygen, *effects.brood_interval_h, 1.5) for oxygen in (np.e, 1.5, 0.5)]
    assert intervals == approx([605.536, 979.53, 979.53], abs=0.01)


@pytest.mark.parametrize(
    ("species", "weight_g", "eggs"),
    [
        ("grass_shrimp", 1.0, 665.17),
        ("inland_silverside", 1 / 0.404, 181.45 * np.e),
        ("sheepshead_minnow", np.e, 2.4025),
        ("gulf_killifish", np.e, 29.591),
        ("gulf_killifish", 0.1, 0),
    ],
)
def test_fecundity(species, weight_g, eggs):
    curve = np.array(getattr(PAPER, species).spawning.fecundity)
    assert eggs_per_brood(SPECIES.index(species), weight_g, curve) == approx(eggs)


def test_tidal_stages_follow_the_text():
    after = {stage: [TIDES[next_stage(TIDES.index(stage), floods)] for floods in (True, False)] for stage in TIDES}
    assert after["low"] == after["falling"] == ["rising", "low"]
    assert after["rising"] == after["high"] == ["high", "falling"]


def test_feeding_by_hand():
    assert meal_per_availability_g(6.0, 3.0, 6.0, 1.0) == 1  # half of 6 g over 3 hours
    assert meal_per_availability_g(6.0, 3.0, 0.25, 1.0) == 0.25
    assert (share_taken(10.0, 1.0, 0.02), share_taken(1e6, 1.0, 0.02)) == (0.2, 1)
    assert logistic_step(25.0, 100.0, 0.04) == 25.75


def test_growth_by_hand():
    assert [limited_gain_g(gain, 10.0, 0.02, 1.5) for gain in (0.2, -0.1, -3.0)] == approx([0.3, -0.1, -0.2])
    assert [grown_length_mm(10.0, weight, 0.001, 3.0) for weight in (0.7, 8.0)] == approx([10, 20])


def test_fitness_by_hand():
    assert expected_ration_j(0.25, 1000.0, 0.5) == approx(0.4 * 4000)  # a fifth of the rate, for twice the gut's time
    assert expected_ration_j(9.0, 36000.0, 0.5) == approx(4000)
    assert [fitness(0.5, size) for size in (0.4, 3.0, -2.0)] == [0.2, 0.5, -2]


def test_projected_weight_by_hand():
    assert [projected_weight_g(2.0, growth, 100.0) for growth in (0, 0.04, -0.02, -0.08)] == approx([2, 32, 0.125, -2])
    assert growing_days(100.0, 0.05, -0.25, -0.25) == 100
    assert growing_days(100.0, 0.05, -0.25, -0.05) == approx(100 * (1 - exp(-1)))


@pytest.mark.parametrize(
    ("tide", "measured", "lows"),
    [
        ("high", None, [3.75, 1.5, 1.5, 2, 2]),
        ("low", None, [3.75, 1, 1, 1, 1]),
        ("low", 3.5, [1.25, 1, 1, 2, 2]),
        ("low", 0.5, [0.5] * 5),
    ],
)
def test_the_stress_lowers_every_habitats_dawn_low_as_far_as_the_floor_and_no_high(tide, measured, lows):
    stress = {"stress_mg_l": 3, "stress_by_habitat": [0.75, 1, 1, 0.5, 0.5], "stress_floor_mg_l": 1}
    stressed = CATALOGUE.resolve(overrides={"oxygen": stress}).oxygen

    def oxygen(cycle, day, hour):
        return oxygen_by_habitat(cycle, day, hour, TIDES.index(tide), measured).tolist()

    assert oxygen(stressed, 200, 6) == approx(lows)
    assert oxygen(stressed, 200, 18) == oxygen(PAPER.oxygen, 200, 18)
    assert oxygen(stressed, 20, 6) == [measured or 6] * 5


def test_the_tide_floods_the_marsh_about_as_often_as_the_grand_isle_gauge():
    """NOAA's gauge rose past its median 269 and 283 times in a year, and 51 and 55 times in July and August."""
    tide = StagedTide(np.zeros(1, np.uint8), PAPER.tide, np.random.default_rng(1))
    high = np.array([TIDES[tide.advance(hour).stage] == "high" for hour in range(0, 20 * 8760, 6)])
    floods = (high & ~np.roll(high, 1)).reshape(20, 365, 4).sum(axis=2).mean(axis=0)
    assert (floods.sum(), floods[181:243].sum()) == approx((276, 53), rel=0.15)


def test_the_allocation_rule():
    assert allocate(1000.0, 10.0, 400.0, 100) == (100, 403)
    assert allocate(1e6, 10.0, 403.0, 99) == (403, 403)
    assert allocate(0.3, 10.0, 400.0, 0)[0] == 1
