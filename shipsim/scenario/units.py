"""Quantities as users write them ("12 kn", "47 ft"), held as SI floats with angles in radians."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from shipsim.errors import InputError
from shipsim.scenario.si import SI

# Lower case throughout, and small: Pint's own registry is slow to load, reads "kt" as a kilotonne and "nm" as a
# nanometre, and takes an angle for a pure number.
_DEFINITIONS = """
m = [length] = _ = metre = meter
s = [time] = _ = sec = second
kg = [mass] = _ = kilogram
rad = [angle] = _ = radian
rev = [revolution] = _ = revolution
mm = 0.001 * m = _ = millimetre = millimeter
cm = 0.01 * m = _ = centimetre = centimeter
km = 1000 * m = _ = kilometre = kilometer
ft = 0.3048 * m = _ = foot = feet
inch = 0.0254 * m = _ = inches
yd = 0.9144 * m = _ = yard
fathom = 1.8288 * m = _ = fm
nmi = 1852 * m = _ = nm = nautical_mile
cable = 185.2 * m
statute_mile = 1609.344 * m = _ = mi
l = 0.001 * m ** 3 = _ = litre = liter
minute = 60 * s = _ = min
h = 3600 * s = _ = hr = hour
day = 86400 * s
year = 365.25 * day = _ = yr
knot = nmi / h = _ = kn = kt = kts
mph = statute_mile / h
kph = km / h = _ = kmh
deg = 0.017453292519943295 * rad = _ = degree
rps = rev / s
rpm = rev / minute
g = 0.001 * kg = _ = gram
lb = 0.45359237 * kg
t = 1000 * kg = _ = tonne
n = kg * m / s ** 2 = _ = newton
kilonewton = 1000 * n
mn = 1000000 * n = _ = meganewton
tf = 9806.65 * n
w = n * m / s = _ = watt
kw = 1000 * w = _ = kilowatt
mw = 1000000 * w = _ = megawatt
hp = 745.6998715822702 * w = _ = bhp
ps = 735.49875 * w
"""


@dataclass(frozen=True)
class _Kind:
    si: str
    usual: str  # the unit that messages and saved files prefer
    bare: bool  # whether a bare number is taken to be in the usual unit
    example: str


_KINDS = {
    "length": _Kind("m", "m", True, '"250 m", "47 ft" or "1.5 nmi"'),
    "area": _Kind("m^2", "m^2", True, '"54 m^2"'),
    "volume": _Kind("m^3", "m^3", True, '"52000 m^3"'),
    "speed": _Kind("m/s", "kn", False, '"10 kn" or "5 m/s"'),
    "duration": _Kind("s", "s", True, '"90 s" or "2 min"'),
    "angle": _Kind("rad", "deg", True, '"225 deg"'),
    "angular_rate": _Kind("rad/s", "deg/s", False, '"2.3 deg/s" or "20 deg/min"'),
    "revolutions": _Kind("rps", "rpm", False, '"90 rpm" or "1.5 rps"'),
    "density": _Kind("kg/m^3", "kg/m^3", True, '"1025 kg/m^3"'),
    "mass": _Kind("kg", "t", False, '"52000 t"'),
    "force": _Kind("N", "kN", False, '"600 kN" or "60 t"'),
    "power": _Kind("W", "kW", False, '"2000 kW"'),
}
_FORCE_NAMES = {"kn": "kilonewton", "t": "tf", "tonne": "tf", "tonnes": "tf"}
_QUANTITY = re.compile(r"([+-]?[0-9.,]+(?:e[+-]?[0-9]+)?)\s*(.*)", re.IGNORECASE)
_TERM = re.compile(r"([a-z_]+)\.?(?:\^?([23]))?")
_LARGEST = 1e15  # beyond any ship or site, and safe to square


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    registry.load_definitions(_DEFINITIONS.strip().splitlines())
    return registry


@cache
def _factor(unit: str, kind: str) -> float | None:
    """The SI value of one `unit`, or None if it is not a unit of this kind."""
    if unit == _KINDS[kind].si:
        return 1.0
    import pint

    def lookup(text: str) -> Any:
        text = text.lower().replace("°", "deg").replace("**", "^").replace(" per ", "/")
        terms = []
        for part in text.split("/"):
            match = _TERM.fullmatch("_".join(part.split()))
            if match is None or match[1] == "ms":  # Pint would take "ms" for the plural of "m"
                raise KeyError(part)
            name = _FORCE_NAMES.get(match[1], match[1]) if kind == "force" else match[1]
            terms.append(_registry().Quantity(1.0, _registry().get_name(name)) ** int(match[2] or 1))
        if len(terms) > 2:
            raise KeyError(text)
        return terms[0] / terms[1] if len(terms) == 2 else terms[0]

    try:
        return float(lookup(unit).to(lookup(_KINDS[kind].si).units).magnitude)
    except (KeyError, pint.PintError):
        return None


def _split(value: object, advice: str) -> tuple[float, str]:
    """The number and the unit, which may be empty."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        shown = "a table" if isinstance(value, dict) else "a list" if isinstance(value, list) else str(value).lower()
        raise InputError(f"{shown} is not a number; {advice}")
    unit = ""
    if isinstance(value, str):
        # The ordinal sign is what Iberian keyboards offer for degrees.
        text = unicodedata.normalize("NFKC", value[:100].replace("\u00ba", "°")).replace("\u2212", "-").strip()
        match = _QUANTITY.fullmatch(text)
        if match is None or len(value) > 100:
            raise InputError(f'"{text}" does not start with a number; {advice}')
        digits, unit = match.groups()
        if re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", digits):
            raise InputError(
                f'"{text}" is ambiguous; write {digits.replace(",", "")} or {digits.replace(",", ".")}, without a comma'
            )
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            raise InputError(f'"{text}" is not a plain number; leave out thousands separators') from None
    if not abs(value) <= _LARGEST:
        raise InputError(f"the value is not a finite number of a usable size; {advice}")
    return float(value), unit


def _read(value: object, kind: str) -> tuple[float, str, float]:
    """The number as written, its unit and the SI value of that unit."""
    about = _KINDS[kind]
    name = kind.replace("_", " ")
    advice = f"write it like {about.example}"
    number, unit = _split(value, advice)
    if isinstance(value, SI) and value.kind == kind:
        unit = about.si
    if not unit and not about.bare:
        raise InputError(f"{number:g} has no unit, and {name} needs one; {advice}")
    factor = _factor(unit or about.usual, kind)
    if factor is None:
        for other in _KINDS:
            if _factor(unit, other) is not None:
                raise InputError(
                    f'"{unit}" in "{value}" is a unit of {other.replace("_", " ")}, not a unit of {name}; {advice}'
                )
        raise InputError(f'"{unit}" in "{value}" is not a known unit of {name}; {advice}')
    return number, unit or about.usual, factor


def parse_quantity(text: str | float, kind: str) -> float:
    """The SI value of a quantity. `kind` is "length", "speed", "duration", "angle", "angular_rate" and so on."""
    number, _, factor = _read(text, kind.lower())
    return number * factor


def format_quantity(value: float, kind: str) -> str:
    """Text that reads back to exactly `value`: in the usual unit where that is exact, or else in SI."""
    about = _KINDS[kind]
    factor = _factor(about.usual, kind) or math.nan
    short = f"{value / factor:.12g}"
    return f"{short} {about.usual}" if float(short) * factor == value else f"{float(value)!r} {about.si}"


def _number(value: object) -> float:
    advice = "write a plain number such as 0.5"
    number, unit = _split(value, advice)
    if unit:
        raise InputError(f'"{value}" takes no unit; {advice}')
    return number


@dataclass(frozen=True)
class Reader:
    """The validator of one kind of quantity. Range errors ask it which unit the user wrote."""

    kind: str

    def __call__(self, value: Any) -> float:
        return parse_quantity(value, self.kind)

    @property
    def bare_is_si(self) -> bool:
        about = _KINDS[self.kind]
        return about.bare and about.usual == about.si

    def unit(self, value: object) -> tuple[str, float]:
        return _read(value, self.kind)[1:]


def _reads(kind: str) -> BeforeValidator:
    return BeforeValidator(Reader(kind))


def _writes(kind: str) -> PlainSerializer:
    return PlainSerializer(lambda value: format_quantity(value, kind), return_type=str, when_used="json")


Length = Annotated[float, _reads("length"), _writes("length")]
Area = Annotated[float, _reads("area"), _writes("area")]
Volume = Annotated[float, _reads("volume"), _writes("volume")]
Speed = Annotated[float, _reads("speed"), _writes("speed")]
Duration = Annotated[float, _reads("duration"), _writes("duration")]
Angle = Annotated[float, _reads("angle"), _writes("angle")]
AngularRate = Annotated[float, _reads("angular_rate"), _writes("angular_rate")]
Revolutions = Annotated[float, _reads("revolutions"), _writes("revolutions")]
Density = Annotated[float, _reads("density"), _writes("density")]
Mass = Annotated[float, _reads("mass"), _writes("mass")]
Force = Annotated[float, _reads("force"), _writes("force")]
Power = Annotated[float, _reads("power"), _writes("power")]
Number = Annotated[float, BeforeValidator(_number)]
