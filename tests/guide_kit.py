"""Cases for the design guides, in the units that the guides print."""

from dataclasses import replace
from functools import cache

import numpy as np
from kit import KNOT

import shipsim
from shipsim.scenario.concept import Concept
from shipsim.standards.case import Case

model = cache(lambda name: shipsim.load_ship(name).build())


def ship(name="cargo", **size):
    return replace(model(name), particulars=replace(model(name).particulars, **size))


def case(vessel, kn=10, ratio=2.0, wind=0, cross=0, along=0, keys=None, **more):
    """Speeds are in knots, and wind and waves abeam."""
    abeam = np.array([np.pi / 2])
    given = {"wind_speed": wind * KNOT, "wind_angles": abeam, "wave_angles": abeam, "wave_period": 8.0}
    given |= {"cross_currents": np.array([cross * KNOT]), "along_currents": np.array([along * KNOT])}
    keys = Concept.model_validate(keys or {})
    return Case(vessel, kn * KNOT, ratio * vessel.particulars.draught, keys=keys, **given | more)


def term(answer, start):
    (found,) = (each.metres for each in answer.terms if each.name.startswith(start))
    return found
