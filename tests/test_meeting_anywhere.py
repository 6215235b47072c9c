"""Ships that meet anywhere along the route, and what decides a two-way width."""

import numpy as np
import pytest
from kit import route, scenario, straight
from scipy import stats

import shipsim
from shipsim.errors import InputError
from shipsim.simulation.pack import unplanned_voyage
from shipsim.site.build import site_of
from shipsim.statistics.limits import upper_limit
from shipsim.studies.exceedance import exceedance_of
from shipsim.studies.widths.traffic import two_way

ANYWHERE = {"model": "kcs"}
HEAD_ON = ANYWHERE | {"offset": "0 m", "own_offset": "0 m"}


def bend(other=ANYWHERE, direction="inbound", **changes):
    changes = {"channel__width": "400 m", "traffic": [other], "conditions": [{"direction": direction}]} | changes
    return scenario(**changes)


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_places_are_even_and_every_reach_is_two_way(direction):
    results = shipsim.run(bend(direction=direction, study__runs=256), sensitivity=False)
    figures = results.simulation.runs[0].figures
    assert stats.kstest(figures["met_0_m"] / results.simulation.site.centreline.length, "uniform").pvalue > 0.01
    assert np.median(figures["gap_0_m"]) == pytest.approx(200 - 32.2, abs=15)
    condition = results.summary()["conditions"][0]
    assert all(reach["passing_distance_m"] for reach in condition["reaches"])
    assert condition["traffic"][0]["at_m"] is None


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_lanes_follow_the_width_and_the_ships_meet_where_it_is_said(direction):
    legs = route((0, 4000), (0, 3000))
    study = bend(direction=direction, channel__waypoints=legs, channel__radius=None, channel__width=["400 m", "240 m"])
    site = site_of(study)[0]
    voyage = unplanned_voyage(study, site, study.conditions[0])
    track = voyage.intent.offset[voyage.sections][voyage.direction.order]
    assert track[[0, -1]] == pytest.approx([100, 60])
    assert (track <= site.starboard_edge / 2 + 1e-6).all()
    assert np.abs(np.diff(track)).max() <= site.spacing / 20 + 1e-6
    figures = shipsim.run(study, sensitivity=False).simulation.runs[0].figures
    gaps = figures["gap_0_m"]
    at = figures["met_0_m"]
    assert [gaps[at < 2000].mean(), gaps[at > 4000].mean()] == pytest.approx([200 - 32.2, 120 - 32.2], abs=10)


def test_contacts_are_charged_to_the_reach_where_they_happen():
    results = shipsim.run(bend(HEAD_ON, "outbound"), sensitivity=False)
    figures = results.simulation.runs[0].figures
    at = figures["met_0_m"][figures["gap_0_m"] <= 0]
    expected = {reach.name: ((reach.start <= at) & (at < reach.end)).sum() for reach in results.simulation.site.reaches}
    assert len(at) > 40
    assert results.summary()["conditions"][0]["traffic"][0]["contacts_by_reach"] == expected


def test_forces_need_to_be_told_where_she_is():
    study = bend()
    assert shipsim.forces(study, at="1 km").summary()["traffic"]["y_n"] == 0
    assert any("--stagger" in line for line in shipsim.forces(study, at="1 km").warnings)
    assert shipsim.forces(study, at="1 km", stagger="0 m").summary()["traffic"]["y_n"] != 0


@pytest.mark.parametrize(
    ("traffic", "message"),
    [
        ([ANYWHERE | {"kind": "moored", "offset": "200 m"}], "station of her berth"),
        ([ANYWHERE | {"at_sd": "100 m"}], "give at"),
        ([ANYWHERE, ANYWHERE | {"kind": "overtaking", "speed": "5 kn"}], "different lanes"),
        ([ANYWHERE | {"offset": "-900 m"}], "outside the channel"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(traffic, message):
    with pytest.raises(InputError, match=message):
        shipsim.check(straight(traffic=traffic))


def test_a_wider_channel_needs_no_more_two_way_width():
    def needed(width):
        study = straight(channel__width=width, traffic=[ANYWHERE | {"at": "2 km"}], study__runs=600)
        return shipsim.run(study, sensitivity=False).conditions[0].reaches[0].width

    assert needed("1600 m") <= 1.05 * needed("400 m")


@pytest.mark.parametrize("sheers", [0, 16])
def test_a_sheer_is_named_and_counted_for_one_ship(sheers):
    study = straight(traffic=[ANYWHERE])
    site = site_of(study)[0]
    sides = np.random.default_rng(1).normal(30, 7, (2, 2000))  # enough to count the limits without the sheers too
    sides[0, :sheers] = 180
    share = exceedance_of(study, site) / 2
    lane = sum(upper_limit(side, np.zeros(2000, bool), share, study.study.confidence).value for side in sides)
    parts = two_way(study, site, study.conditions[0], [0], lane, site.reaches[0], -sides[0], sides[1])
    assert parts.passing_lane == lane
    assert parts.other_lane == pytest.approx(2 * (30 + 7 * stats.norm.isf(share)), abs=12)
    assert parts.sheered == sheers
    assert ("A sheer decides" in parts.remark) == bool(sheers)
