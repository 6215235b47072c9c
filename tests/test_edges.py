"""A channel between the sides of a polygon, against plane geometry."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import route, scenario, straight
from pyproj import Geod

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.site.build import site_of

BOX = [[-100, 0], [-100, 4000], [150, 4000], [150, 0]]


def site(edges, **changes):
    keys = {"channel__width": None, "channel__depth": 14, "channel__outside_depth": 4, "channel__side_slope": 3}
    return site_of(straight(channel__edges=edges, **keys | changes))[0]


def depth_at(found, station, offset):
    return np.interp(offset, found.offsets, found.depth[found.section_at(station)])


@settings(max_examples=6)
@given(st.floats(0, 360), st.floats(60, 300), st.booleans())
def test_a_rectangle_is_a_channel_of_that_width(course, half, clockwise):
    ends = np.array(route((0, 4000), start=course))
    side = half * np.array([ends[1, 1], -ends[1, 0]]) / 4000
    ring = np.vstack([ends - side, (ends + side)[::-1]])[:: 1 if clockwise else -1]
    drawn, given = site(ring, channel__waypoints=ends), site(None, channel__waypoints=ends, channel__width=2 * half)
    assert drawn.reaches[0].available == pytest.approx(2 * half)
    np.testing.assert_allclose(drawn.depth, given.depth, atol=1e-3)


def test_each_side_has_its_own_toe_and_slope():
    found = site(BOX)
    reach = found.reaches[0]
    assert (reach.port_edge, reach.starboard_edge, reach.available) == pytest.approx((-100, 150, 250))
    assert [depth_at(found, 2000, y) for y in (-140, -115, 140, 165)] == pytest.approx([4, 9, 14, 9], abs=1e-3)


def test_a_pier_between_two_sections_and_an_island_narrow_the_reach():
    pier = [*BOX[:3], [150, 2002], [70, 2001], [150, 2000], BOX[3]]
    assert site(pier).reaches[0].available == pytest.approx(170)
    island = [[60, 1000], [60, 1500], [90, 1500], [90, 1000]]
    found = site([BOX, island], channel__side_slope=0)
    assert found.reaches[0].starboard_edge == pytest.approx(60)
    assert [depth_at(found, 1250, y) for y in (50, 75, 120)] == [14, 4, 14]


def test_a_cut_off_bend_is_wider_at_its_apex():
    outline = [[-125, 0], [-125, 4125], [4000, 4125], [4000, 3875], [1125, 3875], [125, 2875], [125, 0]]
    found = site(outline, channel__waypoints=[[0, 0], [0, 4000], [4000, 4000]], channel__radius=1000)
    apex = found.section_at(found.centreline.length / 2)
    cut = 1250 / math.sqrt(2) - 1000 * (math.sqrt(2) - 1)
    assert found.starboard_edge[apex] == pytest.approx(cut, abs=0.1)
    assert [reach.available for reach in found.reaches] == pytest.approx([250] * 3)


def test_slanting_ends_do_not_narrow_the_channel():
    assert site([[-100, -100], [-100, 3900], [100, 4100], [100, 100]]).reaches[0].available == pytest.approx(200)


def test_a_bank_that_closes_in_counts_to_the_end_of_the_route():
    found = site([[-100, 0], [-100, 8000], [-20, 8000], [300, 0]])
    assert found.starboard_edge == pytest.approx(300 - 0.04 * found.stations)


def _drawing(*lines):
    entity = "0\nLINE\n8\nTOE\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n"
    return f"0\nSECTION\n2\nENTITIES\n{''.join(entity.format(*a, *b) for a, b in lines)}0\nENDSEC\n0\nEOF\n"


HALVES = [[[[-100, y], [-100, y + 2000], [150, y + 2000], [150, y], [-100, y]]] for y in (0, 2000.01)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("corners.csv", "x;y\n" + "\n".join(f"{x};{y}" for x, y in BOX)),
        ("halves.geojson", json.dumps({"type": "MultiPolygon", "coordinates": HALVES})),
        ("sides.dxf", _drawing(BOX[:2], BOX[:1:-1])),
        ("closed.dxf", _drawing(*zip(BOX, BOX[1:] + BOX[:1], strict=True))),
    ],
    ids=lambda value: value[:7],
)
def test_outlines_as_they_are_drawn(tmp_path, name, text):
    if name.endswith("dxf"):
        pytest.importorskip("pyogrio")
    (tmp_path / name).write_text(text)
    found = site(tmp_path / name)
    assert (found.reaches[0].port_edge, found.reaches[0].starboard_edge) == pytest.approx((-100, 150))


def test_an_outline_is_dredged_into_a_survey(tmp_path):
    pytest.importorskip("rasterio")
    head = "ncols 60\nnrows 240\nxllcorner -600\nyllcorner -400\ncellsize 20\n"
    (tmp_path / "flat.asc").write_text(head + ("4 " * 60 + "\n") * 240)
    survey = {"file": str(tmp_path / "flat.asc"), "positive": "down"}
    found = site(BOX, channel__outside_depth=None, channel__bathymetry=survey)
    assert [depth_at(found, 2000, y) for y in (-140, -115, 140, 165)] == pytest.approx([4, 9, 14, 9], abs=1e-3)


def test_a_polygon_in_degrees_is_kept_in_the_scenario(tmp_path):
    earth, path = Geod(ellps="WGS84"), tmp_path / "edges.geojson"
    corners = [(52, 270), (52.04, 270), (52.04, 90), (52, 90), (52, 270)]
    ring = [earth.fwd(4, latitude, side, 140)[:2] for latitude, side in corners]
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    study = scenario(
        channel__radius=None, channel__waypoints=[[4, 52], [4, 52.04]], channel__crs="EPSG:4326", channel__edges=path
    )
    path.unlink()
    found, warnings = site_of(Scenario.model_validate_json(study.model_dump_json(by_alias=True)))
    assert found.reaches[0].available == pytest.approx(280, abs=0.01)
    assert "edges.geojson" in found.notes[0]
    assert any("channel.width has no effect" in line for line in warnings)
    assert study.changed({"channel.edges": ring}).channel.notes == ()


@pytest.mark.parametrize(
    ("edges", "changes", "message"),
    [
        ([BOX[0], BOX[2], BOX[1], BOX[3]], {}, "crosses itself"),
        ([[x, y * 0.75] for x, y in BOX], {}, r"outside them between 30\d\d m and 39\d\d m"),
        ([[x + 9000, y] for x, y in BOX], {}, "8,900 m away"),
        (BOX[:2], {}, "three or more"),
        (BOX, {"passage__offset": -120}, "passage.offset"),
        (None, {}, "width is required"),
    ],
)
def test_bad_edges_name_the_cause(edges, changes, message):
    with pytest.raises(InputError, match=message):
        site(edges, **changes)
