"""The buoys and leading lines of a scenario: those that it gives, else the chart's, else placed by rule."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shipsim.errors import InputError
from shipsim.scenario.marks import Buoy
from shipsim.scenario.schema import Scenario
from shipsim.waterway.marks import LeadingLine, Mark
from shipsim.waterway.site import Site

FURTHEST = 50_000.0  # m from the route; beyond it a position is a mistake
ROUNDING = 0.5  # m
LONG_LEG = 4.0  # ship lengths
LEAST_BEND = math.radians(5)
TURN_PER_PAIR = math.radians(15)
REAR_BEYOND = 0.4  # of the front mark's range


@dataclass(frozen=True)
class Aids:
    """What the pilot steers by, the helm shows and the report draws."""

    marks: list[Mark]
    origins: list[str]  # of each mark: "scenario", "chart" or "rule"
    lines: list[LeadingLine]
    lines_by_rule: bool


def aids_of(scenario: Scenario, site: Site) -> Aids:
    """The scenario's own, else the chart's, else placed by rule. `pilot.aids` can ask for fewer or more."""
    aids = scenario.pilot.aids
    marks, lines = given_marks(scenario, site)
    origins = ["scenario"] * len(marks)
    if aids == "none":
        return Aids(marks, origins, lines, False)
    if not marks:
        placed = paired_marks(scenario, site) if aids == "paired_marks" or not site.marks else []
        marks = site.marks + placed
        origins = ["chart"] * len(site.marks) + ["rule"] * len(placed)
    lines = lines or site.leading_lines
    if lines or aids != "leading_line":
        return Aids(marks, origins, lines, False)
    directions = sorted({condition.outbound for condition in scenario.conditions})
    lines = [line for outbound in directions for line in placed_lines(scenario, site, outbound)]
    return Aids(marks, origins, lines, True)


def marks_of(scenario: Scenario, site: Site) -> tuple[list[Mark], list[LeadingLine]]:
    aids = aids_of(scenario, site)
    return aids.marks, aids.lines


def as_marked(scenario: Scenario, site: Site) -> Site:
    """For drawing only: the site with the marks that are in use in place of the chart's."""
    aids = aids_of(scenario, site)
    return replace(site, marks=aids.marks, leading_lines=aids.lines)


def places_of(site: Site, marks: list[Mark]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each mark's station, offset and distance beyond the nearer toe, which is negative inside the channel."""
    stations, offsets = site.centreline.locate([mark.east for mark in marks], [mark.north for mark in marks])
    section = site.section_at(stations)
    return stations, offsets, np.maximum(site.port_edge[section] - offsets, offsets - site.starboard_edge[section])


def on_route(site: Site, stations: np.ndarray) -> np.ndarray:
    return (stations >= -ROUNDING) & (stations <= site.centreline.length + ROUNDING)


def given_marks(scenario: Scenario, site: Site) -> tuple[list[Mark], list[LeadingLine]]:
    """Those of the [marks] table, which are refused if they lie off the route."""
    table = scenario.marks
    marks = [_buoy(buoy, site, table.region, f"marks.buoys[{n}]") for n, buoy in enumerate(table.buoys, 1)]
    return marks, [
        LeadingLine(*(_local(getattr(line, end), site, f"marks.leading_lines[{n}].{end}") for end in ("front", "rear")))
        for n, line in enumerate(table.leading_lines, 1)
    ]


def _local(position: tuple[float, float], site: Site, key: str) -> tuple[float, float]:
    east, north = map(float, site.projection.to_local([position])[0] if site.projection else position)
    line = site.centreline
    if abs(east) + abs(north) < 1e9:
        station, offset = (float(each[0]) for each in line.locate([east], [north]))
        if math.hypot(offset, max(-station, station - line.length, 0)) <= FURTHEST:
            return east, north
    raise InputError(
        f"{key}: {list(position)} is over {FURTHEST / 1000:.0f} km from the route. Give it as the waypoints are "
        "given, in the same order and units."
    )


def _buoy(buoy: Buoy, site: Site, region: str, key: str) -> Mark:
    line = site.centreline
    port = buoy.side == "port"
    if buoy.position is not None:
        east, north = _local(buoy.position, site, f"{key}.position")
        port = port if buoy.side else bool(line.locate([east], [north])[1][0] < 0)
    else:
        station = buoy.station or 0.0
        if station > line.length + 0.5:
            raise InputError(f"{key}.station: {station:g} m is beyond the route, which is {line.length:.0f} m long.")
        edge = (site.port_edge if port else site.starboard_edge)[site.section_at(station)]
        east, north = map(float, line.position(station, edge))
    colour = buoy.colour or _lateral_colour(port, region)
    return Mark(east, north, colour, _shape(colour, region), buoy.name)


def _lateral_colour(port: bool, region: str) -> str:
    return "red" if port == (region == "A") else "green"


def _shape(colour: str, region: str) -> str:
    """In both IALA regions a can marks the port hand and a cone the starboard."""
    return {_lateral_colour(True, region): "can", _lateral_colour(False, region): "cone"}.get(colour, "pillar")


def paired_marks(scenario: Scenario, site: Site) -> list[Mark]:
    line = site.centreline
    spacing = scenario.marks.spacing
    region = scenario.marks.region
    least = min(scenario.longest_ship, spacing) / 2
    fixed = [0.0]
    for arc in line.arcs:
        through = [(arc.start + arc.end) / 2]
        if abs(arc.turn) >= LEAST_BEND:
            through = np.linspace(arc.start, arc.end, math.ceil(abs(arc.turn) / TURN_PER_PAIR - 1e-6) + 1).tolist()
        for station in through:
            if fixed[-1] + least <= station <= line.length - least:
                fixed.append(station)
    gaps = pairwise([*fixed, line.length])
    stations = np.concatenate([[0.0], *(np.linspace(a, b, math.ceil((b - a) / spacing) + 1)[1:] for a, b in gaps)])
    sections = site.section_at(stations)
    marks = []
    for port, edge in ((True, site.port_edge), (False, site.starboard_edge)):
        colour = _lateral_colour(port, region)
        places = np.column_stack(line.position(stations, edge[sections])).tolist()
        for pair, (east, north) in enumerate(places, 1):  # red is even, counted from seaward
            marks.append(Mark(east, north, colour, _shape(colour, region), str(2 * pair - (colour == "green"))))
    return marks


def placed_lines(scenario: Scenario, site: Site, outbound: bool) -> list[LeadingLine]:
    """One beyond the end of each long leg, for a ship that goes that way."""
    line = site.centreline
    beyond = scenario.pilot.leading_line_range
    lines = []
    turns = np.diff(np.unwrap(np.arctan2(*np.diff(line.waypoints, axis=0).T)))
    legs = list(pairwise(line.waypoints[np.r_[True, np.abs(turns) > 1e-4, True]]))
    long = min(LONG_LEG * scenario.longest_ship, max(math.dist(*leg) for leg in legs))
    for start, end in (leg[::-1] if outbound else leg for leg in legs if math.dist(*leg) >= long):
        step = (end - start) / math.dist(start, end) * beyond
        lines.append(LeadingLine(tuple((end + step).tolist()), tuple((end + step * (1 + REAR_BEYOND)).tolist())))
    return lines
