"""How well a pilot can tell the ship's offset from each cue. Errors are standard deviations in metres.

docs/pilot.md gives the sources, and says which values are assumed.
"""

import math

import numpy as np

LEAST_ERROR = 7.0  # no cue does better: well-marked channels show this spread
LESS_CAREFUL_ERROR = 10.0  # in place of LEAST_ERROR, for the width that stands beside each answer
# ROM 3.1's errors (PIANC 121, G1.2.4.2), read as 95 % bounds.
SINGLE_MARKS_ERROR = 25 / 1.96
UNMARKED_ERROR = 50 / 1.96
LEADING_LINE_ANGLE = math.radians(0.25)
LEADING_LINE_SERVES = 10_000.0  # m (USACE EM 1110-2-1613, 10-5b)
NEAREST_JUDGED = 650.0  # m: marks that are nearer than this give no better position
GATE_STAGGER = 200.0  # m along the channel, within which two marks on opposite sides are a pair

# In thick fog radar takes the place of the eye, with twice its error. Half of that loss has come at PIANC's
# restricted visibility (3.1.2.5), or at a few lengths of a ship so long that its pilot needs to see further.
RADAR_OVER_EYE = 2.0
DGPS_IN_FOG = 1.25
RESTRICTED_VISIBILITY = 926.0  # m
SIGHT_IN_LENGTHS = 3.0


def unseen_share(visibility: float | None, length: float) -> float:
    """How much of the view is lost, from 0 to 1. No `visibility` is good."""
    if visibility is None:
        return 0.0
    return 1 / (1 + (visibility / max(RESTRICTED_VISIBILITY, SIGHT_IN_LENGTHS * length)) ** 2)


def in_fog(error: np.ndarray, unseen: float, at_worst: float = RADAR_OVER_EYE) -> np.ndarray:
    return error * (1 + (at_worst - 1) * unseen)


def gates_of(stations: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The stations at which a port and a starboard mark stand opposite each other."""
    port = stations[offsets < 0]
    starboard = np.sort(stations[offsets >= 0])
    if not len(starboard):
        return np.empty(0)
    after = np.searchsorted(starboard, port)
    neighbours = starboard[np.clip([after - 1, after], 0, len(starboard) - 1)]
    return port[np.abs(neighbours - port).min(axis=0) <= GATE_STAGGER]


def error_by_marks(stations: np.ndarray, marks: np.ndarray, when_near: float) -> np.ndarray:
    """At each station, from marks at those stations: a constant angle times the distance at which they are judged.

    That distance is half their spacing. The gap across a pair does not count, or a wider channel would need more width.
    """
    if not len(marks):
        return np.full(len(stations), np.inf)
    marks = np.sort(marks)
    after = np.searchsorted(marks, stations)
    behind, ahead = marks[np.clip([after - 1, after], 0, len(marks) - 1)]
    distance = np.where(ahead > behind, (ahead - behind) / 2, np.abs(ahead - stations))
    return when_near * np.maximum(distance / NEAREST_JUDGED, 1)


def error_by_leading_line(distance: np.ndarray, visibility: float | None) -> np.ndarray:
    """`distance` is to the front mark, and infinite where the ship is not on a line."""
    seen = distance <= min(LEADING_LINE_SERVES, math.inf if visibility is None else visibility)
    return np.where(seen, np.maximum(LEADING_LINE_ANGLE * distance, LEAST_ERROR), np.inf)
