"""The curve of the tide between the high and low waters of a tide table."""

import numpy as np

from shipsim.site.history import HOUR

PIECES = 48  # of each rise or fall
SHORTEST_USUAL = 2 * HOUR
LONGEST_USUAL = 9 * HOUR  # beyond it, unmarked rows may be the high waters alone
LONGEST_RISE = 16 * HOUR  # of a diurnal tide; three rises and falls of a semidiurnal one take longer
LEAST_TURNING = 0.8  # of the rows


def is_tide_table(seconds: np.ndarray, levels: np.ndarray, marked: bool) -> bool:
    """Whether the rows are high and low waters. `marked` says that the file calls them so."""
    steps = np.diff(seconds)
    usual = float(np.median(steps))
    if usual < SHORTEST_USUAL or _turning(levels).mean() < LEAST_TURNING or not _whole_tides(seconds, levels).any():
        return False
    # Readings every six hours also rise and fall by turns, but they miss the extremes.
    by_the_clock = (steps % (HOUR / 2) == 0).mean() > 0.5
    return marked or (len(steps) > 2 and usual < LONGEST_USUAL and not by_the_clock)


def tide_curve(seconds: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Times and levels along half a cosine from each row to the next, and the count of steps that are left as gaps."""
    whole = _whole_tides(seconds, levels)
    starts = np.flatnonzero(whole)[:, None]
    shares = np.linspace(0, 1, PIECES + 1)
    times = np.rint(seconds[starts] + np.diff(seconds)[starts] * shares).ravel()
    curve = (levels[starts] + np.diff(levels)[starts] * (1 - np.cos(np.pi * shares)) / 2).ravel()
    times, first = np.unique(times, return_index=True)
    return times, curve[first], int((~whole).sum())


def _turning(levels: np.ndarray) -> np.ndarray:
    rises = np.diff(levels)
    return np.concatenate([[True], rises[:-1] * rises[1:] < 0, [True]])


def _whole_tides(seconds: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Whether each step is one rise or fall, with no row missing from it."""
    turning = _turning(levels)
    return turning[:-1] & turning[1:] & (np.diff(seconds) <= LONGEST_RISE)
