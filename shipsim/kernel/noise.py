"""Gusts, wave groups and the pilot's error of position and aim.

They are drawn at fixed ticks and interpolated, so a run meets the same weather at any time step.
"""

import math

import numpy as np

from shipsim.kernel.inputs import Weather
from shipsim.kernel.jit import block_loop, inline
from shipsim.kernel.state import BLOCK_RUNS, BlockState
from shipsim.kernel.tables import AIM, CROSS_GUST, FAST_GUST, NOISES, POSITION_ERROR, SLOW_GUST, WAVE_GROUPS


@inline
def _noise(s: BlockState, which: int, i: int, part: float) -> float:
    return s.noise_from[which, i] + part * (s.noise_to[which, i] - s.noise_from[which, i])


@block_loop
def advance_noise(s: BlockState, weather: Weather, draws: np.ndarray, time: float) -> None:
    """`draws` has NOISES rows a tick. A run that outlasts them starts on them again."""
    ticks = time / weather.tick
    while s.ticks <= ticks + 1:
        row = s.ticks % (draws.shape[0] // NOISES) * NOISES
        for which in range(NOISES):
            correlation = weather.noise[which, 1] if s.ticks else 0.0
            fresh = weather.noise[which, 0] * math.sqrt(1 - correlation * correlation)
            for i in range(BLOCK_RUNS):
                s.noise_from[which, i] = s.noise_to[which, i]
                s.noise_to[which, i] = correlation * s.noise_to[which, i] + fresh * draws[row + which, i]
        s.ticks += 1
    part = ticks - (s.ticks - 2)
    for i in range(BLOCK_RUNS):
        along = weather.wind_speed + _noise(s, SLOW_GUST, i, part) + _noise(s, FAST_GUST, i, part)
        across = _noise(s, CROSS_GUST, i, part)
        s.wind_north[i] = along * weather.wind_north - across * weather.wind_east
        s.wind_east[i] = along * weather.wind_east + across * weather.wind_north
        s.error_process[i] = _noise(s, POSITION_ERROR, i, part)
        s.aim_process[i] = _noise(s, AIM, i, part)
        s.wave_groups[i] = _noise(s, WAVE_GROUPS, i, part)
