"""Current fields in NetCDF, recognised by their CF attributes."""

import re
from functools import partial
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.cf_layers import Columns
from shipsim.formats.cf_masks import masks_in, unclear_masks
from shipsim.formats.cf_mesh import dimension_role, mesh_of
from shipsim.formats.cf_time import times_of
from shipsim.formats.currents import (
    ONE_LAYER,
    TABLE_KEYS,
    Choices,
    Part,
    Source,
    draught_mean,
    heading,
    sense_of,
    unit_of,
    without_fill,
)
from shipsim.formats.mesh import Mesh
from shipsim.formats.netcdf import attribute, standard_name
from shipsim.formats.unit_words import sense_in, speed_named

_USUAL_NAMES = [
    ("u", "v"),
    ("uo", "vo"),
    ("water_u", "water_v"),
    ("u_eastward", "v_northward"),
    ("mesh2d_ucx", "mesh2d_ucy"),
    ("ucx", "ucy"),
    ("ua", "va"),
    ("ubar", "vbar"),
    ("u-vel", "v-vel"),
    ("speed", "direction"),
]
_SECOND_OF = {"eastward": "northward", "x": "y", "speed": "direction"}
_NOT_A_SHIPS = r"sea_floor|bottom|bolus|eddies|tendency|product|square|ratio|derivative|shear|stokes| "
_A_SHARE = r"due_to|assuming|geostrophic|ekman"


def netcdf_source(dataset: Any, choices: Choices) -> Source:
    choices.refuse("NetCDF", *TABLE_KEYS)
    pair = _named(dataset, choices.variables) if choices.variables else _recognised(dataset)
    first, second = pair
    notes = [f"{first.name} and {second.name}"]
    if re.search(_A_SHARE, standard_name(first)):
        notes.append(f"only a part of the current ({standard_name(first)})")
    meshes = _meshes(dataset, first, second)
    notes += meshes[0].notes + unclear_masks(dataset, meshes[0].dimensions)
    clock, times, time_notes = times_of(dataset, first, meshes[0].dimensions)
    notes += time_notes
    polar = _is_direction(second, choices)
    if polar and meshes[0] is not meshes[1]:
        raise InputError(f"{first.name} and {second.name} must have the same dimensions.")
    speeds = pair[:1] if polar else pair
    factors = [unit_of(each.name, attribute(each, "units"), choices.unit, notes) for each in speeds]
    axes = choices.axes or ("true" if polar else _axes(dataset, pair, meshes))
    if axes == "cells":
        if polar or meshes[0].kind != "curvilinear":
            raise InputError('axes = "cells" is for components on a curvilinear grid. Set "true" or "grid".')
        notes.append("components along the grid's rows and columns")
    sense = sense_of(_words(second), choices.direction or sense_in(standard_name(second)), notes) if polar else ""
    masks = masks_in(dataset)

    def read(which: int, places: np.ndarray, step: int, draught: float) -> np.ndarray:
        variable = pair[which]
        mesh = meshes[which]
        columns = Columns(dataset, mesh, places, {clock: step} if clock else {})
        layer = _layer(variable, (clock, *mesh.dimensions))
        could_be_fill = factors[which] < 0.1 and meshes[0] is meshes[1]
        other = columns.read(pair[1 - which]) if could_be_fill else None
        values = without_fill(columns.read(variable), factors[which], other) * factors[which]
        if polar:
            angles = without_fill(columns.read(second))
            in_radians = attribute(second, "units").lower().startswith("rad")
            values = values * heading(np.degrees(angles) if in_radians else angles, sense)
        else:
            values = values * (_along_cells(dataset, mesh, 1 - which)[places] if axes == "cells" else 1j**which)
        values = np.where(columns.dry(masks, layer), np.nan, values)
        if not layer:
            notes.append(ONE_LAYER + columns.only_layer(variable))
            return values
        depths, total, kind = columns.depths(variable, layer)
        notes.append(f"{len(values)} {kind} averaged over the draught of {draught:.3g} m")
        return draught_mean(values, depths, np.clip(total, 1e-3, draught))

    parts = [Part(meshes[which], partial(read, which)) for which in range(len(speeds))]
    return Source(parts, times, axes == "true", notes)


def _meshes(dataset: Any, first: Any, second: Any) -> list[Mesh]:
    one = mesh_of(dataset, first)
    if first.dimensions == second.dimensions and attribute(first, "coordinates") == attribute(second, "coordinates"):
        return [one, one]
    other = mesh_of(dataset, second)
    alike = all(np.array_equal(a, b, equal_nan=True) for a, b in ((one.x, other.x), (one.y, other.y)))
    return [one, one if alike and one.dimensions == other.dimensions else other]


def _layer(variable: Any, known: tuple[str, ...]) -> str:
    sizes = zip(variable.dimensions, variable.shape, strict=True)
    layers = [name for name, size in sizes if size > 1 and name not in known]
    if len(layers) > 1:
        raise InputError(f"{variable.name} varies along {' and '.join(layers)}. Export one member, with CF times.")
    return layers[0] if layers else ""


def _words(variable: Any) -> str:
    return "; ".join([variable.name, standard_name(variable), attribute(variable, "long_name")]).lower()


def _way(variable: Any) -> tuple[str, str]:
    """By its standard name: which component of a current it is, and the words that it shares with its partner."""
    name = standard_name(variable)
    if not re.search(r"sea_water.*(velocity|speed|direction)", name):
        return "", ""
    words = name.split("_")
    way = next((word for word in words if word in (*_SECOND_OF, *_SECOND_OF.values())), "")
    return way, "_".join(word for word in words if word not in (way, "sea", "water", "velocity", "of", "to", "from"))


def _is_direction(second: Any, choices: Choices) -> bool:
    unit = attribute(second, "units").lower()
    if speed_named(unit) or _way(second)[0] in ("northward", "y"):
        choices.refuse(f"components such as {second.name}", "direction")
        return False
    return bool(choices.direction or re.match("deg|rad", unit) or "dir" in _words(second))


def _axes(dataset: Any, pair: list[Any], meshes: list[Mesh]) -> str:
    """A standard name overrules the layout and any other words."""
    mesh = meshes[0]
    way = _way(pair[1])[0] or _way(pair[0])[0]
    way = _SECOND_OF.get(way, way)
    staggered = mesh is not meshes[1] and mesh.kind == "curvilinear"
    called_north = re.search("north|meridional", _words(pair[1])) and "grid" not in _words(pair[1])
    if way == "northward" or (not way and called_north and not staggered):
        return "true"
    if mesh.kind != "curvilinear":
        return "grid"
    if (staggered or (way == "y" and mesh.geographic)) and _cells_are_known(dataset, mesh):
        return "cells"
    raise InputError(
        f"it does not say which way {pair[0].name} and {pair[1].name} point on its curvilinear grid. Set axes = "
        '"true" (east and north), "grid" (the x and y of its coordinates) or "cells" (its rows and columns).'
    )


def _cells_are_known(dataset: Any, mesh: Mesh) -> bool:
    """Where nothing names the dimensions, the last is x, but only if that puts y on the left of x."""
    if any(dimension_role(dataset, name)[0] for name in mesh.dimensions):
        return True
    return bool(np.nansum((_along_cells(dataset, mesh, 0) * _along_cells(dataset, mesh, 1).conj()).imag) > 0)


def _along_cells(dataset: Any, mesh: Mesh, axis: int) -> np.ndarray:
    x = np.unwrap(mesh.x, period=360, axis=axis) if mesh.geographic and np.isfinite(mesh.x).all() else mesh.x
    shrink = np.cos(np.radians(mesh.y)) if mesh.geographic else 1.0
    step = np.gradient(x, axis=axis) * shrink + 1j * np.gradient(mesh.y, axis=axis)
    return np.exp(1j * np.angle(step)).ravel() * dimension_role(dataset, mesh.dimensions[axis])[1]


def _lookup(dataset: Any, names: tuple[str, str]) -> list[Any] | None:
    fields = {name: each for name, each in dataset.variables.items() if each.ndim}
    lower = {name.lower(): each for name, each in fields.items()}
    pair = [fields.get(name, lower.get(name.lower())) for name in names]
    return pair if all(each is not None for each in pair) else None


def _not_found(dataset: Any, cause: str) -> InputError:
    names = [name for name, each in dataset.variables.items() if each.ndim]
    return InputError(
        f'{cause}. Set variables = ["east or speed", "north or direction"] from: {", ".join(names[:60])}.'
    )


def _named(dataset: Any, names: tuple[str, str]) -> list[Any]:
    pair = _lookup(dataset, names)
    if pair is None:
        raise _not_found(dataset, f"it has no {' and '.join(names)}")
    first, second = (_way(each)[0] for each in pair)
    if _SECOND_OF.get(second) == first or pair[0] is pair[1]:
        raise _not_found(dataset, f"{' and '.join(names)} are not a pair in that order")
    return pair


def _recognised(dataset: Any) -> list[Any]:
    usable = [each for each in dataset.variables.values() if each.ndim]
    usable = [each for each in usable if not re.search(_NOT_A_SHIPS, standard_name(each))]
    ways = {each.name: _way(each) for each in usable}
    pairs = [
        [first, second]
        for first in usable
        if ways[first.name][0] in _SECOND_OF
        for second in usable
        if ways[second.name] == (_SECOND_OF[ways[first.name][0]], ways[first.name][1]) and first.ndim == second.ndim
    ]
    if pairs:
        best = min(map(_rank, pairs))
        pairs = [pair for pair in pairs if _rank(pair) == best]
        by_name = {(first.name, second.name): [first, second] for first, second in pairs}
        usual = [by_name[names] for names in _USUAL_NAMES if names in by_name]
        if len(pairs) > 1 and not usual:
            several = ", ".join(dict.fromkeys(first for first, _ in by_name))
            raise InputError(f"it holds several currents: {several}. Choose with variables = [...].")
        return (usual or pairs)[0]
    for names in _USUAL_NAMES:
        pair = _lookup(dataset, names)
        if pair is not None and not re.search("wind|_ice_|wave|sea_floor", standard_name(pair[0])):
            return _named(dataset, names)
    raise _not_found(dataset, "no current was recognised in it")


def _rank(pair: list[Any]) -> tuple[int, ...]:
    """Least for the whole current rather than a part, for layers rather than their mean, and for east and north."""
    way, qualifiers = _way(pair[0])
    is_a_share = bool(re.search(_A_SHARE, standard_name(pair[0])))
    return is_a_share, -pair[0].ndim, list(_SECOND_OF).index(way), bool(qualifiers)
