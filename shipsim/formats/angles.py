"""Latitudes and longitudes in degrees, minutes and seconds."""

import math
import re

_MARKS = re.compile(r"(?<=\d)-(?=\d)|[°º\u02da'\"\u2019\u201d\u2032\u2033:\u00b4]|DEG")
_ANGLE = re.compile(r"([NSEW]?) ?([+-]?)((?:\d+ ){0,2}\d+(?:\.\d*)?) ?([NSEW]?)")
_NMEA = re.compile(r"\d{4,5}\.\d*")  # ddmm.mmm or dddmm.mmm
_PACKED = re.compile(r"\d{6,7}(\.\d*)?")  # ddmmss.s or dddmmss.s


def _match(text: str) -> re.Match[str] | None:
    bare = _MARKS.sub(" ", text.upper().replace("\u2212", "-")).replace(",", ".")
    return _ANGLE.fullmatch(" ".join(bare.split()))


def hemisphere_of(text: str) -> str:
    """N, S, E or W, or nothing if the text is not an angle with one."""
    found = _match(text)
    return (found[1] or found[4]) if found else ""


def degrees_of(text: str, letters: str = "NSEW") -> float:
    """Degrees north or east, or NaN if the text is no angle or names a hemisphere that is not in `letters`."""
    found = _match(text)
    if not found:
        return math.nan
    before, sign, digits, after = found.groups()
    hemisphere = before or after
    if (before and after) or (hemisphere and sign == "-") or hemisphere not in letters:
        return math.nan
    parts = [float(part) for part in digits.split()]
    if hemisphere and _NMEA.fullmatch(digits):
        parts = list(divmod(parts[0], 100))
    elif hemisphere and _PACKED.fullmatch(digits):
        parts = [parts[0] // 10_000, parts[0] // 100 % 100, parts[0] % 100]
    size = sum(part / 60**place for place, part in enumerate(parts))
    if any(part >= 60 for part in parts[1:]) or size > (90 if hemisphere in ("N", "S") else 360):
        return math.nan
    return -size if sign == "-" or hemisphere in ("S", "W") else size
