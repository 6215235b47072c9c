"""The loads from a passing ship, solved once for a pair and tabulated for the kernel."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from shipsim.ship.model import Particulars
from shipsim.ship.slender import passing_loads

STAGGERS = 97
SEPARATIONS = 24
REACH = 1.25  # times the two lengths together
_TAPER = 0.25  # the share of the reach over which the loads fade out
_SOLVED = np.array([1, 2, 3, 5, 7, 10, 14, 18, SEPARATIONS - 1])  # columns; the rest are interpolated
_FINER = 2  # steps of the solver to a row
_RUN_IN = 24  # steps before the first row and after the last


@dataclass(frozen=True)
class InteractionTable:
    """Rows: the other's midship ahead of own, evenly from -reach to +reach.

    Columns: centrelines nearest / q apart, with q evenly from 0 (infinitely far) to 1 (sides touching).
    """

    loads: np.ndarray  # (STAGGERS, SEPARATIONS, 2): sway force towards her, moment about midship turning the bow to her
    reach: float
    nearest: float


@lru_cache(maxsize=64)
def interaction_table(
    own: Particulars, other: Particulars, own_speed: float, other_speed: float, depth: float, density: float
) -> InteractionTable:
    """Speeds are through the water along own heading: the other's is negative when meeting and zero when moored."""
    reach = REACH * (own.length + other.length)
    nearest = (own.beam + other.beam) / 2
    half = _FINER * (STAGGERS - 1) // 2
    staggers = reach / half * np.arange(-half - _RUN_IN, half + _RUN_IN + 1)
    separations = nearest * (SEPARATIONS - 1) / _SOLVED
    solved = passing_loads(own, other, own_speed, other_speed, depth, density, staggers, separations)
    rows = np.pad(solved[_RUN_IN:-_RUN_IN:_FINER], ((0, 0), (1, 0), (0, 0)))
    loads = CubicSpline([0, *_SOLVED], rows, axis=1)(np.arange(SEPARATIONS))
    inside = np.minimum((1 - np.abs(np.linspace(-1, 1, STAGGERS))) / _TAPER, 1)
    loads = np.ascontiguousarray(loads * (inside**2 * (3 - 2 * inside))[:, None, None], dtype=np.float32)
    loads.flags.writeable = False  # shared through the cache
    return InteractionTable(loads, reach, nearest)
