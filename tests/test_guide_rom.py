"""ROM 3.1 as in PIANC 121, Appendix G1. It has no worked example, so the cases are worked by hand from its tables."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import straight

from shipsim.scenario.concept import Concept
from shipsim.ship.model import Particulars, Ship
from shipsim.site.build import site_of
from shipsim.standards.case import DIMENSIONS, Case
from shipsim.standards.rom import drift as rom_drift
from shipsim.standards.rom import width as rom
from shipsim.standards.rom.lane import position_error
from shipsim.studies.concept.cases import situations

TEXT = Path(__file__).parents[2] / "shared" / "sources" / "pianc-121-2014.txt"
# The side area equals Lpp T, so Cv is 1.
SHIP = Ship("large", Particulars(200, 30, 10, 0.8, 210, 8), {"windage.side_area": 2000})
SMALL = Ship("small", Particulars(100, 20, 6, 0.7, 105, 7), {"windage.side_area": 600})
ABEAM = np.array([math.pi / 2])


def case(ships_per_hour=1, keys=(), **changes):
    concept = Concept(ships_per_hour=ships_per_hour, rom={"marking_error": 5} | dict(keys))
    return Case(**{"ship": SHIP, "speed": 5, "depth": 12, "lifetime_risk": 0.5, "keys": concept} | changes)


def term(start, **changes):
    answer = rom.width(case(**changes))
    assert answer.not_covered is None
    return sum(each.metres for each in answer.terms if each.name.startswith(start))


def test_every_drift_coefficient_is_the_reports():
    if not TEXT.exists():
        pytest.skip("the text of PIANC 121 is not beside the checkout")
    text = TEXT.read_text(encoding="utf-8").rpartition("Drift caused only by wind action")[2]
    rows = re.findall(r"^(?:[≤≥] )?(1\.20|2\.00|5\.00)((?: 0\.\d+)+)\s*$", text, re.MULTILINE)[:15]
    assert len(rows) == 15
    for n, (ratio, values) in enumerate(rows):
        ratio, bulb = float(ratio), n % 6 >= 3
        if n < 6:
            ours = rom_drift.kv(ratio, np.radians([10, 30, 60, 90]), bulb)
        elif n < 12:
            ours = rom_drift.kw(ratio, np.radians([10, 30, 60, 90, 120, 150, 170]), bulb)
        else:
            ours = [rom_drift.kr(ratio, True), rom_drift.kr(ratio, False)]
        assert ours == pytest.approx([float(value) for value in values.split()])


def test_coefficients_are_interpolated_and_held_at_the_tables_ends():
    assert rom_drift.kv(1.6, math.radians(45), True) == pytest.approx((0.0227 + 0.0184 + 0.0266 + 0.0216) / 4)
    assert rom_drift.kv(1.05, math.radians(150), False) == pytest.approx(0.0161)
    assert rom_drift.kw(9, math.pi, False) == pytest.approx(0.0446)


@pytest.mark.parametrize("bulb", [False, True])
@pytest.mark.parametrize("depth", [12, 20, 50])
def test_the_reconstructed_formulas_imply_physical_forces(depth, bulb):
    """The tug force that gives the same drift as a wind or a sea is that wind's or sea's force."""
    size = SHIP.particulars
    per_newton = rom_drift.by_tugs(size, depth, 5, 1, bulb)
    wind = (rom_drift.by_wind(SHIP, depth, 5, np.zeros(1), np.array([15.0]), bulb)[0] / per_newton) ** 2
    assert 1.2 < wind / (0.5 * 1.225 * 2000 * 15**2) < 1.3
    waves = (rom_drift.by_waves(size, depth, 5, 2, math.pi / 2, bulb) / per_newton) ** 2
    assert 1 < waves / (1025 * 9.81 * 2**2 / 16 * 200) < 1.5


def test_a_calm_straight():
    assert rom.width(case()).metres == pytest.approx(30 + 2 * (25 + 6 + 5) + 2 * 15)


def test_each_cause_of_drift_by_hand():
    # A beam wind of 5 root 3 at 5 m/s is an apparent wind of 10 m/s, 60 deg off the bow.
    assert term("Drift", wind_speed=75**0.5, wind_angles=ABEAM) == pytest.approx(6.374, abs=1e-3)
    # 1 m/s across at 5 m/s through the water, whatever flows along the channel.
    assert term("Drift", cross_currents=np.array([1.0]), along_currents=np.array([-2.0])) == pytest.approx(40)
    assert term("Drift", wave_height=2, wave_angles=ABEAM) == pytest.approx(200 * 0.1871 * 0.99045 * 0.4, abs=1e-3)
    assert term("Drift", keys={"tug_force": "512.5 kN"}) == pytest.approx(200 * 0.63 * 0.5 / 5)
    assert term("Drift", keys={"least_speed": "4 m/s"}, cross_currents=np.array([1.0])) == pytest.approx(50)


def test_drifts_add_with_their_signs_and_a_head_sea_takes_the_worse():
    both = {"cross_currents": np.array([1.0]), "wave_height": 2}
    assert term("Drift", **both, wave_angles=ABEAM) == pytest.approx(40 + 14.825, abs=1e-3)
    assert term("Drift", **both, wave_angles=ABEAM, current_sides=-1) == pytest.approx(40 - 14.825, abs=1e-3)
    assert term("Drift", **both, current_sides=-1) == pytest.approx(40 + 3.312, abs=1e-3)


def test_a_changing_current():
    jet = np.where(abs(np.arange(101) - 50) < 10, 0.5, 0)
    assert term("Changing", length=5000, cross_currents=jet) == pytest.approx(5 * 90 * 0.1)
    assert term("Changing", length=5000, cross_currents=jet, keys={"experienced_pilot": False}) == pytest.approx(75)
    sides = np.where(np.arange(101) < 50, 1, -1)
    assert term("Changing", length=5000, cross_currents=np.full(101, 0.5), current_sides=sides) == pytest.approx(90)
    # Of a steady rise over 9 km, only 900 m counts.
    assert term("Changing", length=9000, cross_currents=np.linspace(0, 0.5, 101)) == pytest.approx(4.5)
    turn = np.linspace(0, 0.5, 101)
    assert term("Changing", length=1000, radius=2000, cross_currents=np.sin(turn), along_currents=np.cos(turn)) == 0


@pytest.mark.parametrize(
    ("grade", "shallow", "deep", "bend"), [("good", 0.1, 0.1, 0.2), ("medium", 0.2, 0.15, 0.4), ("bad", 0.3, 0.2, 0.8)]
)
def test_the_tables_of_response(grade, shallow, deep, bend):
    given = {"keys": {"manoeuvrability": grade}, "lifetime_risk": 0.1}
    assert term("Response", **given) == pytest.approx(2 * 1.4 * shallow * 30)
    assert term("Response", depth=15, **given) == pytest.approx(2 * 1.4 * deep * 30)
    assert term("Bend, response", radius=2000, **given) == pytest.approx(2 * 1.4 * bend * 30)


def test_the_sterns_swing_is_the_reports_two_special_cases():
    assert term("Bend, swing", radius=1050) == pytest.approx(210**2 / (8 * 1050))
    assert term("Bend, swing", radius=1050, depth=15) == pytest.approx(2 * 210**2 / (9 * 1050))


@pytest.mark.parametrize(
    ("aids", "pilot", "stranger", "marking"),
    [
        ("none", 50, 100, 0),
        ("buoys", 25, 50, 12),
        ("paired_marks", 10, 20, 12),
        ("dgps", 10, 10, 0),
        ("leading_line", 13.09, 13.09, 13.09),
    ],
)
def test_positioning_and_marking(aids, pilot, stranger, marking):
    assert term("Pos", aids=aids) == pytest.approx(2 * pilot, abs=0.01)
    assert term("Pos", aids=aids, keys={"experienced_pilot": False}) == pytest.approx(2 * stranger, abs=0.01)
    assert term("Mark", aids=aids, keys={"marking_error": None}) == pytest.approx(2 * marking, abs=0.01)


@pytest.mark.parametrize(("speed", "sloping", "hard"), [(4, 0.3, 0.6), (5, 0.5, 1.0), (6, 0.7, 1.4)])
def test_the_table_of_bank_clearances(speed, sloping, hard):
    assert term("Both banks", speed=speed, bank_depth=3) == pytest.approx(60 * sloping)
    assert term("Both banks", speed=speed, bank_depth=3, side_slope=2) == pytest.approx(60 * hard)
    assert term("Both banks", speed=speed - 1, along_currents=np.ones(1), hard_banks=True) == pytest.approx(60 * hard)


@pytest.mark.parametrize(
    ("speed", "exposed", "ships", "beams"),
    [(7, True, 1, 2), (6, True, 2, 1.8), (3, True, 4, 1.7), (4, False, 3, 1.6), (3, False, 4, 1.4)],
)
def test_the_table_of_passing_distances(speed, exposed, ships, beams):
    given = {"speed": speed, "exposed": exposed, "ships_per_hour": ships, "other": SMALL}
    assert term("Passing", **given) == pytest.approx(30 * beams)
    assert term("Overtaking", overtaking=True, **given) == pytest.approx(45 * beams)


def test_two_way_by_hand():
    bend = case(other=SHIP, radius=2100, cross_currents=np.array([0.5]))
    assert rom.width(bend).metres == pytest.approx(2 * (30 + 20 + 2.625 + 2 * (25 + 6 + 12 + 5)) + 42 + 30)
    # Own ship makes 6.5 m/s over the ground and the other 3.5.
    unequal = case(other=SMALL, along_currents=np.array([1.5]), exposed=True)
    assert rom.width(unequal).metres == pytest.approx(102 + (20 + 2 * (25 + 3 + 5)) + 60 + 0.7 * 30 + 0.3 * 20)


def test_a_ship_met_has_the_sea_on_her_other_end():
    sea = {"other": SHIP, "wave_height": 2, "wave_angles": np.radians([30])}
    assert term("Other lane: drift", **sea) / term("Drift", **sea) == pytest.approx(0.1025 / 0.0725)
    assert term("Other lane: drift", overtaking=True, **sea) == term("Drift", **sea)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"cross_currents": np.array([2.2])}, "25 deg"),
        ({"cross_currents": np.array([6.0])}, "no way"),
        ({"along_currents": np.array([5.5]), "other": SMALL}, "small makes no way"),
        ({"radius": 1049}, "4.99 Loa"),
        ({"depth": 10}, "float"),
        ({"other": SHIP, "speed": 6.1}, "sheltered"),
        ({"other": SHIP, "keys": {"experienced_pilot": False}}, "experienced"),
    ],
)
def test_what_is_not_covered(changes, reason):
    answer = rom.width(case(**changes))
    assert answer.metres is None
    assert reason in answer.not_covered


def test_a_drift_beyond_roms_advice_is_noted():
    def noted(depth):
        return any("5.7 deg" in note for note in rom.width(case(depth=depth, cross_currents=np.array([0.5]))).notes)

    assert noted(12)
    assert not noted(15)


def test_layout():
    found = {name: answer.metres for name, answer in rom.dimensions(case()).items()}
    assert found == dict.fromkeys(DIMENSIONS) | {"bend_radius": 1050, "straight_between_bends": 2100}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(0, 15), st.floats(0, 0.5), st.floats(0, 1.5), st.floats(0, math.pi), st.floats(10.5, 60))
def test_worse_conditions_never_narrow_the_channel(wind, current, waves, angle, depth):
    angles, cross = np.array([angle]), np.array([current])
    base = case(depth=depth, wind_speed=wind, wind_angles=angles, cross_currents=cross, wave_height=waves)
    base = replace(base, wave_angles=angles, radius=3000)
    worse = {"wind_speed": wind + 2, "cross_currents": cross + 0.1, "wave_height": waves + 0.3}
    for key, value in (worse | {"radius": 2000, "lifetime_risk": 0.1, "hard_banks": True, "other": SMALL}).items():
        assert rom.width(replace(base, **{key: value})).metres >= rom.width(base).metres - 1e-9


def test_a_scenario_gives_the_sides_the_risk_and_the_leading_lines_range():
    def terms(towards):
        weather = {"wind": {"speed": "20 kn", "from": "90 deg"}, "current": {"speed": "0.5 kn", "towards": towards}}
        scenario = straight(
            conditions=[
                weather | {"passages_per_year": 100, "waves": {"height": "1 m", "period": "8 s", "from": "90 deg"}}
            ],
            study__rom={"safety_level": 2, "repercussion": "low", "loss": "total", "loss_of_life": "expected"},
            pilot__aids="leading_line",
            pilot__leading_line_range="3 km",
        )
        found = situations(scenario, site_of(scenario)[0])[0][0].one_way
        assert found.lifetime_risk == 0.15
        assert position_error(found) == pytest.approx(26.18, abs=0.01)
        return [each.metres for each in rom.width(found).terms if each.name.startswith("Drift")]

    assert min(terms("270 deg")) > 0
    wind, current, waves = terms("90 deg")
    assert wind * current < 0 < wind * waves
