import numpy as np
import pytest
from pytest import approx

from fishcore import InputError, InputWarning
from fishcore.readers import read_raster


@pytest.mark.parametrize(
    "text",
    [
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\nNODATA_value 999\n1 2 3\n4 999 6\n",
        "DY 5\nXLLCENTER 1\nNROWS 2\nDX 5\nNCOLS 3\n1 2\n3 4\nnan 6\n",
        "ncols 3\nnrows 2\ncellsize 5,0\nNODATA_value -3,4028235e+38\n1,0 2,0 3,0\n4,0 -3,402823e+38 6,0\n",
        "ncols,3,\nnrows,2,\ncellsize,5,\nnodata_value,+999,\n1,2,3\n4,999,6\n",
        "A marsh\nncols 3\nnrows 2\ncellsize 5\nNODATA_value nan\n1,2,3\n4,NA,6\n",
        "ncols\t3\nnrows\t2\ncellsize\t5\n1 2 3\n4 -9999 6\n",
    ],
)
def test_a_grid_has_its_first_row_to_the_north(file, text):
    grid = read_raster(file(text))
    np.testing.assert_array_equal(grid.values, [[4, 1], [np.nan, 2], [6, 3]])
    assert grid.cell_size == 5


def test_a_bare_table_of_names_is_a_grid(file):
    grid = read_raster(file("Creek,edge\n2,EDGE\n"), {"creek": 2, "edge": 3})
    assert (grid.values.tolist(), grid.cell_size) == ([[2, 2], [3, 3]], None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n4 5\n", "line 2: the row has 2 cells, not 3"),
        ("ncols 2\nnrows 3\n1 2\n3 4\n", "has 2 rows, but its header says 3"),
        ("1 2\n3 mud\n", "line 2: 'mud' is not a number"),
        ("1,2\nmud,mud\n", "line 2: 'mud' is not a number"),
        ("ncols 2.5\n1 2\n", "line 1: ncols must be a whole number"),
        ("cellsze 5\n1 2\n", "line 1: 'cellsze' is not a number"),
        ("dx 1\ndy 2\n1 2\n", "must be square"),
        ("nan nan\n", "no cell with data"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read_raster(file(text))


@pytest.mark.parametrize("keys", ["xllcorner 10\nyllcorner 20", "YLLCENTER 21\nXllCenter 11"])
def test_a_grid_is_placed_by_its_corner_or_its_first_cell(file, keys):
    assert read_raster(file(f"{keys}\ncellsize 2\n1 2\n")).corner == (10, 20)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1,2,\n,5,6\n7,,\n", [[1, 2, 0], [0, 5, 6], [7, 0, 0]]),
        ("1,2,\n4,5,\n,,\n", [[1, 2], [4, 5]]),
        ("ncols,3\nnrows,3\n1,2,\n,,\n4,5,\n", [[1, 2, 0], [0, 0, 0], [4, 5, 0]]),
        ("V1,V2\n5,6\n7,\n", [[5, 6], [7, 0]]),
        (",V1,V2\n1,5,6\n2,7,\n3,8,9\n", [[5, 6], [7, 0], [8, 9]]),
        (",0,1\n0,5,6\n1,7,\n2,8,9\n", [[5, 6], [7, 0], [8, 9]]),
    ],
)
def test_blank_cells_have_no_data(file, text, rows):
    assert np.nan_to_num(read_raster(file(text)).values.T[::-1]).tolist() == rows


def test_a_blank_row_within_a_bare_grid_is_left_out_and_it_says_so(file):
    with pytest.warns(InputWarning, match="line 2: a row of blanks is left out"):
        assert read_raster(file("1,2\n,\n3,4\n")).values.tolist() == [[3, 1], [4, 2]]


def test_a_title_in_feet_gets_a_warning(file):
    with pytest.warns(InputWarning, match="line 1 mentions ft, but a grid is read in metres"):
        assert read_raster(file("Elevation (ft)\n1,2\n3,4\n")).values.tolist() == [[3, 1], [4, 2]]


def test_a_real_elevation_grid(shared):
    grid = read_raster(shared / "data/marsh/marsh_elevation_zSW3_100x100.asc")
    assert (grid.values[0, 0], np.isnan(grid.values).sum(), grid.cell_size) == (-0.936411, 2660, 2)


GRASS = "north: 24\nsouth: 20\neast: 16\nwest: 10\nrows: 2\ncols: 3\n"


@pytest.mark.parametrize(
    "text",
    [
        GRASS + "1 2 3\n4 * 6\n",
        "proj: 1\nzone: 15\n" + GRASS.replace(" ", "") + "null: -1\ntype: int\nmultiplier: 0.5\n2 4 6 8\n-1 12\n",
        GRASS.upper().replace(" ", ",") + "null:,none\n1,2,3\n4,none,6\n",
    ],
)
def test_a_grass_grid_is_placed_by_its_edges(file, text):
    grid = read_raster(file(text))
    np.testing.assert_array_equal(grid.values, [[4, 1], [np.nan, 2], [6, 3]])
    assert (grid.cell_size, grid.corner) == (2, (10, 20))


SCATTERED = ["8.9,13.6,0.3", "10.5,4.4,0.4", "4.9,1.8,0.1", "0.7,9.2,0.2", "13.1,6.3,0", "2.2,11.7,0.3"]


def points(form):
    cells = np.ndenumerate([[0.5, 0.25, 1], [0.75, -0.5, 0.125]])
    return "".join(form.format(k=k, x=2 * x, y=2 - 2 * y, z=z) + "\n" for k, ((y, x), z) in enumerate(cells, 1))


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        (points("{k},{x},{y},{z}"), 1),
        (points("{k} 70000{x} 300000{y} {z}"), 1),
        ("x,y,z,remarks\n" + points("{x},{y},{z},mud"), 1),
        ("Easting (UTM 15N),Northing (UTM 15N),z (dm)\n" + points("{x},{y},{z}"), 0.1),
        ("x,y,Z (US survey feet)\n" + points("{x},{y},{z}"), 0.3048),
        ("x,y,z\nm,m,cm\n" + points("{x},{y},{z}"), 0.01),
        ("x,y,z\n" + points("{x} m,{y} m,{z} cm"), 0.01),
    ],
)
def test_points_with_more_columns_or_with_units(file, text, metres):
    grid = read_raster(file(text)).in_metres("map")
    np.testing.assert_allclose(grid.values / metres, [[0.75, 0.5], [-0.5, 0.25], [0.125, 1]])
    assert grid.cell_size == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (points("{x},{y},{z},7"), "does not say which column holds their values"),
        (points("{k},50{k}.{x},90{y}.{k},{z}"), "not on a square grid"),
        ("\n".join(SCATTERED), "not on a square grid.* add ncols"),
        ("\n".join(f"{k},{row}" for k, row in enumerate(SCATTERED)), "not on a square grid"),
        ("x,y,a,b\n" + points("{x},{y},{z},7"), "could be their values: a, b"),
        (GRASS.replace("24", "29:30N") + "1 2 3\n4 5 6\n", "in degrees"),
        ("x,y,Depth (m)\n" + points("{x},{y},{z}"), "gives depths"),
        (GRASS.replace("24", "28") + "1 2 3\n4 5 6\n", "must be square"),
    ],
)
def test_what_cannot_be_made_a_map_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_raster(file(text))


@pytest.mark.parametrize(
    ("titles", "message"),
    [
        ("x,y,z (cm x 10)", "is not understood.* state the unit with --set inputs.elevation_unit"),
        ("x,y,z (kg)", "cannot be converted"),
        ("x (furlongs),y (furlongs),z (m)", "'furlongs' is not understood"),
        ("x (ft),y (m),z (m)", "x and y in different units"),
    ],
)
def test_points_whose_units_are_in_doubt_are_refused(file, titles, message):
    with pytest.raises(InputError, match=message):
        read_raster(file(f"{titles}\n" + points("{x},{y},{z}"))).in_metres("map")


def test_the_other_columns_of_a_list_of_points_are_named(file):
    with pytest.warns(InputWarning, match="read from 'z', and not from: error"):
        read_raster(file("id,x,y,z,error\n" + points("{k},{x},{y},{z},0.1")))


def test_a_narrow_map_is_no_list_of_points(file):
    slope = [[k, k + 1, k + 2, k + 3] for k in range(8)]
    assert read_raster(file(slope)).values.shape == (4, 8)
    bluff = [[1 + k, 0.5 + 0.7 * k, -1 + k % 2 / 50] for k in range(8)]
    assert read_raster(file(bluff)).values.shape == (3, 8)


@pytest.fixture
def slope(tmp_path):
    """Read a GeoTIFF of 40 by 30 cells, whose values rise from 0 to 1."""
    rasterio = pytest.importorskip("rasterio")

    def read(crs, side, west, north):
        layout = {"width": 40, "height": 30, "count": 1, "dtype": "float64", "crs": crs}
        place = rasterio.Affine(side, 0, west, 0, -side, north)
        with rasterio.open(tmp_path / "map.tif", "w", "GTiff", transform=place, **layout) as out:
            out.write(np.linspace(0, 1, 1200).reshape(30, 40), 1)
        return read_raster(tmp_path / "map.tif")

    return read


def test_a_geotiff_of_depths_becomes_heights(slope):
    grid = slope("EPSG:26915+6357", 2, 780_000, 3_240_000).in_metres("map")
    assert (grid.values[0, -1], grid.values[-1, 0], "depths" in grid.remark) == (0, -1, True)


def test_a_geotiff_in_mercators_projection_has_its_area_on_the_ground(slope):
    grid = slope("EPSG:3395", 2, 0, 7_000_000)
    latitude = np.radians(53.28)
    shrinkage = np.cos(latitude) ** 2 / (1 - 0.00669438 * np.sin(latitude) ** 2)
    assert np.isfinite(grid.values).sum() * grid.cell_size**2 == approx(4800 * shrinkage, rel=0.02)


def test_a_geotiff_in_a_projection_of_equal_areas_is_left_as_it_is(slope):
    grid = slope("EPSG:5070", 2, 580_000, 700_000)
    assert (grid.values.shape, grid.cell_size, grid.remark) == ((40, 30), 2, "")


def test_a_geotiff_on_a_local_grid_in_feet_is_converted(slope):
    crs = 'LOCAL_CS["A site",UNIT["US survey foot",0.304800609601219,AUTHORITY["EPSG","9003"]]]'
    assert slope(crs, 5, 3_700_000, 300_000).cell_size == approx(5 * 1200 / 3937)
