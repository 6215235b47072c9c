"""Level layers of soil, and the slope that a cut through them stands at."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shipsim.scenario.dredging import DredgingTable, Layer
from shipsim.scenario.schema import Scenario
from shipsim.waterway.site import ON_TOE

ANY_SOIL = "All soil"


@dataclass(frozen=True)
class Stratum:
    """A layer with its defaults filled in. Levels are depths below chart datum."""

    name: str
    top: float
    base: float
    slope: float  # horizontal per vertical
    rate: float | None


def strata_of(scenario: Scenario) -> list[Stratum]:
    """From the top down. The first has no top and the last no base."""
    table = scenario.dredging or DredgingTable()
    layers = table.layers or (Layer(name=ANY_SOIL),)
    levels = [-math.inf, *(float(layer.down_to or 0.0) for layer in layers[:-1]), math.inf]
    return [
        Stratum(
            layer.name,
            levels[number],
            levels[number + 1],
            scenario.channel.side_slope if layer.side_slope is None else layer.side_slope,
            table.rate if layer.rate is None else layer.rate,
        )
        for number, layer in enumerate(layers)
    ]


def run_to(strata: list[Stratum], floor: ArrayLike, level: ArrayLike) -> np.ndarray:
    """How far beyond the toe a slope has risen from `floor` to `level`."""
    run = np.zeros(())
    for stratum in strata:
        run = run + stratum.slope * np.maximum(np.minimum(floor, stratum.base) - np.maximum(level, stratum.top), 0)
    return run


def profile(strata: list[Stratum], floor: ArrayLike, beyond: np.ndarray) -> np.ndarray:
    """The depth of the cut at distances beyond the toe. Past a wall it is minus infinity."""
    level = np.full(beyond.shape, floor, dtype=float)
    left = np.where(beyond <= ON_TOE, 0.0, beyond)
    for stratum in reversed(strata):
        thickness = np.maximum(level - stratum.top, 0)
        if stratum.slope:
            with np.errstate(over="ignore"):  # a slope next to 0 is a wall too
                level -= np.minimum(left / stratum.slope, thickness)
            left = np.maximum(left - thickness * stratum.slope, 0)
        else:
            level -= np.where(left > 0, thickness, 0.0)
    return level
