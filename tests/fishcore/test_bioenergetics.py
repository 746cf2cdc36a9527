import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fishcore import bioenergetics as b
from fishcore.biology.feeding import availability, intake_per_availability


def test_dome_is_one_at_its_optimum_and_zero_from_its_maximum():
    assert b.dome_curve(29.0, 2.0, 29.0, 35.0) == 1
    assert b.dome_curve(35.0, 2.0, 29.0, 35.0) == b.dome_curve(40.0, 2.0, 29.0, 35.0) == 0
    assert [b.respiration_dome_curve(t, 2.0, 29.0, 35.0) for t in (29.0, 35.0)] == [1, 1e-6]


def test_dome_by_hand():
    # Q = e and a span of 8 give Z = 8, Y = 10 and X = 64 (1 + sqrt 5)^2 / 400. At V = 2, f = (2/e)^X.
    assert b.dome_curve(14.0, np.e, 22.0, 30.0) == approx((2 / np.e) ** 1.6755417528)


@given(st.floats(-2, 45), st.floats(1.1, 6), st.floats(10, 30), st.floats(1, 12))
def test_dome_stays_between_zero_and_one(temperature, q10, optimum, span):
    assert 0 <= b.dome_curve(temperature, q10, optimum, optimum + span) <= 1 + 1e-12


def test_cold_water_curve_passes_through_its_four_points():
    limbs = 0.0, 10.0, 60.0, 70.0, 0.3, 0.2  # so far apart that each limb is 1 where the other is tested
    assert [b.cold_water_curve(t, *limbs) for t in (0.0, 10.0, 60.0, 70.0)] == approx([0.3, 0.98, 0.98, 0.2])


def test_waste_and_growth_by_hand():
    assert b.waste_fraction(16.0, 0.5, 0.8, -0.5, 2.0) == approx(0.2 * np.e)
    assert b.waste_fraction(-1.0, 0.0, 0.5, 1.0, 0.0) == approx(0.05)
    assert b.egestion_with_indigestible(0.19, 0.5) == approx(0.55)
    assert b.assimilated_fraction(0.2, 0.1, 0.15) == approx(0.6)
    assert b.weight_change_g(900.0, 400.0, 5000.0) == approx(0.1)
    assert b.allometric_rate(16.0, 0.2, -0.25) == approx(0.1)
    assert b.exponential_curve(10.0, 0.1) == approx(np.e)
    assert b.swimming_activity(4.0, 10.0, 0.1, 5.0, 0.5, 0.0) == approx(np.e)


def test_every_form_matches_fish_bioenergetics_4(shared):
    species = (
        pd.read_csv(shared / "reference/fb4_parameters.csv", index_col="Species").select_dtypes("number").fillna(0.0)
    )
    rows = pd.read_csv(shared / "reference/fb4_reference.csv")
    assert len(rows) == 729
    for row in rows.itertuples():
        s, t, w = species.loc[row.species], float(row.T_C), float(row.W_g)
        if s.CEQ == 2:
            appetite = b.dome_curve(t, s.CQ, s.CTO, s.CTM)
        else:
            appetite = b.cold_water_curve(t, s.CQ, s.CTO, s.CTM, s.CTL, s.CK1, s.CK4)
        if s.REQ == 2:
            effort = b.respiration_dome_curve(t, s.RQ, s.RTO, s.RTM) * s.ACT
        else:
            speed, warming = (s.ACT, s.BACT) if t <= s.RTL else (s.RK1, s.RK5)
            effort = b.exponential_curve(t, s.RQ) * b.swimming_activity(w, t, s.RTO, speed, s.RK4, warming)
        egestion = b.waste_fraction(t, row.p, s.FA, s.FB, s.FG)
        if s.EGEQ == 3:
            egestion = b.egestion_with_indigestible(egestion, row.indigestible)
        eaten = row.p * b.allometric_rate(w, s.CA, s.CB) * appetite
        kept = eaten * b.assimilated_fraction(egestion, b.waste_fraction(t, row.p, s.UA, s.UB, s.UG), s.SDA)
        ours = eaten, b.allometric_rate(w, s.RA, s.RB) * effort, eaten * egestion, kept
        theirs = row.C_g_g_d, row.R_gO2_g_d, row.F_g_g_d, row.C_g_g_d - row.F_g_g_d - row.U_g_g_d - row.SDA_g_g_d
        assert ours == approx(theirs, rel=1e-9, abs=1e-14), row


@pytest.mark.parametrize("vector", [tuple, np.array])
def test_functional_response_by_hand(vector):
    available = availability(vector([10.0, 60.0, 99.0]), vector([1 / 10, 1 / 30, 0.0]))
    assert available == approx(3)
    assert intake_per_availability(8.0, available) * available == approx(6)  # 2 of the first prey, 4 of the second
