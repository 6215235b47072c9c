"""The folder `unfinished`: what a study has sailed so far. docs/long-studies.md gives the layout."""

import dataclasses
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from shipsim.errors import InputError
from shipsim.simulation.batch import joined
from shipsim.simulation.gather import BatchCollector
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.runs import Batch
from shipsim.simulation.store import DAMAGE, new_file, read_group, read_simulation, write_group, write_simulation

UNFINISHED = "unfinished"
STUDY_FILE = "study.h5"
CHUNKS = "chunk-*.h5"
LEAST_INTERVAL = 1.0  # seconds between chunks
COST_SHARE = 0.02  # a slow disk is written to less often
AT_STAKE_SHARE = 0.01  # of the time so far, so that a study of days leaves hundreds of chunks and no more


def has_runs(folder: Path) -> bool:
    """Whether an output folder holds an unfinished study with anything to lose."""
    return any((folder / UNFINISHED).glob(CHUNKS))


def begun(folder: Path) -> Simulation | None:
    """The scenario, site, warnings and versions of the unfinished study in an output folder."""
    path = folder / UNFINISHED / STUDY_FILE
    if not path.is_file() and not has_runs(folder):
        return None
    try:
        return read_simulation(path, begun=True)
    except InputError:
        raise InputError(
            f"{path} is missing or damaged, so nothing says which study the runs beside it belong to. "
            f"Delete {path.parent} and run the study again."
        ) from None


def discard(folder: Path) -> None:
    """Remove an unfinished study, and no file of anyone else's."""
    unfinished = folder / UNFINISHED
    # Last chunk first and the study last: what a kill leaves can still be resumed.
    for pattern in (".*.part.h5", "report.html", CHUNKS, STUDY_FILE):
        for path in sorted(unfinished.glob(pattern), reverse=True):
            path.unlink()
    with suppress(OSError):
        unfinished.rmdir()


class Checkpoint:
    """Takes a study's work as it is done, and gives back what an earlier process did. Without a folder, neither."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self.collectors: dict[int, BatchCollector] = {}  # by condition
        self.stages: dict[str, Any] = {}  # rare-event tails, failures and extra runs
        self.damaged: list[Path] = []
        self.seconds = 0.0  # spent on the runs so far
        self._new_runs: dict[int, tuple[int, tuple[Batch, ...], np.ndarray]] = {}
        self._new_stages: dict[str, Any] = {}
        self._chunks = 0
        self._opened = time.perf_counter()
        self._due = self._opened + LEAST_INTERVAL

    def begin(self, study: Simulation) -> None:
        assert self.folder
        discard(self.folder)
        (self.folder / UNFINISHED).mkdir(parents=True, exist_ok=True)
        write_simulation(study, self.folder / UNFINISHED / STUDY_FILE)

    def load(self, room: int) -> None:
        """Runs that follow a damaged chunk are passed over too, since the sums are added up in order."""
        assert self.folder
        for path in sorted((self.folder / UNFINISHED).glob(CHUNKS)):
            try:
                self._chunks = max(self._chunks, int(path.stem.removeprefix("chunk-")))
                with h5py.File(path, "r") as file:
                    chunk = read_group(file)
                pieces = [
                    (int(condition), piece["first"], Batch(**piece["sailed"], paths=piece["paths"]))
                    for condition, piece in chunk["runs"].items()
                ]
                self.stages |= chunk["stages"]
                self.seconds = chunk["simulate_s"]
            except DAMAGE:
                self.damaged.append(path)
                continue
            for condition, first, batch in pieces:
                collector = self.collectors.setdefault(condition, BatchCollector(room))
                if first == collector.count:
                    collector.append(batch, batch.sums)

    def keep_batch(self, condition: int, batch: Batch, collector: BatchCollector) -> None:
        """`batch` is the last that was added to `collector`."""
        if self.folder:
            first, earlier, _ = self._new_runs.get(condition, (collector.count - len(batch.ending), (), None))
            light = dataclasses.replace(batch, sums=np.empty(0))
            # One assignment, so that Ctrl-C cannot part the runs from their sums.
            self._new_runs[condition] = first, (*earlier, light), collector.sums
            self._save_if_due()

    def keep_stage(self, name: str, value: Any) -> None:
        if self.folder:
            # As plain fields, since the store rounds a Track.
            self._new_stages[name] = dataclasses.asdict(value) if dataclasses.is_dataclass(value) else value  # type: ignore[arg-type]
            self._save_if_due()

    def _save_if_due(self) -> None:
        if time.perf_counter() >= self._due:
            self.save()

    def save(self) -> None:
        if not self.folder or not (self._new_runs or self._new_stages):
            return
        started = time.perf_counter()
        runs = {}
        for condition, (first, batches, sums) in self._new_runs.items():
            whole = vars(joined(list(batches), sums, np.concatenate([each.paths for each in batches])))
            runs[str(condition)] = {"first": first, "paths": whole.pop("paths"), "sailed": whole}
        with new_file(self.folder / UNFINISHED / f"chunk-{self._chunks + 1:07}.h5") as file:
            write_group(file, {"runs": runs, "stages": self._new_stages, "simulate_s": self.seconds}, compress=False)
        self._chunks = self._chunks + 1
        self._new_runs = {}
        self._new_stages = {}
        now = time.perf_counter()
        self._due = now + max(LEAST_INTERVAL, (now - started) / COST_SHARE, (now - self._opened) * AT_STAKE_SHARE)
