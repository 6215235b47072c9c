"""Routes and edges from GIS, CAD and LandXML files as programs write them. Nothing in them is dropped unsaid."""

import json
import math
import zipfile

import numpy as np
import pytest
import shapely
from kit import scenario
from pyproj import CRS
from scipy.special import fresnel
from test_route_files import GRID, KML, POINTS, RTZ, gis_file, read, real, written

from shipsim.errors import InputError
from shipsim.scenario.route_file import inline_route
from shipsim.site.build import site_of

US_FOOT = 1200 / 3937
RD = "EPSG:28992"


def geojson(folder, kind, content, **members):
    key = "geometries" if kind == "GeometryCollection" else "coordinates"
    return written(folder, "a.geojson", json.dumps({"type": kind, key: content, **members}))


def edges(path, crs=None, **options):
    channel = {"crs": crs, "edges": {"file": str(path), **options}}
    inline_route(channel, "test", None)
    return [shapely.Polygon(ring) for ring in channel["edges"]], channel["notes"][0]


def centreline(path, **options):
    chosen = {"file": str(path), **options}
    return site_of(scenario(channel__radius=None, channel__waypoints=chosen))[0].centreline


def test_paper_space_is_no_part_of_the_site(tmp_path):
    drawing = pytest.importorskip("ezdxf").new()
    drawing.modelspace().add_lwpolyline(GRID)
    drawing.modelspace().add_text("Sheet 1")
    drawing.layout("Layout1").add_lwpolyline([(0, 0), (420, 0), (420, 297), (0, 297)], close=True)
    drawing.saveas(tmp_path / "a.dxf")
    channel = read(tmp_path / "a.dxf")
    assert channel["waypoints"] == GRID
    assert "paper space (1)" in channel["notes"][0] and "labels (1)" in channel["notes"][0]


@pytest.mark.parametrize(("design_point", "crs"), [((60000, 440000), RD), ((0, 0), None)])
def test_a_drawings_geographic_location_counts_where_it_is_drawn_on_that_grid(tmp_path, design_point, crs):
    drawing = pytest.importorskip("ezdxf").new()
    drawing.modelspace().add_lwpolyline(GRID)
    location = drawing.modelspace().new_geodata({"design_point": design_point, "reference_point": (60000, 440000)})
    axes = "".join(
        f"<CoordinateSystemAxis><AxisOrder>{order}</AxisOrder><AxisAbbreviation>{axis}</AxisAbbreviation>"
        "</CoordinateSystemAxis>"
        for order, axis in ((1, "E"), (2, "N"))
    )
    location.coordinate_system_definition = (
        f'<Dictionary><ProjectedCoordinateSystem id="RD"><Axis>{axes}</Axis></ProjectedCoordinateSystem><Alias '
        'id="28992" type="CoordinateSystem"><ObjectId>RD</ObjectId><Namespace>EPSG Code</Namespace></Alias>'
        "</Dictionary>"
    )
    drawing.saveas(tmp_path / "a.dxf")
    assert read(tmp_path / "a.dxf")["crs"] == crs


def test_a_kml_ring_is_an_outline_and_points_are_none(tmp_path):
    ring = "<LinearRing><coordinates>4,52 4.1,52 4.1,52.2 4,52.2 4,52</coordinates></LinearRing>"
    path = written(tmp_path, "a.kml", f"<kml><Placemark>{ring}</Placemark></kml>")
    assert edges(path, "EPSG:4326")[0][0].area == pytest.approx(0.02)
    for kind, content in (("MultiPoint", GRID), ("GeometryCollection", [])):
        with pytest.raises(InputError, match="edges need polygons"):
            edges(geojson(tmp_path, kind, content))


@pytest.mark.parametrize("outline", ["closed", "sides", "polygons"])
def test_a_thin_pier_inside_an_outline_stays_an_island(tmp_path, outline):
    pier = shapely.box(1100, 3000, 1100.2, 3050)
    shapes = {
        "closed": [shapely.box(1000, 0, 1300, 9000).boundary, pier.boundary],
        "sides": [*(shapely.LineString([(x, 0), (x, 9000)]) for x in (1000, 1300)), pier.boundary],
        "polygons": [shapely.box(1000, 0, 1300, 5000) - pier, shapely.box(1000, 5000, 1300, 9000)],
    }
    path = written(tmp_path, "a.geojson", shapely.to_geojson(shapely.GeometryCollection(shapes[outline])))
    assert [ring.area for ring in edges(path)[0]] == pytest.approx([300 * 9000, 10])


def test_lines_and_polygons_cut_at_the_antimeridian_are_whole_again(tmp_path):
    path = geojson(tmp_path, "MultiLineString", [[[179.98, 0], [180, 0]], [[-180, 0], [-179.98, 0]]])
    assert centreline(path).length == pytest.approx(6_378_137 * math.radians(0.04), abs=0.01)
    halves = shapely.MultiPolygon([shapely.box(179.9, 0, 180, 0.1), shapely.box(-180, 0, -179.9, 0.1)])
    rings = edges(written(tmp_path, "b.geojson", shapely.to_geojson(halves)), "EPSG:4326")[0]
    assert [ring.area for ring in rings] == pytest.approx([0.02])


def test_collections_are_opened_to_any_depth(tmp_path):
    inner = {"type": "GeometryCollection", "geometries": [{"type": "MultiLineString", "coordinates": [POINTS[1:]]}]}
    path = geojson(tmp_path, "GeometryCollection", [{"type": "LineString", "coordinates": POINTS[:2]}, inner])
    assert read(path)["waypoints"] == POINTS


@pytest.mark.parametrize(
    "member",
    [
        RD,
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::28992"}},
        {"type": "EPSG", "properties": {"code": 28992}},
        {"type": "link", "properties": {"href": "http://example.org/ref/epsg/28992/proj4/"}},
    ],
)
def test_each_spelling_of_a_geojson_crs(tmp_path, member):
    assert CRS(read(geojson(tmp_path, "LineString", GRID, crs=member))["crs"]).to_epsg() == 28992
    feature = {"geometry": {"type": "LineString", "coordinates": GRID, "crs": member}}
    assert CRS(read(written(tmp_path, "b.json", json.dumps({"features": [feature]})))["crs"]).to_epsg() == 28992


def test_arcgis_json_and_a_prj_beside_a_file(tmp_path):
    content = {"spatialReference": {"wkid": 28992}, "features": [{"attributes": {}, "geometry": {"paths": [GRID]}}]}
    channel = read(written(tmp_path, "b.json", json.dumps(content)))
    assert (channel["waypoints"], channel["crs"]) == (GRID, RD)
    written(tmp_path, "a.PRJ", CRS(RD).to_wkt("WKT1_ESRI"))
    assert CRS(read(geojson(tmp_path, "LineString", GRID))["crs"]).to_epsg() == 28992


@pytest.mark.parametrize(
    "stand_in",
    [
        'GEOGCS["Undefined geographic SRS",DATUM["unknown",SPHEROID["unknown",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
        'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]',
        'LOCAL_CS["Site grid",UNIT["metre",1]]',
    ],
    ids=["srs 0", "srs -1", "local"],
)
@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_an_undefined_crs_is_none(tmp_path, stand_in, suffix):
    path = gis_file(tmp_path / f"a{suffix}", [GRID], stand_in)
    for crs in (RD, None):
        channel = read(path, {"crs": crs})
        assert (channel["waypoints"], channel["crs"]) == (GRID, crs)


@pytest.mark.parametrize(("name", "text", "inner"), [("a.rtzp", RTZ, "rtz"), ("a.kmz", KML, "kml")], ids=["rtz", "kml"])
def test_one_of_several_routes_in_an_archive_must_be_chosen(tmp_path, name, text, inner):
    with zipfile.ZipFile(tmp_path / name, "w") as archive:
        archive.writestr(f"inshore.{inner}", text.replace("52", "53"))
        archive.writestr(f"routes/deep.{inner}", text)
    with pytest.raises(InputError, match=r"inshore.*deep"):
        read(tmp_path / name)
    assert read(tmp_path / name, layer="Deep")["waypoints"] == POINTS


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.rtz", RTZ, {"columns": {"latitude": 1}}),
        ("a.rtz", RTZ, {"units": {"radius": "m"}}),
        ("a.rtz", RTZ, {"layer": "other"}),
        ("a.kml", KML, {"units": {"position": "ft"}}),
        ("a.kml", KML, {"units": {"width": "ft"}}),
        ("a.kml", KML, {"sheet": 1}),
        ("a.kml", KML, {"header_row": 0}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_key_that_cannot_be_obeyed_is_refused(tmp_path, name, text, options):
    with pytest.raises(InputError, match=next(iter(options))):
        read(written(tmp_path, name, text), **options)


def test_a_unit_is_obeyed_beside_a_stated_crs(tmp_path):
    path = geojson(tmp_path, "LineString", (1000 * np.array(GRID)).tolist(), crs=RD)
    assert np.array(read(path, units={"position": "mm"})["waypoints"]) == pytest.approx(np.array(GRID))


def landxml(folder, *alignments, head='<Units><Metric linearUnit="meter"/></Units>'):
    inner = "".join(
        f'<Alignment name="A{number}"><CoordGeom>{each}</CoordGeom></Alignment>'
        for number, each in enumerate(alignments, 1)
    )
    return written(folder, "a.xml", f"<LandXML>{head}<Alignments>{inner}</Alignments></LandXML>")


def element(tag, attributes="", **points):
    """Points are east + i north."""
    inner = "".join(f"<{name}>{point.imag:.4f} {point.real:.4f}</{name}>" for name, point in points.items())
    return f"<{tag} {attributes}>{inner}</{tag}>"


NORTH = element("Line", Start=0j, End=3000j)
QUARTER = element("Curve", 'rot="cw" radius="2000"', Start=3000j, Center=2000 + 3000j, End=2000 + 5000j)
EAST = element("Line", Start=2000 + 5000j, End=5000 + 5000j)


def test_the_twin_branch_alignment():
    line = centreline(real("routes/PR_Twin_Branch_section_alignment.xml"))
    assert line.length == pytest.approx(2796.6790253265699 * US_FOOT, abs=1e-3)
    assert line.waypoints[0] / US_FOOT == pytest.approx([1320681.4885891825, 627930.52398891689], abs=1e-3)
    assert [(arc.radius / US_FOOT, arc.turn) for arc in line.arcs] == [pytest.approx((2600, -1705.3152959 / 2600))]


@pytest.mark.parametrize("curve", [QUARTER, element("Curve", 'rot="cw" radius="2000"', Start=3000j, End=2000 + 5000j)])
def test_landxml_curves_keep_their_radii_in_any_unit(tmp_path, curve):
    channel = read(landxml(tmp_path, NORTH + curve + EAST, head='<Units><Imperial linearUnit="foot"/></Units>'))
    assert np.array(channel["waypoints"]) / 0.3048 == pytest.approx(
        np.array([[0, 0], [0, 5000], [5000, 5000]]), abs=1e-6
    )
    assert channel["radius"] == pytest.approx([609.6])


def test_a_half_circle_then_a_reverse_curve(tmp_path):
    half = element("Curve", 'rot="cw"', Start=3000j, Center=2000 + 3000j, End=4000 + 3000j)
    reverse = element("Curve", 'rot="ccw"', Start=4000 + 3000j, Center=5000 + 3000j, End=5000 + 2000j)
    line = centreline(landxml(tmp_path, NORTH + half + reverse))
    assert line.length == pytest.approx(3000 + 2500 * math.pi)
    assert line.radii == pytest.approx([2000, 2000, 1000])


@pytest.mark.parametrize("with_corner", [True, False])
def test_a_spiral_stays_by_fresnels_integrals(tmp_path, with_corner):
    length = 400
    radius = 2000
    scale = math.sqrt(math.pi * radius * length)
    aside, ahead = scale * np.array(fresnel(np.linspace(0, length, 400) / scale))
    end = aside[-1] + 1j * (3000 + ahead[-1])
    turn = length / radius / 2
    corner = {"PI": 1j * (end.imag - end.real / math.tan(turn))} if with_corner else {}
    spiral = element(
        "Spiral", 'length="400" radiusStart="INF" radiusEnd="2000" rot="cw"', Start=3000j, End=end, **corner
    )
    centre = end + radius * np.exp(-1j * turn)
    path = landxml(
        tmp_path, NORTH + spiral + element("Curve", 'rot="cw"', Start=end, Center=centre, End=centre + 2000j)
    )
    line = centreline(path)
    departure = np.abs(line.locate(aside, 3000 + ahead)[1]).max()
    assert departure < 1
    assert f"by at most {departure:.2f} m" in read(path)["notes"][0]
    assert line.radii[-1] == pytest.approx(radius) and line.radii[0] > radius


def test_landxml_alignments_are_chosen_and_may_refer_to_points(tmp_path):
    head = (
        '<Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="28992"/><CgPoints>'
        + "".join(f'<CgPoint name="P{number}">{y} {x} 0</CgPoint>' for number, (x, y) in enumerate(GRID))
        + "</CgPoints>"
    )
    by_reference = '<Line><Start pntRef="P0"/><End pntRef="P1"/></Line><Chain>P1 P2</Chain>'
    path = landxml(tmp_path, NORTH, by_reference, head=head)
    with pytest.raises(InputError, match='2 alignments; set layer to one of "A1", "A2"'):
        read(path)
    channel = read(path, layer="a2")
    assert (channel["waypoints"], channel["crs"]) == (GRID, RD)


def test_two_alignments_are_the_toes(tmp_path):
    path = landxml(tmp_path, NORTH, element("Line", Start=250 + 0j, End=250 + 3000j))
    assert edges(path)[0][0].area == 250 * 3000


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        (NORTH + EAST, "element 2 .* close the gap"),
        (QUARTER.replace('rot="cw"', 'rot="ccw" length="3141.6"'), "northing first"),
        (QUARTER.replace('rot="cw"', ""), "rot must be"),
        ('<Line><Start pntRef="P"/><End>0 1</End></Line>', 'no CgPoint "P"'),
        ("<Line><Start>0 inf</Start><End>0 1</End></Line>", "not a usable number"),
        (NORTH + "<Parabola/>", "element 2 .parabola"),
        ("", "no length"),
    ],
    ids=lambda value: value[:15],
)
def test_a_faulty_alignment_is_refused(tmp_path, elements, message):
    with pytest.raises(InputError, match=message):
        read(landxml(tmp_path, elements))
