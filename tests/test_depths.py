"""The bottom of a site from files of depths that the tests write."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import reaches, straight
from pyproj import Transformer

import shipsim
from shipsim.errors import InputError
from shipsim.formats.depth_files import read_depths
from shipsim.formats.depths import Options
from shipsim.simulation.store import read_simulation
from shipsim.site.bottom import surveyed_depth
from shipsim.site.build import site_of
from shipsim.studies.piloted.replay import sail_again

rasterio = pytest.importorskip("rasterio")
netCDF4 = pytest.importorskip("netCDF4")

UTM, EAST, NORTH = "EPSG:32619", 500_000, 4_690_000  # on the central meridian, where grid north is true
X, Y = np.arange(-400, 401, 20.0), np.arange(-100, 1101, 20.0)
PLACED = {"channel__crs": UTM, "channel__waypoints": [[EAST, NORTH], [EAST, NORTH + 1000]]}
TO_DEGREES = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True)


def plane(x, y):
    return 16 + 0.005 * x + 0.002 * y


def trapezoid(x, y):
    return np.clip(14 - (np.abs(x) - 100) / 2, 4, 14) + 0 * y


def study(files, length=1000, **changes):
    keys = {"channel__bathymetry": files, "channel__depth": None, "channel__outside_depth": None}
    return straight(length, **keys | {"channel__width": 200, "channel__side_slope": 3} | changes)


def site(files, **changes):
    return site_of(study(files, **changes))[0]


def assert_plane(laid, within=0.01):
    assert laid.depth == pytest.approx(plane(laid.offsets, laid.stations[:, None]), abs=within)


def raster(path, bottom=plane, x=X, y=Y, crs=None, name=None, unit=None, driver="GTiff", **how):
    step, east, north = x[1] - x[0], EAST * (crs == UTM), NORTH * (crs == UTM)
    corner = rasterio.Affine(step, 0, east + x[0] - step / 2, 0, -step, north + y[-1] + step / 2)
    with rasterio.open(path, "w", driver, len(x), len(y), 1, crs, corner, "float32", **how) as file:
        file.write(bottom(*np.meshgrid(x, y[::-1])).astype("float32"), 1)
        if name:
            file.set_band_description(1, name)
        if unit:
            file.set_band_unit(1, unit)
    return str(path)


def xyz(path, rows=None, header="", form="%.3f", separator=" "):
    if rows is None:
        x, y = (each.ravel() for each in np.meshgrid(X, Y))
        rows = x, y, plane(x, y)
    np.savetxt(path, np.column_stack(rows), form, separator, header=header, comments="")
    return str(path)


def netcdf(path, variables, form="NETCDF4"):
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, (dimensions, values, attributes) in variables.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, values.dtype, dimensions)
            variable[...] = values
            variable.setncatts(attributes)
    return str(path)


def test_a_study_on_a_gridded_trapezoid_matches_the_same_channel_by_keys(tmp_path):
    keys = {"pilot__autopilot": "ideal", "study__runs": 1, "passage__offset": 50, "length": 2000}
    grid = raster(tmp_path / "a.tif", trapezoid, np.arange(-400, 401, 2.0), np.arange(-20, 2021, 2.0))
    by_keys = {"channel__depth": 14, "channel__side_slope": 2, "channel__outside_depth": 4}
    (surveyed,), (keyed,) = reaches(study(grid, **keys)), reaches(study(None, **keys | by_keys))
    assert abs(keyed["rudder_mean_deg"]) > 1 and keyed["ukc_min_m"] < 14 - 10.8 - 0.3  # bank and squat both act
    for key in ("rudder_mean_deg", "ukc_min_m", "lane_m", "width_m"):
        assert surveyed[key] == pytest.approx(keyed[key], rel=0.01), key


@pytest.mark.parametrize(("offset", "grounded"), [(4, 1), (10, 1), (-14, 1), (22, 0)])
def test_a_rock_between_sections_grounds_her_if_it_is_within_her_beam(tmp_path, offset, grounded):
    def rock(x, y):
        return np.where(np.hypot(x - offset, y - 596) < 2, 8, 16)

    grid = raster(tmp_path / "a.tif", rock, np.arange(-400, 401, 2.0), np.arange(-20, 1021, 2.0))
    result = shipsim.run(study(grid, pilot__autopilot="ideal", study__runs=1))
    assert result.summary()["conditions"][0]["grounded"] == grounded


@pytest.mark.parametrize(
    ("factor", "how", "said"),
    [
        (1, {}, "positive down, the only"),
        (-1, {}, "positive up, the only"),
        (-1 / 0.3048, {"name": "Elevation", "unit": "ft"}, "values in ft"),
        (1, {"driver": "AAIGrid"}, "by the file"),
        (-1, {"driver": "BAG", "nodata": 1e6}, "every BAG"),
    ],
)
def test_rasters(tmp_path, factor, how, said):
    path = tmp_path / {"BAG": "a.bag", "AAIGrid": "a.asc"}.get(how.get("driver"), "a.tif")
    laid = site(raster(path, lambda x, y: factor * plane(x, y), crs=UTM, **how), **PLACED)
    assert_plane(laid)
    assert said in " ".join(laid.notes)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="cut short"):
        site(str(path), **PLACED)


@pytest.mark.parametrize("blank", [np.nan, -9999, -999, 3.4e38, 77])
@pytest.mark.parametrize("kind", ["tif", "xyz"])
def test_a_gap_says_where(tmp_path, blank, kind):
    def holed(x, y):
        return np.where(np.abs(y - 500) < 50, blank, plane(x, y))

    x, y = (each.ravel() for each in np.meshgrid(X, Y))
    path = raster(tmp_path / "a.tif", holed) if kind == "tif" else xyz(tmp_path / "a.xyz", (x, y, holed(x, y)))
    with pytest.raises(InputError, match=r"no depths in the channel from 4[456]\d to 5[456]\d m"):
        site({"file": path, "nodata": 77})


def test_a_hole_in_soundings_is_a_gap_unless_max_gap_bridges_it(tmp_path):
    x, y = np.random.default_rng(1).uniform((-450, -100), (450, 1100), (5000, 2)).T
    kept = np.hypot(x, y - 500) > 100
    path = xyz(tmp_path / "a.xyz", (x[kept], y[kept], plane(x, y)[kept]))
    with pytest.raises(InputError, match=r"no depths in the channel from 4\d\d to 5\d\d m"):
        site(path)
    assert_plane(site({"file": path, "max_gap": "300 m"}))


def test_a_surveyed_bend_matches_the_same_bend_by_keys(tmp_path):
    bend = {"channel__waypoints": [[0, 0], [0, 500], [300, 900]], "channel__radius": 900}
    keyed = site(None, channel__depth=14, channel__side_slope=2, channel__outside_depth=4, **bend)

    def bottom(x, y):
        return trapezoid(keyed.centreline.locate(x, y)[1], y)

    laid = site(raster(tmp_path / "a.tif", bottom, np.arange(-400, 700, 2.0), np.arange(-20, 1200, 2.0)), **bend)
    # A cell of 2 m rounds the toe by up to a quarter of its 1 m rise; a kept crest moves by half a node.
    assert laid.depth == pytest.approx(keyed.depth, abs=0.3)
    assert np.abs(laid.depth - keyed.depth).mean() < 0.01


def test_single_beam_lines_are_joined(tmp_path):
    x, y = (each.ravel() for each in np.meshgrid(np.arange(-400, 400, 2.0), np.arange(-45, 1050, 45)))
    assert_plane(site(xyz(tmp_path / "a.xyz", (x, y, plane(x, y)))))


def test_the_first_file_wins_and_the_next_fills_its_gaps(tmp_path):
    first = raster(tmp_path / "a.tif", lambda x, y: 13 + 0 * x, y=Y[Y <= 500])
    laid = site([first, {"file": raster(tmp_path / "b.tif", lambda x, y: -15 + 0 * x), "datum_offset": "-1 m"}])
    assert (laid.depth[laid.stations < 505] == 13).all() and (laid.depth[laid.stations > 515] == 14).all()


def test_unsurveyed_ground_beside_the_channel_is_never_deep(tmp_path):
    laid, warnings = site_of(study(raster(tmp_path / "a.tif", x=X[np.abs(X) <= 120])))
    assert laid.depth[:, [0, -1]].max() < 0 and "no depths outside the channel" in warnings[0]


def test_dredging_takes_out_the_trapezoid_and_fills_nothing(tmp_path):
    path = raster(tmp_path / "a.tif", lambda x, y: np.where(y < 700, 9, 20))
    with pytest.raises(InputError, match="Dredge it with"):
        site(path)
    proposed = study(path, channel__depth=14, channel__side_slope=4)
    laid = site_of(proposed)[0]
    area = (laid.depth - surveyed_depth(proposed, laid)).sum(axis=1) * (laid.offsets[1] - laid.offsets[0])
    assert area[laid.stations < 660] == pytest.approx(5 * (200 + 4 * 5), rel=1e-3)
    assert (laid.depth[laid.stations > 720] == 20).all()


def test_what_cannot_be_settled_names_its_key(tmp_path):
    x, y = (each.ravel() for each in np.meshgrid(X, Y))
    z, degrees = plane(x, y), {"channel__crs": "EPSG:4326", "channel__waypoints": [[-69, 42.36], [-69, 42.37]]}
    cases = [
        ((x, y, -z), "x y depth", {}, "Set positive"),
        ((x, y, x * 0 + (y - 500) / 20), "", {}, "Set positive"),
        ((y + NORTH, x + EAST, z), "", PLACED, "set columns"),
        ((x + EAST, y + NORTH, z), "", degrees, "set its crs"),
        ((x, x, y, z), "", {}, r"columns = \["),
        ((x, y, z), "# Units: US survey feet", {}, "set unit"),
    ]
    for number, (rows, header, keys, message) in enumerate(cases):
        with pytest.raises(InputError, match=message):
            site(xyz(tmp_path / f"{number}.xyz", rows, header), **keys)


@pytest.mark.parametrize("turn", [0, 360])
def test_soundings_in_degrees_and_feet(tmp_path, turn):
    x, y = (each.ravel() for each in np.meshgrid(X, Y))
    lon, lat = TO_DEGREES.transform(x + EAST, y + NORTH)
    feet = plane(x, y) / 0.3048
    assert_plane(site(xyz(tmp_path / "a.csv", (lat, lon + turn, feet), "Lat,Lon,Depth_ft", "%.8f", ","), **PLACED))
    assert_plane(site({"file": xyz(tmp_path / "b.xyz", (lon + turn, lat, feet), form="%.8f"), "unit": "ft"}, **PLACED))


@given(
    st.sampled_from([" ", "\t", ";", ","]),
    st.booleans(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", "# line 2", " "]),
)
def test_soundings_as_people_save_them(tmp_path_factory, separator, commas, encoding, ending, between):
    rows = np.random.default_rng(2).uniform(1, 900, (200, 3)).round(2)
    lines = [separator.join(f"{value:.2f}" for value in row) for row in rows]
    lines = [line.replace(".", ",") if commas and separator != "," else line for line in lines]
    lines = ["Survey of the bar", separator.join(["X", "Y", "DEPTH"]), *lines[:150], between, *lines[150:], ""]
    path = tmp_path_factory.mktemp("xyz") / "a.txt"
    path.write_bytes(ending.join(lines).encode(encoding))
    survey = read_depths(path)
    assert (np.column_stack([survey.points, survey.values]) == rows).all() and survey.positive == "down"


@pytest.mark.parametrize(
    ("tail", "message"), [("1 2 deep\n", "line 9001"), ("1.000 2.0", "cut short"), ("1.000 2.000 1", "cut short")]
)
def test_damage_far_down_a_file_of_soundings(tmp_path, tail, message):
    (tmp_path / "a.xyz").write_text("100.000 200.000 15.000\n" * 9000 + tail)
    with pytest.raises(InputError, match=message):
        read_depths(tmp_path / "a.xyz")


@pytest.mark.parametrize(("cells", "message"), [("1 2 3\n4 5 6\n", "6 values"), ("1 2\n* 4\n", "among its numbers")])
def test_a_damaged_ascii_grid(tmp_path, cells, message):
    (tmp_path / "a.asc").write_text("NCOLS 2\nNROWS 2\nXLLCENTER 0\nYLLCENTER 0\nCELLSIZE 1\n" + cells)
    with pytest.raises(InputError, match=message):
        read_depths(tmp_path / "a.asc")


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_packed_with_longitude_first_from_0_to_360_and_latitude_falling(tmp_path, form):
    lon, lat = np.linspace(290.99, 291.01, 90), np.linspace(42.38, 42.35, 120)
    x, y = TO_DEGREES.transform(*np.meshgrid(lon - 360, lat, indexing="ij"), direction="INVERSE")
    packed = np.rint((-plane(x - EAST, y - NORTH) + 15) * 1000).astype("i2")
    about = {"scale_factor": 0.001, "add_offset": -15.0, "standard_name": "height_above_mean_sea_level", "units": "m"}
    variables = {"lon": (["lon"], lon, {}), "lat": (["lat"], lat, {}), "bed": (["lon", "lat"], packed, about)}
    assert_plane(site(netcdf(tmp_path / "a.nc", variables, form), **PLACED))


@pytest.mark.parametrize("place", ["node", "face"])
def test_ugrid(tmp_path, place):
    x, y = (each.ravel() for each in np.meshgrid(X, Y))
    at = np.arange(len(x), dtype="i4").reshape(len(Y), len(X))
    faces = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=-1).reshape(-1, 4)
    depth = plane(x, y) if place == "node" else plane(x, y)[faces].mean(axis=1)
    variables = {
        "mesh": ([], np.int32(0), {"node_coordinates": "px py", "face_node_connectivity": "faces"}),
        "px": (["node"], x, {}),
        "py": (["node"], y, {}),
        "faces": (["face", "corner"], faces + 1, {"start_index": 1}),
        "bathymetry": ([place], depth * 100, {"positive": "down", "units": "cm"}),
        "depth": (["time", place], [depth + 1, depth + 2], {}),
    }
    path = netcdf(tmp_path / "a.nc", variables)
    assert_plane(site(path))
    with pytest.raises(InputError, match="changes with time"):
        read_depths(tmp_path / "a.nc", Options(variable="depth"))


def test_the_results_outlive_the_survey(tmp_path, command):
    raster(tmp_path / "a.tif")
    (tmp_path / "s.toml").write_text(
        '[ship]\nmodel = "kcs"\n[channel]\nwaypoints = [[0, 0], [0, 1000]]\nwidth = 200\nbathymetry = "a.tif"\n'
        '[passage]\nspeed = "8 kn"\n'
    )
    status, out, _ = command("check", "s.toml", "--json")
    assert status == 0 and "positive down" in json.dumps(json.loads(out))
    assert command("run", "s.toml", "--runs", "16", "--out", "out", "--no-report")[0] == 0
    (tmp_path / "a.tif").unlink()
    assert sail_again(read_simulation(tmp_path / "out" / "results.h5"), 0, 3, None)[1] == []  # the very same run
    assert command("report", "out/results.h5")[0] == 0
    assert "positive down" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("regular", [False, True])
def test_soundings_are_interpolated_as_scipy_does(tmp_path, regular):
    from scipy.interpolate import LinearNDInterpolator

    random = np.random.default_rng(3)
    x, y = (each.ravel() for each in np.meshgrid(X, Y)) if regular else random.uniform(0, 400, (2, 2000))
    z = plane(x, y) if regular else random.uniform(10, 20, len(x))  # a square may be cut by either diagonal
    at = np.vstack([random.uniform(20, 380, (5000, 2)), np.column_stack([x, y])])
    xyz(tmp_path / "a.xyz", (x, y, z), "x y depth", "%.12f")
    depth = read_depths(tmp_path / "a.xyz").depth_at(*at.T)
    assert depth == pytest.approx(LinearNDInterpolator(np.column_stack([x, y]), z)(at), abs=1e-6)
