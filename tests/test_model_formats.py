"""S-104, S-111, MIKE and TELEMAC: fields known in closed form, and the values that other readers give for samples."""

import numpy as np
import pytest
from kit import SITES
from pyproj import Proj
from test_cf_files import forces
from test_current_files import GLOBE, east_north, samples, scenario
from test_current_formats import QUADS, TRIANGLES, X, Y, linear

from shipsim.errors import InputError
from shipsim.formats.current_files import open_currents
from shipsim.formats.currents import Choices
from shipsim.formats.depth_files import read_depths
from shipsim.formats.s104 import is_s104, read_s104

h5py = pytest.importorskip("h5py")
KNOT = 1852 / 3600
HOURS = ["20240523T040000Z", "20240523T050000Z"]
HALF_PAST = "time = 2024-05-23T04:30:00Z"
LON, LAT = (each.ravel() for each in np.meshgrid([-0.6, -0.52, -0.44], [59.98, 60.04]))


def write_s100(path, feature, coding, fields, **root):
    """`fields` are (times, places) at LON and LAT."""
    table = np.rec.fromarrays(list(fields.values()), names=list(fields))
    with h5py.File(path, "w") as file:
        file.attrs.update(productSpecification="INT.IHO", horizontalCRS=4326, **root)
        file.create_group(feature).attrs["dataCodingFormat"] = coding
        instance = file.create_group(f"{feature}/{feature}.01")
        instance.attrs.update(gridOriginLongitude=-0.6, gridSpacingLongitudinal=0.08, numPointsLongitudinal=3)
        instance.attrs.update(gridOriginLatitude=59.98, gridSpacingLatitudinal=0.06, numPointsLatitudinal=2)
        instance["Positioning/geometryValues"] = np.rec.fromarrays([LAT, LON], names=["latitude", "longitude"])
        instance["Positioning/triangles"] = [[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]]
        for number, values in enumerate(table.T if coding == 8 else table):
            group = instance.create_group(f"Group_{number + 1:03}")
            group["values"] = values.reshape(2, 3) if coding == 2 else values
            if coding == 8:
                group.attrs.update(startDateTime=HOURS[0], timeRecordInterval=3600, stationName=f"Pier {number}")
            else:
                group.attrs["timePoint"] = HOURS[number]


def at_one_point(path, x, y, time):
    with open_currents(path, Choices()) as source:
        step = source.times.astype("datetime64[s]").tolist().index(np.datetime64(time, "s").item())
        places, sampler = source.parts[0].mesh.sampler(np.array([x]), np.array([y])).compact()
        return sampler(source.parts[0].read(places, step, 10.0))[0]


def through_forces(folder, x, y, half, channel, condition):
    """At the middle of a narrow channel 300 m long. `half` reaches from there to its end, as x + iy."""
    ends = [[x + sign * half.real, y + sign * half.imag] for sign in (-1, 1)]
    (folder / "s.toml").write_text(
        f'[ship]\nmodel = "cargo"\n[channel]\nwaypoints = {ends}\nwidth = 40\n{channel}\n'
        f'[passage]\nspeed = "8 kn"\n[[conditions]]\n{condition}'
    )
    return forces(folder / "s.toml", "--at", "150")


@pytest.mark.parametrize("coding", [1, 2, 3, 7, 8])
def test_s104_in_each_coding_format(tmp_path, coding):
    heights = np.array([[1], [2]]) + 10 * (LON + 0.5)
    write_s100(tmp_path / "f.h5", "WaterLevel", coding, {"waterLevelHeight": heights}, verticalDatum=23)
    assert is_s104(tmp_path / "f.h5")
    found = read_s104(tmp_path / "f.h5", (-0.5, 60.0))
    assert found.levels == pytest.approx([0.8, 1.8] if coding in (1, 8) else [1, 2])
    assert found.times.astype(str).tolist() == ["2024-05-23T04:00:00", "2024-05-23T05:00:00"]
    assert found.datum == "lowest astronomical tide"
    with pytest.raises(InputError, match=r"km away|outside it"):
        read_s104(tmp_path / "f.h5", (2.0, 60.0))


@pytest.mark.parametrize("coding", [1, 2, 3, 8])
def test_s111_in_each_coding_format(tmp_path, coding):
    speeds = np.array([[1], [3]]) + 10 * (LON + 0.5)
    fields = {"surfaceCurrentSpeed": speeds, "surfaceCurrentDirection": 0 * speeds + 240}
    write_s100(tmp_path / "f.h5", "SurfaceCurrent", coding, fields)
    found = east_north(scenario(tmp_path, f'file = "f.h5", {HALF_PAST}', GLOBE))
    assert found == pytest.approx([-(3**0.5) * KNOT, -KNOT], abs=1e-3)


def test_s111_with_land_a_moving_platform_or_cut_short(tmp_path):
    path = tmp_path / "f.h5"
    fields = dict.fromkeys(["surfaceCurrentSpeed", "surfaceCurrentDirection"], np.full((2, 6), -9999.0))
    for coding, cause in ((2, "no current in the channel"), (4, "coding format, 4")):
        write_s100(path, "SurfaceCurrent", coding, fields)
        with pytest.raises(InputError, match=cause):
            scenario(tmp_path, f'file = "f.h5", {HALF_PAST}', GLOBE)
    path.write_bytes(path.read_bytes()[:-900])
    with pytest.raises(InputError, match="cut short"):
        scenario(tmp_path, f'file = "f.h5", {HALF_PAST}', GLOBE)


@samples
def test_the_s104_sample():
    found = read_s104(SITES / "tide" / "test_s104_dcf2_2.0.h5", (-169.62465, -18.69718))
    assert (str(found.times[0]), found.datum) == ("2021-09-01T01:00:00", "mean lower low water")
    assert found.levels[0] == pytest.approx(0.18, abs=5e-4)


@samples
def test_the_s111_sample(tmp_path):
    path = SITES / "currents" / "test_s111_dcf2_2.0.h5"
    expected = 0.82 * KNOT * np.exp(1j * np.radians(90 - 291.1))
    assert at_one_point(path, -75.9695, 37.04173, "2021-01-07T13:00") == pytest.approx(expected, abs=5e-4)
    current = f"current = {{ file = '{path}', time = 2021-01-07T13:00:00Z }}"
    found = through_forces(tmp_path, -75.9695, 37.04173, 0.00135j, 'crs = "EPSG:4326"\ndepth = 16', current)["current"]
    assert complex(found["east_m_s"], found["north_m_s"]) == pytest.approx(expected, abs=0.01)


def write_selafin(path, fields, *, planes=1, order=">", precision=4, origin=(0, 0), date=(2024, 5, 23, 4, 0, 0)):
    """`fields` are (2 steps an hour apart, nodes), by name and unit."""
    real = f"f{precision}"
    elements = TRIANGLES + 1
    if planes > 1:
        prisms = np.hstack([elements, elements + len(X)])
        elements = np.concatenate([prisms + plane * len(X) for plane in range(planes - 1)])
    records = [("S80", b"A test".ljust(80)), ("i4", [len(fields), 0])]
    records += [("S32", f"{name:16}{unit:16}".encode()) for name, unit in fields]
    records += [("i4", [1, 0, *origin, 0, 0, planes if planes > 1 else 0, 0, 0, 1]), ("i4", date)]
    records += [("i4", [len(elements), len(X) * planes, elements.shape[1], 1]), ("i4", elements)]
    records += [("i4", np.zeros(len(X) * planes))]
    records += [(real, np.tile(values - shift, planes)) for values, shift in zip((X, Y), origin, strict=True)]
    for step in range(2):
        records += [(real, 3600 * step), *((real, values[step]) for values in fields.values())]
    with path.open("wb") as file:
        for kind, values in records:
            data = np.array(values, order + kind).tobytes()
            mark = np.array(len(data), order + "i4").tobytes()
            file.write(mark + data + mark)


@pytest.mark.parametrize(
    ("names", "form"),
    [
        (("VELOCITY U", "VELOCITY V", "WATER DEPTH", "BOTTOM"), {}),
        (("VITESSE U", "VITESSE V", "HAUTEUR D'EAU", "FOND"), {"order": "<", "precision": 8, "origin": (5000, -700)}),
    ],
)
def test_telemac_in_two_dimensions(tmp_path, names, form):
    path = tmp_path / "r2d.res"
    u, v = linear(X, Y)[:, None] * np.array([[0.5], [1.5]])
    bed = np.array([[-15], [-16]]) - Y / 1000
    labels = list(zip(names, ("M/S", "M/S", "M", "M"), strict=True))
    write_selafin(path, dict(zip(labels, (u, v, -bed, bed), strict=True)), **form)
    assert east_north(scenario(tmp_path, f'file = "r2d.res", {HALF_PAST}')) == pytest.approx([0.2, 0.4], abs=1e-4)
    assert read_depths(path).depth_at(0.0, 1100.0) == pytest.approx(16.1)
    write_selafin(path, dict(zip(labels[:3], (u, v, -bed * (Y != 2000)), strict=True)), **form)
    # In a triangle, a node is the nearest for up to two thirds of the way to the next row.
    with pytest.raises(InputError, match=r"from station 18[67]\d m to 21[34]\d m"):
        scenario(tmp_path, f'file = "r2d.res", {HALF_PAST}')
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="cut short"):
        read_depths(path)


def test_telemac_in_planes_and_with_no_date(tmp_path):
    z = np.tile(np.repeat([-18.0, -5, 2], len(X)), (2, 1))
    fields = {("ELEVATION Z", "M"): z, ("VELOCITY U", "M/S"): (2 - z) / 10, ("VELOCITY V", "M/S"): 0 * z}
    write_selafin(tmp_path / "f.slf", fields, planes=3, date=[0] * 6)
    study = scenario(tmp_path, 'file = "f.slf", time = 1900-01-01T01:00:00Z')
    assert east_north(study) == pytest.approx([study.ship.model.draught / 20, 0], abs=1e-5)
    assert read_depths(tmp_path / "f.slf").depth_at(0.0, 1100.0) == pytest.approx(18)


@samples
def test_the_telemac_sample(tmp_path):
    path = SITES / "currents" / "example_res_fr.slf"
    assert at_one_point(path, 7462.10, 3136.70, "1900-01-01T01:06:40") == pytest.approx(7.5554 - 0.4254j, abs=0.01)
    channel = f"bathymetry = {{ file = '{path}', datum_offset = 45 }}"
    current = f"current = {{ file = '{path}', time = 1900-01-01T01:06:40Z }}"
    found = through_forces(tmp_path, 7462.10, 3136.70, 150, channel, current)
    assert found["current"]["east_m_s"] == pytest.approx(7.5554, rel=0.1)  # a mean along the hull


def write_dfsu(path, geometry, items, times, z=None):
    mikeio = pytest.importorskip("mikeio")
    import pandas as pd

    arrays = [
        mikeio.DataArray(values, time=pd.DatetimeIndex(times), geometry=geometry, item=mikeio.ItemInfo(*item), zn=z)
        for item, values in items.items()
    ]
    mikeio.Dataset(arrays).to_dfs(path)


@pytest.mark.parametrize("polar", [False, True])
def test_mike_in_two_dimensions_on_mixed_elements_in_utm(tmp_path, polar):
    mikeio = pytest.importorskip("mikeio")
    kinds, units = mikeio.EUMType, mikeio.EUMUnit
    x, y = Proj("EPSG:32630")(-0.5, 60.0)
    faces = [*QUADS[1:], QUADS[0, :3]]
    nodes = np.column_stack([X + x, Y + y, -15 - Y / 1000])
    geometry = mikeio.spatial.GeometryFM2D(nodes, faces, projection="UTM-30")
    speeds = np.array([[1.0], [3], [9]]) + np.zeros(len(faces))
    items = {("U velocity", kinds.u_velocity_component): 0 * speeds, ("V velocity", kinds.v_velocity_component): speeds}
    angle = np.radians(2.5 * np.sin(np.radians(60.01)))
    if polar:
        items = {("a", kinds.Current_Speed): speeds, ("b", kinds.Current_Direction, units.radian): 0 * speeds + angle}
    write_dfsu(tmp_path / "f.dfsu", geometry, items, ["2024-05-23 04:00", "2024-05-23 05:00", "2024-05-23 09:00"])
    found = east_north(scenario(tmp_path, f'file = "f.dfsu", {HALF_PAST}', GLOBE))
    assert found == pytest.approx([2 * np.sin(angle), 2 * np.cos(angle)], abs=1e-3)
    geometry.to_mesh(tmp_path / "f.mesh")
    for path in (tmp_path / "f.dfsu", tmp_path / "f.mesh"):
        assert read_depths(path).depth_at(x, y + 1100) == pytest.approx(16.1, abs=1e-3)
        whole = path.read_bytes()
        for size in (len(whole) - 60, len(whole) // 2, 400, 100):
            path.write_bytes(whole[:size])
            with pytest.raises(InputError, match="cut short"):
                read_depths(path)


def test_mike_in_layers(tmp_path):
    mikeio = pytest.importorskip("mikeio")
    levels = np.linspace(-18, 2, 21)
    nodes = np.column_stack([np.repeat(X, 21), np.repeat(Y, 21), np.tile(levels, len(X))])
    prisms = [np.append(21 * face + layer, 21 * face + layer + 1) for face in TRIANGLES for layer in range(20)]
    geometry = mikeio.spatial.GeometryFM3D(
        node_coordinates=nodes, element_table=prisms, projection="NON-UTM", n_layers=20, n_sigma=20
    )
    u = np.tile((2 - levels[:-1] - 0.5) / 10, (1, len(TRIANGLES)))
    kinds = mikeio.EUMType
    items = {("U velocity", kinds.u_velocity_component): u, ("V velocity", kinds.v_velocity_component): 0 * u}
    write_dfsu(tmp_path / "f.dfsu", geometry, items, ["2024-05-23"], nodes[None, :, 2])
    study = scenario(tmp_path, 'file = "f.dfsu"')
    assert east_north(study) == pytest.approx([study.ship.model.draught / 20, 0], abs=2e-3)
    renamed = (tmp_path / "f.dfsu").rename(tmp_path / "Århus 港.dfsu")
    assert read_depths(renamed).depth_at(0.0, 1100.0) == pytest.approx(18)


@samples
def test_the_mike_samples(tmp_path):
    pytest.importorskip("mikecore")
    path = SITES / "currents" / "HD2D.dfsu"
    x, y = 606366.5762, 6903834.5760
    assert at_one_point(path, x, y, "1985-08-06T17:00") == pytest.approx(-0.0102 + 0.0428j, abs=1e-4)
    assert read_depths(path).depth_at(x, y) == pytest.approx(7.43, abs=0.005)
    mesh = read_depths(SITES / "bathymetry" / "odense_rough.mesh")
    assert mesh.crs == "EPSG:32633"
    assert mesh.depth_at(216230.4218, 6158684.4989) == pytest.approx(0.503, abs=5e-4)
    channel = f"crs = 'EPSG:32629'\nbathymetry = '{path}'"
    condition = f"water_level = 9\ncurrent = {{ file = '{path}', time = 1985-08-06T17:00:00Z }}"
    found = through_forces(tmp_path, x, y, -39 + 145j, channel, condition)
    assert found["current"]["north_m_s"] == pytest.approx(0.0428, abs=0.015)  # a mean along the hull
    channel = f"crs = 'EPSG:32633'\nbathymetry = '{mesh.path}'"
    found = through_forces(tmp_path, 216230.4218, 6158684.4989, 150j, channel, "water_level = 12")
    assert found["depth_m"] == pytest.approx(12.503, abs=0.03)
