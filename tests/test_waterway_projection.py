"""The local plane against geodesics."""

import numpy as np
import pytest
from pyproj import CRS, Geod, Transformer

from shipsim.errors import InputError
from shipsim.waterway.projection import Projection, convert

BOSTON = np.array([[-70.92, 42.37], [-71.02, 42.34]])


def boston(crs):
    return np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*BOSTON.T))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32619", "EPSG:2249", "EPSG:3857"])
def test_true_scale_and_north(crs):
    points = boston(crs)
    projection = Projection.around(points, crs)
    local = projection.to_local(points)
    east, north = local[1] - local[0]
    forward, back, distance = Geod(ellps="WGS84").inv(*BOSTON.ravel())
    assert np.hypot(east, north) == pytest.approx(distance, abs=0.01)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx((forward + back - 180) / 2, abs=1e-3)
    np.testing.assert_allclose(projection.from_local(local), points, rtol=1e-9)
    np.testing.assert_allclose(projection.to_lonlat(local[0]), BOSTON[0])


@pytest.mark.parametrize("longitudes", [(179.98, -179.98), (179.98, 180.02), (359.98, 0.02), (289.0, 289.04)])
def test_longitudes_wrap(longitudes):
    points = [[longitude, 0] for longitude in longitudes]
    east = Projection.around(points, "EPSG:4326").to_local(points)[:, 0]
    assert east == pytest.approx(np.radians([-0.02, 0.02]) * 6378137)


@pytest.mark.parametrize(
    ("points", "crs", "message"),
    [
        (BOSTON[:, ::-1], "EPSG:4326", "Antarctica.*swapped"),
        ([[1.2, 103.8]], "EPSG:4326", "swapped"),
        (boston("EPSG:32619")[:, ::-1], "EPSG:32619", "swapped"),
        (boston("EPSG:2249")[:, ::-1], "EPSG:2249", "swapped"),
        (boston("EPSG:32619"), "EPSG:4326", "not a place on Earth"),
        (BOSTON, "EPSG:999999", "not a known"),
        (BOSTON, "EPSG:5703", "positions on a map"),
    ],
)
def test_refusals(points, crs, message):
    with pytest.raises(InputError, match=message):
        Projection.around(points, crs)


def test_mcmurdo_is_not_taken_for_a_swap():
    assert Projection.around([[166.6, -77.8]], "EPSG:4326").centre_latitude == -77.8


OFF_HARWICH = [[672877.8, 223126.8], [672696.2, 226461.6]]  # just beyond the area of Britain's shifts
AIRY_GRID = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy"


@pytest.mark.parametrize("east", np.arange(640_000, 690_000, 4_000))
def test_a_file_in_the_routes_system_never_moves(east):
    route = np.array([[east, 223_000.0], [east + 9_000, 226_000]])
    projection = Projection.around(route, "EPSG:27700")
    local = projection.to_local(route)
    assert np.hypot(*(local[1] - local[0])) == pytest.approx(np.hypot(9_000, 3_000), rel=2e-3)
    grid = CRS("EPSG:27700")
    for spelling in (None, grid.to_wkt("WKT1_GDAL"), grid.to_wkt("WKT1_ESRI"), "EPSG:27700+5701"):
        np.testing.assert_allclose(projection.from_local(local, spelling), route, atol=1e-5, rtol=0)
        np.testing.assert_allclose(projection.to_local(route, spelling), local, atol=1e-5, rtol=0)
    degrees = np.column_stack(Transformer.from_crs(27700, 4277, always_xy=True).transform(*route.T))
    np.testing.assert_allclose(projection.to_local(degrees, "EPSG:4277"), local, atol=1e-5, rtol=0)
    assert projection.datum_notes("EPSG:4277") == ([], [])


def test_a_shift_is_carried_out_to_sea_with_a_warning():
    projection = Projection.around(OFF_HARWICH, "EPSG:27700")
    # The Ordnance Survey's seven parameters, EPSG:1314.
    helmert = AIRY_GRID + " +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489"
    by_hand = projection.to_local(OFF_HARWICH, helmert)
    np.testing.assert_allclose(projection.to_local(OFF_HARWICH), by_hand, atol=3)
    notes, warnings = projection.datum_notes()
    assert "accurate to" in notes[0]
    if "not installed" in notes[0]:
        assert "ends short of this site" in warnings[0]
    lonlat = projection.to_lonlat(projection.to_local(OFF_HARWICH))
    np.testing.assert_allclose(convert(lonlat, "EPSG:4326", "EPSG:27700"), OFF_HARWICH, atol=1e-3, rtol=0)


@pytest.mark.parametrize(
    ("crs", "note", "warned"),
    [
        ("EPSG:32631", None, False),
        ("EPSG:28992", "accurate to", False),
        ("+proj=longlat +R=6371000", "taken as WGS 84", False),
        ("+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=10 +R=6371000", "taken as WGS 84", False),
        ("+proj=utm +zone=31 +ellps=intl", "ballpark", True),
    ],
)
def test_a_files_datum_is_stated(crs, note, warned):
    projection = Projection.around([[4.0, 52.0]], "EPSG:4326")
    notes, warnings = projection.datum_notes(crs)
    assert note in notes[0] if note else not notes
    assert bool(warnings) == warned
    expected = Transformer.from_crs(4326, crs, always_xy=True).transform(4.0, 52.0)
    np.testing.assert_allclose(projection.from_local([0, 0], crs), expected, rtol=1e-6)
