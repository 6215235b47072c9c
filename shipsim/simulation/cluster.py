"""Jobs done on a Dask cluster."""

import asyncio
import logging
import math
import pickle
import sys
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from operator import length_hint
from typing import Any

from shipsim.errors import InputError
from shipsim.simulation.connection import ClusterError, Connection, checked_address, connected
from shipsim.simulation.remote import worker_function
from shipsim.simulation.workers import Done, Workers

# Dask spends some milliseconds on a task, so jobs go in groups of about this long.
GROUP_SECONDS = 0.4
GROUP_BYTES = 4_000_000
GROUP_JOBS = 64
GROUPS_A_THREAD = 3
LOOK_SECONDS = 0.5  # between looks at who is there
WORKER_SECONDS = 20.0  # to wait for a worker when there is none
ANSWER_SECONDS = 30.0  # after which a silent scheduler counts as lost

log = logging.getLogger("shipsim")


@dataclass
class _Group:
    jobs: int
    worker: str
    answer: Future[Any]


class ClusterWorkers(Workers):
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._client = connection.client
        self._worker_function = worker_function()
        self._threads_of: dict[str, int] = {}
        self._looked = -math.inf
        self._group_jobs: dict[bytes, int] = {}  # by the kind of work
        self._shared = b""
        self._shared_task = None
        self._look()
        self._check_workers()

    def map(self, work: Callable[..., Done], shared: Any, jobs: Iterable[tuple]) -> Iterator[Done]:
        """`work(shared, *job)` for each job, in order, with a few groups a thread under way."""
        self._look()
        kind = pickle.dumps(work)
        left = iter(jobs)
        task = self._share(shared)
        under_way: deque[_Group] = deque()
        try:
            while True:
                while len(under_way) < GROUPS_A_THREAD * self.threads:
                    # Groups shrink towards the end, so that the threads finish together.
                    fair = math.ceil(length_hint(left, sys.maxsize) / (2 * self.threads))
                    group = list(islice(left, max(1, min(self._group_jobs.get(kind, 1), fair))))
                    if not group:
                        break
                    worker = self._least_busy(under_way)
                    answer = self._connection.start(self._do(task, pickle.dumps((work, group)), worker))
                    under_way.append(_Group(len(group), worker, answer))
                if not under_way:
                    return
                seconds, packed = self._fit(self._await(under_way[0].answer))
                room = min(GROUP_SECONDS / max(seconds, 1e-6), GROUP_BYTES / len(packed))
                self._group_jobs[kind] = min(int(room * under_way.popleft().jobs), GROUP_JOBS)
                results, error = pickle.loads(packed)
                yield from results
                if error is not None:
                    raise error
        finally:
            for each in under_way:
                each.answer.cancel()

    def _share(self, shared: Any) -> Any:
        """A task, and not scattered data: the scheduler keeps its argument, so it outlives any worker."""

        async def submit() -> Any:
            return self._client.submit(bytes, packed, key=f"voyage-{uuid.uuid4().hex}")

        packed = pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
        if packed != self._shared:
            self._shared_task = self._await(self._connection.start(submit()))
        self._shared = packed
        return self._shared_task

    def _least_busy(self, under_way: Iterable[_Group]) -> str:
        """Left to itself, Dask would heap the groups on the worker that first holds the voyage."""
        busy = Counter(each.worker for each in under_way if not each.answer.done())
        return min(self._threads_of, key=lambda worker: (busy[worker] + 0.5) / self._threads_of[worker])

    async def _do(self, shared: Any, group: bytes, worker: str) -> Any:
        key = f"sail-{uuid.uuid4().hex}"
        task = self._client.submit(
            self._worker_function, shared, group, key=key, workers=[worker], allow_other_workers=True
        )
        try:
            return await self._client.gather(task, direct=False)
        finally:
            task.release()

    def _await(self, answer: Future[Any]) -> Any:
        from distributed import KilledWorker

        while not wait([answer], LOOK_SECONDS).done and not answer.cancelled():
            self._look()
        self._look()
        try:
            return answer.result()
        except KilledWorker:
            raise ClusterError(
                "one worker after another died on the same runs. Their logs say why; too little memory is common."
            ) from None
        except (Exception, CancelledError, asyncio.CancelledError) as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from None
            why = str(error).partition("\n")[0][:200]
            raise ClusterError(
                f"Dask could not do the work ({type(error).__name__}: {why}). "
                "Check that the scheduler and the workers have this computer's versions of Python and Dask."
            ) from None

    def _look(self) -> None:
        """Note which workers there are, and wait a while if there is none."""

        async def threads_of() -> dict[str, int]:
            return await self._client.nthreads()

        started = time.monotonic()
        if started < self._looked + LOOK_SECONDS:
            return
        told = False
        while True:
            asked = self._connection.start(threads_of())
            deadline = time.monotonic() + ANSWER_SECONDS
            while self._client.status == "running" and time.monotonic() < deadline and not asked.done():
                wait([asked], 0.1)
            if asked.cancel() or asked.exception():
                raise self._lost()
            found = asked.result()
            if found:
                self._threads_of = found
                self.threads = sum(found.values())
                self._looked = time.monotonic()
                return
            where = f"scheduler at {self._connection.address} has no workers"
            if time.monotonic() > started + WORKER_SECONDS:
                raise ClusterError(f"the {where}. Start some with: dask worker {self._connection.address}")
            if not told:
                told = True
                log.warning(f"The {where}; waiting up to {WORKER_SECONDS:g} s for one.")
            time.sleep(LOOK_SECONDS / 2)

    def _check_workers(self) -> None:
        """Before any time is spent. Every group checks its worker too, for the sake of those that join later."""

        async def check() -> list[Any]:
            # The workers' function travels as bytecode, which another Python cannot run.
            versions = await self._client.scheduler.broadcast(msg={"op": "versions"}, on_error="ignore")
            ours = "{}.{}".format(*sys.version_info)
            for worker, each in versions.items():
                theirs = ".".join(each["host"]["python"].split(".")[:2])
                if theirs != ours:
                    return [f"the worker at {worker} has Python {theirs}; this computer has {ours}"]
            return list((await self._client.run(self._worker_function, on_error="ignore")).values())

        for answer in self._await(self._connection.start(check())):
            self._fit(answer)

    @staticmethod
    def _fit(answer: Any) -> Any:
        if isinstance(answer, str):
            raise ClusterError(f"{answer}. Install the same on every worker, and start them again.")
        return answer

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"lost the scheduler at {self._connection.address} part-way. Check that it runs, and try again."
        )


@contextmanager
def cluster_workers(address: str, threads: int | None) -> Iterator[Workers]:
    address = checked_address(address)
    local_threads = Workers(threads).threads
    if threads is not None and address != "local":
        log.warning("threads has no effect on a cluster: each worker has its own --nthreads.")
    try:
        with connected(address, local_threads) as connection:
            yield ClusterWorkers(connection)
    except ClusterError as error:
        raise InputError(f"cluster: {error}") from None
