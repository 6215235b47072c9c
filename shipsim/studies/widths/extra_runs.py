"""Small batches under other pilots, on the study's own random numbers. No needed width rests on them."""

from dataclasses import replace

import numpy as np

from shipsim.kernel.state import BLOCK_RUNS
from shipsim.simulation.batch import batches, sail_batch
from shipsim.simulation.everyday import everyday, less_careful
from shipsim.simulation.gather import BatchCollector
from shipsim.simulation.outcomes import ExtraRuns, Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key
from shipsim.simulation.voyage import Voyage
from shipsim.simulation.workers import Workers

MOST_EVERYDAY_RUNS = 256
MOST_LESS_CAREFUL_RUNS = 1024


def sail_everyday(voyage: Voyage, key: np.uint64, study_runs: int, workers: Workers) -> ExtraRuns:
    return _sail(everyday(voyage), key, min(max(study_runs, BLOCK_RUNS), MOST_EVERYDAY_RUNS), workers)


def sail_less_careful(voyage: Voyage, key: np.uint64, study_runs: int, workers: Workers) -> ExtraRuns | None:
    """None for a pilot who has no error of position to enlarge."""
    if not voyage.habits.position_error:
        return None
    return _sail(less_careful(voyage), key, min(study_runs, MOST_LESS_CAREFUL_RUNS), workers)


def with_less_careful(simulation: Simulation, workers: Workers) -> Simulation:
    """For the last attempt of a search, which was sailed without them."""
    scenario = simulation.scenario
    outcomes = []
    for index, (condition, runs) in enumerate(zip(scenario.conditions, simulation.runs, strict=True)):
        voyage = pack_voyage(scenario, simulation.site, condition)
        extra = sail_less_careful(voyage, draw_key(scenario.study.seed, index), len(runs.ending), workers)
        outcomes.append(replace(runs, less_careful=extra))
    return replace(simulation, runs=outcomes)


def _sail(voyage: Voyage, key: np.uint64, count: int, workers: Workers) -> ExtraRuns:
    collector = BatchCollector(count)
    for batch in workers.map(sail_batch, voyage, [(key, each) for each in batches(count)]):
        collector.add(batch)
    return collector.extra_runs(voyage)
