"""Studies on a real scheduler and worker processes, against the same on one machine."""

import _thread
import json
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from cluster_kit import HOST, WITHOUT_SHIPSIM, Cluster, refuse, until, where
from kit import straight

import shipsim
from shipsim.simulation import cluster as spreading
from shipsim.simulation import connection
from shipsim.simulation.launch import workers_on

pytest.importorskip("distributed")

CUT = """
name = "Cut"
[ship]
model = "kcs"
[channel]
waypoints = [[0, 0], [600, 0]]
width = "110 m"
depth = "15 m"
[passage]
speed = "12 kn"
[study]
runs = 150
exceedance = 0.05
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    cluster.workers = []
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(running):
    """With two workers, whatever an earlier test killed."""
    running.workers = [each for each in running.workers if each.poll() is None]
    running.workers += [running.add_worker() for _ in range(2 - len(running.workers))]
    running.wait_for(2)
    return running


def kill(process):
    process.kill()
    process.wait()


def figures(summary):
    """All but timings and file names."""
    return json.dumps({key: value for key, value in summary.items() if key not in ("timing", "files")})


def every_run(results):
    (runs,) = results.simulation.runs
    return figures(results.summary()), [each.tobytes() for each in (runs.ending, *runs.figures.values())]


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "--runs", "1500", "--no-report"],
        ["risk"],
        ["size", "--no-report"],
        ["limits", "--directions", "1", "--no-report"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_command_gives_the_figures_of_one_machine(cluster, command, tmp_path, arguments):
    (tmp_path / "cut.toml").write_text(CUT)
    alone = command(*arguments, "cut.toml", "--json")
    before = cluster.tasks_done()
    spread = command(*arguments, "cut.toml", "--json", "--cluster", cluster.address)
    assert (alone[0], spread[0]) == (0, 0) and cluster.tasks_done() > before + 1
    assert figures(json.loads(spread[1])) == figures(json.loads(alone[1]))
    assert "distributed" not in spread[2]


def test_rare_limits_failures_and_the_tugs_pull_are_those_of_one_machine(cluster):
    tug = {"position": "stern", "bollard_pull": "60 t"}
    study = straight(600, passage__speed="8 kn", study__exceedance=5e-4, failures=[{"kind": "engine"}], tugs=[tug])
    spread = shipsim.run(study, cluster=cluster.address)
    assert spread.simulation.runs[0].rare and spread.simulation.runs[0].failures
    assert every_run(spread) == every_run(shipsim.run(study))


def test_small_jobs_come_in_order_in_groups_and_few_ahead(cluster):
    taken = []
    jobs = (taken.append(number) or (number,) for number in range(4000))
    before = cluster.tasks_done()
    with workers_on(None, cluster.address) as workers:
        results = [(*each, len(taken)) for each in workers.map(where, range(4000), jobs)]
        assert sum("voyage" in key for key in cluster.tasks()) == 1
        with pytest.raises(shipsim.InputError, match=r"^job 70 is refused"):
            list(workers.map(refuse, 70, [(number,) for number in range(100)]))
    assert [number for number, _, _ in results] == list(range(4000))
    assert {pid for _, pid, _ in results} == {each.pid for each in cluster.workers}
    assert max(ahead - number for number, _, ahead in results) < 500 and cluster.tasks_done() < before + 200
    until(lambda: not cluster.tasks())


def test_a_worker_killed_part_way_changes_nothing(cluster):
    study, killed = straight(600, study__runs=6000), []

    def progress(done, total):
        if done > total / 10 and not killed:
            killed.append(done / total)
            kill(cluster.workers[0])

    spread = shipsim.run(study, cluster=cluster.address, progress=progress)
    assert killed[0] < 0.5 and every_run(spread) == every_run(shipsim.run(study))


def test_the_voyage_outlives_every_worker_that_held_it_and_reaches_a_newcomer(cluster, caplog):
    def join_once_missed():
        # A worker that starts at once may be there before the others are missed.
        until(lambda: "has no workers; waiting" in caplog.text)
        cluster.workers.append(cluster.add_worker())
        return cluster.workers[-1]

    with workers_on(None, cluster.address) as workers, ThreadPoolExecutor(1) as later:
        results = workers.map(where, range(60), [(number, 0.02) for number in range(60)])
        first = next(results)
        assert first[1] in cluster.holders()
        for each in cluster.workers:
            kill(each)
        newcomer = later.submit(join_once_missed)
        rest = list(results)
    assert [number for number, _ in [first, *rest]] == list(range(60)) and rest[-1][1] == newcomer.result().pid


def test_ctrl_c_leaves_nothing_on_the_scheduler(cluster, command, tmp_path):
    def press():
        until(lambda: len(cluster.tasks()) > 2)
        _thread.interrupt_main()

    (tmp_path / "cut.toml").write_text(CUT)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    try:
        status, out, errors = command("run", "cut.toml", "--runs", "200000", "--json", "--cluster", cluster.address)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (status, out) == (130, "") and "Traceback" not in errors and "distributed" not in errors
    until(lambda: not cluster.tasks(), 10)
    assert len(cluster.client.nthreads()) == 2


def test_a_worker_without_shipsim_is_named_at_once(cluster, command):
    bare = cluster.add_worker(WITHOUT_SHIPSIM)
    cluster.wait_for(3)
    status, out, errors = command("risk", "bend", "--json", "--cluster", cluster.address)
    kill(bare)
    assert (status, out) == (2, "") and "has no shipsim" in errors


def test_a_worker_whose_source_differs_is_refused_even_part_way(cluster):
    def rebuild(build):
        from shipsim.simulation import remote

        remote.BUILD, before = build, remote.BUILD
        return before

    with (
        pytest.raises(shipsim.InputError, match=r"has shipsim 0\.0\.1; this computer has shipsim"),
        workers_on(None, cluster.address) as workers,
    ):
        before, _ = cluster.client.run(rebuild, "shipsim 0.0.1").values()
        try:
            list(workers.map(where, [0], [(0,)]))
        finally:
            cluster.client.run(rebuild, before)


def test_a_scheduler_without_workers_and_then_one_lost_part_way(tmp_path, command, monkeypatch):
    cluster = Cluster(tmp_path)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(spreading, "WORKER_SECONDS", 0.5)
            status, out, errors = command("risk", "bend", "--json", "--cluster", cluster.address)
        assert (status, out) == (2, "") and "waiting" in errors and f"dask worker {cluster.address}" in errors
        cluster.add_worker()
        cluster.wait_for(1)
        cluster.client.close()
        # A search passes over alternatives that cannot be sailed; it must not pass over this.
        with pytest.raises(shipsim.InputError, match="lost the scheduler"):
            shipsim.size(
                straight(600),
                speeds=["10 kn", "12 kn"],
                cluster=cluster.address,
                progress=lambda *_: kill(cluster.scheduler),
            )
    finally:
        cluster.close()


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_or_silent_scheduler_is_an_error(command, monkeypatch, listening):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
    with socket.socket() as held:
        held.bind((HOST, 0))
        if listening:
            held.listen()
        address = f"{HOST}:{held.getsockname()[1]}"
        status, out, errors = command("risk", "bend", "--json", "--cluster", address)
    assert (status, out) == (2, "") and errors.count("\n") == 1
    assert f"cannot reach a Dask scheduler at tcp://{address}" in errors
    until(lambda: all(thread.name != "cluster" for thread in threading.enumerate()))


@pytest.mark.parametrize("address", ["", "8786", HOST, f"{HOST}:0", f"{HOST}:70000", f"http://{HOST}:1", "a b:1", 8786])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(shipsim.InputError, match="is not an address"):
        connection.checked_address(address)


def test_a_local_cluster_listens_on_loopback_alone_and_leaves_nothing():
    def listening():
        return {each.laddr for each in psutil.Process().net_connections() if each.status == "LISTEN"}

    before, during, study = listening(), set(), straight(600, study__runs=600)
    spread = shipsim.run(study, cluster="local", threads=2, progress=lambda *_: during.update(listening()))
    assert {each.ip for each in during - before} == {HOST} and listening() == before
    assert every_run(spread) == every_run(shipsim.run(study))
