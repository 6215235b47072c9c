"""Rare events: on a process with a known tail, and on the kernel against plain counting."""

import json
import math

import numpy as np
import pytest
from kit import straight
from scipy import stats

import shipsim
from shipsim.statistics.subset import probability_of, subset_simulation
from shipsim.studies.widths.lifetime import shared_limit

SHORT = {"length": 600, "passage__speed": "12 kn"}


def test_subset_simulation_finds_a_known_tail():
    goal = stats.norm.isf(1e-5)
    repeats = [
        subset_simulation(lambda z: z.sum(axis=0)[:, None] / 5, 25, np.random.default_rng(k), 1e-9, goal)
        for k in range(24)
    ]
    probability, low, high = probability_of(repeats, goal, 0.95)
    assert low < 1e-5 < high and probability == pytest.approx(1e-5, rel=0.5)
    assert repeats[0].weights.sum() == pytest.approx(1)
    found = np.mean([each.value_at(np.array([1e-2, 1e-4])) for each in repeats], axis=0)
    assert found == pytest.approx(stats.norm.isf([1e-2, 1e-4]), abs=0.08)


def test_risk_and_rare_limits_agree_with_counting():
    study = straight(channel__width=100, study__exceedance=5e-4, **SHORT)
    counted = shipsim.run(study, runs=40_000)
    crossings = int(np.sum(counted.simulation.runs[0].figures["beyond_edge_m"] >= 0))
    interval = stats.binomtest(crossings, 40_000).proportion_ci()
    (found,) = shipsim.risk(study).conditions
    assert crossings > 5 and found.interval[0] < interval.high and interval.low < found.interval[1]
    assert found.parts["port_edge"] + found.parts["starboard_edge"] == pytest.approx(found.probability, rel=0.05)
    rare = shipsim.run(study, runs=100).conditions[0].reaches[0]
    plain = counted.conditions[0].reaches[0]
    assert (rare.port.method, plain.port.method) == ("subset simulation", "counted")
    runs = counted.simulation.runs[0]
    assert rare.limits == pytest.approx(
        (np.quantile(runs.port, 2.5e-4), np.quantile(runs.starboard, 1 - 2.5e-4)), rel=0.08
    )


def test_a_certain_contact_is_a_risk_of_one(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        """ship.model = "kcs"
passage.speed = "10 kn"
channel = { waypoints = [[0, 0], [0, 1500]], width = 900, depth = 16 }
pilot.autopilot = "ideal"
traffic = [{ model = "kcs", at = 700, offset = -5, own_offset = 0 }]"""
    )
    status, out, _ = command("risk", "s.toml", "--json")
    (found,) = json.loads(out)["conditions"]
    assert (status, found["probability"], found["parts"]["contact"], found["parts"]["port_edge"]) == (0, 1, 1, 0)


def test_conditions_share_a_limit_by_their_passages():
    probability = np.geomspace(0.3, 1e-8, 200)
    curves = [(probability, stats.norm(mean, 10).isf(probability)) for mean in (20, 35)]
    limit, parts = shared_limit(curves, np.array([0.99, 0.01]), 1e-6)
    assert 0.99 * stats.norm(20, 10).sf(limit) + 0.01 * stats.norm(35, 10).sf(limit) == pytest.approx(1e-6, rel=0.03)
    assert parts.argmax() == 1
    failing = (probability, np.where(probability < 1e-3, np.inf, curves[1][1]))
    assert shared_limit([curves[0], failing], np.array([0.99, 0.01]), 1e-6)[0] == math.inf


def test_a_lifetime_gives_a_width_and_the_condition_that_governs(tmp_path):
    cross = {"name": "cross", "current": {"speed": "2.5 kn", "towards": 90}, "passages_per_year": 20}
    life = {"study__design_life": "25 years", "study__lifetime_risk": 0.1}
    results = shipsim.run(straight(conditions=[{"passages_per_year": 180}, cross], **life, **SHORT))
    summary = results.summary()
    assert summary["exceedance"] == pytest.approx(-math.log(0.9) / 5000, rel=1e-3)
    (whole,) = summary["lifetime"]["reaches"]
    calm, worst = (each["reaches"][0] for each in summary["conditions"])
    assert calm["width_m"] < whole["width_m"] < worst["width_m"] and whole["governing"] == "cross"
    shipsim.write_outputs(results, tmp_path)
    assert shipsim.load_results(tmp_path).summary() == summary


def test_a_lifetime_needs_its_passages():
    with pytest.raises(shipsim.InputError, match="passages_per_year"):
        straight(study__rom={"safety_level": 2, "repercussion": "low"})


def test_auto_goes_on_until_the_width_has_converged():
    study = straight(**SHORT)
    auto = shipsim.run(study, runs="auto").conditions[0]
    many = shipsim.run(study, runs=40_000, seed=5).conditions[0]
    assert 1024 < auto.runs < 40_000
    assert auto.reaches[0].width == pytest.approx(many.reaches[0].width, rel=0.03)
