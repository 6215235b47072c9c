"""The DXF drawing, read back and compared with closed forms."""

import math

import numpy as np
import pytest
import shapely
from kit import straight
from pyproj import Transformer

import shipsim
from shipsim.report.export.cad import Sheet
from shipsim.report.export.drawing import write_drawing
from shipsim.report.export.setting_out import chainage

ezdxf = pytest.importorskip("ezdxf")

RADIUS = 2000
TURN = math.radians(30)
TANGENT = RADIUS * math.tan(TURN / 2)
ROUTE = np.array([[0, 0], [0, 1500], [1500 * math.sin(TURN), 1500 + 1500 * math.cos(TURN)]])
CENTRE = (RADIUS, 1500 - TANGENT)


def drawn(folder, drawing_crs=None, **changes):
    channel = {"waypoints": ROUTE.tolist(), "radius": RADIUS, "width": 300, "depth": 16, "outside_depth": 10} | changes
    study = straight(**{f"channel__{key}": value for key, value in channel.items() if value is not None})
    results = shipsim.run(study, runs=2)
    write_drawing(results, folder / "a.dxf", crs=drawing_crs)
    document = ezdxf.readfile(folder / "a.dxf")
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    return document.modelspace(), results


@pytest.fixture(scope="module")
def bend(tmp_path_factory):
    return drawn(tmp_path_factory.mktemp("drawing"))[0]


def on(space, layer, kind="*"):
    return list(space.query(f'{kind}[layer=="{layer}"]'))


def arcs(line):
    return [part for part in line.virtual_entities() if part.dxftype() == "ARC"]


def texts(space, layer):
    return [entity.plain_text(fast=False) for entity in on(space, layer, "MTEXT")]


@pytest.mark.parametrize(
    ("layer", "offsets"), [("centreline", [0]), ("edge", [-150, 150]), ("top_of_slope", [-168, 168])]
)
def test_bends_are_concentric_arcs(bend, layer, offsets):
    for line, offset in zip(on(bend, layer), offsets, strict=True):
        (arc,) = arcs(line)
        assert len(line) == 4
        assert (*arc.dxf.center.vec2, arc.dxf.radius) == pytest.approx((*CENTRE, RADIUS - offset), abs=0.001)
        assert (arc.dxf.end_angle - arc.dxf.start_angle) % 360 == pytest.approx(30)


def test_setting_out_table(bend):
    cells = texts(bend, "setting_out_table")
    assert cells[cells.index("TC2") :][:4] == ["TC2", "0+964.10", "0.000", "964.102"]
    assert cells[cells.index("IP2") :][1:8] == [
        *("0.000", "1500.000", "30.0000", "30.0000 right", "2000.00", "535.90", "1047.20")
    ]
    assert cells[cells.index("CC2") :][1:3] == ["2000.000", "964.102"]
    assert cells[cells.index("CT2") :][1:4] == ["2+011.30", "267.949", "1964.102"]
    assert (chainage(999.999, 2), chainage(50)) == ("1+000.00", "0+050")


def test_chainage_ticks_lie_at_their_distance(bend):
    ticks = {tick.get_xdata("SHIPSIM")[0].value: tick for tick in on(bend, "chainage", "LWPOLYLINE")}
    angle = (1500 - CENTRE[1]) / RADIUS
    expected = (RADIUS * (1 - math.cos(angle)), CENTRE[1] + RADIUS * math.sin(angle))
    assert np.mean(ticks["station_m=1500.0"].get_points("xy"), axis=0) == pytest.approx(expected)
    assert "1+500" in texts(bend, "chainage")


def test_the_hatched_cut_is_the_trapezoid(bend):
    hatches = on(bend, "section_cut")
    areas = [shapely.Polygon([vertex[:2] for vertex in each.paths[0].vertices]).area / 10 for each in hatches]
    assert areas == pytest.approx([6 * (300 + 3 * 6)] * len(on(bend, "section_line", "LWPOLYLINE")), rel=0.001)
    assert "Width 300.0 m, least depth 16.0 m, cut 1,908 m²" in texts(bend, "section_text")


def test_sections_have_port_on_the_left(tmp_path):
    ring = [[-100, -50], [200, -50], [200, 2050], [-100, 2050]]
    space, _ = drawn(tmp_path, waypoints=[[0, 0], [0, 2000]], radius=None, edges=ring)
    zero = next(each for each in on(space, "section_text") if each.text == "Chainage 0+000").dxf.insert.x
    assert [toe[0][0] - zero for toe in on(space, "section_toe")[:2]] == pytest.approx([-100, 200])
    assert [line[0][0] for line in on(space, "top_of_slope")] == pytest.approx([-118, 218], abs=0.01)


def test_a_projection_that_bends_lines_is_followed(tmp_path):
    route = [[4.0, 60.0], [4.1, 60.0], [4.15, 60.02]]
    space, results = drawn(tmp_path, "EPSG:3857", waypoints=route, crs="EPSG:4326")
    (line,) = on(space, "centreline")
    points = np.array([vertex.vec2 for vertex in ezdxf.path.make_path(line).flattening(0.001)])
    points = shapely.get_coordinates(shapely.LineString(points).segmentize(50))
    lonlat = np.column_stack(Transformer.from_crs(3857, 4326, always_xy=True).transform(*points.T))
    site = results.simulation.site
    assert lonlat[[0, -1]] == pytest.approx(np.array(route)[[0, -1]], abs=1e-8)
    assert np.abs(site.centreline.locate(*site.projection.to_local(lonlat).T)[1]).max() < 0.03
    assert arcs(line)[0].dxf.radius == pytest.approx(RADIUS / math.cos(math.radians(60)), rel=0.005)


def test_a_lost_survey_leaves_the_stored_bottom(tmp_path):
    survey = tmp_path / "survey.xyz"
    nodes = [(x, y) for x in range(-600, 601, 40) for y in range(-400, 1401, 40)]
    survey.write_text("".join(f"{x} {y} {12 + x / 100}\n" for x, y in nodes))
    channel = {"waypoints": [[0, 0], [0, 1000]], "radius": None, "outside_depth": None}
    space, results = drawn(tmp_path, bathymetry=str(survey), **channel)
    # 16 - (|x| - 150) / 3 = 12 + x / 100
    tops = [line[0][0] for line in on(space, "top_of_slope")]
    assert tops == pytest.approx([-54 / (1 / 3 - 0.01), 54 / (1 / 3 + 0.01)], abs=0.3)
    survey.write_text("".join(f"{x} {y} 17.5\n" for x, y in nodes))
    assert "no longer gives" in write_drawing(results, tmp_path / "b.dxf").notes[1]
    survey.unlink()
    without = write_drawing(results, tmp_path / "b.dxf")
    assert "no longer be read" in without.notes[1]
    assert "section_bottom" in without.layers
    assert not {"section_cut", "top_of_slope"} & set(without.layers)


@pytest.mark.parametrize(
    "name",
    [
        r"a\Pb \U+0041 {\C1;red}",
        "50%%d %%c %<\\AcVar Date>%",
        "a^Jb^ c^",
        "航路 Ærø",
        "x" * 248 + "^J\\P" * 9,
        "a\n0\nEOF",
    ],
)
def test_names_stay_text(tmp_path, name):
    sheet = Sheet(None, "")
    sheet.text("reach", name, [0, 0], 1)
    sheet.save(tmp_path / "a.dxf", None)
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    assert texts(space, "reach") == [name.replace("\n", " ")]
    assert not any(code in space[0].text for code in ("%%", "%<", "\\U+"))


def test_keep_out_areas_marks_and_the_coast_are_drawn(tmp_path):
    area = {"name": "Cable {1}", "corners": [[300, 0], [400, 0], [400, 200], [300, 200]]}
    results = shipsim.run(straight(1000, keep_out=[area]), runs=2)
    halves = [shapely.box(500, 0, 600, 100), shapely.box(600, 0, 700, 100)]
    results.simulation.site.land = [shapely.get_coordinates(half) for half in halves]
    write_drawing(results, tmp_path / "a.dxf")
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    assert texts(space, "keep_out") == ["Cable {1}"]
    assert shapely.Polygon(on(space, "keep_out", "LWPOLYLINE")[0].get_points("xy")).area == pytest.approx(20_000)
    (coast,) = on(space, "coast")
    assert shapely.LineString(coast.get_points("xy")).length == pytest.approx(600, abs=0.2)
    marks = results.findings.marks
    assert marks
    assert texts(space, "mark_name") == [mark.name for mark in marks]
    assert [tuple(each.dxf.center.vec2) for each in on(space, "mark")] == [(mark.east, mark.north) for mark in marks]
