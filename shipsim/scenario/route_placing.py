"""Which system the points of a route or an outline are in, and how they come into the scenario's."""

import math
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.gdal_features import drawing_unit
from shipsim.formats.route import Route
from shipsim.waterway.projection import Projection, convert, read_crs

_METRES_OR_UNSTATED = (0, 6)  # DXF's $INSUNITS


def settle_crs(route: Route, path: Path, given: str | None, channel_crs: str | None) -> None:
    """Set the route's CRS, and bring its points to that CRS's unit, or to metres if there is none."""
    if not np.isfinite(route.points).all():
        raise InputError(f"{path}: a coordinate is not a finite number.")
    if given:
        if route.datum_assumed and not read_crs(given).is_geographic:
            raise InputError(f"{path}: it holds degrees, and its crs is a grid; remove crs, or set columns.")
        if route.crs and not route.datum_assumed:
            route.notes += _replaced(route.crs, given)
        route.crs = given
        route.notes.append(f"Positions are in {read_crs(given).name}.")
    elif route.crs and not (route.datum_assumed and channel_crs and read_crs(channel_crs).is_geographic):
        try:
            name = read_crs(route.crs).name
        except InputError:
            raise InputError(
                f'{path}: the CRS that it states, "{route.crs[:80]}", cannot be used; set crs, such as "EPSG:32631".'
            ) from None
        route.notes.append(f"Positions are {'taken to be ' if route.datum_assumed else ''}in {name}.")
    elif channel_crs:
        route.crs = channel_crs
        route.notes.append(f"The file names no CRS, so channel.crs applies: {read_crs(channel_crs).name}.")
    else:
        _to_metres(route, path)
        return
    _to_unit_of(route.crs, route, path)


def _replaced(stated: str, given: str) -> list[str]:
    try:
        own = read_crs(stated)
    except InputError:
        return ["The crs given replaces the file's own, which is not known."]
    return [] if own == read_crs(given) else [f"The crs given replaces the file's own, {own.name}."]


def _to_metres(route: Route, path: Path) -> None:
    if route.unit is None and (np.abs(route.points) <= 360).all():
        raise InputError(f'{path}: it names no CRS, and its positions look like degrees; set crs = "EPSG:4326".')
    if route.unit is None and path.suffix.lower() == ".dxf" and drawing_unit(path) not in _METRES_OR_UNSTATED:
        raise InputError(
            f"{path}: the drawing says that it is not in metres, as CAD templates often do wrongly. "
            'Set channel.crs, or units = { position = "m" } (or "mm", "ft").'
        )
    route.notes.append(f"There is no CRS, so positions are east and north in units of {route.unit or 1:g} m.")
    route.points = route.points * (route.unit or 1)


def _to_unit_of(crs: str, route: Route, path: Path) -> None:
    if route.unit is None:
        return
    system = read_crs(crs)
    if system.is_geographic:
        raise InputError(
            f"{path}: its positions are given a unit of length, but {system.name} is in degrees; set crs to the "
            "file's grid, or remove units.position."
        )
    own = system.axis_info[0].unit_conversion_factor
    if not math.isclose(route.unit, own, rel_tol=1e-5):  # either kind of foot
        route.notes.append(f"Its unit of {route.unit:g} m was converted to that of {system.name}.")
        route.points = route.points * route.unit / own


def move_to(route: Route, channel_crs: str | None) -> None:
    """Convert a settled route to the scenario's CRS, if that has one."""
    if channel_crs is None or route.crs is None or route.crs == channel_crs:
        return
    route.points = convert(route.points, route.crs, channel_crs)
    notes, rough = Projection.around(route.points, channel_crs).datum_notes(route.crs)
    route.notes += [f"Positions were converted to channel.crs, {read_crs(channel_crs).name}.", *(rough or notes)]
    route.crs = channel_crs
