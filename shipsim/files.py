"""Writing files so that a crash never leaves half of one."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SCRATCH_NAME = re.compile(r"\..+\.[0-9a-f]{8}\.part(\.\w+)?")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which replaces it once the block has succeeded."""
    scratch = path.with_name(f".{path.stem}.{uuid.uuid4().hex[:8]}.part{path.suffix}")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def remove_scratch_files(folder: Path) -> None:
    """Remove what `atomic` left when a process was killed. The caller holds the folder's lock."""
    for path in folder.glob(".*.part*"):
        if SCRATCH_NAME.fullmatch(path.name):
            with suppress(OSError):
                path.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    write_bytes(path, text.encode(encoding))


def write_bytes(path: Path, data: bytes | memoryview, durable: bool = False) -> None:
    """A `durable` file is on the disk before it takes its name, so that a power cut cannot leave it empty."""
    try:
        with atomic(path) as scratch, scratch.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
    except OSError as error:
        error.filename = str(path)  # not the scratch file's, or none
        raise
