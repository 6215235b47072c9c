"""What runs on a cluster's workers. Only bytes travel, so the scheduler needs no shipsim."""

import hashlib
import pickle
import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from shipsim.version import __version__


def _source_digest() -> str:
    """Of the whole package, since runs are started and summed outside the kernel. Line endings do not count."""
    package = Path(__file__).parents[1]
    sources = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in package.rglob("*.py"))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


BUILD = f"shipsim {__version__} (source {_source_digest()})"

_unpacked = lru_cache(maxsize=2)(pickle.loads)


def do_group(shared: bytes, group: bytes) -> tuple[float, bytes]:
    """The seconds that a group of jobs took, and their results up to the first error, with that error."""
    work, jobs = pickle.loads(group)
    given = _unpacked(shared)
    results = []
    error = None
    started = time.perf_counter()
    try:
        for job in jobs:
            results.append(work(given, *job))
    except Exception as raised:
        error = raised
    return time.perf_counter() - started, pickle.dumps((results, error), pickle.HIGHEST_PROTOCOL)


def worker_function() -> Callable[..., Any]:
    """A function that does a group of jobs or, given none, nothing. On an unfit worker it returns why, as text.

    It is nested so that Dask sends its code and not its name, which a worker without shipsim could not look up.
    """
    wanted = BUILD

    def sail(*packed: bytes) -> Any:
        import socket

        try:
            from shipsim.simulation import remote
        except ImportError as error:
            found = (
                "no shipsim"
                if error.name in ("shipsim", "shipsim.simulation")
                else f"a shipsim that cannot sail for it ({error})"
            )
        else:
            if wanted == remote.BUILD:
                try:
                    return remote.do_group(*packed) if packed else None
                except ImportError as error:
                    found = f"an incomplete shipsim ({error})"
            else:
                found = remote.BUILD
        return f"a worker on {socket.gethostname()} has {found}; this computer has {wanted}"

    return sail
