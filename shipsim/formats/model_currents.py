"""Current fields from MIKE's dfsu and TELEMAC's Selafin files."""

import re

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.currents import (
    DRY,
    ONE_LAYER,
    TABLE_KEYS,
    Choices,
    Part,
    Source,
    draught_mean,
    heading,
    sense_of,
    unit_of,
)
from shipsim.formats.mike import Dfsu, Item
from shipsim.formats.selafin import BOTTOM, ELEVATION, Selafin
from shipsim.formats.unit_words import metres_in, speed_named

_ADVICE = 'Set variables = ["east or speed", "north or direction"] from:'
# By the items' names and then by their quantities, with components before speed and direction.
_MIKE_PAIRS = (
    ("name", r"u[ -]velocity", r"v[ -]velocity"),
    ("name", r"depth.averaged u[ -]velocity", r"depth.averaged v[ -]velocity"),
    ("quantity", "uvelocity", "vvelocity"),
    ("quantity", "currentspeed", "currentdirection"),
)
_TELEMAC_PAIR = (("VELOCITY U", "VITESSE U"), ("VELOCITY V", "VITESSE V"))
_NO_ZONE = "times with no zone taken as UTC"


class _Pair:
    """Two variables that make a velocity: components, or speed and direction."""

    def __init__(self, names: list[str], units: list[str], choices: Choices, notes: list[str]) -> None:
        notes.append(" and ".join(names))
        if speed_named(units[1]):
            choices.refuse(f"components such as {names[1]}", "direction")
        self.polar = bool(choices.direction or re.match("deg|rad", units[1].lower()))
        speeds = range(1 if self.polar else 2)
        self._factors = [unit_of(names[which], units[which], choices.unit, notes) for which in speeds]
        self._sense = sense_of(names[1], choices.direction, notes) if self.polar else ""
        self._in_radians = units[1].lower().startswith("rad")

    def velocity(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.polar:
            return first * self._factors[0] * heading(np.degrees(second) if self._in_radians else second, self._sense)
        return first * self._factors[0] + 1j * second * self._factors[1]


def _rising(times: np.ndarray) -> np.ndarray:
    if not len(times) or not (np.diff(times) > 0).all():
        raise InputError("its times are missing, repeat or go backwards. Export each step once, in order.")
    return np.round(times, 3)


def _metres(name: str, unit: str) -> float:
    metres = metres_in(unit or "m")
    if metres is None:
        raise InputError(f'{name} is in "{unit}", which is not a length.')
    return metres


def _over_draught(
    values: np.ndarray, depths: np.ndarray, total: np.ndarray, draught: float, notes: list[str]
) -> np.ndarray:
    notes.append(f"its layers averaged over the draught of {draught:.3g} m")
    return np.where(total >= DRY, draught_mean(values, depths, np.clip(total, 1e-3, draught)), np.nan)


def mike_source(file: Dfsu, choices: Choices) -> Source:
    choices.refuse("a dfsu file", *TABLE_KEYS)
    items = [file.named(name) for name in choices.variables] if choices.variables else _mike_pair(file)
    notes: list[str] = []
    pair = _Pair([item.name for item in items], [item.unit for item in items], choices, notes)
    notes += file.mesh.notes
    times = file.times()
    if times is None and file.steps != 1:
        raise InputError("its steps have no dates. Export it with a calendar axis, or export one step.")
    if times is not None:
        times = _rising(times)
        notes.append(_NO_ZONE)
    water = next((item for item in file.items if item.name.lower() == "total water depth"), None)

    def read(places: np.ndarray, step: int, draught: float) -> np.ndarray:
        values = pair.velocity(*(file.values(item, step)[:, places] for item in items))
        if file.layered:
            metres = _metres(file.items[0].name, file.items[0].unit)
            depths, total = file.layer_depths(step, places)
            return _over_draught(values, depths * metres, total * metres, draught, notes)
        notes.append(ONE_LAYER)
        if water is None:
            return values[0]
        return np.where(file.values(water, step)[0, places] * _metres(water.name, water.unit) >= DRY, values[0], np.nan)

    return Source([Part(file.mesh, read)], times, choices.is_true_north(pair.polar), notes)


def _mike_pair(file: Dfsu) -> list[Item]:
    items = [item for item in file.items if not re.search("wind|wave|bed|bottom|load", item.name.lower())]
    for key, *patterns in _MIKE_PAIRS:
        found = [[item for item in items if re.fullmatch(each, getattr(item, key).lower())] for each in patterns]
        if all(len(each) == 1 for each in found):
            return [each[0] for each in found]
    raise InputError(f"no single current was recognised in it. {_ADVICE} {file.listed()}.")


def telemac_source(file: Selafin, choices: Choices) -> Source:
    choices.refuse("a Selafin file", *TABLE_KEYS)
    wanted = [(name,) for name in choices.variables] if choices.variables else list(_TELEMAC_PAIR)
    numbers = [number for number in (file.find(*names) for names in wanted) if number is not None]
    if len(numbers) != 2:
        raise InputError(f"it has no {wanted[0][0]} and {wanted[1][0]}. {_ADVICE} {', '.join(file.names[:60])}.")
    notes: list[str] = []
    pair = _Pair([file.names[each] for each in numbers], [file.units[each] for each in numbers], choices, notes)
    notes += file.mesh.notes
    notes.append(_NO_ZONE if file.start else "it has no date, so its times count from 1900-01-01")
    elevation = file.find(*ELEVATION)
    if file.planes > 1 and elevation is None:
        raise InputError(f"its planes cannot be placed without {ELEVATION[0]}. Export that too, or use the 2D results.")

    def read(places: np.ndarray, step: int, draught: float) -> np.ndarray:
        values = pair.velocity(*(file.values(number, step)[:, places] for number in numbers))
        if file.planes > 1 and elevation is not None:
            z = _lengths(file, elevation, step)[:, places]
            return _over_draught(values, z[-1] - z, z[-1] - z[0], draught, notes)
        notes.append(ONE_LAYER)
        water = _telemac_water(file, step)
        return values[0] if water is None else np.where(water[0, places] >= DRY, values[0], np.nan)

    return Source([Part(file.mesh, read)], _rising(file.times()), choices.is_true_north(pair.polar), notes)


def _lengths(file: Selafin, variable: int, step: int) -> np.ndarray:
    return file.values(variable, step) * _metres(file.names[variable], file.units[variable])


def _telemac_water(file: Selafin, step: int) -> np.ndarray | None:
    depth = file.find("WATER DEPTH", "HAUTEUR D'EAU")
    if depth is not None:
        return _lengths(file, depth, step)
    surface = file.find("FREE SURFACE", "SURFACE LIBRE")
    bottom = file.find(*BOTTOM)
    if surface is None or bottom is None:
        return None
    return _lengths(file, surface, step) - _lengths(file, bottom, step)
