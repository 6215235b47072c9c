"""How near the banks are, at every node of a depth grid (Lataire, Vantorre & Eloot 2009)."""

import math

import numpy as np
from scipy.ndimage import grey_closing

from shipsim.kernel.maths import GRAVITY

LEAST_WATER = 0.1  # on one side, as a share of the ship's weighted section
MOST_BLOCKAGE = 0.4
SECTIONS_AT_ONCE = 2048
SHORTEST_BANK = 0.25  # ship lengths


def without_short_ground(depth: np.ndarray, spacing: float, length: float) -> np.ndarray:
    """The bottom without what is too short to confine the flow past a whole hull, such as a pier or a gate."""
    sections = 2 * math.ceil(SHORTEST_BANK * length / spacing / 2) + 1
    return grey_closing(depth, (sections, 1), mode="reflect")


def without_piles(depth: np.ndarray, spacing: float, step: float, length: float, beam: float) -> np.ndarray:
    """The bottom without what is both short and narrow, since water flows round that and it is no bank."""
    nodes = 2 * round(beam / 4 / step) + 1
    return np.minimum(without_short_ground(depth, spacing, length), grey_closing(depth, (1, nodes), mode="reflect"))


def bank_grids(
    depth: np.ndarray, step: float, beam: float, draught: float, speed: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """For a ship centred on each node of `depth` (sections, offsets): D = 1/d2b, and her share of added resistance.

    `speed` is hers at each section, or at all.
    """
    speeds = np.broadcast_to(speed, len(depth))
    differs = np.concatenate([[True], (depth[1:] != depth[:-1]).any(axis=1) | (speeds[1:] != speeds[:-1])])
    distinct = np.flatnonzero(differs)
    index = np.cumsum(differs) - 1
    parts = [
        _grids(depth[rows].astype(float), step, beam, draught, speeds[rows])
        for rows in np.split(distinct, range(SECTIONS_AT_ONCE, len(distinct), SECTIONS_AT_ONCE))
    ]
    nearness, drag = (np.concatenate(grids)[index] for grids in zip(*parts, strict=True))
    return nearness, drag


def _grids(
    depth: np.ndarray, step: float, beam: float, draught: float, speed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Water counts with the weight exp(-a |y| - b |z|), y from the ship's centreline and z down from the surface."""
    fairway = np.maximum(depth[:, depth.shape[1] // 2], draught)
    a = 3 / (beam * (5 * speed / np.sqrt(GRAVITY * fairway) + 5))[:, None]
    b = 1 / (3 * draught)

    def column(height: np.ndarray | float) -> np.ndarray:
        return -np.expm1(-b * np.maximum(height, 0)) / b

    def outwards(depths: np.ndarray) -> np.ndarray:
        low, high = np.minimum(depths[:, 1:], depths[:, :-1]), np.maximum(depths[:, 1:], depths[:, :-1])
        cells = np.where(high - low > 2 * step, low, (low + high) / 2)  # a wall stands at the last deep node
        fade = np.exp(-a * step)
        water = column(cells) * (1 - fade) / a
        reached = np.where(cells > 0, fade, 0.0)  # water behind land does not count
        total = np.empty_like(depths)
        total[:, -1] = column(depths[:, -1]) / a[:, 0]
        for node in range(depths.shape[1] - 2, -1, -1):
            total[:, node] = water[:, node] + reached[:, node] * total[:, node + 1]
        return total

    ship = 2 * column(draught) * -np.expm1(-a * beam / 2) / a
    sides = outwards(depth), outwards(depth[:, ::-1])[:, ::-1]
    starboard, port = (np.maximum(side - ship / 2, LEAST_WATER * ship) for side in sides)
    nearness = 0.5 * (2 / (a * b) - ship) * (1 / starboard - 1 / port)
    # The return flow squeezes past her faster than it would in open water of the depth under her.
    open_water = 2 * column(np.maximum(depth, draught)) / a - ship
    blockage = np.clip(ship / (starboard + port) - ship / open_water, 0, MOST_BLOCKAGE)
    return nearness.astype(np.float32), ((1 - blockage) ** -2 - 1).astype(np.float32)
