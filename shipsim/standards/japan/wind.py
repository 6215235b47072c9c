"""Drift and check helm in wind, by the Japanese method (PIANC 121, G2.3.1.1, G2.8, G3.7)."""

import math
from typing import NamedTuple

import numpy as np

from shipsim.ship.model import Particulars, Ship
from shipsim.ship.windage import windage
from shipsim.standards.japan import ships as japan_ships

AIR_OVER_WATER = 1.225 / 1025
FLOW_STRAIGHTENING = 0.4
TABULATED_DEPTHS = (1.19, 1.21)  # in draughts: the tables are for 1.2
_TABULATED_ANGLES = np.radians(np.arange(0, 181, 15))


class Balance(NamedTuple):
    """In radians, for a wind as fast as the ship. Both grow with the square of the ratio of those speeds."""

    drift: np.ndarray
    helm: np.ndarray
    source: str


def balance(ship: Ship, depth: float, angles: np.ndarray, edition: int) -> Balance:
    """From the tables for a type ship at their depth, and otherwise by the calculation that made them."""
    name = japan_ships.same(ship)
    low, high = TABULATED_DEPTHS
    if name is None or name not in japan_ships.DRIFT or not low <= depth / ship.particulars.draught <= high:
        return calculated(ship, depth, angles)

    def read(row: tuple[float, ...]) -> np.ndarray:
        return np.radians(np.interp(angles, _TABULATED_ANGLES, row))

    earlier = japan_ships.HELM_2003.get(name) if edition == 2003 else None
    helm = read(earlier) / 7**2 if earlier else read(japan_ships.HELM[name]) / 1000
    return Balance(read(japan_ships.DRIFT[name]) / 1000, helm, "Table G2-2")


def calculated(ship: Ship, depth: float, angles: np.ndarray) -> Balance:
    """Eqs. G2-27 and G2-28. The rudder's size cancels out of the drift, and sets only the helm."""
    size = ship.particulars
    air = ship.table("windage")
    series = windage(size.length, size.beam, air["side_area"], air["front_area"], air["centre"])
    sines = np.sin(np.outer(angles, (1, 2, 3))) * AIR_OVER_WATER / (size.length * size.draught)
    force = sines @ series[6:9]
    moment = sines @ series[9:12] / size.length
    y_rudder = _rudder_derivative(ship)
    n_rudder = -0.5 * y_rudder
    y_sway, n_sway = sway_derivatives(size, depth, y_rudder)
    determinant = y_sway * n_rudder - n_sway * y_rudder
    drift = (force * n_rudder - moment * y_rudder) / determinant
    helm = (force * n_sway - moment * y_sway) / determinant
    return Balance(np.abs(drift), np.abs(helm), "G2.8")


def sway_derivatives(size: Particulars, depth: float, y_rudder: float) -> tuple[float, float]:
    """Y*'v and N*'v of Eqs. G2-29 and G2-30."""
    aspect = 2 * size.draught / size.length
    shallowness = min(size.draught / depth, 1.0)
    angle = math.pi / 2 * shallowness

    def effective(power: float) -> float:
        return aspect / (aspect * shallowness / 2 + (angle / math.tan(angle)) ** power)

    fin = FLOW_STRAIGHTENING * y_rudder
    return -(math.pi / 2 * effective(2.3) + 1.4 * size.fullness) + fin, -effective(1.7) - fin / 2


def _rudder_derivative(ship: Ship) -> float:
    """Y'δ: a type ship's from Table G2-1, and any other's from Eq. G2-31."""
    name = japan_ships.same(ship)
    if name:
        return japan_ships.TYPE_SHIPS[name].rudder_derivative
    size = ship.particulars
    rudder = ship.table("rudder")
    inflow = 0.7 if ship.coefficients["propeller.count"] > rudder["count"] else 1.1
    lift = 6.13 * rudder["aspect_ratio"] / (rudder["aspect_ratio"] + 2.25)
    return -inflow * (1 + rudder["aH"]) * lift * rudder["count"] * rudder["area"] / (size.length * size.draught)
