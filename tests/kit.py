"""What many tests need: bundled ships, published tables and small scenarios."""

import csv
import math
from pathlib import Path

import shipsim
from shipsim.scenario.base import read_file
from shipsim.scenario.bundled import find
from shipsim.scenario.ship_file import ShipFile
from shipsim.ship.vessel import pack_vessel

KNOT = 1852 / 3600
DATA = Path(__file__).parent / "data"
SITES = Path(__file__).resolve().parents[2] / "shared" / "sites"  # real files; tests skip without them


def ship_file(name):
    return read_file(find("models", name), ShipFile)


def vessel_of(name):
    return pack_vessel(ship_file(name).build())


def table(name):
    def value(text):
        try:
            return float(text) if text else None
        except ValueError:
            return text

    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def route(*legs, start=0.0):
    """Waypoints from (turn in degrees, length) for each leg."""
    points, course = [[0.0, 0.0]], start
    for turn, length in legs:
        course += turn
        east, north = points[-1]
        points.append([east + length * math.sin(math.radians(course)), north + length * math.cos(math.radians(course))])
    return points


def scenario(**changes):
    """The single bend in calm water, with keys changed: channel__width stands for channel.width."""
    changes = {"conditions": [{"name": "calm"}], "study__runs": 64} | changes
    return shipsim.load_scenario("bend").changed({key.replace("__", "."): value for key, value in changes.items()})


def straight(length=4000, **changes):
    return scenario(**{"channel__waypoints": route((0, length)), "channel__radius": None} | changes)


def reaches(study, condition=0, **options):
    return shipsim.run(study, sensitivity=False, **options).summary()["conditions"][condition]["reaches"]
