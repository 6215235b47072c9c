"""The pilot's error of position, the warning of unsteady steering, and what drives the width."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import reaches, scenario, straight

import shipsim
from shipsim.pilot.habits import position_error
from shipsim.report.widths import sensitivity as section
from shipsim.studies.widths.sensitivity import RUNS, lane_of, sensitivity_of

AIDS = ("none", "buoys", "leading_line", "paired_marks", "dgps")  # the worst first


def lane(aids, visibility=None):
    return reaches(straight(pilot__aids=aids, conditions=[{"visibility": visibility}]))[0]["lane_m"]


def test_better_aids_narrow_the_lane_and_poor_visibility_widens_it():
    clear = [lane(aids) for aids in AIDS]
    assert clear[0] > clear[1] > clear[2] > clear[3] >= clear[4]
    for aids, good in zip(AIDS, clear, strict=True):
        assert lane(aids, "200 m") > lane(aids, "1 nmi") > good


@given(st.floats(0, 1e5), st.floats(1, 1e4), st.floats(20, 450))
def test_no_aid_or_clearer_air_adds_to_the_error(visibility, more, length):
    thick, thin = (
        np.array([position_error(a, 1500, v, length) for a in AIDS]) for v in (visibility, visibility + more)
    )
    assert (thin <= thick + 1e-9).all()
    assert (np.diff(thick) <= 1e-9).all()


def test_steering_that_cannot_be_steadied_is_a_warning():
    slow = {"order_interval": 120, "order_delay": 120}
    study = straight(ship__model="tanker_small", passage__speed="20 kn", channel__depth=60, pilot__autopilot=slow)
    assert any("no steering was found" in line for line in shipsim.run(study).warnings)
    assert not any("no steering was found" in line for line in shipsim.run(straight()).warnings)


@given(st.integers(0, 1000), st.integers(0, RUNS))
def test_failed_runs_never_narrow_a_case(seed, failures):
    port, starboard = np.random.default_rng(seed).normal([[-30], [30]], 10, (2, RUNS))
    failed = np.arange(RUNS) < failures
    stopped_short = np.where(failed, 0, [port, starboard])
    assert lane_of(*stopped_short, failed) >= lane_of(port, starboard, np.zeros(RUNS, bool))


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_one_reach_sailed_alone_has_the_lane_of_the_whole_passage(direction):
    simulation = shipsim.run(scenario(conditions=[{"direction": direction}], study__runs=1024)).simulation
    runs = simulation.runs[0]
    found = sensitivity_of(simulation, 0, 2)
    whole = np.quantile(runs.starboard[:, 2], 0.95) - np.quantile(runs.port[:, 2], 0.05)
    assert found.base.lane == pytest.approx(whole, rel=0.1)
    drivers = {driver.name: [each.lane for each in driver.outcomes] for driver in found.drivers}
    assert next(iter(drivers)) == "Error of position"
    assert drivers["Error of position"][0] < found.base.lane < drivers["Error of position"][1]
    assert "Gusts" not in drivers


def test_a_reach_that_fails_is_reported_without_a_lane():
    results = shipsim.run(scenario(channel__width=50, channel__outside_depth=2))
    assert math.isinf(results.sensitivity.base.lane)
    shown = section.sensitivity_chapter(results)
    assert not shown.figures
    assert "no lane to compare" in shown.text[-1]


def test_a_page_without_the_sensitivity_says_so():
    results = shipsim.run(straight(), sensitivity=False)
    assert results.summary()["sensitivity"] is None
    assert "hold no sensitivity" in section.sensitivity_chapter(results).text[0]
