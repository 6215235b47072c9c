"""A NetCDF variable's attributes and values."""

import warnings
from typing import Any

import numpy as np

from shipsim.errors import InputError

MOST_VALUES = 100_000_000  # read at once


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
