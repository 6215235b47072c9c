"""The names of vertical datums, as files spell them."""

import re

CHART_DATUM = "chart datum"

# The codes of S-57's VERDAT, which S-100 carries on.
IHO_DATUMS = {
    1: "mean low water springs",
    2: "mean lower low water springs",
    3: "mean sea level",
    4: "lowest low water",
    5: "mean low water",
    6: "lowest low water springs",
    7: "approximate mean low water springs",
    8: "Indian spring low water",
    9: "low water springs",
    10: "approximate lowest astronomical tide",
    11: "nearly lowest low water",
    12: "mean lower low water",
    13: "low water",
    14: "approximate mean low water",
    15: "approximate mean lower low water",
    16: "mean high water",
    17: "mean high water springs",
    18: "high water",
    19: "approximate mean sea level",
    20: "high water springs",
    21: "mean higher high water",
    22: "equinoctial spring low water",
    23: "lowest astronomical tide",
    24: "local datum",
    25: "International Great Lakes Datum 1985",
    26: "mean water level",
    27: "lower low water large tide",
    28: "higher high water large tide",
    29: "nearly highest high water",
    30: "highest astronomical tide",
    44: "Baltic Sea Chart Datum 2000",
    46: "International Great Lakes Datum 2020",
    47: "sea floor",
    48: "sea surface",
    49: "hydrographic zero",
}

# Each datum's usual name, and its other spellings as a pattern. A space stands for any punctuation, or none.
_SPELLINGS = {
    "mean lower low water": "mllw",
    "mean lower low water springs": "mllws",
    "mean low water": "mlw",
    "mean low water springs": "mlws",
    "lower low water large tide": "llwlt",
    "lowest astronomical tide": "lowest astronomic tide",
    "mean sea level": "[al]?msl",
    "mean high water": "mhw",
    "mean higher high water": "mhhw",
    "mean high water springs": "mhws",
    "highest astronomical tide": "highest astronomic tide",
    "International Great Lakes Datum 1985": "igld (19)?85",
    "Baltic Sea Chart Datum 2000": "bscd 2000",
    "NAVD88": "navd( (19)?88)?|north american vertical datum (of )?1988",
    "NGVD29": "ngvd( (19)?29)?|national geodetic vertical datum (of )?1929",
    "CGVD28": "canadian geodetic vertical datum of 1928",
    "CGVD2013": "canadian geodetic vertical datum of 2013",
    "NAP": "normaal amsterdams peil",
    "TAW": "ostend height|tweede algemene waterpassing",
    "ODN": "ordnance datum( newlyn)?|m?aod",
    "NHN": "normalhöhennull|dhhn (92|2016)",
    "AHD": "australian height datum",
    "DVR90": "dansk vertikal reference 1990",
    "IGN69": "ngf ign 69",
    "EGM96": "egm 1996",
    "EGM2008": "egm 08",
    CHART_DATUM: "hydrographic zero|zéro hydrographique|seekartennull|skn",
}
_PATTERNS = {
    name: re.compile(rf"(?<![a-z])m?({name}|{others})(?![a-z])".replace(" ", r"[\W_]{0,2}"), re.IGNORECASE)
    for name, others in _SPELLINGS.items()
}
# Alone, these are a latitude and a disc.
_AFTER_A_CUE = {"LAT": "lowest astronomical tide", "CD": CHART_DATUM}
_CUE = r"(?i:^|(?<![a-z])(?:below|above|datum|datum is|to|wrt|m|ft|metres|meters|depths?|z)[ _:=(\[.]*)"
_LABELLED = re.compile(r"vert(?:ical)?[ _.]*(?:datum|reference)[ \t]*[:=]+[ \t]*([^\n;,]{2,60})", re.IGNORECASE)
_SAYS_NOTHING = re.compile(r"unknown|undefined|unnamed|unspecified|not specified|^(none|n/?a)?$", re.IGNORECASE)
_FOR_CHARTS = re.compile(r"low[ _]?water|lowest astro|chart[ _]datum|great[ _]lakes", re.IGNORECASE)


def datums_in(text: str) -> list[str]:
    """The datums that a text speaks of: one labelled as the vertical datum first, then the others in order."""
    found = [(each.start(), each.end(), name) for name, pattern in _PATTERNS.items() for each in pattern.finditer(text)]
    for word, name in _AFTER_A_CUE.items():
        cued = re.finditer(rf"{_CUE}({word})(?![A-Za-z])(?![\W_]*(?i:lon))(?![ :=]*-?\d+[.°])", text)
        found += [(each.start(1), each.end(1), name) for each in cued]
    names = []
    reached = 0
    for start, end, name in sorted(found, key=lambda each: (each[0], -each[1])):
        if start >= reached:
            names.append(name)
            reached = end
    labelled = _LABELLED.search(text)
    first = datum_named(labelled[1]) if labelled else None
    # "Chart datum (LAT)" is best known by its second name.
    if names[:1] == [CHART_DATUM] and names[1:] and is_for_charts(names[1]):
        names = names[1:]
    return list(dict.fromkeys([first, *names] if first else names))


def datum_in(text: str) -> str | None:
    """The datum that free text gives its depths, if it names one."""
    return next(iter(datums_in(text)), None)


def datum_named(name: str) -> str | None:
    """The usual spelling of what is known to be a datum's name, or None if it says "unknown"."""
    name = name.strip()
    return datum_in(name) or (None if _SAYS_NOTHING.search(name) else name[:80])


def is_for_charts(datum: str) -> bool:
    """Whether charts reduce soundings to it, unlike a land datum, an ellipsoid or a mean level."""
    return bool(_FOR_CHARTS.search(datum))
