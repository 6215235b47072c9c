"""Reduce a block's trace to what is kept of it, so that memory does not grow with the runs."""

import math

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.jit import entry, inline
from shipsim.kernel.maths import greater, lesser, pick
from shipsim.kernel.state import BLOCK_RUNS

SUMS = 5
COUNT, TOTAL, SQUARES, LEAST, MOST = range(SUMS)
HELD = 30.0  # s for which the rudder must stay hard over to count as held there
INFINITY = 0x7F800000


@inline
def _in_order(bits: np.int32) -> np.int32:
    """Turns a float's bits into an integer that sorts as the float does, and back. Only integer extremes vectorise."""
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@entry
def tally(
    trace: np.ndarray,
    passed: np.ndarray,
    reach_of_section: np.ndarray,
    lines: np.ndarray,
    extremes: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Update `extremes` and `sums` (sections, TRACE_NAMES, SUMS). Each run has `passed` so many sections.

    `extremes` is (reaches, pairs, LANES): port and starboard in turn, each measured from its column of `lines`.
    """
    for section in range(len(trace)):
        row = trace[section]
        reach = extremes[reach_of_section[section]]
        for k in range(len(reach)):
            side = row[k % 2]
            line = np.float32(lines[section, k])
            found = reach[k]
            for i in range(BLOCK_RUNS):
                found[i] = greater(found[i], side[i] - line) if k % 2 else lesser(found[i], side[i] - line)
        for i in range(BLOCK_RUNS):
            row[t.SWEPT, i] = row[t.STARBOARD, i] - row[t.PORT, i]
        for quantity in range(len(row)):
            # The bow alone, of a run that then ended, marks the path but gives no other figure.
            beyond = -1.0 if quantity <= t.STARBOARD else section
            values = row[quantity]
            count = 0
            total = 0.0
            squares = 0.0
            least = np.int32(INFINITY)
            most = np.int32(-INFINITY - 1)
            for i in range(BLOCK_RUNS):
                value = np.float32(values[i] >= HELD) if quantity == t.HARD_HELM else values[i]
                seen = (passed[i] > beyond) & (abs(value) < math.inf)
                counted = np.float64(pick(seen, value, np.float32(0)))
                key = _in_order(np.float32(value).view(np.int32))
                count = count + seen
                total = total + counted
                squares = squares + counted * counted
                least = min(least, np.int32(pick(seen, key, INFINITY)))
                most = max(most, np.int32(pick(seen, key, -INFINITY - 1)))
            out = sums[section, quantity]
            out[COUNT] += count
            out[TOTAL] += total
            out[SQUARES] += squares
            out[LEAST] = lesser(out[LEAST], np.float64(np.int32(_in_order(least)).view(np.float32)))
            out[MOST] = greater(out[MOST], np.float64(np.int32(_in_order(most)).view(np.float32)))


def no_sums(sections: int) -> np.ndarray:
    sums = np.zeros((sections, len(t.TRACE_NAMES), SUMS))
    sums[..., LEAST] = math.inf
    sums[..., MOST] = -math.inf
    return sums
