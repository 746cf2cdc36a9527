"""A header's unit is read in full, or refused."""

import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fishcore import InputError
from fishcore.readers import header_unit, stated_unit

FT = 0.3048
NAMES = ["flow", "temp", "depth", "weight", "catch", "do", "m"]


@pytest.mark.parametrize(
    ("wanted", "factor", "headings"),
    [
        ("m", 0.1, "Depth (dm)|depth_dm|depth in dm|dm"),
        ("m", FT, "Level (ft NAVD88)|Gage height, feet|Stage 2 (ft)|Level (feet above sea level)"),
        ("m", FT, "X (ftUS)|US survey foot"),
        ("m", 0.0254, "depth_in|depth (in)"),
        ("g", 1000, "Weight [kg]|weight (kg/fish)"),
        ("m3/s", 1000 * FT**3, "cfs x 1000|flow (1000 cfs)|Flow (cfs) x1000|flow in thousands of cfs|flow (10³ ft³/s)"),
        ("m3/s", FT**3, "Three Mile Creek flow (cfs)|flow at site 1000 (cfs)|15-min flow (cfs)|flow_cfs_upstream"),
        ("m3/s", 1 / 86.4, "ML/d|flow_ml_day|flow dam3/d|flow (megalitres per day)"),
        ("m3/s", 1e-6, "flow (mL/s)"),
        ("m3/s", 1, "Q_m3s|flow (m³ s⁻¹)|flow (m3.s-1)|flow (cumecs)"),
        ("m3/s", 43560 * FT**3 / 86400, "flow (acre-feet/day)"),
        ("m/s", 0.01, "velocity_cm_s"),
        ("m2", 1e4, "area (ha)"),
        ("1/yr", 365, "M (1/d)|m_per_day|Daily M|M (daily)"),
        ("count", 1000, "Catch (thousands)|x 1000|catch ('000)|n (x1000)"),
        ("fraction", 0.01, "gravel (%)|gravel_percent|% gravel"),
        ("mg/l", 1, "DO (mg O2/L)|do_mgl|DO ppm|DO (g/m3)"),
    ],
)
def test_a_unit_is_converted(wanted, factor, headings):
    for heading in headings.split("|"):
        assert header_unit(heading, wanted, names=[*NAMES, "o2"]).convert(3) == approx(3 * factor), heading


@pytest.mark.parametrize(
    ("wanted", "headings"),
    [
        ("m3/s", "flow|Q below dam|flow 03290500|69928_00060_00003|flow_min|flow (mean)"),
        ("C", "temp_2m|Temp (2 m)|Site F temp|Temp(1)|temp C2"),
        ("m", "depth in pool"),
        ("1/yr", "M"),
    ],
)
def test_a_title_is_no_unit(wanted, headings):
    for heading in headings.split("|"):
        assert header_unit(heading, wanted, names=NAMES) is None, heading


@pytest.mark.parametrize(
    ("wanted", "headings"),
    [
        ("m3/s", "flow (dam3)|flow (l/s/km2)|flow (m3/s) per km2|flow (cfs) km-2|flow (cfs-days)|flow (gal/min)"),
        ("m3/s", "flow (cfs/1000)|log10 flow (cfs)|flow_cfs (m3/s)|flow (kcfs) (x1000)|flow (x1000)"),
        ("m3/s", "flow 100 (cfs)|flow 0.1 cubic feet per second|flow cfs^2|flow (cfs x 1000 d-1)"),
        ("C", "temp (C x 10)|temp (0.1 C)|temp (mV)|temp (C/h)"),
        ("m", "depth (cubits)|depth (kPa)|depth (m2)"),
        ("count", "Females (%)|catch (kg)|fish/ha"),
        ("g", "weight (tons)"),
    ],
)
def test_another_dimension_or_an_unknown_part_is_refused(wanted, headings):
    for heading in headings.split("|"):
        with pytest.raises(InputError, match=r"Give it|Keep one"):
            header_unit(heading, wanted, names=NAMES)


@pytest.mark.parametrize(
    ("unit", "wanted", "factor", "zero"),
    [
        ("cfs", "m3/s", FT**3, 0),
        ("kcfs", "m3/s", 1000 * FT**3, 0),
        ("m3/min", "m3/s", 1 / 60, 0),
        ("m3/h", "m3/s", 1 / 3600, 0),
        ("m3/day", "m3/s", 1 / 86400, 0),
        ("l/s", "m3/s", 0.001, 0),
        ("ML/day", "m3/s", 1000 / 86400, 0),
        ("MGD", "m3/s", 3785.411784 / 86400, 0),
        ("F", "C", 5 / 9, 32),
        ("K", "C", 1, 273.15),
        ("ft", "m", FT, 0),
        ("cm", "m", 0.01, 0),
        ("mm", "m", 0.001, 0),
        ("inches", "m", 0.0254, 0),
    ],
)
def test_factors_keep_their_last_digit_since_runs_follow_from_it(unit, wanted, factor, zero):
    found = stated_unit(unit, wanted)
    assert (found.factor, found.zero) == (factor, zero)


def test_the_usual_units_do_not_load_pint():
    script = (
        "import sys; from fishcore.readers import header_unit as unit\n"
        "unit('flow', 'm3/s'), unit('flow (m³/s)', 'm3/s'), unit('Q (cfs)', 'm3/s'), unit('T (°F)', 'C')\n"
        "print('pint' in sys.modules); unit('dm', 'm'); print('pint' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "True"]


# Each header is put together from parts whose meanings are known, so its right factor needs no parsing.
BASES = {
    ("flow", "m3/s"): {"cfs": FT**3, "m3/s": 1, "L/s": 1e-3, "ML/d": 1 / 86.4, "cubic feet per second": FT**3},
    ("depth", "m"): {"m": 1, "cm": 0.01, "feet": FT},
    ("weight", "g"): {"g": 1, "kg": 1000, "lb": 453.59237},
    ("catch", "count"): {"fish": 1},
    ("do", "mg/l"): {"mg/L": 1, "ug/l": 1e-3},
}
FACTORS = {
    "{} x 1000": 1e3,
    "{} x1000": 1e3,
    "{}*1e6": 1e6,
    "{} \u00d7 10³": 1e3,
    "{} x 1,000": 1e3,
    "1000 {}": 1e3,
    "100 {}": 100,
    "0.1 {}": 0.1,
    "10^6 {}": 1e6,
    "10^-3 {}": 1e-3,
    "thousands of {}": 1e3,
    "{} in millions": 1e6,
    "hundred {}": 100,
    "tenths of {}": 0.1,
    "000s {}": 1e3,
}
NO_READING = [
    *(f"{{}}{by}{what}" for by in ("/", " per ", " / ") for what in ("km2", "ha", "day", "1000", "100 m", "net", "kg")),
    *("{} x 2", "{} x 10", "{} x 0.5", "{} km-2", "{} d-1", "{}^7", "{} squared", "log {}", "{} + 100", "{} %"),
]
FORMS = ["{} ({})", "{} [{}]", "{}, {}", "{} {}", "Mean {} ({}) at weir"]


@st.composite
def headers(draw):
    (name, wanted), units = draw(st.sampled_from(list(BASES.items())))
    unit, form = draw(st.sampled_from(list(units))), draw(st.sampled_from(FORMS))
    word = st.from_regex(r"\{\} [qz][a-z]{4}", fullmatch=True)
    extras = draw(st.lists(st.sampled_from([*FACTORS, *NO_READING]) | word, min_size=1, max_size=2))
    text, factor = unit, units[unit]
    for extra in extras:
        text, factor = extra.format(text), factor * FACTORS.get(extra, float("nan"))
    if len(extras) == 1 and extras[0] in [*FACTORS, *NO_READING] and draw(st.booleans()):  # outside the brackets
        return f"{name} {extras[0].format(f'({unit})')}", name, wanted, factor
    return form.format(name, text), name, wanted, factor


@settings(derandomize=True, max_examples=1500, deadline=None)
@given(headers())
def test_any_extra_factor_divisor_or_word_is_converted_rightly_or_refused(header):
    heading, name, wanted, factor = header
    try:
        unit = header_unit(heading, wanted, names=[name])
    except InputError:
        return
    assert unit is not None
    assert unit.factor == approx(factor)


@pytest.mark.parametrize("extra", FACTORS)
def test_each_plain_factor_is_converted(extra):
    assert header_unit(f"flow ({extra.format('cfs')})", "m3/s").factor == approx(FACTORS[extra] * FT**3)


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.lists(st.sampled_from([*"()[]/^-_. x%°²0129emCs", "per", "ft", "1000", "cubic", "in", "at"])).map("".join))
def test_no_header_gives_another_error_or_a_senseless_factor(heading):
    for wanted in ("m3/s", "C", "count", "1/yr"):
        with suppress(InputError):
            assert (unit := header_unit(heading, wanted)) is None or 0 < unit.factor < float("inf")
