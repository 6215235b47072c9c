"""What the pilot sees, the rules for a layout, and hulls that touch a mark."""

from dataclasses import replace

import numpy as np
import pytest
from kit import SITES, route, scenario, straight

import shipsim
from shipsim.helm.scene import Scene
from shipsim.report.widths.marks import marks_chapter
from shipsim.site.build import site_of
from shipsim.site.cues import CUES, perception_of
from shipsim.site.marks import aids_of, as_marked
from shipsim.studies.marks import marking_of
from shipsim.waterway.marks import Mark

SIDES = ("port", "starboard")
LINE = [{"front": [0, 5000], "rear": [0, 5600]}]


def buoys(stations, sides=SIDES):
    return [{"station": station, "side": side} for station in stations for side in sides]


def seen(study, condition=0):
    perception = perception_of(study, site_of(study)[0], study.conditions[condition])
    return perception.error, {CUES[cue] for cue in perception.cue}


def missed(study):
    return {rule["rule"]: rule for rule in shipsim.check(study).summary()["marks"]["rules"] if not rule["met"]}


@pytest.mark.parametrize(
    ("changes", "cue", "error"),
    [
        ({}, "paired marks", 7),
        ({"marks__spacing": "2 km"}, "paired marks", 7 * 2000 / 1300),
        ({"marks__buoys": buoys(range(0, 4001, 1000), ["port"])}, "single marks", 25 / 1.96),
        ({"pilot__aids": "none"}, "no marks", 50 / 1.96),
        ({"pilot__aids": "dgps", "marks__spacing": "4 km"}, "DGPS", 7),
        ({"pilot__aids": "none", "channel__outside_depth": "-2 m"}, "banks", 7),
    ],
)
def test_each_cue_leaves_its_documented_error(changes, cue, error):
    errors, cues = seen(straight(**changes))
    assert cues == {cue}
    assert errors == pytest.approx(error)


def test_a_leading_line_is_an_angle_and_is_lost_in_fog():
    study = straight(
        pilot__aids="none", marks__leading_lines=LINE, conditions=[{"name": "a"}, {"name": "b", "visibility": "900 m"}]
    )
    errors, cues = seen(study)
    assert cues == {"leading line"}
    assert errors[0] == pytest.approx(5000 * np.radians(0.25), rel=0.01)
    assert seen(study, 1)[1] == {"no marks"}


@pytest.mark.parametrize(("aids", "factor"), [("buoys", 1.5), ("dgps", 1.125)])
def test_half_the_loss_has_come_at_restricted_visibility(aids, factor):
    assert seen(straight(pilot__aids=aids, conditions=[{"visibility": "926 m"}]))[0] == pytest.approx(7 * factor)


def test_a_mirrored_layout_is_seen_alike():
    def layout(one, other):
        return straight(marks__buoys=buoys([0, 900, 3000], [one]) + buoys([1000, 2000], [other]))

    assert seen(layout(*SIDES))[0] == pytest.approx(seen(layout(*SIDES[::-1]))[0])


@pytest.mark.parametrize(
    ("aids", "origins"),
    [
        ("none", set()),
        ("buoys", {"chart"}),
        ("dgps", {"chart"}),
        ("leading_line", {"chart"}),
        ("paired_marks", {"chart", "rule"}),
    ],
)
def test_the_pilot_the_helm_and_the_plan_have_the_same_marks(aids, origins):
    study = straight(pilot__aids=aids, marks__spacing="4 km")
    bare = site_of(study)[0]
    site = replace(bare, marks=[Mark(-150.0, 1000.0, "red"), Mark(150.0, 1000.0, "green")])
    assert set(aids_of(study, site).origins) == origins
    drawn = as_marked(study, site)
    scene = Scene.of(study, site, study.conditions[0])
    assert (scene.marks, scene.leading_lines) == (drawn.marks, drawn.leading_lines)
    given = {
        "marks.buoys": [{"position": [mark.east, mark.north]} for mark in drawn.marks],
        "marks.leading_lines": [{"front": line.front, "rear": line.rear} for line in drawn.leading_lines],
        "pilot.aids": "dgps" if aids == "dgps" else "none",
    }
    assert perception_of(study, site, study.conditions[0]).error == pytest.approx(seen(study.changed(given))[0])


def test_marks_placed_by_rule_raise_no_warning_even_in_fog():
    found = shipsim.check(scenario(conditions=[{"visibility": "200 m"}]))
    assert "placed by rule" in found.summary()["marks"]["layout"]
    assert not [line for line in found.warnings if "marks" in line.lower()]


@pytest.mark.parametrize(("gap", "met"), [(2300, True), (2330, False)])
def test_the_greatest_spacing_is_a_mile_and_a_quarter(gap, met):
    study = straight(marks__buoys=buoys([0, gap, 4000]))
    assert ("spacing" not in missed(study)) == met
    assert any("1.25 nmi" in line for line in shipsim.check(study).warnings) != met


def test_marks_are_held_to_each_conditions_visibility():
    weather = [{"name": name, "visibility": sight} for name, sight in (("haze", 1010), ("mist", 510), ("fog", 450))]
    rules = missed(straight(conditions=weather))
    assert rules["one_in_sight"]["conditions"] == ["fog"]
    assert rules["two_in_sight"]["conditions"] == ["mist", "fog"]


@pytest.mark.parametrize("turn", [30, -30])
@pytest.mark.parametrize("side", SIDES)
def test_the_inside_of_a_turn_must_be_marked(turn, side):
    study = scenario(channel__waypoints=route((0, 2000), (turn, 2000)), marks__buoys=buoys([2000], [side]))
    assert ("inside_of_turns" not in missed(study)) == ((turn > 0) == (side == "starboard"))


def test_the_weakest_place_is_the_longest_gap():
    (sight,) = shipsim.check(straight(marks__buoys=buoys([0, 1000, 3000, 4000]))).summary()["marks"]["perception"]
    assert (sight["weakest"]["start_m"], sight["weakest"]["end_m"]) == pytest.approx((1000, 3000), abs=20)


def test_hulls_touch_the_marks_in_their_lane_whichever_way_they_sail():
    in_the_way = [{"position": [60, 3500], "name": "east"}, {"position": [-60, 3700], "name": "west"}]
    study = straight(
        channel__width="400 m",
        passage__offset="60 m",
        pilot__autopilot="ideal",
        marks__buoys=buoys(range(0, 4001, 200)) + in_the_way,
        conditions=[{"name": "in"}, {"name": "out", "direction": "outbound"}],
    )
    simulation = shipsim.run(study, sensitivity=False).simulation
    marking = marking_of(study, simulation.site, simulation.runs)
    runs = len(simulation.runs[0].ending)
    assert {mark.label: mark.touches for mark in marking.marks if mark.touches} == {
        "east": {"in": runs},
        "west": {"out": runs},
    }
    assert marking.touched == {"in": runs, "out": runs}
    assert "east (140 m inside the starboard toe at 3.50 km)" in marking.warnings[0]
    assert [row[0] for row in marks_chapter(marking, simulation.site).tables[1].rows] == ["east", "west"]


def test_bostons_realigned_channel_takes_in_two_charted_marks():
    path = SITES.parent / "cases" / "boston" / "realigned.toml"
    if not path.exists():
        pytest.skip("The Boston case is not here.")
    marks = shipsim.check(path).summary()["marks"]["marks"]
    assert {"5A", "7"} <= {mark["name"] for mark in marks if mark["inside"]}
