"""Confidence bounds against distributions whose quantiles are known."""

import numpy as np
import pytest
from scipy import stats

from shipsim.statistics.limits import bounding_rank, runs_to_count, upper_limit


def test_wilks_numbers():
    assert runs_to_count(0.05, 0.95) == 59
    assert [bounding_rank(runs, 0.05, 0.95) for runs in (58, 59, 92, 93, 124)] == [0, 1, 1, 2, 3]


@pytest.mark.parametrize("runs", [10, 99, 200, 1000])
@pytest.mark.parametrize("law", [stats.norm, stats.gumbel_r])
def test_limits_cover_the_true_quantile(law, runs):
    samples = law.rvs(size=(1000, runs), random_state=1)
    limits = np.array([upper_limit(sample, np.zeros(runs, bool), 0.005, 0.95).value for sample in samples])
    assert np.mean(limits > law.isf(0.005)) > 0.93  # 0.95, less three standard errors
    if runs == 1000 and law is stats.norm:
        assert np.median(limits) < 1.15 * law.isf(0.005)


def test_a_failed_run_only_widens_the_limit():
    rng = np.random.default_rng(3)
    for _ in range(200):
        runs = rng.choice([300, 1000, 4000])
        values = rng.normal(size=runs)
        failed = np.zeros(runs, bool)
        before = upper_limit(values, failed, 0.005, 0.95).value
        for run in rng.choice(runs, runs // 200, replace=False):
            failed[run] = True
            assert upper_limit(values, failed, 0.005, 0.95).value >= before
