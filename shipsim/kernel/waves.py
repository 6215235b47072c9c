"""Wave drift loads, by DNV-ST-0111 (2021), section 3.7."""

import math
from typing import NamedTuple

from shipsim.kernel import tables as t
from shipsim.kernel.jit import block_loop, inline
from shipsim.kernel.maths import atan2
from shipsim.kernel.state import BLOCK_RUNS, BlockState


class Waves(NamedTuple):
    north: float = 1.0  # the direction that they come from, as a unit vector
    east: float = 0.0
    surge_ahead: float = 0.0  # 0.09 Q B f hA
    surge_astern: float = 0.0  # 0.09 Q B f hB
    sway: float = 0.0  # 0.09 Q Los f
    length: float = 0.0  # Los


@inline
def wave_forces(w: Waves, from_ahead: float, from_starboard: float) -> tuple[float, float, float]:
    """Mean X, Y and N for waves that come from the angle a off the bow.

    X = h1 (0.05 + 0.95 atan(1.45 (a - 1.75))),  Y = -sway sin a,  N = Y Los (0.05 - 0.14 a/pi)
    """
    a = atan2(abs(from_starboard), from_ahead)
    X = (w.surge_ahead + a / math.pi * (w.surge_astern - w.surge_ahead)) * (0.05 + 0.95 * atan2(1.45 * (a - 1.75), 1.0))
    Y = -w.sway * from_starboard
    return X, Y, Y * w.length * (0.05 - 0.14 * a / math.pi)


@block_loop
def feel_waves(s: BlockState, w: Waves) -> None:
    for i in range(BLOCK_RUNS):
        X, Y, N = wave_forces(w, w.north * s.cos[i] + w.east * s.sin[i], w.east * s.cos[i] - w.north * s.sin[i])
        group = 1 + s.wave_groups[i]
        s.loads[t.WAVES, t.SURGE, i] = group * X
        s.loads[t.WAVES, t.SWAY, i] = group * Y
        s.loads[t.WAVES, t.YAW, i] = group * N
