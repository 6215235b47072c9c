"""Time the readers of long tables, on files that this script writes."""

import tempfile
import time
from pathlib import Path

import numpy as np

import shipsim
from shipsim.formats.ais import read_fixes
from shipsim.site.build import site_of
from shipsim.site.records import histories
from shipsim.studies.tracks.recorded import boxes_around, find_passages

WIND_READINGS = 30 * 365 * 48
SHIPS = 1500
FIXES = 200
CHANNEL = {"crs": "EPSG:4326", "waypoints": [[4, 52], [4, 52.036], [4.03, 52.067]], "width": 250, "depth": 16}


def wind_seconds(folder: Path) -> float:
    random = np.random.default_rng(1)
    times = np.datetime64("1990-01-01T00:00") + 30 * np.arange(WIND_READINGS)
    speeds = 8 * random.weibull(2, WIND_READINGS)
    directions = random.integers(0, 360, WIND_READINGS)
    rows = (f"{when},{speed:.1f},{way}" for when, speed, way in zip(times, speeds, directions, strict=True))
    path = folder / "wind.csv"
    path.write_text("\n".join(["time (UTC),speed (m/s),direction (deg)", *rows]), encoding="utf-8")
    scenario = shipsim.load_scenario("bend").changed({"records.wind": {"file": str(path)}})
    started = time.perf_counter()
    wind = histories(scenario.records)[1]
    seconds = time.perf_counter() - started
    if len(wind.values) != WIND_READINGS:
        raise RuntimeError("the wind was not all read")
    return seconds


def ais_seconds(folder: Path) -> float:
    """Reading the fixes, and finding the path that each ship swept."""
    scenario = shipsim.load_scenario("bend").changed({"channel": CHANNEL})
    site = site_of(scenario)[0]
    stations = np.linspace(-400, site.centreline.length + 400, FIXES)
    courses = np.degrees(site.centreline.frame(stations)[2])
    rows = ["MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,Length,Width"]
    for ship, offset in enumerate(np.random.default_rng(1).normal(0, 15, SHIPS)):
        places = site.projection.to_lonlat(np.column_stack(site.centreline.position(stations, offset)))
        times = np.datetime64("2024-01-01T00:00:00") + 7200 * ship + 9 * np.arange(FIXES)
        rows += [
            f"{244000000 + ship},{when},{north:.6f},{east:.6f},9.6,{course:.1f},{course:.0f},SHIP {ship},240,32"
            for when, (east, north), course in zip(times, places, courses, strict=True)
        ]
    path = folder / "ais.csv"
    path.write_text("\n".join(rows), encoding="utf-8")
    design = scenario.ship.model
    started = time.perf_counter()
    fixes = read_fixes(path, boxes_around(site, design.length), {})
    passages = find_passages([fixes], site, design, 0)[0]
    seconds = time.perf_counter() - started
    if len(passages) != SHIPS:
        raise RuntimeError("the passages were not all found")
    return seconds


def reading_times() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        return {
            "30 years of half-hourly wind": wind_seconds(Path(folder)),
            f"{SHIPS * FIXES:,} rows of AIS, into {SHIPS:,} swept paths": ais_seconds(Path(folder)),
        }
