"""Limits at exceedances beyond counting: a subset simulation for each side of each reach."""

import math
from collections.abc import Callable

import numpy as np

from shipsim.kernel.state import FINISHED
from shipsim.scenario.schema import Scenario
from shipsim.simulation.block import Block
from shipsim.simulation.checkpoint import Checkpoint
from shipsim.simulation.outcomes import RareTails
from shipsim.simulation.runs import Batch, draw_count, sail_block
from shipsim.simulation.voyage import Voyage
from shipsim.simulation.workers import Workers
from shipsim.statistics.limits import FITTED_ABOVE, runs_to_count
from shipsim.statistics.subset import CHAINS, subset_simulation

REPEATS = 5
POINTS_A_DECADE = 10
DECADES_BEYOND = 1


def needs_rare_events(scenario: Scenario, exceedance: float, runs: int) -> bool:
    study = scenario.study
    if study.over_a_lifetime:
        return True
    return exceedance < FITTED_ABOVE and runs < runs_to_count(exceedance / 2, study.confidence)


def reach_of_ending(voyage: Voyage, sailed: Batch) -> np.ndarray:
    sections = np.floor(sailed.end_station / voyage.inputs.channel.spacing)
    return voyage.reach_of_section[np.clip(sections, 0, len(voyage.reach_of_section) - 1).astype(int)]


def outwards(voyage: Voyage, sailed: Batch, reach: int, side: int) -> np.ndarray:
    """Infinite for a run that failed in the reach, and minus infinity for one that never came to it."""
    failed = (sailed.ending != FINISHED) & (reach_of_ending(voyage, sailed) == reach)
    return np.where(failed, math.inf, sailed.extremes[:, reach, side] * (1.0 if side % 2 else -1.0))


def _tail(
    whole: Voyage, reach: int, side: int, probability: np.ndarray, seed: tuple[int, ...], alike: bool
) -> tuple[np.ndarray, int]:
    voyage = whole if alike else whole.through(reach)
    block = Block(voyage.inputs)

    def model(draws: np.ndarray) -> np.ndarray:
        return outwards(voyage, sail_block(block, voyage, draws, CHAINS), reach, side)[:, None]

    if alike:
        only = float(model(np.zeros((draw_count(voyage), CHAINS)))[0, 0])
        return np.full(len(probability), only if math.isfinite(only) else math.inf), 1
    # A level shows its own tail well down to a few runs, so the last decade needs none of its own.
    floor = probability[-1] * 10**DECADES_BEYOND
    samples = subset_simulation(model, draw_count(voyage), np.random.default_rng(seed), floor)
    return samples.value_at(probability), samples.runs


def rare_tails(
    scenario: Scenario,
    index: int,
    voyage: Voyage,
    exceedance: float,
    workers: Workers,
    progress: Callable[[float], None],
    checkpoint: Checkpoint,
) -> RareTails:
    """`progress` is given each share of the work as it is done."""
    above = math.floor(POINTS_A_DECADE * math.log10(1 / exceedance))
    probability = exceedance / 2 * 10 ** (np.arange(above, -POINTS_A_DECADE * DECADES_BEYOND - 1, -1) / POINTS_A_DECADE)
    track = voyage.intent.offset[voyage.sections]
    tracks = [track[voyage.reach_of_section == reach] for reach in range(voyage.reach_of_section.max() + 1)]
    alike = scenario.runs_are_alike(scenario.conditions[index])
    places = [
        (reach, side, repeat)
        for reach, along in enumerate(tracks)
        for side in range(4 if np.ptp(along) else 2)
        for repeat in range(REPEATS)
    ]
    names = {place: f"{index} tail {place}" for place in places}
    found = {place: checkpoint.stages[name] for place, name in names.items() if name in checkpoint.stages}
    progress(len(found) / len(places))
    left = [place for place in places if place not in found]
    jobs = [(*place[:2], probability, (scenario.study.seed, index, *place), alike) for place in left]
    for place, (curve, sailed) in zip(left, workers.map(_tail, voyage, jobs), strict=True):
        found[place] = {"curve": curve, "runs": sailed}
        checkpoint.keep_stage(names[place], found[place])
        progress(1 / len(places))
    values = np.empty((len(tracks), 4, REPEATS, len(probability)))
    runs = 0
    for place, tail in found.items():
        values[place] = tail["curve"]
        runs = runs + tail["runs"]
    for reach, along in enumerate(tracks):
        if not np.ptp(along):
            values[reach, 2] = values[reach, 0] + along[0]
            values[reach, 3] = values[reach, 1] - along[0]
    return RareTails(probability, values, scenario.study.confidence, runs)
