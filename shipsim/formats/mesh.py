"""Where a model's values lie, and interpolation between them that never reaches outside its wet cells."""

from dataclasses import dataclass, field

import numpy as np

from shipsim.formats.triangles import triangle_of


@dataclass(frozen=True)
class Sampler:
    """For each point, the places that it is interpolated from."""

    places: np.ndarray  # (points, corners), into a variable flattened over the mesh's dimensions
    weights: np.ndarray
    owner: np.ndarray  # the place whose cell holds the point; -1 outside the mesh

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """From (..., places) to (..., points). NaN outside, or in a cell with no value; dry neighbours are left out."""
        corners = values[..., self.places]
        weights = np.where(np.isfinite(corners), self.weights, 0.0)
        wet = (self.owner >= 0) & np.isfinite(values[..., self.owner])
        total = (np.where(weights > 0, corners, 0.0) * weights).sum(axis=-1)
        return np.where(wet, total / np.maximum(weights.sum(axis=-1), 1e-12), np.nan)

    def compact(self) -> tuple[np.ndarray, "Sampler"]:
        """The places that matter, and a sampler of values at those alone."""
        inside = self.owner >= 0
        used = np.unique(np.append(self.places[inside], self.owner[inside])) if inside.any() else np.zeros(1, int)
        places = np.where(inside[:, None], np.searchsorted(used, self.places), 0)
        return used, Sampler(places, self.weights, np.where(inside, np.searchsorted(used, self.owner), -1))


@dataclass
class Mesh:
    kind: str  # "regular", "curvilinear", "nodes", "faces" or "points"
    dimensions: tuple[str, ...]  # values are flattened over these, in this order; regular: (y, x)
    x: np.ndarray  # regular: the axis; curvilinear: 2-D; otherwise one a node
    y: np.ndarray
    crs: str | None = None  # None where the file does not say
    geographic: bool = False
    faces: np.ndarray | None = None  # (faces, most nodes) from 0, padded with -1
    notes: list[str] = field(default_factory=list)
    metres: float | None = None  # in a unit of x and y, where the file states it

    def sampler(self, x: np.ndarray, y: np.ndarray) -> Sampler:
        """Points are in the mesh's own system; longitudes may be -180 to 180 or 0 to 360."""
        x, y = np.ravel(x), np.ravel(y)
        own_x = self.x
        own_y = self.y
        if self.geographic and self.kind == "regular":
            own_x = np.unwrap(own_x, period=360)
            west = own_x.min() - abs(own_x[1] - own_x[0]) / 2
            x = (x - west) % 360 + west
        elif self.geographic:
            middle = x[0]
            shrink = np.cos(np.radians(np.clip(y[0], -89, 89)))
            x, own_x = ((each - middle + 180) % 360 - 180 for each in (x, own_x))
            x = x * shrink
            own_x = np.where(np.abs(own_x) < 90, own_x * shrink, np.nan)
        if self.kind == "regular":
            return _bilinear(own_x, own_y, x, y)
        nodes = np.column_stack([own_x.ravel(), own_y.ravel()])
        points = np.column_stack([x, y])
        if self.kind == "points":
            return _scattered(nodes, points)
        if self.faces is None:
            at = np.arange(len(nodes)).reshape(own_x.shape)
            faces = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=-1).reshape(-1, 4)
        else:
            faces = self.faces
        return _on_faces(nodes, faces, points, self.kind == "faces")


def _heaviest(places: np.ndarray, weights: np.ndarray, inside: np.ndarray) -> Sampler:
    return Sampler(places, weights, np.where(inside, places[np.arange(len(places)), weights.argmax(axis=1)], -1))


def _bilinear(xs: np.ndarray, ys: np.ndarray, x: np.ndarray, y: np.ndarray) -> Sampler:
    def along(axis: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        order = np.argsort(axis)
        rising = axis[order]
        inside = (at >= 1.5 * rising[0] - rising[1] / 2) & (at <= 1.5 * rising[-1] - rising[-2] / 2)
        position = np.interp(np.where(inside, at, rising[0]), rising, order)
        low = np.minimum(position.astype(int), len(axis) - 2)
        return low, position - low, inside

    i, right, in_x = along(xs, x)
    j, up, in_y = along(ys, y)
    weights = np.column_stack([(1 - right) * (1 - up), right * (1 - up), (1 - right) * up, right * up])
    return _heaviest((j * len(xs) + i)[:, None] + [0, 1, len(xs), len(xs) + 1], weights, in_x & in_y)


def _barycentric(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    one = corners - points[:, None]
    other = np.roll(one, -1, axis=1)
    areas = np.abs(np.roll(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0], -1, axis=1))
    return areas / np.maximum(areas.sum(axis=1, keepdims=True), 1e-300)


def _delaunay(nodes: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of each point's triangle, and whether it has one."""
    from scipy.spatial import Delaunay, QhullError

    try:
        triangles = Delaunay(nodes - nodes[0])
    except QhullError:  # too few, or in a line
        return np.zeros((len(points), 3), int), np.zeros(len(points), bool)
    found = triangle_of(triangles, points - nodes[0])
    return triangles.simplices[found], found >= 0


def _scattered(nodes: np.ndarray, points: np.ndarray) -> Sampler:
    """Linear within the points' outline, except in holes: over three of their own spacings from all three corners."""
    from scipy.spatial import KDTree

    known = np.flatnonzero(np.isfinite(nodes).all(axis=1))
    if len(known) < 3:
        return _nowhere(len(points))
    nodes = nodes[known]
    places, inside = _delaunay(nodes, points)
    used, back = np.unique(places, return_inverse=True)
    spacing = KDTree(nodes).query(nodes[used], k=[min(5, len(nodes))])[0][back.ravel()].reshape(places.shape)
    inside &= (np.linalg.norm(nodes[places] - points[:, None], axis=-1) <= 3 * spacing).any(axis=1)
    return _heaviest(known[places], _barycentric(nodes[places], points), inside)


def _nowhere(count: int) -> Sampler:
    return Sampler(np.zeros((count, 3), int), np.zeros((count, 3)), np.full(count, -1))


def _on_faces(nodes: np.ndarray, faces: np.ndarray, points: np.ndarray, at_centres: bool) -> Sampler:
    import shapely

    real = faces >= 0
    faces = np.where(real, faces, faces[:, :1])
    corners = nodes[faces]
    low, high = corners.min(axis=1), corners.max(axis=1)
    reach = 2 * (high - low)
    near = (high + reach >= points.min(axis=0)) & (low - reach <= points.max(axis=0))
    kept = np.flatnonzero(near.all(axis=1) & (real.sum(axis=1) >= 3))
    if not len(kept):
        return _nowhere(len(points))
    faces, real, corners = (each[kept] for each in (faces, real, corners))
    fans = np.concatenate([faces[:, [0, k, k + 1]] for k in range(1, faces.shape[1] - 1)])
    proper = np.flatnonzero(real[:, 2:].T.ravel())
    tree = shapely.STRtree(shapely.polygons(nodes[fans[proper]]))
    point, hit = tree.query(shapely.points(points), predicate="intersects")
    fan = np.zeros(len(points), int)
    fan[point] = proper[hit]
    inside = np.zeros(len(points), bool)
    inside[point] = True
    if not at_centres:
        return _heaviest(fans[fan], _barycentric(nodes[fans[fan]], points), inside)
    face = fan % len(faces)
    centres = (corners * real[..., None]).sum(axis=1) / real.sum(axis=1)[:, None]
    places, linear = _delaunay(centres, points)
    weights = _barycentric(centres[places], points)
    # A face that does not touch this one may lie across a spit or a breakwater.
    touches = np.zeros(places.shape, bool)
    for node in faces[face].T:
        touches |= (faces[places] == node[:, None, None]).any(axis=-1)
    weights = weights * (touches & linear[:, None])
    weights = np.column_stack([weights, np.maximum(1 - weights.sum(axis=1), 1e-9)])
    return Sampler(kept[np.column_stack([places, face])], weights, np.where(inside, kept[face], -1))
