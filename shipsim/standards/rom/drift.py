"""ROM 3.1's drift angles (PIANC Report 121, G1.2.4.2). Each function gives the sine of one, since the sines add."""

import math

import numpy as np
from numpy.typing import ArrayLike

from shipsim.kernel.maths import GRAVITY
from shipsim.ship.model import Particulars, Ship

WATER_DENSITY = 1025.0

# Each table has a row for each depth ratio h/T, and is keyed by whether the bow has a bulb.
_DEPTH_RATIOS = (1.2, 2.0, 5.0)
_WIND_DEGREES = (10, 30, 60, 90)
_KV = {
    False: ((0.0243, 0.0161, 0.0130, 0.0121), (0.0255, 0.0168, 0.0136, 0.0127), (0.0259, 0.0171, 0.0139, 0.0129)),
    True: ((0.0343, 0.0227, 0.0184, 0.0172), (0.0402, 0.0266, 0.0216, 0.0201), (0.0423, 0.0280, 0.0227, 0.0211)),
}
_WAVE_DEGREES = (10, 30, 60, 90, 120, 150, 170)
_KW = {
    False: (
        (0.0296, 0.0512, 0.1067, 0.1323, 0.1183, 0.0725, 0.0418),
        (0.0310, 0.0537, 0.1118, 0.1387, 0.1240, 0.0760, 0.0439),
        (0.0315, 0.0546, 0.1137, 0.1410, 0.1261, 0.0772, 0.0446),
    ),
    True: (
        (0.0418, 0.0725, 0.1508, 0.1871, 0.1673, 0.1025, 0.0592),
        (0.0490, 0.0849, 0.1768, 0.2193, 0.1961, 0.1201, 0.0693),
        (0.0515, 0.0892, 0.1857, 0.2303, 0.2060, 0.1261, 0.0728),
    ),
}
_KR = {False: (0.45, 0.47, 0.48), True: (0.63, 0.74, 0.78)}


def kv(depth_ratio: float, angle: ArrayLike, bulb: bool) -> np.ndarray:
    """The table ends abeam, so a wind abaft the beam is read at its angle to the centreline."""
    degrees = np.degrees(angle)
    return np.interp(np.minimum(degrees, 180 - degrees), _WIND_DEGREES, _row(_KV[bulb], depth_ratio))


def kw(depth_ratio: float, angle: ArrayLike, bulb: bool) -> np.ndarray:
    return np.interp(np.degrees(angle), _WAVE_DEGREES, _row(_KW[bulb], depth_ratio))


def kr(depth_ratio: float, bulb: bool) -> float:
    return float(np.interp(depth_ratio, _DEPTH_RATIOS, _KR[bulb]))


def _row(table: tuple[tuple[float, ...], ...], depth_ratio: float) -> list[float]:
    return [float(np.interp(depth_ratio, _DEPTH_RATIOS, column)) for column in zip(*table, strict=True)]


def by_wind(ship: Ship, depth: float, speed: float, ahead: np.ndarray, abeam: np.ndarray, bulb: bool) -> np.ndarray:
    """`ahead` and `abeam` (positive) are the parts of the apparent wind; `speed` is through the water."""
    size = ship.particulars
    areas = math.sqrt(ship.coefficients["windage.side_area"] / (size.length * size.draught))
    return kv(depth / size.draught, np.arctan2(abeam, ahead), bulb) * areas * abeam / speed


def by_current(cross: np.ndarray, fair: np.ndarray, ground_speed: np.ndarray) -> np.ndarray:
    return np.sin(np.arctan2(cross, ground_speed - fair))


def by_waves(size: Particulars, depth: float, speed: float, height: float, angle: ArrayLike, bulb: bool) -> np.ndarray:
    return kw(depth / size.draught, angle, bulb) * math.sqrt(GRAVITY / size.draught) * height / speed


def by_tugs(size: Particulars, depth: float, speed: float, force: float, bulb: bool) -> float:
    return kr(depth / size.draught, bulb) * math.sqrt(force / (WATER_DENSITY * size.length * size.draught)) / speed


def advised_limit(depth_ratio: float) -> float:
    """The greatest drift angle advised for a normal stretch."""
    return math.radians(np.interp(depth_ratio, (1.2, 1.5, 5.0), (5, 10, 15)))
