"""TELEMAC's Selafin files: Fortran records that give a mesh and then every variable at every step.

GDAL's driver gives no table of the triangles' nodes, and may give several steps one name, so this reads the records.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

import numpy as np

from shipsim.errors import InputError
from shipsim.formats.mesh import Mesh
from shipsim.formats.side_cars import side_car_of

SUFFIXES = (".slf", ".selafin", ".ser", ".srf")
MOST_NODES = 50_000_000  # and elements, in all planes
MOST_STEPS = 1_000_000
BOTTOM = ("BOTTOM", "FOND")
ELEVATION = ("ELEVATION Z", "COTE Z")
_UNDATED = datetime(1900, 1, 1, tzinfo=UTC)  # TELEMAC's own default
_TITLE = 80  # bytes
_MARKS = 8  # bytes: a record's length stands before and after it
_DAMAGED = "it is cut short, damaged or not a Selafin file. Copy or export it again."


def is_selafin(path: Path) -> bool:
    with path.open("rb") as file:
        return _byte_order(file) is not None or path.suffix.lower() in SUFFIXES


def _byte_order(file: BinaryIO) -> str | None:
    head = file.read(_TITLE + _MARKS)
    file.seek(0)
    marks = {">": _TITLE.to_bytes(4, "big"), "<": _TITLE.to_bytes(4, "little")}
    return next((order for order, mark in marks.items() if head[:4] == head[_TITLE + 4 :] == mark), None)


@dataclass
class _Records:
    file: BinaryIO
    order: str

    def peek_size(self) -> int:
        mark = self.file.read(4)
        self.file.seek(-len(mark), 1)
        return int.from_bytes(mark, "big" if self.order == ">" else "little")

    def read(self, kind: str, count: int) -> np.ndarray:
        dtype = np.dtype(self.order + kind)
        size = count * dtype.itemsize
        record = self.file.read(size + _MARKS) if self.peek_size() == size else b""
        if len(record) != size + _MARKS or record[:4] != record[-4:]:
            raise InputError(_DAMAGED)
        return np.frombuffer(record, dtype, count, offset=4)

    def integers(self, count: int) -> list[int]:
        return [int(each) for each in self.read("i4", count)]


class Selafin:
    """An open file. Its errors do not name it, which the caller does."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        order = _byte_order(file)
        if order is None:
            raise InputError(_DAMAGED)
        self._records = records = _Records(file, order)
        records.read(f"S{_TITLE}", 1)
        labels = [records.read("S32", 1)[0].decode("latin-1") for _ in range(sum(records.integers(2)))]
        self.names = [label[:16].strip() for label in labels]
        self.units = [label[16:].strip() for label in labels]
        parameters = records.integers(10)
        self.start: datetime | None = None
        if parameters[9] == 1:
            year, month, day, hour, minute, second = records.integers(6)
            with suppress(ValueError):  # zeros stand for no date
                self.start = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        self.planes = max(parameters[6], 1)
        self.mesh = self._mesh((parameters[2], parameters[3]))
        self.mesh.crs = side_car_of(path, needs_crs=False).crs  # the format has no place for one
        self._first_step = file.tell()
        self._time_size = self._precision + _MARKS
        self._variable_size = self._nodes * self._precision + _MARKS
        self._step_size = self._time_size + len(labels) * self._variable_size
        self.steps, rest = divmod(path.stat().st_size - self._first_step, self._step_size)
        if rest or not self.steps:
            raise InputError(_DAMAGED)
        if self.steps > MOST_STEPS:
            raise InputError(f"it has over {MOST_STEPS:,} steps. Export fewer.")

    def _mesh(self, origin: tuple[int, int]) -> Mesh:
        records = self._records
        elements, self._nodes, corners, _ = records.integers(4)
        if max(elements, self._nodes) > MOST_NODES:
            raise InputError(f"it has over {MOST_NODES:,} nodes or elements. Cut it down to the site.")
        if min(elements, self._nodes) < 1 or self._nodes % self.planes:
            raise InputError(_DAMAGED)
        if corners not in ((6,) if self.planes > 1 else (3, 4)):
            raise InputError(f"its elements have {corners} nodes. Export triangles, or prisms in planes.")
        faces = records.read("i4", elements * corners).reshape(elements, corners).astype(np.int64) - 1
        records.read("i4", self._nodes)  # the boundary's numbering
        self._precision = 8 if records.peek_size() == 8 * self._nodes else 4
        in_plane = self._nodes // self.planes
        x, y = (self._floats(self._nodes)[:in_plane] + shift for shift in origin)
        if self.planes > 1:  # the lowest prisms stand on the bed's triangles
            faces = faces[faces[:, :3].max(axis=1) < in_plane, :3]
        if not len(faces) or faces.min() < 0 or faces.max() >= in_plane or not np.isfinite(x + y).all():
            raise InputError(_DAMAGED)
        notes = ["on the nodes of a TELEMAC mesh"]
        if any(origin):
            notes.append(f"with its origin at [{origin[0]}, {origin[1]}]")
        return Mesh("nodes", (), x, y, faces=faces, notes=notes)

    def _floats(self, count: int) -> np.ndarray:
        return self._records.read(f"f{self._precision}", count).astype(float)

    def find(self, *names: str) -> int | None:
        """The number of the first of these variables that it has, in any case."""
        own = [name.upper() for name in self.names]
        return next((own.index(name.strip().upper()) for name in names if name.strip().upper() in own), None)

    def times(self) -> np.ndarray:
        """Seconds since 1970."""
        elapsed = np.empty(self.steps)
        for step in range(self.steps):
            self._records.file.seek(self._first_step + step * self._step_size)
            elapsed[step] = self._floats(1)[0]
        if not (np.abs(elapsed) < 1e10).all():
            raise InputError(_DAMAGED)
        return (self.start or _UNDATED).timestamp() + elapsed

    def values(self, variable: int, step: int) -> np.ndarray:
        """As (planes from the bed up, nodes)."""
        within = self._time_size + variable * self._variable_size
        self._records.file.seek(self._first_step + step * self._step_size + within)
        return self._floats(self._nodes).reshape(self.planes, -1)
