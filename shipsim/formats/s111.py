"""Surface currents from an IHO S-111 file."""

from functools import partial
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.currents import ONE_LAYER, TABLE_KEYS, Choices, Part, Source, heading, sense_of, unit_of
from shipsim.formats.mesh import Mesh
from shipsim.formats.s100_series import Coverage, coverages, unit_of_field

FEATURE = "SurfaceCurrent"
_SPEED = "surfaceCurrentSpeed"
_DIRECTION = "surfaceCurrentDirection"


def s111_source(file: Any, choices: Choices) -> Source:
    choices.refuse("S-111", "variables", *TABLE_KEYS)
    found = coverages(file, FEATURE)
    grids = [each for each in found if not each.at_stations]
    stations = [each for each in found if each.at_stations]
    notes = ["S-111 speeds and directions"]
    factor = unit_of(_SPEED, unit_of_field(file, FEATURE, _SPEED) or "knot", choices.unit, notes)
    sense = sense_of("", choices.direction, notes)
    depth = abs(float(found[0].attributes.get("surfaceCurrentDepth", np.nan)))
    notes.append(ONE_LAYER + (f" (stated for a depth or top layer of {depth:g} m)" if depth < 1000 else ""))
    times = np.unique(np.concatenate([each.times for each in found]))

    def velocity(coverage: Coverage, step: int) -> np.ndarray:
        speed = coverage.step(_SPEED, step)
        direction = np.where(speed == 0, 0.0, coverage.step(_DIRECTION, step))  # slack water may have none
        return np.where((speed >= 0) & (direction >= 0), speed * factor * heading(direction, sense), np.nan)

    def at_time(coverage: Coverage, time: float) -> np.ndarray:
        """Grids and stations need not share their times."""
        position = np.interp(time, coverage.times, np.arange(len(coverage.times)), np.nan, np.nan)
        if np.isnan(position):
            return velocity(coverage, 0) * np.nan
        step, share = divmod(position, 1)
        before = velocity(coverage, int(step))
        return before + share * (velocity(coverage, int(step) + 1) - before) if share else before

    def read(group: list[Coverage], places: np.ndarray, step: int, draught: float) -> np.ndarray:
        return np.concatenate([at_time(each, times[step]) for each in group])[places]

    parts = [Part(each.mesh, partial(read, [each])) for each in grids]
    if stations:
        parts.append(Part(_all_stations(stations), partial(read, stations)))
        notes.append("linear between its stations")
    if len(parts) > 1:
        notes.append(f"each place takes the first of its {len(parts)} parts that covers it")
    return Source(parts, times, choices.is_true_north(True), notes, tiled=True)


def _all_stations(stations: list[Coverage]) -> Mesh:
    x = np.concatenate([each.mesh.x for each in stations])
    y = np.concatenate([each.mesh.y for each in stations])
    places = len(np.unique(x + 1j * y))
    if places < len(x):
        raise InputError("it has several series at one station. Export one kind of data, such as the prediction.")
    if places < 3:
        raise InputError(
            f"it has only {places} station(s), and a field needs three or more around the channel. "
            "Give their currents as stations = [{ at, speed, towards }, ...]."
        )
    return Mesh("points", (), x, y, stations[0].mesh.crs, stations[0].mesh.geographic)
