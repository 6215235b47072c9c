"""How the coefficients change with depth. Throughout, x is draught over depth."""

from collections.abc import Mapping

import numpy as np

from shipsim.ship.model import Particulars

METHODS = ("hirano", "ankudinov")
# The fits run away in shallower water, so from here x levels off smoothly, at most OVERRUN further on.
FITTED_TO = 1 / 1.2
OVERRUN = 0.045
EXTRAPOLATED_BELOW = 1.15  # depth over draught
# Fitted, one value for all ships, to Esso Osaka's turn and KVLCC2's zig-zag at h/T 1.2. There it gives a tanker
# 2.4 times her yaw damping, between the 2.0 and 4.1 that tanks have measured.
ANKUDINOV_IN_DAMPING = 0.75
# Fitted to Esso Osaka's turns at h/T 1.5 and 1.2. They are not measured derivatives.
TURN_DAMPING = 6.0
TURN_DAMPING_POWER = 4.5


def hirano_derivatives(ship: Particulars, x: np.ndarray) -> dict[str, np.ndarray]:
    """Linear derivatives by Hirano et al. (1985), as in PIANC 121, G3.6.3."""
    k = 2 * ship.draught / ship.length
    angle = np.pi / 2 * np.maximum(x, 1e-9)

    def aspect(power: float) -> np.ndarray:
        return k / (x * k / 2 + (angle / np.tan(angle)) ** power)

    return {
        "Yv": -(np.pi / 2 * aspect(2.3) + 1.4 * ship.fullness),
        "Nv": -aspect(1.7),
        "Yr": np.pi / 4 * aspect(0.7),
        "Nr": -(0.54 * aspect(0.7) - aspect(0.7) ** 2),
    }


def ankudinov_factors(ship: Particulars, x: np.ndarray) -> dict[str, np.ndarray]:
    """Shallow over deep, by Ankudinov et al. (1990)."""
    y = x / (1 - x)
    flatness = ship.beam / ship.draught
    k0 = 1 + 0.0775 * y**2 - 0.011 * y**3 + 0.000068 * y**5
    k1 = -0.0643 * y + 0.0724 * y**2 - 0.0113 * y**3 + 0.0000767 * y**5
    k2 = min(0.0342, 0.137 / flatness) * y
    b = ship.block_coefficient * flatness * (1 + ship.beam / ship.length) ** 2

    def factor(first: float, second: float) -> np.ndarray:
        return k0 + first * k1 * b + second * k2 * b**2

    gv = factor(2 / 3, 8 / 15)
    gnr = factor(8 / 15, 40 / 105)
    fnr = factor(1 / 2, 1 / 3)
    fnv = factor(1, 1)
    fyv = 1.5 * fnv - 0.5
    cubic = 2.25 * fnv - 1.25
    return {
        "mx": gv, "my": gv, "Jz": gnr,
        "Yv": fyv, "Yr": factor(2 / 5, 24 / 105), "Yvvv": cubic, "Yvvr": fyv, "Yvrr": fyv, "Yrrr": fnr,
        "Nv": fnv, "Nr": fnr, "Nvvv": cubic, "Nvvr": gnr, "Nvrr": gnr, "Nrrr": gv,
    }  # fmt: skip


def depth_factors(ship: Particulars, x: np.ndarray, method: str = METHODS[0]) -> dict[str, np.ndarray]:
    """Shallow over deep, for the hull.

    "hirano" is Hirano's Yv, Nv and Yr, completed by Ankudinov's yaw damping, added masses and nonlinear terms.
    His four derivatives alone would turn a ship tighter in shallow water, the reverse of what trials show.
    """
    x = _levelled(x)
    factors = ankudinov_factors(ship, x)
    if method == "hirano":
        shallow = hirano_derivatives(ship, x)
        deep = hirano_derivatives(ship, np.zeros(1))
        factors |= {name: shallow[name] / deep[name] for name in ("Yv", "Nv", "Yr")}
        by_hirano = np.maximum(shallow["Nr"] / deep["Nr"], 1.0)
        factors["Nr"] = factors["Nr"] ** ANKUDINOV_IN_DAMPING * by_hirano ** (1 - ANKUDINOV_IN_DAMPING)
    # Resistance by Furukawa et al. 2016. That cross-flow drag grows as Yv does is assumed.
    return factors | {"R0": 1 + 0.388 * x**2, "CD": factors["Yv"]}


def at_depths(ship: Particulars, deep: Mapping[str, float], x: np.ndarray, method: str) -> dict[str, np.ndarray]:
    """The coefficients in `deep` at each x. Ankudinov's method changes the hull alone."""
    factors = depth_factors(ship, x, method)
    terms = {name: value * factors.get(name, np.ones_like(x)) for name, value in deep.items()}
    if method != "hirano":
        return terms
    x = _levelled(x)
    # Power laws through the values at h/T 1.5 and 1.2 of Hirano (1984) and Yoshimura (1986), for Esso Osaka.
    for name in ("aH", "xH"):
        terms[name] += 0.39 * (1.2 * x) ** 2.6
    terms["tP"] = 1 - (1 - terms["tP"]) * (1 - 0.038 * (1.2 * x) ** 4.8)
    # Amin & Hasegawa's (2010) wake for KVLCC2. Their fit turns over for slender hulls, so it is not followed there.
    rudder_wake = terms["eps"] * (1 - terms["wP0"])
    terms["wP0"] += np.minimum(terms["wP0"], 0.6 * (1 - terms["wP0"])) * 0.51 * x**1.655
    # The rudder keeps its inflow of deep water, as eps does in Yoshimura's (1986) car carrier.
    terms["eps"] = rudder_wake / (1 - terms["wP0"])
    for name in ("Nvvr", "Nrrr"):
        terms[name] *= 1 + TURN_DAMPING * (1.2 * x) ** TURN_DAMPING_POWER
    return terms


def _levelled(x: np.ndarray) -> np.ndarray:
    return np.where(x > FITTED_TO, FITTED_TO + OVERRUN * np.tanh((x - FITTED_TO) / OVERRUN), x)
