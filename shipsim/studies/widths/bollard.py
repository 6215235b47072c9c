"""The least bollard pull that keeps the ship within the channel: the same runs again, with all tugs scaled alike."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from shipsim.constants import TONNE_FORCE
from shipsim.kernel.state import BLOCK_RUNS, FINISHED
from shipsim.simulation.block import Block
from shipsim.simulation.outcomes import Simulation
from shipsim.simulation.pack import pack_voyage
from shipsim.simulation.runs import draw_key, draws_of, sail_block
from shipsim.simulation.voyage import Voyage
from shipsim.simulation.workers import Workers
from shipsim.studies.exceedance import design_exceedance

RUNS = 4 * BLOCK_RUNS
STRONGEST_TUG = 200 * TONNE_FORCE  # the search ends once the greatest tug is as strong
WITHIN = 0.05  # of the answer, or a tonne in all


@dataclass(frozen=True)
class LeastPull:
    scale: float | None  # of the tugs as given: 0 if she needs none, None if none that was tried is enough
    given: list[float]
    most_tried: float  # as a scale
    condition: str  # that needs most
    runs: int
    allowed: int

    @cached_property
    def total(self) -> float | None:
        return None if self.scale is None else self.scale * sum(self.given)

    def summary(self) -> dict[str, Any]:
        return {
            "outcome": "no pull suffices" if self.scale is None else "found" if self.scale else "none needed",
            "total_n": self.total,
            "tugs_n": None if self.scale is None else [self.scale * pull for pull in self.given],
            "given_n": sum(self.given),
            "most_tried_n": self.most_tried * sum(self.given),
            "condition": None if self.scale == 0 else self.condition,
            "runs": self.runs,
            "allowed_outside": self.allowed,
        }


def least_pull(simulation: Simulation) -> LeastPull | None:
    """Read from the attempts that `search_pull` left in the simulation."""
    tried = {index: runs.pull_trials for index, runs in enumerate(simulation.runs) if runs.pull_trials is not None}
    if not tried:
        return None
    least = {index: float(rows[rows[:, 1] > 0, 0].min(initial=math.inf)) for index, rows in tried.items()}
    # Conditions that merely passed at the pull that another needs tie with it.
    worst = max(tried, key=lambda index: (least[index], len(tried[index])))
    return LeastPull(
        least[worst] if math.isfinite(least[worst]) else None,
        [tug.bollard_pull for tug in simulation.scenario.tugs],
        float(tried[worst][:, 0].max()),
        simulation.scenario.conditions[worst].name,
        *_criterion(simulation, worst),
    )


def search_pull(simulation: Simulation, workers: Workers) -> Simulation:
    """A copy with each condition's `pull_trials`. The hardest goes first, so that most others need one attempt."""
    if not simulation.scenario.tugs:
        return simulation

    def hardness(index: int) -> tuple[float, float]:
        runs = simulation.runs[index]
        return float(np.mean(runs.ending != FINISHED)), float(np.nansum(runs.profiles["tug_pull"].mean))

    scale = 0.0
    searched = list(simulation.runs)
    for index in sorted(range(len(simulation.runs)), key=hardness, reverse=True):
        scale, attempts = _search(simulation, index, scale, workers)
        searched[index] = replace(searched[index], pull_trials=np.array(attempts, float))
        if math.isinf(scale):
            break
    return replace(simulation, runs=searched)


def _search(simulation: Simulation, index: int, low: float, workers: Workers) -> tuple[float, list[tuple[float, bool]]]:
    """The least scale from `low` up that is enough in this condition, and each scale tried."""
    pulls = [tug.bollard_pull for tug in simulation.scenario.tugs]
    attempts: list[tuple[float, bool]] = []

    def enough(scale: float) -> bool:
        within = _keeps_within(simulation, index, scale, workers)
        attempts.append((scale, within))
        return within

    if enough(low):
        return low, attempts
    high = 1.0 if low < 1 else 2 * low
    while not enough(high):
        if high * max(pulls) >= STRONGEST_TUG:
            return math.inf, attempts
        low, high = high, 2 * high
    while high - low > max(WITHIN * high, TONNE_FORCE / sum(pulls)):
        middle = (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high, attempts


def _criterion(simulation: Simulation, index: int) -> tuple[int, int]:
    """The runs of an attempt, and how many of them may go outside."""
    runs = min(RUNS, len(simulation.runs[index].ending))
    return runs, math.floor(design_exceedance(simulation) * runs + 1e-9)


def _keeps_within(simulation: Simulation, index: int, scale: float, workers: Workers) -> bool:
    scenario = simulation.scenario
    runs, allowed = _criterion(simulation, index)
    if scale == 1:  # the study has sailed these
        study = simulation.runs[index]
        return bool(_outside(study.ending, study.figures)[:runs].sum() <= allowed)
    tugs = tuple(tug.model_copy(update={"bollard_pull": scale * tug.bollard_pull}) for tug in scenario.tugs)
    voyage = pack_voyage(scenario.model_copy(update={"tugs": tugs}), simulation.site, scenario.conditions[index])
    key = draw_key(scenario.study.seed, index)
    blocks = [(key, np.arange(first, min(first + BLOCK_RUNS, runs))) for first in range(0, runs, BLOCK_RUNS)]
    for first in range(0, len(blocks), workers.threads):
        allowed -= sum(workers.map(_count_outside, voyage, blocks[first : first + workers.threads]))
        if allowed < 0:
            return False
    return True


def _count_outside(voyage: Voyage, key: np.uint64, runs: np.ndarray) -> int:
    sailed = sail_block(Block(voyage.inputs), voyage, draws_of(voyage, key, runs), len(runs))
    return int(_outside(sailed.ending, sailed.figures).sum())


def _outside(ending: np.ndarray, figures: dict[str, np.ndarray]) -> np.ndarray:
    return (ending != FINISHED) | (figures["beyond_edge_m"] > 0)
