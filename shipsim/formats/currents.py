"""What the readers of currents share. A velocity is a complex number: x or east, plus i times y or north."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shipsim.constants import KNOT
from shipsim.errors import InputError
from shipsim.formats.mesh import Mesh
from shipsim.formats.unit_words import SPEED_NAMES, SPEED_UNITS, sense_in, speed_named, unit_word

NO_DATA = (-99999.0, -9999.0, -999.0, -999.9, -99.0, 999.0, 9999.0, 99999.0, -32767.0, -32768.0)
FASTEST = 20 * KNOT
TABLE_KEYS = ("header_row", "sheet", "time_columns", "time_zone", "day_first")
DRY = 0.02  # m of water
ONE_LAYER = "one layer, taken to hold over the draught"


@dataclass(frozen=True)
class Choices:
    """The user's word on a file, which overrules the file's own."""

    crs: str | None = None
    variables: tuple[str, str] | None = None
    unit: str | None = None
    axes: str | None = None
    direction: str | None = None
    header_row: int | None = None
    sheet: str | int | None = None
    time_columns: tuple[str | int, ...] | None = None
    time_zone: str | None = None
    day_first: bool | None = None

    def refuse(self, kind: str, *keys: str) -> None:
        """Refuse any of these keys that is set, since it means nothing for this kind of file."""
        for key in keys:
            if getattr(self, key) is not None:
                raise InputError(f"{key} has no meaning for {kind}. Remove it.")

    def is_true_north(self, usually: bool) -> bool:
        """For a file that has no rows and columns of cells."""
        if self.axes == "cells":
            raise InputError('axes = "cells" is for a curvilinear grid. Set "true" or "grid".')
        return self.axes == "true" if self.axes else usually


@dataclass
class Part:
    """One share of the velocity. A staggered grid keeps its two components in different places."""

    mesh: Mesh
    read: Callable[[np.ndarray, int, float], np.ndarray]  # at places, at a step, over a draught; in m/s


@dataclass
class Source:
    parts: list[Part]
    times: np.ndarray | None  # of the steps, in seconds since 1970 UTC
    true_north: bool  # or else the y axis of the file's coordinates
    notes: list[str]
    tiled: bool = False  # the parts are not summed: each place takes the first that has a value


def unit_of(name: str, written: str, given: str | None, notes: list[str]) -> float:
    """The factor to m/s."""
    scaled = None if given else re.fullmatch(r"(\d+\.?\d*(?:[eE][+-]?\d+)?)[ *]*([a-zA-Z].*)", written)
    if scaled and speed_named(scaled[2]) and float(scaled[1]):
        notes.append(f"in units of {written}")
        return float(scaled[1]) * SPEED_UNITS[unit_word(scaled[2])]
    unit = given or speed_named(written)
    if unit is None:
        has = f'the unit "{written}", which is not a known speed' if written else "no unit"
        raise InputError(f'{name} has {has}. Set unit = "m/s", or one of {", ".join(SPEED_NAMES[1:])}.')
    notes.append(f"in {unit}" + (", as the scenario says" if given else ""))
    return SPEED_UNITS[unit_word(unit)]


def without_fill(values: np.ndarray, factor: float = 1.0, other: np.ndarray | None = None) -> np.ndarray:
    """Blank undeclared no-data values. One that could be a speed, as -99 cm/s, only where `other` holds it too."""
    unlikely = np.abs(values) * factor > FASTEST
    return np.where(np.isin(np.round(values, 2), NO_DATA) & (unlikely | (values == other)), np.nan, values)


def heading(degrees: np.ndarray, sense: str) -> np.ndarray:
    return np.exp(1j * np.radians(90 - degrees)) * (-1 if sense == "from" else 1)


def sense_of(words: str, given: str | None, notes: list[str]) -> str:
    sense = given or sense_in(words) or "towards"
    notes.append(f"directions are those that it {'comes from' if sense == 'from' else 'sets towards'}")
    return sense


def draught_mean(values: np.ndarray, depths: np.ndarray, draught: np.ndarray | float) -> np.ndarray:
    """Of (layers, places), linear between the layers' centres and constant above the top and below the lowest."""
    depths = np.where(np.isfinite(values) & np.isfinite(depths), depths, np.inf)
    order = np.argsort(depths, axis=0)
    count = np.isfinite(depths).sum(axis=0)
    order = np.take_along_axis(order, np.minimum(np.arange(len(order))[:, None], np.maximum(count - 1, 0)), axis=0)
    depths, values = (np.where(count, np.take_along_axis(each, order, axis=0), 0) for each in (depths, values))
    within = np.clip(depths, 0, draught)
    middle = ((within[1:] + within[:-1]) / 2 - depths[:-1]) / np.maximum(np.diff(depths, axis=0), 1e-9)
    between = (np.diff(within, axis=0) * (values[:-1] + middle * np.diff(values, axis=0))).sum(axis=0)
    return np.where(count, (values[0] * within[0] + between + values[-1] * (draught - within[-1])) / draught, np.nan)
