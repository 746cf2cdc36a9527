import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fishcore import InputError
from fishcore.files.runs import Run
from matrix_models import birth_flow_fertility, leslie, marsh_stage_table, promotion_probability, stage_matrix


@pytest.mark.parametrize(
    ("species", "published", "printed"), [("grass_shrimp", 0.098, 0.003), ("gulf_killifish", 1.533, 0.255)]
)
def test_table_6_1_under_both_conventions(species, published, printed):
    table = marsh_stage_table(species)
    assert round(table.annual_growth_rate("published"), 3) == published
    assert round(table.annual_growth_rate("printed"), 3) == printed


def test_leslie_satisfies_euler_and_lotka_and_may_keep_its_oldest():
    growth = leslie([0.3, 0.6], [0, 2, 5]).growth_rate
    assert 0.3 * 2 / growth**2 + 0.18 * 5 / growth**3 == approx(1)
    assert leslie([0.3, 0.6], [0, 2]).matrix.to_numpy().tolist() == [[0, 2], [0.3, 0.6]]


@given(st.floats(0.05, 1), st.floats(1, 200))
def test_eq_3_lets_through_the_stages_whole_survival(survival, duration):
    moving = promotion_probability(survival, duration)
    assert survival * moving / (1 - survival + survival * moving) == approx(survival**duration, rel=1e-9, abs=1e-300)


def test_eq_3_at_its_limits():
    assert promotion_probability(np.array([1, 0, 0, 0.5]), np.array([4, 1, 3, 2])) == approx([0.25, 1, 0, 1 / 3])


def test_birth_flow_by_hand():
    fertility = birth_flow_fertility([[0.09, 0, 0], [0.16, 0.5, 0], [0, 0.2, 0.8]], [0, 0, 10])
    assert fertility == approx([0, 0.5 * 0.2 * 10 / 2, 0.5 * 1.8 * 10 / 2])


def test_changes_to_a_table():
    table = marsh_stage_table("gulf_killifish")
    changed = table.changed(juvenile_survival=0.8, fecundity=1.2)
    assert changed.survival[-2] ** changed.duration[-2] == approx(0.8 * 0.1613)
    assert approx(0.96 * table.matrix("printed").R0) == changed.matrix("printed").R0
    assert table.changed(juvenile_duration=0.9).annual_growth_rate() > table.annual_growth_rate()


def test_a_stage_table_from_hand_made_tables(year):
    days = pd.DataFrame({"year": 1, "day": [1, 2], "species": "gulf_killifish", "abundance": 99.0})
    dying = {"juvenile": 1, "adult": 0}
    stages = pd.concat([days.assign(stage=stage, died=died, growth_g=0.99) for stage, died in dying.items()])
    annual = pd.DataFrame({"species": ["gulf_killifish"], "eggs": 3803, "spawning_females": 10})
    table = marsh_stage_table("gulf_killifish", Run({"stages": stages, "annual": annual}, year.record))
    assert (table.step_days, table.fecundity) == approx((3, 1.63), rel=1e-3)
    assert table.duration == approx((4.37, 1, 4.35, (2.5e-5 * 50**2.8787 - 0.077) / 0.01 / 3, 116.7), rel=2e-3)
    larvae = np.exp(-72 * year.record["parameters"]["gulf_killifish.larva.mortality_per_h"])
    assert table.survival == approx((0.5828, 0.3999, larvae, 0.99**3, 1), rel=3e-3)


def test_a_marsh_run_gives_stage_tables_like_the_papers(year, tmp_path):
    year.save(tmp_path)
    for species in ("grass_shrimp", "gulf_killifish"):
        ours, printed = marsh_stage_table(species, tmp_path), marsh_stage_table(species)
        assert ours == marsh_stage_table(species, year)
        assert ours.step_days == printed.step_days
        assert ours.survival[0] == approx(printed.survival[0], rel=0.01)
        assert ours.survival[-2:] == approx(printed.survival[-2:], rel=0.3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: leslie([1.2], [0, 1]), "survival, value 1: 1.2"),
        (lambda: leslie([0.5], [0, 1, 2]), "give 2 or 3 survivals"),
        (lambda: stage_matrix([0.5, 0.5], [0.5, 2], [0, 1]), "duration, in steps, value 1"),
        (lambda: stage_matrix([0.5], [2], [1], convention="caswell"), "published, printed"),
        (lambda: marsh_stage_table("grass_shrimp", Run({}, {"system": "marsh", "days": 30})), "350 days"),
    ],
)
def test_bad_vital_rates_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
