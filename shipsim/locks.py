"""One writer for a folder. The operating system holds the lock, so it ends with its process, even a killed one."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shipsim.errors import InputError
from shipsim.files import remove_scratch_files

LOCK_FILE = ".shipsim.lock"


class FolderBusy(InputError):
    pass


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / LOCK_FILE
    with path.open("ab") as file:
        if not _acquire(file.fileno(), path):
            raise FolderBusy(f"Another shipsim is running a study in {folder}. Let it end, or choose another folder.")
        try:
            remove_scratch_files(folder)
            yield
        finally:
            if sys.platform == "win32":  # where an open file cannot be removed
                file.close()
            with suppress(OSError):
                path.unlink()


def _acquire(descriptor: int, path: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(descriptor), path.stat())  # or its last holder removed it meanwhile
    except OSError as error:
        # Some network drives have no locks, which is no reason to refuse a study.
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
