"""The mesh that a NetCDF variable lies on: CF grids, UGRID, FVCOM and D-Flow FM."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.cf_crs import is_rotated, parse_crs, stated_crs
from shipsim.formats.mesh import Mesh
from shipsim.formats.netcdf import attribute, floats, standard_name
from shipsim.formats.unit_words import LENGTH_UNITS, speed_named, unit_word

_ANGLE_NAMES = {"lon": r"(nav_|grid_)?(lon|long|longitude)(c|_\w+)?", "lat": r"(nav_|grid_)?(lat|latitude)(c|_\w+)?"}
_PLANE_NAMES = {"x": r"x|xc|x_\w+|easting|xz|rlon", "y": r"y|yc|y_\w+|northing|yz|rlat"}
_DIMENSION_NAMES = {
    "x": r"n?[xi](c|dim|_\w+)?|xi(_\w+)?|mm?(ax)?|n?r?lon\w*|n?col(umn)?s?|west_east\w*",
    "y": r"n?[yj](c|dim|_\w+)?|eta(_\w+)?|nn?(ax)?|n?r?lat\w*|n?rows?|south_north\w*",
}
_KINDS = {"nodes": "the nodes of a mesh", "faces": "the faces of a mesh", "points": "scattered points"}
_ROUNDING = 5.0  # m, of longitudes and latitudes in single precision


@dataclass
class _Layout:
    kind: str
    dimensions: tuple[str, ...]
    x: Any
    y: Any
    faces: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)


def on_mesh(variable: Any, mesh: Mesh, at: dict[str, int] | None = None) -> np.ndarray:
    """A variable as (its other dimensions..., the mesh's places), taking one step of each dimension named in `at`."""
    at = at or {}
    values = floats(variable, tuple(at.get(name, slice(None)) for name in variable.dimensions))
    left = [name for name in variable.dimensions if name not in at]
    count = len(mesh.dimensions)
    values = np.moveaxis(values, [left.index(name) for name in mesh.dimensions], range(-count, 0))
    return values.reshape(*values.shape[:-count], -1)


def mesh_of(dataset: Any, variable: Any) -> Mesh:
    """Raises InputError without the file's name, which the caller adds."""
    layout = _ugrid(dataset, variable) or _fvcom(dataset, variable) or _grid(dataset, variable)
    x, y = layout.x, layout.y
    mesh = Mesh(layout.kind, layout.dimensions, _positions(x, layout), _positions(y, layout), faces=layout.faces)
    _check(dataset, variable, mesh, layout)
    mesh.notes += [f"on {_KINDS.get(mesh.kind, f'a {mesh.kind} grid')}, placed by {x.name} and {y.name}", *layout.notes]
    mesh.crs = stated_crs(dataset, variable, x, _metres_in_unit(x) or 1.0)
    if _role(x) == "lon" and not (mesh.kind == "regular" and is_rotated(mesh.crs) and not _stated_role(x)):
        mesh.geographic = True
        if not (mesh.crs and parse_crs(mesh.crs).is_geographic and not is_rotated(mesh.crs)):
            mesh.crs = "EPSG:4326"
            mesh.notes.append("longitude and latitude taken as WGS 84")
        if np.nanmax(mesh.x) > 180:
            mesh.notes.append("longitudes run from 0 to 360")
    elif mesh.crs and parse_crs(mesh.crs).is_geographic:
        mesh.geographic = bool(np.nanmax(np.abs(mesh.y)) <= 90 and np.nanmax(np.abs(mesh.x)) <= 360)
        mesh.crs = mesh.crs if mesh.geographic else None
    else:
        _to_unit_of_crs(mesh, x)
    return mesh


def dimension_role(dataset: Any, dimension: str) -> tuple[str, int]:
    """Whether a dimension is the grid's "x" or "y" (or neither is known), and -1 if its coordinate falls along it."""
    for each in dataset.variables.values():
        role = {"lon": "x", "lat": "y"}.get(_role(each), _role(each)) if each.dimensions == (dimension,) else ""
        if role:
            values = floats(each)
            return role, -1 if values[-1] < values[0] else 1
    return _matching(_DIMENSION_NAMES, dimension), 1


def _positions(coordinate: Any, layout: _Layout) -> np.ndarray:
    values = floats(coordinate)
    if layout.kind == "curvilinear" and coordinate.dimensions != layout.dimensions:
        values = values.T
    return np.degrees(values) if re.fullmatch(r"rad(ians?)?", attribute(coordinate, "units").lower()) else values


def _check(dataset: Any, variable: Any, mesh: Mesh, layout: _Layout) -> None:
    both = f"{layout.x.name} and {layout.y.name}"
    if mesh.kind == "regular" and not all(_monotonic(axis) for axis in (mesh.x, mesh.y)):
        raise InputError(f"{both} must each hold two or more values, in order.")
    if mesh.kind == "curvilinear" and min(mesh.x.shape) < 2:
        raise InputError(f"{both} must have two or more rows and columns.")
    if not (np.isfinite(mesh.x).any() and np.isfinite(mesh.y).any()):
        raise InputError(f"{both} hold no positions.")
    if mesh.faces is not None and (mesh.faces.shape[1] < 3 or mesh.faces.max(initial=0) >= mesh.x.size):
        raise InputError("its faces name nodes that it does not have. Export the whole mesh again.")
    if mesh.kind == "nodes" and mesh.x.size != len(dataset.dimensions[mesh.dimensions[0]]):
        raise InputError(f"{variable.name} does not have one value for each node.")


def _monotonic(axis: np.ndarray) -> bool:
    steps = np.diff(axis)
    steps = steps[np.abs(steps) < 300] if np.nanmax(np.abs(axis), initial=0) <= 360 and len(axis) > 2 else steps
    return len(axis) > 1 and bool(np.isfinite(axis).all() and ((steps > 0).all() or (steps < 0).all()))


def _metres_in_unit(coordinate: Any) -> float | None:
    """From units such as "km" or "100 km"."""
    scaled = re.fullmatch(r"(\d+\.?\d*(?:[eE][+-]?\d+)?)?\s*(.*)", attribute(coordinate, "units"), re.DOTALL)
    size = scaled and LENGTH_UNITS.get(unit_word(scaled[2]))
    return float(scaled[1] or 1) * size if scaled and size else None


def _to_unit_of_crs(mesh: Mesh, x: Any) -> None:
    stated = _metres_in_unit(x)
    units = attribute(x, "units")
    if stated is None:
        if not re.fullmatch(r"|1|-|none|unknown|deg.*|rad.*", units.lower()):
            raise InputError(f'{x.name} is in "{units[:40]}", which is not a known length. Export it in metres.')
        return
    mesh.metres = parse_crs(mesh.crs).axis_info[0].unit_conversion_factor if mesh.crs else 1.0
    if abs(stated / mesh.metres - 1) > 1e-5:  # "feet" may mean either foot, so the system's own holds
        mesh.x, mesh.y = mesh.x * stated / mesh.metres, mesh.y * stated / mesh.metres
        mesh.notes.append("coordinates in kilometres" if stated == 1000 else f"coordinates in {units}")


def _matching(patterns: dict[str, str], name: str) -> str:
    return next((role for role, pattern in patterns.items() if re.fullmatch(pattern, name.lower())), "")


def _stated_role(variable: Any) -> str:
    standard = standard_name(variable)
    units = attribute(variable, "units").lower()
    for role, long, way, axis in (("lon", "longitude", "e(ast)?", "x"), ("lat", "latitude", "n(orth)?", "y")):
        if standard in (f"projection_{axis}_coordinate", f"grid_{long}"):
            return axis
        if standard == long or re.fullmatch(f"degrees?[_ ]?{way}", units):
            return role
    return ""


def _role(variable: Any) -> str:
    """As a coordinate: "lon", "lat", "x", "y" or nothing. Its attributes overrule its name."""
    stated = _stated_role(variable)
    if stated or speed_named(attribute(variable, "units")):
        return stated
    axis = attribute(variable, "axis").lower()
    if axis in ("z", "t"):
        return ""
    angle = "" if _metres_in_unit(variable) else _matching(_ANGLE_NAMES, variable.name)
    if axis in ("x", "y"):
        return {"x": "lon", "y": "lat"}[axis] if angle else axis
    plane = {"lon": "x", "lat": "y"}.get(_matching(_ANGLE_NAMES, variable.name), "")
    return angle or plane or _matching(_PLANE_NAMES, variable.name)


def _connectivity(table: Any, face_dimension: str, start: int) -> np.ndarray:
    faces = floats(table) if table.dimensions[0] == face_dimension else floats(table).T
    return np.where(faces >= start, faces - start, -1).astype(np.int64)


def _ugrid(dataset: Any, variable: Any) -> _Layout | None:
    names = dataset.variables
    for topology in names.values():
        table = names.get(attribute(topology, "face_node_connectivity"))
        pair = [names[name] for name in attribute(topology, "node_coordinates").split() if name in names][:2]
        if table is None or table.ndim != 2 or len(pair) < 2:
            continue
        x, y = pair[::-1] if _role(pair[0]) in ("lat", "y") else pair
        face = attribute(topology, "face_dimension")
        if face not in table.dimensions:
            face = table.dimensions[int(table.shape[0] in (3, 4) and table.shape[1] > 8)]
        start = attribute(table, "start_index") or ("1" if table.name == "nv" else "0")
        for kind, dimension in (("nodes", x.dimensions[0]), ("faces", face)):
            if dimension in variable.dimensions:
                return _Layout(kind, (dimension,), x, y, _connectivity(table, face, int(float(start))))
    return None


def _fvcom(dataset: Any, variable: Any) -> _Layout | None:
    """Meshes from before UGRID, whose nodes count from 1: FVCOM, ADCIRC and early D-Flow FM."""
    names = dataset.variables
    table = next((names[name] for name in ("nv", "element", "ele", "NetElemNode") if name in names), None)
    if table is None or table.ndim != 2:
        return None
    pairs = [
        (names[x], names[y])
        for x, y in (("lon", "lat"), ("x", "y"), ("NetNode_x", "NetNode_y"))
        if x in names and y in names
    ]
    pairs = [(x, y) for x, y in pairs if x.ndim == 1 and np.nan_to_num(floats(x)).any()]  # FVCOM zeroes the unused pair
    if not pairs:
        return None
    x, y = pairs[0]
    face = table.dimensions[int(table.name != "NetElemNode" and table.shape[1] != 3)]
    faces = _connectivity(table, face, 0 if (floats(table) == 0).any() and table.name != "NetElemNode" else 1)
    flow = ["nFlowElem"] if len(dataset.dimensions.get("nFlowElem", ())) == len(faces) else []
    for kind, dimension in (("nodes", x.dimensions[0]), *(("faces", each) for each in (face, *flow))):
        if dimension in variable.dimensions:
            return _Layout(kind, (dimension,), x, y, faces)
    return None


def _grid(dataset: Any, variable: Any) -> _Layout:
    listed = [*attribute(variable, "coordinates").split(), *variable.dimensions]
    usable = [
        each
        for each in dataset.variables.values()
        if each is not variable and each.ndim in (1, 2) and set(each.dimensions) <= set(variable.dimensions)
    ]
    usable.sort(key=lambda each: (each.name in listed, bool(_stated_role(each)), each.ndim))
    roles = {_role(each): each for each in usable}
    on_globe = _layout(dataset, roles.get("lon"), roles.get("lat"))
    on_plane = _layout(dataset, roles.get("x"), roles.get("y"))
    if on_globe and on_plane and (on_globe.kind, on_plane.kind) == ("curvilinear", "regular"):
        crs = stated_crs(dataset, variable, on_plane.x, _metres_in_unit(on_plane.x) or 1.0)
        if crs and parse_crs(crs).is_projected:
            if _agree(on_plane, on_globe, crs):
                return on_plane
            on_globe.notes.append("its projection is not used, since it disagrees with its longitudes and latitudes")
    layout = on_globe or on_plane
    if layout is None:
        raise InputError(
            f"no coordinates were found for {variable.name} ({', '.join(variable.dimensions)}). It needs longitude and "
            "latitude, or x and y, as CF or UGRID describe them."
        )
    return layout


def _layout(dataset: Any, x: Any, y: Any) -> _Layout | None:
    if x is None or y is None:
        return None
    if x.ndim == y.ndim == 1:
        if x.dimensions == y.dimensions:
            return _Layout("points", x.dimensions, x, y)
        return _Layout("regular", (*y.dimensions, *x.dimensions), x, y)
    if set(x.dimensions) != set(y.dimensions):
        return None
    first, last = (dimension_role(dataset, name)[0] for name in x.dimensions)
    turned = first != last and (first == "x" or last == "y")
    return _Layout("curvilinear", x.dimensions[::-1] if turned else x.dimensions, x, y)


def _agree(on_plane: _Layout, on_globe: _Layout, crs: str) -> bool:
    """Whether a projection puts the grid's corners where the file's longitudes and latitudes do."""
    from pyproj import Proj

    if set(on_plane.dimensions) != set(on_globe.dimensions):
        return False
    system = parse_crs(crs)
    metres = _metres_in_unit(on_plane.x) or system.axis_info[0].unit_conversion_factor
    x, y = (floats(each) * metres for each in (on_plane.x, on_plane.y))
    lon, lat = (_corners(each, on_plane.dimensions) for each in (on_globe.x, on_globe.y))
    projected_x, projected_y = Proj(system, preserve_units=False)(lon, lat)
    apart = np.hypot(projected_x - x[[0, -1]], projected_y - y[[0, -1], None])
    tolerance = max(_ROUNDING, 0.02 * np.ptp(x) / len(x))
    return not (apart[np.isfinite(lon + lat)] > tolerance).any()


def _corners(coordinate: Any, dimensions: tuple[str, ...]) -> np.ndarray:
    corners = floats(coordinate, tuple(slice(None, None, max(size - 1, 1)) for size in coordinate.shape))
    return corners if coordinate.dimensions == dimensions else corners.T
