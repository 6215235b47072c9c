"""Squat, heel and the wave allowance: invariants. The published values are in tools/validation_cases/squat.py."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import KNOT, ship_file

from shipsim.errors import InputError
from shipsim.ship.heel import heel_factors, wave_allowance
from shipsim.ship.squat import FORMULAS, Trapezoid, critical_speed, squat
from shipsim.simulation.squat import speed_cautions, squat_table
from shipsim.waterway.site import trapezoid

SHIP = ship_file("kcs").build()
SIZE = SHIP.particulars
OFFSETS = np.linspace(-500, 500, 1001)
SPEEDS = np.linspace(0, 25, 26)


def table(rows, formula="auto", track=0.0, speeds=(4.0,)):
    return squat_table(SHIP, np.array(rows), OFFSETS, np.full(len(rows), track), np.array(speeds), formula)


def cautions(row, knots, formula="auto"):
    depth = np.array([np.full(len(OFFSETS), 30.0), row])
    speed, stations = np.full(2, knots * KNOT), np.array([500.0, 1500.0])
    return speed_cautions(SHIP, depth, OFFSETS, np.zeros(2), speed, formula, stations, "ebb")


@given(st.lists(st.floats(-10, 60), min_size=2, max_size=12), st.floats(-600, 600), st.sampled_from(list(FORMULAS)))
def test_any_bed_gives_a_finite_squat_that_grows_with_speed(soundings, track, formula):
    bed = np.interp(OFFSETS, np.linspace(-500, 500, len(soundings)), soundings)
    (row,) = table([bed], formula, track, SPEEDS)
    assert np.isfinite(row).all()
    assert row[0] == 0 < row[1]
    assert (np.diff(row) >= 0).all()


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_gridded_trench_is_the_trapezoid_it_was_made_from(formula):
    exact = Trapezoid(*np.array([14.0, 120, 120 + 2 * 3 * 14, 0.5]))
    assert table([trapezoid(OFFSETS, 120, 14, 3, 7)], formula)[0, 0] == pytest.approx(
        squat(SIZE, exact, 4, formula), 0.01
    )


@pytest.mark.parametrize("formula", FORMULAS)
def test_squat_has_no_jump_as_banks_rise_or_recede(formula):
    rising = [trapezoid(OFFSETS, 130, 14, 2, outside) for outside in np.linspace(14, -2, 400)]
    receding = [trapezoid(OFFSETS, width, 14, 0, -2) for width in np.arange(130, 900, 2)]
    open_water = table(rising[:1], formula)[0, 0]
    for sinkage in (table(rising[::-1], formula)[:, 0], table(receding, formula)[:, 0]):
        assert np.abs(np.diff(np.log(sinkage))).max() < 0.04
        assert sinkage[-1] == pytest.approx(open_water)
        assert sinkage[0] > open_water or formula == "icorels"


def test_a_mirrored_section_gives_the_same_squat():
    bed = np.where(OFFSETS > 0, trapezoid(OFFSETS, 160, 14, 1, -2), trapezoid(OFFSETS, 200, 14, 5, 9))
    assert table([bed], track=20.0) == pytest.approx(table([bed[::-1]], track=-20.0))


def test_the_critical_speed_of_a_canal_solves_schijfs_equation():
    canal = Trapezoid(*np.array([14.0, 120, 120, 1.0]))
    froude = critical_speed(SIZE, canal) / np.sqrt(9.81 * 14)
    assert 1 - canal.blockage(SIZE) + froude**2 / 2 - 1.5 * froude ** (2 / 3) == pytest.approx(0, abs=1e-3)


def test_speed_is_warned_of_near_the_critical_one_and_refused_beyond_it():
    canal = trapezoid(OFFSETS, 120, 14, 0, -2)  # critical at 10.9 kn
    assert cautions(canal, 8) == []
    assert "of the critical speed" in cautions(canal, 10)[0]
    with pytest.raises(InputError, match=r'passage.speed: in "ebb", 12 kn .* at 1.50 km.* Slow to 8\.\d kn'):
        cautions(canal, 12)


def test_a_formula_outside_its_range_warns_once():
    (warning,) = cautions(np.full(len(OFFSETS), 14.0), 8, "eryuzlu")
    assert "block coefficient 0.65 is under 0.8" in warning


def test_no_clearance_is_warned_of_with_its_place():
    assert "at 1.50 km, where she has 0.40 m" in cautions(np.full(len(OFFSETS), SIZE.draught + 0.4), 11)[-1]
    assert "aground on her intended track at 1.50 km" in cautions(np.full(len(OFFSETS), -1.0), 11)[0]


def test_she_heels_downwind_and_out_of_a_turn_and_less_when_stiff():
    wind, turn = heel_factors(SHIP, None, 1025)
    assert wind > 0 > turn
    stiff = ship_file("kcs").model_copy(update={"metacentric_height": 4.0}).build()
    assert 0 < heel_factors(stiff, None, 1025)[0] < wind / 2


def test_waves_take_most_on_the_beam_and_in_swell():
    angles, depth = np.radians([0, 90, 180, -90]), np.full(4, 14.0)
    ahead, beam, astern, other_beam = wave_allowance(SHIP, 2.0, 6.0, angles, depth)
    assert (astern, other_beam) == pytest.approx((ahead, beam))
    assert 0 < ahead < beam < wave_allowance(SHIP, 2.0, 15.0, angles, depth).min()
    assert not wave_allowance(SHIP, 0.0, 6.0, angles, depth).any()
