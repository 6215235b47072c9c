"""Loads on a moored ship from one that passes on a parallel course, in open water."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.ship.model import Particulars

MIDSHIP_COEFFICIENT = 0.98
_POINTS = 48
_IMAGES = 10  # each way, mirrored in the bottom and the surface


class PeakLoads(NamedTuple):
    """The greatest size of each load during a passage, whichever its sign."""

    surge: float
    sway: float
    yaw: float


def wang_loads(
    lengths: tuple[float, float],
    areas: tuple[float, float],
    staggers: np.ndarray,
    separation: float,
    depth: float | None = None,
) -> np.ndarray:
    """(staggers, 3): Wang's (1975) X, Y and N over rho U^2. Pairs are (moored, passing); no depth is deep water.

    With parabolic section areas S, d = x2 - x1 + stagger and R^2 = d^2 + separation^2 + (2 n depth)^2:
    X = 1/(2 pi) int int S1' S2' d / R^3,  Y = separation/pi int int S1' S2' / R^3,  N as Y with x1 S1' + S1 for S1'.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_POINTS)
    x1, x2 = (nodes * length / 2 for length in lengths)
    slope1, slope2 = (-2 * area * nodes * weights for area in areas)  # S' dx
    arm = x1 * slope1 + areas[0] * (1 - nodes**2) * weights * lengths[0] / 2
    along = x2 - x1[:, None] + staggers[:, None, None]
    level = along**2 + separation**2
    inverse_cube = 1 / (level * np.sqrt(level))
    if depth is not None:
        for image in range(1, _IMAGES + 1):
            square = level + (2 * image * depth) ** 2
            inverse_cube += 2 / (square * np.sqrt(square))
    across = separation * inverse_cube @ slope2
    return np.column_stack([(along * inverse_cube) @ slope2 @ slope1 / 2, across @ slope1, across @ arm]) / np.pi


def seelig_factors(moored: Particulars, gap: float, depth: float) -> np.ndarray:
    """Seelig's (2001) factors on Wang's deep-water X, Y and N. Recalled, not checked against the report."""
    filled = min(moored.draught / depth, 1)
    beams = gap / moored.beam
    surge = 1 + 16 * filled * math.exp(-0.08 * (beams - 3.5) ** 2)
    sway = 1 + 25 * (moored.draught / moored.beam) ** -0.35 * filled**4 * math.exp(-0.08 * (beams - 3.3) ** 2)
    return np.array([surge, sway, sway])


def peak_loads(
    moored: Particulars, passing: Particulars, speed: float, gap: float, depth: float, density: float
) -> PeakLoads:
    """`speed` is the passing ship's through the water, and `gap` is from side to side."""
    lengths = moored.length, passing.length
    areas = MIDSHIP_COEFFICIENT * moored.beam * moored.draught, MIDSHIP_COEFFICIENT * passing.beam * passing.draught
    separation = gap + (moored.beam + passing.beam) / 2
    staggers = np.linspace(0, 0.6 * sum(lengths) + separation / 2, 61)  # the other half mirrors this one
    deep, shallow = (np.abs(wang_loads(lengths, areas, staggers, separation, h)).max(axis=0) for h in (None, depth))
    # Seelig's factors fade to 1 beyond the gaps that were tested, though the bottom still confines the flow there.
    peaks = np.maximum(deep * seelig_factors(moored, gap, depth), shallow)
    return PeakLoads(*(float(peak) for peak in density * speed**2 * peaks))
