"""S-57 cells: small ones written here, and NOAA's against their own bytes."""

import shutil
import struct
import tomllib
from pathlib import Path

import numpy as np
import pytest
import s57_kit as s57
import shapely
from hypothesis import given
from hypothesis import strategies as st
from kit import SITES
from pyproj import Geod
from s57_kit import box

import shipsim
from shipsim.errors import InputError
from shipsim.formats.s57 import read_charts
from shipsim.scenario.bundled import find
from shipsim.scenario.resolve import resolve
from shipsim.simulation.store import write_simulation
from shipsim.site.build import site_of
from shipsim.studies.widths.results import load_results

pytest.importorskip("pyogrio")

ROOT = Path(__file__).parents[1]
ENC = SITES / "enc"
BOSTON = ENC / "boston" / "ENC_ROOT"
samples = pytest.mark.skipif(not ENC.is_dir(), reason="NOAA's cells are not in ../shared/sites/enc")


HARBOUR = [
    (s57.DRGARE, box(3.997, 52.0, 4.003, 52.04), {"DRVAL1": 15}),
    (s57.DEPARE, box(4.003, 52.0, 4.03, 52.04), {"DRVAL1": 5, "DRVAL2": 10}),
    (s57.DEPARE, box(3.99, 52.0, 3.997, 52.04), {"DRVAL1": -1.5, "DRVAL2": 0}),
    (s57.LNDARE, box(3.97, 52.0, 3.99, 52.04), {}),
    (s57.UNSARE, box(4.03, 52.0, 4.04, 52.04), {}),
    (s57.SOUNDG, [(4.01, 52.01, 6), (4.012, 52.01, 8), (4.011, 52.012, 13)], {}),
    (s57.BOYLAT, [(3.997, 52.02)], {"COLOUR": 3, "BOYSHP": 2, "OBJNAM": "Haven Buoy 4"}),
    (s57.BCNSPP, [(4.0, 52.045)], {}),
    (s57.BCNSPP, [(4.0, 52.05)], {}),
    (s57.NAVLNE, [(4.0, 52.0), (4.0, 52.05)], {"CATNAV": 3, "ORIENT": 0}),
    (s57.WRECKS, [(4.02, 52.03)], {"VALSOU": 2.5, "WATLEV": 3}),
    (s57.WRECKS, [(4.001, 52.015)], {"WATLEV": 3}),
]


@pytest.fixture
def cell(tmp_path):
    return s57.write_cell(tmp_path / "ENC_ROOT" / "XX5TEST1" / "XX5TEST1.000", HARBOUR)


@pytest.fixture(scope="module")
def harbour(tmp_path_factory):
    return read_charts([s57.write_cell(tmp_path_factory.mktemp("enc") / "XX5TEST1.000", HARBOUR)])


def passage(bathymetry, end=52.03):
    channel = {"crs": "EPSG:4326", "waypoints": [[4, 52.01], [4, end]], "width": 300, "bathymetry": bathymetry}
    return resolve({"ship": {"model": "kcs"}, "channel": channel, "passage": {"speed": "10 kn"}}, "test")


@pytest.mark.parametrize(
    ("lon", "lat", "depth"),
    [
        (4, 52.02, 15),
        (4.025, 52.035, 5),
        (3.995, 52.02, -1.5),
        (4.011, 52.0105, 8.5),
        (4.011, 52.0119, 10),
        (4.0201, 52.03, 2.5),
        (4.021, 52.03, 5),
        (4.035, 52.02, np.nan),
        (4, 51.9, np.nan),
    ],
)
def test_depths(harbour, lon, lat, depth):
    assert harbour.depth_at(lon, lat) == pytest.approx(depth, nan_ok=True)


@given(st.floats(4.009, 4.013), st.floats(52.009, 52.013))
def test_a_depth_area_keeps_to_its_range(harbour, lon, lat):
    assert 5 <= harbour.depth_at(lon, lat) <= 10


def test_feet(tmp_path):
    assert read_charts([s57.write_cell(tmp_path / "A.000", HARBOUR, unit=3)]).depth_at(4, 52.02) == 15 * 0.3048


def test_updates_apply_in_order_and_none_may_be_missing(cell):
    first = s57.write_update(cell.with_suffix(".001"), 1, s57.DRGARE, DRVAL1=14)
    assert read_charts([cell]).depth_at(4, 52.02) == 14
    s57.write_update(cell.with_suffix(".002"), 1, s57.DRGARE, DRVAL1=12.5)
    assert read_charts([cell]).depth_at(4, 52.02) == 12.5
    first.unlink()
    with pytest.raises(InputError, match=r"XX5TEST1\.001 is missing"):
        read_charts([cell])


def test_updates_in_numbered_folders(tmp_path):
    s57.write_cell(tmp_path / "1" / "0" / "A.000", HARBOUR)
    s57.write_update(tmp_path / "1" / "1" / "A.001", 1, s57.DRGARE, DRVAL1=14)
    assert read_charts([tmp_path]).depth_at(4, 52.02) == 14


@pytest.mark.parametrize(("edition", "feature", "said"), [(7, 1, "do not fit"), (1, 99, "update"), (0, 1, "cancels")])
def test_an_update_that_cannot_be_applied_is_refused(cell, edition, feature, said):
    s57.write_update(cell.with_suffix(".001"), feature, s57.DRGARE, edition, DRVAL1=14)
    with pytest.raises(InputError, match=said):
        read_charts([cell])


def test_the_larger_scale_wins_in_any_order(cell, tmp_path):
    coast = s57.write_cell(tmp_path / "B.000", [(s57.DEPARE, box(3, 51, 5, 53), {"DRVAL1": 30})], scale=90_000)
    for paths in ([cell, coast], [coast, cell], [tmp_path]):
        assert read_charts(paths).depth_at([4, 4.5], [52.02, 52.02]).tolist() == [15, 30]


def test_bad_files_are_refused(cell, tmp_path):
    for content, said in ((cell.read_bytes()[:-40], "truncated"), (b"", "not an S-57"), (b"PK" * 99, "not an S-57")):
        cell.write_bytes(content)
        with pytest.raises(InputError, match=said):
            read_charts([cell])
    with pytest.raises(InputError, match="WGS 84"):
        read_charts([s57.write_cell(tmp_path / "ED50.000", HARBOUR, datum=3)])


def test_a_site_takes_the_land_buoys_and_leading_line(cell):
    site, warnings = site_of(passage([str(cell)]))
    west = Geod(ellps="WGS84").inv(4, 52.02, 3.997, 52.02)[2]
    buoy, (lead,) = site.marks[0], site.leading_lines
    assert (buoy.colour, buoy.shape, buoy.name) == ("red", "can", "4")
    assert (buoy.east, buoy.north) == pytest.approx((-west, 0), abs=0.1)
    assert site.projection.to_lonlat([lead.front, lead.rear]) == pytest.approx(np.array([[4, 52.045], [4, 52.05]]))
    assert shapely.Polygon(site.land[0]).contains(shapely.Point(-1000, 0))
    assert any("no depth over wreck (at 5" in warning for warning in warnings)


def test_a_datum_offset_moves_the_drawn_depths_too(cell):
    site, _ = site_of(passage({"file": str(cell), "datum_offset": 2}))
    assert site.depth.max() == np.nanmax(site.surroundings) == 17


def test_shoal_water_in_the_channel_is_warned_of_unless_dredged(cell):
    wide = passage(str(cell)).changed({"channel.width": 1500})
    assert any("less water than the draught" in warning for warning in site_of(wide)[1])
    site, warnings = site_of(wide.changed({"channel.depth": 15}))
    assert not any("less water than the draught" in warning for warning in warnings)
    assert shapely.contains_xy(shapely.Polygon(site.land[0]), [-720, -1000], 0).tolist() == [False, True]


def test_a_route_off_the_chart_is_refused(cell):
    with pytest.raises(InputError, match=r"no depths in the channel from 33\d\d to"):
        site_of(passage(str(cell), end=52.05))


def test_results_keep_the_chart(cell, command, tmp_path):
    results = shipsim.run(passage(str(tmp_path / "ENC_ROOT")), runs=4)
    write_simulation(results.simulation, tmp_path / "results.h5")
    shutil.rmtree(tmp_path / "ENC_ROOT")
    site, before = load_results(tmp_path / "results.h5").simulation.site, results.simulation.site
    assert (site.marks, site.leading_lines) == (before.marks, before.leading_lines)
    np.testing.assert_array_equal(site.land[0], before.land[0])
    np.testing.assert_array_equal(site.surroundings, before.surroundings)
    assert command("report", "results.h5", "--out", "again")[0] == command("export", "results.h5")[0] == 0
    assert "XX5TEST1.000: S-57 chart" in (tmp_path / "again" / "report.html").read_text(encoding="utf-8")
    pytest.importorskip("pygame")
    from shipsim.helm.layers import depth_areas
    from shipsim.helm.scene import Scene

    scene = Scene.of(results.simulation.scenario, site, results.simulation.scenario.conditions[0])
    assert scene.marks == before.marks
    assert {"land", "shallow", "safe"} <= set(depth_areas(scene)[1].names)


@samples
@pytest.mark.parametrize("name", ["US5CA16M", "US5BOSCC", "US5BOSCD"])
def test_a_sample_agrees_with_its_own_bytes(name, tmp_path):
    base = Path(shutil.copy(next(ENC.rglob(f"{name}.000")), tmp_path))
    chart, rows = read_charts([base]), list(s57.records(base))
    vectors = {row["VRID"][:5]: row for row in rows if "VRID" in row}
    features = [(struct.unpack("<H", row["FRID"][7:9])[0], row) for row in rows if "FRID" in row]
    lat, lon, depth = np.vstack([np.frombuffer(v["SG3D"], "<i4").reshape(-1, 3) for v in rows if "SG3D" in v]).T
    degree, metre = struct.unpack("<2I", next(row["DSPM"] for row in rows if "DSPM" in row)[16:24])
    error = chart.depth_at(lon / degree, lat / degree) - depth / metre
    assert np.median(abs(error)) < 0.01
    assert (error > 0.05).mean() < 0.02
    marks = {mark.position: mark.colour for mark in chart.marks}
    buoys = [row for code, row in features if code == s57.BOYLAT]
    assert len(buoys) >= 4
    for row in buoys:
        y, x = struct.unpack("<2i", vectors[row["FSPT"][:5]]["SG2D"])
        assert marks[x / degree, y / degree] == {"3": "red", "4": "green"}[s57.attributes(row)["COLOUR"][0]]


@samples
@pytest.mark.parametrize(("name", "last"), [("US5BOSCC", 1), ("US5BOSCD", 5)])
def test_the_samples_updates_are_applied(name, last):
    identity = next(s57.records(BOSTON / name / f"{name}.{last:03d}"))["DSID"].split(s57.UNIT)
    issued = identity[3][8:16].decode()
    said = f"corrected to update {last}, issued {issued[:4]}-{issued[4:6]}-{issued[6:]}"
    assert any(note.startswith(name) and said in note for note in read_charts([BOSTON]).notes)


@samples
def test_boston_runs_from_the_cells_as_the_manual_says():
    manual = (ROOT / "docs" / "files" / "charts.md").read_text(encoding="utf-8")
    lines = find("scenarios", "boston").read_text(encoding="utf-8").splitlines()
    for change in manual.split("```diff\n")[1].split("```")[0].splitlines():
        if change[0] == "-":
            at = next(k for k, line in enumerate(lines) if line.startswith(change[1:]))
            del lines[at]
        else:
            lines.insert(at, change[1:].replace("ENC_ROOT", BOSTON.as_posix()))
    results = shipsim.run(resolve(tomllib.loads("\n".join(lines)), "boston"), runs=8)
    site = results.simulation.site
    assert [each["grounded"] for each in results.summary()["conditions"]] == [0, 0]
    assert any("less water than the draught" in warning for warning in results.warnings)
    assert 13.69 < site.depth[:, abs(site.offsets).argmin()].min() < 14.4  # the main channel's quarters
    land = shapely.union_all([shapely.make_valid(shapely.Polygon(ring)) for ring in site.land])
    fort_independence, president_roads = site.projection.to_local([[-71.0115, 42.3378], [-70.97, 42.334]])
    assert land.contains(shapely.Point(fort_independence))
    assert not land.contains(shapely.Point(president_roads))
    assert {"red", "green"} <= {mark.colour for mark in site.marks}
