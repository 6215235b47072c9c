"""What a survey holds between the nodes: its measured points, and the crests that run from one to the next."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import grey_opening

from shipsim.formats.depth_grids import Grid
from shipsim.formats.depth_mesh import Meshed
from shipsim.formats.depths import Survey
from shipsim.site.grid_cells import Shoals, cells_of, node_step, places_of
from shipsim.waterway.site import Site

CLOSE = 4  # nodes: scattered points no further apart than this need no lines between them
BLOCK = 5  # squares of that size along each side of a block
DENSE = 0.9  # share of a block's squares that hold a point
ROWS_AT_ONCE = 100  # of blocks
LEAST_MARGIN = 100.0  # m around the cells, in which points may start a crest that crosses them
FOLD = 1e-3  # m: two triangles that are flatter than this have no crest between them

Lines = tuple[np.ndarray, np.ndarray]  # starts and ends, in rows of east, north and depth


def survey_shoals(survey: Survey, site: Site, at_nodes: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The least depth of anything that stands proud in each cell, or infinity. x and y are the nodes, in its CRS."""
    shoals = Shoals(site, at_nodes)
    margin = max(LEAST_MARGIN, 2 * survey.resolution)
    crests = _GridCrests(survey, shoals) if isinstance(survey, Grid) else _ScatteredCrests(site, margin)
    rim = margin / np.array([site.spacing, node_step(site)])
    for own_x, own_y, values in survey.values_near(*_asked(survey, x, y, margin)):
        if not len(values):
            continue
        own = np.column_stack([own_x, own_y])
        plane = site.projection.to_local(own, survey.crs) if site.projection else own
        points = np.column_stack([plane, survey.as_depth(values)])
        places = places_of(site, points)
        shoals.add_places(places)
        near = ((places[:, :2] > -rim) & (places[:, :2] < at_nodes.shape + rim)).all(axis=1)
        crests.gather(own[near], points[near], places[near])
    for starts, ends in crests.lines():
        shoals.add_lines(starts, ends)
    if isinstance(survey, Meshed) and survey.mesh.kind == "nodes" and survey.mesh.faces is not None:
        shoals.add_lines(*_mesh_sides(survey, survey.mesh.faces, site, x, y))
    if isinstance(survey, Grid):
        return shoals.least
    # Close points are not joined, which leaves slots of a few nodes in a crest.
    return grey_opening(shoals.least, size=(1, 2 * CLOSE - 1))


def lies_on_grid(survey: Survey, site: Site) -> bool:
    """Whether the survey's middle is on the site's grid, as that of a patch between two sections is."""
    middle = np.reshape(survey.bounds, (2, 2)).mean(axis=0, keepdims=True)
    plane = site.projection.to_local(middle, survey.crs) if site.projection else middle
    return bool(cells_of(site, places_of(site, np.column_stack([plane, [0.0]])))[0] >= 0)


def _asked(survey: Survey, x: np.ndarray, y: np.ndarray, margin: float) -> tuple[np.ndarray, np.ndarray]:
    """The nodes on or near the survey. Those just outside are moved onto it, so that its rim is read too."""
    nodes = np.column_stack([x, y])
    nodes = nodes[np.isfinite(nodes).all(axis=1)]
    low, high = np.reshape(survey.bounds, (2, 2))
    hair = 1e-6 * (high - low)
    reach = margin / survey.scale_at(float(np.clip(nodes[0, 1], -89, 89)))
    moved = nodes.clip(low + hair, high - hair)
    moved = moved[(np.abs(moved - nodes) <= reach).all(axis=1)]
    corners = [nodes.min(axis=0) - reach, nodes.max(axis=0) + reach]
    asked = np.vstack([moved, corners])
    return asked[:, 0], asked[:, 1]


def _mesh_sides(survey: Meshed, faces: np.ndarray, site: Site, x: np.ndarray, y: np.ndarray) -> Lines:
    """The sides of its own elements near the nodes. Along a wall they are often too long to be Delaunay's."""
    faces = np.where(faces >= 0, faces, faces[:, :1])
    sides = np.column_stack([faces.ravel(), np.roll(faces, 1, axis=1).ravel()])
    own = np.column_stack([survey.wrapped(survey.places[:, 0]), survey.places[:, 1]])
    nodes = np.column_stack([x, y])[np.isfinite(x + y)]
    ends = own[sides]
    near = ((ends.max(axis=1) >= nodes.min(axis=0)) & (ends.min(axis=1) <= nodes.max(axis=0))).all(axis=1)
    near &= np.isfinite(survey.values[sides]).all(axis=1)
    sides = np.unique(np.sort(sides[near], axis=1), axis=0).T.ravel()
    plane = site.projection.to_local(own[sides], survey.crs) if site.projection and len(sides) else own[sides]
    first, second = np.split(np.column_stack([plane, survey.as_depth(survey.values[sides])]), 2)
    return first, second


class _GridCrests:
    """Lines between raised pixels that touch, by a side or a corner."""

    def __init__(self, grid: Grid, shoals: Shoals) -> None:
        site = shoals.site
        self._grid = grid
        self._shoals = shoals
        # So short a line cannot stand proud unless an end does. That spares most lines on a smooth bottom.
        self._lines_are_short = 0 < grid.resolution <= CLOSE * node_step(site)
        self._proud = [np.empty(0, bool)]
        self._row_length = grid.shape[1] + 1  # so that the end of a row is not beside the start of the next
        self._is_fine = 0 < grid.resolution * np.sqrt(2) <= node_step(site)  # a crest then has a pixel in every cell
        self._points = [np.empty((0, 3))]
        self._numbers = [np.empty(0, np.int64)]

    def gather(self, own: np.ndarray, points: np.ndarray, places: np.ndarray) -> None:
        if not self._is_fine:
            row, column = np.rint(self._grid.to_grid(own[:, 0], own[:, 1])).astype(np.int64)
            self._points.append(points)
            self._numbers.append(row * self._row_length + column)
            self._proud.append(self._shoals.stand_proud(places) & (cells_of(self._shoals.site, places) >= 0))

    def lines(self) -> Iterator[Lines]:
        numbers, first = np.unique(np.concatenate(self._numbers), return_index=True)
        points = np.vstack(self._points)[first]
        proud = np.concatenate(self._proud)[first]
        for shift in (1, self._row_length - 1, self._row_length, self._row_length + 1):
            found = np.searchsorted(numbers, numbers + shift).clip(max=len(numbers) - 1)
            touching = numbers[found] == numbers + shift
            if self._lines_are_short:
                touching &= proud | proud[found]
            yield points[touching], points[found[touching]]


class _ScatteredCrests:
    """Lines along the folds of the triangles between points. Blocks that are densely sounded are left out."""

    def __init__(self, site: Site, margin: float) -> None:
        self._site = site
        self._margin = margin
        self._square = CLOSE * node_step(site)  # m
        self._cell_size = np.array([site.spacing, node_step(site)])
        blocks = (self._cell_size * site.depth.shape + 2 * margin) // (BLOCK * self._square) + 1
        self._sounded = np.zeros((int(blocks[0]), int(blocks[1]), BLOCK, BLOCK), bool)
        self._points = [np.empty((0, 3))]
        self._blocks = [np.empty((0, 2), int)]

    def gather(self, own: np.ndarray, points: np.ndarray, places: np.ndarray) -> None:
        square = ((places[:, :2] * self._cell_size + self._margin) // self._square).astype(int)
        block, within = np.divmod(square, BLOCK)
        self._sounded[*block.T, *within.T] = True
        sparse = ~self._dense()[*block.T]
        self._points.append(points[sparse])
        self._blocks.append(block[sparse])

    def lines(self) -> Iterator[Lines]:
        dense = self._dense()
        block = np.vstack(self._blocks)
        sparse = ~dense[*block.T]
        # A point without a depth stands for each dense block, so that no line is drawn across it.
        dense_block = np.argwhere(dense)
        size = BLOCK * self._square
        station, across = ((dense_block + 0.5) * size - self._margin).T
        east, north = self._site.centreline.position(station, across + self._site.offsets[0])
        points = np.vstack([np.vstack(self._points)[sparse], np.column_stack([east, north, np.nan * east])])
        row = np.concatenate([block[sparse, 0], dense_block[:, 0]])
        order = np.argsort(row)
        points = points[order]
        row = row[order]
        overlap = int(self._margin // size) + 1
        at_once = max(ROWS_AT_ONCE, 4 * overlap)
        for first in range(0, len(dense), at_once):
            stretch = slice(*np.searchsorted(row, [first - overlap, first + at_once + overlap]))
            sides = stretch.start + _crest_sides(points[stretch])
            middle = row[sides].sum(axis=0) // 2
            one, other = sides[:, (middle >= first) & (middle < first + at_once)]
            yield points[one], points[other]

    def _dense(self) -> np.ndarray:
        return self._sounded.mean(axis=(2, 3)) >= DENSE


def _crest_sides(points: np.ndarray) -> np.ndarray:
    """The two ends, (2, n), of each side of the triangulation from which the bottom falls away."""
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(points[:, :2] - points[0, :2])
    except (QhullError, IndexError, ValueError):  # too few, or all in a line
        return np.empty((2, 0), int)
    triangle, corner = np.nonzero(mesh.neighbors > np.arange(len(mesh.simplices))[:, None])
    apex, one, other = (mesh.simplices[triangle, (corner + turn) % 3] for turn in range(3))
    opposite = mesh.simplices[mesh.neighbors[triangle, corner]].sum(axis=1) - one - other
    normal = np.cross(points[one] - points[apex], points[other] - points[apex])
    below = (normal * (points[opposite] - points[apex])).sum(axis=1) * np.sign(normal[:, 2])
    crest = below > FOLD * np.abs(normal[:, 2])
    return np.array([one[crest], other[crest]])
