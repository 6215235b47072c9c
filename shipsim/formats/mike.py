"""DHI MIKE's flexible meshes: .mesh, and .dfsu in two dimensions or in layers."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.mesh import Mesh

MOST_MESH_BYTES = 500_000_000
MOST_ELEMENTS = 20_000_000  # in all layers
_LONGEST_OPENING = 600  # s
_TRIAL = "import sys; from mikecore.DfsuFile import DfsuFile; DfsuFile.Open(sys.argv[1]).Close()"
_DAMAGED = "it is cut short, damaged or not a MIKE {} file ({}). Copy or export it again."


@dataclass(frozen=True)
class Item:
    number: int  # from 1
    name: str
    quantity: str  # as "uVelocity"
    unit: str  # as "meterPerSec"; empty if it is undefined


@dataclass(frozen=True)
class Bed:
    mesh: Mesh  # of nodes
    levels: np.ndarray
    unit: str
    quantity: str = "Bathymetry"


def is_dfsu(path: Path) -> bool:
    return path.suffix.lower() == ".dfsu"


def read_mesh(path: Path) -> Bed:
    """Its errors do not name the file, which the caller does."""
    library = require("mikecore.MeshFile", "mike", "Reading a MIKE mesh")
    if path.stat().st_size > MOST_MESH_BYTES:
        raise InputError(f"it is over {MOST_MESH_BYTES // 1_000_000} MB. Cut it down to the site.")
    try:
        file = library.MeshFile.ReadMesh(str(path))
    except Exception as error:  # the library raises no narrower kind
        raise InputError(_DAMAGED.format("mesh", str(error).replace(str(path), "")[:120])) from None
    mesh = _mesh("nodes", file.X, file.Y, _padded(file.ElementTable), file.ProjectionString)
    return Bed(mesh, np.asarray(file.Z, float), _word(file.EumQuantity.Unit), _word(file.EumQuantity.Item))


@contextmanager
def open_dfsu(path: Path) -> Iterator["Dfsu"]:
    """Its errors do not name the file, which the caller does."""
    library = require("mikecore.DfsuFile", "mike", "Reading MIKE dfsu")
    with path.open("rb") as start:
        if start.read(8) != b"DHI_DFS_":
            raise InputError(_DAMAGED.format("dfsu", "it does not start as one"))
    with _under_an_ascii_name(path) as plain:
        status = path.stat()
        if not _opens_safely(plain, status.st_size, status.st_mtime_ns):
            raise InputError(_DAMAGED.format("dfsu", "DHI's library fails on its header"))
        try:
            file = library.DfsuFile.Open(str(plain))
        except Exception as error:  # the library raises no narrower kind
            raise InputError(_DAMAGED.format("dfsu", str(error).replace(str(plain), "")[:120])) from None
        try:
            yield Dfsu(file, path.stat().st_size)
        finally:
            file.Close()


@lru_cache(maxsize=16)
def _opens_safely(path: Path, size: int, modified: int) -> bool:
    """A damaged header can crash DHI's library, so another process tries it first."""
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL, path], capture_output=True, timeout=_LONGEST_OPENING
        )
    except subprocess.TimeoutExpired:
        return False
    return trial.returncode in (0, 1)  # 1 is an ordinary exception, which the real opening reports


@contextmanager
def _under_an_ascii_name(path: Path) -> Iterator[Path]:
    """DHI's library passes on every path in Windows-1252, whatever the system uses."""
    if str(path).isascii():
        yield path
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder) / "model.dfsu"
        try:
            plain.symlink_to(path.resolve())
        except OSError:  # Windows allows links only to some users
            shutil.copyfile(path, plain)
        yield plain


class Dfsu:
    """`columns` holds each face's elements from the bed up, as (layers, faces), padded with -1."""

    def __init__(self, file: Any, size: int) -> None:
        self._file = file
        kind = file.DfsuFileType.name
        if kind not in ("Dfsu2D", "Dfsu3DSigma", "Dfsu3DSigmaZ"):
            raise InputError(f"it is of the kind {kind}. Export an area or a volume.")
        if file.NumberOfElements > MOST_ELEMENTS:
            raise InputError(f"it has over {MOST_ELEMENTS:,} elements. Cut it down to the site.")
        self.layered = kind != "Dfsu2D"
        self.steps = int(file.NumberOfTimeSteps)
        if size < 4 * self.steps * sum(each.ElementCount for each in file.ItemInfo):
            raise InputError(_DAMAGED.format("dfsu", "it is shorter than its header says"))
        self.items = [
            Item(number, each.Name, _word(each.Quantity.Item), _word(each.Quantity.Unit))
            for number, each in enumerate(file.ItemInfo, 1)
        ]
        if self.steps and self.items:
            self._read(len(self.items), self.steps - 1)  # fails if the file is cut short
        x, y, z = (np.asarray(each, float) for each in (file.X, file.Y, file.Z))
        faces = _padded(file.ElementTable)
        self.columns = np.arange(len(faces))[None]
        if self.layered:
            faces, surface, z = self._stack(faces, z)
            x, y = x[surface], y[surface]
        self.mesh = _mesh("faces", x, y, faces, file.Projection.WKTString)
        self.bed = Bed(_mesh("nodes", x, y, faces, file.Projection.WKTString), z, _word(file.ZUnit))

    def _stack(self, elements: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The faces seen from above, their nodes among all nodes, and the bed at those.

        A column's elements follow one another from the bed up, and each lists its floor's nodes and then its roof's.
        """
        half = (elements >= 0).sum(axis=1, keepdims=True) // 2
        corner = np.arange(elements.shape[1] // 2)
        self._floors = np.where(corner < half, elements[:, corner], -1)
        self._roofs = np.where(corner < half, np.take_along_axis(elements, corner + half, axis=1), -1)
        tops = np.flatnonzero(np.append((self._roofs[:-1] != self._floors[1:]).any(axis=1), True))
        bottoms = np.append(0, tops[:-1] + 1)
        columns = bottoms + np.arange((tops - bottoms).max() + 1)[:, None]
        self.columns = np.where(columns <= tops, columns, -1)
        roofs = self._roofs[tops]
        surface = np.unique(roofs[roofs >= 0])
        faces = np.where(roofs >= 0, np.searchsorted(surface, roofs), -1)
        bed = np.full(len(surface), -np.inf)
        np.maximum.at(bed, faces[faces >= 0], z[self._floors[bottoms][faces >= 0]])  # z layers make steps
        return faces, surface, bed

    def _read(self, number: int, step: int) -> Any:
        try:
            record = self._file.ReadItemTimeStep(number, step)
        except Exception as error:  # the library raises no narrower kind
            raise InputError(_DAMAGED.format("dfsu", str(error)[:120])) from None
        if record is None:
            raise InputError(_DAMAGED.format("dfsu", f"step {step + 1} is missing"))
        return record

    def _numbers(self, number: int, step: int) -> np.ndarray:
        stored = self._read(number, step).Data
        return np.where(stored == np.float32(self._file.DeleteValueFloat), np.nan, stored.astype(float))

    def values(self, item: Item, step: int) -> np.ndarray:
        """As (layers, faces), with NaN where there are none."""
        stored = self._numbers(item.number, step)
        if len(stored) != self.columns.max() + 1:
            raise InputError(f'"{item.name}" does not have one value for each element.')
        return np.where(self.columns >= 0, stored[self.columns], np.nan)

    def layer_depths(self, step: int, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of the elements' centres below the surface, and of the water, in the unit of the first item."""
        z = self._numbers(1, step)
        columns = self.columns[:, places]

        def level(nodes: np.ndarray) -> np.ndarray:
            return np.where(nodes >= 0, z[nodes], 0).sum(axis=-1) / (nodes >= 0).sum(axis=-1)

        surface = level(self._roofs[columns.max(axis=0)])
        floors = level(self._floors[columns])
        return surface - (floors + level(self._roofs[columns])) / 2, surface - floors[0]

    def times(self) -> np.ndarray | None:
        """Seconds since 1970, or None if its times have no date."""
        axis = self._file.FileInfo.TimeAxis
        if not axis.IsCalendar():
            return None
        seconds = require("mikecore.eum", "mike", "Reading MIKE dfsu").eumUnit
        unit = {seconds.eumUsec: 1, seconds.eumUminute: 60, seconds.eumUhour: 3600, seconds.eumUday: 86_400}
        if axis.TimeUnit not in unit:
            raise InputError(f"its times are in {_word(axis.TimeUnit)}. Export them in seconds.")
        if axis.IsEquidistant():
            elapsed = axis.StartTimeOffset + axis.TimeStep * np.arange(self.steps)
        else:
            elapsed = np.array([self._read(1, step).Time for step in range(self.steps)])
        return axis.StartDateTime.replace(tzinfo=UTC).timestamp() + elapsed * unit[axis.TimeUnit]

    def named(self, name: str) -> Item:
        found = [item for item in self.items if item.name.strip().lower() == name.strip().lower()]
        if len(found) != 1:
            raise InputError(f'it has no single item "{name}". Its items are: {self.listed()}.')
        return found[0]

    def listed(self) -> str:
        return ", ".join(item.name for item in self.items[:60])


def _word(code: Any) -> str:
    """MIKE's name for a quantity or unit, without its prefix."""
    word = re.sub(r"^eum[IU]", "", getattr(code, "name", ""))
    return "" if "undefined" in word.lower() else word.replace("feetUS", "ftUS")


def _padded(table: Any) -> np.ndarray:
    """Nodes from 0, padded with -1, from lists of nodes from 1."""
    counts = np.array([len(each) for each in table], int)
    if not len(counts) or counts.min() < 3:
        raise InputError("it is cut short, or has elements of under three nodes. Export the whole mesh again.")
    padded = np.full((len(counts), counts.max()), -1, np.int64)
    padded[np.arange(counts.max()) < counts[:, None]] = np.concatenate(list(table)) - 1
    return padded


def _mesh(kind: str, x: np.ndarray, y: np.ndarray, faces: np.ndarray, projection: str) -> Mesh:
    if faces.max() >= len(x):
        raise InputError("its elements name nodes that it does not have. Export the whole mesh again.")
    crs, geographic = _crs(projection.strip())
    notes = [f"on the {'nodes' if kind == 'nodes' else 'elements'} of a MIKE mesh"]
    if crs is None:
        notes.append(f'its projection, "{projection[:40]}", does not place it on the globe')
    return Mesh(kind, (), np.asarray(x, float), np.asarray(y, float), crs, geographic, faces, notes)


def _crs(projection: str) -> tuple[str | None, bool]:
    """The system, and whether it is in degrees. MIKE's short names are on WGS 84, with no false northing."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    zone = re.fullmatch(
        r'UTM-(\d\d?)|PROJCS\["UTM-(\d\d?)",GEOGCS\["Unused".*"False_Northing",0(\.0*)?\].*', projection
    )
    if zone and 1 <= int(zone[1] or zone[2]) <= 60:
        return f"EPSG:{32600 + int(zone[1] or zone[2])}", False
    if projection.upper() == "LONG/LAT":
        return "EPSG:4326", True
    if "[" not in projection or re.match(r'\w+\["(NON-UTM|Local Coordinates)', projection, re.IGNORECASE):
        return None, False
    try:
        return projection, CRS.from_wkt(projection).is_geographic
    except CRSError:
        return None, False
