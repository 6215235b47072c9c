"""A plain deck outline from length, beam and fullness. Its proportions are assumed, not measured."""

import numpy as np


def half_outline(length: float, length_overall: float, beam: float, block_coefficient: float) -> np.ndarray:
    """(ahead of midship, half-breadth) from stern to stem."""
    overhang = length_overall - length
    stern = -(length + overhang) / 2
    stem = (length + overhang) / 2
    entrance = max(0.7 * (1 - block_coefficient), 0.08) * length
    run = max(0.5 * (1 - block_coefficient), 0.06) * length
    # Points along the straight side too, since it is what reaches furthest on the inside of a bend.
    side = np.linspace(stern + run, stem - entrance, 4)
    ahead = [stern, *side, stem - 0.35 * entrance, stem]
    return np.column_stack([ahead, beam / 2 * np.array([0.75, 1, 1, 1, 1, 0.65, 0])])


def closed_outline(length: float, length_overall: float, beam: float, block_coefficient: float) -> np.ndarray:
    starboard = half_outline(length, length_overall, beam, block_coefficient)
    return np.vstack([starboard, starboard[-2::-1] * [1, -1], starboard[:1]])
