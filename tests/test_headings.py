"""Units and senses that a file states only in a heading."""

import pytest
from test_current_files import SPEED, east_north, scenario, write
from test_current_formats import FILE, QUADS, X, ugrid
from test_depths import assert_plane, plane, raster, site

from shipsim.errors import InputError
from shipsim.formats.depth_files import read_depths
from shipsim.formats.route import read_waypoints
from shipsim.formats.unit_words import length_in, sense_in


@pytest.mark.parametrize("form", ["{} (ft)", "{}_ft", "{}Ft", "{}FT", "{}ft", "{}-ft", "{}/ft", "{}.feet"])
@pytest.mark.parametrize("case", [str.title, str.upper, str.lower])
def test_feet_are_found_however_a_heading_is_joined(tmp_path, form, case):
    x, y, width, depth = (form.format(case(name)) for name in ("x", "y", "width", "depth"))
    (tmp_path / "route.csv").write_text(f"{x},{y},{width}\n0,0,1000\n0,9000,1000\n")
    route = read_waypoints(tmp_path / "route.csv", {}, {}, False)
    assert (route.values["width"][0], route.unit) == pytest.approx((304.8, 0.3048))
    (tmp_path / "survey.csv").write_text(f"x,y,{depth}\n0,0,50\n0,20,50\n20,0,50\n")
    assert read_depths(tmp_path / "survey.csv").depth_at([5], [5]) == pytest.approx([15.24])


@pytest.mark.parametrize("title", ["Draft", "Left width", "Bottom", "Depth M.S.L.", "bathymetry_3ft", "UTM easting"])
def test_a_word_that_only_looks_like_a_unit_is_none(title):
    assert length_in(title) is None


def waypoints(tmp_path, text):
    (tmp_path / "route.csv").write_text(text, encoding="utf-8")
    return read_waypoints(tmp_path / "route.csv", {}, {}, False)


@pytest.mark.parametrize("head", ["x,y,width\nm,m,ft", "Plan 7\nx,y,width\n,,[ft]", "x,y,width (ft)\nm,m,"])
def test_units_may_have_a_row_of_their_own(tmp_path, head):
    assert waypoints(tmp_path, f"{head}\n0,0,1000\n0,9000,1000\n").values["width"] == pytest.approx([304.8] * 2)


@pytest.mark.parametrize("head", ["All in feet\nx,y,depth", "x (ft),y (ft),depth"])
def test_a_depth_without_a_unit_among_feet_is_refused(tmp_path, head):
    with pytest.raises(InputError, match="set units"):
        waypoints(tmp_path, f"{head}\n0,0,45\n0,9000,45\n")


@pytest.mark.parametrize(
    ("head", "row", "first"),
    [
        ("Latitude (N),Longitude (°W)", "42,71", [-71, 42]),
        ("Latitude (S),Longitude (E)", "34,151", [151, -34]),
        ("Latitude (N),Longitude (W)", "42,-71", [-71, 42]),
        ("Latitude (N/S),Longitude (E/W)", "52,4", [4, 52]),
    ],
)
def test_a_heading_may_name_the_hemisphere(tmp_path, head, row, first):
    assert waypoints(tmp_path, f"{head}\n{row}\n{row}.1\n").points[0].tolist() == first


def test_a_band_may_hold_its_unit_in_its_name(tmp_path):
    assert_plane(site(raster(tmp_path / "a.tif", lambda x, y: plane(x, y) / 0.3048, name="Depth (ft)")))


@pytest.mark.parametrize(
    ("title", "sense"),
    [
        ("From", "from"),
        ("DirectionFrom", "from"),
        ("Direction from (deg from north)", "from"),
        ("direction from which it flows, clockwise from true north", "from"),
        ("wind_to_direction", "towards"),
        ("Direction (towards)", "towards"),
        ("Direction (degrees from N)", None),
        ("Direction from ADCP", None),
        ("Direction relative to (true) north", None),
    ],
)
def test_the_sense_of_a_direction(title, sense):
    assert sense_in(title) == sense


@pytest.mark.parametrize(
    ("sense", "long_name", "degrees"), [("from", "clockwise from true north", 270), ("to", "from ADCP", 90)]
)
def test_a_standard_name_settles_which_way_a_current_sets(tmp_path, sense, long_name, degrees):
    about = {"standard_name": f"sea_water_velocity_{sense}_direction", "long_name": long_name, "units": "degree"}
    speed = ("node", 0.5 + 0 * X, SPEED | {"standard_name": "sea_water_speed"})
    write(tmp_path, **ugrid(QUADS, 0), rate=speed, angle=("node", degrees + 0 * X, about))
    assert east_north(scenario(tmp_path, FILE)) == pytest.approx([0.5, 0], abs=1e-4)
