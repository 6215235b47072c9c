"""A BAG of variable resolution: coarse cells, each refined by a small grid of its own.

It is read node by node. Resampling it to one grid would leave holes where it is coarse, or blur it where it is fine.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from shipsim.errors import InputError
from shipsim.formats.depth_grids import Raster, bilinear
from shipsim.formats.depths import BATCH, Options, Points, Survey

MOST_CELLS = 20_000_000  # coarse ones
MOST_NODES_IN_A_CELL = 4_000_000
UNREFINED = 0xFFFFFFFF
CHUNK_CACHE = 64 << 20  # bytes


def read_bag(path: Path, options: Options) -> Survey:
    coarse = Raster(path, options, "BAG")
    with h5py.File(path, "r") as file:
        if "BAG_root/varres_metadata" not in file or "BAG_root/varres_refinements" not in file:
            return coarse
        cells = file["BAG_root/varres_metadata"]
        if cells.size > MOST_CELLS:
            raise InputError(f"{path}: it has over {MOST_CELLS:,} coarse cells, the limit. Export the part you need.")
        if cells.shape != coarse.shape or "sw_corner_y" not in (cells.dtype.names or ()):
            raise InputError(f"{path}: its refinements do not match its grid; export it again.")
        if coarse.band != 1:
            raise InputError(f"{path}: only the elevations of a BAG of variable resolution are read; remove variable.")
        return _Refined(coarse, cells[...][::-1])  # a BAG starts in the south, and GDAL in the north


class _Refined(Survey):
    def __init__(self, coarse: Raster, cells: np.ndarray) -> None:
        super().__init__(coarse.path, coarse.options)
        self.coarse = coarse
        self.cells = cells
        self.bounds = coarse.bounds
        self.refined = (cells["index"] != UNREFINED) & (cells["dimensions_x"] > 0) & (cells["dimensions_y"] > 0)
        steps = cells["resolution_x"][self.refined]
        if not len(steps):
            raise InputError(f"{self.path}: it is of variable resolution, but none of its cells is refined.")
        kind = f"a BAG of variable resolution, {steps.min():g} to {steps.max():g} m"
        self.settle(kind, coarse.stated_crs, "up", "as in every BAG", "m", coarse.vertical_datum)

    def values_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        result = np.full(len(x), np.nan)
        rows, columns = self.cells.shape
        row, column = np.floor(np.array(self.coarse.to_grid(x, y)) + 0.5)
        inside = np.flatnonzero((row >= 0) & (row < rows) & (column >= 0) & (column < columns))
        cell = (row[inside] * columns + column[inside]).astype(np.int64)
        order = np.argsort(cell, kind="stable")
        numbers, starts = np.unique(cell[order], return_index=True)
        points_in = dict(zip(numbers.tolist(), np.split(inside[order], starts[1:]), strict=False))
        steps = []
        for number, east, north, values in self._refinements(numbers):
            points = points_in[number]
            down = np.interp(y[points], north, np.arange(len(north)))
            across = np.interp(x[points], east, np.arange(len(east)))
            result[points] = bilinear(np.pad(values, (0, 1), "edge"), down, across)
            steps.append(self.coarse.transform.a / len(east))
        if steps:
            self.resolution = float(np.median(steps) * self.scale_at(0.0)[1])
        return result

    def values_near(self, x: np.ndarray, y: np.ndarray) -> Iterator[Points]:
        numbers = [row * self.cells.shape[1] + column for row, column in self.coarse.blocks_near(x, y, 1)]
        batch: list[np.ndarray] = []
        count = 0
        for _, east, north, values in self._refinements(np.array(numbers, np.int64)):
            row, column = np.nonzero(np.isfinite(values))
            batch.append(np.array([east[column], north[row], values[row, column]]))
            count += len(row)
            if count >= BATCH:
                yield _joined(batch)
                batch = []
                count = 0
        if batch:
            yield _joined(batch)

    def _refinements(self, numbers: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
        """For each of these cells that is refined: its number, its nodes' x and y, and their values."""
        with h5py.File(self.path, "r", rdcc_nbytes=CHUNK_CACHE) as file:
            nodes = file["BAG_root/varres_refinements"]
            for number in numbers[self.refined.ravel()[numbers]].tolist():
                row, column = divmod(number, self.cells.shape[1])
                cell = self.cells[row, column]
                west, south = self.coarse.from_grid(np.array(row + 0.5), np.array(column - 0.5))
                values = self._values(nodes, cell)
                east = west + float(cell["sw_corner_x"]) + float(cell["resolution_x"]) * np.arange(values.shape[1])
                north = south + float(cell["sw_corner_y"]) + float(cell["resolution_y"]) * np.arange(values.shape[0])
                yield number, east, north, values

    def _values(self, nodes: Any, cell: np.void) -> np.ndarray:
        shape = int(cell["dimensions_y"]), int(cell["dimensions_x"])
        count = shape[0] * shape[1]
        part = slice(int(cell["index"]), int(cell["index"]) + count)
        if count > MOST_NODES_IN_A_CELL or part.stop > nodes.shape[-1]:
            raise InputError(f"{self.path}: a refinement lies beyond its data; the file is damaged. Copy it again.")
        try:
            stored = nodes[..., part]
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read; it may be cut short or damaged ({error}).") from None
        return self.cleaned(stored[stored.dtype.names[0]].reshape(shape))


def _joined(batch: list[np.ndarray]) -> Points:
    x, y, values = np.concatenate(batch, axis=1)
    return x, y, values
