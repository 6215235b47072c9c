"""The less careful pilot, everyday runs and kicks beside a width, and no width where the runs cannot support one."""

from dataclasses import replace

import numpy as np
import pytest
from kit import reaches, scenario, straight
from scipy import stats

import shipsim
from shipsim.kernel.state import GROUNDED
from shipsim.statistics.support import runs_to_count_past, shortfall
from shipsim.studies.widths import extra_runs
from shipsim.studies.widths.converge import _settled
from shipsim.studies.widths.less_careful import stretched


def test_runs_to_count_past_failures_are_wilks_numbers():
    assert [runs_to_count_past(failures, 0.05, 0.95) for failures in range(3)] == [59, 93, 124]
    assert [runs_to_count_past(failures, 0.005, 0.95) for failures in range(3)] == [598, 947, 1258]


@pytest.mark.parametrize(("runs", "needed"), [(300, 947), (946, 947), (947, None)])
def test_one_failed_run_gives_no_width_until_it_can_be_counted_past(runs, needed):
    simulation = shipsim.run(straight(1000), runs=runs, sensitivity=False).simulation
    simulation.runs[0].ending[0] = GROUNDED
    results = shipsim.Results.of(simulation)
    width = results.conditions[0].reaches[0]
    assert width.runs_needed == needed
    assert (width.width is None) == bool(needed)
    assert ("At least 947 runs" in results.findings.conclusion) == bool(needed)


def test_auto_sails_on_past_failures_that_it_cannot_count():
    sides = np.full((2, 4096), 30.0)
    assert _settled(sides, 0.01, 0.95)
    sides[:, :18] = np.inf
    assert not _settled(sides, 0.01, 0.95)


def test_too_few_or_too_scattered_passages_give_no_limit():
    def needed(offsets):
        offsets = np.array(offsets, float)
        lacking = shortfall([16 - offsets, 16 + offsets], np.zeros(len(offsets), bool), 0.005, 0.95)
        return lacking and lacking.runs_needed

    assert needed([0, 1, 2, 3]) == 5
    assert needed([0, 1, 2, 3, 4]) is None
    assert needed([-80, -40, 0, 40, 80]) == 12


def test_a_scaled_limit_is_exact_for_a_shifted_and_stretched_law():
    before = stats.norm.rvs(20, 7, size=(1, 1024), random_state=1)
    assert stretched(stats.norm.isf(1e-6, 20, 7), before, 23 + (before - 20) * 10 / 7) == pytest.approx(
        stats.norm.isf(1e-6, 23, 10)
    )


def test_the_less_careful_width_is_that_of_a_study_with_that_error(monkeypatch):
    (careless,) = reaches(straight(2000, pilot__autopilot__position_error=10 / 7), runs=1000)
    (reach,) = reaches(straight(2000), runs=1000)
    assert reach["less_careful_width_m"] == pytest.approx(careless["width_m"], rel=0.01)
    assert reach["less_careful_width_m"] > 1.1 * reach["width_m"]
    monkeypatch.setattr(extra_runs, "MOST_LESS_CAREFUL_RUNS", 256)
    (scaled,) = reaches(straight(2000), runs=1000)
    assert "first 256" in scaled["less_careful_method"]
    assert scaled["less_careful_width_m"] == pytest.approx(careless["width_m"], rel=0.05)


def test_the_conclusion_says_when_only_a_less_careful_pilot_misses():
    (reach,) = reaches(straight(2000), runs=600)
    tight = 2 * (max(-reach["port_m"], reach["starboard_m"]) + reach["margin_m"]) + 2
    conclusion = shipsim.run(straight(2000, channel__width=tight), runs=600, sensitivity=False).findings.conclusion
    assert "wide enough" in conclusion
    assert "A less careful pilot would not fit" in conclusion


def test_wander_shows_in_everyday_runs_and_in_no_width(tmp_path):
    results = shipsim.run(straight(channel__width=260), runs=128, sensitivity=False)
    (reach,) = results.summary()["conditions"][0]["reaches"]
    (steady,) = reaches(straight(channel__width=260, pilot__autopilot__wander=0), runs=128)
    assert reach["everyday_offset_sd_m"] > 2 * reach["offset_sd_m"]
    assert steady["everyday_offset_sd_m"] == pytest.approx(steady["offset_sd_m"])
    assert reach["width_m"] == steady["width_m"]
    shipsim.write_outputs(results, tmp_path, report=False)
    judged_again = shipsim.Results.of(shipsim.load_results(tmp_path).simulation)
    assert judged_again.summary()["conditions"] == results.summary()["conditions"]


def test_kicks_are_counted_and_warned_of():
    simulation = shipsim.run(scenario(), sensitivity=False).simulation
    kicks = np.repeat([0.0, 3.0], [48, 16])
    runs = replace(simulation.runs[0], figures=simulation.runs[0].figures | {"kicks": kicks})
    results = shipsim.Results.of(replace(simulation, runs=[runs]))
    condition = results.summary()["conditions"][0]
    assert (condition["kick_share"], condition["kicks_mean"]) == (0.25, 0.75)
    assert any("25% of the passages needed a kick" in line for line in results.warnings)


@pytest.mark.parametrize(("factor", "warned"), [(0.5, True), (1, False)])
def test_an_error_that_no_channel_supports_is_warned_of(factor, warned):
    results = shipsim.run(straight(1000, pilot__autopilot__position_error=factor), sensitivity=False)
    assert any("No measured channel" in line for line in results.warnings) == warned
