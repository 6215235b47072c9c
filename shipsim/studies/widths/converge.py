"""How many runs to sail. With runs = "auto", double them until every width is known closely."""

from collections.abc import Iterator

import numpy as np

from shipsim.errors import InputError
from shipsim.scenario.schema import Scenario
from shipsim.simulation.gather import BatchCollector
from shipsim.simulation.voyage import Voyage
from shipsim.statistics.limits import upper_limit
from shipsim.statistics.support import failures_shortfall
from shipsim.studies.widths.rare import outwards
from shipsim.waterway.site import Site

FIRST_RUNS = 1024
MOST_RUNS = 262_144
TOLERANCE = 0.02  # how much of a lane may be due to the confidence bound
# Of runs x conditions x (reaches + 2). Each takes 16 bytes; a run's other figures take about as much as two reaches.
MOST_EXTREMES = 120_000_000


def first_runs(scenario: Scenario) -> int:
    return FIRST_RUNS if scenario.study.runs == "auto" else scenario.study.runs


def runs_that_fit(scenario: Scenario, site: Site) -> int:
    """The most that each condition may have. A study that asks for more is refused."""
    conditions = len(scenario.conditions)
    reaches = len(site.reaches)
    most = MOST_EXTREMES // (conditions * (reaches + 2))
    if first_runs(scenario) > most:
        raise InputError(
            f"study.runs: {first_runs(scenario):,} runs of {conditions} conditions in {reaches} reaches would take too "
            f"much memory. Give at most {most:,} runs, or share the conditions among several studies."
        )
    return most


def doublings(
    voyage: Voyage, collector: BatchCollector, exceedance: float, confidence: float, most: int
) -> Iterator[int]:
    """Each count of runs that the caller is to bring `collector` up to. A resumed study has passed the first ones."""
    runs = FIRST_RUNS
    while runs <= min(most, MOST_RUNS):
        yield runs
        if collector.count == runs and converged(voyage, collector, exceedance, confidence):
            return
        runs *= 2


def converged(voyage: Voyage, collector: BatchCollector, exceedance: float, confidence: float) -> bool:
    sailed = collector.as_batch()
    return all(
        _settled(np.array([outwards(voyage, sailed, reach, side) for side in (0, 1)]), exceedance, confidence)
        for reach in range(voyage.reach_of_section.max() + 1)
    )


def _settled(sides: np.ndarray, exceedance: float, confidence: float) -> bool:
    sides = sides[:, sides[0] > -np.inf]
    failed = np.isinf(sides[0])
    if len(failed) < 2 or failed.mean() > exceedance / 2:
        return True  # it has no width
    if failures_shortfall(len(failed), int(failed.sum()), exceedance / 2, confidence):
        return False
    values = np.where(failed, 0.0, sides)
    bound, likeliest = (
        sum(upper_limit(side, failed, exceedance / 2, level).value for side in values) for level in (confidence, 0.5)
    )
    return len(failed) * exceedance / 2 >= 10 and bound - likeliest <= TOLERANCE * likeliest
