"""The pilot's error of position, the warning of unsteady steering, and what drives the width."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import reaches, route, scenario, straight

import shipsim
from shipsim.kernel import tables as t
from shipsim.report.widths import sensitivity as section
from shipsim.simulation.block import Block
from shipsim.simulation.everyday import everyday
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key, draws_of, sail_block, start_runs, time_series
from shipsim.site.build import site_of
from shipsim.studies.widths.sensitivity import RUNS, lane_of, sensitivity_of

CANAL = {"ship__model": "kcs", "channel__depth": 14, "channel__outside_depth": -2, "channel__side_slope": 0}


def lane(visibility=None, **changes):
    return reaches(straight(conditions=[{"visibility": visibility}], **changes))[0]["lane_m"]


def voyage_of(study):
    return pack_voyage(study, site_of(study)[0], study.conditions[0])


def draws_for(voyage, first=0):
    return draws_of(voyage, draw_key(1, 0), first + np.arange(64))


def spread(voyage, runs=256):
    block = Block(voyage.inputs)
    offsets = []
    for first in range(0, runs, 64):
        sail_block(block, voyage, draws_for(voyage, first), 64)
        offsets.append(block.trace[:, t.OFFSET].copy())
    return float(np.std(offsets))


def test_sparser_buoys_and_fog_each_widen_the_lane():
    by_spacing = [lane(marks__spacing=spacing) for spacing in (1000, 2000, 4000)]
    assert by_spacing[0] < by_spacing[1] < by_spacing[2] < lane(pilot__aids="none")
    assert lane("200 m") > lane("1 nmi") > by_spacing[0]


def test_a_better_aid_makes_up_for_sparse_buoys():
    assert lane(marks__spacing=4000, pilot__aids="dgps") == pytest.approx(lane(), rel=0.01)
    sparse = {"marks__spacing": 4000, "pilot__aids": "leading_line"}
    near, far = (lane(**sparse, pilot__leading_line_range=beyond) for beyond in (200, 5000))
    assert lane() < near < far <= lane(marks__spacing=4000)


def test_a_wider_channel_spreads_everyday_tracks_and_leaves_the_lane_alone():
    narrow, wide = (straight(channel__width=width) for width in (120, 240))
    assert reaches(narrow)[0]["lane_m"] == pytest.approx(reaches(wide)[0]["lane_m"], rel=1e-3)
    assert spread(everyday(voyage_of(narrow))) == pytest.approx(spread(voyage_of(narrow)), rel=1e-3)
    assert spread(everyday(voyage_of(wide))) > 2.5 * spread(voyage_of(wide))


def test_neither_banks_nor_a_long_hull_smooth_the_measured_spread_away():
    # Measured: 7.2 to 9.1 m, in canals and trenches and for any beam.
    for ship, width, depth in (("kcs", 137, 13), ("container_400m", 300, 20), ("bulk_panamax", 400, 30)):
        study = straight(**CANAL | {"ship__model": ship, "channel__side_slope": 3, "channel__depth": depth})
        assert 7.0 < spread(voyage_of(study.changed({"channel.width": width}))) < 9.1


def test_orders_come_in_steps_of_five_degrees():
    voyage = voyage_of(scenario(pilot__autopilot__greatest_rudder="35 deg"))
    orders = np.degrees(time_series(voyage, draws_for(voyage), 1)[0]["rudder_order_rad"])
    given = np.unique(orders[orders != orders[0]])
    assert len(given) > 2
    assert given == pytest.approx(5 * np.rint(given / 5))


def test_a_run_between_banks_starts_afloat_and_nearly_in_balance():
    voyage = voyage_of(straight(**CANAL, channel__width=150, pilot__autopilot__start_offset=3))
    block = Block(voyage.inputs)
    start_runs(block, voyage, draws_for(voyage), 64)
    assert block.sailing.all()
    balanced = np.abs(block.state["dr"]).mean()
    block.place({"rudder": 0.0, "v": 0.0, "heading": 0.0})
    assert balanced < 0.3 * np.abs(block.state["dr"]).mean()


def test_no_run_sails_through_the_banks_of_the_run_up():
    runs = shipsim.run(straight(**CANAL, channel__width=80, passage__speed="6 kn")).simulation.runs[0]
    assert (runs.end_station < 0).any()
    assert np.abs(runs.figures["end_offset_m"][runs.end_station < 0]).max() < 45


@pytest.mark.parametrize(("allowed", "depth", "kicks"), [(None, 16, True), (False, 16, False), (None, 11.05, False)])
def test_kicks_are_on_by_default_unless_their_squat_would_ground_the_ship(allowed, depth, kicks):
    study = straight(
        ship__model="kcs",
        channel={"waypoints": route((0, 1500), (60, 2000)), "radius": 700, "width": 900, "depth": depth},
        conditions=[{"wind": {"speed": "30 kn", "from": 300}}],
        passage={"speed": "5 kn", "kick_ahead": allowed},
    )
    voyage = voyage_of(study)
    assert sail_block(Block(voyage.inputs), voyage, draws_for(voyage), 64).figures["kicks"].any() == kicks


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
