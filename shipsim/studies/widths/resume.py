"""A study in a folder of its own, from which it can go on after an interruption."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from shipsim.errors import InputError
from shipsim.locks import locked
from shipsim.simulation.checkpoint import Checkpoint, begun, discard, has_runs
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.provenance import model_change
from shipsim.simulation.store import RESULTS_FILE
from shipsim.studies.widths.converge import first_runs
from shipsim.studies.widths.results import Results, read_results, write_results
from shipsim.studies.widths.unfinished import changes, refuse_changes

log = logging.getLogger("shipsim")


class FolderTaken(InputError):
    pass


@dataclass
class StudyFolder:
    """Where a study keeps its work, and what it may do with another's that is there."""

    path: Path
    resume: bool = True
    overwrite: bool = False
    file_names: tuple[str, ...] = (RESULTS_FILE,)  # that `write` replaces

    def write(self, results: Results) -> None:
        write_results(results, self.path / RESULTS_FILE)

    def write_missing(self, results: Results) -> None:
        """For a study that was finished already. Its results.h5 is there."""


def run_in_folder(folder: StudyFolder, study: Simulation, sail: Callable[[Checkpoint], Results]) -> Results:
    """Start the study, go on with it, or return its finished result."""
    if folder.path.is_file():
        raise InputError(f"checkpoint: {folder.path} is a file. Give a folder.")
    folder.path.mkdir(parents=True, exist_ok=True)
    with locked(folder.path):
        results = _finished(folder, study)
        if results:
            folder.write_missing(results)
            return results
        if not (folder.overwrite or (folder.resume and begun(folder.path))):
            _refuse_if_taken(folder)
        with _checkpoint_in(folder.path, study, folder.resume) as checkpoint:
            results = sail(checkpoint)
            folder.write(results)
    return results


def _finished(folder: StudyFolder, study: Simulation) -> Results | None:
    """The result of that very study, if the folder holds it and nothing unfinished. Another's is refused."""
    path = folder.path
    if not folder.resume or not (path / RESULTS_FILE).is_file():
        return None
    try:
        if begun(path):
            return None
        results = read_results(path)
        refuse_changes(path, "finished", changes(results.simulation, study.scenario, study.site))
    except InputError:
        if folder.overwrite and not has_runs(path):
            return None
        raise
    change = model_change(results.simulation)
    log.info(f"The study in {path} is finished already. This is its result{f', though {change}' if change else ''}.")
    return results


def _refuse_if_taken(folder: StudyFolder) -> None:
    if has_runs(folder.path):
        raise FolderTaken(
            f"{folder.path} holds an unfinished study. Add --resume to go on with it or --overwrite to discard "
            "it, or choose another --out."
        )
    taken = [name for name in folder.file_names if (folder.path / name).exists()]
    if taken:
        raise FolderTaken(f"{folder.path} already holds {', '.join(taken)}. Choose another --out, or add --overwrite.")


@contextmanager
def _checkpoint_in(folder: Path, study: Simulation, resume: bool) -> Iterator[Checkpoint]:
    """Keep the work until the block has succeeded, which is to write the results. The caller locks the folder."""
    checkpoint = Checkpoint(folder)
    stored = begun(folder) if resume else None
    if stored:
        software = [
            "shipsim's kernel or other source code"
            if name == "source"
            else f"the version of {name} (was {stored.versions.get(name)})"
            for name, version in study.versions.items()
            if name != "python" and stored.versions.get(name) != version
        ]
        refuse_changes(folder, "unfinished", changes(stored, study.scenario, study.site) + software)
        checkpoint.load(first_runs(study.scenario))
        for path in checkpoint.damaged:
            log.info(f"{path} is damaged, so its runs and those after it are sailed again.")
        log.info(f"Resuming {folder} after {sum(each.count for each in checkpoint.collectors.values()):,} runs.")
    else:
        if resume:
            log.info(f"Nothing to resume in {folder}: starting afresh.")
        elif has_runs(folder):
            log.info(f"Discarding the unfinished study in {folder}.")
        checkpoint.begin(study)
    try:
        yield checkpoint
    except BaseException:
        with suppress(OSError):  # the disk may be what stopped it
            checkpoint.save()
        if not has_runs(folder):
            discard(folder)
        raise
    discard(folder)
