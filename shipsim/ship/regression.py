"""Hull and interaction coefficients from a ship's proportions.

Fine forms follow Yoshimura & Masumoto (2011). That regression would make a full form far too course-stable, so as
the block coefficient rises from the top of its range to KVLCC2's, its error on KVLCC2 is taken out.
"""

import math

from shipsim.kernel.maths import smoothstep
from shipsim.ship.model import Particulars

FINE_UP_TO = 0.65
KVLCC2 = Particulars(320.0, 58.0, 20.8, 0.81, 333.0, 7.97)
# Yasukawa & Yoshimura 2015. Xvr includes my and Yr excludes mx, as the tank measures them.
_MEASURED = {
    "Xvv": -0.040, "Xvr": 0.225, "Xrr": 0.011, "Xvvvv": 0.771,
    "Yv": -0.315, "Yr": 0.061, "Yvvv": -1.607, "Yvvr": 0.379, "Yvrr": -0.391, "Yrrr": 0.008,
    "Nv": -0.137, "Nr": -0.049, "Nvvv": -0.030, "Nvvr": -0.294, "Nvrr": 0.055, "Nrrr": -0.013,
    "tR": 0.387, "aH": 0.312, "xH": -0.464, "lR": -0.710,
    "gamma_plus": 0.640, "gamma_minus": 0.395, "C2_plus": 1.6, "C2_minus": 1.1,
}  # fmt: skip
_BY_RATIO = ("Yv", "Yr", "Nv", "Nr", "aH")  # these scale with draught or fullness, and must keep their sign


def full_form_share(ship: Particulars) -> float:
    return smoothstep(ship.block_coefficient, FINE_UP_TO, KVLCC2.block_coefficient)


def derivatives(ship: Particulars) -> dict[str, float]:
    share = full_form_share(ship)
    on_kvlcc2 = _yoshimura_masumoto(KVLCC2)
    return {
        name: value * (_MEASURED[name] / on_kvlcc2[name]) ** share
        if name in _BY_RATIO
        else value + share * (_MEASURED[name] - on_kvlcc2[name])
        for name, value in _yoshimura_masumoto(ship).items()
    }


def _yoshimura_masumoto(ship: Particulars) -> dict[str, float]:
    block = ship.block_coefficient
    slenderness = ship.length / ship.beam
    k = 2 * ship.draught / ship.length
    c = ship.fullness
    tau = min(max(ship.trim / ship.draught, -0.1), 0.6)
    stern_trim = max(tau, 0.0)  # the squared terms were fitted on trim by the stern alone
    return {
        "Xvv": 1.15 * c - 0.18,
        "Xvr": 1.91 * c - 0.08,
        "Xrr": 0.008 - 0.085 * c,
        "Xvvvv": 1.10 - 6.68 * c,
        "Yv": -(math.pi * k / 2 + 1.4 * c) * (1 + 0.54 * stern_trim**2),
        "Yr": 0.5 * c * (1 + 1.82 * stern_trim**2),
        "Yvvv": -(0.185 * slenderness + 0.48),
        "Yvvr": 0.97 * tau / block - 0.75,
        "Yvrr": -(0.26 * (1 - block) * slenderness + 0.11),
        "Yrrr": 0.069 * tau - 0.051,
        "Nv": -k * (1 - 0.85 * tau),
        "Nr": -k * max(0.54 - k, 0.27) * (1 + 0.33 * tau),
        "Nvvv": 0.69 * block - 0.66,
        "Nvvr": 1.55 * c - 0.76,
        "Nvrr": 0.098 - 0.075 * (1 - block) * slenderness,
        "Nrrr": 0.25 * c - 0.056,
        "tR": 0.39 - 0.32 * tau,
        "aH": 3.6 * c,
        "xH": -0.4,
        "lR": -0.9,
        "gamma_plus": 2.06 * c + 0.14,
        "gamma_minus": 2.06 * c + 0.14,
        "C2_plus": 1.0,
        "C2_minus": 1.0,
    }


def added_masses(ship: Particulars) -> dict[str, float]:
    """Zhou's (1983) fit to Motora's charts."""
    block = ship.block_coefficient
    mass = 2 * ship.fullness
    a = ship.draught / ship.beam
    s = min(max(ship.length / ship.beam, 3.5), 9.0)
    surge = 0.398 + 11.97 * block * (1 + 3.73 * a) - 2.89 * block * s * (1 + 1.13 * a)
    surge += 0.175 * block * s**2 * (1 + 0.541 * a) - 1.107 * s * a
    sway = 0.882 - 0.54 * block * (1 - 1.6 * a) - 0.156 * s * (1 - 0.673 * block)
    sway += 0.826 * a * s * (1 - 0.678 * a) - 0.638 * block * a * s * (1 - 0.669 * a)
    gyradius = 33 - 76.85 * block * (1 - 0.784 * block) + 3.43 * s * (1 - 0.63 * block)
    return {"mx": mass * max(surge / 100, 0.01), "my": mass * max(sway, 0.2), "Jz": mass * (gyradius / 100) ** 2}


def cross_flow(ship: Particulars) -> dict[str, float]:
    """Yoshimura, Nakao & Ishibashi (2009), held within their range."""
    by_draught = min(max(ship.length / ship.draught, 13.0), 22.0)
    by_beam = min(max(ship.length / ship.beam, 4.8), 6.9)
    return {"CD": 1.848 - 0.0591 * by_draught, "CrY": 0.520 * by_beam - 1.062, "CrN": 0.0742 * by_draught - 0.297}
