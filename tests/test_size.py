"""The least channel, judged by fresh studies, and volumes against hand-worked ones."""

import json
import math
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import shapely
from kit import route, scenario, straight

import shipsim
from shipsim.report.sizing import write_sizing
from shipsim.site.build import site_of
from shipsim.site.problem import problem_of
from shipsim.studies.dredging.study import dredging_of
from shipsim.studies.sizing.freedom import with_widths
from shipsim.studies.sizing.study import size
from shipsim.waterway.layout import outline, parallel_route

BANKS = {"channel__depth": 14, "channel__outside_depth": 5}
WIND = [{"wind": {"speed": "20 kn", "from": "225 deg"}}]
IDEAL = {"pilot__autopilot": "ideal"}


def short_bend(**changes):
    steady = [{"wind": WIND[0]["wind"] | {"gusts": False}}]
    keys = {"channel__waypoints": route((0, 900), (20, 1500)), "channel__radius": 2000, "conditions": steady}
    return scenario(**keys | IDEAL | BANKS | changes)


def fits(study, seed):
    return [reach["fits"] for reach in shipsim.run(study, seed=seed).summary()["conditions"][0]["reaches"]]


def test_the_sized_bend_meets_its_risk_afresh_and_a_narrower_one_does_not():
    waypoints = route((0, 900), (20, 1500))
    given = scenario(
        channel__waypoints=waypoints, channel__radius=2000, conditions=WIND, study__exceedance=0.3, **BANKS
    )
    found = shipsim.size(given)
    widths = np.array([reach["width_m"] for reach in found.summary()["reaches"]])
    assert fits(found.scenario, seed=2) == [True] * 3
    assert not all(fits(with_widths(found.scenario, site_of(given)[0], list(0.8 * widths)), seed=2))
    assert all(reach["needed_m"] < reach["width_m"] for reach in found.summary()["reaches"])


def test_a_faultless_pilot_needs_the_beam_and_margins_until_the_banks_choke_her():
    ideal = {"pilot__autopilot": "ideal", "channel__depth": 14}
    open_water = shipsim.size(straight(2000, **ideal)).summary()
    assert open_water["dredged_m3"] == open_water["given_dredged_m3"] == 0
    (reach,) = open_water["reaches"]
    assert 1.2 * 32.2 <= reach["width_m"] <= 1.2 * 32.2 + 1
    (walled,) = shipsim.size(straight(2000, channel__outside_depth=-2, channel__side_slope=0, **ideal)).summary()[
        "reaches"
    ]
    assert walled["width_m"] > 2 * 32.2


def test_a_bend_that_she_cannot_take_has_no_width_and_says_why():
    shoal = scenario(pilot__autopilot="ideal", channel__depth=11.1)
    found = shipsim.size(shoal)
    assert found.scenario is None and found.summary()["dredged_m3"] is None
    assert found.summary()["verdict"] == "too_shallow"
    assert "grounded" in found.summary()["reaches"][0]["reason"]


def test_transitions_lie_in_the_narrower_reach_at_one_in_ten():
    given = scenario()
    site = site_of(with_widths(given, site_of(given)[0], [100, 160, 120]))[0]
    width = site.starboard_edge - site.port_edge
    bend = site.reaches[1]
    assert [reach.available for reach in site.reaches] == pytest.approx([100, 160, 120], abs=0.15)
    assert np.interp([bend.start - 150, bend.end + 100], site.stations, width) == pytest.approx([130, 140], abs=0.2)


def test_an_outline_is_whole_in_a_bend_tighter_than_its_width():
    site = site_of(scenario(channel__waypoints=route((0, 3000), (90, 3000)), channel__radius=100))[0]
    area = outline(site, [400] * 3)
    assert area.is_valid and area.area == pytest.approx(2 * 3000 * 400 - 300**2 * (1 - math.pi / 4), rel=0.002)


def test_a_parallel_route_keeps_its_distance_through_bends_to_both_hands():
    given = scenario(channel__waypoints=route((0, 3000), (40, 3000), (-70, 3000)), channel__radius=1500)
    site = site_of(given)[0]
    points, radii = parallel_route(site, 30.0)
    moved = site_of(given.changed({"channel.waypoints": points, "channel.radius": radii.tolist()}))[0]
    assert radii.tolist() == [1470, 1530]
    assert site.centreline.locate(*moved.centreline.position(moved.stations, 0.0))[1] == pytest.approx(30, abs=0.01)


def test_the_search_is_within_three_per_cent_of_an_exhaustive_one():
    tool = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "size_check.py"))
    slopes = tool["CASES"]["slopes"]
    two_reaches = tool["Case"](slopes.changes | {"reaches": [{"name": "A", "to": 400}, {"name": "B"}]}, 2)
    found = tool["check"](two_reaches)
    assert found.layouts > 10
    assert found.excess <= 0.03


def test_one_width_throughout_is_the_answer_where_any_step_costs_more_than_it_saves(monkeypatch):
    def sheering(results):
        widths = np.array([reach.available for reach in results.simulation.site.reaches])
        needed = np.array([100, 150, 100]) + (120 if np.ptp(widths) > 1 else 0)
        return np.column_stack([widths - needed] * 2) / 2

    monkeypatch.setattr("shipsim.studies.sizing.search.rooms_in", sheering)
    widths = [reach["width_m"] for reach in size(short_bend()).summary()["reaches"]]
    assert widths == pytest.approx([150.75] * 3, abs=0.76)


def test_a_trench_takes_its_section_times_its_length_at_the_users_rate():
    found = size(straight(1500, dredging={"rate": 12}, **IDEAL, **BANKS)).summary()
    assert found["dredged_m3"] == pytest.approx((found["reaches"][0]["width_m"] + 3 * 9) * 9 * 1500, rel=0.002)
    assert found["cost"] == pytest.approx(12 * found["dredged_m3"])


def test_held_toes_stay_where_they_are_enough_and_are_nowhere_narrowed():
    assert size(short_bend(channel__width=200), hold_toes=True).scenario.channel.widths == (200, 200)
    given = short_bend(channel__width=[120, 44])
    before = site_of(given)[0]
    after = site_of(size(given, hold_toes=True).scenario)[0]
    assert (after.starboard_edge > before.starboard_edge - 0.05).all()
    assert (after.port_edge < before.port_edge + 0.05).all()
    assert after.starboard_edge[0] == pytest.approx(60, abs=0.05)
    assert after.reaches[1].available > before.reaches[1].available + 0.4


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_each_side_gets_its_own_toe_whichever_way_she_sails(direction):
    given = straight(1500, passage__offset=30, conditions=[{"direction": direction}], channel__depth=14, **IDEAL)
    (reach,) = size(given, side="both").summary()["reaches"]
    far, near = reach["starboard_toe_m"], -reach["port_toe_m"]
    if direction == "outbound":
        far, near = near, far
    assert far == pytest.approx(30 + 0.6 * 32.2, abs=1)
    assert near < 0.6 * 32.2


@pytest.mark.parametrize(("side", "hand"), [("port", -1), ("starboard", 1)])
def test_widening_one_side_leaves_the_other_toe_and_moves_the_centreline(side, hand):
    found = size(straight(1500, channel__width=36, study__margin=10, channel__depth=14, **IDEAL), side=side)
    east = hand * np.array(found.scenario.channel.edges[0])[:, 0]
    assert (east.min(), east.max()) == pytest.approx((-18, 32.2 + 2 * 10 - 18), abs=0.8)
    assert east.min() == pytest.approx(-18, abs=0.001)
    assert hand * found.scenario.channel.waypoints[0][0] == pytest.approx(16.1 + 10 - 18, abs=0.5)
    assert fits(found.scenario, seed=1) == [True]


def reef(west):
    return [{"name": "Reef", "corners": [[west, 600], [400, 600], [400, 700], [west, 700]]}]


def test_a_keep_out_area_stops_the_top_of_the_slope_and_is_named_when_no_width_is_left():
    keys = {"channel__width": 36, "study__margin": 10, **IDEAL, **BANKS}
    given = straight(1500, keep_out=reef(20 + 3 * 9), **keys)
    stopped = size(given).summary()
    assert stopped["verdict"] == "too_narrow"
    assert stopped["reaches"][0]["width_m"] is None
    assert '"Reef" stops the starboard toe' in stopped["reaches"][0]["reason"]
    assert '"Reef" leaves no room' in size(straight(1500, keep_out=reef(-10), **keys)).summary()["verdict_reason"]
    away = size(given, side="port")
    assert away.summary()["verdict"] == "meets"
    assert not dredging_of(problem_of(away.scenario)).kept_out


def test_named_and_two_way_reaches_are_kept_in_the_alternative_that_is_sized(tmp_path):
    named = [{"name": "Sea", "to": 2000, "traffic": "two-way"}, {"name": "Cut"}]
    alternatives = [{"name": "Deep", "channel": {"depth": 20}}]
    found = size(straight(4000, reaches=named, alternatives=alternatives, **IDEAL), alternative="Deep")
    write_sizing(found, tmp_path, report=False)
    sea, cut = shipsim.run(tmp_path / "sized.toml", sensitivity=False).summary()["conditions"][0]["reaches"]
    assert found.scenario.channel.depths == (20,)
    assert (sea["name"], cut["name"]) == ("Sea", "Cut")
    assert sea["fits"] and cut["fits"]
    assert sea["available_m"] > 3 * 32.2 > cut["available_m"]


def test_a_channel_that_fits_with_too_little_under_the_keel_is_not_green(command, tmp_path):
    (tmp_path / "site.toml").write_text(
        """ship.model = "kcs"
        passage.speed = "6 kn"
        pilot.autopilot = "ideal"
        channel = { waypoints = [[0, 0], [0, 1500]], width = 100, depth = 11.45 }
        """
    )
    found = json.loads(command("size", "site.toml", "--out", "o", "--json")[1])
    assert found["reaches"][0]["width_m"]
    assert found["verdict"] == found["reaches"][0]["verdict"] == "marginal"
    assert shipsim.run(tmp_path / "o" / "sized.toml").summary()["verdict_reason"] == found["verdict_reason"]
    page = (tmp_path / "o" / "size.html").read_text(encoding="utf-8")
    assert "Verdict: marginal" in page
    assert not re.search(r'class="[^"]*good', page)
    assert "Verdict: marginal" in command("size", "site.toml", "--no-report")[1]
    assert command("size", "site.toml", "--side", "left")[0] == 2


def test_the_command_compares_alternatives_and_writes_a_scenario_and_an_outline(command, tmp_path):
    (tmp_path / "site.toml").write_text(
        """name = "<b>x</b>"
        ship.model = "kcs"
        passage.speed = "8 kn"
        pilot.autopilot = "ideal"
        [channel]
        crs = "EPSG:32631"
        waypoints = [[570000, 5760000], [570000, 5762000], [571200, 5763600]]
        width = 200
        depth = 15
        outside_depth = 6
        """
    )
    status, out, _ = command("size", "site.toml", "--radius", "700 m", "--radius", "2.5 km", "--out", "o", "--json")
    found = json.loads(out)
    tight, easy = found["alternatives"]
    assert status == 0 and tight["reaches"][1]["width_m"] > easy["reaches"][1]["width_m"]
    assert found["dredged_m3"] == min(tight["dredged_m3"], easy["dredged_m3"]) < found["pianc_dredged_m3"]
    assert all(fits(tmp_path / "o" / "sized.toml", seed=5))
    corners = np.loadtxt(tmp_path / "o" / "outline.csv", delimiter=",", skiprows=1)[:, :2]
    assert shapely.Polygon(corners).area == pytest.approx(found["area_m2"], rel=0.002)
    assert json.loads((tmp_path / "o" / "outline.geojson").read_text())["features"]
    page = (tmp_path / "o" / "size.html").read_text(encoding="utf-8")
    assert "<b>x" not in page
    assert all(said in page for said in ("draught 10.8 m", f'<td class="number">{found["radius_m"]:.0f}<', "Hirano"))
    assert command("size", "site.toml", "--out", "o")[0] == 2
    assert command("size", "site.toml", "--speed", "9")[0] == 2
    assert not (tmp_path / "results" / "site-size").exists()


def test_a_search_that_finished_meanwhile_is_not_overwritten(command, tmp_path, monkeypatch):
    rival = tmp_path / "results" / "bend-size" / "sized.toml"

    def overtaken(*_, **__):
        rival.write_text("the other search's")
        return size(straight(2000, pilot__autopilot="ideal"))

    monkeypatch.setattr("shipsim.studies.sizing.study.size", overtaken)
    assert command("size", "bend", "--no-report")[0] == 0
    assert rival.read_text() == "the other search's"
    assert (tmp_path / "results" / "bend-size-2" / "sized.toml").exists()
