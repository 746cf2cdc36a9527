from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fishcore.errors import InputError
from marsh_abm import MarshModel, design
from marsh_abm.names import CREEK, HABITATS, POND, VEGETATION

FLAT = {"ground.roughness_m": 0.0, "ground.bed_m": (0.5, 0.0)}  # every bed is half a metre below the marsh


@pytest.fixture
def shore(write_grid):
    """A bay 60 m wide, and east of it 40 m of marsh with ponds of 6 and 2 cells. It is 60 m from south to north."""
    codes = np.where(np.arange(50)[:, None] < 30, 1, 4).repeat(30, 1)
    codes[40:43, 2:4] = codes[45, 25:27] = 5
    return write_grid(codes.T[::-1])


def test_a_creek_and_a_filled_pond_are_worked_by_hand(shore):
    creek, filled = (design(shore, overrides=FLAT, **works).summary for works in ({"creeks": 60}, {"fill": 0.7}))
    assert [creek[name] for name in ("dug_m3", "placed_m3", "edge_gained_m")] == approx([40 * 4 * 0.5, 0, 2 * 40 - 4])
    assert [filled[name] for name in ("dug_m3", "placed_m3", "edge_gained_m")] == approx([0, 24 * 0.5, -20])


def test_closer_terraces_give_more_edge_for_more_earth_and_shut_in_no_water(shore):
    from scipy import ndimage

    wide, close = (design(shore, terraces=spacing, overrides=FLAT) for spacing in (40, 20))
    assert 0 < wide.summary["edge_gained_m"] < close.summary["edge_gained_m"]
    assert close.summary["placed_m3"] == approx(close.summary["marsh_gained_ha"] * 1e4 * 0.5)
    assert ndimage.label(~np.isin(close.after[:30], VEGETATION))[1] == 1


def test_works_keep_within_their_area_and_a_creek_that_would_not_reach_water_is_not_cut(shore):
    plan = design(shore, terraces=20, creeks=20, area=(0, 0, 100, 30))
    assert (np.isin(plan.before, VEGETATION) == np.isin(plan.after, VEGETATION))[:, 15:].all()
    assert (plan.after == CREEK).any()
    with pytest.raises(InputError, match="reach open water"):
        design(shore, creeks=20, area=(70, 0, 100, 60))


def test_the_command_writes_a_map_that_runs_and_its_picture_and_overwrites_neither(fishsim):
    command = "design", "barataria", "--terraces", 30, "--creeks", 50, "--fill", 1, "--out", "plan.asc"
    code, out, _ = fishsim(*command)
    plan = design("barataria", terraces=30, creeks=50, fill=1)
    assert (code, out.partition("\n")[0]) == (0, str(plan))
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    marsh = MarshModel(site="barataria", habitat="plan.asc", overrides={"agents.worth": 500.0})
    assert (marsh.habitat == np.take(HABITATS, plan.after)).all()
    assert marsh.run(days=1).tables["landscape"]["edge_m"][0] == plan.summary["edge_m"]
    assert fishsim(*command)[0] == 2


def test_a_design_on_elevations_is_a_grid_of_elevations_that_floods_as_designed(write_grid, write_series, tmp_path):
    heights = np.where(np.arange(50)[:, None] < 30, -1.0, 0.1).repeat(30, 1)
    heights[40:43, 2:4], heights[49, 29] = -0.5, np.nan
    gauge = write_series(0.3 * np.sin(2 * np.pi * np.arange(8760) / 25), column="level (m)")
    metres = {"inputs.elevation_unit": "m"}
    plan = design(
        write_grid(np.nan_to_num(heights, nan=999).T[::-1]),
        water_level=gauge,
        terraces=20,
        creeks=60,
        fill=1,
        overrides=metres,
    )
    saved = plan.save(tmp_path / "plan.asc")
    marsh = MarshModel(elevation=saved, water_level=gauge, overrides=metres | {"agents.worth": 500.0})
    assert (np.isin(marsh.habitat, ("edge", "interior")) == np.isin(plan.after, VEGETATION)).all()
    assert marsh.habitat[49, 29] == "outside"
    assert POND not in plan.after


@pytest.mark.parametrize(
    ("works", "said"),
    [
        ({"terraces": 5}, "at least 16 m"),
        ({"creeks": float("nan")}, "at least 8 m"),
        ({"fill": 1.5}, "share"),
        ({"width_m": 4}, "Give one of those"),
        ({"fill": 1, "area": (0, 0, 50, 60)}, "no pond"),
        ({"terraces": 20, "area": (62, 0, 100, 60)}, "no room"),
        ({"fill": 1, "area": (500, 0, 600, 60)}, "off the map"),
        ({"overrides": {"agents.worth": 5}}, "no bearing"),
    ],
)
def test_works_that_cannot_be_built_are_refused(shore, works, said):
    with pytest.raises(InputError, match=said):
        design(shore, **works)


def test_elevations_without_a_gauge_are_refused_with_the_remedy(write_grid):
    with pytest.raises(InputError, match="give --water-level"):
        design(write_grid(np.full((10, 10), 0.35)))
