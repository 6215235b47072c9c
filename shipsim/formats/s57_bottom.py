"""The bottom that one S-57 cell describes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from shipsim.formats.s57_cell import Cell, number
from shipsim.formats.s57_hazards import DRY, HAZARD_CLASSES, HAZARD_RADIUS, SOLID, Hazard, hazards_of
from shipsim.formats.triangles import triangle_of

LONGEST_SIDE = 0.04  # m on the chart: soundings further apart say nothing of the bottom between them
METRES_PER_DEGREE = 111_200.0
ROUNDING = 0.05  # m: half the step in which depths are charted
BORDER_STEP = 5.0  # m between the depths taken along an area's border
NUDGES = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]) * 0.05 / METRES_PER_DEGREE  # 5 cm each way
BOTTOM_CLASSES = HAZARD_CLASSES | {"DEPARE", "DRGARE", "UNSARE", "DEPCNT", "SOUNDG", "M_COVR"}


class _Area(NamedTuple):
    shape: shapely.Geometry
    least: float  # m; NaN where unsurveyed
    most: float  # the same as `least` where the bottom is taken as flat


class CellBottom:
    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        areas = cell.of("DEPARE", "DRGARE", "UNSARE", *SOLID, dimension=2)
        covered = [shape for shape, about in cell.of("M_COVR", dimension=2) if number(about, "CATCOV") == 1]
        self.coverage = shapely.union_all(covered or [shape for shape, _ in areas])
        shapely.prepare(self.coverage)
        self._squeeze = np.array([math.cos(math.radians(self.coverage.centroid.y)) if areas else 1.0, 1.0])
        soundings = shapely.get_coordinates([shape for shape, _ in cell.of("SOUNDG")] or None, include_z=True)
        # Rows of longitude, latitude and metres.
        self.soundings = soundings[np.isfinite(soundings).all(axis=1)] * [1, 1, cell.metres]
        # Areas should not overlap. Where they do, the smaller is the detail, and is laid last.
        self._areas = sorted(self._charted_areas(), key=lambda area: (-area.shape.area, -area.least))
        self._area_tree = shapely.STRtree([area.shape for area in self._areas])
        shapely.prepare(self._area_tree.geometries)
        self.hazards = [*map(self._with_depth, hazards_of(cell)), *self._shoal_soundings()]
        self.hazards = [hazard for hazard in self.hazards if math.isfinite(hazard.depth)]
        self._extents = self.extents_of(self.hazards)
        shapely.prepare(self._extents)
        self._hazard_tree = shapely.STRtree(self._extents)
        dry = [hazard.shape for hazard in self.hazards if hazard.depth == DRY and hazard.radius != HAZARD_RADIUS]
        self.land = [shape for shape in dry if shapely.get_dimensions(shape) == 2]

    def extents_of(self, hazards: list[Hazard]) -> np.ndarray:
        """The ground that each takes up."""
        shapes = np.array([hazard.shape for hazard in hazards], object)
        thin = shapely.get_dimensions(shapes) < 2
        radii = np.array([hazard.radius for hazard in hazards])[thin] / METRES_PER_DEGREE
        square = shapely.transform(shapes[thin], lambda points: points * self._squeeze)
        widened = shapely.buffer(square, radii, quad_segs=3)
        shapes[thin] = shapely.transform(widened, lambda points: points / self._squeeze)
        return shapes

    def depth_at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        points = _SortedPoints(lon, lat)
        depth = self._within_range(lon, lat, *self._range_at(points))
        for index in self._hazard_tree.query(shapely.box(lon.min(), lat.min(), lon.max(), lat.max())):
            inside = points.inside(self._extents[index])
            least = self.hazards[index].depth
            depth[inside] = DRY if least == DRY else np.minimum(depth[inside], least)
        return depth

    def borders(self, window: shapely.Geometry) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The starts and ends of short lines around each area, as rows of longitude, latitude and its depth there."""
        shapely.prepare(window)
        lines = [(polygons_of(area.shape).boundary, area) for area in self._areas if window.intersects(area.shape)]
        for line, about in self.cell.of("DEPARE", dimension=1):  # a face too steep to have any width on the chart
            least = number(about, "DRVAL1") * self.cell.metres
            if math.isfinite(least):
                lines.append((line, _Area(line, least, least)))
        for line, area in lines:
            starts, ends = sides_of(shapely.segmentize(line & window, BORDER_STEP / METRES_PER_DEGREE))
            lon, lat = np.vstack([starts, ends]).T
            limits = np.full(len(lon), area.least), np.full(len(lon), area.most)
            # On a contour, the triangle on the far side may be too long to count while the area's own does.
            depth = np.max([self._within_range(lon + east, lat + north, *limits) for east, north in NUDGES], axis=0)
            first, second = np.split(np.column_stack([lon, lat, depth]), 2)
            yield first, second

    def _charted_areas(self) -> Iterator[_Area]:
        cell = self.cell
        for shape, _ in cell.of("UNSARE", dimension=2):
            yield _Area(shape, np.nan, np.nan)
        for shape, about in cell.of("DRGARE", dimension=2):
            least = number(about, "DRVAL1") * cell.metres
            yield _Area(shape, least, least)
        known = [*shapely.points(self.soundings[:, :2]), *(line for line, _ in self._contours)]
        depths = np.concatenate([self.soundings[:, 2], [depth for _, depth in self._contours]])
        is_sounding = np.arange(len(known)) < len(self.soundings)
        tree = shapely.STRtree(known)
        for shape, about in cell.of("DEPARE", dimension=2):
            least = number(about, "DRVAL1") * cell.metres
            most = number(about, "DRVAL2") * cell.metres
            if math.isnan(least) and most <= 0:
                least = most
            if math.isnan(most):
                most = math.inf
            # With no sounding in it and no contour on its shoal side, nothing says that it is deeper than its limit.
            met = tree.query(shape, "intersects")
            is_described = (is_sounding[met] | (depths[met] <= least + ROUNDING)).any()
            yield _Area(shape, least, most if is_described else least)

    def _with_depth(self, hazard: Hazard) -> Hazard:
        if math.isfinite(hazard.depth):
            return hazard
        around = [self._areas[number].least for number in self._area_tree.query(hazard.shape, "intersects")]
        return replace(hazard, depth=float(np.fmin.reduce([np.nan, *around])))

    def _shoal_soundings(self) -> Iterator[Hazard]:
        """Those shoaler than their area, whether or not EXPSOU says so."""
        lon, lat, depth = self.soundings.T
        least, _ = self._range_at(_SortedPoints(lon, lat))
        for x, y, sounded in self.soundings[depth < least - ROUNDING].tolist():
            yield Hazard("shoal sounding", shapely.Point(x, y), HAZARD_RADIUS, sounded)

    def _range_at(self, points: "_SortedPoints") -> tuple[np.ndarray, np.ndarray]:
        least, most = np.full((2, len(points.order)), np.nan)
        for area in self._areas:
            inside = points.inside(area.shape)
            least[inside] = area.least
            most[inside] = area.most
        return least, most

    def _within_range(self, lon: np.ndarray, lat: np.ndarray, least: np.ndarray, most: np.ndarray) -> np.ndarray:
        depth = least.copy()
        ranged = np.flatnonzero(most > least)
        between = self._interpolated(np.column_stack([lon[ranged], lat[ranged]]) * self._squeeze)
        depth[ranged] = np.minimum(np.fmax(between, least[ranged]), most[ranged])
        return depth

    @cached_property
    def _contours(self) -> list[tuple[shapely.Geometry, float]]:
        """Each with its depth in metres. The shore is one of them."""
        cell = self.cell
        lines = [(shape, number(about, "VALDCO") * cell.metres) for shape, about in cell.of("DEPCNT")]
        return lines + [(polygons_of(shape).boundary, 0.0) for shape, _ in cell.of("LNDARE", dimension=2)]

    @cached_property
    def _mesh(self) -> tuple[Delaunay, np.ndarray] | None:
        """Triangles between soundings, contours and the shore, and the depths at their corners."""
        known = [self.soundings]
        step = LONGEST_SIDE * self.cell.scale / METRES_PER_DEGREE
        for line, depth in self._contours:
            points = shapely.get_coordinates(shapely.segmentize(line, step / 16))
            known.append(np.column_stack([points, np.full(len(points), depth)]))
        nodes = np.concatenate(known)
        nodes = nodes[np.isfinite(nodes).all(axis=1)]
        try:
            mesh = Delaunay(nodes[:, :2] * self._squeeze - self._origin)
        except (QhullError, ValueError):
            return None
        corners = mesh.points[mesh.simplices]
        depths = nodes[mesh.simplices, 2]
        depths[np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1) > step] = np.nan
        return mesh, depths

    @cached_property
    def _origin(self) -> np.ndarray:
        return np.array(self.coverage.bounds[:2]) * self._squeeze

    def _interpolated(self, points: np.ndarray) -> np.ndarray:
        if not len(points) or self._mesh is None:
            return np.full(len(points), np.nan)
        mesh, depths = self._mesh
        points = points - self._origin
        triangle = triangle_of(mesh, points)
        maps = mesh.transform[triangle]
        corners = depths[triangle]
        weights = np.einsum("nij,nj->ni", maps[:, :2], points - maps[:, 2])
        found = corners[:, 2] + (weights * (corners[:, :2] - corners[:, 2:])).sum(axis=1)
        return np.where(triangle >= 0, found, np.nan)


class _SortedPoints:
    """Points in order of longitude, so that a small area tests few of them."""

    def __init__(self, lon: np.ndarray, lat: np.ndarray) -> None:
        self.order = np.argsort(lon)
        self.x, self.y = lon[self.order], lat[self.order]

    def inside(self, area: shapely.Geometry) -> np.ndarray:
        west, south, east, north = area.bounds
        first = np.searchsorted(self.x, west)
        y = self.y[first : np.searchsorted(self.x, east, side="right")]
        near = first + np.flatnonzero((y >= south) & (y <= north))
        return self.order[near[shapely.intersects_xy(area, self.x[near], self.y[near])]]


def polygons_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Without the stray lines that mending or cutting a polygon can leave."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])


def sides_of(lines: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end of every straight side, each (n, 2)."""
    points, part = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    joined = part[:-1] == part[1:]
    return points[:-1][joined], points[1:][joined]
