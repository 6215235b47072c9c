"""A route, or the outline of a channel, from the features of a drawing."""

import math
from pathlib import Path

import numpy as np
import shapely

from shipsim.errors import InputError
from shipsim.formats.drawing import Drawing, Feature, listed
from shipsim.formats.route import Route

MOST_PIECES = 2000
JOIN_GAP = 2.0  # m between ends that are meant to meet


def route_of(drawing: Drawing, path: Path, metres_per_unit: float) -> Route:
    """The one line that the features make, end to end, or else their points in order."""
    lines = [each for each in drawing.parts("LineString") if each.geometry.length > 0]
    if not lines:
        marks = drawing.parts("Point")
        if len(marks) < 2:
            raise InputError(f"{path}: there is no line in it, and no series of points, to make a route of.")
        points = shapely.get_coordinates([each.geometry for each in marks])
        notes = [*drawing.notes, "Its points are the waypoints, in the file's order.", *drawing.unused("Polygon")]
        return Route(points, drawing.crs, [each.name for each in marks], notes=notes, unit=drawing.unit)
    notes = [*drawing.notes, *drawing.unused("Point", "Polygon")]
    layout = lines[0].layout
    if layout is not None:
        if len(lines) > 1:
            names = listed([each.layer for each in lines])
            raise InputError(f"{path}: it holds {len(lines)} alignments; set layer to one of {names}.")
        radii = {"radius": layout.radii * metres_per_unit}
        return Route(layout.corners, drawing.crs, [""] * len(layout.radii), radii, notes + layout.notes, drawing.unit)
    pieces = [shapely.get_coordinates(each.geometry) for each in lines]
    if len(lines) == 1:
        waypoint_names = list(lines[0].names) or [""] * len(pieces[0])
        return Route(pieces[0], drawing.crs, waypoint_names, notes=notes, unit=drawing.unit)
    joined = _join(pieces, JOIN_GAP / metres_per_unit) if len(pieces) <= MOST_PIECES else None
    if joined is None:
        raise InputError(
            f"{path}: its {len(lines)} lines do not join end to end into one route: they branch or leave gaps over "
            f"{JOIN_GAP:g} m. Choose with layer ({listed([each.layer for each in lines])}) or with "
            f"where = {{ attribute = value }} (attributes: {listed(list(lines[0].attributes))}; "
            f"names: {listed([each.name for each in lines])})."
        )
    notes.append(
        f"{len(lines)} lines were joined end to end, in the direction in which most of their length was drawn."
    )
    return Route(joined, drawing.crs, [""] * len(joined), notes=notes, unit=drawing.unit, joined=True)


def _join(pieces: list[np.ndarray], gap: float) -> np.ndarray | None:
    from scipy.spatial import KDTree

    ends = np.array([piece[k] for piece in pieces for k in (0, -1)])
    near = KDTree(ends).query_ball_point(ends, gap)
    meets = [[other for other in found if other // 2 != end // 2] for end, found in enumerate(near)]
    free = [end for end, others in enumerate(meets) if not others]
    if len(free) != 2 or max(map(len, meets)) > 1:
        return None
    chain: list[np.ndarray] = []
    following = free[:1]
    forwards = 0.0
    while following:
        end = following[0]
        sense = -1 if end % 2 else 1
        piece = pieces[end // 2][::sense]
        forwards += sense * float(np.hypot(*np.diff(piece, axis=0).T).sum())
        chain.append(piece[1:] if chain else piece)
        following = meets[end ^ 1]
    return np.vstack(chain)[:: 1 if forwards >= 0 else -1] if len(chain) == len(pieces) else None


def rings_of(drawing: Drawing, path: Path) -> tuple[list[np.ndarray], list[str]]:
    """The boundary of the polygons together, or else of what the lines enclose; and notes on what was not used."""
    polygons = drawing.parts("Polygon")
    lines = drawing.parts("LineString")
    if polygons:
        areas = [each.geometry for each in polygons]
        notes = drawing.unused("Point", "LineString")
    else:
        areas, notes = _enclosed(lines)
        notes += drawing.unused("Point")
    layers = [each.layer for each in polygons + lines]
    if not areas or (path.suffix.lower() == ".dxf" and len(set(layers)) > 1):
        raise InputError(
            f"{path}: edges need polygons, closed lines or one line a side; choose them with where, or with layer "
            f"({listed(layers)})."
        )
    # Neighbouring polygons seldom share their border exactly, and a sliver between them would be a bank.
    whole = shapely.union_all(shapely.make_valid(areas))
    if len(areas) > 1:
        islands = _islands(areas, whole)
        sliver = 1e-4 * math.sqrt(whole.area)
        whole = whole.buffer(sliver, join_style="mitre").buffer(-sliver, join_style="mitre")
        if islands:
            whole = whole.difference(shapely.union_all(islands))
    outline = Drawing([Feature(whole, {})], None).parts("Polygon")
    if not outline:
        raise InputError(f"{path}: the outline encloses no area.")
    rings = shapely.get_rings([each.geometry for each in outline])
    return [shapely.get_coordinates(ring) for ring in rings], [*drawing.notes, *notes]


def _islands(areas: list[shapely.Geometry], whole: shapely.Geometry) -> list[shapely.Geometry]:
    """The holes that were drawn as such, however thin, and that no other area covers."""
    holes = [shapely.Polygon(ring) for area in areas for ring in area.interiors]
    return [hole for hole in holes if hole.is_valid and whole.intersection(hole).area <= 1e-6 * hole.area]


def _enclosed(lines: list[Feature]) -> tuple[list[shapely.Geometry], list[str]]:
    """The areas within closed lines and between two open ones. A closed line inside another area is an island."""
    if not lines:
        return [], []
    drawn = [each.geometry for each in lines]
    loose = [line for line in drawn if not line.is_closed]
    merged = list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(loose)))) if loose else []
    closed = [line for line in drawn + merged if line.is_closed and len(line.coords) > 3]
    sides = [line for line in merged if not line.is_closed]
    areas = [shapely.Polygon(line.coords) for line in closed]
    notes = []
    strip = _between(*sides) if len(sides) == 2 else None
    if strip is not None and all(strip.area > area.area for area in areas):
        areas.append(strip)
    elif sides:
        notes.append(f"Not used: its lines that do not close ({len(sides)}).")
    if len(areas) < 2:
        return areas, notes
    outer, inner = shapely.STRtree(areas).query(shapely.make_valid(areas), predicate="contains_properly")
    depth = np.bincount(inner, minlength=len(areas))
    if len(inner):
        notes.append(f"Closed lines inside another ({int((depth % 2).sum())}) are islands.")
    kept = []
    for index in np.flatnonzero(depth % 2 == 0):
        holes = [areas[k].exterior for k in inner[outer == index] if depth[k] == depth[index] + 1]
        kept.append(shapely.Polygon(areas[index].exterior, holes))
    return kept, notes


def _between(first: shapely.Geometry, second: shapely.Geometry) -> shapely.Geometry:
    one = shapely.get_coordinates(first)
    other = shapely.get_coordinates(second)
    # The two ends that close the strip are shorter together than its diagonals.
    opposed = math.dist(one[-1], other[0]) + math.dist(one[0], other[-1])
    alike = math.dist(one[-1], other[-1]) + math.dist(one[0], other[0])
    return shapely.Polygon(np.vstack([one, other if opposed < alike else other[::-1]]))
