import json
import math
import subprocess
import sys

import numpy as np
import pytest

import shipsim
from shipsim.constants import KNOT
from shipsim.report import style
from shipsim.report.concept.chapter import concept_chapter
from shipsim.scenario.resolve import resolve
from shipsim.site.build import site_of
from shipsim.studies.concept.cases import situations

METHODS = ["pianc", "rom", "japan", "usace", "canada"]
DOG_LEG = [[0, 0], [0, 5000], [2500, 5000 + 2500 * math.sqrt(3)]]  # north, then 30 deg


def scenario(channel=None, **tables):
    channel = {"waypoints": DOG_LEG, "width": 250, "depth": 14} | (channel or {})
    channel = {key: value for key, value in channel.items() if value is not None}
    return resolve({"ship": {"model": "kcs"}, "channel": channel, "passage": {"speed": "10 kn"}} | tables, "test")


def cases(made, condition=0):
    return [row[condition].one_way for row in situations(made, site_of(made)[0])]


def test_weather_is_resolved_along_each_reach_in_the_direction_sailed():
    weather = {"wind": {"speed": "20 kn", "from": 0}, "current": {"speed": "1 kn", "towards": 0}, "water_level": 1.5}
    made = scenario(conditions=[weather, weather | {"direction": "outbound"}])
    for index, fair, angle in ((0, 1, 0), (1, -1, math.pi)):
        first, bend, last = cases(made, index)
        assert first.wind_angles == pytest.approx(angle)
        assert first.along_currents == pytest.approx(fair * KNOT)
        assert (first.cross_wind, last.cross_wind) == pytest.approx((0, 10 * KNOT), abs=1e-9)
        assert (last.cross_current, last.along_current) == pytest.approx((KNOT / 2, KNOT * math.sqrt(3) / 2))
        assert (first.turn, bend.turn, bend.depth) == pytest.approx((0, math.pi / 6, 15.5))


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_a_local_current_counts_in_its_own_reach(direction):
    stations = [{"at": at, "speed": speed, "towards": 90} for at, speed in ((2000, "1 kn"), (3000, "0 kn"))]
    found = cases(scenario(conditions=[{"current": {"stations": stations}, "direction": direction}]))
    assert [case.cross_current for case in found] == pytest.approx([KNOT, 0, 0])


def test_the_speed_plan_gives_each_reach_its_speed():
    plan = [{"at": 500, "speed": "10 kn"}, {"at": 6000, "speed": "6 kn"}]
    first, _, last = cases(scenario(passage={"speed": "10 kn", "plan": plan}))
    assert (first.speed / KNOT, last.speed / KNOT) == pytest.approx((10, 6), abs=0.3)


def test_an_s_bend_turns_though_its_net_turn_is_nil():
    made = scenario({"waypoints": [[0, 0], [0, 4000], [1000, 5000], [1000, 9000]], "radius": 1200})
    assert max(case.turn for case in cases(made)) == pytest.approx(math.pi / 4)
    straight = math.hypot(1000, 1000) - 2 * 1200 * math.tan(math.pi / 8)
    assert shipsim.concept(made).available(1)["straight_between_bends"] == pytest.approx(straight)


def test_the_tide_covers_a_bank():
    made = scenario({"outside_depth": -1}, conditions=[{"water_level": 0}, {"water_level": 3}])
    assert [(each.bank_depth, each.cross_section) for each in (cases(made, 0)[0], cases(made, 1)[0])] == [
        (0, "canal"),
        (2, "trench"),
    ]


@pytest.mark.parametrize(
    ("slope", "sides", "kind"), [(2, (-1, 1), "trench"), (6, (-1, 1), "trench"), (6, (1,), "open")]
)
def test_banks_are_measured_from_a_survey(tmp_path, slope, sides, kind):
    east, north = (each.ravel() for each in np.meshgrid(np.arange(-400, 401, 4), np.arange(-200, 1201, 8)))
    depth = np.clip(14 - np.max([side * east - 124 for side in sides], axis=0) / slope, 6, 14)
    np.savetxt(tmp_path / "survey.csv", np.c_[east, north, depth], "%g", ",", header="x,y,depth", comments="")
    survey = {"waypoints": [[0, 0], [0, 1000]], "width": 248, "depth": None, "bathymetry": str(tmp_path / "survey.csv")}
    (case,) = cases(scenario(survey))
    assert (case.depth, case.bank_depth, case.side_slope) == pytest.approx((14, 6, slope), rel=0.05)
    assert (case.cross_section, case.hard_banks, case.uniform) == (kind, slope < 3, True)


def test_a_reach_is_two_way_where_a_ship_is_passed():
    traffic = [{"model": "bulk_small", "at": 2000}, {"model": "kcs", "kind": "moored", "at": 8000, "offset": 110}]
    made = scenario(traffic=traffic, pilot={"aids": "dgps"})
    assert shipsim.concept(made).widths("usace")[::2] == pytest.approx([5 * 32.2, 3 * 32.2])
    assert shipsim.concept(made.changed({"concept.two_way": True})).widths("usace")[::2] == pytest.approx([161, 161])


def test_one_condition_outside_a_guide_leaves_no_width():
    design = shipsim.concept(scenario(conditions=[{}, {"current": {"speed": "3.5 kn", "towards": 0}}]))
    assert design.widths("usace") == [None] * 3
    with pytest.raises(shipsim.InputError, match="pianc"):
        design.widths("pianx")


def test_the_tide_lowers_the_depth_needed_below_datum():
    low, high = (scenario({"depth": 15 - level}, conditions=[{"water_level": level}]) for level in (0, 2))
    depths = [shipsim.concept(each).dimensions("pianc", 0)["depth"].answer.metres for each in (low, high)]
    assert depths[0] - depths[1] == pytest.approx(2)


@pytest.mark.parametrize("name", ["entrance", "canal", "basin"])
def test_the_command(command, name):
    status, out, _ = command("concept", name, "--json")
    methods = json.loads(out)["methods"]
    assert (status, list(methods)) == (0, METHODS)
    for reach in (reach for method in methods.values() for reach in method["reaches"]):
        if reach["width_m"] is None:
            assert reach["not_covered"]
            continue
        assert sum(term["value_m"] for term in reach["terms"]) == pytest.approx(reach["width_m"])
        assert reach["width_m"] == max(each["width_m"] for each in reach["conditions"])
        assert reach["two_way_m"] is None or reach["two_way_m"] > reach["one_way_m"]
    status, out, _ = command("concept", name, "--terms")
    assert f"{methods['pianc']['reaches'][0]['width_m']:.2f}" in out
    assert max(map(len, out.splitlines())) <= 80


def test_nothing_is_compiled():
    code = (
        "import shipsim.studies.concept.study; from numba.core import event\n"
        "with event.install_recorder('numba:compiler_lock') as seen: shipsim.concept('basin').summary()\n"
        "assert not seen.buffer"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_report_compares_stored_results(command):
    assert command("run", "bend", "--runs", "40", "--no-report", "--out", "out")[0] == 0
    results = shipsim.load_results("out")
    with style.drawing():
        rows = concept_chapter(results).tables[0].rows
    assert [row[2] for row in rows] == [f"{width:.0f}" for width in shipsim.concept("bend").widths("pianc")]
    assert rows[0][7] == f"{max(each.reaches[0].width for each in results.conditions):.0f}"
