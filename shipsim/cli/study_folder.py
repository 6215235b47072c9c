"""Which folder `shipsim run` works in. It has that folder to itself."""

import itertools
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from shipsim.cli.common import output_folder
from shipsim.errors import InputError
from shipsim.locks import FolderBusy, locked
from shipsim.report.widths.outputs import FILES
from shipsim.simulation.checkpoint import STUDY_FILE, UNFINISHED, begun, has_runs
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.store import RESULTS_FILE, read_simulation
from shipsim.studies.widths.resume import finished_simulation, log
from shipsim.studies.widths.unfinished import changes


@contextmanager
def locked_study_folder(
    out: Path | None, name: str, study: Simulation, resume: bool, overwrite: bool
) -> Iterator[tuple[Path, Simulation | None]]:
    """The locked folder and, where there is nothing left to resume, the finished study in it."""
    folder = out or (_to_resume(name, study) if resume else None)
    try:
        with ExitStack() as stack:
            if folder is None:
                folder = _lock_unused(name, overwrite, stack)
            else:
                stack.enter_context(locked(output_folder(folder, name, True, FILES)))
            try:
                finished = finished_simulation(folder, study) if resume else None
            except InputError:
                if not overwrite or not (folder / RESULTS_FILE).exists() or has_runs(folder):
                    raise
                finished = None
            if not (finished or overwrite or (resume and begun(folder))):
                if has_runs(folder):
                    raise InputError(
                        f"{folder} holds an unfinished study. Add --resume to go on with it or --overwrite to discard "
                        "it, or choose another --out."
                    )
                output_folder(folder, name, False, FILES)
            yield folder, finished
    finally:
        if out is None and folder:
            with suppress(OSError):
                folder.rmdir()  # if nothing came of it


def _lock_unused(name: str, overwrite: bool, stack: ExitStack) -> Path:
    for number in itertools.count(1):
        folder = Path("results", name if number == 1 else f"{name}-{number}")
        if has_runs(folder) and not overwrite:
            log.info(f"{folder} holds an unfinished study, which is left as it is; --resume goes on with it.")
        elif not folder.is_file() and (overwrite or not any((folder / each).exists() for each in FILES)):
            with suppress(FolderBusy):
                stack.enter_context(locked(output_folder(folder, name, True, FILES)))
                break
    return folder


def _to_resume(name: str, study: Simulation) -> Path | None:
    """The latest that holds this very study, unfinished or else finished; or the latest unfinished, to be refused."""
    folders = [path for path in Path("results").glob("*") if re.fullmatch(rf"{re.escape(name)}(-\d+)?", path.name)]

    def latest_first(file: str) -> list[Path]:
        paths = [folder / file for folder in folders if (folder / file).is_file()]
        return sorted(paths, key=lambda path: path.parent.stat().st_mtime_ns, reverse=True)

    unfinished = latest_first(f"{UNFINISHED}/{STUDY_FILE}")
    for path in unfinished + latest_first(RESULTS_FILE):
        with suppress(InputError):
            if not changes(read_simulation(path, begun=True), study.scenario, study.site):
                return path.parent.parent if path in unfinished else path.parent
    return unfinished[0].parent.parent if unfinished else None
