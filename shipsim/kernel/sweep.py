"""The hull's outline against the channel: where it lies, and the path that it sweeps."""

import math

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.jit import block_loop, inline, unaliased
from shipsim.kernel.maths import atan2, greater, lesser, pick
from shipsim.kernel.site import Channel, cell, project
from shipsim.kernel.state import BLOCK_RUNS, SAILING, BlockState

FEW_SECTIONS = 16  # up to which visiting each with all runs at once beats visiting each run


@inline
def rows_near(s: BlockState, channel: Channel, outline: np.ndarray) -> tuple[int, int]:
    """The first and last row of the centreline that any hull can reach."""
    first = np.int32(2**30)
    last = np.int32(0)
    rows = len(channel.line)
    for i in range(BLOCK_RUNS):
        row = np.int32(cell(s.station[i] / channel.spacing + channel.lead, rows - 1))
        first, last = min(first, row), max(last, row)
    margin = int(1.5 * outline[-1, 0] / channel.spacing) + 2
    return max(int(first) - margin, 0), min(int(last) + margin, rows - 1)


@inline
def _put(s: BlockState, k: int, i: int, at: float, offset: float, along: float, across: float) -> None:
    s.point_at[2 * k, i] = at - along
    s.point_offset[2 * k, i] = offset - across
    s.point_at[2 * k + 1, i] = at + along
    s.point_offset[2 * k + 1, i] = offset + across


@block_loop
def place_outline(s: BlockState, channel: Channel, outline: np.ndarray) -> None:
    """The runs of a block keep close company, so most often all are on one leg and need no look-ups."""
    unaliased()
    line = channel.line
    per_metre = 1 / channel.spacing
    first, last = rows_near(s, channel, outline)
    for k in range(t.OUTLINE_STATIONS):
        ahead = outline[k, 0]
        half = outline[k, 1]
        if line[first, t.LINE_TURNED] == line[last, t.LINE_TURNED]:
            for i in range(BLOCK_RUNS):
                cos, sin = s.forward[i], s.sideways[i]
                at = (s.station[i] + ahead * cos) * per_metre
                offset = s.offset[i] + ahead * sin
                _put(s, k, i, at, offset, -half * sin * per_metre, half * cos)
            continue
        for i in range(BLOCK_RUNS):
            row = cell((s.station[i] + ahead * s.stretch[i]) * per_metre + channel.lead, len(line) - 1)
            past, offset = project(line, row, s.north[i] + ahead * s.cos[i], s.east[i] + ahead * s.sin[i])
            cos = s.cos[i] * line[row, t.LINE_COS] + s.sin[i] * line[row, t.LINE_SIN]
            sin = s.sin[i] * line[row, t.LINE_COS] - s.cos[i] * line[row, t.LINE_SIN]
            _put(s, k, i, row + 0.5 - channel.lead + past * per_metre, offset, -half * sin * per_metre, half * cos)


@block_loop
def sweep(s: BlockState, trace: np.ndarray, sections: float) -> None:
    """Mark the swept path on that many sections."""
    unaliased()
    for point in range(t.OUTLINE_POINTS):
        first, last = np.int32(2**30), np.int32(-1)
        for i in range(BLOCK_RUNS):
            at = s.point_at[point, i]
            marks = (s.ending[i] == SAILING) & (at >= 0) & (at < sections)
            section = np.int32(pick(marks, at, -1.0))
            s.mark_section[i] = section
            s.mark_offset[i] = s.point_offset[point, i]
            first, last = min(first, np.int32(pick(marks, at, 2.0**30))), max(last, section)
        if last - first < FEW_SECTIONS:
            for near in range(first, last + 1):
                port, starboard = trace[near, t.PORT], trace[near, t.STARBOARD]
                for i in range(BLOCK_RUNS):
                    here = s.mark_section[i] == np.int32(near)
                    offset = s.mark_offset[i]
                    port[i] = pick(here & (offset < port[i]), offset, port[i])
                for i in range(BLOCK_RUNS):
                    here = s.mark_section[i] == np.int32(near)
                    offset = s.mark_offset[i]
                    starboard[i] = pick(here & (offset > starboard[i]), offset, starboard[i])
            continue
        for i in range(BLOCK_RUNS):
            if s.mark_section[i] >= 0:
                row = trace[s.mark_section[i]]
                row[t.PORT, i] = lesser(row[t.PORT, i], s.mark_offset[i])
                row[t.STARBOARD, i] = greater(row[t.STARBOARD, i], s.mark_offset[i])


@block_loop
def keep_trace(s: BlockState, spacing: float, trace: np.ndarray) -> None:
    """Note the state at each section whose middle the ship has just passed."""
    unaliased()
    first, last = np.int32(2**30), np.int32(0)
    for i in range(BLOCK_RUNS):
        reached = np.int32(cell(s.station[i] / spacing + 0.5, len(trace)))
        noted = np.int32(s.section[i])
        s.mark_section[i] = reached
        s.drift[i] = atan2(-s.v[i], s.u[i])
        due = reached > noted
        first, last = min(first, np.int32(pick(due, noted, 2**30))), max(last, np.int32(pick(due, reached, 0)))
    for section in range(first, last):
        count = 0
        row = trace[section]
        for i in range(BLOCK_RUNS):
            count += (s.section[i] <= section) & (section < s.mark_section[i])
        if not count:
            continue
        # Runs that have yet to get here are written too, and written again when they do.
        for column, values in (
            (t.OFFSET, s.offset), (t.CRAB, s.crab), (t.RUDDER, s.rudder), (t.RUDDER_PEAK, s.rudder_peak),
            (t.REVOLUTIONS, s.revs), (t.SPEED, s.u), (t.UKC, s.ukc_least), (t.HARD_HELM, s.hard_over_for),
            (t.TUG_PULL, s.tug_pull), (t.THRUSTER_PUSH, s.thruster_push), (t.DRIFT, s.drift),
        ):  # fmt: skip
            for i in range(BLOCK_RUNS):
                row[column, i] = pick(s.section[i] <= section, np.float32(values[i]), row[column, i])
    for i in range(BLOCK_RUNS):
        afresh = (s.mark_section[i] > s.section[i]) | (s.station[i] <= 0)
        s.rudder_peak[i] = pick(afresh, 0.0, s.rudder_peak[i])
        s.ukc_least[i] = pick(afresh, math.inf, s.ukc_least[i])
        s.section[i] = greater(s.section[i], s.mark_section[i])
