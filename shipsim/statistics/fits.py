"""Normal, Gumbel and Weibull curves through many samples at once, as ROM 3.1 asks (PIANC 121, G1.2.4.3).

Each curve takes the sample's mean and standard deviation. Its goodness is the correlation of the probability plot
(Filliben 1975). The Weibull has a free origin, and the shape that suits all the samples best.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

FAMILIES = ("normal", "gumbel", "weibull")
WEIBULL_SHAPES = (1.25, 1.5, 2.0, 2.5, 3.0)  # the skewed ones: at 3.6 the curve is all but Normal
FEWEST_RUNS = 3
SIMULATED_UP_TO = 100
PIVOT_SAMPLES = 10_000


@dataclass(frozen=True)
class Law:
    """A distribution, scaled to a mean of 0 and a standard deviation of 1."""

    family: str
    shape: float = 0.0  # of the Weibull

    def exceeded_with(self, probability: np.ndarray | float) -> np.ndarray:
        if self.family == "normal":
            return -special.ndtri(probability)
        if self.family == "gumbel":
            return (-np.log(-np.log1p(-probability)) - np.euler_gamma) * math.sqrt(6) / math.pi
        mean, square = (math.gamma(1 + power / self.shape) for power in (1, 2))
        return ((-np.log(probability)) ** (1 / self.shape) - mean) / math.sqrt(square - mean**2)


@dataclass(frozen=True)
class Fit:
    """One law through each of several samples of the same size."""

    law: Law
    runs: int
    mean: np.ndarray
    sd: np.ndarray
    correlation: np.ndarray  # NaN for a sample with no spread

    def value_at(self, probability: np.ndarray | float) -> np.ndarray:
        """The best estimate of the value exceeded with that probability."""
        return self.mean + self.sd * self.law.exceeded_with(probability)

    def bound(self, probability: float, confidence: float) -> np.ndarray:
        """Its upper confidence bound, if the law is the right one."""
        return self.mean + self.sd * tolerance_factor(self.law, self.runs, probability, confidence)


def fit_families(samples: np.ndarray) -> list[Fit]:
    """A fit of each of FAMILIES to finite `samples`, which is (samples, runs)."""
    runs = samples.shape[1]
    ordered = np.sort(samples, axis=1).astype(float)
    mean = ordered.mean(axis=1)
    ordered -= mean[:, None]
    size = np.sqrt(np.einsum("ij,ij->i", ordered, ordered))
    exceedances = (np.arange(runs, 0, -1) - 0.4) / (runs + 0.2)  # Cunnane's (1978) plotting positions

    def fit(law: Law) -> Fit:
        expected = law.exceeded_with(exceedances)
        scale = np.where(size > 0, size, np.nan) * expected.std() * math.sqrt(runs)
        return Fit(law, runs, mean, size / math.sqrt(runs - 1), np.einsum("ij,j->i", ordered, expected) / scale)

    return [fit(Law("normal")), fit(Law("gumbel")), best([fit(Law("weibull", shape)) for shape in WEIBULL_SHAPES])]


def best(fits: list[Fit]) -> Fit:
    """The one with the greatest correlation over all its samples."""
    return max(fits, key=lambda fit: float(np.nansum(fit.correlation)))


@lru_cache(maxsize=1024)
def tolerance_factor(law: Law, runs: int, probability: float, confidence: float) -> float:
    """The k for which mean + k sd lies above the law's quantile at that confidence."""
    quantile = float(law.exceeded_with(probability))
    if runs <= SIMULATED_UP_TO:
        mean, sd = _simulated_moments(law, runs)
        return float(np.quantile((quantile - mean) / sd, confidence))
    # For many runs mean + k sd is Normal, with a variance of (1 + k skewness + k^2 (kurtosis - 1) / 4) / runs.
    values = law.exceeded_with((np.arange(20_000) + 0.5) / 20_000)
    skewness = float(np.mean(values**3))
    kurtosis = float(np.mean(values**4))
    factor = quantile
    for _ in range(30):
        variance = (1 + factor * skewness + factor**2 * (kurtosis - 1) / 4) / runs
        factor = quantile + float(special.ndtri(confidence)) * math.sqrt(variance)
    return factor


@lru_cache(maxsize=64)
def _simulated_moments(law: Law, runs: int) -> tuple[np.ndarray, np.ndarray]:
    samples = law.exceeded_with(np.random.default_rng(0).uniform(1e-15, 1, (PIVOT_SAMPLES, runs)))
    return samples.mean(axis=1), samples.std(axis=1, ddof=1)
