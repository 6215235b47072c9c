"""AIS as tables and as raw sentences: which ship a fix is of, when it was taken, and where her hull lay."""

import gzip
import math
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import SITES, route, straight
from scipy.interpolate import PchipInterpolator
from workbook_kit import write_xlsx

from shipsim.errors import InputError
from shipsim.formats.ais import read_fixes
from shipsim.ship.outline import closed_outline
from shipsim.site.build import site_of
from shipsim.studies.tracks.curve import monotone_cubic
from shipsim.studies.tracks.hulls import HullPlacer
from shipsim.studies.tracks.recorded import boxes_around, find_passages
from shipsim.waterway.centreline import fit_centreline

WORLD = {True: (-180, -90, 180, 90), False: (-1e6, -1e6, 1e6, 1e6)}
START = datetime(2023, 7, 14, 10, tzinfo=UTC)
T0 = round(START.timestamp())


def fixes_of(folder, lines, **named):
    path = folder / "ais.txt"
    path.write_text("\n".join(lines), encoding="utf-8")
    return read_fixes(path, WORLD, named)


def passages_of(*files):
    study = straight()
    site = site_of(study)[0]
    fixes = [read_fixes(path, boxes_around(site, 230), {}) for path in files]
    return find_passages(fixes, site, study.ship_of(study.conditions[0]), 0)[0]


def sailing(ship, offset, delay=0, every=10):
    return [f"{ship},{T0 + delay + t},{offset},{5 * t - 500}" for t in range(0, 1200, every)]


def table(path, heading, lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([f"{heading},time,x,y", *lines]))
    return path


@pytest.mark.parametrize("heading", ["sourcemmsi", "MMSI number", "UserID", "IMO", "Vessel Name"])
def test_ships_are_told_apart_under_other_headings(tmp_path, heading):
    path = table(tmp_path / "a.csv", heading, sailing(7, 60) + sailing(8, -60, 63) + sailing("", 0, 5)[:9])
    assert [np.mean(each.offset) for each in passages_of(path)] == pytest.approx([60, -60])
    assert "9 rows that name no ship were skipped" in read_fixes(path, WORLD, {}).notes


@pytest.mark.parametrize(("delay", "every"), [(0, 10), (63, 10), (30, 60)])
def test_two_ships_without_an_identifier_are_never_one(tmp_path, delay, every):
    path = table(tmp_path / "a.csv", "Nr", sailing(7, 60, 0, every) + sailing(8, -60, delay, every))
    with pytest.raises(InputError, match=r"several ships.*--column mmsi="):
        passages_of(path)


def test_a_file_without_an_identifier_is_one_ship_and_says_so(tmp_path):
    lines = sailing(7, 60)
    lines[40] = lines[40].replace(",60,", ",260,")
    lines[50] = lines[50].replace(",60,", ",inf,")
    first = table(tmp_path / "one" / "log.csv", "Nr", lines)
    second = table(tmp_path / "two" / "log.csv", "Nr", sailing(8, -60, 3))
    assert [np.mean(each.offset) for each in passages_of(first, second)] == pytest.approx([60, -60])
    notes = "; ".join(read_fixes(first, WORLD, {}).notes)
    assert "one ship" in notes and "1 rows without a position" in notes
    with pytest.raises(InputError, match="--mmsi needs"):
        read_fixes(first, WORLD, {}, {"7"})


@pytest.mark.parametrize(
    ("heading", "form", "named"),
    [
        ("time", "%a %b %d %H:%M:%S %Y", {}),
        ("Date,Time", "%d.%m.%Y,%H%M%S", {}),
        ("Date,Time,Half", "%m/%d/%Y,%I:%M:%S,%p", {}),
        ("Datum,Zeit", "%d.%m.%Y,%H:%M:%S", {}),
        ("year,month,day,hour,minute,second", "%Y,%m,%d,%H,%M,%S", {}),
        ("year,month,day,time", "%Y,%m,%d,%H:%M:%S", {}),
        ("time,p,q,r,s", "1,%Y-%m-%d,%H,%M,%S", {"time": "p+q+r+5"}),
    ],
)
def test_each_way_to_write_the_time(tmp_path, heading, form, named):
    steps = [0, 20, 4 * 3600 + 61]
    lines = [f"{(START + timedelta(seconds=t)).strftime(form)},52.5,4.5" for t in steps]
    assert (fixes_of(tmp_path, [f"{heading},lat,lon", *lines], **named).time - T0).tolist() == steps


def test_a_zone_in_the_heading(tmp_path):
    assert fixes_of(tmp_path, ["time (UTC+2),lat,lon", "2023-07-14 12:00:00,52.5,4.5"]).time.tolist() == [T0]


def test_a_hemisphere_in_the_next_column(tmp_path):
    fixes = fixes_of(tmp_path, ["time,lat,NS,lon,EW", f"{T0},3330.000,S,70.5,W"])
    assert fixes.position.tolist() == [[-70.5, -33.5]]


def test_a_workbook_with_its_sheet_and_header_row_named(tmp_path, command):
    pytest.importorskip("python_calamine")
    start = START.replace(tzinfo=None)
    rows = [[219000001, start + timedelta(seconds=t), 40, 5 * t - 500] for t in range(0, 1200, 20)]
    sheets = {
        "Old": [["mmsi", "time", "x", "y"], [1, start, 0, 0]],
        "Log": [["Unit 7"], ["mmsi", "t", "O", "N"], *rows],
    }
    write_xlsx(tmp_path / "a.xlsx", sheets)
    (tmp_path / "s.toml").write_text(
        'ship.model = "kcs"\npassage.speed = "10 kn"\nstudy.runs = 8\n'
        "channel = { waypoints = [[0, 0], [0, 3000]], width = 300, depth = 16 }"
    )
    options = ["--sheet", "Log", "--header-row", "2", "--column", "x=O", "--column", "y=4", "--json"]
    status, out, error = command("tracks", "s.toml", "a.xlsx", *options)
    assert status == 0, error
    assert '"started": "2023-07-14T10:00:00Z"' in out and '"mmsi": "219000001"' in out


def sentences(*fields, sequence=""):
    """From (value, bits) pairs, armoured as ITU-R M.1371 and IEC 61162-1 say."""
    bits = "".join(f"{round(value) % 2**size:0{size}b}" for value, size in fields)
    fill = -len(bits) % 6
    sixes = [int(bits[k : k + 6].ljust(6, "0"), 2) for k in range(0, len(bits), 6)]
    payload = "".join(chr(each + (48 if each < 40 else 56)) for each in sixes)
    parts = [payload[k : k + 60] for k in range(0, len(payload), 60)]
    bodies = [
        f"AIVDM,{len(parts)},{k},{sequence},A,{part},{fill if k == len(parts) else 0}"
        for k, part in enumerate(parts, 1)
    ]
    return [f"!{body}*{reduce(xor, body.encode()):02X}" for body in bodies]


def report(mmsi, second, lon=-70.5, lat=-33.25):
    place = (lon * 600_000, 28), (lat * 600_000, 27)
    return sentences((1, 6), (0, 2), (mmsi, 30), (0, 23), *place, (900, 12), (511, 9), (second, 6), (0, 25))[0]


def static(mmsi, a, b, c, d, sequence):
    return sentences((5, 6), (0, 2), (mmsi, 30), (0, 202), (a, 9), (b, 9), (c, 6), (d, 6), (0, 154), sequence=sequence)


def base_station(seconds):
    at = START + timedelta(seconds=seconds)
    clock = (at.year, 14), (at.month, 4), (at.day, 5), (at.hour, 5), (at.minute, 6), (at.second, 6)
    return sentences((4, 6), (0, 2), (2190001, 30), *clock, (0, 90))[0]


@pytest.fixture
def pyais():
    pytest.importorskip("pyais")


@pytest.mark.parametrize(
    "form",
    [
        "\\s:1234567890,c:{epoch}*00\\{}",
        "\\g:1-2-7,c:{epoch}000*00\\{}",
        "$PGHP,1,2023,7,14,10,0,{second},0,219,,2190072,1,37*26\n{}",
        "2023-07-14T12:00:{second:02}+02:00 {}",
        "[14/07/2023 10:00:{second:02}]\t{}",
        "{epoch}.0;{}",
        "{},d-080,S1234,t100007.00,r003669945,{epoch}",
        "{},2023-07-14 10:00:{second:02}",
    ],
)
def test_each_stamp_of_a_sentence(tmp_path, pyais, form):
    fixes = fixes_of(tmp_path, [form.format(report(219000001, t), epoch=T0 + t, second=t) for t in (7, 17)])
    assert (fixes.time - T0).tolist() == [7, 17]
    assert (fixes.ship.tolist(), fixes.position[0].tolist()) == (["219000001"] * 2, [-70.5, -33.25])
    assert fixes.values["cog"][0] == pytest.approx(math.pi / 2) and np.isnan(fixes.values["heading"][0])


def test_interleaved_parts_give_each_ship_her_size_and_damage_is_counted(tmp_path, pyais):
    one = static(219000001, 190, 49, 6, 26, 1)
    two = static(219000002, 80, 20, 8, 9, 2)
    reports = [f"{T0} {report(mmsi, 0)}" for mmsi in (219000001, 219000002, 219000003)]
    damaged = [reports[0].replace(",A,", ",B,"), reports[0][:-9], static(219000003, 1, 1, 1, 1, 3)[1]]
    unplaced = f"{T0} {report(219000001, 0, 181, 91)}"
    fixes = fixes_of(tmp_path, [*reports, one[0], two[0], one[1], *damaged, two[1], unplaced])
    sizes = np.column_stack([fixes.values[name] for name in "abcd"])
    np.testing.assert_array_equal(sizes, [[190, 49, 6, 26], [80, 20, 8, 9], [np.nan] * 4])
    assert "3 damaged or incomplete messages were skipped" in fixes.notes


def test_base_stations_time_a_log_without_stamps(tmp_path, pyais):
    lines = []
    for t in (30, 40, 50, 60, 70, 80, 90, 400, 410):
        lines += [base_station(-9000 if t == 60 else t), report(219000001, (t + 3) % 60)]
    fixes = fixes_of(tmp_path, lines)
    assert set(fixes.time - T0) >= {33, 43, 73, 83, 403, 413}
    assert set(fixes.time - T0) <= {33, 43, 53, 63, 73, 83, 403, 413}  # in the long gap, 33 s could be any minute
    with pytest.raises(InputError, match="no date and time"):
        fixes_of(tmp_path, lines[1::2])
    with pytest.raises(InputError, match="only to tables"):
        fixes_of(tmp_path, lines, lat="3")


def test_the_danish_stream_with_and_without_its_stamps(tmp_path, pyais):
    source = SITES / "ais/stream_example.txt"
    if not source.exists():
        pytest.skip("the sample site files are not beside the repository")
    bare = tmp_path / "bare.nmea.gz"
    bare.write_bytes(gzip.compress(b"\n".join(line for line in source.read_bytes().split() if line.startswith(b"!"))))
    assert read_fixes(source, WORLD, {}).rows == 189 + 27
    for path, second in ((source, 12.635), (bare, 13)):
        fixes = read_fixes(path, WORLD, {}, {"244017000"})
        assert fixes.position[0] == pytest.approx([9.954532, 57.691668], abs=1e-6)
        assert math.degrees(fixes.values["cog"][0]) == pytest.approx(246.2)
        assert fixes.time[0] - datetime(2010, 6, 11, 11, 46, tzinfo=UTC).timestamp() == pytest.approx(second)


@settings(max_examples=20)
@given(st.floats(5, 150), st.floats(30, 4000), st.floats(-250, 250), st.floats(-math.pi, math.pi))
def test_a_hull_is_placed_where_a_search_of_the_centreline_finds_it(turn, radius, offset, angle):
    line = fit_centreline(route((0, 3000), (turn, 3000), (0, 3000)), [radius] * 2, radius)[0]
    hull = closed_outline(300, 300, 45, 0.7)
    stations = np.linspace(0, line.length, 300)
    at, out = HullPlacer(line).place(stations, np.full(300, offset), np.full(300, angle), hull)
    east, north = line.position(stations, offset)
    heading = line.frame(stations)[2] + angle
    points = (north + 1j * east)[:, None] + np.exp(1j * heading)[:, None] * (hull @ [1, 1j])
    found_at, found_out = line.locate(points.imag, points.real)
    assert out == pytest.approx(found_out, abs=0.05)
    assert at == pytest.approx(found_at, abs=1)


@given(st.integers(0, 1000), st.integers(3, 30))
def test_the_curve_through_fixes_is_scipys(seed, count):
    random = np.random.default_rng(seed)
    x = np.cumsum(random.uniform(1, 200, count))
    y = random.normal(0, 3, (count, 3)).round()
    at = np.linspace(0, x[-1] + 9, 300)
    np.testing.assert_allclose(monotone_cubic(x, y)(at), PchipInterpolator(x, y, extrapolate=False)(at), atol=1e-9)
