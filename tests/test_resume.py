"""An interrupted study can be read, and goes on to the very result of an unbroken one."""

import errno
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import typer
from kit import scenario

import shipsim
from shipsim.cli.interruptions import interruptible
from shipsim.locks import locked
from shipsim.simulation import checkpoint
from shipsim.studies.widths import study as running
from shipsim.studies.widths.results import write_results

STUDY = ("run", "bend", "--runs", "1500", "--no-report", "--json")
WINDY = {"wind": {"speed": "20 kn", "from": "270 deg"}, "passages_per_year": 1}
TWO = [{"name": "in", **WINDY}, {"name": "out", "direction": "outbound", **WINDY}]
# Slowed, so that the study is still under way when its files are seen, however fast the computer.
CHILD = """
import signal, time
from shipsim.cli.main import main
from shipsim.simulation import checkpoint
signal.signal(signal.SIGINT, signal.default_int_handler)
checkpoint.Checkpoint._save_if_due = lambda self: (self.save(), time.sleep(1))
main()
"""


@pytest.fixture
def eager(monkeypatch):
    for name, value in (("LEAST_INTERVAL", 0), ("AT_STAKE_SHARE", 0), ("COST_SHARE", np.inf)):
        monkeypatch.setattr(checkpoint, name, value)


def content(folder):
    """Every byte of results.h5 that is not timing."""
    found = {}

    def note(name, member):
        found[name] = {key: str(value) for key, value in member.attrs.items() if key != "simulate_s"}
        if isinstance(member, h5py.Dataset):
            found[name]["bytes"] = np.asarray(member[()]).tobytes()

    with h5py.File(Path(folder, "results.h5")) as file:
        note("/", file)
        file.visititems(note)
    return found


def chunks(folder):
    return sorted(Path(folder, "unfinished").glob("chunk-*"))


def interrupt(study, folder, share, **options):
    def progress(done, total):
        if done >= share * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shipsim.run(study, checkpoint=folder, progress=progress, **options)


def test_a_process_killed_at_several_moments_ends_with_the_unbroken_result(command):
    assert command(*STUDY, "--out", "whole")[0] == 0
    sailed = 0
    ways = ["SIGKILL", "SIGINT", "SIGTERM", "SIGKILL"] if os.name == "posix" else ["SIGTERM"] * 3
    for moment, way in enumerate(ways):
        before = len(chunks("cut"))
        environment = os.environ | {"PYTHONPATH": str(Path(shipsim.__file__).parents[1])}
        arguments = [sys.executable, "-c", CHILD, *STUDY, "--out", "cut", "--resume", "--threads", str(1 + moment)]
        with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, env=environment) as child:
            while not (len(chunks("cut")) > before if moment else Path("cut/unfinished/study.h5").exists()):
                assert child.poll() is None, child.stderr.read()
                time.sleep(0.002)
            child.send_signal(getattr(signal, way))
            errors = child.communicate()[1]
        assert "Traceback" not in errors
        if os.name == "posix" and way != "SIGKILL":
            assert child.returncode == 128 + getattr(signal, way)
            assert errors.splitlines()[-1].endswith("--out cut --resume")
        if moment:
            so_far = shipsim.load_results("cut/results.h5")
            assert sailed < so_far.conditions[0].runs < 1500
            sailed = so_far.conditions[0].runs
            assert "unfinished" in so_far.warnings[0]
    status, _, errors = command(*STUDY, "--out", "cut", "--resume")
    assert status == 0 and f"after {sailed:,} runs" in errors
    assert content("cut") == content("whole")
    assert sorted(path.name for path in Path("cut").iterdir()) == ["results.h5", "sections.csv", "widths.csv"]


def test_a_signal_that_lands_in_a_finaliser_still_stops_the_study_quietly(monkeypatch, capsys):
    class Garbage:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    complaints = []
    monkeypatch.setattr(sys, "unraisablehook", complaints.append)
    with pytest.raises(typer.Exit), interruptible(Path("cut"), ["shipsim", "run", "bend"]) as stop_if_asked:
        Garbage()
        stop_if_asked()
    assert not complaints and sys.unraisablehook == complaints.append
    assert capsys.readouterr().err == "Interrupted. Go on with: shipsim run bend --out cut --resume\n"


@pytest.mark.parametrize(
    ("changes", "shares"),
    [
        ({"study__runs": 600, "failures": [{"kind": "rudder", "at": "2 km"}]}, (0.1, 0.4, 0.6, 0.9)),
        ({"study__runs": "auto", "study__exceedance": 0.05, "conditions": TWO[:1]}, (0.5, 1.0)),
        ({"study__design_life": "1 year", "study__lifetime_risk": 0.3}, (0.2, 0.7)),
    ],
    ids=["failures", "auto", "rare events"],
)
def test_every_kind_of_study_resumes_exactly_and_sails_nothing_twice(tmp_path, monkeypatch, changes, shares):
    short = {"channel__waypoints": [[0, 0], [0, 2500]], "channel__radius": None, "conditions": TWO}
    study = scenario(**short | changes)
    jobs = []
    plain_map = running.Workers.map

    def counted(*arguments):
        for done in plain_map(*arguments):
            jobs.append(arguments[1].__name__)
            yield done

    monkeypatch.setattr(running.Workers, "map", counted)
    whole = shipsim.run(study)
    write_results(whole, tmp_path / "results.h5")
    unbroken = jobs[:]
    jobs[:] = []
    for share in shares:
        interrupt(study, tmp_path / "cut", share, threads=3)
        so_far = shipsim.load_results(tmp_path / "cut").summary()
        assert so_far["exceedance"] == whole.summary()["exceedance"] and so_far["lifetime"] is None
    resumed = shipsim.run(study, checkpoint=tmp_path / "cut", threads=1)
    assert resumed.summary() | {"timing": 0} == whole.summary() | {"timing": 0}
    assert content(tmp_path / "cut") == content(tmp_path)
    assert all(jobs.count(work) == unbroken.count(work) for work in ("sail_batch", "_tail"))


def test_the_runs_so_far_give_the_widths_of_a_study_of_as_many(command):
    interrupt("bend", "cut", 0.3, runs=1500)
    status, out, errors = command("report", "cut", "--json")
    (so_far,) = json.loads(out)["conditions"]
    assert status == 0 and f"{so_far['runs']} of 1,500 runs" in errors
    whole = shipsim.run("bend", runs=so_far["runs"], sensitivity=False).summary()["conditions"][0]
    for reach in whole["reaches"]:  # the extra runs come last
        reach |= {key: None for key in reach if key.startswith(("everyday", "less_careful"))}
    assert so_far == whole
    assert "This study is unfinished" in Path("cut/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("files", [3, 7], ids=["in a chunk", "in the results"])
def test_a_full_disk_names_the_command_that_finishes_the_study(command, monkeypatch, eager, files):
    command(*STUDY, "--out", "whole")
    room = iter(range(files))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        status, out, errors = command(*STUDY)
    assert (status, out) == (1, "") and "No space left" in errors
    assert shipsim.load_results("results/bend").conditions[0].runs > 0
    assert command(*shlex.split(errors.rpartition("go on with: shipsim")[2], posix=os.name == "posix"))[0] == 0
    assert content("results/bend") == content("whole")


def test_a_damaged_chunk_is_sailed_again(tmp_path, eager):
    shipsim.run("bend", runs=1500, checkpoint=tmp_path / "whole")
    interrupt("bend", tmp_path / "sound", 0.6, runs=1500)
    for name, spoil in (("cut", lambda data: data[:999]), ("flipped", lambda data: data[:-9000] + b"\1" * 9000)):
        chunk = chunks(shutil.copytree(tmp_path / "sound", tmp_path / name))[1]
        chunk.write_bytes(spoil(chunk.read_bytes()))
        assert chunk.name in shipsim.load_results(tmp_path / name).warnings[0]
        interrupt("bend", tmp_path / name, 0.8, runs=1500)
        shipsim.run("bend", runs=1500, checkpoint=tmp_path / name)
        assert content(tmp_path / name) == content(tmp_path / "whole")


def test_a_changed_study_is_refused_by_name_and_the_unfinished_one_kept(command, monkeypatch):
    interrupt("bend", "results/bend", 0.1, runs=1500)
    kept = chunks("results/bend")
    for more, message in (
        (("--resume", "--seed", "9"), "study.seed (was 1, is 9)"),
        (("--resume", "--runs", "9", "--overwrite"), "study.runs"),
        (("--out", "results/bend"), "Add --resume"),
    ):
        status, _, errors = command(*STUDY, *more)
        assert status == 2 and message in errors
    with pytest.raises(shipsim.InputError, match=r"channel\.width"):
        shipsim.run(shipsim.load_scenario("bend").changed({"channel.width": 333}), runs=1500, checkpoint="results/bend")
    with monkeypatch.context() as patch:
        patch.setattr("shipsim.simulation.provenance.code_digest", lambda: "other")
        assert "kernel" in command(*STUDY, "--resume")[2]
    assert "left as it is" in command("run", "bend", "--runs", "9", "--no-report")[2]
    assert chunks("results/bend") == kept and Path("results/bend-2/results.h5").exists()
    assert "Resuming" in command(*STUDY, "--resume")[2]
    Path("results/bend/widths.csv").unlink()
    assert "finished already" in command(*STUDY, "--resume")[2] and Path("results/bend/widths.csv").exists()
    assert command(*STUDY, "--resume", "--seed", "9", "--out", "results/bend")[0] == 2


def test_a_changed_survey_is_refused(tmp_path):
    def surveyed(depth):
        rows = [f"{east} {north} {depth}" for east in range(-900, 901, 50) for north in range(-3000, 5001, 50)]
        (tmp_path / "survey.xyz").write_text("\n".join(["x y depth", *rows]))
        (tmp_path / "site.toml").write_text(
            '[ship]\nmodel = "kcs"\n[passage]\nspeed = "10 kn"\n'
            '[channel]\nwaypoints = [[0, 0], [0, 2000]]\nwidth = 250\nbathymetry = "survey.xyz"\n'
        )
        return tmp_path / "site.toml"

    interrupt(surveyed(16), tmp_path / "cut", 0.1)
    with pytest.raises(shipsim.InputError, match="site's depth"):
        shipsim.run(surveyed(17), checkpoint=tmp_path / "cut")
    assert shipsim.run(surveyed(16), checkpoint=tmp_path / "cut").conditions[0].runs == 1000


def test_a_folder_in_use_is_refused_or_passed_over(command):
    folder = Path("results/bend")
    folder.mkdir(parents=True)
    with locked(folder):
        status, _, errors = command(*STUDY, "--out", str(folder), "--overwrite")
        assert status == 2 and "Another shipsim" in errors
        assert "bend-2" in command("run", "bend", "--runs", "9", "--no-report")[1]


def test_a_study_too_large_for_memory_is_refused():
    with pytest.raises(shipsim.InputError, match="at most 6,000,000 runs"):
        shipsim.run(scenario(conditions=[{}] * 4), runs=10_000_000)
