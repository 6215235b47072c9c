"""End an interrupted study with one line: the command that resumes it."""

import errno
import shlex
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def interruptible(folder: Path, command: list[str]) -> Iterator[Callable[[], None]]:
    """Treat a request to end as Ctrl-C. Yield a check to call often, since a finaliser can swallow the exception."""
    received: list[int] = []

    def stop_if_asked() -> None:
        if received:
            raise KeyboardInterrupt

    def handle(number: int, _: object) -> None:
        received.append(number)
        stop_if_asked()

    def unless_interrupted(swallowed: "sys.UnraisableHookArgs") -> None:
        if not (received and swallowed.exc_type is KeyboardInterrupt):
            complain(swallowed)

    complain = sys.unraisablehook
    sys.unraisablehook = unless_interrupted
    numbers = [getattr(signal, name) for name in SIGNALS if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    # An ignored signal stays ignored, as nohup means it to.
    before = {number: signal.signal(number, handle) for number in numbers if signal.getsignal(number) != signal.SIG_IGN}
    words = [*command, "--out", str(folder), "--resume"]
    again = subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
    try:
        yield stop_if_asked
    except (KeyboardInterrupt, Exception) as error:
        if received or isinstance(error, KeyboardInterrupt):  # a library may have made another error of it
            print(f"Interrupted. Go on with: {again}", file=sys.stderr)
            raise typer.Exit(128 + (received[0] if received else signal.SIGINT)) from None
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            where = error.filename or folder
            print(f"Error: {where}: {error.strerror}. Make room, then go on with: {again}", file=sys.stderr)
            raise typer.Exit(1) from None
        raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        sys.unraisablehook = complain
