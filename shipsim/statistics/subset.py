"""Subset simulation (Au & Beck 2001), with the adaptive conditional sampling of Papaioannou et al. (2015).

A run is a function of standard normal draws. Each level keeps the highest-scoring eighth of its runs and grows a
Markov chain from each, so that the next level samples an event eight times rarer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from shipsim.statistics.proportions import probability_interval

CHAINS = 64
LENGTH = 8
RUNS_A_LEVEL = CHAINS * LENGTH
ACCEPTANCE = 0.35
BIAS_A_LEVEL = 0.01  # thresholds taken from correlated runs make each level about this much too likely
# Takes draws of (dimensions, CHAINS). Returns (CHAINS, 1 + notes): each run's score, then whatever else is to be kept.
Model = Callable[[np.ndarray], np.ndarray]


@dataclass
class Samples:
    """Runs from all levels. Weighted, they stand for the whole distribution."""

    rows: np.ndarray  # as the model gave them
    weights: np.ndarray
    runs: int

    @property
    def scores(self) -> np.ndarray:
        return self.rows[:, 0]

    def value_at(self, probability: np.ndarray) -> np.ndarray:
        """The score that is exceeded with each probability, among the runs whose score is not minus infinity."""
        order = np.argsort(-self.scores, kind="stable")
        order = order[self.scores[order] > -math.inf]
        if not len(order):
            return np.full(len(probability), math.inf)
        beyond = np.cumsum(self.weights[order]) / self.weights[order].sum()
        return self.scores[order][np.minimum(np.searchsorted(beyond, probability), len(order) - 1)]


def subset_simulation(
    model: Model, dimensions: int, rng: np.random.Generator, floor: float, goal: float = math.inf
) -> Samples:
    """Go on until an eighth of a level reaches `goal`, or that eighth is rarer than `floor`."""
    states = [rng.standard_normal((dimensions, CHAINS)) for _ in range(LENGTH)]
    rows = np.concatenate([model(state) for state in states])
    kept = []
    weights = []
    probability = 1.0
    runs = RUNS_A_LEVEL
    step = 0.6
    threshold = -math.inf
    while True:
        order = np.argsort(-rows[:, 0], kind="stable")
        best = order[:CHAINS]
        rest = order[CHAINS:]
        stalled = rows[rest[0], 0] <= threshold
        if rows[best[-1], 0] >= goal or probability / LENGTH < floor or stalled:
            break
        kept.append(rows[rest])
        weights.append(np.full(len(rest), probability / RUNS_A_LEVEL))
        threshold = rows[rest[0], 0]
        probability = probability / LENGTH
        states = [np.column_stack([states[k // CHAINS][:, k % CHAINS] for k in best])]
        found = [rows[best]]
        for _ in range(LENGTH - 1):
            proposal = math.sqrt(1 - step**2) * states[-1] + step * rng.standard_normal((dimensions, CHAINS))
            outcome = model(proposal)
            accepted = outcome[:, 0] > threshold
            states.append(np.where(accepted, proposal, states[-1]))
            found.append(np.where(accepted[:, None], outcome, found[-1]))
            step = min(step * math.exp(0.7 * (accepted.mean() - ACCEPTANCE)), 1.0)
        rows = np.concatenate(found)
        runs = runs + CHAINS * (LENGTH - 1)
    weights.append(np.full(RUNS_A_LEVEL, probability / RUNS_A_LEVEL))
    return Samples(np.concatenate([*kept, rows]), np.concatenate(weights), runs)


def probability_of(repeats: list[Samples], goal: float, confidence: float) -> tuple[float, float, float]:
    """The probability of reaching `goal`, and the ends of its two-sided interval, from independent repeats."""
    each = np.array([samples.weights[samples.scores >= goal].sum() for samples in repeats])
    mean = float(each.mean())
    tail = (1 - confidence) / 2
    if all(samples.runs == RUNS_A_LEVEL for samples in repeats):  # plain counting
        runs = RUNS_A_LEVEL * len(repeats)
        return mean, *probability_interval(round(mean * runs), runs, confidence)
    if 2 * np.count_nonzero(each) < len(each):
        # Rarer than the last level can show. That level's own probability bounds it.
        return mean, 0.0, max(float(max(samples.weights[-1] for samples in repeats)) * CHAINS, float(each.max()))
    # The repeats are skewed, so the interval is taken on the logarithm of their mean.
    spread = math.exp(special.stdtrit(len(each) - 1, 1 - tail) * each.std(ddof=1) / mean / math.sqrt(len(each)))
    spread *= (1 + BIAS_A_LEVEL) ** -math.log(mean, LENGTH)
    return mean, mean / spread, min(mean * spread, 1.0)
