"""Hull forces of the MMG standard method (Yasukawa & Yoshimura 2015)."""

import math
from typing import Any, NamedTuple

from shipsim.kernel.jit import inline
from shipsim.kernel.maths import TINY, smoothstep

# Cosines of the flow's angle at the ends of the ship. A hard-over turn stays above the second.
ADRIFT_BELOW = 0.65
UNDER_WAY_ABOVE = 0.85
STRIPS = (-0.394338, -0.105662, 0.105662, 0.394338)  # two Gauss points on each half of the hull


class Hull(NamedTuple):
    L: float
    B: float
    d: float
    rho: float
    m: float  # kg
    xG: float
    Iz: float  # about midship
    CrY: float
    CrN: float


class Terms(NamedTuple):
    """Every coefficient that changes with depth. All are dimensionless, on L and d."""

    R0: float
    Xvv: float
    Xvr: float
    Xrr: float
    Xvvvv: float
    Yv: float
    Yr: float
    Yvvv: float
    Yvvr: float
    Yvrr: float
    Yrrr: float
    Nv: float
    Nr: float
    Nvvv: float
    Nvvr: float
    Nvrr: float
    Nrrr: float
    mx: float
    my: float
    Jz: float
    wP0: float
    tP: float
    aH: float
    xH: float
    gamma_plus: float
    gamma_minus: float
    eps: float
    CD: float


TERM: Any = Terms(*range(len(Terms._fields)))  # the row of each coefficient in a table of them


@inline
def _under_way(c: Terms, u: float, sway: float, swing: float) -> tuple[float, float, float]:
    """Forces over rho L d/2, with v' = v/U and r' = r L/U.

    X' = -R0 + Xvv v'^2 + Xvr v'r' + Xrr r'^2 + Xvvvv v'^4
    Y' = Yv v' + Yr r' + Yvvv v'^3 + Yvvr v'^2 r' + Yvrr v' r'^2 + Yrrr r'^3, and N' alike
    """
    U2 = u * u + sway * sway + TINY
    per_U = 1.0 / math.sqrt(U2)
    v = sway * per_U
    r = swing * per_U
    vv = v * v
    rr = r * r
    X = -c.R0 + vv * (c.Xvv + c.Xvvvv * vv) + c.Xvr * v * r + c.Xrr * rr
    Y = v * (c.Yv + c.Yvvv * vv + c.Yvrr * rr) + r * (c.Yr + c.Yvvr * vv + c.Yrrr * rr)
    N = v * (c.Nv + c.Nvvv * vv + c.Nvrr * rr) + r * (c.Nr + c.Nvvr * vv + c.Nrrr * rr)
    return U2 * X, U2 * Y, U2 * N


@inline
def _adrift(hull: Hull, c: Terms, u: float, v: float, swing: float) -> tuple[float, float, float]:
    """Linear lift plus cross-flow drag along the hull (Yoshimura, Nakao & Ishibashi 2009).

    Y = Yv v |u| + Yr r L u - CD integral of w |w| dx, with w = v + CrY r L x, and N alike
    """
    drag = 0.0
    moment = 0.0
    for x in STRIPS:
        across = v + hull.CrY * swing * x
        turning = v + hull.CrN * swing * x
        drag += 0.25 * across * abs(across)
        moment += 0.25 * turning * abs(turning) * x
    return (
        -c.R0 * u * math.sqrt(u * u + v * v + TINY) + c.Xvr * v * swing,
        c.Yv * v * abs(u) + c.Yr * swing * u - c.CD * drag,
        c.Nv * v * u + c.Nr * swing * abs(u) - c.CD * moment,
    )


@inline
def hull_forces(hull: Hull, c: Terms, u: float, v: float, r: float) -> tuple[float, float, float]:
    """X, Y and N about midship: the tank's polynomials where they were measured, cross-flow drag beyond."""
    swing = r * hull.L
    headway = u / math.sqrt(u * u + v * v + 0.25 * swing * swing + TINY)
    share = smoothstep(headway, ADRIFT_BELOW, UNDER_WAY_ABOVE)
    X1, Y1, N1 = _under_way(c, u, v, swing)
    X0, Y0, N0 = _adrift(hull, c, u, v, swing)
    scale = 0.5 * hull.rho * hull.L * hull.d
    one = scale * share
    other = scale * (1 - share)
    return one * X1 + other * X0, one * Y1 + other * Y0, hull.L * (one * N1 + other * N0)
