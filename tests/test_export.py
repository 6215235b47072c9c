"""Exported files, read back by GDAL and compared with the scenario's own figures."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from kit import ship_file, straight
from pyproj import Transformer

import shipsim
from shipsim.report.export.gis import write_shapes
from shipsim.report.export.shapefile import plan_shapefiles, write_shapefiles
from shipsim.simulation.store import write_simulation
from shipsim.waterway.projection import Projection

pyogrio = pytest.importorskip("pyogrio")
ezdxf = pytest.importorskip("ezdxf")

AWKWARD = '=<b>&amp; ]]> "x"; 航路'
UTM = "EPSG:32631"
ROUTE = [[500_000, 5_760_000], [500_000, 5_762_000]]
LAYERS = {"envelope", "limits", "edge", "centreline", "track", "hull"}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    study = straight(channel__crs=UTM, channel__waypoints=ROUTE, channel__width=300, conditions=[{"name": AWKWARD}])
    path = tmp_path_factory.mktemp("export") / "results.h5"
    write_simulation(shipsim.run(study, runs=8).simulation, path)
    return str(path)


def read(path, layer=None):
    about, _, shapes, columns = pyogrio.raw.read(path, layer=layer)
    return shapely.from_wkb(shapes), dict(zip(about["fields"], columns, strict=True)), about["crs"]


def ends(line):
    return shapely.get_coordinates(line)[[0, -1]]


def route_in(crs):
    return np.column_stack(Transformer.from_crs(UTM, crs, always_xy=True).transform(*np.transpose(ROUTE)))


def test_geopackage(command, stored):
    status, out, _ = command("export", stored, "--out", "a.gpkg", "--json")
    assert status == 0
    assert set(pyogrio.list_layers("a.gpkg")[:, 0]) == set(json.loads(out)["layers"]) == LAYERS
    edges, about, crs = read("a.gpkg", "edge")
    assert (crs, list(about["side"])) == (UTM, ["port", "starboard"])
    assert shapely.bounds(edges)[:, 0] - 500_000 == pytest.approx([-150 * 0.9996, 150 * 0.9996], abs=0.01)
    (lane,), about, _ = read("a.gpkg", "limits")
    assert about["condition"][0] == AWKWARD
    assert lane.area / 2000 == pytest.approx(about["lane_m"][0], rel=0.01)
    hulls = read("a.gpkg", "hull")[0]
    (envelope,) = read("a.gpkg", "envelope")[0]
    beams = [min(np.hypot(*np.diff(h.oriented_envelope.exterior.coords, axis=0).T)) for h in hulls]
    assert beams == pytest.approx([ship_file("kcs").beam] * len(hulls), rel=0.01)
    inside = [hull for hull in hulls if 5_760_200 < hull.centroid.y < 5_761_800]
    assert inside
    assert envelope.buffer(1).contains(inside).all()


def test_kml_is_in_degrees_and_names_stay_text(command, stored):
    assert command("export", stored, "--out", "a.kml")[0] == 0
    assert set(pyogrio.list_layers("a.kml")[:, 0]) == LAYERS
    assert ends(read("a.kml", "centreline")[0]) == pytest.approx(route_in("EPSG:4326"), abs=2e-7)
    root = ElementTree.parse("a.kml")
    assert AWKWARD in [each.text for each in root.iterfind(".//{*}value")]
    assert root.find(".//{*}b") is None


@pytest.mark.parametrize(("crs", "unit"), [(UTM, 6), ("+proj=utm +zone=31 +datum=WGS84 +units=ft", 2)])
def test_dxf(command, stored, crs, unit):
    assert command("export", stored, "--out", "a.dxf", *(["--crs", crs] if crs != UTM else []))[0] == 0
    shapes, about, _ = read("a.dxf")
    assert {name.split()[0] for name in about["Layer"]} >= LAYERS | {"chainage", "setting_out_table", "section_bottom"}
    assert ends(shapes[about["Layer"] == "centreline"]) == pytest.approx(route_in(crs), abs=0.03)
    drawing = ezdxf.readfile("a.dxf")
    assert (drawing.units, drawing.audit().has_errors) == (unit, False)
    assert drawing.modelspace()[0].get_xdata("SHIPSIM")[0].value == f"condition={AWKWARD}"


def test_nothing_is_overwritten_unasked(command, stored, tmp_path):
    (tmp_path / "a.gpkg").write_bytes(b"mine")
    status, _, error = command("export", stored, "--out", "a.gpkg")
    assert (status, "--overwrite" in error, (tmp_path / "a.gpkg").read_bytes()) == (2, True, b"mine")
    assert command("export", stored, "--out", "a.gpkg", "--overwrite")[0] == 0
    assert len(read("a.gpkg", "edge")[0]) == 2


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--out a.dwg", "not a format"),
        ("--out a.shp --format dxf", "agree"),
        ("--out a.kml --format dxf", "agree"),
        ("--out a.kml --crs EPSG:32631", "WGS 84"),
        ("--out a.dxf --crs EPSG:4326", "not a map projection"),
        ("--out a.dxf --crs EPSG:2249", "not meant for"),
        ("--out a.dxf --crs rubbish", "not a known CRS"),
    ],
)
def test_bad_options(command, stored, tmp_path, options, said):
    status, _, error = command("export", stored, *options.split())
    assert (status, said in error, list(tmp_path.iterdir())) == (2, True, [])


def test_a_site_with_no_crs_keeps_its_metres(command, tmp_path):
    write_simulation(shipsim.run(straight(2000), runs=2).simulation, tmp_path / "local.h5")
    assert command("export", "local.h5")[0] == 0
    line, _, crs = read("local.gpkg", "centreline")
    assert (crs, ends(line).round(3).tolist()) == (None, [[0, 0], [0, 2000]])
    assert command("export", "local.h5", "--format", "kml")[0] == 2


def test_any_layer_can_be_written(tmp_path):
    ring = shapely.box(0, 0, 100, 100) - shapely.box(40, 40, 60, 60)
    shapes = [(ring, {"layer": "outline", "width_m": None}), (ring.envelope, {"layer": "outline", "width_m": 7.5})]
    write_shapes(tmp_path / "a.gpkg", shapes, None)
    found, about, _ = read(tmp_path / "a.gpkg", "outline")
    assert [*shapely.area(found), *about["width_m"]] == pytest.approx([9600, 10_000, np.nan, 7.5], nan_ok=True)
    assert "EPSG:32756" in write_shapes(tmp_path / "a.dxf", shapes, Projection("EPSG:4326", 151.2, -33.9))


def test_conditions_keep_apart_in_cad(tmp_path):
    names = ["wind > 20", "wind < 20", "Wind < 20", "wind > 20"]
    write_shapes(tmp_path / "a.dxf", [(shapely.Point(0, 0), {"layer": "track", "condition": n}) for n in names], None)
    layers = [name.lower() for name in read(tmp_path / "a.dxf")[1]["Layer"]]
    assert (len(set(layers)), layers[0]) == (3, layers[3])


def test_shapefiles_hold_what_the_geopackage_holds(command, stored, tmp_path):
    assert command("export", stored, "--out", "a.gpkg")[0] == 0
    status, out, _ = command("export", stored, "--out", "gis/plan.v2.shp", "--json")
    assert status == 0
    assert {name.rpartition("_")[2] for name in json.loads(out)["files"]} == {f"{layer}.shp" for layer in LAYERS}
    assert "starboard_m is stbd_m" in json.loads(out)["notes"][1]
    assert {each.suffix for each in (tmp_path / "gis").iterdir()} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    lines, _, crs = read("gis/plan.v2_centreline.shp")
    assert crs == UTM
    assert ends(lines[0]) == pytest.approx(np.array(ROUTE), abs=0.01)
    areas, about, _ = read("gis/plan.v2_limits.shp")
    whole_areas, whole, _ = read("a.gpkg", "limits")
    assert shapely.area(areas) == pytest.approx(shapely.area(whole_areas))
    assert about["condition"][0] == AWKWARD
    assert about["stbd_m"] == pytest.approx(whole["starboard_m"])
    assert about["avail_m"] == pytest.approx([300])


def test_shapefiles_are_replaced_whole_and_only_when_asked(command, stored, tmp_path, monkeypatch):
    (tmp_path / "a_track.dbf").write_text("mine")
    status, _, error = command("export", stored, "--out", "a.shp")
    assert status == 2 and "--overwrite" in error
    with monkeypatch.context() as patch:
        patch.setattr(pyogrio.raw, "write", lambda *_, **__: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            write_shapefiles(tmp_path, plan_shapefiles("a", {"track": [(shapely.Point(0, 0), {})]}), None)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("a_track.dbf", "mine")]
    for stale in ("a_track.qix", "a_grounding.shp"):
        (tmp_path / stale).write_text("old")
    status, out, _ = command("export", stored, "--out", "a.shp", "--overwrite")
    assert status == 0 and "Not from this export: a_grounding.shp" in out
    assert not (tmp_path / "a_track.qix").exists()


def test_a_shapefile_has_one_kind_of_shape_and_short_texts(tmp_path):
    about = {"a_long_name_1": "航" * 100, "a_long_name_2": 2.5}
    mixed = shapely.GeometryCollection([shapely.box(0, 0, 2, 3), shapely.LineString([(5, 0), (9, 0)])])
    plan = plan_shapefiles("a", {"mixed": [(mixed, about)]})
    areas, lines = (read(path) for path in write_shapefiles(tmp_path, plan, None))
    assert (areas[0][0].area, lines[0][0].length, areas[2]) == (6, 4, None)
    assert [column[0] for column in areas[1].values()] == ["航" * 84, 2.5]
    assert "Texts were cut" in plan.notes[1]
