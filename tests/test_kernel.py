"""The kernel's numerics, and invariants of a ship in open water."""

import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import ship_file, vessel_of
from scipy import stats
from vectorisation import packed_share

from shipsim.kernel import jit
from shipsim.kernel.maths import atan2, exp_of_minus, sin_cos
from shipsim.kernel.state import BLOCK_RUNS, DIVERGED
from shipsim.ship.vessel import pack_vessel
from shipsim.simulation import streams
from shipsim.simulation.block import Block
from shipsim.simulation.manoeuvres import overshoots, sail_manoeuvres, turn, turning_indices, zigzag
from shipsim.simulation.open_water import CALM, open_water

HARD_OVER = math.radians(35)


@given(st.floats(-100, 100), st.floats(0.001, 50))
def test_polynomials_keep_their_error_bounds(angle, size):
    assert sin_cos(angle) == pytest.approx((math.sin(angle), math.cos(angle)), abs=1e-12)
    y, x = size * math.sin(angle), size * math.cos(angle)
    assert atan2(y, x) == pytest.approx(math.atan2(y, x), abs=2e-5) or y == 0
    assert exp_of_minus(size) == pytest.approx(math.exp(-size), abs=2e-5)


def test_draws_are_independent_standard_normals():
    draws = streams.drawn_rows(np.uint64(7), np.arange(BLOCK_RUNS), 1600)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    assert np.mean(abs(draws) > 3.29) == pytest.approx(0.001, rel=0.15)
    for one, other in ((draws[1:], draws[:-1]), (draws[2:], draws[:-2]), (draws[:, 1:], draws[:, :-1])):
        assert abs(np.mean(one * other)) < 0.005


def test_a_new_stream_leaves_the_other_draws_alone(monkeypatch):
    def by_name(ticks):
        draws = streams.Draws(streams.drawn_rows(np.uint64(7), np.arange(BLOCK_RUNS), ticks))
        constants = {name: draws.constant(name) for name in streams.CONSTANTS}
        return constants | {name: draws.noise(name)[:50] for name in streams.t.NOISE_NAMES}

    before = by_name(50)
    monkeypatch.setattr(streams, "CONSTANTS", ("new habit", *streams.CONSTANTS))
    monkeypatch.setattr(streams.t, "NOISE_NAMES", ("new noise", *streams.t.NOISE_NAMES))
    after = by_name(71)
    for name, values in before.items():
        np.testing.assert_array_equal(after[name], values)
    everything = np.concatenate([values.ravel() for values in after.values()])
    assert len(np.unique(everything)) == len(everything)
    assert stats.kstest(after["new noise"].ravel(), "norm").pvalue > 0.01


def test_a_turn_in_a_uniform_current_is_the_still_water_turn_plus_drift():
    vessel = vessel_of("kvlcc2")
    (still,) = sail_manoeuvres(vessel, [turn(HARD_OVER)], 6.0)
    air_moves_too = CALM._replace(wind_speed=1.0, wind_north=-0.7, wind_east=1.2)
    (drifting,) = sail_manoeuvres(vessel, [turn(HARD_OVER)], 6.0, current=(-0.7, 1.2), weather=air_moves_too)
    assert drifting["north_m"] == pytest.approx(still["north_m"] - 0.7 * still["time_s"], abs=1e-5)
    assert drifting["east_m"] == pytest.approx(still["east_m"] + 1.2 * still["time_s"], abs=1e-5)


def test_a_tail_wind_at_ship_speed_gives_no_force():
    vessel = vessel_of("kcs")
    airless = vessel._replace(windage=type(vessel.windage)(*[0.0] * 12))
    state = {"u": 6.0, "revs": 1.0, "heading": 2.0}
    tail_wind = CALM._replace(wind_speed=6.0, wind_north=math.cos(2.0), wind_east=math.sin(2.0))
    found = []
    for each, weather in ((vessel, tail_wind), (airless, CALM), (vessel, CALM)):
        block = Block(open_water(each, 100.0, 1.0, weather))
        block.start(state)
        found.append([block.state[name][0] for name in ("du", "dv", "dr")])
    assert found[0] == pytest.approx(found[1], abs=1e-12)
    assert found[2][0] < found[1][0] - 1e-4


def test_a_model_and_a_ship_at_equal_froude_number_give_equal_indices():
    ship, scale = ship_file("kvlcc2").build(), 7 / 320
    size = ship.particulars
    powers = {"area": 2, "diameter": 1, "height": 1, "centre_of_gravity": 1, "centre": 1, "rate": -0.5, "lag": 0.5}
    powers |= {"side_area": 2, "front_area": 2}
    model = replace(
        ship,
        particulars=replace(
            size,
            service_speed=size.service_speed * scale**0.5,
            **{name: getattr(size, name) * scale for name in ("length", "beam", "draught", "length_overall")},
        ),
        coefficients={
            key: value * scale ** powers.get(key.split(".")[1], 0) for key, value in ship.coefficients.items()
        },
    )
    found = []
    for each in (ship, model):
        trials, size = [turn(HARD_OVER), zigzag(0.2, 0.2)], each.particulars
        circle, swings = sail_manoeuvres(pack_vessel(each), trials, size.service_speed, 1.5 * size.draught)
        found.append([*turning_indices(circle, size.length).values(), *overshoots(swings, 0.2)])
    assert found[1] == pytest.approx(found[0], rel=1e-5)


def test_a_diverged_run_is_caught():
    block = Block(open_water(vessel_of("kcs"), 100.0, 500.0))
    block.start({"u": 8.0, "revs": 1.0, "r": 0.01, "by_hand": 1})
    assert block.step(200) == 0
    assert np.all(block.state["ending"] == DIVERGED)


def test_the_cache_key_covers_every_force(tmp_path):
    folder = shutil.copytree(Path(jit.__file__).parent, tmp_path / "kernel", ignore=shutil.ignore_patterns("__*__"))
    assert jit.source_digest(folder) == jit.SOURCE_DIGEST
    (folder / "wind.py").write_text("edited", encoding="utf-8")
    assert jit.source_digest(folder) != jit.SOURCE_DIGEST


@pytest.mark.parametrize("loop", ["accelerate", "integrate", "steer"])
def test_the_block_loops_are_vectorised(loop):
    assert packed_share(loop) > 0.6


def test_a_kernel_just_compiled_gives_the_digits_of_one_from_the_cache(tmp_path):
    code = (
        "import hashlib, shipsim; runs = shipsim.run('canal', runs=64).simulation.runs[0];"
        "print(hashlib.sha256(runs.end_station.tobytes() + runs.profiles['offset'].mean.tobytes()).hexdigest())"
    )
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh, cached = (subprocess.check_output([sys.executable, "-c", code], env=settings) for _ in range(2))
    assert fresh == cached and list(tmp_path.rglob("*.nbc"))
