"""IHO S-102 bathymetric surfaces, editions 2.1 to 3.0, read a tile at a time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from shipsim.errors import InputError
from shipsim.formats.depth_grids import Grid, Reader
from shipsim.formats.depths import Options
from shipsim.formats.vertical_datum import IHO_DATUMS

COVERAGE = "BathymetryCoverage"
MOST_NODES_A_SIDE = 1_000_000
HEIGHT_UPWARDS = 6499  # EPSG's code for that axis
BY_EPSG_CODE = 2  # a value of verticalDatumReference


def product_of(path: Path) -> str | None:
    """The S-100 product that an HDF5 file says it is, such as "S-102"."""
    with h5py.File(path, "r") as file:
        stated = re.search(r"S-?(\d{3})", _text(file.attrs.get("productSpecification", "")))
        if stated:
            return f"S-{stated[1]}"
        return "S-102" if COVERAGE in file else None


class S102(Grid):
    """Row 0 is the southernmost, and the grid's origin is the centre of its first cell."""

    def __init__(self, path: Path, options: Options) -> None:
        super().__init__(path, options)
        with h5py.File(path, "r") as file:
            try:
                self._describe(file)
            except (KeyError, ValueError, TypeError) as error:
                raise InputError(f"{path}: it lacks a part that S-102 requires ({error}); obtain it again.") from None

    def _describe(self, file: Any) -> None:
        stated = re.search(r"102\.(\d+\.\d+)", _text(file.attrs.get("productSpecification", "")))
        edition = stated[1] if stated else "unstated"
        if edition.startswith(("1.", "2.0")):
            raise InputError(f"{self.path}: it is S-102 edition {edition}. Editions 2.1 to 3.0 are read.")
        if "-" in _text(file[COVERAGE].attrs.get("sequencingRule.scanDirection", "")):
            raise InputError(f"{self.path}: its rows or columns run backwards; export it as GeoTIFF.")
        instance = self._instance(file)
        values = instance["Group_001" if "Group_001" in instance else "Group.001"]["values"]
        about = instance.attrs
        self.name = values.name
        self.shape = int(about["numPointsLatitudinal"]), int(about["numPointsLongitudinal"])
        self.origin = float(about["gridOriginLongitude"]), float(about["gridOriginLatitude"])
        self.step = float(about["gridSpacingLongitudinal"]), float(about["gridSpacingLatitudinal"])
        if values.shape != self.shape or not min(self.step) > 0 or "depth" not in (values.dtype.names or ()):
            raise InputError(f"{self.path}: its depths do not match the grid that it describes; obtain it again.")
        if max(self.shape) > MOST_NODES_A_SIDE:
            raise InputError(f"{self.path}: it has over {MOST_NODES_A_SIDE:,} cells a side, which is the limit.")
        x, y = self.from_grid(np.array([0, self.shape[0]]) - 0.5, np.array([0, self.shape[1]]) - 0.5)
        self.bounds = (x[0], y[0], x[1], y[1])
        code = int(file.attrs.get("horizontalCRS", file.attrs.get("horizontalDatumValue", 0)))
        if code <= 0 and not self.options.crs:
            raise InputError(f"{self.path}: it gives no EPSG code for its positions; set crs.")
        positive = "up" if file.attrs.get("verticalCS") == HEIGHT_UPWARDS else "down"
        kind = f"S-102 of edition {edition}, a grid of {self.shape[1]:,} x {self.shape[0]:,} cells"
        self.settle(kind, f"EPSG:{code}", positive, "by the standard", "m", _vertical_datum(file, instance))

    def _instance(self, file: Any) -> Any:
        """Edition 3.0 has a grid for each vertical datum."""
        instances = [file[COVERAGE][name] for name in sorted(file[COVERAGE]) if name.startswith(COVERAGE)]
        wanted = str(self.options.variable or "depth").lower()
        if wanted == "depth" and len(instances) == 1:
            return instances[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(instances):
            return instances[int(wanted) - 1]
        grids = ", ".join(f"{number} on {_vertical_datum(file, each)}" for number, each in enumerate(instances[:20], 1))
        raise InputError(
            f"{self.path}: set variable to the number of one of its grids, out of: {grids or 'none'}. To use several, "
            "list the file once for each."
        )

    @contextmanager
    def opened(self) -> Iterator[Reader]:
        try:
            with h5py.File(self.path, "r") as file:
                depths = file[self.name].fields("depth")
                yield lambda rows, columns: self.cleaned(depths[rows, columns])  # its fill value is 1,000,000
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read; it may be cut short or damaged ({error}).") from None

    def to_grid(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (y - self.origin[1]) / self.step[1], (x - self.origin[0]) / self.step[0]

    def from_grid(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.origin[0] + column * self.step[0], self.origin[1] + row * self.step[1]


def _text(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _vertical_datum(file: Any, instance: Any) -> str | None:
    from pyproj.crs import Datum
    from pyproj.exceptions import CRSError

    about = instance.attrs if "verticalDatum" in instance.attrs else file.attrs
    code = _text(about.get("verticalDatum", ""))
    if not code.isdecimal():
        return code or None
    if about.get("verticalDatumReference") != BY_EPSG_CODE:
        return IHO_DATUMS.get(int(code), f"S-100 datum {code}")
    try:
        return str(Datum.from_epsg(code).name)
    except CRSError:
        return f"EPSG:{code}"
