"""What every source of depths shares: the user's options, and turning a file's values into metres downwards."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.unit_words import metres_in
from shipsim.formats.vertical_datum import datum_named

if TYPE_CHECKING:
    from pyproj import CRS

Points = tuple[np.ndarray, np.ndarray, np.ndarray]

BATCH = 200_000  # points
CUSTOMARY_BLANKS = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 32767, 32768, 99999)  # of either sign
DEEPEST = 11_100.0  # m: a value beyond it marks a missing one
HARBOUR_DEPTH = 50.0  # m: a value within it is always a reading, as 999 cm is
METRES_PER_DEGREE = 111_200.0
REACH = 40.0  # m around a site's nodes, which is more than any point between its sections is from one


@dataclass(frozen=True)
class Options:
    """The user's word on a file, which overrules the file's own."""

    crs: str | None = None
    positive: str | None = None
    unit: str | None = None
    variable: str | int | None = None
    columns: tuple[str | int, ...] | None = None
    nodata: float | None = None
    max_gap: float | None = None
    datum_offset: float | None = None
    header_row: int | None = None
    sheet: str | int | None = None
    classes: tuple[int, ...] | None = None


def sign_in(name: str) -> str | None:
    """The direction that a name such as "elevation" implies."""
    down = re.search(r"depth|diepte|tiefe|profond", name.lower())
    up = re.search(r"elev|height|altitude|bed.?level|hoogte", name.lower())
    return None if bool(down) == bool(up) else "down" if down else "up"


class Survey:
    """A file of depths. `crs` and `positive` are None until the file, the user or the route settles them."""

    bounds: tuple[float, float, float, float]  # least x, least y, greatest x, greatest y

    def __init__(self, path: Path, options: Options) -> None:
        self.path = path
        self.options = options
        self.crs: str | None = None
        self.positive: str | None = None
        self.vertical_datum: str | None = None  # as the file states it
        self.metres = 1.0  # in one unit of the values
        self.unit_is_known = False
        self.sign_is_guessed = False
        self.notes: list[str] = []
        self.resolution = 0.0  # m, where it was last sampled

    def values_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The file's own values at flat arrays of points; NaN where it has none."""
        raise NotImplementedError

    def values_near(self, x: np.ndarray, y: np.ndarray) -> Iterator[Points]:
        """In batches, the measured points near these, or at least all that could be the top of a shoal."""
        raise NotImplementedError

    def depth_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Metres below chart datum at points in `crs`; NaN where unknown."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        return self.as_depth(self.values_at(self.wrapped(x.ravel()), y.ravel())).reshape(x.shape)

    def as_depth(self, values: np.ndarray, positive: str | None = None) -> np.ndarray:
        positive = positive or self.positive
        if positive is None:
            raise InputError(f'{self.path}: nothing says which way its values go; set positive = "up" or "down".')
        return values * (self.metres if positive == "down" else -self.metres) + (self.options.datum_offset or 0.0)

    @property
    def is_geographic(self) -> bool:
        return bool(self.crs and _crs(self.crs, self.path).is_geographic)

    def wrapped(self, x: np.ndarray) -> np.ndarray:
        """Longitudes in the file's own range, which may be 0 to 360."""
        if not self.is_geographic:
            return x
        middle = (self.bounds[0] + self.bounds[2]) / 2
        return x - 360 * np.round((x - middle) / 360)

    def scale_at(self, y: float) -> np.ndarray:
        """Metres in one unit of x and of y."""
        if not self.crs:
            return np.ones(2)
        crs = _crs(self.crs, self.path)
        if crs.is_geographic:
            return METRES_PER_DEGREE * np.array([math.cos(math.radians(y)), 1.0])
        return np.full(2, crs.axis_info[0].unit_conversion_factor)

    def cleaned(self, values: np.ndarray, scale: float = 1.0, offset: float = 0.0) -> np.ndarray:
        """Stored values unpacked, with NaN for the user's no-data value and the customary ones."""
        stored = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
        values = stored * scale + offset
        missing = np.abs(values) > DEEPEST / self.metres
        nodata = self.options.nodata
        if nodata is not None:
            missing |= np.isclose(stored, nodata, 1e-6, 0) | np.isclose(values, nodata, 1e-6, 0)
        coded = (_is_customary_blank(stored) | _is_customary_blank(values)) & ~missing
        coded &= np.abs(values) > HARBOUR_DEPTH / self.metres
        for code in np.unique(values[coded]):
            # Among depths of 998 m and 1,001 m, 999 is one more.
            if not (np.abs(values[~coded & ~missing] - code) < 0.02 * abs(code)).any():
                missing |= values == code
        return np.where(missing, np.nan, values)

    def settle(
        self,
        kind: str,
        crs: str | None,
        positive: str | None,
        why: str,
        unit: str | None,
        vertical_datum: str | None = None,
    ) -> None:
        """Weigh what the file says against the options, and note the outcome."""
        options = self.options
        said = [kind]
        systems = self._systems(crs)
        if systems and (systems[0].is_geographic or systems[0].is_projected):
            level = systems[0].to_2d()
            self.crs = level.to_wkt() if len(systems[0].axis_info) > 2 else options.crs or crs
            said.append(f"in {level.name}, {'as crs says' if options.crs else 'by the file'}")
        elif options.crs:
            raise InputError(f'{self.path}: crs "{options.crs[:60]}" does not give positions on a map.')
        # A crs that the user gave for positions alone leaves the file's word on heights standing.
        upright = next((each for each in systems if len(each.axis_info) > 2), None)
        datums = [vertical_datum or ""]
        if upright:
            axis = upright.axis_info[2]
            is_users = bool(options.crs) and upright is systems[0]
            unit = axis.unit_name if is_users else unit or axis.unit_name
            datums.insert(0, _vertical_datum_of(upright))
            if axis.direction in ("up", "down") and (positive is None or is_users):
                positive = axis.direction
                why = "by its vertical CRS"
        self.positive = options.positive or positive
        if self.positive:
            said.append(f"positive {self.positive}, {'as positive says' if options.positive else why}")
        said.append(self._settle_unit(options.unit or (unit or "").strip()))
        if options.nodata is not None:
            said.append(f"{options.nodata:g} is no data")
        said += self._settle_datum(datums)
        self.notes.append(f"{self.path.name}: {'; '.join(said)}.")

    def _systems(self, stated: str | None) -> list["CRS"]:
        """The user's CRS and then the file's, as far as there are any."""
        systems = [_crs(self.options.crs, self.path)] if self.options.crs else []
        try:
            return [*systems, _crs(stated, self.path)] if stated else systems
        except InputError:
            if not systems:
                raise
            return systems

    def _settle_unit(self, unit: str) -> str:
        if not unit:
            return "no unit stated, so metres (set unit if not)"
        metres = metres_in(unit)
        if metres is None:
            raise InputError(f'{self.path}: "{unit}" is not a unit of depth; set unit = "m", "cm" or "ft".')
        self.metres = metres
        self.unit_is_known = True
        return f"values in {unit}"

    def _settle_datum(self, stated: list[str]) -> list[str]:
        datums = list(dict.fromkeys(filter(None, map(datum_named, stated))))
        self.vertical_datum = datums[0] if datums else None
        said = [f"measured from {self.vertical_datum}" if datums else "no vertical datum stated"]
        said += [f"it also names {other}" for other in datums[1:]]
        shift = self.options.datum_offset
        said.append(f"{shift:+g} m added to every depth" if shift else "its zero is taken as chart datum")
        return said


def _is_customary_blank(values: np.ndarray) -> np.ndarray:
    size = np.abs(values).clip(max=1e30).astype(np.float32)
    return np.isin(size, np.array(CUSTOMARY_BLANKS, np.float32))


def _vertical_datum_of(system: "CRS") -> str:
    """Of a system with three axes."""
    system = system.source_crs if system.is_bound and system.source_crs else system
    if not system.is_compound:
        return f"the {system.ellipsoid.name} ellipsoid" if system.ellipsoid else ""
    vertical = system.sub_crs_list[-1]
    vertical = vertical.source_crs if vertical.is_bound and vertical.source_crs else vertical
    return datum_named(vertical.datum.name if vertical.datum else "") or vertical.name


@lru_cache(maxsize=16)
def _crs(name: str, path: Path) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(name)
    except CRSError:
        raise InputError(f'{path}: "{name[:60]}" is not a known CRS; set crs to a code such as "EPSG:32619".') from None


def with_heights_of(crs: str, other: str, path: Path) -> str:
    """`crs`, given the vertical part of `other` if it has none of its own."""
    from pyproj.crs import CompoundCRS

    level = _crs(crs, path)
    upright = _crs(other, path)
    vertical = upright.sub_crs_list[-1] if upright.is_compound else upright
    if len(level.axis_info) > 2 or not vertical.is_vertical:
        return crs
    return CompoundCRS(f"{level.name} + {vertical.name}", [level, vertical]).to_wkt()


def degrees_on(crs: str, path: Path) -> str:
    """Longitude and latitude on the datums of `crs`."""
    system = _crs(crs, path)
    if not system.is_projected or system.geodetic_crs is None:
        return crs
    return with_heights_of(system.geodetic_crs.to_wkt(), crs, path)
