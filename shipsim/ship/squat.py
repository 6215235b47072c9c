"""The squat formulas of PIANC Report 121, Appendix D. docs/theory/keel.md gives the equations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shipsim.constants import KNOT
from shipsim.kernel.maths import GRAVITY
from shipsim.ship.model import Particulars

MIDSHIP_COEFFICIENT = 0.98
GREATEST_FROUDE = 0.95  # Tuck's factor is infinite at 1
GREATEST_BLOCKAGE = 0.9
LOWEST_TRENCH = 0.2  # Huuska's lowest; below it every formula fades to its open-water form
CANAL_TRENCH = 0.85  # PIANC D.5.5 takes banks this high for a canal
CANAL_FACTOR = 1.15  # fitted: lifts Huuska to the Suez and Panama measurements

# Table D-3: Huuska's K1 against blockage, for each trench height over depth.
_BLOCKAGES = (0.03, 0.05, 0.10, 0.15, 0.20, 0.25)
_K1 = {
    0.2: (1.0, 1.6, 2.8, 4.45, 5.5, 6.25),
    0.4: (1.0, 1.5, 2.6, 3.5, 4.45, 5.3),
    0.6: (1.0, 1.3, 1.75, 2.6, 3.4, 3.65),
    0.8: (1.0, 1.2, 1.5, 1.9, 2.15, 2.3),
    1.0: (1.0, 1.0, 1.0, 1.0, 1.0, 1.0),
}


@dataclass(frozen=True)
class Trapezoid:
    """A trapezoidal channel, its slopes carried up to the surface. The arrays broadcast together."""

    depth: np.ndarray
    width: np.ndarray  # at the bottom
    top_width: np.ndarray  # at the surface
    trench: np.ndarray  # height of the banks over the depth: 0 in open water, 1 in a canal

    @property
    def mean_depth(self) -> np.ndarray:
        return self.depth * (self.width + self.top_width) / (2 * self.top_width)

    @property
    def confinement(self) -> np.ndarray:
        return np.minimum(self.trench / LOWEST_TRENCH, 1.0)

    def blockage(self, ship: Particulars) -> np.ndarray:
        return np.minimum(_midship_area(ship) / (self.mean_depth * self.top_width), GREATEST_BLOCKAGE)


def width_of_influence(ship: Particulars) -> float:
    """Barrass's width beyond which water counts as open."""
    return float(7.04 * ship.beam / ship.block_coefficient**0.85)


def critical_speed(ship: Particulars, section: Trapezoid) -> np.ndarray:
    """Römisch's: the speed at which the return flow chokes, and that a displacement ship cannot pass."""
    h = section.depth
    trench = section.trench
    open_water = np.minimum(0.58 * (h * ship.length / (ship.draught * ship.beam)) ** 0.125, 1.0)
    canal = (2 * np.sin(np.arcsin(1 - section.blockage(ship)) / 3)) ** 1.5
    return (open_water * (1 - trench) + canal * trench) * np.sqrt(GRAVITY * (h - trench * (h - section.mean_depth)))


def squat(ship: Particulars, section: Trapezoid, speed: ArrayLike, formula: str = "auto") -> np.ndarray:
    """The sinkage of the end that sinks most, in metres, at a speed through the water."""
    return FORMULAS[formula](ship, section, np.abs(np.asarray(speed, dtype=float)))


def _midship_area(ship: Particulars) -> float:
    return MIDSHIP_COEFFICIENT * ship.beam * ship.draught


def _slender_body(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    froude = np.minimum(speed / np.sqrt(GRAVITY * section.depth), GREATEST_FROUDE)
    return ship.volume / ship.length**2 * froude**2 / np.sqrt(1 - froude**2)


def _width_factor(blockage: np.ndarray, trench: np.ndarray) -> np.ndarray:
    """Huuska's Ks."""
    heights = list(_K1)
    k1 = sum(
        np.interp(trench, heights, weights) * np.interp(blockage, _BLOCKAGES, row)
        for weights, row in zip(np.eye(len(heights)), _K1.values(), strict=True)
    )
    return 1 + np.maximum(7.45 * blockage / k1 - 0.24, 0) * np.minimum(trench / LOWEST_TRENCH, 1.0)


def _icorels(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    return 2.4 * _slender_body(ship, section, speed)


def _huuska(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    return _icorels(ship, section, speed) * _width_factor(section.blockage(ship), section.trench)


def _tuck(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    scale = _slender_body(ship, section, speed) * _width_factor(section.blockage(ship), section.trench)
    return 1.46 * scale + 0.5 * ship.length * np.sin(scale / ship.length)


def _barrass(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    open_water = _midship_area(ship) / (width_of_influence(ship) * section.depth)
    blockage = open_water + section.confinement * np.maximum(section.blockage(ship) - open_water, 0)
    return np.clip(5.74 * blockage**0.76, 1, 2) * ship.block_coefficient * (speed / KNOT) ** 2 / 100


def _eryuzlu(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    h = section.depth
    draught = ship.draught
    narrow = 1 + section.confinement * np.maximum(3.1 / np.sqrt(section.width / ship.beam) - 1, 0)
    return 0.298 * h**2 / draught * (speed / np.sqrt(GRAVITY * draught)) ** 2.289 * (h / draught) ** -2.972 * narrow


def _yoshimura(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    shallowness = ship.draught / section.depth
    c = ship.fullness
    past_hull = speed / (1 - section.confinement * section.blockage(ship))
    return ((0.7 + 1.5 * shallowness) * c + 15 * shallowness * c**3) * past_hull**2 / GRAVITY


def _roemisch(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    share = np.minimum(speed / critical_speed(ship, section), 1.0)
    bow_or_stern = max((10 * ship.fullness) ** 2, 1.0)
    at_critical = bow_or_stern * 0.155 * np.sqrt(section.depth * ship.draught)
    return 8 * share**2 * ((share - 0.5) ** 4 + 0.0625) * at_critical


def _auto(ship: Particulars, section: Trapezoid, speed: np.ndarray) -> np.ndarray:
    """Huuska's, raised in canals; or Römisch's where more, since only his steepens towards the critical speed."""
    canal = np.interp(section.trench, (0.6, CANAL_TRENCH), (0.0, 1.0))
    blockage = section.blockage(ship)
    factor = (1 - canal) * _width_factor(blockage, section.trench)
    factor = factor + canal * CANAL_FACTOR * _width_factor(blockage, np.ones(()))
    return np.maximum(factor * _icorels(ship, section, speed), _roemisch(ship, section, speed))


FORMULAS: dict[str, Callable[[Particulars, Trapezoid, np.ndarray], np.ndarray]] = {
    "auto": _auto,
    "icorels": _icorels,
    "tuck": _tuck,
    "huuska": _huuska,
    "barrass": _barrass,
    "eryuzlu": _eryuzlu,
    "yoshimura": _yoshimura,
    "roemisch": _roemisch,
}

_FROUDE = "depth Froude number"
_DEPTH = "depth/draught"
_BLOCK = "block coefficient"
# Table D-2. The default's range is that of the formulas and measurements behind it, less deep water, where squat is
# small and no danger.
_FINNISH = {_FROUDE: (0, 0.7), _BLOCK: (0.6, 0.8), "beam/draught": (2.19, 3.5), _DEPTH: (1.1, 2.0)}
_FINNISH |= {"length/beam": (5.5, 8.5), "length/draught": (16.1, 20.2)}
RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "auto": {_FROUDE: (0, 0.7), _DEPTH: (1.1, np.inf), "blockage": (0, 0.25)},
    "icorels": _FINNISH | {"bank height/depth": (0, 0.81)},
    "tuck": {},
    "huuska": _FINNISH,
    "barrass": {_BLOCK: (0.5, 0.85), _DEPTH: (1.1, 1.4), "blockage": (0, 0.25)},
    "eryuzlu": {_BLOCK: (0.8, 1), "beam/draught": (2.4, 2.9), _DEPTH: (1.1, 2.5), "length/beam": (6.7, 6.8)}
    | {"bank height/depth": (0, CANAL_TRENCH)},
    "yoshimura": {_BLOCK: (0.55, 0.8), "beam/draught": (2.5, 5.5), _DEPTH: (1.2, np.inf), "length/beam": (3.7, 6.0)},
    "roemisch": {_DEPTH: (1.19, 2.25)},
}


def out_of_range(ship: Particulars, section: Trapezoid, speed: ArrayLike, formula: str) -> list[str]:
    """Each quantity that leaves the formula's range, in words, at its worst."""
    values: dict[str, ArrayLike] = {
        _FROUDE: np.asarray(speed) / np.sqrt(GRAVITY * section.depth),
        _DEPTH: section.depth / ship.draught,
        _BLOCK: ship.block_coefficient,
        "beam/draught": ship.beam / ship.draught,
        "length/beam": ship.length / ship.beam,
        "length/draught": ship.length / ship.draught,
        "blockage": section.blockage(ship) * section.confinement,
        "bank height/depth": section.trench,
    }
    found = []
    for name, (low, high) in RANGES[formula].items():
        least, most = round(float(np.min(values[name])), 2), round(float(np.max(values[name])), 2)
        if least < low:
            found.append(f"{name} {least:g} is under {low:g}")
        elif most > high:
            found.append(f"{name} {most:g} is over {high:g}")
    return found
