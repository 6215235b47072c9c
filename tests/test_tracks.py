"""Recorded tracks: exact geometry, a known pilot recovered, and the New York sample."""

import csv
import json
import math
import sys
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import SITES, scenario, straight

import shipsim
from shipsim.cli.main import main
from shipsim.errors import InputError
from shipsim.formats.ais import read_fixes
from shipsim.report.tracks import autopilot_text
from shipsim.scenario.autopilot_file import AutopilotFile
from shipsim.scenario.base import read_file
from shipsim.simulation.everyday import everyday
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key, draws_of, time_series
from shipsim.site.build import site_of

NEW_YORK = SITES / "ais/NYHarbor_2020_06_30_first_hour.csv"
sample = pytest.mark.skipif(not NEW_YORK.exists(), reason="the sample site files are not beside the repository")
DANISH = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,COG,Heading,Width,Length,A,B,C,D"
ANTENNA = (190, 49, 6, 26)
A, B, C, D = ANTENNA


def placed(**changes):
    waypoints = [[11.0, 55.0], [11.0, 55.036], [11.031, 55.067]]
    return scenario(channel__crs="EPSG:4326", channel__waypoints=waypoints, **changes)


def rows(site, mmsi, time, east, north, heading, known=True):
    ahead = (B - A) / 2
    aside = (C - D) / 2
    x, y = (
        east + ahead * np.sin(heading) + aside * np.cos(heading),
        north + ahead * np.cos(heading) - aside * np.sin(heading),
    )
    lonlat = site.projection.to_lonlat(np.column_stack([x, y]))
    true = (np.degrees(heading) + (lonlat[:, 0] - site.projection.centre_longitude) * math.sin(math.radians(55))) % 360
    return [
        f"{datetime(2024, 2, 1) + timedelta(seconds=float(t)):%d/%m/%Y %H:%M:%S},Class A,{mmsi},{lat:.6f},{lon:.6f},,"
        f"{h if known else 511:.1f},{C + D},{A + B},{A},{B},{C},{D}"
        for t, (lon, lat), h in zip(time, lonlat, true, strict=True)
    ]


def steady(site, offset, crab=0.0, outbound=False, every=30, start=0, **options):
    time = np.arange(0, (site.centreline.length + 2000) / 5, every)
    station = site.centreline.length + 1000 - 5 * time if outbound else 5 * time - 1000
    east, north = site.centreline.position(station, -offset if outbound else offset)
    heading = site.centreline.frame(station)[2] + math.pi * outbound + math.radians(crab)
    return rows(site, 219000001, time + start, east, north, heading, **options)


def studied(folder, study, lines, **options):
    path = folder / "ais.csv"
    path.write_text("\n".join([DANISH, *lines]))
    return shipsim.tracks(study, [path], **options)


def test_a_ship_that_goes_in_and_out_is_placed_by_her_antenna(tmp_path):
    study = placed()
    site = site_of(study)[0]
    lines = steady(site, 30, crab=5) + steady(site, 20, outbound=True, start=2100)
    cells = lines[20].split(",")
    lines[20] = ",".join([*cells[:4], f"{float(cells[4]) + 0.002}", *cells[5:]])  # a jump of 130 m
    inbound, outbound = (way.reaches[0] for way in studied(tmp_path, study, lines[::-1] + lines[:5]).directions)
    assert (inbound["offset_mean_m"], inbound["crab_mean_deg"]) == pytest.approx((30, 5), abs=0.1)
    assert inbound["offset_sd_m"] < 0.2
    assert 32 + 0.5 * 239 * math.sin(math.radians(5)) < inbound["swept_mean_m"] < 32 + 239 * math.sin(math.radians(5))
    assert (outbound["port_most_m"], outbound["starboard_most_m"]) == pytest.approx((4, 36), abs=0.4)
    assert inbound["width_m"] is None and inbound["simulated"]["width_m"] > 32


def test_sparse_fixes_follow_the_bend_and_missing_headings_warn(tmp_path):
    study = placed()
    site = site_of(study)[0]
    found = studied(tmp_path, study, steady(site, 0, every=180, known=False))
    assert np.nanmax(abs(found.passages[0].offset)) < 5  # the chord would lie 50 m inside
    assert any("lack most headings" in line for line in found.warnings)


def test_no_passage_says_why(tmp_path):
    study = placed()
    site = site_of(study)[0]
    for lines, options, why in (
        (steady(site, 0), {"min_length": 300}, "longest is 239 m"),
        (steady(site, 9000), {}, "fixes is near it"),
        (steady(site, 200), {}, "outside the channel"),
        (steady(site, 0)[:15], {}, "cover under 90%"),
        (steady(site, 0), {"columns": {"lat": "Breite"}}, "--column lat=HEADER"),
    ):
        with pytest.raises(InputError, match=why):
            studied(tmp_path, study, lines, **options)
    with pytest.raises(InputError, match=r"channel\.crs"):
        studied(tmp_path, scenario(), steady(site, 0))


def everyday_lines(truth):
    site = site_of(truth)[0]
    lines = []
    voyage = everyday(pack_voyage(truth, site, truth.conditions[0]))
    for run, series in enumerate(time_series(voyage, draws_of(voyage, draw_key(7, 0), np.arange(64)), 64)):
        time = np.arange(0, series["time_s"][-1], 10)
        track = (np.interp(time, series["time_s"], series[key]) for key in ("east_m", "north_m", "heading_rad"))
        lines += rows(site, 219000000 + run, time, *track)
    return lines


def test_more_wander_is_not_taken_for_more_error(tmp_path):
    truth = placed(channel__width=220, pilot__autopilot__wander=1.6, study__seed=7)
    found = studied(tmp_path, placed(channel__width=220), everyday_lines(truth))
    fit = found.summary()["pilot"]
    assert fit["fitted"] == ["position_error", "wander"]
    assert fit["position_error_interval_m"][0] < 7 < fit["position_error_interval_m"][1]
    assert 1 < fit["wander_interval"][0] < 1.6 < fit["wander_interval"][1]
    (tmp_path / "pilot.toml").write_text(autopilot_text(found.fit, "buoys"))
    assert read_file(tmp_path / "pilot.toml", AutopilotFile).position_error_time is None


def test_a_known_pilot_is_recovered_from_his_tracks(tmp_path):
    known = {"pilot__autopilot__position_error": 0.7, "pilot__autopilot__position_error_time": 500}
    truth = placed(channel__width=120, study__seed=7, **known)
    found = studied(tmp_path, placed(channel__width=120), everyday_lines(truth))
    assert any("will narrow the needed widths" in line for line in found.warnings)
    for recorded, sailed in zip(found.directions[0].reaches, shipsim.run(truth).conditions[0].reaches, strict=True):
        for key, within in (("offset_sd_m", 0.1), ("offset_mean_m", 0.1), ("swept_mean_m", 0.5), ("width_m", 2)):
            assert recorded[key] == pytest.approx(sailed.summary()[key], abs=within), key
    (tmp_path / "pilot.toml").write_text(autopilot_text(found.fit, "buoys"))
    fitted = read_file(tmp_path / "pilot.toml", AutopilotFile)
    assert fitted.position_error == pytest.approx(0.7, rel=0.15)
    usual = 850 / truth.passage.speed  # the default pilot's time, which the tracks must rule out
    assert usual < found.fit.intervals[1, 0] < 500 < found.fit.intervals[1, 1]


def test_named_columns_in_a_zipped_spreadsheet_export(tmp_path):
    path = tmp_path / "unit.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", "Log\r\nZeit;Länge;Breite;HDG\r\n23.05.2024 04:00;8,5;53,5;90,0\r\n".encode("utf-16"))
    options = {True: (8, 53, 9, 54)}, {"time": "zeit", "lon": "Länge", "lat": "Breite"}
    fixes = read_fixes(path, *options)
    assert (*fixes.position[0], fixes.values["heading"][0], fixes.time[0]) == (8.5, 53.5, math.pi / 2, 1716436800)
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match="cut short"):
        read_fixes(path, *options)


@sample
def test_new_york_ferries(tmp_path, capsys):
    fixes = read_fixes(NEW_YORK, {True: (-75, 40, -73, 41)}, {})
    with NEW_YORK.open() as file:
        raw = list(csv.DictReader(file))
    assert fixes.rows == len(raw) == 8689
    assert math.degrees(fixes.values["cog"][1]) == pytest.approx(float(raw[1]["COG"]) + 409.6)
    assert np.isnan(fixes.values["heading"]).sum() == sum(row["Heading"] == "511.0" for row in raw)
    path = tmp_path / "bay.toml"
    path.write_text(
        '[ship]\nmodel = "kcs"\n[channel]\ncrs = "EPSG:4326"\nwaypoints = [[-74.056, 40.657], [-74.031, 40.687]]\n'
        'width = 900\ndepth = 16\n[passage]\nspeed = "14 kn"\n[study]\nruns = 64\n'
    )
    with pytest.raises(SystemExit) as stop:
        main(["tracks", str(path), str(NEW_YORK), "--min-length", "80 m", "--out", str(tmp_path), "--json"])
    assert stop.value.code == 0
    passages = json.loads(capsys.readouterr().out)["passages"]
    assert {each["mmsi"] for each in passages} == {"367000150", "367000190"}
    assert [each["direction"] for each in passages] == ["outbound", "inbound", "outbound"]
    # A flat-earth reading of the same rows. The speed over the ground is a column that the product never reads.
    scale = np.array([84_540, 111_050])  # metres in a degree at 40.67 N
    leg = np.array([0.025, 0.030]) * scale
    for each in passages:
        start = datetime.fromisoformat(each["started"][:-1])
        own = [r for r in raw if r["MMSI"] == each["mmsi"]]
        own = [r for r in own if 0 <= (datetime.fromisoformat(r["BaseDateTime"]) - start).total_seconds() < 1200]
        east, north = (np.array([[float(r["LON"]) + 74.056, float(r["LAT"]) - 40.657] for r in own]) * scale).T
        offset = (east * leg[1] - north * leg[0]) / np.hypot(*leg) * (1 if each["direction"] == "inbound" else -1)
        along = (east * leg[0] + north * leg[1]) / (leg @ leg)
        order = np.argsort(along)
        for key, values, within in (
            ("offset_mean_m", offset, 3),
            ("speed_mean_m_s", np.array([float(r["SOG"]) for r in own]) * 1852 / 3600, 0.25),
        ):
            mean = np.interp(np.linspace(0, 1, 200), along[order], values[order]).mean()
            assert each[key] == pytest.approx(mean, abs=within), key
        assert (each["length_m"], each["beam_m"]) == pytest.approx((float(own[0]["Length"]), float(own[0]["Width"])))


@sample
def test_new_york_courses_agree_with_the_compasses():
    values = read_fixes(NEW_YORK, {True: (-75, 40, -73, 41)}, {}).values
    with NEW_YORK.open() as file:
        chosen = [float(row["COG"]) < 0 and float(row["SOG"]) > 8 for row in csv.DictReader(file)]
    assert abs(np.nanmedian(np.degrees(values["cog"] - values["heading"])[chosen])) < 2  # adding 360 would give 50


def test_the_later_marinecadastre_layout_packed_with_zstandard(tmp_path):
    zstd = pytest.importorskip("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
    text = (
        "mmsi,base_date_time,longitude,latitude,sog,cog,heading,vessel_name,length,width,draft\n"
        '1,2025-01-01 00:00:03,-74.5,40.5,9,360.0,,"A, B",200,30,9\n'
        "2,2025-01-01 00:00:04,-74.5,40.5,9,180,511,,,,\n3,2025-01-01 00:00:05,181,91,9,180,511,,,,\n"
    )
    packed = zstd.compress(text.encode())
    path = tmp_path / "ais.csv.zst"
    path.write_bytes(packed)
    box = {True: (-75, 40, -73, 41)}
    fixes = read_fixes(path, box, {})
    assert fixes.time.tolist() == [1735689603, 1735689604]
    for name, column in {"cog": [np.nan, np.pi], "heading": [np.nan] * 2, "beam": [30, np.nan]}.items():
        np.testing.assert_allclose(fixes.values[name], column)
    for damaged in (packed[:-9], packed[:4] + bytes([255]) * 40):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="cut short"):
            read_fixes(path, box, {})


def test_a_noisy_pilot_unit_on_the_bridge_wing(tmp_path):
    time = np.arange(1000)
    crab = math.radians(-4)
    noise = np.random.default_rng(1).normal(0, 0.7, (2, 1000))
    east = 25 - 70.5 * math.sin(crab) - 10 * math.cos(crab) + noise[0]  # 70.5 m abaft midship, 10 m to port
    lines = [f"2024-05-23;10:{t // 60:02}:{t % 60:02};{east[t]};{5 * t - 500 + noise[1, t]};356" for t in time]
    path = tmp_path / "unit.csv"
    path.write_text("\n".join(["Date;Time;Easting;Northing;HDT", *lines]).replace(".", ","))
    placed_right, amidships = (shipsim.tracks(straight(), [path], antenna=at).passages for at in ((A, B, C, D), None))
    assert len(placed_right) == 1 and np.mean(placed_right[0].offset) == pytest.approx(25, abs=0.2)
    assert np.mean(amidships[0].offset) == pytest.approx(east.mean(), abs=0.2)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 88), st.integers(0, 59), st.integers(0, 59), st.sampled_from("NS"))
def test_every_spelling_of_a_position_and_an_mmsi_agrees(tmp_path_factory, d, m, s, side):
    value = d + m / 60 + s / 3600
    spellings = {
        "219000001.0": f"{value:.8f}{side}",
        "219 000 001": f"{d}°{m + s / 60:09.6f}' {side}".replace(".", ","),
        "219.000.001": f"{side} {d}º {m}\u2032 {s}\u2033",
        "2.19000001E+08": f"{d:02}{m + s / 60:09.6f}{side}",
    }
    lines = ["time;mmsi;lat;lon", *(f"2024-05-23 04:00;{ship};{lat};074 03.0 W" for ship, lat in spellings.items())]
    path = tmp_path_factory.mktemp("unit") / "log.csv"
    path.write_text("\n".join(lines), "utf-8")
    box = {True: (-180, -90, 180, 90)}
    fixes = read_fixes(path, box, {})
    assert fixes.ship.tolist() == ["219000001"] * 4
    np.testing.assert_allclose(fixes.position, [[-74.05, value if side == "N" else -value]] * 4, atol=1e-7)
    path.write_text("time;mmsi;lat;lon\n2024-05-23 04:00;2.19E+08;1;1")
    with pytest.raises(InputError, match="lost digits"):
        read_fixes(path, box, {})
