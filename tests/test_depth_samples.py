"""Real surveys, each against a reading made without shipsim."""

import json

import h5py
import numpy as np
import pytest
from kit import SITES, straight

from shipsim.formats.depth_files import read_depths
from shipsim.formats.depths import Options
from shipsim.site.build import site_of

SAMPLES = SITES / "bathymetry"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the real samples in ../shared/sites are absent")
pytest.importorskip("rasterio")


def depth_midway(name, x, y, crs, half=(0, 200)):
    """The undredged depth on a short route through a point, with only the route's CRS given."""
    from shipsim.site.bottom import surveyed_depth

    ends = [[x - half[0], y - half[1]], [x + half[0], y + half[1]]]
    keys = {"channel__waypoints": ends, "channel__crs": crs, "channel__width": 60, "channel__outside_depth": None}
    study = straight(channel__bathymetry=str(SAMPLES / name), **keys)
    site = site_of(study)[0]
    return np.interp(site.centreline.length / 2, site.stations, surveyed_depth(study, site)[:, len(site.offsets) // 2])


@pytest.mark.parametrize("name", ["F00788_SR_8m.bag", "F00788_SR_8m.tif"])
def test_noaa_grid(name):
    with h5py.File(SAMPLES / "F00788_SR_8m.bag") as file:
        elevation = file["BAG_root/elevation"][:]  # from the south-west node, whose position is in the metadata
    row, column = np.indices(elevation.shape)
    depth = read_depths(SAMPLES / name).depth_at(523816.280566 + 8 * column, 5332689.719497 + 8 * row)
    np.testing.assert_allclose(depth, np.where(elevation == 1e6, np.nan, -elevation), atol=1e-3)


def test_s102_of_edition_3():
    survey = read_depths(SAMPLES / "BlueTopo_s102_ed3.0.h5")
    assert survey.depth_at(258449.76, 2855219.84) == pytest.approx(1832.810, abs=1e-3)
    assert survey.vertical_datum == "mean lower low water"
    midway = depth_midway("BlueTopo_s102_ed3.0.h5", 258449.76, 2855219.84, "EPSG:32615", (0, 125))
    assert midway == pytest.approx(1832.810, abs=0.5)


@pytest.mark.parametrize(
    ("scenario", "station", "offset", "depth"),
    [
        ("bag-variable-resolution/mixed.toml", 1000, 0, 16),
        ("datum-ballpark/same-crs.toml", 1500, -100, 17),
        ("datum-ballpark/same-crs.toml", 1500, 200, 12),
        ("esri-prj-zunits/s.toml", 1000, 0, 42 * 0.3048),
        ("soundings-in-dms/scenario.toml", 450, 0, 16),
        ("survey-notes-above-soundings/scenario.toml", 450, 0, 45 * 1200 / 3937),
    ],
)
def test_awkward_files(command, scenario, station, offset, depth):
    path = SITES.parent / "cases" / "files" / scenario
    status, out, _ = command("forces", str(path), "--at", f"{station} m", "--offset", f"{offset} m", "--json")
    assert status == 0 and json.loads(out)["depth_m"] == pytest.approx(depth, abs=0.005)


@pytest.mark.parametrize(
    ("case", "expected", "said"), [("geotiff-palette", 2, "palette"), ("geotiff-vertical-datum-unsaid", 0, "NAVD88")]
)
def test_awkward_files_draw_a_message(command, case, expected, said):
    status, out, error = command("check", str(SITES.parent / "cases" / "files" / case / "s.toml"))
    assert status == expected and said in (out + error).replace(case, "")


def test_mobile_bay():
    cells = np.loadtxt(SAMPLES / "mobile_bay.asc", skiprows=6)
    lon, lat = -88.816666666667 + 200.5 / 240, 30.0375 + (192 - 185.5) / 240
    assert cells[185, 200] < -10
    assert depth_midway("mobile_bay.asc", lon, lat, "EPSG:4326", (0, 0.002)) == pytest.approx(-cells[185, 200], abs=0.1)


def test_san_francisco_soundings():
    x, y, z = np.loadtxt(SAMPLES / "stompy_depth.xyz")[::50].T
    survey = read_depths(SAMPLES / "stompy_depth.xyz", Options(positive="down"))
    assert survey.depth_at(x, y) == pytest.approx(z, abs=1e-4)
    # A route of 250 m has 13 sections, and so one on the first sounding.
    assert depth_midway("stompy_depth.xyz", 554364.3, 4180006, "EPSG:32610", (0, 125)) == pytest.approx(
        11.366, abs=0.01
    )


def test_san_diego_mesh():
    with h5py.File(SAMPLES / "ADH_SanDiego.nc") as file:
        corners = file["face_node_connectivity"][:][::20].astype(int)
        x, y, z = (file[name][:][corners].mean(axis=1) for name in ("node_x", "node_y", "elevation"))
    assert read_depths(SAMPLES / "ADH_SanDiego.nc").depth_at(x, y) == pytest.approx(-z, abs=1e-6)
    k = np.argmin(np.abs(z + 30))
    assert depth_midway("ADH_SanDiego.nc", x[k], y[k], "EPSG:32611") == pytest.approx(-z[k], abs=0.3)
