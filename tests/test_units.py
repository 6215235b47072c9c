"""Quantities against the definitions of their units."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field

from shipsim.errors import InputError
from shipsim.formats.unit_words import metres_in, speed_named
from shipsim.scenario import units
from shipsim.scenario.base import Table, validate
from shipsim.scenario.units import parse_quantity


@pytest.mark.parametrize(
    ("kind", "value", "spellings"),
    [
        ("speed", 1852 / 300, ["12 kn", "12kt", "12 KTS", "12 Knots", "22.224 km/h", "12 NM/h", "12\u00a0kn"]),
        ("speed", 0.44704, ["1 mph", "0.44704 metres per second"]),
        ("length", 2778, ["1.5 NM", "1,5 nm", "1.5 nmi", "15 cables", "2778", 2778, "2.778e3 m", "2.778 KM"]),
        ("length", 1.8288, ["6 ft", "6 feet", "1 fathom", "2 yd"]),
        ("length", -0.5, ["-0,500 m", "\u22120.5 m"]),
        ("angle", math.pi / 6, [30, "30", "30°", "30\u00ba", "030 degrees"]),
        ("angular_rate", math.pi / 180, ["1 deg/s", "60 °/min"]),
        ("duration", 31_557_600, ["1 year", "365.25 days", "8766 h"]),
        ("revolutions", 1.5, ["90 RPM", "1.5 rps", "90 rev/min"]),
        ("density", 1025, ["1025 kg/m^3", "1.025 t/m³", "1025 kg/m3", 1025]),
        ("area", 0.09290304, ["1 ft^2", "1 ft²"]),
        ("mass", 3000, ["3 t", "3 tonnes"]),
        ("force", 588_399, ["60 t", "588.399 kN", "0.588399 MN"]),
        ("power", 2e6, ["2 MW", "2000 kw"]),
    ],
)
def test_spellings(kind, value, spellings):
    assert [parse_quantity(text, kind) for text in spellings] == pytest.approx([value] * len(spellings), rel=1e-12)


@pytest.mark.parametrize(
    ("value", "kind", "words"),
    [
        (10, "speed", "no unit"),
        ("1,500 m", "length", "ambiguous"),
        ("1.500,5 m", "length", "thousands"),
        ("250 kn", "length", "a unit of speed, not a unit of length"),
        ("1 rad/s", "revolutions", "unit of revolutions"),
        ("500 ms", "length", "unit of length"),
        ("2*3 m", "length", "unit of length"),
        ("1 500 m", "length", "unit of length"),
        ("nan m", "length", "number"),
        ("1e999 m", "length", "finite"),
        (math.nan, "length", "finite"),
        (10**400, "length", "finite"),
        (True, "length", "not a number"),
    ],
)
def test_refusals(value, kind, words):
    with pytest.raises(InputError, match=words):
        parse_quantity(value, kind)


KINDS = st.sampled_from(sorted(units._KINDS))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.floats(-1e12, 1e12), KINDS)
def test_saved_text_reads_back_exactly(value, kind):
    assert parse_quantity(units.format_quantity(value, kind), kind) == value


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text("mskntdeg_/^*2 .,°(", max_size=8) | st.sampled_from(["nan", "dimensionless", "_m", "m/m"]), KINDS)
def test_any_text_is_a_number_or_a_message(unit, kind):
    try:
        value = parse_quantity(f"1 {unit}", kind)
    except InputError:
        return
    assert math.isfinite(value)


def test_range_errors_speak_the_users_unit():
    class WeatherLimits(Table):
        rudder: units.Angle | None = Field(None, le=math.pi / 4)
        depth: units.Length = Field(3.048, ge=3.048)

    with pytest.raises(InputError, match="rudder: 50 is out of range; it must be at most 45 deg"):
        validate({"rudder": 50}, WeatherLimits, "file")
    with pytest.raises(InputError, match="depth: 9 ft is out of range; it must be at least 10 ft"):
        validate({"depth": "9 ft"}, WeatherLimits, "file")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("m s-1", "m/s"),
        ("m s⁻¹", "m/s"),
        ("meter second-1", "m/s"),
        ("CM/SEC", "cm/s"),
        ("Knots", "kn"),
        ("m s-2", None),
    ],
)
def test_other_files_spell_speeds_in_many_ways(written, meant):
    assert speed_named(written) == meant


def test_a_depth_is_never_in_miles():
    assert [metres_in(unit) for unit in ("Metres", "US survey foot", "NM", "km")] == [1, 1200 / 3937, None, None]
