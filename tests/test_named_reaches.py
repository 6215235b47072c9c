"""The user's reaches, two-way ones, and edges from a chart."""

import math

import kit
import numpy as np
import pytest
import s57_kit as s57
from pyproj import Geod
from s57_kit import box

import shipsim
from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.site.problem import problem_of
from shipsim.studies.widths.meeting_places import meeting_places

FAIRWY = 51
HALVES = [{"name": "Outer", "to": "4 km", "traffic": "two-way"}, {"name": "Inner"}]


def bend(reaches, **changes):
    keys = {
        "channel__waypoints": kit.route((0, 6000), (30, 6000)),
        "channel__waypoint_names": ["Sea", "Corner", "Port"],
        "channel__radius": "2000 m",
    }
    return kit.scenario(**keys | changes, reaches=reaches)


def cut(scenario):
    return [(each.name, each.kind, round(each.start), round(each.end)) for each in problem_of(scenario).site.reaches]


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_a_waypoint_ends_a_reach_in_the_middle_of_its_arc_whichever_way_she_sails(direction):
    middle = 6000 - 2000 * math.tan(math.radians(15)) + 2000 * math.radians(15)
    reaches = [{"name": "B", "from": "corner", "to": "Port"}, {"name": "A", "from": 0, "to": "Corner"}]
    assert cut(bend(reaches, conditions=[{"direction": direction}])) == [
        ("A", "bend", 0, round(middle)),
        ("B", "bend", round(middle), round(2 * middle)),
    ]


def test_only_unnamed_stretches_are_cut_and_no_name_is_repeated():
    found = cut(bend([{"name": "Straight 1", "from": "1 km", "to": "2 km"}]))
    assert [each[0] for each in found] == ["Straight 2", "Straight 1", "Straight 3", "Bend 1", "Straight 4"]
    assert found[1][2:] == (1000, 2000)
    assert found[3] == cut(bend([]))[1]


def test_a_sliver_joins_its_neighbour_and_a_rounded_end_is_the_routes():
    reaches = [{"name": "A", "from": 5, "to": 1995}, {"name": "B", "from": "2 km", "to": "4.1 km"}]
    assert cut(kit.straight(reaches=reaches)) == [("A", "straight", 0, 2000), ("B", "straight", 2000, 4000)]


@pytest.mark.parametrize(
    ("reaches", "message"),
    [
        ([{"name": "A", "to": "3 km"}, {"name": "B", "from": "2 km"}], "must not overlap"),
        ([{"name": "A", "to": "3 km"}, {"name": "a"}], "used twice"),
        ([{"name": "A", "to": "Conner"}], r"reaches\[1\].to.*Corner"),
        ([{"name": "A", "from": 1, "to": 3}], "A bare number is in metres"),
        ([{"name": "A", "from": "Port", "to": "Sea"}], "from before to"),
        ([{"name": "A", "to": "30 km"}], "not on the route"),
        ([{"name": "A"}, {"name": "B"}], 'where "A" ends'),
    ],
)
def test_bad_reaches_are_refused(reaches, message):
    with pytest.raises(InputError, match=message):
        problem_of(bend(reaches))


def test_a_route_files_names_outlast_the_file(tmp_path):
    path = tmp_path / "route.csv"
    path.write_text("name,east,north\nA,0,0\nB,0,2000\nC,0,5000\nD,0,9000\n", encoding="utf-8")
    waypoints = {"file": str(path), "from": "D", "to": "B"}
    scenario = kit.straight(channel__waypoints=waypoints, reaches=[{"name": "Outer", "to": "C"}])
    path.unlink()
    stored = Scenario.model_validate_json(scenario.model_dump_json(by_alias=True))
    assert stored.channel.waypoint_names == ("D", "C", "B")
    assert cut(stored)[0] == ("Outer", "straight", 0, 4000)


def test_a_two_way_reach_is_sailed_as_if_the_user_had_put_a_meeting_in_it():
    scenario = kit.straight(8000, reaches=HALVES, channel__width=400, study__runs=400)
    outer, inner = kit.reaches(scenario)
    by_hand = {"reaches.0.traffic": "one-way", "traffic": [{"model": scenario.ship.model, "at": "2 km"}]}
    assert outer["width_m"] == kit.reaches(scenario.changed(by_hand))[0]["width_m"]
    assert outer["width_m"] > 2 * outer["passing_lane_m"] > 2 * scenario.ship.model.beam
    assert inner["passing_lane_m"] is None
    guide = shipsim.concept(scenario).summary()["methods"]["pianc"]["reaches"]
    assert [each["width_m"] for each in guide] == [guide[0]["two_way_m"], guide[1]["one_way_m"]]


def test_the_added_meeting_goes_when_the_reach_is_one_way_again():
    sailed = problem_of(kit.straight(8000, reaches=HALVES)).scenario
    assert len(problem_of(sailed).scenario.traffic) == 1
    assert not problem_of(sailed.changed({"reaches.0.traffic": "one-way"})).scenario.traffic


def test_ships_could_meet_in_a_wide_one_way_reach_but_not_in_three_beams():
    beam = kit.straight().ship.model.beam
    scenario = kit.scenario(
        channel__waypoints=kit.route((0, 3000), (0, 3000)),
        channel__radius=None,
        channel__width=[12 * beam, 3 * beam],
        reaches=[{"name": "Wide", "to": "3 km"}, {"name": "Narrow"}],
        pilot__autopilot="ideal",
    )
    results = shipsim.run(scenario, sensitivity=False)
    wide, narrow = meeting_places(scenario, results.simulation.site, results.conditions)
    assert (wide.could_meet, narrow.could_meet, wide.sailed) == (True, False, False)
    assert 3 * beam < wide.width < 5 * beam


def test_both_of_piancs_depths_are_below_chart_datum():
    def depths(depth, level):
        scenario = kit.straight(channel__depth=depth, conditions=[{"water_level": level}])
        found = shipsim.concept(scenario).summary()["methods"]["pianc"]["reaches"][0]["dimensions"]
        return np.array([found[name]["value_m"] for name in ("depth", "depth_by_factors")])

    assert depths(16, 0) - depths(13, 3) == pytest.approx([3, 3], abs=0.02)


@pytest.fixture
def charted(tmp_path):
    pytest.importorskip("pyogrio")
    features = [
        (s57.DRGARE, box(3.999, 52.0, 4.001, 52.04), {"DRVAL1": 15}),
        (s57.DRGARE, box(4.001, 52.0, 4.002, 52.04), {"DRVAL1": 14.5}),
        (s57.DRGARE, box(3.997, 52.0, 3.999, 52.04), {"DRVAL1": 9, "OBJNAM": "Barge lane"}),
        (s57.DEPARE, box(4.002, 52.0, 4.03, 52.04), {"DRVAL1": 5, "DRVAL2": 10}),
        (s57.DEPARE, box(3.97, 52.0, 3.997, 52.04), {"DRVAL1": 5, "DRVAL2": 10}),
        (FAIRWY, box(3.9985, 52.0, 4.0015, 52.04), {}),
    ]
    s57.write_cell(tmp_path / "NL5HAVEN.000", features)
    keys = {"waypoints": [[4.0, 52.005], [4.0, 52.035]], "crs": "EPSG:4326", "bathymetry": str(tmp_path)}
    return lambda edges, **more: kit.scenario(channel=keys | {"edges": edges} | more)


@pytest.mark.parametrize(
    ("edges", "west", "east"),
    [
        ({"chart": "dredged areas"}, 3.999, 4.002),
        ({"chart": "dredged areas", "least_depth": "8 m"}, 3.997, 4.002),
        ({"chart": "dredged areas", "least_depth": "15 m"}, 3.999, 4.001),
        ({"chart": "Fairway"}, 3.9985, 4.0015),
    ],
)
def test_edges_come_from_a_chart(charted, edges, west, east):
    reach = problem_of(charted(edges)).site.reaches[0]
    metres = [Geod(ellps="WGS84").inv(4.0, 52.035, side, 52.035)[2] for side in (west, east)]
    assert [-reach.port_edge, reach.starboard_edge] == pytest.approx(metres, abs=0.2)


def test_what_was_left_out_of_a_chart_is_said(charted):
    assert "Barge lane" in charted({"chart": "dredged areas"}).channel.notes[-1].partition("Left out")[2]
    with pytest.raises(InputError, match="runs through no fairway"):
        charted({"chart": "fairway"}, waypoints=[[4.02, 52.005], [4.02, 52.035]])
    with pytest.raises(InputError, match="has no S-57 chart"):
        charted({"chart": "fairway"}, bathymetry=None)
