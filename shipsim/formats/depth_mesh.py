"""Depths on a model's mesh or curvilinear grid, held whole, and the MIKE and TELEMAC files that give them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.depth_points import points_near
from shipsim.formats.depths import Options, Points, Survey, sign_in
from shipsim.formats.mesh import Mesh
from shipsim.formats.mike import Bed, is_dfsu, open_dfsu, read_mesh
from shipsim.formats.selafin import BOTTOM, ELEVATION, Selafin, is_selafin

LAND = -20.0  # m: the depth given to a model's land, which no tide covers
_BED_LEVEL = r"bathymetry|bed level|bottom|fond|elevation z|cote z"


def land_value(survey: Survey) -> float:
    """Land in the file's own unit and sign; NaN while the sign is still to be found from the water."""
    if survey.positive is None:
        return np.nan
    return (LAND - (survey.options.datum_offset or 0)) / survey.metres * (1 if survey.positive == "down" else -1)


class Meshed(Survey):
    def hold(self, mesh: Mesh, values: np.ndarray, land: np.ndarray | None = None) -> None:
        self.mesh = mesh
        self.land = np.zeros(len(values), bool) if land is None else land
        self.values = np.where(self.land, np.nan, values)
        self.places = np.column_stack([mesh.x.ravel(), mesh.y.ravel()])
        self.bounds = (*np.nanmin(self.places, axis=0), *np.nanmax(self.places, axis=0))
        if mesh.kind == "faces" and mesh.faces is not None:
            real = (mesh.faces >= 0)[..., None]
            self.places = np.where(real, self.places[mesh.faces], 0).sum(axis=1) / real.sum(axis=1).clip(1)

    def values_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        sampler = replace(self.mesh, geographic=self.is_geographic).sampler(x, y)
        values = sampler(self.values)
        known = np.isfinite(values)
        if known.any():
            corners = self.places[sampler.places[known, :3]] * self.scale_at(y[known][0])
            self.resolution = float(np.median(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1)))
        if not self.land.any():
            return values
        ashore = (sampler(self.land.astype(float)) >= 0.5) | ((sampler.owner >= 0) & self.land[sampler.owner])
        return np.where(ashore, land_value(self), values)

    def values_near(self, x: np.ndarray, y: np.ndarray) -> Iterator[Points]:
        values = np.where(self.land, land_value(self), self.values)
        return points_near(self.wrapped(self.places[:, 0]), self.places[:, 1], values, x, y)


@dataclass(frozen=True)
class _Bottom:
    words: str
    mesh: Mesh
    values: np.ndarray
    unit: str
    positive: str | None


def is_model_mesh(path: Path) -> bool:
    return path.suffix.lower() == ".mesh" or is_dfsu(path) or is_selafin(path)


def read_model_depths(path: Path, options: Options) -> Survey:
    try:
        if is_dfsu(path):
            bottom = _dfsu(path, options.variable)
        elif is_selafin(path):
            bottom = _selafin(path, options.variable)
        elif options.variable is not None:
            raise InputError("a MIKE mesh has only its nodes' levels. Remove variable.")
        else:
            bottom = _at_nodes(read_mesh(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    survey = Meshed(path, options)
    kind = ", ".join([bottom.words, *bottom.mesh.notes])
    survey.settle(kind, bottom.mesh.crs, bottom.positive, "as the model has it", bottom.unit)
    survey.hold(bottom.mesh, survey.cleaned(bottom.values))
    return survey


def _at_nodes(bed: Bed) -> _Bottom:
    return _Bottom("the bed", bed.mesh, bed.levels, bed.unit, _sign(bed.quantity))


def _sign(name: str) -> str | None:
    return "up" if re.fullmatch(_BED_LEVEL, name.lower()) else sign_in(name)


def _in_time(name: str, unit: str, mesh: Mesh, steps: int, read: Callable[[int], np.ndarray]) -> _Bottom:
    """A bed that the model moves is taken at the shallower of its first and last steps."""
    first = read(0)
    last = read(steps - 1)
    words = f'the variable "{name}"'
    if not np.allclose(first, last, atol=1e-3, equal_nan=True):
        if not re.fullmatch(_BED_LEVEL, name.lower()):
            raise InputError(f"{name} changes with time, so it is no fixed bottom; set variable to another.")
        words += ", at the shallower of its first and last steps"
    return _Bottom(words, mesh, np.fmax(first, last), unit, _sign(name))


def _dfsu(path: Path, variable: str | int | None) -> _Bottom:
    with open_dfsu(path) as file:
        if file.layered:
            if variable is not None:
                raise InputError("a dfsu file in layers has only its nodes' levels for a bed. Remove variable.")
            return _at_nodes(file.bed)
        beds = [item for item in file.items if re.fullmatch(_BED_LEVEL, item.name.lower())]
        if variable is None and not beds:
            if not file.bed.levels.any():
                raise InputError(f"its nodes have no levels. Set variable to the bottom, out of: {file.listed()}.")
            return _at_nodes(file.bed)
        item = beds[0] if variable is None else file.named(str(variable))
        return _in_time(item.name, item.unit, file.mesh, file.steps, lambda step: file.values(item, step)[0])


def _selafin(path: Path, variable: str | int | None) -> _Bottom:
    with path.open("rb") as stream:
        file = Selafin(path, stream)
        number = file.find(*BOTTOM, *ELEVATION) if variable is None else file.find(str(variable))
        if number is None:
            raise InputError(f"set variable to the one that holds the bottom, out of: {', '.join(file.names[:40])}.")
        name = file.names[number]
        return _in_time(name, file.units[number], file.mesh, file.steps, lambda step: file.values(number, step)[0])
