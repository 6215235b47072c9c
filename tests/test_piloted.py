"""Piloted trials: kept whatever happens, and counted as the batch's runs are."""

import json
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from kit import scenario

import shipsim
from shipsim.cli.main import main
from shipsim.errors import InputError
from shipsim.simulation.live import Live
from shipsim.site.build import site_of
from shipsim.statistics.limits import upper_limit
from shipsim.studies.piloted.logbook import Logbook
from shipsim.studies.piloted.replay import find_trial, sail_again
from shipsim.studies.piloted.study import Piloted
from shipsim.studies.piloted.trial import read_trial, read_trials

MARKUP = "<script>alert(1)</script> [bold] $x_$"
WIND = {"speed": "20 kn", "from": "225 deg"}
BOTH_WAYS = [{"name": "in", "wind": WIND}, {"name": "out", "wind": WIND, "direction": "outbound"}]


def live_of(study, condition=0):
    return Live(study, site_of(study)[0], condition)


def by_hand(book, steps=np.inf, bias=0.0):
    """A helmsman who follows the autopilot's track in the same run, `bias` metres to starboard of it."""
    live = book.live
    live.restart(book.next_run())
    model = live.sail()
    live.restart(live.run)
    book.begin()
    while live.ending is None and len(live.frames) < steps:
        now = live.frames[-1]
        aim = model[min(len(live.frames), len(model)) - 1]
        error = 2 * (aim.heading - now.heading) + 60 * (aim.r - now.r) + 0.002 * (aim.offset + bias - now.offset)
        live.order("rudder", aim.rudder_order + error)
        live.step()
    return book.finish().trial


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(each) for each in arguments])
    return stop.value.code, *capsys.readouterr()


@pytest.fixture(scope="module")
def twelve(tmp_path_factory):
    # The ideal autopilot has no spread in calm water, but people have.
    book = Logbook(tmp_path_factory.mktemp("trials"), live_of(scenario(pilot__autopilot="ideal")), MARKUP)
    for bias in np.linspace(-8, 8, 12):
        by_hand(book, bias=bias)
    book.comment(MARKUP)
    book.finish()
    return book


def test_a_killed_process_leaves_a_trial_that_opens(tmp_path):
    script = """
import sys, time, shipsim
from shipsim.site.build import site_of
from shipsim.simulation.live import Live
from shipsim.studies.piloted import logbook
logbook.SAVE_EVERY = 0  # so that the kill falls in the middle of a save
study = shipsim.load_scenario("bend")
live = Live(study, site_of(study)[0])
book = logbook.Logbook(sys.argv[1], live, "Pilot A")
live.order("rudder", 0.0)
book.comment("steady")
while True:
    live.step(); book.keep(); time.sleep(0.03)
"""
    path = tmp_path / "trial-001.h5"
    process = subprocess.Popen([sys.executable, "-c", script, str(tmp_path)])
    try:
        while process.poll() is None and not (path.exists() and path.stat().st_size):
            time.sleep(0.05)
        time.sleep(0.7)
        assert process.poll() is None
    finally:
        process.kill()
        process.wait()
    trial = read_trial(path)
    condition = shipsim.load_results(path).summary()["conditions"][0]
    assert (trial.about["ending"], trial.about["comments"][0]["text"]) == ("left part-way", "steady")
    assert (condition["runs"], condition["grounded"], condition["unfinished"]) == (1, 0, 0)
    again = Live(trial.scenario, trial.simulation.site).sail(trial.orders, len(trial.frames) - 1)
    assert [(each.east, each.north) for each in again] == [(each.east, each.north) for each in trial.frames]


@pytest.mark.parametrize("condition", [0, 1])
def test_a_trial_on_the_autopilot_is_the_batch_run_and_is_set_apart(tmp_path, condition):
    study = scenario(conditions=BOTH_WAYS)
    simulation = shipsim.run(study).simulation
    live = live_of(study, condition)
    live.restart(5)
    book = Logbook(tmp_path, live, "")
    live.sail()
    trial = read_trial(book.finish().trial.path)
    for name in ("port", "starboard", "ending", "end_station", "swept_paths"):
        np.testing.assert_array_equal(
            getattr(trial.simulation.runs[0], name)[0], getattr(simulation.runs[condition], name)[5]
        )
    assert trial.set_apart == "mostly on the autopilot"
    assert not Piloted.of([trial], study, live.site).conditions


@pytest.mark.parametrize("condition", [0, 1])
def test_a_trial_left_part_way_counts_where_it_completed(tmp_path, condition):
    book = Logbook(tmp_path, live_of(scenario(conditions=BOTH_WAYS), condition), "A")
    assert book.finish().trial is None
    assert not list(tmp_path.iterdir())
    steps = len(by_hand(book).frames)
    by_hand(book)
    for _ in range(3):
        by_hand(book, steps // 2)
    found = Piloted.of(read_trials(tmp_path)[0], book.live.scenario, book.live.site).conditions[condition]
    assert [width.entered for width in found.reaches][:: -1 if condition else 1] == [5, 2, 2]
    assert (found.grounded, found.unfinished) == (0, 0)
    assert all(width.width is None for width in found.reaches if width.entered < 5)  # too few for a width
    assert all(width.width for width in found.reaches if width.entered == 5)


def test_twelve_trials_give_the_bound_of_their_extremes(twelve):
    trials = read_trials(twelve.folder)[0]
    live = twelve.live
    assert [each.about["run"] for each in trials] == list(range(12))
    piloted = Piloted.of(trials, live.scenario, live.site)
    assert not piloted.warnings
    for k, width in enumerate(piloted.conditions[0].reaches):
        starboard = np.array([each.simulation.runs[0].starboard[0, k] for each in trials], float)
        assert width.entered == 12
        assert width.limits[1] == pytest.approx(upper_limit(starboard, np.zeros(12, bool), 0.005, 0.95).value)
        assert width.limits[1] > starboard.max() > starboard.min() + 5


def test_a_failed_trial_counts_unless_the_instructor_caused_it(twelve, tmp_path):
    live = live_of(twelve.live.scenario)
    book = Logbook(tmp_path, live, "B")
    for orders in ([("rudder", 0.3), ("failure", 0, 1)], [("rudder", 0.3)]):
        live.restart(20 + len(orders))
        book.begin()
        live.order(*orders[0])
        live.sail(steps=10)
        for order in orders[1:]:
            live.order(*order)
        live.sail()
        book.finish()
    trials = read_trials(twelve.folder)[0] + read_trials(tmp_path)[0]
    assert "instructor" in trials[12].set_apart
    assert Piloted.of(trials[:13], live.scenario, live.site).conditions[0].reaches[0].width
    first = Piloted.of(trials, live.scenario, live.site).conditions[0].reaches[0]
    assert (first.entered, first.failed, first.width) == (13, 1, None)


def test_the_report_keeps_markup_as_text_and_leaves_out_copies_and_wrecks(twelve, tmp_path, capsys):
    folder = shutil.copytree(twelve.folder, tmp_path / "trials")
    shutil.copy(folder / "trial-001.h5", folder / "trial-001 - Copy.h5")
    (folder / "trial-013.h5").write_bytes(b"")
    status, out, _ = command(capsys, "report", folder, "--json")
    found = json.loads(out)
    page = (folder / "report.html").read_text("utf-8")
    assert (status, found["conditions"][0]["runs"], found["piloted"]["conditions"][0]["runs"]) == (0, 64, 12)
    assert found["piloted"]["trials"][-1]["comments"][0]["text"] == MARKUP
    assert "trial-013.h5" in found["warnings"][0]
    assert "<script>" not in page
    assert page.count("&lt;script&gt;") == 14


def test_trials_of_another_scenario_are_refused(twelve):
    trials = read_trials(twelve.folder)[0][:2]
    other = scenario(passage__speed="8 kn")
    with pytest.raises(InputError, match="difference is in passage"):
        Piloted.of(trials, other, site_of(other)[0])
    assert Piloted.of(trials, scenario(study__seed=9, name="Renamed"), twelve.live.site).conditions


def test_two_windows_never_share_a_file(tmp_path):
    books = [Logbook(tmp_path, live_of(scenario()), name) for name in "AB"]
    for book in books:
        book.live.step()
        book.keep()
    assert {read_trial(book.finish().trial.path).about["pilot"] for book in books} == {"A", "B"}
    with pytest.raises(InputError, match="2 trials match"):
        find_trial(tmp_path, 0, None)


def test_a_replay_is_the_stored_run_or_says_so():
    simulation = shipsim.run(
        scenario(conditions=BOTH_WAYS, failures=[{"kind": "rudder", "angle": "10 deg"}])
    ).simulation
    assert sail_again(simulation, 1, 40, None)[1] == []
    live, warnings = sail_again(simulation, 1, 40, 1)
    assert (live.frames[-1].failure > 0, warnings) == (True, [])
    simulation.versions["shipsim"] = "0.0"
    simulation.runs[1].port[40] -= 1
    assert len(sail_again(simulation, 1, 40, None)[1]) == 2
    with pytest.raises(InputError, match="from 0 to 63"):
        sail_again(simulation, 0, 64, None)


@pytest.mark.parametrize("name", ["helm", "replay"])
def test_without_pygame_the_command_says_what_to_install(name, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pygame", None)
    status, _, error = command(capsys, name, "bend")
    assert status == 2
    assert 'pip install ".[helm]"' in error
