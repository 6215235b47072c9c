"""Depths on a model's mesh or curvilinear grid, held whole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from shipsim.formats.depth_points import points_near
from shipsim.formats.depths import Points, Survey
from shipsim.formats.mesh import Mesh

LAND = -20.0  # m: the depth given to a model's land, which no tide covers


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
