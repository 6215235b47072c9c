"""What surveys say of their units, systems and datums, and the formats that need writers of their own."""

import gzip
import json

import h5py
import numpy as np
import pytest
from pyproj import CRS, Transformer
from test_depths import EAST, NORTH, PLACED, UTM, X, Y, assert_plane, plane, raster, rasterio, site, study, xyz

from shipsim.errors import InputError
from shipsim.formats import las
from shipsim.formats.depth_files import read_depths
from shipsim.formats.depths import Options
from shipsim.formats.vertical_datum import datum_in
from shipsim.site.build import site_of
from shipsim.site.vertical_datums import DatumSource, check_vertical_datums

GRID_X, GRID_Y = (each.ravel() for each in np.meshgrid(X, Y))
NODE = [("depth", "f4"), ("depth_uncrt", "f4")]
OLDER_PRJ = "Projection UTM\nZone 19\nDatum WGS84\nSpheroid WGS84\nUnits METERS\nZunits {}\nParameters\n"


def in_feet(x, y):
    return plane(x, y) / 0.3048


def unplaced(path, bottom, **how):
    """A grid in UTM that does not say so."""
    return raster(path, lambda x, y: bottom(x - EAST, y - NORTH), X + EAST, Y + NORTH, **how)


def handed_over(survey, x, y):
    return np.concatenate([np.column_stack(each) for each in survey.values_near(np.array(x), np.array(y))])


def test_a_survey_in_the_routes_own_system_stays_under_it(tmp_path):
    east, north = 672_800, 223_100  # off Harwich, where Britain's datum shifts end
    path = raster(tmp_path / "a.tif", lambda x, y: 16 + 0.005 * (x - east), X + east, Y + north, "EPSG:27700")
    laid = site(path, channel__crs="EPSG:27700", channel__waypoints=[[east, north], [east, north + 1000]])
    assert laid.depth[5] == pytest.approx(16 + 0.005 * laid.offsets, abs=0.002)


@pytest.mark.parametrize("kind", ["asc", "tif", "xyz"])
@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".prj", OLDER_PRJ.format("FEET")),
        (".PRJ", OLDER_PRJ.format("3.2808399")),
        (".prj", CRS("EPSG:32619+6358").to_wkt("WKT1_ESRI")),
        (".KIND.aux.xml", f"<PAMDataset><SRS>{CRS('EPSG:32619+6358').to_wkt('WKT1_GDAL')}</SRS></PAMDataset>"),
    ],
    ids=["zunits", "factor", "compound", "aux"],
)
def test_side_cars_give_the_system_and_the_unit(tmp_path, kind, suffix, text):
    path = tmp_path / f"a.{kind}"
    if kind == "xyz":
        xyz(path, (GRID_X + EAST, GRID_Y + NORTH, in_feet(GRID_X, GRID_Y)))
    else:
        unplaced(path, in_feet, driver="GTiff" if kind == "tif" else "AAIGrid")
    (tmp_path / f"a{suffix.replace('KIND', kind)}").write_text(text)
    survey = read_depths(path, Options(positive="down"))
    assert CRS(survey.crs).to_epsg(50) == 32619
    assert survey.depth_at(EAST, NORTH) == pytest.approx(16, abs=1e-3)
    assert survey.vertical_datum == (None if "Zunits" in text else "NAVD88")


def test_a_crs_for_positions_leaves_the_files_heights_alone(tmp_path):
    xyz(tmp_path / "a.xyz", (GRID_X, GRID_Y, -in_feet(GRID_X, GRID_Y)), "# EPSG:26919+6360")
    survey = read_depths(tmp_path / "a.xyz", Options(crs=UTM))
    assert survey.depth_at(0, 0) == pytest.approx(16, abs=1e-3)
    assert "measured from NAVD88" in survey.notes[0]


@pytest.mark.parametrize(("bands", "message"), [(0, "palette"), (3, "colours"), (4, "colours"), (1, "greys")])
def test_pictures_are_refused(tmp_path, bands, message):
    corner = rasterio.Affine(20, 0, EAST, 0, -20, NORTH)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 9, 9, bands or 1, UTM, corner, "uint8") as file:
        file.write(np.full((bands or 1, 9, 9), 17, "uint8"))
        if not bands:
            file.write_colormap(1, {17: (0, 0, 255, 255)})
    with pytest.raises(InputError, match=message):
        read_depths(tmp_path / "a.tif", Options(variable=1, positive="down"))


@pytest.mark.parametrize(
    "keys", [{"columns": (1, 2, 3)}, {"header_row": 1}, {"sheet": "a"}, {"classes": (2,)}, {"max_gap": 9.0}]
)
def test_a_key_that_a_grid_cannot_obey_is_refused(tmp_path, keys):
    with pytest.raises(InputError, match=f"{next(iter(keys))} is only for"):
        site({"file": raster(tmp_path / "a.tif")} | keys)


@pytest.mark.parametrize(
    ("values", "unit", "kept"),
    [([998, 999, 1001], "m", 3), ([15, 999, 16], "m", 2), ([1500, 999, 1600], "cm", 3), ([9950, 9999, 9900], "cm", 3)],
)
def test_a_customary_blank_among_its_like_is_a_depth(tmp_path, values, unit, kept):
    xyz(tmp_path / "a.xyz", (np.arange(6), np.arange(6) ** 2, values * 2))
    assert len(read_depths(tmp_path / "a.xyz", Options(unit=unit)).values) == 2 * kept


def test_a_shoal_in_a_tile_between_two_sections_is_handed_over(tmp_path):
    x, y = np.arange(0, 1, 0.02), np.arange(0, 33, 0.02)  # tiles of 10 m
    raster(tmp_path / "a.tif", lambda x, y: np.where(np.hypot(x - 0.5, y - 16) < 0.01, 8, 16), x, y)
    points = handed_over(read_depths(tmp_path / "a.tif", Options(positive="down")), [0.5, 0.5], [0.0, 32.9])
    assert points[points[:, 2].argmin()] == pytest.approx([0.5, 16, 8])


@pytest.mark.parametrize(
    ("text", "datum"),
    [
        ("Soundings are in feet below MLLW.", "mean lower low water"),
        ("Depth_mLAT", "lowest astronomical tide"),
        ("Chart Datum (LAT)", "lowest astronomical tide"),
        ("LAT,LON,DEPTH", None),
        ("LAT 42.35 LON -71.02", None),
        ("Mean Low Water Springs", "mean low water springs"),
        ("meanLowerLowWater", "mean lower low water"),
        ("z (m NAP)", "NAP"),
        ("Port of Napier", None),
        ("Tides from MSL\nVertical datum: Harbour Datum 1963", "Harbour Datum 1963"),
        ("Vertical datum: unknown", None),
    ],
)
def test_datums_in_words(text, datum):
    assert datum_in(text) == datum


@pytest.mark.parametrize(
    ("sources", "outcome"),
    [
        ([("NAVD88", False), ("MLLW", False)], "asks"),
        ([("lowest astronomical tide", False), ("MLLW", False)], "asks"),
        ([("NAP", False), ("chart datum", False, True)], "asks"),
        ([("NAVD88", True), ("MLLW", False)], "passes"),
        ([("NAVD88", False), ("MLLW", True)], "warns"),
        ([("Mean lower low water", False, True), ("MLLW", False), (None, False), ("chart datum", False)], "passes"),
        ([("MSL", False)], "warns"),
        ([("MSL", False), ("Mean sea level", False, True)], "passes"),
    ],
)
def test_vertical_datums_are_compared(sources, outcome):
    sources = [DatumSource(f"file {number}", *each) for number, each in enumerate(sources)]
    if outcome == "asks":
        with pytest.raises(InputError, match="datum_offset"):
            check_vertical_datums(sources)
    else:
        assert len(check_vertical_datums(sources)) == (outcome == "warns")


def test_two_surveys_on_two_datums_need_an_offset(tmp_path):
    part = Y[Y <= 500] + NORTH
    land = raster(tmp_path / "a.tif", lambda x, y: -15 + 0 * x, X + EAST, part, "EPSG:32619+5703")
    sea = xyz(tmp_path / "b.xyz", (GRID_X + EAST, GRID_Y + NORTH, 14 + 0 * GRID_X), "Depths below MLLW")
    with pytest.raises(InputError, match=r"NAVD88.*mean lower low water.*datum_offset"):
        site([land, sea], **PLACED)
    answered = study([{"file": land, "datum_offset": "0 m"}, sea], **PLACED).changed({"channel.width": 190})
    laid, warnings = site_of(answered)
    assert "measured from NAVD88" in " ".join(laid.notes) and "NAVD88" not in " ".join(warnings)


def sexagesimal(degrees, letters, form):
    minutes, seconds = divmod(round(abs(degrees) * 3600, 4), 60)
    return form.format(*divmod(int(minutes), 60), seconds, letters[int(degrees < 0)])


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Lat (DMS),Long (DMS),Depth (m)", "{:03}-{:02}-{:07.4f}{}"),
        ("", "{}°{:02}'{:07.4f}{}"),
        ("lat_deg,lat_min,lat_sec,NS,lon_deg,lon_min,lon_sec,EW,depth", "{},{},{:.4f},{}"),
        ("Latitude (N),Longitude (W),Depth", "{}:{}:{:.4f}"),
        ("Lat_N,Lon_W,Depth", "{} {} {:.4f}"),
    ],
)
def test_soundings_in_degrees_minutes_and_seconds(tmp_path, header, form):
    lon, lat = Transformer.from_crs(UTM, 4326, always_xy=True).transform(GRID_X + EAST, GRID_Y + NORTH)
    rows = [
        f"{sexagesimal(north, 'NS', form)},{sexagesimal(east, 'EW', form)},{depth:.3f}"
        for east, north, depth in zip(lon, lat, plane(GRID_X, GRID_Y), strict=True)
    ]
    (tmp_path / "a.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    assert_plane(site(str(tmp_path / "a.csv"), **PLACED))


@pytest.mark.parametrize(
    ("notes", "code"),
    [
        ("Horizontal EPSG:26919, vertical EPSG:5866\nx y z", 26919),
        ("EPSG 4326, projected to EPSG 32619\nx y z", 32619),
        ("Coordinate system: NAD83 / Massachusetts Mainland\nx y z", 26986),
        ("Datum: ED50\nGrid: UTM zone 31N\nx y z", 23031),
        ("WGS84 UTM 56 South\nx y z", 32756),
        ("# +proj=utm +zone=19 +datum=WGS84\nx y z", 32619),
        (f"# {CRS(28992).to_wkt('WKT1_GDAL')}\nx y z", 28992),
        ("Horizontal datum: NAD27\nlon lat z", 4267),
        ("EPSG:23031\nlon lat z", 4230),
        ("lon lat z", 4326),
    ],
)
def test_a_system_in_the_notes(tmp_path, notes, code):
    xyz(tmp_path / "a.xyz", (GRID_X / 100, GRID_Y / 100, plane(GRID_X, GRID_Y)), notes)
    assert CRS(read_depths(tmp_path / "a.xyz").crs).to_epsg() == code


def test_soundings_under_numbered_notes_and_packed(tmp_path):
    notes = "NOTES_BEGIN\n1. Soundings are in US survey feet below MLLW.\n2. Of 3 Jan 2020.\nNOTES_END\nBEAM==200 KHZ"
    xyz(tmp_path / "a.xyz", (GRID_X, GRID_Y, in_feet(GRID_X, GRID_Y)), notes)
    (tmp_path / "a.xyz.gz").write_bytes(gzip.compress((tmp_path / "a.xyz").read_bytes()))
    laid = site(str(tmp_path / "a.xyz.gz"))
    assert_plane(laid)
    assert "measured from mean lower low water" in " ".join(laid.notes)


def test_soundings_in_a_workbook(tmp_path):
    pytest.importorskip("python_calamine")
    from workbook_kit import write_xlsx

    rows = np.column_stack([GRID_X, GRID_Y, plane(GRID_X, GRID_Y)]).tolist()
    head = [["Bar survey"], ["x", "y", "depth"]]
    write_xlsx(tmp_path / "a.xlsx", {"Before": head + [[x, y, 9.0] for x, y, _ in rows], "After": head + rows})
    assert_plane(site({"file": str(tmp_path / "a.xlsx"), "sheet": "After", "header_row": 2}))


def test_a_bag_of_variable_resolution(tmp_path):
    path = tmp_path / "a.bag"
    x, y = np.arange(-384, 385, 64.0), np.arange(-64, 1100, 64.0)
    raster(path, lambda x, y: -30 + 0 * x, x, y, UTM, driver="BAG", nodata=1e6)
    names = ["index", "dimensions_x", "dimensions_y", "resolution_x", "resolution_y", "sw_corner_x", "sw_corner_y"]
    cells = np.zeros((len(y), len(x)), list(zip(names, ["u4"] * 3 + ["f4"] * 4, strict=True)))
    nodes = []
    for row, column in np.ndindex(cells.shape):
        count = (8, 16, 32)[(row + column) % 3]
        step = 64 / count
        cells[row, column] = (len(nodes), count, count, step, step, step / 2, step / 2)
        along = (np.arange(count) + 0.5) * step - 32
        east, north = np.meshgrid(x[column] + along, y[row] + along)
        nodes += np.where((east == 65) & (north == 1), -12, -plane(east, north)).ravel().tolist()
    with h5py.File(path, "a") as file:
        file["BAG_root/varres_metadata"] = cells
        for axis in "xy":
            extremes = {f"min_resolution_{axis}": np.float32(2), f"max_resolution_{axis}": np.float32(8)}
            file["BAG_root/varres_metadata"].attrs.update(extremes)
        file["BAG_root/varres_refinements"] = np.array([[(each, 0.3) for each in nodes]], NODE)
    survey = read_depths(path)
    east, north = np.random.default_rng(1).uniform((-400, 20), (400, 1000), (2000, 2)).T
    # Beyond its outermost nodes a cell is level, for up to 4 m each way.
    assert survey.depth_at(east + EAST, north + NORTH) == pytest.approx(plane(east, north), abs=4 * 0.007 + 1e-5)
    points = handed_over(survey, [EAST + 60.0], [NORTH + 20.0])
    assert points[points[:, 2].argmax()] == pytest.approx([EAST + 65, NORTH + 1, -12], abs=1e-3)


def write_s102(path, edition="3.0.0", datums=(12,)):
    with h5py.File(path, "w") as file:
        file.attrs["productSpecification"] = np.bytes_(f"INT.IHO.S-102.{edition}")
        file.attrs["horizontalDatumValue" if edition == "2.1" else "horizontalCRS"] = 32619
        file.attrs["verticalDatum"] = datums[0]
        for number, datum in enumerate(datums, 1):
            grid = file.create_group(f"BathymetryCoverage/BathymetryCoverage.{number:02}")
            for axis, origin, nodes in (("Longitud", EAST, X), ("Latitud", NORTH, Y)):
                grid.attrs.update({f"gridOrigin{axis}e": origin + nodes[0], f"gridSpacing{axis}inal": 20.0})
                grid.attrs[f"numPoints{axis}inal"] = len(nodes)
            if number > 1:
                grid.attrs["verticalDatum"] = datum
            depth = plane(*np.meshgrid(X, Y)) + number - 1
            depth[0, 0] = 1e6
            grid["Group_001/values"] = np.rec.fromarrays([depth, 0 * depth], [("depth", "f4"), ("uncertainty", "f4")])
    return path


@pytest.mark.parametrize("edition", ["2.1", "2.2", "3.0.0"])
def test_s102(tmp_path, edition):
    path = write_s102(tmp_path / "a.h5", edition)
    assert_plane(site(str(path), **PLACED))
    survey = read_depths(path)
    assert survey.vertical_datum == "mean lower low water" and np.isnan(survey.depth_at(EAST + X[0], NORTH + Y[0]))
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="cut short"):
        read_depths(path)


def test_s102_with_a_grid_for_each_datum(tmp_path):
    path = write_s102(tmp_path / "a.h5", datums=(12, 23))
    with pytest.raises(InputError, match="1 on mean lower low water, 2 on lowest astronomical tide"):
        read_depths(path)
    assert read_depths(path, Options(variable=2)).depth_at(EAST, NORTH) == pytest.approx(17)


def write_las(path, version="1.4", extra=(), vertical_keys=()):
    """The plane as ground, in feet upwards, and `extra` points of x, y, depth, class and whether withheld."""
    laspy = pytest.importorskip("laspy")
    ground = np.column_stack([GRID_X, GRID_Y, plane(GRID_X, GRID_Y), 2 + 0 * GRID_X, 0 * GRID_X])
    x, y, depth, classes, withheld = np.vstack([ground, *extra]).T
    header = laspy.LasHeader(version=version, point_format=6 if version == "1.4" else 1)
    header.offsets = [EAST, NORTH, 0]
    header.add_crs(CRS("EPSG:32619+6360" if version == "1.4" else UTM))
    for key, value in vertical_keys:
        directory = header.vlrs.get("GeoKeyDirectoryVlr")[0]
        directory.geo_keys.append(laspy.vlrs.known.GeoKeyEntryStruct(key, 0, 1, value))
        directory.geo_keys_header.number_of_keys += 1
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = x + EAST, y + NORTH, -depth / 0.3048
    cloud.classification = classes.astype("u1")
    cloud.withheld = withheld.astype("u1")
    cloud.write(path)
    return path


@pytest.mark.parametrize(("name", "version"), [("a.las", "1.4"), ("a.laz", "1.4"), ("a.las", "1.2")])
def test_las(tmp_path, name, version):
    extra = [(5, 300, 0, 9, 0), (5, 400, 3, 7, 0), (5, 500, 2, 2, 1)]
    path = write_las(tmp_path / name, version, extra, [(4096, 5703), (4099, 9003)] if version == "1.2" else [])
    laid = site(str(path), **PLACED)
    assert_plane(laid)
    notes = " ".join(laid.notes)
    assert "NAVD88" in notes and "1 of class 7 (noise), 1 of class 9 (water surface), 1 withheld" in notes
    assert read_depths(path, Options(classes=(2, 7))).depth_at(EAST + 5, NORTH + 400) == pytest.approx(3, abs=0.01)
    whole = path.read_bytes()
    for cut in (100, -420):
        path.write_bytes(whole[:cut])
        with pytest.raises(InputError, match="cut short"):
            read_depths(path)


def test_a_thinned_cloud_keeps_its_shoal(tmp_path, monkeypatch):
    x, y = np.random.default_rng(1).uniform(0, 20, (2, 20_000))
    dense = np.column_stack([x, y, np.where(np.arange(len(x)) == 777, 9, 16), 40 + 0 * x, 0 * x])
    monkeypatch.setattr(las, "MOST_HELD", 5000)
    monkeypatch.setattr(las, "AT_ONCE", 1000)
    survey = read_depths(write_las(tmp_path / "a.las", extra=[dense]))
    assert len(survey.values) <= 5000 and "thinned" in " ".join(survey.notes)
    assert survey.depth_at(*survey.points[survey.values.argmax()]) == pytest.approx(9, abs=0.01)
    assert survey.points[survey.values.argmax()] == pytest.approx([EAST + x[777], NORTH + y[777]], abs=0.01)


@pytest.mark.parametrize("write", [write_s102, write_las])
def test_the_command_reads_the_new_formats(tmp_path, command, write):
    name = write(tmp_path / ("a.h5" if write is write_s102 else "a.laz")).name
    (tmp_path / "s.toml").write_text(
        f'[ship]\nmodel = "kcs"\n[channel]\ncrs = "{UTM}"\nwaypoints = {PLACED["channel__waypoints"]}\nwidth = 200\n'
        f'bathymetry = "{name}"\n[passage]\nspeed = "8 kn"\n'
    )
    status, out, _ = command("forces", "s.toml", "--at", "500 m", "--json")
    assert status == 0 and json.loads(out)["depth_m"] == pytest.approx(plane(0, 500), abs=0.03)
