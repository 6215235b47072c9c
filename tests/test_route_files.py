"""Routes from files: small ones written here, and real ones compared with values read by eye or by other means."""

import json
import math
import shutil
import struct
import sys
import zipfile

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import SITES, route, scenario

from shipsim.errors import InputError
from shipsim.scenario.route_file import inline_route
from shipsim.scenario.schema import Scenario
from shipsim.site.build import site_of
from shipsim.waterway.alignment import fit_alignment

POINTS = [[4.0, 52.0], [4.05, 52.0], [4.1, 52.025]]
GRID = [[60000, 440000], [60000, 444000], [62000, 447000]]
LINE = {"type": "LineString", "coordinates": POINTS}
RTZ = """<?xml version="1.0" encoding="UTF-8"?>
<r:route xmlns:r="http://www.cirm.org/RTZ/1/0"><r:waypoints><r:defaultWaypoint radius="0.5"/>
<r:waypoint name="Sea"><r:position lat="52" lon="4"/></r:waypoint>
<r:waypoint name="Bend" radius="1.0"><r:position lat="52" lon="4.05"/></r:waypoint>
<r:waypoint name="Port"><r:position lat="52.025" lon="4.1"/></r:waypoint></r:waypoints></r:route>"""
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><name>A</name><LineString><coordinates>
4,52,0 4.05,52,0 4.1,52.025,0</coordinates></LineString></Placemark></Document></kml>"""
MARKS = "".join(f'<rtept lat="{y}" lon="{x}"/>' for x, y in POINTS)
GPX = f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><rte>{MARKS}</rte></gpx>'
FILES = {
    "a.rtz": RTZ,
    "a.rtzp": RTZ,
    "a.kml": KML,
    "a.KMZ": KML,
    "a.gpx": GPX,
    "a.geojson": json.dumps({"type": "Feature", "geometry": LINE, "properties": None}),
    "a.csv": "Name,Lat,Lon\nA,52,4\nB,52,4.05\nC,52.025,4.1\n",
    "b.csv": "Route 7\nLONGITUDE;LATITUDE\n4,0;52,0\n4,05;52,0\n4,1;52,025\n",
    "a.txt": "A\t52°00.0'N\t004°00.0'E\nB\t52°00.0'N\t004°03.0'E\nC\t52°01'30\"N\t004°06.0'E\n",
    "b.txt": "A 52 00.0 N 004 00.0 E\nB 52 00.0 N 004 03.0 E\nC 52 01.5 N 004 06.0 E\n",
    "c.txt": "52 00.0N 004 00.0E\n52 00.0N 004 03.0E\n52 01.5N 004 06.0E\n",
    "c.csv": "lat_deg,lat_min,lon_deg,lon_min\n52,0,4,0\n52,0,4,3\n52,1.5,4,6\n",
}


def written(folder, name, text):
    path = folder / name
    if inner := {".rtzp": "route.rtz", ".kmz": "doc.kml"}.get(path.suffix.lower()):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(inner, text)
    else:
        path.write_text(text, encoding="utf-8")
    return path


def read(path, channel=None, **options):
    channel = {"waypoints": {"file": str(path), **{key.rstrip("_"): v for key, v in options.items()}}} | (channel or {})
    inline_route(channel, "test", None)
    return channel


def real(name):
    if not (SITES / name).exists():
        pytest.skip(f"{name} is not in ../shared/sites")
    return SITES / name


def gis_file(path, lines, crs, **fields):
    raw = pytest.importorskip("pyogrio.raw")
    shapes = shapely.to_wkb(np.array([shapely.LineString(line) for line in lines]))
    columns = [np.array(values, dtype=object) for values in fields.values()]
    raw.write(path, shapes, columns, list(fields), crs=crs, geometry_type="LineString")
    return path


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_route_without_the_gis_extra(tmp_path, monkeypatch, name):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    channel = read(written(tmp_path, name, FILES[name]))
    assert np.array(channel["waypoints"]) == pytest.approx(np.array(POINTS))
    assert channel["crs"] == "EPSG:4326"
    assert channel.get("radius") == ([1852.0] if "rtz" in name else None)


@pytest.mark.parametrize("name", ["a.rtz", "a.rtzp", "a.kml", "a.KMZ", "a.gpx", "a.geojson"])
def test_a_truncated_file_is_refused(tmp_path, name):
    path = written(tmp_path, name, FILES[name])
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="cut short"):
        read(path)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.rtz", '<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><route>&b;</route>', "entities"),
        ("a.gpx", '<!DOCTYPE r [<!ENTITY a SYSTEM "other.txt">]><gpx>&a;</gpx>', "entities"),
        ("a.kml", "<kml>" + "<Folder>" * 5000 + "</Folder>" * 5000 + "</kml>", "damaged"),
        ("a.gpkg", "<OGRVRTDataSource/>", "not a .gpkg"),
        ("a.csv", "lon,lat\n37.8,-122.4\n37.9,-122.4\n", "not an angle"),
        ("a.csv", "lat,lon\n52 61.0N,4 0E\n52 1N,4 1E\n", "line 2"),
        ("a.csv", "x,y\n4,52\n4.01,52\n", "look like degrees"),
        ("a.csv", "x,y\n#DIV/0!,0\n0,4000\n900,7000\n", "line 2"),
        ("a.csv", "52.0,4.0\n52.1,4.1\n", "columns"),
        ("a.csv", "x,y,radius\n0,0,\n0,4000,0.5\n900,7000,\n", "NM"),
        ("a.csv", "x,y,width\n0,0,200\n0,4000,\n900,7000,\n", "leg 2 has no width"),
        ("a.csv", "lon,lat\n4,52\n", "two different waypoints"),
        ("a.csv", "lon,lat\n4,52\n14,52\n", "Choose a stretch"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_name_the_cause(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, name, text))


def test_an_archive_is_not_unpacked_beyond_the_limit(tmp_path):
    with pytest.raises(InputError, match="unpacks to over"):
        read(written(tmp_path, "a.kmz", " " * 50_000_001))


def test_a_spreadsheet_gives_values_per_leg_that_follow_a_reversal(tmp_path):
    text = "X (ft),Y (ft),Width (ft),Depth (m),Radius (NM)\n"
    text += "0,0,800,14,\n0,9000,1000,15,1\n3000,18000,900,16,\n0,30000,,,\n"
    channel = read(written(tmp_path, "a.csv", text), reverse=True)
    assert channel["waypoints"][0] == pytest.approx([0, 9144])
    assert channel["width"] == pytest.approx([274.32, 304.8, 243.84])
    assert (channel["depth"], channel["radius"], channel["crs"]) == ([16, 15, 14], ["auto", 1852], None)


def test_a_stretch_by_name_number_or_distance(tmp_path):
    path = written(tmp_path, "a.rtz", RTZ)
    assert read(path, from_="port", to=2)["waypoints"] == [POINTS[2], POINTS[1]]
    path = written(tmp_path, "a.csv", "x,y\n0,0\n0,4000\n3000,8000\n")
    assert read(path, from_="1 km", to="6.5 km")["waypoints"] == [[0, 1000], [0, 4000], [1500, 6000]]


def test_a_file_is_converted_from_its_own_crs_to_the_scenarios(tmp_path):
    path = written(tmp_path, "a.csv", "500000,0\n500000,5000\n")
    channel = read(path, {"crs": "EPSG:4326"}, crs="EPSG:32631")  # zone 31 has its origin at 3 E on the equator
    assert channel["waypoints"][0] == pytest.approx([3, 0])


def test_longitudes_to_360_are_the_same_place(tmp_path):
    east, west = (written(tmp_path, f"{x}.csv", f"lon,lat\n{x},37.8\n{x},37.85\n") for x in (237.5, -122.5))
    sites = [site_of(scenario(channel__radius=None, channel__waypoints=path))[0] for path in (east, west)]
    assert [site.projection.centre_longitude for site in sites] == pytest.approx([-122.5, -122.5])


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_pieces_chosen_by_attribute_are_joined(tmp_path, suffix):
    lines = [GRID[:0:-1], [[0, 400000], [9, 400000]], GRID[:2]]
    path = gis_file(tmp_path / f"a{suffix}", lines, "EPSG:28992", NAME=["Main", "Side", "Main"])
    channel = read(path, where={"name": "main"})
    assert (channel["waypoints"], channel["crs"]) == (GRID, "EPSG:28992")
    with pytest.raises(InputError, match=r'where.*"Side"'):
        read(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut short"):
        read(path, where={"name": "main"})


def test_a_drawing_keeps_the_radius_of_its_arc(tmp_path):
    pytest.importorskip("pyogrio")
    corners = [(0, 0, 0), (0, 3000, -math.tan(math.pi / 8)), (2000, 5000, 0), (5000, 5000, 0)]
    vertices = "".join(f"10\n{x}\n20\n{y}\n42\n{bulge}\n" for x, y, bulge in corners)
    text = f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\nAXIS\n90\n4\n70\n0\n{vertices}0\nENDSEC\n0\nEOF\n"
    channel = read(written(tmp_path, "a.dxf", text), layer="axis")
    assert np.array(channel["waypoints"]) == pytest.approx(np.array([[0, 0], [0, 5000], [5000, 5000]]), abs=1)
    assert channel["radius"] == pytest.approx([2000], rel=0.002)
    with pytest.raises(InputError, match="cut short"):
        read(written(tmp_path, "b.dxf", text[: text.index("10\n5000")]))


@settings(max_examples=5)
@given(st.floats(20, 70), st.floats(900, 3000), st.floats(0, 360))
def test_a_digitised_s_bend_gives_back_its_radii(turn, radius, start):
    course, point, vertices = math.radians(start), np.zeros(2), [np.zeros(2)]
    arc = radius * math.radians(turn)
    for length, curvature in ((2000, 0), (arc, 1 / radius), (1500, 0), (arc, -1 / radius), (2000, 0)):
        for _ in range(60):
            course += curvature * length / 120
            point = point + length / 60 * np.array([math.sin(course), math.cos(course)])
            course += curvature * length / 120
            vertices.append(point)
    noise = np.random.default_rng(1).normal(0, 0.3, (len(vertices), 2))
    fit = fit_alignment(np.array(vertices) + noise, 5.0)
    assert fit.radii == pytest.approx([radius, radius], rel=0.03)


def test_a_scenario_and_its_results_need_no_route_file(tmp_path, command):
    path = written(tmp_path, "a.csv", "x,y,radius\n0,0,\n0,2000,1900\n600,4000,\n600,6000,\n")
    outline = shapely.LineString([[0, 0], [0, 2000], [600, 4000], [600, 6000]]).buffer(200)
    edges = written(tmp_path, "e.geojson", shapely.to_geojson(outline))
    text = (
        'ship.model = "kcs"\npassage.speed = "10 kn"\n[channel]\nwaypoints = "a.csv"\nedges = "e.geojson"\ndepth = 15'
    )
    written(tmp_path, "s.toml", text)
    assert command("run", "s.toml", "--runs", "8", "--out", "out", "--no-report")[0] == 0
    path.unlink()
    edges.unlink()
    assert command("report", "out")[0] == 0
    assert "Route from a.csv" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_default_radius_among_given_ones_survives_saving():
    study = scenario(channel__waypoints=route((0, 4000), (20, 4000), (-20, 4000)), channel__radius=["auto", 2500])
    stored = Scenario.model_validate_json(study.model_dump_json(by_alias=True))
    assert [arc.radius for arc in site_of(stored)[0].centreline.arcs] == [7 * 230, 2500]


@pytest.mark.parametrize(
    ("name", "options", "first", "radius"),
    [
        ("routes/CPH-OSL.txt", {"to": "WP_003"}, [12 + 36.69 / 60, 55 + 42.49 / 60], None),
        ("routes/defaultwaypoint.rtzp", {"from": 10}, [-5.0906166667, 51.6972666667], [0.6 * 1852]),
        ("routes/RTZ1.1AllOptionalElementsAndAttributes.rtz", {"to": "9 km"}, [140.6296666667, 36.4846], [0.3 * 1852]),
        ("routes/JPNGO_STLAW_MANUFACTURER_RTZ.rtz", {"from": "SE1", "to": "6100 km"}, [-158.686186, 22.2433308], None),
        ("boston-centreline.csv", {}, [-70.95, 42.336829], None),
    ],
)
def test_real_routes(name, options, first, radius):
    channel = read(real(name), **options)
    assert channel["waypoints"][0] == pytest.approx(first)
    assert channel.get("radius") == radius


def test_the_nieuwe_waterweg_follows_the_bytes_of_its_shapefile(tmp_path):
    pytest.importorskip("pyogrio")
    path = real("channels/Vaarwegvakken/Vaarwegvakken.shp")
    shapes, index, table = (path.with_suffix(suffix).read_bytes() for suffix in (".shp", ".shx", ".dbf"))
    count, head, size = struct.unpack_from("<IHH", table, 4)
    length = 0.0
    for k in range(count):
        if table[head + k * size :][:size].count(b"Nieuwe Waterweg") == 2:  # in the route's name, and as its own
            at = 2 * struct.unpack_from(">i", index, 100 + 8 * k)[0] + 44
            parts, points = struct.unpack_from("<ii", shapes, at)
            line = np.frombuffer(shapes, "<f8", 2 * points, at + 8 + 4 * parts).reshape(-1, 2)
            length += np.hypot(*np.diff(line, axis=0).T).sum()
    chosen = {"file": str(path), "where": {"VWG_NAAM": "Nieuwe Waterweg"}}
    site = site_of(scenario(channel__radius=None, channel__waypoints=chosen))[0]
    assert site.centreline.length == pytest.approx(length, rel=5e-4)
    assert [reach.kind for reach in site.reaches] == ["straight", "bend", "straight"]
    for suffix in (".shp", ".shx", ".dbf"):
        shutil.copy(path.with_suffix(suffix), tmp_path)
    assert "There is no CRS" in read(tmp_path / path.name, where=chosen["where"])["notes"][0]
    (tmp_path / "Vaarwegvakken.dbf").write_bytes(table[: len(table) // 2])
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path / path.name, where=chosen["where"])
