"""The least depth that points and lines bring into each cell of a site's grid.

A cell is a section's whole length by one node's share of the width. A place is a row of (along, across, depth),
counted in cells, so that cell (i, j) spans i to i + 1 and j to j + 1. A point is a row of (east, north, depth).
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import map_coordinates

from shipsim.waterway.site import Site

PROUD = 0.02  # m above the bottom that the nodes already give
LONGEST_PIECE = 10.0  # m: a straight line is curved on the grid of a bend, by 3 cm in this length at a radius of 400 m
LONGEST_JUMP = 10 * LONGEST_PIECE  # m of station: beyond it, the ends belong to different parts of the route
LINES_AT_ONCE = 50_000


def node_step(site: Site) -> float:
    return float(site.offsets[1] - site.offsets[0])


def places_of(site: Site, points: np.ndarray) -> np.ndarray:
    station, offset = site.centreline.locate(points[:, 0], points[:, 1])
    across = (offset - site.offsets[0]) / node_step(site) + 0.5
    return np.column_stack([station / site.spacing, across, points[:, 2]])


def cells_of(site: Site, places: np.ndarray) -> np.ndarray:
    """Each place's cell, as an index into the flattened grid; -1 off the grid."""
    sections, nodes = site.depth.shape
    along, across = np.floor(places[:, :2]).T
    on_grid = (along >= 0) & (along < sections) & (across >= 0) & (across < nodes)
    return np.where(on_grid, along * nodes + across, -1).astype(np.intp)


def crossings(site: Site, starts: np.ndarray, ends: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Lines between points, cut at the cells' borders. In batches, for both ends of every piece on the grid:
    the number of its line, its cell and its place."""
    for first in range(0, len(starts), LINES_AT_ONCE):
        batch = slice(first, first + LINES_AT_ONCE)
        line, start, end = _shortened(starts[batch], ends[batch])
        start = places_of(site, start)
        end = places_of(site, end)
        near = (np.maximum(start, end)[:, :2] >= 0) & (np.minimum(start, end)[:, :2] < site.depth.shape)
        wanted = near.all(axis=1) & (np.abs(end[:, 0] - start[:, 0]) * site.spacing < LONGEST_JUMP)
        wanted &= np.abs(end[:, 1] - start[:, 1]) * node_step(site) < 2 * LONGEST_PIECE
        line = line[wanted]
        start = start[wanted]
        end = end[wanted]
        for axis in (0, 1):
            parent, start, end = _cut_at_borders(start, end, axis)
            line = line[parent]
        cell = cells_of(site, (start + end) / 2)
        on_grid = cell >= 0
        for side in (start, end):
            yield first + line[on_grid], cell[on_grid], side[on_grid]


def _ranks(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For parents with these numbers of children: each child's parent, and its rank from 0."""
    parent = np.repeat(np.arange(len(counts)), counts)
    return parent, np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]


def _shortened(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    counts = (np.hypot(*(end - start)[:, :2].T) // LONGEST_PIECE).astype(int) + 1
    parent, rank = _ranks(counts)
    step = ((end - start) / counts[:, None])[parent]
    first = start[parent] + rank[:, None] * step
    return parent, first, first + step


def _cut_at_borders(start: np.ndarray, end: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    backwards = (start[:, axis] > end[:, axis])[:, None]
    low = np.where(backwards, end, start)
    high = np.where(backwards, start, end)
    counts = (np.floor(high[:, axis]) - np.floor(low[:, axis])).astype(int) + 1
    parent, rank = _ranks(counts)
    low = low[parent]
    span = high[parent] - low
    border = np.floor(low[:, axis]) + rank - low[:, axis]
    length = np.where(span[:, axis] > 0, span[:, axis], 1.0)
    entering = np.where(rank == 0, 0.0, border / length)
    leaving = np.where(rank == counts[parent] - 1, 1.0, (border + 1) / length)
    return parent, low + entering[:, None] * span, low + leaving[:, None] * span


class Shoals:
    """In each cell, the least depth of whatever stands proud of the bottom that the nodes give.

    An even slope stands proud nowhere, so it keeps its depth at the node.
    """

    def __init__(self, site: Site, at_nodes: np.ndarray) -> None:
        self.site = site
        self.least = np.full(at_nodes.shape, np.inf, np.float32)
        self._smooth = np.pad(at_nodes, 1, mode="reflect", reflect_type="odd")  # slopes go on to the outer borders

    def add_places(self, places: np.ndarray) -> None:
        cell = cells_of(self.site, places)
        self._add(cell[cell >= 0], places[cell >= 0])

    def add_lines(self, starts: np.ndarray, ends: np.ndarray) -> None:
        for _, cell, places in crossings(self.site, starts, ends):
            self._add(cell, places)

    def lower(self, cell: np.ndarray, depth: np.ndarray) -> None:
        """Count these depths, proud or not."""
        np.minimum.at(self.least.reshape(-1), cell, depth.astype(np.float32))

    def stand_proud(self, places: np.ndarray) -> np.ndarray:
        smooth = map_coordinates(self._smooth, places[:, :2].T + 0.5, order=1, mode="nearest")
        depth = places[:, 2]
        return np.isfinite(depth) & ~(depth >= smooth - PROUD)  # also where the nodes are unknown

    def _add(self, cell: np.ndarray, places: np.ndarray) -> None:
        proud = self.stand_proud(places)
        self.lower(cell[proud], places[proud, 2])
