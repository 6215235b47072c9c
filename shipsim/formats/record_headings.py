"""What a record's headings, legend and notes say of its units, time zone and vertical datum."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from shipsim.errors import InputError
from shipsim.formats.cells import BRACKETED, NUMBER, plain
from shipsim.formats.dates import ZONES
from shipsim.formats.table import TextTable
from shipsim.formats.table_layout import split_line
from shipsim.formats.unit_words import unit_word

_STEP = re.compile(
    r"(?:^|[(\[]|\bin) ?(0[.,]0*1(?!\d)|1/10+(?!\d)|10(?=s? ?(?:of )?(?:deg|°))|tens|tenths|hundredths)",
    re.IGNORECASE,
)
_TIMES_TEN = re.compile(r"(?:m/s|kn|knots|kts?) ?[x*\u00d7] ?10(?![\d^-])", re.IGNORECASE)
_STEP_WORDS = {"tens": 10.0, "tenths": 0.1, "hundredths": 0.01}
_HEIGHT = re.compile(r"(?:^|[a-z_ (])(\d{1,3}) ?m(?:et(?:er|re)s?)?(?![a-z/]| ?s)|^[uv](10|100)$", re.IGNORECASE)

_ZONE = re.compile(
    rf"(?i:(?<![a-z])(?:(?:utc|gmt)\s*[+-]\s*\d\d?(?::?\d\d)?|{'|'.join(name for name in ZONES if name != 'z')})"
    r"(?![a-z]))|(?<![\d:])[+-]\d\d:\d\d|(?<![A-Za-z])UT(?![A-Za-z])"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+"
)
_ZONE_KEY = re.compile(r"(time|zeit|tijd|tids).?zone?|fuseau|huso|^tz(cd)?$", re.IGNORECASE)
_LOCAL_IN_WORDS = re.compile(
    r"(?i:(?:local|standard|daylight|summer|winter|eastern|central|mountain|pacific|european|legal|civil)[ _-]time"
    r"|heures? (?:locale|l[ée]gale)|hora (?:local|oficial)|ora locale|lokale? (?:tijd|tid|zeit)|normaltid"
    r"|(?:orts|winter|sommer|gesetzliche )zeit)|(?<![A-Za-z])(?:L[SD]T|MES?Z)(?![A-Za-z])"
)
_LOCAL_IN_SHORT = re.compile(
    r"(?<![A-Za-z])(?:(?!WEST [A-Z]|EAST|TEST|LAST|GUST|LIST|POST|DIST)[A-Z]{1,3}[SD]T"
    r"|[MW]ET|LT|(?i:[bcelmp][sd]t|mes?z|local))"
    r"(?![A-Za-z])"
)
_SUMMER_TIME = re.compile(r"(?<!no )(?<!not )(daylight|summer.time|\b[BD]ST\b)", re.IGNORECASE)
_ABOUT_TIME = re.compile(r"time|\bhours?\b|\bdates?\b|zeit|tijd|heure|horaire|\bhora|\btid", re.IGNORECASE)
_ABOUT_THE_FILE = re.compile(r"creat|retriev|download|generat|export|print|issued|updated|erstellt", re.IGNORECASE)

_CHART_DATUM = (
    r"(?i:chart[ _]datum|lowest astronomical tide|mean lower low water|z[ée]ro[ _]hydrographique|seekartennull"
    r"|sjøkartnull|hydrographic zero|mllw|llwlt|acd|skn)|CD|LAT|ZH"
)
_OTHER_DATUM = (
    r"(?i:(?:station|ordnance|gauge|gage|local|land|height)[ _](?:datum|zero)|mean (?:sea|tide|water) level|geoid"
    r"|mean (?:higher )?high water|pegelnull\w*|stnd|a?msl|mtl|mhh?w|navd ?\d*|ngvd ?\d*|nap|m?aod|odn|nhn|ahd|pnp|taw"
    r"|ign ?69|ngf|dvr ?90|rh ?2000|nn ?2000|n2000|cgvd ?\d+|igld ?\d*)|OD|NN"
)
_DATUM = re.compile(rf"(?<![A-Za-z])(?:(?P<chart>{_CHART_DATUM})|{_OTHER_DATUM})(?![A-Za-z])")
_DATUM_KEY = re.compile(
    r"(vertical|tidal|level|height)?(datum|datuminformation|datumname)|verticalreference|referencelevel"
    r"|r[ée]f[ée]renceverticale|hoedanigheidcode|h[öo]henbezug"
)
_ABOUT_SITE = re.compile(r"station (height|elevation)|altitude", re.IGNORECASE)
_ABOUT_DATUM = re.compile(
    r"datum|above|relative to|refer|référ|level|height|bezug|über|t\.o\.v|wasserstand|waterstand", re.IGNORECASE
)


@dataclass(frozen=True)
class Datum:
    words: str
    is_chart_datum: bool


def with_legend_as_header(table: TextTable) -> TextTable:
    """A table without a header may describe its columns above, as in "# COLUMN 3 Sea level (m)"."""
    described = (re.match(r"\W*col(?:umn)? ?(\d+)\W+(.+)", line, re.IGNORECASE) for line in table.preamble)
    names = {int(found[1]) - 1: found[2].strip() for found in described if found}
    if table.header or not names:
        return table
    return replace(table, header=[names.get(column, "") for column in range(table.width)])


def notes_above(table: TextTable) -> list[str]:
    """The lines above the table, without its header."""
    names = [plain(BRACKETED.sub("", title)) for title in table.header]
    names = [name for name in names if name]

    def is_header(line: str) -> bool:
        return len(names) > 1 and plain(line).startswith(names[0]) and all(name in plain(line) for name in names)

    return [line.strip('#/%!" \t,;') for line in table.preamble if not is_header(line)]


def legend_of(table: TextTable, column: int) -> str:
    """What a line above says after the column's name, as in "FH = hourly mean speed (in 0.1 m/s)"."""
    name = BRACKETED.sub("", table.title(column))
    entry = re.compile(rf"{re.escape(name)}(?!\w)[\s\"=:;,-]+(.+)", re.IGNORECASE)
    found = [entry.match(line) for line in notes_above(table)] if name else []
    return next((each[1] for each in found if each), "")


def facts(table: TextTable) -> Iterator[tuple[str, str]]:
    """Names and values from lines like "Datum: MSL", from a smaller table above, and from columns of one value."""
    lines = notes_above(table)
    for line in lines:
        pair = re.match(r'([^:=,;\t"]{2,40})[\s"]*[:=,;\t][\s"=]*(.+)', line)
        if pair:
            yield plain(pair[1]), pair[2].strip()
    rows = [split_line(line, table.separator) for line in lines] if table.separator != " " else []
    for names, values in pairwise(rows):
        if len(names) == len(values) > 2:
            yield from zip(map(plain, names), values, strict=True)
    for column, title in enumerate(table.header):
        values = list(set(table.cells(column)) - {""})
        if len(values) == 1:
            yield plain(title), values[0]


def split_step(unit: str) -> tuple[float | None, str]:
    """A unit such as "0.1 m/s", as its step and the rest."""
    found = re.match(r"\s*(\d*[.,]?\d+)(?:/(10+))?\s*(.*)", unit)
    if not found:
        return None, unit
    return float(found[1].replace(",", ".")) / int(found[2] or 1), found[3]


def step_in(text: str) -> float | None:
    """Weather services count in steps such as "(0.1 m/s)" and "(10s deg)"."""
    if _TIMES_TEN.search(text):
        return 0.1
    found = _STEP.search(text)
    return (_STEP_WORDS.get(found[1].lower()) or split_step(found[1])[0]) if found else None


def stated_unit(table: TextTable, column: int, units: dict[str, float]) -> tuple[str | None, float | None]:
    """The word among `units` and the step that the heading, or else the legend or a note, gives a column."""
    title = table.title(column)
    legend = legend_of(table, column)
    words = re.findall(r"[^\W_]+", title.casefold())
    in_title = [table.unit(column) or "", *(["".join(words[-2:]), *words[:0:-1]] if len(words) > 1 else [])]
    in_notes = [value for name, value in facts(table) if re.fullmatch(r"units?|unit[ée]|einheit|eenheid(code)?", name)]
    for line in notes_above(table):
        in_notes += re.findall(r"(?i)\b(?:data|values|heights|levels|speeds?)(?: are| is)? in ([^,;]+)", line)
    if not table.header and table.preamble:  # names with spaces in them, over columns between spaces
        bracketed = re.findall(r"[(\[]([^)\]]*)", table.preamble[-1])
        stated = [text for text in bracketed if _leading_unit(text, units)]
        in_notes += stated if len(set(stated)) == 1 else []
    sources = [
        (in_title, title),
        (re.findall(r"[(\[]([^)\]]*)", legend) + re.findall(r"(?:\bin |[,;\t] ?)([^,;()\t]+)", legend), legend),
        *(([text], text) for text in in_notes),
    ]
    for texts, whole in sources:
        for text in texts:
            word = _leading_unit(text, units)
            if word:
                return word, step_in(whole)
    return None, step_in(title) or step_in(legend)


def _leading_unit(text: str, units: dict[str, float]) -> str | None:
    text = re.sub(r"(?i)^(in )?((tenths|hundredths) of (an? )?|0[.,]0*1 ?|1/10+ ?)?", "", text.strip())
    words = text.replace("*", " ").split()
    starts = (unit_word("".join(words[:count])) for count in (3, 2, 1))
    return next((word for word in starts if word in units), None)


def stated_height(title: str) -> float | None:
    """Of the wind in a column called "wind_speed_100m", "WS50M" or "u10"."""
    found = _HEIGHT.search(BRACKETED.sub("", title)) or re.search(r"\((?:at )?(\d{1,3}) ?m\)()", title)
    height = float(found[1] or found[2]) if found else 0
    return height if 1 <= height <= 200 else None


def stated_gap_codes(table: TextTable) -> list[float]:
    said = r"(?i)(?:null|missing|no.?data|fill|fehl)[^\d-]{0,80}(-?(?:9[9.]+|32767|32768))(?!\d)"
    codes = [code.rstrip(".") for line in notes_above(table) for code in re.findall(said, line)]
    return [float(code) for code in codes if NUMBER.fullmatch(code)]


def zone_column(table: TextTable) -> int | None:
    """A column that gives each row's time zone."""
    named = (column for column, title in enumerate(table.header) if _ZONE_KEY.fullmatch(plain(title)))
    return next(named, None)


def stated_zone(table: TextTable, time_columns: list[int], row_zones: list[str], advice: str) -> str | None:
    """The zone in the headings of the times or in a column of its own, or else in the lines above the table."""
    titles = [table.title(column) for column in time_columns]
    zones, doubts = _zones_in([*titles, *row_zones])
    doubts += [cell[:20] for cell in row_zones if not _ZONE.search(cell)]
    if not zones and not row_zones:
        zones, doubts_above = _zones_above(table, time_columns)
        # A note may say which zone a heading's "local" is.
        doubts = doubts_above + ([] if zones and zones != ["UTC"] else doubts)
    if doubts or len(zones) > 1:
        raise InputError(
            f"{table.path}: its times are in {' and '.join(list(dict.fromkeys(zones + doubts))[:3])}, which is not one "
            f'certain zone; set {advice}time_zone, such as "-05:00" or "America/New_York".'
        )
    return next(iter(zones), None)


def _zones_above(table: TextTable, time_columns: list[int]) -> tuple[list[str], list[str]]:
    lines = [line for line in notes_above(table) if not _ABOUT_THE_FILE.search(line)]
    stated = list(facts(table))
    offsets = [float(value) for name, value in stated if name == "utcoffsetseconds" and value.lstrip("+-").isdecimal()]
    for line in lines:
        hours = re.fullmatch(r"(?i)(?:time.?zone|utc.?offset)(?:.?hours)?[\s:=,;]+([+-]?\d\d?(?:\.\d+)?)", line)
        offsets += [3600 * float(hours[1])] if hours else []
    if offsets:
        hour, minute = divmod(round(abs(offsets[0]) / 60), 60)
        return [f"UTC{'-' if offsets[0] < 0 else '+'}{hour:02}:{minute:02}"], []
    keyed = [value for name, value in stated if _ZONE_KEY.search(name) and len(name) < 16]
    said = keyed + [legend_of(table, column) for column in time_columns]
    for line in [] if any(map(_ZONE.search, keyed)) else lines:
        if _ABOUT_TIME.search(line) or _LOCAL_IN_WORDS.search(line) or re.search(r"(UTC|GMT) ?[+-] ?\d", line):
            said.append(line)
    zones, doubts = _zones_in(said)
    return zones, doubts + ([] if zones else [value[:30] for value in keyed])


def _zones_in(texts: list[str]) -> tuple[list[str], list[str]]:
    """The zones that are certain, and the words for those that are not."""
    zones = []
    doubts = []
    for whole in texts:
        text = re.sub(r"\d+ UTC? ?=.*", "", whole)  # an example, as in "12 UT=13 MET"
        found = [
            zone if "/" in zone else re.sub(r"^(GMT|UTC?)| ", _as_utc, zone.upper()) for zone in _ZONE.findall(text)
        ]
        regions = [zone for zone in found if "/" in zone]
        zones += regions or found
        if set(found) <= {"UTC"}:
            doubts += _LOCAL_IN_WORDS.findall(text) or _LOCAL_IN_SHORT.findall(text)
        elif not regions and not set(found) & {"EDT", "PDT", "CEST", "EEST"}:
            doubts += _SUMMER_TIME.findall(text)
    return list(dict.fromkeys(zones)), doubts


def _as_utc(found: re.Match[str]) -> str:
    return "UTC" if found[1] else ""


def datum_named(text: str) -> Datum | None:
    found = _DATUM.search(text)
    return Datum(found[0].replace("_", " "), bool(found["chart"])) if found else None


def stated_datum(table: TextTable, column: int) -> Datum | None:
    """From the column's heading, or else its legend, a line like "Datum: MSL" or a sentence."""
    title = table.title(column)
    own = datum_named(title) or datum_named(legend_of(table, column))
    if own:
        return own
    if re.search(r"(?<![a-z])station(?![a-z])", title.lower()):
        return Datum("station datum", False)
    for name, value in facts(table):
        # In several languages a "Datum" is a date, and a position has one too.
        if _DATUM_KEY.fullmatch(name) and not re.match(r"(?i)\d|wgs|nad|etrs|gda", value):
            return datum_named(value) or Datum(value[:60], False)
    sentences = [line for line in notes_above(table) if _ABOUT_DATUM.search(line) and not _ABOUT_SITE.search(line)]
    return next(filter(None, map(datum_named, sentences)), None)
