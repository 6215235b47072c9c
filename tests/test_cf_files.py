"""NetCDF files are read by their CF attributes: time units, directions, layers, masks and systems."""

import json
from datetime import UTC, datetime
from itertools import permutations

import numpy as np
import pytest
from kit import SITES
from pyproj import Proj
from test_current_files import GLOBE, SPEED, east_north, scenario, write
from typer.testing import CliRunner

from shipsim.cli.main import app
from shipsim.errors import InputError
from shipsim.formats.cf_time import seconds_since_1970
from shipsim.formats.depth_files import read_depths
from shipsim.formats.depths import Options

CASES = SITES.parent / "cases" / "files"
cases = pytest.mark.skipif(not CASES.is_dir(), reason="the cases are not beside the repository")
FILE = 'file = "f.nc"'
AXES = {"y": ("y", [-500, 3500], {}), "x": ("x", [-500, 500], {})}
ONES = np.ones((2, 2))


def forces(path, *more):
    result = CliRunner().invoke(app, ["forces", str(path), *more, "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def named(standard, **more):
    return SPEED | {"standard_name": standard} | more


@cases
@pytest.mark.parametrize(
    ("study", "station", "east", "north"),
    [
        ("cf-height-above-bed/s.toml", "1500", 0.66, 0),
        ("cf-rotated-pole/s.toml", "1500", -0.48, 0.88),
        *((f"cf-time-units/{name}.toml", "1500", 1, 0) for name in ("control", "hour", "onedigit", "unsigned")),
        ("cf-y-velocity-called-meridional/s.toml", "1500", 0.5, 0.87),
        ("roms-calendar/s.toml", "1500", 1, 0),
        ("sphere-in-proj4-string/scenario.toml", "1004", 1, 0),
        ("surface-velocity-names/scenario.toml", "1000", 0.5, 0.2),
    ],
)
def test_the_cases_of_currents(study, station, east, north):
    found = forces(CASES / study, "--at", station)["current"]
    assert [found["east_m_s"], found["north_m_s"]] == pytest.approx([east, north], abs=0.01)


@cases
def test_the_case_of_the_land_mask():
    survey = read_depths(CASES / "roms-land-mask" / "grid.nc", Options(positive="down"))
    water, land = survey.depth_at(4 + np.array([100, 250]) / 68_600, 52.0135)
    assert water == pytest.approx(16)
    assert land < 0
    assert "mask_rho" in survey.notes[0]


@pytest.mark.parametrize(
    ("units", "value", "calendar"),
    [
        ("hours since 2024-05-23 06", 6, ""),
        ("hours since 2024-05-23T06Z", 6, "gregorian"),
        ("Hours since 2024-5-23 0:0:0 -6:00", 6, "standard"),
        ("hours since 2024-05-23 00:00 -6", 6, "gregorian_proleptic"),
        ("min since 2024-05-23 11:30:00 5:30", 360, ""),
        ("minutes since 2024-05-23 11:30:00.0 +0530", 360, ""),
        ("h after 2024-05-23 02:30-03:30", 6, ""),
        ("hours since 2024-05-23 +01:00", 13, ""),
        ("hours since 2024-05-23 00:00:00 UTC+1", 13, ""),
        ("s since 20240523T060000Z", 21_600, ""),
        ("milliseconds since 2024-05-23", 43_200_000, ""),
        ("10 minutes since 2024/05/23 11:00", 6, ""),
        ("days since 1858-11-17 00:00:00", 60_453.5, ""),  # the modified Julian date
        ("days since -4712-01-01 12:00", None, ""),
        ("days since 0001-01-01", 739_028.5, "proleptic_gregorian"),
        ("days since 0001-01-01", 739_030.5, "standard"),
        ("days since 2024-01-01", 142.5, "noleap"),
        ("days since 2024-01-01", 142.5, "360_day"),
        ("hours since 2024-05-23 00:00 CET", None, ""),
        ("hours since 2024-05-23 06:00 PM", None, ""),
        ("hours since 2024-05-23 00:00 +1 summer", None, ""),
        ("hours since 23-05-2024", None, ""),
        ("months since 2024-01-01", None, ""),
        ("hours since 2024-05-23", None, "none"),
    ],
)
def test_time_units_are_read_whole_or_refused(units, value, calendar):
    if value is None:
        with pytest.raises(ValueError, match=r"is not|write them"):
            seconds_since_1970(np.zeros(1), units, calendar)
    else:
        times, _ = seconds_since_1970(np.array([value]), units, calendar)
        assert datetime.fromtimestamp(times[0], UTC) == datetime(2024, 5, 23, 12, tzinfo=UTC)


@pytest.mark.parametrize("order", [*permutations(range(4))][::5])
def test_a_turned_grid_in_any_order_of_dimensions(tmp_path, order):
    j, i = np.mgrid[-9:10, -8:9]
    plane = 0.005 * (i + 1j * j) * np.exp(1j * np.radians(30))
    depths = np.array([0.0, 30])
    u = np.array([0, 2])[:, None, None, None] * (1 - depths / 30)[:, None, None] + 0 * i
    on = " ".join(np.array(["t", "k", "eta", "xi"])[list(order)])
    write(
        tmp_path,
        t=("t", [0, 2], {"units": "hours since 2024-01-01"}),
        k=("k", depths, {"positive": "down", "units": "m"}),
        a=("xi eta", 2 * plane.real.T - 0.5, {"units": "degrees_east"}),
        b=("eta xi", 60.01 + plane.imag, {"units": "degrees_north"}),
        p=(on, u.transpose(order), named("sea_water_x_velocity", long_name="zonal")),
        q=(on, 0 * u.transpose(order), named("sea_water_y_velocity", long_name="meridional")),
    )
    study = scenario(tmp_path, f"{FILE}, time = 2024-01-01T01:00:00Z", GLOBE)
    speed = 1 - study.ship.model.draught / 60
    assert east_north(study) == pytest.approx([speed * 3**0.5 / 2, speed / 2], abs=1e-3)


S = (np.arange(40) + 0.5) / 40 - 1
STRETCHED = 0.6 * np.sinh(3 * S) / np.sinh(3) + 0.4 * (np.tanh(3 * (S + 0.5)) / (2 * np.tanh(1.5)) - 0.5)
TERMS = "s: k sigma: k C: C eta: level depth: bed depth_c: hc a: a b: b zlev: zlev"


@pytest.mark.parametrize(
    ("standard", "positive", "stored", "z"),
    [
        ("height_above_sea_floor", "up", 20 * (S + 1), 20 * S + 2),
        ("depth", "down", -20 * S, 20 * S + 2),
        ("depth", "up", 20 * S, 20 * S + 2),
        ("altitude", "up", 20 * S + 2, 20 * S + 2),
        ("depth_below_geoid", "down", -20 * S - 2, 20 * S + 2),
        ("ocean_sigma_coordinate", "up", S, 20 * S + 2),
        ("ocean_s_coordinate", "up", S, 2 * (1 + S) + 5 * S + 13 * STRETCHED),
        ("ocean_s_coordinate_g1", "up", S, 2 + (5 * S + 13 * STRETCHED) * (1 + 2 / 18)),
        ("ocean_s_coordinate_g2", "up", S, 2 + 20 * (5 * S + 18 * STRETCHED) / 23),
        ("ocean_sigma_z_coordinate", "up", np.where(S > -0.5, 2 * S, np.nan), np.where(S > -0.5, 2 + 14 * S, 18 * S)),
    ],
)
def test_layers_are_placed_by_the_formulas_of_cf(tmp_path, standard, positive, stored, z):
    """The bed is at -18 m and the surface at 2 m. The speed is a tenth of the depth."""
    u = (2 - z)[:, None, None] / 10 * ONES
    write(
        tmp_path,
        **AXES,
        k=("k", stored, {"standard_name": standard, "positive": positive, "formula_terms": TERMS}),
        C=("k", STRETCHED, {}),
        zlev=("k", np.where(S > -0.5, np.nan, 18 * S), {}),
        hc=("", 5, {}),
        a=("", 3, {}),
        b=("", 0.4, {}),
        bed=("y x", 18 * ONES, {"standard_name": "sea_floor_depth_below_geoid"}),
        level=("y x", 2 * ONES, {"standard_name": "sea_surface_height_above_geoid"}),
        u=("k y x", u, SPEED),
        v=("k y x", 0 * u, SPEED),
    )
    study = scenario(tmp_path, FILE)
    assert east_north(study) == pytest.approx([study.ship.model.draught / 20, 0], abs=1e-3)


@pytest.mark.parametrize("attributes", [{"standard_name": "height_above_sea_floor"}, {"positive": "up", "units": "m"}])
def test_heights_with_no_surface_are_refused(tmp_path, attributes):
    u = ("k y x", np.ones((2, 2, 2)), SPEED)
    write(tmp_path, **AXES, k=("k", [1, 15], attributes), u=u, v=u)
    with pytest.raises(InputError, match=r"depth of water|where the surface is"):
        scenario(tmp_path, FILE)


MASKS = [
    ("m", 7, 3, {"flag_values": [3, 7], "flag_meanings": "water land"}),
    ("m", 3, 1, {"flag_masks": [1, 2], "flag_meanings": "modelled land"}),
    ("m", 1, 0, {"standard_name": "land_binary_mask"}),
    ("m", 0, 1, {"standard_name": "sea_binary_mask"}),
    ("m", 0.9, 0.1, {"standard_name": "land_area_fraction"}),
    ("m", 0, 1, {"option_0": "land", "option_1": "water"}),
    ("mask", 1, 0, {"long_name": "0 = sea; 1 = land"}),
    ("mask_rho", 0, 1, {}),
    ("mask_rho", 1, 0, {"flag_values": [0, 1], "flag_meanings": "water land"}),
]


@pytest.mark.parametrize("curvilinear", [False, True])
@pytest.mark.parametrize(("name", "land", "water", "attributes"), MASKS)
def test_a_mask_makes_land_of_depths_and_gaps_of_currents(tmp_path, name, land, water, attributes, curvilinear):
    x, y = np.meshgrid(np.arange(-5, 6) * 100.0, np.arange(-2, 33) * 100.0)
    places = {"x": ("j i", x, {}), "y": ("j i", y, {})}
    if not curvilinear:
        places = {"x": ("i", x[0], {}), "y": ("j", y[:, 0], {})}
    u = ("j i", 0 * x, SPEED)
    mask = {name: ("i j", np.where(y == 2000, land, water).T, attributes)}
    write(tmp_path, **places, **mask, elevation=("j i", 0 * x - 1600, {"units": "cm"}), u=u, v=u)
    depths = read_depths(tmp_path / "f.nc").depth_at(0.0, np.array([1000.0, 2000.0]))
    assert depths[0] == pytest.approx(16)
    assert depths[1] < -10
    with pytest.raises(InputError, match=r"no current in the channel from station 19\d\d m to 20\d\d m"):
        scenario(tmp_path, f'{FILE}, axes = "grid"')


UTM = "+proj=utm +zone=30 +datum=WGS84"
TRANSVERSE = {
    "grid_mapping_name": "transverse_mercator",
    "longitude_of_central_meridian": -3,
    "latitude_of_projection_origin": 0,
    "scale_factor_at_central_meridian": 0.9996,
    "false_easting": 500,
}


@pytest.mark.parametrize(
    "mapping",
    [{"proj4_string": UTM}, {"proj": UTM}, {"EPSG_code": "EPSG:32630"}, {"epsg": 32630}, TRANSVERSE],
    ids=lambda mapping: next(iter(mapping)),
)
def test_a_system_however_it_is_stated_with_coordinates_in_kilometres(tmp_path, mapping):
    x, y = np.array(Proj(UTM)(-0.5, 60 + 1000 / 111_412)) / 1000
    u = np.array([[0.0, 1], [0, 1]])
    write(
        tmp_path,
        a=("a", x + np.array([-2, 2]), {"axis": "X", "units": "km"}),
        b=("b", y + np.array([-3, 3]), {"axis": "Y", "units": "km"}),
        system=("", 0, mapping),
        u=("b a", u, named("eastward_sea_water_velocity", grid_mapping="system: a b")),
        v=("b a", 0 * u, named("northward_sea_water_velocity", grid_mapping="system: a b")),
    )
    assert east_north(scenario(tmp_path, FILE, GLOBE)) == pytest.approx([0.5, 0], abs=1e-3)


def test_longitudes_overrule_a_projection_that_disagrees_with_them(tmp_path):
    sphere = Proj("+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-0.5 +R=6371000")
    x, y = (middle + np.linspace(-20_000, 20_000, 9) for middle in sphere(-0.5, 60 + 1000 / 111_412))
    lon, lat = sphere(*np.meshgrid(x, y[::-1]), inverse=True)
    write(
        tmp_path,
        x=("x", x, {}),
        y=("y", y[::-1], {}),
        lon=("y x", lon, {}),
        lat=("y x", lat, {}),
        system=("", 0, {"proj4": "+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-0.5 +datum=WGS84"}),
        u=("y x", 0 * lat, named("sea_water_x_velocity")),
        v=("y x", 1 + 5 * (lat - 60.009), named("sea_water_y_velocity")),
    )
    assert east_north(scenario(tmp_path, FILE, GLOBE)) == pytest.approx([0, 1], abs=2e-3)


def test_the_whole_current_is_preferred_to_a_part_of_it(tmp_path):
    fields = {}
    for number, pattern in enumerate(["{}_sea_water_velocity_due_to_tides", "surface_{}_sea_water_velocity"], 1):
        fields[f"a{number}"] = ("y x", number * ONES, named(pattern.format("eastward")))
        fields[f"b{number}"] = ("y x", 0 * ONES, named(pattern.format("Northward")))
    write(tmp_path, **AXES, **fields)
    assert east_north(scenario(tmp_path, FILE)) == pytest.approx([2, 0])
    with pytest.raises(InputError, match="not a pair in that order"):
        scenario(tmp_path, f'{FILE}, variables = ["b1", "a1"]')


@pytest.mark.parametrize("key", ['direction = "from"', "time = 2024-01-01T00:00:00Z", "header_row = 2", "sheet = 1"])
def test_a_key_that_cannot_be_obeyed_is_refused(tmp_path, key):
    write(tmp_path, **AXES, u=("y x", ONES, SPEED), v=("y x", ONES, SPEED))
    with pytest.raises(InputError, match=f"{key.split()[0]} (has no meaning|is set)"):
        scenario(tmp_path, f"{FILE}, {key}")


@pytest.mark.parametrize(
    ("attributes", "datum"),
    [
        ({"standard_name": "sea_floor_depth_below_mean_sea_level"}, "mean sea level"),
        ({"vertical_datum": "MLLW"}, "mean lower low water"),
        ({"long_name": "depth below NAP"}, "NAP"),
        ({}, None),
    ],
)
def test_a_stated_vertical_datum_is_repeated(tmp_path, attributes, datum):
    write(tmp_path, **AXES, depth=("y x", 16 * ONES, attributes))
    survey = read_depths(tmp_path / "f.nc")
    assert survey.vertical_datum == datum
    assert (datum or "") in survey.notes[0]


def test_the_bottom_is_chosen_by_its_standard_name(tmp_path):
    write(
        tmp_path,
        **AXES,
        elevation=("y x", ONES, {"standard_name": "sea_surface_height_above_geoid"}),
        h=("y x", 17 * ONES, {"long_name": "water column"}),
        zb=("y x", 16 * ONES, {"standard_name": "sea_floor_depth_below_geoid"}),
    )
    assert read_depths(tmp_path / "f.nc").depth_at(0.0, 1000.0) == pytest.approx(16)
