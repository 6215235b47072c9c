"""Failures on board, against what physics says must follow."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import KNOT, straight
from scipy import stats

import shipsim
from shipsim.errors import InputError
from shipsim.report.widths.failures import failure_line, failures_chapter
from shipsim.studies.widths.results import write_results

ENDS = ("grounded", "stopped", "recovered", "passed_through", "left_channel", "unfinished")
JAM = {"kind": "rudder", "at": 1500, "angle": 20}


def canal(*failures, **changes):
    banks = {"channel__width": 280, "channel__depth": 15, "channel__side_slope": 3, "channel__outside_depth": -2}
    return straight(5000, **banks | {"passage__speed": "8 kn", "failures": list(failures)} | changes)


def outcomes(study):
    return shipsim.run(study).summary()["conditions"][0]["failures"]


@pytest.mark.parametrize(("direction", "ahead"), [("inbound", 1), ("outbound", -1)])
def test_a_jammed_rudder_grounds_her_on_the_side_to_which_it_turns_her(direction, ahead):
    results = shipsim.run(canal(JAM, JAM | {"angle": -20}, conditions=[{"name": "calm", "direction": direction}]))
    starboard, port = results.summary()["conditions"][0]["failures"]
    assert (starboard["grounded_to_starboard"], starboard["grounded_to_port"]) == (64, 0)
    assert (port["grounded_to_starboard"], port["grounded_to_port"]) == (0, 64)
    for each in (starboard, port):
        assert 230 < ahead * (each["grounding_station_mean_m"] - 1500) < 5 * 230
        assert 2 * KNOT < each["grounding_speed_mean_m_s"] < 8 * KNOT
        assert each["grounded_interval"] == pytest.approx([0.025 ** (1 / 64), 1])
        assert sum(reach["grounded"] for reach in each["reaches"]) == each["crossed_edge"] == 64
    # The canal runs north, so starboard is east inbound and west outbound.
    track = results.simulation.runs[0].failures[0].tracks[0].series
    assert ahead * track["east_m"][-1] > 30
    assert track["north_m"][0] == pytest.approx(1500, abs=15)
    assert track["station_m"][0] == pytest.approx(1500, abs=15)


def test_going_astern_lowers_the_speed_of_grounding():
    ahead, astern = outcomes(canal(JAM, JAM | {"response": "astern"}, passage__speed="12 kn"))
    assert astern["grounded"]
    assert astern["grounding_speed_mean_m_s"] < 0.9 * ahead["grounding_speed_mean_m_s"]


def test_with_room_she_is_brought_up_and_a_late_pilot_needs_more_of_it():
    jam = JAM | {"angle": 0, "response": "astern", "reaction_time": 0}
    prompt, late = outcomes(canal(jam, jam | {"reaction_time": 60}, channel__width=1500))
    assert prompt["stopped"] == late["stopped"] == 64
    further = late["stopping_distance_mean_m"] - prompt["stopping_distance_mean_m"]
    assert further == pytest.approx(60 * 8 * KNOT, rel=0.1)


def test_a_short_failure_is_recovered_from():
    (short,) = outcomes(canal(JAM | {"duration": 10}))
    assert (short["recovered"], short["grounded"], short["grounding_speed_max_m_s"]) == (64, 0, None)


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_a_random_station_covers_the_route(direction):
    study = canal(JAM | {"at": "random"}, study__runs=256, conditions=[{"name": "calm", "direction": direction}])
    runs = shipsim.run(study).simulation.runs[0].failures[0]
    assert stats.kstest(runs.figures["failed_at_m"], stats.uniform(0, 5000).cdf).pvalue > 0.001
    assert ((runs.end_station > runs.figures["failed_at_m"]) == (direction == "inbound")).all()


def test_a_lost_tug_matters_to_the_car_carrier():
    lost = [{"kind": "tug", "at": 300, "tug": tug} for tug in (1, 2)]
    results = shipsim.run(shipsim.load_scenario("car_carrier").changed({"failures": lost, "study.runs": 64}))
    condition = results.summary()["conditions"][0]
    assert condition["grounded"] == 0
    assert (results.simulation.runs[0].figures["beyond_edge_m"] <= 0).all()
    assert max(each["crossed_edge"] for each in condition["failures"]) > 16


def test_runs_that_end_first_are_not_blamed_on_the_failure():
    shoal = {"channel__waypoints": [[0, 0], [0, 2000], [0, 5000]], "channel__depth": [15, 10.9]}
    results = shipsim.run(canal(JAM | {"at": 4000}, **shoal))
    (late,) = results.summary()["conditions"][0]["failures"]
    assert (late["ended_before"], late["grounded"], late["grounded_share"]) == (64, 0, None)
    assert any("ended before it struck" in line for line in results.warnings)
    assert "every run ended before" in failure_line(results.failures[0][0])
    assert not failures_chapter(results).figures


def test_failures_change_no_width():
    plain, failing = (shipsim.run(study).summary() for study in (canal(), canal(JAM, {"kind": "blackout"})))
    assert plain["conditions"][0].pop("failures") == []
    assert failing["conditions"][0].pop("failures")[0]["grounded"]
    assert plain["conditions"] == failing["conditions"]


def test_results_come_back_from_their_file(tmp_path):
    results = shipsim.run("canal", runs=70)
    write_results(results, tmp_path / "results.h5")
    loaded = shipsim.load_results(tmp_path)
    assert json.dumps(loaded.summary(), allow_nan=False) == json.dumps(results.summary())
    before, after = (each.simulation.runs[0].failures[0].tracks[0].series["east_m"] for each in (results, loaded))
    np.testing.assert_allclose(after, before, atol=0.01)
    assert len(failures_chapter(loaded).figures) == 2


def test_a_station_beyond_the_channel_is_refused():
    with pytest.raises(InputError, match=r"failures\[1\]\.at"):
        shipsim.run(canal(JAM | {"at": "6 km"}))


@settings(max_examples=8)
@given(
    st.sampled_from(["rudder", "engine", "blackout"]),
    st.none() | st.integers(0, 5000),
    st.none() | st.integers(1, 600),
    st.sampled_from(["none", "astern"]),
)
def test_every_run_ends_in_one_way(kind, at, duration, response):
    (each,) = outcomes(canal({"kind": kind, "at": at, "duration": duration, "response": response}, study__runs=16))
    assert sum(each[name] for name in ENDS) == each["struck"] == 16 - each["ended_before"]
