"""What a released version offered still works, and what it stored still opens. Never edit tests/released."""

import json
from pathlib import Path

import numpy as np
import pin_release
import pytest

import shipsim
from shipsim.studies.piloted.trial import read_trial

RELEASES = sorted(pin_release.RELEASED.iterdir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=[each.name for each in RELEASES])


def promised(release: Path):
    return json.loads((release / "promised.json").read_text(encoding="utf-8"))


def holds(now, then):
    """Later versions may add keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    return all(map(holds, now, then)) and len(now) == len(then) if isinstance(then, list) else now == then


def test_this_version_is_pinned():
    assert shipsim.__version__ in [each.name for each in RELEASES]


@every_release
def test_python_calls_still_bind(release):
    now = pin_release.arguments()
    for name, then in promised(release)["arguments"].items():
        places = [each for each in then if not each.startswith("*")]
        assert now[name][: len(places)] == places and set(then) <= set(now[name]), name
        assert all(each.endswith("=") for each in set(now[name]) - set(then)), name


@every_release
def test_no_command_flag_key_or_column_is_gone(release):
    now = pin_release.names(release)
    gone = {topic: set(then) - set(now.get(topic, ())) for topic, then in promised(release)["names"].items()}
    assert not {topic: names for topic, names in gone.items() if names}


@every_release
def test_its_scenario_ship_and_autopilot_mean_the_same(release):
    scenario = shipsim.load_scenario(release / "scenario.toml")
    assert holds(scenario.model_dump(mode="json", by_alias=True), promised(release)["scenario"])


@every_release
def test_its_results_open_whole_and_report(release, tmp_path):
    results, then = shipsim.load_results(release / "results.h5"), promised(release)
    assert holds(results.scenario.model_dump(mode="json", by_alias=True), then["scenario"])
    np.testing.assert_array_equal(results.simulation.runs[0].port, then["results"]["port"])
    assert list(results.to_pandas()["width_m"]) == pytest.approx(then["results"]["widths_m"])
    assert results.summary()["conditions"][0]["failures"][0]["runs"] == 16
    assert (tmp_path / "report.html") in shipsim.write_outputs(results, tmp_path)


@every_release
def test_its_piloted_trial_opens_whole(release):
    trial = read_trial(release / "trial.h5")
    assert trial.about["comments"][0]["text"] == "Handed back after ten steps."
    assert len(trial.simulation.trial.orders) == 2 and trial.about["ending"] == "finished"
