"""The value that one run exceeds with a small probability, bounded from above at a stated confidence.

With enough runs the bound is an order statistic, and assumes nothing. With fewer it comes from a fit. Each fit
is a location-scale family, so its confidence factor is exact for that family at any number of runs.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

GUMBEL_SD = math.pi / math.sqrt(6)
RUNS_FOR_TAIL_FIT = 100
PIVOT_SAMPLES = 20_000
FITTED_ABOVE = 1e-3  # an exceedance that a tail fit on a few runs may still be trusted with


@dataclass(frozen=True)
class Tail:
    """A fitted curve of exceedance against value: Gumbel, or exponential above `location`."""

    family: str
    location: float
    scale: float
    share: float = 1.0  # of the runs that lie above `location`, for the exponential

    def value_at(self, probability: np.ndarray) -> np.ndarray:
        """The best estimate of the value exceeded with each probability; NaN outside the fitted range."""
        if self.family == "gumbel":
            return self.location - self.scale * np.log(-np.log1p(-probability))
        return np.where(
            probability <= self.share, self.location + self.scale * np.log(self.share / probability), np.nan
        )


@dataclass(frozen=True)
class Limit:
    value: float
    method: str  # in words, for the report
    tail: Tail | None = None


def runs_to_count(probability: float, confidence: float) -> int:
    """The fewest runs whose largest bounds the quantile (Wilks 1941)."""
    return math.ceil(math.log1p(-confidence) / math.log1p(-probability))


def bounding_rank(runs: int, probability: float, confidence: float) -> int:
    """The greatest k for which the k-th largest run lies above the quantile at that confidence; 0 if none does."""
    ranks = np.arange(min(runs, int(runs * probability) + 2))
    return int(np.count_nonzero(special.bdtrc(ranks, runs, probability) >= confidence))


def upper_limit(values: np.ndarray, failed: np.ndarray, probability: float, confidence: float) -> Limit:
    """Bound the (1 - probability) quantile of two or more runs.

    A failed run counts as infinitely wide; its entry in `values` is how far it had got.
    """
    runs = len(values)
    failures = int(np.count_nonzero(failed))
    ordered = np.sort(np.where(failed, np.inf, values))[::-1]
    widest = float(values.max())
    if failures or runs >= RUNS_FOR_TAIL_FIT:
        tail, fitted = _exponential_tail(ordered, widest, probability, confidence)
    else:
        tail, fitted = _gumbel(ordered, probability, confidence)
    rank = bounding_rank(runs, probability, confidence)
    if rank > failures:
        return Limit(float(ordered[rank - 1]), "counted", tail)
    # Counting could not place the quantile below the widest run, so the fit may not either.
    if failures:  # they change the fit, and must never narrow it
        fitted = max(fitted, upper_limit(values, np.zeros(runs, bool), probability, confidence).value)
    return Limit(max(fitted, widest), f"{'Gumbel' if tail.family == 'gumbel' else 'exponential tail'} fit", tail)


def _gumbel(values: np.ndarray, probability: float, confidence: float) -> tuple[Tail, float]:
    mean = float(values.mean())
    sd = float(values.std(ddof=1))
    scale = sd / GUMBEL_SD
    bound = mean + sd * _gumbel_factor(len(values), probability, confidence)
    return Tail("gumbel", mean - np.euler_gamma * scale, scale), bound


@lru_cache(maxsize=256)
def _gumbel_factor(runs: int, probability: float, confidence: float) -> float:
    samples = np.random.default_rng(0).gumbel(size=(PIVOT_SAMPLES, runs))
    quantile = -math.log(-math.log1p(-probability))
    return float(np.quantile((quantile - samples.mean(axis=1)) / samples.std(axis=1, ddof=1), confidence))


def _exponential_tail(ordered: np.ndarray, widest: float, probability: float, confidence: float) -> tuple[Tail, float]:
    """Peaks over a threshold. Failed runs are censored at the widest value seen."""
    runs = len(ordered)
    failures = int(np.count_nonzero(np.isinf(ordered)))
    peaks = min(runs - 1, round(2 * math.sqrt(runs)) + 2 * failures)
    threshold = float(ordered[peaks])
    excess = np.minimum(ordered[:peaks], widest) - threshold
    scale = float(excess.sum()) / max(peaks - failures, 1)
    bound = threshold + scale * _exponential_factor(runs, peaks, failures, probability, confidence)
    return Tail("exponential", threshold, scale, peaks / runs), bound


@lru_cache(maxsize=256)
def _exponential_factor(runs: int, peaks: int, failures: int, probability: float, confidence: float) -> float:
    rng = np.random.default_rng(0)
    above_threshold = rng.beta(peaks + 1, runs - peaks, PIVOT_SAMPLES)
    seen = max(peaks - failures, 1)
    return float(
        np.quantile(np.log(above_threshold / probability) * seen / rng.gamma(seen, size=PIVOT_SAMPLES), confidence)
    )
