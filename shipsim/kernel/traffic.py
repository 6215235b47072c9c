"""Other ships. Each keeps her speed and offset; the loads that she causes come from a table."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.jit import block_loop, inline, unaliased
from shipsim.kernel.maths import TINY, clamp, greater, lesser, pick
from shipsim.kernel.site import between
from shipsim.kernel.state import BLOCK_RUNS, SAILING, BlockState

TOWARDS, TURNING = range(2)  # the force and the moment in Traffic.loads


class Traffic(NamedTuple):
    ships: np.ndarray  # (ships, OTHER_COLUMNS)
    # (ships, staggers, separations, Y and N), positive towards her. Staggers run evenly from -reach to reach;
    # separations are nearest/q, for q evenly from 0 to 1.
    loads: np.ndarray


@inline
def _load(loads: np.ndarray, j: int, row: int, down: float, node: int, over: float, axis: int) -> float:
    behind = (1 - over) * loads[j, row, node, axis] + over * loads[j, row, node + 1, axis]
    ahead = (1 - over) * loads[j, row + 1, node, axis] + over * loads[j, row + 1, node + 1, axis]
    return behind + down * (ahead - behind)


@block_loop
def feel_traffic(s: BlockState, traffic: Traffic, spacing: float, time: float) -> None:
    unaliased()
    ships = traffic.ships
    loads = traffic.loads
    for i in range(BLOCK_RUNS):
        s.loads[t.TRAFFIC, t.SWAY, i] = 0.0
        s.loads[t.TRAFFIC, t.YAW, i] = 0.0
    for j in range(len(ships)):
        sailed = ships[j, t.OTHER_ALONG] * time
        reach = ships[j, t.OTHER_REACH]
        nearest = ships[j, t.OTHER_NEAREST]
        within = 0
        for i in range(BLOCK_RUNS):
            within += abs(s.other_start[j, i] + sailed - s.station[i]) < reach
        if not within:
            continue
        speed = ships[j, t.OTHER_SPEED]
        both = ships[j, t.OTHER_SPEED] + ships[j, t.OWN_SPEED]
        half_length = ships[j, t.OTHER_HALF_LENGTH]
        half_beam = ships[j, t.OTHER_HALF_BEAM]
        for i in range(BLOCK_RUNS):
            station = s.other_start[j, i] + sailed
            offset = s.other_offset[j, i]
            stagger = station - s.station[i]
            apart = offset - s.offset[i]
            near = abs(stagger) < reach
            row, down = between((0.5 + 0.5 * stagger / reach) * (loads.shape[1] - 1), loads.shape[1])
            node, over = between(nearest / (abs(apart) + TINY) * (loads.shape[2] - 1), loads.shape[2])
            scale = pick(near, clamp(apart / nearest, -1.0, 1.0) * ((abs(s.u[i]) + speed) / both) ** 2, 0.0)
            s.loads[t.TRAFFIC, t.SWAY, i] += scale * _load(loads, j, row, down, node, over, TOWARDS)
            s.loads[t.TRAFFIC, t.YAW, i] += scale * _load(loads, j, row, down, node, over, TURNING)
        # From the outline to her bounding rectangle.
        for point in range(t.OUTLINE_POINTS):
            for i in range(BLOCK_RUNS):
                along = greater(abs(s.point_at[point, i] * spacing - s.other_start[j, i] - sailed) - half_length, 0.0)
                across = greater(abs(s.point_offset[point, i] - s.other_offset[j, i]) - half_beam, 0.0)
                gap = s.other_gap[j, i]
                near = abs(s.other_start[j, i] + sailed - s.station[i]) < reach
                now = math.sqrt(along * along + across * across)
                s.other_gap[j, i] = pick(near & (s.ending[i] == SAILING), lesser(gap, now), gap)
