"""Whether some runs can support a limit at all, and how many would."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from shipsim.statistics.limits import bounding_rank, runs_to_count, upper_limit

FEWEST_FOR_LIMIT = 5
USEFUL_FOR_LIMIT = 12  # the least that the guides ask for
FURTHEST_FIT = 3.0  # times the water that all the runs together covered


@dataclass(frozen=True)
class Shortfall:
    runs_needed: int  # at least
    reason: str


def runs_to_count_past(failures: int, probability: float, confidence: float) -> int:
    """The fewest runs that bound the quantile by counting, when that many of them are infinitely wide."""
    runs = math.floor(special.bdtrin(failures, 1 - confidence, probability))
    while special.bdtrc(failures, runs, probability) < confidence:
        runs += 1
    return runs


def failures_shortfall(runs: int, failures: int, probability: float, confidence: float) -> Shortfall | None:
    """No curve through the runs that got by says how wide a failed one was, so only counting can pass failures."""
    if not failures or bounding_rank(runs, probability, confidence) > failures:
        return None
    needed = runs_to_count_past(failures, probability, confidence)
    reason = (
        f"{failures:,} of {runs:,} runs failed, and that is too few runs to show that failures are rare enough. "
        f"At least {needed:,} runs are needed"
    )
    gap = probability - failures / runs
    at_this_rate = special.ndtri(confidence) ** 2 * probability * (1 - probability) / gap**2 if gap > 0 else math.inf
    if needed < at_this_rate < math.inf:
        return Shortfall(
            needed, f"{reason}, or about {float(f'{at_this_rate:.2g}'):,.0f} if they go on failing as often."
        )
    return Shortfall(needed, f"{reason}, and more if others fail.")


def shortfall(
    sides: Sequence[np.ndarray], failed: np.ndarray, probability: float, confidence: float, noun: str = "runs"
) -> Shortfall | None:
    """None if the runs support limits. `sides` holds each run's distance outwards, for both sides or for a radius."""
    runs = len(failed)
    if failed.any():
        return failures_shortfall(runs, int(failed.sum()), probability, confidence)
    if runs < FEWEST_FOR_LIMIT:
        return Shortfall(
            FEWEST_FOR_LIMIT,
            f"Too few {noun} to show their spread: {runs}. At least {FEWEST_FOR_LIMIT} {noun} are needed, and "
            f"{USEFUL_FOR_LIMIT} or more for a useful figure.",
        )
    if bounding_rank(runs, probability, confidence):
        return None
    seen = sum(float(side.max()) for side in sides)
    fitted = sum(upper_limit(side, failed, probability, confidence).value for side in sides)
    if fitted <= FURTHEST_FIT * seen:
        return None
    countable = runs_to_count(probability, confidence)
    needed = min(max(2 * runs, USEFUL_FOR_LIMIT), countable)
    return Shortfall(
        needed,
        f"A bound from {runs:,} {noun} would take over {FURTHEST_FIT:g} times the water that they covered. About "
        f"{needed:,} {noun} or more are needed, and with {countable:,} it is counted.",
    )
