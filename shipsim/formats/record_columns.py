"""Which columns of a record hold the water level or the wind, by the names that providers give them."""

import re
from collections.abc import Collection

from shipsim.errors import InputError
from shipsim.formats.cells import BRACKETED, plain
from shipsim.formats.record_quality import is_flag_name
from shipsim.formats.table import TextTable

# In order of preference. A name of over four letters may also begin a heading.
LEVEL = (
    *("verified", "waterlevel", "level", "tide", "sealevel", "observedsealevel", "height", "elevation", "observed"),
    *("prediction", "predicted", "pred", "wl", "wlvalue", "slev", "aslvbg", "aslvzz", "aslvtd", "waterstand"),
    *("wasserstand", "havsvattenstånd", "vannstand", "vandstand", "hauteur", "nivel", "livello", "numeriekewaarde"),
    *("value", "valeur", "wert"),
)
SPEED = (
    *("windspeed", "windspd", "meanwindspeed", "wspd", "wdsp", "speed", "spd", "ws", "ws10m", "ws50m", "fh", "ff"),
    *("ff10", "f", "sknt", "windgeschwindigkeit", "windsnelheid", "vindhastighet", "vitesse", "velocidad", "wind"),
    "u10",
)
DIRECTION = (
    *("winddirection", "winddir", "meanwinddir", "windfromdirection", "wdir", "wddir", "direction", "dir", "wd"),
    *("wd10m", "wd50m", "dd", "dd10", "d", "drct", "from", "windfrom", "windrichtung", "windrichting"),
    *("vindriktning", "vindretning", "direccion", "dirección"),
)
COMPONENTS = (
    *(("u10", "v10"), ("10u", "10v"), ("u10m", "v10m"), ("u", "v"), ("uwnd", "vwnd"), ("uwind", "vwind")),
    *(("windu", "windv"), ("ugrd", "vgrd"), ("uas", "vas"), ("eastwardwind", "northwardwind"), ("u100", "v100")),
    *(("10mucomponentofwind", "10mvcomponentofwind"), ("u50m", "v50m")),
)
_NOT_THE_MEAN = re.compile(r"gust|max|peak|sigma|wave|current", re.IGNORECASE)
_HIGH = re.compile(r"HH?W?|LHW|HIGH( WATER| TIDE)?|PM|FLOOD")
_LOW = re.compile(r"LL?W?|HLW|LOW( WATER| TIDE)?|BM|NW|EBB")


def candidates(table: TextTable, names: tuple[str, ...], used: Collection[int]) -> list[int]:
    """The columns of the first name that any has."""
    free = _free(table, used)
    means = [each for each in free if not _NOT_THE_MEAN.search(table.title(each))]
    for name in names:
        found = [each for each in table.called(name) if each in means]
        found = found or [each for each in means if len(name) > 4 and plain(table.title(each)).startswith(name)]
        if len(found) > 1:  # NOAA gives a direction twice: in degrees and as a point of the compass
            found = [each for each in found if re.search(r"\d", "".join(table.cells(each)))] or found
        if found:
            return found
    return []


def chosen_column(
    table: TextTable, given: str | int | None, names: tuple[str, ...], used: Collection[int], key: str, what: str
) -> int:
    """The column that the user gave as `key`, or else the only one with a usual name, or the only one left."""
    if given is not None:
        return table.column(given)
    found = candidates(table, names, used)
    if not found and names is not DIRECTION:
        found = [each for each in _free(table, used) if re.search(r"\d", "".join(table.cells(each)))]
    if len(found) == 1:
        return found[0]
    has = ", ".join(table.header[:40]) or "no header, so give a number from 1"
    raise InputError(f"{table.path}: which column is the {what}? Set {key}; the file has {has}.")


def component_columns(table: TextTable) -> list[int]:
    """The wind towards the east and towards the north, if the table has both."""
    stems = [plain(re.sub(r"[ _](m[ _/]?s|kn|kts?)$", "", BRACKETED.sub("", title))) for title in table.header]
    for pair in COMPONENTS:
        if all(stems.count(name) == 1 for name in pair):
            return [stems.index(name) for name in pair]
    return []


def marks_high_and_low(table: TextTable) -> bool:
    """Whether a column says of each row that it is a high or a low water, and has both."""
    for column in range(table.width):
        marks = {cell.upper() for cell in table.cells(column)}
        highs = set(filter(_HIGH.fullmatch, marks))
        if highs and highs != marks and all(map(_LOW.fullmatch, marks - highs)):
            return True
    return False


def _free(table: TextTable, used: Collection[int]) -> list[int]:
    others = [each for each in range(table.width) if each not in used and not is_flag_name(table.title(each))]
    return [each for each in others if any(table.cells(each))]
