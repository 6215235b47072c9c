"""The least channel, judged by fresh studies, and volumes against hand-worked ones."""

import json
import math

import numpy as np
import pytest
import shapely
from kit import route, scenario, straight

import shipsim
from shipsim.site.bottom import surveyed_depth
from shipsim.site.build import site_of
from shipsim.studies.sizing.search import with_widths
from shipsim.studies.sizing.study import size
from shipsim.waterway.layout import dredged_volume, outline

BANKS = {"channel__depth": 14, "channel__outside_depth": 5}
WIND = [{"wind": {"speed": "20 kn", "from": "225 deg"}}]


def fits(study, seed):
    return [reach["fits"] for reach in shipsim.run(study, seed=seed).summary()["conditions"][0]["reaches"]]


def test_the_sized_bend_meets_its_risk_afresh_and_a_narrower_one_does_not():
    given = scenario(channel__waypoints=route((0, 2000), (30, 2200)), conditions=WIND, **BANKS)
    found = shipsim.size(given)
    widths = np.array([reach["width_m"] for reach in found.summary()["reaches"]])
    assert fits(found.scenario, seed=2) == [True] * 3
    assert not all(fits(with_widths(found.scenario, site_of(given)[0], list(0.85 * widths)), seed=2))
    assert all(reach["needed_m"] < reach["width_m"] for reach in found.summary()["reaches"])


def test_a_faultless_pilot_needs_the_beam_and_margins_until_the_banks_choke_her():
    ideal = {"pilot__autopilot": "ideal", "channel__depth": 14}
    (reach,) = shipsim.size(straight(2000, **ideal)).summary()["reaches"]
    assert 1.2 * 32.2 <= reach["width_m"] <= 1.2 * 32.2 + 1
    (walled,) = shipsim.size(straight(2000, channel__outside_depth=-2, channel__side_slope=0, **ideal)).summary()[
        "reaches"
    ]
    assert walled["width_m"] > 2 * 32.2


def test_a_bend_that_she_cannot_take_has_no_width_and_says_why():
    shoal = scenario(pilot__autopilot="ideal", channel__depth=11.1)
    found = shipsim.size(shoal)
    assert found.scenario is None and found.summary()["dredged_m3"] is None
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


def test_a_trench_takes_its_section_times_its_length():
    given = scenario(**BANKS)
    site = site_of(given)[0]
    volume = dredged_volume(site, surveyed_depth(given, site))
    assert volume == pytest.approx((250 + 3 * 9) * 9 * site.centreline.length, rel=0.002)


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
