"""Reading text files as people's editors and spreadsheets save them."""

import codecs
import gzip
import io
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

from shipsim.errors import InputError
from shipsim.extras import require
from shipsim.formats.code_pages import decode_legacy

BLOCK_BYTES = 1_000_000
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, limit_bytes: int) -> str:
    """The text of a file, with every line ending as a newline. A code page that is in doubt is refused."""
    with _opened(path, unzip=False) as file:
        raw = file.read(limit_bytes + 1)
    _check_size(len(raw), limit_bytes, path)
    try:
        text = _decode(raw, path)
    except UnicodeDecodeError as error:
        raise _damaged_encoding(path, error) from None
    return _tidied(text, path)


def text_blocks(path: Path, limit_bytes: int, *, lenient: bool = False) -> Iterator[str]:
    """As `read_text`, in blocks of whole lines. `lenient` replaces the characters that cannot be decoded."""
    with _opened(path, unzip=True) as file:
        rest = ""
        for text in _decoded(_raw_blocks(file, limit_bytes, path), path, lenient):
            text = rest + text
            # A carriage return at the very end may be half of a line's ending.
            end = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
            rest = text[end:]
            if len(rest) > BLOCK_BYTES:
                _tidied(rest, path)
                raise InputError(f"{path}: a line is over {BLOCK_BYTES:,} characters long, so this is not a table.")
            if end:
                yield _tidied(text[:end], path)
        if rest:
            yield _tidied(rest, path)


@contextmanager
def _opened(path: Path, *, unzip: bool) -> Iterator[Any]:
    """The file's bytes, unpacked from gzip or Zstandard, or from a zip archive if `unzip`."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the path of a file.")
    damaged: tuple[type[Exception], ...] = (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error)
    try:
        with ExitStack() as stack:
            file: Any = stack.enter_context(path.open("rb"))
            magic = file.peek(4)[:4]
            if magic.startswith(b"\x1f\x8b"):
                file = stack.enter_context(gzip.open(file))
            elif magic == b"\x28\xb5\x2f\xfd":
                module = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
                zstd = require(module, "gis", f"Unpacking {path}")
                damaged += (zstd.ZstdError,)
                file = stack.enter_context(zstd.open(file))
            elif magic == b"PK\x03\x04" and unzip:
                file = stack.enter_context(_only_member(stack.enter_context(zipfile.ZipFile(file)), path))
            yield file
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except damaged as error:
        raise InputError(f"{path}: cannot be read; it is damaged or cut short ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from None


def _only_member(archive: zipfile.ZipFile, path: Path) -> IO[bytes]:
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    tables = [name for name in names if name.lower().endswith(".csv")] or names
    if len(tables) != 1:
        raise InputError(f"{path}: holds {len(tables)} CSV files or other files; unpack it, or give a zip of one.")
    try:
        return archive.open(tables[0])
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"{path}: cannot be unpacked ({error}); unpack it first.") from None


def _raw_blocks(file: IO[bytes], limit_bytes: int, path: Path) -> Iterator[bytes]:
    if isinstance(file, io.BufferedReader):
        _check_size(path.stat().st_size, limit_bytes, path)
    size = 0
    for raw in iter(lambda: file.read(BLOCK_BYTES), b""):
        size += len(raw)
        _check_size(size, limit_bytes, path)
        yield raw


def _decoded(blocks: Iterator[bytes], path: Path, lenient: bool) -> Iterator[str]:
    first = next(blocks, b"")
    marked = next((encoding for mark, encoding in _MARKS if first.startswith(mark)), None)
    encoding = marked or _wide_encoding(first[:4096])
    if encoding:
        try:
            yield from codecs.iterdecode(chain([first], blocks), encoding, "replace" if lenient else "strict")
        except UnicodeDecodeError as error:
            raise _damaged_encoding(path, error) from None
        return
    rest = b""
    for count, raw in enumerate(chain([first], blocks)):
        raw = rest + raw
        end = len(raw) if len(raw) < BLOCK_BYTES else max(raw.rfind(b"\n"), raw.rfind(b"\r")) + 1 or len(raw)
        rest = raw[end:]
        # The names and units are in the first block. Further down, a replaced character cannot pass for a digit.
        yield _decode_anyhow(raw[:end]) if lenient or count else _decode(raw[:end], path)
    yield _decode_anyhow(rest)


def _decode_anyhow(raw: bytes) -> str:
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def _check_size(size: int, limit_bytes: int, path: Path) -> None:
    if size > limit_bytes:
        raise InputError(f"{path}: the file is over the limit of {limit_bytes / 1e6:,.6g} MB for its kind.")


def _damaged_encoding(path: Path, error: UnicodeDecodeError) -> InputError:
    return InputError(f"{path}: it starts as {error.encoding} but is damaged; save it again as UTF-8.")


def _tidied(text: str, path: Path) -> str:
    if "\0" in text or text.startswith("PK\x03\x04"):
        raise InputError(f"{path}: this is not a text file; save it as plain text in UTF-8.")
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(raw: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    wide = _wide_encoding(raw[:4096])
    if wide:
        return raw.decode(wide)
    if b"\0" in raw or raw.startswith(b"PK\x03\x04"):
        return raw.decode("latin-1")  # no text at all, as the caller will say
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        line = len(raw[: error.start + 1].splitlines())
    # In a code page, few bytes pair up as UTF-8 by chance.
    kept = raw.decode("utf-8", "ignore")
    stray = len(raw) - len(kept.encode())
    paired = len(kept) - len(kept.encode("ascii", "ignore"))
    text = decode_legacy(raw) if paired < stray else None
    if text is None:
        raise InputError(
            f"{path}: line {line} is not in the UTF-8 encoding, and the file's encoding cannot be told for certain. "
            "Check that the line reads correctly in your editor, then save the file as UTF-8."
        )
    return text


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of its ASCII characters fall."""
    zeros = tuple(head[place::4].count(0) > len(head) / 12 for place in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return patterns.get(zeros)
