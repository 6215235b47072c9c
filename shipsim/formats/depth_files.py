"""Which reader a file of depths needs."""

import copy
import re
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path

from shipsim.errors import InputError
from shipsim.formats.depth_bag import read_bag
from shipsim.formats.depth_grids import TIFF_MARKS, Raster
from shipsim.formats.depth_mesh import is_model_mesh, read_model_depths
from shipsim.formats.depth_netcdf import read_netcdf_depths
from shipsim.formats.depth_points import Scattered
from shipsim.formats.depths import Options, Survey
from shipsim.formats.las import read_las
from shipsim.formats.netcdf import check_self_contained
from shipsim.formats.s102 import S102, product_of
from shipsim.formats.soundings import read_soundings

FORMATS = "GeoTIFF, BAG, S-102, ESRI ASCII, NetCDF, LAS, a MIKE or TELEMAC mesh, or XYZ text"
# The keys that only one reader has a use for.
_OWN_KEYS = {
    read_soundings: ("a table of soundings", ("columns", "header_row", "sheet")),
    read_las: ("a LAS point cloud", ("classes",)),
}


def read_depths(path: Path, options: Options | None = None) -> Survey:
    """A source of depths, which the caller is free to settle further."""
    try:
        status = path.stat()
        if not path.is_file():
            raise InputError(f"{path}: this is not a file.")
        survey = copy.copy(_read(path, status.st_size, status.st_mtime_ns, options or Options()))
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read; it may be cut short or damaged ({error.strerror or error})."
        ) from None
    survey.notes = list(survey.notes)
    return survey


@lru_cache(maxsize=2)
def _read(path: Path, size: int, modified: int, options: Options) -> Survey:
    reader = _reader_for(path)
    for owner, (kind, keys) in _OWN_KEYS.items():
        for key in keys:
            if reader is not owner and getattr(options, key) is not None:
                raise InputError(f"{path}: {key} is only for {kind}, and this is not one; remove that key.")
    if reader is read_las and options.variable is not None:
        raise InputError(f"{path}: variable has no meaning for a LAS point cloud, whose z is read; remove that key.")
    survey = reader(path, options)
    if options.max_gap is not None and not isinstance(survey, Scattered):
        raise InputError(
            f"{path}: max_gap is only for scattered points. Holes in a grid or mesh stay; remove that key."
        )
    return survey


def _reader_for(path: Path) -> Callable[[Path, Options], Survey]:
    with path.open("rb") as file:
        head = file.read(512)
    suffix = path.suffix.lower()
    if suffix in (".tif", ".tiff") or head[:4] in TIFF_MARKS:
        return partial(Raster, driver="GTiff")
    if suffix in (".las", ".laz") or head.startswith(b"LASF"):
        return read_las
    if suffix == ".bag":
        check_self_contained(path)
        return read_bag
    if suffix in (".h5", ".hdf5") or head.startswith(b"\x89HDF"):
        check_self_contained(path)
        product = product_of(path)
        if product not in (None, "S-102"):
            raise InputError(f"{path}: this is {product}, which holds no depths. The product for depths is S-102.")
        return S102 if product else read_netcdf_depths
    if suffix in (".nc", ".nc4", ".cdf") or head.startswith((b"CDF\1", b"CDF\2", b"CDF\5")):
        return read_netcdf_depths
    if is_model_mesh(path):
        return read_model_depths
    if re.search(rb"(?is)ncols\s.*nrows\s|nrows\s.*ncols\s", head.replace(b"\0", b"")):
        _check_ascii_grid(path)
        return partial(Raster, driver="AAIGrid")
    if head.startswith((b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"%PDF")):
        raise InputError(f"{path}: this is a picture, which holds colours and not depths. Use {FORMATS}.")
    if head.startswith((b"DSAA", b"DSBB", b"DSRB")) or head.lstrip()[:1] == b"<":
        raise InputError(f"{path}: depths are not read from this kind of file. Export it as {FORMATS}.")
    return read_soundings


def _check_ascii_grid(path: Path) -> None:
    """GDAL takes a word for zero, and lets surplus values shift every row."""
    size = {}
    count = 0
    with path.open("rb") as file:
        for line in iter(partial(file.readline, 200), b""):
            entry = re.fullmatch(rb"\s*(?:(?!nan)([a-z_]+)\s+(\S+))?\s*", line.lower())
            if not entry:
                break
            size[entry[1]] = entry[2]
        else:
            line = b""
        if not (size.get(b"ncols", b"").isdigit() and size.get(b"nrows", b"").isdigit()):
            raise InputError(
                f"{path}: an ESRI ASCII grid starts with ncols and nrows. Save it as plain ASCII, with no title, "
                "byte-order mark or UTF-16."
            )
        file.seek(-len(line), 1)
        for lines in iter(partial(file.readlines, 1 << 22), []):
            block = b"".join(lines).lower()
            stray = block.replace(b"nan", b"").translate(None, b"0123456789+-.,e \t\r\n\x1a")
            if stray:
                raise InputError(f"{path}: it has {stray[:10].decode('latin-1')!r} among its numbers; export it again.")
            count += len(block.rstrip(b"\x1a").split())
    cells = int(size[b"ncols"]) * int(size[b"nrows"])
    if count != cells:
        raise InputError(
            f"{path}: it has {count:,} values where ncols and nrows call for {cells:,}; it may be cut short. "
            "Copy or export it again."
        )
