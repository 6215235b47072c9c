"""A smooth curve through fixes that never overshoots them."""

import numpy as np
from scipy.interpolate import PPoly


def monotone_cubic(x: np.ndarray, y: np.ndarray) -> PPoly:
    """SciPy's PchipInterpolator for three or more rows of `y`, without the checks that cost it most of its time."""
    step = (x[1:] - x[:-1])[:, None]
    chord = (y[1:] - y[:-1]) / step
    before = 2 * step[1:] + step[:-1]
    after = step[1:] + 2 * step[:-1]
    alike = chord[:-1] * chord[1:]
    slope = np.zeros_like(y)
    np.divide((before + after) * alike, before * chord[1:] + after * chord[:-1], out=slope[1:-1], where=alike > 0)
    ends = [0, -1]
    inner = [1, -2]
    one_sided = chord[ends] + (chord[ends] - chord[inner]) * step[ends] / (step[ends] + step[inner])
    slope[ends] = np.clip(one_sided, np.minimum(3 * chord[ends], 0), np.maximum(3 * chord[ends], 0))
    bend = (slope[:-1] + slope[1:] - 2 * chord) / step
    terms = np.stack([bend / step, (chord - slope[:-1]) / step - bend, slope[:-1], y[:-1]])
    return PPoly.construct_fast(terms, x, extrapolate=False)
