"""Lines beside the centreline as CAD polylines, whose bends are arcs and not chords."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import shapely

from shipsim.report import shapes
from shipsim.report.export.geojson import TOLERANCE
from shipsim.waterway.site import Site

SHORTEST = 1e-3  # m
MOST_HALVINGS = 8

Place = Callable[[np.ndarray], np.ndarray]  # from the local plane to the drawing
Vertex = tuple[float, float, float]  # x, y and the bulge of the arc to the next


def offset_lines(site: Site, offsets: np.ndarray, place: Place) -> Iterator[np.ndarray]:
    """Vertices of the line through an offset for each section, broken where that is NaN."""
    for part in stretches(np.isfinite(offsets)):
        steps = np.flatnonzero(np.diff(offsets[part].round(2))) + 1
        runs = np.split(part, steps)
        steady = [len(run) > 1 for run in runs]
        vertices: list[Vertex] = []
        loose: list[int] = []
        for number, run in enumerate(runs):
            if not steady[number]:
                loose.append(run[0])
                continue
            # Two widths meet in a step between their sections. A taper starts from a section's middle.
            start = site.stations[run[0]] if loose else run[0] * site.spacing
            tapers = number + 1 < len(runs) and not steady[number + 1]
            end = site.stations[run[-1]] if tapers else (run[-1] + 1) * site.spacing
            vertices += _chords(site, loose, offsets, place)
            vertices += parallel(site, start, end, float(offsets[run].mean()), place)
            loose = []
        vertices += _chords(site, loose, offsets, place)
        if len(vertices) > 1:
            yield np.array(vertices)


def stretches(chosen: np.ndarray) -> list[np.ndarray]:
    """The indices of each unbroken run of True."""
    indices = np.flatnonzero(chosen)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []


def parallel(site: Site, start: float, end: float, offset: float, place: Place) -> list[Vertex]:
    """At one offset, with a vertex at each tangent point."""
    cuts = [start]
    for station in (station for arc in site.centreline.arcs for station in (arc.start, arc.end)):
        if cuts[-1] + SHORTEST < station < end - SHORTEST:
            cuts.append(station)
    vertices = []
    for first, last in pairwise([*cuts, end]):
        curved = bool(site.centreline.frame((first + last) / 2)[3])
        vertices += _piece(site, first, last, offset, place, curved, MOST_HALVINGS)
    x, y = place(shapes.points(site, np.array([end]), offset))[0]
    return [*vertices, (x, y, 0.0)]


def _piece(site: Site, start: float, end: float, offset: float, place: Place, curved: bool, left: int) -> list[Vertex]:
    """One straight or arc, halved while the map projection bends it out of that shape."""
    local = shapes.points(site, np.linspace(start, end, 5), offset)
    points = place(local) @ np.array([1, 1j])
    first, quarter, middle, three_quarters, last = points
    if abs(last - first) < SHORTEST:
        return [(first.real, first.imag, 0.0)]
    # The angle between the chords to and from any point of an arc is half of the angle that the arc turns.
    inner = np.array([quarter, middle, three_quarters])
    angles = np.angle((last - inner) / (inner - first))
    half_turn = float(angles[1]) if curved else 0.0
    misses = np.abs(angles - half_turn) * np.abs(inner - first) * np.abs(last - inner) / abs(last - first)
    if left and misses.max() > TOLERANCE * abs(last - first) / math.dist(local[0], local[-1]):
        halves = pairwise([start, (start + end) / 2, end])
        return [vertex for ends in halves for vertex in _piece(site, *ends, offset, place, curved, left - 1)]
    return [(first.real, first.imag, math.tan(half_turn / 2))]


def _chords(site: Site, sections: list[int], offsets: np.ndarray, place: Place) -> list[Vertex]:
    if not sections:
        return []
    stations = site.stations[sections]
    across = offsets[sections]
    if sections[0] == 0:
        stations = np.append(0.0, stations)
        across = np.append(across[0], across)
    if sections[-1] == len(site.stations) - 1:
        stations = np.append(stations, site.centreline.length)
        across = np.append(across, across[-1])
    points = place(shapes.points(site, stations, across))
    if len(points) > 2:
        points = shapely.get_coordinates(shapely.LineString(points).simplify(TOLERANCE))
    return [(x, y, 0.0) for x, y in points]
