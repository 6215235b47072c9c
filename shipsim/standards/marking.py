"""The guides' rules for a layout of marks: PIANC 121, 4.6.1 and USACE EM 1110-2-1613, 10-5 and 10-6."""

import math
from dataclasses import dataclass

import numpy as np

from shipsim.constants import NAUTICAL_MILE

USUAL_SIGHT = 1.5 * NAUTICAL_MILE  # the haze that EM 10-6a designs for
GREATEST_SPACING = 1.25 * NAUTICAL_MILE
LINE_SERVES = 9000.0  # m (EM 10-6c)
SWING_IN_DEPTHS = 2.0  # how far a buoy may lie from its charted place (EM 10-5a)
MARKS_PREFERRED_IN_A_TURN = 3
AT_A_TURN = 200.0  # m before or after a turn, within which a mark counts as marking it


@dataclass(frozen=True)
class Rule:
    key: str
    text: str
    source: str
    required: bool  # or else only preferred


RULES = {
    rule.key: rule
    for rule in (
        Rule("one_in_sight", "One mark is in sight on each side", "PIANC 121, 4.6.1", True),
        Rule("two_in_sight", "Two marks are in sight on each side", "USACE EM, 10-6a", False),
        Rule("spacing", "Marks are at most 1.25 nmi apart on each side", "USACE EM, 10-6a", True),
        Rule("gated", "Most marks stand in pairs", "USACE EM, 10-6a", False),
        Rule("inside_of_turns", "The inside of each turn is marked", "USACE EM, 10-6b", True),
        Rule("three_in_turns", "The inside of each turn has three marks", "USACE EM, 10-6b", False),
        Rule("corners", "Each turn has a mark on both sides", "PIANC 121, 4.6.1", False),
        Rule("leading_range", "A leading line is used within 9 km, and in sight", "USACE EM, 10-6c", False),
        Rule("swing", "Buoys lie two depths outside the toes, to swing clear", "USACE EM, 10-5a", False),
    )
}


def in_sight(stations: np.ndarray, marks: np.ndarray, sight: float) -> np.ndarray:
    """How many of the marks at those stations are within `sight` of each station, ahead or astern."""
    marks = np.sort(marks)
    return np.searchsorted(marks, stations + sight, "right") - np.searchsorted(marks, stations - sight)


def spacing_at(stations: np.ndarray, marks: np.ndarray, length: float) -> np.ndarray:
    """The gap between the marks before and after each station. The route's ends stand in where there is none."""
    if not len(marks):
        return np.full(len(stations), math.inf)
    ends = np.sort(np.r_[min(marks.min(), 0.0), marks, max(marks.max(), length)])
    return np.diff(ends)[np.clip(np.searchsorted(ends, stations) - 1, 0, len(ends) - 2)]


def in_turn(marks: np.ndarray, start: float, end: float) -> int:
    return int(np.count_nonzero((marks >= start - AT_A_TURN) & (marks <= end + AT_A_TURN)))
