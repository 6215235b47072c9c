"""What the pilot can see at each section, and the error of position that the best of it leaves."""

import math
from dataclasses import dataclass

import numpy as np

from shipsim.pilot import perception
from shipsim.scenario.schema import Condition, Scenario
from shipsim.site.marks import aids_of, placed_lines, places_of
from shipsim.waterway.marks import LeadingLine, Mark
from shipsim.waterway.site import Site

CUES = ("DGPS", "leading line", "paired marks", "banks", "single marks", "no marks")
BESIDE_CHANNEL = 150.0  # m beyond a toe, within which a mark or a shore shows where the channel is
ON_LINE = 50.0  # m between a leading line and the centreline, besides the half width
ALONG_LINE = math.radians(3)


@dataclass(frozen=True)
class Perception:
    """At each section, in waypoint order."""

    error: np.ndarray  # standard deviation in metres, with the autopilot's factor
    cue: np.ndarray  # index into CUES
    between_shores: np.ndarray  # the width of the water where a shore is near on both sides, and otherwise infinite

    @property
    def in_canal(self) -> np.ndarray:
        return np.isfinite(self.between_shores)


def perception_of(scenario: Scenario, site: Site, condition: Condition) -> Perception:
    """The best cue counts alone. Well-marked channels show that more cues do not add up."""
    unseen = perception.unseen_share(condition.visibility, scenario.ship_of(condition).length)
    aids = aids_of(scenario, site)
    # Lines placed for ships that go the other way must not help this one, or one condition would change another.
    lines = placed_lines(scenario, site, condition.outbound) if aids.lines_by_rule else aids.lines
    stations, offsets = marks_beside(site, aids.marks)
    everywhere = np.ones(len(site.stations))
    between_shores = _between_shores(site, condition.water_level)
    by_eye = {
        "leading line": perception.error_by_leading_line(line_range(site, lines), condition.visibility),
        "paired marks": perception.error_by_marks(site.stations, in_pairs(stations, offsets), perception.LEAST_ERROR),
        "banks": np.where(np.isfinite(between_shores), perception.LEAST_ERROR, np.inf),
        "single marks": perception.error_by_marks(site.stations, stations, perception.SINGLE_MARKS_ERROR),
        "no marks": perception.UNMARKED_ERROR * everywhere,
    }
    errors = {cue: perception.in_fog(error, unseen) for cue, error in by_eye.items()}
    by_dgps = perception.LEAST_ERROR if scenario.pilot.aids == "dgps" else np.inf
    errors["DGPS"] = perception.in_fog(by_dgps * everywhere, unseen, perception.DGPS_IN_FOG)
    table = np.array([errors[cue] for cue in CUES])
    return Perception(scenario.pilot.autopilot.position_error * table.min(axis=0), table.argmin(axis=0), between_shores)


def marks_beside(site: Site, marks: list[Mark]) -> tuple[np.ndarray, np.ndarray]:
    """The stations and offsets of those that mark this channel."""
    stations, offsets, beyond_toe = places_of(site, marks)
    beside = beyond_toe <= BESIDE_CHANNEL
    return stations[beside], offsets[beside]


def in_pairs(stations: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The stations of the marks that have a partner. Both of a pair count, so that a mirrored layout is seen alike."""
    return np.r_[perception.gates_of(stations, offsets), perception.gates_of(stations, -offsets)]


def line_range(site: Site, lines: list[LeadingLine]) -> np.ndarray:
    """The distance to the front mark of the nearest line that each section lies on."""
    east, north, course, _ = site.centreline.frame(site.stations)
    nearest = np.full(len(east), np.inf)
    half_width = (site.starboard_edge - site.port_edge) / 2
    for line in lines:
        bearing = math.atan2(line.front[0] - line.rear[0], line.front[1] - line.rear[1])
        east_of_front = east - line.front[0]
        north_of_front = north - line.front[1]
        distance = east_of_front * math.sin(bearing) + north_of_front * math.cos(bearing)
        beside = np.abs(east_of_front * math.cos(bearing) - north_of_front * math.sin(bearing))
        on_line = (distance > 0) & (beside <= half_width + ON_LINE) & (np.abs(np.sin(course - bearing)) <= ALONG_LINE)
        nearest = np.where(on_line, np.minimum(nearest, distance), nearest)
    return nearest


def _between_shores(site: Site, water_level: float) -> np.ndarray:
    dry = site.depth <= -water_level
    if not dry.any():
        return np.full(len(site.stations), np.inf)
    port = dry & (site.offsets < 0) & (site.offsets >= site.port_edge[:, None] - BESIDE_CHANNEL)
    starboard = dry & (site.offsets > 0) & (site.offsets <= site.starboard_edge[:, None] + BESIDE_CHANNEL)
    return np.where(starboard, site.offsets, np.inf).min(axis=1) - np.where(port, site.offsets, -np.inf).max(axis=1)
