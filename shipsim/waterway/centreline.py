"""The channel's centreline: straight legs joined by tangent arcs.

Courses are radians clockwise from north. Offsets, turns and curvature are positive to starboard in waypoint order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shipsim.errors import InputError

SHARPEST_TURN = np.radians(170.0)
NO_TURN = 1e-9  # rad: waypoints in line, but for rounding
SHORTEST_LEG = 0.01  # m
LISTED_REDUCTIONS = 5


@dataclass(frozen=True)
class Arc:
    """The arc that rounds one waypoint, between two stations."""

    start: float
    end: float
    radius: float
    turn: float


class _Pieces(NamedTuple):
    """Straight, arc, straight, ..., straight, each as it is at its start. Any may have no length."""

    station: np.ndarray
    east: np.ndarray
    north: np.ndarray
    course: np.ndarray
    curvature: np.ndarray
    length: np.ndarray


@dataclass(frozen=True, eq=False)
class Centreline:
    """Waypoints (n, 2) as [east, north], and the n - 2 radii that `fit_centreline` made to fit between them."""

    waypoints: np.ndarray
    radii: np.ndarray

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Centreline):
            return NotImplemented
        return np.array_equal(self.waypoints, other.waypoints) and np.array_equal(self.radii, other.radii)

    @property
    def length(self) -> float:
        return float(self._pieces.station[-1] + self._pieces.length[-1])

    @cached_property
    def arcs(self) -> list[Arc]:
        """One for each waypoint at which the course changes."""
        pieces = self._pieces
        rows = zip(pieces.station[1::2], pieces.length[1::2], self.radii, pieces.curvature[1::2], strict=True)
        return [
            Arc(float(start), float(start + length), float(radius), float(length * curvature))
            for start, length, radius, curvature in rows
            if length > 0
        ]

    @cached_property
    def leg_stations(self) -> np.ndarray:
        """The station of each waypoint: a leg ends at the middle of its arc."""
        pieces = self._pieces
        return np.concatenate([[0.0], pieces.station[1::2] + pieces.length[1::2] / 2, [self.length]])

    def leg_at(self, stations: ArrayLike) -> np.ndarray:
        """The index of the leg at each station; the end legs continue outside the route."""
        return np.searchsorted(self.leg_stations[1:-1], np.asarray(stations, dtype=float), side="right")

    def frame(self, stations: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """East, north, unwrapped course and curvature. The line continues straight past both ends."""
        pieces = self._pieces
        at = np.asarray(stations, dtype=float)
        piece = np.searchsorted(pieces.station[1:], at, side="right")
        return (*self._follow(piece, at - pieces.station[piece]), pieces.curvature[piece])

    def position(self, stations: ArrayLike, offsets: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """East and north of points given by station and offset, which broadcast together."""
        east, north, course, _ = self.frame(stations)
        across = np.asarray(offsets, dtype=float)
        return east + across * np.cos(course), north - across * np.sin(course)

    def locate(self, east: ArrayLike, north: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Station and offset of points, from the nearest part of the route. NaN stays NaN."""
        x, y = np.broadcast_arrays(np.asarray(east, dtype=float), np.asarray(north, dtype=float))
        station = np.full(x.shape, np.nan)
        offset = np.full(x.shape, np.nan)
        known = np.isfinite(x) & np.isfinite(y)
        station[known], offset[known] = self._locate(x[known], y[known])
        return station, offset

    def _locate(self, east: np.ndarray, north: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        pieces = self._pieces
        tree, piece_of_sample = self._samples
        nearest = piece_of_sample[tree.query(np.column_stack([east, north]))[1]]
        station = np.zeros(len(east))
        least = np.full(len(east), np.inf)
        # The nearest sample can belong to a neighbour of the nearest piece.
        for step in range(-2, 3):
            piece = np.clip(nearest + step, 0, len(pieces.length) - 1)
            along = self._nearest_along(piece, east, north)
            x, y, _ = self._follow(piece, along)
            distance = np.hypot(east - x, north - y)
            station = np.where(distance < least, pieces.station[piece] + along, station)
            least = np.minimum(distance, least)
        # What is left along the course carries a point past an end, and is zero elsewhere. Searching the
        # extensions themselves would let them steal points from a part of the route that they cross.
        x, y, course, _ = self.frame(station)
        ahead, starboard = _resolve(east - x, north - y, course)
        return station + ahead, starboard

    def _nearest_along(self, piece: np.ndarray, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        half = self._pieces.length[piece] / 2
        curvature = self._pieces.curvature[piece]
        x, y, course = self._follow(piece, half)
        ahead, starboard = _resolve(east - x, north - y, course)
        angle = np.arctan2(curvature * ahead, 1 - curvature * starboard)
        return half + np.clip(np.divide(angle, curvature, out=ahead, where=curvature != 0), -half, half)

    def _follow(self, piece: np.ndarray, along: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        pieces = self._pieces
        turn = pieces.curvature[piece] * along
        chord = along * np.sinc(turn / (2 * np.pi))
        bearing = pieces.course[piece] + turn / 2
        east, north = pieces.east[piece] + chord * np.sin(bearing), pieces.north[piece] + chord * np.cos(bearing)
        return east, north, pieces.course[piece] + turn

    @cached_property
    def _samples(self) -> tuple[Any, np.ndarray]:
        """A search tree of points along the route, and the piece that each lies on."""
        from scipy.spatial import KDTree

        lengths = self._pieces.length
        counts = np.ceil(lengths / max(5.0, self.length / 50_000)).astype(int)
        piece = np.repeat(np.arange(len(lengths)), counts)
        rank = np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]
        east, north, _ = self._follow(piece, (rank + 0.5) / counts[piece] * lengths[piece])
        return KDTree(np.column_stack([east, north])), piece

    @cached_property
    def _pieces(self) -> _Pieces:
        points = np.asarray(self.waypoints, dtype=float)
        radii = np.asarray(self.radii, dtype=float)
        legs, courses, turns = _legs(points)
        tangents = np.pad(radii * np.tan(np.abs(turns) / 2), 1)
        length, curvature, from_waypoint = np.zeros((3, 2 * len(legs) - 1))
        length[0::2] = np.maximum(legs - tangents[:-1] - tangents[1:], 0.0)
        length[1::2] = radii * np.abs(turns)
        curvature[1::2] = np.sign(turns) / radii
        from_waypoint[0::2] = tangents[:-1]
        from_waypoint[1::2] = legs[:-1] - tangents[1:-1]
        leg = np.arange(len(length)) // 2
        east = points[leg, 0] + from_waypoint * np.sin(courses[leg])
        north = points[leg, 1] + from_waypoint * np.cos(courses[leg])
        return _Pieces(np.append(0.0, np.cumsum(length[:-1])), east, north, courses[leg], curvature, length)


def fit_centreline(
    waypoints: ArrayLike, radii: Sequence[float | None], default_radius: float
) -> tuple[Centreline, list[str]]:
    """Round each interior waypoint with its radius (None: the default), or the most that its legs allow.

    Returns the centreline and warnings.
    """
    points = np.array(waypoints, dtype=float)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
        raise InputError("a route needs two or more waypoints, each a pair of finite numbers.")
    legs, _, turns = _legs(points)
    _check_route(legs, turns)
    wanted = np.array([default_radius if radius is None else radius for radius in radii], dtype=float)
    if len(wanted) != len(turns):
        raise InputError(f"{len(wanted)} radii were given, but {len(turns)} waypoints lie between the route's ends.")
    if not (np.isfinite(wanted) & (wanted >= SHORTEST_LEG)).all():
        raise InputError(f"every bend's radius must be a length greater than zero, and at least {SHORTEST_LEG} m.")
    fitted = _share_legs(legs, np.tan(np.abs(turns) / 2), wanted)
    return Centreline(points, fitted), _reduction_warnings(wanted, fitted)


def _resolve(east: np.ndarray, north: np.ndarray, course: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A vector's parts ahead and to starboard."""
    sine, cosine = np.sin(course), np.cos(course)
    return east * sine + north * cosine, east * cosine - north * sine


def _legs(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The length and unwrapped course of each leg, and the turns between them."""
    east, north = np.diff(points, axis=0).T
    courses = np.unwrap(np.arctan2(east, north))
    turns = np.diff(courses)
    return np.hypot(east, north), courses, np.where(np.abs(turns) < NO_TURN, 0.0, turns)


def _check_route(legs: np.ndarray, turns: np.ndarray) -> None:
    repeated = np.flatnonzero(legs < SHORTEST_LEG)
    if repeated.size:
        raise InputError(f"waypoint {repeated[0] + 2} repeats waypoint {repeated[0] + 1}. Remove one of them.")
    sharp = np.flatnonzero(np.abs(turns) > SHARPEST_TURN + NO_TURN)
    if sharp.size:
        raise InputError(
            f"the route doubles back at waypoint {sharp[0] + 2}, turning {np.degrees(abs(turns[sharp[0]])):.1f} deg; "
            f"the most is {np.degrees(SHARPEST_TURN):.0f} deg. Check the order of the waypoints."
        )


def _share_legs(legs: np.ndarray, demand: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Radii such that none can grow without shrinking a smaller one (max-min fairness).

    An arc takes `demand` times its radius from each of its legs. Each round offers the arcs on a leg the same
    radius and settles those that are tighter than both neighbours; what they leave is offered again.
    """
    radii = wanted.copy()
    settled = demand == 0
    while not settled.all():
        taken = np.pad(np.where(settled, demand * radii, 0.0), 1)
        asking = np.pad(np.where(settled, 0.0, demand), 1)
        room = legs - taken[:-1] - taken[1:]
        shares = asking[:-1] + asking[1:]
        offer = np.divide(room, shares, out=np.full(len(legs), np.inf), where=shares > 0)
        radii = np.where(settled, radii, np.minimum(wanted, np.minimum(offer[:-1], offer[1:])))
        rivals = np.pad(np.where(settled, np.inf, radii), 1, constant_values=np.inf)
        settled |= (radii == wanted) | (radii <= np.minimum(rivals[:-2], rivals[2:]))
    return radii


def _reduction_warnings(wanted: np.ndarray, fitted: np.ndarray) -> list[str]:
    reduced = np.flatnonzero(fitted < 0.999 * wanted)
    if not reduced.size:
        return []
    tightest = np.sort(reduced[np.argsort(fitted[reduced], kind="stable")[:LISTED_REDUCTIONS]])
    listed = ", ".join(f"waypoint {k + 2} from {wanted[k]:.0f} m to {fitted[k]:.0f} m" for k in tightest)
    if len(reduced) > len(tightest):
        listed += f", and {len(reduced) - len(tightest)} more that are no tighter"
    return [f"The bend radius was reduced to fit the legs: {listed}. Space the waypoints out for gentler bends."]
