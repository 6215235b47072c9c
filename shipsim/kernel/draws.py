"""Standard normal numbers that depend only on (seed, condition, run, position in the run)."""

import math

import numpy as np

from shipsim.kernel.jit import entry, inline
from shipsim.kernel.maths import sin_cos
from shipsim.kernel.state import BLOCK_RUNS

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def _mix(z: np.uint64) -> np.uint64:
    """The SplitMix64 finaliser (Steele, Lea & Flood 2014)."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _minus_log_of_uniform(bits: np.uint64) -> float:
    """-ln(u), for the u in (0, 1) that the bits stand for: its binary exponent plus a series for the rest."""
    u = np.float64((np.float64(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52)
    pattern = u.view(np.int64)
    exponent = (pattern - 0x3FE6A09E667F3BCD) >> 52  # leaves the mantissa between sqrt(1/2) and sqrt(2)
    mantissa = np.int64(pattern - (exponent << 52)).view(np.float64)
    t = (mantissa - 1) / (mantissa + 1)
    q = t * t
    return float(-exponent * math.log(2) - 2 * t * (1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q / 9)))))


@entry
def fill_draws(key: np.uint64, runs: np.ndarray, pairs: np.ndarray, rows: np.ndarray, draws: np.ndarray) -> None:
    """Put those `pairs` of each run's sequence in their two `rows` of `draws`, by Box and Muller's method."""
    for pair in range(len(pairs)):
        pair_key = _mix(key + GOLDEN * np.uint64(pairs[pair]))
        first = draws[rows[pair, 0]]
        second = draws[rows[pair, 1]]
        for i in range(BLOCK_RUNS):
            bits = _mix(pair_key + GOLDEN * np.uint64(runs[i]))
            radius = math.sqrt(2 * _minus_log_of_uniform(bits))
            sin, cos = sin_cos(float(np.int64(_mix(bits + GOLDEN) >> np.uint64(12))) * (math.tau * 2.0**-52))
            first[i] = radius * cos
            second[i] = radius * sin
