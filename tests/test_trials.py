"""Trials against geometry, Nomoto's own equation and IMO's printed limits. test_validation.py has the tank results."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shipsim
from shipsim.standards import imo
from shipsim.studies.sea_trials.figures import nomoto, stop_figures, turn_figures


def changed(name, **factors):
    ship = shipsim.load_ship(name).build()
    scaled = {key.replace("__", "."): factor for key, factor in factors.items()}
    return replace(ship, coefficients={key: value * scaled.get(key, 1) for key, value in ship.coefficients.items()})


@pytest.mark.parametrize(("seconds", "first", "second"), [(5, 10, 25), (10, 10, 25), (20, 15, 32.5), (45, 20, 40)])
def test_imo_limits_follow_length_over_speed(seconds, first, second):
    limits = imo.limits(8.0 * seconds, 8.0)
    assert (limits["first_overshoot_10"].most, limits["second_overshoot_10"].most) == (first, second)


def test_figures_of_a_perfect_circle():
    angle = np.linspace(0, 3 * math.pi, 2000)
    one = np.ones(2000)
    series = {"time_s": 40 * angle, "heading_rad": -angle, "north_m": 200 * np.sin(angle)}
    series |= {"east_m": 200 * (np.cos(angle) - 1), "surge_m_s": 5 * one, "sway_m_s": 0 * one}
    found = turn_figures(series | {"yaw_rate_rad_s": -one / 40}, -35, 100)
    keys = ("advance_l", "transfer_l", "tactical_diameter_l", "steady_diameter_l", "time_to_90_s")
    assert [found[key] for key in keys] == pytest.approx([2, 2, 4, 4, 20 * math.pi], rel=1e-4)


def test_figures_of_a_steady_deceleration():
    time = np.arange(0, 100.4, 0.3)
    series = {"time_s": time, "surge_m_s": 10 - 0.1 * time, "north_m": 10 * time - 0.05 * time**2}
    found = stop_figures(series | {"east_m": 0 * time, "heading_rad": 0 * time}, 100)
    assert (found["track_reach_l"], found["time_s"]) == pytest.approx((5, 100), rel=1e-4)


@given(st.floats(0.01, 0.3), st.floats(100, 500), st.sampled_from([1, -1]))
def test_nomoto_recovers_a_first_order_ship_stable_or_not(gain, lag, sign):
    gain *= sign
    lag *= sign
    time = np.linspace(0, 300, 3000)
    pace = 0.05
    size = 0.2 * gain / (1 + (pace * lag) ** 2)
    decay = np.exp(-time / lag)
    rate = size * (np.sin(pace * time) - pace * lag * (np.cos(pace * time) - decay))
    heading = size * ((1 - np.cos(pace * time)) / pace - lag * np.sin(pace * time) + pace * lag**2 * (1 - decay))
    series = {"time_s": time, "yaw_rate_rad_s": rate, "heading_rad": heading, "rudder_rad": 0.2 * np.sin(pace * time)}
    found = nomoto(series | {"surge_m_s": np.array([5.0])}, 100)
    assert (found["k_prime"], found["t_prime"]) == pytest.approx((20 * gain, lag / 20), rel=0.01)


def test_spiral_has_a_loop_only_for_the_unstable_ship():
    # The same flow straightening on both sides, so that the spiral has one slope at its middle.
    damped = changed("kvlcc2", hull__Nr=2, rudder__gamma_minus=0.640 / 0.395)
    tanker, steady = (shipsim.trial(ship, spiral=True).figures for ship in ("kvlcc2", damped))
    assert not tanker["stability"]["course_stable"]
    assert tanker["stability"]["t_prime"] < 0 < tanker["spiral"]["loop_width_deg"]
    assert steady["stability"]["course_stable"]
    assert steady["spiral"]["loop_width_deg"] == 0
    rates = dict(zip(steady["spiral"]["rudder_deg"], steady["spiral"]["rate_from_port_prime"], strict=True))
    assert (rates[0.5] - rates[-0.5]) / math.radians(1) == pytest.approx(steady["stability"]["k_prime"], rel=0.05)


@settings(max_examples=5, deadline=None)
@given(st.floats(1, 14))
def test_a_faster_ship_takes_longer_to_stop(knots):
    slow, fast = (shipsim.trial("kvlcc2", speed=f"{v:.4f} kn", stop=True).figures["stop"] for v in (knots, knots + 1))
    assert 0 < slow["head_reach_l"] <= slow["track_reach_l"] < fast["track_reach_l"]


def test_a_ship_that_never_comes_back_fails_and_says_so():
    found = shipsim.trial(changed("kvlcc2", rudder__area=0.15), zigzags=[(10, 10)]).summary()
    assert found["imo"]["passes"] is False
    assert "does not bring her back" in " ".join(found["warnings"])


def test_no_verdict_outside_imos_conditions():
    found = shipsim.trial("kvlcc2", speed="7 kn", depth_ratio=1.5).figures["imo"]
    assert (found["passes"], found["complete"], len(found["departures"])) == (None, True, 2)


def test_json_keeps_the_order_asked_and_writes_nothing(command, tmp_path):
    status, out, _ = command("trial", "kvlcc2", "--turn=-35", "--turn=20", "--zigzag=-20/5", "--json")
    found = json.loads(out)
    assert (status, [turn["rudder_deg"] for turn in found["turns"]]) == (0, [-35, 20])
    assert 0 < found["turns"][0]["tactical_diameter_l"] < found["turns"][1]["tactical_diameter_l"]
    assert (found["zigzags"][0]["heading_deg"], found["stop"], found["imo"]["passes"]) == (5, None, None)
    assert not list(tmp_path.iterdir())


def test_the_page_is_written_and_never_replaced_unasked(command, tmp_path):
    status, out, _ = command("trial", "kcs", "--out", "here")
    assert (status, "MSC.137(76)" in out) == (0, True)
    assert (tmp_path / "here" / "trial.html").read_text("utf-8").count("<img") == 3
    assert command("trial", "kcs", "--turn=35", "--out", "here")[0] == 2


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--turn=0", "more than 0"),
        ("--turn=50", "greatest_angle"),
        ("--turn=nan", "--turn"),
        ("--zigzag=10", "RUDDER/HEADING"),
        ("--zigzag=10/0", "heading"),
        ("--speed=7", "kn"),
        ("--speed=0 kn", "out of range"),
        ("--depth-ratio=0.9", "more than 1"),
        ("--depth-ratio=nan", "more than 1"),
        ("--shallow-water=kijima", "hirano"),
    ],
)
def test_bad_flags_name_the_cause(command, flag, cause):
    status, _, error = command("trial", "kvlcc2", flag)
    assert (status, cause in error) == (2, True)
