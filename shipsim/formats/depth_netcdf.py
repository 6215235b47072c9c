"""Depths in NetCDF: regular grids by window, and curvilinear grids and meshes whole."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.cf_crs import grid_mappings
from shipsim.formats.cf_masks import Mask, masks_in, unclear_masks
from shipsim.formats.cf_mesh import mesh_of, on_mesh
from shipsim.formats.depth_grids import Grid, Reader
from shipsim.formats.depth_mesh import Meshed, land_value
from shipsim.formats.depth_points import Scattered
from shipsim.formats.depths import Options, Survey, sign_in
from shipsim.formats.mesh import Mesh
from shipsim.formats.netcdf import attribute, floats, open_netcdf, standard_name
from shipsim.formats.unit_words import length_in
from shipsim.formats.vertical_datum import datum_in, datum_named

# In order of preference. D-Flow FM computes with its levels at faces, and also writes those at nodes.
_NAMES = (
    r"(\w+_)?flowelem_bl",
    r"(\w+_)?(bathy(metry)?|bed_?level|node_z|face_z)|elev(ation)?|depths?|deptho|topo|h",
    r"z|band1",
)
_STANDARD = r"sea_floor_depth\w*|(bedrock_|surface_)?altitude|height_above_\w+"
_SEA_FLOOR = r"sea_floor_depth(?!_below_sea_surface)\w*"
_NO_BOTTOM = r"^sea_surface|^water_surface|thickness|above_sea_floor| "
_DATUM_KEYS = r"geopotential_datum_name|(geospatial_)?vertical_?(datum|reference|crs)(_name)?|vdatum|geoid_name"


def read_netcdf_depths(path: Path, options: Options) -> Survey:
    with open_netcdf(path) as dataset:
        try:
            variable = _variable(dataset, options.variable)
            mesh = mesh_of(dataset, variable)
            others = {name: 0 for name in variable.dimensions if name not in mesh.dimensions}
            changing = [name for name in others if len(dataset.dimensions[name]) != 1]
            if changing:
                raise InputError(
                    f"{variable.name} changes with {changing[0]}, so it is no fixed bottom; set variable to another."
                )
            masks = _land_masks(dataset, mesh.dimensions)
            values = np.empty(0) if mesh.kind == "regular" else on_mesh(variable, mesh, others)
            land = np.empty(0) if mesh.kind == "regular" else _land(masks, dict.fromkeys(mesh.dimensions, slice(None)))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        scale = float(attribute(variable, "scale_factor") or 1)
        offset = float(attribute(variable, "add_offset") or 0)
        survey: Survey
        if mesh.kind == "regular":
            survey = _Regular(path, options, variable.name, mesh, (scale, offset))
        else:
            survey = Scattered(path, options) if mesh.kind == "points" else Meshed(path, options)
        marked = "left out" if mesh.kind == "points" else "land"
        said = [*mesh.notes, *(f"{marked} where {mask.variable.name} marks land" for mask in masks)]
        kind = ", ".join([f'the variable "{variable.name}"', *said, *unclear_masks(dataset, mesh.dimensions)])
        unit = attribute(variable, "units") or length_in(attribute(variable, "long_name")) or length_in(variable.name)
        survey.settle(kind, mesh.crs, *_sign(variable), unit, _vertical_datum(dataset, variable))
    values = survey.cleaned((values - offset) / scale, scale, offset)
    if isinstance(survey, Scattered):
        survey.hold(mesh.x, mesh.y, np.where(land, np.nan, values))
    elif isinstance(survey, Meshed):
        survey.hold(mesh, values, land.ravel() if masks else None)
    return survey


def _land_masks(dataset: Any, dimensions: tuple[str, ...]) -> list[Mask]:
    """A cell that is dry at some time is not land, and neither is a face of a cell beside land."""
    return [
        mask
        for mask in masks_in(dataset)
        if set(dimensions) <= set(mask.variable.dimensions)
        and not re.match(r"wet(dry|_cells|_nodes)|[uv]mask", mask.variable.name.lower())
        and "dry" not in attribute(mask.variable, "flag_meanings").lower().replace("dry_land", "land").split()
    ]


def _land(masks: list[Mask], window: dict[str, slice]) -> np.ndarray:
    """In the order of the window's dimensions. A mask of several layers or times must mark them all."""
    land = np.zeros((), bool)
    for mask in masks:
        names = mask.variable.dimensions
        marked = mask.is_land(floats(mask.variable, tuple(window.get(name, slice(None)) for name in names)))
        marked = np.moveaxis(marked, [names.index(name) for name in window], range(len(window)))
        land = land | marked.all(axis=tuple(range(len(window), marked.ndim)))
    return land


def _vertical_datum(dataset: Any, variable: Any) -> str | None:
    for owner in (variable, *grid_mappings(dataset, variable), dataset):
        for key in owner.ncattrs():
            if re.fullmatch(_DATUM_KEYS, key.lower()) and datum_named(attribute(owner, key)):
                return datum_named(attribute(owner, key))
    named = datum_in("; ".join(attribute(variable, key) for key in ("long_name", "comment", "standard_name")))
    surface = re.search("geoid|ellipsoid", standard_name(variable))
    return named or (surface[0] if surface else None)


def _variable(dataset: Any, wanted: str | int | None) -> Any:
    fields = [each for each in dataset.variables.values() if each.ndim and each.name not in dataset.dimensions]
    if wanted is not None:
        choices = [[each for each in fields if each.name.lower() == str(wanted).lower()]]
    else:
        times = {name for name, size in dataset.dimensions.items() if "time" in name.lower() and len(size) > 1}
        fixed = [each for each in fields if not times & set(each.dimensions)]
        fixed = [each for each in fixed if not re.search(_NO_BOTTOM, standard_name(each))]
        models, usual, vague = ([each for each in fixed if re.fullmatch(name, each.name.lower())] for name in _NAMES)
        standard = [each for each in fixed if re.fullmatch(_STANDARD, standard_name(each))]
        both = [each for each in usual if re.fullmatch(_STANDARD, standard_name(each))]
        floors = [each for each in standard if re.fullmatch(_SEA_FLOOR, standard_name(each))]
        choices = [models, both, floors, usual, standard, vague]
        choices.append([each for each in fixed if each.ndim == 2 and len(fields) == 1])
    found = next(filter(None, choices), [])
    if len(found) != 1:
        names = ", ".join(each.name for each in (found or fields)[:40])
        raise InputError(f"set variable to the one that holds the bottom, out of: {names}.")
    return found[0]


def _sign(variable: Any) -> tuple[str | None, str]:
    positive = attribute(variable, "positive").lower()
    if positive in ("up", "down"):
        return positive, "by its attribute"
    for name in (attribute(variable, "standard_name"), attribute(variable, "long_name"), variable.name):
        sign = sign_in(name)
        if sign:
            return sign, f'since it is called "{name[:60]}"'
    return None, ""


class _Regular(Grid):
    def __init__(self, path: Path, options: Options, name: str, mesh: Mesh, packing: tuple[float, float]) -> None:
        super().__init__(path, options)
        self.name = name
        self.dimensions = mesh.dimensions
        self.packing = packing
        self.shape = len(mesh.y), len(mesh.x)
        # With one more cell at each end, so that positions beyond the grid fall outside it.
        self.axes = [
            np.pad(axis, 1, "reflect", reflect_type="odd")
            for axis in (mesh.y, np.unwrap(mesh.x, period=360) if mesh.geographic else mesh.x)
        ]
        y, x = (axis[1:-1] for axis in self.axes)
        self.bounds = (x.min(), y.min(), x.max(), y.max())

    @contextmanager
    def opened(self) -> Iterator[Reader]:
        with open_netcdf(self.path) as dataset:
            variable = dataset.variables[self.name]
            scale, offset = self.packing
            masks = _land_masks(dataset, self.dimensions)
            turned = variable.dimensions.index(self.dimensions[0]) > variable.dimensions.index(self.dimensions[1])

            def read(rows: slice, columns: slice) -> np.ndarray:
                window = dict(zip(self.dimensions, (rows, columns), strict=True))
                values = floats(variable, tuple(window.get(name, 0) for name in variable.dimensions))
                values = self.cleaned(((values.T if turned else values) - offset) / scale, scale, offset)
                return np.where(_land(masks, window), land_value(self), values)

            yield read

    def to_grid(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        row, column = (
            np.interp(at, np.sort(axis), np.argsort(axis) - 1) for at, axis in zip((y, x), self.axes, strict=True)
        )
        return row, column

    def from_grid(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        y, x = (np.interp(at + 1, range(len(axis)), axis) for at, axis in zip((row, column), self.axes, strict=True))
        return x, y
