"""How other people's files spell units of length and speed, and the sense of a direction."""

import re
import unicodedata

from shipsim.constants import KNOT, NAUTICAL_MILE

FOOT = 0.3048
FATHOM = 1.8288
_METRE = ("metre", "metres", "meter", "meters")
_FOOT = ("ft", "foot", "feet")


def _metric(symbol: str, prefix: str = "") -> list[str]:
    return [symbol, *(prefix + word for word in _METRE)]


def _a_second(lengths: list[str]) -> list[str]:
    seconds = ("s", "s1", "sec", "sec1", "second", "second1", "ps", "persec", "persecond")
    return [length + second for length in lengths for second in seconds]


def _table(*rows: tuple[float, list[str]]) -> dict[str, float]:
    return {word: size for size, words in rows for word in words}


# Metres in each, by its spelling as `unit_word` leaves it.
DEPTH_UNITS = _table(
    (1.0, _metric("m")),
    (0.1, _metric("dm", "deci")),
    (0.01, _metric("cm", "centi")),
    (0.001, _metric("mm", "milli")),
    (FOOT, [*_FOOT, "internationalfoot", "internationalfeet"]),
    (1200 / 3937, ["ftus", "footus", *(kind + foot for kind in ("us", "ussurvey", "survey") for foot in _FOOT)]),
    (FATHOM, ["fm", "fathom", "fathoms"]),
)
LENGTH_UNITS = DEPTH_UNITS | _table((1000.0, _metric("km", "kilo")), (NAUTICAL_MILE, ["nm", "nmi"]))

_SPEEDS = {
    "m/s": (1.0, _a_second(_metric("m"))),
    "cm/s": (0.01, _a_second(_metric("cm", "centi"))),
    "mm/s": (0.001, _a_second(_metric("mm", "milli"))),
    "ft/s": (FOOT, ["fps", *_a_second([*_FOOT])]),
    "kn": (KNOT, ["kn", "kt", "kts", "knot", "knots"]),
    "km/h": (1 / 3.6, ["kmh", "kmh1", "kph"]),
    "mph": (0.44704, ["mph"]),
}
SPEED_NAMES = tuple(_SPEEDS)
SPEED_UNITS = _table(*_SPEEDS.values())  # metres a second in each


def unit_word(text: str) -> str:
    """Without case, spaces or punctuation: "m s-1" is "ms1"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def metres_in(unit: str) -> float | None:
    """The size of a unit of depth, or None if it is not one."""
    return DEPTH_UNITS.get(unit_word(unit))


def is_unit(text: str) -> bool:
    word = unit_word(text)
    return word in LENGTH_UNITS or word in SPEED_UNITS or word == "utc" or bool(re.match(r"deg|\W*°", text.lower()))


def length_in(title: str, units: dict[str, float] = DEPTH_UNITS) -> str | None:
    """The unit that a heading holds, as in "Depth (ft)", "width.ft", "DepthFt" or "DEPTHFT"."""
    title = re.sub(r"\b([A-Za-z]\.){2,}[A-Za-z]?", " ", title)  # the M of "M.S.L." is no metre
    words = re.findall(r"[(\[]([^)\]]*)", title)
    words += re.findall(r"\d+[a-z]*|[A-Z]?[a-z]+|[A-Z]+(?![a-z])", title)  # "3ft" is the size of a cell
    words += re.findall(r"(?:width|depth|radius|elevation|elev|height|ing|^east|^north|^[xyz])(\w+)", unit_word(title))
    return next((word for word in words if unit_word(word) in units), None)


def sense_in(title: str) -> str | None:
    """Whether a direction is said to be "from" or "towards". "From north" and "from ADCP" say neither."""
    text = re.sub(r"(relative|referred|respect|clockwise|measured) (to|from)", "", title.lower().replace("_", " "))
    found = re.search(
        r"towards?|(?:comes|coming|blows|blowing|flows|flowing) (?:from|to)\b"
        r"|(?:\b|dir|direction)(?:from|to)(?= *(?:$|[^\w ]|which|(?:in |the )?(?:dir|deg)))",
        text,
    )
    return found and ("from" if found[0].endswith("from") else "towards")


def speed_named(unit: str) -> str | None:
    """The usual spelling of a unit of speed, or None if it is not one."""
    return next((name for name, (_, words) in _SPEEDS.items() if unit_word(unit) in words), None)
