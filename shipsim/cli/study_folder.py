"""Which folder `shipsim run` works in, and the files that it leaves there."""

import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from shipsim.errors import InputError
from shipsim.report.widths.outputs import FILES, write_outputs
from shipsim.simulation.checkpoint import STUDY_FILE, UNFINISHED, has_runs
from shipsim.simulation.store import RESULTS_FILE, read_simulation
from shipsim.site.problem import Problem
from shipsim.studies.widths.results import Results
from shipsim.studies.widths.resume import StudyFolder, log
from shipsim.studies.widths.unfinished import changes


@dataclass
class OutputFolder(StudyFolder):
    file_names: tuple[str, ...] = FILES
    report: bool = True

    @property
    def files(self) -> list[Path]:
        return [self.path / name for name in FILES if (self.path / name).exists()]

    def write(self, results: Results) -> None:
        write_outputs(results, self.path, report=self.report, overwrite=True)

    def write_missing(self, results: Results) -> None:
        wanted = {"report.html": self.report, "swept_path.geojson": results.simulation.site.projection is not None}
        if any(wanted.get(name, True) and not (self.path / name).exists() for name in FILES):
            self.write(results)


def unused_folders(name: str, overwrite: bool) -> Iterator[Path]:
    """results/NAME, results/NAME-2 and so on. Another process may yet take one first."""
    for number in itertools.count(1):
        folder = Path("results", name if number == 1 else f"{name}-{number}")
        if has_runs(folder) and not overwrite:
            log.info(f"{folder} holds an unfinished study, which is left as it is; --resume goes on with it.")
        elif not folder.is_file() and (overwrite or not any((folder / each).exists() for each in FILES)):
            yield folder


def folder_to_resume(name: str, problem: Problem) -> Path | None:
    """The latest that holds this very study, unfinished or else finished; or the latest unfinished, to be refused."""
    folders = [path for path in Path("results").glob("*") if re.fullmatch(rf"{re.escape(name)}(-\d+)?", path.name)]

    def latest_first(file: str) -> list[Path]:
        paths = [folder / file for folder in folders if (folder / file).is_file()]
        return sorted(paths, key=lambda path: path.parent.stat().st_mtime_ns, reverse=True)

    unfinished = latest_first(f"{UNFINISHED}/{STUDY_FILE}")
    for path in unfinished + latest_first(RESULTS_FILE):
        with suppress(InputError):
            if not changes(read_simulation(path, begun=True), problem.scenario, problem.site):
                return path.parent.parent if path in unfinished else path.parent
    return unfinished[0].parent.parent if unfinished else None
