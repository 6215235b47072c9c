"""Each layout of a current file, written here with a field known in closed form."""

import numpy as np
import pytest
from test_current_files import GLOBE, SPEED, east_north, scenario, write
from typer.testing import CliRunner
from workbook_kit import write_xlsx

from shipsim.cli.main import app
from shipsim.errors import InputError
from shipsim.simulation.store import read_simulation
from shipsim.site.build import site_of
from shipsim.studies.conditions import differences, one_condition
from shipsim.studies.piloted.replay import sail_again

X, Y = (each.ravel() for each in np.meshgrid(np.arange(-3, 4) * 200.0 + 30, np.arange(-3, 19) * 200.0))
CORNER = np.arange(len(X)).reshape(-1, 7)[:-1, :-1].ravel()
QUADS = CORNER[:, None] + [0, 1, 8, 7]
TRIANGLES = np.concatenate([QUADS[:, :3], QUADS[:, [0, 2, 3]]])
FILE = 'file = "f.nc"'


def linear(x, y):
    """(0.2, 0.4) at station 1000 m."""
    return np.array([0.1 + x / 2000 + y / 10_000, 0.5 - y / 10_000])


def ugrid(faces, start):
    topology = {"cf_role": "mesh_topology", "node_coordinates": "nx ny", "face_node_connectivity": "faces"}
    return {
        "mesh2d": ("", 0, topology),
        "nx": ("node", X, {"standard_name": "projection_x_coordinate"}),
        "ny": ("node", Y, {"standard_name": "projection_y_coordinate"}),
        "faces": ("face corner", faces + start, {"start_index": start}),
    }


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("faces", [QUADS, TRIANGLES], ids=["quads", "triangles"])
@pytest.mark.parametrize("on", ["node", "face"])
def test_ugrid(tmp_path, on, faces, start):
    u, v = linear(X, Y) if on == "node" else linear(X[faces].mean(axis=1), Y[faces].mean(axis=1))
    write(tmp_path, **ugrid(faces, start), u=(on, u, SPEED), v=(on, v, SPEED))
    assert east_north(scenario(tmp_path, FILE)) == pytest.approx([0.2, 0.4], abs=1e-4)


def test_d_flow_layers_count_from_the_bed(tmp_path):
    sigma = (np.arange(20) + 0.5) / 20 - 1
    u = (1 + sigma) + np.zeros((len(QUADS), 1))
    write(
        tmp_path,
        **ugrid(QUADS, 1),
        mesh2d_layer_sigma=("layer", sigma, {"standard_name": "ocean_sigma_coordinate", "positive": "up"}),
        mesh2d_waterdepth=("face", 20 + 0 * CORNER, {"standard_name": "sea_floor_depth_below_sea_surface"}),
        mesh2d_ucx=("face layer", u, SPEED | {"standard_name": "sea_water_x_velocity"}),
        mesh2d_ucy=("face layer", 0 * u, SPEED | {"standard_name": "sea_water_y_velocity"}),
    )
    study = scenario(tmp_path, FILE)
    assert east_north(study) == pytest.approx([1 - study.ship.model.draught / 40, 0], abs=1e-3)


def test_fvcom_with_a_dry_cell(tmp_path):
    x, y = X[TRIANGLES].mean(axis=1), Y[TRIANGLES].mean(axis=1)
    sigma = -(np.arange(20)[:, None] + 0.5) / 20
    u, v = linear(x, y)[:, None] * (1 + sigma)
    fields = {
        "x": ("node", X, {}),
        "y": ("node", Y, {}),
        "lon": ("node", 0 * X, {}),
        "lat": ("node", 0 * X, {}),
        "nv": ("three nele", TRIANGLES.T + 1, {}),
        "siglay": ("siglay node", sigma + 0 * X, {"standard_name": "ocean_sigma/general_coordinate"}),
        "h": ("node", 18 + 0 * X, {}),
        "zeta": ("node", 2 + 0 * X, {}),
        "u": ("siglay nele", u, {"units": "meters s-1"}),
        "v": ("siglay nele", v, {"units": "meters s-1"}),
    }
    write(tmp_path, **fields)
    study = scenario(tmp_path, FILE)
    assert east_north(study) == pytest.approx(np.array([0.2, 0.4]) * (1 - study.ship.model.draught / 40), abs=5e-4)
    write(tmp_path, **fields, wet_cells=("nele", abs(y - 2100) > 100, {}))
    with pytest.raises(InputError, match=r"from station (199|200)\d m to (219|220)\d m"):
        scenario(tmp_path, FILE)


def test_staggered_components_follow_the_grid(tmp_path):
    fields = {}
    for name, shift, speed in (("u", 0.5, 1.0), ("v", 0.5j, 0.5)):
        j, i = np.mgrid[-9:10, -9:10]
        plane, on = 0.005 * (i + 1j * j + shift) * np.exp(1j * np.radians(90)), f"eta_{name} xi_{name}"
        fields[f"lon_{name}"], fields[f"lat_{name}"] = (on, 2 * plane.real - 0.5, {}), (on, 60.01 + plane.imag, {})
        fields[name] = (on, speed + 0 * i, {"units": "meter second-1"})
    write(tmp_path, **fields)
    assert east_north(scenario(tmp_path, FILE, GLOBE)) == pytest.approx([-0.5, 1], abs=1e-3)


def test_a_table_with_times_and_depths(tmp_path):
    rows = [
        f"23.05.2024 {hour:02}:00;{x};{y};{depth};{(hour - 4) * (20 - depth)};270"
        for hour in (5, 7)
        for x in (-500, 500)
        for y in (-500, 3500)
        for depth in (20, 0)
    ]
    (tmp_path / "f.csv").write_text("\n".join(["Time (UTC+1);x;y;Depth (m);Speed (cm/s);From (deg)", *rows]))
    study = scenario(tmp_path, 'file = "f.csv", time = 2024-05-23T05:00:00Z')
    assert east_north(study) == pytest.approx([0.02 * (20 - study.ship.model.draught / 2), 0], abs=1e-6)


def test_minus_99_cm_s_is_a_speed_unless_both_components_hold_it(tmp_path):
    axes = {"y": ("y", [-500, 3500], {}), "x": ("x", [-500, 500], {})}
    u = ("y x", np.full((2, 2), -99), {"units": "cm s-1"})
    write(tmp_path, **axes, u=u, v=("y x", np.zeros((2, 2)), u[2]))
    assert east_north(scenario(tmp_path, FILE)) == pytest.approx([-0.99, 0])
    write(tmp_path, **axes, u=u, v=u)
    with pytest.raises(InputError, match="no current in the channel"):
        scenario(tmp_path, FILE)


@pytest.mark.parametrize("direction", ["inbound", "outbound"])
def test_a_uniform_file_sails_as_the_uniform_key_and_reports_once_deleted(tmp_path, direction):
    rows = [f"{x},{y},1,60" for x in (-900, 900) for y in (-900, 3900)]
    (tmp_path / "f.csv").write_text("\n".join(["x,y,speed_kn,towards_deg", *rows]))
    for name, current in (("file", 'file = "f.csv"'), ("key", 'speed = "1 kn", towards = "60 deg"')):
        scenario(tmp_path, current, more=f'direction = "{direction}"')
        command = ["run", str(tmp_path / "s.toml"), "--runs", "64", "--no-report", "--out", str(tmp_path / name)]
        run = CliRunner().invoke(app, command)
        assert run.exit_code == 0, run.output
    (tmp_path / "f.csv").unlink()
    file, key = (read_simulation(tmp_path / name) for name in ("file", "key"))
    assert np.ptp(key.runs[0].port) > 1
    assert file.runs[0].port == pytest.approx(key.runs[0].port, abs=1e-3)
    assert file.runs[0].starboard == pytest.approx(key.runs[0].starboard, abs=1e-3)
    assert file.runs[0].figures["duration_s"] == pytest.approx(key.runs[0].figures["duration_s"])
    assert sail_again(file, 0, 3, None)[1] == []
    if direction == "inbound":
        report = CliRunner().invoke(app, ["report", str(tmp_path / "file")])
        assert report.exit_code == 0, report.output
        assert "f.csv" in (tmp_path / "file" / "report.html").read_text("utf-8")


def test_trials_are_of_one_scenario_if_the_field_is_the_same_wherever_its_file_lies(tmp_path):
    studies = []
    for name, speed in (("here", 1), ("there", 1), ("stronger", 2)):
        rows = [f"{x},{y},{speed},60" for x in (-900, 900) for y in (-900, 3900)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["x,y,speed_kn,towards_deg", *rows]))
        study = scenario(tmp_path, f'file = "{name}.csv"', more='name = "flood"')
        studies.append((study, site_of(study)[0]))
    alone, site = one_condition(*studies[0], 0), studies[0][1]
    assert [differences(alone, site, *other) for other in studies[1:]] == [[], ["currents"]]


@pytest.mark.parametrize(
    ("title", "written"),
    [
        ("Longitude (W)", "{:.1f}"),
        ("Lon_W", "{:.1f}"),
        ("Longitude (deg west)", "-{:.1f}"),
        ("Longitude (E+, W-)", "-{:.1f}"),
        ("Longitude", "0° {minutes:.0f}' W"),
    ],
)
def test_a_table_west_of_greenwich(tmp_path, title, written):
    rows = [
        f"{lat};{written.format(west, minutes=60 * west)};{10 * west};0" for lat in (59.9, 60.1) for west in (0.4, 0.7)
    ]
    (tmp_path / "f.csv").write_text("\n".join([f"Latitude (N);{title};u (0.1 m/s);v (m/s)", *rows]), "utf-8")
    assert east_north(scenario(tmp_path, 'file = "f.csv"', GLOBE)) == pytest.approx([0.5, 0], abs=1e-4)


def test_a_workbook_by_its_sheet_and_header_row(tmp_path):
    pytest.importorskip("python_calamine")

    def sheet(speed):
        rows = [[x, y, speed, 90] for x in (-1, 1) for y in (-1, 4)]
        return [["Survey of currents"], ["x (km)", "y (km)", "speed (m/s)", "set"], *rows]

    write_xlsx(tmp_path / "f.xlsx", {"Neaps": sheet(0.5), "Springs": sheet(1.5)})
    study = scenario(tmp_path, 'file = "f.xlsx", sheet = "Springs", header_row = 2')
    assert east_north(study) == pytest.approx([1.5, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("above", "titles", "stamp", "keys"),
    [
        ("", "year,month,day,hour", "2024,5,3,{utc}", ""),
        ("# All times are in UTC+2\n", "date,time", "2024-05-03,{local:02}:00", ""),
        ("", "when", "03/05/2024 {local:02}:00", ', time_columns = ["when"], time_zone = "+02:00", day_first = true'),
    ],
)
def test_the_times_of_a_table(tmp_path, above, titles, stamp, keys):
    rows = [
        f"{stamp.format(utc=hour, local=hour + 2)},{x},{y},{hour - 3},0"
        for hour in (3, 7)
        for x in (-500, 500)
        for y in (-500, 3500)
    ]
    (tmp_path / "f.csv").write_text("\n".join([f"{above}{titles},x,y,u (m/s),v (m/s)", *rows]))
    study = scenario(tmp_path, f'file = "f.csv", time = 2024-05-03T05:00:00Z{keys}')
    assert east_north(study) == pytest.approx([2, 0])
