"""The bottom between scattered soundings. Only those around the points asked for are triangulated."""

from collections.abc import Iterator

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.depths import BATCH, REACH, Points, Survey

WIDEST_HOLE = 50.0  # m: the usual spacing of single-beam lines
HOLE_IN_SPACINGS = 4.0
COARSE = 20.0  # m
AT_ONCE = 20_000  # points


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
            corners, weights, inside = _triangles(soundings, np.union1d(nearest, around), at)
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


def _triangles(soundings: np.ndarray, chosen: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point, its triangle's corners and their weights, and whether it has one."""
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(soundings[chosen] - at[0])
    except QhullError:  # all in a line
        return np.zeros((len(at), 3), int), np.zeros((len(at), 3)), np.zeros(len(at), bool)
    found = mesh.find_simplex(at - at[0], tol=1e-9)
    transform = mesh.transform[found]
    two = np.einsum("nij,nj->ni", transform[:, :2], at - at[0] - transform[:, 2])
    return chosen[mesh.simplices[found]], np.column_stack([two, 1 - two.sum(axis=1)]), found >= 0
