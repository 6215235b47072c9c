"""Banks, waves, a varying current and other ships, as the kernel feels them."""

import math

import numpy as np
import pytest
from kit import KNOT, reaches, route, straight

import shipsim
from shipsim.simulation.block import Block
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.planning import on_track
from shipsim.simulation.probe import probe
from shipsim.site.build import site_of

IDEAL = {"pilot__autopilot": "ideal", "study__runs": 1}
CANAL = {"channel__outside_depth": -2, "channel__side_slope": 2, "channel__width": 200, "passage__speed": "8 kn"}


def voyage_of(study):
    return pack_voyage(study, site_of(study)[0], study.conditions[0])


def loads(study, offsets, at=2000.0):
    return probe(voyage_of(study), np.broadcast_to(at, len(offsets)).astype(float), np.array(offsets, float))


def unsteered(study, station, offset, steps):
    voyage = voyage_of(study)
    block, row = Block(voyage.inputs), voyage.sections.start
    revs = voyage.intent.revs[row]
    place = on_track(voyage.inputs.channel, station, offset)
    block.start(place | {"u": voyage.intent.speed[row], "revs": revs, "revs_order": revs, "by_hand": 1})
    block.step(steps)
    return block.state


def test_no_bank_load_on_the_centreline_or_in_open_water_and_mirrored_off_it():
    found = loads(straight(**CANAL), [0, 60, -60])
    for key in ("bank_y_n", "bank_n_nm"):
        assert abs(found[key][0]) < 1e-6 * abs(found[key][1])
        assert found[key][1] == pytest.approx(-found[key][2], rel=1e-4)
    assert found["bank_y_n"][1] > 0 > found["bank_n_nm"][1]
    assert found["check_helm_rad"][1] > 0  # towards the bank
    assert found["bank_x_n"][1] < found["bank_x_n"][0] < 0
    assert not any(loads(straight(), [100])[f"bank_{key}"][0] for key in ("x_n", "y_n", "n_nm"))


def test_a_flooded_bank_pulls_less_than_a_wall():
    moments = [
        loads(straight(**CANAL | {"channel__outside_depth": outside, "channel__side_slope": slope}), [60])["bank_n_nm"][
            0
        ]
        for outside, slope in ((-2, 0), (-2, 5), (8, 5), (14, 5))
    ]
    assert moments == sorted(moments) and moments[-1] < 0


def test_an_unsteered_ship_sheers_from_a_bank_bow_first():
    early, late = (unsteered(straight(**CANAL), 500.0, 60.0, steps) for steps in (8, 60))
    assert early["heading"][0] < 0 and early["offset"][0] > 59.9
    assert late["offset"][0] < 50


def test_where_a_bank_ends_the_stern_feels_it_last():
    study = straight(**CANAL | {"channel__waypoints": route((0, 2000), (0, 2000)), "channel__width": [200, 2000]})
    before, between, after = loads(study, [60] * 3, [1500, 2000, 2500])["bank_n_nm"]
    assert between < 0.3 * before < 0 and abs(after) < 0.02 * abs(before)
    assert between != pytest.approx(before, rel=0.05)


@pytest.mark.parametrize("ship", ["kvlcc2", "kcs"])
def test_the_pilot_holds_a_track_near_a_bank(ship):
    depth, offset = {"kvlcc2": (26, 15), "kcs": (13.5, 40)}[ship]
    (reach,) = reaches(straight(ship__model=ship, channel__depth=depth, passage__offset=offset, **CANAL, **IDEAL))
    assert reach["offset_mean_m"] == pytest.approx(offset, abs=1) and reach["offset_sd_m"] < 1
    assert reach["rudder_mean_deg"] > 1


def test_waves_come_from_and_their_groups_spread_the_runs():
    sea = {"height": 3, "period": 7, "from": 90}
    found = loads(straight(conditions=[{"waves": sea}]), [0])
    assert found["waves_y_n"][0] < 0
    doubled = loads(straight(conditions=[{"waves": sea | {"height": 6}}]), [0])
    assert doubled["waves_y_n"][0] == pytest.approx(4 * found["waves_y_n"][0])
    grouped, steady = (
        reaches(straight(conditions=[{"waves": sea | {"groups": groups}}], pilot__autopilot="ideal"))[0]
        for groups in (True, False)
    )
    assert grouped["offset_sd_m"] > 0.1 > steady["offset_sd_m"]


def by_stations(*rows):
    return [{"current": {"stations": [{"at": at, "speed": f"{knots} kn", "towards": 90} for at, knots in rows]}}]


def test_the_same_current_at_every_station_is_a_uniform_one():
    uniform = reaches(straight(conditions=[{"current": {"speed": "1.5 kn", "towards": 90}}]))[0]
    stations = reaches(straight(conditions=by_stations((0, 1.5), (900, 1.5))))[0]
    for key in ("port_m", "starboard_m", "crab_mean_deg"):
        assert stations[key] == pytest.approx(uniform[key], rel=1e-4)


def test_a_bow_that_enters_a_cross_current_is_swung_downstream():
    lanes = unsteered(straight(conditions=by_stations((1000, 0), (1020, 2))), 700.0, 0.0, 35)
    assert lanes["heading"][0] > math.radians(2)
    # Her mass has not yet taken up the water's speed.
    assert 0 < lanes["current_east"][0] + lanes["v"][0] < 0.8 * 2 * KNOT


def test_a_breakwater_head_takes_helm_and_width():
    steady, sheltered = (
        reaches(straight(conditions=by_stations((2000, 2), (2100, inside)), **IDEAL))[0] for inside in (2, 0)
    )
    assert sheltered["rudder_max_deg"] > steady["rudder_max_deg"] + 5
    assert sheltered["lane_m"] > steady["lane_m"]


def test_squat_counts_towards_grounding():
    slow, fast = (
        shipsim.run(straight(channel__depth=11.4, passage__speed=speed, **IDEAL)) for speed in ("4 kn", "12 kn")
    )
    assert (slow.conditions[0].grounded, fast.conditions[0].grounded) == (0, 1)


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_the_pilot_moves_over_for_a_meeting_and_back(direction):
    other = {"model": "kcs", "at": 6500, "speed": "8 kn", "offset": -60}
    study = straight(12_000, traffic=[other], conditions=[{"direction": direction}], **IDEAL)
    record = shipsim.run(study).simulation
    runs = record.runs[0]
    offsets = runs.profiles["offset"].mean[record.site.section_at([500, 6500, 11_500])]
    assert offsets == pytest.approx([0, 60, 0], abs=2)
    assert runs.figures["gap_0_m"][0] == pytest.approx(120 - 32.2, abs=4)
    peak = record.site.stations[runs.loads["traffic_y_n"].argmin()]
    assert peak == pytest.approx(6500, abs=40)  # drawn to port when abeam


def test_ships_in_one_lane_touch():
    other = {"model": "kcs", "at": 2000, "offset": -10, "own_offset": 0}
    assert shipsim.run(straight(traffic=[other], **IDEAL)).simulation.runs[0].figures["gap_0_m"][0] == 0
