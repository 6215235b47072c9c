"""Flags against cases worked by hand, and paired differences against known shifts."""

import math

import numpy as np
import pytest
from kit import reaches, scenario, straight

import shipsim
from shipsim.report.comparison import comparison_page, comparison_warnings
from shipsim.standards.pianc.limits import drift_limit_deg
from shipsim.studies.comparison.pairs import paired_differences


def flags(study, reach=0):
    return {flag["kind"]: flag for flag in reaches(study, runs=16)[reach]["flags"]}


def test_table_4_2():
    ratios = np.array([1.1, 1.2, 1.3, 3, 5])
    assert drift_limit_deg(ratios, False).tolist() == [5, 5, 10, 10, 15]
    assert drift_limit_deg(ratios, True).tolist() == [10, 10, 15, 15, 20]


def test_an_easy_passage_raises_no_flag():
    assert not any(reach["flags"] for reach in reaches(scenario()))


@pytest.mark.parametrize(("knots", "flagged"), [(1.5, False), (2.2, True)])
def test_cross_current_beyond_table_4_2(knots, flagged):
    current = {"speed": f"{knots} kn", "towards": 90}
    found = flags(straight(2000, pilot__autopilot="ideal", conditions=[{"current": current}]))
    assert ("drift" in found) == flagged
    if flagged:
        assert found["drift"]["value_deg"] == pytest.approx(math.degrees(math.asin(knots / 10)), abs=0.5)


def test_a_tight_bend_in_shallow_water_holds_the_rudder_hard_over():
    assert flags(scenario(channel__radius=600, channel__depth=13), reach=1)["hard_helm"]["value_share"] > 0.5


def test_shallow_water_takes_both_clearances_and_warns():
    results = shipsim.run(straight(2000, channel__depth=11.4, passage__speed="6 kn"), runs=16)
    assert {flag.kind for flag in results.conditions[0].reaches[0].flags} >= {
        "keel_clearance",
        "manoeuvrability_margin",
    }
    assert any("net keel clearance falls" in line for line in results.warnings)


def test_waves_take_the_net_clearance_but_not_the_manoeuvrability_margin():
    waves = {"height": 3, "period": 10, "from": 60}
    found = flags(straight(2000, channel__depth=12.6, passage__speed="8 kn", conditions=[{"waves": waves}]))
    assert "keel_clearance" in found
    assert "manoeuvrability_margin" not in found


def test_shared_random_numbers_show_a_shift_that_chance_would_hide():
    first, shifted, other = (
        shipsim.run(straight(2000, passage__offset=offset), seed=seed) for offset, seed in ((0, 1), (1, 1), (1, 2))
    )
    paired, unpaired = (paired_differences(first.simulation, each.simulation)[0] for each in (shifted, other))
    port = paired.differences["port"]
    blurred = unpaired.differences["port"]
    assert (port.low, port.high) == pytest.approx((1, 1), abs=0.1)
    assert blurred.high - blurred.low > 2
    assert not comparison_warnings({"A": first, "B": shifted})
    assert "B shares its random numbers with A" in comparison_page({"A": first, "B": shifted})
    assert "seeds are 1 and 2" in comparison_warnings({"A": first, "B": other})[0]


def test_reordered_conditions_are_matched_by_name_and_warned_of():
    conditions = [{"name": "low"}, {"name": "high", "water_level": 2}]
    first, second = (shipsim.run(straight(2000, conditions=each)) for each in (conditions, conditions[::-1]))
    pairs = paired_differences(first.simulation, second.simulation)
    assert [(pair.condition, pair.shared) for pair in pairs] == [("low", False), ("high", False)]
    assert "different order" in comparison_warnings({"A": first, "B": second})[0]


def test_no_difference_is_given_from_survivors():
    walls = {"channel__width": 60, "channel__outside_depth": 2, "channel__side_slope": 0}
    first, second = (shipsim.run(straight(2000, passage__speed="5 kn", **more)) for more in ({}, walls))
    pair = paired_differences(first.simulation, second.simulation)[0]
    assert pair.failed[1] > 0
    assert pair.summary()["span_m"] is None
