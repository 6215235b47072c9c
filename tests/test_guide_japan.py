"""The Japanese method against the worked examples of PIANC 121, Appendix G2, and of the 2003 standard."""

import csv
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shipsim
from shipsim.constants import KNOT
from shipsim.errors import InputError
from shipsim.scenario.base import validate
from shipsim.scenario.concept import Concept
from shipsim.scenario.resolve import resolve
from shipsim.site.build import site_of
from shipsim.standards.case import Case
from shipsim.standards.japan import depth as japan_depth
from shipsim.standards.japan import ships as japan_ships
from shipsim.standards.japan import width as japan
from shipsim.standards.japan import wind as japan_wind
from shipsim.studies.concept.cases import situations

ABEAM = np.array([math.pi / 2])
load = cache(lambda name: shipsim.load_ship(name).build())


def resized(name, **changes):
    return replace(load(name), particulars=replace(load(name).particulars, **changes))


def case(ship, knots=10, two_way=False, current=0.0, keys=None, concept=None, **changes):
    ship = load(ship) if isinstance(ship, str) else ship
    usual = {
        "depth": 1.2 * ship.particulars.draught,
        "wind_angles": ABEAM,
        "cross_currents": np.array([current * KNOT]),
        "other": ship if two_way else None,
        "keys": validate({"japan": keys or {}} | (concept or {}), Concept, "test"),
    }
    return Case(ship, knots * KNOT, **usual | changes)


def term(answer, start):
    return next((term.metres for term in answer.terms if term.name.startswith(start)), 0.0)


BANKS = {"bank_depth": 0.0, "side_slope": 1.0}
TABLES = {
    "G2-8": BANKS | {"keys": {"detection": "radar"}},  # headed 2 deg, though the text says the mean of 1 and 2
    "G2-9": BANKS,
    "G2-10": {"current": 1, "keys": {"detection": "radar", "radar_error": 1.5}},
    "G2-11": {"current": 1},
}
SHEETS = [  # wind and current, drift detection, banks, passing, width
    ("G2-8", "container_panamax", 33.0, 72.4, 15.0, 103.6, 333.7),
    ("G2-8", "vlcc", 60.3, 83.8, 13.4, 91.1, 436.6),
    ("G2-8", "lng", 46.8, 71.2, 13.0, 90.7, 378.4),
    ("G2-9", "container_panamax", 33.0, 111.9, 15.0, 103.6, 412.7),
    ("G2-9", "vlcc", 60.3, 131.8, 13.4, 91.1, 542.2),
    ("G2-9", "lng", 46.8, 113.6, 13.0, 90.7, 471.6),
    ("G2-10", "container_panamax", 61.5, 54.5, 0, 103.6, 339.9),
    ("G2-10", "vlcc", 93.1, 63.1, 0, 91.1, 448.6),
    ("G2-10", "lng", 74.7, 53.7, 0, 90.7, 386.9),
    ("G2-11", "container_panamax", 61.5, 122.6, 0, 103.6, 476.1),
    ("G2-11", "vlcc", 93.1, 145.8, 0, 91.1, 630.5),
    ("G2-11", "lng", 74.7, 125.4, 0, 90.7, 544.7),
]


def sheet(table, ship):
    """Table G2-10 is the mean of two designs, for radar errors of 1 and 2 deg."""
    errors = [{"radar_error": 1}, {"radar_error": 2}] if table == "G2-10" else [{}]
    given = [TABLES[table] | {"keys": TABLES[table].get("keys", {}) | error} for error in errors]
    return [japan.width(case(ship, two_way=True, wind_speed=10, **each)) for each in given]


@pytest.mark.parametrize(("table", "ship", "drift", "detection", "banks", "passing", "width"), SHEETS)
def test_pianc_sheets(table, ship, drift, detection, banks, passing, width):
    """The sheets round each bank to 0.1 m, take 91.1 m for Table G2-4's 91.0, and stop iterating before they converge.
    So those terms agree to a unit of the last digit, and the widths to 0.1 %."""
    answers = sheet(table, ship)
    found = [np.mean([term(each, name) for each in answers]) for name in ("Beam", "Yaw", "Drift", "Bank", "Passing")]
    assert np.round(found[:2], 1).tolist() == [drift, 2.2]
    assert np.round(found[2:], 1) == pytest.approx([detection, banks, passing], abs=0.1001)
    assert np.mean([each.metres for each in answers]) == pytest.approx(width, rel=0.001)


@pytest.mark.parametrize(
    ("means", "spacing", "detection", "width"),
    [
        ("radar", 432.5, 73.7, 336.3), ("radar", 336.3, 72.4, 333.7), ("radar", 333.7, 72.4, 333.7),
        ("eye", 576.6, 142.2, 473.2), ("eye", 473.3, 122.1, 433.1), ("eye", 433.1, 115.2, 419.3),
        ("eye", 419.3, 112.9, 414.8), ("eye", 414.8, 112.2, 413.3), ("eye", 413.3, 111.9, 412.8),
        ("eye", 412.8, 111.9, 412.7),
    ],
)  # fmt: skip
def test_printed_steps_of_the_buoy_iteration(means, spacing, detection, width):
    """The assumed spacing is itself printed rounded, so both ends of its rounding are tried."""
    ends = [japan.undetected_drift(means, 32.2, spacing + off, 3.5 * 288.3, math.radians(2)) for off in (-0.05, 0.05)]
    assert detection in [round(end, 1) for end in ends]
    assert width in [round(2 * (32.97 + 2.2 + end) + 118.6, 1) for end in ends]


def test_sheet_from_a_scenario():
    channel = {"waypoints": [[0, 0], [0, 5000]], "width": 400, "depth": 15.96, "outside_depth": 0, "side_slope": 1}
    tables = {
        "ship": {"model": "container_panamax"},
        "channel": channel,
        "passage": {"speed": "10 kn"},
        "conditions": [{"name": "wind", "wind": {"speed": "10 m/s", "from": 90}}],
    }
    scenario = resolve(tables, "test")
    (two_way,) = situations(scenario, site_of(scenario)[0])[0][0].two_way
    assert japan.width(two_way).metres == pytest.approx(412.7, rel=0.001)


CONTAINER = ("container_panamax", 288)
VLCC = ("vlcc", 333)
CAR_CARRIER = ("car_carrier", 180)  # the examples take her Lpp for the 190 m of Table 3-2


def example_2003(ship, two_way, severe, walls, yaw, lengths_ahead):
    name, length = ship
    ship = resized(name, length_overall=length)
    # The car carrier's 2.4 deg of drift is Table 3-3's for K = 4, though 15 m/s at 7.5 kn is K = 3.9.
    # She is given the wind that makes that drift.
    wind = 0 if not severe else 7.5 * KNOT * math.sqrt(2.4 / 0.149) if name == "car_carrier" else 15
    keys = {"edition": 2003, "yaw_amplitude": yaw} | ({} if severe else {"buoy_distance": lengths_ahead * length})
    outside = 1.2 * ship.particulars.draught * (0.1 if walls else 0.99)
    return japan.width(
        case(ship, 7.5 if severe else 5, two_way, 0.5 * severe, keys, wind_speed=wind, bank_depth=outside)
    )


@pytest.mark.parametrize(
    ("ship", "two_way", "severe", "walls", "yaw", "lengths_ahead", "width"),
    [
        (CONTAINER, False, True, True, 4, 7, 315),
        (CONTAINER, True, True, True, 4, 3.5, 559),  # this sheet's lane figures repeat the one-way sheet's
        (CONTAINER, False, False, False, 0, 5, 147),
        (CONTAINER, True, False, False, 0, 3, 304),
        (VLCC, False, True, True, 4, 7, 346),
        (VLCC, True, True, True, 4, 3.5, 594),  # prints a passing ratio of 0.97, and uses Table 3-5's 0.67
        (VLCC, False, False, True, 0, 5, 253),
        (VLCC, True, False, False, 0, 3, 370),
        (CAR_CARRIER, False, True, True, 4, 7, 205),
        (CAR_CARRIER, True, True, True, 4, 3.5, 374),
        (CAR_CARRIER, False, False, False, 0, 5, 104),
        (CAR_CARRIER, True, False, False, 4, 3, 232),
    ],
)
def test_widths_of_2003(ship, two_way, severe, walls, yaw, lengths_ahead, width):
    assert round(example_2003(ship, two_way, severe, walls, yaw, lengths_ahead).metres) == width


LARGE_CONTAINER = {"length": 287, "beam": 40, "draught": 14, "block_coefficient": 0.671}


def test_depth_in_port():
    ship = resized("container_post_panamax", **LARGE_CONTAINER)
    assert round(japan_depth.bow_squat(ship.particulars, 10 * KNOT, 15.4), 2) == 0.55
    assert round(japan.dimensions(case(ship))["depth"].metres, 1) == 15.3


def swell(ship, period, off_the_bow, **keys):
    angles = np.radians([off_the_bow])
    return case(ship, depth=18, wave_height=2, wave_period=period, wave_angles=angles, keys=keys)


def test_depth_in_swell():
    ship = resized("container_post_panamax", **LARGE_CONTAINER)
    example = swell(ship, 14, 60, bow_response=2.1)
    length = japan_depth.wavelength(14, 18)
    assert round(length) == 174
    assert np.round(japan_depth.roll_periods(ship), 1).tolist() == [17.9, 35.8]
    assert round(japan_depth.encounter_periods(example, length)[0], 1) == 11.6
    answer = japan.dimensions(example)["depth"]
    assert [round(each.metres, 1) for each in answer.terms] == [14, 0.5, 2.1, 0.7]
    assert round(answer.metres, 1) == 17.3
    assert "1.28" in japan.dimensions(swell(ship, 14, 60))["depth"].not_covered


def test_quartering_swell_meets_the_roll_period():
    """Met every 19.8 s. The slope is 360 x 0.35 x 2/174 x sin 135 = 1.02 deg, so she rolls 7.2 deg."""
    answer = japan.dimensions(swell(resized("container_post_panamax", **LARGE_CONTAINER), 14, 135, bow_response=2.1))
    assert term(answer["depth"], "Heave and resonant") == pytest.approx(
        0.7 + 20 * math.sin(math.radians(7.17)), abs=0.01
    )


@pytest.mark.parametrize(
    ("ship", "length", "radii"),
    [
        ("vlcc", 316, [1724.3, 1293.2, 1034.6, 862.2]),
        ("container_panamax", 273, [2979.4, 2234.5, 1787.6, 1489.7]),
        ("bulk_capesize", 279, [1937.6, 1453.2, 1162.6, 968.8]),
        ("lng", 269, [2283.3, 1712.5, 1370.0, 1141.7]),
    ],
)
def test_radii_of_2003(ship, length, radii):
    cases = [
        case(resized(ship, length=length), keys={"edition": 2003, "bend_rudder": angle}) for angle in (15, 20, 25, 30)
    ]
    assert [round(japan.dimensions(each)["bend_radius"].metres, 1) for each in cases] == radii


def test_type_ships_against_the_published_tables():
    path = Path(__file__).parents[2] / "shared" / "reference" / "pianc-type-ships.csv"
    if not path.exists():
        pytest.skip("../shared/reference is absent")
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        ship = load(row["ship"])
        derivatives = japan_wind.sway_derivatives(
            ship.particulars, 1.2 * ship.particulars.draught, float(row["Ydelta"])
        )
        assert derivatives == pytest.approx((float(row["Yv_star"]), float(row["Nv_star"])), abs=0.006)
        wall = japan.width(case(ship, two_way=True, bank_depth=0.0, side_slope=0.0))
        assert term(wall, "Bank") == pytest.approx(2 * float(row["bank_clearance_m"]))
        assert term(wall, "Passing") == pytest.approx(float(row["meeting_clearance_m"]))
        overtaking = japan.width(case(ship, two_way=True, overtaking=True))
        assert term(overtaking, "Overtaking") == pytest.approx(float(row["overtaking_clearance_m"]))
        radius = japan.dimensions(case(ship))["bend_radius"].metres  # Table 3.8 holds these in ship lengths
        assert (radius and round(radius / ship.particulars.length)) == (int(row["bend_radius_loa"] or 0) or None)


@pytest.mark.parametrize("name", japan_ships.DRIFT)
def test_calculated_drift_joins_the_table(name):
    """The side areas were fitted to the table's helm, not to its drift."""
    ship = load(name)
    assert japan_ships.same(ship) == name
    found = japan_wind.calculated(ship, 1.2 * ship.particulars.draught, np.radians(np.arange(0, 181, 15)))
    assert np.degrees(found.drift) * 1000 == pytest.approx(japan_ships.DRIFT[name], abs=4)


def test_satellites_need_no_iteration():
    lane = 32.2 + 10 * KNOT * 6 * math.sin(math.radians(4)) + 32.2
    assert japan.width(case("container_panamax", aids="dgps")).metres == pytest.approx(lane)
    assert japan.width(case("container_panamax", keys={"detection": "GPS"})).metres == pytest.approx(lane + 60)


@pytest.mark.parametrize(
    ("ship", "knots", "hourly", "uncertainty", "factor"),
    [("ferry", 12.4, 1, "medium", "1.0"), ("ferry", 12.5, 1, "medium", "1.1"), ("vlcc", 10, 7, "medium", "1.1"),
     ("vlcc", 13, 1, "high", "1.2"), ("vlcc", 10, 11, "medium", "1.2"), ("vlcc", 10, 11, "high", "1.3")],
)  # fmt: skip
def test_safety_factor(ship, knots, hourly, uncertainty, factor):
    answer = japan.width(case(ship, knots, keys={"uncertainty": uncertainty}, concept={"ships_per_hour": hourly}))
    assert answer.terms[-1].name == f"Safety factor {factor}"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"wind_speed": 30}, "35 deg"),
        ({"depth": 8}, "draws"),
        ({"aids": "none"}, "needs buoys"),
        ({"concept": {"ships_per_hour": 30}}, "Table G2-6"),
        ({"keys": {"edition": "2003"}, "two_way": True, "overtaking": True}, "overtaking"),
        ({"keys": {"edition": 2003, "type_ship": "ferry"}, "two_way": True}, "no figures"),
        (
            {"keys": {"detection": "radar", "buoy_distance": 50, "radar_error": 5}, "two_way": True, "current": 9},
            "converge",
        ),
    ],
)
def test_outside_the_method(changes, reason):
    assert reason in japan.width(case("car_carrier", **changes)).not_covered


@pytest.mark.parametrize("keys", [{"edition": 2007}, {"type_ship": "barge"}, {"bend_rudder": 0}, {"yaw_period": "3 m"}])
def test_bad_keys_are_named(keys):
    with pytest.raises(InputError, match=f"japan.{next(iter(keys))}"):
        case("vlcc", keys=keys)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from(["kcs", "kvlcc2", "lng_large", "bulk_small", "vlcc"]),
    st.sampled_from([2003, 2014]),
    st.floats(0, 12),
    st.floats(0, 2),
    st.floats(0, 8),
)
def test_harder_conditions_need_more_width(ship, edition, wind, current, outside):
    usual = {"keys": {"edition": edition}, "wind_speed": wind, "current": current, "bank_depth": outside}
    least = japan.width(case(ship, **usual)).metres
    for harder in ({"wind_speed": wind + 1}, {"current": current + 0.2}, {"two_way": True}):
        assert japan.width(case(ship, **usual | harder)).metres > least
    assert japan.width(case(ship, **usual | {"bank_depth": 0.0, "side_slope": 0.0})).metres >= least
