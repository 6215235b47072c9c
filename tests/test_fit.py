"""Fitting: it finds a ship that is known to exist, stays within its bounds, and keeps the user's files."""

import json
import tomllib

import pytest

import shipsim
from shipsim.scenario.trials_file import read_trials
from shipsim.studies.sea_trials.fitting import STOPPING

SHIP = 'name = "Mine"\ntype = "tanker"\nlength = "250 m"\nbeam = "44 m"\ndraught = "15 m"\nblock_coefficient = 0.82\n'
TURN = "[[turns]]\nrudder_deg = 35\nadvance_l = 3.1\n"


def test_fit_to_a_saved_trial_predicts_a_manoeuvre_that_it_was_not_given(command, tmp_path):
    (tmp_path / "mine.toml").write_text(SHIP)
    start = shipsim.load_ship("mine.toml").coefficients
    (tmp_path / "true.toml").write_text(f"{SHIP}[hull]\nNr = {1.2 * start['hull.Nr']}\n[engine]\nastern = 0.6\n")
    saved = command("trial", "true.toml", "--turn=35", "--zigzag=-10/10", "--stop", "--json")[1]
    (tmp_path / "trials.json").write_text(saved, encoding="utf-16")
    status, out, _ = command("fit", "mine.toml", "trials.json", "--out", "new.toml", "--json")
    assert status == 0
    for each in json.loads(out)["figures"]:
        assert abs(each["after"] - each["measured"]) < (1 if each["unit"] == "deg" else 0.03 * each["measured"])
    before, after, true = (
        shipsim.trial(name, zigzags=[(20, 20)]).figures["zigzags"][0]["overshoots_deg"][0]
        for name in ("mine.toml", "new.toml", "true.toml")
    )
    assert abs(after - true) < abs(before - true) / 2
    written = tomllib.loads((tmp_path / "new.toml").read_text("utf-8"))
    assert (written["length"], "hull.Nr" in written["sources"], "windage" in written) == ("250 m", True, False)


def test_an_impossible_figure_stops_at_the_bounds_and_warns(command, tmp_path):
    (tmp_path / "trials.toml").write_text("[stop]\ntrack_reach_l = 1\n")
    found = json.loads(command("fit", "kvlcc2", "trials.toml", "--json")[1])
    assert [each["key"] for each in found["coefficients"]] == list(STOPPING)
    for each in found["coefficients"]:
        assert 0.999 / STOPPING[each["key"]] <= each["after"] / each["before"] <= 1.001 * STOPPING[each["key"]]
    assert "still misses" in found["warnings"][0]
    assert "limit" in found["warnings"][1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no figures"),
        (TURN.replace("advance_l", "advance"), "advance_l"),
        (TURN.replace("3.1", "990"), "at most 100"),
        (TURN.replace("35", "0"), "more than 0"),
        ("speed = 15\n" + TURN, "kn"),
        (SHIP, "this is a ship"),
        ('{"turns": [', "JSON"),
    ],
)
def test_bad_trials_name_the_file_and_the_cause(command, tmp_path, text, cause):
    (tmp_path / "trials.toml").write_text(text)
    status, _, error = command("fit", "kvlcc2", "trials.toml")
    assert (status, "trials.toml" in error, cause in error) == (2, True, True)
    assert not (tmp_path / "results").exists()


def test_fit_never_replaces_a_file_unasked(command, tmp_path):
    (tmp_path / "mine.toml").write_text(SHIP)
    (tmp_path / "trials.toml").write_text(TURN)
    assert command("fit", "mine.toml", "trials.toml", "--out", "mine.toml")[0] == 2
    assert command("fit", "mine.toml", "trials.toml", "--out", "trials.toml", "--overwrite")[0] == 2
    assert (tmp_path / "mine.toml").read_text() == SHIP
    assert read_trials(tmp_path / "trials.toml").turns[0].advance_l == 3.1
