"""The bottom between scattered soundings. Only those around the points asked for are triangulated."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.depths import BATCH, REACH, Points, Survey
from shipsim.formats.triangles import triangle_of

WIDEST_HOLE = 50.0  # m: the usual spacing of single-beam lines
HOLE_IN_SPACINGS = 4.0
COARSE = 20.0  # m
AT_ONCE = 20_000  # points
MOST_STEPS = 200  # from one triangle to the next
SLIVER = 1e-6  # m2


class Scattered(Survey):
    def hold(self, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> None:
        placed = np.isfinite(x) & np.isfinite(y)
        known = placed & np.isfinite(values)
        blank = placed & ~known
        if known.sum() < 3:
            raise InputError(f"{self.path}: it has {known.sum()} depths, and a bottom needs at least three.")
        self.points = np.column_stack([x[known], y[known]])
        self.values = values[known]
        self.blanks = np.column_stack([x[blank], y[blank]])
        self.bounds = (*self.points.min(axis=0), *self.points.max(axis=0))
        if blank.any():
            self.notes.append(f"{self.path.name}: {blank.sum():,} of its points have no depth.")

    def values_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        from scipy.spatial import KDTree

        result = np.full(len(x), np.nan)
        scale = self.scale_at(float(np.clip((self.bounds[1] + self.bounds[3]) / 2, -89, 89)))
        origin = np.array(self.bounds[:2])
        soundings = (self.points - origin) * scale
        asked = (np.column_stack([x, y]) - origin) * scale
        size = soundings.max(axis=0)
        near = np.flatnonzero(((asked > -WIDEST_HOLE) & (asked < size + WIDEST_HOLE)).all(axis=1))
        if not len(near):
            return result
        # One sounding to a coarse cell lets a search reach past a dense survey line to the next.
        cell = soundings[:, 0] // COARSE * (size[1] // COARSE + 1) + soundings[:, 1] // COARSE
        coarse = np.unique(cell, return_index=True)[1]
        tree = KDTree(soundings, balanced_tree=False)
        coarse_tree = KDTree(soundings[coarse])
        blanks = KDTree((self.blanks - origin) * scale)
        furthest = 0.0
        sides = []
        for part in np.array_split(near, len(near) // AT_ONCE + 1):
            at = asked[part]
            distance, nearest = tree.query(at, k=range(1, min(8, tree.n) + 1))
            around = coarse[coarse_tree.query(at, k=range(1, min(16, coarse_tree.n) + 1))[1]]
            corners, weights, inside = _triangles(soundings, np.union1d(nearest, around), at, nearest[:, 0])
            corners[~inside] = nearest[~inside, :1]
            weights[~inside] = 1 / 3
            used, back = np.unique(corners, return_inverse=True)
            spacing = tree.query(soundings[used], k=[min(5, tree.n)])[0][back.reshape(-1, 3), 0]
            spacing = np.median(spacing, axis=1)
            distance = distance[:, 0]
            hole = self.options.max_gap or np.maximum(WIDEST_HOLE, HOLE_IN_SPACINGS * spacing)
            known = 2 * distance <= np.where(inside, hole, np.minimum(spacing, WIDEST_HOLE))
            known &= blanks.query(at, k=[2])[0][:, 0] > distance  # a lone blank is a dropout; more are a gap
            result[part[known]] = (self.values[corners] * weights).sum(axis=1)[known]
            furthest = max(furthest, distance[known].max(initial=0))
            sides.append(np.maximum(spacing, 2 * distance)[known])
        if np.isfinite(result).any():
            self.resolution = float(np.median(np.concatenate(sides)))
            self.notes.append(
                f"{self.path.name}: the bottom is linear between soundings, at most {furthest:.0f} m from the nearest; "
                "max_gap sets the widest hole that is bridged."
            )
        return result

    def values_near(self, x: np.ndarray, y: np.ndarray) -> Iterator[Points]:
        margin = REACH / self.scale_at(float(np.clip(self.bounds[1], -89, 89))).min()
        return points_near(self.points[:, 0], self.points[:, 1], self.values, x, y, margin)


def points_near(
    east: np.ndarray, north: np.ndarray, values: np.ndarray, x: np.ndarray, y: np.ndarray, margin: float = 0.0
) -> Iterator[Points]:
    """In batches, the points with a value in and just around the box that holds x and y."""
    near = np.isfinite(values)
    for own, asked in ((east, x), (north, y)):
        near &= np.abs(own - (asked.min() + asked.max()) / 2) <= 0.55 * np.ptp(asked) + margin
    for part in np.array_split(np.flatnonzero(near), near.sum() // BATCH + 1):
        yield east[part], north[part], values[part]


def _triangles(
    soundings: np.ndarray, chosen: np.ndarray, at: np.ndarray, nearest: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point, its triangle's corners and their weights, and whether it has one."""
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(soundings[chosen] - at[0])
    except QhullError:  # all in a line
        return np.zeros((len(at), 3), int), np.zeros((len(at), 3)), np.zeros(len(at), bool)
    at = at - at[0]
    found = _walk(mesh, at, mesh.vertex_to_simplex[np.searchsorted(chosen, nearest)].clip(0))
    areas = _areas(mesh, found, at)
    whole = areas.sum(axis=1, keepdims=True)
    weights = np.divide(areas, whole, out=np.zeros_like(areas), where=whole != 0)
    return chosen[mesh.simplices[found]], weights, found >= 0


def _areas(mesh: Any, triangles: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Twice the area between each point and the side opposite each corner; negative if it is beyond that side."""
    corners = mesh.points[mesh.simplices[triangles]] - at[:, None]
    one = np.roll(corners, -1, axis=1)
    other = np.roll(corners, -2, axis=1)
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def _walk(mesh: Any, at: np.ndarray, found: np.ndarray) -> np.ndarray:
    """From these triangles to those that hold the points, or -1.

    SciPy's own search first calls LAPACK for every triangle, which takes minutes on a busy computer.
    """
    walking = np.arange(len(at))
    lost = np.zeros(len(at), bool)
    for _ in range(MOST_STEPS):
        areas = _areas(mesh, found[walking], at[walking])
        whole = areas.sum(axis=1)
        beyond = areas.min(axis=1) < -1e-9 * whole.clip(1)
        lost[walking[~beyond & (whole < SLIVER)]] = True
        walking = walking[beyond]
        found[walking] = mesh.neighbors[found[walking], areas[beyond].argmin(axis=1)]
        walking = walking[found[walking] >= 0]
        if not len(walking):
            break
    lost[walking] = True
    if lost.any():
        found[lost] = triangle_of(mesh, at[lost], 1e-9)
    return found
