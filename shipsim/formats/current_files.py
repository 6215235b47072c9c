"""Which reader a file of currents needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shipsim.errors import InputError
from shipsim.formats import s111
from shipsim.formats.cf_currents import netcdf_source
from shipsim.formats.current_table import table_source
from shipsim.formats.currents import Choices, Source
from shipsim.formats.mike import is_dfsu, open_dfsu
from shipsim.formats.model_currents import mike_source, telemac_source
from shipsim.formats.netcdf import open_netcdf
from shipsim.formats.s100_series import holds, open_product
from shipsim.formats.selafin import Selafin, is_selafin


@contextmanager
def open_currents(path: Path, choices: Choices) -> Iterator[Source]:
    """Errors may lack the file's name, which the caller adds."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    suffix = path.suffix.lower()
    if start == b"GRIB":
        raise InputError("GRIB is not read. Convert it to NetCDF.")
    if holds(path, "WaterLevel") or holds(path, "BathymetryCoverage") or suffix == ".mesh":
        raise InputError("it holds water levels or depths, and no currents.")
    if holds(path, s111.FEATURE) or (suffix in (".h5", ".hdf5") and start != b"\x89HDF"):
        with open_product(path, "S-111") as product:
            yield s111.s111_source(product, choices)
    elif is_dfsu(path):
        with open_dfsu(path) as dfsu:
            yield mike_source(dfsu, choices)
    elif start == b"DHI_":
        raise InputError("of MIKE's files, only those named .dfsu are read. Export it as dfsu or NetCDF.")
    elif is_selafin(path):
        with path.open("rb") as file:
            yield telemac_source(Selafin(path, file), choices)
    elif start in (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF") or suffix in (".nc", ".nc4", ".cdf"):
        with open_netcdf(path) as dataset:
            yield netcdf_source(dataset, choices)
    else:
        yield table_source(path, choices)
