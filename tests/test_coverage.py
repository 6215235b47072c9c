"""Whole studies, sailed now: their limits cover the true ones as often as they say, and are not far wider."""

import numpy as np
import pytest
from limit_coverage import CHANNELS, reference
from scipy import stats

import shipsim

STUDIES = 40
CONFIDENCE = 0.95


@pytest.fixture(scope="module")
def outwards():
    return reference("straight", 20_000)


# One case for each way to find a limit. A large exceedance lets few runs be counted.
@pytest.mark.parametrize(
    ("method", "runs", "exceedance", "widest"),
    [("counted", 64, 0.2, 1.3), ("Gumbel fit", 15, 0.2, 1.6), ("exponential tail fit", 128, 0.01, 1.6)],
)
def test_a_studys_limits_cover_the_true_ones(outwards, method, runs, exceedance, widest):
    truth = np.quantile(outwards, 1 - exceedance / 2, axis=1)
    changes = CHANNELS["straight"] | {"study.exceedance": exceedance, "study.confidence": CONFIDENCE}
    scenario = shipsim.load_scenario("bend").changed(changes)
    studies = (shipsim.run(scenario, runs=runs, seed=100 + k, sensitivity=False) for k in range(STUDIES))
    reaches = [study.conditions[0].reaches[0] for study in studies]
    assert {reach.port.method for reach in reaches} == {method}
    limits = np.array([[reach.port.value, reach.starboard.value] for reach in reaches])
    fewest = stats.binom.ppf(0.001, STUDIES, CONFIDENCE)  # sound limits fall short of it once in a thousand
    assert (limits >= truth).sum(axis=0).min() >= fewest
    assert np.median(limits.sum(axis=1)) < widest * truth.sum()
