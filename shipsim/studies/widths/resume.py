"""A study in a folder of its own, from which it can go on after an interruption."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shipsim.simulation.checkpoint import Checkpoint, begun, code_digest, discard, has_runs
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.store import RESULTS_FILE, read_simulation
from shipsim.studies.widths.converge import first_runs
from shipsim.studies.widths.unfinished import changes, refuse_changes

log = logging.getLogger("shipsim")


def finished_simulation(folder: Path, study: Simulation) -> Simulation | None:
    """The result of that very study, if the folder holds it and nothing unfinished. Another's is refused."""
    if not (folder / RESULTS_FILE).is_file() or begun(folder):
        return None
    simulation = read_simulation(folder)
    refuse_changes(folder, "finished", changes(simulation, study.scenario, study.site))
    log.info(f"The study in {folder} is finished already. This is its result.")
    return simulation


@contextmanager
def checkpoint_in(folder: Path, study: Simulation, resume: bool) -> Iterator[Checkpoint]:
    """Keep the work until the block has succeeded, which is to write the results. The caller locks the folder."""
    checkpoint = Checkpoint(folder)
    versions = study.versions | {"source": code_digest()}
    if resume and (stored := begun(folder)):
        software = [
            "shipsim's kernel or other source code" if name == "source" else f"the version of {name} (was {was})"
            for name, version in versions.items()
            if name != "python" and (was := stored.versions.get(name)) != version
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
        checkpoint.begin(Simulation(study.scenario, study.site, [], study.warnings, 0.0, 0.0, versions))
    try:
        yield checkpoint
    except BaseException:
        with suppress(OSError):  # the disk may be what stopped it
            checkpoint.save()
        if not has_runs(folder):
            discard(folder)
        raise
    discard(folder)
