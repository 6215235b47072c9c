"""Where each ship is in the channel, and the coefficients for the water there."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.hull import Terms
from shipsim.kernel.jit import block_loop, inline, unaliased
from shipsim.kernel.maths import greater, lesser, wrap
from shipsim.kernel.state import BLOCK_RUNS, DIVERGED, FINISHED, LEFT_CHANNEL, SAILING, TOO_SLOW, BlockState

TERMS = len(Terms._fields)
LOST_BEYOND = 2.0  # ship lengths outside the channel


class Channel(NamedTuple):
    """In the direction of travel. Tables along it start `lead` sections before station 0."""

    line: np.ndarray  # (lead + sections + run-out, LINE_COLUMNS)
    depth: np.ndarray  # (sections, offsets) below datum
    flat: np.ndarray  # (sections, 3)
    lead: int
    spacing: float
    lateral_spacing: float
    water_level: float
    finish: float  # station at which a run is over
    time_limit: float


@inline
def cell(position: float, last: float) -> int:
    """The whole part of a position held within a table. NaN gives 0, so no run can read outside one."""
    return np.uint32(np.int32(lesser(greater(position, 0.0), last)))  # type: ignore[return-value]


@inline
def between(position: float, nodes: int) -> tuple[int, float]:
    """The node before a position, held within a table of two or more, and how far it is to the next."""
    position = lesser(greater(position, 0.0), nodes - 1.00001)
    node = np.uint32(np.int32(position))
    return node, position - node  # type: ignore[return-value]


@inline
def on_grid(grid: np.ndarray, at: float, offset: float, lateral_spacing: float) -> float:
    """Look up a grid of (sections, offsets) at a position in sections."""
    section = cell(at, grid.shape[0] - 1)
    node, part = between(offset / lateral_spacing + 0.5 * (grid.shape[1] - 1), grid.shape[1])
    return grid[section, node] + part * (grid[section, node + 1] - grid[section, node])


@inline
def row_at(station: float, lead: int, spacing: float, rows: int) -> tuple[int, float]:
    """The row behind a station in a table along the channel, and how far it is to the next."""
    return between(station / spacing + lead - 0.5, rows)


@inline
def project(line: np.ndarray, row: int, north: float, east: float) -> tuple[float, float]:
    """Distance past a row's point along the centreline, and offset, on the circle that osculates there."""
    north, east = north - line[row, t.LINE_NORTH], east - line[row, t.LINE_EAST]
    along = north * line[row, t.LINE_COS] + east * line[row, t.LINE_SIN]
    across = east * line[row, t.LINE_COS] - north * line[row, t.LINE_SIN]
    curvature = line[row, t.LINE_CURVATURE]
    outward = 1 - curvature * across
    radius = math.sqrt(outward * outward + (curvature * along) ** 2)  # in radii of the bend
    # Held finite at the centre of the bend, from where the nearest point moves on to one of its legs.
    past = 2 * along / greater(radius + outward, 0.6)
    return past, (across * (1 + outward) - curvature * along * along) / (1 + radius)


@block_loop
def locate(s: BlockState, channel: Channel, length: float, time: float) -> None:
    unaliased()
    line = channel.line
    for i in range(BLOCK_RUNS):
        row = cell(s.station[i] / channel.spacing + channel.lead, len(line) - 1)
        past, offset = project(line, row, s.north[i], s.east[i])
        sound = abs(s.u[i]) + abs(s.v[i]) + abs(s.r[i]) * length + 0 * offset < 1e3
        sailing = s.ending[i] == SAILING
        station = (row + 0.5 - channel.lead) * channel.spacing + past if sound & sailing else s.station[i]
        outside = greater(line[row, t.LINE_PORT] - offset, offset - line[row, t.LINE_STARBOARD])
        ending = TOO_SLOW if time > channel.time_limit else SAILING
        ending = FINISHED if station > channel.finish else ending
        ending = LEFT_CHANNEL if outside > LOST_BEYOND * length else ending
        ending = ending if sound else DIVERGED
        s.station[i] = station
        s.offset[i] = offset
        curvature = line[row, t.LINE_CURVATURE]
        s.crab[i] = wrap(s.heading[i] - line[row, t.LINE_COURSE] - curvature * past)
        s.sideways[i] = s.sin[i] * line[row, t.LINE_COS] - s.cos[i] * line[row, t.LINE_SIN]
        s.forward[i] = s.cos[i] * line[row, t.LINE_COS] + s.sin[i] * line[row, t.LINE_SIN]
        s.stretch[i] = s.forward[i] / greater(1 - curvature * offset, 0.7)  # stations per metre of hull
        if sailing:
            end_run(s, i, ending, station, offset, time)


@inline
def end_run(s: BlockState, i: int, ending: int, station: float, offset: float, time: float) -> None:
    s.ending[i] = ending
    s.end_station[i] = station
    s.end_offset[i] = offset
    s.end_time[i] = time


@block_loop
def follow_depth(s: BlockState, terms: np.ndarray, draught: float) -> None:
    for i in range(BLOCK_RUNS):
        if s.depth[i] == s.depth_of_terms[i]:
            continue
        s.depth_of_terms[i] = s.depth[i]
        position = lesser(draught / greater(s.depth[i], draught), 0.9999) * (len(terms) - 1)
        row = cell(position, len(terms) - 2)
        for k in range(TERMS):
            s.terms[k, i] = terms[row, k] + (position - row) * (terms[row + 1, k] - terms[row, k])
