"""Each reader of a table accounts for every column, and for every part of a column's unit."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.oneida import oneida
from fishcore import InputError, InputWarning
from fishcore.experiments.observed.observations import Measurements
from lake_abm import LakeModel
from lake_abm.cohorts import WalleyeCohortModel
from matrix_models import read_fishery, read_observations
from matrix_models.shad.samples import read_samples
from river_abm import RiverModel
from river_abm.environment.records import Records
from river_abm.environment.survey import read_survey

FT, LB = 0.3048, 0.45359237


@cache
def river():
    return (model := RiverModel(seed=1, start=2000)).parameters, model.run(days=1)


def observed(source, **options):
    return Measurements.read(source, river()[1], 2000, 1, **options)


def observations(path):
    seen = observed(path)
    return seen.rows["value"], " ".join(seen.account)


def reach(path):
    survey = read_survey(path, river()[0])
    return survey.shapes[1].ravel(), survey.file["read"]


def spawners(path):
    records = Records(river()[0], 2000, None, None, path)
    return [records.females(1), records.females(2)], records.files["spawners"]["read"]


def harvest(path):
    fishery = read_fishery(path)
    return fishery.ages["caught"], " ".join(fishery.notes)


def ages(path):
    seen = read_observations(path)
    return seen.values[["fish.age1.length_mm", "fish.age2.length_mm"]].iloc[0], " ".join(seen.notes)


def samples(path):
    counts, _ = read_samples(path)
    return counts.iloc[0], " ".join(counts.attrs["account"])


class Reader(NamedTuple):
    """`read` gives the last column's values, 2 and 4, and what it says that it read. `units` have their factors."""

    read: Callable
    others: dict
    name: str
    units: dict


BY_AGE = {"year": np.repeat(range(4), 2), "age": [1, 2] * 4, "abundance": [90, 40] * 4, "fecundity": [0, 50] * 4}
SHAPE = {"length_m": 9, "gravel": 0.5, "width_m": 3, "flow_m3_s": [1, 1], "velocity_m_s": 0.2}
SEEN = {"table": "by_age", "quantity": "length_mm", "sd": 1, "year": 1, "day": 9, "age": [0, 1]}
COUNTS = {"fish": 1, "thousands": 1000}
READERS = {
    "observations": Reader(observations, SEEN, "value", {"mm": 1, "cm": 10, "inches": 25.4}),
    "reach": Reader(reach, SHAPE, "Depth", {"m": 1, "dm": 0.1, "mm": 0.001, "ft": FT}),
    "spawners": Reader(spawners, {"year": [2000, 2001]}, "Females", COUNTS),
    "harvest": Reader(harvest, {"age": [1, 2], "M": 0.2, "maturity": 1}, "Weight", {"kg": 1, "g": 0.001, "lb": LB}),
    "ages": Reader(ages, BY_AGE, "Length", {"mm": 1, "cm": 10, "m": 1000}),
    "samples": Reader(samples, {"year": 1, "length_min": [60, 90]}, "Count", COUNTS),
}
each_reader = pytest.mark.parametrize("reader", READERS.values(), ids=READERS)


def table_of(reader, title, cell="{}", **more):
    table = pd.DataFrame(reader.others)
    return table.assign(**{title: [cell.format(value) for value in (2, 4) * (len(table) // 2)]}, **more)


def attempt(reader, path):
    """The values, the account and the warnings, or else the refusal."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            values, account = reader.read(path)
        except InputError as error:
            return None, str(error), ""
    return list(values), account, " ".join(str(one.message) for one in caught)


@each_reader
@pytest.mark.parametrize("where", ["brackets", "name", "row", "cells", "column"])
def test_a_unit_is_converted_wherever_it_stands(file, reader, where):
    for unit, factor in reader.units.items():
        title = {"brackets": f"{reader.name} ({unit})", "name": f"{reader.name}_{unit}"}.get(where, reader.name)
        table = table_of(
            reader, title, "{}" + f" {unit}" * (where == "cells"), **{"unit": unit} if where == "column" else {}
        )
        head, body = table.to_csv(index=False).split("\n", 1)
        below = "," * len(reader.others) + f"{unit}\n"
        values, account, said = attempt(reader, file(f"{head}\n{below * (where == 'row')}{body}"))
        assert (values, said) == (approx([2 * factor, 4 * factor]), ""), account
        assert "converted from" in account or factor == 1 or title.lower() in ("weight (g)", "weight_g")


EXTRAS = {"x 1000": 1e3, "x10^3": 1e3, "* 1e3": 1e3, "thousands": 1e3, "hundreds": 100, "tenths": 0.1, "mean": 1}
EXTRAS |= dict.fromkeys(["/ha", "per m2", "/day", "per year", "/ 1000", "/10", "x 7", "2", "^2", "%", "‰", "log", "ln"])
EXTRAS |= dict.fromkeys(["max", "min", "daily", "dry", "per kg", "squared", "above bed", "anomaly", "sd", "+ 1"])


@each_reader
@settings(max_examples=30)
@given(data=st.data())
def test_any_further_factor_divisor_or_word_in_a_unit_is_converted_rightly_or_refused(file, reader, data):
    unit = data.draw(st.sampled_from(list(reader.units)))
    extra = data.draw(st.sampled_from(list(EXTRAS)) | st.from_regex("[bjvz][aeiou][bjvz]{1,4}", fullmatch=True))
    form = data.draw(st.sampled_from(["{} ({} {})", "{} [{}] {}", "{} ({}) ({})", "{} {} {}", "{0} ({2} {1})"]))
    title = form.format(reader.name, unit, extra)
    values, account, said = attempt(reader, file(table_of(reader, title).to_csv(index=False)))
    if values is not None and f"{title!r} is not used" not in said:
        assert EXTRAS.get(extra), account
        assert values == approx(np.array([2, 4]) * reader.units[unit] * EXTRAS[extra]), account


@pytest.mark.parametrize("title", ["Females [fish] ‰", "Females (fish min)", "females_10", "Females per 100 fish"])
def test_a_sign_a_word_or_a_number_that_is_no_part_of_a_count_is_refused(file, title):
    with pytest.raises(InputError, match=r"not understood|not clear"):
        spawners(file(f"year,{title}\n2000,200\n2001,400"))


WORDS = "mean max sd total catch weight length depth age year m f spwn site notes n females value unit flow kg %"
TITLES = st.lists(st.sampled_from(WORDS.split()) | st.from_regex("[a-z]{1,8}", fullmatch=True), min_size=1, max_size=3)


@each_reader
@settings(max_examples=20)
@given(words=TITLES, joint=st.sampled_from(" _."), cell=st.sampled_from([0.5, 1, "pool"]))
def test_no_column_goes_unreported(file, reader, words, joint, cell):
    table = table_of(reader, f"{reader.name} ({next(iter(reader.units))})")
    table.insert(1, title := joint.join(words), cell, allow_duplicates=True)
    values, account, said = attempt(reader, file(table.to_csv(index=False)))
    is_read = f"{title!r} is read as" in account or (title in ("m", "f", "year") and title not in said)
    assert values is None or is_read or (repr(title) in account and repr(title) in said), (account, said)


def test_our_own_tables_give_no_warning(tmp_path):
    lake = LakeModel(seed=1, overrides={"agents.larvae": 20, "agents.per_age": 2}).run(years=4)
    runs = lake, WalleyeCohortModel(seed=1).run(years=6)
    for k, tables in enumerate([*(run.tables for run in runs), oneida("stage").project(6, 1).tables()]):
        (folder := tmp_path / str(k)).mkdir()
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        with warnings.catch_warnings(action="error"):
            assert "are not used" in " ".join(read_observations(folder).notes)


# Observations

HEAD = "table,quantity,year,day,age,"


@pytest.mark.parametrize(
    "text",
    [
        "value,sd,unit\nby_age,length_mm,1,9,0,7,0.5,cm\nby_age,weight_g,1,9,0,0.004,0.001,kg",
        "value,sd,unit\nby_age,length_mm,1,9,0,7,0.5,cm\nby_age,weight_g,1,9,0,4,1,",
        "value,SE\nby_age,length_mm,1,9,0,7 cm,0.5 cm\nby_age,weight_g,1,9,0,4 g,1",
    ],
)
def test_each_observation_is_converted_to_the_unit_of_its_quantity(file, text):
    assert observed(file(HEAD + text)).rows[["value", "sd"]].to_numpy() == approx(np.array([[70, 5], [4, 1]]))


def test_a_standard_error_takes_the_scale_of_a_temperature_but_not_its_zero(file):
    rows = "environment,temperature_c,1,9,,50,1.8,F\nby_age,density_per_m2,1,9,0,30,2,fish per 100 m2"
    seen = observed(file(f"{HEAD}value,sd,unit\n{rows}"))
    assert seen.rows[["value", "sd"]].to_numpy() == approx(np.array([[10, 1], [0.3, 0.02]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("value,sd (%)\nby_age,abundance,1,9,0,400,10", r"'sd \(%\)'.* is in percent.* in the unit of its value"),
        ("value,sd (cm)\nby_age,length_mm,1,9,0,70,1", "not in the unit of its value"),
        ("value,sd,unit\nby_age,weight_g,1,9,0,4,1,g\nby_age,weight_g,1,9,1,7,1,cm", "line 3.* is in cm"),
        ("value,sd,unit\nby_age,length_mm,1,9,0,7,1,cm\nby_age,length_mm,1,9,1,9,1,", "line 3.* has no unit"),
        ("value (mm),sd,unit\nby_age,length_mm,1,9,0,7,1,cm", "both in mm and in cm"),
    ],
)
def test_an_observation_whose_unit_is_in_doubt_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        observed(file(HEAD + text))


def dated(title, *dates):
    return "\n".join([f"table,quantity,value,sd,age,{title}", *(f"by_age,length_mm,70,2,0,{date}" for date in dates)])


def test_dates_that_do_not_show_their_order_are_asked_about(file):
    dates = "04/01/2000", "07/01/2000", "10/01/2000"
    with pytest.raises(InputError, match=r"day first or month first.*--date-order mdy"):
        observed(file(dated("date", *dates)))
    assert observed(file(dated("date", *dates)), date_order="mdy").rows["day"].tolist() == [91, 182, 274]
    assert observed(file(dated("date", *dates)), date_order="dmy").rows["day"].tolist() == [4, 7, 10]
    assert observed(file(dated("Date (mm/dd/yyyy)", *dates))).rows["day"].tolist() == [91, 182, 274]
    with pytest.raises(InputError, match="the year could be first or last"):
        observed(file(dated("date", "15/09/01", "15/09/02", "15/09/03")))


@pytest.mark.filterwarnings("ignore:.*serial numbers")
@pytest.mark.parametrize(
    ("title", "date"),
    [("Survey date", "26 Sep 2001"), ("date", 20010926), ("date", 37160), ("year,month,day", "2001,9,26")],
)
def test_observations_may_be_dated_as_series_are(file, title, date):
    assert observed(file(dated(title, date))).rows[["year", "day"]].to_numpy().tolist() == [[2, 269]]


def test_a_data_frames_headers_have_units_too():
    with pytest.raises(InputError, match="is in percent"):
        observed(pd.DataFrame(SEEN).assign(value=70).rename(columns={"sd": "sd (%)"}))


# Reaches and spawners


def test_cells_named_1_1_and_1_10_are_two(file):
    rows = "1.1,9,0.5,3,0.4,1\n1.10,9,0.5,3,0.8,2"
    depths, said = reach(file(f"cell,length_m,gravel,width_m,depth_m,flow_m3_s\n{rows}"))
    assert (depths.tolist(), "2 cells, 18 m long" in said) == ([0.4, 0.8], True)


def test_a_measure_without_its_unit_is_pointed_out(file):
    with pytest.warns(InputWarning, match="'Depth' has no unit, so it is read in m"):
        assert reach(file(table_of(READERS["reach"], "Depth").to_csv(index=False)))[0].tolist() == [2, 4]


def test_a_column_of_units_may_hold_kinds_of_habitat_or_be_in_doubt(file):
    with pytest.warns(InputWarning, match="'unit' is not used"):
        reach(file(table_of(READERS["reach"], "depth_m", unit=["pool", "riffle"]).to_csv(index=False)))
    with pytest.raises(InputError, match="does not say which column they are for"):
        reach(file("length,gravel,width,depth,flow_m3_s,unit\n9,0.5,3,1,1,ft"))


@pytest.mark.parametrize(
    "text", ["year,Females (%)\n2000,52\n2001,48", "year,spawners,% female\n2000,90,52\n2001,80,48"]
)
def test_a_percentage_of_females_is_no_count(file, text):
    with pytest.raises(InputError, match="is in percent"):
        spawners(file(text))


# Tables for harvest

LIFE = {"age": [*range(1, 8), "8+"], "M": 0.2, "fraction_mature": [0, 0.2, 0.7, 1, 1, 1, 1, 1]}
LIFE |= {"F": [0.015, 0.09, 0.24, *[0.3] * 5]}
STOCK_KG, CATCH_KG = [0.05, 0.26, 0.55, 0.86, 1.13, 1.35, 1.53, 1.66], [0.12, 0.37, 0.74, 1.12, 1.46, 1.74, 1.96, 2.12]


def fishery(file, columns):
    return read_fishery(file(pd.DataFrame(LIFE | columns).to_csv(index=False)))


@pytest.mark.parametrize("title", ["Mean weight (kg)", "stock.wt.kg", "WeightAtAge_kg"])
def test_weights_under_a_near_name_are_used(file, title):
    found = fishery(file, {title: STOCK_KG})
    assert found.per_recruit([0.3]).points.loc["F_40%", "fishing"] == approx(0.216945, abs=1e-6)
    assert f"{title!r} is read as weight_kg." in found.notes


def test_the_weights_of_the_catch_under_a_near_name_are_used(file):
    found = fishery(file, {"weight_kg": STOCK_KG, "catch_wt_kg": CATCH_KG})
    assert found.per_recruit([0.3]).curve["yield"][0] == approx(0.46145, abs=1e-5)


def test_the_share_of_mortality_before_spawning_is_listed_as_unused(file):
    with pytest.warns(InputWarning, match=r"The columns 'm\.spwn', 'f\.spwn' are not used"):
        found = fishery(file, {"weight_kg": STOCK_KG, "m.spwn": 0.25, "f.spwn": 0.25})
    assert "The columns 'm.spwn', 'f.spwn' are not used." in found.notes


def test_the_column_that_chooses_a_stock_counts_as_used(fishsim, tmp_path):
    stocks = pd.concat(pd.DataFrame(LIFE | {"weight_kg": STOCK_KG, "basin": basin}) for basin in ("north", "south"))
    stocks.rename(columns={"age": "Age (years)"}).to_csv(path := tmp_path / "stocks.csv", index=False)
    assert "several stocks, by basin" in fishsim("matrix", "per-recruit", path)[2]
    code, out, err = fishsim("matrix", "per-recruit", path, "--where", "basin=north", "--out", tmp_path / "out")
    assert (code, "not used" in out + err) == (0, False)


def test_a_length_without_a_unit_is_listed_as_unused_and_does_not_stop_a_harvest_table(tmp_path):
    (path := tmp_path / "stock.csv").write_text("age,weight_kg,m,mature,length\n1,1,0.2,0,20\n2,2,0.2,1,30\n")
    with pytest.warns(InputWarning, match="The column 'length' is not used.*length_mm"):
        read_fishery(path)
