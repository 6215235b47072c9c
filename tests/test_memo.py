import numpy as np

from shipsim.simulation import pack, planning
from shipsim.simulation.memo import remembered
from shipsim.site.build import site_of
from shipsim.site.problem import load_scenario


def test_only_the_same_content_is_recalled():
    calls = []

    @remembered(16)
    def same(values):
        calls.append(1)
        return values.copy()

    grid = np.arange(12.0).reshape(3, 4)
    variants = [grid, grid.T, grid.reshape(4, 3), grid[::-1], grid[:, ::2], grid.view(np.int64), grid + 1e-12]
    for each in variants * 2:
        np.testing.assert_array_equal(same(each), each, strict=True)
    assert len(calls) == len(variants)
    same(grid)[0, 0] = 5
    assert same(grid.copy())[0, 0] == 0
    assert len(calls) == len(variants)
    grid[1, 1] = -1
    assert same(grid)[1, 1] == -1


def test_the_result_unused_for_longest_is_forgotten():
    calls = []
    note = remembered(2)(calls.append)
    for each in "abacab":
        note(each)
    assert calls == list("abcb")


def test_a_condition_is_planned_once_and_as_it_would_be_afresh(monkeypatch):
    scenario = load_scenario("boston")
    site = site_of(scenario)[0]

    def plans():
        return [pack.pack_voyage(scenario, site, each).inputs.plan for each in scenario.conditions]

    plans()
    with monkeypatch.context() as patch:
        patch.delattr(planning, "plan_passage")
        recalled = plans()
    monkeypatch.setattr(pack, "plan_table", planning.plan_table.__wrapped__)
    for name in ("_gains_at", "_revs_per_speed"):
        monkeypatch.setattr(planning, name, getattr(planning, name).__wrapped__)
    np.testing.assert_array_equal(recalled, plans())
    assert not np.array_equal(*recalled)
