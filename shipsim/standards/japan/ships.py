"""The type ships of the Japanese method: PIANC 121, Appendix G2, and the 2003 edition."""

import math
from typing import NamedTuple

from shipsim.ship.model import Ship

BALLAST_BEAM_PER_DRAUGHT = 4.4  # half as much again as the loaded VLCC's


class TypeShip(NamedTuple):
    kind: str
    length: float  # Table G2-1
    beam: float
    draught: float
    rudder_derivative: float
    side_area: float  # not printed: fitted to Table G2-2, as in models/
    bank: float  # Table G2-3
    passing: float  # Table G2-4
    overtaking: float  # Table G2-5
    turning_index: float | None  # Table G2-12


class Class2003(NamedTuple):
    name: str
    bank: float  # in beams, Table 3-4
    passing: float  # in beams, Table 3-5
    turning_index: float | None  # at a depth of 1.2 draughts, chapter 4


TYPE_SHIPS = {
    "cargo": TypeShip("cargo", 103, 20, 7, -0.0723, 596, 17.4, 32.6, 55.7, 0.58),
    "small_cargo": TypeShip("cargo", 60.4, 11.2, 4.2, -0.0881, 269, 9.8, 17.6, 30.0, 0.47),
    "container_post_panamax": TypeShip("container", 283.8, 40, 14, -0.072, 6835, 55.5, 105.0, 169.1, 0.42),
    "container_panamax": TypeShip("container", 273, 32.2, 13.3, -0.0781, 5054, 55.2, 103.6, 163.2, 0.52),
    "bulk_capesize": TypeShip("bulk_carrier", 279, 45, 17.8, -0.0699, 2791, 52.6, 98.8, 162.2, 0.52),
    "bulk_panamax": TypeShip("bulk_carrier", 216, 32.3, 13.5, -0.0696, 1381, 41.9, 79.0, 128.4, 0.49),
    "bulk_small": TypeShip("bulk_carrier", 119.2, 21.5, 6.9, -0.0773, 853, 20.3, 38.2, 64.2, 0.62),
    "vlcc": TypeShip("tanker", 316, 60, 20.4, -0.088, 3811, 49.7, 91.0, 155.7, 0.62),
    "tanker_small": TypeShip("tanker", 92, 20, 7, -0.0811, 545, 13.8, 25.2, 44.9, 0.6),
    "car_carrier_large": TypeShip("car_carrier", 190, 32.2, 10.1, -0.0731, 5319, 34.3, 64.6, 106.9, None),
    "car_carrier": TypeShip("car_carrier", 180, 32.2, 8.2, -0.0753, 4762, 31.2, 58.4, 98.2, None),
    "lng": TypeShip("gas_carrier", 270, 44.8, 10.8, -0.0762, 7410, 47.7, 90.7, 150.1, 0.75),
    "reefer": TypeShip("cargo", 144, 23.5, 7, -0.0705, 1155, 26.6, 50.5, 83.2, 0.63),
    "passenger": TypeShip("passenger", 160, 24.7, 6.6, -0.1, 4225, 25.9, 47.7, 78.3, 0.66),
    "ferry": TypeShip("ferry", 181, 29.4, 6.7, -0.0875, 3908, 30.5, 57.1, 94.7, 0.55),
}

CLASSES_2003 = {
    "gas_carrier": Class2003("LNG carrier", 0.93, 0.96, 0.45),
    "container": Class2003("container ship", 1.52, 1.95, 0.35),
    "tanker": Class2003("loaded tanker", 0.58, 0.67, 0.70),
    "bulk_carrier": Class2003("bulk carrier", 1.01, 1.27, 0.55),
    "car_carrier": Class2003("car carrier", 0.63, 0.71, None),
}
_BALLAST_TANKER = Class2003("tanker in ballast", 0.67, 0.77, 0.70)

# Table G2-2, in thousandths of a degree, for a wind as fast as the ship, every 15 deg from ahead to astern.
# The passenger ship's drift is left out: its printed row repeats the reefer's.
DRIFT = {
    "cargo": (0, 3, 7, 11, 14, 17, 17, 15, 11, 7, 3, 1, 0),
    "small_cargo": (0, 6, 11, 17, 21, 24, 24, 21, 16, 11, 6, 3, 0),
    "container_post_panamax": (0, 19, 36, 49, 56, 59, 56, 49, 40, 29, 19, 9, 0),
    "container_panamax": (0, 15, 29, 38, 42, 43, 40, 36, 30, 23, 16, 8, 0),
    "bulk_capesize": (0, 2, 5, 8, 10, 12, 12, 10, 8, 5, 3, 1, 0),
    "bulk_panamax": (0, 2, 4, 6, 8, 9, 9, 8, 6, 4, 2, 1, 0),
    "bulk_small": (0, 6, 12, 18, 24, 27, 26, 23, 18, 12, 6, 3, 0),
    "vlcc": (0, 2, 5, 8, 11, 13, 13, 11, 8, 5, 2, 1, 0),
    "tanker_small": (0, 3, 7, 11, 14, 17, 17, 15, 11, 7, 3, 1, 0),
    "car_carrier_large": (0, 41, 76, 103, 118, 122, 115, 100, 80, 59, 38, 19, 0),
    "car_carrier": (0, 51, 97, 132, 152, 158, 149, 130, 104, 76, 48, 24, 0),
    "lng": (0, 33, 63, 87, 103, 109, 105, 91, 72, 52, 32, 15, 0),
    "reefer": (0, 8, 15, 23, 28, 32, 31, 28, 22, 15, 8, 4, 0),
    "ferry": (0, 53, 100, 136, 158, 164, 155, 135, 108, 78, 50, 24, 0),
}
HELM = {
    "cargo": (0, 17, 49, 102, 169, 233, 276, 284, 257, 204, 138, 68, 1),
    "small_cargo": (0, 28, 69, 128, 199, 267, 313, 325, 300, 245, 170, 87, 1),
    "container_post_panamax": (0, 82, 178, 293, 425, 559, 671, 736, 732, 648, 485, 261, 2),
    "container_panamax": (0, 70, 143, 220, 303, 387, 461, 510, 517, 468, 357, 195, 2),
    "bulk_capesize": (0, 15, 39, 77, 124, 169, 199, 206, 189, 153, 105, 53, 0),
    "bulk_panamax": (0, 15, 36, 67, 104, 139, 162, 167, 153, 124, 85, 43, 0),
    "bulk_small": (0, 27, 70, 135, 217, 296, 351, 367, 340, 278, 194, 99, 1),
    "vlcc": (0, 8, 27, 59, 102, 143, 170, 174, 157, 123, 82, 40, 0),
    "tanker_small": (0, 15, 44, 95, 160, 223, 264, 272, 245, 193, 129, 64, 1),
    "car_carrier_large": (0, 159, 340, 556, 806, 1067, 1298, 1450, 1470, 1324, 1006, 546, 5),
    "car_carrier": (0, 161, 353, 593, 877, 1176, 1440, 1609, 1626, 1458, 1104, 598, 6),
    "lng": (0, 92, 211, 374, 573, 780, 952, 1049, 1040, 914, 680, 364, 3),
    "reefer": (0, 36, 89, 164, 255, 342, 405, 425, 397, 328, 231, 119, 1),
    "passenger": (0, 174, 363, 578, 826, 1097, 1361, 1561, 1629, 1507, 1169, 643, 6),
    "ferry": (0, 113, 253, 438, 662, 900, 1111, 1244, 1257, 1126, 851, 460, 4),
}

# Table 3-3 of 2003, in degrees, for a wind seven times as fast as the ship.
HELM_2003 = {
    "container_panamax": (0, 3.0, 6.0, 9.2, 12.6, 15.8, 18.7, 20.6, 20.7, 18.7, 14.2, 7.8, 0.1),
    "vlcc": (0, 0.4, 1.1, 2.4, 4.1, 5.7, 6.8, 6.9, 6.2, 4.9, 3.2, 1.6, 0),
    "bulk_capesize": (0, 0.6, 1.6, 3.1, 5.0, 6.8, 8.0, 8.3, 7.5, 6.1, 4.2, 2.1, 0),
    "lng": (0, 4.1, 9.2, 15.9, 23.9, 32.0, 38.7, 42.2, 41.6, 36.4, 26.9, 14.4, 0.1),
    "car_carrier": (0, 5.2, 11.3, 18.6, 27.0, 35.6, 43.1, 47.7, 47.9, 42.8, 32.3, 17.4, 0.2),
}


def _unlikeness(ship: Ship, name: str) -> float:
    size = ship.particulars
    model = TYPE_SHIPS[name]
    ratios = (size.length / model.length, size.beam / model.beam, size.draught / model.draught)
    return math.hypot(*map(math.log, ratios))


def similar(ship: Ship) -> str:
    """The type ship of her kind that is nearest in length, beam and draught."""
    names = [name for name, model in TYPE_SHIPS.items() if model.kind == ship.kind] or list(TYPE_SHIPS)
    return min(names, key=lambda name: _unlikeness(ship, name))


def same(ship: Ship) -> str | None:
    """The type ship that she is, above the water and below."""
    name = similar(ship)
    area = ship.coefficients["windage.side_area"] / TYPE_SHIPS[name].side_area
    return name if _unlikeness(ship, name) < 0.01 and abs(area - 1) < 0.02 else None


def class_2003(ship: Ship, type_ship: str | None) -> Class2003 | None:
    kind = TYPE_SHIPS[type_ship].kind if type_ship else ship.kind
    if kind == "tanker" and ship.particulars.beam / ship.particulars.draught > BALLAST_BEAM_PER_DRAUGHT:
        return _BALLAST_TANKER
    return CLASSES_2003.get(kind)
