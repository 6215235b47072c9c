"""The two-way width, contacts and moored ships, from the scenario to the outputs."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import straight
from scipy import stats

import shipsim
from shipsim.errors import InputError
from shipsim.report.words import verdict
from shipsim.simulation.traffic import encounters
from shipsim.site.build import site_of
from shipsim.statistics.proportions import probability_bound
from shipsim.studies.meetings import met_in
from shipsim.studies.widths.traffic import rom_passing_distance

BEAM = 32.2
MEETING = {"model": "kcs", "kind": "meeting", "at": "2 km", "speed": "8 kn", "offset": "-70 m"}


def study(other=MEETING, **changes):
    return shipsim.run(straight(**{"traffic": [other], "channel__width": "400 m"} | changes))


def first(results, key):
    return results.summary()["conditions"][0][key][0]


@pytest.mark.parametrize(
    ("speed", "sheltered", "overtaking", "beams"),
    [(7, False, False, 2.0), (5, False, False, 1.6), (5, True, False, 1.4), (3, True, False, 1), (3, False, True, 1.8)],
)
def test_roms_table_of_passing_distances(speed, sheltered, overtaking, beams):
    assert rom_passing_distance(10, speed, sheltered=sheltered, overtaking=overtaking) == pytest.approx(10 * beams)


@given(st.integers(0, 50), st.integers(1, 5000), st.floats(0.5, 0.999))
def test_the_bound_leaves_so_few_contacts_as_unlikely_as_the_confidence_says(contacts, misses, confidence):
    bound = probability_bound(contacts, contacts + misses, confidence)
    assert stats.binom.cdf(contacts, contacts + misses, bound) == pytest.approx(1 - confidence, rel=1e-5)


def test_two_way_width_is_two_lanes_a_passing_distance_and_margins():
    reach = first(study(MEETING | {"model": "bulk_small"}), "reaches")
    assert reach["other_lane_m"] == pytest.approx(reach["passing_lane_m"] - BEAM + 21.5)
    assert reach["passing_distance_m"] == pytest.approx(1.6 * BEAM)  # 10 kn in exposed water
    parts = ("passing_lane_m", "other_lane_m", "passing_distance_m", "margin_m", "margin_m")
    assert reach["width_m"] == pytest.approx(sum(reach[key] for key in parts))
    assert reach["fits"] == (reach["width_m"] <= reach["available_m"])


def test_a_reach_with_room_for_one_lane_alone_does_not_fit():
    reach = first(study(study__passing_distance="350 m"), "reaches")
    assert -190 < reach["port_m"] < reach["starboard_m"] < 190
    assert not reach["fits"] and reach["spare_m"] == pytest.approx((400 - reach["width_m"]) / 2)


@pytest.mark.parametrize(("direction", "beams"), [("inbound", 2.0), ("outbound", 1.6)])
def test_the_passing_distance_follows_the_speed_over_the_ground(direction, beams):
    flood = {"current": {"speed": "2 kn", "towards": "0 deg"}, "direction": direction}
    assert first(study(conditions=[flood]), "reaches")["passing_distance_m"] == pytest.approx(beams * BEAM)


def test_ships_on_one_line_touch_and_the_answer_says_so():
    results = study(MEETING | {"offset": "-10 m", "own_offset": "10 m"})
    passing = first(results, "traffic")
    assert passing["contacts"] > 0 and passing["distance_min_m"] == 0
    assert passing["contact_probability"] <= passing["contact_probability_upper"]
    assert any("touched" in line for line in results.warnings) and verdict(results).startswith("Ships touched")


def test_a_moored_ship_gets_loads_and_no_lane():
    results = study({"model": "kcs", "kind": "moored", "at": "2 km", "offset": "150 m"}, pilot__autopilot="ideal")
    passing = first(results, "traffic")
    assert passing["distance_mean_m"] == pytest.approx(150 - BEAM, abs=5)
    assert passing["moored_y_n"] > passing["moored_x_n"] > 0
    assert first(results, "reaches")["passing_distance_m"] is None


def test_the_bundled_canal_gives_widths_and_reports_its_traffic(tmp_path):
    results = shipsim.run("canal", runs=128)
    summary = results.summary()["conditions"]
    assert all(reach["width_m"] for reach in summary[0]["reaches"])
    assert [reach["other_lane_m"] is not None for reach in summary[0]["reaches"]] == [True, False, False]
    shipsim.write_outputs(results, tmp_path)
    assert json.dumps(shipsim.load_results(tmp_path).summary()["conditions"], allow_nan=False) == json.dumps(summary)
    assert "Peak loads on moored ships" in (tmp_path / "report.html").read_text("utf-8")
    assert "traffic" not in (tmp_path / "widths.csv").read_text("utf-8")


@pytest.mark.parametrize(("kind", "in_the_bend"), [("meeting", []), ("overtaken", [0])])
def test_a_slow_overtaking_carries_on_into_the_next_reach(kind, in_the_bend):
    canal = shipsim.load_scenario("canal").changed({"traffic.0": MEETING | {"kind": kind, "at": 4500, "speed": "9 kn"}})
    site, _ = site_of(canal)
    assert met_in(canal, site, canal.conditions[0], site.reaches[1]) == in_the_bend


LOPSIDED = {"channel__width": None, "channel__edges": [[-80, 0], [-80, 4000], [320, 4000], [320, 0]]}
SLOWING = {"passage__speed": "12 kn", "passage__plan": [{"at": "3 km", "speed": "7 kn"}], "length": 7000}


def lanes(direction, other):
    given = straight(
        traffic=[{"model": "kcs", "at": "2 km"} | other], conditions=[{"direction": direction}], **LOPSIDED
    )
    (met,) = encounters(given, site_of(given)[0], given.conditions[0])
    return met.offset, met.own_offset


@pytest.mark.parametrize(
    ("direction", "other", "expected"),
    [
        ("inbound", {}, (-40, 160)),
        ("outbound", {}, (-160, 40)),
        ("inbound", {"kind": "overtaking", "speed": "5 kn"}, (160, -40)),
        ("inbound", {"offset": 250}, (250, -40)),
        ("outbound", {"offset": -250}, (-250, 40)),
        ("inbound", {"offset": -30}, (-30, 30)),
    ],
)
def test_lanes_lie_between_uneven_edges(direction, other, expected):
    assert lanes(direction, other) == pytest.approx(expected)


@pytest.mark.parametrize(("direction", "key", "offset"), [("inbound", "offset", -100), ("outbound", "own_offset", 100)])
def test_a_lane_beyond_the_nearer_edge_is_refused(direction, key, offset):
    with pytest.raises(InputError, match=f"{key}: {offset} m is outside the channel"):
        lanes(direction, {key: offset})


def test_ships_are_passed_at_the_speed_of_the_plan():
    traffic = [
        {"model": "kcs", "kind": "moored", "at": "6.5 km", "offset": 150},
        MEETING | {"at": 5000, "speed": "6 kn"},
    ]
    shared = {"traffic": traffic, "pilot__autopilot": "ideal", "study__runs": 1}
    slowed, slow = study(**shared | SLOWING), study(**shared, passage__speed="7 kn", length=7000)
    assert first(slowed, "traffic")["moored_y_n"] == pytest.approx(first(slow, "traffic")["moored_y_n"], rel=0.05)
    assert first(slowed, "reaches")["passing_distance_m"] == pytest.approx(1.2 * BEAM)  # ROM's, under 4 m/s


def test_she_cannot_overtake_where_the_plan_makes_her_the_slower():
    with pytest.raises(InputError, match="at least 5 % slower, not 9 kn"):
        study(MEETING | {"kind": "overtaking", "at": "6 km", "speed": "9 kn"}, **SLOWING)
