"""The chart and the conning display, judged by their pixels and figures."""

import math
import os
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
pygame = pytest.importorskip("pygame")

from shipsim.helm import conning  # noqa: E402
from shipsim.helm.chart import DAY, NIGHT, ChartView, camera_for  # noqa: E402
from shipsim.helm.readings import alarms, bearing, over_ground  # noqa: E402
from shipsim.helm.scene import Scene, View  # noqa: E402
from shipsim.simulation.live import Frame  # noqa: E402
from shipsim.simulation.runs import FAILURES  # noqa: E402
from shipsim.site.build import site_of  # noqa: E402
from shipsim.site.problem import load_scenario  # noqa: E402

SIZE = (800, 600)


@pytest.fixture
def scene():
    """A channel that runs north from the origin, with two tugs and a thruster."""
    scenario = load_scenario("basin")
    return Scene.of(scenario, site_of(scenario)[0], scenario.conditions[0])


def frame(**changes):
    still = {field.name: 0.0 for field in fields(Frame)} | {"north": 1000.0, "station": 1000.0, "ukc": 3.0}
    aids = {"device_order": np.zeros(3), "device_force": np.zeros(3), "device_room": np.array([5e5, 0, 1e5])}
    return Frame(**still | aids | {"others": np.empty((0, 3))} | changes)


def colours_at(scene, view, *points):
    surface = pygame.Surface(SIZE)
    ChartView(scene).draw(surface, frame(), view)
    pixels = camera_for(SIZE, frame(), view).pixels(np.array(points))
    return [surface.get_at(pixel)[:3] for pixel in pixels.astype(int).tolist()]


@given(st.floats(-10, 10))
def test_head_up_puts_ahead_above_and_starboard_to_the_right(heading):
    camera, cos, sin = camera_for(SIZE, frame(heading=heading), View(600, True)), math.cos(heading), math.sin(heading)
    ship, ahead, starboard = camera.pixels(np.array([[0, 1000], [sin, 1000 + cos], [cos, 1000 - sin]]))
    assert [*(ahead - ship), *(starboard - ship)] == pytest.approx([0, -1, 1, 0], abs=1e-9)


def test_the_ship_is_to_scale(scene):
    surface, size = pygame.Surface(SIZE), scene.ship.particulars
    ChartView(scene).draw(surface, frame(), View(600))
    x, y = np.nonzero((pygame.surfarray.array3d(surface)[300:500] == DAY["ship"]).all(axis=2))
    assert (np.ptp(x), np.ptp(y)) == pytest.approx((size.beam, size.length_overall), abs=5)


def test_a_shoal_shows_until_the_tide_covers_it(scene):
    site, draught = scene.site, scene.ship.particulars.draught
    site.depth[np.ix_(abs(site.stations - 1300) < 60, abs(site.offsets - 50) < 20)] = 0.9 * draught
    scene.condition = scene.condition.model_copy(update={"water_level": 0.0})
    assert colours_at(scene, View(900), (50, 1300), (-50, 1300)) == [DAY["shallow"], DAY["safe"]]
    scene.condition = scene.condition.model_copy(update={"water_level": 0.3 * draught})
    assert colours_at(scene, View(900, night=True), (50, 1300)) == [NIGHT["safe"]]


def test_land_lies_beneath_the_channel(scene):
    scene.site.land = [np.array([[0, -9e4], [9e4, -9e4], [9e4, 9e4], [0, 9e4]])]
    assert colours_at(scene, View(1500), (700, 1200), (50, 1300)) == [DAY["land"], DAY["safe"]]


def test_the_envelope_shows_when_asked_for(scene):
    scene.envelope = tuple(np.array([[x, 0.0], [x, 2000]]) for x in (-40, 40))
    assert colours_at(scene, View(600, show_envelope=True), (40, 1300)) == [DAY["envelope"]]
    assert colours_at(scene, View(600), (40, 1300)) == [DAY["safe"]]


def test_readings():
    assert over_ground(frame(heading=math.pi / 2, u=5, current_east=1, current_north=2)) == pytest.approx((6, -2))
    assert (bearing(-1e-4, 1), bearing(-math.pi / 2)) == ("000.0°", "270°")


def test_alarms(scene):
    assert alarms(scene, frame()) == []
    assert alarms(scene, frame(heading=math.pi / 2)) == ["OUTSIDE CHANNEL"]
    assert alarms(scene, frame(ukc=0.2, failure=FAILURES["engine"])) == ["ENGINE LOST", "KEEL CLEARANCE"]
    meeting, beam = replace(scene, traffic=[scene.ship]), scene.ship.particulars.beam
    for apart, expected in ((1.9, ["SHIP CLOSE"]), (2.1, [])):
        assert alarms(meeting, frame(others=np.array([[apart * beam, 1000, math.pi]]))) == expected


@pytest.mark.parametrize("scale", [1, 1.5])
def test_clicks_become_orders(scene, scale):
    panel, surface = conning.Conning(scene), pygame.Surface((300 * scale, 720 * scale))
    panel.draw(surface, frame(rudder=-0.3), status="", live=True)
    assert surface.get_at((int(120 * scale), int(262 * scale)))[:3] == conning.PORT

    def click(x, y):
        return panel.order_at((x * scale, y * scale), frame())

    assert click(292, 262) == ("rudder", pytest.approx(math.radians(35)), 0)
    assert click(150, 262) == ("rudder", 0, 0)
    assert click(70, 325) == ("engine", scene.telegraph["full_ahead"], 0)
    assert click(70, 470) == ("engine", scene.telegraph["full_astern"], 0)
    assert click(108, 598) == ("device", -1, 2)
    assert click(108, 572) is None  # that tug is not made fast
    assert click(150, 60) is None


def test_the_depths_keep_up_with_the_ship(scene):
    kept, fresh, chart = pygame.Surface(SIZE), pygame.Surface(SIZE), ChartView(scene)
    for east in (0, 15, 60):
        chart.draw(kept, frame(east=east), View(600))
        ChartView(scene).draw(fresh, frame(east=east), View(600))
        assert (pygame.surfarray.array3d(kept) != pygame.surfarray.array3d(fresh)).mean() < 0.005
