"""Ships' recorded positions near a site, whatever file they came from."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from shipsim.errors import InputError

VALUES = ("cog", "heading", "length", "beam", "a", "b", "c", "d")
LIMIT_BYTES = 50_000_000_000  # unpacked
MOST_FIXES = 3_000_000
EXTENT_SAMPLE = 10_000
Box = tuple[float, float, float, float]  # least x, least y, greatest x, greatest y


@dataclass
class Fixes:
    """The rows kept from one file. Angles are true, in radians; whatever is unknown is NaN."""

    rows: int
    unread: int  # further rows, without a position, a time or a ship
    geographic: bool  # longitude and latitude on WGS 84, or else x and y
    ship: np.ndarray
    time: np.ndarray  # seconds since 1970
    position: np.ndarray
    values: dict[str, np.ndarray]  # those of VALUES that the file has
    extent: Box | None  # of the first positions in the file
    notes: list[str]
    identified: bool = True  # or else the file does not say which ship a row is of


@dataclass
class Sieve:
    """Counts a file's positions as they stream past, and tells which to keep."""

    path: Path
    boxes: Mapping[bool, Box]  # in degrees (True) and in the scenario's coordinates (False)
    geographic: bool
    ships: Collection[str]  # without leading zeros; empty for all
    rows: int = 0
    unread: int = 0
    kept: int = 0
    sample: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    def __post_init__(self) -> None:
        if self.geographic not in self.boxes:
            raise InputError(
                f"{self.path} gives longitude and latitude, but the scenario's channel is not placed on the Earth. "
                "Set channel.crs, and give the waypoints in it."
            )

    def near(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The indices of the positions that are in the box."""
        read = np.isfinite(x) & np.isfinite(y)
        self.rows += int(read.sum())
        self.unread += int((~read).sum())
        west, south, east, north = self.boxes[self.geographic]
        beyond_west = x - west
        if self.geographic:
            read &= (np.abs(y) <= 90) & (x != 181)  # AIS sends 91 and 181 for no position
            beyond_west %= 360
        if len(self.sample) < EXTENT_SAMPLE:
            self.sample = np.vstack([self.sample, np.column_stack([x[read], y[read]])])
        return np.flatnonzero(read & (y >= south) & (y <= north) & (beyond_west >= 0) & (beyond_west <= east - west))

    def wants(self, ship: str) -> bool:
        return not self.ships or ship.lstrip("0") in self.ships

    def count_kept(self, count: int) -> None:
        self.kept += count
        if self.kept > MOST_FIXES:
            raise InputError(f"{self.path}: over {MOST_FIXES:,} fixes lie near the channel; split it or use --mmsi.")

    @property
    def extent(self) -> Box | None:
        if not len(self.sample):
            return None
        low, high = np.percentile(self.sample, [1, 99], axis=0)
        return low[0], low[1], high[0], high[1]


def direction_in_radians(name: str, degrees: np.ndarray) -> np.ndarray:
    """AIS marks an unknown course with 360 and an unknown heading with 511."""
    valid = (degrees >= 0) & (degrees < (359.95 if name == "cog" else 360.001))
    return np.where(valid, np.radians(degrees), math.nan)
