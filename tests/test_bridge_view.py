import dataclasses
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import straight

import shipsim
from shipsim.errors import InputError
from shipsim.helm.scene import Scene, View
from shipsim.simulation.live import Frame
from shipsim.site.build import site_of
from shipsim.site.marks import marks_of

os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
pygame = pytest.importorskip("pygame")
from shipsim.helm.bridge import BridgeView  # noqa: E402


def picture(study, east=0.0, **view):
    scene = Scene.of(study, site_of(study)[0], study.conditions[0])
    still = {field.name: 0.0 for field in dataclasses.fields(Frame)}
    empty = dict.fromkeys(("device_order", "device_force", "device_room", "others"), np.empty(0))
    surface = pygame.Surface((800, 500))
    BridgeView(scene).draw(surface, Frame(**still | empty | {"east": east}), View(1000, **view))
    return pygame.surfarray.array3d(surface).astype(int)


def added(marks, **view):
    """The columns and rows that the marks change."""
    bare, marked = straight(pilot__aids="none"), straight(pilot__aids="none", marks=marks)
    return np.nonzero((picture(bare, **view) != picture(marked, **view)).any(axis=2))


@pytest.mark.parametrize("night", [False, True])
def test_a_buoy_to_starboard_is_right_of_centre_until_one_looks_past_it(night):
    marks = {"buoys": [{"station": 800, "side": "starboard"}]}
    assert added(marks, night=night)[0].min() > 400 > added(marks, night=night, look=0.4)[0].max()


def test_leading_marks_are_in_transit_on_the_line_and_open_off_it():
    marks = {"leading_lines": [{"front": [0, 1500], "rear": [0, 2100]}]}
    assert np.abs(added(marks)[0] - 400).max() <= 6
    columns, rows = added(marks, east=150.0)
    assert columns[rows.argmin()] > columns[rows.argmax()] + 8  # the higher, rear mark opens to the ship's side


@pytest.mark.parametrize("night", [False, True])
def test_fog_hides_a_far_buoy(night):
    marks = {"buoys": [{"station": 1000, "side": "port"}]}
    assert added(marks, night=night, visibility=1500)[0].size
    assert not added(marks, night=night, visibility=1000)[0].size


def test_banks_show_until_the_tide_covers_them():
    for level, dry in ((0, True), (3, False)):
        study = straight(channel__outside_depth=-2, conditions=[{"water_level": level}])
        for _, green, blue in picture(study)[[5, 795], 240]:
            assert (green > blue) == dry


@given(st.sampled_from("AB"), st.floats(50, 5000))
def test_placed_pairs_follow_the_region_and_spacing(region, spacing):
    study = straight(marks={"region": region, "spacing": spacing})
    port = [mark for mark in marks_of(study, site_of(study)[0])[0] if mark.east < 0]
    assert {(mark.colour, mark.shape) for mark in port} == {("red" if region == "A" else "green", "can")}
    assert (port[0].north, port[-1].north) == pytest.approx((0, 4000))
    assert np.diff([mark.north for mark in port]).max() <= spacing + 1e-6


def test_a_placed_line_lies_beyond_the_leg_as_sailed():
    study = straight(pilot__aids="leading_line", conditions=[{"direction": "outbound"}])
    (line,) = marks_of(study, site_of(study)[0])[1]
    assert line.front == (0, -1500)
    assert line.rear[1] < -1500


@pytest.mark.parametrize(
    ("marks", "message"),
    [
        ({"region": "C"}, "marks.region"),
        ({"buoys": [{"station": 100}]}, "a station and a side"),
        ({"buoys": [{"station": "90 km", "side": "port"}]}, "beyond the route"),
        ({"buoys": [{"position": [42.33, -70.96]}]}, "from the route"),
        ({"leading_lines": [{"front": [-71, 42.3], "rear": [-71, 42.3]}]}, "same place"),
    ],
)
def test_bad_marks_are_refused(marks, message):
    with pytest.raises(InputError, match=message):
        study = shipsim.load_scenario("boston").changed({"marks": marks})
        marks_of(study, site_of(study)[0])
