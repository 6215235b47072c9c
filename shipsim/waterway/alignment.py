"""Recover legs and bends from a centreline that was digitised as many vertices.

Working along the line, each leg-arc-leg is stretched as far as it stays within the tolerance. All corners and radii
are then adjusted together by least squares.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import least_squares
from scipy.sparse import coo_array

from shipsim.errors import InputError
from shipsim.waterway.centreline import Centreline, fit_centreline

STEP = 25.0  # m between the points that are fitted
RADII = (1.0, 5e5)
MOST_CORNERS = 1500
PATIENCE = 2  # failures in a row that end a bend


class Alignment(NamedTuple):
    waypoints: np.ndarray
    radii: np.ndarray  # between the ends; NaN at a corner that was drawn sharp
    deviation: float  # the greatest distance of the drawn line from the fitted one


def fit_alignment(vertices: np.ndarray, tolerance: float) -> Alignment:
    line = shapely.LineString(vertices)
    samples = shapely.get_coordinates(line.interpolate(np.linspace(0, line.length, int(line.length / STEP) + 9)))
    drawn = np.vstack([vertices, samples])
    fits = []
    for share in (0.8, 0.5, 0.25):
        centreline = _polish(_greedy(line, samples, share * tolerance), samples)
        fits.append((float(np.abs(centreline.locate(*drawn.T)[1]).max()), centreline))
        if fits[-1][0] <= tolerance:
            break
    deviation, centreline = min(fits, key=lambda fit: fit[0])
    radii = centreline.radii.copy()
    stations = np.sort(centreline.locate(*vertices.T)[0])
    middles = centreline.leg_stations[1:-1]
    half = np.maximum(radii * _shape(centreline.waypoints)[1] / 2, STEP)
    on_arc = np.searchsorted(stations, middles + half) - np.searchsorted(stations, middles - half)
    radii[(on_arc < 2) | (half <= STEP)] = np.nan
    return Alignment(centreline.waypoints, radii, deviation)


def _shape(waypoints: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each leg's length, and the size of each turn."""
    legs = np.diff(_complex(waypoints))
    return np.abs(legs), np.abs(np.angle(legs[1:] * legs[:-1].conj()))


def _complex(points: np.ndarray) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]


def _offsets(
    points: np.ndarray, before: np.ndarray, corner: np.ndarray, after: np.ndarray, radius: np.ndarray
) -> np.ndarray:
    """Signed distances from a leg, an arc and a leg. Positions are complex numbers."""
    into = np.exp(1j * np.angle(corner - before))
    out = np.exp(1j * np.angle(after - corner))
    turn = np.angle(out / into)
    tangent = radius * np.tan(np.abs(turn) / 2)
    hand = np.where(turn < 0, -1, 1)
    first = (points - corner) / into + tangent
    second = (points - corner) / out - tangent
    arc = hand * (radius - np.abs(first - 1j * hand * radius))
    early = ((points - corner) / (into + out)).real < 0
    return np.where(early, np.where(first.real < 0, first.imag, arc), np.where(second.real > 0, second.imag, arc))


def _bend(
    points: np.ndarray, before: np.ndarray, taken: float, after: np.ndarray, guess: np.ndarray
) -> tuple[np.ndarray, float, float]:
    """The best [east, north, radius] of one corner, its tangent length and its greatest deviation."""

    def fitted(trial: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        corner = _complex(trial)
        demand = max(float(np.tan(abs(np.angle((after - corner) * (corner - before).conj())) / 2)), 1e-9)
        room = min(abs(corner - before) - taken, abs(after - corner))
        return corner, np.clip(min(trial[2], room / demand), *RADII), demand

    def misses(trial: np.ndarray) -> np.ndarray:
        corner, radius, _ = fitted(trial)
        return np.append(_offsets(points, before, corner, after, radius), [0.01 * (trial[2] - radius), 0, 0])

    # From the origin, the first step would be as long as the coordinates are large.
    scale = np.array([1.0, 1.0, 10.0])
    best = (
        guess
        + scale
        * least_squares(
            lambda step: misses(guess + scale * step),
            np.full(3, 1.0),
            method="lm",
            max_nfev=120,
            ftol=1e-4,
            diff_step=1e-4,
        ).x
    )
    _, radius, demand = fitted(best)
    return np.append(best[:2], radius), float(radius * demand), float(np.abs(misses(best)[:-3]).max(initial=0))


def _greedy(line: shapely.LineString, samples: np.ndarray, tolerance: float) -> Centreline:
    keys = shapely.get_coordinates(line.simplify(tolerance, preserve_topology=False))
    if len(keys) > MOST_CORNERS:
        raise InputError("the line is too irregular to fit with legs and bends; raise its tolerance.")
    points = _complex(samples)
    index = np.rint(line.project(shapely.points(keys), normalized=True) * (len(points) - 1)).astype(int)
    waypoints = [keys[0]]
    radii = []
    taken = 0.0  # of the next leg, by the last arc
    start = 0
    key = 1
    while key < len(keys) - 1:
        before = _complex(waypoints[-1])
        guess = np.append(keys[key], 500.0)
        best = (np.append(keys[key], RADII[0]), 0.0)
        reached = key + 1
        for last in range(key + 1, len(keys)):
            span = points[start : index[last] + 1]
            corner, tangent, deviation = _bend(
                span[:: len(span) // 300 + 1], before, taken, _complex(keys[last]), guess
            )
            if deviation <= tolerance and _shape(np.array([waypoints[-1], corner[:2], keys[last]]))[1][0] < 2.1:
                best = (corner, tangent)
                reached = last
                guess = corner
            elif last - reached >= PATIENCE:
                break
        corner, taken = best
        key = reached
        waypoints.append(corner[:2])
        radii.append(float(corner[2]))
        arc_end = _complex(corner) + taken * np.exp(1j * np.angle(_complex(keys[key]) - _complex(corner)))
        start += int(np.argmin(np.abs(points[start : max(index[key], start) + 1] - arc_end)))
    return fit_centreline([*waypoints, keys[-1]], radii, RADII[0])[0]


def _polish(centreline: Centreline, samples: np.ndarray) -> Centreline:
    """The same corners, adjusted together; or as they were, if that is closer."""
    count = len(centreline.radii)
    points = _complex(samples)
    if not count:
        return centreline
    stations, offsets = centreline.locate(*samples.T)
    middles = centreline.leg_stations[1:-1]
    half = centreline.radii * _shape(centreline.waypoints)[1] / 2
    own = np.searchsorted(((middles + half)[:-1] + (middles - half)[1:]) / 2, stations)

    def unpack(steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        moves = steps.reshape(count, 3)
        radii = np.clip(centreline.radii * np.exp(np.clip(moves[:, 2] / 100, -9, 9)), *RADII)
        return centreline.waypoints + np.pad(moves[:, :2], ((1, 1), (0, 0))), radii

    def misses(steps: np.ndarray) -> np.ndarray:
        waypoints, radii = unpack(steps)
        corners = _complex(waypoints)
        legs, turns = _shape(waypoints)
        tangents = np.pad(radii * np.tan(turns / 2), 1)
        overlap = np.maximum(tangents[:-1] + tangents[1:] - legs, 0)
        return np.append(_offsets(points, corners[own], corners[own + 1], corners[own + 2], radii[own]), overlap)

    columns = np.clip(3 * np.append(own, np.arange(count + 1))[:, None] + np.arange(-6, 6), 0, 3 * count - 1)
    rows = np.repeat(np.arange(len(columns)), 12)
    pattern = coo_array((np.ones(len(rows)), (rows, columns.ravel()))) if count > 20 else None
    steps = least_squares(misses, np.ones(3 * count), jac_sparsity=pattern, diff_step=1e-4, max_nfev=40).x
    waypoints, radii = unpack(steps)
    try:
        polished = fit_centreline(waypoints, radii.tolist(), RADII[0])[0]
    except InputError:
        return centreline
    return polished if np.abs(polished.locate(*samples.T)[1]).max() <= np.abs(offsets).max() else centreline
