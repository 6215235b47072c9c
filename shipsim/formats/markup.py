"""XML, plain or zipped, read without expanding entities or unpacking more than a limit."""

import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from shipsim.errors import InputError
from shipsim.formats.text import read_text

LIMIT_BYTES = 50_000_000
MOST_ELEMENTS = 1_000_000
MOST_DOCUMENTS = 1000


def read_documents(path: Path, suffix: str) -> dict[str, Element]:
    """The root of a file, or of each file in a zip that ends in `suffix`, by the file's name.

    The names of elements and attributes are in lower case and without namespaces.
    """
    builder = _Builder(path)
    if path.suffix.lower() in (".rtzp", ".kmz") or zipfile.is_zipfile(path):
        return {name: builder.parse(content) for name, content in _unzip(path, suffix).items()}
    if path.stat().st_size <= LIMIT_BYTES:
        try:
            return {path.name: builder.parse(path.read_bytes())}
        except InputError:
            pass  # editors save in another encoding and leave the declaration as it was
    return {path.name: _Builder(path).parse(read_text(path, LIMIT_BYTES).lstrip())}


def _unzip(path: Path, suffix: str) -> dict[str, bytes]:
    contents = {}
    room = LIMIT_BYTES
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(suffix) and "__MACOSX" not in name]
            if not names:
                raise InputError(f"{path}: there is no {suffix} file in this archive.")
            if len(names) > MOST_DOCUMENTS:
                raise InputError(f"{path}: it holds over {MOST_DOCUMENTS:,} {suffix} files; unpack the one you need.")
            for name in names:
                with archive.open(name) as file:
                    contents[name] = file.read(room + 1)
                room -= len(contents[name])
                if room < 0:
                    raise InputError(f"{path}: it unpacks to over the limit of {LIMIT_BYTES / 1e6:.0f} MB.")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"{path}: the archive is damaged, cut short or locked ({error}); export it again.") from None
    return contents


def _bare(name: str) -> str:
    return name.rpartition(":")[2].lower()


class _Builder:
    """Counts elements over all the documents of one file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.elements = 0

    def parse(self, content: bytes | str) -> Element:
        tree = TreeBuilder()

        def start(name: str, attributes: dict[str, str]) -> None:
            self.elements += 1
            if self.elements > MOST_ELEMENTS:
                raise InputError(f"{self.path}: it has over {MOST_ELEMENTS:,} elements; export the route alone.")
            tree.start(_bare(name), {_bare(key): value for key, value in attributes.items()})

        def refuse(*_: object) -> None:
            raise InputError(f"{self.path}: it declares XML entities, which are unsafe to expand; remove its DOCTYPE.")

        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        parser.EndElementHandler = lambda name: tree.end(_bare(name))
        parser.CharacterDataHandler = tree.data
        parser.EntityDeclHandler = refuse
        try:
            parser.Parse(content, True)
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise InputError(f"{self.path}: not valid XML, or cut short ({error}); export it again.") from None
        return tree.close()
