"""The part of a route between two of its waypoints, or two distances along it."""

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.drawing import listed
from shipsim.formats.route import Route
from shipsim.scenario.units import Reader
from shipsim.waterway.projection import LONLAT, convert

SAME_PLACE = 0.05  # m


def distances(route: Route) -> np.ndarray:
    """To each waypoint from the first, along the legs."""
    if route.crs is None:
        legs = np.hypot(*np.diff(route.points, axis=0).T)
    else:
        from pyproj import Geod

        legs = Geod(ellps="WGS84").line_lengths(*convert(route.points, route.crs, LONLAT).T.tolist())
    return np.append(0.0, np.cumsum(legs))


def stretch(route: Route, start: int | str | None, end: int | str | None, reverse: bool) -> Route:
    """Places count in the file's order. The stretch runs from `start` to `end`, without repeated waypoints."""
    along = distances(route) if len(route.points) > 1 else np.zeros(1)
    first = 0.0 if start is None else _place(route, along, start, "from")
    last = float(along[-1]) if end is None else _place(route, along, end, "to")
    low, high = sorted((first, last))
    if high - low < SAME_PLACE:
        raise InputError("the route has no length: it needs two different waypoints, and from must differ from to.")
    distinct = np.append(np.diff(along) > SAME_PLACE, True)
    inner = np.flatnonzero(distinct & (along > low + SAME_PLACE) & (along < high - SAME_PLACE))
    leg = max(int(np.searchsorted(along, low + SAME_PLACE, side="right")) - 1, 0)
    points = np.vstack([_point(route, along, low), route.points[inner], _point(route, along, high)])
    values = {key: np.append(each[[leg, *inner]], np.nan) for key, each in route.values.items()}
    names = [_name_at(route, along, distance) for distance in (low, *along[inner], high)]
    notes = list(route.notes)
    if start is not None or end is not None:
        notes.append(f"The stretch is from {first / 1000:.3f} km to {last / 1000:.3f} km of {along[-1] / 1000:.3f} km.")
    if reverse != (first > last):
        points = points[::-1]
        names.reverse()
        values = {key: each[::-1] if key == "radius" else np.roll(each[::-1], -1) for key, each in values.items()}
        notes.append("It runs against the file's order.")
    return Route(points, route.crs, names, values, notes, joined=route.joined)


def _name_at(route: Route, along: np.ndarray, distance: float) -> str:
    first, last = np.searchsorted(along, [distance - SAME_PLACE, distance + SAME_PLACE])
    return next(filter(None, route.names[first:last]), "")


def _place(route: Route, along: np.ndarray, place: int | str, key: str) -> float:
    if isinstance(place, int):
        if not 1 <= place <= len(along):
            raise InputError(
                f'{key}: there is no waypoint {place}; give 1 to {len(along)}, or a distance such as "5 km".'
            )
        return float(along[place - 1])
    named = [k for k, name in enumerate(route.names) if name.strip().casefold() == place.strip().casefold()]
    if len(named) > 1:
        raise InputError(f'{key}: {len(named)} waypoints are called "{place}"; give a number, such as {named[0] + 1}.')
    if named:
        return float(along[named[0]])
    try:
        distance = float(Reader("length")(place)) if any(map(str.isalpha, place)) else np.nan
    except ValueError:
        distance = np.nan
    if np.isnan(distance):
        raise InputError(
            f'{key}: "{place}" is neither a distance such as "5 km" nor a name; names: {listed(route.names, place)}.'
        )
    if not 0 <= distance <= along[-1] + 0.5:
        raise InputError(f"{key}: {place} is not on the route, which is {along[-1] / 1000:.3f} km long.")
    return min(distance, float(along[-1]))


def _point(route: Route, along: np.ndarray, distance: float) -> np.ndarray:
    nearest = int(np.argmin(np.abs(along - distance)))
    if abs(along[nearest] - distance) <= SAME_PLACE:
        return route.points[nearest]
    leg = int(np.searchsorted(along, distance)) - 1
    ends = route.points[leg : leg + 2]
    run = distance - along[leg]
    if route.crs is None:
        return ends[0] + (ends[1] - ends[0]) * run / (along[leg + 1] - along[leg])
    from pyproj import Geod

    earth = Geod(ellps="WGS84")
    here, there = convert(ends, route.crs, LONLAT).tolist()
    place = earth.fwd(here[0], here[1], earth.inv(*here, *there)[0], run)[:2]
    return convert(place, LONLAT, route.crs)
