"""A whole set of coefficients from particulars. A given value replaces its estimate, also in the later ones."""

import math
from collections.abc import Mapping

import numpy as np

from shipsim.constants import KNOT
from shipsim.kernel.maths import GRAVITY
from shipsim.ship import regression, wageningen
from shipsim.ship.model import Particulars
from shipsim.ship.resistance import resistance_coefficient

USUAL_KNOTS = {"tanker": 15.5, "bulk_carrier": 14.5, "container": 23, "car_carrier": 20, "gas_carrier": 19.5}
USUAL_KNOTS |= {"cargo": 17, "passenger": 22, "ferry": 22}
TWIN_SCREW_TYPES = ("passenger", "ferry")
_INTERACTION = ("tR", "aH", "xH", "lR", "gamma_plus", "gamma_minus")


def service_speed(kind: str, length: float, block_coefficient: float) -> float:
    """The type's usual speed, or less where Alexander's rule, Cb = 1.08 - 1.68 Fn, asks for it."""
    return min(USUAL_KNOTS[kind] * KNOT, max((1.08 - block_coefficient) / 1.68, 0.18) * math.sqrt(GRAVITY * length))


def estimate(kind: str, ship: Particulars, design_draught: float, given: Mapping[str, float]) -> dict[str, float]:
    known = dict(given)

    def settle(table: str, **estimates: float) -> list[float]:
        return [known.setdefault(f"{table}.{key}", float(value)) for key, value in estimates.items()]

    def by_form(fine: float, full: float) -> float:
        return fine + regression.full_form_share(ship) * (full - fine)

    terms = regression.derivatives(ship)
    block = ship.block_coefficient
    interaction = {name: terms.pop(name) for name in _INTERACTION}
    wake_change = {name: terms.pop(name) for name in ("C2_plus", "C2_minus")}
    surge_mass, sway_mass, _ = settle("hull", **regression.added_masses(ship))
    terms |= {"Xvr": terms["Xvr"] - sway_mass, "Yr": terms["Yr"] + surge_mass}
    centre = ship.length * float(np.interp(block, [0.62, 0.81], [-0.025, 0.035]))  # through KCS and KVLCC2
    settle("hull", **terms, **regression.cross_flow(ship), R0=resistance_coefficient(ship), centre_of_gravity=centre)

    (screws,) = settle("propeller", count=2 if kind in TWIN_SCREW_TYPES else 1)
    (rudders,) = settle("rudder", count=screws)
    twin = screws > 1
    diameter, pitch, area, blades, wake, walk = settle(
        "propeller",
        diameter=design_draught * (0.65 if twin else by_form(0.70, 0.48)),
        pitch_ratio=by_form(1.0, 0.72),
        area_ratio=by_form(0.75, 0.45),
        blades=4,
        wP0=max(0.55 * block - 0.20, 0.05) if twin else 0.5 * block - 0.05,  # Taylor
        walk=0 if twin else 1,
    )
    slimness = math.sqrt(ship.beam * ship.draught) / diameter
    deduction = 0.25014 * (ship.beam / ship.length) ** 0.28956 * slimness**0.2624 / (1 - block) ** 0.01762  # Holtrop
    settle("propeller", **wageningen.open_water(pitch, area, blades), tP=min(deduction, wake))
    settle("propeller", **_handed(wake_change, "C2", walk))

    # KCS and KVLCC2 have 1/55 and 1/59 of L d. Beamy ships get more, in proportion to DNV's rule.
    blade = ship.length * design_draught * max(1 / 57, 0.0093 * (1 + 25 * (ship.beam / ship.length) ** 2))
    blade, height = settle("rudder", area=blade * (0.6 if rudders > 1 else 1), height=diameter / by_form(0.78, 0.62))
    (eps,) = settle("rudder", eps=1.0 if twin else max(2.26 - 1.82 * (1 - wake), 0.9))
    aspect = min(max(height**2 / (1.2 * blade), 0.8), 2.5)  # the horn adds a fifth to the blade
    settle("rudder", aspect_ratio=aspect, kappa=0.55 / eps, **_handed(interaction, "gamma", walk))
    return known


def _handed(terms: dict[str, float], name: str, walk: float) -> dict[str, float]:
    """The difference between port and starboard turns comes from the screw's hand."""
    plus = terms[f"{name}_plus"]
    minus = terms[f"{name}_minus"]
    mean = (plus + minus) / 2
    half = float(np.sign(walk)) * (plus - minus) / 2
    return terms | {f"{name}_plus": mean + half, f"{name}_minus": mean - half}


def out_of_range(ship: Particulars) -> list[str]:
    """The proportions that lie outside those of the ships behind the estimates."""
    ranges = {
        "length/beam": (ship.length / ship.beam, 2.6, 7.2),
        "draught/beam": (ship.draught / ship.beam, 0.25, 0.46),
        "block coefficient": (ship.block_coefficient, 0.51, 0.85),
        "trim/draught": (ship.trim / ship.draught, 0.0, 0.6),
    }
    return [
        f"{name} is {value:.2f} (range {low:g} to {high:g})"
        for name, (value, low, high) in ranges.items()
        if not low <= round(value, 2) <= high
    ]
