"""A few animals on a few cells, with outcomes worked by hand."""

from math import exp

import numpy as np
import pytest
from pytest import approx

from fishcore.biology.bioenergetics import dome_curve
from marsh_abm import CATALOGUE, Cohort, Fish
from marsh_abm.names import FATES
from marsh_abm.processes.movement import growing_days, projected_weight_g

CHANNEL, CREEK, EDGE, INTERIOR, POND = range(1, 6)
PAPER = {key: entry.value for key, entry in CATALOGUE.uncalibrated.items()}
PAPER = {key: value for key, value in PAPER.items() if not key.endswith("initial_number")}


def steady(celsius):
    return {"temperature.mean_c": celsius, "temperature.sine_c": 0, "temperature.cosine_c": 0}


def annual(model, species):
    return model.results().tables["annual"].set_index("species").loc[species]


def fishes(model):
    return list(model.agents_by_type[Fish])


def step_hours(model, hours):
    for _ in range(hours):
        model.step_hour()


def test_an_hours_meal_is_eq_2_and_the_second_to_feed_finds_less(stocked):
    model = stocked([[CREEK]], [("grass_shrimp", (0, 0), 15, 10)] * 2, PAPER | steady(29))
    model.step_hour()
    weight_g = 2e-5 * 15**3.025
    rate_g = 0.13775 * weight_g ** (1 - 0.16455) / 6
    ratios = np.array([22.5 / 50, 30 / 45])
    first_g = rate_g * ratios / (1 + ratios.sum())
    ratios = np.array([22.5, 30] - 10 * first_g) / [50, 45]
    second_g = rate_g * ratios / (1 + ratios.sum())
    assert sorted(model.population.columns.eaten_g) == approx([second_g.sum(), first_g.sum()], rel=1e-12)


def test_a_day_of_plenty_is_eq_1_at_maximum_ration(stocked):
    one_prey = {"grass_shrimp.juvenile.half_saturation_g.small_benthos": 1e-9}
    model = stocked([[CHANNEL]], [("grass_shrimp", (0, 0), 15, 1)], PAPER | steady(29) | one_prey)
    (shrimp,) = fishes(model)
    weight_g = shrimp.weight_g
    model.step()
    food_j = 0.13775 * weight_g ** (1 - 0.16455) * 4429 * (1 - 0.17) * (1 - 0.02 - 0.1)
    cost_j = 0.01397 * weight_g ** (1 - 0.1844) * dome_curve(29.0, 2.25, 31.0, 36.0) * 13556
    assert shrimp.weight_g - weight_g == approx((food_j - cost_j) / 3832.9)
    assert shrimp.weight_g == approx(2e-5 * shrimp.length_mm**3.025)
    assert shrimp.worth == approx(exp(-24 * 0.000255 * 1.02))


def test_only_prey_within_the_size_limit_are_eaten(stocked):
    animals = [("gulf_killifish", (0, 0), 60, 10), *(("grass_shrimp", (0, 0), mm, 100) for mm in (13.1, 13.3))]
    model = stocked([[CREEK]], animals, PAPER | {"grass_shrimp.juvenile.mortality_per_h": 0})
    _, small, large = fishes(model)
    model.step_hour()
    assert large.worth == 100
    assert annual(model, "grass_shrimp")["died_predation"] == approx(100 - small.worth)
    assert small.worth < 99.9


def test_predation_does_not_depend_on_how_prey_are_divided_into_agents(stocked):
    eaten = []
    for pieces in (1, 8):
        crabs = [("blue_crab", (0, 0), 5, 80 / pieces)] * pieces
        no_grazing = {"blue_crab.juvenile.half_saturation_scale": 1e7}
        model = stocked([[CREEK]], [("gulf_killifish", (0, 0), 60, 10), *crabs], PAPER | no_grazing)
        step_hours(model, 5)
        eaten.append(annual(model, "blue_crab")["died_predation"])
    assert eaten[0] == approx(eaten[1])
    assert 0 < eaten[0] < 80


def test_prey_flee_the_cell_where_they_were_hunted(stocked):
    animals = [("gulf_killifish", (0, 0), 60, 10), ("grass_shrimp", (0, 0), 10, 1)]
    model = stocked([[CREEK, CREEK]], animals, PAPER)
    _, shrimp = fishes(model)
    model.step_hour()
    for hunted in (0, 1, 0):
        model.process("marsh_hours").danger.longest_mm[:], model.process("marsh_hours").danger.survival[:] = 0, 1
        model.process("marsh_hours").danger.longest_mm[0, model.lattice.cell(hunted, 0)] = 11
        model.process("marsh_hours").danger.survival[0, model.lattice.cell(hunted, 0)] = 0.999
        model.step_hour()
        assert shrimp.pos == (1 - hunted, 0)


def test_tentative_meals_spread_a_crowd_and_ties_fall_at_random(stocked):
    hungry = PAPER | {"inland_silverside.desired_weight_g": [1e3, 1e3]}
    crowd = stocked([[CREEK] * 5], [("inland_silverside", (2, 0), 50, 10)] * 10, hungry)
    crowd.step_hour()
    assert (crowd.density_per_m2("inland_silverside") * 4).ravel() == approx([20] * 5, rel=0.001)
    loner, visited = (
        stocked([[CREEK] * 3], [("inland_silverside", (1, 0), 50, 10)], hungry | {"feeding.start_hour": 17}),
        set(),
    )
    for _ in range(17):
        loner.step_hour()
        visited.add(fishes(loner)[0].pos)
    assert len(visited) == 3


@pytest.mark.parametrize(("habitat", "length_mm", "cells"), [(CHANNEL, 75, 3), (CHANNEL, 76, 6), (CREEK, 75, 2)])
def test_reach_depends_on_habitat_and_length(stocked, habitat, length_mm, cells):
    model = stocked(
        [[habitat] * 12], [("gulf_killifish", (0, 0), length_mm, 1)], {"gulf_killifish.desired_weight_g": [1e3, 1e3]}
    )
    for x in range(12):
        model.environment.prey.biomass_g[model.lattice.cell(x, 0)] *= (x + 1) / 12
    model.step_hour()
    assert fishes(model)[0].pos == (cells, 0)


@pytest.mark.parametrize(("avoidance", "habitat"), [(True, "channel"), (False, "pond")])
def test_avoidance_trades_food_for_oxygen(stocked, avoidance, habitat):
    foul_pond = {"oxygen.first_day": 1, "oxygen.ebb_mean_mg_l": [8, 8, 8, 8, 1], "movement.avoidance": avoidance}
    model = stocked([[CHANNEL, POND]], [("gulf_killifish", (0, 0), 40, 1)], foul_pond)
    model.step_hour()
    assert fishes(model)[0].habitat == habitat


def test_only_an_animal_that_must_cross_dry_ground_is_stranded(stocked):
    row = [[CREEK, EDGE, INTERIOR, INTERIOR, INTERIOR, EDGE, POND]]
    animals = [("gulf_killifish", (x, 0), 40, 1000) for x in (4, 1)] + [("bay_anchovy", (6, 0), 30, 10)]
    model = stocked(row, animals, {"gulf_killifish.juvenile.mortality_per_h": 0})
    inland, on_the_edge, anchovy = fishes(model)
    step_hours(model, 3)
    assert (inland.pos, on_the_edge.pos, anchovy.pos) == ((6, 0), (0, 0), (0, 0))
    assert (inland.worth, on_the_edge.worth) == approx((1000 * exp(-0.0005), 1000))
    assert annual(model, "bay_anchovy")["died_stranding"] == approx(10 * 0.0005, rel=0.001)  # a pond is no home


def test_a_fasting_animal_loses_two_percent_a_day_and_dies_at_half_weight(stocked):
    fasting = steady(30) | {"grass_shrimp.juvenile.half_saturation_scale": 1e7}
    model = stocked([[CREEK]], [("grass_shrimp", (0, 0), 15, 10)], fasting)
    daily = model.run(days=40).tables["daily"].query("species == 'grass_shrimp'")
    assert (daily["abundance"] > 0).sum() == 34  # 0.98^35 is the first power below a half
    assert annual(model, "grass_shrimp")["died_starvation"] == approx(daily["abundance"].iloc[33], rel=0.02)


@pytest.mark.parametrize(("merge_below", "worths"), [(0.5, [1, 1, 4, 6, 8]), (0, [1, 1, 1, 3, 4, 4, 6])])
def test_depleted_agents_merge_with_their_like_and_keep_number_and_biomass(stocked, merge_below, worths):
    killifish = [(40, 1), (40.2, 3), (40.4, 4), (40.6, 4), (40, 6), (45, 1)]
    animals = [("gulf_killifish", (0, 0), mm, worth) for mm, worth in killifish] + [("blue_crab", (0, 0), 40, 1)]
    model = stocked([[CREEK]], animals, {"agents.merge_below": merge_below})
    fish = model.population.columns
    fish.female[:] = True
    biomass_g = fish.worth @ fish.weight_g
    model.process("marsh_recruitment").merge_depleted()
    assert sorted(fish.worth[fish.worth > 0]) == worths
    assert fish.worth @ fish.weight_g == approx(biomass_g, rel=1e-14)


def test_a_mature_transient_leaves(stocked):
    model = stocked([[CREEK]], [("bay_anchovy", (0, 0), 46, 10), ("gulf_killifish", (0, 0), 60, 10)])
    model.step()
    assert [fish.species for fish in fishes(model)] == ["gulf_killifish"]
    assert annual(model, "bay_anchovy")[list(FATES)].idxmax() == "left"


def test_killifish_spawn_every_14_days_up_to_their_limit_and_both_sexes_pay(stocked):
    rules = PAPER | steady(25) | {"gulf_killifish.spawning.broods": 3, "gulf_killifish.fecundity_multiplier": 1.2}
    model = stocked([[CREEK, EDGE, POND]], [("gulf_killifish", (0, 0), 60, 10)] * 2, rules)
    model.population.columns.female[:] = True, False
    weight_g = fishes(model)[0].weight_g
    eggs = 21.87 * np.log(weight_g) + 7.721
    model.step_hour()
    (cohort,) = model.agents_by_type[Cohort]
    assert cohort.worth == approx(1.2 * 10 * eggs * exp(-0.0075))
    assert cohort.habitat in ("edge", "pond")
    assert [fish.weight_g for fish in fishes(model)] == approx([weight_g - 0.2 * 0.004 * eggs] * 2)
    broods = [model.run(days=1).tables["annual"]["broods"].sum() for _ in range(50)]
    assert (np.flatnonzero(np.diff(broods)) + 2).tolist() == [15, 29]


def test_a_brood_becomes_juveniles_with_table_6_1s_survival(stocked):
    rules = PAPER | steady(25) | {"gulf_killifish.spawning.broods": 1, "agents.daily_limit": 10**6}
    model = stocked([[CREEK, EDGE, POND]], [("gulf_killifish", (0, 0), 60, 100)], rules)
    model.population.columns.female[:] = True
    model.run(days=30)
    assert annual(model, "gulf_killifish")["entered"] == 0  # the three stages take 29.2 days
    model.step_hour()
    totals, young = annual(model, "gulf_killifish"), [fish for fish in fishes(model) if fish.young_of_year]
    assert totals["entered"] / totals["eggs"] == approx(0.0944 * 0.3999 * 0.1963, rel=0.02)
    assert len(young) == np.ceil(totals["entered"] / 10)
    assert {(fish.length_mm, fish.weight_g) for fish in young} == {(16, 0.077)}


def test_low_oxygen_delays_shrimp_broods_kills_their_larvae_and_costs_energy(stocked, write_series):
    results = {}
    for oxygen in (2.0, 7.0):
        series = write_series([oxygen] * 60, step="D")
        rules = PAPER | steady(29.5) | {"blue_crab.fecundity_multiplier": 0}
        model = stocked([[CREEK]], [("grass_shrimp", (0, 0), 25, 1e-2)], rules, oxygen=series)
        fish = model.population.columns
        fish.female[:] = True
        model.step()
        fish = model.population.columns
        cost = fish.respired_j[0] / fish.respiration_j[0]
        broods = [model.run(days=1).tables["annual"]["broods"].sum() for _ in range(35)]
        larvae = model.results().tables["stages"].query("species == 'grass_shrimp' and stage == 'larva'")["abundance"]
        second_brood_day = np.flatnonzero(np.diff(broods))[0] + 3
        results[oxygen] = cost, second_brood_day, np.log(larvae.iloc[14] / larvae.iloc[15]) / 24
    assert results[2.0] == approx((1.3995, 31, 0.0059), rel=1e-4)  # Eq. 7 gives 29.9 days
    assert results[7.0] == approx((1, 22, 0.00315))  # and 20.1 days


def test_chapter_6_multipliers_act_on_juveniles_of_one_species(stocked):
    def outcome(changes):
        animals = [("gulf_killifish", (0, 0), 30, 1), ("gulf_killifish", (0, 0), 60, 1), ("blue_crab", (0, 0), 30, 1)]
        model = stocked([[CREEK]], animals, PAPER | steady(17) | changes)
        before = {fish: fish.weight_g for fish in fishes(model)}
        model.step()
        return np.array([(fish.weight_g - weight_g, fish.worth) for fish, weight_g in before.items()])

    treated = outcome(
        {"gulf_killifish.juvenile_growth_multiplier": 1.2, "gulf_killifish.juvenile_survival_multiplier": 0.75}
    )
    assert treated / outcome({}) == approx(np.array([[1.2, 0.99988**24], [1, 1], [1, 1]]), rel=1e-5)


@pytest.mark.parametrize(("species", "length_mm"), [("gulf_killifish", 25), ("grass_shrimp", 10), ("blue_crab", 15)])
def test_the_weight_that_fitness_projects_is_near_what_eq_1_then_gives(stocked, species, length_mm):
    crab = {"blue_crab.fecundity_multiplier": 0, "blue_crab.juvenile.half_saturation_scale": 2.1}
    model = stocked([[CHANNEL]], [(species, (0, 0), length_mm, 0.01)], steady(24) | crab)
    kind, (animal,) = getattr(model.parameters, species), fishes(model)
    start_g = animal.weight_g
    model.step()
    growth, fish = animal.weight_g / start_g - 1, model.population.columns
    cost = fish.respiration_j[0] / kind.energy_j_g / start_g
    projected_g = projected_weight_g(start_g, growth, growing_days(30, cost, kind.consumption.b, kind.respiration.b))
    model.run(days=29)
    straight_line_g = start_g * (1 + 30 * growth)
    assert projected_g - start_g == approx(animal.weight_g - start_g, rel=0.15)
    assert abs(projected_g - animal.weight_g) < abs(straight_line_g - animal.weight_g)
