"""Bank effect, on Lataire's inverse distance to the bank, D. docs/theory/banks.md gives the fit."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.kernel import tables as t
from shipsim.kernel.hull import TERM, Hull
from shipsim.kernel.jit import block_loop, inline, unaliased
from shipsim.kernel.maths import GRAVITY, greater, lesser, smoothstep
from shipsim.kernel.site import on_grid
from shipsim.kernel.state import BLOCK_RUNS, BlockState

# Fitted to Flanders Hydraulics' measurements.
SWAY = 0.0055
YAW = 0.0058
SUCTION = 0.21
SUCTION_LEVER = 0.15  # ship lengths
SATURATION = 14.0
# Net keel clearances, in draughts, between which the hull's attraction turns to repulsion; it is zero half-way.
REPELLED_BELOW = 0.03
ATTRACTED_ABOVE = 0.30
MOST_FROUDE_SQUARED = 0.8  # assumed: it keeps the force finite near the critical speed
STERN_SHOULDER = 1  # stations of the outline
BOW_SHOULDER = 4


class Banks(NamedTuple):
    present: bool
    nearness: np.ndarray  # (sections, offsets) D, positive where the starboard bank is the nearer
    drag: np.ndarray  # added resistance, as a share of that in open water of the same depth


@inline
def bank_forces(
    hull: Hull, D_bow: float, D_stern: float, u: float, depth: float, squat: float, thrust: float
) -> tuple[float, float]:
    """Y and N, from one force at each perpendicular. Where D is the same at both:

    Y = D (q SWAY s(clearance) + SUCTION (T/h) thrust),  q = rho/2 L T u^2/sqrt(1 - Frh^2)
    N = -D L (q YAW (T/h)^2 + SUCTION_LEVER SUCTION (T/h) thrust)
    """
    D_bow /= math.sqrt(1 + (D_bow / SATURATION) ** 2)
    D_stern /= math.sqrt(1 + (D_stern / SATURATION) ** 2)
    per_depth = 1 / greater(depth, hull.d)
    u2 = greater(u, 0.0) ** 2
    q = 0.5 * hull.rho * hull.L * hull.d * u2 / math.sqrt(1 - lesser(u2 * per_depth / GRAVITY, MOST_FROUDE_SQUARED))
    x = hull.d * per_depth
    suction = SUCTION * hull.d * per_depth * greater(thrust, 0.0)
    attraction = 2 * smoothstep((depth - squat) / hull.d - 1, REPELLED_BELOW, ATTRACTED_ABOVE) - 1
    sway = q * SWAY * attraction + suction
    yaw = q * YAW * x * x + SUCTION_LEVER * suction
    bow, stern = D_bow * (0.5 * sway - yaw), D_stern * (0.5 * sway + yaw)
    return bow + stern, 0.5 * hull.L * (bow - stern)


@inline
def _at_station(s: BlockState, grid: np.ndarray, k: int, i: int, lateral_spacing: float) -> float:
    at = 0.5 * (s.point_at[2 * k, i] + s.point_at[2 * k + 1, i])
    return on_grid(grid, at, 0.5 * (s.point_offset[2 * k, i] + s.point_offset[2 * k + 1, i]), lateral_spacing)


@block_loop
def feel_banks(s: BlockState, banks: Banks, hull: Hull, spacing: float, lateral_spacing: float) -> None:
    unaliased()
    for i in range(BLOCK_RUNS):
        bow = s.forward[i] * _at_station(s, banks.nearness, BOW_SHOULDER, i, lateral_spacing)
        stern = s.forward[i] * _at_station(s, banks.nearness, STERN_SHOULDER, i, lateral_spacing)
        drag = on_grid(banks.drag, s.station[i] / spacing, s.offset[i], lateral_spacing) * s.terms[TERM.R0, i]
        s.loads[t.BANK, t.SURGE, i] = -drag * 0.5 * hull.rho * hull.L * hull.d * s.u[i] * abs(s.u[i])
        s.loads[t.BANK, t.SWAY, i], s.loads[t.BANK, t.YAW, i] = bank_forces(
            hull, bow, stern, s.u[i], s.depth[i], s.squat[i], s.thrust[i]
        )
