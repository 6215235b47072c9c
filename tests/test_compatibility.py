"""What a released version offered still works, and what it stored still opens. Never edit tests/released."""

import html
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pin_release
import pytest

import shipsim
from shipsim.pilot import perception
from shipsim.report.widths.page import study_page
from shipsim.simulation import provenance
from shipsim.standards.case import Answer, Term
from shipsim.standards.pianc import width as pianc
from shipsim.studies import assumptions
from shipsim.studies.piloted.replay import replay_of
from shipsim.studies.piloted.trial import read_trial
from shipsim.studies.widths.encoding import decode, encode

FIRST = pin_release.RELEASED / "0.1.0"
FORMAT_2 = Path(__file__).parent / "data" / "format-2"
RELEASES = sorted(pin_release.RELEASED.iterdir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=[each.name for each in RELEASES])


def promised(release: Path):
    return json.loads((release / "promised.json").read_text(encoding="utf-8"))


def holds(now, then):
    """Later versions may add keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    return all(map(holds, now, then)) and len(now) == len(then) if isinstance(then, list) else now == then


def words_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def change_the_model(monkeypatch):
    monkeypatch.setattr(perception, "LEAST_ERROR", 12.0)
    monkeypatch.setattr("shipsim.studies.widths.reaches.MARGIN_BESIDE_SLOPES", 1.0)
    monkeypatch.setattr("shipsim.statistics.limits.RUNS_FOR_TAIL_FIT", 5)
    monkeypatch.setattr("shipsim.studies.widths.flags.NET_CLEARANCE", 9.0)
    monkeypatch.setitem(assumptions.SHALLOW_WATER, "hirano", "Another method")
    monkeypatch.setattr(pianc, "width", lambda case: Answer([Term("Everything", 999.0, "")]))
    monkeypatch.setattr(provenance, "code_digest", lambda: "another")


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
    results = shipsim.load_results(release / "results.h5")
    then = promised(release)
    assert holds(results.scenario.model_dump(mode="json", by_alias=True), then["scenario"])
    np.testing.assert_array_equal(results.simulation.runs[0].port, then["results"]["port"])
    assert list(results.to_pandas()["width_m"]) == pytest.approx(then["results"]["widths_m"])
    assert results.summary()["conditions"][0]["failures"][0]["runs"] == 16
    shipsim.write_outputs(results, tmp_path)
    page = words_of((tmp_path / "report.html").read_text(encoding="utf-8"))
    for name, width in zip(("Straight 1", "Bend 1", "Straight 2"), then["results"]["widths_m"], strict=True):
        assert f"{name} flood {width:.1f} " in page
    assert "rudder jammed 10 deg to starboard at 1 km for 30 s 0 of 16" in page
    assert shipsim.load_results(tmp_path).summary() == results.summary()


@every_release
def test_its_piloted_trial_opens_whole(release):
    trial = read_trial(release / "trial.h5")
    assert trial.about["comments"][0]["text"] == "Handed back after ten steps."
    assert len(trial.simulation.trial.orders) == 2 and trial.about["ending"] == "finished"


def test_format_1_keeps_its_widths_and_assumptions_under_another_model(monkeypatch):
    stated = shipsim.load_results(FIRST / "results.h5").assumptions
    change_the_model(monkeypatch)
    results = shipsim.load_results(FIRST / "results.h5")
    assert results.assumptions == stated
    widths = [each.width for each in results.conditions[0].reaches]
    assert widths == pytest.approx(promised(FIRST)["results"]["widths_m"])
    pilot = dict(stated)["Pilot"]
    error = results.scenario.pilot.autopilot.position_error * 10 / 1.96  # ROM's 10 m at 95 % with DGPS
    assert f"standard deviation of {error:.1f} m" in pilot
    page = words_of(study_page(results))
    assert pilot in page
    assert "hold no sensitivity" in page
    assert dict(read_trial(FIRST / "trial.h5").assumptions)["Pilot"] == pilot


def test_a_format_1_trial_beside_new_runs_states_the_assumptions_of_each(command, monkeypatch):
    then = dict(read_trial(FIRST / "trial.h5").assumptions)["Pilot"]
    monkeypatch.setattr(perception, "LEAST_ERROR", 12.0)
    status, out, errors = command("report", str(FIRST / "trial.h5"), "--out", "trial.html", "--json")
    assert status == 0
    assert "another version of the model" in errors
    now = next(each["text"] for each in json.loads(out)["assumptions"] if each["topic"] == "Pilot")
    page = words_of(Path("trial.html").read_text(encoding="utf-8"))
    assert now != then
    assert now in page
    assert then in page


def test_a_rebuilt_report_is_unchanged_by_another_model(tmp_path, monkeypatch):
    moored = {"model": str(FIRST / "ship.toml"), "kind": "moored", "at": "1 km", "offset": "130 m"}
    scenario = shipsim.load_scenario(FIRST / "scenario.toml").changed({"traffic": [moored], "channel.depth": "7 m"})
    results = shipsim.run(scenario)
    files = shipsim.write_outputs(results, tmp_path / "then")
    page = study_page(shipsim.load_results(tmp_path / "then"))
    assert words_of(page) == words_of(files[-1].read_text(encoding="utf-8"))
    assert results.sensitivity.drivers[0].name in page
    change_the_model(monkeypatch)
    rebuilt = shipsim.load_results(tmp_path / "then")
    assert rebuilt.summary() == results.summary()
    shipsim.write_outputs(rebuilt, tmp_path / "now")
    assert (tmp_path / "now" / "report.html").read_text(encoding="utf-8") == page
    for name in ("widths.csv", "sections.csv"):
        assert (tmp_path / "now" / name).read_bytes() == (tmp_path / "then" / name).read_bytes()
    judged_again = shipsim.Results.of(rebuilt.simulation).findings
    for part in ("assumptions", "criterion", "conclusion", "flag_checks", "warnings", "guides", "position_errors"):
        assert getattr(judged_again, part) != getattr(rebuilt.findings, part), part


def test_a_stored_file_of_format_2_says_what_it_said():
    results = shipsim.load_results(FORMAT_2 / "results.h5")
    then = json.loads((FORMAT_2 / "summary.json").read_text(encoding="utf-8"))
    assert holds(results.summary(), then)
    page = words_of(study_page(results))
    assert all(each["text"] in page for each in then["assumptions"])
    assert f"{then['sensitivity']['base']['lane_m']:.1f}" in page


def test_findings_keep_what_they_derived_and_take_defaults_for_what_they_lack():
    @dataclass
    class Then:
        values: np.ndarray
        bounds: tuple[float, float]
        dropped: int

        @cached_property
        def verdict(self) -> str:
            return "then"

    @dataclass
    class Now:
        values: np.ndarray
        bounds: tuple[float, float]
        added: list[str] = field(default_factory=list)

        @cached_property
        def verdict(self) -> str:
            return "now"

    now = decode(Now, encode(Then(np.array([[1, np.nan]], np.float32), (-np.inf, np.inf), 3)))
    np.testing.assert_array_equal(now.values, np.array([[1, np.nan]], np.float32), strict=True)
    assert (now.bounds, now.added, now.verdict) == ((-np.inf, np.inf), [], "then")


@pytest.mark.parametrize("failure", [None, 1])
def test_a_stored_track_replays_as_stored_and_another_run_says_that_the_model_changed(failure):
    simulation = shipsim.load_results(FIRST / "results.h5").simulation
    runs = simulation.runs[0].failures[0] if failure else simulation.runs[0]
    track = runs.tracks[0]
    shown = replay_of(simulation, 0, track.run, failure)
    np.testing.assert_array_equal([frame.east for frame in shown.frames], track.series["east_m"])
    np.testing.assert_array_equal([frame.rudder for frame in shown.frames], track.series["rudder_rad"])
    unstored = min(set(range(16)) - {each.run for each in runs.tracks})
    assert "the model has changed" in replay_of(simulation, 0, unstored, failure).warnings[0]


@pytest.mark.parametrize("failure", [None, 1])
def test_the_window_draws_a_stored_track(command, monkeypatch, failure):
    pygame = pytest.importorskip("pygame", reason="the helm extra is not installed")
    from shipsim.helm.window import Window

    draw = Window.draw
    drawn = []

    def draw_once(*arguments, **options):
        drawn.append(draw(*arguments, **options))
        pygame.event.post(pygame.event.Event(pygame.QUIT))

    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr(Window, "draw", draw_once)
    runs = shipsim.load_results(FIRST / "results.h5").simulation.runs[0]
    track = (runs.failures[0] if failure else runs).tracks[0]
    options = ["--failure", "1"] if failure else []
    status, _, errors = command("replay", str(FIRST / "results.h5"), "--run", str(track.run), *options)
    assert status == 0
    assert drawn
    assert "The stored track is shown" in errors
