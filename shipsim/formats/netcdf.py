"""Opening a NetCDF file, making sure that it is whole, and reading a variable's attributes and values."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require

MOST_VALUES = 100_000_000  # read at once


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    """A netCDF4.Dataset of a whole, local file. Damage found while reading it becomes an InputError."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        library = require("netCDF4", "gis", "Reading NetCDF")
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    try:
        with path.open("rb") as file:
            classic = file.read(3) == b"CDF"
        if not classic:
            check_self_contained(path)
        with library.Dataset(str(path.resolve())) as dataset:
            if classic and path.stat().st_size < _least_size(dataset):  # the library would read zeros past the end
                raise OSError("it is shorter than its header says")
            yield dataset
    except PermissionError:
        raise InputError(f"{path} cannot be read: permission denied.") from None
    except (OSError, RuntimeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error)[:160]
        raise InputError(f"{path} is cut short, damaged or not NetCDF ({cause}). Copy or export it again.") from None


def check_self_contained(path: Path) -> None:
    h5py = require("h5py", "gis", "Reading HDF5")

    with h5py.File(path, "r") as file:

        def elsewhere(name: str, link: Any) -> bool | None:
            member = file[name] if isinstance(link, h5py.HardLink) else None
            stored_outside = isinstance(member, h5py.Dataset) and (member.is_virtual or member.external)
            return True if stored_outside or isinstance(link, h5py.ExternalLink) else None

        if file.visititems_links(elsewhere):
            raise InputError(f"{path} keeps its data in other files. Export it as one NetCDF file.")


def _least_size(dataset: Any) -> int:
    """The header and data of a classic file, by its specification, less some padding."""

    def padded(size: int) -> int:
        return 4 + size + -size % 4

    def attributes(owner: Any) -> int:
        values = {name: owner.getncattr(name) for name in owner.ncattrs()}
        sizes = {name: len(v) if isinstance(v, str | bytes) else np.asarray(v).nbytes for name, v in values.items()}
        return sum(padded(len(name)) + 4 + padded(size) for name, size in sizes.items())

    total = 32 + attributes(dataset) + sum(padded(len(name)) + 4 for name in dataset.dimensions)
    for name, each in dataset.variables.items():
        total += padded(len(name)) + 24 + 4 * each.ndim + attributes(each) + int(each.size) * each.dtype.itemsize
    return total


def attribute(owner: Any, name: str) -> str:
    return str(owner.getncattr(name)).strip() if name in owner.ncattrs() else ""


def standard_name(variable: Any) -> str:
    return attribute(variable, "standard_name").lower()


def floats(variable: Any, index: Any = Ellipsis) -> np.ndarray:
    """Values unpacked by scale and offset, with NaN for fill values and those outside the valid range."""
    if np.prod(np.broadcast_to(0, variable.shape)[index].shape, dtype=float) > MOST_VALUES:
        raise InputError(f"{variable.name} has over {MOST_VALUES:,} values. Cut the file down to the site.")
    if np.dtype(variable.dtype).kind not in "fiu":
        raise InputError(f"{variable.name} does not hold numbers.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a valid range of the wrong type
        values = np.ma.filled(np.ma.asarray(variable[index]).astype(float), np.nan)
    return np.where(np.abs(values) < 1e30, values, np.nan)
