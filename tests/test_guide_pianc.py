"""PIANC 121's concept design against its worked examples and tables."""

import math

import numpy as np
import pytest
from guide_kit import case, model, ship, term
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import KNOT, table
from pytest import approx

from shipsim.standards.case import DIMENSIONS
from shipsim.standards.pianc.width import dimensions, width

SHIP = ship(beam=40, length_overall=300, draught=12, block_coefficient=0.7)
SEA = {"exposed": True}


@pytest.mark.parametrize(
    ("vessel", "given", "depth", "keel_to_bridge"),
    [
        (ship(draught=10), {"kn": 14, "keys": {"bottom": "rock", "air_draught": 48}}, 11.8, 60.4),
        # The example takes the top of the range and gives no period.
        (ship("bulk_capesize", draught=17.5), SEA | {"wave_height": 3, "wave_period": 16}, 25.0, None),
        (ship("container_400m", draught=16, beam=56), SEA | {"wave_height": 2.5}, 19.8, None),
        (ship("container_400m", draught=14, beam=56), SEA | {"wave_height": 2.5}, 17.5, None),
        (ship("vlcc", draught=11.3, beam=32.2), {"kn": 6, "keys": {"air_draught": 40}}, 12.8, 53.3),
    ],
    ids=["Finland", "Richards Bay", "Zeebrugge", "Zeebrugge at 14 m", "Panama"],
)
def test_examples_of_2_3_4(vessel, given, depth, keel_to_bridge):
    found = dimensions(case(vessel, **given))
    assert set(found) <= set(DIMENSIONS)
    assert round(found["depth"].metres, 1) == depth
    if keel_to_bridge:
        assert found["air_clearance"].metres + vessel.particulars.draught == approx(keel_to_bridge)
    else:
        assert "air_draught" in found["air_clearance"].not_covered


def test_stop_of_3_1_8_2_and_anchorage():
    found = dimensions(case(SHIP, kn=6, tugs=True))
    assert round(found["stopping_length"].metres, -2) == 3200
    assert found["anchorage_radius"].metres == 300 + 5 * 24 + 30
    assert (found["turning_basin"].metres, found["straight_between_bends"].metres) == (600, 1500)


def test_small_ship_gets_the_allowance_of_a_10_m_draught():
    assert dimensions(case(ship(draught=5), keys={"bottom": "mud"}))["depth"].metres == approx(6)


def test_bend_radii_of_the_type_ships():
    for row in table("pianc-type-ships.csv"):
        radius = dimensions(case(model(row["ship"])))["bend_radius"].metres
        assert radius == (approx(row["bend_radius_loa"] * row["loa_m"]) if row["bend_radius_loa"] else None)


def test_widths_added_up_from_the_tables():
    rough = SEA | {"ratio": 1.2, "wind": 20, "cross": 1, "along": 2, "wave_height": 2, "bank_depth": 5}
    lane = 1.5 + 0.4 + 0.7 + 0.1 + 0.5 + 0.4 + 0.1 + 0.2
    assert width(case(SHIP, **rough)).metres == approx(40 * (lane + 2 * 0.5))
    two_way = 40 * (2 * lane + 2 * 0.5 + 1.6)
    assert width(case(SHIP, other=SHIP, **rough)).metres == approx(two_way)
    assert width(case(SHIP, other=SHIP, radius=1500, **rough)).metres == approx(two_way + 2 * (7.5 + 16))
    keys = {"bottom": "rock", "pianc": {"aids": "Excellent", "heavy_traffic": True}}
    canal = case(SHIP, 12, 1.1, 33, 0.2, 3, keys, bank_depth=0, hard_banks=True, other=SHIP)
    lane = 1.5 + 0.1 + 0.5 + 0.1 + 0.1 + 0.2 + 0.4
    assert width(canal).metres == approx(40 * (2 * lane + 2 * 1.3 + 1.8 + 0.5))


def test_each_lane_is_for_its_own_ship():
    tanker = ship("vlcc", beam=60, length_overall=300, block_coefficient=0.82)
    found = width(case(ship("ferry", beam=30), ratio=9, other=tanker, manoeuvrability="good", radius=2000))
    assert term(found, "Basic lane, poor") == approx(1.8 * 60)
    assert term(found, "High sides") == approx(0.2 * 30)
    assert term(found, "Bend, drift angle (other") == approx(10)
    assert term(found, "Passing") == approx(1.4 * 60)


def test_head_seas_add_no_width():
    assert term(width(case(SHIP, wave_height=3, wave_angles=np.array([0.3]), **SEA)), "Beam and") == 0


@pytest.mark.parametrize(
    "beyond",
    [
        {"kn": 4.9},
        {"wind": 48},
        {"cross": 1.5},
        SEA | {"cross": 2.1},
        {"wave_height": 1.1},
        {"other": SHIP, "overtaking": True},
    ],
)
def test_nothing_is_extrapolated(beyond):
    assert width(case(SHIP, **beyond)).metres is None


def test_factors_in_calm_open_water():
    tanker = model("vlcc")
    size, found = tanker.particulars, dimensions(case(tanker))["depth_by_factors"]
    froude = 10 * KNOT / math.sqrt(9.81 * found.metres)
    icorels = 2.4 * size.volume / size.length**2 * froude**2 / math.sqrt(1 - froude**2)
    assert term(found, "Squat") == approx(icorels, rel=0.1)
    assert found.metres == approx(1.05 * size.draught + term(found, "Squat"))
    assert dimensions(case(tanker, kn=25, bank_depth=0, available=100))["depth_by_factors"].metres is None


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(5, 13), st.floats(0, 37), st.floats(0, 1.5), st.floats(0, 4), st.floats(0, 3), st.floats(1.2, 2))
def test_worse_never_needs_less(kn, wind, cross, along, waves, ratio):
    base = SEA | {"kn": kn, "wind": wind, "cross": cross, "along": along, "wave_height": waves, "ratio": ratio}
    base |= {"wave_period": 12, "bank_depth": 5, "available": 250}

    def needs(**change):
        asked = case(model("container_panamax"), **base | change)
        found = dimensions(asked)
        return np.array([width(asked).metres, found["depth"].metres, found["depth_by_factors"].metres])

    least = needs() - 1e-6
    changes = {"wind": wind + 10, "cross": cross + 0.5, "along": along + 1, "wave_height": waves + 1}
    for key, value in (changes | {"ratio": ratio - 0.15, "radius": 2000, "other": SHIP}).items():
        assert (needs(**{key: value}) >= least).all(), key
