"""Alternatives studied together: one verdict each, the cheapest safe one recommended, and work that is kept."""

import json
from pathlib import Path

import numpy as np
import pytest

import shipsim
from shipsim.simulation.workers import Workers

PROJECT = """
name = "As it is"
ship.model = "kcs"
passage.speed = "8 kn"
study = { runs = 128, exceedance = 0.1 }
dredging = { rate = 10, currency = "EUR" }

[channel]
waypoints = [[0, 0], [0, 2000]]
width = "200 m"
depth = "11 m"
outside_depth = "8 m"
side_slope = 3

[[alternatives]]
name = "Deep and wide"
channel = { depth = "14 m", width = "300 m" }

[[alternatives]]
name = "=Deep"
channel.depth = "14 m"

[[alternatives]]
name = "Deep and narrow"
channel = { depth = "14 m", width = "40 m" }
"""


def project(folder, more=""):
    path = folder / "project.toml"
    path.write_text(PROJECT + more, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return shipsim.compare(project(tmp_path_factory.mktemp("project")))


def test_each_alternative_has_its_verdict_and_the_cheapest_safe_one_is_recommended(found):
    summary = found.summary()
    assert [(each["name"], each["verdict"]) for each in summary["alternatives"]] == [
        ("As it is", "too_shallow"),
        ("Deep and wide", "meets"),
        ("=Deep", "meets"),
        ("Deep and narrow", "too_narrow"),
    ]
    assert summary["recommended"] == "=Deep"
    json.dumps(summary, allow_nan=False)


def test_volume_and_cost_are_the_trapezoids(found):
    for each, (width, cut) in zip(
        found.summary()["alternatives"], [(200, 3), (300, 6), (200, 6), (40, 6)], strict=True
    ):
        assert each["dredged_m3"] == pytest.approx(2000 * cut * (width + 3 * cut), rel=0.01)
        assert each["cost"] == pytest.approx(10 * each["dredged_m3"])
        assert sum(reach["dredged_m3"] for reach in each["reaches"]) == pytest.approx(each["dredged_m3"])


def test_an_alternative_is_sailed_as_run_sails_it_and_on_the_same_random_numbers(found, tmp_path):
    wide, deep = (each.results.simulation.runs[0] for each in found.alternatives[1:3])
    alone = shipsim.run(project(tmp_path), alternative="=Deep", sensitivity=False)
    np.testing.assert_array_equal(alone.simulation.runs[0].port, deep.port)
    assert np.corrcoef(wide.port[:, 0], deep.port[:, 0])[0, 1] > 0.9


def test_nothing_unsafe_is_recommended(tmp_path):
    found = shipsim.compare(project(tmp_path), alternative="Deep and narrow")
    assert [each.name for each in found.alternatives] == ["As it is", "Deep and narrow"]
    assert found.recommended is None
    assert "none is recommended" in found.recommendation


def test_an_easier_test_is_named(tmp_path):
    more = '[[alternatives]]\nname = "On the tide"\nconditions = [{ water_level = "3 m" }]\n'
    found = shipsim.compare(project(tmp_path, more), alternative="On the tide")
    assert '"On the tide" differs from the base case in its tide.' in found.recommendation


@pytest.mark.parametrize("wrong", ['channel.dept = "14 m"', 'passage.speed = "40 kn"'])
def test_a_bad_alternative_is_refused_by_name_before_anything_is_sailed(wrong, command, tmp_path, monkeypatch):
    monkeypatch.setattr(Workers, "map", lambda *_: pytest.fail("it sailed"))
    status, _, errors = command("compare", str(project(tmp_path, f'[[alternatives]]\nname = "Last"\n{wrong}\n')))
    assert status == 2
    assert '"Last"' in errors


def test_an_interrupted_comparison_goes_on_to_the_same_answer(found, tmp_path):
    def interrupt(done, total):
        if done > 0.6 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shipsim.compare(project(tmp_path), checkpoint=tmp_path / "work", progress=interrupt)
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("work/*/results.h5")}
    assert len(finished) == 2
    resumed = shipsim.compare(project(tmp_path), checkpoint=tmp_path / "work")
    assert resumed.summary()["alternatives"] == found.summary()["alternatives"]
    assert finished == {path: path.stat().st_mtime_ns for path in finished}


def test_the_command_writes_the_report_and_writes_it_again_without_sailing(command, tmp_path, monkeypatch):
    line = ["compare", str(project(tmp_path)), "--alternative", "=Deep", "--out", "out"]
    status, printed, _ = command(*line)
    assert status == 0
    assert '"=Deep" is recommended' in printed
    assert "\n'=Deep,Straight 1," in Path("out/comparison.csv").read_text(encoding="utf-8")
    assert shipsim.load_results("out/1-deep").verdict == "meets"
    assert command(*line)[0] == 2

    monkeypatch.setattr(Workers, "map", lambda *_: pytest.fail("it sailed"))
    changed = PROJECT.replace("rate = 10", "rate = 20").replace("[channel]", 'report.client = "The port"\n[channel]')
    (tmp_path / "project.toml").write_text(changed, encoding="utf-8")
    status, printed, _ = command(*line, "--resume", "--json")
    deep = json.loads(printed)["alternatives"][1]
    assert deep["cost"] == pytest.approx(20 * deep["dredged_m3"])
    assert "The port" in Path("out/report.html").read_text(encoding="utf-8")
