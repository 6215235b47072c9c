import math

import numpy as np
from scipy import stats

from shipsim.statistics.subset import probability_of, subset_simulation
from shipsim.studies.risk.study import RAREST, REPEATS
from validation_cases import Case, Target, between

ORDER = 95
TITLE = "Rare events"
SEEDS = 60
SECTIONS = 10
PROBABILITY = 1e-6
TEXT = f"""The method of `shipsim risk` on a process with a known tail: the greatest size of {SECTIONS} independent
normal values, each made from four draws, at the level that it passes with a probability of 1e-6. The search was
repeated with {SEEDS} seeds. The interval's allowance for bias, 1 % a level, was measured on this process.
[Risk](risk.md) sets the method beside plain counting on the kernel."""

GOAL = stats.norm.isf(-math.expm1(math.log1p(-PROBABILITY) / SECTIONS) / 2)


def _model(draws):
    return abs(draws.reshape(SECTIONS, 4, -1).sum(axis=1) / 2).max(axis=0)[:, None]


def _search(seed):
    repeats = [
        subset_simulation(_model, 4 * SECTIONS, np.random.default_rng([seed, k]), RAREST, GOAL) for k in range(REPEATS)
    ]
    return (*probability_of(repeats, GOAL, 0.95), sum(each.runs for each in repeats))


def cases():
    found, low, high, runs = np.array([_search(seed) for seed in range(SEEDS)]).T
    for name, ours in (("Least", found.min()), ("Mean", found.mean()), ("Greatest", found.max())):
        yield Case(
            f"{name} estimate, in millionths", 1.0, "Exact", ours / PROBABILITY, target=Target(0.5, 2, "factor 2")
        )
    yield Case("Most runs, in thousands", 100, "Allowed", runs.max() / 1000, target=between(0, 100), digits=0)
    covered = 100 * np.mean((low <= PROBABILITY) & (high >= PROBABILITY))
    least = 100 * stats.binom.ppf(0.025, SEEDS, 0.95) / SEEDS
    yield Case(
        "Intervals that hold the truth", 95, "Stated", covered, target=between(round(least, 1)), unit="%", digits=0
    )
