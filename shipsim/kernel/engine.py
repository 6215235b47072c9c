"""The engine: it follows its orders with a lag, and must stop for a while before it turns the other way."""

import math

from shipsim.kernel.jit import block_loop
from shipsim.kernel.maths import clamp, pick
from shipsim.kernel.propeller import Propeller
from shipsim.kernel.state import BLOCK_RUNS, SAILING, BlockState


@block_loop
def drive(s: BlockState, propeller: Propeller, step: float) -> None:
    response = 1 - math.exp(-step / propeller.lag)
    for i in range(BLOCK_RUNS):
        order = s.revs_order[i]
        revs = s.revs[i]
        driven = pick(s.driven[i] == 0, revs, s.driven[i])  # only its sign counts: the way the engine last ran
        waited = pick(order * driven <= 0, s.fuel_off_for[i] + step, 0.0)
        ready = pick(order * driven < 0, clamp((waited - propeller.reversal_time) / step, 0.0, 1.0), 1.0)
        s.driven[i] = pick((ready > 0) & (order != 0), order, driven)
        s.fuel_off_for[i] = waited
        s.revs[i] = revs + pick(s.ending[i] == SAILING, response * (ready * order - revs), 0.0)
