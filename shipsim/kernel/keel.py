"""Keel clearance and grounding."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.jit import block_loop, inline, unaliased
from shipsim.kernel.maths import lesser, pick
from shipsim.kernel.site import Channel, between, cell, end_run, on_grid
from shipsim.kernel.state import BLOCK_RUNS, GROUNDED, SAILING, BlockState
from shipsim.kernel.sweep import rows_near

ASKEW = 0.2  # sine of the angle to the channel, beyond which the hull needs all the points of its bottom


class Shoals(NamedTuple):
    """Ground so thin that it could pass between the points of the outline."""

    depth: np.ndarray  # (sections, offsets) the least depth over such ground within a quarter of the beam
    sections_before: np.ndarray  # (sections + 1,) how many of the earlier sections have any
    # Points of the bottom, which together cover it. Each lies `part` of the way from its station of the outline to
    # the next, on the `side` -1, 0 or 1, less the share `inset` that the look-up itself reaches across the channel.
    station: np.ndarray
    part: np.ndarray
    side: np.ndarray
    inset: np.ndarray
    enough_in_line: int  # how many of the first points cover a hull that lies along the channel


class Keel(NamedTuple):
    squat: np.ndarray  # (sections, speeds) at even steps from rest
    speed_step: float
    wave_allowance: np.ndarray  # (sections,)
    trim: float  # draught gained per metre aft
    # Sinkage of the bilge per newton of wind, and per m/s2 of u r.
    heel_by_wind: float
    heel_by_turn: float
    shoals: Shoals


@inline
def _under_side(s: BlockState, channel: Channel, point: int, i: int) -> tuple[float, float, float]:
    at = s.point_at[point, i]
    offset = s.point_offset[point, i]
    return at, offset, on_grid(channel.depth, at, offset, channel.lateral_spacing)


@inline
def _on_bottom(values: np.ndarray, station: int, part: float, across: float, i: int) -> float:
    port = values[2 * station, i] + part * (values[2 * station + 2, i] - values[2 * station, i])
    starboard = values[2 * station + 1, i] + part * (values[2 * station + 3, i] - values[2 * station + 1, i])
    return port + 0.5 * (1 + across) * (starboard - port)


@inline
def _under_bottom(s: BlockState, channel: Channel, shoals: Shoals, point: int, i: int) -> tuple[float, float, float]:
    rows, nodes = shoals.depth.shape
    across = shoals.side[point] * (1 - shoals.inset[point] * abs(s.forward[i]))
    at = _on_bottom(s.point_at, shoals.station[point], shoals.part[point], across, i)
    offset = _on_bottom(s.point_offset, shoals.station[point], shoals.part[point], across, i)
    depth = shoals.depth[cell(at, rows - 1), cell(offset / channel.lateral_spacing + 0.5 * nodes, nodes - 1)]
    needed = (point < shoals.enough_in_line) | (abs(s.sideways[i]) > ASKEW)
    return at, offset, pick(needed, depth, math.inf)


@inline
def _ahead(outline: np.ndarray, station: int, part: float) -> float:
    return outline[station, 0] + part * (outline[station + 1, 0] - outline[station, 0])


@inline
def _to_touch(channel: Channel, keel: Keel, ahead: float, at: float, depth: float) -> float:
    """The run-up has the bottom of the first section. Past the last, the hull feels the depth but cannot ground."""
    return pick(at < len(channel.depth), depth + keel.trim * ahead, math.inf)


@block_loop
def find_depths(s: BlockState, channel: Channel, keel: Keel, outline: np.ndarray) -> None:
    """The mean and the least depth under each hull. Most often all lie over one level bottom, and need no look-ups."""
    unaliased()
    flat = channel.flat
    first, last = rows_near(s, channel, outline)
    within = last < channel.lead + len(flat)
    first, last = cell(first - channel.lead, len(flat) - 1), cell(last - channel.lead, len(flat) - 1)
    level = flat[first, t.FLAT_RUN] == flat[last, t.FLAT_RUN]
    port, starboard = flat[first, t.FLAT_PORT], flat[first, t.FLAT_STARBOARD]
    middle = channel.depth[first, channel.depth.shape[1] // 2]
    outside = 0
    for point in range(t.OUTLINE_POINTS):
        for i in range(BLOCK_RUNS):
            outside += (s.point_offset[point, i] < port) | (s.point_offset[point, i] > starboard)
    if level and not outside and within:
        least = middle + lesser(keel.trim * outline[0, 0], keel.trim * outline[-1, 0])
        for i in range(BLOCK_RUNS):
            s.depth[i] = middle + channel.water_level
            s.least_depth[i] = least
    else:
        for i in range(BLOCK_RUNS):
            s.depth[i] = 0.0
            s.least_depth[i] = math.inf
        for point in range(t.OUTLINE_POINTS):
            ahead = outline[point // 2, 0]
            outside = 0
            for i in range(BLOCK_RUNS):
                outside += (s.point_offset[point, i] < port) | (s.point_offset[point, i] > starboard)
                s.point_depth[i] = middle
            if outside or not level:
                for i in range(BLOCK_RUNS):
                    s.point_depth[i] = _under_side(s, channel, point, i)[2]
            for i in range(BLOCK_RUNS):
                s.depth[i] += s.point_depth[i]
                touch = _to_touch(channel, keel, ahead, s.point_at[point, i], s.point_depth[i])
                s.least_depth[i] = lesser(s.least_depth[i], touch)
        for i in range(BLOCK_RUNS):
            s.depth[i] = s.depth[i] / t.OUTLINE_POINTS + channel.water_level
    shoals = keel.shoals
    if len(shoals.station) and shoals.sections_before[last + 1] > shoals.sections_before[first]:
        askew = 0
        for i in range(BLOCK_RUNS):
            askew += abs(s.sideways[i]) > ASKEW
        for point in range(len(shoals.station) if askew else shoals.enough_in_line):
            ahead = _ahead(outline, shoals.station[point], shoals.part[point])
            for i in range(BLOCK_RUNS):
                at, _, depth = _under_bottom(s, channel, shoals, point, i)
                s.least_depth[i] = lesser(s.least_depth[i], _to_touch(channel, keel, ahead, at, depth))


@block_loop
def sound(s: BlockState, channel: Channel, keel: Keel, draught: float) -> None:
    unaliased()
    sections, speeds = keel.squat.shape
    for i in range(BLOCK_RUNS):
        section = cell(s.station[i] / channel.spacing, sections - 1)
        node, part = between(abs(s.u[i]) / keel.speed_step, speeds)
        s.squat[i] = keel.squat[section, node] + part * (keel.squat[section, node + 1] - keel.squat[section, node])
        heel = abs(keel.heel_by_wind * s.loads[t.WIND, t.SWAY, i] + keel.heel_by_turn * s.u[i] * s.r[i])
        sunk = draught + s.squat[i] + heel
        least = s.least_depth[i] + channel.water_level
        s.ukc[i] = lesser(least, s.depth[i]) - sunk - keel.wave_allowance[section]
        s.ukc_least[i] = lesser(s.ukc_least[i], s.ukc[i])
        s.clearance[i] = least - sunk
        s.clearance_least[i] = lesser(s.clearance_least[i], least - sunk)


@block_loop
def ground(s: BlockState, channel: Channel, keel: Keel, outline: np.ndarray, time: float) -> None:
    touching = 0
    for i in range(BLOCK_RUNS):
        touching += (s.ending[i] == SAILING) & (s.clearance[i] <= 0)
    for i in range(BLOCK_RUNS if touching else 0):
        if (s.ending[i] == SAILING) & (s.clearance[i] <= 0):
            _end_where_she_touches(s, channel, keel, outline, i, time)


@inline
def _end_where_she_touches(
    s: BlockState, channel: Channel, keel: Keel, outline: np.ndarray, i: int, time: float
) -> None:
    least = math.inf
    for point in range(t.OUTLINE_POINTS):
        at, offset, depth = _under_side(s, channel, point, i)
        touch = _to_touch(channel, keel, outline[point // 2, 0], at, depth)
        if touch < least:
            least = touch
            end_run(s, i, GROUNDED, at * channel.spacing, offset, time)
    shoals = keel.shoals
    for point in range(len(shoals.station)):
        at, offset, depth = _under_bottom(s, channel, shoals, point, i)
        touch = _to_touch(channel, keel, _ahead(outline, shoals.station[point], shoals.part[point]), at, depth)
        if touch < least:
            least = touch
            end_run(s, i, GROUNDED, at * channel.spacing, offset, time)
