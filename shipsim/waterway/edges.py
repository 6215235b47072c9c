"""A channel whose toes are the boundary of a polygon."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from shipsim.errors import InputError
from shipsim.waterway.centreline import Centreline

FARTHEST = 10_000.0  # m from the centreline
LEAST_CROSSING = 0.5  # sine of the angle between the route and a side that ends the channel
JUT = 0.01  # m
END_SLACK = 5.0  # m by which a route may overshoot the polygon's ends


class Outline:
    """The dredged area around a centreline. The sides through which the route enters and leaves are open water."""

    def __init__(self, rings: Sequence[np.ndarray], centreline: Centreline) -> None:
        polygons = [shapely.Polygon(ring) for ring in rings]
        for polygon in polygons:
            if not polygon.is_valid:
                raise InputError("edges: the outline crosses itself; list its corners up one side and down the other.")
        self.centreline = centreline
        self.area = reduce(shapely.symmetric_difference, polygons)
        shapely.prepare(self.area)
        # A side that was drawn in pieces is one side.
        corners = [shapely.get_coordinates(polygon.simplify(0.05)) for polygon in polygons]
        self._sides = shapely.linestrings(np.vstack([np.stack([ring[:-1], ring[1:]], axis=1) for ring in corners]))
        self._tree = shapely.STRtree(self._sides)
        inner = np.array([END_SLACK, centreline.length - END_SLACK])
        ends = self._first_side(self._at(inner, 0), self._at(inner + np.array([-FARTHEST, FARTHEST]), 0))[1]
        self._open = np.zeros(len(self._sides), bool)
        for side, course in zip(ends, centreline.frame(inner)[2], strict=True):
            east, north = np.diff(shapely.get_coordinates(self._sides[side]), axis=0)[0]
            # A bank that closes in on the route's line beyond its end is still a bank.
            self._open[side] |= side >= 0 and abs(np.sin(np.arctan2(east, north) - course)) > LEAST_CROSSING

    def toes(self, sections: np.ndarray, covered: float) -> tuple[np.ndarray, np.ndarray]:
        """The port and starboard offsets of the nearest boundary. The area must hold the route up to `covered`."""
        stations = np.clip(sections, END_SLACK, self.centreline.length - END_SLACK)
        centre = self._at(stations, 0)
        inside = shapely.contains_xy(self.area, *centre.T)
        if not inside.any():
            raise InputError(
                f"edges: the route is outside them, and {self.area.distance(shapely.multipoints(centre)):,.0f} m "
                "away at the nearest. Give them in the waypoints' crs, x or longitude first."
            )
        outside = np.concatenate([sections[~inside], self._crossings(stations)])
        outside = np.sort(outside[outside < covered])
        if outside.size:
            raise InputError(
                f"edges: the centreline is outside them between {outside[0]:.0f} m and {outside[-1]:.0f} m along the "
                "route. Extend the outline, or move or shorten the route; at a bend, check the radius."
            )
        along, across = self.centreline.locate(*shapely.get_coordinates(self._sides[~self._open]).T)
        toes = []
        for hand in (-1, 1):
            distance, side = self._first_side(centre, self._at(stations, hand * FARTHEST))
            # Across a slanting end, the toe carries on as it last was.
            at_end = np.minimum(stations, self.centreline.length - stations) < 4 * np.median(distance)
            walled = inside & ~(at_end & (side >= 0) & self._open[side])
            if walled.any():
                distance = np.interp(stations, stations[walled], distance[walled])
            # A corner that juts out between two sections narrows the nearer one.
            after = np.clip(np.searchsorted(sections, along), 1, len(sections) - 1)
            nearer = after - (along - sections[after - 1] < sections[after] - along)
            beyond_ends = (along < sections[0]) | (along > sections[-1])
            beside = np.where(beyond_ends, distance[nearer], np.minimum(distance[after - 1], distance[after]))
            juts = (along > 0) & (along < covered) & (hand * across > 0) & (hand * across < beside - JUT)
            np.minimum.at(distance, nearer[juts], hand * across[juts])
            toes.append(hand * distance)
        return toes[0], toes[1]

    def beyond(self, stations: np.ndarray, offsets: np.ndarray, across: np.ndarray, within: float) -> np.ndarray:
        """Each node's distance outside the area, exact up to `within`. `across` is that along its own section."""
        rows, columns = np.nonzero(across > 0)
        points = np.stack(self.centreline.position(stations[:, None], offsets), axis=-1)[rows, columns]
        nearest = np.where(shapely.contains_xy(self.area, *points.T), 0.0, np.inf)
        if within > 0:
            nearest = np.minimum(nearest, self._walls.query(points, distance_upper_bound=within)[0])
        across[rows, columns] = np.minimum(across[rows, columns], nearest)
        return across

    def thin_ground(self, spacing: float, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Points on the piers, piles and walls that could lie between nodes.

        Returns the section and the node of each, and its distance outside the area.
        """
        step = offsets[1] - offsets[0]
        filled = self.area.buffer(spacing, join_style="mitre").buffer(-spacing, join_style="mitre")
        thin = filled.difference(self.area.buffer(JUT, join_style="mitre"))
        thin = thin.buffer(JUT, join_style="mitre")
        points = [np.empty((0, 2))]
        distances = [np.empty(0)]
        for distance in np.arange(2 * JUT, spacing, step / 2):
            contour = self.area.buffer(distance, join_style="mitre").boundary.intersection(thin)
            if contour.is_empty:
                break
            points.append(shapely.get_coordinates(contour.segmentize(step / 2)))
            distances.append(np.full(len(points[-1]), distance))
        station, offset = self.centreline.locate(*np.vstack(points).T)
        node = np.rint((offset - offsets[0]) / step).astype(np.intp)
        on_grid = (station >= 0) & (station < self.centreline.length) & (node >= 0) & (node < len(offsets))
        return (station[on_grid] / spacing).astype(np.intp), node[on_grid], np.concatenate(distances)[on_grid]

    def _crossings(self, stations: np.ndarray) -> np.ndarray:
        """The stations at which the centreline leaves the area, however briefly."""
        ends = [END_SLACK, self.centreline.length - END_SLACK]
        track = shapely.LineString(self._at(np.unique(np.concatenate([ends, stations])), 0))
        return self.centreline.locate(*shapely.get_coordinates(track.difference(self.area)).T)[0]

    @cached_property
    def _walls(self) -> Any:
        from scipy.spatial import KDTree

        walls = self._sides[~self._open]
        step = max(0.5, float(shapely.length(walls).sum()) / 1e6)
        return KDTree(shapely.get_coordinates(shapely.segmentize(walls, step)))

    def _at(self, stations: ArrayLike, offsets: ArrayLike) -> np.ndarray:
        return np.column_stack(self.centreline.position(stations, offsets))

    def _first_side(self, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each ray goes before it meets a side, and which; -1 for none."""
        rays = shapely.linestrings(np.stack([starts, ends], axis=1))
        ray, side = self._tree.query(rays, predicate="intersects")
        reach = shapely.distance(shapely.points(starts[ray]), shapely.intersection(rays[ray], self._sides[side]))
        order = np.lexsort((reach, ray))
        nearest = order[np.unique(ray[order], return_index=True)[1]]
        distance = np.full(len(rays), FARTHEST)
        first = np.full(len(rays), -1)
        distance[ray[nearest]] = reach[nearest]
        first[ray[nearest]] = side[nearest]
        return distance, first
