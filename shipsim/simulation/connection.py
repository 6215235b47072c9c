"""The connection to a Dask scheduler. It lives on a thread of its own, so that every wait on it can be given up."""

import asyncio
import logging
import re
import tempfile
import threading
import warnings
from collections.abc import Coroutine, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from shipsim.errors import InputError
from shipsim.extras import require

Answer = TypeVar("Answer")
LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 5.0
CLOSE_SECONDS = 2.0
ADDRESS = re.compile(r"(?:(tcp|tls)://)?([\w.-]+|\[[0-9a-f:.]+\]):([0-9]{1,5})/?", re.IGNORECASE)


class ClusterError(Exception):
    """Not an InputError, which a search would take for a trial that cannot be sailed, and carry on."""


def checked_address(given: object) -> str:
    text = given.strip() if isinstance(given, str) else ""
    if text.lower() == "local":
        return "local"
    found = ADDRESS.fullmatch(text)
    if not found or not 0 < int(found[3]) < 2**16:
        raise InputError(
            f'cluster: "{given}" is not an address; give the scheduler\'s as tcp://HOST:PORT, HOST:PORT or '
            'tls://HOST:PORT, or "local".'
        )
    return f"{(found[1] or 'tcp').lower()}://{found[2]}:{found[3]}"


class Connection:
    """`client` is asynchronous: use it only in coroutines given to `start` or `ask`."""

    client: Any

    def __init__(self, address: str) -> None:
        self.address = address
        self._opened: list[Any] = []
        self._loop = asyncio.new_event_loop()
        self._finished = asyncio.Event()
        self._thread = threading.Thread(target=self._serve, name="cluster", daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        self._loop.set_exception_handler(lambda loop, context: None)  # whatever matters comes through a future
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._finished.wait())

    def start(self, coroutine: Coroutine[Any, Any, Answer]) -> Future[Answer]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def ask(self, coroutine: Coroutine[Any, Any, Answer], seconds: float) -> Answer:
        answer = self.start(coroutine)
        try:
            if not wait([answer], seconds).done:
                raise TimeoutError(f"no answer in {seconds:g} s")
            return answer.result()
        finally:
            answer.cancel()

    async def open_local(self, threads: int, folder: str) -> None:
        """A scheduler and a worker in this process: the kernel frees the interpreter, and nothing can outlive us."""
        from distributed import Scheduler, Worker

        private: dict[str, Any] = {
            "host": LOOPBACK,
            "port": 0,
            "dashboard": False,
            "dashboard_address": f"{LOOPBACK}:0",
        }
        scheduler = Scheduler(protocol="tcp", local_directory=folder, **private)
        self._opened.append(scheduler)
        await scheduler
        worker = Worker(scheduler.address, nthreads=threads, memory_limit=0, local_directory=folder, **private)
        self._opened.append(worker)
        await worker
        self.address = scheduler.address

    async def open_client(self) -> None:
        from distributed import Client

        self.client = Client(self.address, asynchronous=True, set_as_default=False, timeout=2 * CONNECT_SECONDS)
        self._opened.append(self.client)
        await self.client

    def close(self) -> None:
        """The scheduler drops the jobs and data of a client that leaves."""

        async def shut(part: Any) -> None:
            await part.close()

        try:
            for part in reversed(self._opened):
                with suppress(Exception):
                    self.ask(shut(part), CLOSE_SECONDS)
        finally:
            self._loop.call_soon_threadsafe(self._finished.set)
            self._thread.join(CLOSE_SECONDS)


@contextmanager
def connected(address: str, local_threads: int) -> Iterator[Connection]:
    require("distributed", "cluster", "Sailing on a cluster")
    import dask

    with ExitStack() as stack:
        stack.enter_context(_quiet())
        if address == "local":
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="shipsim-", ignore_cleanup_errors=True))
            unused = {"scheduler.http.routes": [], "worker.http.routes": [], "worker.profile.enabled": False}
            stack.enter_context(dask.config.set({f"distributed.{key}": value for key, value in unused.items()}))
        connection = Connection(address)
        stack.callback(connection.close)
        try:
            if address == "local":
                connection.ask(connection.open_local(local_threads, folder), 6 * CONNECT_SECONDS)
            connection.ask(connection.open_client(), CONNECT_SECONDS)
        except Exception as error:
            why = str(error).partition("\n")[0][:200] or type(error).__name__
            if address == "local":
                raise ClusterError(f"cannot start one on this computer ({why}). Leave it out.") from None
            raise ClusterError(
                f"cannot reach a Dask scheduler at {address} ({why}). "
                "Check the address and port, and that `dask scheduler` runs there."
            ) from None
        yield connection


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what it then mends, and we put into words what it does not."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado", "tornado.application")]
    before = [(logger.handlers, logger.propagate) for logger in loggers]
    for logger in loggers:
        logger.handlers = [logging.NullHandler()]
        logger.propagate = False
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"(distributed|dask|tornado)\b")
            warnings.filterwarnings("ignore", message="Sending large graph|coroutine .* was never awaited")
            yield
    finally:
        for logger, (handlers, propagate) in zip(loggers, before, strict=True):
            logger.handlers = handlers
            logger.propagate = propagate
