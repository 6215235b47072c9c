"""Invariants of the loads between ships. Published values are among the validation cases."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shipsim.ship.interaction import SEPARATIONS, STAGGERS, interaction_table
from shipsim.ship.model import Particulars
from shipsim.ship.moored import peak_loads, wang_loads
from shipsim.ship.slender import blockage, passing_loads

SHIP = Particulars(230, 32.2, 10.8, 0.65, 240, 12)
COASTER = Particulars(90, 15, 5.5, 0.75, 95, 6)


def loads(other=SHIP, own_speed=5, other_speed=-5, depth=14):
    return interaction_table(SHIP, other, own_speed, other_speed, depth, 1025).loads


@pytest.mark.parametrize("other", [SHIP, COASTER])
def test_a_meeting_gives_repulsion_attraction_repulsion(other):
    sway, yaw = loads(other)[::-1, 8].T  # in the order of time
    felt = np.abs(sway) > 0.1 * sway.max()
    signs = np.sign(sway[felt])
    assert [signs[0], *signs[1:][np.diff(signs) != 0]] == [-1, 1, -1]
    assert yaw[felt][0] < 0  # the bow is pushed away first


@settings(max_examples=6)
@given(st.floats(50, 400), st.floats(0.5, 0.9), st.floats(-8, 8), st.floats(1.02, 8))
def test_any_table_is_finite_and_fades_to_nothing(length, block, speed, depth_ratio):
    other = Particulars(length, length / 6.5, length / 20, block, length, 8)
    table = loads(other, other_speed=speed, depth=depth_ratio * max(other.draught, SHIP.draught))
    assert table.shape == (STAGGERS, SEPARATIONS, 2) and np.isfinite(table).all()
    assert not table[[0, -1]].any() and not table[:, 0].any()
    assert np.abs(table[:, 1]).max() < 0.2 * np.abs(table[:, -1]).max()


def test_loads_from_a_small_ship_fade_as_the_water_deepens():
    small = Particulars(50, 7.7, 2.5, 0.5, 50, 8)
    peaks = [np.abs(loads(small, other_speed=-4, depth=depth)).max() for depth in (15, 40, 75, 200)]
    assert peaks == sorted(peaks, reverse=True)


def test_loads_go_with_speed_squared_and_grow_in_shallow_water():
    assert loads(own_speed=10, other_speed=-10) == pytest.approx(4 * loads(), rel=1e-4, abs=1)
    assert np.abs(loads(depth=12)).max() > np.abs(loads()).max() > np.abs(loads(depth=30)).max()


@pytest.mark.parametrize("speed", [4.999, 5.001])
def test_nothing_jumps_at_equal_speeds(speed):
    level = loads(other_speed=5)
    assert (np.abs(loads(other_speed=speed) - level).max(axis=(0, 1)) < 0.01 * np.abs(level).max(axis=(0, 1))).all()


def test_interpolated_columns_match_a_direct_solution():
    table = interaction_table(SHIP, SHIP, 5, -5, 14, 1025)
    staggers, apart = np.linspace(-1.5, 1.5, 289) * table.reach, np.array([table.nearest * 23 / 12])
    direct = passing_loads(SHIP, SHIP, 5, -5, 14, 1025, staggers, apart)[48:-48:2, 0]
    assert (np.abs(table.loads[12:-12, 12] - direct[12:-12]) < 0.01 * np.abs(direct).max(axis=0)).all()


@pytest.mark.parametrize(("depth", "by_finite_differences"), [(1.1, 16.419), (1.5, 3.718), (3, 1.085)])
def test_blockage_of_a_rectangle(depth, by_finite_differences):
    assert blockage(np.array(3.0), 1, depth) == pytest.approx(by_finite_differences, rel=0.02)


def test_wangs_deep_water_peaks():
    peaks = np.abs(wang_loads((1, 1), (1, 1), np.linspace(-1, 1, 201), 0.3)).max(axis=0)
    assert peaks == pytest.approx([1.340, 4.662, 0.939], rel=0.005)


def test_moored_loads_grow_with_speed_and_size_and_fall_with_distance():
    def peaks(passing=SHIP, speed=3, gap=64):
        return np.array(peak_loads(SHIP, passing, speed, gap, 13, 1025))

    assert peaks(speed=6) == pytest.approx(4 * peaks())
    assert (peaks(replace(SHIP, draught=8)) < peaks()).all()
    assert (np.diff([peaks(gap=gap) for gap in (32, 64, 128, 256, 512)], axis=0) < 0).all()
