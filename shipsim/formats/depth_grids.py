"""Depths on a regular grid (GeoTIFF, BAG, ESRI ASCII), read a tile at a time."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.depths import REACH, Options, Points, Survey, sign_in, with_heights_of
from shipsim.formats.side_cars import side_car_of
from shipsim.formats.unit_words import length_in
from shipsim.formats.vertical_datum import datum_in

TILE = 512  # cells a side
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
Reader = Callable[[slice, slice], np.ndarray]


def bilinear(values: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Between the cells that have a value; NaN where the nearest has none."""
    i = row.astype(int)
    j = column.astype(int)
    total = np.zeros(len(row))
    weights = np.zeros(len(row))
    for di, dj in ((0, 0), (0, 1), (1, 0), (1, 1)):
        corner = values[i + di, j + dj]
        weight = (1 - abs(row - i - di)) * (1 - abs(column - j - dj)) * np.isfinite(corner)
        total += weight * np.nan_to_num(corner)
        weights += weight
    known = np.isfinite(values[np.rint(row).astype(int), np.rint(column).astype(int)])
    return np.divide(total, weights, out=np.full(len(row), np.nan), where=known)


class Grid(Survey):
    """Cell (row, column) has its centre at (row, column) in the grid's own coordinates."""

    shape: tuple[int, int]

    def opened(self) -> AbstractContextManager[Reader]:
        raise NotImplementedError

    def to_grid(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        raise NotImplementedError

    def from_grid(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        raise NotImplementedError

    def _tile(self, read: Reader, tile_row: int, tile_column: int) -> tuple[int, int, np.ndarray]:
        """A tile's first row and column, and its values, with a rim of one cell."""
        top = tile_row * TILE - 1
        left = tile_column * TILE - 1
        down = slice(max(top, 0), min(top + TILE + 2, self.shape[0]))
        across = slice(max(left, 0), min(left + TILE + 2, self.shape[1]))
        values = np.full((TILE + 2, TILE + 2), np.nan)
        values[down.start - top : down.stop - top, across.start - left : across.stop - left] = read(down, across)
        return top, left, values

    def _cell_sides(self, row: float, column: float) -> np.ndarray:
        """Metres from a cell to the next row and to the next column."""
        corners = np.column_stack(self.from_grid(row - np.array([0, 1, 0]), column - np.array([0, 0, 1])))
        return np.hypot(*((corners[1:] - corners[0]) * self.scale_at(corners[0, 1])).T)

    def values_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        row, column = self.to_grid(x, y)
        rows, columns = self.shape
        inside = np.flatnonzero((row >= -0.5) & (row <= rows - 0.5) & (column >= -0.5) & (column <= columns - 0.5))
        tile = (row[inside].clip(0) // TILE * columns + column[inside].clip(0) // TILE).astype(np.int64)
        order = np.argsort(tile, kind="stable")
        numbers, starts = np.unique(tile[order], return_index=True)
        result = np.full(len(x), np.nan)
        with self.opened() as read:
            for number, points in zip(numbers.tolist(), np.split(inside[order], starts[1:]), strict=False):
                top, left, values = self._tile(read, *divmod(number, columns))
                result[points] = bilinear(values, row[points] - top, column[points] - left)
                sides = self._cell_sides(np.floor(row[points[0]]), np.floor(column[points[0]]))
                self.resolution = max(self.resolution, float(sides.max()))
        return result

    def blocks_near(self, x: np.ndarray, y: np.ndarray, side: int) -> list[tuple[int, int]]:
        """The row and column of each block of `side` cells that comes within REACH of a point."""
        shape = np.array(self.shape)
        reach = np.ceil(REACH / self._cell_sides(*(shape // 2))).clip(1, shape)
        place = np.column_stack(self.to_grid(x, y))
        place = place[((place > -1 - reach) & (place < shape + reach)).all(axis=1)]
        # Points are gathered in patches first, since there may be millions.
        patch = np.ceil(reach / 2)
        patches = np.unique(np.floor((place + 0.5) / patch) @ np.array([1, 1j]))
        corners = np.column_stack([patches.real, patches.imag]) * patch
        first = ((corners - reach).clip(0, shape - 1) // side).astype(int)
        last = ((corners + patch + reach).clip(0, shape - 1) // side).astype(int)
        blocks: set[tuple[int, int]] = set()
        for top, left, bottom, right in np.unique(np.hstack([first, last]), axis=0).tolist():
            blocks.update(product(range(top, bottom + 1), range(left, right + 1)))
        return sorted(blocks)

    def values_near(self, x: np.ndarray, y: np.ndarray) -> Iterator[Points]:
        with self.opened() as read:
            for tile in self.blocks_near(x, y, TILE):
                top, left, values = self._tile(read, *tile)
                i, j = np.nonzero(_may_top_a_shoal(self.as_depth(values)))
                yield *self.from_grid(i + top + 1, j + left + 1), values[i + 1, j + 1]


def _may_top_a_shoal(depth: np.ndarray) -> np.ndarray:
    """Within a tile's rim: the cells that are a crest, stand above the line between their neighbours, or lack one."""
    middle = depth[1:-1, 1:-1]
    plain = np.ones(middle.shape, bool)
    for before, after in ((depth[:-2, 1:-1], depth[2:, 1:-1]), (depth[1:-1, :-2], depth[1:-1, 2:])):
        is_crest = (middle <= np.minimum(before, after)) & (middle < np.maximum(before, after))
        plain &= (before + after - 2 * middle < 1e-5) & ~is_crest
    return np.isfinite(middle) & ~plain


def _check_companions(path: Path) -> None:
    """GDAL opens masks and overviews beside a grid in any format, even one that points at other files."""
    for suffix in (".msk", ".MSK", ".ovr", ".OVR"):
        beside = path.with_name(path.name + suffix)
        if beside.is_file():
            with beside.open("rb") as file:
                if file.read(4) not in TIFF_MARKS:
                    raise InputError(f"{beside}: this companion of the grid is not a TIFF; move it away.")


def _datum_of(tags: dict[str, str], band_name: str) -> str | None:
    for key, value in tags.items():
        if re.search(r"(vert(ical)?|tidal|sounding|chart|^v)[ _]?datum(_?name)?$", key):
            return value
    return datum_in("\n".join([band_name, *tags.values()])[:20_000])


class Raster(Grid):
    """`driver` is GDAL's name for the format; fixing it keeps a file from pointing at others."""

    def __init__(self, path: Path, options: Options, driver: str) -> None:
        super().__init__(path, options)
        self.driver = driver
        self.how = {"DATATYPE": "Float64"} if driver == "AAIGrid" else {}
        _check_companions(path)
        with self._dataset() as file:
            if file.tags(ns="OVERVIEWS"):
                raise InputError(f"{path}: it points at overviews in another file; export it as one GeoTIFF.")
            self.band = self._band(file)
            if file.transform.is_identity or file.transform.is_degenerate:
                raise InputError(f"{path}: this picture has no position; export it as a georeferenced grid.")
            self.shape = file.shape
            self.transform = file.transform
            x, y = self.from_grid(np.array([0, 0, 1, 1]) * file.height - 0.5, np.array([0, 1, 0, 1]) * file.width - 0.5)
            self.bounds = (x.min(), y.min(), x.max(), y.max())
            self._describe(file)
            # A file that was cut short fails here.
            file.read(self.band, window=((file.height - 1, file.height), (file.width - 1, file.width)))

    def _describe(self, file: Any) -> None:
        tags = {key.lower(): value for key, value in (file.tags() | file.tags(self.band)).items()}
        name = file.descriptions[self.band - 1] or ""
        unit = file.units[self.band - 1] or tags.get("units") or tags.get("unit") or length_in(name)
        positive = sign_in(name)
        why = f'since the band is named "{name}"'
        if self.driver == "BAG":
            positive = "up"
            why = "as in every BAG"
            unit = "m"
        elif tags.get("positive", "").lower() in ("up", "down"):
            positive = tags["positive"].lower()
            why = "by its tag"
        kind = f"a grid of {file.width:,} x {file.height:,} cells"
        packing = file.scales[self.band - 1], file.offsets[self.band - 1]
        if packing != (1, 0):
            kind += f", stored with scale {packing[0]:g} and offset {packing[1]:g}"
        if file.nodata is not None:
            kind += f", where {file.nodata:g} is no data"
        own = file.crs.to_wkt() if file.crs else None
        beside = side_car_of(self.path, needs_crs=not (own or self.options.crs))
        self.stated_crs = own or beside.crs
        if own and beside.crs and re.search(r"VERT_?C", beside.crs):
            self.stated_crs = with_heights_of(own, beside.crs, self.path)
        self.settle(kind, self.stated_crs, positive, why, unit or beside.unit, _datum_of(tags, name))
        if file.dtypes[self.band - 1] == "uint8" and packing == (1, 0) and not (self.unit_is_known or sign_in(name)):
            raise InputError(
                f"{self.path}: its values are whole numbers from 0 to 255, like the greys of a picture. Use the grid "
                "that it was drawn from or, if they really are depths, set unit."
            )

    def _band(self, file: Any) -> int:
        colours = {each.name for each in file.colorinterp} & {"palette", "red", "cyan", "Y", "hue"}
        if colours and np.dtype(file.dtypes[0]).kind == "u":
            held = "numbers of colours in a palette" if "palette" in colours else "colours"
            raise InputError(
                f"{self.path}: this is a picture, and its values are {held}, not depths. Use the grid or the soundings "
                "that it was drawn from."
            )
        names = [(name or "").lower() for name in file.descriptions]
        wanted = self.options.variable
        if wanted is None:
            named = [number for number, name in enumerate(names, 1) if sign_in(name)]
            if file.count == 1 or len(named) == 1:
                return named[0] if named else 1
        elif str(wanted).lower() in names:
            return names.index(str(wanted).lower()) + 1
        elif str(wanted).isdecimal() and 1 <= int(wanted) <= file.count:
            return int(wanted)
        bands = ", ".join(f"{number} {name}".strip() for number, name in enumerate(names[:20], 1))
        raise InputError(f"{self.path}: set variable to the band that holds the depths, out of: {bands}.")

    @contextmanager
    def _dataset(self) -> Iterator[Any]:
        rasterio = require("rasterio", "gis", "Reading a grid of depths")
        try:
            with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=128 << 20, GTIFF_REPORT_COMPD_CS=True):
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                with rasterio.open(self.path, driver=self.driver, **self.how) as file:
                    yield file
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
            raise InputError(
                f"{self.path}: cannot be read as {self.driver}; it may be cut short or damaged "
                f"({str(error.__cause__ or error)[:200]}). Copy or export it again."
            ) from None

    @contextmanager
    def opened(self) -> Iterator[Reader]:
        with self._dataset() as file:
            packing = file.scales[self.band - 1], file.offsets[self.band - 1]
            yield lambda rows, columns: self.cleaned(
                file.read(self.band, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True),
                *packing,
            )

    def to_grid(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        t = ~self.transform
        return t.d * x + t.e * y + t.f - 0.5, t.a * x + t.b * y + t.c - 0.5

    def from_grid(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        t = self.transform
        row, column = row + 0.5, column + 0.5
        return t.a * column + t.b * row + t.c, t.d * column + t.e * row + t.f
