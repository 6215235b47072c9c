"""What the pilot can see at each section, and the error of position that the best of it leaves."""

import math
from dataclasses import dataclass

import numpy as np

from shipsim.pilot import perception
from shipsim.scenario.schema import Condition, Scenario
from shipsim.site.marks import given_marks, paired_marks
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
    in_canal: np.ndarray  # whether a shore is near on both sides


def perception_of(scenario: Scenario, site: Site, condition: Condition) -> Perception:
    """The best cue counts alone. Well-marked channels show that more cues do not add up."""
    unseen = perception.unseen_share(condition.visibility, scenario.ship_of(condition).length)
    marks, lines = _aids_used(scenario, site)
    stations, offsets = marks_beside(site, marks)
    everywhere = np.ones(len(site.stations))
    in_canal = _between_shores(site, condition.water_level)
    by_eye = {
        "leading line": perception.error_by_leading_line(_line_range(scenario, site, lines), condition.visibility),
        "paired marks": perception.error_by_marks(
            site.stations, perception.gates_of(stations, offsets), perception.LEAST_ERROR
        ),
        "banks": np.where(in_canal, perception.LEAST_ERROR, np.inf),
        "single marks": perception.error_by_marks(site.stations, stations, perception.SINGLE_MARKS_ERROR),
        "no marks": perception.UNMARKED_ERROR * everywhere,
    }
    errors = {cue: perception.in_fog(error, unseen) for cue, error in by_eye.items()}
    by_dgps = perception.LEAST_ERROR if scenario.pilot.aids == "dgps" else np.inf
    errors["DGPS"] = perception.in_fog(by_dgps * everywhere, unseen, perception.DGPS_IN_FOG)
    table = np.array([errors[cue] for cue in CUES])
    return Perception(scenario.pilot.autopilot.position_error * table.min(axis=0), table.argmin(axis=0), in_canal)


def marks_beside(site: Site, marks: list[Mark]) -> tuple[np.ndarray, np.ndarray]:
    """The stations and offsets of those that mark this channel."""
    stations, offsets = site.centreline.locate([mark.east for mark in marks], [mark.north for mark in marks])
    section = site.section_at(stations)
    beyond_toe = np.maximum(site.port_edge[section] - offsets, offsets - site.starboard_edge[section])
    beside = beyond_toe <= BESIDE_CHANNEL
    return stations[beside], offsets[beside]


def _aids_used(scenario: Scenario, site: Site) -> tuple[list[Mark], list[LeadingLine]]:
    """The scenario's own, else the chart's, else pairs placed by rule. `pilot.aids` can ask for fewer or more."""
    aids = scenario.pilot.aids
    marks, lines = given_marks(scenario, site)
    if aids == "none":
        return marks, lines
    if not marks:
        by_rule = aids == "paired_marks" or not site.marks
        marks = site.marks + (paired_marks(scenario, site) if by_rule else [])
    return marks, lines or site.leading_lines


def _line_range(scenario: Scenario, site: Site, lines: list[LeadingLine]) -> np.ndarray:
    """The distance to the front mark of the nearest line that each section lies on."""
    east, north, course, curvature = site.centreline.frame(site.stations)
    if not lines and scenario.pilot.aids == "leading_line":
        return np.where(curvature == 0, scenario.pilot.leading_line_range, np.inf)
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
        return np.zeros(len(site.stations), bool)
    port = dry & (site.offsets < 0) & (site.offsets >= site.port_edge[:, None] - BESIDE_CHANNEL)
    starboard = dry & (site.offsets > 0) & (site.offsets <= site.starboard_edge[:, None] + BESIDE_CHANNEL)
    return port.any(axis=1) & starboard.any(axis=1)
