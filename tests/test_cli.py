"""The commands, as a user's script sees them: output, files and exit status."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import shipsim
from shipsim.cli.common import emit

QUICK = ("run", "bend", "--runs", "10", "--no-report")


def sailing_raises(monkeypatch, error):
    def run(*_, **__):
        raise error

    monkeypatch.setattr("shipsim.studies.widths.study.simulate", run)


def test_run_writes_its_files_and_report_gives_the_same_answer(command):
    status, out, _ = command("run", "boston", "--runs", "10", "--json", "--no-report")
    answer = json.loads(out)
    assert status == 0
    assert [Path(file).name for file in answer["files"]] == [
        "results.h5",
        "widths.csv",
        "sections.csv",
        "swept_path.geojson",
    ]
    again = json.loads(command("report", "results/boston", "--json")[1])
    assert (again["conditions"], again["warnings"]) == (answer["conditions"], answer["warnings"])
    assert "Needed (m)" in Path("results/boston/report.html").read_text(encoding="utf-8")


def test_second_run_gets_its_own_folder_and_the_two_compare(command):
    out = command(*QUICK)[1]
    width = shipsim.load_results("results/bend").conditions[0].reaches[1].width
    assert any(line.startswith("Bend 1") and f"{width:.1f}" in line for line in out.splitlines())
    assert max(map(len, out.splitlines())) <= 80
    command(*QUICK, "--seed", "2")
    assert command("report", "results/bend", "results/bend-2/results.h5", "--out", "both.html")[0] == 0
    assert "(bend-2)" in Path("both.html").read_text(encoding="utf-8")
    assert command("report", "results/bend", "--out", "both.html")[0] == 2


@pytest.mark.parametrize(
    ("out", "message"), [(".", "--overwrite"), ("widths.csv", "is a file"), ("widths.csv/below", "Cannot write")]
)
def test_bad_folder_is_refused_before_sailing(command, monkeypatch, out, message):
    sailing_raises(monkeypatch, AssertionError("sailed"))
    Path("widths.csv").write_text("mine")
    status, _, errors = command(*QUICK, "--out", out)
    assert status == 2 and message in errors
    assert Path("widths.csv").read_text() == "mine"


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt(), 130), (OSError("disk full"), 1)])
def test_interruption_and_failure_leave_nothing(command, monkeypatch, error, status):
    sailing_raises(monkeypatch, error)
    assert command(*QUICK)[:2] == (status, "")
    assert not Path("results/bend").exists()


@pytest.mark.parametrize("arguments", [("run", "nowhere"), ("run", "bend", "--runs", "0"), ("report", "none.h5")])
def test_bad_input_exits_2_with_nothing_on_standard_output(command, arguments):
    status, out, errors = command(*arguments, "--json")
    assert (status, out) == (2, "")
    assert "Error" in errors


def test_check_gives_reaches_that_tile_the_route_and_a_drawing(command):
    answer = json.loads(command("check", "boston", "--json")[1])
    assert sum(reach["end_m"] - reach["start_m"] for reach in answer["reaches"]) == pytest.approx(answer["length_m"])
    assert Path(answer["files"][0]).read_bytes().startswith(b"\x89PNG")


def test_json_has_no_nan(capsys):
    emit({"values": [float("nan"), 1.0]}, ["careful"], True, print)
    out, errors = capsys.readouterr()
    assert json.loads(out) == {"values": [None, 1.0], "warnings": ["careful"]}
    assert "careful" in errors


def test_help_loads_no_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "shipsim", "--help"], capture_output=True, text=True
    )
    assert "check" in done.stdout
    assert "numpy" not in done.stderr


def test_ascii_console_survives_any_name(command):
    command("init", "mine.toml")
    text = Path("mine.toml").read_text(encoding="utf-8")
    Path("mine.toml").write_text(text.replace("My channel", "Göteborg [/x] 航路"), encoding="utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, "-m", "shipsim", "check", "mine.toml"], capture_output=True, env=environment)
    assert done.returncode == 0
    assert b"G?teborg [/x]" in done.stdout
