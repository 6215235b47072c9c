"""Tables of waypoints as chart systems and spreadsheets write them."""

import gzip

import numpy as np
import pytest
from pyproj import CRS
from test_route_files import GRID, read, written
from workbook_kit import write_xlsx

from shipsim.errors import InputError

PARTS = [("33", "00.000", "070", "54.000"), ("33", "00.000", "070", "57.000"), ("32", "58.800", "070", "59.400")]
CHILE = np.array([[-70.9, -33.0], [-70.95, -33.0], [-70.99, -32.98]])
ROWS = "".join(f"W{number},{x},{y}\n" for number, (x, y) in enumerate(GRID))


def sheet(folder, header, row):
    lines = [row.format(*parts, n=number) for number, parts in enumerate(PARTS, 1)]
    return written(folder, "a.csv", "\n".join([header, *lines]))


def test_a_jrc_route_sheet(tmp_path):
    header = "// ROUTE SHEET\n// TEST,<Normal>,\n// WPT No.,LAT,,,LON,,,Arr. Rad[NM],Turn Rad[NM],Time Zone,,Name"
    path = sheet(tmp_path, header, "00{n},{},{},S,{},{},W,0.50,0.80,00:00,E,WP{n}")
    path.write_text(path.read_text().replace("0.50,0.80", "***,***", 1))
    channel = read(path, to="WP3")
    assert np.array(channel["waypoints"]) == pytest.approx(CHILE)
    assert channel["radius"] == pytest.approx([0.8 * 1852])


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("Lat,Lat,Lat,Lon,Lon,Lon", "{},{},S,{},{},W", {}),
        ("Latitude,,,Longitude,,", "S,{},{},W,{},{}", {}),
        ("Latitude,,,Longitude,,\ndeg,min,N/S,deg,min,E/W", "{},{},S,{},{},W", {}),
        ("lat,min,lon,min", "-{},{},-{},{}", {}),
        ("lat_d,lat_m,lon_d,lon_m,N/S,E/W", "{},{},{},{},South,West", {}),
        ("lat_deg,lon_deg,lat_min,lon_min", "-{0},-{2},{1},{3}", {}),
        ("Lat (S),,Lon (W),", "{},{},{},{}", {}),
        ("No,Breite,,,Länge,,", "{n},{},{},S,{},{},W", {"latitude": "Breite", "longitude": "Länge"}),
        ("", "{n},{},{},S,{},{},W,0.1,RL", {}),
        ("", "{n},{},{},S,{},{},W", {"latitude": 2, "longitude": 5}),
        ("lat,min,lon,min", "-{}.0,{},-{}.0,{}", {}),
        ("lat,lon", "{}{}S,{}{}W", {}),
    ],
)
def test_an_angle_over_several_columns(tmp_path, header, row, columns):
    assert np.array(read(sheet(tmp_path, header, row), columns=columns)["waypoints"]) == pytest.approx(CHILE)


def test_a_least_depth_is_no_minutes_and_wide_digits_are_digits(tmp_path):
    path = written(tmp_path, "a.csv", "lat,lon,min_depth\n52.1,4.1,15\n52.13,\uff14\uff0e\uff12,15\n52.2,4.2,15\n")
    assert read(path)["waypoints"] == [[4.1, 52.1], [4.2, 52.13], [4.2, 52.2]]


def test_parts_of_an_angle_are_never_passed_over(tmp_path):
    with pytest.raises(InputError, match="may hold its minutes"):
        read(sheet(tmp_path, "lat,a,lon,b", "{},{},{},{}"))
    path = sheet(tmp_path, "lat,,,lon,,", "{},{},S,{},{},W")
    whole = path.read_text()
    for old, new in (("57.000,W", "57.000,V"), ("57.000,W", ",W")):
        path.write_text(whole.replace(old, new))
        with pytest.raises(InputError, match="line 3"):
            read(path)


@pytest.mark.parametrize("last", ["Total,182000,1331000", "TOTAL:,,", "Sum,,7605", "Average,60667,443667"])
def test_a_total_is_no_waypoint(tmp_path, last):
    channel = read(written(tmp_path, "a.csv", f"name,x,y\n{ROWS.replace('W2', 'Total jetty')}{last}\n"))
    assert channel["waypoints"] == GRID
    assert "line 5" in channel["notes"][0].lower()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"# CRS: EPSG:28992, heights EPSG:5709\nname,x,y\n{ROWS}", 28992),
        (f"name,x (EPSG:28992),y (EPSG:28992)\n{ROWS}", 28992),
        ("name,x,y,epsg\n" + ROWS.replace("\n", ",28992\n"), 28992),
        ("UTM zone 31N on ED50\nx,y\n500000,5760000\n500000,5765000\n", 23031),
        ("Datum: NAD 27\nlat,lon\n42.3,-70.9\n42.33,-70.9\n", 4267),
        ("Converted from WGS84\nLat (ED50),Lon (ED50)\n52.1,4.1\n52.13,4.1\n", 4230),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_table_may_state_its_crs(tmp_path, text, code):
    assert read(written(tmp_path, "a.csv", text))["crs"] == f"EPSG:{code}"


def test_a_prj_beside_a_table_and_two_systems_in_its_title(tmp_path):
    path = written(tmp_path, "a.csv", f"EPSG:28992 or EPSG:32631\nname,x,y\n{ROWS}")
    with pytest.raises(InputError, match="set crs"):
        read(path)
    assert read(path, crs="EPSG:28992")["waypoints"] == GRID
    written(tmp_path, "a.prj", CRS(28992).to_wkt("WKT1_ESRI"))
    assert CRS(read(path)["crs"]).to_epsg() == 28992


def test_a_title_may_put_the_coordinates_in_feet(tmp_path):
    path = written(tmp_path, "a.csv", "All coordinates are in feet\nx,y\n0,0\n0,10000\n")
    assert read(path)["waypoints"][1] == pytest.approx([0, 3048])


def test_workbooks_gzip_and_a_named_header_row(tmp_path):
    pytest.importorskip("python_calamine")
    sheets = {"Old": [["x", "y"], [0, 0], [0, 999]], "New": [["Plan 7"], ["Ost", "Nord"], *GRID]}
    write_xlsx(tmp_path / "a.xlsx", sheets)
    assert (
        read(tmp_path / "a.xlsx", sheet="New", header_row=2, columns={"east": "Ost", "north": 2})["waypoints"] == GRID
    )
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(f"name,x,y\n{ROWS}".encode()))
    assert read(tmp_path / "a.csv.gz")["waypoints"] == GRID


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": {"width": "ft"}}, "no column holds the width"),
        ({"units": {"position": "ft"}}, "is in degrees"),
        ({"columns": {"north": 1}}, "cannot be told"),
        ({"columns": {"latitude": 1, "east": 2}}, "keep one pair"),
        ({"columns": {"latitude": 1, "longitude": 1}}, "two things"),
        ({"sheet": 1}, "not a workbook"),
    ],
)
def test_a_tables_keys_are_obeyed_or_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, "a.csv", "lat,lon\n52.1,4.1\n52.13,4.1\n"), **options)
