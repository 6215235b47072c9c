"""A failure on board, and the pilot's answer to it. It overrides the orders that he has just given."""

import math

from shipsim.kernel.handling import over_the_ground
from shipsim.kernel.jit import block_loop
from shipsim.kernel.pilot import turned
from shipsim.kernel.propeller import Propeller
from shipsim.kernel.rudder import Rudder
from shipsim.kernel.site import end_run
from shipsim.kernel.state import (
    BLACKOUT,
    BLOCK_RUNS,
    ENGINE_LOST,
    FINISHED,
    RUDDER_JAMMED,
    SAILING,
    UNDER_WAY,
    BlockState,
)

BROUGHT_UP = 0.25  # m/s over the ground, at which anchors or tugs are taken to hold her


@block_loop
def fail(s: BlockState, rudder: Rudder, propeller: Propeller, time: float, step: float) -> None:
    """`failure_angle` is NaN for a rudder that jams where it stands."""
    for i in range(BLOCK_RUNS):
        kind = s.failure[i]
        if s.ending[i] != SAILING or not kind:
            s.held_rudder[i] = s.rudder[i]
            continue
        if s.failed_for[i] or s.station[i] >= s.failure_at[i]:
            s.failed_for[i] += step
        s.failing[i] = 0 < s.failed_for[i] <= s.failure_for[i]
        s.answering[i] = s.failing[i] and s.failed_for[i] > s.reaction_time[i] and not s.by_hand[i]
        if s.failing[i] and (kind == RUDDER_JAMMED) | (kind == BLACKOUT):
            runs_over = kind == RUDDER_JAMMED and not math.isnan(s.failure_angle[i])
            s.rudder[i] = turned(rudder, s.held_rudder[i], s.failure_angle[i], step) if runs_over else s.held_rudder[i]
        s.held_rudder[i] = s.rudder[i]
        if s.answering[i] and s.answer_astern[i]:
            s.revs_order[i] = -propeller.astern_revs if over_the_ground(s, i)[0] > 0 else 0.0
        if s.failing[i] and (kind == ENGINE_LOST) | (kind == BLACKOUT):
            s.revs_order[i] = 0.0
        way, sway = over_the_ground(s, i)
        brought_up = way < BROUGHT_UP and abs(sway) < BROUGHT_UP
        if s.answering[i] and s.stage[i] == UNDER_WAY and brought_up:
            s.stopped_at[i] = s.station[i]
            end_run(s, i, FINISHED, s.station[i], s.offset[i], time)
