"""A route from an RTZ file (IEC 61174), or from an archive of them."""

from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element

import numpy as np

from shipsim.constants import NAUTICAL_MILE
from shipsim.errors import InputError
from shipsim.formats.drawing import LONLAT, listed, same
from shipsim.formats.markup import read_documents
from shipsim.formats.route import Route


def read_rtz(path: Path, layer: str | None = None) -> Route:
    """`layer` chooses a route by its own name or its file's."""
    roots = read_documents(path, ".rtz")
    found = [name for name, root in roots.items() if layer is None or _is_called(layer, name, root)]
    if len(found) != 1:
        raise InputError(
            f"{path}: it holds {len(roots)} route{'s' if len(roots) > 1 else ''}: {listed(list(roots), layer)}. "
            f'Choose one with {{ file = "{path.name}", layer = "{next(iter(roots))}" }}.'
        )
    root = roots[found[0]]
    waypoints = root.findall("waypoints/waypoint")
    if root.tag != "route" or not waypoints:
        raise InputError(f"{path}: this is not an RTZ route with waypoints.")
    default = root.find("waypoints/defaultwaypoint")
    usual = "" if default is None else default.get("radius", "")
    rows = []
    for number, waypoint in enumerate(waypoints, 1):
        try:
            position = waypoint.findall("position")[0].attrib
            rows.append([float(position["lon"]), float(position["lat"]), float(waypoint.get("radius") or usual or 0)])
        except (LookupError, ValueError):
            raise InputError(
                f"{path}: waypoint {number} needs a position, and numbers for lat, lon and radius."
            ) from None
    table = np.array(rows)
    radii = np.where(table[:, 2] == 0, np.nan, table[:, 2] * NAUTICAL_MILE)
    notes = ["Turn radii are in nautical miles; cross-track limits are not taken for the channel's width."]
    if len(roots) > 1:
        notes.insert(0, f"It is {found[0]}, one of {len(roots)} routes in the archive.")
    return Route(table[:, :2], LONLAT, [each.get("name", "") for each in waypoints], {"radius": radii}, notes)


def _is_called(layer: str, file_name: str, root: Element) -> bool:
    member = PurePosixPath(file_name)
    names = [file_name, member.name, member.stem, *(each.get("routename") for each in root.findall("routeinfo"))]
    return any(same(name, layer) for name in names)
